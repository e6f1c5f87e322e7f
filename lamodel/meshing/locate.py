"""The cell in which a point lies."""

from __future__ import annotations

import numpy as np

from lamodel.arrays import Array
from lamodel.meshing.mesh import Mesh


def _barycentric(corners: Array, points: Array) -> tuple[Array, Array]:
    """The coordinates of each point in its simplex (points, corners, dimension), and how far out it is."""
    edges = corners[:, 1:] - corners[:, :1]
    square = edges.shape[1] == edges.shape[2]
    gradients = (np.linalg.inv(edges) if square else np.linalg.pinv(edges)).transpose(0, 2, 1)
    gradients = np.concatenate([-gradients.sum(axis=1, keepdims=True), gradients], axis=1)
    weights = np.einsum("pcd,pd->pc", gradients, points - corners[:, 0])
    weights[:, 0] += 1
    outside = (-weights / np.linalg.norm(gradients, axis=-1)).max(axis=1)
    if not square:
        aside = np.linalg.norm(np.einsum("pc,pcd->pd", weights, corners) - points, axis=1)
        outside = np.maximum(outside, aside)
    return weights, outside


def locate(mesh: Mesh, points: Array) -> tuple[Array, Array]:
    """The cell of each point (points, dimension), or -1, and its barycentric coordinates there.

    Points are in the model's coordinates. One on a curved boundary, which may be just outside the facets
    that stand for the curve, is given the nearest place in the cell beside it.
    """
    from scipy.spatial import KDTree

    local = np.asarray(points, float).reshape(-1, mesh.dimension) - mesh.outline.origin
    cell, weights = np.full(len(local), -1), np.zeros((len(local), mesh.cells.shape[1]))
    finite = np.flatnonzero(np.isfinite(local).all(axis=1))
    corners = mesh.local[mesh.cells]
    middles = corners.mean(axis=1)
    slack = _slack(mesh)
    radii = np.linalg.norm(corners - middles[:, None], axis=-1).max(axis=1) + slack
    near = KDTree(local[finite]).query_ball_point(middles, radii)
    which_cell = np.repeat(np.arange(len(mesh)), [len(found) for found in near])
    which_point = finite[np.concatenate(near).astype(int)]
    found, outside = _barycentric(corners[which_cell], local[which_point])
    order = np.argsort(-outside, kind="stable")  # the best fit is assigned last
    order = order[outside[order] <= slack[which_cell[order]]]
    cell[which_point[order]] = which_cell[order]
    inside = np.maximum(found[order], 0)
    weights[which_point[order]] = inside / inside.sum(axis=1, keepdims=True)
    return cell, weights


def _slack(mesh: Mesh) -> Array:
    """(cells,) how far outside a cell a point still counts as in it: the tolerance, or a chord's sag."""
    outline = mesh.outline
    sag = np.zeros(len(mesh.local))
    curve = outline.curve[mesh.source]
    facets, rows = mesh.facets[curve >= 0], curve[curve >= 0]
    if len(facets) and facets.shape[1] > 1:
        corners = mesh.local[facets] * outline.cylinders()[1][rows, None]
        chord = np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=-1).max(axis=1)
        np.maximum.at(sag, facets, (chord**2 / (7 * outline.circles[rows, 2]))[:, None])
    return outline.tolerance + sag[mesh.cells].max(axis=1)
