"""Power cones, e[0]^a e[1]^(1 - a) >= |e[2]|. They are not self-dual, so they have no Nesterov-Todd scaling.

With p = e[0]^a e[1]^(1 - a), the barrier is f = -log(p^2 - e[2]^2) - (1 - a) log e[0] - a log e[1]. The
scaling starts from mu times its Hessian, and takes two secant updates: one maps s to z, and the other maps
the *shadow* of z, where the barrier's slope is -z, to the shadow of s, which is minus the slope at s.
"""

from __future__ import annotations

import numpy as np

from lamodel.arrays import Array

BACKTRACK = 0.97
"""A step that leaves the cone is shortened by this factor, again and again."""

ON_PATH = 1e-6
"""Nearer than this to the central path, the second update is lost in rounding, and not needed."""


def _times(matrices: Array, vectors: Array) -> Array:
    return np.einsum("kij,kj->ki", matrices, vectors)


def _secant(matrices: Array, step: Array, image: Array) -> Array:
    """Broyden, Fletcher, Goldfarb and Shanno's update, after which each matrix takes `step` to `image`."""
    for vector, sign in ((_times(matrices, step), -1), (image, 1)):
        matrices = matrices + sign * np.einsum("ki,kj,k->kij", vector, vector, 1 / np.vecdot(vector, step))
    return matrices


class Power:
    degree = 3

    def __init__(self, exponent: float) -> None:
        self._exponents = np.array([exponent, 1 - exponent])

    def start(self, offset: Array) -> tuple[Array, Array]:
        centre = np.append(np.sqrt(1 + self._exponents), 0)
        size = np.maximum(np.abs(offset).max(axis=1, keepdims=True), 1)
        return centre * size, centre / size

    def _mean(self, entries: Array) -> Array:
        return np.prod(entries[:, :2] ** self._exponents, axis=1)

    def _root(self, s: Array) -> Array:
        """K (cones, 5, 3), where K' K is the barrier's Hessian. `s` may be complex."""
        mean, (a, b), root = self._mean(s), self._exponents, np.zeros((len(s), 5, 3), dtype=s.dtype)
        for row, sign in enumerate((1, -1)):
            root[:, row, :2], root[:, row, 2] = mean[:, None] * self._exponents / s[:, :2], sign
            root[:, row] /= (mean + sign * s[:, 2])[:, None]
        bend = mean * np.sqrt(2 * a * b / ((mean - s[:, 2]) * (mean + s[:, 2])))
        root[:, 2, :2] = bend[:, None] * (1, -1) / s[:, :2]
        root[:, (3, 4), (0, 1)] = np.sqrt([b, a]) / s[:, :2]
        return root

    def _shadow(self, z: Array) -> Array:
        """Newton's method finds v = (p^2 - e[2]^2) / e[2]^2 there, from which the point follows."""
        a, v = self._exponents, np.zeros((len(z), 1))
        mean, slopes = self._mean(z / np.append(a, 1)), (1 + a) / (2 * a)
        margin = 2 * np.log(mean / np.maximum(np.abs(z[:, 2]), 1e-9 * mean))
        for _ in range(40):
            error = margin + np.log1p(v[:, 0]) - 2 * np.log1p(slopes * v) @ a
            v -= (error / (1 / (1 + v[:, 0]) - 2 * slopes / (1 + slopes * v) @ a))[:, None]
            if not (np.abs(error) > 1e-12 * margin).any():
                break
        shadow = np.column_stack([(2 * a / v + 1 + a) / z[:, :2], z[:, 2]])
        shadow[:, 2] *= -(self._mean(shadow) ** 2) * v[:, 0] / (1 + v[:, 0]) / 2
        return shadow

    def scale(self, s: Array, z: Array, scaling: Array, point: Array) -> None:
        self._s, self._z = s, z
        try:  # in the coordinates in which the Hessian is the identity, and s is its own shadow
            triangle = np.asarray(np.linalg.qr(self._root(s), mode="r"))
            inverse, mu = np.linalg.inv(triangle), np.vecdot(s, z)[:, None] / 3
            own, dual = _times(triangle, s), _times(inverse.mT, z)
            metric = _secant(mu[..., None] * np.eye(3), own, dual)
            ds, dz = own - mu * _times(triangle, self._shadow(z)), dual - mu * own
            off = np.vecdot(ds, dz) > ON_PATH * mu[:, 0]
            metric[off] = _secant(metric[off], ds[off], dz[off])
            self._lower = np.linalg.cholesky(metric)
            self._unscale = inverse @ np.linalg.inv(self._lower.mT)
        except np.linalg.LinAlgError:
            self._lower = self._unscale = triangle = np.full_like(scaling, np.nan)
        scaling[:] = self._scaling = self._lower.mT @ triangle
        point[:] = _times(scaling, s)

    def correct(self, point: Array, ds: Array, dz: Array, mu: float, target: Array) -> None:
        """The second-order term is half the barrier's third derivative, which a complex step gives."""
        metric = self._lower.mT @ self._lower  # its inverse is the Hessian, in scaled coordinates
        root = self._root(self._s + 1e-30j * _times(self._unscale, ds)) @ self._unscale
        third = _times(root.mT, _times(root, _times(metric, dz))).imag / 1e-30
        target[:] = mu * np.linalg.solve(metric, point[..., None])[..., 0] - point + third / 2

    def centre(self, point: Array, ds: Array, dz: Array, low: float, high: float, target: Array) -> None:
        """There is no product whose eigenvalues could be moved."""

    def step(self, point: Array, direction: Array, dual: bool, most: float) -> float:
        start = self._z if dual else self._s
        change = _times(self._scaling.mT if dual else self._unscale, direction)
        stretch = np.append(1 / self._exponents, 1) if dual else 1.0
        while most > 1e-9:
            trial = (start + most * change) * stretch
            outside = ~(self._mean(np.maximum(trial, 0)) > np.abs(trial[:, 2]))
            if not outside.any():
                break
            start, change, most = start[outside], change[outside], most * BACKTRACK
        return most
