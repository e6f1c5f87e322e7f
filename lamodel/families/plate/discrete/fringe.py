"""The cells beside a free edge, where Bernstein coefficients alone would understate a face with no bars.

At a distance s from a free edge with the normal n and the tangent t, M_nn and its slope vanish. If a face has
no bars across that edge, its reserve G, which is its capacity less the moments, must be semidefinite with a
G_nn of the order of s². That allows a twisting moment of the order of s, by which the edge leans on the slab
behind it. But a coefficient whose G_nn is zero allows none, so the edge would span alone on every mesh.

So in these cells the reserve is split. One part is checked on its coefficients, as elsewhere. The other is

    W_tt = a,    W_nt = b s,    W_nn = c s²,

which is semidefinite everywhere if [[a, b], [b, c]] is so on each coefficient of the polynomials a, b and c.
"""

from __future__ import annotations

import numpy as np

from lamodel import bernstein
from lamodel.arrays import Array
from lamodel.families.plate.discrete.grid import Grid
from lamodel.families.plate.discrete.supports import Sides, Supports


class Fringe:
    """The cells that touch a free edge, or have a side that takes no moment.

    The *terms* of W in each are the coefficients of a, b and c.
    """

    def __init__(self, grid: Grid, supports: Supports, sides: Sides, degree: int) -> None:
        mesh, self.degree = grid.mesh, degree
        free = np.flatnonzero((grid.outer & supports.released & ~supports.held_edges)[sides.edge])
        at_vertex = np.full(len(mesh.local), -1)
        at_vertex[sides.ends[free]] = free[:, None]
        side = np.where(supports.held_cells, -1, at_vertex[mesh.cells].max(axis=1))
        for own in (np.flatnonzero(sides.released), free):
            side[sides.cell[own]] = own
        self.cells = np.flatnonzero(side >= 0)
        self.free, self.side = (
            free,
            side[self.cells],
        )  # all the free sides; and the one that each cell goes by
        self.normal = sides.normal[self.side]
        offsets = mesh.local[sides.ends[self.side, :1]] - mesh.local[mesh.cells[self.cells]]
        distances = np.einsum("ckd,cd->ck", offsets, self.normal)
        self.distances = distances / np.abs(distances).max(axis=1, keepdims=True)  # s, at each corner
        self.terms = 2 * bernstein.count(3, degree - 1) + bernstein.count(3, degree - 2)

    def _polynomials(self) -> list[Array]:
        """(coefficients, terms) of each of a, b and c."""
        return np.split(np.eye(self.terms), np.array([1, 2]) * bernstein.count(3, self.degree - 1))

    def moments(self) -> Array:
        """(cells, coefficients, 3, terms) the components xx, yy and xy of W, for a unit of each term."""
        (a, b, c), degree, (x, y) = self._polynomials(), self.degree, self.normal.T
        times_s = _product(self.distances, degree)
        along = _product(np.ones_like(self.distances), degree) @ a
        parts = np.stack([along, times_s @ b, times_s @ _product(self.distances, degree - 1) @ c])
        frames = np.array(
            [[y * y, x * x, -x * y], [-2 * x * y, 2 * x * y, x * x - y * y], [x * x, y * y, x * y]]
        )
        return np.asarray(np.einsum("pcbt,pkc->cbkt", parts, frames))

    def cones(self) -> Array:
        """(coefficients, 3, terms) W is semidefinite if each first entry is at least the norm of the rest."""
        a, b, c = self._polynomials()
        c = _product(np.ones((1, 3)), self.degree - 1)[0] @ c
        return np.stack([(a + c) / 2, (a - c) / 2, b], axis=1)


def _product(corners: Array, degree: int) -> Array:
    """(cells, coefficients, lower coefficients) multiplies by the linear function with these values."""
    raised = bernstein.raised(3, degree - 1)
    found = np.zeros((len(corners), bernstein.count(3, degree), len(raised)))
    shares = np.take_along_axis(bernstein.lattice(3, degree), raised, axis=0)
    found[:, raised, np.arange(len(raised))[:, None]] = shares * corners[:, None]
    return found
