"""`verify`: both bounds proved again from the model, the meshes and the fields alone."""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

import numpy as np

from lamodel.certificate.bounds import EDITION, RAY_TOLERANCE, TOLERANCE, UNREPAIRED_TOLERANCE, Certificate
from lamodel.criteria.stored import Stored
from lamodel.errors import ModelError
from lamodel.families.certifiers import certifier_of
from lamodel.families.proofs import carries, fails, safe_divisor
from lamodel.model.model import Model
from lamodel.model.unreduced import unreduced_notes
from lamodel.output.saved.design import claim_faults, claim_notes, proved_lower, proved_upper
from lamodel.output.saved.fields import on_new_problem
from lamodel.output.saved.result import FILE_KIND, open_result_file, result_of
from lamodel.output.saved.status import companion_faults, history_faults, status_faults
from lamodel.readers.text import FilePath, file_errors
from lamodel.result import LOAD_FACTOR, SAFETY, ZERO_LOAD_SHARE, Proof, Result
from lamodel.studies.sizing.answer import Design
from lamodel.table import Record, Table, format_value

MOST_REVISION = 0.03
"""A field of the certificate's first edition may prove this share less than its file claims."""

_FIELDS = {"static": "stress field", "kinematic": "mechanism"}


@dataclass(eq=False, repr=False)
class Verification:
    """What `verify` found. It is true if `ok` is.

    Attributes
    ----------
    name : str
        The model's name, or the file's if it could not be read.
    quantity : str
        What is bounded: "load factor", "factor of safety" or, for a design, "least cost".
    lower, upper : float
        What the fields prove. A side that nothing proves is infinite, or 0 below a factor of safety.
    residuals : dict of str to dict
        The relative residual of each condition, under "static" and "kinematic".
    failures : list of str
        Each claim that was not proved, as a sentence.
    notes : list of str
        What else to know, such as that the file is from an earlier version.
    status : str or None
        The result's status, if its fields prove it.
    tolerance : float
        The most that a residual may be.
    """

    name: str
    quantity: str = LOAD_FACTOR
    lower: float = -math.inf
    upper: float = math.inf
    residuals: dict[str, dict[str, float]] = field(default_factory=dict)
    failures: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    status: str | None = None
    tolerance: float = TOLERANCE

    @property
    def ok(self) -> bool:
        """Whether the fields prove the result's bounds and status, and nothing was altered."""
        return not self.failures

    def __bool__(self) -> bool:
        return self.ok

    @property
    def table(self) -> Table:
        """The residuals, with a row for each field and condition."""
        rows = [
            {"field": _FIELDS[kind], "condition": condition, "residual": residual}
            for kind, found in self.residuals.items()
            for condition, residual in found.items()
        ]
        return Table(rows, title=self.name)

    def summary(self) -> Record:
        """The findings by name.

        Returns
        -------
        dict
            `ok` and the attributes.
        """
        return {"ok": self.ok} | vars(self)

    def __repr__(self) -> str:
        lower, upper = format_value(self.lower, "lower"), format_value(self.upper, "upper")
        status = f" ({self.status})" if self.status else ""
        verdict = f"verified, {lower} <= {self.quantity} <= {upper}{status}" if self.ok else "NOT verified"
        lines = [f"{self.name}: {verdict}", *self.failures, *self.notes]
        if self.residuals:
            lines += [repr(self.table), f"A residual may be at most {self.tolerance:g}."]
        return "\n".join(lines)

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


def verify(result: Result | Design | FilePath) -> Verification:
    """Prove the bounds and the status of a result again, with no model file and no solver.

    Parameters
    ----------
    result : Result, Design, str or path
        A result, a design, a ".lamodel" file, or the folder that the command's `--out` wrote. In such a
        folder the JSON and the CSV must agree with the result file too.

    Returns
    -------
    Verification
        A claim that the fields do not prove is listed in its `failures`, and raises no error.

    Raises
    ------
    ModelError
        If the file is missing, or cannot be unpacked as a result file.

    Examples
    --------
    >>> report = la.verify(la.solve(la.load("portal")))
    >>> report.ok, round(report.lower, 3)
    (True, 0.6)
    """
    if isinstance(result, Result | Design):
        return _verify_result(result)
    file, contents = open_result_file(result)
    try:
        with file_errors(file, FILE_KIND):
            saved = result_of(contents)
    except ModelError as error:
        return Verification(file.name, failures=[*_checksum_faults(contents.altered), error.message])
    report = _verify_result(saved)
    if file.name == "result.lamodel" and not saved.altered:
        with report._checking("The comparison with the files beside it"):
            report.failures += companion_faults(saved, file)
    return report


