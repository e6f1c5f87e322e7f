"""Dantzig and Wolfe's restricted master, solved by HiGHS's simplex method from the last basis.

    minimise  costs @ weights + prices @ miss + radius @ |miss|,     miss = columns @ weights + offset

The weights of each group are not negative and sum to one. The miss keeps the programme feasible, and its own
prices within `radius` of those given.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from lamodel.arrays import Array
from lamodel.solvers.deadline import Deadline
from lamodel.solvers.highs import import_highspy, new_highs, run_until

BASIC = 1
"""HiGHS's number for the status of a column in the basis. That of a column at zero is 0."""

_OPTIONS: dict[str, float | str] = {
    "output_flag": False,
    "solver": "simplex",
    "simplex_strategy": 4,  # primal: new columns and new costs leave the last basis feasible
    "presolve": "off",
    "primal_feasibility_tolerance": 1e-9,
    "small_matrix_value": 1e-12,
}


@dataclass(frozen=True, eq=False)
class RestrictedMaster:
    """Its rows are links, in units in which their values are of order one."""

    columns: Array  # (links, columns)
    costs: Array
    groups: Array  # of each column, from 0 up
    offset: Array
    prices: Array
    radius: Array

    def solve(self, basis: Array | None, deadline: Deadline) -> tuple[Array, Array, Array] | None:
        """The weights, the prices and the basis; or None if HiGHS fails.

        A basis is the status of each row, of each miss up and down, and of each column.
        """
        highspy = import_highspy()
        links = len(self.offset)
        eye = sparse.eye_array(links)
        sums = (self.groups == np.arange(self.groups.max() + 1)[:, None]).astype(float)
        matrix = sparse.block_array([[-eye, eye, self.columns], [None, None, sums]], format="csc")
        sides = np.concatenate([-self.offset, np.ones(len(sums))])
        # About the given prices the costs nearly cancel, and the simplex method is spared that.
        costs = self.costs + self.prices @ self.columns
        costs -= (sums @ costs / sums.sum(axis=1))[self.groups]
        unit = self.radius.max(initial=0) or 1.0
        cost = np.concatenate([self.radius, self.radius, costs]) / unit
        bounds = np.zeros(len(cost)), np.full(len(cost), np.inf)
        entries = matrix.indptr[:-1], matrix.indices, matrix.data
        for start in (basis, None):
            highs = new_highs()
            for key, value in (_OPTIONS | {"simplex_iteration_limit": 50 * len(cost)}).items():
                highs.setOptionValue(key, value)
            highs.addRows(len(sides), sides, sides, 0, [], [], [])
            highs.addCols(len(cost), cost, *bounds, matrix.nnz, *entries)
            if start is not None:
                given, status = highspy.HighsBasis(), list(map(highspy.HighsBasisStatus, start.tolist()))
                given.row_status, given.col_status = status[: len(sides)], status[len(sides) :]
                highs.setBasis(given)
            run_until(highs, deadline)
            if highs.getModelStatus().name == "kOptimal":
                found, ended = highs.getSolution(), highs.getBasis()
                weights = np.maximum(found.col_value[2 * links :], 0)
                prices = self.prices - unit * np.array(found.row_dual[:links])
                basis = np.array([kind.value for kind in (*ended.row_status, *ended.col_status)])
                return weights / (sums @ weights)[self.groups], prices, basis
        return None
