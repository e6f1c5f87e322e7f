"""The sides of plane shapes, and how far points lie from them."""

from __future__ import annotations

import math

import numpy as np

from lamodel.arrays import Array
from lamodel.model.imported import Imported
from lamodel.model.outline import distances
from lamodel.model.shapes import Arc, Line, Member, Shape


def rim_of(shape: Imported) -> Array:
    """(edges, 2, 2) the edges that only one of some imported triangles has."""
    edges = np.sort(shape.file.cells[shape.chosen][:, [[0, 1], [1, 2], [2, 0]]].reshape(-1, 2))
    edges, count = np.unique(edges, axis=0, return_counts=True)
    return np.asarray(shape.file.points[edges[count == 1]])


def sides_of(shape: Shape | Member) -> list[Member]:
    """A line or an arc itself; or the sides of all that a plane shape is made of."""
    if isinstance(shape, Member):
        return [shape]
    if isinstance(shape, Imported):
        return [Line(tuple(a), tuple(b)) for a, b in rim_of(shape).tolist()]
    return [side for polygon in shape.primitives() for side in polygon.sides]


def distance_to(side: Member, points: Array, origin: Array) -> Array:
    """(points,) the distance from a line or an arc of each of the points, which are about `origin`."""
    ends = np.array([side.start, side.end]) - origin
    if not isinstance(side, Arc):
        return distances(points, ends[None])[:, 0]
    offset = points - (side.centre - origin)
    turn = np.arctan2(offset[:, 1], offset[:, 0]) - side.first_angle - side.sweep / 2
    abreast = np.abs((turn + math.pi) % math.tau - math.pi) <= abs(side.sweep) / 2
    to_ends = np.linalg.norm(points[:, None] - ends, axis=2).min(axis=1)
    return np.where(abreast, np.abs(np.linalg.norm(offset, axis=1) - side.radius), to_ends)
