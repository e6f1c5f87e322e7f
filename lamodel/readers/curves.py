"""The lines and arcs of a drawing's entities in space, and how they look in the plane of the drawing.

Curves are rows of ten numbers: the start, the end, the chord turned a right angle to the left within the
plane of the arc, and the bulge. An affine map carries all of these over, even where it makes an ellipse.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from lamodel.arrays import Array

if TYPE_CHECKING:
    from ezdxf.entities import DXFGraphic
    from ezdxf.math import Vec3

CHORD_TOLERANCE = 2e-4
"""A spline or an ellipse becomes chords that stray from it by at most this share of its own size."""
CIRCULARITY_TOLERANCE = 1e-9
"""An arc whose axes differ by less than this share is circular: the rest is round-off of its transforms."""

PLANES = {"xy": [0, 1], "xz": [0, 2], "yz": [1, 2]}

Curve = tuple[float, ...]


def curves_of(entity: DXFGraphic) -> Array:
    """(curves, 10) in the coordinates of the entity's block; no arc is more than a quarter turn."""
    return np.array(list(_curves(entity)), float).reshape(-1, 10)


def _curve(a: Vec3, b: Vec3, bulge: float = 0.0, normal: Vec3 | None = None) -> Curve:
    return (*a, *b, *(normal.cross(b - a) if bulge and normal is not None else (0, 0, 0)), bulge)


def _curves(entity: DXFGraphic) -> Iterator[Curve]:
    from ezdxf.entities import Arc, Circle, Ellipse, Line, LWPolyline, Polyline, Spline
    from ezdxf.math import Vec3
    from ezdxf.path import make_path

    if isinstance(entity, Line):
        yield _curve(entity.dxf.start, entity.dxf.end)
    elif isinstance(entity, Polyline) and not (entity.is_2d_polyline or entity.is_3d_polyline):
        raise ValueError("it is a mesh of faces")
    elif isinstance(entity, Polyline):  # a fitted polyline keeps its control points too, under flag 16
        stops = [(v.dxf.location, v.dxf.bulge) for v in entity.vertices if not v.dxf.flags & 16]
        if entity.is_3d_polyline:
            yield from (_curve(a, b) for (a, _), (b, _) in pairwise(stops + stops[: entity.is_closed]))
        else:
            height = Vec3(entity.dxf.elevation).z or (stops[0][0].z if stops else 0)
            yield from _of_polyline(entity, [(p.x, p.y, k) for p, k in stops], height, entity.is_closed)
    elif isinstance(entity, LWPolyline):
        yield from _of_polyline(entity, list(entity.get_points("xyb")), entity.dxf.elevation, entity.closed)
    elif isinstance(entity, Circle):
        first, last = (entity.dxf.start_angle, entity.dxf.end_angle) if isinstance(entity, Arc) else (0, 360)
        turn = (last - first) % 360 or (360 if last != first else 0)
        count = max(1, math.ceil(turn / 90 - 1e-9))
        for a, b in pairwise(entity.vertices(np.linspace(first, first + turn, count + 1))):
            yield _curve(a, b, math.tan(math.radians(turn / count) / 4), entity.ocs().uz)
    elif isinstance(entity, Ellipse | Spline):
        corners = np.array([point.xyz for point in make_path(entity).control_vertices()]).reshape(-1, 3)
        if len(corners) and (size := np.ptp(corners, axis=0).max()):
            yield from (_curve(a, b) for a, b in pairwise(entity.flattening(CHORD_TOLERANCE * size)))


def _of_polyline(entity: DXFGraphic, stops: list, height: float, closed: bool) -> Iterator[Curve]:
    from ezdxf.math import Vec3

    plane = entity.ocs()
    for (*a, bulge), (*b, _) in pairwise(stops + stops[:closed]):
        for start, end, part in _split_arc(complex(*a), complex(*b), bulge if abs(bulge) > 1e-6 else 0.0):
            first, last = (plane.to_wcs(Vec3(point.real, point.imag, height)) for point in (start, end))
            yield _curve(first, last, part, plane.uz)


def _split_arc(a: complex, b: complex, bulge: float) -> Iterator[tuple[complex, complex, float]]:
    """An arc in parts of at most a quarter turn."""
    if abs(bulge) <= math.tan(math.pi / 8) + 1e-9:
        yield a, b, bulge
        return
    middle, half = (a + b) / 2 - 0.5j * bulge * (b - a), math.tan(math.atan(bulge) / 2)
    yield from _split_arc(a, middle, half)
    yield from _split_arc(middle, b, half)


def transform(curves: Array, matrix: Array) -> Array:
    """The curves under an affine map (4, 4) of row vectors."""
    vectors = curves[:, :9].reshape(-1, 3, 3) @ matrix[:3, :3]
    vectors[:, :2] += matrix[3, :3]
    return np.column_stack([vectors.reshape(-1, 9), curves[:, 9]])


def chords(curve: Array) -> Array:
    """(points, 3) along one curve."""
    a, b, left, bulge = curve[:3], curve[3:6], curve[6:9], curve[9]
    if not bulge:
        return np.array([a, b])
    half = 2 * math.atan(bulge)
    angle = np.linspace(-half, half, 2 + int(abs(half) / math.sqrt(2 * CHORD_TOLERANCE)))[1:-1, None]
    offsets = (np.sin(angle) * (b - a) + (math.cos(half) - np.cos(angle)) * left) / (2 * math.sin(half))
    return np.vstack([a, (a + b) / 2 + offsets, b])


def project(curves: Array, plane: str) -> tuple[Array, Array, Array]:
    """The ends (strokes, 2, 2) and the bulges that are seen in a plane, and the curve that each came from."""
    axes = PLANES[plane]
    a, b, left = (curves[:, start : start + 3][:, axes] @ (1, 1j) for start in (0, 3, 6))
    slack = CIRCULARITY_TOLERANCE * np.abs(left) + 8 * np.spacing(np.abs(a))
    sense = (np.abs(left - 1j * (b - a)) <= slack) * 1.0 - (np.abs(left + 1j * (b - a)) <= slack)
    true = (curves[:, 9] == 0) | (sense != 0)
    ends = [curves[true, :6].reshape(-1, 2, 3)]
    source = [np.flatnonzero(true)]
    for row in np.flatnonzero(~true):
        points = chords(curves[row])
        ends.append(np.stack([points[:-1], points[1:]], axis=1))
        source.append(np.full(len(points) - 1, row))
    rows = np.hstack(source)
    return np.vstack(ends)[:, :, axes], (curves[:, 9] * sense)[rows] + 0.0, rows


def planes_of(curves: Array, slack: float) -> list[str]:
    """The planes that these curves may be drawn in; none if they stand upright and askew.

    Directions decide, so entities at different elevations are still in plan. `slack` is the share of their
    length by which they may leave a plane.
    """
    ways = np.vstack([curves[:, 3:6] - curves[:, :3], curves[:, 6:9]])
    travel = np.abs(ways).sum(axis=0)
    moving = {axis for axis in range(3) if travel[axis] > slack * travel.max()}
    if len(moving) < 3:
        return [plane for plane, axes in PLANES.items() if moving <= set(axes)]
    across = np.linalg.eigh(ways[:, :2].T @ ways[:, :2])[1][:, 0]
    return ["xy"] if np.abs(ways[:, :2] @ across).sum() > travel[2] else []
