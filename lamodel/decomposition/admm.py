"""The alternating direction method of multipliers, on the links.

In the terms of `proximal`, it is the fixed point of  s -> s + y - t,  which Anderson's acceleration
extrapolates from the last few rounds. The links are met only in the limit, so a field is recovered: a few
rounds at a huge penalty bring the borders together, and `Coordinator.recover` closes them.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from lamodel.arrays import Array
from lamodel.decomposition.coordinator import Coordinator
from lamodel.decomposition.method import Decomposition, MethodState
from lamodel.decomposition.proximal import agreed, price, rebalanced
from lamodel.errors import check_integer, check_number
from lamodel.limits import MOST_ACCELERATION_MEMORY

CLOSING_ROUNDS = 12
CLOSING_PENALTY = 1e4
"""Over the penalty of the other rounds. Far more would cost the regions' solver its accuracy."""

PENALTIES = (1e-3, 1e3)
"""The first penalty is brought within these. Further out, its adapting would be taken for divergence."""

LEAST_GOAL = 1e-6
"""The regions are solved no more exactly than this, so a smaller error would be met only by chance."""

FIELDS = 20
"""The rounds whose fields the recovery combines."""


@dataclass(frozen=True, kw_only=True)
class ADMM(Decomposition):
    """It ends when the recovered bound is within `tolerance` of a steady estimate of the optimum.

    penalty: a factor on the first penalty, which then adapts.
    memory: the rounds that Anderson's acceleration looks back; 0 turns it off.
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
        s = np.concatenate(
            coordinator.split.values(np.zeros(coordinator.form.size) if guess is None else guess)
        )
        return MethodState(
            main=MethodState(s=s, scale=float(np.clip(self.penalty, *PENALTIES)), past=[], count=0),
            closing=None,  # like main, during the rounds that lead to a recovery
            kept=[],  # the replies of the last rounds
            estimates=[],
            error=1.0,
            goal=2 * self.tolerance,  # the error at which to try a recovery
            attempts=0,
            tried=True,  # whether one was tried since the last of the main rounds
        )

    def step(self, coordinator: Coordinator, state: MethodState) -> dict[str, Any]:
        run = state.closing or state.main
        pricing = price(coordinator, run.s, run.scale)
        weights = np.sqrt(coordinator.stiffness[np.concatenate(coordinator.split.links)])
        self._accelerate(run, run.s + pricing.move, weights * pricing.move)
        state.kept = [*state.kept[1 - FIELDS :], pricing.replies]
        entries = {"residual": pricing.residual, "penalty": run.scale}
        if state.closing:
            done = run.count >= CLOSING_ROUNDS or pricing.residual < 1e-6
            return entries | {"converged": done and self._recover(coordinator, state)}
        state.estimates, state.error, state.tried = [*state.estimates, pricing.estimate], pricing.error, False
        hurried = coordinator.deadline.left < 2 * CLOSING_ROUNDS * coordinator.deadline.seconds / run.count
        if state.error <= state.goal or (hurried and coordinator.best is None):
            self._close(coordinator, state)
        s, scale = rebalanced(coordinator.split, run.s, run.scale, pricing, run.count)
        if scale != run.scale:
            run.s, run.scale, run.past = s, scale, []
        return pricing.entries | entries

    def finish(self, coordinator: Coordinator, state: MethodState) -> None:
        if not state.tried and state.closing is None:
            self._close(coordinator, state)
        while state.closing:
            self.step(coordinator, state)

    def _accelerate(self, run: MethodState, image: Array, move: Array) -> None:
        """Go to the combination of recent images whose moves cancel best; or back, if the last did harm."""
        run.count += 1
        if len(run.past) > 1 and np.linalg.norm(move) > 2 * np.linalg.norm(run.past[-1][1]):
            run.s, run.past = run.past[-1][0], []
            return
        run.s, run.past = image, [*run.past, (image, move)][-1 - self.memory :]
        images, moves = (np.diff(part, axis=0) for part in zip(*run.past, strict=True))
        gram = moves @ moves.T
        # The second term keeps the weights finite where the moves do not change, as in a steady drift.
        damping = 1e-8 * np.trace(gram) + 1e-6 * move @ move
        if len(gram) and damping > 0:
            run.s = image - np.linalg.solve(gram + damping * np.eye(len(gram)), moves @ move) @ images

    def _close(self, coordinator: Coordinator, state: MethodState) -> None:
        """Start the closing rounds from a little inside, where the borders have room to meet."""
        inside = 1.0 if coordinator.master.dual else 1 - min(2 * state.error, 0.5)
        s = inside * agreed(coordinator.split, state.main.s)
        state.closing = MethodState(s=s, scale=CLOSING_PENALTY * state.main.scale, past=[], count=0)

    def _recover(self, coordinator: Coordinator, state: MethodState) -> bool:
        """Whether the bound that is recovered is near enough to the estimate."""
        replies = [reply for replies in state.kept for reply in replies]
        share = min(0.25 + 0.05 * state.attempts, 0.5)
        point = coordinator.recover(replies, share) or coordinator.recover(replies, 2 * share)
        state.closing, state.tried, state.attempts = None, True, state.attempts + 1
        settled = state.error <= state.goal
        state.goal = min(state.goal, max(state.error / 2, LEAST_GOAL))
        point = coordinator.best or point
        # A mechanism can drift with small residuals, so the estimate must have stood for a while.
        recent = [state.estimates[-1], state.estimates[len(state.estimates) * 3 // 4]]
        return bool(
            settled and point and all(coordinator.near(point.value, e, self.tolerance) for e in recent)
        )
