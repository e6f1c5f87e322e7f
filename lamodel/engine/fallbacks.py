"""Which solvers did the work, where that is not the one asked for, so that a result can say so."""

from __future__ import annotations

from collections.abc import Sequence

from lamodel.program.form import Fallback
from lamodel.solvers.base import Solver

FALLBACK = "Fall-back to"
"""How each of these notes begins."""


class Fallbacks:
    """Those of one study. Each bound's thread keeps to its own entries."""

    def __init__(self) -> None:
        self._found: dict[str, list[Fallback]] = {"lower": [], "upper": []}
        self._chosen: dict[str, str] = {}

    def record(self, chosen: Solver, bound: str, found: Sequence[Fallback], supersedes: bool) -> None:
        """Note who solved a programme. An optimum on a finer mesh `supersedes` the rounds before."""
        self._chosen[bound] = chosen.name
        self._found[bound] = [*([] if supersedes else self._found[bound]), *found]

    def also(self, solver: Solver) -> None:
        """Note a solver that has a part in the work beside those of the two bounds."""
        self._chosen[solver.name] = solver.name

    @property
    def notes(self) -> list[str]:
        return [
            f"{FALLBACK} {each.solver} for the {name} programme: {each.reason}."
            for bound, name in (("lower", "static"), ("upper", "kinematic"))
            for each in dict.fromkeys(self._found[bound])
        ]

    def solvers(self, asked: Solver) -> str:
        """The solver that was asked for, or those that it chose last, and then any that stood in."""
        chosen = sorted(set(self._chosen.values()) - {asked.name})
        others = sorted({each.solver for found in self._found.values() for each in found})
        first = " and ".join(chosen) or str(asked)
        return f"{first}, then {' and '.join(others)}" if others else first
