"""The piezometric line. The pore pressure is the unit weight of water times the depth under it."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from lamodel.arrays import Array
from lamodel.errors import ModelError, check_vector
from lamodel.model.outline import COINCIDENCE_TOLERANCE

STRAIGHT = 1e-12
"""A line whose slope changes by no more than this does not bend."""


@dataclass(frozen=True)
class Water:
    """A line of (x, height) points from left to right. Two points at one x make a vertical step.

    `beyond` has its slopes past the left and the right end. None leaves them to the ground: the line is
    level there, unless it follows an endless slope.
    """

    points: tuple[tuple[float, ...], ...]
    unit_weight: float
    where: str | None = field(default=None, compare=False)
    variable: bool = False  # whether the load factor multiplies its pressure
    beyond: tuple[float, float] | None = (0.0, 0.0)

    @property
    def slopes(self) -> Array:
        """(points + 1,) the slope before each point and after the last. A step counts as level."""
        run, rise = np.diff(self.points, axis=0).T
        left, right = self.beyond or (0, 0)
        return np.r_[left, np.divide(rise, run, out=np.zeros(len(run)), where=run > 0), right]

    @property
    def steps(self) -> Array:
        """(steps, 3) the x of each vertical step, and the heights to its left and its right."""
        x, height = np.array(self.points).T
        return np.column_stack([x[1:], height[:-1], height[1:]])[np.diff(x) == 0]

    @property
    def kinks(self) -> Array:
        """The x of each bend and each step, in order."""
        bends = np.array(self.points)[np.abs(np.diff(self.slopes)) > STRAIGHT, 0]
        return np.union1d(bends, self.steps[:, 0])

    def height(self, x: Array, aside: Array | float = 0.0) -> Array:
        """The height at each x. A step counts as passed if it is not to the right of `x + aside`."""
        knots, heights = np.array(self.points).T
        rises = np.r_[0, np.cumsum(np.diff(heights) * (np.diff(knots) == 0))]
        left, right = self.beyond or (0, 0)
        past = left * np.minimum(x - knots[0], 0) + right * np.maximum(x - knots[-1], 0)
        passed = np.maximum(np.searchsorted(knots, x + aside, side="right") - 1, 0)
        return np.interp(x, knots, heights - rises) + rises[passed] + past

    def head(self, points: Array, aside: Array | float = 0.0) -> Array:
        """The height of the line above points (..., dimension); negative where they are dry."""
        return self.height(points[..., 0], aside) - points[..., -1]

    def slope(self, x: Array) -> Array:
        """The slope of the line at each x."""
        return self.slopes[np.searchsorted(np.array(self.points)[:, 0], x)]

    def pressure(self, points: Array, aside: Array | float = 0.0) -> Array:
        """The pore pressure at points (..., dimension)."""
        return self.unit_weight * np.maximum(self.head(points, aside), 0)

    def between(self, low: float, high: float, tolerance: float) -> Array:
        """(points, 2) the line from one x to another, with any step that is at either."""
        kinks, steps = self.kinks, self.steps[:, 0]
        first, last = (next(iter(steps[np.abs(steps - end) <= tolerance]), end) for end in (low, high))
        x = np.r_[first, kinks[(kinks > first) & (kinks < last)], last]
        sides = [self.height(x, np.nextafter(x, -np.inf) - x), self.height(x)]
        line = np.column_stack([x.repeat(2), np.column_stack(sides).ravel()])
        return line[np.r_[True, np.diff(line, axis=0).any(axis=1)]]


def ordered(points: Iterable[Sequence[float]]) -> tuple[tuple[float, ...], ...]:
    """A user's points from left to right, with no repeats and at most two at one x."""
    given = list(points) if np.iterable(points) else []
    if not given:
        raise ModelError(f"model.water takes a list of (x, height) points, not {points!r}.")
    typed = [check_vector(point, "A point of the water line", (2,)) for point in given]
    upright = typed[:1]
    for x, height in typed[1:]:  # two values of x that differ by round-off are one
        run, rise = np.subtract((x, height), upright[-1])
        upright.append((upright[-1][0] if abs(run) <= COINCIDENCE_TOLERANCE * abs(rise) else x, height))
    first, *others = upright if upright[0][0] <= upright[-1][0] else upright[::-1]
    line = [first]
    for point in others:
        last = line[-1]
        in_step = len(line) > 1 and line[-2][0] == last[0] == point[0]
        if point[0] < last[0] or (in_step and (point[1] - last[1]) * (last[1] - line[-2][1]) < 0):
            raise ModelError(
                f"The water line turns back on itself between {last} and {point}. "
                "List its points from one side to the other; it may step straight up or down."
            )
        if in_step:
            line[-1] = point
        elif point != last:
            line.append(point)
    return tuple(line)
