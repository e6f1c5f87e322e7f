"""A platen on the mesh: an attachment with one node, at its centroid."""

from __future__ import annotations

import numpy as np

from lamodel import bernstein
from lamodel.arrays import CANCELLED, Array
from lamodel.errors import ModelError
from lamodel.families.solid.discrete.anchors import NO_ANCHORS, Anchors
from lamodel.families.solid.discrete.faces import Faces
from lamodel.families.solid.discrete.rigid import resultant, rigid_modes
from lamodel.families.solid.discrete.simplices import Simplices
from lamodel.meshing.mesh import Mesh
from lamodel.model.actions import Action
from lamodel.model.model import Model
from lamodel.model.parts import FREEDOMS, Platen


def platens(model: Model, mesh: Mesh, simplices: Simplices, faces: Faces, order: int) -> list[MeshedPlaten]:
    return [MeshedPlaten(platen, model, simplices, faces) for platen in model.platens]


class MeshedPlaten:
    """An `Attachment` that moves rigidly, in the freedoms that `moves` and the mirrors leave it."""

    kind, anchors = "platens", NO_ANCHORS

    def __init__(self, platen: Platen, model: Model, simplices: Simplices, faces: Faces) -> None:
        self.platen, self._simplices, self._faces = platen, simplices, faces
        self.faces = own = faces.attach(platen.place)
        if not len(own):
            raise ModelError(f"The platen {platen.name!r} lies on the axis, which has no area.", platen.where)
        if not faces.finite[own].all():
            raise ModelError(
                f"The platen {platen.name!r} reaches an unbounded face, so it would have no end. "
                "Draw the ground past its edge.",
                platen.where,
            )
        self.vertices, self.cells = faces.vertices[own], faces.cells[own, 0]
        corners = simplices.points[self.vertices]
        areas = faces.area[own] * simplices.mean_width(self.cells, self.vertices)
        self.area, self.centre = float(areas.sum()), np.average(corners.mean(axis=1), axis=0, weights=areas)
        # A moment counts as a force at the platen's edge.
        self.levers = np.repeat([1, np.linalg.norm(corners - self.centre, axis=2).max()], 3)
        self.allowed = self._allowed_motions(model)
        self.loads = np.zeros((2, 1, 6))

    def _allowed_motions(self, model: Model) -> Array:
        """(6, freedoms): an orthonormal basis of the motions that it can make."""
        simplices, faces = self._simplices, self._faces
        held = [np.eye(6)[i] for i, freedom in enumerate(FREEDOMS) if freedom not in self.platen.moves]
        touched = np.isin(faces.vertices, self.vertices).any(axis=1) & ~faces.on_axis
        for mirror in (support for support in model.supports if support.kind == "symmetry"):
            for face in np.flatnonzero(touched & faces.among(mirror.place.pieces(simplices.outline))):
                first, tangents = faces.vertices[face, 0], faces.frames(np.array([face]))[0, 1:]
                in_plane = simplices.points[first] - self.centre + np.vstack([0 * self.centre, tangents])
                held.extend(faces.normal[face] @ rigid_modes(in_plane))
        _, values, axes = np.linalg.svd(np.array([np.zeros(6), *held]))
        return axes[(values > 1e-6).sum() :].T

    def project(self, vector: Array) -> Array:
        """The part of a motion (6,) that it can make, or of a resultant that does work."""
        return self.allowed @ (self.allowed.T @ vector)

    def modes(self, barycentric: Array) -> Array:
        """(faces, points, dimension, 6): the velocity at points of its faces, in each unit motion."""
        return rigid_modes(barycentric @ self._simplices.points[self.vertices] - self.centre)

    def holds(self, anchors: Anchors) -> tuple[Array, Array]:
        """The anchors that are on it, and their `modes`."""
        own = np.flatnonzero(np.isin(anchors.faces, self.faces))
        return own, anchors.modes(own, self.centre)

    def mode_coefficients(self, degree: int) -> Array:
        """The same as Bernstein coefficients. Times the radius it is still linear: a ring only translates."""
        lattice = bernstein.lattice(self._simplices.dimension, degree)
        return self.modes(lattice) * self._simplices.velocity_factor(self.vertices, lattice)[..., None, None]

    def add_action(self, action: Action, multiples: Array) -> None:
        if isinstance(action.on, Platen) and action.on.index == self.platen.index:
            self.loads[:, 0] += np.outer(multiples, resultant(action, self.centre, self._simplices))

    def add_pressure(self, case: int, pressure: Array) -> None:
        points, weights = bernstein.quadrature(self._simplices.dimension, 3)
        pressed = pressure @ points.T * self._simplices.width_at(self.cells, self.vertices, points)
        area, normal = self._faces.area[self.faces], self._faces.normal[self.faces]
        self.loads[case] += np.einsum("f,p,fp,fi,fpim->m", area, weights, pressed, normal, self.modes(points))

    def force(self, case: int) -> float:
        working = self.project(self.loads[case, 0])
        working[np.abs(working) < CANCELLED * np.abs(self.loads[case]).max()] = 0
        return float(np.abs(working / self.levers).max())
