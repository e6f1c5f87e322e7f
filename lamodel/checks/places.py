"""Places of which a part selects nothing, or just misses a boundary, while the rest hides the loss."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from lamodel.cones import Array
from lamodel.errors import ModelError
from lamodel.meshing.figure import spot
from lamodel.meshing.joints import HAIR, Layout
from lamodel.model.model import Model
from lamodel.model.outline import Outline, distances
from lamodel.model.places import Along, Part, Selector, Within

NEAR_MISS = 0.01
"""A side of a broken line that passes within this share of its length of a boundary was meant to be on it."""

_SAME_POINTS = "Give the same points as the shape has, to all their digits"


def _parts(model: Model) -> dict[Part, str | None]:
    """Each part of a place once, with the line that first wrote it."""
    return {part: place.where for place in reversed(model.places()) for part in place.parts}


def check_solid_places(model: Model, outline: Outline, outward: Array) -> None:
    """One broken line may be given to several bodies; each of its sides must then lie on one of them."""
    parts = _parts(model)
    for part, where in parts.items():
        selector = part.selector
        if not isinstance(selector, Along | Within):
            continue
        try:
            if isinstance(selector, Along):
                sharing = [outline.bounding(other.body) for other in parts if other.selector == selector]
                _check_points(selector, outline, np.any(sharing, axis=0))
            _check_near_misses(part, outline, outward)
        except ModelError as error:
            raise ModelError(f"{part}: {error.message}", where) from None


def _check_points(line: Along, outline: Outline, boundary: Array) -> None:
    points = np.array(line.points) - outline.origin
    if points.shape[1] == 3:
        points -= points.mean(axis=0)
        if (warp := np.ptp(points @ np.linalg.svd(points)[2][-1])) > 2 * outline.tolerance:
            raise ModelError(
                f"Its corners are not in one plane, by {warp:.2g}. {_SAME_POINTS}, and join faces with `|`."
            )
        return
    empty = [side for side in pairwise(line.points) if not (Along(side).holds(outline) & boundary).any()]
    for side in empty:
        probes = np.linspace(side[0], side[1], 3) - outline.origin
        miss = distances(probes, outline.corners[boundary]).min(axis=1).max()
        if outline.tolerance < miss < NEAR_MISS * math.dist(*side):
            raise ModelError(f"{_named(side)} misses the boundary by {miss:.2g}. {_SAME_POINTS}.")
    if 0 < len(empty) < len(points) - 1:
        raise _empty_side(empty[0])


def _named(side: tuple[tuple[float, ...], ...]) -> str:
    return f"The side from {spot(np.array(side[0]))} to {spot(np.array(side[1]))}"


def _empty_side(side: tuple[tuple[float, ...], ...]) -> ModelError:
    return ModelError(
        f"{_named(side)} selects nothing: it does not lie on the body. {_SAME_POINTS}. "
        "To skip a stretch, join two places with `|`."
    )


def _flats(selector: Selector, origin: Array) -> Iterator[tuple[Selector, Array, Array]]:
    """Each flat part of a selector, with a point on it and its unit normal."""
    if isinstance(selector, Within):
        for axis in np.flatnonzero(np.equal(selector.low, selector.high)):
            normal = np.eye(len(origin))[axis]
            yield selector, normal * selector.low[axis] - origin, normal
    elif isinstance(selector, Along):
        for corners in pairwise(selector.points) if len(origin) == 2 else [selector.points]:
            points = np.array(corners) - origin
            yield Along(corners), points[0], np.linalg.svd(points - points[0])[2][-1]


def _check_near_misses(part: Part, outline: Outline, outward: Array) -> None:
    """Refuse a face that the place leaves out by a hair, though it is beside one that it takes."""
    own = np.flatnonzero(outline.bounding(part.body) & (outline.curve < 0))
    taken, corners = part.selector.holds(outline)[own], outline.corners[own]
    outward = outward[own] * np.where(outline.bodies[own, :1] == part.body, 1, -1)
    lengths = np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=2).min(axis=1)
    for flat, point, normal in _flats(part.selector, outline.origin):
        off, facing = (corners - point) @ normal, np.round(outward @ normal)
        miss = np.abs(off).max(axis=1)
        alike = np.isin(facing, facing[taken & (miss <= outline.tolerance)]) & (facing != 0)
        near = np.flatnonzero(~taken & alike & (miss > outline.tolerance) & (miss <= HAIR * lengths))
        if not len(near):
            continue
        moved = corners[near] - off[near, :, None] * normal
        middle = moved.mean(axis=1, keepdims=True)  # a speck there, for the face may reach past the place
        for face in near[flat.holds(replace(outline, corners=middle + 1e-3 * (moved - middle)))]:
            corner = corners[face, np.abs(off[face]).argmax()] + outline.origin
            raise ModelError(
                f"It leaves out a face that it misses by only {miss[face]:.2g}, at {spot(corner)}. "
                f"{_SAME_POINTS}, or a (low, high) range that takes that face in, or end the place before it."
            )


def check_steps(model: Model, outline: Outline, outward: Array) -> None:
    """Refuse a step of the water line just outside an upright face: the water would not reach that face."""
    if model.water_line is None:
        return
    corners = outline.corners + outline.origin
    up = corners[..., -1]
    for x, *heights in model.water_line.steps:
        ahead = (x - corners[..., 0]) * np.sign(outward[:, :1])
        near = (ahead.max(axis=1) > outline.tolerance) & (
            np.abs(ahead).max(axis=1) <= HAIR * np.ptp(up, axis=1)
        )
        near &= (outline.bodies[:, 1] < 0) & (up.min(axis=1) < max(heights))
        for face in np.flatnonzero(near):
            raise ModelError(
                f"The water line steps at x = {x:.10g}, and misses the face of "
                f"{model.bodies[outline.bodies[face, 0]].name!r} by {ahead[face].max():.2g}, so the water "
                f"would not press on it. {_SAME_POINTS}.",
                model.water_line.where,
            )


def check_member_places(model: Model, layout: Layout) -> None:
    """Each side of a broken line must take in more of some member than a corner that it shares."""
    parts = _parts(model)
    for part, where in parts.items():
        line = part.selector
        if not isinstance(line, Along) or len(line.points) == 2:
            continue
        bodies = [other.body for other in parts if other.selector == line]
        joints = layout.local[layout.segments[np.isin(layout.body, bodies)]]
        bends = np.array(line.points[1:-1]) - layout.origin
        at_bend = np.linalg.norm(joints[:, :, None] - bends, axis=3).min(axis=2) <= 2 * layout.tolerance
        for side in pairwise(line.points):
            on = Along(side).holds(replace(layout.outline, corners=joints.reshape(-1, 1, 2))).reshape(-1, 2)
            if not (on.all(axis=1).any() or (on & ~at_bend).any()):
                raise ModelError(f"{part}: {_empty_side(side).message}", where)
