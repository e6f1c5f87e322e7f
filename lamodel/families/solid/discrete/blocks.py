"""Rigid bodies on the mesh. A *block* is a set of rigid cells that are bonded together, and moves as one.

Its cells hold no stress: a block is in equilibrium if the resultant of its loads and of the tractions on its
contacts is zero. A contact is *hard* if it has nothing on either side that can yield. There a force may
gather at a corner, as it does at a hinge, unless the other side is a member.
"""

from __future__ import annotations

import numpy as np

from lamodel import bernstein
from lamodel.arrays import Array, components
from lamodel.families.solid.discrete.anchors import Anchors
from lamodel.families.solid.discrete.faces import ATTACHED, BONDED, GROUND, Faces
from lamodel.families.solid.discrete.loads import SolidLoads
from lamodel.families.solid.discrete.rigid import rigid_modes
from lamodel.families.solid.discrete.simplices import Simplices


class Blocks:
    """Those that can move are numbered from 0. One that is bonded to a support, or endless, cannot."""

    def __init__(self, simplices: Simplices, faces: Faces, rigid_bodies: Array) -> None:
        self._simplices, self._faces = simplices, faces
        self.rigid = rigid_bodies[simplices.body]  # (simplices,)
        self.rigid_sides = np.append(self.rigid, False)[faces.cells]  # (faces, 2)
        self.yielding_sides = (faces.cells >= 0) & ~self.rigid_sides
        bonded, moves = faces.law == BONDED, self.rigid.copy()
        part = np.zeros(len(moves), int)
        if moves.any():
            part = components(len(moves), *faces.cells[self.rigid_sides.all(axis=1) & bonded].T)
            moves &= ~np.isin(part, part[faces.cells[(faces.support == GROUND) & bonded, 0]])
            moves &= ~np.isin(part, part[simplices.finite :])
        self.cells = np.flatnonzero(moves)
        self.of_cell = np.full(len(moves) + 1, -1)  # the last is the outside
        self.of_cell[self.cells] = np.unique(part[self.cells], return_inverse=True)[1]
        self.count = int(self.of_cell.max()) + 1
        self.sides = self.of_cell[faces.cells]  # (faces, 2) the block on each side, or -1

        bearing = (self.sides[:, 0] != self.sides[:, 1]) & ~faces.free
        self.contacts = np.flatnonzero(bearing | (self.rigid_sides[:, 0] & (faces.support == ATTACHED)))
        self.hard = self.contacts[~self.yielding_sides[self.contacts].any(axis=1)]

        own, corners = self.of_cell[self.cells], simplices.points[simplices.cells[self.cells]]
        low, high = (np.full((self.count, simplices.dimension), end) for end in (np.inf, -np.inf))
        np.minimum.at(low, own, corners.min(axis=1))
        np.maximum.at(high, own, corners.max(axis=1))
        self.centres, reach = (low + high) / 2, np.linalg.norm(high - low, axis=1) / 2
        # A ring only moves along its axis: its hoop stress takes any radial force.
        plane = [1] if simplices.radius is not None else [0, 1, 5]
        self._freedoms = np.array(plane if simplices.dimension == 2 else range(6))
        self._levers = np.where(self._freedoms < 3, 1, reach[:, None])
        widths = simplices.width[faces.cells[:, 0]]
        touching = np.bincount(self.sides[bearing].ravel() + 1, (faces.area * widths)[bearing].repeat(2))
        section = np.zeros(self.count)
        np.maximum.at(section, own, simplices.section[self.cells])
        touching = np.pad(touching, (0, self.count + 1))[1 : self.count + 1]
        self.areas = np.where(touching > 0, touching, section)  # through which each one's loads leave it

    @property
    def freedoms(self) -> int:
        """Of each block."""
        return len(self._freedoms)

    def modes(self, blocks: Array, vertices: Array, barycentric: Array) -> Array:
        """(n, points, dimension, freedoms): the velocity in each unit motion, on simplices or faces.

        A unit of rotation moves the edge of the block by one, so that a moment counts as a force there.
        """
        arms = barycentric @ self._simplices.points[vertices] - self.centres[blocks, None]
        return rigid_modes(arms)[..., self._freedoms] / self._levers[blocks, None, None]

    def holds(self, anchors: Anchors) -> tuple[Array, Array, Array]:
        """The anchors on blocks that can move, those blocks, and the modes (anchors, 3, freedoms)."""
        own = np.flatnonzero((anchors.faces < 0) & (self.of_cell[anchors.cells] >= 0))
        block = self.of_cell[anchors.cells[own]]
        modes = anchors.modes(own, self.centres[block])[..., self._freedoms]
        return own, block, modes / self._levers[block, None]

    def resultants(self, loads: SolidLoads) -> Array:
        """(2, blocks, freedoms) of the body forces and the applied tractions."""
        simplices, faces, total = self._simplices, self._faces, np.zeros((self.count, 2, self.freedoms))

        def add(block: Array, cells: Array, vertices: Array, measure: Array, load: Array) -> None:
            """A load (n, corners, case, dimension) that is linear on simplices or faces."""
            corners = vertices.shape[1]
            weighted = simplices.times_width(load, 1, 2, cells, vertices)
            modes, mass = self.modes(block, vertices, np.eye(corners)), bernstein.mass(corners, 2, 1)
            np.add.at(total, block, np.einsum("n,naki,av,nvim->nkm", measure, weighted, mass, modes))

        cells = self.cells
        force = loads.body[:, cells].transpose(1, 0, 2)[:, None].repeat(simplices.corners, axis=1)
        add(self.of_cell[cells], cells, simplices.cells[cells], simplices.volume[cells], force)
        chosen, side = np.nonzero((self.sides >= 0) & loads.traction.any(axis=(0, 3, 4)))
        applied, cells = np.moveaxis(loads.traction[:, chosen, side], 0, 2), faces.cells[chosen, side]
        add(self.sides[chosen, side], cells, faces.vertices[chosen], faces.area[chosen], applied)
        return total.transpose(1, 0, 2)


def hinge_tractions(barycentric: Array) -> Array:
    """(points, corners): the linear traction on a face that has the resultant of a force at each corner.

    The force is given for each unit of the face's area.
    """
    corners = barycentric.shape[1]
    return corners * ((corners + 1) * barycentric - 1)
