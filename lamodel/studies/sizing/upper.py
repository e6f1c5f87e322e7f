"""From a solver's values to a proved design: tidy values, and a checked stress field for each case."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from decimal import ROUND_CEILING, Context
from itertools import takewhile

import numpy as np

from lamodel.arrays import Array
from lamodel.engine.rounds import Options, prove
from lamodel.errors import ModelError
from lamodel.families.proofs import recertify
from lamodel.families.registry import family_of
from lamodel.fields import Problem, changed
from lamodel.result import Proof
from lamodel.studies.sizing.cases import Question
from lamodel.studies.sizing.programme import MOST_FACTOR, Part

AT_LIMIT = 1e-5
"""A value this share of its size from a limit is at that limit, but for the solver's tolerance."""

DIGITS = 6
"""Values are rounded up to as many digits as are printed, so that the design in print is the one proved."""

SPARE = 0.05
"""Of a change that is made for a margin, the share that is added in case the margin changes too."""


@dataclass(frozen=True, eq=False)
class Candidate:
    """A design, and what its stress fields prove."""

    values: Array
    proofs: dict[str, Proof]
    exact: Array  # the same design with no sliver of strength that a criterion could do without

    @property
    def carried(self) -> float:
        """The least multiple of a case's loads that is proved."""
        return min(map(carried, self.proofs.values()))


def carried(proof: Proof | None) -> float:
    return (proof.certificate.bound() or 0.0) if proof else 0.0


def tidied(question: Question, raw: Array, sizes: Array) -> list[Array]:
    """The designs that a solver's values stand for: with those near a limit on it, and then a little above.

    A strength that cannot be zero, such as a beam's moment, keeps a sliver in both.
    """
    space = question.space
    raw = space.nearest(raw)
    low, high = raw - space.low < AT_LIMIT * sizes, space.high - raw < AT_LIMIT * sizes
    lifted = np.where(low, space.low + 2 * AT_LIMIT * sizes, raw)
    rounded = np.minimum(_rounded_up(lifted), space.high)
    padded = np.where(space.continuous, np.where(high & ~low, space.high, rounded), raw)
    exact, movable = padded.copy(), np.flatnonzero(low & space.continuous & (padded != space.low))
    for chosen in [movable, *movable[:, None]] if len(movable) else ():
        trial = exact.copy()
        trial[chosen] = space.low[chosen]
        with suppress(ModelError):
            for case in question.cases.values() if (trial != exact).any() else ():
                space.model(case, trial)
            exact = trial
    return [exact] if (exact == padded).all() else [exact, padded]


def laid(question: Question, case: str, like: Problem, values: Array) -> Problem:
    """The problem of a case with a design's values, on the mesh of another."""
    family, model = family_of(like.model), question.loaded(case, values)
    if not values.all():
        family.check_meaning(model, like.mesh)
    problem = family.problem(model, like.mesh, like.order)
    family.rescale(problem, 1.0, True)
    return problem


def own_proof(part: Part, problem: Problem) -> Proof:
    """The stress field of a solution, judged with the strengths of this problem."""
    context = part.block.context
    made = context.formulation
    moved = replace(made, field=lambda x, duals: changed(made.field(x, duals), problem=problem))
    with np.errstate(all="ignore"):
        return replace(context, problem=problem, formulation=moved).proof(part.x, {})


def fresh_proof(problem: Problem, options: Options) -> Proof | None:
    """The stress field of the ordinary programme, for a design whose own field does not pass."""
    return prove(problem, "lower", replace(options, caps={"lower": MOST_FACTOR})).proof


def certified(
    question: Question, parts: Mapping[str, Part], raw: Array, sizes: Array, options: Options
) -> Candidate:
    """The design of a solution. A field that falls short by more than its margin is solved for afresh."""
    found = _with_own_fields(question, parts, raw, sizes)
    for case, proof in found.proofs.items():
        if not (proof.certificate.ok and proof.certificate.value > 1) and not options.deadline.expired:
            found.proofs[case] = max(proof, fresh_proof(proof.field.problem, options) or proof, key=carried)
    return found


def in_proportion(question: Question, design: Candidate) -> Candidate:
    """The design and its fields scaled together, to carry the loads with nothing to spare, if that passes.

    It does wherever no fixed strength governs, and saves a solve when the margins were misjudged.
    """
    space, times = question.space, (1 + SPARE * abs(design.carried - 1)) / design.carried
    follows = space.continuous & (design.exact > space.low)
    values = np.where(follows, space.nearest(_rounded_up(times * design.values)), design.values)
    with suppress(ModelError):
        proofs = {
            case: recertify(proof.field, laid(question, case, proof.field.problem, values), times)
            for case, proof in design.proofs.items()
        }
        found = Candidate(values, proofs, np.where(follows, values, design.exact))
        return found if found.carried >= 1 else design
    return design


def _rounded_up(values: Array) -> Array:
    up = Context(DIGITS, ROUND_CEILING)
    return np.array([float(up.create_decimal(repr(value))) for value in values.tolist()])


def _with_own_fields(question: Question, parts: Mapping[str, Part], raw: Array, sizes: Array) -> Candidate:
    """The first tidy design whose fields all pass, or else the last."""

    def judged(values: Array) -> Iterator[tuple[str, Proof]]:
        for case, part in parts.items():
            yield case, own_proof(part, laid(question, case, part.block.context.problem, values))

    *bare, padded = tidied(question, raw, sizes)
    for values in bare:
        with suppress(ValueError):  # a strength of zero may be refused, or lay the model out in another way
            proofs = dict(takewhile(lambda pair: carried(pair[1]) >= 1, judged(values)))
            if len(proofs) == len(parts):
                return Candidate(values, proofs, values)
    return Candidate(padded, dict(judged(padded)), [*bare, padded][0])


def without_slivers(question: Question, design: Candidate, options: Options, most: float) -> Candidate:
    """The design with its values exactly at their limits, if that is proved too and costs up to `most`."""
    if (design.exact == design.values).all() or options.deadline.expired:
        return design
    proofs = {}
    with suppress(ModelError):
        for case, old in design.proofs.items():
            proof = fresh_proof(laid(question, case, old.field.problem, design.exact), options)
            if proof is None or carried(proof) < 0.99:
                return design
            proofs[case] = proof
        found = Candidate(design.exact, proofs, design.exact)
        found = found if found.carried >= 1 else in_proportion(question, found)
        return found if found.carried >= 1 and question.space.cost(found.values) <= most else design
    return design
