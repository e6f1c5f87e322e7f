"""Graded grids, whose boxes are cut into six tetrahedra, each box the mirror image of the next.

Mirroring lines up the faces of the tetrahedra in planes, across which stress can jump and blocks can slide.
For the same number of cells, that narrows the bracket far more than an unstructured mesh does.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from lamodel.arrays import Array
from lamodel.meshing.faces import faces_of, incident_cells, unique_faces
from lamodel.meshing.geometry.planar import cross
from lamodel.meshing.refine import edge_keys

UNGRADED_WIDTH = 1.0
"""Boxes start to grow this many of their own sides away from a focus, so that those beside it are cubes."""


def distinct(values: Array, tolerance: float) -> Array:
    """The values in order, without those that nearly repeat."""
    ordered = np.sort(values)
    return ordered[np.diff(ordered, prepend=-np.inf) > tolerance]


def shorter_interval(breaks: Array, values: Array, among: Array) -> Array:
    """The shorter of the two intervals beside the break at each value; infinite for those not `among`."""
    nearest = np.abs(values[:, None] - breaks).argmin(axis=1)
    gaps = np.r_[np.inf, np.diff(breaks), np.inf]
    return np.where(among, np.minimum(gaps[nearest], gaps[nearest + 1]), np.inf)


def cell_size(extents: Sequence[float], volume: float, boxes: float) -> float:
    """The side that gives this many boxes, when an extent that is less than it still takes a whole one."""
    each = volume / boxes
    for thin, extent in enumerate(sorted(extents)):
        side = each ** (1 / (3 - thin))
        if extent >= side:
            break
        each /= extent
    return side


def _march(low: float, high: float, step: Callable[[float], float]) -> list[float]:
    """Marks in an interval, stepping in from the end with the shorter step; what is left is shared out."""
    marks: list[float] = []
    while True:
        up, down = step(low), step(high)
        count = int((high - low) / min(up, down) + 0.4137)
        if count < 2 or abs(up - down) <= 1e-6 * up >= abs(step((low + high) / 2) - up):
            return [*marks, *np.linspace(low, high, max(count, 1) + 1)[1:-1]]
        low, high = (low + up, high) if up <= down * (1 + 1e-6) else (low, high - down)
        marks.append(low if up <= down * (1 + 1e-6) else high)


@dataclass(frozen=True, eq=False)
class GridAxis:
    """Divisions of one axis. Diagonals spread from the first end of an interval if it is `forward`."""

    marks: Array
    forward: Array  # (marks - 1,) bool

    @staticmethod
    def of(breaks: Array, foci: Array, sizes: Array, largest: float, growth: float) -> GridAxis:
        """Marks at the breaks and between them, `sizes` apart at the `foci`, from which diagonals spread."""

        def step(at: float) -> float:
            beyond = np.maximum(np.abs(at - foci) - UNGRADED_WIDTH * sizes, 0)
            return float((sizes + growth * beyond).min(initial=largest))

        marks = np.sort([*breaks, *(mark for a, b in pairwise(breaks) for mark in _march(a, b, step))])
        anchors = np.abs(foci[:, None] - marks).argmin(axis=1) if len(foci) else np.zeros(1, int)
        steps = np.arange(len(marks) - 1)[:, None] - anchors
        return GridAxis(marks, steps[range(len(steps)), np.abs(steps + 0.5).argmin(axis=1)] % 2 == 0)

    def ends(self) -> Array:
        """(2, intervals) the mark at which each interval's diagonals start, and that at which they end."""
        return np.arange(len(self.forward)) + np.stack([~self.forward, self.forward])


def union_jack(across: GridAxis, up: GridAxis) -> tuple[Array, Array]:
    """The points of a plane grid, and its triangles, each listed from its diagonal's start to its end."""
    points = np.stack(np.meshgrid(across.marks, up.marks, indexing="ij"), axis=-1).reshape(-1, 2)
    (i, next_i), (j, next_j) = across.ends()[..., None] * len(up.marks), up.ends()
    halves = [np.stack([i + j, corner, next_i + next_j], axis=-1) for corner in (next_i + j, i + next_j)]
    return points, np.concatenate(halves).reshape(-1, 3)


def powell_sabin(points: Array, triangles: Array, whole: Array) -> tuple[Array, Array]:
    """Each triangle cut in six about its incentre, so that two straight lines cross on each inner side.

    That does for any section what mirroring does for a grid. The sides `whole` (sides, 2) and those on the
    boundary are not cut. Triangles are listed from a corner, through a side, to the centre.
    """
    sides = faces_of(triangles)
    lengths = np.linalg.norm(points[sides[..., 1]] - points[sides[..., 0]], axis=-1)
    centres = np.einsum("tc,tcd->td", lengths / lengths.sum(axis=1, keepdims=True), points[triangles])
    sides = unique_faces(triangles)
    beside = incident_cells(triangles, sides) // 3
    cut = (beside[:, 1] >= 0) & ~np.isin(edge_keys(sides), edge_keys(whole))[:, 0]
    (a, b), (c, d) = points[sides[cut].T], centres[beside[cut].T]
    crossings = a + (b - a) * (cross(c - a, d - c) / cross(b - a, d - c))[:, None]
    centre, crossing = len(points) + beside, len(points) + len(centres) + np.arange(cut.sum())
    parts = [np.c_[sides[cut, end], crossing, centre[cut, k]] for end in (0, 1) for k in (0, 1)]
    parts += [np.c_[sides, centre[:, k]][~cut & (beside[:, k] >= 0)] for k in (0, 1)]
    return np.vstack([points, centres, crossings]), np.concatenate(parts)
