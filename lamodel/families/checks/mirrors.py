"""What a mirror cannot mirror.

A load on the half that is drawn stands for itself and its image. That is not what is meant by an action that
has one direction everywhere, such as weight; and on something that the mirror holds, the two cancel.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from lamodel.arrays import Array, Vector
from lamodel.errors import ModelError
from lamodel.model.actions import Action, Force, Gravity, Hydrostatic, Moment, Pressure, Seismic, Traction
from lamodel.model.model import Model
from lamodel.model.parts import Support

SQUARE = 1e-5
"""Directions within this many radians of a right angle are at one: a mesh file may keep only six digits."""

DRAW_WHOLE = "Draw the whole model, without that mirror"


def acting(model: Model) -> Iterator[Action]:
    return (action for action, multiples in model.actions() if multiples.any())


def acting_anywhere(model: Model) -> Iterator[Action]:
    """With those on members in the ground."""
    yield from acting(model)
    if model.members:
        yield from (action for action in acting(model.frame()) if action.on_member)


def _crosses(vector: Vector, normals: Array) -> bool:
    """Whether a vector has a part square to any of the mirrors."""
    return bool((np.abs(normals @ vector) > SQUARE * np.linalg.norm(vector)).any())


def is_heavy(model: Model) -> bool:
    return any(body.unit_weight or body.saturated_weight for body in (*model.bodies, *model.members))


def check_directions(model: Model, support: Support, normals: Array) -> None:
    """Refuse weight, an earthquake or a liquid that the mirrors (mirrors, dimension) would turn about."""
    dimension, mirror = model.setting.dimension, f"the mirror on {support.place}"
    tilted = _crosses(Gravity().acceleration(dimension), normals)
    held = "model.roller(place, turns=False)" if model.setting.members else "model.roller"
    upright = f"{DRAW_WHOLE}; for a smooth support, use {held}."
    for action in acting_anywhere(model):
        if isinstance(action, Gravity | Seismic) and is_heavy(model):
            if _crosses(action.acceleration(dimension), normals):
                raise ModelError(
                    f"{type(action).__name__} acts the same way everywhere, but {mirror} would reverse it in "
                    "the other half, so the model is not symmetric. "
                    f"{upright if tilted else DRAW_WHOLE + '.'}",
                    action.where,
                )
        elif isinstance(action, Hydrostatic) and action.unit_weight and tilted:
            raise ModelError(
                f"A Hydrostatic pressure grows with depth, so it is not symmetric about {mirror}, which is "
                f"not upright. {upright}",
                action.where,
            )
    if model.groundwater and tilted:
        raise ModelError(
            f"Pore pressure grows with depth, so the water is not symmetric about {mirror}, which is not "
            f"upright. {upright}",
            model.groundwater.where,
        )


def check_resultant(action: Action, what: str, support: Support, normals: Array) -> None:
    """Refuse a force across a mirror, or a moment about an axis in it, on something that lies on it."""
    if isinstance(action, Moment):
        moment = np.array(action.m if isinstance(action.m, tuple) else (0, 0, action.m))
        across = np.cross(np.pad(normals, ((0, 0), (0, 3 - normals.shape[1]))), moment)
        cancelled, part = np.abs(across).max() > SQUARE * np.linalg.norm(moment), "it"
    else:
        cancelled = isinstance(action, Force | Traction) and _crosses(action.vector, normals)
        part = "its part square to the mirror"
    if cancelled or isinstance(action, Pressure | Hydrostatic):
        raise ModelError(
            f"This {type(action).__name__} acts on {what}, which the mirror on {support.place} holds, so its "
            f"image would cancel {part}. {DRAW_WHOLE}, or leave that out.",
            action.where,
        )
