"""What `verify` needs of plates."""

from __future__ import annotations

from lamodel.families.base_certifier import Certifier
from lamodel.families.checks.covering import check_covers
from lamodel.families.plate.certificate import kinematic, static
from lamodel.families.plate.checks.meaning import check_meaning
from lamodel.families.plate.discrete.fields import Deflection, Moments
from lamodel.families.plate.discrete.problem import PlateProblem


class PlateCertifier(Certifier[PlateProblem, Moments, Deflection]):
    stress, mechanism = Moments, Deflection

    problem = staticmethod(PlateProblem)
    check_mesh = staticmethod(check_covers)
    check_meaning = staticmethod(check_meaning)
    certify_stress = staticmethod(static.certify)
    certify_mechanism = staticmethod(kinematic.certify)
    recession = staticmethod(static.recession)

    def least_factor(self, problem: PlateProblem) -> float:
        return problem.least_factor()
