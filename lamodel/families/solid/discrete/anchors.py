"""Nodes of an attachment that are joined to something rigid: to a rigid body, or to a platen.

Only there can a solid take a force at a point.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, fields, replace

import numpy as np

from lamodel.arrays import Array
from lamodel.families.solid.discrete.rigid import rigid_modes

IN_PLANE = np.array([0, 1, 5])
"""The components of a node's motion that an anchor has: x, y and turning."""


@dataclass(frozen=True, eq=False)
class Anchors:
    """A force of an anchor is what acts on its node; the opposite acts on what holds it."""

    nodes: Array
    points: Array  # in the coordinates of `Simplices`
    cells: Array  # the rigid cell that holds each, or the cell under its platen
    faces: Array  # the face of the platen that holds each, or -1
    passes: Array  # 1 for each force, and for the couple unless the node is pinned

    @staticmethod
    def joined(parts: Iterable[tuple[Anchors, Array]]) -> Anchors:
        """Those of all the attachments, each given with the numbers of its own nodes."""
        every = [NO_ANCHORS, *(replace(own, nodes=nodes[own.nodes]) for own, nodes in parts)]
        return Anchors(
            *(np.concatenate([getattr(own, each.name) for own in every]) for each in fields(Anchors))
        )

    def __len__(self) -> int:
        return len(self.nodes)

    def modes(self, chosen: Array, centres: Array) -> Array:
        """(chosen, 3, 6): how each of these moves, in each unit motion about a centre."""
        modes = np.tile(np.eye(6)[IN_PLANE], (len(chosen), 1, 1))
        if len(chosen):
            modes[:, :2] = rigid_modes(self.points[chosen] - centres)
        return modes * self.passes[chosen, :, None]


NO_ANCHORS = Anchors(*(np.zeros((0, *shape), int) for shape in ((), (2,), (), (), (3,))))
