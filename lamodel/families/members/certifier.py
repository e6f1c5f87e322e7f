"""What `verify` needs of frames and shells."""

from __future__ import annotations

from dataclasses import replace

from lamodel.certificate.bounds import Certificate
from lamodel.families.base_certifier import Certifier
from lamodel.families.members.certificate import certify_forces, certify_motion, recession
from lamodel.families.members.checks.covering import check_covers
from lamodel.families.members.checks.meaning import check_meaning
from lamodel.families.members.discrete.problem import Forces, MemberProblem, Motion
from lamodel.meshing.mesh import Mesh
from lamodel.model.model import Model


class MemberCertifier(Certifier[MemberProblem, Forces, Motion]):
    stress, mechanism = Forces, Motion

    def problem(self, model: Model, mesh: Mesh, order: int | None) -> MemberProblem:
        return MemberProblem.of(model, mesh, order)

    def restated(self, problem: MemberProblem, model: Model) -> MemberProblem:
        chain = problem.chain.restated(model)
        loads, restraints = replace(problem.loads, chain=chain), replace(problem.restraints, chain=chain)
        return replace(problem, model=model, chain=chain, loads=loads, restraints=restraints)

    def check_mesh(self, model: Model, mesh: Mesh) -> None:
        check_covers(model, mesh)

    def check_meaning(self, model: Model, mesh: Mesh) -> None:
        check_meaning(model)

    def certify_stress(self, stress: Forces, tolerance: float) -> Certificate:
        return certify_forces(stress, tolerance)

    def certify_mechanism(self, mechanism: Motion, tolerance: float) -> Certificate:
        return certify_motion(mechanism, tolerance)

    def recession(self, ray: Forces) -> float:
        return recession(ray)

    def least_factor(self, problem: MemberProblem) -> float:
        return problem.least_factor()
