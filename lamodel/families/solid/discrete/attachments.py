"""Attachments: structures with freedoms of their own, which hold faces of a solid.

An attachment moves by its *nodes*, each with three velocities and three rates of rotation. A kind of
attachment is one file here, one in `formulation/` and one in `certificate/`, each listed in the
`attachments.py` beside it. The solid's own code loops over attachments and names no kind.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Protocol

from lamodel.arrays import Array
from lamodel.families.solid.discrete.anchors import Anchors
from lamodel.families.solid.discrete.faces import Faces
from lamodel.families.solid.discrete.members import members
from lamodel.families.solid.discrete.platens import platens
from lamodel.families.solid.discrete.simplices import Simplices
from lamodel.meshing.mesh import Mesh
from lamodel.model.actions import Action
from lamodel.model.model import Model


class Attachment(Protocol):
    """One attachment on the mesh, in the units of `SolidLoads`. Case 0 is permanent and 1 variable."""

    kind: str  # the key of its formulation and its check, and the name of its residual in a certificate
    faces: Array  # that it holds, which `Faces` has marked as attached
    area: float  # through which its loads enter the solid
    loads: Array  # (2 cases, nodes, 6)
    anchors: Anchors  # those of its own nodes that are joined to something rigid

    def add_action(self, action: Action, multiples: Array) -> None:
        """Add these multiples (2,) of an action to `loads`, if it acts on the attachment."""

    def add_pressure(self, case: int, pressure: Array) -> None:
        """Add the pressure (faces, vertices) of the water between it and the solid to `loads`."""

    def holds(self, anchors: Anchors) -> tuple[Array, Array]:
        """Which anchors are on it, and how each (anchors, 3, 6 * nodes) moves in a unit of each motion."""

    def force(self, case: int) -> float:
        """The size of those of its loads that can do work."""


KINDS: list[Callable[[Model, Mesh, Simplices, Faces, int], Sequence[Attachment]]] = [platens, members]
"""Each lays a model's attachments of one kind on a mesh. A result file lists their nodes in this sequence."""
