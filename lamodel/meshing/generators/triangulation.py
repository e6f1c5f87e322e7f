"""Graded triangles between given segments, with fans."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from lamodel.arrays import Array
from lamodel.meshing.faces import signed_volumes
from lamodel.meshing.generators.fans import Fan
from lamodel.meshing.geometry.delaunay import triangulate
from lamodel.meshing.geometry.planar import chunks
from lamodel.model.outline import distances

RAY_STRETCH = 4.0
"""Along a ray, cells are this many times as long as the fan's rim is wide."""

_SAMPLES = np.unique(np.r_[np.linspace(0, 1, 33), 1.6 ** -np.arange(5.0, 28), 1 - 1.6 ** -np.arange(5.0, 28)])
_LATTICE = np.array([[1.0, 0.0], [0.5, math.sqrt(0.75)]])
_RHOMBUS = np.array([[0, 0], [1, 0], [0, 1], [1, 1]])


@dataclass(frozen=True, eq=False)
class SizeField:
    """The length that edges should have: small at given points, growing away from them up to a limit."""

    largest: float
    growth: float
    points: Array  # (points, 2)
    sizes: Array  # (points,)

    def __call__(self, points: Array) -> Array:
        flat = points.reshape(-1, 2) @ (1, 1j)
        small = self.sizes < self.largest
        sources, result = self.points[small] @ (1, 1j), np.empty(len(flat))
        for rows in chunks(len(flat), len(sources)):
            grown = self.sizes[small] + self.growth * np.abs(flat[rows, None] - sources)
            result[rows] = grown.min(axis=1, initial=self.largest)
        return result.reshape(points.shape[:-1])


@dataclass(frozen=True, eq=False)
class Triangulation:
    """Triangles, and those of their edges that lie on the given segments."""

    points: Array  # the given points first
    triangles: Array
    edges: Array  # (edges, 2)
    source: Array  # (edges,) the given segment that each lies on, or -1 for a ray
    fixed: int  # the points before this one lie on segments or rays


def _divisions(ends: Array, sizing: SizeField) -> list[Array]:
    """For each of the segments (segments, 2, 2), the fractions at which to cut it."""
    along = ends[:, 1] - ends[:, 0]
    lengths = np.linalg.norm(along, axis=1)
    result = [np.empty(0)] * len(ends)
    long = np.flatnonzero(lengths > 1.2 * (sizing(ends.mean(axis=1)) - sizing.growth * lengths / 2))
    density = 1 / sizing(ends[long, :1] + _SAMPLES[:, None] * along[long, None])
    steps = (density[:, 1:] + density[:, :-1]) / 2 * np.diff(_SAMPLES) * lengths[long, None]
    for segment, passed in zip(long, np.cumsum(steps, axis=1), strict=True):
        count = max(1, math.floor(passed[-1] + 0.5137))
        result[segment] = np.interp(np.arange(1, count) / count * passed[-1], np.r_[0, passed], _SAMPLES)
    return result


def _skeleton(
    points: Array, segments: Array, fans: Sequence[Fan], sizing: SizeField
) -> tuple[Array, Array, Array]:
    """Points along the segments and the rays, the edges between them, and the segment of each edge."""
    placed = list(points)
    edges: list[tuple[int, int, int]] = []

    def place(point: Array) -> int:
        placed.append(point)
        return len(placed) - 1

    def join(a: int, b: int, shares: Array, source: int) -> None:
        chain = [a, *(place(placed[a] + share * (placed[b] - placed[a])) for share in shares), b]
        edges.extend((p, q, source) for p, q in pairwise(chain))

    rest = segments.copy()  # what the rays leave of each segment
    for fan in fans:
        lengths = np.linalg.norm(fan.tips - points[fan.vertex], axis=1)
        longest = RAY_STRETCH * np.minimum(1.3 * fan.spacing, sizing.largest)
        rings = math.ceil((lengths / longest).mean() - 0.137)
        for tip, along in zip(fan.tips, fan.along, strict=True):
            end = place(tip)
            join(fan.vertex, end, np.arange(1, rings) / max(rings, 1), along)
            if along >= 0:
                rest[along, segments[along] == fan.vertex] = end
    for source, shares in enumerate(_divisions(np.array(placed)[rest], sizing)):
        join(rest[source, 0], rest[source, 1], shares, source)
    table = np.array(edges)
    return np.array(placed), table[:, :2], table[:, 2]


