"""The static programme of a solid. See "The discrete programmes" in docs/theory.md.

The unknown s = w sigma, the width times the effective stress, is a polynomial in each cell and extension
element. Each load is its permanent part plus lambda times its variable part. Maximise lambda subject to

    div s + w b = 0                        in each cell
    sum over both sides of (s n - w t) = 0 on each inner face
    s n - w t = 0                          on each free face
    s n - w t = w c,  c within the law     on each interface, roller or attachment
    s within w K                           for the criterion K

and the equilibrium of each attachment under its tractions c. Every line holds for each Bernstein coefficient.
"""

from __future__ import annotations

from functools import partial

import numpy as np

from lamodel import bernstein
from lamodel.arrays import Array
from lamodel.cones import ZERO
from lamodel.criteria.base import Criterion
from lamodel.criteria.states import StressState
from lamodel.families.formulation import Formulation
from lamodel.families.solid.discrete.faces import ATTACHED, BONDED
from lamodel.families.solid.discrete.fields import StressField
from lamodel.families.solid.discrete.problem import SolidProblem
from lamodel.families.solid.formulation.attachments import formulation_of
from lamodel.families.solid.formulation.operators import balance, divergence, radial_divergence, traction
from lamodel.families.solid.formulation.transfer import moved_cells, prolong_stress
from lamodel.program.builder import LOAD_FACTOR, ProgramBuilder


def static(problem: SolidProblem) -> Formulation:
    """The variables are the coefficients of width times stress, over the cell's width and the scale."""
    programme = _Static(problem)
    programme.equilibrium()
    programme.continuity()
    programme.contacts()
    programme.criteria()
    builder, columns = programme.builder, programme.stress
    unit = problem.scale * problem.simplices.width[:, None, None]

    def field(x: Array, _: dict[str, Array]) -> StressField:
        return StressField(problem, problem.unit * float(x[LOAD_FACTOR]), x[columns] * unit)

    def start(coarse: StressField) -> tuple[Array, dict[str, Array], Array] | None:
        if (found := prolong_stress(coarse, problem)) is None:
            return None
        x = np.zeros(builder.size)
        x[LOAD_FACTOR], x[columns] = found.factor / problem.unit, found.coefficients / unit
        for rows in builder.rows:
            if rows.name == "contact":  # it gives the tractions, in frames that are orthonormal
                traction = builder.variables["traction"].ravel()
                x[traction] = -(rows.matrix @ x + rows.offset) @ rows.matrix[:, traction]
        doubtful = moved_cells(problem.mesh, coarse.problem.mesh)
        doubtful[problem.extension.parent_cell] = True
        return x, {}, doubtful

    return Formulation(builder, problem.unit, field, start)


