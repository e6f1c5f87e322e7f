"""The alternating direction method of multipliers, on the links.

In the terms of `proximal`, it is the fixed point of  s -> s + y - t,  which Anderson's acceleration
extrapolates from the last few iterations.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from lamodel.arrays import Array
from lamodel.decomposition.coordinator import Coordinator
from lamodel.decomposition.method import MethodState
from lamodel.decomposition.proximal import Pricing
from lamodel.decomposition.splitting import Splitting
from lamodel.errors import check_integer
from lamodel.limits import MOST_ACCELERATION_MEMORY
from lamodel.table import Record


@dataclass(frozen=True, kw_only=True)
class ADMM(Splitting):
    """The alternating direction method of multipliers, with Anderson's acceleration.

    Prices and a penalty bring the regions' borders together, and a feasible field is then recovered. It
    reaches the optimum, and suits thousands of cells. All parameters are keyword-only.

    Parameters
    ----------
    penalty : float, default 1
        A factor on the first penalty, which then adapts.
    memory : int, default 20
        The iterations that Anderson's acceleration looks back; 0 turns it off.
    solver : Solver or str, optional
        For the regions; by default Clarabel.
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
    >>> solution = la.ADMM(tolerance=0.01).solve(program)
    >>> 3.7776 < solution.history[-1]["upper"] < 1.01 * la.Clarabel().solve(program).value
    True
    """

    memory: int = 20

    name = "admm"
    _closing_penalty = 1e4  # far more would cost the regions' solver its accuracy
    _closing_margin = 2.0

    def __post_init__(self) -> None:
        super().__post_init__()
        check_integer(self.memory, "The memory", least=0, most=MOST_ACCELERATION_MEMORY)

    def _memory(self, coordinator: Coordinator, main: MethodState | None) -> Record:
        return {"past": []}

    def _advance(self, coordinator: Coordinator, phase: MethodState, pricing: Pricing) -> Record:
        weights = np.sqrt(coordinator.stiffness[np.concatenate(coordinator.split.links)])
        self._accelerate(phase, phase.s + pricing.move, weights * pricing.move)
        return {}

    def _penalty_changed(self, phase: MethodState) -> None:
        phase.past = []

    def _accelerate(self, phase: MethodState, image: Array, move: Array) -> None:
        """Go to the combination of recent images whose moves cancel best; or back, if the last did harm."""
        if len(phase.past) > 1 and np.linalg.norm(move) > 2 * np.linalg.norm(phase.past[-1][1]):
            phase.s, phase.past = phase.past[-1][0], []
            return
        phase.s, phase.past = image, [*phase.past, (image, move)][-1 - self.memory :]
        images, moves = (np.diff(part, axis=0) for part in zip(*phase.past, strict=True))
        gram = moves @ moves.T
        # The second term keeps the weights finite where the moves do not change, as in a steady drift.
        damping = 1e-8 * np.trace(gram) + 1e-6 * move @ move
        if len(gram) and damping > 0:
            phase.s = image - np.linalg.solve(gram + damping * np.eye(len(gram)), moves @ move) @ images
