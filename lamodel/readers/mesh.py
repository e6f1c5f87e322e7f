"""`read_mesh`: from a file in any of the formats to one conforming set of simplices with its groups."""

from __future__ import annotations

from importlib import import_module
from pathlib import Path

import numpy as np

from lamodel.arrays import Array, components
from lamodel.errors import ModelError
from lamodel.meshing.conformity import merge_points
from lamodel.meshing.faces import row_ids
from lamodel.meshing.geometry.outline import format_point
from lamodel.meshing.geometry.planar import frame_of
from lamodel.model.imported import MeshFile, quote_all
from lamodel.model.outline import tolerance_of
from lamodel.readers.raw_mesh import (
    CellType,
    RawMesh,
    distinct,
    face_simplices,
    signed_measures,
    simplices_of,
)
from lamodel.readers.text import FilePath, check_count, decode, file_errors, find_file

FORMATS = {  # suffix: the module that reads it, its name, and a text near the start of such a file
    ".msh": ("gmsh", "a Gmsh file", "$meshformat"),
    ".vtu": ("vtu", "a VTU file", "<vtkfile"),
    ".med": ("med", "a MED file", "hdf\n"),
    ".inp": ("abaqus", "an Abaqus input file", "*node"),
}
_UNREAD_FORMATS = {  # how the files start that are mistaken for those
    "# vtk datafile": "It is in VTK's legacy format. Open it in ParaView and save it as .vtu.",
    "$nod\n": "It is in Gmsh's format 1. Save it in format 4.1 or 2.2.",
    "(0 ": "It is a Fluent mesh, and no Gmsh mesh. Export it as Abaqus .inp or VTK .vtu.",
}

Elements = list[tuple[CellType, Array, Array]]


def read_mesh(path: FilePath, encoding: str | None = None) -> MeshFile:
    """Read a plane or solid mesh, and split its cells into triangles or tetrahedra.

    Parameters
    ----------
    path : str or path-like
        A Gmsh (2.2 or 4.1), Abaqus, MED or VTU file. A relative path starts from the working folder, or
        failing that from the folder of the model file.
    encoding : str, optional
        The code page of the names, if they are neither Unicode nor Western European.

    Returns
    -------
    MeshFile
        Index it by a group for a shape, or take `.all`. Coordinates are in the file's units.
    """
    file = find_file(path)
    with file_errors(file, "a mesh"):
        module, kind, _ = _format_of(file)
    with file_errors(file, kind):
        mesh = import_module(f"lamodel.readers.{module}").read(file, encoding)
        _check_has_cells(mesh, module)
        return _assemble(file.name, mesh)


def _format_of(file: Path) -> tuple[str, str, str]:
    with file.open("rb") as stream:
        head = decode(stream.read(4096)).lower()
    for start, other in _UNREAD_FORMATS.items():
        if head.lstrip().startswith(start):
            raise ModelError(other)
    named = FORMATS.get(file.suffix.lower())
    fitting = (entry for entry in (named, *FORMATS.values()) if entry and entry[2] in head)
    if found := next(fitting, named):
        return found
    raise ModelError(
        "It is in no format that la.read_mesh knows: Gmsh .msh, Abaqus .inp, Salome .med or VTK .vtu. "
        "For a drawing use la.read_dxf."
    )


def _check_has_cells(mesh: RawMesh, module: str) -> None:
    dimension = max((kind.dimension for kind, nodes in mesh.blocks if len(nodes)), default=0)
    if dimension >= 2:
        return
    held, cure = "no elements, or only points", "It may be truncated, or saved before it was meshed."
    if dimension:
        held = "only line elements, such as beams, trusses or edges"
        cure = "Mesh the surface or the volume. A frame is not imported: write its members in the model."
    if module == "gmsh":
        cure += " Gmsh saves only what is in a physical group, so put the surface or volume in one."
    raise ModelError(f"It holds {held}, and no triangles, quadrilaterals or solid cells. {cure}")


def _in_plane(points: Array, tolerance: float) -> Array:
    """The two coordinates in which a mesh of surfaces varies."""
    flat = np.flatnonzero(np.ptp(points, axis=0) <= tolerance)
    if points.shape[1] == 3 and not len(flat):
        raise ModelError(
            "It holds a surface in space and no solid cells. Mesh the volume (in Gmsh, put it in a physical "
            "group too), or lay a plane mesh in the x-y plane."
        )
    return points if points.shape[1] == 2 else np.delete(points, flat[-1], axis=1)


def _vertices(mesh: RawMesh, solids: Elements) -> tuple[Array, Array]:
    """The corners in use, in an order that owes nothing to their numbers, and each node's row or -1."""
    used = np.zeros(len(mesh.points), bool)
    for _, nodes, _ in solids:
        used[nodes] = True
    points = np.asarray(mesh.points[used], float)
    if not np.abs(points).max() < 1e100:
        raise ModelError("A node has a coordinate that is not a finite number.")
    origin, size = frame_of(points)
    tolerance = tolerance_of(origin, size)
    if solids[0][0].dimension == 2:
        points = _in_plane(points, tolerance)
    if points.shape[1] != solids[0][0].dimension or not size:
        raise ModelError("Its cells are flat: the nodes lack a coordinate.")
    order = np.lexsort(np.floor((points - points.min(axis=0)) / size * 1e6 + 0.37).T)
    row = np.full(len(used), -1)
    row[np.flatnonzero(used)[order]] = np.arange(len(order))
    points = points[order]

    same = merge_points(points, tolerance, lambda: _connected_parts(len(points), row, solids))
    kept, same = np.unique(same, return_inverse=True)
    return points[kept], np.where(row < 0, -1, same[row])


