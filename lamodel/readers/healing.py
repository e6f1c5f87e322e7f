"""Closing the small gaps of a drawing: ends that nearly meet, and ends that nearly reach another side."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from lamodel.arrays import Array, components
from lamodel.model.shapes import Arc, Line, Member

GAP_TOLERANCE = 2e-4
"""Gaps up to this share of the diagonal of what is drawn are closed."""
CLUSTER_SEPARATION = 0.05
"""An empty band across this share of a layer parts it into figures, each with a size of its own."""
CONSTRUCTION_LINE_RATIO = 10
"""Loose lines that make a figure this many times larger are construction lines, and no measure of it."""


@dataclass(frozen=True, eq=False)
class Strokes:
    """Lines, and arcs of at most a quarter turn."""

    ends: Array  # (strokes, 2, 2)
    bulge: Array  # (strokes,) the tangent of a quarter of the turn, positive anticlockwise
    gap: Array  # (strokes,) how far an end may move
    outline: Array  # (strokes,) a number for the entity that each belongs to, if that is closed; or else -1

    @staticmethod
    def joined(parts: list[Strokes]) -> Strokes:
        return Strokes(*(np.concatenate([vars(part)[name] for part in parts]) for name in vars(parts[0])))

    def __getitem__(self, rows: Array | slice) -> Strokes:
        return Strokes(self.ends[rows], self.bulge[rows], self.gap[rows], self.outline[rows])

    def __len__(self) -> int:
        return len(self.ends)

    @property
    def chords(self) -> Array:
        return self.ends[:, 1] - self.ends[:, 0]

    @property
    def lengths(self) -> Array:
        return np.linalg.norm(self.chords, axis=1)

    @property
    def centres(self) -> Array:
        """The centre of each arc; not finite for a line."""
        with np.errstate(divide="ignore", invalid="ignore"):
            left = (1 / self.bulge - self.bulge)[:, None] / 4 * self.chords[:, ::-1] * (-1, 1)
        return self.ends.mean(axis=1) + left

    def members(self) -> list[Member]:
        rows = zip(self.ends.tolist(), self.bulge, self.centres.tolist(), strict=True)
        return [Arc(tuple(a), tuple(b), tuple(c)) if k else Line(tuple(a), tuple(b)) for (a, b), k, c in rows]

    def offsets(self, points: Array) -> tuple[Array, Array]:
        """For one point to each stroke: the unit normal of the stroke there, and the distance along it."""
        normal = self.chords[:, ::-1] * (1, -1) / self.lengths[:, None]
        distance = ((points - self.ends[:, 0]) * normal).sum(axis=1)
        arcs = self.bulge != 0
        outward = np.linalg.norm((points - self.centres)[arcs], axis=1)
        radius = np.linalg.norm((self.ends[:, 0] - self.centres)[arcs], axis=1)
        normal[arcs], distance[arcs] = (points - self.centres)[arcs] / outward[:, None], outward - radius
        return normal, distance

    def vertices(self) -> tuple[Array, Array, Array]:
        """The distinct ends, those (strokes, 2) of each stroke, and how far each may move."""
        places, index = np.unique(self.ends.reshape(-1, 2) @ (1, 1j), return_inverse=True)
        reach = np.full(len(places), np.inf)
        np.minimum.at(reach, index, np.repeat(np.minimum(self.gap, self.lengths / 4), 2))
        return np.stack([places.real, places.imag], axis=1), index.reshape(-1, 2), reach

    def junctions(self) -> tuple[Array, Array]:
        """The vertices that lie within reach of the middle of a stroke, and those strokes."""
        import shapely

        points, index, reach = self.vertices()
        margin = (self.gap + np.abs(self.bulge) * self.lengths / 2)[:, None]
        boxes = shapely.box(*(self.ends.min(axis=1) - margin).T, *(self.ends.max(axis=1) + margin).T)
        vertex, host = shapely.STRtree(boxes).query(shapely.points(points))
        near, at = self[host], points[vertex]
        share = ((at - near.ends[:, 0]) * near.chords).sum(axis=1) / near.lengths**2
        beside = (np.abs(share - 0.5) < 0.5) & (index[host] != vertex[:, None]).all(axis=1)
        with np.errstate(invalid="ignore"):
            found = beside & (np.abs(near.offsets(at)[1]) <= np.minimum(reach[vertex], near.gap))
        return vertex[found], host[found]

    def loose(self) -> Array:
        """(strokes, 2) whether each end touches nothing else."""
        points, index, _ = self.vertices()
        drawn = np.unique(np.column_stack([np.sort(index), np.round(np.abs(self.bulge), 9)]), axis=0)
        alone = np.bincount(drawn[:, :2].astype(int).ravel(), minlength=len(points)) == 1
        alone[self.junctions()[0]] = False
        return alone[index]


def default_gaps(ends: Array) -> Array:
    """The gap to close at each stroke (strokes, 2, 2), which nothing far from its own figure widens."""
    gaps, figures = np.empty(len(ends)), [np.arange(len(ends))]
    while figures:
        rows = figures.pop()
        size = math.hypot(*np.ptp(ends[rows], axis=(0, 1)))
        if parts := _split_clusters(ends[rows], CLUSTER_SEPARATION * size):
            figures += [rows[part] for part in parts]
            continue
        joined = _joined_ends(ends[rows], GAP_TOLERANCE * size)
        core = math.hypot(*np.ptp(ends[rows][joined], axis=0)) if joined.sum() >= 6 else 0
        gaps[rows] = GAP_TOLERANCE * (core if 0 < CONSTRUCTION_LINE_RATIO * core < size else size)
    return gaps


def _split_clusters(ends: Array, band: float) -> list[Array]:
    """The strokes between the empty bands, level or upright, that are wider than `band`; or no parts."""
    for low, high in zip(ends.min(axis=1).T, ends.max(axis=1).T, strict=True):
        order = np.argsort(low)
        cuts = np.flatnonzero(low[order][1:] - np.maximum.accumulate(high[order])[:-1] > band)
        if len(cuts):
            return np.split(order, cuts + 1)
    return []


def _joined_ends(ends: Array, gap: float) -> Array:
    """(strokes, 2) whether the end of some other stroke is within the gap."""
    from scipy.spatial import KDTree

    places, index, counts = np.unique(ends.reshape(-1, 2) @ (1, 1j), return_inverse=True, return_counts=True)
    points = np.column_stack([places.real, places.imag])
    return ((counts > 1) | (KDTree(points).query(points, k=2)[0][:, 1] <= gap))[index].reshape(-1, 2)


def _meeting_point(strokes: Strokes, stroke: Array, end: Array) -> list[float]:
    """Where these ends meet: so that level and upright lines stay so, arcs stay put, and digits are few."""
    near, far = strokes.ends[stroke, end], strokes.ends[stroke, 1 - end]
    straight = strokes.bulge[stroke] == 0

    def best(axis: int) -> float:
        values, aligned = near[:, axis].tolist(), far[straight, axis].tolist()
        ranked = [(v not in aligned, bool(s), len(repr(v)), v) for v, s in zip(values, straight, strict=True)]
        return float(min(ranked)[-1])

    return [best(0), best(1)]


def _merge_ends(strokes: Strokes) -> Strokes:

    from scipy.spatial import KDTree

    points, index, reach = strokes.vertices()
    a, b = KDTree(points).query_pairs(reach.max(), output_type="ndarray").T
    close = np.linalg.norm(points[a] - points[b], axis=1) <= np.minimum(reach[a], reach[b])
    label = components(len(points), a[close], b[close])
    ends, of_end = strokes.ends.copy(), label[index]
    for cluster in np.flatnonzero(np.bincount(label) > 1):
        stroke, end = np.nonzero(of_end == cluster)
        ends[stroke, end] = _meeting_point(strokes, stroke, end)
    return replace(strokes, ends=ends)


def _extend_ends(strokes: Strokes) -> Strokes:
    """Slide each end that nearly reaches another stroke along its own line until it does."""
    points, index, reach = strokes.vertices()
    for vertex, host in zip(*strokes.junctions(), strict=True):
        own = strokes[(index == vertex).any(axis=1)]
        ways = (own.chords / own.lengths[:, None])[own.bulge == 0]
        for _ in range(3):  # an arc takes more than one step
            (normal,), (distance,) = strokes[host : host + 1].offsets(points[vertex][None])
            if abs(distance) <= 1e-7 * reach[vertex]:
                break
            way = max(ways, key=lambda way: abs(way @ normal), default=normal)
            way = way if abs(way @ normal) > math.sin(math.radians(2)) else normal
            points[vertex] -= way * distance / (way @ normal)
    return replace(strokes, ends=points[index])


def heal(strokes: Strokes) -> Strokes:
    """The same strokes, in order, with their gaps closed."""
    return _extend_ends(_merge_ends(strokes))
