"""Where lines and arcs pass and meet. Points are complex numbers."""

from __future__ import annotations

import cmath
import math
from dataclasses import dataclass

from lamodel.model.shapes import Arc, Member


@dataclass(frozen=True)
class Curve:
    """A line, or with a `centre` an arc that turns anticlockwise through `sweep`."""

    start: complex
    end: complex
    centre: complex | None = None
    sweep: float = 0.0

    @staticmethod
    def of(member: Member, origin: complex) -> Curve:
        """The member, about `origin`."""
        start, end = complex(*member.start) - origin, complex(*member.end) - origin
        if isinstance(member, Arc):
            return Curve(start, end, complex(*member.centre) - origin, member.sweep)
        return Curve(start, end)

    @property
    def radius(self) -> float:
        return math.inf if self.centre is None else abs(self.start - self.centre)

    @property
    def length(self) -> float:
        return abs(self.end - self.start) if self.centre is None else self.radius * abs(self.sweep)

    def point(self, fraction: float) -> complex:
        """The point at this fraction of the length."""
        if self.centre is None:
            return self.start + fraction * (self.end - self.start)
        return self.centre + (self.start - self.centre) * cmath.exp(1j * fraction * self.sweep)

    def nearest(self, point: complex) -> tuple[float, float]:
        """The fraction of the length at which it comes nearest to `point`, and the distance there."""
        if self.centre is None:
            fraction = ((point - self.start) / (self.end - self.start)).real
        else:
            fraction = 0.5 + cmath.phase((point - self.centre) / (self.point(0.5) - self.centre)) / self.sweep
        fraction = min(max(fraction, 0.0), 1.0)
        return fraction, abs(self.point(fraction) - point)


def crossings(a: Curve, b: Curve, tolerance: float) -> list[complex]:
    """Where the whole lines or circles that carry `a` and `b` meet; nowhere if they are one."""
    if a.centre is not None and b.centre is None:
        a, b = b, a
    if b.centre is None:
        along, other = a.end - a.start, b.end - b.start
        if abs((other / along).imag) * abs(along) <= tolerance:
            return []
        return [a.start + along * ((b.start - a.start) / other).imag / (along / other).imag]
    if a.centre is None:
        direction = (a.end - a.start) / a.length
        foot = a.start + direction * ((b.centre - a.start) / direction).real
    else:
        apart = abs(a.centre - b.centre)
        if apart <= tolerance:
            return []
        toward = (a.centre - b.centre) / apart
        direction = 1j * toward
        foot = b.centre + toward * (apart**2 + b.radius**2 - a.radius**2) / (2 * apart)
    depth = b.radius - abs(foot - b.centre)
    if depth <= tolerance:
        return [foot] if depth >= -tolerance else []
    half = math.sqrt(depth * (2 * b.radius - depth))
    return [foot - half * direction, foot + half * direction]
