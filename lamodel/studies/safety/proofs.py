"""The proofs of a factor of safety: fields of the weakened model under its loads at face value."""

from __future__ import annotations

from typing import Any

from lamodel.studies.campaign import restated
from lamodel.studies.families import family_of
from lamodel.studies.result import Proof


def carries(proof: Proof) -> bool:
    """Whether a stress field carries all its model's loads at face value."""
    return proof.certificate.ok and proof.field.factor == 1


def fails(proof: Proof) -> bool:
    """Whether, in a mechanism, all its model's loads at face value do more work than is dissipated."""
    problem = proof.field.problem
    together = family_of(problem.model).problem(problem.model.all_variable(), problem.mesh, problem.order)
    bound = restated(proof.field, together).certificate.bound()
    return proof.certificate.ok and bound is not None and bound <= 1


def at_face_value(field: Any, problem: Any, static: bool) -> Proof | None:
    """What a field that was found with every load variable proves on `problem`, if anything."""
    proof = restated(field, problem, 1 / field.factor, factor=1.0) if static else restated(field, problem)
    return proof if (carries if static else fails)(proof) else None