def _verify_design(design: Design) -> Verification:
    report = Verification(design.name, design.quantity)
    report.failures += _checksum_faults(getattr(design, "altered", ()))
    for kind, end, proved in (("static", "upper", proved_upper), ("kinematic", "lower", proved_lower)):
        with report._checking(f"The proof of the {end} bound"):
            setattr(report, end, proved(design, report.residuals.setdefault(kind, {})))
    with report._checking("The proof of the status"):
        report.failures += claim_faults(design)
        report.notes += claim_notes(design)
    report.status = design.status if report.ok else None
    return report


def _verify_result(result: Result | Design) -> Verification:
    if isinstance(result, Design):
        return _verify_design(result)
    report = Verification(result.model.name)
    report.failures += _checksum_faults(getattr(result, "altered", ()))
    if not (result.static or result.kinematic):
        report.failures.append("It holds no field, so it proves nothing.")
    if result.quantity not in (LOAD_FACTOR, SAFETY):
        report.failures.append(f"Its quantity is {result.quantity!r}, not {LOAD_FACTOR!r} or {SAFETY!r}.")
        return report
    report.quantity = result.quantity
    report.notes += unreduced_notes(result.model) if result.quantity == SAFETY else []
    if result.sense not in ("max", "min") or (result.quantity == SAFETY and result.sense != "max"):
        report.failures.append(f"Its sense is {result.sense!r}.")
    if not result.lower <= result.upper:
        report.failures.append("Its lower bound is not below its upper bound.")
    ends, proofs = ("lower", "upper") if result.sense == "max" else ("upper", "lower"), {}
    for kind, end in zip(_FIELDS, ends, strict=True):
        with report._checking(f"The proof of the {end} bound"):
            if proof := _prove(result, kind, end, report):
                proofs[kind] = proof
    if report.ok:
        with report._checking("The proof of the status"):
            _prove_status(result, proofs, report)
    return report


def _checksum_faults(members: tuple[str, ...]) -> list[str]:
    listed = ", ".join(members[:5])
    fault = f"The file was altered after it was written: {listed} does not match its checksum."
    return [fault] if members else []


def _prove(result: Result, kind: str, end: str, report: Verification) -> Proof | None:
    """Put what one field proves in the report, and refuse a claim that is something else."""
    saved, claim, safety = getattr(result, kind), getattr(result, end), result.quantity == SAFETY
    trivial = math.inf if end == "upper" else 0.0 if safety else -math.inf
    if saved is None:
        if claim != trivial:
            raise ModelError(f"It claims {claim:.10g}, and holds no {_FIELDS[kind]}.")
        setattr(report, end, trivial)
        return None
    early = saved.certificate.edition < EDITION
    tolerance = UNREPAIRED_TOLERANCE if early else TOLERANCE
    report.tolerance = max(report.tolerance, tolerance)
    model, divisor = result.model, claim
    if safety:
        model = _weakened(result.model, saved.field.problem.model, claim, report)
        if kind == "static" and not any(isinstance(body.criterion, Stored) for body in model.bodies):
            divisor = saved.certificate.divisor or claim
            model = result.model.weakened(divisor)
    certifier = certifier_of(model)
    if not isinstance(saved.field, certifier.stress if kind == "static" else certifier.mechanism):
        raise ModelError(f"Its field is not the {_FIELDS[kind]} of such a model.")
    field = on_new_problem(model, saved.field)
    proof = Proof(field, certificate := certifier.certify(field, tolerance))
    report.residuals[kind] = dict(certificate.residuals)
    if certificate.failures:
        listed = ", ".join(f"{name} ({certificate.residuals[name]:.2g})" for name in certificate.failures)
        raise ModelError(f"The {_FIELDS[kind]} does not meet: {listed}.")
    if safety:
        proved, margin = _divisor_proved(proof, divisor, tolerance), 2 * certificate.overstress * claim
    elif (bound := certificate.bound(result.sense)) is not None:
        proved, margin = bound, certificate.slack
    elif certificate.overloads:
        proved, margin = trivial, 0.0
        report.notes.append("The mechanism proves that no load factor carries the permanent loads.")
    else:
        raise ModelError(f"The {_FIELDS[kind]} proves nothing.")
    setattr(report, end, proved + 0.0)
    if early and math.isfinite(proved):
        _revise(result, saved.certificate, certificate, end, report)
    elif proved != claim and not abs(proved - claim) <= TOLERANCE * abs(claim) + margin / 2 < math.inf:
        raise ModelError(f"It claims {claim:.10g}, but the {_FIELDS[kind]} proves {proved:.10g}.")
    return proof


