"""That a mesh of triangles or tetrahedra conforms, and fills each body and no more."""

from __future__ import annotations

import numpy as np

from lamodel.arrays import Array
from lamodel.certificate.covering import VERTEX_TOLERANCES, check_cells, require
from lamodel.meshing.conformity import paired_faces
from lamodel.meshing.faces import incident_cells, normals, side_lengths
from lamodel.meshing.generators.generate import check_fit
from lamodel.meshing.mesh import Mesh
from lamodel.model.model import Model
from lamodel.model.outline import Outline
from lamodel.model.patches import Patches


def check_covers(model: Model, mesh: Mesh) -> None:
    """Refuse a mesh that is not one of this model."""
    outline = check_cells(model, mesh, model.setting.dimension + 1)
    check_fit(model, mesh)
    _check_circles(outline, mesh.outline)
    _check_faces(model, mesh)
    _check_on_pieces(mesh)
    _check_water(model, mesh)


def _check_circles(ours: Outline, theirs: Outline) -> None:
    def listed(outline: Outline) -> Array:
        centres, across = outline.cylinders()
        placed = (centres + outline.origin) * across
        table = np.column_stack([placed, outline.circles[:, 2], across * ours.size])
        return table[np.unique(outline.curve[outline.curve >= 0])]

    apart = np.abs(listed(theirs)[:, None] - listed(ours)).max(axis=2, initial=0)
    require((apart <= VERTEX_TOLERANCES * ours.tolerance).any(axis=1), "it has a curve that no body has")


def _check_faces(model: Model, mesh: Mesh) -> None:
    """The faces that bound a body must be the facets, each between the bodies that its piece is."""
    outline, corners = mesh.outline, mesh.cells.shape[1]
    require(mesh.volumes > 0, "a cell is flat")
    _, held = paired_faces(model, mesh.local, mesh.cells, mesh.body, outline.origin)
    slots = held, incident_cells(mesh.cells, mesh.facets)
    beside, listed = (np.where(own < 0, -1, mesh.body[own // corners]) for own in slots)
    require(np.array_equal(np.unique(mesh.source), np.arange(len(outline.bodies))), "a boundary has no faces")
    require(np.sort(listed) == np.sort(outline.bodies[mesh.source]), "a facet is between the wrong bodies")
    require(len(np.unique(np.sort(mesh.facets), axis=0)) == len(mesh.facets), "a facet is listed twice")
    bounding = [np.count_nonzero(pair[:, 0] != pair[:, 1]) for pair in (beside, listed)]
    require(bounding[0] == bounding[1], "it has a crack, a hole or a cell of the wrong body")


def _sag(outline: Outline) -> float:
    """The farthest that a curve lies from the pieces that stand for it."""
    curved = outline.curve >= 0
    centres, across = (part[outline.curve[curved], None] for part in outline.cylinders())
    corners = outline.corners[curved]
    probes = np.concatenate([corners, (corners + np.roll(corners, 1, axis=1)) / 2], axis=1)
    radii = np.linalg.norm((probes - centres) * across, axis=-1)
    return float(np.abs(radii - outline.circles[outline.curve[curved], 2:]).max(initial=0))


def _measures(corners: Array) -> Array:
    """The length of each segment, or twice the area of each triangle."""
    edges = corners[:, 1:] - corners[:, :1]
    return np.linalg.norm(edges[:, 0] if edges.shape[1] == 1 else np.cross(edges[:, 0], edges[:, 1]), axis=1)


def _check_on_pieces(mesh: Mesh) -> None:
    """The facets must lie on their pieces, and cover each once."""
    outline, pieces = mesh.outline, mesh.outline.corners[mesh.source]
    tolerance, leeway = VERTEX_TOLERANCES * outline.tolerance, 1.5 * _sag(outline)
    offsets = mesh.local[mesh.facets] - pieces[:, :1]
    off = np.abs(np.einsum("fcd,fd->fc", offsets, normals(pieces))).max(axis=1)
    gradients = np.linalg.pinv(pieces[:, 1:] - pieces[:, :1])
    gradients = np.concatenate([-gradients.sum(axis=2, keepdims=True), gradients], axis=2)
    weights = offsets @ gradients + np.eye(mesh.dimension)[0]
    beyond = (-weights / np.linalg.norm(gradients, axis=1)[:, None]).max(axis=(1, 2))
    curved = outline.curve[mesh.source] >= 0
    sliding = curved | (mesh.dimension == 3)  # the rim of a flat face follows the cylinder that bounds it
    on = (off <= tolerance + leeway * curved) & (beyond <= tolerance + leeway * sliding)
    require(on, "a vertex is off the boundary that it belongs to")
    covered = np.bincount(mesh.source, _measures(mesh.local[mesh.facets]))[mesh.source]
    rims = side_lengths(pieces).sum(axis=1) ** (mesh.dimension - 2)
    allowed = 2 * rims * (tolerance + leeway * sliding)
    require(np.abs(covered - _measures(pieces)) <= allowed, "it covers a boundary twice")


def _check_water(model: Model, mesh: Mesh) -> None:
    """The pore pressure must be linear in each cell."""
    tolerance = VERTEX_TOLERANCES * mesh.outline.tolerance
    for water, bodies in pores.groups() if (pores := model.pore_water()) else ():
        corners = mesh.points[mesh.cells[np.isin(mesh.body, bodies)]]
        if isinstance(water, Patches):
            require(water.follows(corners, tolerance), "a cell lies across a bend in the pore pressure")
            continue
        steepest = water.unit_weight + np.abs(water.gradient(corners.mean(axis=1))[:, :-1]).max(initial=0)
        inward = (corners.mean(axis=1, keepdims=True) - corners)[..., 0]  # on a step, take the cell's side
        aside = np.clip(inward, -mesh.outline.tolerance, mesh.outline.tolerance)
        bend = water.pressure(corners, aside).mean(axis=1) - water.pressure(corners.mean(axis=1))
        require(np.abs(bend) <= steepest * tolerance, "a cell lies across the water line")
