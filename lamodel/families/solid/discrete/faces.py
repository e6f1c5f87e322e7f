"""The faces of a solid's cells and extension elements, and what holds each."""

from __future__ import annotations

import numpy as np

from lamodel import bernstein
from lamodel.arrays import Array
from lamodel.families.solid.discrete.member_laws import MemberLaws
from lamodel.families.solid.discrete.simplices import Simplices
from lamodel.meshing.faces import incident_cells, unique_faces
from lamodel.meshing.mesh import ExtensionElements, Mesh
from lamodel.model.laws import Bonded, Embedded, Law, Smooth
from lamodel.model.model import Model
from lamodel.model.places import Place
from lamodel.model.pore_water import watertight
from lamodel.model.validation import touching

FREE, GROUND, ATTACHED = 0, 1, 2
"""What holds a face from outside: nothing, a support or an attachment."""

BONDED, ROLLER = 0, 1
"""The first two laws."""


class Faces:
    """Each face once, in ascending order of its vertices. Its normal points out of its first side.

    A member parts the faces inside the solid that it holds. Each is then an outer face of its first side,
    and its `twin`, listed after all the rest, is that of the second.
    """

    def __init__(self, model: Model, mesh: Mesh, extension: ExtensionElements, simplices: Simplices) -> None:
        every = unique_faces(simplices.cells)
        vertices = every[simplices.weight[every[:, 0]] > 0]
        slots = incident_cells(simplices.cells, vertices)
        face_at = np.full(simplices.cells.size, -1)
        face_at[slots[:, 0]] = np.arange(len(slots))
        piece = np.full(len(slots), -1)
        facet_slots = incident_cells(simplices.cells, np.vstack([mesh.facets, extension.facets]))
        piece[face_at[facet_slots[:, 0]]] = np.r_[mesh.source, extension.source]
        of_members = MemberLaws.of(model, mesh.outline)
        member = np.where(vertices[:, -1] < len(mesh.local), np.append(of_members.member, -1)[piece], -1)
        parted = np.flatnonzero((member >= 0) & (slots[:, 1] >= 0))
        self.twin = np.r_[np.full(len(slots), -1), parted]
        self.twin[parted] = len(slots) + np.arange(len(parted))
        listed, slots = np.r_[np.arange(len(slots)), parted], np.vstack([slots, slots[parted, ::-1]])
        slots[self.twin >= 0, 1] = -1

        self.vertices = vertices[listed]
        self.piece = piece[listed]  # of the outline, that each lies on or continues
        self.member = member[listed]  # that holds each, or -1
        self.finite = self.vertices[:, -1] < len(mesh.local)  # a face of the mesh
        self.cells = np.where(slots < 0, -1, slots // simplices.corners)  # (faces, 2); -1 is the outside
        self.inner = self.cells[:, 1] >= 0
        self.far = self.finite & (
            self.cells[:, 1] >= simplices.finite
        )  # between the mesh and an extension element
        self.bodies = np.where(self.cells < 0, -1, simplices.body[self.cells])
        # (faces, 2, face corners): which corner of the cell on each side each vertex is
        self.corners = (simplices.cells[self.cells][:, :, None] == self.vertices[:, None, :, None]).argmax(-1)

        inward = simplices.gradients.reshape(-1, simplices.dimension)[slots[:, 0]]
        steepness = np.linalg.norm(inward, axis=1)
        self.normal = -inward / steepness[:, None]
        self.area = simplices.dimension * simplices.volume[self.cells[:, 0]] * steepness

        self._outline = mesh.outline

        self.laws: list[Law] = [Bonded(), Smooth(separates=False), *(each.law for each in model.interfaces)]
        self.law = np.full(len(slots), BONDED)
        self.support = np.full(len(slots), FREE)
        for support in model.supports:
            chosen = self.among(support.place.pieces(mesh.outline))
            self.support[chosen] = GROUND
            self.law[chosen] = ROLLER if support.kind in ("roller", "symmetry") else BONDED
        for index, interface in enumerate(model.interfaces, start=ROLLER + 1):
            if not isinstance(interface.law, Bonded):
                self.law[self.among(touching(interface, mesh.outline))] = index
        for crack in model.cracks:
            self.law[self.among(crack.pieces(mesh.outline))] = ROLLER + 1 + len(model.interfaces)
        self.laws += [Smooth()] * bool(model.cracks)
        held = np.flatnonzero(self.member >= 0)
        self.member_law = np.full(len(slots), -1)  # the index of its law in `model.member_interfaces`
        self.member_law[held] = of_members.given[self.member[held], self.bodies[held, 0]]
        slipping = [not isinstance(each.law, Bonded) for each in model.member_interfaces]
        self.slips = np.array([*slipping, False])[self.member_law]  # whether its member can slip past each
        self.support[held], self.law[held] = ATTACHED, BONDED
        self.tight = np.array([*watertight(model), False])[self.member]  # whether a wall holds each
        for index, interface in enumerate(model.member_interfaces):
            if not isinstance(interface.law, Bonded | Embedded):
                self.law[self.member_law == index] = len(self.laws)
                self.laws.append(interface.law)
        self.on_axis = np.zeros(len(slots), dtype=bool)
        if simplices.radius is not None:  # the axis has no area, so nothing acts on it
            self.on_axis = np.logical_not(simplices.radius[self.vertices].any(axis=1))
            self.support[self.on_axis], self.law[self.on_axis] = FREE, BONDED

    def __len__(self) -> int:
        return len(self.vertices)

    @property
    def free(self) -> Array:
        """(faces,) whether each is on the outside, and nothing holds it."""
        return ~self.inner & (self.support == FREE)

    @property
    def welded(self) -> Array:
        """(n, 2) the cells that are bonded to each other: directly, through a sheet, or across a row."""
        bonded = self.law == BONDED
        parted = np.flatnonzero((self.twin >= 0) & bonded & bonded[self.twin])
        through = np.column_stack([self.cells[parted, 0], self.cells[self.twin[parted], 0]])
        return np.vstack([self.cells[self.inner & bonded], through])

    def attach(self, place: Place) -> Array:
        """Mark the faces of a place as held by an attachment, and return them."""
        own = np.flatnonzero(self.among(place.pieces(self._outline)) & ~self.on_axis)
        self.support[own] = ATTACHED
        return own

    def among(self, pieces: Array) -> Array:
        """(faces,) whether each lies on one of the outline's pieces that this mask picks."""
        return np.append(pieces, False)[self.piece]

    def sides(self, place: Place) -> Array:
        """(faces, 2) whether each side of each face is in the place."""
        selected = np.where(place.select(self._outline), self._outline.bodies, -2)
        mine = np.vstack([selected, [-2, -2]])[self.piece]
        return (self.bodies[:, :, None] == mine[:, None, :]).any(axis=2) & ~self.on_axis[:, None]

    def trace(self, faces: Array, side: int, degree: int) -> tuple[Array, Array]:
        """The index that takes coefficients by cell to the coefficients on one side of these faces."""
        return self.cells[faces, side, None], bernstein.trace(self.corners[faces, side], degree)

    def frames(self, faces: Array) -> Array:
        """(faces, dimension, dimension): the normal, then unit tangents, as rows."""
        normal = self.normal[faces]
        if normal.shape[1] == 2:
            return np.stack([normal, normal[:, ::-1] * (-1, 1)], axis=1)
        along = np.cross(normal, np.eye(3)[np.abs(normal).argmin(axis=1)])
        along /= np.linalg.norm(along, axis=1, keepdims=True)
        return np.stack([normal, along, np.cross(normal, along)], axis=1)
