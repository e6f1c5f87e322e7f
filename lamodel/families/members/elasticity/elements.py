"""Frustum elements: conical on a line, and bent to the meridian on an arc, which leaves no facets.

The unknowns of an element are the motion of its first ring, and polynomials for its stretch and its change of
curvature, from which the displacement is integrated. So it moves rigidly without strain, cannot lock, and
stays well conditioned however short it is. The radius divides only at Gauss points, never at a pole.
"""

from __future__ import annotations

import numpy as np
from numpy.polynomial import legendre

from lamodel.arrays import Array
from lamodel.families.members.elasticity.linear import Block, solve_blocks
from lamodel.families.members.elasticity.segment import CASES, POLE_OFFSET, Segment, gauss

TERMS = 7  # in each polynomial
GAUSS_POINTS = TERMS + 4
GRADING = 0.4  # an element is this share of its distance from an edge, or from the axis
_SLOPES, _INTEGRALS = legendre.legder(np.eye(TERMS)) * 2, legendre.legint(np.eye(TERMS), lbnd=-1) / 2


def graded_rings(segment: Segment, fineness: float) -> Array:
    """The s of the rings: close together in the edge effect at each end, and near the axis."""
    length, thickness = segment.length, segment.section.thickness
    near = np.geomspace(1e-7, 0.5, 150) * length
    s = np.concatenate([[0], near, length - near[-2::-1], [length]])
    size = np.maximum(segment.decay(s), GRADING * np.minimum(s, length - s))
    finest = min(thickness, length) / 8 if segment.closed else 0
    size = np.minimum(size, np.maximum(GRADING * segment.position(s)[0], finest))
    count = np.concatenate([[0], np.cumsum(np.diff(s) * (1 / size[1:] + 1 / size[:-1]) / 2)])
    return np.interp(np.linspace(0, count[-1], int(np.ceil(count[-1] * fineness)) + 1), count, s)


def _polynomials(share: Array, combine: Array) -> Array:
    return legendre.legvander(2 * share - 1, len(combine) - 1) @ combine


