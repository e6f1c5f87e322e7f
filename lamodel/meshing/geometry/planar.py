"""Lines and arcs in the plane, cut wherever they meet into segments that touch only at their ends."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from lamodel.arrays import Array
from lamodel.model.shapes import Arc, Line, Member

CHORD_ANGLE = math.radians(5)
"""The largest angle that a chord of an arc subtends."""


def cross(a: Array, b: Array) -> Array:
    """The cross product of vectors (..., 2)."""
    return a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]


def frame_of(points: Array) -> tuple[Array, float]:
    """The middle and the longest side of the box round some points (..., dimension)."""
    flat = points.reshape(-1, points.shape[-1])
    low, high = flat.min(axis=0), flat.max(axis=0)
    return (low + high) / 2, float((high - low).max())


def chunks(count: int, width: int) -> Iterator[slice]:
    """Slices of `count` rows, so that a table of `width` columns stays small."""
    step = max(1, 500_000 // max(width, 1))
    return (slice(start, start + step) for start in range(0, max(count, 1), step))


def encloses(segments: Array, points: Array) -> Array:
    """Whether each point is inside the closed chains that the segments (segments, 2, 2) make."""
    inside = np.zeros(len(points), bool)
    for rows in chunks(len(points), len(segments)):
        a, b = (segments[:, end] - points[rows, None] for end in (0, 1))
        straddles = (a[..., 1] > 0) != (b[..., 1] > 0)
        inside[rows] = (straddles & (cross(a, b) * (b - a)[..., 1] > 0)).sum(axis=1) % 2 == 1
    return inside


def shifted(side: Member, origin: Array) -> Member:
    """The same side in coordinates about `origin`."""
    start, end = (tuple(np.subtract(point, origin)) for point in (side.start, side.end))
    if isinstance(side, Arc):
        return Arc(start, end, tuple(np.subtract(side.centre, origin)))
    return Line(start, end)


def position(side: Member, points: Array, tolerance: float) -> Array:
    """The fraction of its length at which each point lies on a side, or NaN where it does not."""
    if isinstance(side, Arc):
        offset = points - side.centre
        turn = np.arctan2(offset[:, 1], offset[:, 0]) - side.first_angle - side.sweep / 2
        share = 0.5 + ((turn + math.pi) % math.tau - math.pi) / side.sweep
        away = np.linalg.norm(offset, axis=1) - side.radius
    else:
        along, offset = np.subtract(side.end, side.start) / side.length, points - side.start
        share, away = offset @ along / side.length, cross(along, offset)
    within = np.abs(share - 0.5) <= 0.5 + tolerance / side.length
    return np.where(within & (np.abs(away) <= tolerance), share, np.nan)


def _meet_circle(foot: Array, along: Array, arc: Arc, tolerance: float) -> Array:
    """Where the line through `foot` along a unit vector cuts or touches the circle of an arc."""
    nearest = foot + along * ((arc.centre - foot) @ along)
    away = math.dist(nearest, arc.centre)
    if away >= arc.radius - tolerance:
        return nearest[None]
    return nearest + np.outer([-1, 1], along) * math.sqrt(arc.radius**2 - away**2)


def meetings(a: Member, b: Member, tolerance: float) -> Array:
    """The points (points, 2) at which two sides cross or touch; none where they run together."""
    if isinstance(a, Arc) and not isinstance(b, Arc):
        a, b = b, a
    if isinstance(a, Arc) and isinstance(b, Arc):
        apart = math.dist(a.centre, b.centre)
        if apart <= tolerance:
            return np.empty((0, 2))
        towards = np.subtract(b.centre, a.centre) / apart
        foot = a.centre + towards * (apart**2 + a.radius**2 - b.radius**2) / (2 * apart)
        found = _meet_circle(foot, towards[::-1] * (1, -1), a, tolerance)
    else:
        along = np.subtract(a.end, a.start) / a.length
        if isinstance(b, Arc):
            found = _meet_circle(np.array(a.start), along, b, tolerance)
        else:
            first, last = cross(along, np.subtract([b.start, b.end], a.start))
            if first * last >= 0 or min(abs(first), abs(last)) <= tolerance:
                return np.empty((0, 2))
            found = b.points(np.array([first / (first - last)]))
    return found[~np.isnan(position(a, found, tolerance) + position(b, found, tolerance))]


def _distinct(points: Array, tolerance: float) -> Array:
    """The points without repeats; of several that coincide the first is kept."""
    keep = np.ones(len(points), bool)
    for rows in chunks(len(points), len(points)):
        close = np.linalg.norm(points[rows, None] - points, axis=-1) <= tolerance
        keep[rows] = close.argmax(axis=1) == np.arange(len(points))[rows]
    return points[keep]


def _neighbours(boxes: Array, tolerance: float) -> Iterator[tuple[int, Array]]:
    """Each of the boxes (boxes, 2, 2), with the later ones that touch it."""
    for i, (low, high) in enumerate(boxes):
        later = boxes[i + 1 :]
        touch = ((later[:, 0] <= high + tolerance) & (later[:, 1] >= low - tolerance)).all(axis=1)
        yield i, i + 1 + np.flatnonzero(touch)


@dataclass(frozen=True, eq=False)
class Arrangement:
    """Segments that meet only at their ends, and the given sides that each came from."""

    points: Array  # (points, 2)
    segments: Array  # (segments, 2) points
    curve: Array  # (segments,) the row of `circles` that each is a chord of, or -1
    circles: Array  # (circles, 3)
    on_side: list[Array]  # for each side, its segments

    def sides_inside(self, ring: Array) -> Array:
        """(segments, 2) whether the left and the right of each segment is inside a ring of segments."""
        ends = self.points[self.segments]
        middle, along = ends.mean(axis=1), ends[:, 1] - ends[:, 0]
        left = np.zeros(len(ends), bool)
        for rows in chunks(len(ends), len(ring)):  # count the crossings of a ray to the left
            a, b = (ends[ring, end] - middle[rows, None] for end in (0, 1))
            ahead_a, ahead_b = ((offset * along[rows, None]).sum(-1) for offset in (a, b))
            crosses = ((ahead_a > 0) != (ahead_b > 0)) & (cross(a, b) * (ahead_a - ahead_b) > 0)
            left[rows] = (crosses & (ring != np.arange(len(ends))[rows, None])).sum(axis=1) % 2 == 1
        return np.stack([left, left ^ (np.bincount(ring, minlength=len(ends)) % 2 == 1)], axis=1)


def arrange(
    sides: Sequence[Member], marks: Array, tolerance: float, chord: float = CHORD_ANGLE
) -> Arrangement:
    """Cut the sides at each other and at the `marks` (marks, 2) that lie on them, and facet the arcs."""
    found = [np.array([end for side in sides for end in (side.start, side.end)]), marks]
    for i, others in _neighbours(np.array([side.bounds for side in sides]), tolerance):
        found += [meetings(sides[i], sides[j], tolerance) for j in others]
    points = _distinct(np.concatenate(found), tolerance)

    circles = np.empty((0, 3))
    spans: dict[tuple[int, int, int], int] = {}  # (from, to, circle), an arc anticlockwise -> its number
    of_side = []
    for side in sides:
        share = position(side, points, tolerance) if side.length > tolerance else np.full(1, np.nan)
        stops = np.argsort(share)[: np.count_nonzero(~np.isnan(share))].tolist()
        pairs = list(pairwise(stops))
        if isinstance(side, Arc):
            circles = np.vstack([circles, (*side.centre, side.radius)])
            same = int((np.abs(circles - circles[-1]).max(axis=1) <= tolerance).argmax())
            keys = [(a, b, same) if side.sweep > 0 else (b, a, same) for a, b in pairs]
        else:
            keys = [(min(pair), max(pair), -1) for pair in pairs]
        of_side.append([spans.setdefault(key, len(spans)) for key in keys])
    return _facet(points, np.array(list(spans), int).reshape(-1, 3), circles, of_side, chord)


def _facet(
    points: Array, spans: Array, circles: Array, of_side: list[list[int]], chord: float
) -> Arrangement:
    """Replace arcs by chords, shorter where the longer would cut across something that the arc clears."""
    curved = np.flatnonzero(spans[:, 2] >= 0)
    offset = points[spans[curved, :2]] - circles[spans[curved, 2], None, :2]
    bearing = np.arctan2(offset[..., 1], offset[..., 0])
    sweep = (bearing[:, 1] - bearing[:, 0]) % math.tau
    counts = np.ones(len(spans), int)
    counts[curved] = np.maximum(np.ceil(sweep / chord - 1e-4), 1)
    _, twin, twins = np.unique(np.sort(spans[:, :2]), axis=0, return_inverse=True, return_counts=True)
    counts[curved] = np.maximum(counts[curved], np.minimum(twins[twin[curved]], 2))
    for _ in range(8):
        chains, placed, total = [pair[:2] for pair in spans], [points], len(points)
        for span, first, turn in zip(curved, bearing[:, 0], sweep, strict=True):
            (a, b, row), count = spans[span], counts[span]
            angle = first + turn * np.arange(1, count) / count
            placed.append(circles[row, :2] + circles[row, 2] * np.stack([np.cos(angle), np.sin(angle)], 1))
            chains[span] = np.r_[a, total : total + count - 1, b]
            total += count - 1
        every = np.concatenate(placed)
        segments = np.concatenate([np.stack([chain[:-1], chain[1:]], axis=1) for chain in chains])
        span_of = np.repeat(np.arange(len(spans)), counts)
        tangled = np.intersect1d(span_of[crossing(every[segments])], curved) if len(curved) else curved
        if not len(tangled):
            break
        counts[tangled] *= 2
    on_side = [np.flatnonzero(np.isin(span_of, own)) for own in of_side]
    return Arrangement(every, segments, spans[span_of, 2], circles, on_side)


def crossing(ends: Array) -> Array:
    """Whether each of the segments (segments, 2, 2) passes through another."""
    result = np.zeros(len(ends), bool)
    for i, others in _neighbours(np.sort(ends, axis=1), 0):
        (a, b), c, d = ends[i], ends[others, 0], ends[others, 1]
        parted = cross(b - a, c - a) * cross(b - a, d - a) < 0
        hit = others[parted & (cross(d - c, a - c) * cross(d - c, b - c) < 0)]
        result[hit] = True
        result[i] |= len(hit) > 0
    return result
