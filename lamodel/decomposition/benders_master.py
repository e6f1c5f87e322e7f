"""Benders's master programme: the border values y_k, and a variable theta_k for the cost of each region.

    minimise  sum of theta_k + sum of penalty * (y - centre)^2 / 2
    with      sum of y_k + offset = 0                      on each link
              theta_k >= intercept + slope @ y_k           for each optimality cut
                    0 >= intercept + slope @ y_k           for each feasibility cut
              the equalities of `induced`

It is solved for the step y - centre, which is small where the cuts nearly coincide.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.linalg import block_diag

from lamodel.arrays import Array
from lamodel.cones import NONNEGATIVE, ZERO
from lamodel.decomposition.block_angular import BlockAngularForm
from lamodel.decomposition.induced import induced_equalities
from lamodel.decomposition.subproblem import Reply, solve_form
from lamodel.errors import ModelError, SolverError, check_integer, check_number
from lamodel.program.builder import Rows
from lamodel.program.form import Answer, StandardForm, Status, selection
from lamodel.solvers.base import Solver
from lamodel.solvers.clarabel import Clarabel
from lamodel.solvers.deadline import Deadline, Overdue
from lamodel.solvers.registry import solver_from

MASTER_SOLVER = Clarabel(tolerance=1e-8, careful=True)
"""Cuts are dense, nearly parallel and of any scale, so they need equilibration and refinement."""

LEAST_WEIGHT = 1e-4
"""A cut with a smaller share of the multipliers is slack: an interior-point method gives none exactly 0."""


@dataclass(eq=False)
class Cut:
    """A plane under a region's cost, or beside the border values that it can take, in scaled units.

    Parameters
    ----------
    region : int
        The region's number, from 0 up.
    slope : ndarray
        An entry for each of its border values y.
    intercept : float
        The region's cost is at least `intercept + slope @ y`.
    feasibility : bool, default False
        If true, the cut says instead that `intercept + slope @ y <= 0`.
    weight : float, default 0
        Its multiplier at the master's last solve. Those of a region's optimality cuts sum to 1.
    idle : int, default 0
        For how many solves in a row it has been slack.
    """

    region: int
    slope: Array
    intercept: float
    feasibility: bool = False
    weight: float = 0.0
    idle: int = 0


@dataclass(frozen=True, eq=False)
class MasterSolution:
    """A solution of a `BendersMaster`, in scaled units. Its numbers are NaN unless it is `solved`.

    Attributes
    ----------
    status : str
        As in a `Solution`. "infeasible" means that no border values meet the links and the feasibility cuts,
        within the radius and the level if there are any. "unbounded" calls for more cuts, or a penalty.
    values : list of ndarray
        Each region's border values. They meet the links.
    costs : ndarray (regions,)
        The greatest of each region's optimality cuts at its values; minus infinity if it has none.
    prices : ndarray (links,)
        The multipliers of the links, with the sign of a `Request`'s prices.
    """

    status: Status
    values: list[Array] = field(repr=False)
    costs: Array
    prices: Array = field(repr=False)

    @property
    def solved(self) -> bool:
        """Whether the solver ended at an optimum, or near one."""
        return self.status in ("optimal", "inaccurate")

    @property
    def cost(self) -> float:
        """The sum of `costs`. With no penalty, radius or level, the regions' least total cost is no lower."""
        return float(self.costs.sum())


