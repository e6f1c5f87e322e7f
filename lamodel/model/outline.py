"""The straight pieces that bound the bodies: what a place selects from."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from lamodel.cones import Array

COINCIDENT = 1e-7
"""Points closer than this fraction of the model's size are one point."""


@dataclass(frozen=True, eq=False)
class Outline:
    """Segments in the plane, triangles in space, or the points of members.

    Each piece lies wholly inside or wholly outside every place of the model. A piece between two bodies
    stands once, and so does a piece of a line that the mesh must follow inside a body.
    """

    origin: Array  # (dimension,) the middle of the model
    size: float  # the longest side of the box round the model
    corners: Array  # (pieces, corners, dimension), about the origin
    bodies: Array  # (pieces, 2) the bodies on either side; the second is -1 on the outside
    curve: Array  # (pieces,) the row of `circles` that a piece is a chord of, or -1
    circles: Array  # (circles, 3): x and y of the centre about the origin, and radius; a cylinder in space
    groups: dict[str, Array] = field(default_factory=dict)  # an imported group's name -> (pieces,) bool

    @property
    def tolerance(self) -> float:
        """The distance below which two points are the same."""
        return COINCIDENT * self.size + 8 * float(np.spacing(np.abs(self.origin).max()))

    def bounding(self, body: int) -> Array:
        """(pieces,) whether each piece is on the boundary of that body."""
        return (self.bodies == body).sum(axis=1) == 1
