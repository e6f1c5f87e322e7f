"""Semidefinite cones. Scaled by Nesterov and Todd's rule, the point is a diagonal matrix.

A matrix is packed as its upper triangle by columns, with the entries off the diagonal times the root of two.
"""

from __future__ import annotations

import numpy as np

from lamodel.arrays import Array
from lamodel.decomposition.schur.compiled import kernel

ROOT_TWO = 2**0.5

BACKTRACK = 0.99
"""A step that leaves the cone is shortened by this factor, again and again."""


@kernel
def _unpack(packed: Array, matrix: Array) -> None:
    entry = 0
    for j in range(len(matrix)):
        for i in range(j + 1):
            matrix[i, j] = matrix[j, i] = packed[entry] * (1.0 if i == j else 1 / ROOT_TWO)
            entry += 1


@kernel
def _cholesky(matrix: Array) -> bool:
    """Overwrite the matrix by its lower factor, and say whether it is positive definite."""
    for j in range(len(matrix)):
        for i in range(j, len(matrix)):
            rest = matrix[i, j]
            for m in range(j):
                rest -= matrix[i, m] * matrix[j, m]
            matrix[j, i] = 0
            matrix[i, j] = np.sqrt(rest) if i == j else rest / matrix[j, j]
    return matrix[-1, -1] > 0


@kernel
def _orthogonalise(rows: Array, follower: Array, accuracy: float) -> None:
    """Jacobi's rotations, until the rows are at right angles. The rows of `follower` turn with them."""
    side = len(rows)
    for _ in range(30):
        turned = False
        for a in range(side):
            for b in range(a):
                first = second = product = 0.0
                for m in range(side):
                    first += rows[a, m] * rows[a, m]
                    second += rows[b, m] * rows[b, m]
                    product += rows[a, m] * rows[b, m]
                if product * product > accuracy * first * second:
                    turned, half = True, (second - first) / 2
                    root = np.sqrt(half * half + product * product)
                    tangent = product / (half + root if half >= 0 else half - root)
                    cosine = 1 / np.sqrt(1 + tangent * tangent)
                    for m in range(side):
                        u, v = cosine * rows[a, m], cosine * rows[b, m]
                        rows[a, m], rows[b, m] = u - tangent * v, v + tangent * u
                        u, v = cosine * follower[a, m], cosine * follower[b, m]
                        follower[a, m], follower[b, m] = u - tangent * v, v + tangent * u
        if not turned:
            return


@kernel
def _scale(s: Array, z: Array, scaling: Array, point: Array, work: Array) -> None:
    """With S = P P', Z = Q Q' and Q' P = U D W', the scaling takes X to R X R', where R = D^-1/2 U' Q'."""
    p, q, product, r = work[0], work[1], work[2], work[3]
    side = len(p)
    for k in range(len(s)):
        _unpack(s[k], p)
        _unpack(z[k], q)
        _cholesky(p)
        _cholesky(q)
        for i in range(side):
            for j in range(side):
                r[i, j], total = q[j, i], 0.0
                for m in range(side):
                    total += q[m, i] * p[m, j]
                product[i, j] = total
        _orthogonalise(product, r, 1e-24)
        row = 0
        for j in range(side):
            square = 0.0
            for m in range(side):
                square += product[j, m] * product[j, m]
            value = np.sqrt(square)
            inverse_root = 1 / np.sqrt(value)
            for m in range(side):
                r[j, m] *= inverse_root
            for i in range(j + 1):
                point[k, row], column = value if i == j else 0.0, 0
                weight = 1 / ROOT_TWO if i == j else 1.0
                for b in range(side):
                    for a in range(b + 1):
                        both = r[i, a] * r[j, b] + r[i, b] * r[j, a]
                        scaling[k, row, column] = both * weight * (1 / ROOT_TWO if a == b else 1.0)
                        column += 1
                row += 1


