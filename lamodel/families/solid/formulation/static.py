"""The static programme of a solid: a polynomial stress in each cell and zone, in exact equilibrium."""

from __future__ import annotations

import numpy as np

from lamodel import bernstein
from lamodel.arrays import Array
from lamodel.cones import ZERO
from lamodel.criteria.base import Criterion
from lamodel.criteria.states import StressState
from lamodel.families.formulation import Formulation
from lamodel.families.solid.discrete.faces import BONDED, FREE
from lamodel.families.solid.discrete.fields import StressField
from lamodel.families.solid.discrete.platens import rigid_modes
from lamodel.families.solid.discrete.problem import SolidProblem
from lamodel.families.solid.formulation.transfer import moved_cells, prolong_stress
from lamodel.program.builder import LOAD_FACTOR, ProgramBuilder, Term


def static(problem: SolidProblem) -> Formulation:
    """The variables are the coefficients of breadth times stress, over the cell's breadth and the scale."""
    builder = _Static(problem)
    builder.equilibrium()
    builder.tractions()
    builder.criteria()
    columns, unit = builder.stress, problem.scale * problem.simplices.width[:, None, None]

    def field(x: Array, _: dict[str, Array]) -> StressField:
        return StressField(problem, problem.unit * float(x[LOAD_FACTOR]), x[columns] * unit)

    def start(coarse: StressField) -> tuple[Array, dict[str, Array], Array] | None:
        if (found := prolong_stress(coarse, problem)) is None:
            return None
        x = np.zeros(builder.builder.size)
        x[LOAD_FACTOR], x[columns] = found.factor / problem.unit, found.coefficients / unit
        for rows in builder.builder.rows:
            if rows.name == "contact":  # it gives the tractions, in frames that are orthonormal
                traction = builder.builder.variables["traction"].ravel()
                x[traction] = -(rows.matrix @ x + rows.offset) @ rows.matrix[:, traction]
        doubtful = moved_cells(problem.mesh, coarse.problem.mesh)
        doubtful[problem.extension.parent_cell] = True
        return x, {}, doubtful

    return Formulation(builder.builder, problem.unit, field, start)


