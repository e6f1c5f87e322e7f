"""The family of thin shells of revolution."""

from __future__ import annotations

import numpy as np

from lamodel.certificate.members import utilisation
from lamodel.checks.idle import idle_notes
from lamodel.cones import Array
from lamodel.discrete.members.problem import Forces, Motion, Problem
from lamodel.discrete.members.thinness import thick_walls, warn_if_thick
from lamodel.elasticity.reserve import reserve_notes
from lamodel.meshing.members import refined
from lamodel.meshing.mesh import Mesh
from lamodel.model.model import Model
from lamodel.studies.members import family


def problem(model: Model, mesh: Mesh, order: int | None) -> Problem:
    laid = Problem.of(model, mesh, order)
    if mesh.parent is None:
        warn_if_thick(model)
    return laid


def refine(mesh: Mesh, marked: Array, forces: Forces | None, motion: Motion | None) -> Mesh:
    """Halve the marked cells and those beside them, for a hinge circle may belong on either side.

    Halve also the longest cells at yield: they may be too coarse to hold a better mechanism.
    """
    chosen = np.asarray(np.isin(mesh.cells, mesh.cells[marked]).any(axis=1))
    if forces is not None:
        coarse = mesh.volumes > 2 * np.median(mesh.volumes[marked])
        waiting = np.flatnonzero(coarse & ~chosen & (utilisation(forces).max(axis=1) > 0.9999))
        chosen[waiting[np.argsort(-mesh.volumes[waiting])[: chosen.sum()]]] = True
    return refined(mesh, chosen)


def notes(forces: Forces | None, motion: Motion | None) -> list[str]:
    """Walls too thick for the theory, and inputs that change nothing."""
    field = forces or motion
    if field is None:
        return []
    return thick_walls(field.problem.model) + idle_notes(field.problem.model, field.problem.mesh.outline)


FAMILY = family(
    problem=problem,
    refine=refine,
    memory=lambda model, mesh, order: 5e5 * len(mesh),
    notes=notes,
    reserve=reserve_notes,
)
