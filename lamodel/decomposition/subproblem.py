"""What a region is asked, and what it replies.

minimise  cost @ x + prices @ y + sum of penalty * (y - centre)^2 / 2
with      x in the region,   y = border @ x,   low <= y <= high

Let v(y) be the least own cost, cost @ x, at the border values y. The multipliers of the rows that hold y,
less the prices, are a subgradient of v. If those rows cannot be met, they give a plane that parts them from
the domain of v.
"""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from lamodel.arrays import Array
from lamodel.cones import NONNEGATIVE, ZERO
from lamodel.decomposition.block_angular import Region
from lamodel.program.builder import Rows
from lamodel.program.form import SHARED, Answer, StandardForm, Status, selection, widened
from lamodel.solvers.base import Solver
from lamodel.solvers.deadline import Deadline
from lamodel.solvers.linear import LinearSolver
from lamodel.solvers.registry import ray_solver

REGION_TOLERANCE = 1e-8
"""The most by which a region's field may miss its rows, relative to its size: what the certificate needs."""

TANGENT_POINTS = np.outer([1, -1], 2.0 ** np.arange(-14, 8)).ravel()
"""Where a linear solver's stand-in for the penalty touches it."""


Change = Callable[[StandardForm], StandardForm]
"""From a region's form to another, which may have more variables after its own."""


@dataclass(frozen=True, eq=False)
class Request:
    """A region's subproblem, for a decomposition to give to `coordinator.solve`.

    With y the region's border values, it minimises the region's own cost plus
    `prices @ y + sum(penalty * (y - centre)**2) / 2`, subject to `low <= y <= high`. Each term is in scaled
    units, and is one number or one for each border value.

    Parameters
    ----------
    region : int
        The region's number, from 0 up.
    prices : float or array_like, default 0
        The price of each border value.
    penalty : float or array_like, default 0
        The weight of each squared distance from `centre`. `coordinator.stiffness` gives a scale for it.
    centre : float or array_like, default 0
        The border values that the penalty draws toward.
    low : float or array_like, default -inf
        The least border values.
    high : float or array_like, default inf
        The greatest border values.
    change : callable, optional
        A function from the region's `StandardForm` to the one to solve instead, which may have more
        variables after its own. It must pickle if there are workers.
    """

    region: int
    prices: ArrayLike = 0.0
    penalty: ArrayLike = 0.0
    centre: ArrayLike = 0.0
    low: ArrayLike = -np.inf
    high: ArrayLike = np.inf
    change: Change | None = None

    @staticmethod
    def frozen(region: int, values: ArrayLike, change: Change | None = None) -> Request:
        """Make the subproblem whose border is held.

        Parameters
        ----------
        region : int
            The region's number, from 0 up.
        values : float or array_like
            Its border values, in scaled units.
        change : callable, optional
            As for `Request`.

        Returns
        -------
        Request
            With `low` and `high` both at `values`.
        """
        return Request(region, low=values, high=values, change=change)


@dataclass(eq=False)
class Reply:
    """A region's solution of a `Request`, in scaled units.

    Attributes
    ----------
    request : Request
        What was asked.
    status : str
        The status of the region's solver, as in a `Solution`.
    values : ndarray
        The region's border values, in the order of `split.links[request.region]`.
    cost : float
        The region's own cost, without prices or penalty.
    violation : float
        By how much its variables miss its rows, relative to their size.
    seconds : float
        The time that the solve took.
    x : ndarray or None
        Its variables. They may stay with a worker until `coordinator.fields` asks for them.
    multipliers : ndarray or None
        If it was solved, the slope of its own cost in each border value, whether that is frozen, limited,
        priced or penalised. After a `change` of the objective, the slope of the new one. None if the solver
        gives no multipliers.
    intercept : float or None
        With them comes the optimality cut: at any border values y, its cost is at least
        `intercept + multipliers @ y`. At `values` that is `cost`, less the solver's duality gap.
    ray : ndarray or None
        If it is "infeasible", Farkas's certificate: all border values y that the region can take have
        `ray @ y <= ray_limit`, and none between the request's `low` and `high` do.
    ray_limit : float or None
        The right-hand side of that feasibility cut. It and `ray` are scaled to a largest magnitude of 1.
    direction : ndarray or None
        If it is "unbounded", a direction in which its border values can move without end.
    direction_cost : float or None
        The change of its own cost for each unit of that move: `direction_cost + prices @ direction < 0`.
        It and `direction` are scaled to a largest magnitude of 1.
    """

    request: Request
    status: Status
    values: Array
    cost: float
    violation: float
    seconds: float
    x: Array | None = field(default=None, repr=False)
    key: str = field(default="", repr=False)  # under which the worker keeps x
    multipliers: Array | None = field(default=None, repr=False)
    intercept: float | None = field(default=None, repr=False)
    ray: Array | None = field(default=None, repr=False)
    ray_limit: float | None = field(default=None, repr=False)
    direction: Array | None = field(default=None, repr=False)
    direction_cost: float | None = field(default=None, repr=False)

    @property
    def ok(self) -> bool:
        """Whether the field is admissible within its region."""
        return self.violation <= REGION_TOLERANCE


