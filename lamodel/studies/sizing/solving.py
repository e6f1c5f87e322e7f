"""Which solver takes a design's programmes, and how."""

from __future__ import annotations

import math
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace

from lamodel.decomposition.method import Decomposition
from lamodel.engine.rounds import Options
from lamodel.engine.search import LimitReached
from lamodel.errors import SolverError
from lamodel.program.form import Fallback
from lamodel.solvers.automatic import Automatic
from lamodel.solvers.base import Solution, Solver
from lamodel.solvers.deadline import Interrupt
from lamodel.studies.sizing.programme import Joint


@dataclass(eq=False)
class Solving:
    """`options` change from round to round."""

    options: Options
    gap: float

    def check(self, catalogues: bool) -> None:
        """Refuse a solver that cannot take the programme."""
        solver = self.options.solver
        if catalogues and not (solver.takes_integers or isinstance(solver, Automatic)):
            raise SolverError(
                f"A variable with choices makes the design a mixed-integer programme, which the solver "
                f"{solver.name!r} cannot take. Use the solver 'highs', or name none."
            )
        if isinstance(solver, Decomposition):
            raise SolverError(
                f"The solver {solver.name!r} cannot take a design, which needs both the stresses and the "
                "multipliers of one solve. Use 'schur', which also works region by region, or name none."
            )

    @property
    def regions(self) -> int:
        return int(getattr(self.options.solver, "regions", None) or 1)

    def check_time(self, interrupted: bool = False) -> None:
        if interrupted:
            raise KeyboardInterrupt
        if self.options.deadline.expired:
            raise LimitReached("the time limit was reached")

    def relaxed(self, joints: Sequence[Joint]) -> list[Solution]:
        """The solutions in which catalogues may be blended; side by side, if the solver allows."""
        cancel = Interrupt()
        if not self.options.solver.concurrent or len(joints) == 1:
            return [self._solve(joint, cancel) for joint in joints]
        with ThreadPoolExecutor(2) as pool:
            try:
                return [
                    future.result() for future in [pool.submit(self._solve, own, cancel) for own in joints]
                ]
            finally:
                cancel.set()

    def _solve(self, joint: Joint, cancel: Interrupt) -> Solution:
        options, program = self.options, joint.program()
        chosen = options.solver.for_program(program, options.growth)
        solver: Solver | None = chosen
        fallbacks: list[Fallback] = []
        while solver is not None:
            solution = solver.solve(program, time_limit=options.deadline.left, cancel=cancel)
            fallbacks += filter(None, [solution.fallback])
            solver = solver.safer() if solution.status == "failed" else None
            if solver is not None and solver.name != chosen.name:
                fallbacks.append(Fallback(solver.name, f"{chosen.name} failed"))
        options.fallbacks.record(chosen, program.bound, fallbacks, solution.status == "optimal")
        return replace(solution, value=math.nan) if solution.status == "stopped" else solution


def solved(solution: Solution) -> bool:
    """Whether it has a point that is worth checking."""
    return solution.status in ("optimal", "inaccurate", "stopped") and math.isfinite(solution.value)
