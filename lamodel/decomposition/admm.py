"""The alternating direction method of multipliers, on the links.

In the terms of `proximal`, it is the fixed point of  s -> s + y - t,  which Anderson's acceleration
extrapolates from the last few iterations. The links are met only in the limit, so a field is recovered: a
few iterations at a huge penalty bring the borders together, and `Coordinator.recover` closes them.
"""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from lamodel.arrays import Array
from lamodel.decomposition.coordinator import Coordinator
from lamodel.decomposition.method import Decomposition, MethodState
from lamodel.decomposition.proximal import agreed, price, rebalance
from lamodel.errors import check_integer, check_number
from lamodel.limits import MOST_ACCELERATION_MEMORY
from lamodel.table import Record

CLOSING_ITERATIONS = 12
CLOSING_PENALTY = 1e4
"""Over the penalty of the other iterations. Far more would cost the regions' solver its accuracy."""

PENALTY_RANGE = (1e-3, 1e3)
"""The first penalty is brought within these. Further out, its adapting would be taken for divergence."""

LEAST_GOAL = 1e-6
"""The regions are solved no more exactly than this, so a smaller error would be met only by chance."""

RECOVERY_ITERATIONS = 20
"""The iterations whose fields the recovery combines."""


@dataclass(frozen=True, kw_only=True)
class ADMM(Decomposition):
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

    penalty: float = 1.0
    memory: int = 20
    rounds: int = field(default=400, compare=False)

    name = "admm"

    def __post_init__(self) -> None:
        super().__post_init__()
        check_number(self.penalty, "The penalty", above=0)
        check_integer(self.memory, "The memory", least=0, most=MOST_ACCELERATION_MEMORY)

    def start(self, coordinator: Coordinator, guess: Array | None = None) -> MethodState:
        guess = np.zeros(coordinator.form.size) if guess is None else guess
        s = np.concatenate(coordinator.split.values(guess))
        return MethodState(
            main=MethodState(s=s, scale=float(np.clip(self.penalty, *PENALTY_RANGE)), past=[], count=0),
            closing=None,  # like main, during the iterations that lead to a recovery
            kept=[],  # the replies of the last iterations
            estimates=[],
            error=1.0,
            goal=2 * self.tolerance,  # the error at which to try a recovery
            attempts=0,
            tried=True,  # whether one was tried since the last of the main iterations
        )

    def step(self, coordinator: Coordinator, state: MethodState) -> Record:
        phase = state.closing or state.main
        pricing = price(coordinator, phase.s, phase.scale)
        weights = np.sqrt(coordinator.stiffness[np.concatenate(coordinator.split.links)])
        self._accelerate(phase, phase.s + pricing.move, weights * pricing.move)
        state.kept = [*state.kept[1 - RECOVERY_ITERATIONS :], pricing.replies]
        entries = {"residual": pricing.residual, "penalty": phase.scale}
        if state.closing:
            done = phase.count >= CLOSING_ITERATIONS or pricing.residual < 1e-6
            return entries | {"converged": done and self._recover(coordinator, state)}
        state.estimates, state.error, state.tried = [*state.estimates, pricing.estimate], pricing.error, False
        deadline = coordinator.deadline
        hurried = deadline.left < 2 * CLOSING_ITERATIONS * deadline.seconds / phase.count
        if state.error <= state.goal or (hurried and coordinator.best is None):
            self._close(coordinator, state)
        s, scale = rebalance(coordinator.split, phase.s, phase.scale, pricing, phase.count)
        if scale != phase.scale:
            phase.s, phase.scale, phase.past = s, scale, []
        return pricing.entries | entries

    def finish(self, coordinator: Coordinator, state: MethodState) -> None:
        if not state.tried and state.closing is None:
            self._close(coordinator, state)
        while state.closing:
            self.step(coordinator, state)

    def _accelerate(self, phase: MethodState, image: Array, move: Array) -> None:
        """Go to the combination of recent images whose moves cancel best; or back, if the last did harm."""
        phase.count += 1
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

    def _close(self, coordinator: Coordinator, state: MethodState) -> None:
        """Start the closing iterations from a little inside, where the borders have room to meet."""
        inside = 1.0 if coordinator.master.dual else 1 - min(2 * state.error, 0.5)
        s = inside * agreed(coordinator.split, state.main.s)
        state.closing = MethodState(s=s, scale=CLOSING_PENALTY * state.main.scale, past=[], count=0)

    def _recover(self, coordinator: Coordinator, state: MethodState) -> bool:
        """Whether the bound that is recovered is near enough to the estimate."""
        replies = [reply for replies in state.kept for reply in replies]
        share = min(0.25 + 0.05 * state.attempts, 0.5)
        if coordinator.recover(replies, share) is None:
            coordinator.recover(replies, 2 * share)
        state.closing, state.tried, state.attempts = None, True, state.attempts + 1
        settled = state.error <= state.goal
        state.goal = min(state.goal, max(state.error / 2, LEAST_GOAL))
        # A mechanism can drift with small residuals, so the estimate must have stood for a while.
        recent = [state.estimates[-1], state.estimates[len(state.estimates) * 3 // 4]]
        return settled and all(coordinator.best_is_near(estimate, self.tolerance) for estimate in recent)
