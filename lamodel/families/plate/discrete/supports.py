"""What holds each cell, edge and vertex of a plate, and where it can form a yield line."""

from __future__ import annotations

import numpy as np

from lamodel.families.plate.discrete.grid import Grid
from lamodel.model.model import Model


class Supports:
    """Masks of what cannot deflect or turn.

    A patch that is held cannot turn either, so its cells take no part: the plate is clamped round it.
    """

    def __init__(self, model: Model, grid: Grid) -> None:
        mesh = grid.mesh
        self.held_cells, self.held_vertices = np.zeros(len(mesh), bool), np.zeros(len(mesh.local), bool)
        self.held_edges, self.clamped, self.mirrored, self.hinged = np.zeros((4, len(grid.ends)), bool)
        for support in model.supports:
            chosen = grid.select(support.place)
            if support.kind == "symmetry":
                self.mirrored |= chosen.edges
                continue
            self.held_cells |= chosen.cells
            self.held_edges |= chosen.edges
            self.held_vertices |= chosen.vertices
            self.clamped |= chosen.edges & (support.kind == "fix")
        for place in model.hinges:
            self.hinged |= grid.select(place).edges
        round_patches = grid.edge_of[self.held_cells]
        self.held_edges[round_patches] = self.clamped[round_patches] = True
        self.held_vertices[grid.ends[self.held_edges]] = True
        self.clamped = (self.clamped | self.mirrored) & ~self.hinged  # something outside takes the moment
        self.released = (grid.outer | self.hinged) & ~self.clamped  # nothing takes it


class Sides:
    """The three sides of each cell that is not held, in one list.

    A *line* is where a yield line can form: an edge that joins two cells, or one side of a clamped edge.
    """

    def __init__(self, grid: Grid, supports: Supports) -> None:
        self.cell, opposite = np.nonzero(np.tile(~supports.held_cells[:, None], 3))
        self.edge = grid.edge_of[self.cell, opposite]
        self.ends, self.length = grid.ends[self.edge], grid.length[self.edge]
        self.corners = (grid.mesh.cells[self.cell, None] == self.ends[..., None]).argmax(
            axis=2
        )  # at its ends
        inward = grid.gradients[self.cell, opposite]
        self.normal = -inward / np.linalg.norm(inward, axis=1, keepdims=True)
        self.tangent = grid.tangent[self.edge]
        self.released, self.clamped = supports.released[self.edge], supports.clamped[self.edge]
        self.continuous = ~(self.released | self.clamped)

        count = len(self.cell)
        self.first = np.zeros(count, bool)  # whether it is the first of the sides of its edge
        self.first[np.unique(self.edge, return_index=True)[1]] = True
        keys = np.where(self.clamped, len(grid.ends) + np.arange(count), self.edge)[~self.released]
        _, leading, number = np.unique(keys, return_index=True, return_inverse=True)
        self.line = np.full(count, -1)
        self.line[~self.released] = number
        self.of_line = np.flatnonzero(~self.released)[leading]  # (lines,) a side of each
