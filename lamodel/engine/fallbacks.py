"""Where another solver did the work of the one that was asked for, so that a result can say so."""

from __future__ import annotations

from lamodel.program.form import Fallback
from lamodel.solvers.base import Solution, Solver
from lamodel.solvers.registry import default_solver

FALLBACK = "Fall-back to"
"""How each of these notes begins."""


class Fallbacks:
    """Those of one study. Each bound's thread keeps to its own list."""

    def __init__(self) -> None:
        self._found: dict[str, list[Fallback]] = {"lower": [], "upper": []}

    def record(self, asked: Solver, bound: str, solution: Solution | None, refining: bool) -> None:
        """Note what the solver's answer entails. When `refining`, an optimum replaces the rounds before."""
        if solution is None:
            return
        found = self._found[bound]
        if refining and solution.status == "optimal":
            found.clear()
        if solution.fallback:
            found.append(solution.fallback)
        if solution.status in ("infeasible", "unbounded") and not asked.returns_rays:
            reason = f"{asked.name} called it {solution.status}, so it was solved again, undivided"
            found.append(Fallback(default_solver().name, reason))

    @property
    def notes(self) -> list[str]:
        return [
            f"{FALLBACK} {each.solver} for the {name} programme: {each.reason}."
            for bound, name in (("lower", "static"), ("upper", "kinematic"))
            for each in dict.fromkeys(self._found[bound])
        ]

    def solvers(self, asked: Solver) -> str:
        """The solver that was asked for, and after it any that stood in."""
        others = sorted({each.solver for found in self._found.values() for each in found})
        return f"{asked}, then {' and '.join(others)}" if others else str(asked)
