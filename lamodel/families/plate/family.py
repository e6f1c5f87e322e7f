"""The family of thin plates and slabs."""

from __future__ import annotations

from lamodel import bernstein
from lamodel.arrays import Array
from lamodel.families.base import Family
from lamodel.families.plate.certificate.gap import local_gap
from lamodel.families.plate.certificate.static import scale_to_yield
from lamodel.families.plate.certifier import PlateCertifier
from lamodel.families.plate.discrete.fields import Deflection, Moments
from lamodel.families.plate.discrete.problem import PlateProblem, checked_order
from lamodel.families.plate.formulation.kinematic import kinematic
from lamodel.families.plate.formulation.static import static
from lamodel.families.plate.refinement import stretching
from lamodel.meshing.mesh import Mesh
from lamodel.meshing.refine import refine
from lamodel.model.model import Model

BYTES_A_COEFFICIENT = 20e3


class PlateFamily(PlateCertifier, Family[PlateProblem, Moments, Deflection]):
    refines_repeatedly = True

    static = staticmethod(static)
    kinematic = staticmethod(kinematic)
    local_gap = staticmethod(local_gap)
    scale_to_yield = staticmethod(scale_to_yield)
    stretching = staticmethod(stretching)

    def refine(self, mesh: Mesh, marked: Array, stress: Moments | None, mechanism: Deflection | None) -> Mesh:
        return refine(mesh, marked)

    def memory(self, model: Model, mesh: Mesh, order: int | None) -> float:
        """A fit to measured peaks."""
        return BYTES_A_COEFFICIENT * len(mesh) * bernstein.count(3, max(checked_order(order), 2))

    def rescale(self, problem: PlateProblem, factor: float, closely: bool = False) -> bool:
        return problem.rescale(factor, closely)
