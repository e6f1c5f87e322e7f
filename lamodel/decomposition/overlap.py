"""The overlapping method: improve a feasible field region by region, with the borders frozen and then moved.

A mechanism is improved by lowering, in each region, the dissipation less the current factor times the power
of the loads. A stress field is improved at a fixed load by lowering its peaks of utilisation, and is then
scaled up until it touches the criterion again. The peaks are measured by a weighted fourth power, and a
weight grows where a peak remains, as in Lawson's method for best uniform approximation.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from lamodel.arrays import Array
from lamodel.decomposition.admm import ADMM
from lamodel.decomposition.block_angular import BlockAngularForm
from lamodel.decomposition.coordinator import Coordinator, Termination
from lamodel.decomposition.method import Decomposition, MethodState
from lamodel.decomposition.relaxation import FIRST_WIDTH, MOST_EXCESS, anchor_slack, excesses, peak_objective
from lamodel.decomposition.subproblem import Request
from lamodel.decomposition.warm_start import WarmStart, normalise
from lamodel.errors import ModelError, check_integer
from lamodel.limits import MOST_POSITIONS
from lamodel.meshing.partition import staggered_regions
from lamodel.program.builder import LOAD_FACTOR
from lamodel.program.form import Fallback
from lamodel.table import Record

if TYPE_CHECKING:
    from lamodel.result import Result

MOMENTUM = 0.7
"""The share of a sweep's change to a mechanism that is repeated before the next, to get it past a stall."""

ACTIVE_SHARE = 0.3
"""The share of the cones that are expected to be near yield."""

WIDTH_RANGE = (1e-4, 0.02)
"""The limits of the spread of excesses that count as peaks."""

WIDTH_SCHEDULE = np.r_[FIRST_WIDTH, 0.1 * 0.85 ** np.arange(19)]
"""That spread, sweep by sweep, outside an adaptive run. A wide one moves the whole field, though the bound
waits some sweeps to gain; a narrow one trims the peaks, and so gains at once."""

_EDITED = "sweeps cannot follow the edits"