def _connected_parts(count: int, row: Array, solids: Elements) -> Array:
    """For each of `count` vertices, a label of the piece of mesh, joined face to face, that it belongs to."""
    sides = [(kind, nodes[:, face], index) for kind, nodes, index in solids for face in kind.faces]
    # A quadrilateral stands as its three lowest vertices.
    faces = np.vstack([np.sort(row[nodes])[:, : kind.dimension] for kind, nodes, _ in sides])
    owners = np.hstack([index for _, _, index in sides])
    ends = owners.max() + 1 + row_ids(faces)

    part = -1 - np.arange(count)
    part[faces] = components(ends.max() + 1, owners, ends)[owners, None]
    return part


def _faces(polygons: list[Array], dimension: int) -> Array:
    """The simplices of those faces whose corners are all vertices of the mesh."""
    parts = [face_simplices(p[(p >= 0).all(axis=1)]).reshape(-1, dimension) for p in polygons]
    faces = np.sort(np.vstack([np.empty((0, dimension), np.int64), *parts]))
    faces = faces[distinct(faces)]
    return faces[np.unique(row_ids(faces), return_index=True)[1]]


def _faces_among(chosen: Array, solids: Elements) -> list[Array]:
    """The elements' faces that have all their corners among the chosen vertices."""
    near = [(kind, nodes[chosen[nodes].sum(axis=1) >= kind.dimension]) for kind, nodes, _ in solids]
    return [n[:, face][chosen[n[:, face]].all(axis=1)] for kind, n in near for face in kind.faces]


def _cells(points: Array, solids: Elements) -> tuple[Array, Array, Array, Array]:
    """The points and the distinct simplices; then, for each part of an element, that element and its cell."""
    parts, owners = [], []
    for kind, nodes, index in solids:
        simplices, rows, points = simplices_of(kind, nodes, points)
        parts.append(simplices)
        owners.append(index[rows])
    every = np.sort(np.vstack(parts))
    check_count(len(every), "cells")
    cell = row_ids(every)  # Gmsh 2.2 lists an element once for each group that it is in
    cells = np.empty((cell.max() + 1, every.shape[1]), np.int64)
    cells[cell] = every
    reach = np.max([np.abs(points[far] - points[cells[:, 0]]).max(axis=1) for far in cells.T[1:]], axis=0)
    for flat in cells[np.abs(signed_measures(points, cells)) <= 1e-12 * reach ** points.shape[1]]:
        raise ModelError(
            f"The cell at {format_point(points[flat].mean(axis=0))} is flat. Mend it in the mesher."
        )
    return points, cells, np.hstack(owners), cell


def _assemble(name: str, mesh: RawMesh) -> MeshFile:
    elements = mesh.by_kind()
    dimension = max(kind.dimension for kind, _, _ in elements)
    points, row = _vertices(mesh, [entry for entry in elements if entry[0].dimension == dimension])
    elements = [(kind, row[nodes], index) for kind, nodes, index in elements]
    solids = [entry for entry in elements if entry[0].dimension == dimension]
    points, cells, owner, cell = _cells(points, solids)

    faces: dict[str, Array] = {}
    regions, empty, unusable = {}, [], dict(mesh.unusable)
    for group in (group for group in mesh.element_sets | mesh.node_sets if group not in mesh.unusable):
        member = np.zeros(mesh.count, bool)
        for numbers in mesh.element_sets.get(group, []):
            member[numbers] = True
        nodes = np.hstack([np.empty(0, np.int64), *mesh.node_sets.get(group, [])])
        inside = [(kind.dimension, corners[member[index]]) for kind, corners, index in elements]
        polygons = [corners for level, corners in inside if level == dimension - 1 and len(corners)]
        if member[owner].any():
            regions[group] = np.flatnonzero(np.bincount(cell[member[owner]]))
        chosen = np.zeros(len(points) + 1, bool)  # the last stands for nodes that are no corner
        chosen[row[nodes]] = True
        if polygons and len(nodes) and group not in regions and not _same_corners(polygons, chosen):
            both = {f"{group} (faces)": polygons, f"{group} (nodes)": _faces_among(chosen, solids)}
            faces |= {title: _faces(own, dimension) for title, own in both.items()}
            unusable[group] = f"a group of faces and one of other nodes have that name. Use {quote_all(both)}"
            continue
        if not polygons and (len(nodes) or (member.any() and group not in regions)):
            chosen[np.hstack([row[nodes], *(c.ravel() for level, c in inside if level == 0)])] = True
            polygons = _faces_among(chosen, solids)
        if polygons:
            faces[group] = _faces(polygons, dimension)
        if group in regions or len(faces.get(group, ())):
            continue
        if len(nodes) or member.any():
            unusable[group] = (
                "its nodes or elements make up no face of a cell, and loads and supports act on faces. "
                "Put whole faces in it, or use body.at(...)"
            )
        else:
            empty.append(group)
    return MeshFile(name, points, cells, regions, faces, tuple(empty), unusable)


def _same_corners(polygons: list[Array], chosen: Array) -> bool:
    corners = np.zeros_like(chosen)
    corners[np.hstack([own.ravel() for own in polygons])] = True
    return bool((corners == chosen)[:-1].all())