def _revise(result: Result, then: Certificate, now: Certificate, end: str, report: Verification) -> None:
    """Accept a bound of the first edition if it was its field's then, and today's margin moves it little."""
    claim, proved = getattr(result, end), getattr(report, end)
    loss = (claim - proved) * (1 if end == "lower" else -1)
    if result.quantity != SAFETY:
        bound = replace(then, side=now.side, value=now.value, slack=abs(then.slack)).bound(result.sense)
        if bound is None or not abs(bound - claim) <= TOLERANCE * abs(claim) + abs(then.slack) / 2:
            raise ModelError(f"It claims {claim:.10g}, but the {_FIELDS[now.kind]} proves {proved:.10g}.")
    size = max(abs(value) for value in (result.lower, result.upper) if math.isfinite(value))
    if loss > MOST_REVISION * size and result.status != "unstable":
        raise ModelError(f"It claims {claim:.10g}, but the {_FIELDS[now.kind]} proves only {proved:.10g}.")
    if format_value(proved + 0.0, end) != format_value(claim, end) and loss > 0:
        report.notes.append(
            f"The file gives the {end} bound as {format_value(claim, end)}, with the narrower margin of "
            "an earlier lamodel. Use the one above, or solve the model again."
        )


def _prove_status(result: Result, proofs: dict[str, Proof], report: Verification) -> None:
    certifier, status = certifier_of(result.model), result.status
    early = any(getattr(result, kind).certificate.edition < EDITION for kind in proofs)
    sign = 1 if result.sense == "max" else -1
    unbounded = "static" in proofs and "kinematic" not in proofs
    if unbounded and result.ray is not None:
        ray = on_new_problem(result.model, result.ray)
        unbounded = sign * ray.factor > 0 and certifier.recession(ray) <= RAY_TOLERANCE
    elif unbounded and early and status == "no_collapse" and result.quantity != SAFETY:
        report.notes.append(
            "The file says that the loads never cause collapse, and holds no proof of that: only of the "
            "bound above. Solve the model again for one."
        )
        return
    else:
        unbounded = False
    problem = next(iter(proofs.values())).field.problem
    zero_factor = ZERO_LOAD_SHARE * certifier.least_factor(problem) * (1e3 if early else 1)
    mechanism = proofs.get("kinematic")
    overloads = mechanism is not None and mechanism.certificate.overloads and result.quantity != SAFETY
    report.failures += [*status_faults(result, overloads, unbounded, zero_factor), *history_faults(result)]
    report.status = status if report.ok else None


def _weakened(model: Model, stored: Model, divisor: float, report: Verification) -> Model:
    """The model with its strengths divided, which must be the one that the field was found for."""
    if not 0 < divisor < math.inf:
        raise ModelError(f"A field cannot prove a factor of safety of {divisor}.")
    weaker = model.with_weakened_attachments(divisor)
    weaker.bodies = []
    for body, other in zip(model.bodies, stored.bodies, strict=True):
        if body.unreduced:
            criterion = body.criterion
        elif isinstance(body.criterion, Stored):
            note = f"The criterion of {body.name!r} is its author's own: its weakening is taken as saved."
            report.notes += [note] * (note not in report.notes)
            criterion = other.criterion
        else:
            criterion = body.criterion.weakened(divisor)
            if type(criterion).__eq__ is not object.__eq__ and criterion != other.criterion:
                raise ModelError(f"It claims {divisor:.10g}, but its field is for other strengths.")
        weaker.bodies.append(replace(body, criterion=criterion))
    return weaker


def _divisor_proved(proof: Proof, divisor: float, tolerance: float) -> float:
    """The weakened model must carry its loads as they are, or collapse under them."""
    if proof.certificate.kind == "kinematic":
        if not fails(proof, tolerance):
            raise ModelError("The mechanism dissipates more than the loads supply.")
        return divisor
    if not carries(proof):
        raise ModelError(
            f"The stress field does not carry the loads as they stand, "
            f"but {proof.stress.factor:.10g} times them."
        )
    return safe_divisor(proof, divisor)
