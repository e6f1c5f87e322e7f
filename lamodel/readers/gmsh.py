"""Gmsh's formats 2.2 and 4.1, in text and in binary."""

from __future__ import annotations

import re
from array import array
from pathlib import Path

import numpy as np

from lamodel.arrays import Array
from lamodel.errors import ModelError
from lamodel.readers import raw_mesh as kinds
from lamodel.readers.raw_mesh import CellType, Labels, RawMesh
from lamodel.readers.text import check_count, decode, parse_numbers, wide_encoding

_NODES = {  # for each kind of element, Gmsh's numbers for it and how many nodes each has
    kinds.POINT: {15: 1},
    kinds.LINE: {1: 2, 8: 3, 26: 4, 27: 5, 28: 6},
    kinds.TRIANGLE: {2: 3, 9: 6, 20: 9, 21: 10, 22: 12, 23: 15, 24: 15, 25: 21},
    kinds.QUAD: {3: 4, 10: 9, 16: 8, 36: 16, 37: 25, 38: 36, 39: 12},
    kinds.TETRAHEDRON: {4: 4, 11: 10, 29: 20, 30: 35, 31: 56},
    kinds.HEXAHEDRON: {5: 8, 12: 27, 17: 20, 92: 64, 93: 125},
    kinds.PRISM: {6: 6, 13: 18, 18: 15},
    kinds.PYRAMID: {7: 5, 14: 14, 19: 13},
}
_TYPES = {code: (kind, count) for kind, codes in _NODES.items() for code, count in codes.items()}
_OPENING = re.compile(rb"\$(\w+)[ \t]*\r?\n")

GroupEntries = list[tuple[int, int, Array]]  # a physical group's dimension and number, and elements of it


EntityGroups = dict[tuple[int, int], list[int]]  # physical groups, by the dimension and number of an entity


def _type(code: int) -> tuple[CellType, int]:
    if code not in _TYPES:
        raise ModelError(f"It has elements of Gmsh type {code}, which is not known. Save it at order 1 or 2.")
    return _TYPES[code]


class _Section:
    """The numbers between `$Name` and `$EndName`, taken in turn."""

    def __init__(self, name: str, body: bytes, types: dict[str, str] | None) -> None:
        self.name, self.body, self.types, self.at = name, body, types, 0
        if types is None:
            dtype = int if name == "Elements" else float
            self.values = parse_numbers(body.replace(b",", b"."), f"${name}", dtype)

    def damaged(self) -> ModelError:
        return ModelError(f"It is truncated or damaged: ${self.name} does not hold what it declares.")

    def take(self, what: str, count: int) -> Array:
        """The next `count` values of "int", "size" or "float"."""
        step = np.dtype(self.types[what]).itemsize if self.types else 1
        start, self.at = self.at, self.at + count * step
        if count < 0 or self.at > len(self.body if self.types else self.values):
            raise self.damaged()
        if self.types:
            return np.frombuffer(self.body, self.types[what], count, start)
        return self.values[start : self.at]

    def integers(self, what: str, count: int = 1) -> list[int]:
        return [int(value) for value in self.take(what, count)]

    def heading(self) -> int:
        """The count that opens a section of format 2.2, which is text even in a binary file."""
        if not self.types:
            return self.integers("int")[0]
        self.at = self.body.index(b"\n") + 1
        return int(self.body[: self.at])

    def rest(self) -> Array:
        left = (len(self.body) - self.at) // 4 if self.types else len(self.values) - self.at
        return self.take("int", left).astype(np.int64)

    def finish(self) -> None:
        if self.body[self.at :].strip() if self.types else self.at < len(self.values):
            raise self.damaged()


def _sections(data: bytes) -> dict[str, bytes]:
    found: dict[str, bytes] = {}
    at = 0
    while opening := _OPENING.search(data, at):
        name = opening[1].decode()
        closing = re.compile(rb"\$End" + opening[1], re.IGNORECASE).search(data, opening.end())
        if not closing:
            raise ModelError(f"It is truncated: ${name} has no $End{name}.")
        if name.lower() in found and name.lower() in ("nodes", "elements", "entities"):
            raise ModelError(f"It has ${name} twice. Open it in Gmsh and save it as one mesh.")
        earlier = found.get("physicalnames", b"") if name.lower() == "physicalnames" else b""
        found[name.lower()], at = earlier + data[opening.end() : closing.start()], closing.end()
    if "parametricnodes" in found and "nodes" not in found:
        raise ModelError("It has parametric nodes in format 2.2. Save it without them, or in format 4.1.")
    if "partitionedentities" in found:
        raise ModelError("The mesh is partitioned. Save it from Gmsh without partitions.")
    for name in ("MeshFormat", "Nodes", "Elements"):
        if name.lower() not in found:
            raise ModelError(f"It is truncated, or is no Gmsh mesh: it has no ${name}.")
    return found


def _nodes_2(section: _Section) -> tuple[Array, Array]:
    count = check_count(section.heading(), "nodes")
    if not section.types:
        table = section.take("float", 4 * count).reshape(-1, 4)
        return table[:, 0], table[:, 1:]
    section.types["node"] = f"{section.types['int']}, (3,){section.types['float']}"
    table = section.take("node", count)
    return table["f0"], table["f1"]


