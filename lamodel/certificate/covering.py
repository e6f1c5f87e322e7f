"""What the families share of the check that a mesh is a mesh of its model.

A field proves nothing on a mesh with a hidden crack, a missing cell or a misplaced boundary.
"""

from __future__ import annotations

from dataclasses import fields

import numpy as np
from numpy.typing import ArrayLike

from lamodel.errors import ModelError
from lamodel.meshing.generators.generate import outline_of
from lamodel.meshing.mesh import ExtensionElements, Mesh
from lamodel.model.model import Model
from lamodel.model.outline import Outline

VERTEX_TOLERANCES = 10
"""A vertex may be this many of the outline's tolerances from where it belongs."""


def require(holds: ArrayLike, fault: str) -> None:
    """Refuse the mesh with this fault, unless every entry holds."""
    if not np.all(holds):
        raise ModelError(f"The mesh does not fit the model: {fault}.")


def check_cells(model: Model, mesh: Mesh, corners: int) -> Outline:
    """Refuse a mesh of other cells, bodies or size than the model's; and return the model's outline."""
    require(mesh.cells.shape[1] == corners and np.isfinite(mesh.local).all(), "its cells are of another kind")
    require((mesh.cells >= 0) & (mesh.cells < len(mesh.local)), "a cell has a vertex that it lacks")
    require(np.array_equal(np.unique(mesh.body), np.arange(len(model.bodies))), "it has other bodies")
    ours, theirs = outline_of(model), mesh.outline
    require(0 < theirs.tolerance < 2 * ours.tolerance, "it is of another size")
    return ours


def check_extension(stored: ExtensionElements, made: ExtensionElements) -> None:
    """Refuse extension elements other than those that the mesh is continued by."""
    pairs = [(getattr(stored, f.name), getattr(made, f.name)) for f in fields(ExtensionElements)]
    same = all(a.shape == b.shape and np.allclose(a, b, rtol=0, atol=1e-9) for a, b in pairs)
    require(same, "its extension elements are not those of the unbounded ground")
