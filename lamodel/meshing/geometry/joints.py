"""A frame or a shell as joints and the segments between them.

Members that touch or cross are joined there. A member is also cut wherever a place or a liquid begins or
ends, so each segment lies wholly in or out of every place, and its loads are smooth.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from itertools import pairwise

import numpy as np
from scipy import sparse, spatial
from scipy.sparse import csgraph

from lamodel.arrays import Array
from lamodel.errors import ModelError
from lamodel.meshing.geometry.curves import Curve, crossings
from lamodel.meshing.geometry.planar import frame_of
from lamodel.model.actions import Force, Hydrostatic, Target
from lamodel.model.model import Model
from lamodel.model.outline import Outline, tolerance_of
from lamodel.model.parts import Body
from lamodel.model.places import Along, Around, Part, Place, Selector, Within
from lamodel.model.shapes import Member

HAIRLINE_GAP = 2e-3
"""An end this near another member, as a fraction of the longer of the two, was meant to meet it."""


@dataclass(frozen=True, eq=False)
class Layout:
    """Segments run the way their members are drawn, and are listed member by member, in order."""

    origin: Array  # (2,) the middle of the model
    size: float
    local: Array  # (joints, 2) about the origin
    segments: Array  # (segments, 2) the joints at the start and the end
    body: Array  # (segments,)
    fractions: Array  # (segments, 2) of the member's length, at the start and the end
    curves: list[Curve]  # of each body, about the origin

    @property
    def points(self) -> Array:
        """The joints in the model's coordinates."""
        return self.local + self.origin

    @property
    def tolerance(self) -> float:
        return tolerance_of(self.origin, self.size)

    @cached_property
    def outline(self) -> Outline:
        """A piece for each joint of each member, by member and then by joint."""
        body, joint = self.pieces.T
        arcs = [(c.centre.real, c.centre.imag, c.radius) for c in self.curves if c.centre is not None]
        bent = np.array([curve.centre is not None for curve in self.curves])
        sides = np.column_stack([body, np.full(len(body), -1)])
        rows = np.where(bent, np.cumsum(bent) - 1, -1)[body]
        circles = np.reshape(arcs, (-1, 3))
        return Outline(self.origin, self.size, self.local[joint, None], sides, rows, circles)

    @cached_property
    def pieces(self) -> Array:
        """(pieces, 2) the body and the joint of each piece of the outline."""
        return np.unique(np.column_stack([np.repeat(self.body, 2), self.segments.ravel()]), axis=0)

    def select(self, target: Place | Body) -> tuple[Array, Array]:
        """The segments (n,) that lie in a place, and its lone points (m, 2): a segment and its end, 0 or 1.

        A body stands for its whole length. A point inside a member is listed for the segment on each side.
        """
        if isinstance(target, Body):
            return self._of(target.index), np.empty((0, 2), dtype=int)
        found = [self._select(part, target.where) for part in target.parts]
        if len(found) == 1:
            return found[0]
        whole, ends = zip(*found, strict=True)
        return np.unique(np.concatenate(whole)), np.unique(np.concatenate(ends), axis=0)

    def _of(self, body: int) -> Array:
        return np.arange(*np.searchsorted(self.body, [body, body + 1]))

    def _select(self, part: Part, where: str | None) -> tuple[Array, Array]:
        own, curve = self._of(part.body), self.curves[part.body]
        middles = [curve.point(fraction) for fraction in self.fractions[own].mean(axis=1)]
        probes = np.vstack([self.local[self.segments[own].ravel()], _plane(middles)])
        try:
            held = part.selector.holds(replace(self.outline, corners=probes[:, None]))
        except ModelError as error:
            raise ModelError(f"{part}: {error.message}", where) from None
        ends = held[: 2 * len(own)].reshape(-1, 2)
        whole = ends.all(axis=1) & held[2 * len(own) :]
        if not ends.any():
            first, last = (self.shown(end) for end in (curve.start, curve.end))
            raise ModelError(
                f"{part} selects nothing. A place must lie on {part.name!r}, which runs from {first} to "
                f"{last}. On an arc or a slope, give one coordinate and leave the other to be found.",
                where,
            )
        beside = np.convolve(whole, [1, 1]) > 0  # whether a whole segment ends at each joint
        segment, end = np.nonzero(ends & ~np.column_stack([beside[:-1], beside[1:]]))
        return own[whole], np.column_stack([own[segment], end])

    def shown(self, point: complex) -> str:
        """A point about the origin, as the user would write it."""
        x, y = np.round((self.origin + _plane([point])[0]) / self.size, 13) * self.size + 0.0
        return f"({x:.9g}, {y:.9g})"


