"""The strengths at which a design's programmes are written. They set the scales, and change no optimum."""

from __future__ import annotations

from contextlib import suppress

import numpy as np

from lamodel.arrays import Array
from lamodel.errors import ModelError
from lamodel.families.registry import family_of
from lamodel.meshing.mesh import Mesh
from lamodel.studies.sizing.cases import Question

LEAST_BASE = 0.1
"""The share of its size that a variable keeps above its lower limit, so that no criterion changes in kind."""

MOST_MISS = 100.0
"""If the first guess is out by more than this factor, the programmes are written again."""

SLIGHT = 1e-12
"""A strength that is the weakest thing in a model, in any units."""


class Scales:
    """`sizes` are typical of each variable's height above its lower limit. `base` is near the best design."""

    def __init__(self, question: Question, meshes: dict[str, Mesh], order: int | None) -> None:
        self.space = space = question.space
        guess = max(_guess(question, case, mesh, order) for case, mesh in meshes.items()) or 1.0
        self._set(np.where(space.low > 0, np.maximum(space.low, guess), guess), space.low + guess)

    def _set(self, sizes: Array, values: Array) -> None:
        room = self.space.high - self.space.low
        self.sizes = np.where(room > 0, np.minimum(sizes, room), 1.0)
        # No two are equal, for a formulation may write the rows of equal strengths as one group.
        heights = self.space.inside(values, LEAST_BASE * self.sizes, LEAST_BASE) - self.space.low
        self.base = self.space.low + heights * np.random.default_rng(1).uniform(0.99, 1, len(heights))

    def follow(self, values: Array, natural: Array) -> bool:
        """Move to a solver's values, and say whether they were so far off that it should solve again.

        `natural` are the sizes that the loads suggest. They serve if every value is at its lower limit.
        """
        space, before = self.space, self.base
        heights = values - space.low
        if (heights < 1e-6 * natural).all():
            sizes = natural
        else:  # one that is at its limit takes the size at which it would cost as much as the others do
            prices = np.abs(space.prices)
            with np.errstate(divide="ignore", invalid="ignore"):
                fair = np.where(
                    prices * (prices @ heights) > 0, prices @ heights / len(space) / prices, np.inf
                )
            sizes = np.maximum(np.maximum(heights, np.minimum(fair, heights.max())), 1e-4 * natural)
        self._set(np.maximum(sizes, 1e-2 * np.abs(space.low)), values)
        free = space.low < space.high
        misses = (np.abs(self.base[free]) + self.sizes[free]) / np.maximum(
            np.abs(before), before - space.low
        )[free]
        return bool(len(misses)) and not 1 / MOST_MISS < misses.max() < MOST_MISS


def _guess(question: Question, case: str, mesh: Mesh, order: int | None) -> float:
    """The strength that the loads would about exhaust, or 0 if the family cannot tell."""
    space, family = question.space, family_of(question.cases[case])
    with suppress(ModelError), np.errstate(all="ignore"):
        model = question.loaded(case, np.minimum(space.low + SLIGHT, space.high))
        factor = family.least_factor(family.problem(model, mesh, order))
        if 0 < factor < SLIGHT**0.5:  # or else something other than a variable may be the weakest
            return (max(space.low.min(), 0) + SLIGHT) / factor
    return 0.0
