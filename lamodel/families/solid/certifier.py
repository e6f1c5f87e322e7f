"""What `verify` needs of solids."""

from __future__ import annotations

from lamodel.certificate.bounds import Certificate
from lamodel.families.base_certifier import Certifier
from lamodel.families.solid.certificate import kinematic, static
from lamodel.families.solid.checks.covering import check_covers
from lamodel.families.solid.checks.meaning import check_meaning
from lamodel.families.solid.discrete.fields import Mechanism, StressField
from lamodel.families.solid.discrete.problem import SolidProblem
from lamodel.meshing.mesh import ExtensionElements, Mesh
from lamodel.model.model import Model


class SolidCertifier(Certifier[SolidProblem, StressField, Mechanism]):
    stress, mechanism = StressField, Mechanism

    def problem(self, model: Model, mesh: Mesh, order: int | None) -> SolidProblem:
        return SolidProblem(model, mesh, order)

    def saved_problem(
        self, model: Model, mesh: Mesh, order: int, extension: ExtensionElements | None
    ) -> SolidProblem:
        return SolidProblem(model, mesh, order, extension)

    def extension(self, problem: SolidProblem) -> ExtensionElements:
        return problem.extension

    def check_mesh(self, model: Model, mesh: Mesh) -> None:
        check_covers(model, mesh)

    def check_meaning(self, model: Model, mesh: Mesh) -> None:
        check_meaning(model, mesh)

    def certify_stress(self, stress: StressField, tolerance: float) -> Certificate:
        return static.certify(stress, tolerance)

    def certify_mechanism(self, mechanism: Mechanism, tolerance: float) -> Certificate:
        return kinematic.certify(mechanism, tolerance)

    def recession(self, ray: StressField) -> float:
        return static.recession(ray)

    def least_factor(self, problem: SolidProblem) -> float:
        return problem.least_factor()
