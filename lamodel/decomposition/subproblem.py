"""What a region is asked, and what it replies.

minimise  cost @ x + prices @ y + sum of penalty * (y - centre)^2 / 2
with      x in the region,   y = border @ x,   low <= y <= high
"""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np
from scipy import sparse

from lamodel.arrays import Array
from lamodel.cones import NONNEGATIVE, ZERO
from lamodel.decomposition.block_angular import Region
from lamodel.program.builder import Rows
from lamodel.program.form import SHARED, StandardForm, Status, selection, widened
from lamodel.solvers.base import Solver
from lamodel.solvers.deadline import Deadline
from lamodel.solvers.linear import LinearSolver

ACCURACY = 1e-8
"""The most by which a region's field may miss its rows, relative to its size: what the certificate needs."""

TANGENTS = np.outer([1, -1], 2.0 ** np.arange(-14, 8)).ravel()
"""Where a linear solver's stand-in for the penalty touches it."""


@dataclass(frozen=True, eq=False)
class Request:
    """A region's subproblem. Each term is one number, or one for each of the region's border values.

    change: a function from the region's form to another, which may have more variables after its own.
    """

    region: int
    prices: Array | float = 0.0
    penalty: Array | float = 0.0
    centre: Array | float = 0.0
    low: Array | float = -np.inf
    high: Array | float = np.inf
    change: Callable[[StandardForm], StandardForm] | None = None

    @staticmethod
    def frozen(
        region: int, values: Array, change: Callable[[StandardForm], StandardForm] | None = None
    ) -> Request:
        """The subproblem with its border held at `values`."""
        return Request(region, low=values, high=values, change=change)


@dataclass(eq=False)
class Reply:
    """A region's solution. Its variables stay with the worker until `Coordinator.fields` asks for them."""

    request: Request
    status: Status
    values: Array  # on the border
    cost: float  # the region's own, without prices or penalty
    violation: float  # of the region's rows, relative to the size of its field
    seconds: float
    x: Array | None = field(default=None, repr=False)
    key: str = field(default="", repr=False)  # under which the worker keeps x

    @property
    def ok(self) -> bool:
        """Whether the field is admissible within its region."""
        return self.violation <= ACCURACY


def solve_region(region: Region, request: Request, solver: Solver, deadline: Deadline) -> Reply:
    start = time.perf_counter()
    own = request.change(region.form) if request.change else region.form
    status, x, violation = solve_form(_subproblem(own, region.border, request), solver, deadline)
    x = x[: region.form.size].copy()
    cost, seconds = float(region.form.cost @ x), time.perf_counter() - start
    return Reply(request, status, region.border @ x, cost, violation, seconds, x)


def solve_form(form: StandardForm, solver: Solver, deadline: Deadline) -> tuple[Status, Array, float]:
    """The status, the variables and their violation; from a more careful solver if that is too great."""
    form = _with_tangents(form) if isinstance(solver, LinearSolver) else form
    answer = solver.run_in_time(form, deadline)
    violation = np.inf
    if answer.status in ("optimal", "inaccurate"):
        violation = form.violation(answer.x) / max(1.0, np.abs(answer.x).max())
    elif answer.status != "failed":
        return answer.status, answer.x, violation
    found, safer = (answer.status, answer.x, violation), solver.safer()
    if violation <= ACCURACY or safer is None:
        return found
    return min(solve_form(form, safer, deadline), found, key=lambda each: each[2])


def _subproblem(form: StandardForm, border: sparse.csr_array, request: Request) -> StandardForm:
    terms = (request.prices, request.penalty, request.centre, request.low, request.high)
    prices, penalty, centre, low, high = (
        np.broadcast_to(term, border.shape[0]).astype(float) for term in terms
    )
    border = widened(border, form.size)
    frozen = low == high
    above, below, drawn = (
        np.flatnonzero(~frozen & mask) for mask in (low > -np.inf, high < np.inf, penalty > 0)
    )
    form = replace(form, cost=form.cost + prices @ border).with_rows(
        [
            Rows("frozen", ZERO, border[np.flatnonzero(frozen)], -low[frozen]),
            Rows("low", NONNEGATIVE, border[above], -low[above]),
            Rows("high", NONNEGATIVE, -border[below], high[below]),
        ]
    )
    if not len(drawn):
        return form
    # Each distance from the centre gets a variable, which keeps the quadratic diagonal.
    new = form.size + np.arange(len(drawn))
    form = form.with_variables(np.full(len(drawn), SHARED))
    distance = widened(border[drawn], form.size) - selection(new, form.size)
    form = form.with_rows([Rows("distance", ZERO, distance, -centre[drawn])])
    square = sparse.csr_array((penalty[drawn], (new, new)), shape=(form.size, form.size))
    return replace(form, quadratic=square if form.quadratic is None else square + form.quadratic)


def _with_tangents(form: StandardForm) -> StandardForm:
    """A diagonal quadratic, with each square replaced by the greatest of its tangents."""
    if form.quadratic is None or sparse.triu(form.quadratic, 1).nnz:
        return form
    squared = np.flatnonzero(form.quadratic.diagonal())
    terms = selection(squared, form.size, np.sqrt(form.quadratic.diagonal()[squared]))
    form = replace(form, quadratic=None)
    count, size = terms.shape
    form = form.with_variables(np.full(count, SHARED))
    heights = selection(size + np.arange(count), form.size)
    matrix = sparse.vstack([heights - at * widened(terms, form.size) for at in TANGENTS], format="csr")
    form = replace(form, cost=form.cost + heights.sum(axis=0))
    return form.with_rows([Rows("tangents", NONNEGATIVE, matrix, np.repeat(TANGENTS**2 / 2, count))])
