"""The outline of a plane model: its bodies' boundaries, cut at the ends of its places."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from lamodel.arrays import Array
from lamodel.errors import ModelError
from lamodel.meshing.geometry.joints import layout_of
from lamodel.meshing.geometry.planar import Arrangement, arrange, frame_of, meetings, shifted
from lamodel.meshing.geometry.structure import structure_of
from lamodel.model.model import Model
from lamodel.model.outline import Outline, tolerance_of
from lamodel.model.places import Along, Within
from lamodel.model.shapes import Line, Member, Polygon
from lamodel.model.taper import tapers


def format_point(point: Array) -> str:
    """A point as a message shows it."""
    return "(" + ", ".join(f"{value:.10g}" for value in np.round(point, 9) + 0.0) + ")"


def rough_frame(model: Model) -> tuple[Array, float]:
    """The frame of the shapes' bounds, which a cut may leave larger than the bodies."""
    for body in model.bodies:
        if (np.diff(body.shape.bounds, axis=0) <= 0).any():
            raise empty(model, model.bodies.index(body))
    return frame_of(np.array([body.shape.bounds for body in model.bodies]))


def empty(model: Model, index: int) -> ModelError:
    body = model.bodies[index]
    return ModelError(
        f"The body {body.name!r} is empty: its shape encloses nothing, or is too thin beside the rest of "
        "the model. Check its points, and what `-` and `&` leave of it.",
        body.where,
    )


def owners(model: Model, inside: Array, samples: Array) -> Array:
    """The body at each sample point, or -1, from `inside` (bodies, samples); refuses overlaps and empties."""
    for index in np.flatnonzero(~inside.any(axis=1)).tolist():
        raise empty(model, index)
    for sample in np.flatnonzero(inside.sum(axis=0) > 1).tolist():
        first, second = (model.bodies[index] for index in np.flatnonzero(inside[:, sample])[:2])
        raise ModelError(
            f"The bodies {first.name!r} and {second.name!r} overlap near {format_point(samples[sample])}. "
            "Bodies may touch but not overlap: subtract one shape from the other, as in `a - b`.",
            second.where,
        )
    return np.where(inside.any(axis=0), inside.argmax(axis=0), -1)


def rings_of(
    model: Model, polygons: dict[Polygon, int], drawing: Arrangement, origin: Array
) -> dict[Polygon, Array]:
    """The segments of each polygon (-> its body), whose sides come first in the drawing and in this order."""
    rings, first = {}, 0
    for polygon, index in polygons.items():
        rings[polygon] = np.concatenate(drawing.on_side[first : first + len(polygon.sides)])
        first += len(polygon.sides)
        visits = np.bincount(drawing.segments[rings[polygon]].ravel(), minlength=1)
        body = model.bodies[index]
        if len(np.unique(rings[polygon])) < 3:
            raise empty(model, index)
        if visits.max() > 2:
            raise ModelError(
                f"A polygon of the body {body.name!r} crosses or touches itself at "
                f"{format_point(drawing.points[visits.argmax()] + origin)}. List its points in order "
                "round the boundary, and make a hole with `a - b`.",
                body.where,
            )
    return rings


def box_edges(low: Array, high: Array, tolerance: float) -> tuple[Array, list[Member]]:
    """The corners of a rectangle, and those of its sides that have a length."""
    corners = np.array([low, (high[0], low[1]), high, (low[0], high[1]), low])
    edges = [Line(tuple(a), tuple(b)) for a, b in pairwise(corners)]
    return corners[:4], [edge for edge in edges if edge.length > tolerance]


def _marks(model: Model, sides: Sequence[Sequence[Member]], origin: Array, size: float) -> Array:
    """The points at which places end on the `sides` of each body."""
    tolerance = tolerance_of(origin, size)
    parts = [(part.body, part.selector) for place in model.places() for part in place.parts]
    marks = [np.array(selector.points) - origin for _, selector in parts if isinstance(selector, Along)]
    boxes = [(body, selector.low, selector.high) for body, selector in parts if isinstance(selector, Within)]
    for place, height in model.levels():
        boxes += [(part.body, (-np.inf, height), (np.inf, height)) for part in place.parts]
    for body, low, high in dict.fromkeys(boxes):
        box = np.clip(np.array([low, high]) - origin, -size, size)
        corners, edges = box_edges(box[0], box[1], tolerance)
        marks += [corners, *(meetings(edge, side, tolerance) for edge in edges for side in sides[body])]
    if model.members:
        marks.append(layout_of(structure_of(model)).points - origin)
    return np.concatenate([model.inner_points() - origin, *marks])


