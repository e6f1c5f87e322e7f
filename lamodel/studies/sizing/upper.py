"""From a solver's values to a design that is proved: tidy values, and a checked stress field for each case."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from decimal import ROUND_CEILING, Context

import numpy as np

from lamodel.arrays import Array
from lamodel.engine.rounds import Options, prove
from lamodel.errors import ModelError
from lamodel.families.registry import family_of
from lamodel.fields import Problem, changed
from lamodel.result import Proof
from lamodel.studies.sizing.cases import Question
from lamodel.studies.sizing.programme import MOST_FACTOR, Part

AT_LIMIT = 1e-5
"""A value this share of its size from a limit is at that limit, but for the solver's tolerance."""

DIGITS = 6
"""Values are rounded up to as many digits as are printed, so that the design in print is the one proved."""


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
    space, up = question.space, Context(DIGITS, ROUND_CEILING)
    raw = space.nearest(raw)
    low, high = raw - space.low < AT_LIMIT * sizes, space.high - raw < AT_LIMIT * sizes
    lifted = np.where(low, space.low + 2 * AT_LIMIT * sizes, raw)
    rounded = np.minimum([float(up.create_decimal(repr(value))) for value in lifted.tolist()], space.high)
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
    problem = family.restated(like, model)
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
    """The first tidy design whose fields all pass; or else the last, with the best fields that it has."""
    designs = tidied(question, raw, sizes)
    for values in designs:
        proofs = {}
        try:
            for case, part in parts.items():
                proofs[case] = own_proof(part, laid(question, case, part.block.context.problem, values))
                if carried(proofs[case]) < 1 and values is not designs[-1]:
                    break
            else:
                break
        except ModelError:
            if values is designs[-1]:
                raise
    for case, proof in proofs.items():
        if carried(proof) < 1 and not options.deadline.expired:
            proofs[case] = max(proof, fresh_proof(proof.field.problem, options) or proof, key=carried)
    return Candidate(values, proofs, designs[0])


def without_slivers(question: Question, design: Candidate, options: Options) -> Candidate:
    """The design with its values exactly at their limits, if the ordinary programme proves that one too."""
    if (design.exact == design.values).all() or options.deadline.expired:
        return design
    proofs = {}
    with suppress(ModelError):
        for case, old in design.proofs.items():
            proof = fresh_proof(laid(question, case, old.field.problem, design.exact), options)
            if proof is None or carried(proof) < 1:
                return design
            proofs[case] = proof
        return Candidate(design.exact, proofs, design.exact)
    return design
