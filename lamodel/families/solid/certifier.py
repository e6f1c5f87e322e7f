"""What `verify` needs of solids."""

from __future__ import annotations

from lamodel.families.base_certifier import Certifier
from lamodel.families.checks.covering import check_covers
from lamodel.families.solid.certificate import kinematic, static
from lamodel.families.solid.checks.meaning import check_meaning
from lamodel.families.solid.discrete.fields import Mechanism, StressField
from lamodel.families.solid.discrete.problem import SolidProblem
from lamodel.meshing.mesh import ExtensionElements
from lamodel.model.model import Model


class SolidCertifier(Certifier[SolidProblem, StressField, Mechanism]):
    stress, mechanism = StressField, Mechanism

    problem = saved_problem = staticmethod(SolidProblem)
    check_mesh = staticmethod(check_covers)
    check_meaning = staticmethod(check_meaning)
    certify_stress = staticmethod(static.certify)
    certify_mechanism = staticmethod(kinematic.certify)
    recession = staticmethod(static.recession)

    def restated(self, problem: SolidProblem, model: Model) -> SolidProblem:
        return problem.restated(model)

    def extension(self, problem: SolidProblem) -> ExtensionElements:
        return problem.extension

    def least_factor(self, problem: SolidProblem) -> float:
        return problem.least_factor()
