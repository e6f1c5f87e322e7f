"""What both programmes of a plate are built from."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from lamodel import bernstein
from lamodel.arrays import Array
from lamodel.cones import ZERO
from lamodel.families.plate.discrete.problem import PlateProblem
from lamodel.program.builder import LOAD_FACTOR, Entries, ProgramBuilder


def between(a: Array, b: Array) -> Array:
    """(..., 3) what multiplies xx, yy and xy in the product a . M b, for vectors (..., 2)."""
    mixed = a[..., 0] * b[..., 1] + a[..., 1] * b[..., 0]
    return np.stack([a[..., 0] * b[..., 0], a[..., 1] * b[..., 1], mixed], axis=-1)


def second_derivatives(gradients: Array, degree: int) -> Array:
    """(cells, lower coefficients, coefficients, 3): d2/dx2, d2/dy2 and twice d2/dxdy of the basis."""
    outer, inner = bernstein.derivative(gradients, degree - 1), bernstein.derivative(gradients, degree)
    (ox, oy), (ix, iy) = np.moveaxis(outer, -1, 0), np.moveaxis(inner, -1, 0)
    return np.stack([ox @ ix, oy @ iy, 2 * ox @ iy], axis=-1)


def add_moments(builder: ProgramBuilder, problem: PlateProblem, degree: int) -> Array:
    """Columns (cells, coefficients, 3) of moments that lie in their sections; -1 in a cell that is held."""
    count = bernstein.count(3, degree)
    columns = np.full((len(problem.mesh), count, 3), -1)
    columns[problem.cells] = builder.add_variables("moment", problem.cells, count, 3)
    for body, section, chosen in problem.sections(problem.cells):
        cells = problem.cells[chosen]
        sites = np.tile([1 / problem.scale, 0, 0, 0], (len(cells) * count, 1))
        own = columns[cells].reshape(-1, 3)
        builder.add_domain(f"section_{body}", section.domain(), own, cells.repeat(count), sites)
    return columns


def add_balance(
    builder: ProgramBuilder, problem: PlateProblem, name: str, entries: Entries, loads: Array, kept: Array
) -> Array:
    """Add the rows `entries @ moments = loads[0] + factor * loads[1]` that a mask keeps.

    Each is divided by its greatest coefficient. It returns those divisors.
    """
    matrix = entries.take((len(kept), builder.size))[np.flatnonzero(kept)]
    sizes = abs(matrix).max(axis=1).toarray().ravel() if kept.any() else np.empty(0)
    permanent, variable = loads[:, kept] / (problem.scale * sizes)
    column = np.arange(len(sizes)), np.full(len(sizes), LOAD_FACTOR)
    applied = sparse.csr_array((problem.unit * variable, column), shape=matrix.shape)
    builder.add_matrix(name, ZERO, sparse.diags_array(1 / sizes) @ matrix - applied, -permanent)
    return np.asarray(sizes)
