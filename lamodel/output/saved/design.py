"""A `Design` as a result file and back, and its two costs proved again."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, fields

import numpy as np

from lamodel.certificate.bounds import TOLERANCE
from lamodel.criteria.base import Criterion
from lamodel.errors import ModelError
from lamodel.families.certifiers import certifier_of
from lamodel.output.saved.codec import Decoder, Encoder, is_built_in
from lamodel.output.saved.container import Contents
from lamodel.output.saved.fields import decode_field, encode_field, on_new_problem
from lamodel.result import Proof, relative_gap
from lamodel.studies.sizing.answer import STATUSES, Design, Evidence
from lamodel.studies.sizing.cases import Question
from lamodel.studies.sizing.cuts import Cut, cut_of, proved_cost, rules_out
from lamodel.table import Record, Table, format_value
from lamodel.variables import varies

FIGURES = ("lower", "upper", "checked_lower", "status", "message", "seconds", "solver")
PROOFS = {"stresses": "static", "mechanisms": "kinematic"}

MOST_REVISION = 1e-6
"""Another machine's rounding may move a lower bound by this share, for it comes of differences."""


@dataclass(eq=False, repr=False)
class SavedDesign(Design):
    """A design that was read from a file. Its costs are claims until `la.verify` has proved them."""

    versions: dict[str, str] = field(default_factory=dict)  # of the software that wrote it
    altered: tuple[str, ...] = ()  # the parts of the file that do not match their checksums


def encode_design(design: Design, encode: Encoder) -> Record:
    evidence, question = design.evidence, design.evidence.question
    for strength in (
        each for case in (question.model, *question.cases.values()) for each in case.strengths()
    ):
        if (
            isinstance(strength, Criterion)
            and not is_built_in(strength)
            and (varies(strength) or question.safety != 1)
        ):
            raise ModelError(
                f"A result file cannot say how {type(strength).__name__}, which is not one of lamodel's own, "
                "changes in a design. Check it with la.verify(design), and save each of design.results."
            )
    saved = {name: encode(getattr(design, name), name) for name in (*FIGURES, "notes")}
    saved |= {name: encode(getattr(evidence, name), name) for name in ("values", "weights", "ceilings")}
    saved["history"] = encode(design.history.rows, "history")
    saved["question"] = {
        each.name: encode(getattr(question, each.name), each.name) for each in fields(question)
    }
    for name in PROOFS:
        saved[name] = {
            case: encode_field(proof.field, f"{name}/{number}", encode)
            | {"certificate": encode(proof.certificate, f"{name}/{number}")}
            for number, (case, proof) in enumerate(getattr(evidence, name).items())
        }
    names = [each.name for each in fields(Cut) if each.name != "mechanism"]
    saved["cuts"] = [
        {name: encode(getattr(cut, name), f"cuts/{number}/{name}") for name in names}
        | {"mechanism": encode_field(cut.mechanism, f"cuts/{number}", encode)}
        for number, cut in enumerate(evidence.cuts)
    ]
    return saved


def _decode_cut(saved: Record, decode: Decoder) -> Cut:
    mechanism = decode_field(saved.pop("mechanism"), "kinematic", decode)
    return Cut(mechanism=mechanism, **{name: decode(value) for name, value in saved.items()})


def design_of(contents: Contents) -> SavedDesign:
    saved, decode = contents.document["design"], Decoder(contents.document["objects"], contents.arrays)
    question = Question(**{name: decode(value) for name, value in saved["question"].items()})
    members = {name: decode(saved[name]) for name in ("values", "weights", "ceilings")}
    for name, side in PROOFS.items():
        members[name] = {
            case: Proof(decode_field(own, side, decode), decode(own["certificate"]))
            for case, own in saved[name].items()
        }
    members["cuts"] = [_decode_cut(dict(own), decode) for own in saved["cuts"]]
    notes = list(saved["notes"])
    if contents.altered:
        notes.append("The file has been altered since it was written. Do not rely on this design.")
    figures = {name: decode(saved[name]) for name in FIGURES}
    figures |= {name: float(figures[name]) for name in FIGURES[:3]}
    return SavedDesign(
        Evidence(question, **members),
        **figures,
        history=Table(decode(saved["history"]), "rounds", question.model.name),
        notes=notes,
        versions=contents.document["versions"],
        altered=contents.altered,
    )


