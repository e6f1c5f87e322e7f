"""Corners of a mesh's outline (vertices in the plane, edges in space), and the cells that meet at them."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from lamodel.arrays import Array
from lamodel.criteria.base import Rigid
from lamodel.meshing.faces import faces_of, incident_cells, ridge_angles, row_ids
from lamodel.meshing.generators.fans import REENTRANT_ANGLE, BoundaryConditions
from lamodel.meshing.mesh import Mesh
from lamodel.meshing.refine import bisect, edge_keys
from lamodel.model.model import Model


def yielding(model: Model) -> Array:
    """Whether each body, and last the outside, can yield."""
    return np.array([*(not isinstance(body.criterion, Rigid) for body in model.bodies), False])


def singular_ridges(model: Model, mesh: Mesh) -> Array:
    """(ridges, dimension - 1) where conditions change, the body is re-entrant, or bodies meet at a corner."""
    bodies = mesh.outline.bodies[mesh.source]
    bounding = np.flatnonzero(bodies[:, 0] != bodies[:, 1])
    listed = faces_of(mesh.facets[bounding]).reshape(-1, mesh.dimension - 1)
    _, first, number = np.unique(row_ids(listed), return_index=True, return_inverse=True)
    ridges = listed[first]
    ridge, cell, _, angle = ridge_angles(mesh, ridges)
    openings = np.zeros((len(ridges), len(model.bodies)))
    np.add.at(openings, (ridge, mesh.body[cell]), angle)
    facets = np.repeat(bounding, mesh.dimension)[np.argsort(number, kind="stable")]
    conditions = BoundaryConditions.of(model, mesh.outline)
    singular = openings @ yielding(model)[:-1] > 0
    for index, meeting in enumerate(np.split(facets, np.cumsum(np.bincount(number))[:-1])):
        outer, opening = mesh.source[meeting[bodies[meeting, 1] < 0]], openings[index]
        smooth = len(meeting) == 2 and (mesh.outline.curve[mesh.source[meeting]] >= 0).all()
        if len(outer):
            severity = conditions.severity(outer, len(outer) < len(meeting), opening.sum())
        else:
            severity = math.inf if len(meeting) > 2 else max(0, opening.max() - math.pi - 3 * REENTRANT_ANGLE)
        singular[index] &= severity > (3 * REENTRANT_ANGLE if smooth else 0)
    return ridges[singular]


def without_parent(mesh: Mesh) -> Mesh:
    """The mesh without its ancestors."""
    return replace(mesh, parent=None, parent_cell=None, moved=False)


def add_fans(mesh: Mesh, step: float) -> Mesh:
    """Split the cells at the mesh's `fans` until none spans much more than `step` radians there."""
    for _ in range(6):
        _, _, edge, angle = ridge_angles(mesh, mesh.fans)
        wide = edge[angle > 1.37 * step]
        if not len(wide):
            break
        mesh = bisect(mesh, np.unique(edge_keys(wide)))
    return without_parent(mesh)


def without_ears(mesh: Mesh) -> Mesh:
    """Split each cell that has two faces on a boundary: its one stress field could not suit both."""
    bounding = mesh.outline.bodies[:, 0] != mesh.outline.bodies[:, 1]
    while True:
        held = incident_cells(mesh.cells, mesh.facets[bounding[mesh.source]])
        on_outline = np.zeros(mesh.cells.shape, bool)
        on_outline.flat[held[held >= 0]] = True
        ears = np.flatnonzero(on_outline.sum(axis=1) > 1)
        if not len(ears):
            return without_parent(mesh)
        facing = np.argsort(~on_outline[ears], axis=1, kind="stable")[:, :2]
        mesh = bisect(mesh, np.unique(edge_keys(mesh.cells[ears[:, None], facing])))
