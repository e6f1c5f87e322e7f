"""The family of plane frames."""

from __future__ import annotations

import numpy as np

from lamodel.arrays import Array
from lamodel.families.checks.idle import idle_notes
from lamodel.families.members.certificate import utilisation
from lamodel.families.members.checks.mirrors import chosen_mirrors
from lamodel.families.members.discrete.problem import Forces, Motion
from lamodel.families.members.family import MemberFamily
from lamodel.meshing.generators.members import refined
from lamodel.meshing.mesh import Mesh
from lamodel.model.model import Model

SAMPLES = np.linspace(0, 1, 33)

LEAST_END_FRACTION = 0.03
"""A new vertex keeps this fraction of its cell from the ends."""


class FrameFamily(MemberFamily):
    def refine(self, mesh: Mesh, marked: Array, stress: Forces | None, mechanism: Motion | None) -> Mesh:
        """Put a vertex where a hinge wants to be: at the peak inside each cell that is about to yield.

        A vertex there frees the forces too, for the coefficients of a cell overstate a peak inside it. Marked
        cells with no peak are halved if they are curved or loaded, or if nothing else is to be done.
        """
        fractions = np.full(len(mesh), 0.5)
        chosen = np.zeros(len(mesh), dtype=bool)
        if stress is not None:
            used = utilisation(stress)
            chosen = (used.max(axis=1) > 0.9) & (used.max(axis=1) > used[:, [0, -1]].max(axis=1) + 1e-7)
            fractions[chosen] = _peaks(stress)[chosen]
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


def _peaks(forces: Forces) -> Array:
    """(cells,) the fraction at which the section is most used, from a parabola through the best samples."""
    used = forces.usage(SAMPLES)
    best = np.clip(used.argmax(axis=1), 1, len(SAMPLES) - 2)
    before, middle, after = np.take_along_axis(used, best[:, None] + [-1, 0, 1], axis=1).T
    bend = 2 * middle - before - after
    shift = np.divide(after - before, 2 * bend, out=np.full(len(bend), np.inf), where=bend > 0)
    peaks = SAMPLES[best] + shift * SAMPLES[1]
    return np.where(
        (peaks > 0) & (peaks < 1), np.clip(peaks, LEAST_END_FRACTION, 1 - LEAST_END_FRACTION), 0.5
    )
