"""Places of which a part selects nothing, or just misses a boundary, while the rest hides the loss."""

from __future__ import annotations

import numpy as np

from lamodel.errors import ModelError
from lamodel.meshing.geometry.outline import format_point
from lamodel.model.model import Model
from lamodel.model.places import Part

SAME_POINTS = "Give the same points as the shape has, to all their digits"


def parts_of(model: Model) -> dict[Part, str | None]:
    """Each part of a place once, with the line that first wrote it."""
    return {part: place.where for place in reversed(model.places()) for part in place.parts}


def side_name(side: tuple[tuple[float, ...], ...]) -> str:
    return f"The side from {format_point(np.array(side[0]))} to {format_point(np.array(side[1]))}"


def empty_side(side: tuple[tuple[float, ...], ...]) -> ModelError:
    return ModelError(
        f"{side_name(side)} selects nothing: it does not lie on the body. {SAME_POINTS}. "
        "To skip a stretch, join two places with `|`."
    )
