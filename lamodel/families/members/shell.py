"""The family of thin shells of revolution."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from lamodel.arrays import Array
from lamodel.families.base import Plot, Subject
from lamodel.families.checks.idle import idle_notes
from lamodel.families.members.certificate import utilisation
from lamodel.families.members.discrete.problem import Forces, MemberProblem, Motion
from lamodel.families.members.discrete.thinness import thick_walls, warn_if_thick
from lamodel.families.members.elasticity.reserve import reserve_notes
from lamodel.families.members.family import MemberFamily
from lamodel.meshing.generators.members import refined
from lamodel.meshing.mesh import Mesh
from lamodel.model.model import Model


class ShellFamily(MemberFamily):
    reduced_strengths = "the yield stresses"

    def problem(self, model: Model, mesh: Mesh, order: int | None) -> MemberProblem:
        laid = MemberProblem.of(model, mesh, order)
        if mesh.parent is None:
            warn_if_thick(model)
        return laid

    def refine(self, mesh: Mesh, marked: Array, stress: Forces | None, mechanism: Motion | None) -> Mesh:
        """Halve the marked cells and those beside them, for a hinge circle may belong on either side.

        Halve also the longest cells at yield: they may be too coarse to hold a better mechanism.
        """
        chosen = np.asarray(np.isin(mesh.cells, mesh.cells[marked]).any(axis=1))
        if stress is not None:
            coarse = mesh.volumes > 2 * np.median(mesh.volumes[marked])
            waiting = np.flatnonzero(coarse & ~chosen & (utilisation(stress).max(axis=1) > 0.9999))
            chosen[waiting[np.argsort(-mesh.volumes[waiting])[: chosen.sum()]]] = True
        return refined(mesh, chosen)

    def notes(self, stress: Forces | None, mechanism: Motion | None) -> list[str]:
        """Walls too thick for the theory, and inputs that change nothing."""
        field = stress or mechanism
        if field is None:
            return []
        return thick_walls(field.problem.model) + idle_notes(field.problem.model, field.problem.mesh.outline)

    def memory(self, model: Model, mesh: Mesh, order: int | None) -> float:
        return 5e5 * len(mesh)

    def reserve_notes(self, model: Model, lower: float) -> list[str]:
        return reserve_notes(model, lower)

    def plots(self, subject: Subject) -> Mapping[str, Plot]:
        from lamodel.families.members.plots.diagrams import draw_profile, draw_resultants

        own = {"stress": Plot(draw_resultants, "static"), "profile": Plot(draw_profile, "static")}
        return {**super().plots(subject), **(own if subject == "result" else {})}
