"""The linear operators of the two programmes, on Bernstein coefficients. The certificate has its own.

`stress` holds the columns (cells, coefficients, components) of s = w sigma, with w the width, each over its
cell's greatest width. An operator on it gives a term: those columns, and their coefficients in some rows.
"""

from __future__ import annotations

import numpy as np

from lamodel import bernstein
from lamodel.arrays import Array
from lamodel.cones import ZERO
from lamodel.families.solid.discrete.problem import SolidProblem
from lamodel.program.builder import LOAD_FACTOR, ProgramBuilder, Term


def balance(
    builder: ProgramBuilder, problem: SolidProblem, name: str, terms: list[Term], load: Array
) -> None:
    """Add the rows: sum of the terms + load[0] + lambda load[1] = 0."""
    permanent, variable = np.array([1, problem.unit]) / problem.scale
    builder.add_rows(name, ZERO, [*terms, (LOAD_FACTOR, variable * load[1][..., None])], permanent * load[0])


def anchor_units(problem: SolidProblem) -> Array:
    """(anchors, 3) the force or the couple, in the model's units, that a unit of each variable stands for."""
    return problem.scale * problem.mesh.outline.size ** np.array([1, 1, 2]) * problem.anchors.passes


def _basis(problem: SolidProblem) -> Array:
    """(components, dimension, dimension): the tensor of each component of stress."""
    return problem.state.basis[:, : problem.mesh.dimension, : problem.mesh.dimension]


def divergence(problem: SolidProblem, stress: Array) -> tuple[Array, Array]:
    """h div s, by cell, coefficient and direction. The cell's height h makes its rows of order one."""
    simplices, degree = problem.simplices, problem.stress_degree
    columns = stress[:, bernstein.raised(simplices.corners, degree - 1)]
    terms = np.einsum("cij,kmj->cmik", simplices.gradients * simplices.height[:, None, None], _basis(problem))
    terms = terms.reshape(len(stress), 1, simplices.dimension, -1) * degree
    return columns.reshape(*columns.shape[:2], 1, -1), terms


def radial_divergence(problem: SolidProblem, stress: Array, radius: Array) -> tuple[Array, Array]:
    """h (r (div s)_r - s_hoop) over the width, by cell and coefficient. `radius` is r over the width."""
    simplices, degree = problem.simplices, problem.stress_degree
    derivative = bernstein.derivative(simplices.gradients * simplices.height[:, None, None], degree)
    terms = np.einsum("cabj,kj->cabk", derivative, _basis(problem)[:, 0])
    terms = bernstein.times_linear(terms, radius, degree - 1)
    own, hoop = np.arange(terms.shape[1]), problem.state.components.index("zz")
    terms[:, own, own, hoop] -= (simplices.height / simplices.width)[:, None]
    return stress.reshape(len(terms), 1, -1), terms.reshape(*terms.shape[:2], -1)


def normal_traction(problem: SolidProblem, normals: Array) -> Array:
    """(faces, dimension, components): sigma n, for a unit of each component of sigma."""
    return _contracted(normals, problem)


def traction(problem: SolidProblem, stress: Array, chosen: Array, side: int) -> Term:
    """s n on one side of these faces, with n out of that side, over the width of the first side."""
    faces, width = problem.faces, problem.simplices.width[problem.faces.cells[chosen]]
    outward = faces.normal[chosen] * ((1 - 2 * side) * width[:, side] / width[:, 0])[:, None]
    columns = stress[faces.trace(chosen, side, problem.stress_degree)]
    return columns[:, :, None], normal_traction(problem, outward)[:, None]


def strain_rate(problem: SolidProblem, cells: Array) -> Array:
    """sym grad u, or r^2 times it in axisymmetry, contracted with each component of stress.

    The axes are the cell, the coefficient of the rate, that of the velocity, its direction and the component.
    """
    simplices, degree = problem.simplices, problem.velocity_degree
    gradient = bernstein.derivative(simplices.gradients[cells], degree)
    if simplices.radius is None:
        return _contracted(gradient, problem)
    # The polynomial is r u. Then r^2 grad u = r grad (r u) - (r u) grad r, and the hoop rate is r u_r.
    identity = np.eye(gradient.shape[2])
    gradient = bernstein.times_linear(gradient, simplices.radius[simplices.cells[cells]], degree - 1)
    gradient[..., 0] -= identity
    rate = _contracted(gradient, problem)
    rate[..., 0, problem.state.components.index("zz")] = identity
    return rate


def _contracted(vectors: Array, problem: SolidProblem) -> Array:
    """(..., dimension, components): each component's tensor of stress, times vectors (..., dimension)."""
    return np.tensordot(vectors, _basis(problem).T, axes=1)


def jump(behind: Array, ahead: Array) -> Array:
    """[u] = u(ahead) - u(behind), as the pairs (faces, 2, coefficients) of the velocities that it parts."""
    return np.stack([behind, ahead], axis=1)
