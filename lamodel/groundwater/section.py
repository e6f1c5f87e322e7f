"""A model as it is meshed while its pore pressure is being computed."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from lamodel.arrays import Array
from lamodel.model.groundwater import ComputedWater
from lamodel.model.model import Model
from lamodel.model.places import Place
from lamodel.model.pore_water import NOTHING_COMPUTED, PoreWater


class Section(Model):
    """The model with the water that is known so far, and with more places, levels and lines to follow."""

    def __init__(
        self,
        model: Model,
        known: ComputedWater = NOTHING_COMPUTED,
        places: Sequence[Place] = (),
        levels: Sequence[tuple[Place, float]] = (),
        lines: Sequence[Array] = (),
    ) -> None:
        vars(self).update(vars(model))
        self._known, self._places, self._levels, self._lines = known, places, levels, lines
        self._model = model

    def frame(self) -> Any:
        """That of the model itself, for the further places are on the ground."""
        return self._model.frame()

    def pore_water(self) -> PoreWater:
        return PoreWater.of(self, self._known)

    def places(self) -> list[Place]:
        return [*super().places(), *self._places]

    def levels(self) -> list[tuple[Place, float]]:
        return [*super().levels(), *self._levels]

    def inner_lines(self) -> list[Array]:
        return [*super().inner_lines(), *self._lines]

    def inner_points(self) -> Array:
        return np.vstack([super().inner_points(), *self._lines])