@dataclass(frozen=True)
class _Drawing:
    """All that a layout depends on. The model lends its names to messages."""

    shapes: tuple[Member, ...]
    selectors: tuple[tuple[int, Selector], ...]
    revolved: bool
    model: Model = field(compare=False)


def layout_of(model: Model) -> Layout:
    """The joints and segments of a model's members. Refuses members that overlap or miss by a hair."""
    shapes = tuple(body.shape for body in model.bodies)
    return _laid_out(_Drawing(shapes, tuple(_selectors(model)), model.setting.revolved, model))


@lru_cache(maxsize=2)
def _laid_out(drawing: _Drawing) -> Layout:
    model = drawing.model
    boxes = np.array([body.shape.bounds for body in model.bodies])
    origin, size = frame_of(boxes)
    tolerance = tolerance_of(origin, size)
    curves = [Curve.of(body.shape, complex(*origin)) for body in model.bodies]
    cuts = [[curve.start, curve.end] for curve in curves]
    for body, curve in zip(model.bodies, curves, strict=True):
        if curve.length <= 10 * tolerance:
            raise ModelError(f"The member {body.name!r} is too short to tell from a point.", body.where)
    misses = []
    for i, j in _neighbours(boxes - origin, np.array([curve.length for curve in curves])):
        shared, near = _contacts(curves[i], curves[j], tolerance)
        if _overlap(curves[i], curves[j], shared, tolerance):
            raise ModelError(
                f"The members {model.bodies[i].name!r} and {model.bodies[j].name!r} overlap. "
                "End one where the other begins.",
                model.bodies[j].where,
            )
        cuts[i] += shared
        cuts[j] += shared
        misses += [((i, j)[side], (j, i)[side], end, distance) for side, end, distance in near]
    for index, selector in drawing.selectors:
        cuts[index] += _cuts(curves[index], selector, origin, size)
    layout = Layout(origin, size, *_joined(curves, cuts, tolerance), curves)
    for miss in misses:
        check_miss(model, layout, *miss)
    if model.setting.revolved:
        _check_axis(model, layout, boxes)
    return layout


def _plane(points: list[complex]) -> Array:
    return np.array(points, dtype=complex).view(float).reshape(-1, 2)


def _neighbours(boxes: Array, lengths: Array) -> Iterator[tuple[int, int]]:
    """The pairs of members whose boxes come within a hair."""
    import shapely

    reach = HAIRLINE_GAP * lengths[:, None]
    grown = shapely.box(*(boxes[:, 0] - reach).T, *(boxes[:, 1] + reach).T)
    return ((i, j) for i, j in shapely.STRtree(grown).query(grown).T.tolist() if i < j)


def _contacts(a: Curve, b: Curve, tolerance: float) -> tuple[list[complex], list[tuple[int, complex, float]]]:
    """The points that two members share; and for each end that just misses, whose it is and by how much."""
    hair = min(HAIRLINE_GAP * max(a.length, b.length), min(a.length, b.length) / 4)
    ends = [
        (side, end, other.nearest(end)[1])
        for side, (own, other) in enumerate([(a, b), (b, a)])
        for end in (own.start, own.end)
    ]
    shared = [end for _, end, distance in ends if distance <= tolerance]
    for point in crossings(a, b, tolerance):
        new = all(abs(point - old) > hair for old in shared)
        if new and max(a.nearest(point)[1], b.nearest(point)[1]) <= tolerance:
            shared.append(point)
    return shared, [end for end in ends if tolerance < end[2] <= hair]


def _overlap(a: Curve, b: Curve, shared: list[complex], tolerance: float) -> bool:
    fractions = sorted(a.nearest(point)[0] for point in shared)
    return any(
        (last - first) * a.length > 2 * tolerance and b.nearest(a.point((first + last) / 2))[1] <= tolerance
        for first, last in pairwise(fractions)
    )


