"""The kinematic programme of a solid. See "The discrete programmes" in docs/theory.md.

The velocity u is a polynomial in each cell, and may jump across each face. With pi the support function of
the criterion or of the law, P0 and P1 the powers of the permanent and the variable loads, and weights m,

    minimise    sum of m pi(strain_rate(u)) + sum of m pi(jump(u)) - P0(u)    subject to    P1(u) = 1.

The sums run over Bernstein coefficients. The programme is written as the dual of that, which needs no pi:

    maximise    lambda    subject to    each sigma within its criterion, each t within its law, and
    sum of m sigma : strain_rate(v) + sum of m t . jump(v) = P0(v) + lambda P1(v)    for each freedom v.

The multipliers of those rows of virtual work are the mechanism.
"""

from __future__ import annotations

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import spsolve

from lamodel import bernstein
from lamodel.arrays import Array
from lamodel.cones import ZERO, ConicSet
from lamodel.families.formulation import Formulation
from lamodel.families.solid.discrete.anchors import IN_PLANE
from lamodel.families.solid.discrete.extremes import without_traces
from lamodel.families.solid.discrete.faces import ATTACHED, BONDED, FREE
from lamodel.families.solid.discrete.fields import Mechanism
from lamodel.families.solid.discrete.problem import SolidProblem
from lamodel.families.solid.formulation import blocks
from lamodel.families.solid.formulation.attachments import formulation_of
from lamodel.families.solid.formulation.operators import jump, normal_traction, strain_rate
from lamodel.families.solid.formulation.transfer import moved_cells, prolong_mechanism
from lamodel.program.builder import LOAD_FACTOR, Entries, ProgramBuilder, short_indices

ROWS = "virtual_work"

LEAST_WORK = 1e-7


def kinematic(problem: SolidProblem) -> Formulation:
    programme = _Kinematic(without_traces(problem))
    programme.cell_work()
    programme.jump_work()
    programme.attachment_work()
    programme.anchor_work()
    velocities = programme.virtual_work()
    dimension, cells, on_faces = problem.mesh.dimension, programme.cells, programme.on_faces

    def field(_: Array, multipliers: dict[str, Array]) -> Mechanism:
        values, nodes = np.split(velocities @ multipliers[ROWS], [programme.count * dimension])
        values = values.reshape(-1, dimension)
        middle = problem.simplices.velocity_factor(problem.mesh.cells, bernstein.lattice(dimension + 1, 0))
        speed = np.linalg.norm(values[cells].mean(axis=1) / middle, axis=1).max()
        speed = np.linalg.norm(nodes.reshape(-1, 6)[:, :3], axis=1).max(initial=speed) or 1.0
        values = values / speed
        return Mechanism(problem, values[cells], values[on_faces], nodes.reshape(-1, 6) / speed)

    def start(coarse: Mechanism) -> tuple[Array, dict[str, Array], Array] | None:
        if (found := prolong_mechanism(coarse, problem)) is None:
            return None
        values = np.concatenate([part.ravel() for part in (found.cells, found.face_velocities, found.nodes)])
        freedoms = spsolve(sparse.csc_array(velocities.T @ velocities), velocities.T @ values)
        moved = moved_cells(problem.mesh, coarse.problem.mesh)
        return np.zeros(programme.builder.size), {ROWS: freedoms}, moved

    return Formulation(programme.builder, problem.unit, field, start)


