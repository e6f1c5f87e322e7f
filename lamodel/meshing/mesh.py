"""A mesh of simplices, and the outline on which places are selected."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

import numpy as np

from lamodel.arrays import Array
from lamodel.model.outline import Outline


@dataclass(frozen=True, eq=False, repr=False)
class Mesh:
    """A conforming mesh of segments, triangles or tetrahedra, from `lamodel.mesh` or a result.

    Coordinates are kept about `outline.origin`, so that survey coordinates lose no digits to refinement.
    Places are selected on the outline, which never changes; a facet inherits from its `source` there.

    Attributes
    ----------
    cells : array of int, (cells, corners)
        The rows of `points` at the corners of each cell, in either orientation.
    body : array of int, (cells,)
        The index in `model.bodies` of each cell's body.
    parent : Mesh or None
        The mesh that this one was refined from.
    parent_cell : array of int, (cells,), or None
        The cell of `parent` that each cell came from.

    Examples
    --------
    >>> model = la.Model("Block", "plane_strain")
    >>> block = model.body("block", la.rectangle((0, 0), (2, 1)), la.Tresca(1))
    >>> mesh = la.mesh(model, elements=40)
    >>> mesh.dimension, round(float(mesh.volumes.sum()), 9)
    (2, 2.0)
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
    # (points, 2) about the origin: further vertices of the members that stand clear of a solid
    stations: Array = field(default_factory=lambda: np.empty((0, 2)))

    @property
    def points(self) -> Array:
        """The vertices (vertices, dimension), in the model's coordinates and its unit of length."""
        return self.local + self.outline.origin

    @property
    def elements(self) -> int:
        """The number of cells."""
        return len(self.cells)

    @property
    def dimension(self) -> int:
        """The number of coordinates of a point: 2 or 3."""
        return int(self.local.shape[1])

    @property
    def volumes(self) -> Array:
        """The length, area or volume (cells,) of each cell, in the model's units."""
        edges = self.local[self.cells[:, 1:]] - self.local[self.cells[:, :1]]
        if edges.shape[1] == 1:
            return np.linalg.norm(edges[:, 0], axis=1)
        return np.abs(np.linalg.det(edges)) / math.factorial(edges.shape[1])

    def lineage(self) -> list[Mesh]:
        """The meshes that led to this one.

        Returns
        -------
        list of Mesh
            This mesh, the one that it was refined from, and so on.
        """
        meshes = [self]
        while parent := meshes[-1].parent:
            meshes.append(parent)
        return meshes

    def __len__(self) -> int:
        return self.elements

    def __repr__(self) -> str:
        kind = {2: "segments", 3: "triangles", 4: "tetrahedra"}[self.cells.shape[1]]
        return f"<Mesh of {self.elements:,} {kind}>"


@dataclass(frozen=True, eq=False)
class ExtensionElements:
    """Simplices with vertices at infinity, which tile the ground beyond the unbounded faces.

    Vertices are numbered through the mesh's, then `points`, then the points at infinity along `directions`.
    With one at infinity an element is a strip; with more it is a wedge or a corner. These and cells together
    are conforming.
    """

    directions: Array  # (directions, dimension) unit vectors
    cells: Array  # (elements, corners)
    parent_cell: Array  # (elements,) the cell whose material and weight each element continues
    facets: Array  # (facets, corners - 1) the endless faces that continue a boundary or an interface
    source: Array  # (facets,) the piece of the outline that each continues
    points: Array  # (points, dimension) finite vertices beyond the mesh, about the origin
