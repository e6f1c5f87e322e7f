"""`verify`: both bounds proved again from the model, the meshes and the fields alone."""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, fields, replace
from typing import Any

import numpy as np

from lamodel.certificate.covering import check_covers, check_zones
from lamodel.certificate.report import TOLERANCE
from lamodel.checks.meaning import check_meaning
from lamodel.criteria.stored import Stored
from lamodel.errors import ModelError
from lamodel.model.model import Model
from lamodel.model.validation import check_model
from lamodel.output.saved.result import KIND, opened, result_of
from lamodel.readers.text import FilePath, reading
from lamodel.studies.families import family_of
from lamodel.studies.result import Proof, Result
from lamodel.studies.table import Table, shown

SAFETY = "factor of safety"
_FIELDS = {"static": "stress field", "kinematic": "mechanism"}


@dataclass(eq=False, repr=False)
class Verification:
    """What `la.verify` found. `lower` and `upper` are what the fields prove, and infinite if nothing."""

    name: str
    quantity: str = "load factor"
    lower: float = -math.inf
    upper: float = math.inf
    residuals: dict[str, dict[str, float]] = field(default_factory=dict)  # by field, then by condition
    failures: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @property
    def ok(self) -> bool:
        """Whether the fields prove the bounds that the result claims, and nothing was altered."""
        return not self.failures

    def __bool__(self) -> bool:
        return self.ok

    @property
    def table(self) -> Table:
        rows = [
            {"field": _FIELDS[kind], "condition": condition, "residual": residual}
            for kind, found in self.residuals.items()
            for condition, residual in found.items()
        ]
        return Table(rows, title=self.name)

    def summary(self) -> dict[str, Any]:
        return {"ok": self.ok} | vars(self)

    def __repr__(self) -> str:
        bracket = f"{shown(self.lower, 'lower')} <= {self.quantity} <= {shown(self.upper, 'upper')}"
        verdict = f"verified, {bracket}" if self.ok else "NOT verified"
        residuals = [repr(self.table), f"A residual may be at most {TOLERANCE:g}."] if self.residuals else []
        return "\n".join([f"{self.name}: {verdict}", *self.failures, *self.notes, *residuals])

    @contextmanager
    def _checking(self, what: str) -> Iterator[None]:
        """Record a refusal, or the error that arrays which do not fit together cause, as a failure."""
        try:
            with warnings.catch_warnings(), np.errstate(all="ignore"):
                warnings.simplefilter("ignore")
                yield
        except ModelError as error:
            self.failures.append(f"{what} fails. {error.message}")
        except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError) as error:
            self.failures.append(f"{what} fails. Its parts do not fit together ({error}).")


def verify(result: Result | FilePath) -> Verification:
    """Prove the bounds of a result or a result file again. No model file is run, no programme solved."""
    if not isinstance(result, Result):
        file, contents = opened(result)
        try:
            with reading(file, KIND):
                result = result_of(contents)
        except ModelError as error:
            return Verification(file.name, failures=[*_altered(contents.altered), error.message])
    report = Verification(result.model.name, result.quantity)
    report.failures += _altered(getattr(result, "altered", ()))
    if not (result.static or result.kinematic):
        report.failures.append(f"It holds no field, so it proves nothing. {result.message}")
    if result.sense not in ("max", "min") or (result.quantity == SAFETY and result.sense != "max"):
        report.failures.append(f"Its sense is {result.sense!r}.")
    if not result.lower <= result.upper:
        report.failures.append("Its lower bound is not below its upper bound.")
    ends = ("lower", "upper") if result.sense == "max" else ("upper", "lower")
    for kind, end in zip(_FIELDS, ends, strict=True):
        with report._checking(f"The proof of the {end} bound"):
            _prove(result, kind, end, report)
    return report


def _altered(members: tuple[str, ...]) -> list[str]:
    listed = ", ".join(members[:5])
    return [f"The file was altered after it was written: {listed} does not match its checksum."] * bool(
        members
    )


def _prove(result: Result, kind: str, end: str, report: Verification) -> None:
    proof, claim, safety = getattr(result, kind), getattr(result, end), result.quantity == SAFETY
    nothing = math.inf if end == "upper" else 0.0 if safety else -math.inf
    if proof is None:
        if claim != nothing:
            raise ModelError(f"It claims {claim:.10g}, and holds no {_FIELDS[kind]}.")
        setattr(report, end, nothing)
        return
    model = _weakened(result.model, proof.field.problem.model, claim, report) if safety else result.model
    proof = _afresh(model, proof, kind)
    certificate = proof.certificate
    report.residuals[kind] = dict(certificate.residuals)
    if not certificate.ok:
        listed = ", ".join(f"{name} ({certificate.residuals[name]:.2g})" for name in certificate.failures)
        raise ModelError(f"The {_FIELDS[kind]} does not meet: {listed or 'a finite value'}.")
    if safety:
        _check_at_face_value(proof)
        setattr(report, end, claim)
        return
    bound = certificate.bound(result.sense)
    proved = nothing if bound is None else bound
    setattr(report, end, proved + 0.0)
    if proved != claim and not abs(proved - claim) <= TOLERANCE * abs(bound or 0) + certificate.slack / 2:
        raise ModelError(f"It claims {claim:.10g}, but the {_FIELDS[kind]} proves {proved:.10g}.")
    if bound is None:
        if certificate.side or certificate.value >= 0:
            raise ModelError(f"The {_FIELDS[kind]} proves nothing.")
        report.notes.append("The mechanism proves that no load factor carries the permanent loads.")


def _afresh(model: Model, proof: Proof, kind: str) -> Proof:
    """A proof's numbers, certified on a problem that is laid anew from the model."""
    family, given = family_of(model), proof.field.problem
    check_model(model, variable=False)
    check_covers(model, given.mesh)
    check_meaning(model, given.mesh)
    problem = family.problem(model, given.mesh, given.order)
    if hasattr(problem, "zones"):
        check_zones(given.zones, problem.zones)
    values = [getattr(proof.field, member.name) for member in fields(proof.field)[1:]]
    relaid = (family.stress if kind == "static" else family.mechanism)(problem, *values)
    return Proof(relaid, family.certify(relaid))


def _weakened(model: Model, stored: Model, divisor: float, report: Verification) -> Model:
    """The model with its strengths divided, which must be the one that the field was found for."""
    if not 0 < divisor < math.inf:
        raise ModelError(f"A field cannot prove a factor of safety of {divisor}.")
    weaker = model.copy()
    weaker.bodies = []
    weaker = weaker.weakened(divisor)
    for body, other in zip(model.bodies, stored.bodies, strict=True):
        if isinstance(body.criterion, Stored):
            note = f"The criterion of {body.name!r} is its author's own: its weakening is taken as saved."
            report.notes += [note] * (note not in report.notes)
            criterion = other.criterion
        else:
            criterion = body.criterion.weakened(divisor)
            if type(criterion).__eq__ is not object.__eq__ and criterion != other.criterion:
                raise ModelError(f"It claims {divisor:.10g}, but its field is for other strengths.")
        weaker.bodies.append(replace(body, criterion=criterion))
    return weaker


def _check_at_face_value(proof: Proof) -> None:
    """The weakened model must carry its loads as they are, or collapse under them."""
    from lamodel.studies.safety.proofs import carries, fails

    if proof.certificate.kind == "static" and not carries(proof):
        raise ModelError(f"The stress field carries {proof.field.factor:.10g} times the loads.")
    if proof.certificate.kind == "kinematic" and not fails(proof):
        raise ModelError("The mechanism dissipates more than the loads supply.")
