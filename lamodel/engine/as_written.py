"""Whether the loads as written are safe, when a greater load factor is.

The safe factors are an interval. With no permanent load it holds 0, and so all below the greatest. With
permanent loads it may begin above 1, for the variable loads may be what holds the structure up. One checked
stress field at a factor of at most 1 settles that, and a coarse mesh nearly always has one.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

from lamodel.engine.rounds import Options, Round, prove, solve_round
from lamodel.errors import SolverError
from lamodel.families.registry import family_of
from lamodel.meshing.generators.generate import generate
from lamodel.meshing.mesh import Mesh
from lamodel.model.model import Model
from lamodel.solvers.registry import default_solver
from lamodel.table import format_value

SUBJECT = "The loads as written"

TRIAL_FACTOR = 0.9
"""The factor tried on a coarse mesh. It is short of 1, for that mesh's facets may not be the last one's."""

MOST_TRIAL_CELLS = 1_000
"""A mesh with more cells is not solved for the trial, if the model has a coarser one."""

MOST_TRIALS = 2


@dataclass(eq=False)
class AsWritten:
    """What is known of the load factor 1."""

    model: Model
    options: Options
    carried: bool = False  # whether a factor of at most 1 is proved safe, or none needs to be
    trials: int = 0

    def __post_init__(self) -> None:
        water = self.model.groundwater
        actions = [*self.model.actions(), *(self.model.frame().actions() if self.model.members else ())]
        held = any(multiples[0] for _, multiples in actions) or (water and not water.variable)
        self.carried = not held or self.options.sense != "max"

    def observe(self, done: Round) -> None:
        """Make a trial after an early round that proves a factor above 1, while there is time for one."""
        proof = done.static.proof
        if self.carried or proof is None or done.interrupted:
            return
        if proof.certificate.value + proof.certificate.slack <= 1:
            self.carried = True
        elif self.trials < MOST_TRIALS and not self.options.deadline.expired:
            self.trials += 1
            problem = done.problem
            if len(problem.mesh) > MOST_TRIAL_CELLS and self.trials == 1:
                problem = family_of(self.model).problem(self.model, generate(self.model), problem.order)
            trial = prove(
                problem,
                "lower",
                Options(default_solver(), deadline=self.options.deadline, caps={"lower": TRIAL_FACTOR}),
            ).proof
            self.carried = trial is not None and trial.certificate.value + trial.certificate.slack <= 1

    def notes(self, lower: float, mesh: Mesh, interrupted: bool) -> list[str]:
        """A sentence, unless the factor 1 is safe. The least safe factor is sought on the last mesh."""
        if self.carried or not lower > 1:
            return []
        unsafe = safe = None
        if not (interrupted or self.options.deadline.expired):
            try:
                done = solve_round(self.model, mesh, replace(self.options, sense="min"))
            except (MemoryError, SolverError):
                pass
            else:
                unsafe, safe = done.kinematic.bound("min"), done.static.bound("min")
        if safe is not None and safe <= 1:
            return []
        rest = (
            "" if safe is None else f" The least factor that is proved safe is {format_value(safe, 'upper')}."
        )
        advice = "Solve with sense='min' for the least factor, or ask for the factor of safety."
        if unsafe is not None and unsafe > 1:
            return [
                f"{SUBJECT} cause collapse, although a greater load factor is safe: the variable loads hold "
                f"up the permanent ones, and no factor below {format_value(unsafe, 'lower')} is enough."
                f"{rest} {advice}"
            ]
        return [
            f"{SUBJECT} are not proved safe, although a greater load factor is: with permanent loads, the "
            f"safe factors may begin above 1.{rest} {advice}"
        ]