@dataclass(frozen=True, kw_only=True)
class Overlap(Decomposition):
    """The overlapping method: regions improve a feasible field, their borders frozen and then moved.

    An iteration is a sweep over every position of the borders, and each gives a bound. It goes most of the
    way to the optimum and then stalls, in the memory of one region. All parameters are keyword-only.

    Parameters
    ----------
    positions : int, default 4
        The number of partitions, each straddling the borders of those before.
    initial : Result, optional
        A result on a mesh that this one was refined from, to start from. By default the start is the last
        round of an adaptive run, or the optimum on a coarser mesh. With neither, a mesh of up to 400 cells
        is solved whole, and a larger one by ADMM.
    solver : Solver or str, optional
        For the regions; by default Clarabel.
    regions : int, default 4
        How many to make of a programme that has only one.
    rounds : int, default 30
        The most iterations. A solve that reaches it has the status "stopped", and gives its best bound.
    tolerance : float, default 1e-3
        It ends when five sweeps together gain less than this share, or two or three in an adaptive run.
        Outside one, a stress field gets at least twenty.
    workers : int, optional
        The number of local processes. With none of `workers`, `scheduler` and `executor`, the regions are
        solved in this process, one after another.
    scheduler : str, optional
        The address of a Dask scheduler.
    executor : concurrent.futures.Executor or distributed.Client, optional
        Your own executor, which is left running.
    checkpoint : str or path-like, optional
        A folder to save the solve in, and to resume it from.
    callback : callable, optional
        Called with each iteration's line of the history, a dict. If it returns True, the solve ends.
    """

    positions: int = 4
    initial: Result | None = field(default=None, repr=False, compare=False)
    rounds: int = field(default=30, compare=False)

    name = "overlap"

    def __post_init__(self) -> None:
        super().__post_init__()
        check_integer(self.positions, "The number of positions", least=2, most=MOST_POSITIONS)
        if self.initial is not None and not hasattr(self.initial, "kinematic"):
            raise ModelError(f"Overlap starts from a result of la.solve, not from {self.initial!r}.")

    def start(self, coordinator: Coordinator) -> MethodState:
        warm, master = WarmStart(coordinator), coordinator.master
        state = MethodState(x=warm.field(self.initial), partitions=[], values=[])
        unswept = "no coarser field served" if master.at_most_capped else _EDITED
        anchor = None if master.dual or state.x is None or warm.solved_whole else warm.anchor(state.x)
        if anchor is not None:
            state.anchor, state.width, state.origin = anchor, FIRST_WIDTH, state.x[LOAD_FACTOR]
            state.weights = np.ones(len(coordinator.form.offset), dtype=np.float32)
            _rescale(coordinator, state)
        if state.x is None or coordinator.offer(state.x) is None:
            self._by_admm(coordinator, state.x)
        elif warm.solved_whole:
            reason = f"the mesh is small and {unswept}, so it was solved whole"
            coordinator.fallback = Fallback(coordinator.solver.name, reason)
        elif coordinator.partition is not None and (master.dual or anchor is not None):
            state.before, state.momentum = state.x, MOMENTUM
            state.partitions = [coordinator.partition]
            mesh, count = master.context.problem.mesh, len(np.unique(coordinator.partition))
            while len(state.partitions) < self.positions:
                state.partitions.append(staggered_regions(mesh, state.partitions, count))
        else:
            self._by_admm(coordinator, state.x)
        state.values = [coordinator.best.value] if coordinator.best else []
        return state

    def step(self, coordinator: Coordinator, state: MethodState) -> Record:
        if not state.partitions or coordinator.best is None:
            return {"converged": True}
        splits = [coordinator.split_by(partition) for partition in state.partitions]
        dual, alone = coordinator.master.dual, coordinator.master.context.previous is None
        sweeps = len(state.values) - 1
        spread = WIDTH_SCHEDULE[min(sweeps, len(WIDTH_SCHEDULE) - 1)] if alone and not dual else None
        if dual:
            failed = _sweep_mechanism(coordinator, state, splits)
        else:
            failed = _sweep_stress(coordinator, state, splits, spread)
        coordinator.offer(state.x)
        state.values.append(coordinator.best.value)
        # The next round of an adaptive run carries on from this one, so this one need not be patient.
        patience = 5 if alone else 2 if dual else 3
        earlier = state.values[:-patience][-1:]
        settled = any(coordinator.best_is_near(value, self.tolerance) for value in earlier)
        annealing = spread is not None and sweeps < len(WIDTH_SCHEDULE) - 1
        return {"failed_regions": failed, "converged": settled and not annealing}

    def _by_admm(self, coordinator: Coordinator, guess: Array | None) -> None:
        """It needs no start, and does not factorise the whole programme either."""
        admm = ADMM(tolerance=self.tolerance)
        why = "it had no field to sweep from" if coordinator.master.at_most_capped else _EDITED
        coordinator.fallback = Fallback(admm.name, f"{why}, so ADMM did the work")
        state = admm.start(coordinator, guess)
        if not any(admm.step(coordinator, state).get("converged") for _ in range(admm.rounds)):
            admm.finish(coordinator, state)
            raise Termination("stopped", "reached its limit")


def _solve_regions(
    coordinator: Coordinator, split: BlockAngularForm, x: Array, requests: list[Request]
) -> tuple[Array, int]:
    """x with the regions' new fields, and the number of regions that found none and keep the old."""
    replies = coordinator.solve(requests, split, eager=True)
    parts = [r.x if r.ok and r.x is not None else split.part(k, x) for k, r in enumerate(replies)]
    return split.join(parts), sum(not reply.ok for reply in replies)


