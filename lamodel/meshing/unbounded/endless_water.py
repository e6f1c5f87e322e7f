"""How the water line goes on beyond its ends: level, or straight on along an endless slope."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from lamodel.arrays import Array
from lamodel.meshing.faces import normals
from lamodel.model.outline import Outline
from lamodel.model.water import Water

if TYPE_CHECKING:
    from lamodel.model.model import Model

ANGLE_TOLERANCE = 1e-7
"""A face within this many radians of level, or of upright, is so."""

SLOPE_TOLERANCE = 0.01
"""Two slopes that differ by less than this share were meant to be one."""


def continued(model: Model, outline: Outline) -> Water | None:
    """The model's water line, with the slopes that it has beyond its ends.

    Where sloping ground is unbounded, the line runs straight on if it ends past the drawn region, or ends at
    its side and is parallel to the ground there.
    """
    water = model.water_line
    if water is None or water.beyond is not None:
        return water
    places = [support.place.pieces(outline) for support in model.supports if support.kind == "unbounded"]
    if not places or len(water.points) < 2:
        return water
    far, beyond = np.any(places, axis=0), []
    ends = water.points[0][0], water.points[-1][0]
    for way, end, slope in zip((-1, 1), ends, water.slopes[[1, -2]], strict=True):
        ground = _ground_slopes(outline, far, way)
        past = way * (end - outline.origin[0]) - (way * outline.corners[..., 0]).max()
        parallel = (np.abs(ground - slope) <= SLOPE_TOLERANCE * np.abs(ground)).any()
        runs_on = len(ground) and past > (-outline.tolerance if parallel else outline.tolerance)
        beyond.append(float(slope) if runs_on else 0.0)
    return replace(water, beyond=(beyond[0], beyond[1]))


def _ground_slopes(outline: Outline, far: Array, way: int) -> Array:
    """The slopes of the sloping outer faces that run on without end to the left (-1) or the right (1)."""
    corners, normal = outline.corners, normals(outline.corners)
    vertex = np.unique(corners.reshape(-1, corners.shape[2]), axis=0, return_inverse=True)[1]
    vertex = vertex.reshape(corners.shape[:2])
    side = far & (np.abs(normal[:, 0]) > ANGLE_TOLERANCE) & (way * corners[..., 0].mean(axis=1) > 0)
    reaching = np.isin(vertex, vertex[side]).any(axis=1) & ~far & (outline.bodies[:, 1] < 0)
    sloping = normal[reaching & (np.abs(normal[:, [0, -1]]) > ANGLE_TOLERANCE).all(axis=1)]
    return -sloping[:, 0] / sloping[:, -1]
