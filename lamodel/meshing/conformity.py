"""Whether cells that no mesher of ours made fit together: face to face, with no fold and no overlap."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from lamodel.arrays import Array
from lamodel.errors import ModelError
from lamodel.meshing.faces import faces_of, normals, row_ids, side_lengths
from lamodel.meshing.geometry.outline import format_point
from lamodel.meshing.locate import locate
from lamodel.meshing.mesh import Mesh
from lamodel.model.model import Model

CONTACT_DISTANCE = 1e-3
"""A cell within this share of a free face's size beyond that face is taken to touch it."""


def merge_points(points: Array, tolerance: float, parts: Callable[[], Array]) -> Array:
    """For each point, the first that it coincides with in another of the `parts`, or else itself.

    Points that coincide within one part are the lips of a crack, and stay apart.
    """
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components
    from scipy.spatial import KDTree

    pairs = KDTree(points, balanced_tree=False).query_pairs(tolerance, output_type="ndarray")
    if not len(pairs):
        return np.arange(len(points))
    a, b = pairs[np.not_equal(*parts()[pairs].T)].T
    label = connected_components(coo_array((a >= 0, (a, b)), shape=(len(points),) * 2), directed=False)[1]
    return np.unique(label, return_index=True)[1][label]


def _clash(model: Model, bodies: Array, point: Array, fault: str, cure: str) -> ModelError:
    first, second = (model.bodies[index] for index in sorted(bodies))
    names = f"{first.name!r} and {second.name!r}" if first is not second else f"two parts of {first.name!r}"
    return ModelError(f"The meshes of {names} {fault} near {format_point(point)}. {cure}", second.where)


def paired_faces(
    model: Model, points: Array, cells: Array, body: Array, origin: Array
) -> tuple[Array, Array]:
    """Every face once, and who has it as `cell * corners + opposite corner`, with -1 where it is free.

    Refuses cells that lie on the same side of a face that they share.
    """
    corners = cells.shape[1]
    listed = faces_of(cells).reshape(-1, corners - 1)
    number = row_ids(listed)
    order = np.argsort(number, kind="stable")
    shared = np.flatnonzero(np.diff(number[order]) == 0)
    first, second = order[shared], order[shared + 1]
    start = points[listed[first, 0]]
    across = normals(points[listed[first]])
    sides = [((points[cells.ravel()[slot]] - start) * across).sum(axis=1) for slot in (first, second)]
    wrong = ~(sides[0] * sides[1] < 0) | (np.diff(shared, prepend=-2) == 1)
    for pair in np.stack([first, second], axis=1)[wrong] // corners:
        cure = "Cells may touch but not overlap: take one group from the other, as in `a - b`, or mesh again."
        raise _clash(model, body[pair], origin + points[cells[pair[0]]].mean(axis=0), "overlap", cure)
    held = np.full((number.max() + 1, 2), -1)
    held[number, 0] = np.arange(len(number))
    held[number[first]] = np.stack([first, second], axis=1)
    return listed[held[:, 0]], held


def check_free(model: Model, mesh: Mesh, faces: Array, slots: Array) -> None:
    """Refuse a mesh in which a cell lies just beyond one of these free faces, held as in `paired_faces`."""
    from scipy.spatial import KDTree

    corners, tolerance = mesh.local[faces], mesh.outline.tolerance
    outward = normals(corners)
    outward *= np.sign(((corners[:, 0] - mesh.local[mesh.cells.ravel()[slots]]) * outward).sum(1))[:, None]
    middles = corners.mean(axis=1)
    lips = KDTree(middles).query(middles, k=2)[0][:, 1] <= tolerance
    edge = side_lengths(corners).min(axis=1)
    probes = middles + outward * np.maximum(CONTACT_DISTANCE * edge, 10 * tolerance)[:, None]
    found = locate(mesh, probes + mesh.outline.origin)[0]
    own = slots // mesh.cells.shape[1]
    beside = (mesh.cells[found][:, :, None] == faces[:, None]).any(axis=2).sum(axis=1) == faces.shape[1]
    for face in np.flatnonzero((found >= 0) & ~lips & ~beside):
        raise _clash(
            model,
            mesh.body[[own[face], found[face]]],
            middles[face] + mesh.outline.origin,
            "do not match: they touch or overlap without sharing their nodes",
            "Mesh them together, so that they have the same nodes and faces where they meet.",
        )
