"""Rigid motions and their resultants. Each has six components: x, y, z, rx, ry, rz."""

from __future__ import annotations

import numpy as np

from lamodel.arrays import Array
from lamodel.families.solid.discrete.simplices import Simplices
from lamodel.model.actions import Action, Force, Moment


def spatial(vectors: Array) -> Array:
    """Vectors (..., dimension) with three components."""
    return np.concatenate([vectors, np.zeros((*vectors.shape[:-1], 3 - vectors.shape[-1]))], axis=-1)


def rigid_modes(arms: Array) -> Array:
    """(..., dimension, 6): the velocity at `arms` (..., dimension) from a centre, in each unit motion."""
    turns = np.cross(np.eye(3), spatial(arms)[..., None, :]).swapaxes(-1, -2)
    return np.concatenate([np.broadcast_to(np.eye(3), turns.shape), turns], axis=-1)[..., : arms.shape[-1], :]


def resultant(action: Action, centre: Array, simplices: Simplices) -> Array:
    """(6,) a Force or a Moment about a centre, in scaled units."""
    outline = simplices.outline
    if isinstance(action, Moment):
        moment = action.m if isinstance(action.m, tuple) else (0, 0, action.m)
        return np.array([0, 0, 0, *moment]) / (simplices.measure * outline.size)
    assert isinstance(action, Force)
    arm = 0 * centre if action.at is None else (action.at - outline.origin) / outline.size - centre
    return np.array(action.vector) @ rigid_modes(arm) / simplices.measure
