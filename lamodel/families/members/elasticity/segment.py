"""A piece of meridian with one section and a smooth load, and what a method must say about it.

At arc length s the tangent is (cos, sin) and the normal, to its right, is (sin, -cos). The part ahead acts
on the part behind with the force N tangent + Q normal and the anticlockwise moment M, for each unit of
circumference. With (H, Z) the radial and axial parts of that force, (U, V) the displacement, b the rotation,
e the stretch, and C and D the stiffnesses in stretching and in bending:

    U' = e cos - b sin      (r H)' = N_hoop - r load_r      N = C (e + poisson U / r)
    V' = e sin + b cos      (r Z)' = -r load_z              M = D (b' + poisson b cos / r)
                            (r M)' = M_hoop cos + r Q

Loads come in two cases: the permanent, and the one that the load factor multiplies.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, Protocol

import numpy as np

from lamodel.arrays import Array

QUANTITIES = ("radial", "axial", "rotation", "n_meridian", "n_hoop", "m_meridian", "m_hoop", "shear")
CASES = 2
ZERO_ANGLE = 1e-6  # a sine or cosine below this is taken as zero
POLE_OFFSET = 1e-4  # the share of a piece by which a ratio to the radius is taken away from a pole


@cache
def gauss(count: int) -> tuple[Array, Array]:
    """Gauss's points and weights on (0, 1)."""
    points, weights = np.polynomial.legendre.leggauss(count)
    return (points + 1) / 2, weights / 2


@dataclass(frozen=True, eq=False)
class Segment:
    """A line, or an arc within one quadrant. If it reaches the axis, it starts there.

    Its functions of s are analytic and take complex s.
    """

    name: str  # of its member
    section: Any
    start: Array
    bearing: float  # of the tangent at the start
    curvature: float  # positive when it turns left
    length: float
    pressure: Array  # (cases, 3): what multiplies 1, x and y
    traction: Array  # (cases, 2)
    sense: int = 1  # -1 if it runs against the way that its member is drawn

    def position(self, s: Array | float) -> tuple[Array, Array]:
        """The radius and the height."""
        half = self.curvature * s / 2
        chord = s * np.sinc(half / np.pi)
        turned = self.bearing + half
        return self.start[0] + chord * np.cos(turned), self.start[1] + chord * np.sin(turned)

    def frame(self, s: Array | float) -> tuple[Array, Array, Array]:
        """The radius, and the cosine and the sine of the tangent's bearing."""
        bearing = self.bearing + self.curvature * s
        return self.position(s)[0], np.cos(bearing), np.sin(bearing)

    def load(self, s: Array | float) -> tuple[Array, Array]:
        """The radial and the axial load on a unit of area, each (..., cases)."""
        (r, y), (_, cos, sin) = self.position(s), self.frame(s)
        pressure = np.stack([np.ones_like(r), r, y], axis=-1) @ self.pressure.T
        radial, axial = self.traction.T
        return radial + pressure * sin[..., None], axial - pressure * cos[..., None]

    def nearest(self, points: Array) -> Array:
        """The s of the nearest point to each of `points` (n, 2)."""
        middle = np.array(self.length / 2)
        (_, cos, sin), offset = self.frame(middle), points - self.position(middle)
        ahead, left, k = offset @ (cos, sin), offset @ (-sin, cos), self.curvature
        return np.clip(middle + (np.arctan2(k * ahead, 1 - k * left) / k if k else ahead), 0, self.length)

    def part(self, first: float, last: float) -> Segment:
        """The piece from one s to another, which may lie behind it."""
        way = 1 if last > first else -1
        return replace(
            self,
            start=np.array(self.position(first)),
            bearing=self.bearing + self.curvature * first + (way < 0) * math.pi,
            curvature=way * self.curvature,
            length=abs(last - first),
            pressure=way * self.pressure,
            sense=way * self.sense,
        )

    @property
    def closed(self) -> bool:
        """Whether it starts at a pole."""
        return bool(self.start[0] == 0)

    @property
    def kind(self) -> str:
        """One of "cylinder", "sphere", "plate", "cone" or "torus"."""
        r, cos, sin = self.frame(self.length / 2)
        if self.curvature:
            return "sphere" if abs(sin - self.curvature * r) < ZERO_ANGLE else "torus"
        return "cylinder" if abs(cos) < ZERO_ANGLE else "plate" if abs(sin) < ZERO_ANGLE else "cone"

    @property
    def stretching(self) -> float:
        """The modulus times the thickness."""
        return float(self.section.young * self.section.thickness)

    @property
    def bending(self) -> float:
        """The flexural rigidity."""
        return float(self.stretching * self.section.thickness**2 / (12 * (1 - self.section.poisson**2)))

    def decay(self, s: Array | float) -> Array:
        """The length over which the bending at an edge falls by a factor e; at most its own length."""
        r, _, sin = self.frame(s)
        curvature = np.maximum(np.abs(sin) / np.maximum(r, self.section.thickness), abs(self.curvature))
        return (self.stretching * curvature**2 / (4 * self.bending) + self.length**-4) ** -0.25

    @property
    def units(self) -> Array:
        """(6,) sizes of U, V, b, r H, r Z and r M that go together."""
        r = float(self.position(self.length / 2)[0])
        reach = max(float(self.decay(self.length / 2)), self.section.thickness)
        moment = r * self.bending / reach
        return np.array([reach, reach, 1, moment / reach, moment / reach, moment])


class Response(Protocol):
    """Every elastic state of a segment, as columns: the load cases, then one for each free constant."""

    segment: Segment

    ties: Array
    """(2, 3) whether U, V and b follow the joint at each end. There is a constant for each that does."""

    ends: Array
    """(2, 6, columns) U, V, b, r H, r Z and r M at each end."""

    def at(self, s: Array) -> Array:
        """(n, 8, columns) the QUANTITIES at s (n,)."""
