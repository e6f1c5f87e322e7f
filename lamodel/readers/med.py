"""Salome's MED format."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from lamodel.arrays import Array
from lamodel.errors import ModelError
from lamodel.model.imported import quote_all
from lamodel.readers import raw_mesh as kinds
from lamodel.readers.raw_mesh import Labels, RawMesh
from lamodel.readers.text import MOST_BYTES, check_count, decode

if TYPE_CHECKING:
    from h5py import Dataset, Group

_NODES = {
    kinds.POINT: {"PO1": 1},
    kinds.LINE: {"SE2": 2, "SE3": 3, "SE4": 4},
    kinds.TRIANGLE: {"TR3": 3, "TR6": 6, "TR7": 7},
    kinds.QUAD: {"QU4": 4, "QU8": 8, "QU9": 9},
    kinds.TETRAHEDRON: {"TE4": 4, "T10": 10},
    kinds.HEXAHEDRON: {"HE8": 8, "H20": 20, "H27": 27},
    kinds.PRISM: {"PE6": 6, "P15": 15, "P18": 18},
    kinds.PYRAMID: {"PY5": 5, "P13": 13},
}
_TYPES = {code: (kind, count) for kind, codes in _NODES.items() for code, count in codes.items()}
_POLAR = (1, 2)  # MED's numbers for cylindrical and spherical axes


def _table(dataset: Dataset, width: int, what: str) -> Array:
    """(rows, width) from a data set that is stored a column after another."""
    check_count(dataset.size // width, what)
    return np.asarray(dataset[()]).reshape(width, -1).T


def _families(folder: Group, encoding: str | None) -> dict[int, list[str]]:
    """The groups that each family of nodes or elements belongs to."""
    found = {}
    for family in folder.values():
        if "GRO" in family and family["GRO/NOM"].nbytes < MOST_BYTES:
            raw = np.asarray(family["GRO/NOM"][()]).tobytes()
            names = (raw[start : start + 80].split(b"\0")[0] for start in range(0, len(raw), 80))
            found[int(family.attrs["NUM"])] = [decode(name, encoding).strip() for name in names]
    return found


def _add_to_groups(
    folder: Group, numbers: Array, families: dict[int, list[str]], sets: dict[str, list[Array]]
) -> None:
    family = _table(folder["FAM"], 1, "entries")[:, 0] if "FAM" in folder else np.zeros(len(numbers))
    for number, names in families.items():
        for name in names:
            sets.setdefault(name, []).append(numbers[family == number])


def read(file: Path, encoding: str | None) -> RawMesh:
    import h5py

    with h5py.File(file, "r") as root:
        names = list(root.get("ENS_MAA", []))
        if not names:
            raise ModelError("It is an HDF5 file with no MED mesh in it. Export the mesh from Salome as MED.")
        if len(names) > 1:
            raise ModelError(f"It holds {len(names)} meshes ({quote_all(names)}). Export one mesh to a file.")
        mesh = root["ENS_MAA"][names[0]]
        if mesh.attrs.get("TYP", 0):
            raise ModelError("It holds a structured grid. Convert that to an unstructured mesh.")
        if mesh.attrs.get("REP", 0) in _POLAR:
            raise ModelError("Its nodes are in polar coordinates. Export them in x, y and z.")
        step = mesh if "NOE" in mesh else mesh[min(name for name in mesh if name != "FAS")]
        families = mesh["FAS"] if "FAS" in mesh else root.get(f"FAS/{names[0]}", {})
        width = int(mesh.attrs["ESP" if "ESP" in mesh.attrs else "DIM"])
        mesh = RawMesh(_table(step["NOE/COO"], width, "nodes"))
        nodes = np.arange(len(mesh.points))
        position = Labels(nodes + 1, "node")
        _add_to_groups(step["NOE"], nodes, _families(families.get("NOEUD", {}), encoding), mesh.node_sets)
        of_elements = _families(families.get("ELEME", {}), encoding)
        for code, block in step.get("MAI", {}).items():
            if code not in _TYPES:
                raise ModelError(f"It has elements of the MED type {code}. Split them into standard cells.")
            if "NOD" not in block:
                raise ModelError("It lists its cells by their faces. Export it with nodal connectivity.")
            kind, count = _TYPES[code]
            added = mesh.add(kind, position(_table(block["NOD"], count, "elements")[:, : kind.corners]))
            _add_to_groups(block, added, of_elements, mesh.element_sets)
    return mesh