class _Kinematic:
    """The *control velocities* are the Bernstein coefficients in the cells, then those on the contact faces.

    Work is gathered on their components, then on the motions of the attachments' nodes, and then on the
    attachments' own freedoms.
    """

    def __init__(self, problem: SolidProblem) -> None:
        self.problem, self.simplices, self.faces = problem, problem.simplices, problem.faces
        self.degree, self.dimension = problem.velocity_degree, problem.simplices.dimension
        self.builder = ProgramBuilder(dense_fill=self.dimension == 3)
        in_cell, on_face = (bernstein.count(self.dimension + k, self.degree) for k in (1, 0))
        self.cells = np.arange(len(problem.mesh) * in_cell).reshape(-1, in_cell)
        self.count = self.cells.size + len(problem.contacts) * 2 * on_face
        self.on_faces = np.arange(self.cells.size, self.count).reshape(-1, 2, on_face)
        self.work = Entries()  # by component of velocity and by variable
        self.idle = [np.empty(0, int)]  # variables that can only be zero
        self.attached = [formulation_of(problem, each) for each in problem.attachments]
        self.ties = [np.empty((2, 0), int)]  # (2, n) control velocities that move as one

    def _components(self, velocities: Array) -> Array:
        return velocities[..., None] * self.dimension + np.arange(self.dimension)

    def _add_work(self, components: Array, variables: Array | int, coefficients: Array | float) -> None:
        """What variables do on components of velocity. All broadcast to (..., components, variables)."""
        self.work.add(components[..., None], variables, coefficients)

    def _stresses(self, name: str, domain: ConicSet, cells: Array, positions: Array) -> Array:
        """Variables (cells, points, components) in a domain, at positions (cells, points, 4)."""
        points, scaled = positions.shape[1], positions.reshape(-1, 4) / self.problem.scale
        columns = self.builder.add_variables(name, cells, points, domain.components)
        flat = columns.reshape(-1, domain.components)
        self.builder.add_domain(f"{name}_strength", domain, flat, cells.repeat(points), scaled)
        return columns

    def cell_work(self) -> None:
        """m sigma : strain_rate(v), with a stress for each coefficient of the strain rate."""
        problem, simplices = self.problem, self.simplices
        for body, criterion, cells in problem.materials(problem.mesh.body):
            if problem.rigid[body]:
                continue
            weights, positions = simplices.rate_weights(cells, problem.rate_degree)
            stress = self._stresses(f"stress_{body}", criterion.domain(problem.state), cells, positions)
            work = strain_rate(problem, cells)
            work *= (simplices.volume[cells, None] * weights)[..., None, None, None]
            self._add_work(self._components(self.cells[cells, None]), stress[:, :, None, None], work)

    def _slip(self, name: str, domain: ConicSet, faces: Array, cells: Array, pairs: Array, t: Array) -> None:
        """m t . jump(v), for `t` (faces, dimension, components). What has no limit ties each pair instead."""
        if domain.cones:
            self._jump_stresses(name, domain, faces, cells, pairs, t)
        else:
            self.ties.append(np.moveaxis(pairs, 1, 0).reshape(2, -1))

    def _jump_stresses(
        self, name: str, domain: ConicSet, faces: Array, cells: Array, pairs: Array, t: Array
    ) -> None:
        weights, positions = self.simplices.lumped_weights(cells, self.faces.vertices[faces], self.degree)
        stress = self._stresses(name, domain, cells, positions)[:, :, None]
        work = (self.faces.area[faces, None] * weights)[..., None, None] * t[:, None]
        self.idle.append(stress[..., _always_zero(domain)].ravel())
        self._add_work(self._components(pairs[:, 1]), stress, work)
        self._add_work(self._components(pairs[:, 0]), stress, -work)

    def jump_work(self) -> None:
        """A jump lies in the material between two cells and on each side of a contact, and in its law."""
        problem, faces, on_faces = self.problem, self.faces, self.on_faces
        contacts, interior = problem.contacts, problem.interior_faces
        inner = faces.inner[contacts] & ~faces.far[contacts]

        def trace(chosen: Array, side: int) -> Array:
            return self.cells[faces.trace(chosen, side, self.degree)]

        layers = [  # the faces, the side whose material slips, and the jump
            (interior, 0, jump(trace(interior, 0), trace(interior, 1))),
            (contacts, 0, jump(trace(contacts, 0), on_faces[:, 0])),
            (contacts[inner], 1, jump(on_faces[inner, 1], trace(contacts[inner], 1))),
        ]
        listed = [(own, faces.cells[own, side], pairs) for own, side, pairs in layers]
        chosen, cells, pairs = map(np.concatenate, zip(*listed, strict=True))
        for body, criterion, own in problem.materials(self.simplices.body[cells]):
            domain = criterion.facet_domain(problem.state, self.dimension)
            t = faces.frames(chosen[own]).transpose(0, 2, 1)
            if domain is None:
                domain = criterion.domain(problem.state)
                t = normal_traction(problem, faces.normal[chosen[own]])
            self._slip(f"slip_{body}", domain, chosen[own], cells[own], pairs[own], t)
        cells, t = problem.thinner_cell(contacts), faces.frames(contacts).transpose(0, 2, 1)
        # A block and an attachment each have their own freedoms, so a bond between them is no mere tie.
        welded = problem.blocks.rigid_sides[contacts, 0] & (faces.support[contacts] == ATTACHED)
        welded &= faces.law[contacts] == BONDED
        bond = faces.laws[BONDED].domain(self.dimension)
        self._jump_stresses("bond", bond, contacts[welded], cells[welded], on_faces[welded], t[welded])
        for index, law, own in problem.laws(contacts):
            own = own[~welded[own]]
            self._slip(
                f"law_{index}", law.domain(self.dimension), contacts[own], cells[own], on_faces[own], t[own]
            )

    def attachment_work(self) -> None:
        first = self.count * self.dimension + self.problem.loads.nodal[0].size
        for formulation in self.attached:
            work = sparse.coo_array(formulation.add_internal_forces(self.builder))
            self.work.add(first + work.row, work.col, work.data)
            first += work.shape[0]

    def anchor_work(self) -> None:
        """The force of an anchor has no limit, and works on the motion of its node past what holds it."""
        problem, anchors, nodal = self.problem, self.problem.anchors, self.count * self.dimension
        if not len(anchors):
            return
        force = self.builder.add_variables("anchor_force", anchors.cells, 3)
        self.work.add(nodal + 6 * anchors.nodes[:, None] + IN_PLANE, force, anchors.passes)
        for attachment, nodes in problem.attachments.items():
            own, modes = attachment.holds(anchors)
            self.work.add(nodal + (6 * nodes[:, None] + np.arange(6)).ravel(), force[own, :, None], -modes)
        own, corners, modes = blocks.anchor_motions(problem)
        components = self._components(self.cells[anchors.cells[own]][:, corners])
        self.work.add(components[:, None], force[own, :, None, None], -modes)

    def _load_powers(self) -> Array:
        """(2, components): P0 and P1."""
        problem, simplices, faces = self.problem, self.simplices, self.faces
        cells, contacts = np.arange(len(problem.mesh)), problem.contacts
        powers = np.zeros((2, self.count, self.dimension))
        weights = simplices.lumped_weights(cells, problem.mesh.cells, self.degree)[0]
        volumes = simplices.volume[cells, None] * weights
        powers[:, self.cells] = volumes[..., None] * problem.loads.body[:, cells, None]
        mass = bernstein.mass(self.dimension, self.degree, 1)
        for side in (0, 1):
            areas = faces.area[contacts] * simplices.thickness[faces.cells[contacts, side]]
            applied = mass @ problem.loads.traction[:, contacts, side]
            powers[:, self.on_faces[:, side]] = areas[:, None, None] * applied
        return np.hstack([powers.reshape(2, -1), problem.loads.nodal.reshape(2, -1)])

    def _freedoms(self) -> sparse.csr_array:
        """The matrix that takes the freedoms to the components. Supports, ties and the axis remove some."""
        problem, simplices, dimension = self.problem, self.simplices, self.dimension
        first, second = np.hstack(self.ties)
        graph = sparse.coo_array((np.ones(len(first)), (first, second)), shape=(self.count,) * 2)
        count, group = connected_components(graph, directed=False)
        free = np.ones(count, dtype=bool)
        free[group[self.on_faces[self.faces.support[problem.contacts] != FREE, 1]]] = False
        free[group[self.cells[simplices.on_axis(problem.mesh.cells, self.degree)]]] = False
        on_axis = simplices.on_axis(self.faces.vertices[problem.contacts], self.degree)
        free[group[self.on_faces.transpose(0, 2, 1)[on_axis]]] = False
        free[group[self.cells[problem.blocks.rigid[: len(self.cells)]]]] = False
        parts = [sparse.kron(sparse.eye_array(count, format="csc")[:, free], sparse.eye_array(dimension))]
        parts.append(self._block_motions(count, group))
        nodal = [sparse.csr_array((0, parts[0].shape[1] + parts[1].shape[1]))]
        for attachment, formulation in zip(problem.attachments, self.attached, strict=True):
            velocity, nodes = formulation.freedoms()
            held = group[self.on_faces[np.searchsorted(problem.contacts, attachment.faces), 1]]
            rows = self._components(held).ravel()
            placed = np.ones(len(rows)), (rows, np.arange(len(rows)))
            parts.append(sparse.csr_array(placed, (count * dimension, len(rows))) @ velocity)
            nodal.append(nodes)
        of_solid = sparse.hstack(parts, format="csr")[self._components(group).ravel()]
        own = sparse.eye_array(of_solid.shape[1] - nodal[0].shape[1], of_solid.shape[1], k=nodal[0].shape[1])
        return sparse.vstack([of_solid, sparse.block_diag(nodal), own], format="csr")

    def _block_motions(self, count: int, group: Array) -> sparse.csr_array:
        """The matrix that takes the blocks' freedoms to the components of each group of tied velocities."""
        own, entries = self.problem.blocks, Entries()
        velocity, freedoms = blocks.motions(self.problem)
        groups, first = np.unique(group[self.cells[own.cells]], return_index=True)
        cell, coefficient = np.divmod(first, self.cells.shape[1])
        entries.add(self._components(groups)[..., None], freedoms[cell, None], velocity[cell, coefficient])
        return entries.take((count * self.dimension, own.count * own.freedoms))

    def virtual_work(self) -> sparse.csr_array:
        """Add the rows of virtual work; return the matrix that takes their multipliers to velocities."""
        problem, freedoms = self.problem, self._freedoms()
        loads = self._load_powers() * (np.array([[1], [problem.unit]]) / problem.scale)
        self._add_work(np.arange(loads.shape[1]), LOAD_FACTOR, -loads[1][:, None])
        work, moving = self.work.take((freedoms.shape[0], self.builder.size)), freedoms[: loads.shape[1]]
        size = _greatest_work(freedoms, work)
        noticed = (size > 0) | (np.abs(loads) @ abs(moving)).any(axis=0)
        noticed[: len(size) - freedoms.shape[0] + loads.shape[1]] = True  # the solid's own
        scaling = sparse.diags_array(1 / np.where(size > 0, size, 1), format="csc")[:, noticed]
        work = _without_columns(_transposed(freedoms @ scaling) @ work, np.concatenate(self.idle))
        work.sort_indices()
        velocities = sparse.csr_array(moving @ scaling)
        self.builder.add_matrix(ROWS, ZERO, work, -(velocities.T @ loads[0]))
        return velocities


