"""Fields checked again on another problem: the weakened model of a factor of safety, or other loads."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from lamodel.certificate.bounds import TOLERANCE
from lamodel.families.certifiers import certifier_of
from lamodel.fields import Field, Problem, changed, scale_field
from lamodel.result import Proof


def carries(proof: Proof) -> bool:
    """Whether a stress field carries all its model's loads at face value."""
    return proof.certificate.ok and proof.stress.factor == 1


def fails(proof: Proof, tolerance: float = TOLERANCE) -> bool:
    """Whether, in a mechanism, all its model's loads at face value do more work than is dissipated."""
    problem, family = proof.field.problem, certifier_of(proof.field.problem.model)
    together = family.problem(problem.model.all_variable(), problem.mesh, problem.order)
    bound = family.certify(changed(proof.field, problem=together), tolerance).bound()
    return not proof.certificate.failures and bound is not None and bound <= 1


def safe_divisor(proof: Proof, divisor: float) -> float:
    """What a stress field proves if it `carries` the loads here: the strength must hold its margin too."""
    return divisor / (1 + proof.certificate.overstress)


def at_face_value(found: Proof, problem: Problem, divisor: float) -> Proof | None:
    """What a field that was found with every load variable proves at this divisor, if anything."""
    field, static = found.field, found.certificate.kind == "static"
    proof = (
        recertify(field, problem, 1 / found.stress.factor, factor=1.0)
        if static
        else recertify(field, problem)
    )
    if not (carries if static else fails)(proof):
        return None
    return Proof(proof.field, replace(proof.certificate, divisor=divisor))


def recertify(field: Field, problem: Problem, times: float = 1.0, **exactly: float) -> Proof:
    """A multiple of a field, checked afresh on another problem that has the same mesh."""
    moved = changed(scale_field(field, times), problem=problem, **exactly)
    with np.errstate(all="ignore"):
        return Proof(moved, certifier_of(problem.model).certify(moved))
