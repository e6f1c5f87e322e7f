"""Benders's method: a master sets the border values, and the regions answer with cuts.

Few border values suit a region exactly: its tractions must balance, and its velocities must obey the flow
rule. So borders are elastic. With t the master's border values and p its prices, each region is solved for

    y = argmin  cost + p @ (y - t) + penalty * |y - t|^2 / 2,

which always has a solution, and gives a cut that is exact at y. The master is proximal about these y, at the
same penalty. With only the newest cuts that would be Peaceman and Rachford's splitting; the older ones keep
the master from overshooting. As in `proximal`, one vector s = t + p / penalty holds both t and p.
"""

from __future__ import annotations

from copy import deepcopy
from dataclasses import dataclass

import numpy as np

from lamodel.arrays import Array
from lamodel.decomposition.benders_master import BendersMaster, Cut
from lamodel.decomposition.coordinator import Coordinator
from lamodel.decomposition.induced import linear_cost
from lamodel.decomposition.method import MethodState
from lamodel.decomposition.proximal import Pricing, by_region
from lamodel.decomposition.splitting import Splitting
from lamodel.decomposition.subproblem import Reply
from lamodel.errors import SolverError, check_integer
from lamodel.table import Record

STEP_LENGTH = 0.9
"""The share of the way to the master's solution that an iteration goes. The whole way, it may cycle."""

REVERSAL = -0.5
"""The cosine between two moves below which they are a cycle, whose middle is half way along the second."""

SAME_SLOPE = 1e-6
"""Cuts whose slopes differ by less, relatively, are one. Copies share a multiplier, so none is slack."""

LEAST_DISTANCE = 1e-6
"""A region that misses the border values asked of it by less, relative to their size, gives no cut."""

SAFETY = 10.0
"""On the estimate of the cost's error, as the optimum's border values may be larger than the present ones."""


@dataclass(frozen=True, kw_only=True)
class Benders(Splitting):
    """Benders decomposition: a master sets the regions' border values, and learns their costs from cuts.

    The borders are elastic and the master is proximal. A feasible field is then recovered. It reaches the
    optimum, and suits hundreds to thousands of cells. All parameters are keyword-only.

    Parameters
    ----------
    penalty : float, default 1
        A factor on the first stiffness of the borders and of the master's proximal term, which then adapts.
    patience : int, default 15
        The iterations after which a cut that has been slack is dropped.
    solver : Solver or str, optional
        For the regions; by default Clarabel. It must return multipliers.
    regions : int, default 4
        How many to make of a programme that has only one.
    rounds : int, default 400
        The most iterations. A solve that reaches it has the status "stopped", and gives its best bound.
    tolerance : float, default 1e-3
        It ends when the recovered bound is within this share of a steady estimate of the optimum.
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

    Examples
    --------
    >>> model = la.load("vertical_cut")
    >>> program = la.compile(model, "upper", mesh=la.mesh(model, 12, fans=False), order=1, regions=2)
    >>> solution = la.Benders(tolerance=0.01).solve(program)
    >>> 3.7776 < solution.history[-1]["upper"] < 1.01 * la.Clarabel().solve(program).value
    True
    """

    patience: int = 15

    name = "benders"
    _closing_penalty = 1e3
    _closing_margin = 1.0

    def __post_init__(self) -> None:
        super().__post_init__()
        check_integer(self.patience, "The patience", least=0)

    def _memory(self, coordinator: Coordinator, main: MethodState | None) -> Record:
        split = coordinator.split
        move = np.zeros(int(split.parties.sum()))
        if main is not None:
            return {"master": deepcopy(main.master), "slopes": main.slopes, "move": move}
        slopes = [linear_cost(split.region(k)) for k in range(len(split))]
        return {"master": BendersMaster(split), "slopes": slopes, "move": move}

    def _advance(self, coordinator: Coordinator, phase: MethodState, pricing: Pricing) -> Record:
        split, form, master = coordinator.split, coordinator.form, phase.master
        penalty = phase.scale * coordinator.stiffness
        master.drop(self.patience)
        for reply, slope, links in zip(pricing.replies, phase.slopes, split.links, strict=True):
            _add_cuts(master, reply, slope, penalty[links])
        found = master.solve(by_region(split, pricing.values), penalty=penalty, deadline=coordinator.deadline)
        if not found.solved:
            # Cuts that contradict each other may do so by rounding alone. So start again from a step of the
            # method of multipliers, whose prices grow without end if the programme is indeed infeasible.
            master.cuts.clear()
            phase.s = phase.s + pricing.move
            return {"master": None, "cuts": 0}
        links = np.concatenate(split.links)
        move = np.concatenate(found.values) + (found.prices / penalty)[links] - phase.s
        last, phase.move = phase.move, np.sqrt(coordinator.stiffness[links]) * move
        turned = last @ phase.move < REVERSAL * np.linalg.norm(last) * np.linalg.norm(phase.move)
        phase.s = phase.s + (0.5 if turned else STEP_LENGTH) * move
        return {"master": form.unit * (found.cost + form.constant), "cuts": len(master.cuts)}

    def _error(self, pricing: Pricing) -> float:
        # Where the prices or the values vanish at the optimum, the master is too inexact to settle them
        # relatively. But the cost is then wrong only by about the error times the product of their sizes.
        return pricing.error * min(1.0, SAFETY * pricing.sizes[0] * pricing.sizes[1] / pricing.cost)


def _add_cuts(master: BendersMaster, reply: Reply, slope: Array | None, penalty: Array) -> None:
    """If the cost has a known `slope`, the rest of the multipliers makes a stronger cut: of feasibility."""
    k, multipliers, intercept = reply.request.region, reply.multipliers, reply.intercept
    if multipliers is None or intercept is None:
        raise SolverError(
            f"Benders needs multipliers, and the solver of region {k} gave none. Use the solver 'clarabel'."
        )
    if slope is None:
        _renew(master, Cut(k, multipliers, intercept))
        return
    _renew(master, Cut(k, slope, 0.0))
    normal = multipliers - slope
    if np.linalg.norm(normal / penalty) > LEAST_DISTANCE * max(1.0, float(np.linalg.norm(reply.values))):
        size = float(np.abs(normal).max())
        _renew(master, Cut(k, normal / size, intercept / size, feasibility=True))


def _renew(master: BendersMaster, cut: Cut) -> None:
    """Add a cut in place of any that is parallel to it."""
    within = SAME_SLOPE * np.linalg.norm(cut.slope)

    def parallel(old: Cut) -> bool:
        alike = (old.region, old.feasibility) == (cut.region, cut.feasibility)
        return alike and bool(np.linalg.norm(old.slope - cut.slope) <= within)

    master.cuts = [old for old in master.cuts if not parallel(old)]
    master.add(cut)
