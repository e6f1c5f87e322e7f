"""The points of a plate from which yield lines fan out."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from lamodel.arrays import Array
from lamodel.meshing.geometry.outline import supported
from lamodel.model.model import Model
from lamodel.model.outline import Outline
from lamodel.model.plates import points_of

if TYPE_CHECKING:
    from lamodel.meshing.generators.fans import Star

SHARP_BEND = math.radians(25)
"""A support or an edge that turns by less is taken for a curve."""

LEAST_TOP_BARS = 0.7
"""With less top steel than this share of the bottom, yield lines cut across a simply supported corner."""


def plate_severities(model: Model, outline: Outline, points: Array, stars: Sequence[Star]) -> Array:
    """Of each vertex: infinity at a point load or a column, and where a support ends or turns; the bend at a
    re-entrant corner of a free edge; and otherwise 0."""
    pinned, fixed, mirror = (supported(model, outline, kind) for kind in ("pin", "fix", "symmetry"))
    held, outer = pinned | fixed, outline.bodies[:, 1] < 0
    capacities = np.array([body.criterion.capacities for body in model.bodies])
    held_down = capacities[:, 1].min(axis=1) >= LEAST_TOP_BARS * capacities[:, 0].min(axis=1)
    severities = np.zeros(len(stars))
    for star in stars:
        own, opening = star.segments, star.widths[star.bodies >= 0].sum()
        walls = own[held[own]]
        if len(walls) == 2:
            bend = abs(np.ptp(star.bearings[held[own]]) - math.pi)
            singular = bend > SHARP_BEND or fixed[walls[0]] != fixed[walls[1]]
            if (
                outer[walls].all() and opening < math.pi - SHARP_BEND
            ):  # yield lines cut across a clamped corner
                singular = not fixed[walls].any() and held_down[star.bodies[star.bodies >= 0]].all()
        else:  # a wall that meets its image squarely runs straight on
            square = mirror[own].any() and abs(opening - math.pi / 2) < SHARP_BEND / 2
            singular = len(walls) > 0 and not square
        if singular:
            severities[star.vertex] = math.inf
        elif outer[own].any() and opening > math.pi + SHARP_BEND:
            severities[star.vertex] = opening - math.pi
    for point in points_of(model) - outline.origin:
        severities[np.linalg.norm(points - point, axis=1) <= 10 * outline.tolerance] = math.inf
    return severities
