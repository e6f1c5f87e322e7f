"""The straight pieces that bound the bodies: what a place selects from."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from lamodel.arrays import Array

COINCIDENCE_TOLERANCE = 1e-7
"""Points closer than this fraction of the model's size are one point."""


def tolerance_of(origin: Array, size: float) -> float:
    """The distance below which two points are the same, in a model of this middle and size."""
    return COINCIDENCE_TOLERANCE * size + 8 * float(np.spacing(np.abs(origin).max()))


def distances(points: Array, segments: Array) -> Array:
    """(points, segments) the distance to each of the segments (segments, 2, dimension)."""
    along = segments[:, 1] - segments[:, 0]
    offset = points[:, None] - segments[:, 0]
    share = np.clip((offset * along).sum(-1) / np.maximum((along * along).sum(-1), 1e-300), 0, 1)
    return np.linalg.norm(offset - share[..., None] * along, axis=-1)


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
    axes: Array | None = None  # (circles,) the coordinate that each cylinder runs along, if not all along z

    @property
    def tolerance(self) -> float:
        """The distance below which two points are the same."""
        return tolerance_of(self.origin, self.size)

    def bounding(self, body: int) -> Array:
        """(pieces,) whether each piece is on the boundary of that body."""
        return (self.bodies == body).sum(axis=1) == 1

    def cylinders(self) -> tuple[Array, Array]:
        """(circles, dimension) a point on the axis of each, and which two coordinates run across it."""
        axes = np.full(len(self.circles), 2) if self.axes is None else self.axes
        across = np.arange(len(self.origin)) != axes[:, None]
        centres = np.zeros(across.shape)
        centres[across] = self.circles[:, :2].ravel()
        return centres, across