def _lattice(low: Array, high: Array, sizing: SizeField) -> Array:
    """Points of an equilateral lattice over a box, halved in spacing wherever the sizing asks."""
    middle, side = (low + high) / 2, sizing.largest
    rows = math.ceil((high - low)[1] / 2 / side / _LATTICE[1, 1]) + 1
    columns = math.ceil((high - low)[0] / 2 / side) + 2
    row, column = np.mgrid[-rows:rows, -columns:columns].reshape(2, -1)
    cells = np.stack([column - row // 2, row], axis=1).astype(float)
    found, scale = [], 1.0
    while len(cells):
        found.append((cells[:, None] + scale * _RHOMBUS).reshape(-1, 2))
        wanted = sizing(middle + side * (cells + scale / 2) @ _LATTICE)
        scale /= 2
        cells = (cells[2 * scale * side > 1.37 * wanted, None] + scale * _RHOMBUS).reshape(-1, 2)
    return middle + side * np.unique(np.concatenate(found), axis=0) @ _LATTICE


def triangulate_graded(
    points: Array, segments: Array, fans: Sequence[Fan], sizing: SizeField, inside: Callable[[Array], Array]
) -> Triangulation:
    """Triangulate the faces between the segments, keeping those whose points are `inside`."""
    skeleton, edges, source = _skeleton(points, segments, fans, sizing)
    free = _lattice(points.min(axis=0), points.max(axis=0), sizing)
    free = free[inside(free)]
    rays = [np.stack(np.broadcast_arrays(points[fan.vertex], fan.tips), axis=1) for fan in fans]
    lines = np.concatenate([points[segments], *rays])
    every = np.vstack([skeleton, free[_clear_of(lines, free, 0.57 * sizing(free))]])
    return Triangulation(every, _kept(every, edges, inside), edges, source, len(skeleton))


def _clear_of(segments: Array, points: Array, clearances: Array) -> Array:
    """(points,) whether each is further than its clearance from all the segments (segments, 2, 2)."""
    clear, along = np.ones(len(points), bool), segments[:, 1] - segments[:, 0]
    across = along[:, ::-1] * (1, -1) / np.linalg.norm(along, axis=1, keepdims=True)
    for segment, normal in zip(segments, across, strict=True):
        near = np.flatnonzero(np.abs(points @ normal - segment[0] @ normal) < 2 * clearances)  # to its line
        clear[near] &= distances(points[near], segment[None])[:, 0] > clearances[near]
    return clear


def _kept(points: Array, edges: Array, inside: Callable[[Array], Array]) -> Array:
    triangles = triangulate(points, edges)
    return triangles[inside(points[triangles].mean(axis=1))]


def smooth(triangulation: Triangulation, inside: Callable[[Array], Array]) -> Triangulation:
    """The same with each free point moved toward the middle of its neighbours."""
    points, triangles = triangulation.points, triangulation.triangles
    if triangulation.fixed == len(points):
        return triangulation
    for _ in range(2):
        total = np.zeros_like(points)
        np.add.at(total, triangles, points[triangles].mean(axis=1, keepdims=True))
        shift = total / np.maximum(np.bincount(triangles.ravel(), minlength=len(points)), 1)[:, None] - points
        shift[: triangulation.fixed] = 0
        least = 0.3 * signed_volumes(points, triangles)
        while (squashed := signed_volumes(points + shift, triangles) < least).any():
            if not shift[triangles[squashed]].any():
                break
            shift[triangles[squashed]] = 0
        points = points + shift
    return replace(triangulation, points=points, triangles=_kept(points, triangulation.edges, inside))