class Elements:
    """A segment's response by elements. The constants are its start's motion and the force on its end."""

    ties = np.ones((2, 3), dtype=bool)

    def __init__(self, segment: Segment, fineness: float = 1.0) -> None:
        self.segment, self.rings = segment, graded_rings(segment, fineness)
        self.sizes = np.diff(self.rings)
        unknowns, ends = self._condensed()
        constants = self._chained(ends)
        self._unknowns = unknowns @ constants
        self.ends = np.stack([ends[0, 0] @ constants[0], ends[-1, 1] @ constants[-1]])

    def at(self, s: Array) -> Array:
        cell = np.clip(np.searchsorted(self.rings, s, side="right") - 1, 0, len(self.sizes) - 1)
        share = (s - self.rings[cell]) / self.sizes[cell]
        share = np.maximum(share, POLE_OFFSET * (self.segment.closed & (cell == 0)))
        motion, strain, shear = self._shapes(cell, share)
        shapes = np.concatenate([motion, self._moduli() @ strain, shear[:, None]], axis=1)
        return shapes @ self._unknowns[cell]

    def _moduli(self) -> Array:
        segment, poisson = self.segment, self.segment.section.poisson
        rigidities = np.diag([segment.stretching / (1 - poisson**2), segment.bending])
        return np.kron(rigidities, [[1, poisson], [poisson, 1]])

    def _slopes(self, share: Array) -> tuple[Array, Array]:
        """The stretch and the rotation (..., unknowns)."""
        stretch, rotation = np.zeros((2, *share.shape, 3 + 2 * TERMS))
        stretch[..., 3 : 3 + TERMS] = _polynomials(share, np.eye(TERMS))
        rotation[..., 2], rotation[..., 3 + TERMS :] = 1, _polynomials(share, _INTEGRALS)
        return stretch, rotation

    def _shapes(self, cell: Array, share: Array) -> tuple[Array, Array, Array]:
        """What each unknown gives at these shares (n,) of these elements: motion, strain and shear force."""
        segment, first, size = self.segment, self.rings[cell], self.sizes[cell]
        points, weights = gauss(GAUSS_POINTS)
        behind = np.outer(share, points)
        _, cos, sin = segment.frame(first[:, None] + size[:, None] * behind)
        along = np.stack([cos, sin], axis=1) * np.outer(size * share, weights)[:, None]
        stretch, rotation = self._slopes(behind)
        moved = along @ stretch + (along[:, ::-1] * [[-1], [1]]) @ rotation + np.eye(2, 3 + 2 * TERMS)

        r, cos, sin = (value[:, None] for value in segment.frame(first + size * share))
        stretch, rotation = self._slopes(share)
        bend, bend_slope = np.zeros((2, *stretch.shape))
        bend[:, 3 + TERMS :] = stretch[:, 3 : 3 + TERMS] / size[:, None]
        bend_slope[:, 3 + TERMS :] = _polynomials(share, _SLOPES) / size[:, None] ** 2
        hoop_bend = rotation * cos / r
        twist = segment.section.poisson * segment.curvature * sin * rotation
        shear = segment.bending * (bend_slope + (cos * (bend - hoop_bend) - twist) / r)
        motion = np.concatenate([moved, rotation[:, None]], axis=1)
        return motion, np.stack([stretch, moved[:, 0] / r, bend, hoop_bend], axis=1), shear

    def _condensed(self) -> tuple[Array, Array]:
        """Each element's unknowns and its ends (2, 6), by the load cases and its own six constants."""
        count, (points, weights) = len(self.sizes), gauss(GAUSS_POINTS)
        cells, shares = np.repeat(np.arange(count), GAUSS_POINTS + 1), np.tile([*points, 1], count)
        shapes = self._shapes(cells, shares)[:2]
        motion, strain = (part.reshape(count, GAUSS_POINTS + 1, *part.shape[1:]) for part in shapes)
        tip, motion, strain = motion[:, -1], motion[:, :-1, :2], strain[:, :-1]
        s = self.rings[:-1, None] + np.outer(self.sizes, points)
        area = (self.segment.position(s)[0] * np.outer(self.sizes, weights))[..., None, None]
        stiffness = ((area * strain).mT @ (self._moduli() @ strain)).sum(axis=1)
        loads = ((area * motion).mT @ np.stack(self.segment.load(s), axis=2)).sum(axis=1)

        given = np.broadcast_to(np.eye(6, CASES + 6, CASES), (count, 6, CASES + 6))
        root, pull = given[:, :3], given[:, 3:]
        forces = loads @ np.eye(CASES, CASES + 6) + tip.mT @ pull
        inner = np.linalg.solve(stiffness[:, 3:, 3:], forces[:, 3:] - stiffness[:, 3:, :3] @ root)
        unknowns = np.concatenate([root, inner], axis=1)
        ends = np.concatenate([root, (forces - stiffness @ unknowns)[:, :3], tip @ unknowns, pull], axis=1)
        return unknowns, ends.reshape(count, 2, 6, CASES + 6)

    def _chained(self, ends: Array) -> Array:
        """(elements, columns, columns): each element's cases and constants, by those of the segment."""
        count, units = len(ends), self.segment.units
        scaled = ends / units[:, None] * np.concatenate([np.ones(CASES), units])
        firsts = 6 * np.arange(count - 1)
        blocks: list[Block] = [
            (0, 0, np.eye(3)),
            (firsts + 3, firsts, scaled[:-1, 1, :, CASES:]),
            (firsts + 3, firsts + 6, -scaled[1:, 0, :, CASES:]),
            (6 * count - 3, 6 * count - 3, np.eye(3)),
        ]
        right = np.zeros((6 * count, CASES + 6))
        right[3:-3, :CASES] = (scaled[1:, 0] - scaled[:-1, 1])[..., :CASES].reshape(-1, CASES)
        right[:3, CASES:-3] = right[-3:, -3:] = np.eye(3)
        constants = solve_blocks(blocks, right).reshape(count, 6, -1) * units[:, None]
        cases = np.broadcast_to(np.eye(CASES, CASES + 6), (count, CASES, CASES + 6))
        return np.concatenate([cases, constants], axis=1)
