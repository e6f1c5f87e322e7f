"""Refusals of a model that could be solved, but not as the one that its author meant.

Every study and `verify` make them. Laying a model on a mesh does not, so that a saved result always opens.
"""

from __future__ import annotations

import numpy as np

from lamodel.checks.gaps import check_gaps
from lamodel.checks.mirrors import check_member_mirrors, check_solid_mirrors
from lamodel.checks.places import check_member_places, check_solid_places, check_steps
from lamodel.cones import Array
from lamodel.discrete.members.chain import Chain
from lamodel.meshing.faces import holders, normals
from lamodel.meshing.generate import generate, outline_of
from lamodel.meshing.mesh import Mesh
from lamodel.model.model import Model
from lamodel.model.validation import check_places


def check_meaning(model: Model, mesh: Mesh | None = None) -> None:
    """Refuse what would be dropped or guessed. Only a solid in space needs a `mesh`, which must fit it."""
    if model.setting.members:
        chain = Chain(model, generate(model, 1, fans=False))
        check_member_places(model, chain.layout)
        check_member_mirrors(chain)
        return
    outline = outline_of(model) if mesh is None else mesh.outline
    outward = normals(outline.corners) if mesh is None else _outward(mesh)
    check_gaps(model, outline, outward)
    check_solid_places(model, outline, outward)
    check_places(model, outline)
    check_steps(model, outline, outward)
    check_solid_mirrors(model, outline, outward)


def _outward(mesh: Mesh) -> Array:
    """(pieces, dimension) the normal of each piece of the outline, out of its first body."""
    outline = mesh.outline
    facets = mesh.facets[np.unique(mesh.source, return_index=True)[1]]
    slot = holders(mesh.cells, facets)[:, 0]
    normal = normals(outline.corners)
    inward = mesh.local[mesh.cells.ravel()[slot]] - mesh.local[facets[:, 0]]
    own = normals(mesh.local[facets])  # which differs from the piece's where that is curved
    away = (own * inward).sum(axis=1) * (own * normal).sum(axis=1) < 0
    first = mesh.body[slot // mesh.cells.shape[1]] == outline.bodies[:, 0]
    return np.where((away == first)[:, None], normal, -normal)
