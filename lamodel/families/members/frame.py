"""The family of plane frames."""

from __future__ import annotations

import numpy as np

from lamodel.arrays import Array
from lamodel.families.checks.idle import idle_notes
from lamodel.families.members.checks.mirrors import chosen_mirrors
from lamodel.families.members.discrete.problem import Forces, Motion
from lamodel.families.members.family import MemberFamily
from lamodel.families.members.hinges import inner_peaks
from lamodel.meshing.generators.members import refined
from lamodel.meshing.mesh import Mesh
from lamodel.model.model import Model


class FrameFamily(MemberFamily):
    reduced_strengths = "the plastic moments and the axial strengths"

    def refine(self, mesh: Mesh, marked: Array, stress: Forces | None, mechanism: Motion | None) -> Mesh:
        """Put a vertex where a hinge wants to be: at the peak inside each cell that is about to yield.

        A vertex there frees the forces too, for the coefficients of a cell overstate a peak inside it. Marked
        cells with no peak are halved if they are curved or loaded, or if nothing else is to be done.
        """
        fractions = np.full(len(mesh), 0.5)
        chosen = np.zeros(len(mesh), dtype=bool)
        if stress is not None:
            chosen, peaks = inner_peaks(stress)
            fractions[chosen] = peaks[chosen]
            chosen |= marked & (stress.problem.degrees > 1)
        if field := stress or mechanism:  # one cell is exact for a tie
            chosen, marked = (each & ~field.problem.chain.ties for each in (chosen, marked))
        return refined(mesh, chosen if chosen.any() else marked, fractions)

    def notes(self, stress: Forces | None, mechanism: Motion | None) -> list[str]:
        """Inputs that change nothing, and mirrors whose direction the members leave open."""
        field = stress or mechanism
        if field is None:
            return []
        problem = field.problem
        return idle_notes(problem.model, problem.mesh.outline) + chosen_mirrors(problem.chain)

    def memory(self, model: Model, mesh: Mesh, order: int | None) -> float:
        return 3e4 * len(mesh)