class _Static:
    def __init__(self, problem: SolidProblem) -> None:
        self.problem, self.simplices, self.faces = problem, problem.simplices, problem.faces
        self.degree, self.every = problem.stress_degree, np.arange(len(self.simplices.cells))
        self.builder = ProgramBuilder(dense_fill=self.simplices.dimension == 3)
        shape = bernstein.count(self.simplices.corners, self.degree), len(problem.state.basis)
        self.stress = self.builder.add_variables("stress", self.simplices.owner, *shape)
        self.balance = partial(balance, self.builder, problem)

    def equilibrium(self) -> None:
        """div s + w b = 0. In axisymmetry the radial equation is multiplied by r, to be a polynomial."""
        problem, simplices, degree = self.problem, self.simplices, self.degree
        force = problem.loads.body.transpose(1, 0, 2)[:, None]  # (cells, 1, case, dimension)
        force = simplices.times_width(force, 0, degree - 1, self.every, simplices.cells)
        force = np.moveaxis(force * (simplices.height / simplices.width)[:, None, None, None], 2, 0)
        columns, terms = divergence(problem, self.stress)
        if simplices.radius is None:
            self.balance("equilibrium", [(columns, terms)], force)
            return
        self.balance("axial_equilibrium", [(columns, terms[:, :, 1:])], force[..., 1:])
        radius = simplices.radius[simplices.cells] / simplices.width[:, None]
        radial = np.array([bernstein.times_linear(case[..., 0], radius, degree - 1) for case in force])
        self.balance("radial_equilibrium", [radial_divergence(problem, self.stress, radius)], radial)

    def _applied(self, chosen: Array, side: int) -> Array:
        """(2, faces, coefficients, dimension): w t on one side, over the width of the first side."""
        cells, vertices = self.faces.cells[chosen], self.faces.vertices[chosen]
        applied = np.moveaxis(self.problem.loads.traction[:, chosen, side], 0, 2)
        applied = self.simplices.times_width(applied, 1, self.degree, cells[:, side], vertices)
        return np.moveaxis(applied, 2, 0) / self.simplices.width[cells[:, 0], None, None]

    def continuity(self) -> None:
        """s n - w t sums to zero over the sides of each inner face, and of each free one."""
        faces, free = self.faces, self.faces.free & ~self.faces.on_axis
        for name, mask, sides in (("continuity", faces.inner, (0, 1)), ("boundary", free, (0,))):
            chosen = np.flatnonzero(mask)
            terms = [traction(self.problem, self.stress, chosen, side) for side in sides]
            self.balance(name, terms, -np.sum([self._applied(chosen, side) for side in sides], axis=0))

    def contacts(self) -> None:
        """s n - w t = w c, with c in the face's own frame, within its law and balanced by its attachment."""
        problem, faces, simplices, builder = self.problem, self.faces, self.simplices, self.builder
        held = np.flatnonzero((faces.law != BONDED) | (faces.support == ATTACHED))
        cells, dimension = faces.cells[held, 0], simplices.dimension
        count = bernstein.count(dimension, self.degree)
        contact = builder.add_variables("traction", simplices.owner[cells], count, dimension)
        exerted = contact[:, :, None], -faces.frames(held).transpose(0, 2, 1)[:, None]
        self.balance("contact", [traction(problem, self.stress, held, 0), exerted], -self._applied(held, 0))

        positions = problem.weighted_positions(problem.thinner_cell(held), faces.vertices[held], self.degree)
        positions = positions / simplices.width[cells, None, None] / problem.scale
        for index in np.setdiff1d(faces.law[held], BONDED):
            own, law = faces.law[held] == index, faces.laws[index].domain(dimension)
            columns, owners = contact[own].reshape(-1, dimension), simplices.owner[cells[own]].repeat(count)
            builder.add_domain(f"law_{index}", law, columns, owners, positions[own].reshape(-1, 4))
        for attachment in problem.attachments:
            columns = contact[np.searchsorted(held, attachment.faces)]
            formulation_of(problem, attachment).add_equilibrium(builder, columns)

    def criteria(self) -> None:
        """Each coefficient of s lies in w K, or is zero where nothing else could."""
        problem, simplices = self.problem, self.simplices
        positions = problem.weighted_positions(self.every, simplices.cells, self.degree)
        positions /= problem.scale * simplices.width[:, None, None]
        idle = simplices.on_axis(simplices.cells, self.degree)  # a bounded stress times r is zero there
        exposed, owners = self._exposed(), np.broadcast_to(simplices.owner[:, None], idle.shape)
        for body, criterion, cells in problem.materials(simplices.body):
            own = exposed & (simplices.body == body)[:, None]
            # A cohesion counts as none beside its own body's weight, not beside a load elsewhere.
            weight = np.abs(problem.loads.body[:, cells]).max(axis=(1, 2)) @ (1, problem.unit)
            typical = min(max(problem.strengths.get(body, 0), weight) or np.inf, problem.scale)
            scaled = positions[own] * (problem.scale / typical)
            idle[own] |= _needs_confinement(criterion, scaled, problem.state)
            kept = (simplices.body == body)[:, None] & ~idle
            name, domain = f"strength_{body}", criterion.domain(problem.state)
            self.builder.add_domain(name, domain, self.stress[kept], owners[kept], positions[kept])
        columns = self.stress[idle]
        self.builder.add_rows("idle", ZERO, [(columns[..., None], 1.0)], np.zeros(columns.shape))

    def _exposed(self) -> Array:
        """(cells, coefficients): which lie on a boundary that carries nothing."""
        faces, simplices = self.faces, self.simplices
        bare = faces.free & ~self.problem.loads.loaded & ~faces.on_axis
        labels = np.random.default_rng(0).integers(2**56, size=len(simplices.points))

        def nodes(vertices: Array) -> Array:
            return labels[vertices] @ bernstein.indices(vertices.shape[1], self.degree).T

        return np.isin(nodes(simplices.cells), nodes(faces.vertices[bare]))


def _needs_confinement(criterion: Criterion, positions: Array, state: StressState) -> Array:
    """(positions,) whether a free surface can carry no stress at all there, as in sand.

    The programme has no interior unless that is stated outright, and then interior-point methods stall.
    """
    trials = [(1, 0, 0), (0, 1, 0)] + [(1, 0, 1)] * ("zz" in state.components)
    tensors = (np.diag(trial) * size for trial in trials for size in (1e-5, -1e-5))
    stresses = (np.tile(tensor, (len(positions), 1, 1)) for tensor in tensors)
    return np.all([criterion.excess(stress, positions, state) > 1e-8 for stress in stresses], axis=0)
