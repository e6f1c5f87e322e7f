"""The family of thin plates and slabs."""

from __future__ import annotations

from collections.abc import Mapping

from lamodel import bernstein
from lamodel.families.base import Family, Plot, Subject
from lamodel.families.plate.certificate.static import scale_to_yield
from lamodel.families.plate.certifier import PlateCertifier
from lamodel.families.plate.discrete.fields import Deflection, Moments
from lamodel.families.plate.discrete.problem import PlateProblem, checked_order
from lamodel.families.plate.formulation.kinematic import kinematic
from lamodel.families.plate.formulation.static import static
from lamodel.families.plate.notes import assumptions, notes
from lamodel.families.plate.refinement import blame, costly_curves, refine_plate, stretching
from lamodel.families.plate.samples import samples
from lamodel.meshing.mesh import Mesh
from lamodel.model.model import Model

BYTES_A_COEFFICIENT = 20e3


class PlateFamily(PlateCertifier, Family[PlateProblem, Moments, Deflection]):
    reduced_strengths = "the plastic moments"
    refines_repeatedly = True

    static = staticmethod(static)
    kinematic = staticmethod(kinematic)
    local_gap = staticmethod(blame)
    scale_to_yield = staticmethod(scale_to_yield)
    refine = staticmethod(refine_plate)
    notes = staticmethod(notes)
    assumptions = staticmethod(assumptions)
    samples = staticmethod(samples)
    sliding_curves = staticmethod(costly_curves)
    stretching = staticmethod(stretching)

    def memory(self, model: Model, mesh: Mesh, order: int | None) -> float:
        """A fit to measured peaks."""
        return BYTES_A_COEFFICIENT * len(mesh) * bernstein.count(3, max(checked_order(order), 2))

    def rescale(self, problem: PlateProblem, factor: float, closely: bool = False) -> bool:
        return problem.rescale(factor, closely)

    def plots(self, subject: Subject) -> Mapping[str, Plot]:
        from lamodel.families.plate.plots import mechanism, model, moments  # and so matplotlib

        found = {
            "mechanism": Plot(mechanism.draw_yield_lines, "kinematic"),
            "deflection": Plot(mechanism.draw_deflection, "kinematic"),
            "stress": Plot(moments.draw, "static"),
            "mesh": Plot(model.draw_mesh),
            "model": Plot(model.draw),
        }
        return found if subject == "result" else {subject: found[subject]}
