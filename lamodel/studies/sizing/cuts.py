"""The lower bound on the cost. See "How it is proved" in docs/design.md.

In a mechanism, a design v that is safe dissipates no less than the loads supply: D(v) >= P. The certificate
gives D at any v. It is the support function of a set that is convex in the stresses and the strengths
together, so it is concave in v: linear as a rule, but not with a cut-off, or with bars that differ in two
directions. A concave function lies below each of its tangent planes, *everywhere*, and its differences
bracket the slopes of those. So a few certificates give a *cut*, `slopes @ v >= need`, which every safe design
meets. Weights on the cuts then bound the cost, as the dual of a linear programme does.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lamodel.arrays import Array
from lamodel.certificate.bounds import Certificate
from lamodel.errors import ModelError
from lamodel.families.certifiers import certifier_of
from lamodel.fields import Field, changed
from lamodel.studies.sizing.cases import Question
from lamodel.studies.sizing.space import Space

ROUNDING = 2e-14
"""The share of a dissipation that its sum may hide, beside that of the mechanism's residuals."""


@dataclass(frozen=True, eq=False)
class Cut:
    """`slopes @ design >= need`, from a mechanism that is certified at `point` and about it.

    Each variable in turn steps back by the share `step` of its height above its lower limit. Then all step
    forward together.
    """

    case: str
    mechanism: Field
    point: Array
    step: float
    slopes: Array
    need: float
    loss: float  # what curvature and rounding took from `need`; the loads' power is the unit of all three
    certificate: Certificate  # at `point`


def cut_of(question: Question, case: str, mechanism: Field, point: Array, step: float) -> Cut:
    """Certify the mechanism about a point within the limits, or refuse it."""
    space, given, certifier = question.space, mechanism.problem, certifier_of(question.cases[case])
    free = sorted({index for own in space.sets(question.cases[case]) for index in own})
    steps = step * (point - space.low)
    within = (space.low <= point) & (point <= space.high)
    if not (0 < step < 1 and within.all() and ((steps > 0) & (point + steps <= space.high))[free].all()):
        raise ModelError("A mechanism is judged at strengths that are outside the limits.")
    found: list[Certificate] = []

    def dissipated(moved: Sequence[int], sign: int) -> float:
        values = point + sign * steps * np.isin(np.arange(len(space)), moved)
        problem = certifier.restated(given, question.loaded(case, values))
        found.append(certificate := certifier.certify(changed(mechanism, problem=problem)))
        if not (certificate.ok and certificate.side == 1):
            unmet = ", ".join(certificate.failures) or "its loads"
            raise ModelError(f"The mechanism does not meet: {unmet}.")
        return certificate.powers[0] + certificate.doubts[0]

    here, slopes = dissipated([], 0), np.zeros(len(space))
    falls, rise = np.array([here - dissipated([index], -1) for index in free]), dissipated(free, 1) - here
    noise = 2 * max(roughness(each) * each.powers[0] for each in found)
    # No tangent is steeper than these slopes. Over the steps, it falls short of them by `spare` at most, all
    # told; and no design is more than 1 / step steps back.
    slopes[free] = (falls + noise) / steps[free]
    spare = abs(float((falls + noise).sum()) - rise) + noise
    loss = noise + spare / step
    power = min(sum(each.powers[1:]) - sum(each.doubts[1:]) for each in found)
    need = power - here - loss + math.fsum(slopes * point)
    return Cut(case, mechanism, point, step, slopes / power, need / power, loss / power, found[0])


def roughness(certificate: Certificate) -> float:
    """The share of a mechanism's dissipation that may be noise, and so spoil a difference."""
    return ROUNDING + max(certificate.residuals.values(), default=0.0)


def proved_cost(space: Space, cuts: Sequence[Cut], weights: Array) -> float:
    """The cost below which no design meets the cuts, by any weights that are not negative."""
    slopes, need = _combined(space, cuts, weights)
    # A variable with no upper limit must not be worth more than it costs.
    endless = np.isinf(space.high) & (slopes > 0)
    share = min(1.0, (1 - ROUNDING) * (space.prices[endless] / slopes[endless]).min(initial=2))
    reduced = space.prices - share * slopes
    terms = [space.constant, share * need, *(reduced * space.cheapest(reduced))]
    return max(
        math.fsum(terms) - ROUNDING * math.fsum(map(abs, terms)), space.cost(space.cheapest(space.prices))
    )


def rules_out(space: Space, cuts: Sequence[Cut], weights: Array, ceilings: Array) -> bool:
    """Whether no design meets the cuts, among those with no value above its ceiling."""
    slopes, need = _combined(space, cuts, weights)
    terms = slopes * space.cheapest(-slopes, ceilings)
    return math.fsum(terms) + ROUNDING * math.fsum(np.abs(terms)) < need


def _combined(space: Space, cuts: Sequence[Cut], weights: Array) -> tuple[Array, float]:
    if not (np.isfinite(weights).all() and (weights >= 0).all() and len(weights) == len(cuts)):
        raise ModelError("The weights of the mechanisms must be numbers that are not negative, one for each.")
    slopes = np.reshape([cut.slopes for cut in cuts], (len(cuts), len(space)))
    return weights @ slopes, math.fsum(weights * [cut.need for cut in cuts])