def _selectors(model: Model) -> Iterator[tuple[int, Selector]]:
    """Each body with each selector whose limits cut it."""
    for place in model.places():
        yield from ((part.body, part.selector) for part in place.parts)
    for action, _ in model.actions():
        if isinstance(action, Hydrostatic):
            level = Within((-math.inf, action.level), (math.inf, action.level))
            yield from ((index, level) for index in bodies_of(action.place))
        elif isinstance(action, Force) and action.at is not None:
            yield from (
                (index, Within(tuple(action.at), tuple(action.at))) for index in bodies_of(action.target)
            )


def bodies_of(target: Target) -> list[int]:
    """The members that an action's target names."""
    return [part.body for part in target.parts] if isinstance(target, Place) else [target.index]


def _cuts(curve: Curve, selector: Selector, origin: Array, size: float) -> list[complex]:
    """The points where a member enters or leaves a selection."""
    middle, tolerance = complex(*origin), tolerance_of(origin, size)
    limits, points = [], []
    if isinstance(selector, Within):
        for axis, across in enumerate((1, 1j)):
            values = {selector.low[axis], selector.high[axis]} - {math.inf, -math.inf}
            feet = [across * (value - origin[axis]) for value in values]
            limits += [Curve(foot, foot + 1j * across * size) for foot in feet]
    elif isinstance(selector, Along):
        points = [complex(*point) - middle for point in selector.points]
        limits = [Curve(*pair) for pair in pairwise(points)]
    elif isinstance(selector, Around):
        centre = complex(*selector.centre) - middle
        limits = [Curve(centre + selector.radius, centre - selector.radius, centre, math.pi)]
    points += [point for limit in limits for point in crossings(curve, limit, tolerance)]
    return [point for point in points if curve.nearest(point)[1] <= tolerance]


def _joined(
    curves: list[Curve], cuts: list[list[complex]], tolerance: float
) -> tuple[Array, Array, Array, Array]:
    """The joints, and the segments with their bodies and fractions."""
    marks = [(i, curves[i].nearest(point)[0]) for i, points in enumerate(cuts) for point in points]
    body, fraction = map(np.array, zip(*marks, strict=True))
    points = _plane([point for own in cuts for point in own])
    same = spatial.KDTree(points).query_pairs(2 * tolerance, output_type="ndarray")
    graph = sparse.coo_array((np.ones(len(same)), tuple(same.T)), shape=(len(points),) * 2)
    joint = csgraph.connected_components(graph, directed=False)[1]
    local = points[np.unique(joint, return_index=True)[1]]
    order = np.lexsort((fraction, body))
    before, after = order[:-1], order[1:]
    step = (body[before] == body[after]) & (joint[before] != joint[after])
    ends = np.column_stack([before[step], after[step]])
    return local, joint[ends].astype(int), body[ends[:, 0]], fraction[ends]


def check_miss(model: Model, layout: Layout, own: int, other: int, end: complex, distance: float) -> None:
    """Refuse an end that misses a member, unless a short segment leads from it to that member."""
    joints = layout.local @ np.array([1, 1j])
    leading = layout.segments[(layout.segments == np.abs(joints - end).argmin()).any(axis=1)]
    reached = np.intersect1d(leading, layout.segments[layout.body == other])
    if not (np.abs(joints[reached] - end) <= 4 * distance).any():
        curve = layout.curves[other]
        raise ModelError(
            f"The end of {model.bodies[own].name!r} at {layout.shown(end)} misses the member "
            f"{model.bodies[other].name!r} by {distance:.3g}, so the two do not meet. Move it to "
            f"{layout.shown(curve.point(curve.nearest(end)[0]))}, or leave a clear gap.",
            model.bodies[own].where,
        )


def _check_axis(model: Model, layout: Layout, boxes: Array) -> None:
    """A meridian stays at x > 0, but for an end that meets the axis at an angle."""
    for body, curve, least in zip(model.bodies, layout.curves, boxes[:, 0, 0], strict=True):
        radii = [body.shape.start[0], body.shape.end[0]]
        if curve.centre is None:
            grazes = max(radii) <= layout.tolerance
        else:
            leftmost = body.shape.centre[0] - curve.radius
            grazes = abs(leftmost) <= layout.tolerance and least <= layout.tolerance
        if least < -layout.tolerance or grazes:
            fault = f"crosses the axis: it reaches x = {least:g}" if not grazes else "runs along the axis"
            raise ModelError(
                f"The member {body.name!r} {fault}. In a shell x is the radius: draw the meridian at x > 0, "
                "with at most an end on the axis.",
                body.where,
            )
