"""Limits so far away that they spoil the arithmetic, such as a bound of 1e10 that stands for none.

They are left out at first. A programme is convex, so an optimum that meets them is the optimum with them.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy import sparse

from lamodel.arrays import Array
from lamodel.errors import SolverError
from lamodel.program.form import ADDED_PREFIX, Answer, StandardForm

LOOSE_LIMIT = 1e3
"""The variables are of order one, so a limit beyond this is not expected to be reached."""

LARGEST_UNSCALED = 1e6
"""A limit beyond this that is reached must become the unit of the variables."""

ROW_TOLERANCE = 1e-6
"""After such a change of unit, a point that misses a row by more, beside the load factor, is inaccurate."""


def without_loose_limits(form: StandardForm, solve: Callable[[StandardForm], Answer]) -> Answer:
    """Answer `form`, bringing its loose limits in only as they are reached, the nearest first."""
    distance, reach = _distances(form), LOOSE_LIMIT
    while True:
        out = distance > reach
        unit = reach / LOOSE_LIMIT if reach / LOOSE_LIMIT > LARGEST_UNSCALED else 1.0
        answer = solve(_in_units(_without(form, out), unit))
        if unit != 1:
            answer = replace(answer, x=unit * answer.x)
            allowed = ROW_TOLERANCE * max(1, abs(answer.x[0]))
            if answer.status == "optimal" and form.violation(answer.x) > allowed:
                answer = replace(answer, status="inaccurate")
        if not out.any() or answer.status in ("infeasible", "failed"):
            return answer
        answer = replace(answer, z=np.where(out, 0.0, answer.z))
        if answer.status == "stopped":
            return answer
        if answer.status != "unbounded":
            left_out = form.take(out)
            x = answer.known(form)
            if not np.isnan(x[left_out.matrix.indices]).any():
                if left_out.violation(np.nan_to_num(x)) == 0:
                    return answer
            elif distance[out].min() > LARGEST_UNSCALED:
                raise SolverError(
                    "This solver does not find the variables of a kinematic programme, so it cannot tell "
                    f"whether they keep to a limit as far off as {distance[out].min():g}. "
                    "Remove that limit, or use the solver 'clarabel'."
                )
        reach = LOOSE_LIMIT * distance[out].min()


def _distances(form: StandardForm) -> Array:
    """For each row of an inequality that the user added and that zero meets, the limit of its cone."""
    distance = np.zeros(len(form.offset))
    for block, rows in form.spans():
        if block.name.startswith(ADDED_PREFIX) and block.cone.kind in ("nonnegative", "second_order"):
            offset = form.offset[rows].reshape(block.count, -1)
            inside = np.linalg.norm(offset[:, 1:], axis=1) <= offset[:, 0]
            distance[rows] = np.repeat(offset[:, 0] * inside, block.cone.size)
    return distance


def _without(form: StandardForm, rows: Array) -> StandardForm:
    """Those rows keep their places, and hold a constant that lies inside their cones."""
    if not rows.any():
        return form
    matrix = sparse.csr_array(sparse.diags_array(1.0 * ~rows) @ form.matrix)
    matrix.eliminate_zeros()
    inside = np.diff(form.row_cones(), prepend=-1)  # 1 on the first row of each cone
    return replace(form, matrix=matrix, offset=np.where(rows, inside, form.offset))


def _in_units(form: StandardForm, unit: float) -> StandardForm:
    """The same programme in x / unit, with the same multipliers."""
    if unit == 1:
        return form
    quadratic = None if form.quadratic is None else unit * form.quadratic
    offset, constant = form.offset / unit, form.constant / unit
    return replace(form, offset=offset, constant=constant, unit=form.unit * unit, quadratic=quadratic)
