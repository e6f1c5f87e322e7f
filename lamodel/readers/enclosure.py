"""The shape that a layer's outlines enclose: which of the faces between them are solid, and which holes."""

from __future__ import annotations

import operator
from functools import reduce
from itertools import pairwise

import numpy as np
import shapely

from lamodel.arrays import Array
from lamodel.errors import ModelError
from lamodel.meshing.geometry.outline import format_point
from lamodel.meshing.geometry.planar import Arrangement, arrange, frame_of
from lamodel.model.constructors import arc
from lamodel.model.outline import tolerance_of
from lamodel.model.shapes import Line, Member, Point, Polygon, Shape
from lamodel.readers.healing import Strokes

MOST_LONE_LINES = 2000
"""Lone lines are compared pair by pair."""
NEAR_MISS_RATIO = 1 / 3
"""A lone line that ends within this share of its length from another may have been meant to meet it."""

Edge = frozenset[Point]
Holes = list[Point] | None


def nearly_closing(lone: Strokes, others: Strokes) -> Array:
    """Whether each lone line is a side of an outline whose every corner has a gap or an overshoot."""
    if len(lone) > MOST_LONE_LINES:
        return np.ones(len(lone), bool)
    lines, ends = shapely.linestrings(lone.ends), shapely.points(lone.ends.reshape(-1, 2))
    reach, tree = np.repeat(NEAR_MISS_RATIO * lone.lengths, 2), shapely.STRtree(lines)
    end, other = tree.query(ends, "dwithin", reach)
    middles = shapely.points(lone.ends.mean(axis=1))[end // 2]
    corner = shapely.distance(middles, lines[other]) > 2 * shapely.distance(ends[end], lines[other])
    corner &= end // 2 != other  # and lines that run side by side make no corner
    end, other = end[corner], other[corner]
    held = np.zeros(len(ends), bool)
    held[shapely.STRtree(shapely.linestrings(others.ends)).query(ends, "dwithin", reach / 4)[0]] = True
    kept = np.ones(len(lone), bool)
    while True:
        met = np.bincount(end[kept[other]], minlength=len(ends)) > 0
        still = kept & (met | held).reshape(-1, 2).all(axis=1) & met.reshape(-1, 2).any(axis=1)
        if (still == kept).all():
            break
        kept = still
    faces = shapely.get_parts(shapely.polygonize([shapely.union_all(lines)]))
    kept[tree.query(shapely.centroid(faces), "dwithin", shapely.length(faces) / 2)[1]] = True
    return kept


def enclosed_shape(strokes: Strokes, title: str, holes: Holes) -> Shape:
    """All that the outlines enclose, less the outlines inside others, and with any inside those again.

    `holes` has a point in each hole that the drawing leaves in doubt.
    """
    corners = set(map(tuple, strokes.ends.reshape(-1, 2).tolist()))
    drawing = arrange(strokes.members(), np.empty((0, 2)), tolerance_of(*frame_of(strokes.ends)))
    of_lines = set(map(tuple, strokes.ends[strokes.bulge == 0].reshape(-1, 2).tolist()))
    for point in drawing.points[np.bincount(drawing.segments.ravel()) > 3]:
        if tuple(point) not in of_lines:
            raise ModelError(
                f"Outlines on the {title} cross at {format_point(point)}, so its inside is unclear. Trim "
                "them, or put them on two layers and combine the shapes with `-` or `|`."
            )
    faces = _faces(drawing, np.arange(len(drawing.segments)))
    if not len(faces):
        raise ModelError(f"The lines on the {title} enclose nothing.")
    solid = _solid(faces, strokes, drawing, title, holes)
    if not solid.any():
        raise ModelError(f"`holes` leaves nothing of the {title}.")
    parts = [
        reduce(operator.sub, [_polygon(ring, drawing, corners) for ring in (part.exterior, *part.interiors)])
        for part in shapely.get_parts(shapely.normalize(shapely.union_all(faces[solid])))
    ]
    return reduce(operator.or_, parts)


def _faces(drawing: Arrangement, segments: Array) -> Array:
    lines = shapely.linestrings(drawing.points[drawing.segments[segments]])
    return shapely.get_parts(shapely.polygonize(lines))


def _edges(ring: shapely.LinearRing) -> set[Edge]:
    return set(map(frozenset, pairwise(ring.coords)))


def _solid(faces: Array, strokes: Strokes, drawing: Arrangement, title: str, holes: Holes) -> Array:
    """Whether each face is solid."""
    marks, shells = shapely.point_on_surface(faces), shapely.polygons(shapely.get_exterior_ring(faces))
    tree = shapely.STRtree(marks)
    rings = np.array([shapely.Polygon(ring) for face in faces for ring in face.interiors], object)
    depth = np.bincount(tree.query(rings, "contains")[1], minlength=len(faces))
    envelopes = np.hstack([shapely.get_parts(shapely.union_all(shells[depth == k])) for k in set(depth)])
    rim = set().union(*(_edges(part.exterior) for part in envelopes))
    inner = [index for index, face in enumerate(faces) if rim.isdisjoint(_edges(face.exterior))]
    named = np.zeros(len(faces), bool)
    for point in holes or ():
        if not (within := shapely.contains_xy(faces, *point)).any():
            raise ModelError(
                f"The hole at {format_point(np.array(point))} is inside no outline of the {title}."
            )
        named |= within
    solid = depth % 2 == 0
    outlines = _Outlines(strokes, drawing, rim) if inner else None
    for index in sorted(inner, key=lambda index: depth[index]):
        void = outlines.leave_void(faces[index], marks[index]) if outlines else None
        if void is None and holes is None:
            place = format_point(shapely.get_coordinates(marks[index])[0])
            raise ModelError(
                f"On the {title}, other lines meet the outline round {place}, so it could be a hole or a "
                f"part of the body. Say which: .shape(layer, holes=[{place}]) with a point in each hole, or "
                "holes=[] if there is none."
            )
        if void or (named[index] and solid[index]):
            solid[tree.query(shells[index], "contains")] ^= True
    return solid & ~named


class _Outlines:
    """The entities that are closed in themselves, which show what a face amid other faces is meant to be."""

    def __init__(self, strokes: Strokes, drawing: Arrangement, rim: set[Edge]) -> None:
        edges = [frozenset(map(tuple, ends)) for ends in drawing.points[drawing.segments].tolist()]
        self.curved = {edges[segment] for segment in np.flatnonzero(drawing.curve >= 0)}
        self.owners: dict[Edge, set[int]] = {}  # -1 stands for any open line
        segments: dict[int, set[int]] = {}
        for outline, own in zip(strokes.outline.tolist(), drawing.on_side, strict=True):
            segments.setdefault(outline, set()).update(own.tolist())
        once = {frozenset(own): outline for outline, own in segments.items()}  # however often it is drawn
        for drawn, outline in once.items():
            for segment in drawn:
                self.owners.setdefault(edges[segment], set()).add(outline)
        closed = [list(drawn) for drawn, outline in once.items() if outline >= 0]
        self.insides = shapely.STRtree([shapely.union_all(_faces(drawing, np.array(own))) for own in closed])
        self.edges = [{edges[segment] for segment in own} for own in closed]
        self.rim = rim

    def leave_void(self, face: shapely.Polygon, mark: shapely.Point) -> bool | None:
        """Whether a face is a hole in the faces round it; None if that is open."""
        sides = _edges(face.exterior)
        around = [self.edges[index] for index in self.insides.query(mark, "within")]
        apart = [own for own in around if self.rim.isdisjoint(own)]
        if apart and all(len(self.owners[edge]) == 1 for own in apart for edge in own):
            return len(apart) % 2 == 1  # outlines wholly inside another, whatever lines end on them
        if any(-1 in self.owners[edge] for edge in sides):
            return None
        if not around:
            return True  # closed outlines surround it, and none covers it
        tiled = around == [sides] and all(len(self.owners[edge]) == 2 for edge in sides)
        return False if tiled and self.curved.isdisjoint(sides) else None


def _polygon(ring: shapely.LinearRing, drawing: Arrangement, corners: set[tuple[float, ...]]) -> Polygon:
    """A ring of chords as the lines and arcs that were drawn."""
    chords = drawing.points[drawing.segments[drawing.curve >= 0]].tolist()
    centres = drawing.circles[drawing.curve[drawing.curve >= 0], :2].tolist()
    centre = {frozenset(map(tuple, chord)): middle for chord, middle in zip(chords, centres, strict=True)}
    points = list(ring.coords)[:-1]
    stops = [index for index, point in enumerate(points) if point in corners]
    sides: list[Member] = []
    for start, stop in pairwise([*stops, stops[0]]):
        middle = centre.get(frozenset((points[start], points[(start + 1) % len(points)])))
        a, b = points[start], points[stop]
        sides.append(arc(a, b, middle) if middle else Line(a, b))
    return Polygon(tuple(sides))
