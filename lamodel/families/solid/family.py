"""The family of solids: plane strain, plane stress, axisymmetry and 3D."""

from __future__ import annotations

from collections.abc import Mapping

from lamodel import bernstein
from lamodel.arrays import Array
from lamodel.families.base import Family, Plot, Subject
from lamodel.families.solid import member_tables
from lamodel.families.solid.certificate.gap import local_gap
from lamodel.families.solid.certificate.static import scale_to_yield
from lamodel.families.solid.certifier import SolidCertifier
from lamodel.families.solid.discrete.fields import Mechanism, StressField
from lamodel.families.solid.discrete.problem import SolidProblem, checked_order
from lamodel.families.solid.faceting import local_faceting, sliding_curves
from lamodel.families.solid.formulation.kinematic import kinematic
from lamodel.families.solid.formulation.static import static
from lamodel.families.solid.notes import assumptions, notes
from lamodel.families.solid.refinement import refine_solid, stretching, with_stations
from lamodel.families.solid.reflection import mirror_pieces, mirrored_field
from lamodel.families.solid.remarks import obstacles, remarks, remedy
from lamodel.families.solid.samples import samples
from lamodel.families.solid.suction import add_suction
from lamodel.families.solid.surface_slide import trial_divisors, trial_mechanisms
from lamodel.meshing.mesh import Mesh
from lamodel.model.model import Model
from lamodel.model.parts import Body

NARROW_GAP, FEW_CELLS = 0.1, 500


class SolidFamily(SolidCertifier, Family[SolidProblem, StressField, Mechanism]):
    reduced_strengths = "c and tan(phi)"
    refines_repeatedly = True

    static = staticmethod(static)
    kinematic = staticmethod(kinematic)
    local_gap = staticmethod(local_gap)
    sliding_curves = staticmethod(sliding_curves)
    local_faceting = staticmethod(local_faceting)
    refine = staticmethod(refine_solid)
    refine_attachments = staticmethod(with_stations)
    stretching = staticmethod(stretching)
    scale_to_yield = staticmethod(scale_to_yield)
    reflected = staticmethod(mirrored_field)
    notes = staticmethod(notes)
    assumptions = staticmethod(assumptions)
    samples = staticmethod(samples)
    obstacles = staticmethod(obstacles)
    trial_mechanisms = staticmethod(trial_mechanisms)
    trial_divisors = staticmethod(trial_divisors)
    regularise = staticmethod(add_suction)
    remarks = staticmethod(remarks)
    remedy = staticmethod(remedy)
    forces = staticmethod(member_tables.force_table)
    earth_pressure = staticmethod(member_tables.earth_pressure)
    member_table = staticmethod(member_tables.member_table)

    def members(self, model: Model) -> list[Body]:
        return model.members

    def memory(self, model: Model, mesh: Mesh, order: int | None) -> float:
        """A fit to measured peaks. In 3D the factor of the matrix grows faster than the mesh."""
        coefficients = len(mesh) * bernstein.count(mesh.dimension + 1, checked_order(mesh, order))
        if mesh.dimension == 3:
            return 2.5e3 * coefficients ** (4 / 3)
        return (24e3 if model.setting.revolved else 13e3) * coefficients

    def adaptive_order(self, mesh: Mesh, gap: float) -> int | None:
        """In 3D a cell of order 2 costs as much as six of order 1, and is worth more at a narrow gap."""
        return 2 if gap <= NARROW_GAP and len(mesh) <= FEW_CELLS else None

    def rescale(self, problem: SolidProblem, factor: float, closely: bool = False) -> bool:
        return problem.rescale(factor, closely)

    def reflection(self, model: Model, mesh: Mesh) -> Array | None:
        return None if model.setting.revolved else mirror_pieces(model, mesh.outline)

    def plots(self, subject: Subject) -> Mapping[str, Plot]:
        from lamodel.families.solid.plots import (
            diagrams,
            mechanism,
            mesh,
            model,
            pressures,
            stress,
        )  # and so matplotlib

        found = {
            "mechanism": Plot(mechanism.draw, "kinematic"),
            "velocity": Plot(mechanism.draw_velocity, "kinematic"),
            "stress": Plot(stress.draw, "static"),
            "forces": Plot(diagrams.draw, "static", lambda result: bool(result.model.members)),
            "earth_pressure": Plot(pressures.draw, "static", lambda result: bool(pressures.walls(result))),
            "mesh": Plot(mesh.draw),
            "model": Plot(model.draw),
        }
        return found if subject == "result" else {subject: found[subject]}