def _elements_2(section: _Section, mesh: RawMesh, position: Labels) -> GroupEntries:
    count, values = check_count(section.heading(), "elements"), section.rest()
    view, at, end = values.data, 0, len(values)
    starts: dict[tuple[int, int], array[int]] = {}  # by type and number of tags, where the tags begin
    while at + 3 <= end:
        a, b, tags = view[at], view[at + 1], view[at + 2]
        code, run, label = (a, b, 1) if section.types else (b, 1, 0)
        width = label + tags + _type(code)[1]
        if tags < 0 or run < 0 or at + 3 + run * width > end:
            raise section.damaged()
        first, at, count = at + 3 + label, at + 3 + run * width, count - run
        starts.setdefault((code, tags), array("q")).extend(range(first, at, width))
    if count or at != end:
        raise section.damaged()
    members: GroupEntries = []
    for (code, tags), offsets in starts.items():
        kind, rows = _type(code)[0], np.asarray(offsets)
        added = mesh.add(kind, position(values[rows[:, None] + tags + np.arange(kind.corners)]))
        physical = np.abs(values[rows]) * (tags > 0)
        members += [(kind.dimension, int(tag), added[physical == tag]) for tag in np.unique(physical) if tag]
    return members


def _entities_4(section: _Section) -> EntityGroups:
    """The physical groups of each point, curve, surface and volume."""
    groups = {}
    for dimension, count in enumerate(section.integers("size", 4)):
        for _ in range(count):
            (tag,) = section.integers("int")
            section.take("float", 6 if dimension else 3)
            groups[dimension, tag] = section.integers("int", *section.integers("size"))
            if dimension:
                section.take("int", *section.integers("size"))
    return groups


def _nodes_4(section: _Section) -> tuple[Array, Array]:
    blocks, total, _, _ = section.integers("size", 4)
    check_count(total, "nodes")
    labels, points = [np.empty(0, np.int64)], [np.empty((0, 3))]
    for _ in range(blocks):
        (dimension, _, parametric), (count,) = section.integers("int", 3), section.integers("size")
        width = 3 + (dimension if parametric else 0)
        labels.append(section.take("size", count).astype(np.int64))
        points.append(section.take("float", count * width).reshape(count, width)[:, :3])
    return np.hstack(labels), np.vstack(points)


def _elements_4(section: _Section, mesh: RawMesh, position: Labels, groups: EntityGroups) -> GroupEntries:
    blocks, total, _, _ = section.integers("size", 4)
    check_count(total, "elements")
    members: GroupEntries = []
    for _ in range(blocks):
        (dimension, entity, code), (count,) = section.integers("int", 3), section.integers("size")
        kind, nodes = _type(code)
        table = section.take("size", count * (1 + nodes)).reshape(count, 1 + nodes)
        added = mesh.add(kind, position(table[:, 1 : 1 + kind.corners]))
        members += [(dimension, abs(tag), added) for tag in groups.get((dimension, entity), [])]
    return members


def read(file: Path, encoding: str | None) -> RawMesh:
    data = file.read_bytes()
    if wide_encoding(data) or b"\n" not in data[:4096]:
        data = decode(data, encoding).encode()
    found = _sections(data)
    del data
    version, binary, size = found["meshformat"].replace(b",", b".").split()[:3]
    if not (2 <= float(version) < 3 or float(version) == 4.1):
        raise ModelError(f"It is in Gmsh's format {version.decode()}. Save it in format 4.1 or 2.2.")
    order = ">" if b"\0\0\0\1" in found["meshformat"] else "<"
    types = {"int": f"{order}i4", "size": f"{order}i{int(size)}", "float": f"{order}f8"}

    def section(name: str) -> _Section:
        return _Section(name, found.pop(name.lower()), types if int(binary) else None)

    old, nodes = float(version) < 3, section("Nodes")
    labels, points = (_nodes_2 if old else _nodes_4)(nodes)
    nodes.finish()
    mesh, position, elements = RawMesh(points), Labels(labels, "node"), section("Elements")
    if old:
        members = _elements_2(elements, mesh, position)
    else:
        groups = _entities_4(section("Entities")) if "entities" in found else {}
        members = _elements_4(elements, mesh, position, groups)
        elements.finish()

    names = _names(decode(found.get("physicalnames", b""), encoding))
    mesh.element_sets = {name: [] for name in names.values() if name}
    for dimension, tag, added in members:
        if not (name := names.get((dimension, tag))):
            name = str(tag) if str(tag) not in names.values() else f"{tag} (unnamed)"
        mesh.name(name, added)
    return mesh


def _names(text: str) -> dict[tuple[int, int], str]:
    """The name of each physical group, by its dimension and number."""
    names: dict[tuple[int, int], str] = {}
    for line in (line.strip() for line in text.split("\n")):
        if entry := re.fullmatch(r"(\d)\s+-?(\d+)\s+(.+)", line):
            key, name = (int(entry[1]), int(entry[2])), entry[3].strip('"').strip()
            if names.setdefault(key, name) != name:
                raise ModelError(f"It names one physical group both {names[key]!r} and {name!r}. Keep one.")
        elif line and not line.isdigit():
            raise ModelError(
                f"The line {line[:60]!r} of $PhysicalNames is not a dimension, a number and a name."
            )
    return names
