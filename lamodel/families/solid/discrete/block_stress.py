"""A stress field inside rigid bodies, for those who ask. No bound rests on it.

A rigid body has no stress of its own: any field that balances its loads and its contacts will do. This is the
least such field, in the mean square. Where the mesh holds none, as at a hinge, it is the nearest.
"""

from __future__ import annotations

import numpy as np
from scipy import sparse

from lamodel import bernstein
from lamodel.arrays import Array
from lamodel.families.solid.discrete.anchors import IN_PLANE
from lamodel.families.solid.discrete.blocks import hinge_tractions
from lamodel.families.solid.discrete.faces import BONDED, GROUND
from lamodel.families.solid.discrete.problem import SolidProblem
from lamodel.families.solid.discrete.rigid import rigid_modes

REGULARISATION, REFINEMENTS = 1e-9, 4

ANCHOR_CELLS = 6
"""No stress field holds a force at a point, so that of a member's end is spread over this many cells."""

Equations = tuple[sparse.csr_array, Array]
"""A matrix that takes the coefficients of all cells, and what it is to give."""


def with_block_stresses(
    problem: SolidProblem, factor: float, coefficients: Array, contacts: Array, anchor_loads: Array
) -> Array:
    """The coefficients of a `StressField`, with those of the rigid cells filled in."""
    from scipy.sparse.linalg import splu

    simplices, count = problem.simplices, coefficients[0].size
    cells = np.flatnonzero(problem.blocks.rigid[: simplices.finite])
    parts = _equilibrium(problem, factor, cells, anchor_loads), _tractions(problem, factor, contacts)
    matrix = sparse.vstack([matrix for matrix, _ in parts], format="csc")
    wanted = np.concatenate([values for _, values in parts]) - matrix @ coefficients.ravel()
    freedom = ((simplices.width / simplices.volume)[cells] ** 0.5).repeat(count)
    # On the axis the radius times the stress is zero.
    freedom *= ~simplices.on_axis(simplices.cells[cells], problem.stress_degree).repeat(coefficients.shape[2])
    matrix = matrix[:, (cells[:, None] * count + np.arange(count)).ravel()] @ sparse.diags_array(freedom)
    norms = np.sqrt(matrix.power(2).sum(axis=1))
    norms[norms < 1e-12 * norms.max()] = np.inf
    matrix, wanted = sparse.diags_array(1 / norms) @ matrix, wanted / norms
    normal = sparse.csc_array(matrix @ matrix.T + REGULARISATION * sparse.eye_array(len(wanted)))
    factors = splu(normal, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
    found = np.zeros(len(freedom))
    for _ in range(REFINEMENTS):
        found += matrix.T @ factors.solve(wanted - matrix @ found)
    filled = coefficients.copy()
    filled[cells] = (found * freedom).reshape(filled[cells].shape)
    return filled


def _matrix(problem: SolidProblem, cells: Array, terms: Array) -> sparse.csr_array:
    """From terms (n, points, dimension, coefficients, components), each on one of these cells."""
    count = terms.shape[3] * terms.shape[4]
    values = terms.reshape(-1, count)
    columns = (cells[:, None] * count + np.arange(count)).repeat(terms.shape[1] * terms.shape[2], axis=0)
    shape = len(values), len(problem.simplices.cells) * count
    return sparse.csr_array((values.ravel(), columns.ravel(), np.arange(0, values.size + 1, count)), shape)


def _anchor_forces(problem: SolidProblem, anchor_loads: Array) -> Array:
    """(simplices, dimension) body forces, in a few cells round each member's end, that stand for its pull."""
    simplices, anchors, blocks = problem.simplices, problem.anchors, problem.blocks
    found = np.zeros((len(simplices.cells), simplices.dimension))
    for index in np.flatnonzero(anchors.faces < 0):
        cell = anchors.cells[index]
        alike = (blocks.of_cell[:-1] == blocks.of_cell[cell]) & (simplices.body == simplices.body[cell])
        cells = np.flatnonzero(alike[: simplices.finite])
        arms = simplices.points[simplices.cells[cells]].mean(axis=1) - anchors.points[index]
        near = np.argsort(np.linalg.norm(arms, axis=1))[:ANCHOR_CELLS]
        modes = rigid_modes(arms[near])[..., IN_PLANE]
        inertia = np.einsum("c,cik,cil->kl", simplices.volume[cells[near]], modes, modes)
        found[cells[near]] -= modes @ np.linalg.lstsq(inertia, anchor_loads[index] * anchors.passes[index])[0]
    return found


def _equilibrium(problem: SolidProblem, factor: float, cells: Array, anchor_loads: Array) -> Equations:
    """div s + w b = 0; in axisymmetry it is multiplied by the radius, and has the hoop stress."""
    simplices, degree, dimension = problem.simplices, problem.stress_degree, problem.mesh.dimension
    points = bernstein.lattice(simplices.corners, degree - (simplices.radius is None))
    slopes = bernstein.derivative(simplices.gradients[cells], degree)
    basis = problem.state.basis[:, :dimension, :dimension]
    terms = np.einsum("pl,claj,kij->cpiak", bernstein.basis(points, degree - 1), slopes, basis, optimize=True)
    radius = simplices.velocity_factor(simplices.cells[cells], points)
    terms *= radius[..., None, None, None]
    if simplices.radius is not None:
        terms[:, :, 0, :, problem.state.components.index("zz")] -= bernstein.basis(points, degree)
    force = np.tensordot([1, factor], problem.loads.body[:, cells], axes=1)
    force += _anchor_forces(problem, anchor_loads)[cells]
    width = radius * simplices.width_at(cells, simplices.cells[cells], points)
    return _matrix(problem, cells, terms), -(width[..., None] * force[:, None]).ravel()


def _tractions(problem: SolidProblem, factor: float, contacts: Array) -> Equations:
    """s n - w t sums to zero over a face, unless a hard contact sets it or a support takes it."""
    simplices, faces, blocks = problem.simplices, problem.faces, problem.blocks
    degree, dimension = problem.stress_degree, simplices.dimension
    points = bernstein.lattice(dimension, degree)
    shapes = np.hstack([bernstein.basis(points, degree), hinge_tractions(points)])
    taken = np.zeros((len(faces), len(points), dimension))
    contacts = contacts.copy()
    contacts[faces.member[blocks.hard] >= 0, -dimension:] = 0  # a member takes no force at a corner
    taken[blocks.hard] = shapes @ contacts
    held = (faces.support == GROUND) & (faces.law == BONDED)
    used = faces.finite & blocks.rigid_sides.any(axis=1) & ~held
    joined = faces.inner & ((faces.law == BONDED) | blocks.yielding_sides.any(axis=1))

    def side_of(mask: Array, side: int) -> Equations:
        chosen = np.flatnonzero(mask)
        cells, sign = faces.cells[chosen, side], 1 - 2 * side
        values = bernstein.basis(points @ np.eye(simplices.corners)[faces.corners[chosen, side]], degree)
        across = np.einsum(
            "kij,fj->fik", problem.state.basis[:, :dimension, :dimension], faces.normal[chosen]
        )
        applied = points @ np.tensordot([1, factor], problem.loads.traction[:, chosen, side], axes=1)
        applied *= simplices.width_at(cells, faces.vertices[chosen], points)[..., None]
        terms = sign * values[:, :, None, :, None] * across[:, None, :, None]
        return _matrix(problem, cells, terms), (applied + sign * taken[chosen]).ravel()

    first, second = side_of(used & joined, 0), side_of(used & joined, 1)
    parts = [(first[0] + second[0], first[1] + second[1])]
    parts += [side_of(used & ~joined, 0), side_of(used & ~joined & faces.inner, 1)]
    return sparse.vstack([matrix for matrix, _ in parts], format="csr"), np.concatenate([v for _, v in parts])
