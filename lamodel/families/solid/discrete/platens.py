"""Rigid motions, and the platens that make them. A motion or a resultant is x, y, z, rx, ry, rz."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from lamodel.arrays import Array
from lamodel.errors import ModelError
from lamodel.families.solid.discrete.faces import Faces
from lamodel.families.solid.discrete.simplices import Simplices
from lamodel.model.model import Model
from lamodel.model.outline import Outline
from lamodel.model.parts import FREEDOMS, Platen


def spatial(vectors: Array) -> Array:
    """Vectors (..., dimension) with three components."""
    return np.concatenate([vectors, np.zeros((*vectors.shape[:-1], 3 - vectors.shape[-1]))], axis=-1)


def rigid_modes(arms: Array) -> Array:
    """(..., dimension, 6): the velocity at `arms` (..., dimension) from a centre, in each unit motion."""
    turns = np.cross(np.eye(3), spatial(arms)[..., None, :]).swapaxes(-1, -2)
    return np.concatenate([np.broadcast_to(np.eye(3), turns.shape), turns], axis=-1)[..., : arms.shape[-1], :]


@dataclass(frozen=True, eq=False)
class Plate:
    """A platen on the mesh, in scaled coordinates."""

    faces: Array
    centre: Array
    area: float
    reach: float  # the greatest distance from the centre
    allowed: Array  # (6, freedoms): an orthonormal basis of the motions that it can make


def plate(platen: Platen, model: Model, outline: Outline, simplices: Simplices, faces: Faces) -> Plate:
    """The platen's faces, and the freedoms that `moves` and the planes of symmetry leave it."""
    own = np.flatnonzero(faces.support == platen.index)
    if not len(own):
        raise ModelError(f"The platen {platen.name!r} lies on the axis, which has no area.", platen.where)
    if not faces.finite[own].all():
        raise ModelError(
            f"The platen {platen.name!r} reaches an unbounded face, so it would have no end. "
            "Draw the ground past its edge.",
            platen.where,
        )
    corners, cells = simplices.points[faces.vertices[own]], faces.cells[own, 0]
    areas = faces.area[own] * simplices.mean_width(cells, faces.vertices[own])
    centre = np.average(corners.mean(axis=1), axis=0, weights=areas)

    held = [np.eye(6)[i] for i, freedom in enumerate(FREEDOMS) if freedom not in platen.moves]
    touched = np.isin(faces.vertices, faces.vertices[own]).any(axis=1) & ~faces.on_axis
    for support in model.supports:
        if support.kind == "symmetry":
            for face in np.flatnonzero(touched & faces.among(support.place.pieces(outline))):
                first, tangents = faces.vertices[face, 0], faces.frames(np.array([face]))[0, 1:]
                in_plane = simplices.points[first] - centre + np.vstack([0 * centre, tangents])
                held.extend(faces.normal[face] @ rigid_modes(in_plane))
    _, values, axes = np.linalg.svd(np.array([np.zeros(6), *held]))
    allowed = axes[(values > 1e-6).sum() :].T
    return Plate(
        own, centre, float(areas.sum()), float(np.linalg.norm(corners - centre, axis=2).max()), allowed
    )
