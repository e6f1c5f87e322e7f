"""Pore pressure p as loads on the effective stress: minus its gradient in cells, and its jumps on faces.

The total traction is continuous, so where p jumps, the effective traction jumps by as much. The water in
such a face is at the higher of the two pressures: it presses on the drier side, and relieves any friction.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from lamodel.arrays import Array
from lamodel.errors import ModelError
from lamodel.families.solid.discrete.faces import FREE, Faces
from lamodel.families.solid.discrete.rigid import spatial
from lamodel.families.solid.discrete.simplices import Simplices
from lamodel.model.outline import Outline
from lamodel.model.water import Water

_NOT_FOLLOWED = "The mesh does not follow the water line. Make one with la.mesh(model)."


@dataclass(frozen=True, eq=False)
class WaterLoads:
    """In the units of `Loads`."""

    wet: Array  # (simplices,)
    body: Array  # (simplices, dimension)
    traction: Array  # (faces, 2 sides, vertices, dimension)
    outside: Array  # (faces, vertices): the pressure on whatever holds each face

    @staticmethod
    def of(water: Water, outline: Outline, simplices: Simplices, faces: Faces) -> WaterLoads:
        wet, gradient = _gradients(water, outline, simplices)
        pushes = _jumps(water, outline, simplices, faces)
        outside = pushes[:, 1].copy()
        pushes[~faces.inner, 1] = 0
        traction = (pushes * np.array([[-1], [1]]))[..., None] * faces.normal[:, None, None]
        body = -water.unit_weight * outline.size * gradient * wet[:, None]
        return WaterLoads(wet, body, traction, outside)


def _gradients(water: Water, outline: Outline, simplices: Simplices) -> tuple[Array, Array]:
    """Whether each simplex is wet, and the gradient of its head, once that is shown to be constant."""
    positions = simplices.positions[simplices.cells][..., : simplices.corners]
    inside = positions.sum(axis=1)[:, 1:] / positions.sum(axis=1)[:, :1]
    head, slope = water.head(inside), water.slope(inside[:, 0])
    wet = head > 0
    gradient = spatial(slope[:, None])[:, : simplices.dimension]
    gradient[:, -1] = -1

    # Go a little way and a long way toward each corner, and stop under each kink of the line.
    toward = positions[..., 1:] - positions[..., :1] * inside[:, None]
    with np.errstate(divide="ignore", invalid="ignore"):
        shares = [(x - inside[:, None, 0]) / toward[..., 0] for x, _ in water.points]
    longest = np.where(positions[..., 0] > 0, 1.0, 1e3)
    for share in (*shares, longest):
        move = np.clip(np.nan_to_num(share), 0, longest)[..., None] * toward
        assumed = wet[:, None] * (head[:, None] + (move * gradient[:, None]).sum(axis=2))
        back = np.clip(-move[..., 0], -outline.tolerance, outline.tolerance)
        error = np.abs(np.maximum(water.head(inside[:, None] + move, back), 0) - assumed)
        wrong = np.flatnonzero((error > 10 * outline.tolerance * longest).any(axis=1))
        if len(wrong) and wrong[0] < simplices.finite:
            raise ModelError(_NOT_FOLLOWED)
        if len(wrong):
            raise ModelError(
                "The water line bends, or enters or leaves the ground, where the unbounded ground cannot "
                "follow it. Draw the region past that point.",
                water.where,
            )
    return wet, gradient


def _jumps(water: Water, outline: Outline, simplices: Simplices, faces: Faces) -> Array:
    """(faces, 2 sides, vertices): how far the water in each face is above the pressure on either side."""
    pushes = np.zeros((len(faces), 2, simplices.dimension))
    weight, x, up = (simplices.positions[faces.vertices, k] for k in (0, 1, simplices.dimension))
    for at, left, right in water.steps:
        on = np.flatnonzero((np.abs(x - at * weight) <= outline.tolerance).all(axis=1) & ~faces.on_axis)
        on = on[np.abs(faces.normal[on, 0]) > 0.5]
        levels = np.where(faces.normal[on, :1] > 0, [left, right], [right, left])
        depth = levels[..., None] * weight[on, None] - up[on, None]
        depth[np.abs(depth) <= outline.tolerance] = 0
        if ((depth.min(axis=2) < 0) & (depth.max(axis=2) > 0)).any():
            raise ModelError(_NOT_FOLLOWED)
        pressure = water.unit_weight * np.maximum(depth, 0)
        # A free face bears the water outside it, whichever is the higher.
        free = ~faces.inner[on] & (faces.support[on] == FREE)
        within = np.where(free[:, None], pressure[:, 1], pressure.max(axis=1))
        pushes[on] += within[:, None] - pressure
    return pushes
