"""Refusals of a solid that could be solved, but not as the one that its author meant."""

from __future__ import annotations

import numpy as np

from lamodel.arrays import Array
from lamodel.families.checks.boundaries import check_solid_places, check_steps
from lamodel.families.checks.gaps import check_gaps
from lamodel.families.solid.checks.cracks import check_cracks
from lamodel.families.solid.checks.members import check_members
from lamodel.families.solid.checks.mirrors import check_mirrors
from lamodel.meshing.faces import incident_cells, normals
from lamodel.meshing.generators.generate import outline_of
from lamodel.meshing.mesh import Mesh
from lamodel.model.model import Model
from lamodel.model.validation import check_places


def check_meaning(model: Model, mesh: Mesh | None = None) -> None:
    """Refuse what would be dropped or guessed. Only a solid in space needs a `mesh`, which must fit it."""
    outline = outline_of(model) if mesh is None else mesh.outline
    outward = normals(outline.corners) if mesh is None else _outward(mesh)
    check_gaps(model, outline, outward)
    check_solid_places(model, outline, outward)
    check_places(model, outline)
    check_steps(model, outline, outward)
    check_cracks(model, outline)
    check_mirrors(model, outline, outward)
    check_members(model, outline)


def _outward(mesh: Mesh) -> Array:
    """(pieces, dimension) the normal of each piece of the outline, out of its first body."""
    outline = mesh.outline
    facets = mesh.facets[np.unique(mesh.source, return_index=True)[1]]
    slot = incident_cells(mesh.cells, facets)[:, 0]
    normal = normals(outline.corners)
    inward = mesh.local[mesh.cells.ravel()[slot]] - mesh.local[facets[:, 0]]
    own = normals(mesh.local[facets])  # which differs from the piece's where that is curved
    away = (own * inward).sum(axis=1) * (own * normal).sum(axis=1) < 0
    first = mesh.body[slot // mesh.cells.shape[1]] == outline.bodies[:, 0]
    return np.where((away == first)[:, None], normal, -normal)
