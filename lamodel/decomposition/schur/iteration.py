"""Mehrotra's predictor and corrector, with Gondzio's centring, from an infeasible start.

It sees only sums over the subtrees. The normal equations cannot resolve both feasibilities to round-off, for
their condition is the square of the Newton system's. A proximal term decides between them: a heavy one keeps
the variables exact, and a light one the multipliers. It does not move the optimum.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from lamodel.arrays import Array
from lamodel.decomposition.schur.splitting import Splitting
from lamodel.decomposition.schur.subtree import Iterate, Report
from lamodel.decomposition.schur.top import Top
from lamodel.decomposition.schur.workers import Subtrees

STEP_FRACTION = 0.95
"""Of the way to the boundary of the cones."""

MOST_CENTRINGS, LONG_STEP = 2, 0.85
"""A step that is this long is not centred."""

STEP_WANTED, SPREAD = 0.3, 3.0
"""Centring aims at a step longer by the first, with products within the second's factor of mu."""

MOST_REFINEMENTS, MOST_RESTORATIONS = 4, 4

ENOUGH = 0.3
"""The least gap that a step aims at, over the tolerance."""

RESTORING_PROXIMAL = {True: (1e-4, 1e-2), False: (1e-8, 1e-11)}
"""The two proximal weights of the last corrections, by whether those are of the variables."""

RESTORED = {True: 5e-15, False: 1e-11}
"""The residual that needs none."""


@dataclass(frozen=True)
class Emphasis:
    """Which side of the optimum is to be exact."""

    least: float  # the least proximal weight, over mu
    proximal: float  # what is added to it, over the size of the terms in a variable's dual equation
    primal: float  # the residuals to reach
    dual: float
    variables: bool  # whether the answer is in the variables alone


EMPHASIS = {
    "lower": Emphasis(1e-4, 3e-5, 1e-9, 1e-5, True),  # a stress field is
    "upper": Emphasis(1e-5, 1e-10, 1e-7, 1e-7, False),  # a mechanism is in the multipliers
    "": Emphasis(1e-4, 1e-7, 1e-8, 1e-7, False),
}


@dataclass(frozen=True)
class Point:
    """The measures of an iterate. Each residual is the greatest, over the size of the unknowns."""

    objective: float
    dual_objective: float
    complementarity: float
    degree: float
    equalities: float
    cones: float
    dual: float
    size: float
    constant: float  # which the objectives lack

    @property
    def mu(self) -> float:
        return self.complementarity / max(self.degree, 1)

    @property
    def primal(self) -> float:
        return float(np.maximum(self.equalities, self.cones))

    @property
    def gap(self) -> float:
        """Relative. The objectives may meet by chance, so the complementarity counts too."""
        apart = np.maximum(self.complementarity, abs(self.objective - self.dual_objective))
        return float(apart / self.scale)

    @property
    def scale(self) -> float:
        """Of the objective. A constant may cancel most of it, but does not excuse an error in the rest."""
        values = np.add.outer([self.objective, self.dual_objective], [0, self.constant])
        return max(float(np.abs(values).min()), 1)


@dataclass(frozen=True)
class _Direction:
    terms: Array  # of the new complementarity
    left: float  # of the equalities
    primal: float  # the longest steps
    dual: float


