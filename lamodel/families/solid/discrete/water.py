"""Pore pressure p as loads on the effective stress: minus its gradient in cells, and its jumps on faces.

The total traction is continuous, so where p jumps, the effective traction jumps by as much. The water in
such a face is at the higher of the two pressures: it presses on the drier side, and relieves any friction.
"""

from __future__ import annotations

import numpy as np

from lamodel.arrays import Array
from lamodel.errors import ModelError
from lamodel.families.solid.discrete.faces import Faces
from lamodel.families.solid.discrete.simplices import Simplices
from lamodel.model.pore_pressure import NOT_FOLLOWED, PorePressure


def pore_gradients(water: PorePressure, simplices: Simplices) -> tuple[Array, Array]:
    """Whether each simplex is wet, and the gradient of p in it, once that is shown to be constant."""
    positions, tolerance = simplices.positions[simplices.cells], simplices.outline.tolerance
    weight, corners = positions[..., :1], positions[..., 1 : simplices.corners]
    inside = corners.sum(axis=1) / weight.sum(axis=1)
    pressure = water.pressure(inside)
    gradient = np.where(pressure[:, None] > 0, water.gradient(inside), 0)

    # Go a little way and a long way toward each corner, and stop under each kink of a line.
    toward = corners - weight * inside[:, None]
    with np.errstate(divide="ignore", invalid="ignore"):
        shares = [(x - inside[:, None, 0]) / toward[..., 0] for line in water.lines for x, _ in line.points]
    longest = np.where(weight[..., 0] > 0, 1.0, 1e3)
    for share in (*shares, longest):
        move = np.clip(np.nan_to_num(share), 0, longest)[..., None] * toward
        assumed = pressure[:, None] + (move * gradient[:, None]).sum(axis=2)
        found = water.pressure(inside[:, None] + move, np.clip(-move[..., 0], -tolerance, tolerance))
        linear = (np.abs(found - assumed) <= 10 * tolerance * water.unit_weight * longest).all(axis=1)
        if not linear[: simplices.finite].all():
            raise ModelError(NOT_FOLLOWED)
        if not linear.all():
            raise ModelError(
                "The water line bends, or enters or leaves the ground, where the unbounded ground cannot "
                "follow it. Draw the region past that point.",
                water.where,
            )
    return pressure > 0, gradient


def pore_jumps(water: PorePressure, simplices: Simplices, faces: Faces) -> Array:
    """(faces, 2 sides, vertices): how far the water in each face is above the pressure on either side."""
    pressure, acting = np.zeros((len(faces), 2, simplices.dimension)), ~faces.on_axis
    corners = simplices.positions[faces.vertices[acting], : simplices.corners]
    pressure[acting] = water.jumps(corners, faces.normal[acting], simplices.outline.tolerance)
    # A free face bears the water outside it, whichever is the higher.
    return np.where(faces.free[:, None], pressure[:, 1], pressure.max(axis=1))[:, None] - pressure
