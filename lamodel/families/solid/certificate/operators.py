"""The operators of the certificate: values of fields at barycentric points.

The formulations work on coefficients, by the algebra of the Bernstein basis. These evaluate the basis and
differentiate it by the complex step, so that one mistake cannot be in both.
"""

from __future__ import annotations

import numpy as np

from lamodel import bernstein
from lamodel.arrays import Array
from lamodel.families.solid.discrete.blocks import hinge_tractions
from lamodel.families.solid.discrete.fields import Mechanism, StressField


def _derivatives(points: Array, degree: int) -> Array:
    """(points, corners, coefficients): of each basis function, by each barycentric coordinate."""
    return bernstein.basis(points[:, None] + 1e-30j * np.eye(points.shape[1]), degree).imag * 1e30


def divergence(field: StressField, points: Array) -> Array:
    """(cells, points, dimension): div s, for s the width times the stress. It has no hoop term."""
    problem, dimension = field.problem, field.problem.mesh.dimension
    stress = problem.state.tensors(field.coefficients)[..., :dimension, :dimension]
    along = np.einsum("caij,cvj->cvai", stress, problem.simplices.gradients, optimize=True)
    return np.einsum("pva,cvai->cpi", _derivatives(points, problem.stress_degree), along, optimize=True)


def traction(field: StressField, chosen: Array, side: int, points: Array) -> Array:
    """(faces, points, dimension): s n - w t on one side of these faces, which it takes from beyond them.

    A rigid side takes what the material beyond it gives, or what the field has for a hard contact.
    """
    blocks, taken = field.problem.blocks, _traction_of_cells(field, chosen, side, points)
    if (rigid := blocks.rigid_sides[chosen, side]).any():
        facing, hard = rigid & blocks.yielding_sides[chosen, 1 - side], np.isin(chosen, blocks.hard)
        taken[rigid] = 0
        taken[facing] = -_traction_of_cells(field, chosen[facing], 1 - side, points)
        spread, hinges = hard_contacts(field, chosen[hard])
        taken[hard] = bernstein.basis(points, field.problem.stress_degree) @ spread
        taken[hard] += hinge_tractions(points) @ hinges
        taken[hard] *= 1 - 2 * side
    return taken


def hard_contacts(field: StressField, chosen: Array) -> tuple[Array, Array]:
    """On some hard contacts: the coefficients of the traction, and the forces at the corners.

    A member takes no such force, for it is not rigid.
    """
    problem, dimension = field.problem, field.problem.mesh.dimension
    if field.by_resultants:
        own = field.contacts[np.searchsorted(problem.blocks.hard, chosen)]
        return own[:, :-dimension], own[:, -dimension:] * (problem.faces.member[chosen, None, None] < 0)
    points = bernstein.lattice(dimension, problem.stress_degree)
    values = _traction_of_cells(field, chosen, 0, points)
    spread = np.linalg.inv(bernstein.basis(points, problem.stress_degree)) @ values
    return spread, np.zeros((len(chosen), dimension, dimension))


def _traction_of_cells(field: StressField, chosen: Array, side: int, points: Array) -> Array:
    problem, simplices, faces = field.problem, field.problem.simplices, field.problem.faces
    degree, dimension, vertices = problem.stress_degree, simplices.dimension, faces.vertices[chosen]
    stress = problem.state.tensors(field.coefficients[faces.trace(chosen, side, degree)])
    internal = np.einsum("faij,fj->fai", stress[..., :dimension, :dimension], faces.normal[chosen])
    applied = points @ np.tensordot([1, field.factor], problem.loads.traction[:, chosen, side], axes=1)
    cells, weight = faces.cells[chosen, side], simplices.weight[vertices] @ points.T
    if simplices.radius is None:
        width = simplices.thickness[cells, None] * weight ** (degree - 1)
    else:
        width = simplices.width_at(cells, vertices, points) * weight ** (degree - 2)
    return (1 - 2 * side) * bernstein.basis(points, degree) @ internal - width[..., None] * applied


def strain_rate(mechanism: Mechanism, cells: Array, points: Array) -> Array:
    """(cells, points, 3, 3): the strain rate, times r^2 in axisymmetry, at barycentric points."""
    problem, simplices = mechanism.problem, mechanism.problem.simplices
    dimension, velocity = simplices.dimension, mechanism.cells[cells]
    along = np.einsum("pva,cai->cpiv", _derivatives(points, problem.velocity_degree), velocity, optimize=True)
    gradient = np.zeros((len(cells), len(points), 3, 3))
    gradient[..., :dimension, :dimension] = along @ simplices.gradients[cells, None]
    if simplices.radius is not None:
        flux = bernstein.basis(points, problem.velocity_degree) @ velocity
        gradient *= simplices.velocity_factor(simplices.cells[cells], points)[..., None, None]
        gradient[..., :2, 0] -= flux
        gradient[..., 2, 2] = flux[..., 0]
    return (gradient + gradient.swapaxes(-1, -2)) / 2


def trace(mechanism: Mechanism, chosen: Array, side: int) -> Array:
    """(faces, coefficients, dimension): the velocity of the cell on one side of these faces."""
    return mechanism.cells[mechanism.problem.faces.trace(chosen, side, mechanism.problem.velocity_degree)]


def jump(mechanism: Mechanism, chosen: Array) -> Array:
    """The same for [u], from the cell behind each face's normal to the cell ahead."""
    return trace(mechanism, chosen, 1) - trace(mechanism, chosen, 0)
