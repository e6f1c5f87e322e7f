"""Membrane theory: the load is carried by forces in the surface, which equilibrium alone decides."""

from __future__ import annotations

import numpy as np

from lamodel.arrays import Array
from lamodel.families.members.elasticity.segment import CASES, POLE_OFFSET, ZERO_ANGLE, Segment, gauss

_STEP = 1e-30  # f(s + i h) = f(s) + i h f'(s), with no cancellation


def lies_level(segment: Segment) -> bool:
    """Whether the meridian is horizontal anywhere but at a rounded pole, so that no membrane can be there."""
    r, _, sin = segment.frame(np.array([0, segment.length]))
    return bool(((np.abs(sin) < ZERO_ANGLE) & (r > 0)).any())


class Membrane:
    """A segment's membrane response. Its constants are an axial shift and an axial force."""

    ties = np.array([[False, True, False]] * 2)

    def __init__(self, segment: Segment) -> None:
        self.segment = segment
        s = np.array([0, segment.length])
        _, cos, sin = segment.frame(self._off_axis(s))
        thrust = self._thrust(s)
        forces = np.stack([thrust * (cos / sin)[:, None], thrust, 0 * thrust], axis=1)
        self.ends = np.concatenate([self.at(s)[:, :3], forces], axis=1)

    def at(self, s: Array) -> Array:
        segment, s = self.segment, self._off_axis(s)
        points, weights = gauss(24)
        ahead = s[:, None] + np.outer(segment.length - s, np.concatenate([[0], points]))
        radial, climb, rotation, meridian, hoop = self._state(ahead)
        state = np.zeros((len(s), 8, CASES + 2))
        state[:, [0, 2, 3, 4]] = np.stack([radial, rotation, meridian, hoop], axis=1)[:, :, 0]
        state[:, 1] = (s - segment.length)[:, None] * (weights @ climb[:, 1:])
        state[:, 1, CASES] = segment.units[1]
        return state

    def rotation(self, s: Array) -> Array:
        """(n, columns) the rotation alone, at s off the axis."""
        return self._state(s)[2]

    def _off_axis(self, s: Array) -> Array:
        return np.maximum(s, POLE_OFFSET * self.segment.length * self.segment.closed)

    def _thrust(self, s: Array) -> Array:
        """r Z (..., columns), from the axial equilibrium of the part behind."""
        points, weights = gauss(10)
        behind = s[..., None] * points
        loads = self.segment.position(behind)[0][..., None] * self.segment.load(behind)[1]
        constants = np.broadcast_to([0, self.segment.units[4]], (*s.shape, 2))
        return np.concatenate([-s[..., None] * (weights @ loads), constants], axis=-1)

    def _state(self, s: Array) -> tuple[Array, ...]:
        """U, V', b, N and N_hoop, each (..., columns)."""
        segment, poisson, step = self.segment, self.segment.section.poisson, _STEP * self.segment.length
        s = s + 1j * step
        r, cos, sin = (value[..., None] for value in segment.frame(s))
        load_r, load_z = segment.load(s)
        meridian = self._thrust(s) / (r * sin)
        pressure = (load_r * sin - load_z * cos) @ np.eye(CASES, CASES + 2)
        hoop = r * (pressure - segment.curvature * meridian) / sin
        radial = r * (hoop - poisson * meridian) / segment.stretching
        stretch = (meridian - poisson * hoop) / segment.stretching
        rotation = (stretch * cos - radial.imag / step) / sin
        return tuple(v.real for v in (radial, stretch * sin + rotation * cos, rotation, meridian, hoop))
