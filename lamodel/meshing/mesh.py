"""A mesh of simplices, and the outline on which places are selected."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

import numpy as np

from lamodel.arrays import Array
from lamodel.model.outline import Outline


@dataclass(frozen=True, eq=False, repr=False)
class Mesh:
    """Conforming segments, triangles or tetrahedra.

    Coordinates are kept about `outline.origin`, so that survey coordinates lose no digits to refinement.
    Places are selected on the outline, which never changes; a facet inherits from its `source` there.
    """

    local: Array  # (vertices, dimension), about the origin
    cells: Array  # (cells, corners) vertices, in either orientation
    body: Array  # (cells,) index into model.bodies
    outline: Outline
    facets: Array  # (facets, corners - 1) vertices of each face that lies on the outline, once each
    source: Array  # (facets,) the piece of the outline that each lies on
    fans: Array  # (fans, dimension - 1) the singular vertices, or in 3D edges, round which cells fan out
    parent: Mesh | None = field(default=None)  # the mesh that this one was refined from
    parent_cell: Array | None = field(default=None)  # (cells,) the cell of `parent` that each came from
    moved: bool = False  # whether vertices went onto a curve, so that the body is not quite its parent's
    faceted: bool = False  # whether refinement keeps to these facets, so that all its meshes are of one body

    @property
    def points(self) -> Array:
        """The vertices in the model's coordinates."""
        return self.local + self.outline.origin

    @property
    def elements(self) -> int:
        return len(self.cells)

    @property
    def dimension(self) -> int:
        return int(self.local.shape[1])

    @property
    def volumes(self) -> Array:
        """The length, area or volume of each cell."""
        edges = self.local[self.cells[:, 1:]] - self.local[self.cells[:, :1]]
        if edges.shape[1] == 1:
            return np.linalg.norm(edges[:, 0], axis=1)
        return np.abs(np.linalg.det(edges)) / math.factorial(edges.shape[1])

    def lineage(self) -> list[Mesh]:
        """This mesh, the one that it was refined from, and so on."""
        return [self, *(() if self.parent is None else self.parent.lineage())]

    def __len__(self) -> int:
        return self.elements

    def __repr__(self) -> str:
        kind = {2: "segments", 3: "triangles", 4: "tetrahedra"}[self.cells.shape[1]]
        return f"<Mesh of {self.elements:,} {kind}>"


@dataclass(frozen=True, eq=False)
class ExtensionElements:
    """Simplices with vertices at infinity, which tile the ground beyond the unbounded faces.

    Vertices are numbered through the mesh's, then `points`, then the points at infinity along `directions`.
    With one at infinity a zone is a strip; with more it is a wedge or a corner. Zones and cells together
    are conforming.
    """

    directions: Array  # (directions, dimension) unit vectors
    cells: Array  # (zones, corners)
    parent_cell: Array  # (zones,) the cell whose material and weight each zone continues
    facets: Array  # (facets, corners - 1) the endless faces that continue a boundary or an interface
    source: Array  # (facets,) the piece of the outline that each continues
    points: Array  # (points, dimension) finite vertices beyond the mesh, about the origin
