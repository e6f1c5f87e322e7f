"""Bodies that miss each other by a hair, which would leave a crack where a contact was meant."""

from __future__ import annotations

import numpy as np

from lamodel.arrays import Array
from lamodel.errors import ModelError
from lamodel.meshing.geometry.joints import HAIRLINE_GAP
from lamodel.meshing.geometry.outline import format_point
from lamodel.model.model import Model
from lamodel.model.outline import Outline
from lamodel.model.shapes import Boolean, Shape

LEAST_WEDGE_ANGLE = 0.01
"""Drawn faces that touch, and part at less than this many radians, were meant to lie on each other."""


def check_gaps(model: Model, outline: Outline, outward: Array) -> None:
    """Refuse free faces that face each other across less than `HAIRLINE_GAP` of their common width.

    Within one body that is a slit, and is meant, unless the body is a union that has failed to close.
    """
    united = np.array([_only_unions(body.shape) for body in model.bodies])
    if len(model.bodies) == 1 and not united.any():
        return
    free = np.flatnonzero(outline.bodies[:, 1] < 0)
    i, j = free[_neighbours(outline.corners[free], outline.size)]
    owner = outline.bodies[:, 0]
    facing = (outward[i] * outward[j]).sum(axis=1) < -np.cos(2 * LEAST_WEDGE_ANGLE)
    chosen = facing & ((owner[i] != owner[j]) | united[owner[i]])
    i, j = i[chosen], j[chosen]
    if not len(i):
        return
    shared, least, most, widest = _overlaps(outline.corners[i], outline.corners[j], outward[i], outward[j])
    root, tolerance = 1 / (len(outline.origin) - 1), outline.tolerance
    gaping = (shared**root > 10 * tolerance) & (most > tolerance / 2) & (least > -10 * tolerance)
    drawn = (outline.curve[i] < 0) & (outline.curve[j] < 0) & (model.bodies[0].shape.mesher != "imported")
    pairs = np.sort(np.column_stack([owner[i], owner[j]]))
    for pair in np.unique(pairs[gaping], axis=0):
        own = np.flatnonzero(gaping & (pairs == pair).all(axis=1))
        own = own[np.argsort(most[own])]
        widths = np.cumsum(shared[own]) ** root
        wedged = np.logical_or.accumulate(drawn[own] & (least[own] <= tolerance))
        tapering = wedged & (most[own] - least[own] > most[own] / 100)
        hairline = most[own] <= np.where(tapering, LEAST_WEDGE_ANGLE, HAIRLINE_GAP) * widths
        for k in np.flatnonzero(hairline)[-1:]:
            first, second = (model.bodies[index] for index in pair)
            who = f"The bodies {first.name!r} and {second.name!r}"
            raise ModelError(
                f"{who if first is not second else f'Two parts of {first.name!r}'} miss each other by "
                f"{most[own[k]]:.2g} at {format_point(widest[own[k]] + outline.origin)}, which leaves a "
                f"hairline gap {widths[k]:.3g} long with no contact. Give both the same points, to all their "
                "digits, or overlap them and subtract one, as in `a - b`. For a joint that opens, let them "
                "touch and use model.interface; otherwise leave a clear gap.",
                second.where,
            )


def _only_unions(shape: Shape) -> bool:
    return isinstance(shape, Boolean) and all(step.operation == "|" for step in shape.chain()[1])


def _neighbours(corners: Array, size: float) -> Array:
    """(2, pairs) the faces that may come within a hair of each other, with the larger first."""
    from scipy.spatial import KDTree

    middles = corners.mean(axis=1)
    radii = np.linalg.norm(corners - middles[:, None], axis=2).max(axis=1)
    near = KDTree(middles).query_ball_point(middles, 2.1 * radii + HAIRLINE_GAP * size)
    i, j = np.repeat(np.arange(len(near)), list(map(len, near))), np.concatenate(near).astype(int)
    return np.array([i, j])[:, (radii[i] > radii[j]) | (radii[i] == radii[j]) & (i < j)]


def _overlaps(first: Array, second: Array, normal: Array, opposite: Array) -> tuple[Array, ...]:
    """Where pairs of faces lie over each other: the measure, the least and greatest gap, and its place."""
    along = first[:, 1] - first[:, 0]
    along /= np.linalg.norm(along, axis=1, keepdims=True)
    axes = along[:, None] if first.shape[2] == 2 else np.stack([along, np.cross(normal, along)], axis=1)
    a, b = (np.einsum("pcd,pkd->pck", face - first[:, :1], axes) for face in (first, second))
    if first.shape[2] == 2:
        ends = np.hstack([np.maximum(a.min(axis=1), b.min(axis=1)), np.minimum(a.max(axis=1), b.max(axis=1))])
        shared = np.maximum(ends[:, 1] - ends[:, 0], 0)
        rim, pair = ends.reshape(-1, 1), np.arange(len(a)).repeat(2)
    else:
        import shapely

        common = shapely.intersection(shapely.polygons(a), shapely.polygons(b))
        shared, (rim, pair) = shapely.area(common), shapely.get_coordinates(common, return_index=True)
    points = first[pair, 0] + np.einsum("pk,pkd->pd", rim, axes[pair])
    gaps = ((points - second[pair, 0]) * opposite[pair]).sum(axis=1)
    least, most, widest = np.full(len(a), np.inf), np.full(len(a), -np.inf), first[:, 0].copy()
    np.minimum.at(least, pair, gaps)
    np.maximum.at(most, pair, gaps)
    widest[pair[gaps == most[pair]]] = points[gaps == most[pair]]
    return shared, least, most, widest
