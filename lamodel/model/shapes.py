"""The shapes of bodies: plane figures, solids, their booleans, and the lines and arcs of members."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from lamodel.arrays import Array, Vector
from lamodel.errors import ModelError, check_choice, check_number, check_vector

Point = tuple[float, ...]
Bounds = tuple[Point, Point]

RADIUS_MISMATCH = 1e-3
"""The ends of an arc may be this far, as a fraction, from one radius: coordinates are typed to few digits."""


def _bounding_box(points: Iterable[Point]) -> Bounds:
    columns = list(zip(*points, strict=True))
    return tuple(map(min, columns)), tuple(map(max, columns))


def _compass(centre: Point, r: float) -> list[Point]:
    """The points of a circle due east, north, west and south of its centre."""
    x, y = centre
    return [(x + r, y), (x, y + r), (x - r, y), (x, y - r)]


def _coincide(p: Point, q: Point, size: float) -> bool:
    return math.dist(p, q) <= 1e-9 * size + 8 * math.ulp(max(map(abs, p)))


@dataclass(frozen=True)
class Member:
    """A curve in the plane: a bar of a frame, a meridian of a shell, or a side of a polygon."""

    start: Point
    end: Point

    dimension: ClassVar[int] = 2
    mesher: ClassVar[str] = "members"

    @property
    def length(self) -> float:
        return math.dist(self.start, self.end)

    @property
    def bounds(self) -> Bounds:
        """The lowest and the highest corner of the box round it."""
        return _bounding_box([self.start, self.end])

    def points(self, fractions: ArrayLike) -> Array:
        """The points (..., 2) at these fractions of its length."""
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
        compass, way = _compass(self.centre, self.radius), math.copysign(1, self.sweep)
        turns = [(way * (quarter * math.pi / 2 - self.first_angle)) % math.tau for quarter in range(4)]
        passed = [point for point, turn in zip(compass, turns, strict=True) if turn < abs(self.sweep)]
        return _bounding_box([self.start, self.end, *passed])

    def points(self, fractions: ArrayLike) -> Array:
        angle = self.first_angle + self.sweep * np.asarray(fractions)
        return np.add(self.centre, self.radius * np.stack([np.cos(angle), np.sin(angle)], axis=-1))


@dataclass(frozen=True)
class Shape:
    """A plane figure or a solid. Combine shapes with `a - b`, `a | b` and `a & b`."""

    @property
    def bounds(self) -> Bounds:
        """The lowest and the highest corner of a box round it."""
        raise NotImplementedError

    @property
    def dimension(self) -> int:
        return len(self.bounds[0])

    @property
    def mesher(self) -> str:
        """The module of `lamodel.meshing` that meshes bodies of this shape."""
        return {2: "triangles", 3: "tetrahedra"}[self.dimension]

    def primitives(self) -> list[Any]:
        """The shapes that it is a boolean of."""
        return [self]

    def evaluate(self, primitive: Callable[[Any], Any]) -> Any:
        """Its booleans applied to `primitive(p)`, which says what lies inside each primitive p."""
        return primitive(self)

    def group(self, name: object) -> str:
        """The name of one of its groups, as its file spells it."""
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
        return _bounding_box(corner for side in self.sides for corner in side.bounds)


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
                low, high = _bounding_box([low, high, *other])
            elif step.operation == "&":
                low, high = _bounding_box([low, other[0]])[1], _bounding_box([high, other[1]])[0]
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


def line(p: Vector, q: Vector) -> Line:
    """The straight member from `p` to `q`."""
    start, end = check_vector(p, "The start of a line", (2,)), check_vector(q, "The end of a line", (2,))
    if _coincide(start, end, 0):
        raise ModelError(f"A line needs two different ends, but both are {start}.")
    return Line(start, end)


def arc(p: Vector, q: Vector, centre: Vector) -> Arc:
    """The arc from `p` to `q`, the shorter way round `centre`. A half circle runs anticlockwise."""
    start, end = check_vector(p, "The start of an arc", (2,)), check_vector(q, "The end of an arc", (2,))
    middle = check_vector(centre, "The centre of an arc", (2,))
    first, second = math.dist(start, middle), math.dist(end, middle)
    if _coincide(start, end, first):
        raise ModelError(f"An arc needs two different ends, but both are {start}. For a disc use la.circle.")
    if abs(first - second) > RADIUS_MISMATCH * max(first, second):
        raise ModelError(
            f"The ends of an arc must be equally far from its centre {middle}, "
            f"but {start} is {first:g} away and {end} is {second:g}."
        )
    if abs(first - second) > 1e-12 * first:  # keep the ends, which other shapes share, and move the centre
        shift = (first**2 - second**2) / (2 * math.dist(start, end) ** 2)
        middle = tuple(c - shift * (b - a) for a, b, c in zip(start, end, middle, strict=True))
    made = Arc(start, end, middle)
    if made.sweep < 2 * RADIUS_MISMATCH - math.pi:
        raise ModelError(
            f"The arc from {start} to {end} is a half circle but for rounding, which would send it "
            "clockwise, and an exact one runs anticlockwise. Draw it as two arcs, which leave no doubt."
        )
    return made


def polygon(points: Iterable[Vector | Member]) -> Polygon:
    """The figure inside these points and arcs, joined in turn by straight sides and closed."""
    if isinstance(points, str) or not isinstance(points, Iterable):
        raise ModelError(f"A polygon takes a list of points and arcs, not {points!r}.")
    items = [p if isinstance(p, Member) else check_vector(p, "A point of a polygon", (2,)) for p in points]
    ends = [(p.start, p.end) if isinstance(p, Member) else (p, p) for p in items]
    size = math.dist(*_bounding_box(p for pair in ends for p in pair)) if ends else 0.0
    sides: list[Member] = []
    for item, (_, end), (following, _) in zip(items, ends, ends[1:] + ends[:1], strict=True):
        if isinstance(item, Member):
            sides.append(item)
        if not _coincide(end, following, size):
            sides.append(Line(end, following))
    if len(sides) < 3 and not any(isinstance(side, Arc) for side in sides):
        raise ModelError("A polygon needs at least three different points, or an arc.")
    return Polygon(tuple(sides))


def _corners(p: Vector, q: Vector, name: str, dimension: int) -> Bounds:
    low, high = _bounding_box(check_vector(c, f"A corner of a {name}", (dimension,)) for c in (p, q))
    for axis, a, b in zip("xyz", low, high, strict=False):
        if a == b:
            raise ModelError(f"A {name} takes two opposite corners, but both of these have {axis} = {a:g}.")
    return low, high


def rectangle(p: Vector, q: Vector) -> Polygon:
    """The rectangle with opposite corners `p` and `q`."""
    (x0, y0), (x1, y1) = _corners(p, q, "rectangle", 2)
    return polygon([(x0, y0), (x1, y0), (x1, y1), (x0, y1)])


def circle(centre: Vector, radius: float) -> Polygon:
    """The disc of this centre and radius."""
    middle = check_vector(centre, "The centre of a circle", (2,))
    compass = _compass(middle, check_number(radius, "The radius of a circle", above=0))
    return Polygon(tuple(Arc(compass[i - 1], compass[i], middle) for i in range(4)))


def box(p: Vector, q: Vector) -> Extrusion:
    """The box with opposite corners `p` and `q`."""
    low, high = _corners(p, q, "box", 3)
    return Extrusion(rectangle(low[:2], high[:2]), 2, low[2], high[2])


def extrude(shape: Shape, height: float, along: str = "z", start: float = 0.0) -> Shape:
    """The solid that a plane shape sweeps from `start` to `start + height` along an axis.

    The shape's two coordinates are the other two in order, so `along="y"` draws out a section in x and z.
    """
    axis = "xyz".index(check_choice(along, "The direction of an extrusion", "xyz"))
    first = check_number(start, "The start of an extrusion")
    low, high = sorted((first, first + check_number(height, "The height of an extrusion")))
    if low == high:
        raise ModelError("The height of an extrusion must not be 0.")
    if isinstance(shape, Boolean) and shape.dimension == 2:
        base, steps = shape.chain()
        solid = extrude(base, height, along, start)
        for step in steps:
            solid = Boolean(step.operation, solid, extrude(step.second, height, along, start))
        return solid
    if not isinstance(shape, Polygon):
        raise ModelError(
            "Only a plane shape can be extruded: a rectangle, polygon, circle or their booleans."
        )
    return Extrusion(shape, axis, low, high)