@kernel
def _multiply(first: Array, second: Array, product: Array) -> None:
    """The Jordan product X o Y = (X Y + Y X) / 2."""
    for j in range(len(first)):
        for i in range(j + 1):
            total = 0.0
            for m in range(len(first)):
                total += first[i, m] * second[m, j] + second[i, m] * first[m, j]
            product[i, j] = product[j, i] = total / 2


@kernel
def _add_quotient(matrix: Array, point: Array, target: Array) -> None:
    """Add the X with point o X = matrix, packed."""
    entry = 0
    for j in range(len(matrix)):
        for i in range(j + 1):
            mean = (point[i * (i + 3) // 2] + point[j * (j + 3) // 2]) / 2
            target[entry] += matrix[i, j] * (1.0 if i == j else ROOT_TWO) / mean
            entry += 1


@kernel
def _correct(point: Array, ds: Array, dz: Array, mu: float, target: Array, work: Array) -> None:
    """Solve point o (point + target) = mu I - ds o dz."""
    first, second, product = work[0], work[1], work[2]
    for k in range(len(point)):
        _unpack(ds[k], first)
        _unpack(dz[k], second)
        _multiply(first, second, product)
        for i in range(len(product)):
            for j in range(len(product)):
                product[i, j] = (mu if i == j else 0.0) - product[i, j]
        for entry in range(point.shape[1]):
            target[k, entry] = -point[k, entry]
        _add_quotient(product, point[k], target[k])


@kernel
def _centre(point: Array, ds: Array, dz: Array, low: float, high: float, target: Array, work: Array) -> None:
    first, second, product, vectors = work[0], work[1], work[2], work[3]
    side = len(first)
    for k in range(len(point)):
        _unpack(ds[k], first)
        _unpack(dz[k], second)
        for i in range(side):
            first[i, i] += point[k, i * (i + 3) // 2]
            second[i, i] += point[k, i * (i + 3) // 2]
        _multiply(first, second, product)
        shift = 0.0  # which makes the product definite, so that its singular values are its eigenvalues
        for i in range(side):
            for j in range(side):
                shift += abs(product[i, j])
                vectors[i, j], first[i, j] = 1.0 if i == j else 0.0, 0.0
        for i in range(side):
            product[i, i] += shift
        _orthogonalise(product, vectors, 1e-6)
        for m in range(side):
            value = -shift
            for j in range(side):
                value += product[m, j] * vectors[m, j]
            change = max(min(max(value, low), high) - value, -high)
            for i in range(side):
                for j in range(side):
                    first[i, j] += change * vectors[m, i] * vectors[m, j]
        _add_quotient(first, point[k], target[k])


@kernel
def _step(point: Array, direction: Array, most: float, work: Array) -> float:
    trial = work[0]
    for k in range(len(point)):
        while most > 1e-9:
            _unpack(direction[k], trial)
            for i in range(len(trial)):
                trial[i, i] += point[k, i * (i + 3) // 2] / most
            if _cholesky(trial):
                break
            most *= BACKTRACK
    return most


class Semidefinite:
    """Symmetric matrices with no negative eigenvalue."""

    def __init__(self, side: int) -> None:
        self.degree = side
        self._work = np.empty((4, side, side))

    def start(self, offset: Array) -> tuple[Array, Array]:
        identity = np.equal(*np.tril_indices(self.degree))
        size = np.maximum(np.abs(offset).max(axis=1, keepdims=True), 1)
        return identity * size, identity / size

    def scale(self, s: Array, z: Array, scaling: Array, point: Array) -> None:
        _scale(s, z, scaling, point, self._work)

    def correct(self, point: Array, ds: Array, dz: Array, mu: float, target: Array) -> None:
        _correct(point, ds, dz, mu, target, self._work)

    def centre(self, point: Array, ds: Array, dz: Array, low: float, high: float, target: Array) -> None:
        _centre(point, ds, dz, low, high, target, self._work)

    def step(self, point: Array, direction: Array, dual: bool, most: float) -> float:
        return _step(point, direction, most, self._work)
