"""The members in the ground in the two programmes. They are those of a frame, with the ground for a load.

static       a cell's forces are `integrated` from its state, its loads and the tractions c on its faces
             the joints are in equilibrium, and each coefficient of the forces is within the section
             along a row, the sum of c over the two faces is within the law
kinematic    a cell moves by the frame's `modes`, and so do the faces of a sheet; those of a row, by its seam
             forces within the section work on the cell's strain rates, and on the jumps at its ends
             forces within the law work on the slip of a row past its seam

A tie has no moment and no shear, so it bends and kinks freely, and its ends may part across it.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property

import numpy as np
from scipy import sparse

from lamodel import bernstein
from lamodel.arrays import Array, as_points
from lamodel.cones import ZERO, Cone
from lamodel.families.members.discrete import series
from lamodel.families.members.formulation.kinematic import end_jumps, modes_of
from lamodel.families.members.formulation.rows import add_section_rows, assemble_blocks
from lamodel.families.members.formulation.statics import exerted_on_joints, integrated
from lamodel.families.solid.discrete.anchors import IN_PLANE
from lamodel.families.solid.discrete.members import MeshedMembers
from lamodel.families.solid.discrete.problem import SolidProblem
from lamodel.families.solid.formulation.operators import anchor_units
from lamodel.program.builder import LOAD_FACTOR, Entries, ProgramBuilder

ROUNDING = 1e-11
"""A coefficient below this share of its row's greatest is what rounding leaves of a right angle."""


