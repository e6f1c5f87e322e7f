"""Places on a boundary of which a part selects nothing, or just misses a boundary."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from lamodel.arrays import Array
from lamodel.errors import ModelError
from lamodel.families.checks.places import SAME_POINTS, empty_side, parts_of, side_name
from lamodel.meshing.faces import side_lengths
from lamodel.meshing.geometry.joints import HAIRLINE_GAP
from lamodel.meshing.geometry.outline import format_point
from lamodel.model.model import Model
from lamodel.model.outline import Outline, distances
from lamodel.model.places import Along, Part, Profile, Selector, Within

NEAR_MISS_DISTANCE = 0.01
"""A side of a broken line that passes within this share of its length of a boundary was meant to be on it."""


def check_solid_places(model: Model, outline: Outline, outward: Array) -> None:
    """One broken line may be given to several bodies; each of its sides must then lie on one of them."""
    parts = parts_of(model)
    for part, where in parts.items():
        selector = part.selector
        if not isinstance(selector, Along | Within) or isinstance(selector, Profile):
            continue
        try:
            if isinstance(selector, Along):
                sharing = [other.boundary(outline) for other in parts if other.selector == selector]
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
                f"Its corners are not in one plane, by {warp:.2g}. {SAME_POINTS}, and join faces with `|`."
            )
        return
    empty = [side for side in pairwise(line.points) if not (Along(side).holds(outline) & boundary).any()]
    for side in empty:
        probes = np.linspace(side[0], side[1], 3) - outline.origin
        miss = distances(probes, outline.corners[boundary]).min(axis=1).max()
        if outline.tolerance < miss < NEAR_MISS_DISTANCE * math.dist(*side):
            raise ModelError(f"{side_name(side)} misses the boundary by {miss:.2g}. {SAME_POINTS}.")
    if 0 < len(empty) < len(points) - 1:
        raise empty_side(empty[0])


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
    own = np.flatnonzero(part.boundary(outline) & (outline.curve < 0))
    taken, corners = part.selector.holds(outline)[own], outline.corners[own]
    outward = outward[own] * np.where(outline.bodies[own, :1] == part.body, 1, -1)
    lengths = side_lengths(corners).min(axis=1)
    for flat, point, normal in _flats(part.selector, outline.origin):
        off, facing = (corners - point) @ normal, np.round(outward @ normal)
        miss = np.abs(off).max(axis=1)
        alike = np.isin(facing, facing[taken & (miss <= outline.tolerance)]) & (facing != 0)
        near = np.flatnonzero(~taken & alike & (miss > outline.tolerance) & (miss <= HAIRLINE_GAP * lengths))
        if not len(near):
            continue
        moved = corners[near] - off[near, :, None] * normal
        middle = moved.mean(axis=1, keepdims=True)  # a speck there, for the face may reach past the place
        for face in near[flat.holds(replace(outline, corners=middle + 1e-3 * (moved - middle)))]:
            corner = corners[face, np.abs(off[face]).argmax()] + outline.origin
            raise ModelError(
                f"It leaves out a face that it misses by only {miss[face]:.2g}, at {format_point(corner)}. "
                f"{SAME_POINTS}, or a (low, high) range that takes that face in, or end the place before it."
            )


def check_steps(model: Model, outline: Outline, outward: Array) -> None:
    """Refuse a step of the water line just outside an upright face: the water would not reach that face."""
    if (water := model.pore_water()) is None:
        return
    corners = outline.corners + outline.origin
    up = corners[..., -1]
    for x, *heights in (step for line in water.lines for step in line.steps):
        ahead = (x - corners[..., 0]) * np.sign(outward[:, :1])
        near = np.abs(ahead).max(axis=1) <= HAIRLINE_GAP * np.ptp(up, axis=1)
        near &= ahead.max(axis=1) > outline.tolerance
        near &= (outline.bodies[:, 1] < 0) & (up.min(axis=1) < max(heights))
        for face in np.flatnonzero(near):
            raise ModelError(
                f"The water line steps at x = {x:.10g}, and misses the face of "
                f"{model.bodies[outline.bodies[face, 0]].name!r} by {ahead[face].max():.2g}, so the water "
                f"would not press on it. {SAME_POINTS}.",
                model.groundwater.where if model.groundwater else None,
            )
