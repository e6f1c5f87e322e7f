"""The edge-force method: the membrane state, plus the bending that forces and moments on the edges cause.

With no load, f = r H and the rotation b obey Meissner's equations, in which k is the meridian's curvature and
L f = (r f'' + cos f' - cos^2 f / r) / sin:

    L f + poisson k f = -E t b          L b - poisson k b = f / D

On a cylinder or a sphere k is constant, so both are solved by the real and imaginary parts of an f with
L f = mu f, where mu^2 = (poisson k)^2 - E t / D. One such f dies away from each edge. Both are kept along the
whole segment, so it may be short.
"""

from __future__ import annotations

import cmath

import numpy as np

from lamodel.arrays import Array
from lamodel.families.members.elasticity.membrane import Membrane
from lamodel.families.members.elasticity.segment import CASES, POLE_OFFSET, Segment


def _cylinder(segment: Segment, mu: complex, s: Array) -> tuple[Array, Array]:
    """f and f' (n, edges): the exact, exponential waves."""
    r, _, sin = segment.frame(0.0)
    rates = cmath.sqrt(mu * sin / r) * np.array([1, -1])
    waves = np.exp(rates * (s[:, None] - [segment.length, 0]))
    return waves, rates * waves


def _sphere(segment: Segment, mu: complex, s: Array) -> tuple[Array, Array]:
    """f and f' (n, edges), at the angle a from the nearer pole.

    y = f sqrt(sin a) obeys y'' = (mu / k - 5/4 + 3 / (4 sin^2 a)) y. Taking 1 / a^2 + 1/3 for 1 / sin^2 a
    makes that Bessel's equation. The error is of order t / R from the pole to the equator; Geckeler's plain
    exponentials err by cot(a) sqrt(t / R).
    """
    from scipy.special import ive, kve

    _, cos, sin = segment.frame(np.concatenate([s, [0, segment.length]]))
    angles = np.arctan2(np.abs(sin), np.abs(cos))
    angle, (first, last) = angles[:-2], angles[-2:]
    rate = cmath.sqrt(mu / segment.curvature - 1)
    x = rate * angle
    rising = np.exp(rate.real * (angle - max(first, last)))
    pairs = [(ive(1, x) * rising, ive(0, x) * rising)]
    if not segment.closed:  # the other wave is infinite at a pole
        edge = rate * min(first, last)
        falling = np.exp(edge - x) / kve(1, edge)
        pairs.append((kve(1, x) * falling, -kve(0, x) * falling))
    waves, lower = np.array(pairs).transpose(1, 0, 2) * np.sqrt(angle / np.sin(angle))
    slopes = rate * lower - waves * (1 / angle + 1 / np.tan(angle)) / 2
    return waves.T, slopes.T * (last - first) / segment.length


EDGE_SOLUTIONS = {"cylinder": _cylinder, "sphere": _sphere}


class EdgeForces:
    """The response of a cylinder or a sphere: a membrane's constants, then two for each edge.

    A pole is no edge, and no force may act on it.
    """

    def __init__(self, segment: Segment) -> None:
        self.segment, self._membrane = segment, Membrane(segment)
        self.ties = np.array([[not segment.closed, True, not segment.closed], [True] * 3])
        s = np.array([0, segment.length])
        waves, (r, cos, sin) = self._waves(s), (value[:, None] for value in segment.frame(s))
        push = r * (waves[:, 3] * cos + waves[:, 7] * sin)
        forces = np.stack([push, 0 * push, r * waves[:, 5]], axis=1)
        self.ends = np.concatenate([self._membrane.ends, np.hstack([waves[:, :3], forces])], axis=2)
        self.ends[:, 5, :CASES] = r * self.membrane_moments(s)[:, 0]

    def at(self, s: Array) -> Array:
        state = np.concatenate([self._membrane.at(s), self._waves(s)], axis=2)
        state[:, 5:7, :CASES] = self.membrane_moments(s)
        return state

    def membrane_moments(self, s: Array) -> Array:
        """(n, 2, cases) the two moments that go with the membrane's change of curvature.

        Their shear is left out of equilibrium, so the method holds only while they are small.
        """
        segment, poisson = self.segment, self.segment.section.poisson
        s = np.maximum(s, 2 * POLE_OFFSET * segment.length * segment.closed)
        r, cos, _ = segment.frame(s)
        step = np.minimum(POLE_OFFSET * segment.length, r / 4)
        behind, ahead = (self._membrane.rotation(s + way * step)[:, :CASES] for way in (-1, 1))
        bend, hoop_bend = (ahead - behind) / (2 * step[:, None]), (ahead + behind) / 2 * (cos / r)[:, None]
        return segment.bending * np.stack([bend + poisson * hoop_bend, hoop_bend + poisson * bend], axis=1)

    def _waves(self, s: Array) -> Array:
        """(n, 8, 2 edges) the states with no load and no axial force."""
        segment, poisson, k = self.segment, self.segment.section.poisson, self.segment.curvature
        s = np.maximum(s, POLE_OFFSET * float(segment.decay(0.0)) * segment.closed)
        mu = cmath.sqrt((poisson * k) ** 2 - segment.stretching / segment.bending)
        f, slope = (segment.units[3] * value for value in EDGE_SOLUTIONS[segment.kind](segment, mu, s))
        r, cos, sin = (value[:, None] for value in segment.frame(s))
        meridian, turn = f * cos / r, -(mu + poisson * k) / segment.stretching
        radial = r * (slope - poisson * meridian) / segment.stretching
        # Betti's theorem, against the membrane state under an axial force, gives V with no integral.
        axial = -(f * (k * r / sin + poisson) / segment.stretching + radial * cos) / sin
        moments = segment.bending * turn * np.array([slope + poisson * meridian, meridian + poisson * slope])
        state = np.stack([radial, axial, turn * f, meridian, slope, *moments, f * sin / r], axis=1)
        return np.concatenate([state.real, state.imag], axis=2)
