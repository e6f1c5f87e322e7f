"""What a region's equalities alone say of its border values y = border @ x, before any cut is made.

With those equalities written  matrix @ x + offset = 0,  a combination r of border values is fixed if
border.T @ r = matrix.T @ z  for some z; and then  r @ y + z @ offset = 0.  The balance of the tractions on a
region is one. Cuts would only approach such an equality from either side.
"""

from __future__ import annotations

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import lsqr, splu

from lamodel.arrays import Array
from lamodel.decomposition.block_angular import Region

ROUNDING = 1e-10
"""The relative residual under which a linear relation is taken to hold."""

MOST_ENTRIES = 20_000_000
"""Of the dense matrix, variables by border values, that the search needs. A larger region is left to cuts."""

REGULARISATION = 1e-12
"""On the normal equations, which are singular where equalities repeat. Refinement takes its effect out."""

REFINEMENTS = 4


def induced_equalities(region: Region) -> tuple[Array, Array]:
    """A matrix (equalities, border values) and constants, with `matrix @ y + constants = 0` in the region."""
    count, size = region.border.shape
    if not 0 < count * size <= MOST_ENTRIES:
        return np.zeros((0, count)), np.zeros(0)
    own = region.form.take(region.form.rows_of("zero"))
    lengths = np.sqrt(own.matrix.multiply(own.matrix).sum(axis=1))
    scaling = sparse.diags_array(1 / np.where(lengths > 0, lengths, 1))
    matrix, offset = scaling @ own.matrix, scaling @ own.offset
    rest, constants = region.border.T.toarray(), np.zeros(count)  # of each border value, what stays free
    largest = np.linalg.norm(rest, axis=0).max()
    if len(offset):
        factors = splu(sparse.csc_array(matrix @ matrix.T + REGULARISATION * sparse.eye_array(len(offset))))
        for _ in range(REFINEMENTS):
            z = factors.solve(matrix @ rest)
            rest, constants = rest - matrix.T @ z, constants + offset @ z
    _, singular, combinations = np.linalg.svd(np.linalg.qr(rest, mode="r"))
    fixed = combinations[np.count_nonzero(singular > ROUNDING * largest) :]
    return fixed, fixed @ constants


def linear_cost(region: Region) -> Array | None:
    """The slope of a region's cost, if that is linear in its border values, as a static region's is."""
    cost, border = region.form.cost, region.border
    if cost[abs(border).sum(axis=0) == 0].any():
        return None
    if not cost.any():
        return np.zeros(border.shape[0])
    slope = lsqr(border.T, cost, atol=0, btol=0)[0]
    return slope if np.abs(border.T @ slope - cost).max() <= ROUNDING * np.abs(cost).max() else None
