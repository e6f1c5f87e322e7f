"""Tetrahedra for solids drawn out along one axis: a triangulated section, stacked in layers."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from lamodel.cones import Array
from lamodel.meshing.delaunay import triangulate
from lamodel.meshing.faces import outlined
from lamodel.meshing.fans import Star, fan_of
from lamodel.meshing.figure import box_edges, owners, rings_of, rough_frame
from lamodel.meshing.fill import Sizing, divisions, fill, smoothed
from lamodel.meshing.mesh import Mesh
from lamodel.meshing.planar import Arrangement, arrange, distances, encloses, meetings, shifted
from lamodel.model.outline import tolerance_of
from lamodel.model.places import Along, Within
from lamodel.model.shapes import Extrusion, Line, Member, Polygon, rectangle

if TYPE_CHECKING:
    from lamodel.model.model import Model

CHORD = math.radians(11.25)
"""Arcs are faceted more coarsely than in the plane, since each chord costs a column of cells."""

# At a fineness of 1, which is the start for refinement:
PLAIN_CELLS = 150  # the tetrahedra of a body with no small feature
FAN_STEP = math.radians(30)
GROWTH = 0.9
EDGE_SHARE = 0.6  # cells at a singular edge, as a share of the smallest feature there
STRETCH = 1.5  # of cells along the axis, where nothing varies that way


def _section(solid: Extrusion, axis: int) -> Polygon | None:
    """The section of a solid across this axis, if it has the same one all along."""
    if solid.axis == axis:
        return solid.section
    sides = solid.section.sides
    if len(sides) == 4 and all(isinstance(s, Line) and np.equal(s.start, s.end).any() for s in sides):
        return rectangle(*np.delete(solid.bounds, axis, axis=1))
    return None


def sheets_of(model: Model) -> list[Array]:
    """Rectangles (4, 3) that the mesh must follow inside the bodies: the water table, and under its bends."""
    near, far = (extreme(b.shape.bounds[k][1] for b in model.bodies) for k, extreme in enumerate((min, max)))
    return [
        np.array([(a[0], near, a[1]), (b[0], near, b[1]), (b[0], far, b[1]), (a[0], far, a[1])])
        for chain in model.inner_lines()
        for a, b in pairwise(chain)
    ]


def boxes_of(model: Model) -> list[Array]:
    """The boxes (2, 3) whose sides may cut a boundary: those of places, and the levels of liquids."""
    selectors = dict.fromkeys(part.selector for place in model.places() for part in place.parts)
    boxes = [np.array([s.low, s.high]) for s in selectors if isinstance(s, Within)]
    return boxes + [np.array([[-np.inf, -np.inf, h], [np.inf, np.inf, h]]) for _, h in model.levels()]


def patches_of(model: Model) -> list[Array]:
    """The plane polygons (corners, 3) of places."""
    selectors = dict.fromkeys(part.selector for place in model.places() for part in place.parts)
    return [np.array(s.points) for s in selectors if isinstance(s, Along)]


@dataclass(frozen=True, eq=False)
class Stack:
    """A model as one drawing of all its sections, and the levels along the axis at which anything changes."""

    model: Model
    axis: int
    origin: Array
    drawing: Arrangement
    rings: dict[Extrusion, Array]  # the segments round each primitive
    levels: Array

    @staticmethod
    def of(model: Model, axis: int) -> Stack | None:
        """None if a body, a place or the water table does not run along this axis."""
        origin, size = rough_frame(model)
        tolerance, across = tolerance_of(origin, size), np.arange(3) != axis
        solids = {solid: body.index for body in model.bodies for solid in body.shape.primitives()}
        sections = {solid: found for solid in solids if (found := _section(solid, axis))}
        if len(sections) < len(solids):
            return None
        polygons = {sections[solid]: index for solid, index in solids.items()}
        sides = [shifted(side, origin[across]) for polygon in polygons for side in polygon.sides]
        caps = np.array([corner[axis] for solid in solids for corner in solid.bounds]) - origin[axis]
        lines: list[Member] = []
        levels, marks = [*caps], [np.empty((0, 2))]
        for box in boxes_of(model):
            low, high = np.clip(box - origin, -size, size)
            corners, edges = box_edges(low[across], high[across], tolerance)
            levels += [low[axis], high[axis]]
            if len(edges) == 4 and ((caps >= low[axis] - tolerance) & (caps <= high[axis] + tolerance)).any():
                lines += edges
            marks += [corners, *(meetings(edge, side, tolerance) for edge in edges for side in sides)]
        sheets = sheets_of(model)
        for index, patch in enumerate([*sheets, *patches_of(model)]):
            ring = np.vstack([patch, patch[:1]]) - origin
            rises = np.abs(np.diff(ring[:, axis])) > tolerance
            runs = np.linalg.norm(np.diff(ring[:, across], axis=0), axis=1) > tolerance
            if (rises & runs).any():
                return None
            levels += [*ring[:, axis]]
            marks.append(ring[:, across])
            if index < len(sheets) or not rises.any():
                lines += [Line(*map(tuple, ring[i : i + 2, across])) for i in np.flatnonzero(runs)]
        drawing = arrange(sides + lines, np.concatenate(marks), tolerance, CHORD)
        rings = rings_of(model, polygons, drawing, origin[across])
        kept = np.sort(np.clip(levels, caps.min(), caps.max()))
        kept = kept[np.diff(kept, prepend=-np.inf) > tolerance]
        return Stack(model, axis, origin, drawing, {solid: rings[sections[solid]] for solid in solids}, kept)

    def _inside(self, plan: Array, heights: Array) -> Array:
        """(bodies, heights, points) whether each body holds each point of the section at each height."""

        def holds(solid: Extrusion) -> Array:
            low, high = (corner[self.axis] - self.origin[self.axis] for corner in solid.bounds)
            within = encloses(self.drawing.points[self.drawing.segments[self.rings[solid]]], plan)
            return ((heights > low) & (heights < high))[:, None] & within

        return np.array([body.shape.evaluate(holds) for body in self.model.bodies])

    def _covered(self, plan: Array) -> Array:
        return self._inside(plan, (self.levels[1:] + self.levels[:-1]) / 2).sum(axis=(0, 1)) > 0

    def _lifted(self, plan: Array, heights: Array) -> Array:
        return np.insert(np.tile(plan, (len(heights), 1)), self.axis, np.repeat(heights, len(plan)), axis=1)

    def _stacked(self, plan: Array, triangles: Array, edges: Array, curve: Array, levels: Array) -> Mesh:
        """Three tetrahedra to a prism; `curve` is the circle that each of `edges` is a chord of, or -1."""
        middles, heights = plan[triangles].mean(axis=1), (levels[1:] + levels[:-1]) / 2
        inside = self._inside(middles, heights).reshape(len(self.model.bodies), -1)
        body = owners(self.model, inside, self._lifted(middles, heights) + self.origin)
        count = len(plan)
        layer, triangle = np.divmod(np.flatnonzero(body >= 0), len(triangles))
        low = np.sort(triangles, axis=1)[triangle] + count * layer[:, None]
        prisms = np.hstack([low, low + count])
        pattern = np.array([[0, 1, 2, 3], [1, 2, 3, 4], [2, 3, 4, 5]])
        prisms = np.where(layer[:, None] % 2 == 0, prisms, np.roll(prisms, 3, axis=1))  # mirrored by turns
        cells = prisms[:, pattern].reshape(-1, 4)

        def curve_of(facets: Array) -> Array:
            known = {frozenset(pair): row for pair, row in zip(edges.tolist(), curve, strict=True)}
            return np.array([known.get(frozenset(foot), -1) for foot in (facets % count).tolist()])

        circles = self.drawing.circles
        return outlined(
            self._lifted(plan, levels),
            self.origin,
            cells,
            np.repeat(body[body >= 0], 3),
            [sheet - self.origin for sheet in sheets_of(self.model)],
            (circles, np.full(len(circles), self.axis), curve_of),
        )

    def coarsest(self) -> Mesh:
        """The fewest tetrahedra that follow the model."""
        used, segments = np.unique(self.drawing.segments, return_inverse=True)
        plan, segments = self.drawing.points[used], segments.reshape(-1, 2)
        return self._stacked(plan, triangulate(plan, segments), segments, self.drawing.curve, self.levels)

    def _skeleton(self) -> tuple[Array, Array, Array, Array]:
        """The points and segments that touch a body, with their circles and (segments, 2) covered sides."""
        drawing = self.drawing
        ends = drawing.points[drawing.segments]
        left = (ends[:, 1] - ends[:, 0])[:, ::-1] * (-1e-6, 1e-6)
        beside = (ends.mean(axis=1)[:, None] + left[:, None] * [[1], [-1]]).reshape(-1, 2)
        covered = self._covered(beside).reshape(-1, 2)
        kept = covered.any(axis=1)
        used, segments = np.unique(drawing.segments[kept], return_inverse=True)
        return drawing.points[used], segments.reshape(-1, 2), drawing.curve[kept], covered[kept]

    def graded(self, singular: Array, volume: float, fineness: float) -> Mesh:
        """Fans round the singular edges (edges, 2, 3) that run along the axis; small cells at the others."""
        points, segments, curve, covered = self._skeleton()
        plan, height = (
            np.delete(singular - self.origin, self.axis, axis=2),
            (singular - self.origin)[..., self.axis],
        )
        upright = np.abs(height[:, 1] - height[:, 0]) > np.linalg.norm(plan[:, 1] - plan[:, 0], axis=1)
        hubs = np.unique(np.linalg.norm(plan[upright, :1] - points, axis=-1).argmin(axis=1))
        stars = [Star.at(hub, points, segments, covered - 1) for hub in hubs]
        step, growth = min(FAN_STEP / fineness, math.pi / 3), min(GROWTH / fineness, 2.0)
        fans = [fan_of(star, points, segments, hubs, step, np.array([True, False])) for star in stars]

        length = self.levels[-1] - self.levels[0]
        largest = (6 * volume / PLAIN_CELLS) ** (1 / 3) / fineness
        if length < largest:  # a slice: one layer, with all the cells in it
            largest = math.sqrt(largest**3 / length)
        ends = points[segments]
        lengths = np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1)
        features = np.where(curve < 0, lengths, np.r_[self.drawing.circles[:, 2], 0][curve])
        lying = distances(plan[~upright].mean(axis=1), ends).argmin(axis=1)
        level = np.abs(height[~upright, :1] - self.levels).argmin(axis=1)
        gaps = np.r_[np.inf, np.diff(self.levels), np.inf]
        sizes = EDGE_SHARE / fineness * np.minimum(features[lying], np.minimum(gaps[level], gaps[level + 1]))
        shares = np.linspace(0, 1, 9)[:, None, None]
        sources = [
            (ends.mean(axis=1), np.maximum(2 * lengths / fineness, largest / 10)),
            *((fan.tips, 1.5 * fan.spacing) for fan in fans),
            *((spots, sizes) for spots in ends[lying, 0] * (1 - shares) + ends[lying, 1] * shares),
        ]
        sizing = Sizing(largest, growth, *map(np.concatenate, zip(*sources, strict=True)))
        filling = smoothed(fill(points, segments, fans, sizing, self._covered), self._covered)

        on_axis = partial(np.outer, b=(1.0, 0.0))
        layers = Sizing(
            largest * (STRETCH if upright.all() and len(upright) else 1),
            growth,
            on_axis(self.levels[level]),
            sizes,
        )
        cuts = divisions(np.stack([on_axis(self.levels[:-1]), on_axis(self.levels[1:])], axis=1), layers)
        between = [a + (b - a) * own for (a, b), own in zip(pairwise(self.levels), cuts, strict=True)]
        levels = np.sort(np.concatenate([self.levels, *between]))
        chords = np.r_[curve, -1][filling.source]
        return self._stacked(filling.points, filling.triangles, filling.edges, chords, levels)
