"""The family of thin shells of revolution."""

from __future__ import annotations

import numpy as np

from lamodel.certificate.members import certify_motion
from lamodel.cones import Array
from lamodel.discrete.members.problem import Forces, Motion, Problem
from lamodel.discrete.members.thinness import thick_walls, warn_if_thick
from lamodel.meshing.members import split
from lamodel.meshing.mesh import Mesh
from lamodel.model.model import Model
from lamodel.studies.members import family


def problem(model: Model, mesh: Mesh, order: int | None) -> Problem:
    laid = Problem.of(model, mesh, order)
    if mesh.parent is None:
        warn_if_thick(model)
    return laid


def refine(mesh: Mesh, marked: Array, forces: Forces | None, motion: Motion | None) -> Mesh:
    """Halve the marked cells and those beside them, for a hinge circle may belong on either side."""
    cells = np.flatnonzero(np.isin(mesh.cells, mesh.cells[marked]).any(axis=1))
    return split(mesh, cells, np.full(len(cells), 0.5))


def notes(forces: Forces | None, motion: Motion | None) -> list[str]:
    """Walls too thick for the theory."""
    field = forces or motion
    if field is None:
        return []
    return thick_walls(field.problem.model)


FAMILY = family(problem=problem, refine=refine, memory=lambda mesh, order: 5e5 * len(mesh), notes=notes)
