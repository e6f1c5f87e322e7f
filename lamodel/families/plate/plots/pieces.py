"""A plate's cells cut into smaller triangles, on which its polynomials can be drawn as linear."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from lamodel import bernstein
from lamodel.arrays import Array
from lamodel.meshing.mesh import Mesh

WANTED_PIECES = 20_000


@dataclass(frozen=True, eq=False)
class Pieces:
    """Each cell has points of its own."""

    cells: Array  # (points,)
    weights: Array  # (points, 3) barycentric
    points: Array  # (points, 2)
    triangles: Array  # (triangles, 3)

    @staticmethod
    def of(mesh: Mesh) -> Pieces:
        parts = int(np.clip(np.sqrt(WANTED_PIECES / len(mesh)), 2, 8))
        lattice, upright = bernstein.lattice(3, parts), bernstein.raised(3, parts - 1)
        inverted = bernstein.position(
            bernstein.indices(3, parts - 2)[:, None] + 1 - np.eye(3, dtype=int), parts
        )
        triangles = np.vstack([upright, inverted]) + len(lattice) * np.arange(len(mesh))[:, None, None]
        cells, weights = np.arange(len(mesh)).repeat(len(lattice)), np.tile(lattice, (len(mesh), 1))
        points = (lattice @ mesh.points[mesh.cells]).reshape(-1, 2)
        return Pieces(cells, weights, points, triangles.reshape(-1, 3))
