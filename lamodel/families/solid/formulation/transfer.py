"""A solid's field, carried to a mesh that was refined from its own.

A polynomial on a cell is one on each of its parts, so the field is unchanged and still admissible. The
exceptions are where refinement moved vertices onto a curve, and the extension elements, which do not nest.
"""

from __future__ import annotations

from itertools import takewhile

import numpy as np

from lamodel import bernstein
from lamodel.arrays import Array
from lamodel.families.solid.discrete.fields import Mechanism, StressField
from lamodel.families.solid.discrete.problem import SolidProblem
from lamodel.meshing.mesh import Mesh


def prolong_stress(field: StressField, problem: SolidProblem) -> StressField | None:
    """The field on `problem`, with no stress in the extension elements. None if the meshes do not nest."""
    if (parent := _parents(problem, field.problem)) is None:
        return None
    if len(problem.blocks.hard) and not field.by_resultants:
        return None
    corners = _barycentric(field.problem, parent, problem.simplices.points[problem.mesh.cells])
    coefficients = np.zeros((len(problem.simplices.cells), *field.coefficients.shape[1:]))
    coefficients[: len(parent)] = _restricted(field.coefficients[parent], corners, problem.stress_degree)
    return StressField(problem, field.factor, coefficients, _hard_contacts(field, problem, parent))


def prolong_mechanism(field: Mechanism, problem: SolidProblem) -> Mechanism | None:
    """The mechanism on `problem`. None if the meshes do not nest."""
    if (parent := _parents(problem, field.problem)) is None:
        return None
    corners = _barycentric(field.problem, parent, problem.simplices.points[problem.mesh.cells])
    cells = _restricted(field.cells[parent], corners, problem.velocity_degree)
    return Mechanism(problem, cells, _face_velocities(field, problem, parent), field.nodes)


def moved_cells(mesh: Mesh, ancestor: Mesh) -> Array:
    """A mask of the cells that may not lie within those of `ancestor`."""
    moved = any(step.moved for step in takewhile(lambda step: step is not ancestor, mesh.lineage()))
    curved = mesh.facets[(mesh.outline.curve[mesh.source] >= 0) & moved]
    return np.isin(mesh.cells, curved).max(axis=1)


def _parents(problem: SolidProblem, coarse: SolidProblem) -> Array | None:
    """The cell of the coarse problem that each cell came from."""
    if problem.model.members:  # whose cells do not nest where they stand clear of the ground
        return None
    cell = np.arange(len(problem.mesh))
    for mesh in problem.mesh.lineage():
        if mesh is coarse.mesh:
            return cell if coarse.order == problem.order else None
        cell = cell if mesh.parent_cell is None else mesh.parent_cell[cell]
    return None


def _barycentric(problem: SolidProblem, cells: Array, points: Array) -> Array:
    """(cells, points, corners) of points (cells, points, dimension)."""
    simplices = problem.simplices
    offsets = points - simplices.points[simplices.cells[cells, :1]]
    return np.eye(simplices.corners)[0] + offsets @ simplices.gradients[cells].transpose(0, 2, 1)


def _restricted(coefficients: Array, corners: Array, degree: int) -> Array:
    """Polynomials (n, coefficients, k) on the simplices whose corners have these barycentric coordinates."""
    lattice = bernstein.lattice(corners.shape[1], degree)
    values = bernstein.basis(lattice @ corners, degree) @ coefficients
    return np.linalg.inv(bernstein.basis(lattice, degree)) @ values


def _parent_faces(
    coarse: SolidProblem, among: Array, problem: SolidProblem, chosen: Array, parent: Array
) -> tuple[Array, Array, Array]:
    """For some faces: which of the coarse faces `among` each lies on, which side of that its first side is,
    and the barycentric coordinates of its corners there."""
    cells = parent[problem.faces.cells[chosen, 0]]
    corners = _barycentric(coarse, cells, problem.simplices.points[problem.faces.vertices[chosen]])
    count = coarse.simplices.corners

    # Which face, and which side of it, lies opposite each corner of each coarse cell.
    facing = np.zeros((len(coarse.simplices.cells) + 1, count), dtype=int)
    own = coarse.faces.corners[among]
    opposite = (count * (count - 1) // 2 - own.sum(axis=2)) % count
    facing[coarse.faces.cells[among], opposite] = np.arange(opposite.size).reshape(-1, 2)
    face, side = np.divmod(facing[cells, np.abs(corners).sum(axis=1).argmin(axis=1)], 2)

    on_face = np.take_along_axis(corners, own[face, side][:, None], axis=2)
    return face, side, on_face / on_face.sum(axis=2, keepdims=True)


def _face_velocities(field: Mechanism, problem: SolidProblem, parent: Array) -> Array:
    face, side, on_face = _parent_faces(
        field.problem, field.problem.contacts, problem, problem.contacts, parent
    )
    sides = (field.face_velocities[face, each] for each in (side, 1 - side))
    return np.stack([_restricted(velocity, on_face, problem.velocity_degree) for velocity in sides], axis=1)


def _hard_contacts(field: StressField, problem: SolidProblem, parent: Array) -> Array:
    """The force at a corner is shared by the parts of its face that meet there."""
    coarse, hard, dimension = field.problem, problem.blocks.hard, problem.mesh.dimension
    if not len(hard):
        return np.empty((0, bernstein.count(dimension, problem.stress_degree) + dimension, dimension))
    face, side, on_face = _parent_faces(coarse, coarse.blocks.hard, problem, hard, parent)
    contacts = field.contacts[face] * (1 - 2 * side)[:, None, None]
    at_corner, meeting = on_face > 0.99, np.zeros((len(coarse.blocks.hard), dimension))
    np.add.at(meeting, face, at_corner.any(axis=1) * problem.faces.area[hard, None])
    shares = coarse.faces.area[coarse.blocks.hard, None] / np.where(meeting > 0, meeting, np.inf)
    spread = _restricted(contacts[:, :-dimension], on_face, problem.stress_degree)
    return np.hstack([spread, at_corner * shares[face, None] @ contacts[:, -dimension:]])