class InteriorPoint:
    def __init__(
        self, splitting: Splitting, subtrees: Subtrees, emphasis: Emphasis, start: list[Iterate] | None
    ) -> None:
        self._subtrees, self._emphasis, self._constant = subtrees, emphasis, splitting.constant
        self._curvature = splitting.curvature[splitting.bordered]
        self._one_length = bool(splitting.curvature.any())  # x is then in the dual equations too
        self._top = Top(splitting.borders, splitting.links, len(splitting.bordered))
        first = subtrees.each("start", [(own,) for own in start]) if start else subtrees.all("start", None)
        self.point = self._point(first)

    def step(self, tolerance: float) -> None:
        """One iteration. It aims at no gap far below the tolerance, for feasibility is harder there."""
        point = self.point
        self._factorise(self._emphasis.least, self._emphasis.proximal)
        predictor = self._direction("predict")
        primal, dual = self._lengths(predictor)
        reached = 1 + predictor.terms @ (primal, dual, primal * dual) / (point.complementarity or 1)
        enough = ENOUGH * tolerance * point.scale / (point.complementarity or 1)
        mu = point.mu * float(np.clip(np.maximum(reached**4, enough), 1e-3, 1))
        direction = self._centred(self._direction("correct", mu), mu)
        direction = self._refined(direction, max(self._emphasis.primal, 0.1 * point.equalities) / 3)
        self._advance(*self._lengths(direction, STEP_FRACTION))

    def go_back(self) -> None:
        """Return to the iterate that the subtrees were told to keep."""
        self.point = self._point(self._subtrees.all("go_back"))

    @property
    def residual(self) -> float:
        """That of the side which is the answer."""
        return self.point.primal if self._emphasis.variables else self.point.dual

    def restore(self) -> None:
        """Put that side on its equations, by the change that the cones feel least."""
        variables = self._emphasis.variables
        for _ in range(MOST_RESTORATIONS):
            if not self.residual > RESTORED[variables]:
                break
            self._factorise(*RESTORING_PROXIMAL[variables])
            direction = self._direction("restore", variables)
            longest = self._refined(direction, RESTORED[True]).primal if variables else direction.dual
            whole = longest > 0.999  # a cone that can only be at its apex lets it go no further than 1
            length = 1.0 if whole else 0.99 * longest
            self._advance(length * variables, length * (not variables))
            if whole or not longest > 0.1:
                break

    def _factorise(self, least: float, proximal: float) -> None:
        least = least * min(self.point.mu, 1) if self.point.degree else 1e-8
        replies = self._subtrees.all("factorise", least, proximal / self.point.size)
        complements, diagonals = map(list, zip(*replies, strict=True))
        del replies
        self._top.factorise(complements, diagonals, self._curvature)

    def _direction(self, name: str, *arguments: float) -> _Direction:
        """Up the tree with a right-hand side, and down again with the solution."""
        border = self._top.solve(self._top.sum(self._subtrees.all(name, *arguments)))
        reports = self._subtrees.each("finish", [(part,) for part in self._top.parts(border)])
        terms, (left, primal, dual), links, _ = self._gather(reports)
        return _Direction(terms, max(left, links) / self.point.size, 1 / primal, 1 / dual)

    def _centred(self, direction: _Direction, mu: float) -> _Direction:
        for _ in range(MOST_CENTRINGS):
            lengths = self._lengths(direction)
            if not min(lengths) < LONG_STEP:
                break
            wanted = (min(length + STEP_WANTED, 1.0) for length in lengths)
            centred = self._direction("centre", *wanted, mu / SPREAD, mu * SPREAD)
            if not sum(self._lengths(centred)) > sum(lengths) + 0.02:
                self._subtrees.all("undo")
                break
            direction = centred
        return direction

    def _refined(self, direction: _Direction, residual: float) -> _Direction:
        for _ in range(MOST_REFINEMENTS):
            if not direction.left > residual:
                break
            before, direction = direction, self._direction("refine")
            if not direction.left < 0.5 * before.left:
                break
        return direction

    def _lengths(self, direction: _Direction, fraction: float = 1.0) -> tuple[float, float]:
        primal, dual = min(fraction * direction.primal, 1.0), min(fraction * direction.dual, 1.0)
        return (min(primal, dual), min(primal, dual)) if self._one_length else (primal, dual)

    def _advance(self, primal: float, dual: float) -> None:
        self.point = self._point(self._subtrees.all("advance", primal, dual))

    def _gather(self, reports: list[Report]) -> tuple[Array, Array, float, float]:
        """The sums, the greatest values, and the residuals of the links and of the bordered variables."""
        border = np.abs(self._top.sum([report.border for report in reports]))
        links, bordered = (float(part.max(initial=0)) for part in np.split(border, [self._top.links]))
        sums = np.sum([report.sums for report in reports], axis=0)
        return sums, np.max([report.greatest for report in reports], axis=0), links, bordered

    def _point(self, reports: list[Report]) -> Point:
        sums, (equalities, cones, dual, size, dual_size), links, bordered = self._gather(reports)
        size, dual_size = max(size, 1.0), max(dual_size, 1.0)
        dual = max(dual, bordered / max(sums[3], 1)) / dual_size  # a bordered equation sums over the cells
        measures = (*sums, max(equalities, links) / size, cones / size, dual, size, self._constant)
        return Point(*map(float, measures))