def solve_region(region: Region, request: Request, solver: Solver, deadline: Deadline) -> Reply:
    """Solve a request, in this process."""
    start = time.perf_counter()
    own = request.change(region.form) if request.change else region.form
    form, to_border = _subproblem(own, region.border, request)
    answer, violation = solve_form(form, solver, deadline)
    x = answer.x[: region.form.size].copy()
    reply = Reply(request, answer.status, region.border @ x, float(region.form.cost @ x), violation, 0.0, x)
    count = len(own.offset)
    if answer.solved and answer.lacks == "":
        reply.multipliers = to_border @ answer.z[count : len(form.offset)] - np.asarray(request.prices)
        inner = answer.x[: own.size]
        curved = 0.0 if own.quadratic is None else inner @ (own.quadratic @ inner) / 2
        reply.intercept = float(-own.offset @ answer.z[:count] - curved)
    elif answer.status in ("infeasible", "unbounded"):
        proof = answer if solver.returns_rays else ray_solver().run_in_time(form, deadline)
        if proof.status == answer.status == "infeasible":
            ray = to_border @ proof.z[count : len(form.offset)]
            reply.ray, reply.ray_limit = _normalised(ray, own.offset @ proof.z[:count])
        elif proof.status == answer.status:
            move = proof.x[: region.form.size]
            reply.direction, reply.direction_cost = _normalised(region.border @ move, region.form.cost @ move)
    reply.seconds = time.perf_counter() - start
    return reply


def solve_form(form: StandardForm, solver: Solver, deadline: Deadline) -> tuple[Answer, float]:
    """The answer and its violation; from a more careful solver if that is too great."""
    form = _with_tangents(form) if isinstance(solver, LinearSolver) else form
    answer = solver.run_in_time(form, deadline)
    violation = np.inf
    if answer.solved:
        violation = form.violation(answer.x) / max(1.0, np.abs(answer.x).max())
    elif answer.status != "failed":
        return answer, violation
    safer = solver.safer()
    if violation <= REGION_TOLERANCE or safer is None:
        return answer, violation
    return min(solve_form(form, safer, deadline), (answer, violation), key=lambda each: each[1])


def _normalised(vector: Array, number: Array | float) -> tuple[Array, float]:
    size = max(np.abs(vector).max(initial=0), abs(float(number))) or 1.0
    return vector / size, float(number) / size


def _subproblem(
    form: StandardForm, border: sparse.csr_array, request: Request
) -> tuple[StandardForm, sparse.sparray]:
    """The form of a request; and the matrix that sums the multipliers of its new rows by border value."""
    terms = (request.prices, request.penalty, request.centre, request.low, request.high)
    prices, penalty, centre, low, high = (np.full(border.shape[0], term, dtype=float) for term in terms)
    border, frozen = widened(border, form.size), low == high
    masks = low > -np.inf, high < np.inf, penalty > 0
    above, below, drawn = (np.flatnonzero(~frozen & mask) for mask in masks)
    groups = [np.flatnonzero(frozen), above, below, drawn]
    signs = np.repeat([1, 1, -1, 1], [len(group) for group in groups])
    to_border = selection(np.concatenate(groups), border.shape[0], signs).T
    limits = [
        Rows("frozen", ZERO, border[groups[0]], -low[frozen]),
        Rows("low", NONNEGATIVE, border[above], -low[above]),
        Rows("high", NONNEGATIVE, -border[below], high[below]),
    ]
    form = replace(form, cost=form.cost + prices @ border).with_rows(limits)
    if not len(drawn):
        return form, to_border
    # Each distance from the centre gets a variable, which keeps the quadratic diagonal.
    new = form.size + np.arange(len(drawn))
    form = form.with_variables(np.full(len(drawn), SHARED))
    distance = widened(border[drawn], form.size) - selection(new, form.size)
    form = form.with_rows([Rows("distance", ZERO, distance, -centre[drawn])])
    square = sparse.csr_array((penalty[drawn], (new, new)), shape=(form.size, form.size))
    return replace(form, quadratic=square if form.quadratic is None else square + form.quadratic), to_border


def _with_tangents(form: StandardForm) -> StandardForm:
    """A diagonal quadratic, with each square replaced by the greatest of its tangents."""
    if form.quadratic is None or sparse.triu(form.quadratic, 1).nnz:
        return form
    squared = np.flatnonzero(form.quadratic.diagonal())
    terms = selection(squared, form.size, np.sqrt(form.quadratic.diagonal()[squared]))
    count, size = terms.shape
    form = replace(form, quadratic=None).with_variables(np.full(count, SHARED))
    heights = selection(size + np.arange(count), form.size)
    matrix = sparse.vstack([heights - at * widened(terms, form.size) for at in TANGENT_POINTS], format="csr")
    form = replace(form, cost=form.cost + heights.sum(axis=0))
    return form.with_rows([Rows("tangents", NONNEGATIVE, matrix, np.repeat(TANGENT_POINTS**2 / 2, count))])