class _Static:
    def __init__(self, problem: SolidProblem) -> None:
        self.problem, self.simplices, self.faces = problem, problem.simplices, problem.faces
        self.degree, dimension = problem.stress_degree, problem.simplices.dimension
        self.builder = ProgramBuilder(dense_fill=dimension == 3)
        self.basis = problem.state.basis[:, :dimension, :dimension]
        self.every = np.arange(len(self.simplices.cells))
        count = bernstein.count(self.simplices.corners, self.degree)
        self.stress = self.builder.add_variables("stress", self.simplices.owner, count, len(self.basis))
        self.cases = np.array([1, problem.unit]) / problem.scale

    def _balance(self, name: str, terms: list[Term], loads: Array) -> None:
        """Rows in which the terms and the loads (2, ...) sum to zero."""
        variable = (LOAD_FACTOR, self.cases[1] * loads[1][..., None])
        self.builder.add_rows(name, ZERO, [*terms, variable], self.cases[0] * loads[0])

    def equilibrium(self) -> None:
        simplices, degree = self.simplices, self.degree
        gradients = simplices.gradients * simplices.height[:, None, None]
        force = self.problem.loads.body.transpose(1, 0, 2)[:, None]  # (cells, 1, case, dimension)
        force = simplices.times_width(force, 0, degree - 1, self.every, simplices.cells)
        force = np.moveaxis(force * (simplices.height / simplices.width)[:, None, None, None], 2, 0)
        columns = self.stress[:, bernstein.raised(simplices.corners, degree - 1)]
        columns = columns.reshape(*columns.shape[:2], 1, -1)
        divergence = np.einsum("cij,kmj->cmik", gradients, self.basis)
        divergence = divergence.reshape(len(gradients), 1, simplices.dimension, -1) * degree
        if simplices.radius is None:
            self._balance("equilibrium", [(columns, divergence)], force)
            return
        self._balance("axial_equilibrium", [(columns, divergence[:, :, 1:])], force[..., 1:])
        # The radial equation is a polynomial once it is multiplied by the radius.
        radius = simplices.radius[simplices.cells] / simplices.width[:, None]
        radial = np.einsum("cabj,kj->cabk", bernstein.derivative(gradients, degree), self.basis[:, 0])
        radial = bernstein.times_linear(radial, radius, degree - 1)
        own = np.arange(radial.shape[1])
        hoop = self.problem.state.components.index("zz")
        radial[:, own, own, hoop] -= (simplices.height / simplices.width)[:, None]
        loads = np.array([bernstein.times_linear(case[..., 0], radius, degree - 1) for case in force])
        terms: list[Term] = [(self.stress.reshape(len(radial), 1, -1), radial.reshape(*radial.shape[:2], -1))]
        self._balance("radial_equilibrium", terms, loads)

    def _contact(self, chosen: Array, side: int) -> tuple[Term, Array]:
        """What one side takes from beyond the face, over the first side's breadth: a term, and loads."""
        simplices, faces = self.simplices, self.faces
        cells, first = faces.cells[chosen, side], simplices.width[faces.cells[chosen, 0]]
        outward = faces.normal[chosen] * ((1 - 2 * side) * simplices.width[cells] / first)[:, None]
        columns = self.stress[faces.trace(chosen, side, self.degree)][:, :, None]
        applied = np.moveaxis(self.problem.loads.traction[:, chosen, side], 0, 2)
        applied = simplices.times_width(applied, 1, self.degree, cells, faces.vertices[chosen])
        coefficients = np.einsum("kij,fj->fik", self.basis, outward)[:, None]
        return (columns, coefficients), -np.moveaxis(applied, 2, 0) / first[:, None, None]

    def tractions(self) -> None:
        faces, simplices, builder = self.faces, self.simplices, self.builder
        inner = np.flatnonzero(faces.inner)
        (first, loads), (second, more) = self._contact(inner, 0), self._contact(inner, 1)
        self._balance("continuity", [first, second], loads + more)
        term, loads = self._contact(
            np.flatnonzero(~faces.inner & (faces.support == FREE) & ~faces.on_axis), 0
        )
        self._balance("boundary", [term], loads)

        held = np.flatnonzero((faces.law != BONDED) | (faces.support >= 0))
        cells, frames = faces.cells[held, 0], faces.frames(held)
        count = bernstein.count(simplices.dimension, self.degree)
        traction = builder.add_variables("traction", simplices.owner[cells], count, simplices.dimension)
        term, loads = self._contact(held, 0)
        self._balance("contact", [term, (traction[:, :, None], -frames.transpose(0, 2, 1)[:, None])], loads)

        positions = self.problem.contact_positions(held, self.degree) / simplices.width[cells, None, None]
        for index in np.setdiff1d(faces.law[held], BONDED):
            chosen = faces.law[held] == index
            builder.add_domain(
                f"law_{index}",
                faces.laws[index].domain(simplices.dimension),
                traction[chosen].reshape(-1, simplices.dimension),
                simplices.owner[cells[chosen]].repeat(count),
                positions[chosen].reshape(-1, 4) / self.problem.scale,
            )
        for index, plate in enumerate(self.problem.plates):
            chosen = faces.support[held] == index
            basis = plate.allowed / np.linalg.norm(plate.allowed.T * np.repeat([1, plate.reach], 3), axis=1)
            modes = rigid_modes(simplices.points[faces.vertices[plate.faces]] - plate.centre) @ basis
            shares = faces.area[plate.faces] * simplices.width[cells[chosen]] / plate.area
            mass = bernstein.mass(simplices.dimension, self.degree, 1)
            work = np.einsum("f,av,fti,fvim->mfat", shares, mass, frames[chosen], modes)
            terms: list[Term] = [(traction[chosen].ravel(), -work.reshape(len(work), traction[chosen].size))]
            self._balance(
                f"platen_{index}", terms, self.problem.loads.resultant[:, index] @ basis / plate.area
            )

    def criteria(self) -> None:
        problem, simplices = self.problem, self.simplices
        positions = simplices.times_width(
            simplices.positions[simplices.cells], 1, self.degree, self.every, simplices.cells
        )
        positions /= problem.scale * simplices.width[:, None, None]
        idle = simplices.on_axis(
            simplices.cells, self.degree
        )  # a bounded stress times the radius is zero there
        exposed, owners = self._exposed(), np.broadcast_to(simplices.owner[:, None], idle.shape)
        for body, criterion, cells in problem.materials(simplices.body):
            own = exposed & (simplices.body == body)[:, None]
            # A cohesion counts as none beside its own body's weight, not beside a load elsewhere.
            weight = np.abs(problem.loads.body[:, cells]).max(axis=(1, 2)) @ (1, problem.unit)
            typical = min(max(problem.strengths.get(body, 0), weight) or np.inf, problem.scale)
            idle[own] |= _needs_confinement(
                criterion, positions[own] * (problem.scale / typical), problem.state
            )
            kept = ~idle[cells]
            domain = criterion.domain(problem.state)
            self.builder.add_domain(
                f"strength_{body}",
                domain,
                self.stress[cells][kept],
                owners[cells][kept],
                positions[cells][kept],
            )
        columns = self.stress[idle]
        self.builder.add_rows("idle", ZERO, [(columns[..., None], 1.0)], np.zeros(columns.shape))

    def _exposed(self) -> Array:
        """(cells, coefficients): which lie on a boundary that carries nothing."""
        faces, simplices = self.faces, self.simplices
        bare = ~faces.inner & (faces.support == FREE) & ~self.problem.loads.loaded & ~faces.on_axis
        labels = np.random.default_rng(0).integers(2**56, size=len(simplices.points))

        def nodes(vertices: Array) -> Array:
            return labels[vertices] @ bernstein.indices(vertices.shape[1], self.degree).T

        return np.isin(nodes(simplices.cells), nodes(faces.vertices[bare]))


def _needs_confinement(criterion: Criterion, positions: Array, state: StressState) -> Array:
    """(sites,) whether a free surface can carry no stress at all there, as in sand.

    The programme has no interior unless that is stated outright, and then interior-point methods stall.
    """
    trials = [(1, 0, 0), (0, 1, 0)] + [(1, 0, 1)] * ("zz" in state.components)
    stresses = [
        np.tile(np.diag(trial) * size, (len(positions), 1, 1)) for trial in trials for size in (1e-5, -1e-5)
    ]
    return np.all([criterion.excess(stress, positions, state) > 1e-8 for stress in stresses], axis=0)
