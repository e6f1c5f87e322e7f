"""The Delaunay triangulation that keeps given segments."""

from __future__ import annotations

from collections import deque

import numpy as np

from lamodel.arrays import Array
from lamodel.errors import ModelError
from lamodel.meshing.geometry.planar import cross

_SHEAR = np.array([[1.0, 0.0], [0.0137, 1.0071]])
"""Breaks the ties between points on one circle, so that rounding in the input does not decide them."""

_TOO_FINE = (
    "The geometry has a detail too fine to mesh: two edges or corners nearly meet. "
    "Make them meet exactly, or move them apart."
)


class _Flips:
    """A triangulation as the vertex on the left of each directed edge."""

    def __init__(self, points: Array, triangles: Array) -> None:
        self.points = points.tolist()
        a, b, c = (np.roll(triangles, -turn, axis=1).ravel() for turn in range(3))
        edges = zip(a.tolist(), b.tolist(), strict=True)
        self.left: dict[tuple[int, int], int] = dict(zip(edges, c.tolist(), strict=True))
        neighbour = np.zeros(len(points), int)
        neighbour[a] = b
        self.neighbour = neighbour.tolist()  # any one, of each vertex

    def _add(self, a: int, b: int, c: int) -> None:
        self.left[a, b], self.left[b, c], self.left[c, a] = c, a, b
        self.neighbour[a], self.neighbour[b], self.neighbour[c] = b, c, a

    def turn(self, a: int, b: int, c: int) -> int:
        """+1 if c is to the left of the line from a to b, -1 to the right, 0 on it."""
        (ax, ay), (bx, by), (cx, cy) = self.points[a], self.points[b], self.points[c]
        area = (bx - ax) * (cy - ay) - (by - ay) * (cx - ax)
        noise = 1e-13 * (abs(bx - ax) + abs(by - ay) + abs(cx - ax) + abs(cy - ay))
        return (area > noise) - (area < -noise)

    def flip(self, a: int, b: int) -> tuple[int, int] | None:
        """Swap an edge for the other diagonal of its two triangles, if they are convex together."""
        c, d = self.left[a, b], self.left[b, a]
        if self.turn(a, d, c) <= 0 or self.turn(b, c, d) <= 0:
            return None
        del self.left[a, b], self.left[b, a]
        self._add(a, d, c)
        self._add(b, c, d)
        return c, d

    def crossed(self, a: int, b: int, start: int) -> deque[tuple[int, int]]:
        """The edges that the segment from a to b crosses; `start` is any neighbour of a."""
        right = start
        while not self.turn(a, b, right) < 0 < self.turn(a, b, self.left[a, right]):
            right = self.left[a, right]
            if right == start:
                raise ModelError(_TOO_FINE)
        left, edges = self.left[a, right], deque[tuple[int, int]]()
        while True:
            edges.append((right, left))
            beyond = self.left[left, right]
            if beyond == b:
                return edges
            right, left = (right, beyond) if self.turn(a, b, beyond) > 0 else (beyond, left)

    def force(self, a: int, b: int) -> list[tuple[int, int]]:
        """Flip until a segment is an edge, and return the edges made on the way."""
        waiting = self.crossed(a, b, self.neighbour[a])
        made: list[tuple[int, int]] = []
        for _ in range(10 + 4 * len(waiting) ** 3):
            if not waiting:
                return made
            edge = waiting.popleft()
            new = self.flip(*edge)
            if new is None or self.turn(a, b, new[0]) * self.turn(a, b, new[1]) < 0:
                waiting.append(new or edge)
            else:
                made.append(new)
        raise ModelError(_TOO_FINE)

    def relax(self, edges: list[tuple[int, int]], kept: set[tuple[int, int]]) -> None:
        """Flip these edges, and those that they disturb, until each is Delaunay or is one to be kept."""
        while edges:
            a, b = edges.pop()
            if (a, b) in kept or (b, a) in kept or (a, b) not in self.left or (b, a) not in self.left:
                continue
            c, d = self.left[a, b], self.left[b, a]
            p, q, r, s = (complex(*self.points[v]) for v in (a, b, c, d))
            opposite = (q - r) / (p - r) * (p - s) / (q - s)  # its argument is the sum of the facing angles
            if opposite.imag < -1e-9 * abs(opposite) and self.flip(a, b):
                edges += [(a, c), (c, b), (b, d), (d, a)]


def triangulate(points: Array, segments: Array) -> Array:
    """Anticlockwise triangles (triangles, 3) that have every segment as an edge and fill the closed ones."""
    from scipy.spatial import Delaunay

    low, high = points.min(axis=0), points.max(axis=0)
    frame = [(-1.1, -1.0), (1.0, -1.2), (1.3, 1.0), (-1.0, 1.4)]
    plane = np.vstack([(points - (low + high) / 2) / (high - low).max(), frame]) @ _SHEAR
    found = Delaunay(plane)
    triangles = found.simplices.astype(np.int64)
    a, b, c = plane[triangles].transpose(1, 0, 2)
    triangles = np.where(cross(b - a, c - a)[:, None] < 0, triangles[:, ::-1], triangles)
    if len(found.coplanar):
        raise ModelError(_TOO_FINE)

    directed = triangles * len(plane) + np.roll(triangles, 1, axis=1)
    missing = segments[~np.isin(segments @ (len(plane), 1), directed)]
    if len(missing):
        flips, kept = _Flips(plane, triangles), set(map(tuple, segments.tolist()))
        pending = list(map(tuple, missing.tolist()))
        made = [edge for pair in pending if pair not in flips.left for edge in flips.force(*pair)]
        flips.relax(made, kept)
        triangles = np.array([(a, b, c) for (a, b), c in flips.left.items() if a < b and a < c])
    triangles = triangles[(triangles < len(points)).all(axis=1)]
    first = triangles.argmin(axis=1)[:, None]
    triangles = np.take_along_axis(triangles, (first + np.arange(3)) % 3, axis=1)
    return triangles[np.lexsort(triangles.T[::-1])]