def inner_sides(model: Model, origin: Array) -> list[Member]:
    """The lines and the members that a mesh must follow inside the bodies, about `origin` (x and up)."""
    members = [shifted(body.shape, origin) for body in structure_of(model).bodies] if model.members else []
    chains = [np.asarray(chain, float) - origin for chain in model.inner_lines()]
    lines = [Line(tuple(a), tuple(b)) for chain in chains for a, b in pairwise(chain) if (a != b).any()]
    return [*lines, *members, *(shifted(arc, origin) for arc in model.inner_arcs())]


def outline_of(model: Model) -> Outline:
    """The outline, with the first body of each piece on its left."""
    outline = _drawn(model, np.empty((0, 2)))
    ends = [point for taper in tapers(model, outline) for _, point in taper.vertices()]
    return _drawn(model, ends + (outline.origin - rough_frame(model)[0])) if ends else outline


def _drawn(model: Model, vertices: Array) -> Outline:
    """The outline, cut also at these points (points, 2), which are about the middle of the rough frame."""
    origin, size = rough_frame(model)
    parts = [body.shape.primitives() for body in model.bodies]
    polygons = {polygon: index for index, own in enumerate(parts) for polygon in own}
    local = {polygon: [shifted(side, origin) for side in polygon.sides] for polygon in polygons}
    sides = [side for own in local.values() for side in own]
    marks = _marks(model, [[side for p in own for side in local[p]] for own in parts], origin, size)
    marks = np.vstack([marks, vertices])
    drawing = arrange(sides + inner_sides(model, origin), marks, tolerance_of(origin, size))

    rings = rings_of(model, polygons, drawing, origin)
    within = {polygon: drawing.sides_inside(ring).ravel() for polygon, ring in rings.items()}
    inside = np.array([body.shape.evaluate(within.get) for body in model.bodies])
    corners = drawing.points[drawing.segments]
    bodies = owners(model, inside, np.repeat(corners.mean(axis=1), 2, axis=0) + origin).reshape(-1, 2)
    followed = np.isin(np.arange(len(bodies)), np.concatenate([[], *drawing.on_side[len(sides) :]]))
    keep = (bodies[:, 0] != bodies[:, 1]) | followed & (bodies[:, 0] >= 0)
    turned = (bodies[:, 0] < 0) | (bodies[:, 1] >= 0) & (bodies[:, 1] < bodies[:, 0])
    corners[turned], bodies[turned] = corners[turned, ::-1], bodies[turned, ::-1]

    middle, size = frame_of(corners[keep])
    centre = origin + middle
    shift = centre - origin  # not quite `middle` in survey coordinates
    circles = drawing.circles - (*shift, 0)
    outline = Outline(centre, size, corners[keep] - shift, bodies[keep], drawing.curve[keep], circles)
    if model.setting.revolved:
        check_off_axis(model, outline)
    return outline


def check_off_axis(model: Model, outline: Outline) -> None:
    """Refuse a body of revolution that reaches negative radii."""
    radius = outline.corners[..., 0].min(axis=1) + outline.origin[0]
    if radius.min() < -outline.tolerance:
        body = model.bodies[outline.bodies[radius.argmin(), 0]]
        raise ModelError(
            f"The body {body.name!r} crosses the axis: it reaches x = {radius.min():g}, and x is the radius. "
            "Draw only the half with x >= 0.",
            body.where,
        )


def supported(model: Model, outline: Outline, *kinds: str) -> Array:
    """(pieces,) whether each has a support of one of these kinds."""
    chosen = [support.place.pieces(outline) for support in model.supports if support.kind in kinds]
    return np.any([np.zeros(len(outline.corners), bool), *chosen], axis=0)
