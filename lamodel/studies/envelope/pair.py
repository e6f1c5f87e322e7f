"""The inner and the outer polytope that the proofs so far give, and the gap between them."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from lamodel.arrays import Array
from lamodel.studies.envelope import polytopes

LEAST_THICKNESS = 1e-5
"""A polytope no thicker than this many units has no inside."""


@dataclass(frozen=True, eq=False)
class PolytopePair:
    """The inner and the outer polytope within a window, in units of each load's typical size."""

    window: Array
    outer_sides: Array  # the half-spaces of the outer polytope
    inradius: float  # the radius of the largest ball in it
    centre: Array
    inner: Array  # vertices; none while the polytope is flat
    outer: Array
    gaps: Array  # at each vertex of the outer one
    holds_origin: bool = False

    @staticmethod
    def of(points: Array, sides: Array, window: Array) -> PolytopePair:
        frame, none = polytopes.box(*window), points[:0]
        outer_sides, hull = np.vstack([sides, frame]), polytopes.sides_of(points)
        centre, inradius = polytopes.chebyshev_centre(outer_sides)
        if abs(inradius) <= LEAST_THICKNESS:  # leave room to draw it
            outer_sides[:, -1] += 2 * LEAST_THICKNESS
        outer = polytopes.vertices_of(outer_sides, centre) if inradius >= -LEAST_THICKNESS else none
        if hull is not None and inradius > LEAST_THICKNESS:
            inner_sides = np.vstack([hull, frame])
            middle, thickness = polytopes.chebyshev_centre(inner_sides)
            if thickness > LEAST_THICKNESS / 2:
                inner = polytopes.vertices_of(inner_sides, middle)
                centre = polytopes.centroid(inner)
                if polytopes.gauge(0 * centre[None], inner_sides, centre)[0] < 0.2:
                    centre = 0 * centre
                ratios = polytopes.gauge(outer, inner_sides, centre)
                holds_origin = inner_sides[:, -1].min() > -LEAST_THICKNESS / 2
                if holds_origin and centre.any():
                    loose = inner_sides + LEAST_THICKNESS * np.eye(inner_sides.shape[1])[-1]
                    ratios = np.minimum(ratios, polytopes.gauge(outer, loose, 0 * centre) + LEAST_THICKNESS)
                gaps = 2 * np.maximum(ratios - 1, 0) / (ratios + 1)
                return PolytopePair(window, outer_sides, inradius, centre, inner, outer, gaps, holds_origin)
        return PolytopePair(window, outer_sides, inradius, centre, none, outer, np.full(len(outer), np.inf))

    @property
    def gap(self) -> float:
        return float(self.gaps.max()) if len(self.gaps) else math.inf

    def gap_near(self, point: Array) -> float:
        """The gap at the outer vertex that is nearest to a point."""
        distances = np.linalg.norm(self.outer - point, axis=1)
        return float(self.gaps[distances.argmin()]) if len(distances) else math.inf

    def in_window(self, points: Array) -> Array:
        """Whether each point is in the window."""
        return ((points >= self.window[0]) & (points <= self.window[1])).all(axis=1)

    def directions(self, points: Array) -> Array:
        """Unit vectors from the centre, in coordinates in which the domain is about circular."""
        shape = np.linalg.cholesky(np.cov((self.inner if len(self.inner) else self.outer).T))
        vectors = np.linalg.solve(shape, (points - self.centre).T).T
        return vectors / np.maximum(np.linalg.norm(vectors, axis=1, keepdims=True), 1e-300)
