"""The shapes of bodies: plane figures, solids, their booleans, and the lines and arcs of members."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from lamodel.arrays import Array
from lamodel.errors import ModelError

Point = tuple[float, ...]
Bounds = tuple[Point, Point]

RADIUS_MISMATCH = 1e-3
"""The ends of an arc may be this far, as a fraction, from one radius: coordinates are typed to few digits."""


def bounding_box(points: Iterable[Point]) -> Bounds:
    columns = list(zip(*points, strict=True))
    return tuple(map(min, columns)), tuple(map(max, columns))


def compass_points(centre: Point, r: float) -> list[Point]:
    """The points of a circle due east, north, west and south of its centre."""
    x, y = centre
    return [(x + r, y), (x, y + r), (x - r, y), (x, y - r)]


@dataclass(frozen=True)
class Member:
    """A curve in the plane: a bar of a frame, a meridian of a shell, or a side of a polygon.

    `line` and `arc` make one.

    Attributes
    ----------
    start, end : tuple of float
        Its two ends.
    """

    start: Point
    end: Point

    dimension: ClassVar[int] = 2
    mesher: ClassVar[str] = "members"

    @property
    def length(self) -> float:
        """Its length along the curve."""
        return math.dist(self.start, self.end)

    @property
    def bounds(self) -> Bounds:
        """The lowest and the highest corner of the box round it."""
        return bounding_box([self.start, self.end])

    def points(self, fractions: ArrayLike) -> Array:
        """Points along the curve.

        Parameters
        ----------
        fractions : array_like
            Fractions of its length, from 0 at the start to 1 at the end.

        Returns
        -------
        ndarray, shape (..., 2)
        """
        return np.add(self.start, np.multiply.outer(fractions, np.subtract(self.end, self.start)))


@dataclass(frozen=True)
class Line(Member):
    """A straight member."""


@dataclass(frozen=True)
class Arc(Member):
    """The shorter way round `centre`; a half circle runs anticlockwise."""

    centre: Point

    @property
    def radius(self) -> float:
        return math.dist(self.start, self.centre)

    @property
    def first_angle(self) -> float:
        """The bearing of the start from the centre, in radians."""
        return math.atan2(self.start[1] - self.centre[1], self.start[0] - self.centre[0])

    @property
    def sweep(self) -> float:
        """The angle that it turns through, in radians, positive anticlockwise."""
        last = math.atan2(self.end[1] - self.centre[1], self.end[0] - self.centre[0])
        turn = math.remainder(last - self.first_angle, math.tau)
        return turn + math.tau if turn < 1e-7 - math.pi else turn

    @property
    def length(self) -> float:
        return self.radius * abs(self.sweep)

    @property
    def bounds(self) -> Bounds:
        compass, way = compass_points(self.centre, self.radius), math.copysign(1, self.sweep)
        turns = [(way * (quarter * math.pi / 2 - self.first_angle)) % math.tau for quarter in range(4)]
        passed = [point for point, turn in zip(compass, turns, strict=True) if turn < abs(self.sweep)]
        return bounding_box([self.start, self.end, *passed])

    def points(self, fractions: ArrayLike) -> Array:
        angle = self.first_angle + self.sweep * np.asarray(fractions)
        return np.add(self.centre, self.radius * np.stack([np.cos(angle), np.sin(angle)], axis=-1))


@dataclass(frozen=True)
class Shape:
    """A plane figure or a solid. `a - b`, `a | b` and `a & b` are the difference, union and intersection.

    Examples
    --------
    >>> (la.rectangle((0, 0), (4, 2)) - la.circle((2, 1), 0.5)).bounds
    ((0.0, 0.0), (4.0, 2.0))
    """

    @property
    def bounds(self) -> Bounds:
        """The lowest and the highest corner of a box round it."""
        raise NotImplementedError

    @property
    def dimension(self) -> int:
        """2 for a plane figure, and 3 for a solid."""
        return len(self.bounds[0])

    @property
    def mesher(self) -> str:
        """The module of `lamodel.meshing` that meshes bodies of this shape.

        :meta private:
        """
        return {2: "triangles", 3: "tetrahedra"}[self.dimension]

    def primitives(self) -> list[Any]:
        """The shapes that it is a boolean of.

        :meta private:
        """
        return [self]

    def evaluate(self, primitive: Callable[[Any], Any]) -> Any:
        """Its booleans applied to `primitive(p)`, which says what lies inside each primitive p.

        :meta private:
        """
        return primitive(self)

    def group(self, name: object) -> str:
        """The name of one of its groups, as its file spells it.

        :meta private:
        """
        return str(name)

    def _combine(self, operation: str, other: object) -> Shape:
        if not isinstance(other, Shape):
            raise ModelError(f"A shape can be combined only with another shape, not with {other!r}.")
        if other.dimension != self.dimension:
            raise ModelError("A plane shape cannot be combined with a solid. Use la.extrude(shape, height).")
        if other.mesher != self.mesher:
            raise ModelError(
                "A drawn shape cannot be combined with cells of a mesh file. Draw both, or mesh both."
            )
        return Boolean(operation, self, other)

    def __sub__(self, other: Shape) -> Shape:
        return self._combine("-", other)

    def __or__(self, other: Shape) -> Shape:
        return self._combine("|", other)

    def __and__(self, other: Shape) -> Shape:
        return self._combine("&", other)


@dataclass(frozen=True)
class Polygon(Shape):
    """The inside of a closed chain of lines and arcs."""

    sides: tuple[Member, ...]

    @property
    def bounds(self) -> Bounds:
        return bounding_box(corner for side in self.sides for corner in side.bounds)


@dataclass(frozen=True)
class Extrusion(Shape):
    """A polygon drawn out from `low` to `high` along the coordinate `axis`, and lying in the other two."""

    section: Polygon
    axis: int
    low: float
    high: float

    @property
    def bounds(self) -> Bounds:
        (low, high), k = self.section.bounds, self.axis
        return (*low[:k], self.low, *low[k:]), (*high[:k], self.high, *high[k:])


@dataclass(frozen=True)
class Boolean(Shape):
    """The difference "-", union "|" or intersection "&" of two shapes."""

    operation: str
    first: Shape
    second: Shape

    def chain(self) -> tuple[Shape, list[Boolean]]:
        """The innermost first operand, and the steps from it: a plate less 1,000 holes must not recurse."""
        steps: list[Boolean] = []
        shape: Shape = self
        while isinstance(shape, Boolean):
            steps.append(shape)
            shape = shape.first
        return shape, steps[::-1]

    @property
    def dimension(self) -> int:
        return self.second.dimension

    @property
    def bounds(self) -> Bounds:
        base, steps = self.chain()
        low, high = base.bounds
        for step in steps:
            other = step.second.bounds
            if step.operation == "|":
                low, high = bounding_box([low, high, *other])
            elif step.operation == "&":
                low, high = bounding_box([low, other[0]])[1], bounding_box([high, other[1]])[0]
        return low, high

    def primitives(self) -> list[Any]:
        base, steps = self.chain()
        return [base, *(part for step in steps for part in step.second.primitives())]

    def evaluate(self, primitive: Callable[[Any], Any]) -> Any:
        base, steps = self.chain()
        inside = primitive(base)
        for step in steps:
            other = step.second.evaluate(primitive)
            inside = inside | other if step.operation == "|" else inside & (other ^ (step.operation == "-"))
        return inside
