"""The choice of the cuts and their weights. Nothing here is trusted: `cuts` says what they prove."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from lamodel.arrays import Array
from lamodel.cones import NONNEGATIVE, ZERO
from lamodel.errors import ModelError
from lamodel.program.builder import ProgramBuilder
from lamodel.program.form import StandardForm
from lamodel.result import Proof
from lamodel.solvers.clarabel import Clarabel
from lamodel.solvers.deadline import Deadline
from lamodel.studies.sizing.cases import Question
from lamodel.studies.sizing.cuts import Cut, cut_of, proved_cost, roughness, rules_out
from lamodel.studies.sizing.programme import add_design
from lamodel.studies.sizing.space import Space

LONG_STEP, SHORT_STEP = 0.3, 1e-4
"""A long step is the less spoilt by noise, and a short one by the curvature of the dissipation."""

SMOOTH = 1e-12
"""A mechanism that is no rougher takes the short step at once."""

LINEAR_LOSS = 1e-5
"""A cut that loses more by long steps has a curved dissipation."""

MOST_PASSES = 8
"""The most cuts from one mechanism. It takes several where the optimum lies on a kink of the dissipation."""

TOWARD_RIVAL = 0.01
"""A further cut is made this share of the way to the cheapest design that the others allow."""


@dataclass(eq=False)
class LowerBound:
    """The cuts so far. `ceilings` stand for the upper limits that are lacking, if no design is safe."""

    question: Question
    cuts: list[Cut] = field(default_factory=list)
    weights: Array = field(default_factory=lambda: np.zeros(0))
    ceilings: Array | None = None
    curved: set[str] = field(default_factory=set)  # the cases whose dissipation is known to be

    @property
    def cost(self) -> float:
        space = self.question.space
        if self.ceilings is not None and np.isfinite(space.high).all():
            return np.inf
        return proved_cost(space, self.cuts, self.weights)

    def forget(self) -> None:
        self.cuts, self.weights = [], np.zeros(0)

    def add(
        self,
        mechanisms: Mapping[str, Proof],
        optimum: Array,
        sizes: Array,
        enough: float,
        deadline: Deadline,
        ceilings: Array | None = None,
    ) -> None:
        """Cut with the mechanisms of a kinematic `optimum`, until the cost is proved to be `enough`.

        With `ceilings`, the aim is to rule out every design below them.
        """
        space, random = self.question.space, np.random.default_rng(0)
        point, before, cuts = optimum, -np.inf, list(self.cuts)
        for attempt in range(MOST_PASSES):
            for case, mechanism in mechanisms.items():
                with suppress(ModelError), np.errstate(all="ignore"):
                    cuts.append(self._cut(case, mechanism, point, sizes, attempt > 0))
            weights, rival = _weights(space, cuts, sizes, ceilings)
            if ceilings is not None:
                if rules_out(space, cuts, weights, ceilings):
                    self.cuts, self.ceilings = cuts, ceilings
                    self.weights = weights * _greatest_multiple(space, cuts, weights)
                    break
                found = max((cut.need - cut.slopes @ rival for cut in cuts), default=0.0)
            elif (found := proved_cost(space, cuts, weights)) > self.cost:
                self.cuts, self.weights = list(cuts), weights
            if found >= enough or deadline.expired or (found <= before and attempt > 2) or not cuts:
                break
            before = found
            if attempt or all(cut.step == SHORT_STEP for cut in cuts[-len(mechanisms) :]):
                jitter = 10 * SHORT_STEP * random.uniform(-1, 1, len(space))  # to step off any kink
                point = (optimum + TOWARD_RIVAL * (rival - optimum)) * (1 + jitter)
        kept = self.weights > 1e-12 * self.weights.max(initial=0)
        self.cuts, self.weights = (
            [cut for cut, on in zip(self.cuts, kept, strict=True) if on],
            self.weights[kept],
        )

    def _cut(self, case: str, mechanism: Proof, near: Array, sizes: Array, closely: bool) -> Cut:
        space, rough = self.question.space, roughness(mechanism.certificate)
        if rough > SMOOTH and not closely and case not in self.curved:
            point = space.inside(near, 0.05 * sizes, LONG_STEP)
            cut = cut_of(self.question, case, mechanism.field, point, LONG_STEP)
            if cut.loss < LINEAR_LOSS:
                return cut
            self.curved.add(case)
        least = min(max(2e-4, 1e8 * rough), 0.05)  # nearer to its lower limit, a variable's step is all noise
        point = space.inside(near, least * sizes, least)
        return cut_of(self.question, case, mechanism.field, point, SHORT_STEP)


def _greatest_multiple(space: Space, cuts: list[Cut], weights: Array) -> float:
    """That of the weights at which some variable with no upper limit is first worth its price."""
    slopes = weights @ np.array([cut.slopes for cut in cuts])
    endless = np.isinf(space.high) & (slopes > 0)
    return float((space.prices[endless] / slopes[endless]).min()) if endless.any() else 1.0


def _weights(space: Space, cuts: list[Cut], sizes: Array, ceilings: Array | None) -> tuple[Array, Array]:
    """The cuts' multipliers and the design, in the least cost; with `ceilings`, the least shortfall."""
    if not cuts:
        return np.zeros(0), space.low
    builder, none = ProgramBuilder(), np.zeros(1)
    columns = add_design(builder, space, sizes, space.high if ceilings is None else ceilings)[0]
    slopes, needs = np.array([cut.slopes for cut in cuts]), np.array([cut.need for cut in cuts])
    unit = float(np.abs(space.prices) @ sizes)
    shortfall = [] if ceilings is None else [(0, 1.0)]
    builder.add_rows("cuts", NONNEGATIVE, [(columns, slopes * sizes), *shortfall], slopes @ space.low - needs)
    if ceilings is None:
        builder.add_rows("cost", ZERO, [(columns, space.prices * sizes / unit), (0, -1.0)], none)
    form = StandardForm.of(np.eye(1, builder.size)[0], builder.rows)
    found = Clarabel(
        tuned=False, options={"tol_gap_abs": 1e-11, "tol_gap_rel": 1e-11, "tol_feas": 1e-11}
    ).run(form, Deadline())
    if not found.solved:
        return np.zeros(len(cuts)), space.low
    weights = np.maximum(builder.by_group(found.z)["cuts"], 0) * (unit if ceilings is None else 1)
    return weights, space.low + sizes * found.x[columns]
