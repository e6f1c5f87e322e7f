"""VTK's unstructured grids. The format has no groups, so arrays of whole numbers stand for them."""

from __future__ import annotations

import io
import re
import tempfile
from contextlib import redirect_stderr, suppress
from pathlib import Path
from typing import Any

import numpy as np

from lamodel.cones import Array
from lamodel.errors import ModelError
from lamodel.readers import listing as kinds
from lamodel.readers.listing import Labels, Listing
from lamodel.readers.text import check_count, decode

MOST_VALUES = 1000
"""An array with more distinct values than this numbers its cells or nodes, and marks no groups."""

_KINDS = {
    "vertex": kinds.POINT,
    "line": kinds.LINE,
    "curve": kinds.LINE,
    "triangle": kinds.TRIANGLE,
    "quad": kinds.QUAD,
    "quadrilateral": kinds.QUAD,
    "tetra": kinds.TETRAHEDRON,
    "tetrahedron": kinds.TETRAHEDRON,
    "hexahedron": kinds.HEXAHEDRON,
    "wedge": kinds.PRISM,
    "pyramid": kinds.PYRAMID,
}
_POLYGONS = {3: kinds.TRIANGLE, 4: kinds.QUAD}


def _groups(arrays: dict[str, Array]) -> dict[str, list[Array]]:
    """A group such as "name=3" for each value of each array, and shorter names where they are plain."""
    marks = {}
    for name, values in arrays.items():
        if values.size == len(values) and np.isfinite(values).all() and (values == np.round(values)).all():
            marks[name] = values.ravel().astype(np.int64)
    marks = {name: values for name, values in marks.items() if len(np.unique(values)) <= MOST_VALUES}
    groups = {}
    for name, values in marks.items():
        found, words = np.unique(values).tolist(), name.split("-")
        short: dict[str, int] = {}
        if name == "gmsh:physical" or len(marks) == 1:
            short |= {str(value): value for value in found}
        if found and found[0] >= -1 and found[-1] == len(words) - 1:  # how meshio saves its sets
            short |= {word: value for value, word in enumerate(words)}
        elif found in ([0, 1], [1]):
            short[name] = 1
        for label, value in (short | {f"{name}={value}": value for value in found}).items():
            groups[label] = [np.flatnonzero(values == value)]
    return groups


def _parsed(file: Path, encoding: str | None) -> Any:
    """XML that is saved in a code page and still says UTF-8 is read from a copy."""
    from meshio.vtu import read as read_vtu

    with redirect_stderr(io.StringIO()):
        with suppress(Exception):
            return read_vtu(str(file))
        with tempfile.TemporaryDirectory() as folder:
            text = re.sub(r"^\s*<\?xml[^>]*>", "", decode(file.read_bytes(), encoding))
            Path(folder, "copy.vtu").write_text(text, "utf-8")
            return read_vtu(str(Path(folder, "copy.vtu")))


def read(file: Path, encoding: str | None) -> Listing:
    with file.open("rb") as stream:
        head = decode(stream.read(65536), encoding)
    declared = re.findall(r"NumberOf(Points|Cells)\s*=\s*.\s*(\d+)", head)
    for what, count in declared:
        check_count(int(count), what.lower())
    if head.count("<Piece") > 1:
        raise ModelError("It holds several pieces. Merge them (in ParaView, Merge Blocks) and save again.")
    mesh = _parsed(file, encoding)
    listing, position = Listing(mesh.points), Labels(np.arange(len(mesh.points)), "node")
    for block in mesh.cells:
        word = block.type.lower().split("_")[-1].rstrip("0123456789")
        kind = _POLYGONS.get(block.data.shape[1]) if word == "polygon" else _KINDS.get(word)
        if kind is None:
            raise ModelError(f"It has cells of the type {block.type}. Split them into standard cells.")
        listing.add(kind, position(block.data[:, : kind.corners]))
    if any(what == "Cells" and int(count) != listing.count for what, count in declared):
        raise ModelError("Some of its cells are of a type that is not known. Split them into standard cells.")
    listing.element_sets = _groups({name: np.concatenate(parts) for name, parts in mesh.cell_data.items()})
    nodes = _groups(mesh.point_data)
    listing.node_sets = {
        name: rows for name, rows in nodes.items() if not (name.isdigit() and name in listing.element_sets)
    }
    return listing
