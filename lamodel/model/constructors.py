"""The functions that make shapes and members from points, and check them."""

from __future__ import annotations

import math
from collections.abc import Iterable

from lamodel.arrays import Vector
from lamodel.errors import ModelError, check_choice, check_number, check_vector
from lamodel.model.shapes import (
    RADIUS_MISMATCH,
    Arc,
    Boolean,
    Bounds,
    Extrusion,
    Line,
    Member,
    Point,
    Polygon,
    Shape,
    bounding_box,
    compass_points,
)


def line(p: Vector, q: Vector) -> Line:
    """A straight member.

    Parameters
    ----------
    p, q : array_like, shape (2,)
        Its start and its end.

    Returns
    -------
    Member
    """
    start, end = check_vector(p, "The start of a line", (2,)), check_vector(q, "The end of a line", (2,))
    if _coincide(start, end, 0):
        raise ModelError(f"A line needs two different ends, but both are {start}.")
    return Line(start, end)


def arc(p: Vector, q: Vector, centre: Vector) -> Arc:
    """A circular arc, as a member or as a side of a polygon.

    It goes the shorter way round its centre. A half circle runs anticlockwise.

    Parameters
    ----------
    p, q : array_like, shape (2,)
        Its start and its end.
    centre : array_like, shape (2,)
        A point equally far from both ends, to within 0.1%.

    Returns
    -------
    Member

    Examples
    --------
    >>> la.arc((1, 0), (-1, 0), centre=(0, 0)).length == np.pi
    True
    """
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
    """The plane figure inside points and arcs, which are joined in turn by straight sides and closed.

    Parameters
    ----------
    points : iterable of array_like or Member
        Corners (x, y) and arcs, in order either way round. An array of shape (n, 2) will do.

    Returns
    -------
    Shape

    Examples
    --------
    >>> quadrant = la.polygon([(0, 0), la.arc((1, 0), (0, 1), centre=(0, 0))])
    """
    if isinstance(points, str) or not isinstance(points, Iterable):
        raise ModelError(f"A polygon takes a list of points and arcs, not {points!r}.")
    items = [p if isinstance(p, Member) else check_vector(p, "A point of a polygon", (2,)) for p in points]
    ends = [(p.start, p.end) if isinstance(p, Member) else (p, p) for p in items]
    size = math.dist(*bounding_box(p for pair in ends for p in pair)) if ends else 0.0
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
    low, high = bounding_box(check_vector(c, f"A corner of a {name}", (dimension,)) for c in (p, q))
    for axis, a, b in zip("xyz", low, high, strict=False):
        if a == b:
            raise ModelError(f"A {name} takes two opposite corners, but both of these have {axis} = {a:g}.")
    return low, high


def rectangle(p: Vector, q: Vector) -> Polygon:
    """A rectangle with its sides along the axes.

    Parameters
    ----------
    p, q : array_like, shape (2,)
        Two opposite corners.

    Returns
    -------
    Shape
    """
    (x0, y0), (x1, y1) = _corners(p, q, "rectangle", 2)
    return polygon([(x0, y0), (x1, y0), (x1, y1), (x0, y1)])


def circle(centre: Vector, radius: float) -> Polygon:
    """A disc.

    Parameters
    ----------
    centre : array_like, shape (2,)
        The x and y of its centre.
    radius : float
        In units of length.

    Returns
    -------
    Shape
    """
    middle = check_vector(centre, "The centre of a circle", (2,))
    compass = compass_points(middle, check_number(radius, "The radius of a circle", above=0))
    return Polygon(tuple(Arc(compass[i - 1], compass[i], middle) for i in range(4)))


def box(p: Vector, q: Vector) -> Extrusion:
    """A box with its edges along the axes.

    Parameters
    ----------
    p, q : array_like, shape (3,)
        Two opposite corners.

    Returns
    -------
    Shape
    """
    low, high = _corners(p, q, "box", 3)
    return Extrusion(rectangle(low[:2], high[:2]), 2, low[2], high[2])


def extrude(shape: Shape, height: float, along: str = "z", start: float = 0.0) -> Shape:
    """The solid that a plane shape sweeps along an axis.

    Parameters
    ----------
    shape : Shape
        A drawn plane shape. Its two coordinates are the other two in order, so with `along="y"` it is a
        section in x and z.
    height : float
        The length of the sweep. It may be negative.
    along : {"x", "y", "z"}, default "z"
        The axis.
    start : float, default 0
        The coordinate on that axis at which the sweep starts.

    Returns
    -------
    Shape

    Examples
    --------
    >>> la.extrude(la.rectangle((0, 0), (4, 2)), 10, along="y").bounds
    ((0.0, 0.0, 0.0), (4.0, 10.0, 2.0))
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


def _coincide(p: Point, q: Point, size: float) -> bool:
    return math.dist(p, q) <= 1e-9 * size + 8 * math.ulp(max(map(abs, p)))
