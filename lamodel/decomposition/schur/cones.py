"""What the method needs of a cone, and the second-order cones, of which a half-line is the least.

A scaling is a matrix V with V s = V^-T z, the *scaled point*. Linearised about it, complementarity is

    V ds + V^-T dz = target

and the predictor's target is minus the scaled point. Every direction here is a scaled one.
"""

from __future__ import annotations

from typing import Protocol

import numpy as np

from lamodel.arrays import Array
from lamodel.decomposition.schur.compiled import kernel


class Cones(Protocol):
    """Cones of one kind and size. Vectors have the shape (cones, size)."""

    degree: int
    """Of one cone's barrier."""

    def start(self, offset: Array) -> tuple[Array, Array]:
        """A pair s, z on the central path at mu = 1, with s near the offset."""

    def scale(self, s: Array, z: Array, scaling: Array, point: Array) -> None:
        """Fill in the scalings (cones, size, size) and the scaled point: NaN if s or z is not inside."""

    def correct(self, point: Array, ds: Array, dz: Array, mu: float, target: Array) -> None:
        """Fill in the target that leads to the path at `mu`, less the second-order term of `ds` and `dz`."""

    def centre(self, point: Array, ds: Array, dz: Array, low: float, high: float, target: Array) -> None:
        """Add to the target what brings the products after the steps `ds` and `dz` between two limits."""

    def step(self, point: Array, direction: Array, dual: bool, most: float) -> float:
        """The longest step, up to `most`, that keeps s, or z if `dual`, inside."""


@kernel
def _scale(s: Array, z: Array, scaling: Array, point: Array) -> None:
    """Nesterov and Todd's scaling: a hyperbolic rotation, times a number."""
    size = s.shape[1]
    for k in range(len(s)):
        s_tail = z_tail = product = 0.0
        for i in range(1, size):
            s_tail += s[k, i] * s[k, i]
            z_tail += z[k, i] * z[k, i]
            product += s[k, i] * z[k, i]
        s_tail, z_tail = np.sqrt(s_tail), np.sqrt(z_tail)
        s_norm = np.sqrt((s[k, 0] - s_tail) * (s[k, 0] + s_tail))
        z_norm = np.sqrt((z[k, 0] - z_tail) * (z[k, 0] + z_tail))
        over_s, over_z = 1 / s_norm, 1 / z_norm
        gamma = np.sqrt((1 + (s[k, 0] * z[k, 0] + product) * over_s * over_z) / 2)
        s_head, z_head, half = s[k, 0] * over_s, z[k, 0] * over_z, 0.5 / gamma
        factor = np.sqrt(z_norm * over_s)
        mean, head = factor * s_norm, (s_head + z_head) * half
        spread, bend = mean / (s_head + z_head + 2 * gamma), 1 / (factor * (1 + head))
        scaling[k, 0, 0], point[k, 0] = factor * head, mean * gamma
        for i in range(1, size):
            s_entry, z_entry = s[k, i] * over_s, z[k, i] * over_z
            scaling[k, 0, i] = scaling[k, i, 0] = factor * (z_entry - s_entry) * half
            point[k, i] = spread * ((gamma + z_head) * s_entry + (gamma + s_head) * z_entry)
            for j in range(1, i + 1):
                scaling[k, i, j] = scaling[k, j, i] = scaling[k, 0, i] * scaling[k, 0, j] * bend
            scaling[k, i, i] += factor


@kernel
def _correct(point: Array, ds: Array, dz: Array, mu: float, target: Array) -> None:
    """Solve point o (point + target) = mu e - ds o dz, where o is the cone's Jordan product."""
    size = point.shape[1]
    for k in range(len(point)):
        head, norm, along = mu - ds[k, 0] * dz[k, 0], point[k, 0] * point[k, 0], 0.0
        for i in range(1, size):
            head -= ds[k, i] * dz[k, i]
            target[k, i] = -(ds[k, 0] * dz[k, i] + dz[k, 0] * ds[k, i])
            norm -= point[k, i] * point[k, i]
            along += point[k, i] * target[k, i]
        head, inverse = (point[k, 0] * head - along) / norm, 1 / point[k, 0]
        target[k, 0] = head - point[k, 0]
        for i in range(1, size):
            target[k, i] = (target[k, i] - head * point[k, i]) * inverse - point[k, i]


@kernel
def _centre(point: Array, ds: Array, dz: Array, low: float, high: float, target: Array, tail: Array) -> None:
    size = point.shape[1]
    for k in range(len(point)):
        s_head, z_head = point[k, 0] + ds[k, 0], point[k, 0] + dz[k, 0]
        mean, radius, norm, along = s_head * z_head, 0.0, point[k, 0] * point[k, 0], 0.0
        for i in range(1, size):
            s, z = point[k, i] + ds[k, i], point[k, i] + dz[k, i]
            tail[i] = s_head * z + z_head * s
            mean, radius = mean + s * z, radius + tail[i] * tail[i]
            norm, along = norm - point[k, i] * point[k, i], along + point[k, i] * tail[i]
        radius = np.sqrt(radius)  # the product's eigenvalues are the mean, give or take this
        first = max(min(max(mean + radius, low), high) - mean - radius, -high)
        second = max(min(max(mean - radius, low), high) - mean + radius, -high)
        factor = (first - second) / (2 * radius) if radius > 0 else 0.0
        head = (point[k, 0] * (first + second) / 2 - factor * along) / norm
        target[k, 0] += head
        for i in range(1, size):
            target[k, i] += (factor * tail[i] - head * point[k, i]) / point[k, 0]


@kernel
def _step(point: Array, direction: Array, most: float) -> float:
    """Rotate the point onto the axis; the direction's least eigenvalue then limits the step."""
    size = point.shape[1]
    for k in range(len(point)):
        tail = 0.0
        for i in range(1, size):
            entry = point[k, i] + most * direction[k, i]
            tail += entry * entry
        head = point[k, 0] + most * direction[k, 0]
        if head > 0 and head * head > tail:
            continue
        square, product = point[k, 0] * point[k, 0], point[k, 0] * direction[k, 0]
        for i in range(1, size):
            square -= point[k, i] * point[k, i]
            product -= point[k, i] * direction[k, i]
        norm = np.sqrt(square)
        shift, tail = (product / norm + direction[k, 0]) / (point[k, 0] + norm), 0.0
        for i in range(1, size):
            entry = direction[k, i] - shift * point[k, i]
            tail += entry * entry
        fall = np.sqrt(tail) / norm - product / square
        if not fall * most <= 1:
            most = 1 / fall
    return most


class SecondOrder:
    """e[0] >= |e[1:]|."""

    degree = 1

    def start(self, offset: Array) -> tuple[Array, Array]:
        s, z = np.zeros_like(offset), np.zeros_like(offset)
        s[:, 0] = np.maximum(np.abs(offset).max(axis=1), 1)
        z[:, 0] = 1 / s[:, 0]
        return s, z

    def scale(self, s: Array, z: Array, scaling: Array, point: Array) -> None:
        _scale(s, z, scaling, point)

    def correct(self, point: Array, ds: Array, dz: Array, mu: float, target: Array) -> None:
        _correct(point, ds, dz, mu, target)

    def centre(self, point: Array, ds: Array, dz: Array, low: float, high: float, target: Array) -> None:
        _centre(point, ds, dz, low, high, target, np.empty(point.shape[1]))

    def step(self, point: Array, direction: Array, dual: bool, most: float) -> float:
        return _step(point, direction, most)