class MemberFormulation:
    def __init__(self, problem: SolidProblem, members: MeshedMembers) -> None:
        self.problem, self.members, self.frame, self.chain = problem, members, members.frame, members.chain
        self.owners, self.count = members.beside[:, 0], len(members.along)
        # A unit of each variable is what the ground's stress would make of it, or its strength if less.
        force = problem.scale * members.spans
        self.units = np.minimum(self.chain.capacities, np.column_stack([force, force * members.spans / 8]))
        self.shear = np.sqrt(8 * problem.scale * self.units[:, 1])
        self.local = as_points(members.tangents[:, None] * np.array([1, 1j]))  # (cells, along and across, 2)

    def _section_forces(self, builder: ProgramBuilder, points: int) -> tuple[Array, Array]:
        """Columns (cells, points, 2) of forces and moments within the sections, and their units."""
        columns = builder.add_variables("member_forces", self.owners, points, 2)
        shares = self.chain.over_capacities(self.units[:, None])[:, 0] + (self.chain.capacities == 0)
        for index, (section, cells) in enumerate(self.chain.kinds()):
            own, terms = cells.repeat(points), shares[cells.repeat(points), :, None] * np.eye(2)
            flat, domain = columns[cells].reshape(-1, 2), section.domain(0, True)
            add_section_rows(builder, f"section_{index}", domain, self.owners[own], flat, terms, 0.0 * flat)
        return columns, self.units[:, None]

    def _row_forces(self, builder: ProgramBuilder, fractions: Array) -> tuple[Array, Array]:
        """The same (rows, points, 2) for the forces along and across a row, within its law."""
        limits, owners = self.members.limits(fractions), self.owners[self.members.rows]
        units, acting = np.minimum(limits, self.problem.scale), limits > 0
        columns = np.zeros(limits.shape, int)
        columns[acting] = builder.add_variables("row_forces", owners[np.nonzero(acting)[0]])
        shares = np.outer(units[acting] / limits[acting], [0, 1])[..., None]
        offset = np.tile([1.0, 0.0], (len(shares), 1))
        builder.add_rows("row_law", Cone("second_order", 2), [(columns[acting, None, None], shares)], offset)
        return columns, units

    def add_equilibrium(
        self, builder: ProgramBuilder, traction: Array, anchored: Array
    ) -> Callable[[Array], dict[str, Array]]:
        problem, members, frame, order = self.problem, self.members, self.frame, self.frame.order
        state = builder.add_variables("member_state", self.owners, 3)
        section, units = self._section_forces(builder, frame.degree + 1)
        row, row_units = self._row_forces(builder, np.linspace(0, 1, order + 1))
        borne = self._borne(traction, builder.size)
        # Each cell's state, the coefficients of what it bears, and the multiples of its loads, from x and 1.
        entries, size = Entries(), builder.size + 1
        entries.add(np.arange(state.size).reshape(state.shape), state, 1.0)
        multiples = sparse.csr_array(([1.0, problem.unit], ([0, 1], [size - 1, LOAD_FACTOR])), (2, size))
        parts = [entries.take((state.size, size)), borne, multiples]
        first, second = np.cumsum([part.shape[0] for part in parts[:2]])
        given = [np.arange(first), np.arange(first, second), np.tile([second, second + 1], self.count)]
        columns = np.hstack([part.reshape(self.count, -1) for part in given])
        unknowns = sparse.vstack(parts, format="csr")

        def on_variables(maps: Array) -> sparse.csr_array:
            """Rows from maps (cells, ..., state + borne + 2)."""
            flat = maps.reshape(self.count, -1, maps.shape[-1])
            rows = np.arange(flat[..., 0].size).reshape(self.count, -1)
            return assemble_blocks(rows, columns, flat, (rows.size, unknowns.shape[0])) @ unknowns

        shapes = series.basis(series.nodes(frame.degree), order)[..., None] * np.array([1, 1j])
        spread = shapes.reshape(frame.degree + 1, -1) * members.tangents[:, None, None]
        maps = integrated(frame, np.column_stack([self.units, self.shear]), spread)
        maps[self.chain.ties, :, 1:] = 0
        maps[self.chain.ties, :, 0, 4:-2:2] = 0
        forces = on_variables(maps)
        limited = np.isfinite(self.chain.capacities) & ~np.outer(self.chain.ties, [False, True])
        held = on_variables(maps[:, :, :2]) - _diagonal(section, units, size)
        _add_equalities(builder, "member_sections", held[_where(limited[:, None], section.shape)])

        loads = frame.loads.vertex.reshape(2, -1).T
        entries.add(3 * members.anchored[:, None] + np.arange(3), anchored, anchor_units(problem))
        applied = entries.take((len(loads), size)) + sparse.csr_array(loads) @ multiples
        joints = frame.restraints.ends.T @ on_variables(exerted_on_joints(self.chain, maps))
        _add_equalities(builder, "member_joints", joints + frame.restraints.vertices.T @ applied)

        lattice, numbers = np.linspace(0, 1, order + 1), np.arange(borne.shape[0]).reshape(self.count, -1, 2)
        across = (frame.loads.along(lattice) / members.tangents[:, None]).imag  # linear, so its coefficients
        ties = np.flatnonzero(self.chain.ties & members.crosswise)
        pushed = sparse.csr_array(across[:, ties].reshape(2, -1).T) @ multiples
        _add_equalities(builder, "member_ties", borne[numbers[ties, :, 1].ravel()] + pushed)
        once = (row_units > 0) | ~np.isin(members.rows, ties)[:, None, None] | np.array([True, False])
        slip = borne[numbers[members.rows].ravel()] - _diagonal(row, row_units, size)
        _add_equalities(builder, "member_rows", slip[np.flatnonzero(once)])
        return lambda x: {"members": (forces @ np.r_[x[: size - 1], 1]).reshape(maps.shape[:3])}

    def _borne(self, traction: Array, variables: int) -> sparse.csr_array:
        """Rows (cells, coefficients, along and across) of the force of the ground on each unit of length."""
        members, cells, entries = self.members, self.members.cells, Entries()
        numbers = np.arange(self.count * traction.shape[1] * 2).reshape(self.count, -1, 2)
        turned = self.local[cells.cell] @ self.problem.faces.frames(members.faces).transpose(0, 2, 1)
        turned[np.abs(turned) < ROUNDING] = 0
        turned *= -self.problem.scale * members.shares[:, None, None]
        entries.add(numbers[cells.cell, ..., None], cells.along_cells(traction)[:, :, None], turned[:, None])
        return entries.take((numbers.size, variables + 1))

    @cached_property
    def _modes(self) -> tuple[Array, Array, Array]:
        """Those of `modes_of`, with the start's velocity along and across the cell; and their numbers.

        A mode that the cell cannot make, or that nothing would notice, has no motion.
        """
        order = self.frame.order
        motions, rates = modes_of(self.frame, np.ones((self.count, 3)), order)
        motions[..., :2] = motions[..., :2] @ self.local.transpose(0, 2, 1)[:, None]
        kept = np.ones((self.count, motions.shape[-1]))
        kept[~self.members.crosswise, 1 : order + 3] = 0
        kept[np.isinf(self.chain.capacities[:, 0]), order + 3 :] = 0
        numbers = np.arange(kept.size).reshape(kept.shape)
        return motions * kept[:, None, None], rates * kept[:, None, None], numbers

    @cached_property
    def _seam_freedoms(self) -> Array:
        """(rows, coefficients, along and across) their numbers, after the modes and the frame's freedoms."""
        first, seams = self._modes[2].size + self.frame.restraints.ends.shape[1], self.members.seams
        return first + np.arange(2 * seams.size).reshape(*seams.shape, 2)

    @property
    def _size(self) -> int:
        return self._modes[2].size + self.frame.restraints.ends.shape[1] + self._seam_freedoms.size

    def freedoms(self) -> tuple[sparse.csr_array, sparse.csr_array]:
        members, (motions, _, modes), entries = self.members, self._modes, Entries()
        levers = np.array([1, 1, members.size])
        own = np.einsum("ab,cbqs->caqs", series.recast(self.frame.degree, members.degree), motions)
        rows = 6 * members.along[..., None] + IN_PLANE
        entries.add(rows[..., None], modes[:, None, None], own * levers[:, None])
        joints = sparse.coo_array(self.frame.restraints.vertices)
        rows = (6 * members.joints[:, None] + IN_PLANE).ravel()[joints.row]
        entries.add(rows, modes.size + joints.col, joints.data * levers[joints.row % 3])
        rows = 6 * members.seams[..., None, None] + np.arange(2)
        entries.add(rows, self._seam_freedoms[..., None], self.local[members.rows, None])
        nodes = entries.take((members.loads[0].size, self._size))
        moving = members.along.copy()
        moving[members.rows] = members.seams
        on_faces = 6 * members.cells.along_cells(moving[members.cells.cell])[..., None] + np.arange(2)
        return nodes[on_faces.ravel()], nodes

    def add_internal_forces(self, builder: ProgramBuilder) -> sparse.csr_array:
        members, frame, (motions, rates, modes), entries = self.members, self.frame, self._modes, Entries()
        order, beams = frame.order, np.flatnonzero(~self.chain.ties)
        section, units = self._section_forces(builder, order + 3)  # each coefficient, then each end
        inside = np.einsum("ab,cbqs->caqs", series.recast(frame.degree, order), rates) / (order + 1)
        inside[np.abs(inside) < ROUNDING] = 0
        entries.add(modes[:, None, None], section[:, :-2, :, None], inside * units[..., None])

        row, row_units = self._row_forces(builder, bernstein.centroids(2, members.degree)[:, 1])
        weights = row_units * self.chain.lengths[members.rows, None, None] / (members.degree + 1)
        recast = series.recast(frame.degree, members.degree)
        moved = np.einsum("ab,cbis,cki->caks", recast, motions[members.rows, :, :2], self.local[members.rows])
        entries.add(modes[members.rows, None, None], row[..., None], moved * weights[..., None])
        entries.add(self._seam_freedoms, row, -weights)

        shear = np.zeros((self.count, 2), int)
        shear[beams] = builder.add_variables("member_shear", self.owners[beams], 2)
        at_ends = [(section[:, -2:, k], units[..., k]) for k in (0, 1)] + [(shear, self.shear[:, None])]
        forces = sparse.vstack([_diagonal(columns, unit, builder.size) for columns, unit in at_ends])
        jumps = end_jumps(frame, motions, modes, sparse.eye_array(frame.restraints.ends.shape[1]))
        jumps.data[np.abs(jumps.data) < ROUNDING * self.chain.lengths.min() / members.size] = 0
        work = sparse.csr_array(jumps.T @ forces)
        work.resize((self._size, builder.size))
        return (work + entries.take(work.shape)) / (self.problem.scale * members.size)


def _where(mask: Array, shape: tuple[int, ...]) -> Array:
    return np.flatnonzero(np.broadcast_to(mask, shape))


def _diagonal(columns: Array, values: Array, size: int) -> sparse.csr_array:
    """A row for each of the columns, with its value there."""
    entries = Entries()
    entries.add(np.arange(columns.size).reshape(columns.shape), columns, values)
    return entries.take((columns.size, size))


def _add_equalities(builder: ProgramBuilder, name: str, rows: sparse.sparray) -> None:
    """Rows on the variables and then on 1. Each is made of order one, and an empty one is left out."""
    matrix = sparse.csr_array(rows)
    if not matrix.shape[0]:
        return
    greatest, whole = (abs(part).max(axis=1).toarray() for part in (matrix[:, 1:-1], matrix))
    used = np.flatnonzero(whole)
    matrix = sparse.diags_array(1 / np.where(greatest, greatest, whole)[used]) @ matrix[used]
    builder.add_matrix(name, ZERO, matrix[:, :-1], matrix[:, [-1]].toarray().ravel())
