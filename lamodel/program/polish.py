"""The least change that puts a solver's answer back on its equations.

An interior-point answer lies further inside its cones than it lies off its equations, so the change seldom
takes it outside them. The certificate decides.
"""

from __future__ import annotations

import numpy as np
from scipy import sparse

from lamodel.cones import ZERO, Array
from lamodel.program.draft import Draft


def _least_change(matrix: sparse.sparray, residual: Array) -> Array:
    """The shortest step with `matrix @ step = -residual`, as nearly as there is one."""
    from scipy.sparse.linalg import splu

    normal = sparse.csc_array(matrix @ matrix.T + 1e-11 * sparse.eye_array(len(residual)))
    factors = splu(normal, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
    step = np.zeros(matrix.shape[1])
    for _ in range(3):
        step -= matrix.T @ factors.solve(residual + matrix @ step)
    return step


def polished_variables(draft: Draft, x: Array) -> Array:
    """Variables that meet the equalities at the same load factor."""
    groups = [group for group in draft.rows if group.cone == ZERO]
    matrix = sparse.vstack([group.matrix for group in groups], format="csr")
    residual = matrix @ x + np.concatenate([group.offset for group in groups])
    return x + np.r_[0, _least_change(matrix[:, 1:], residual)]


def polished_multipliers(draft: Draft, duals: dict[str, Array]) -> dict[str, Array]:
    """Multipliers that are stationary in every variable but the load factor, which only sets their scale."""
    groups = draft.rows
    matrix = sparse.vstack([group.matrix for group in groups], format="csr").T[1:]
    z = np.concatenate([duals[group.name] for group in groups])
    parts = np.split(z + _least_change(matrix, matrix @ z), np.cumsum([len(g.offset) for g in groups]))
    return {group.name: part for group, part in zip(groups, parts, strict=False)}