def _sweep_mechanism(coordinator: Coordinator, state: MethodState, splits: list[BlockAngularForm]) -> int:
    form, failed = coordinator.form, 0
    work = -form.offset[LOAD_FACTOR]

    def improve(x: Array, split: BlockAngularForm) -> tuple[Array, int]:
        requests = []
        for k, y in enumerate(split.values(x)):
            # A region may gain as much work as there is. All together may not give up more than half.
            loose = work * (split.rows[split.links[k]] == LOAD_FACTOR)
            low, high = np.sort([y - loose / (2 * len(split)), y + loose], axis=0)
            requests.append(Request(k, prices=-state.ratio * loose / work**2, low=low, high=high))
        x, missed = _solve_regions(coordinator, split, x, requests)
        return normalise(form, x), missed

    assert coordinator.best is not None
    state.ratio = coordinator.best.value / form.unit - form.constant
    ahead, state.before = state.x + state.momentum * (state.x - state.before), state.x
    x, missed = improve(ahead, splits[0])
    if missed and not np.array_equal(ahead, state.x):  # beyond the flow rule, as friction may well be
        state.momentum = 0.0
        x, missed = improve(state.x, splits[0])
    for split in splits[1:]:
        failed += missed
        state.ratio = state.ratio if missed else float(form.cost @ x)
        x, missed = improve(x, split)
    state.x = x
    return failed + missed


def _sweep_stress(
    coordinator: Coordinator, state: MethodState, splits: list[BlockAngularForm], spread: float | None
) -> int:
    """Without a `spread`, it follows what the sweeps gain."""
    state.width = spread or state.width
    failed, rows = 0, anchor_slack(coordinator.form, state.anchor)[1]
    for split in splits:
        x, level = state.x, _level(state.excess, state.weights[rows], state.width)
        terms, borders = (x, state.anchor, state.weights, level, state.width), split.values(x)
        requests = [Request.frozen(k, y, peak_objective(split, k, *terms)) for k, y in enumerate(borders)]
        state.x, missed = _solve_regions(coordinator, split, x, requests)
        failed += missed
        _rescale(coordinator, state)
        weights = state.weights[rows]
        above = np.maximum(state.excess - _level(state.excess, weights, state.width), 0)
        pull = weights * above**3
        mean = float(pull @ state.excess / pull.sum()) if pull.any() else 0.0
        # Half of what the field would have gained, were its peaks level, is a good spread to work on.
        reach = state.x[LOAD_FACTOR] - state.anchor[LOAD_FACTOR]
        gain = (state.x[LOAD_FACTOR] - state.origin) / (reach or 1) - mean
        width = np.clip(gain / 2, state.width / 1.5, state.width * 1.5)
        state.width = spread or float(np.clip(width, *WIDTH_RANGE))
    if pull.any():
        relative = (above * pull.sum() / (pull @ above)) ** 3
        weights = np.clip(weights * np.clip(relative, 0.7, 5), 0.1, 1e4)
        state.weights[rows] = weights * ACTIVE_SHARE * len(rows) / (weights @ relative)
    return failed


def _level(excess: Array, weights: Array, width: float) -> float:
    """The excess above which the peaks are about `width` high."""
    from scipy.optimize import brentq

    def surplus(level: float) -> float:
        return float(weights @ (np.maximum(excess - level, 0) / width) ** 3 - ACTIVE_SHARE * len(excess))

    return float(brentq(surplus, excess.max() - 100, excess.max(), xtol=1e-9)) if len(excess) else 0.0


def _rescale(coordinator: Coordinator, state: MethodState) -> None:
    """Move the field toward the anchor or away from it, until it just touches the criterion."""
    excess = excesses(coordinator.form, state.x, anchor_slack(coordinator.form, state.anchor)[0])
    worst = excess.max() if len(excess) and excess.max() < MOST_EXCESS else 0.0
    state.x, state.excess = (state.x + worst * state.anchor) / (1 + worst), (excess - worst) / (1 + worst)