def _always_zero(domain: ConicSet) -> Array:
    """(components,) those that the domain sets to zero, as a smooth contact does its shear."""
    zero = np.zeros(domain.components + domain.auxiliaries, bool)
    for cone, matrix, constant in zip(domain.cones, domain.matrices, domain.constants, strict=True):
        if cone == ZERO and np.count_nonzero(matrix) == 1 and not constant.any():
            zero |= matrix[0] != 0
    return zero[: domain.components]


def _without_columns(work: sparse.csr_array, idle: Array) -> sparse.csr_array:
    """Rows of order one, without variables that are zero: those would swamp a small force on a smooth block.

    What is left of a row that had nothing else is the rounding of the faces' directions, and goes too.
    """
    if not len(idle):
        return work
    rows = np.repeat(np.arange(work.shape[0]), np.diff(work.indptr))
    dropped, stresses = np.isin(work.indices, idle), work.indices != LOAD_FACTOR
    left = np.bincount(rows, np.abs(work.data) * (stresses & ~dropped), work.shape[0])
    work.data[dropped | (stresses & (left < LEAST_WORK)[rows])] = 0
    return work


def _transposed(matrix: sparse.sparray) -> sparse.csr_array:
    """The transpose by rows, with short indices: a product would copy its other factor to match long ones."""
    rows = sparse.csr_array(matrix.T)
    rows.indices, rows.indptr = short_indices(rows.indices), short_indices(rows.indptr)
    return rows


def _greatest_work(freedoms: sparse.csr_array, work: sparse.csr_array) -> Array:
    """(freedoms,) the most that one variable, the load factor aside, does on each if no terms cancel."""
    sizes = np.abs(work.data)
    sizes[work.indices == LOAD_FACTOR] = 0
    sums = abs(_transposed(freedoms)) @ sparse.csr_array((sizes, work.indices, work.indptr), work.shape)
    greatest, used = np.zeros(sums.shape[0]), np.flatnonzero(np.diff(sums.indptr))
    greatest[used] = np.maximum.reduceat(sums.data, sums.indptr[used])
    return greatest
