"""Derivatives and traces of a plate's fields, taken on their coefficients."""

from __future__ import annotations

import numpy as np

from lamodel import bernstein
from lamodel.arrays import Array
from lamodel.families.plate.discrete.problem import PlateProblem

TENSOR = [[0, 2], [2, 1]]
"""Indexes the components xx, yy and xy as a matrix."""


def gradient(problem: PlateProblem, values: Array, degree: int) -> Array:
    """(cells, lower coefficients, ..., 2) from polynomials (cells, coefficients, ...)."""
    toward = values[:, bernstein.raised(3, degree - 1)]
    steps = toward[:, :, 1:] - toward[:, :, :1]
    return np.asarray(degree * np.einsum("cbk...,ckd->cb...d", steps, problem.grid.gradients[:, 1:]))


def on_sides(problem: PlateProblem, values: Array, degree: int) -> Array:
    """(sides, degree + 1, ...) the coefficients along each side, from the start of its edge."""
    return values[problem.sides.cell[:, None], bernstein.trace(problem.sides.corners, degree)]


def summed(values: Array, index: Array, count: int) -> Array:
    """(count, ...) the sum of the values (n, ...) that have each index."""
    total = np.zeros((count, *values.shape[index.ndim :]))
    np.add.at(total, index, values)
    return total


def slenderness(problem: PlateProblem) -> Array:
    """(cells,) the area over the square of the least height, by which derivatives magnify rounding."""
    return np.asarray(problem.grid.area * (problem.grid.gradients**2).sum(axis=2).max(axis=1))