class BendersMaster:
    """A master programme over the regions' border values, which knows each region by its cuts.

    It minimises the sum of the regions' costs as the cuts model them, subject to the links. It can be kept in
    a decomposition's state, and so in its checkpoints.

    Parameters
    ----------
    split : BlockAngularForm
        The regions and links: `coordinator.split`.
    induced : bool, default True
        Start with the equalities that each region's own equalities put on its border values, such as the
        balance of its tractions. Without them, cuts must approach each from both sides.

    Attributes
    ----------
    cuts : list of Cut
        The cuts so far. You may remove, merge or reorder them.
    """

    def __init__(self, split: BlockAngularForm, induced: bool = True) -> None:
        if not isinstance(split, BlockAngularForm):
            raise ModelError(f"A BendersMaster is made from `coordinator.split`, not from {split!r}.")
        self.cuts: list[Cut] = []
        self._links, self._offset = np.concatenate(split.links), split.offset
        self._starts = np.cumsum([0, *map(len, split.links)])  # of each region's border values
        self._induced = sparse.csr_array((0, len(self._links))), np.zeros(0)
        if induced:
            matrices, constants = zip(
                *(induced_equalities(split.region(k)) for k in range(len(split))), strict=True
            )
            self._induced = sparse.csr_array(block_diag(*matrices)), np.concatenate(constants)

    def __repr__(self) -> str:
        return f"<BendersMaster of {len(self._starts) - 1} regions, with {len(self.cuts)} cuts>"

    def add(self, *cuts: Reply | Cut) -> None:
        """Add cuts.

        Parameters
        ----------
        *cuts : Reply or Cut
            A reply gives the optimality cut of its `multipliers`, or the feasibility cut of its `ray`.

        Raises
        ------
        SolverError
            If a reply has neither.
        """
        for cut in (_cut_of(given) if isinstance(given, Reply) else given for given in cuts):
            if not isinstance(cut, Cut):
                raise ModelError(f"A master takes replies and cuts, as in add(*replies), not {cut!r:.80}.")
            k = check_integer(cut.region, "The region of a cut", least=0)
            if k >= len(self._starts) - 1:
                raise ModelError(f"The regions are numbered 0 to {len(self._starts) - 2}, not {k}.")
            cut.region, cut.slope = k, self._border_vector(k, cut.slope, "The slope of a cut")
            check_number(cut.intercept, "The intercept of a cut")
            self.cuts.append(cut)

    def drop(self, patience: int) -> None:
        """Remove the cuts that have long been slack.

        Parameters
        ----------
        patience : int
            The number of solves in a row for which a cut may be slack and stay.
        """
        check_integer(patience, "The patience", least=0)
        self.cuts = [cut for cut in self.cuts if cut.idle <= patience]

    def solve(
        self,
        centre: Sequence[ArrayLike] | None = None,
        *,
        penalty: ArrayLike = 0.0,
        radius: ArrayLike = np.inf,
        level: float | None = None,
        solver: Solver | str | None = None,
        deadline: Deadline | None = None,
    ) -> MasterSolution:
        """Find the best border values that the cuts allow, and record each cut's `weight` and `idle`.

        Parameters
        ----------
        centre : list of array_like, optional
            Each region's border values, to stay near; by default zero. They need not meet the links.
        penalty : float or array_like (links,), default 0
            Add `sum(penalty * (y - centre)**2) / 2` to the objective, as a proximal bundle method does.
        radius : float or array_like (links,), default inf
            Keep each border value within this of the centre, as a trust region does.
        level : float, optional
            Minimise the penalty alone, with the cost at most this, as a level method does.
        solver : Solver or str, optional
            By default Clarabel. A linear solver gets the penalty as a set of tangents.
        deadline : Deadline, optional
            With `coordinator.deadline`, the decomposition's time limit also ends this solve.

        Returns
        -------
        MasterSolution
            A region that has no optimality cut adds nothing to the objective.
        """
        about = np.zeros(len(self._links)) if centre is None else self._joined(centre)
        weights, reach = self._by_link(penalty, "penalty"), self._by_link(radius, "radius")
        if not np.isfinite(weights).all():
            raise ModelError("The penalty must be finite. To hold a border value, give it a radius of 0.")
        if level is not None:
            check_number(level, "The level")
            if not weights.any():
                raise ModelError("A level needs a penalty, which measures the distance from the centre.")
        form = self._form(about, weights, reach, level)
        answer = Answer("optimal", np.zeros(form.size), np.zeros(len(form.offset)))
        if form.size and len(form.offset):
            chosen = MASTER_SOLVER if solver is None else solver_from(solver)
            answer, _ = solve_form(form, chosen, deadline or Deadline())
        if answer.status == "stopped":
            raise Overdue
        return self._solution(answer, about)

    def _form(self, centre: Array, penalty: Array, radius: Array, level: float | None) -> StandardForm:
        """The variables are the steps, and then theta for each region that has an optimality cut."""
        count = len(centre)
        modelled = sorted({cut.region for cut in self.cuts if not cut.feasibility})
        size = count + len(modelled)
        total = np.append(np.zeros(count), np.ones(len(modelled)))
        summing = sparse.csr_array(
            (np.ones(count), (self._links, np.arange(count))), shape=(len(self._offset), count)
        )
        groups = [Rows("links", ZERO, summing, summing @ centre + self._offset)]
        if self.cuts:
            slopes, intercepts = self._planes()
            thetas = [[cut.region == k and not cut.feasibility for k in modelled] for cut in self.cuts]
            matrix = sparse.hstack([-slopes, sparse.csr_array(np.array(thetas, dtype=float))], format="csr")
            groups.append(Rows("cuts", NONNEGATIVE, matrix, -intercepts - slopes @ centre))
        fixed, constants = self._induced
        groups.append(Rows("induced", ZERO, fixed, fixed @ centre + constants))
        held = np.flatnonzero(np.isfinite(radius))
        groups += [Rows("radius", NONNEGATIVE, selection(held, size, sign), radius[held]) for sign in (1, -1)]
        if level is not None:
            groups.append(Rows("level", NONNEGATIVE, sparse.csr_array(-total[None, :]), np.array([level])))
        square = sparse.diags_array(np.pad(penalty, (0, len(modelled)))).tocsr() if penalty.any() else None
        return StandardForm.of(total if level is None else 0 * total, groups, quadratic=square)

    def _planes(self) -> tuple[sparse.csr_array, Array]:
        """The cuts' slopes (cuts, border values) and intercepts."""
        starts = self._starts
        columns = np.concatenate([np.arange(starts[cut.region], starts[cut.region + 1]) for cut in self.cuts])
        pointers = np.cumsum([0, *(len(cut.slope) for cut in self.cuts)])
        entries = np.concatenate([cut.slope for cut in self.cuts]), columns, pointers
        slopes = sparse.csr_array(entries, shape=(len(self.cuts), starts[-1]))
        return slopes, np.array([cut.intercept for cut in self.cuts], dtype=float)

    def _solution(self, answer: Answer, centre: Array) -> MasterSolution:
        count, costs = len(self._offset), np.full(len(self._starts) - 1, -math.inf)
        if not answer.solved:
            unknown = np.split(np.nan * centre, self._starts[1:-1])
            return MasterSolution(answer.status, unknown, np.nan * costs, np.full(count, np.nan))
        values = np.split(centre + answer.x[: len(centre)], self._starts[1:-1])
        prices, weights = -answer.z[:count], answer.z[count : count + len(self.cuts)]
        optimality = np.array([not cut.feasibility for cut in self.cuts], dtype=bool)
        whole = weights[optimality].sum() / max(len({c.region for c in self.cuts if not c.feasibility}), 1)
        for cut, weight in zip(self.cuts, weights.tolist(), strict=True):
            if cut.feasibility:  # it has no scale of its own, so it is measured by its part in the prices
                binding = weight * _largest(cut.slope) > LEAST_WEIGHT * _largest(prices)
            else:
                weight = weight / whole if whole > 0 else 0.0  # under a level they sum to its multiplier
                binding = weight > LEAST_WEIGHT
                costs[cut.region] = max(costs[cut.region], cut.intercept + cut.slope @ values[cut.region])
            cut.weight, cut.idle = float(weight), 0 if binding else cut.idle + 1
        return MasterSolution(answer.status, values, costs, prices)

    def _joined(self, centre: Sequence[ArrayLike]) -> Array:
        count = len(self._starts) - 1
        if not np.iterable(centre) or len(centre) != count:
            raise ModelError(
                f"The centre must be a list of the border values of each of the {count} regions."
            )
        return np.concatenate([self._border_vector(k, own, "The centre") for k, own in enumerate(centre)])

    def _border_vector(self, k: int, given: ArrayLike, name: str) -> Array:
        vector, count = np.asarray(given, dtype=float), self._starts[k + 1] - self._starts[k]
        if vector.shape != (count,) or not np.isfinite(vector).all():
            raise ModelError(f"{name} must be {count} finite numbers for region {k}, one a border value.")
        return vector

    def _by_link(self, given: ArrayLike, name: str) -> Array:
        """A number for each link, repeated for each border value in it."""
        vector, count = np.asarray(given, dtype=float), len(self._offset)
        if vector.shape not in ((), (count,)) or not (vector >= 0).all():
            raise ModelError(
                f"The {name} must be 0 or more: one number, or one for each of the {count} links."
            )
        return np.broadcast_to(vector, count)[self._links]


def _cut_of(reply: Reply) -> Cut:
    k = reply.request.region
    if reply.multipliers is not None and reply.intercept is not None:
        return Cut(k, reply.multipliers, reply.intercept)
    if reply.ray is not None and reply.ray_limit is not None:
        return Cut(k, reply.ray, -reply.ray_limit, feasibility=True)
    raise SolverError(
        f"The reply of region {k} has the status {reply.status!r} and neither multipliers nor a ray, so it "
        "gives no cut. Hold its border values by a penalty, and use a solver that returns multipliers."
    )


def _largest(vector: Array) -> float:
    return float(np.abs(vector).max(initial=0))
