"""Convex polygons and polyhedra, in coordinates of order one.

A set of half-spaces is an array of rows (normal..., offset): x is inside where normal . x <= offset.
"""

from __future__ import annotations

import numpy as np
from scipy.optimize import linprog, nnls
from scipy.spatial import ConvexHull, QhullError

from lamodel.arrays import Array

PRUNING_TOLERANCE = 2e-5
"""A vertex or a side that changes a polytope by less than this fraction is left out of what is shown."""


def box(low: Array, high: Array) -> Array:
    """The half-spaces of a box."""
    axes = np.eye(len(low))
    return np.vstack([np.column_stack([axes, high]), np.column_stack([-axes, -low])])


def chebyshev_centre(sides: Array) -> tuple[Array, float]:
    """The centre and radius of the largest ball in a bounded polytope; below 0 if it is empty."""
    matrix = np.column_stack([sides[:, :-1], np.linalg.norm(sides[:, :-1], axis=1)])
    found = linprog(-np.eye(sides.shape[1])[-1], matrix, sides[:, -1], bounds=(None, None))
    return (found.x[:-1], float(found.x[-1])) if found.success else (np.zeros(sides.shape[1] - 1), -np.inf)


def sides_of(points: Array) -> Array | None:
    """The half-spaces of the points' hull, or None if it is flat."""
    try:
        equations = ConvexHull(points).equations
    except (QhullError, ValueError):
        return None
    return np.column_stack([equations[:, :-1], -equations[:, -1]])


def polar(sides: Array, centre: Array) -> Array:
    """The point that stands for each half-space, about a centre inside them all."""
    return sides[:, :-1] / (sides[:, -1] - sides[:, :-1] @ centre)[:, None]


def gauge(points: Array, sides: Array, centre: Array) -> Array:
    """How many times a polytope must be enlarged about `centre` to reach each point."""
    return ((points - centre) @ polar(sides, centre).T).max(axis=1)


def vertices_of(sides: Array, centre: Array, pruned: bool = False) -> Array:
    """The vertices of a bounded polytope, anticlockwise in the plane. `pruned` drops its negligible sides."""
    duals = polar(sides, centre)
    equations = ConvexHull(prune(duals) if pruned else duals).equations
    points = centre - equations[:, :-1] / equations[:, -1:]
    return points[ConvexHull(points).vertices]


def prune(points: Array) -> Array:
    """The vertices of the points' hull, less those that hardly stand out from the rest."""
    points = points[ConvexHull(points).vertices]
    for index in reversed(range(len(points))):
        rest = np.delete(points, index, axis=0)
        sides = sides_of(rest)
        if sides is not None and gauge(points[[index]], sides, rest.mean(axis=0))[0] < 1 + PRUNING_TOLERANCE:
            points = rest
    return points


def centroid(vertices: Array) -> Array:
    middle = vertices.mean(axis=0)
    cones = vertices[ConvexHull(vertices).simplices] - middle
    volumes = np.abs(np.linalg.det(cones))
    return middle + np.average(cones.sum(axis=1), axis=0, weights=volumes) / (len(middle) + 1)


def in_hull(point: Array, points: Array) -> bool:
    """Whether the point is a weighted mean of the points, whose hull may be flat."""
    if not len(points):
        return False
    return bool(nnls(np.vstack([points.T, np.ones(len(points))]), np.append(point, 1))[1] <= 1e-12)
