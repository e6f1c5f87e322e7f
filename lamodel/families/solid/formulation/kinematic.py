"""The kinematic programme of a solid, written as its dual.

There is a stress for each Bernstein coefficient of the strain rate or of a jump, and a row of virtual work
for each freedom of the velocity. The multipliers of those rows are the mechanism.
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
from lamodel.families.solid.discrete.faces import BONDED, FREE
from lamodel.families.solid.discrete.fields import Mechanism
from lamodel.families.solid.discrete.problem import SolidProblem
from lamodel.families.solid.formulation.transfer import moved_cells, prolong_mechanism
from lamodel.program.builder import LOAD_FACTOR, ProgramBuilder

ROWS = "virtual_work"


def kinematic(problem: SolidProblem) -> Formulation:
    builder = _Kinematic(problem)
    builder.strain()
    builder.jumps()
    builder.loads()
    velocities = builder.finish()
    dimension, cells, face_velocities = problem.simplices.dimension, builder.cells, builder.face_velocities

    def field(_: Array, multipliers: dict[str, Array]) -> Mechanism:
        values = velocities @ multipliers[ROWS]
        slots, platens = np.split(values, [(cells.size + face_velocities.size) * dimension])
        slots = slots.reshape(-1, dimension)
        middle = problem.simplices.velocity_factor(problem.mesh.cells, bernstein.lattice(dimension + 1, 0))
        speed = np.linalg.norm(slots[cells].mean(axis=1) / middle, axis=1).max() or 1.0
        return Mechanism(
            problem, slots[cells] / speed, slots[face_velocities] / speed, platens.reshape(-1, 6) / speed
        )

    def start(coarse: Mechanism) -> tuple[Array, dict[str, Array], Array] | None:
        if (found := prolong_mechanism(coarse, problem)) is None:
            return None
        values = np.concatenate(
            [part.ravel() for part in (found.cells, found.face_velocities, found.platens)]
        )
        freedoms = spsolve(sparse.csc_array(velocities.T @ velocities), velocities.T @ values)
        return (
            np.zeros(builder.builder.size),
            {ROWS: freedoms},
            moved_cells(problem.mesh, coarse.problem.mesh),
        )

    return Formulation(builder.builder, problem.unit, field, start)


class _Kinematic:
    """A *slot* is a Bernstein coefficient of the velocity of a cell or a skin. Welded slots move as one."""

    def __init__(self, problem: SolidProblem) -> None:
        self.problem, self.simplices, self.faces = problem, problem.simplices, problem.faces
        self.degree, self.dimension = problem.velocity_degree, problem.simplices.dimension
        self.builder = ProgramBuilder(dense_fill=self.dimension == 3)
        counts = [bernstein.count(corners, self.degree) for corners in (self.dimension + 1, self.dimension)]
        self.cells = np.arange(len(problem.mesh) * counts[0]).reshape(-1, counts[0])
        self.face_velocities = self.cells.size + np.arange(len(problem.contacts) * 2 * counts[1]).reshape(
            -1, 2, counts[1]
        )
        self.slots = self.cells.size + self.face_velocities.size
        self.work: list[tuple[Array, Array, Array]] = []  # coefficients, slot components, variables
        self.ties: list[Array] = []
        self.external = np.zeros((2, self.slots, self.dimension))

    def _add_work(self, slots: Array, variables: Array, coefficients: Array) -> None:
        """Broadcast to (..., dimension, components): what each stress does on each component of a slot."""
        rows = slots[..., None, None] * self.dimension + np.arange(self.dimension)[:, None]
        value, row, column = np.broadcast_arrays(coefficients, rows, variables[..., None, :])
        kept = value != 0
        self.work.append((value[kept], row[kept], column[kept]))

    def _stresses(self, name: str, domain: ConicSet, cells: Array, positions: Array) -> Array:
        """Variables (cells, points, components) in a domain, at sites (cells, points, 4)."""
        points = positions.shape[1]
        columns = self.builder.add_variables(name, cells, points, domain.components)
        scaled = positions.reshape(-1, 4) / self.problem.scale
        self.builder.add_domain(
            f"{name}_strength", domain, columns.reshape(-1, domain.components), cells.repeat(points), scaled
        )
        return columns

    def strain(self) -> None:
        problem, simplices, degree = self.problem, self.simplices, self.degree
        basis = problem.state.basis[:, : self.dimension, : self.dimension]
        for body, criterion, cells in problem.materials(problem.mesh.body):
            gradient = bernstein.derivative(simplices.gradients[cells], degree)
            own = np.eye(gradient.shape[2])
            if simplices.radius is not None:  # r^2 grad u = r grad (r u) - (r u) grad r
                gradient = bernstein.times_linear(
                    gradient, simplices.radius[simplices.cells[cells]], degree - 1
                )
                gradient[..., 0] -= own
            rate = np.einsum("cabj,kij->cabik", gradient, basis)
            if simplices.radius is not None:
                rate[..., 0, problem.state.components.index("zz")] = own
            shares, positions = simplices.rate_weights(cells, problem.rate_degree)
            stress = self._stresses(f"stress_{body}", criterion.domain(problem.state), cells, positions)
            rate *= (simplices.volume[cells, None] * shares)[..., None, None, None]
            self._add_work(self.cells[cells, None], stress[:, :, None], rate)

    def _slip(
        self, name: str, domain: ConicSet, faces: Array, cells: Array, pair: Array, tractions: Array
    ) -> None:
        """Part the slots `pair` (faces, 2, coefficients); `tractions` is (faces, dimension, components)."""
        if not domain.cones:
            self.ties.append(np.moveaxis(pair, 1, 0).reshape(2, -1))
            return
        shares, positions = self.simplices.lumped_weights(cells, self.faces.vertices[faces], self.degree)
        stress = self._stresses(name, domain, cells, positions)
        work = (self.faces.area[faces, None] * shares)[..., None, None] * tractions[:, None]
        self._add_work(pair[:, 1], stress, work)
        self._add_work(pair[:, 0], stress, -work)

    def jumps(self) -> None:
        problem, faces = self.problem, self.faces
        contacts, interior_faces = problem.contacts, problem.interior_faces
        inner = faces.inner[contacts] & ~faces.far[contacts]

        def trace(chosen: Array, side: int) -> Array:
            return self.cells[faces.trace(chosen, side, self.degree)]

        joined = np.stack([trace(interior_faces, 0), trace(interior_faces, 1)], axis=1)
        chosen = np.concatenate([interior_faces, contacts, contacts[inner]])
        cells = np.concatenate(
            [faces.cells[interior_faces, 0], faces.cells[contacts, 0], faces.cells[contacts[inner], 1]]
        )
        first = np.stack([trace(contacts, 0), self.face_velocities[:, 0]], axis=1)
        second = np.stack([self.face_velocities[inner, 1], trace(contacts[inner], 1)], axis=1)
        pairs = np.concatenate([joined, first, second])
        basis = problem.state.basis[:, : self.dimension, : self.dimension]
        for body, criterion, own in problem.materials(self.simplices.body[cells]):
            domain = criterion.facet_domain(problem.state, self.dimension)
            tractions = faces.frames(chosen[own]).transpose(0, 2, 1)
            if domain is None:
                domain = criterion.domain(problem.state)
                tractions = np.einsum("kij,fj->fik", basis, faces.normal[chosen[own]])
            self._slip(f"slip_{body}", domain, chosen[own], cells[own], pairs[own], tractions)
        for index in np.unique(np.r_[BONDED, faces.law[contacts]]):
            own = faces.law[contacts] == index
            domain, frames = faces.laws[index].domain(self.dimension), faces.frames(contacts[own])
            cells = problem.thinner_cell(contacts[own])
            self._slip(
                f"law_{index}",
                domain,
                contacts[own],
                cells,
                self.face_velocities[own],
                frames.transpose(0, 2, 1),
            )

    def loads(self) -> None:
        problem, simplices, faces = self.problem, self.simplices, self.faces
        cells, contacts = np.arange(len(problem.mesh)), problem.contacts
        shares = (
            simplices.volume[cells, None]
            * simplices.lumped_weights(cells, problem.mesh.cells, self.degree)[0]
        )
        self.external[:, self.cells] = shares[..., None] * problem.loads.body[:, cells, None]
        mass = bernstein.mass(self.dimension, self.degree, 1)
        for side in (0, 1):
            areas = faces.area[contacts] * simplices.thickness[faces.cells[contacts, side]]
            applied = mass @ problem.loads.traction[:, contacts, side]
            self.external[:, self.face_velocities[:, side]] = areas[:, None, None] * applied

    def _freedoms(self) -> sparse.csr_array:
        """The matrix that takes the freedoms to the slots' components, and then to the platens' motions."""
        problem, simplices, dimension = self.problem, self.simplices, self.dimension
        first, second = np.hstack(self.ties)
        graph = sparse.coo_array((np.ones(len(first)), (first, second)), shape=(self.slots,) * 2)
        count, node = connected_components(graph, directed=False)
        support = self.faces.support[problem.contacts]
        free = np.ones(count, dtype=bool)
        free[node[self.face_velocities[support != FREE, 1]]] = False
        free[node[self.cells[simplices.on_axis(problem.mesh.cells, self.degree)]]] = False
        on_axis = simplices.on_axis(self.faces.vertices[problem.contacts], self.degree)
        free[node[self.face_velocities.transpose(0, 2, 1)[on_axis]]] = False
        blocks = [sparse.kron(sparse.eye_array(count, format="csc")[:, free], sparse.eye_array(dimension))]
        for index, plate in enumerate(problem.plates):
            motion = np.zeros((count, dimension, plate.allowed.shape[1]))
            motion[node[self.face_velocities[support == index, 1]]] = (
                problem.platen_modes(plate) @ plate.allowed
            )
            blocks.append(sparse.csr_array(motion.reshape(count * dimension, plate.allowed.shape[1])))
        rows = (node[:, None] * dimension + np.arange(dimension)).ravel()
        platens = sparse.block_diag([np.empty((0, blocks[0].shape[1])), *(p.allowed for p in problem.plates)])
        return sparse.vstack([sparse.hstack(blocks, format="csr")[rows], platens], format="csr")

    def finish(self) -> sparse.csr_array:
        """Add the rows of virtual work; return the matrix that takes their multipliers to velocities."""
        problem, freedoms = self.problem, self._freedoms()
        loads = np.hstack([self.external.reshape(2, -1), problem.loads.resultant.reshape(2, -1)])
        loads *= np.array([[1], [problem.unit]]) / problem.scale
        value, row, column = map(np.concatenate, zip(*self.work, strict=True))
        internal = sparse.csr_array((value, (row, column)), shape=(loads.shape[1], self.builder.size))
        size = (abs(freedoms.T) @ abs(internal)).max(axis=1).toarray()
        velocities = freedoms @ sparse.diags_array(1 / np.where(size > 0, size, 1))
        factor = sparse.csr_array(loads[1][:, None]) @ sparse.eye_array(1, self.builder.size, k=LOAD_FACTOR)
        self.builder.add_matrix(ROWS, ZERO, velocities.T @ (internal - factor), -(velocities.T @ loads[0]))
        return sparse.csr_array(velocities)
