"""The two fields of a plate, as Bernstein coefficients in each cell. Both are zero in a held patch."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from lamodel import bernstein
from lamodel.arrays import Array
from lamodel.families.plate.discrete.problem import PlateProblem
from lamodel.meshing.locate import locate


@dataclass(frozen=True, eq=False)
class Moments:
    """Moments for each unit of width, sagging positive, that carry `factor` times the variable loads."""

    problem: PlateProblem
    factor: float
    coefficients: Array  # (cells, coefficients, 3): xx, yy and xy

    def sample(self, cells: Array, weights: Array) -> Array:
        """(n, 3) the components in these cells, at barycentric points (n, 3)."""
        basis = bernstein.basis(weights, self.problem.moment_degree)
        return np.asarray(np.einsum("nb,nbk->nk", basis, self.coefficients[cells]))

    def utilisation(self, cells: Array, weights: Array) -> Array:
        """(n,) how near the moments are to yield at those points: 1 at yield."""
        moments, found = self.sample(cells, weights), np.zeros(len(cells))
        for _, section, chosen in self.problem.sections(cells):
            found[chosen] = section.utilisation(moments[chosen])
        return found

    def at(self, points: Array) -> Array:
        """(points, 2, 2) tensors; NaN outside the plate."""
        cells, weights = locate(self.problem.mesh, points)
        return np.where(cells[:, None] < 0, np.nan, self.sample(cells, weights))[:, [[0, 2], [2, 1]]]


@dataclass(frozen=True, eq=False)
class Deflection:
    """A mechanism: the rate of deflection, positive downward."""

    problem: PlateProblem
    coefficients: Array  # (cells, coefficients)

    def sample(self, cells: Array, weights: Array) -> Array:
        """(n,) its values in these cells, at barycentric points (n, 3)."""
        basis = bernstein.basis(weights, self.problem.deflection_degree)
        return np.asarray((basis * self.coefficients[cells]).sum(axis=-1))

    def at(self, points: Array) -> Array:
        """(points, 3) velocities along x, y and z, which is up; NaN outside the plate."""
        cells, weights = locate(self.problem.mesh, points)
        velocities = np.pad(-self.sample(cells, weights)[:, None], ((0, 0), (2, 0))) + 0.0
        return np.where(cells[:, None] < 0, np.nan, velocities)
