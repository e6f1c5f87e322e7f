"""Which simplices have which faces."""

from __future__ import annotations

import numpy as np

from lamodel.cones import Array


def faces_of(simplices: Array) -> Array:
    """(simplices, corners, corners - 1) the face opposite each corner, its vertices in ascending order."""
    corners = simplices.shape[1]
    others = (np.arange(corners)[:, None] + np.arange(1, corners)) % corners
    return np.sort(simplices[:, others], axis=-1)


def numbered(rows: Array) -> Array:
    """A number from 0 up for each row of integers, equal for equal rows and ascending as they do."""
    number = np.zeros(len(rows), np.int64)
    for column in rows.T:
        number = np.unique(number << 32 | column, return_inverse=True)[1]
    return number


def holders(simplices: Array, faces: Array) -> Array:
    """(faces, 2) who has each face, as `simplex * corners + opposite corner`; -1 where there is no second."""
    own = faces_of(simplices).reshape(-1, faces.shape[1])
    number = numbered(np.vstack([own, np.sort(faces, axis=1)]))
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
