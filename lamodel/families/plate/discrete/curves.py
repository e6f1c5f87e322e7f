"""The allowance for the chords that stand for a plate's arcs.

The fields prove their bounds for the polygon, whose collapse load differs from that of the curved plate:

- by a few times the area between arcs and chords, over the area of the plate that spans from them;
- upward only, where the plate turns on the chords as on a simple support. It must then fold at each corner,
  which costs more than to curve smoothly, within about a chord's length of the edge.

The bounds are widened by an estimate of both, which falls as refinement moves new vertices onto the arcs.
"""

from __future__ import annotations

from weakref import WeakKeyDictionary

import numpy as np

from lamodel.arrays import Array
from lamodel.families.plate.discrete.grid import Grid
from lamodel.families.plate.discrete.supports import Sides, Supports
from lamodel.meshing.faces import normals
from lamodel.meshing.geometry.planar import chunks, cross
from lamodel.model.outline import Outline

SLIVER_FACTOR = 4.0
"""The allowance is this times that ratio. For a simply supported circle the exact factor is 3."""

KINK_FACTOR = 0.11
"""Chords on which a plate turns add this times their length over the span. A Mises disc measures 0.085."""

_AHEAD: WeakKeyDictionary[Outline, tuple[Array, Array]] = WeakKeyDictionary()


def allowances(grid: Grid, supports: Supports, sides: Sides) -> Array:
    """(2, sides) each one's part in the share of the strength that the lower and the upper bound allow."""
    outline, piece = grid.mesh.outline, grid.piece[sides.edge]
    shares, own = np.zeros((2, len(piece))), np.flatnonzero((piece >= 0) & (outline.curve[piece] >= 0))
    if not len(own):
        return shares
    piece, lengths = piece[own], sides.length[own]
    curve, hand = outline.curve[piece], (sides.normal[own] * normals(outline.corners[piece])).sum(axis=1) > 0
    distance, met = (part[piece, hand.astype(int)] for part in _ahead(outline))
    spans = np.where(outline.curve[met] == curve, distance / 2, distance)  # a disc spans from both sides

    centre, radius = outline.circles[curve, :2], outline.circles[curve, 2]
    off = np.abs(np.linalg.norm(grid.mesh.local[sides.ends[own]] - centre[:, None], axis=2) - radius[:, None])
    slivers = SLIVER_FACTOR * (lengths**3 / (12 * radius) + lengths * off.mean(axis=1))
    turning = (supports.held_edges & ~supports.clamped | supports.hinged)[sides.edge[own]]
    group = 2 * curve + hand  # each side of each circle
    for row, areas in zip(shares, (slivers + KINK_FACTOR * turning * lengths**2, slivers), strict=True):
        parts = areas / np.bincount(group, lengths * spans)[group]
        row[own] = parts * np.bincount(group, parts).max() / parts.sum()  # the worst curve sets the sum
    return shares


def _ahead(outline: Outline) -> tuple[Array, Array]:
    """(pieces, 2) how far it is to the next piece on the right and on the left of each chord, and which."""
    if outline not in _AHEAD:
        distance, met = np.zeros((len(outline.curve), 2)), np.zeros((len(outline.curve), 2), int)
        start, along = outline.corners[:, 0], np.diff(outline.corners, axis=1)[:, 0]
        curved = np.flatnonzero(outline.curve >= 0)
        for rows in (curved[rows] for rows in chunks(len(curved), len(start))):
            ray = normals(outline.corners[rows])[:, None]
            offset = start - outline.corners[rows].mean(axis=1)[:, None]
            with np.errstate(divide="ignore", invalid="ignore"):
                reach, share = (
                    cross(offset, along) / cross(ray, along),
                    cross(offset, ray) / cross(ray, along),
                )
            for hand, sign in enumerate((1, -1)):
                hit = (sign * reach > outline.tolerance) & (np.abs(share - 0.5) <= 0.5 + 1e-6)
                found = np.where(hit, sign * reach, outline.size)
                distance[rows, hand], met[rows, hand] = found.min(axis=1), found.argmin(axis=1)
        _AHEAD[outline] = distance, met
    return _AHEAD[outline]
