"""What every mesh format lists, and how its elements are cut into triangles and tetrahedra."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from lamodel.arrays import Array
from lamodel.errors import ModelError
from lamodel.meshing.geometry.outline import format_point
from lamodel.readers.text import check_count


@dataclass(frozen=True)
class CellType:
    """A kind of element. Every format lists its corners first, and in this order or its mirror image."""

    dimension: int
    corners: int
    faces: tuple[tuple[int, ...], ...] = ()  # all turning one way, and numbered as Abaqus does


POINT = CellType(0, 1)
LINE = CellType(1, 2)
TRIANGLE = CellType(2, 3, ((0, 1), (1, 2), (2, 0)))
QUAD = CellType(2, 4, ((0, 1), (1, 2), (2, 3), (3, 0)))
TETRAHEDRON = CellType(3, 4, ((0, 1, 2), (0, 3, 1), (1, 3, 2), (2, 3, 0)))
PYRAMID = CellType(3, 5, ((0, 1, 2, 3), (0, 4, 1), (1, 4, 2), (2, 4, 3), (3, 4, 0)))
PRISM = CellType(3, 6, ((0, 1, 2), (3, 5, 4), (0, 3, 4, 1), (1, 4, 5, 2), (2, 5, 3, 0)))
HEXAHEDRON = CellType(
    3, 8, ((0, 1, 2, 3), (4, 7, 6, 5), (0, 4, 5, 1), (1, 5, 6, 2), (2, 6, 7, 3), (3, 7, 4, 0))
)


@dataclass
class RawMesh:
    """Nodes, elements and groups as a file has them. Elements are counted from 0 as they are added."""

    points: Array = field(default_factory=lambda: np.empty((0, 3)))
    blocks: list[tuple[CellType, Array]] = field(default_factory=list)  # corners, as rows of `points`
    element_sets: dict[str, list[Array]] = field(default_factory=dict)
    node_sets: dict[str, list[Array]] = field(default_factory=dict)
    unusable: dict[str, str] = field(default_factory=dict)  # names that are refused when used, and why
    count: int = 0

    def add(self, kind: CellType, nodes: Array) -> Array:
        """List some elements, and return their numbers."""
        first, self.count = self.count, check_count(self.count + len(nodes), "elements")
        self.blocks.append((kind, nodes[:, : kind.corners].astype(np.int64)))
        return np.arange(first, self.count)

    def name(self, group: str, elements: Array) -> None:
        self.element_sets.setdefault(group, []).append(elements)

    def by_kind(self) -> list[tuple[CellType, Array, Array]]:
        """The corners and the numbers of all the elements of each kind."""
        parts: dict[CellType, list[tuple[Array, Array]]] = {}
        first = 0
        for kind, nodes in self.blocks:
            if len(nodes):
                parts.setdefault(kind, []).append((nodes, np.arange(first, first + len(nodes))))
            first += len(nodes)
        return [(k, np.vstack([n for n, _ in p]), np.hstack([i for _, i in p])) for k, p in parts.items()]


class Labels:
    """The positions of the numbers that a file gives its nodes or elements."""

    def __init__(self, labels: Array, what: str) -> None:
        self.what, self.order = what, np.argsort(labels, kind="stable")
        self.sorted = labels[self.order].astype(np.int64)
        for twice in self.sorted[1:][self.sorted[1:] == self.sorted[:-1]]:
            raise ModelError(f"It defines {what} {twice} twice.")

    def known(self, labels: Array) -> Array:
        """The positions of those labels that are defined."""
        return self(labels[np.isin(labels, self.sorted)])

    def __call__(self, labels: Array) -> Array:
        labels = labels.astype(np.int64)
        if not labels.size:
            return labels
        if not len(self.sorted):
            raise ModelError(f"It defines no {self.what}s. The file may be truncated.")
        unbroken = self.sorted[-1] - self.sorted[0] == len(self.sorted) - 1
        at = labels - self.sorted[0] if unbroken else np.searchsorted(self.sorted, labels)
        at = at.clip(0, len(self.sorted) - 1)
        for missing in labels[self.sorted[at] != labels]:
            raise ModelError(f"It uses {self.what} {missing}, which it does not define. It may be truncated.")
        return self.order[at]


def _start_at_lowest(polygons: Array) -> Array:
    """The same polygons, each starting at its lowest vertex."""
    count = polygons.shape[1]
    return np.take_along_axis(polygons, (polygons.argmin(axis=1)[:, None] + np.arange(count)) % count, axis=1)


def face_simplices(faces: Array) -> Array:
    """(faces, parts, corners) segments and triangles as they are, and quadrilaterals in two.

    The diagonal leaves the lowest vertex, so the cells on both sides of a face choose the same one.
    """
    return _start_at_lowest(faces)[:, [[0, 1, 2], [0, 2, 3]]] if faces.shape[1] == 4 else faces[:, None]


def distinct(simplices: Array) -> Array:
    """Whether each simplex (..., corners) has no vertex twice, as those of a collapsed element do."""
    return (np.diff(np.sort(simplices, axis=-1), axis=-1) != 0).all(axis=-1)


def signed_measures(points: Array, simplices: Array) -> Array:
    """The determinant of each simplex (..., corners)."""
    first = points[simplices[..., 0]]
    a, b, *c = (points[simplices[..., k]] - first for k in range(1, simplices.shape[-1]))
    return (np.cross(a, b) * c[0]).sum(axis=-1) if c else a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]


def _worst_share(points: Array, parts: Array) -> Array:
    """The least share that a part has of its element; negative if the parts fold over."""
    measures = signed_measures(points, parts)
    with np.errstate(divide="ignore", invalid="ignore"):
        shares = np.nan_to_num(measures / measures.sum(axis=1, keepdims=True), posinf=-1, neginf=-1)
    return np.where(distinct(parts), shares, 1).min(axis=1)


def _join_to_apex(apexes: Array, rims: Array) -> Array:
    return np.concatenate([np.broadcast_to(apexes[:, None, None], (*rims.shape[:2], 1)), rims], axis=2)


def simplices_of(kind: CellType, nodes: Array, points: Array) -> tuple[Array, Array, Array]:
    """Conforming simplices that fill these elements, the element of each, and the points, old and new."""
    if kind.corners == kind.dimension + 1:
        kept = np.flatnonzero(distinct(nodes))
        return nodes[kept], kept, points
    if kind is QUAD:
        nodes = _start_at_lowest(nodes)
        parts, others = nodes[:, [[0, 1, 2], [0, 2, 3]]], nodes[:, [[0, 1, 3], [1, 2, 3]]]
        better = _worst_share(points, others) > _worst_share(points, parts) + 1e-4
        parts[better] = others[better]
    else:
        rims = np.concatenate([face_simplices(nodes[:, face]) for face in kind.faces], axis=1)
        parts = _join_to_apex(nodes.min(axis=1), rims)
        warped = np.flatnonzero(_worst_share(points, parts) < 0.01)
        parts[warped] = _join_to_apex(len(points) + np.arange(len(warped)), rims[warped])
        points = np.vstack([points, points[nodes[warped]].mean(axis=1)])
    for tangled in np.flatnonzero(_worst_share(points, parts) <= 0):
        raise ModelError(
            f"The element at {format_point(points[nodes[tangled]].mean(axis=0))} is flat or twisted: its "
            "corners are not in order round it. Mend it in the mesher."
        )
    kept = distinct(parts)
    return parts[kept], np.nonzero(kept)[0], points
