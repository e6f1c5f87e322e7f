"""What the methods with elastic borders share: when to recover a feasible field, and when to stop.

Such a method prices the regions as in `proximal`, and differs only in how it then moves s. The links are met
only in the limit, so a field is recovered: a few iterations at a huge penalty bring the borders together, and
`Coordinator.recover` closes them.
"""

from __future__ import annotations

from abc import abstractmethod
from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np

from lamodel.arrays import Array
from lamodel.decomposition.coordinator import Coordinator
from lamodel.decomposition.method import Decomposition, MethodState
from lamodel.decomposition.proximal import Pricing, agreed, price, rebalance
from lamodel.errors import check_number
from lamodel.table import Record

CLOSING_ITERATIONS = 12

PENALTY_RANGE = (1e-3, 1e3)
"""The first penalty is brought within these. Further out, its adapting would be taken for divergence."""

LEAST_GOAL = 1e-6
"""The regions are solved no more exactly than this, so a smaller error would be met only by chance."""

RECOVERY_ITERATIONS = 20
"""The iterations whose fields the recovery combines."""

POOR_RECOVERY = 0.1
"""A recovered value that is relatively further from the estimate had too narrow a band to close the links."""


@dataclass(frozen=True, kw_only=True)
class Splitting(Decomposition):
    """The base of ADMM and Benders. A *phase* holds s, the scale of the penalty, and the method's memory.

    Parameters
    ----------
    penalty : float, default 1
        A factor on the first penalty, which then adapts.
    """

    penalty: float = 1.0
    rounds: int = field(default=400, compare=False)

    _closing_penalty: ClassVar[float]  # over that of the other iterations
    _closing_margin: ClassVar[float]  # how far inside a stress field starts to close, over the error

    def __post_init__(self) -> None:
        super().__post_init__()
        check_number(self.penalty, "The penalty", above=0)

    @abstractmethod
    def _memory(self, coordinator: Coordinator, main: MethodState | None) -> Record:
        """What a new phase holds besides s and the scale. A closing phase is given the `main` one."""

    @abstractmethod
    def _advance(self, coordinator: Coordinator, phase: MethodState, pricing: Pricing) -> Record:
        """Move `phase.s`, and return what the history should say of it."""

    def _penalty_changed(self, phase: MethodState) -> None:
        """Forget what held only for the last penalty."""

    def _error(self, pricing: Pricing) -> float:
        """How far the iterations are from their fixed point, relative."""
        return pricing.error

    def start(self, coordinator: Coordinator, guess: Array | None = None) -> MethodState:
        guess = np.zeros(coordinator.form.size) if guess is None else guess
        s, scale = np.concatenate(coordinator.split.values(guess)), np.clip(self.penalty, *PENALTY_RANGE)
        return MethodState(
            main=MethodState(s=s, scale=float(scale), count=0, **self._memory(coordinator, None)),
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
        phase.count += 1
        own = self._advance(coordinator, phase, pricing)
        state.kept = [*state.kept[1 - RECOVERY_ITERATIONS :], pricing.replies]
        entries = {"residual": pricing.residual, "penalty": phase.scale}
        if state.closing:
            done = phase.count >= CLOSING_ITERATIONS or pricing.residual < 1e-6
            return entries | {"converged": done and self._recover(coordinator, state)}
        state.estimates = [*state.estimates, pricing.estimate]
        state.error, state.tried = self._error(pricing), False
        deadline = coordinator.deadline
        hurried = deadline.left < 2 * CLOSING_ITERATIONS * deadline.seconds / phase.count
        if state.error <= state.goal or (hurried and coordinator.best is None):
            self._close(coordinator, state)
        s, scale = rebalance(coordinator.split, phase.s, phase.scale, pricing, phase.count)
        if scale != phase.scale:
            phase.s, phase.scale = s, scale
            self._penalty_changed(phase)
        return pricing.entries | entries | own

    def finish(self, coordinator: Coordinator, state: MethodState) -> None:
        if not state.tried and state.closing is None:
            self._close(coordinator, state)
        while state.closing:
            self.step(coordinator, state)

    def _close(self, coordinator: Coordinator, state: MethodState) -> None:
        """Start the closing iterations from a little inside, where the borders have room to meet."""
        inside = 1.0 if coordinator.master.dual else 1 - min(self._closing_margin * state.error, 0.5)
        s = inside * agreed(coordinator.split, state.main.s)
        scale = self._closing_penalty * state.main.scale
        state.closing = MethodState(s=s, scale=scale, count=0, **self._memory(coordinator, state.main))

    def _recover(self, coordinator: Coordinator, state: MethodState) -> bool:
        """Whether the bound that is recovered is near enough to the estimate."""
        replies = [reply for replies in state.kept for reply in replies]
        share = min(0.25 + 0.05 * state.attempts, 0.5)
        point = coordinator.recover(replies, share)
        if point is None or not coordinator.near(point.value, state.estimates[-1], POOR_RECOVERY):
            coordinator.recover(replies, 2 * share)
        state.closing, state.tried, state.attempts = None, True, state.attempts + 1
        settled = state.error <= state.goal
        state.goal = min(state.goal, max(state.error / 2, LEAST_GOAL))
        # A mechanism can drift with small residuals, so the estimate must have stood for a while.
        recent = [state.estimates[-1], state.estimates[len(state.estimates) * 3 // 4]]
        return settled and all(coordinator.best_is_near(estimate, self.tolerance) for estimate in recent)
