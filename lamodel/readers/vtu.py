"""VTK's unstructured grids. The format has no groups, so arrays of whole numbers or names stand for them."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np

from lamodel.arrays import Array
from lamodel.errors import ModelError
from lamodel.model.imported import quote_all
from lamodel.readers import raw_mesh as kinds
from lamodel.readers.raw_mesh import CellType, Labels, RawMesh
from lamodel.readers.text import check_count
from lamodel.readers.vtu_arrays import Document

MOST_GROUP_VALUES = 1000
"""An array with more distinct values than this numbers its cells or nodes, and marks no groups."""

_CODES = {  # VTK's numbers for each kind of cell, of any order
    kinds.POINT: (1,),
    kinds.LINE: (3, 21, 35, 68, 75),
    kinds.TRIANGLE: (5, 22, 34, 69, 76),
    kinds.QUAD: (8, 9, 23, 28, 30, 70, 77),
    kinds.TETRAHEDRON: (10, 24, 71, 78),
    kinds.HEXAHEDRON: (11, 12, 25, 29, 33, 72, 79),
    kinds.PRISM: (13, 26, 31, 32, 73, 80),
    kinds.PYRAMID: (14, 27, 37, 74, 81),
}
_KINDS = {code: kind for kind, codes in _CODES.items() for code in codes}
_CORNERS = {8: [0, 1, 3, 2], 11: [0, 1, 3, 2, 4, 5, 7, 6]}  # pixels and voxels list theirs row by row
_CHAINS = {2: kinds.POINT, 4: kinds.LINE, 6: kinds.TRIANGLE}  # poly-vertices, poly-lines and strips
_EMPTY, _POLYGON = 0, 7
_UNREAD = {15: "pentagonal prism", 16: "hexagonal prism", 36: "quadratic polygon", 41: "convex point set"}
_UNREAD |= {42: "polyhedron"}
_NOT_SHOWN = 1 | 32  # the bits of vtkGhostType for a copy of another piece's cell, and for a hidden cell
_JOINERS = "-_#+/"  # meshio joins the names of its sets with the first of these that none of them has


def read(file: Path, encoding: str | None) -> RawMesh:
    document, mesh = Document(file, encoding), RawMesh()
    if (kind := document.root.get("type")) != "UnstructuredGrid":
        raise ModelError(
            f"It holds VTK's {kind}, and no unstructured grid. In ParaView, apply Append Datasets and save "
            "that as .vtu."
        )
    pieces = document.root.findall("UnstructuredGrid/Piece")
    cells, nodes = [[_count(piece, what) for piece in pieces] for what in ("Cells", "Points")]
    check_count(sum(cells), "cells")
    check_count(sum(nodes), "points")
    cell_data = _arrays(document, pieces, "CellData", cells, mesh)
    ghosts = cell_data.pop("vtkGhostType", np.zeros(sum(cells))).astype(np.int64) & _NOT_SHOWN
    owners = [np.empty(0, np.int64)]  # the cell of each element
    for piece, first, count in zip(pieces, np.cumsum([0, *cells]), cells, strict=False):
        if count:
            owners += [first + own for own in _piece(document, piece, ghosts[first : first + count], mesh)]
        else:
            mesh.points = np.vstack([mesh.points, np.zeros((_count(piece, "Points"), 3))])
    owner = np.hstack(owners)
    mesh.element_sets = _groups({k: v[owner] for k, v in cell_data.items()}, document.by_meshio, mesh)
    point_data = _arrays(document, pieces, "PointData", nodes, mesh)
    point_data.pop("vtkGhostType", None)
    found = _groups(point_data, document.by_meshio, mesh)
    mesh.node_sets = {k: v for k, v in found.items() if not (k.isdigit() and k in mesh.element_sets)}
    return mesh


def _count(piece: Element, what: str) -> int:
    return check_count(int(piece.attrib[f"NumberOf{what}"]), what.lower())


def _piece(document: Document, piece: Element, ghosts: Array, mesh: RawMesh) -> Iterator[Array]:
    """List the points and elements of a piece, and yield the cell that each element is of."""
    stored, count, first = piece.findall("Points/DataArray")[0], _count(piece, "Points"), len(mesh.points)
    width = int(stored.get("NumberOfComponents", 3))
    points = document.values(stored, count * width).reshape(count, width)
    mesh.points = np.vstack([mesh.points, np.pad(points, ((0, 0), (0, 3 - width)))])
    arrays = {array.get("Name"): array for array in piece.findall("Cells/DataArray")}
    types, stops = (document.values(arrays[k], len(ghosts)).astype(np.int64) for k in ("types", "offsets"))
    nodes = first + Labels(np.arange(count), "node")(document.values(arrays["connectivity"], int(stops[-1])))
    sizes = np.diff(stops, prepend=0)
    shown = (ghosts == 0) & (types != _EMPTY)
    for code in np.unique(types[shown]).tolist():
        for size in np.unique(sizes[shown & (types == code)]).tolist():
            cells = np.flatnonzero(shown & (types == code) & (sizes == size))
            kind, parts = _parts(code, size)
            mesh.add(kind, nodes[(stops[cells] - size)[:, None, None] + parts].reshape(-1, kind.corners))
            yield np.repeat(cells, len(parts))


def _parts(code: int, size: int) -> tuple[CellType, Array]:
    """The kind of the elements that make a cell of `size` nodes, and (elements, corners) which those are."""
    polygon = {3: kinds.TRIANGLE, 4: kinds.QUAD}.get(size) if code == _POLYGON else None
    kind = _KINDS.get(code) or _CHAINS.get(code) or polygon
    if kind is None:
        name = f"polygon of {size} sides" if code == _POLYGON else _UNREAD.get(code, str(code))
        raise ModelError(
            f"It has cells of the type {name}, which is not read. In ParaView, apply Tetrahedralize and save "
            "it again."
        )
    if size < kind.corners:
        raise ModelError(
            f"It is damaged: a cell of the type {code} has {size} of its {kind.corners} corners."
        )
    starts = np.arange(size - kind.corners + 1 if code in _CHAINS else 1)
    return kind, starts[:, None] + np.array(_CORNERS.get(code, range(kind.corners)))


def _arrays(
    document: Document, pieces: list[Element], tag: str, counts: list[int], mesh: RawMesh
) -> dict[str, Array]:
    """The arrays of one component that every piece has. A damaged one spoils its own groups only."""
    parts: dict[str, list[Array]] = {}
    for piece, count in zip(pieces, counts, strict=True):
        for array in piece.findall(f"{tag}/*") if count else ():
            name = array.get("Name", "")
            if int(array.get("NumberOfComponents") or 1) == 1:
                try:
                    parts.setdefault(name, []).append(document.values(array, count))
                except Exception as error:  # whatever a decoder raises
                    if name == "vtkGhostType":
                        raise
                    mesh.unusable[name] = f"its array is damaged ({error}). Save the file again"
    return {k: np.hstack(v) for k, v in parts.items() if len(v) == np.count_nonzero(counts) and v}


def _groups(arrays: dict[str, Array], by_meshio: bool, mesh: RawMesh) -> dict[str, list[Array]]:
    """A group such as "name=3" for each value of each array, and shorter names where they are plain."""
    marks = {}
    for name, values in arrays.items():
        if values.dtype == object or (np.isfinite(values).all() and (values == np.round(values)).all()):
            found, index = np.unique(values, return_inverse=True)
            if len(found) <= MOST_GROUP_VALUES:
                marks[name] = [v if isinstance(v, str) else int(v) for v in found.tolist()], index
    groups: dict[str, list[Array]] = {}
    meanings: dict[str, str] = {}
    for name, (known, index) in marks.items():
        members = {value: np.flatnonzero(index == at) for at, value in enumerate(known) if value != ""}
        short: dict[str, int | str] = {}
        if name == "gmsh:physical" or len(marks) == 1 or arrays[name].dtype == object:
            short |= {str(value): value for value in members}
        if known and arrays[name].dtype != object:
            short |= _names(name, list(map(int, known)), by_meshio, mesh)
        for label, value in short.items():
            rows, meaning = members.get(value, np.empty(0, np.int64)), f"{name}={value}"
            if label in groups and not np.array_equal(groups[label][0], rows):
                mesh.unusable[label] = _ambiguous(meanings[label], meaning)
            groups[label], meanings[label] = [rows], meaning
        groups |= {f"{name}={value}": [rows] for value, rows in members.items()}
    return groups


def _ambiguous(*meanings: str) -> str:
    return f"it could be {quote_all(meanings)}. Use one of those"


def _names(name: str, found: list[int], by_meshio: bool, mesh: RawMesh) -> dict[str, int]:
    """The values that an array's own name stands for: as a flag, or as the sets that meshio saved in it."""
    names = {name: 1} if set(found) <= {0, 1} else {}
    if found[0] < -1 or found == [0]:
        return names
    splits = [name.split(j) for k, j in enumerate(_JOINERS) if all(mark in name for mark in _JOINERS[:k])]
    fitting = [words for words in splits if len(words) == found[-1] + 1]
    if not fitting and by_meshio and not names:  # the last sets may be empty
        fitting = [words for words in splits if len(words) > max(found[-1] + 1, 1)][:1]
    for words in fitting:
        if len(words) == 1 and not by_meshio:
            mesh.unusable[name] = f"its array holds 0 and -1, so {_ambiguous(f'{name}=0', f'{name}=-1')}"
        elif not re.fullmatch(r"[^-]*[^-\d][^-]*-\d+", name) or len(words) == 1:  # "Set-1" is one name
            names |= {word: value for value, word in enumerate(words)}
    return names
