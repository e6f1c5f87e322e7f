"""The proofs of a factor of safety: fields of the weakened model under its loads at face value."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from lamodel.certificate.report import TOLERANCE
from lamodel.studies.campaign import restated
from lamodel.studies.families import family_of
from lamodel.studies.result import Proof


def carries(proof: Proof) -> bool:
    """Whether a stress field carries all its model's loads at face value."""
    return proof.certificate.ok and proof.field.factor == 1


def fails(proof: Proof, tolerance: float = TOLERANCE) -> bool:
    """Whether, in a mechanism, all its model's loads at face value do more work than is dissipated."""
    problem, family = proof.field.problem, family_of(proof.field.problem.model)
    together = family.problem(problem.model.all_variable(), problem.mesh, problem.order)
    bound = family.certify(replace(proof.field, problem=together), tolerance).bound()
    return not proof.certificate.failures and bound is not None and bound <= 1


def safe_divisor(proof: Proof, divisor: float) -> float:
    """What a stress field proves if it `carries` the loads here: the strength must hold its margin too."""
    return divisor / (1 + proof.certificate.overstress)


def at_face_value(field: Any, problem: Any, divisor: float, static: bool) -> Proof | None:
    """What a field that was found with every load variable proves at this divisor, if anything."""
    proof = restated(field, problem, 1 / field.factor, factor=1.0) if static else restated(field, problem)
    if not (carries if static else fails)(proof):
        return None
    return Proof(proof.field, replace(proof.certificate, divisor=divisor))
