"""Which simplices have which faces."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from lamodel.arrays import Array
from lamodel.meshing.geometry.planar import frame_of
from lamodel.meshing.mesh import Mesh
from lamodel.model.outline import Outline, tolerance_of


def faces_of(simplices: Array) -> Array:
    """(simplices, corners, corners - 1) the face opposite each corner, its vertices in ascending order."""
    corners = simplices.shape[1]
    others = (np.arange(corners)[:, None] + np.arange(1, corners)) % corners
    return ascending(simplices[:, others])


def ascending(rows: Array) -> Array:
    """Each row sorted. Pairs are the usual case, and a general sort is ten times as slow for them."""
    if rows.shape[-1] != 2:
        return np.sort(rows, axis=-1)
    first, second = rows[..., 0], rows[..., 1]
    return np.stack([np.minimum(first, second), np.maximum(first, second)], axis=-1)


def row_ids(rows: Array) -> Array:
    """A number from 0 up for each row of integers, equal for equal rows and ascending as they do."""
    # The first of several columns orders the rows as well as its ranks would.
    number = rows[:, 0].astype(np.int64) if rows.shape[1] > 1 else np.zeros(len(rows), np.int64)
    for column in rows.T[rows.shape[1] > 1 :]:
        number = np.unique(number << 32 | column, return_inverse=True)[1]
    return number


def incident_cells(simplices: Array, faces: Array) -> Array:
    """(faces, 2) who has each face, as `simplex * corners + opposite corner`; -1 where there is no second."""
    own = faces_of(simplices).reshape(-1, faces.shape[1])
    number = row_ids(np.vstack([own, ascending(faces)]))
    table = np.full((number.max() + 1, 2), -1)
    slots = np.arange(len(own))
    table[number[slots], 1] = slots
    table[number[slots[::-1]], 0] = slots[::-1]
    table[table[:, 0] == table[:, 1], 1] = -1
    return table[number[len(own) :]]


def normals(corners: Array) -> Array:
    """Unit normals of segments in the plane (to their right), or of triangles in space."""
    edges = corners[:, 1:] - corners[:, :1]
    across = edges[:, 0, ::-1] * (1, -1) if corners.shape[2] == 2 else np.cross(edges[:, 0], edges[:, 1])
    return across / np.linalg.norm(across, axis=1, keepdims=True)


def ridge_angles(mesh: Mesh, ridges: Array) -> tuple[Array, Array, Array, Array]:
    """For each cell at each ridge: the ridge, the cell, its edge facing the ridge, and its angle there."""
    corners = mesh.cells.shape[1]
    facing = np.stack(np.triu_indices(corners, 1), axis=1)
    rest = np.array([np.setdiff1d(range(corners), pair) for pair in facing])
    own = ascending(mesh.cells[:, rest]).reshape(-1, corners - 2)
    number = row_ids(np.vstack([own, np.sort(ridges, axis=1)]))
    table = np.full(number.max() + 1, -1)
    table[number[len(own) :]] = np.arange(len(ridges))
    found = np.flatnonzero(table[number[: len(own)]] >= 0)
    ridge, (cell, pair) = table[number[found]], np.divmod(found, len(facing))
    edge = mesh.cells[cell[:, None], facing[pair]]
    rays = mesh.local[edge] - mesh.local[ridges[ridge, :1]]
    if corners == 4:
        rays = np.cross(rays, np.diff(mesh.local[ridges[ridge]], axis=1))
    rays /= np.linalg.norm(rays, axis=-1, keepdims=True)
    return ridge, cell, edge, np.arccos(np.clip((rays[:, 0] * rays[:, 1]).sum(axis=1), -1, 1))


def _on_sheets(corners: Array, sheets: Sequence[Array], tolerance: float) -> Array:
    """Whether each triangle (triangles, 3, 3) lies in one of the rectangles (4, 3)."""
    found = np.zeros(len(corners), bool)
    for sheet in sheets:
        sides = sheet[[1, 3]] - sheet[0]
        lengths = np.linalg.norm(sides, axis=1)
        placed = (corners - sheet[0]) @ np.vstack([sides / lengths[:, None], normals(sheet[None, :3])]).T
        found |= ((placed >= -tolerance) & (placed <= np.r_[lengths, 0] + tolerance)).all(axis=(1, 2))
    return found


def mesh_with_outline(
    local: Array,
    origin: Array,
    cells: Array,
    body: Array,
    sheets: Sequence[Array],
    cylinders: tuple[Array, Array, Callable[[Array], Array]],
) -> Mesh:
    """Tetrahedra as a mesh whose outline is its own faces: the bodies' boundaries, and those on `sheets`.

    `cylinders` are the circles, their axes, and a function that gives the circle of each facet, or -1.
    """
    faces = unique_faces(cells)
    held = incident_cells(cells, faces)
    beside = np.where(held < 0, -1, body[held // 4])
    used = np.unique(cells)
    middle, size = frame_of(local[used])
    on_sheets = _on_sheets(local[faces], [sheet - origin for sheet in sheets], tolerance_of(origin, size))
    kept = (beside[:, 0] != beside[:, 1]) | on_sheets
    facets, beside = faces[kept], beside[kept]
    circles, axes, curve_of = cylinders
    shift = (origin + middle) - origin
    moved = circles - np.array([[*np.delete(shift, axis), 0] for axis in axes]).reshape(-1, 3)
    bodies = np.where(beside[:, 1:] < 0, beside, np.sort(beside))
    corners, source = local[facets] - shift, np.arange(len(facets))
    outline = Outline(origin + middle, size, corners, bodies, curve_of(facets), moved, axes=axes)
    cells, facets = np.searchsorted(used, cells), np.searchsorted(used, facets)
    return Mesh(local[used] - shift, cells, body, outline, facets, source, np.empty((0, 2), int))


def oriented_cells(mesh: Mesh) -> Array:
    """The cells, each turning the positive way, as VTK expects."""
    cells = mesh.cells.copy()
    if cells.shape[1] > mesh.dimension:
        mirrored = signed_volumes(mesh.local, cells) < 0
        cells[mirrored, :2] = cells[mirrored, 1::-1]
    return cells


def unique_faces(simplices: Array) -> Array:
    """(faces, corners - 1) each face of the simplices once, in ascending order."""
    listed = faces_of(simplices).reshape(-1, simplices.shape[1] - 1)
    return listed[np.unique(row_ids(listed), return_index=True)[1]]


def side_lengths(corners: Array) -> Array:
    """(faces, corners) the length of each side of segments or triangles (faces, corners, dimension)."""
    return np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=-1)


def signed_volumes(points: Array, cells: Array) -> Array:
    """(cells,) a multiple of the volume of each, which is negative if it is mirrored."""
    return np.linalg.det(points[cells[:, 1:]] - points[cells[:, :1]])


def touching_pieces(outline: Outline, chosen: Array) -> Array:
    """(pieces,) whether each shares a corner with one of those that a mask picks."""
    vertex = np.unique(outline.corners.reshape(-1, len(outline.origin)), axis=0, return_inverse=True)[1]
    vertex = vertex.reshape(outline.corners.shape[:2])
    return np.asarray(np.isin(vertex, vertex[chosen]).any(axis=1))