def proved_upper(design: Design, residuals: dict[str, float]) -> float:
    """The cost of the design, if it is within the limits and its stress fields carry every case."""
    evidence, question = design.evidence, design.evidence.question.checked()
    space, values = question.space, evidence.values
    if values is None:
        if design.upper != math.inf:
            raise ModelError(f"It claims {design.upper:.10g}, and holds no design.")
        return math.inf
    if values.shape != (len(space),) or not np.array_equal(space.nearest(values), values):
        raise ModelError("Its values are outside the limits of the variables, or are none of their choices.")
    for case in question.cases:
        if case not in evidence.stresses:
            raise ModelError(f"It holds no stress field for the load case {case!r}.")
        model, stress = question.loaded(case, values), evidence.stresses[case].field
        if not isinstance(stress, certifier_of(model).stress):
            raise ModelError(f"The field of the load case {case!r} is not the stress field of such a model.")
        certificate = certifier_of(model).certify(on_new_problem(model, stress))
        _keep_greatest(residuals, certificate.residuals)
        if certificate.failures:
            raise ModelError(
                f"The stress field of {case!r} does not meet: {', '.join(certificate.failures)}."
            )
        # The margin is itself a sum of rounding errors, and differs a little from machine to machine.
        if (carried := certificate.bound()) is None or carried + min(certificate.slack / 2, TOLERANCE) < 1:
            raise ModelError(
                f"The stress field of {case!r} carries only {carried or 0:.10g} times its loads."
            )
    if not math.isclose(design.upper, space.cost(values), rel_tol=1e-12):
        raise ModelError(f"It claims {design.upper:.10g}, but its values cost {space.cost(values):.10g}.")
    return space.cost(values)


def proved_lower(design: Design, residuals: dict[str, float]) -> float:
    """The cost below which its mechanisms rule out every design. Each is certified afresh."""
    evidence, question = design.evidence, design.evidence.question.checked()
    space, cuts = question.space, []
    for cut in evidence.cuts:
        model = question.loaded(cut.case, cut.point)
        if not isinstance(cut.mechanism, certifier_of(model).mechanism):
            raise ModelError(f"A field of the load case {cut.case!r} is not the mechanism of such a model.")
        cuts.append(cut_of(question, cut.case, on_new_problem(model, cut.mechanism), cut.point, cut.step))
        _keep_greatest(residuals, cuts[-1].certificate.residuals)
    for case, shown in evidence.mechanisms.items():
        _check_shown(evidence, case, shown)
    proved = proved_cost(space, cuts, evidence.weights)
    if design.status == "infeasible":
        ceilings = evidence.ceilings
        limited = ceilings is not None and ((ceilings == space.high) | np.isinf(space.high)).all()
        if (
            ceilings is None
            or not limited
            or not (ceilings >= space.low).all()
            or not rules_out(space, cuts, evidence.weights, ceilings)
        ):
            raise ModelError("It says that no design is safe, but its mechanisms leave some open.")
        proved = math.inf if np.isfinite(space.high).all() else proved
    claim = design.checked_lower
    if claim > proved and design.status != "infeasible" and not claim - proved <= MOST_REVISION * abs(proved):
        raise ModelError(f"It claims {claim:.10g}, but the mechanisms prove {proved:.10g}.")
    return proved


def _check_shown(evidence: Evidence, case: str, shown: Proof) -> None:
    """The mechanism of a case's picture proves no cost, but it does give the case's upper load factor."""
    values = evidence.values
    model = shown.field.problem.model if values is None else evidence.question.loaded(case, values)
    found = certifier_of(model).certify(on_new_problem(model, shown.field)).bound()
    claim = shown.certificate.bound()
    if claim is not None and (found is None or found - claim > MOST_REVISION * abs(claim)):
        raise ModelError(
            f"The mechanism that it shows for {case!r} does not prove the factor of {claim:.10g}."
        )


def claim_faults(design: Design) -> Iterator[str]:
    """Where the status, the lower figure or the history says more than the two proofs do."""
    searched = bool(design.evidence.question.space.catalogues)
    if design.status not in STATUSES:
        yield f"Its status is {design.status!r}, which is none of {', '.join(STATUSES)}."
    if not design.checked_lower <= design.lower <= design.upper or (
        design.lower > design.checked_lower and not searched
    ):
        yield "Its lower figure is not the one that its mechanisms prove."
    asked = re.search(r"within the gap of ([\d.e+-]+)%", design.message)
    widest = 1.006 * float(asked[1]) / 100 if asked else 2.0
    holds = {
        "converged": relative_gap(design.lower, design.upper) <= widest,
        "infeasible": design.upper == math.inf,
    }
    if not holds.get(design.status, True):
        yield f"Its status is {design.status!r}, which its fields do not prove."


def claim_notes(design: Design) -> Iterator[str]:
    if design.lower > design.checked_lower:
        yield (
            f"Its lower figure of {format_value(design.lower, 'lower')} rests on the solver's own search "
            "through the choices, and is not checked."
        )
    if (ceilings := design.evidence.ceilings) is not None:
        space = design.evidence.question.space
        limits = zip(space.variables, ceilings, space.high, strict=True)
        if listed := [f"{each.name} = {top:.3g}" for each, top, high in limits if high == math.inf]:
            yield f"Designs are ruled out as far as {', '.join(listed)}."


def _keep_greatest(kept: dict[str, float], found: Mapping[str, float]) -> None:
    kept.update({name: max(residual, kept.get(name, 0.0)) for name, residual in found.items()})
