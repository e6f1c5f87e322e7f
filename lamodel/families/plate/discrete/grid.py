"""The triangles and edges of a plate's mesh, and those that a place selects."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lamodel.arrays import Array
from lamodel.certificate.covering import VERTEX_TOLERANCES
from lamodel.meshing.faces import faces_of, row_ids
from lamodel.meshing.geometry.planar import encloses
from lamodel.meshing.mesh import Mesh
from lamodel.model.figures import figure
from lamodel.model.imported import Imported
from lamodel.model.places import Inside, Part, Place
from lamodel.model.shapes import Shape
from lamodel.model.sides import rim_of


@dataclass(frozen=True, eq=False)
class Selection:
    """What a place takes in, as masks."""

    cells: Array
    edges: Array
    vertices: Array


class Grid:
    """Each edge runs from its lower vertex to its higher, and has a cell on one side or on both."""

    def __init__(self, mesh: Mesh) -> None:
        self.mesh, self.area = mesh, mesh.volumes
        corners = mesh.local[mesh.cells]
        later = np.linalg.inv(corners[:, 1:] - corners[:, :1]).transpose(0, 2, 1)
        self.gradients = np.concatenate([-later.sum(axis=1, keepdims=True), later], axis=1)  # barycentric
        listed = faces_of(mesh.cells).reshape(-1, 2)
        number = row_ids(np.vstack([listed, np.sort(mesh.facets)]))
        self.edge_of = number[: len(listed)].reshape(-1, 3)  # (cells, 3) the edge opposite each corner
        self.ends = listed[np.unique(self.edge_of, return_index=True)[1]]
        self.piece = np.full(len(self.ends), -1)  # of the outline, that each edge lies on
        self.piece[number[len(listed) :]] = mesh.source
        self.outer = np.bincount(self.edge_of.ravel()) == 1
        along = mesh.local[self.ends[:, 1]] - mesh.local[self.ends[:, 0]]
        self.length = np.linalg.norm(along, axis=1)
        self.tangent = along / self.length[:, None]

    def joined(self, across: Array) -> Array:
        """(cells,) a label that cells share if they are joined across the edges in a mask."""
        from scipy.sparse import coo_array
        from scipy.sparse.csgraph import connected_components

        cell, corner = np.nonzero(across[self.edge_of])
        count = len(self.mesh)
        links = cell, count + self.edge_of[cell, corner]
        graph = coo_array((np.ones(len(cell)), links), shape=(count + len(self.ends),) * 2)
        return np.unique(connected_components(graph, directed=False)[1][:count], return_inverse=True)[1]

    def select(self, place: Place) -> Selection:
        """The patches, lines and points of a place."""
        cells, vertices = np.zeros(len(self.mesh), bool), np.zeros(len(self.mesh.local), bool)
        lines: list[Part] = []
        for part in place.parts:
            selector, own = part.selector, self.mesh.body == part.body
            if isinstance(selector, Inside) and isinstance(selector.shape, Shape):
                cells |= own & self._inside(selector.shape)
            elif selector.point:
                vertices |= self.vertices_at(selector.point, own)
            else:
                lines.append(part)
        edges = self.piece >= 0
        edges &= Place(tuple(lines)).pieces(self.mesh.outline)[self.piece] if lines else False
        return Selection(cells, edges, vertices)

    def vertices_at(self, point: tuple[float, ...], cells: Array) -> Array:
        """(vertices,) whether each is at a point, and is a corner of one of the cells in a mask."""
        mesh = self.mesh
        away = np.linalg.norm(mesh.local - (point - mesh.outline.origin), axis=1)
        away[~np.isin(np.arange(len(away)), mesh.cells[cells])] = np.inf
        return np.asarray((away <= VERTEX_TOLERANCES * mesh.outline.tolerance) & (away == away.min()))

    @cached_property
    def _zones(self) -> Array:
        """(cells,) the outline, which follows every patch, divides the mesh into these."""
        return self.joined(self.piece < 0)

    def _inside(self, shape: Shape) -> Array:
        """(cells,) a zone goes where most of it lies, for a thin cell may lie between a chord and its arc."""
        import shapely

        middles = self.mesh.points[self.mesh.cells].mean(axis=1)
        if isinstance(shape, Imported):
            inside = encloses(rim_of(shape), middles)
        else:
            inside = shapely.contains_xy(figure(shape), *middles.T)
        return np.asarray(np.bincount(self._zones, self.area * (inside - 0.5)) > 0)[self._zones]
