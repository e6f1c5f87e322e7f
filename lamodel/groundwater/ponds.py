"""Ponds against walls that lie on the ground's boundary."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from lamodel.arrays import Array
from lamodel.errors import ModelError
from lamodel.groundwater.section import Section
from lamodel.meshing.generators.generate import outline_of
from lamodel.meshing.geometry.structure import members_on
from lamodel.meshing.geometry.walls import clear_walls, walls_on, waterline
from lamodel.model.groundwater import ComputedWater
from lamodel.model.model import Model
from lamodel.model.outline import Outline

LEAST_DEPTH = 1e-4
"""A pressure at the surface is a pond against a wall if its head is above this share of the model's size."""


class Rim:
    """The outer pieces of an outline in order, and the walls that stand up from it."""

    def __init__(self, model: Model, outline: Outline) -> None:
        corners, outer = outline.corners @ (1, 1j), np.flatnonzero(outline.bodies[:, 1] < 0)
        self._corners = corners
        self._onward = [{corners[piece, way]: int(piece) for piece in outer} for way in (0, 1)]
        top = outline.origin[1] + outline.tolerance
        self._tops = {w.foot: w.points.imag.max() + top for w in clear_walls(model, outline) if w.stretches}

    def after(self, piece: int, way: int) -> int:
        """The next piece: forward if `way` is 0, and backward if it is 1."""
        return self._onward[way][self._corners[piece, 1 - way]]

    def dams(self, piece: int, way: int, level: float) -> bool:
        """Whether a wall rises to a level from the point at which this piece is entered."""
        return bool(self._tops.get(self._corners[piece, way], -np.inf) >= level)


def with_wall_ponds(model: Model, known: ComputedWater) -> ComputedWater:
    """A pond that a body's own line or grid makes presses on the walls that rise out of it too."""
    section = Section(model, known)
    water = section.pore_water()
    if not (model.members and water.ponding):
        return known
    outline = outline_of(section)
    walls, rim, members = walls_on(model, outline), Rim(model, outline), members_on(model, outline)
    faces = water.on_outline(outline, section, walls)
    rivals, corners = water.rivals(faces, outline), outline.corners + outline.origin
    deep = rivals[:, 0] - rivals[:, 1] > LEAST_DEPTH * outline.size * water.unit_weight
    levels, marks = np.full(len(walls), -np.inf), [known.marks]
    for first, end in np.argwhere(deep & faces.free[:, None]).tolist():
        level, way = corners[first, end, 1] + rivals[first, 0, end] / water.unit_weight, 1 - end
        piece, body = rim.after(first, way), faces.bodies[first, 0]
        while walls[piece] and not rim.dams(piece, way, level):
            near, far = corners[piece, [way, 1 - way], 1]
            if near >= level - outline.tolerance or far < near - outline.tolerance:
                break
            wall, source = model.members[members[piece]], water.own[body]
            if getattr(source, "unit_weight", water.unit_weight) != water.unit_weight:
                raise ModelError(
                    f"The water line of {model.bodies[body].name!r} makes a pond against the wall "
                    f"{wall.name!r}, and has another unit weight than the model's first water. Give the pond "
                    "as the open water, by a model.water with no bodies.",
                    wall.where,
                )
            if far > level:
                marks.append(waterline(wall.shape, level, outline.tolerance))
            levels[piece], piece = max(levels[piece], level), rim.after(piece, way)
    wet = np.isfinite(levels)
    return replace(
        known,
        shores=np.concatenate([known.shores, _under(corners[wet], levels[wet])]),
        levels=np.r_[known.levels, levels[wet]],
        marks=np.vstack(marks),
    )


def _under(segments: Array, levels: Array) -> Array:
    """(segments, 2, 2) the part of each that is under its level, which one end is."""
    low, high = np.take_along_axis(segments, segments[..., 1:].argsort(axis=1), axis=1).swapaxes(0, 1)
    depth = levels - low[:, 1]
    share = depth / np.maximum(high[:, 1] - low[:, 1], depth)
    return np.stack([low, low + share[:, None] * (high - low)], axis=1)
