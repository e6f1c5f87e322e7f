"""The options of every solver that works region by region."""

from __future__ import annotations

import os
from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass, field, fields, replace
from typing import TYPE_CHECKING

from lamodel.decomposition.executors import check_executor
from lamodel.errors import ModelError, check_integer, check_number
from lamodel.limits import MOST_REGIONS
from lamodel.solvers.base import Solver
from lamodel.solvers.registry import ray_solver, solver_from
from lamodel.table import Record

if TYPE_CHECKING:
    from distributed import Client


@dataclass(frozen=True, kw_only=True)
class RegionalSolver(Solver):
    """`Decomposition` and `Schur` say what each option means to them."""

    solver: Solver | str | None = None
    regions: int = 4
    rounds: int = field(default=200, compare=False)
    tolerance: float = 1e-3
    # These change no iteration's result, and so a checkpoint serves for any of them.
    workers: int | None = field(default=None, repr=False, compare=False)
    scheduler: str | None = field(default=None, repr=False, compare=False)
    executor: Executor | Client | None = field(default=None, repr=False, compare=False)
    checkpoint: str | os.PathLike[str] | None = field(default=None, repr=False, compare=False)
    callback: Callable[[Record], object] | None = field(default=None, repr=False, compare=False)
    _side: str = field(default="lower", repr=False, compare=False)

    def __post_init__(self) -> None:
        self.inner_solver()
        check_integer(self.regions, "The number of regions", most=MOST_REGIONS)
        check_integer(self.rounds, "The number of rounds")
        check_number(self.tolerance, "The tolerance", above=0)
        check_executor(self.workers, self.scheduler, self.executor)
        if not isinstance(self.checkpoint, str | os.PathLike | None):
            raise ModelError(f"The checkpoint must be the path of a folder, not {self.checkpoint!r}.")
        if self.callback is not None and not callable(self.callback):
            raise ModelError(f"The callback must be a function of one argument, not {self.callback!r}.")

    def inner_solver(self) -> Solver:
        """The solver that the option `solver` names.

        :meta private:
        """
        return ray_solver() if self.solver is None else solver_from(self.solver)

    @property
    def signature(self) -> str:
        """The name, and the options that a checkpoint depends on.

        :meta private:
        """
        return f"{self.name} {[(f.name, getattr(self, f.name)) for f in fields(self) if f.compare]}"

    def for_bound(self, bound: str) -> Solver:
        return replace(self, _side=bound)
