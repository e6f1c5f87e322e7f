"""Tetrahedra for solids drawn out along one axis: a triangulated section, stacked in layers."""

from __future__ import annotations

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from lamodel.arrays import Array
from lamodel.meshing.faces import mesh_with_outline
from lamodel.meshing.generators import grids
from lamodel.meshing.generators.fans import Star, fan_of
from lamodel.meshing.generators.grids import GridAxis
from lamodel.meshing.generators.triangulation import SizeField, smooth, triangulate_graded
from lamodel.meshing.geometry.delaunay import triangulate
from lamodel.meshing.geometry.outline import box_edges, owners, rings_of, rough_frame
from lamodel.meshing.geometry.planar import Arrangement, arrange, encloses, meetings, shifted
from lamodel.meshing.mesh import Mesh
from lamodel.model.constructors import rectangle
from lamodel.model.model import Model
from lamodel.model.outline import tolerance_of
from lamodel.model.places import Along, Within
from lamodel.model.shapes import Extrusion, Line, Member, Polygon

CHORD_ANGLE = math.radians(11.25)
"""Arcs are faceted more coarsely than in the plane, since each chord costs a column of cells."""

# At a fineness of 1, which is the start for refinement:
BASE_CELLS = 60  # the tetrahedra of a body with no small feature
FAN_STEP = math.radians(30)
GRADING = 1.0
SPLIT_COARSENING = 1.6  # how much larger the triangles are that will be cut in six
AXIAL_STRETCH = 1.5  # of cells along the axis, where nothing varies that way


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
class ExtrusionMesher:
    """A model as one drawing of all its sections, and the levels along the axis at which anything changes."""

    model: Model
    axis: int
    origin: Array
    tolerance: float
    drawing: Arrangement
    rings: dict[Extrusion, Array]  # the segments round each primitive
    levels: Array
    split: bool = False  # whether each triangle of a section that is no grid is cut in six

    @staticmethod
    def of(model: Model, axis: int) -> ExtrusionMesher | None:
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
        drawing = arrange(sides + lines, np.concatenate(marks), tolerance, CHORD_ANGLE)
        rings = rings_of(model, polygons, drawing, origin[across])
        kept = grids.distinct(np.clip(levels, caps.min(), caps.max()), tolerance)
        own = {solid: rings[sections[solid]] for solid in solids}
        return ExtrusionMesher(model, axis, origin, tolerance, drawing, own, kept)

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

    def _stacked(
        self, plan: Array, triangles: Array, chords: dict[frozenset[int], int], grid_axis: GridAxis
    ) -> Mesh:
        """Three tetrahedra to a prism. Two triangles must list the ends of their common side in one order.

        `chords` gives the circle of each edge of the section that is on one.
        """
        levels = grid_axis.marks
        middles, heights = plan[triangles].mean(axis=1), (levels[1:] + levels[:-1]) / 2
        inside = self._inside(middles, heights).reshape(len(self.model.bodies), -1)
        body = owners(self.model, inside, self._lifted(middles, heights) + self.origin)
        count = len(plan)
        layer, triangle = np.divmod(np.flatnonzero(body >= 0), len(triangles))
        low = triangles[triangle] + count * layer[:, None]
        prisms = np.hstack([low, low + count])
        pattern = np.array([[0, 1, 2, 5], [0, 1, 4, 5], [0, 3, 4, 5]])
        prisms = np.where(grid_axis.forward[layer, None], prisms, np.roll(prisms, 3, axis=1))
        cells = prisms[:, pattern].reshape(-1, 4)

        def curve_of(facets: Array) -> Array:
            return np.array([chords.get(frozenset(foot), -1) for foot in (facets % count).tolist()])

        cylinders = self.drawing.circles, np.full(len(self.drawing.circles), self.axis), curve_of
        points, body = self._lifted(plan, levels), np.repeat(body[body >= 0], 3)
        return mesh_with_outline(points, self.origin, cells, body, sheets_of(self.model), cylinders)

    def coarsest(self) -> Mesh:
        """The fewest tetrahedra that follow the model."""
        used, segments = np.unique(self.drawing.segments, return_inverse=True)
        plan, segments = self.drawing.points[used], segments.reshape(-1, 2)
        triangles, chords = np.sort(triangulate(plan, segments)), _chords(segments, self.drawing.curve)
        return self._stacked(plan, triangles, chords, GridAxis(self.levels, np.diff(self.levels) > 0))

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

    def _is_grid(self, points: Array, segments: Array) -> bool:
        """Whether the section's sides all run along the axes, through few enough coordinates for a grid."""
        square = np.abs(points[segments[:, 1]] - points[segments[:, 0]]).min(axis=1) <= self.tolerance
        lines = [len(grids.distinct(column, self.tolerance)) for column in points.T]
        return bool(square.all()) and math.prod(lines) <= 4 * len(points)

    def graded(self, singular: Array, volume: float, fineness: float) -> Mesh:
        """Cells that shrink toward the singular edges (edges, 2, 3), with fans at those along the axis."""
        points, segments, _, _ = self._skeleton()
        edges = (singular - self.origin)[..., [*np.delete(range(3), self.axis), self.axis]]
        flat = np.abs(edges[:, 1] - edges[:, 0]) <= self.tolerance
        breaks = [*(grids.distinct(column, self.tolerance) for column in points.T), self.levels]
        largest = grids.cell_size([np.ptp(own) for own in breaks], volume, BASE_CELLS / 6 * fineness**3)
        gridded = self._is_grid(points, segments)
        # A cell at an edge is a whole fraction of the thinnest layer beside it, or of the edges' own extent.
        axes = range(3) if gridded else [2]
        rooms = [grids.shorter_interval(breaks[k], edges[:, 0, k], flat[:, k]) for k in axes]
        sizes = np.min([*rooms, _spans(edges, self.tolerance)], axis=0)
        sizes /= max(round(fineness), min(2 * fineness, 1))
        stretch = AXIAL_STRETCH if len(edges) and not flat[:, 2].any() else 1
        across, up, layers = (
            GridAxis.of(breaks[k], edges[flat[:, k], 0, k], sizes[flat[:, k]], widest, GRADING / fineness)
            for k, widest in enumerate((largest, largest, largest * stretch))
        )
        if gridded:
            return self._stacked(*grids.union_jack(across, up), {}, layers)
        return self._stacked(*self._triangulated(edges, sizes, largest, fineness), layers)

    def _triangulated(
        self, edges: Array, sizes: Array, largest: float, fineness: float
    ) -> tuple[Array, Array, dict[frozenset[int], int]]:
        """The points, triangles and chords of a section that is no grid; `edges` have the axis last."""
        points, segments, curve, covered = self._skeleton()
        upright = np.abs(edges[:, 1, 2] - edges[:, 0, 2]) > self.tolerance
        hubs = np.unique(np.linalg.norm(edges[upright, :1, :2] - points, axis=-1).argmin(axis=1))
        stars = [Star.at(hub, points, segments, covered - 1) for hub in hubs]
        coarser = SPLIT_COARSENING if self.split else 1.0
        step = min(coarser * FAN_STEP / fineness, math.pi / 3)
        fans = [fan_of(star, points, segments, hubs, step, np.array([True, False])) for star in stars]
        ends, lying = points[segments], edges[~upright, :, :2]
        lengths = np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1)
        sources = [
            (ends.mean(axis=1), np.maximum(2 * lengths / fineness, largest / 4)),
            *((fan.tips, 1.5 * fan.spacing) for fan in fans),
            *((spots, sizes[~upright]) for spots in np.linspace(lying[:, 0], lying[:, 1], 9)),
        ]
        growth = coarser * min(GRADING / fineness, 2.0)
        sizing = SizeField(coarser * largest, growth, *map(np.concatenate, zip(*sources, strict=True)))
        triangulation = triangulate_graded(points, segments, fans, sizing, self._covered)
        triangulation = smooth(triangulation, self._covered)
        circle = np.r_[curve, -1][triangulation.source]
        plan, triangles = triangulation.points, np.sort(triangulation.triangles)
        if self.split:
            plan, triangles = grids.powell_sabin(plan, triangles, triangulation.edges[circle >= 0])
        return plan, triangles, _chords(triangulation.edges, circle)


def _chords(edges: Array, curve: Array) -> dict[frozenset[int], int]:
    return dict(zip(map(frozenset, edges.tolist()), curve.tolist(), strict=True))


def _spans(edges: Array, tolerance: float) -> Array:
    """For each of the edges (edges, 2, 3), the extent of all those that are joined to it."""
    group = np.arange(len(edges))
    for index, ends in enumerate(edges):
        joined = np.abs(edges[:, :, None] - ends).max(axis=-1).min(axis=(1, 2)) <= tolerance
        group[np.isin(group, group[joined])] = group[index]
    return np.array([np.ptp(edges[group == own], axis=(0, 1)).max() for own in group])
