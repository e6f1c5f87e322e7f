"""Polynomials on simplices in the Bernstein basis.

The basis functions are not negative and sum to one, so a polynomial lies in the convex hull of its
coefficients: a convex condition on the coefficients holds everywhere. A simplex may have corners at infinity.
Its polynomials are then homogeneous in the barycentric coordinates, and the constant 1 is the linear function
that is 1 at the finite corners and 0 at the others.
"""

from __future__ import annotations

import math
from functools import cache
from itertools import product

import numpy as np

from lamodel.arrays import Array


@cache
def indices(corners: int, degree: int) -> Array:
    """(coefficients, corners): the power of each barycentric coordinate, in falling lexical order."""
    powers = product(range(degree, -1, -1), repeat=corners)
    return np.array([alpha for alpha in powers if sum(alpha) == degree]).reshape(-1, corners)


def count(corners: int, degree: int) -> int:
    """The number of coefficients. Each basis function integrates to the simplex's measure over this."""
    return math.comb(degree + corners - 1, degree)


def position(alpha: Array, degree: int) -> Array:
    """The row of `indices` that holds each of the powers `alpha` (..., corners)."""
    digits = -((degree + 1) ** np.arange(alpha.shape[-1])[::-1])
    return np.searchsorted(indices(alpha.shape[-1], degree) @ digits, alpha @ digits)


@cache
def raised(corners: int, degree: int) -> Array:
    """(coefficients, corners): the coefficient of the next degree that has one more power at that corner."""
    return position(indices(corners, degree)[:, None] + np.eye(corners, dtype=int), degree + 1)


def basis(barycentric: Array, degree: int) -> Array:
    """(..., coefficients): the basis functions at points (..., corners)."""
    alpha = indices(barycentric.shape[-1], degree)
    weights = [math.factorial(degree) / math.prod(map(math.factorial, row)) for row in alpha.tolist()]
    return np.prod(barycentric[..., None, :] ** alpha, axis=-1) * weights


def lattice(corners: int, degree: int) -> Array:
    """(coefficients, corners): evenly spaced points whose values determine a polynomial of this degree."""
    return indices(corners, degree) / degree if degree else np.full((1, corners), 1 / corners)


def centroids(corners: int, degree: int) -> Array:
    """(coefficients, corners): the centre of mass of each basis function."""
    return (indices(corners, degree) + 1) / (degree + corners)


def times_linear(values: Array, linear: Array, degree: int) -> Array:
    """Polynomials (n, coefficients, ...) times linear functions given at corners (n, corners)."""
    corners = linear.shape[1]
    shares = (indices(corners, degree) + 1) / (degree + 1)
    result = np.zeros((len(values), count(corners, degree + 1), *values.shape[2:]))
    for i in range(corners):
        weights = np.outer(linear[:, i], shares[:, i])
        result[:, raised(corners, degree)[:, i]] += values * np.expand_dims(
            weights, (*range(2, values.ndim),)
        )
    return result


def elevate(values: Array, weights: Array, degree: int, target: int) -> Array:
    """Polynomials (n, coefficients, ...) at a higher degree. `weights` is 0 at a corner at infinity."""
    for current in range(degree, target):
        values = times_linear(values, weights, current)
    return values


def derivative(gradients: Array, degree: int) -> Array:
    """(n, lower coefficients, coefficients, dimension): the gradient, from those (n, corners, dimension) of
    the barycentric coordinates."""
    n, corners, dimension = gradients.shape
    rows = count(corners, degree - 1)
    result = np.zeros((n, rows, count(corners, degree), dimension))
    result[:, np.arange(rows)[:, None], raised(corners, degree - 1)] = degree * gradients[:, None]
    return result


def trace(on_face: Array, degree: int) -> Array:
    """(n, face coefficients): the cell's coefficients on the face of corners `on_face` (n, corners - 1)."""
    corners = on_face.shape[1] + 1
    return position(indices(corners - 1, degree) @ np.eye(corners, dtype=int)[on_face], degree)


@cache
def mass(corners: int, first: int, second: int) -> Array:
    """The mean over a simplex of each basis function of one degree times each of another."""
    points, weights = quadrature(corners, first + second)
    return (basis(points, first).T * weights) @ basis(points, second)


@cache
def quadrature(corners: int, degree: int) -> tuple[Array, Array]:
    """Inner points (n, corners) and positive weights that give the mean of a polynomial of this degree."""
    points, weights = np.ones((1, 1)), np.ones(1)
    for dimension in range(1, corners):
        nodes, shares = np.polynomial.legendre.leggauss((degree + dimension + 1) // 2)
        t = (nodes + 1) / 2
        points = np.vstack([np.column_stack([points * s, np.full(len(points), 1 - s)]) for s in t])
        weights = np.outer(shares / 2 * dimension * t ** (dimension - 1), weights).ravel()
    return points, weights


def reciprocal_means(linear: Array, degree: int) -> Array:
    """(n, coefficients): the mean of each basis function over a linear function that is not negative.

    That of the powers alpha is a constant times the integral over t > 0 of
    prod (1 + t linear_i)^-(alpha_i + 1).
    In log t the integrand is analytic and decays, so the trapezoidal rule is exact to rounding.
    """
    corners, step, largest = linear.shape[1], 0.25, linear.max(axis=1, keepdims=True)
    powers = indices(corners, degree) + 1.0
    total = np.zeros((len(linear), len(powers)))
    for t in np.exp(np.arange(-36, 36, step)):
        total += t * np.exp(-np.log1p(t * linear / largest) @ powers.T)
    total *= step * (degree + corners - 1) / (largest * len(powers))
    return np.where((linear > 0) @ powers.T > 1, total, np.inf)
