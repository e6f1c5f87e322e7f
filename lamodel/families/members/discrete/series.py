"""Bernstein polynomials on one cell of a member, in the fraction of its length."""

from __future__ import annotations

from functools import cache

import numpy as np

from lamodel import bernstein
from lamodel.arrays import Array

ENDS = np.array([0.0, 1.0])


def basis(fractions: Array, degree: int) -> Array:
    """(..., degree + 1): the basis functions, from the start of the cell to its end."""
    return bernstein.basis(np.stack([1 - fractions, fractions], axis=-1), degree)


def slopes(fractions: Array, degree: int) -> Array:
    """(..., degree + 1): the derivatives of the basis functions."""
    return degree * basis(fractions, degree - 1) @ np.diff(np.eye(degree + 1), axis=0)


@cache
def nodes(degree: int) -> Array:
    """Chebyshev's points with both ends, at which interpolation is well conditioned."""
    return (1 - np.cos(np.linspace(0, np.pi, degree + 1))) / 2


@cache
def fit(degree: int) -> Array:
    """The matrix that takes values at the nodes to coefficients."""
    matrix = np.linalg.inv(basis(nodes(degree), degree))
    matrix[[0, -1]] = np.eye(degree + 1)[[0, -1]]
    return matrix


@cache
def integral(degree: int) -> Array:
    """The matrix that takes values at the nodes to integrals from the start to each node."""
    return basis(nodes(degree), degree + 1) @ np.tri(degree + 2, degree + 1, -1) @ fit(degree) / (degree + 1)


@cache
def recast(degree: int, target: int) -> Array:
    """The matrix that takes coefficients to those of another degree, which must hold the polynomial."""
    if target == degree:
        return np.eye(degree + 1)
    if target == 0:
        return np.full((1, degree + 1), 1 / (degree + 1))
    return fit(target) @ basis(nodes(target), degree)


def gauss(degree: int) -> tuple[Array, Array]:
    """Inner fractions, and weights that give the mean of a product of two polynomials of this degree."""
    points, weights = bernstein.quadrature(2, 2 * degree + 1)
    return points[:, 0], weights


def summits(samples: Array) -> tuple[Array, Array, Array]:
    """The top of the parabola through the greatest of even samples (cells, n, ...) and its neighbours.

    It returns the fraction, the height, and whether there is a top. If not, they are those of the sample.
    """
    best = np.clip(samples.argmax(axis=1), 1, samples.shape[1] - 2)
    before, middle, after = (np.take_along_axis(samples, best[:, None] + k, 1)[:, 0] for k in (-1, 0, 1))
    bend = 2 * middle - before - after
    shift = np.divide(after - before, 2 * bend, out=np.zeros(bend.shape), where=bend > 0)
    return (best + shift) / (samples.shape[1] - 1), middle + shift * (after - before) / 4, bend > 0
