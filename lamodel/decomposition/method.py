"""What every method of decomposition shares: the rounds, their record, the workers and the checkpoints."""

from __future__ import annotations

import os
import threading
from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field, fields, replace
from functools import partial
from types import SimpleNamespace
from typing import Any

import numpy as np

from lamodel.decomposition.checkpoint import Checkpoint
from lamodel.decomposition.coordinator import Coordinator, Termination
from lamodel.decomposition.executors import check_executor, executors_for
from lamodel.decomposition.master_problem import MasterProblem
from lamodel.decomposition.pool import Stopped, WorkerPool
from lamodel.errors import ModelError, check_integer, check_number
from lamodel.limits import MOST_REGIONS
from lamodel.program.form import Answer, StandardForm, Status
from lamodel.program.program import Program
from lamodel.solvers.base import Solution, Solver
from lamodel.solvers.deadline import Deadline, Overdue
from lamodel.solvers.registry import solver_from

LARGE = 100_000
"""With more non-zeros, cutting a programme up or checking its field may overrun a time limit."""

MethodState = SimpleNamespace
"""All that a method carries from round to round: numbers, arrays, replies, and lists or dicts of them."""


@dataclass(frozen=True, kw_only=True)
class Decomposition(Solver):
    """A method that solves a programme region by region. A subclass gives its `name`, `start` and `step`.

    solver: for the regions.
    regions: how many to make of a programme that has only one.
    rounds: the most that are run.
    tolerance: relative; each method says what it is held to.
    workers, scheduler, executor: a number of local processes, the address of a Dask scheduler, or an executor
        of concurrent.futures or a Dask client. With none, the regions are solved here, one after another.
    checkpoint: a folder to save the run in, and to resume it from.
    callback: called with each round's line of the history. If it returns True, the run ends.
    """

    solver: Solver | str | None = None
    regions: int = 4
    rounds: int = field(default=200, compare=False)
    tolerance: float = 1e-3
    # These change no round's result, and so a checkpoint serves for any of them.
    workers: int | None = field(default=None, repr=False, compare=False)
    scheduler: str | None = field(default=None, repr=False, compare=False)
    executor: Any = field(default=None, repr=False, compare=False)
    checkpoint: str | os.PathLike[str] | None = field(default=None, repr=False, compare=False)
    callback: Callable[[dict[str, Any]], Any] | None = field(default=None, repr=False, compare=False)
    _side: str = field(default="lower", repr=False, compare=False)
    _program: Program | None = field(default=None, repr=False, compare=False)

    concurrent = False  # one bound at a time has all the workers, and the memory

    def __post_init__(self) -> None:
        solver_from(self.solver)
        check_integer(self.regions, "The number of regions", most=MOST_REGIONS)
        check_integer(self.rounds, "The number of rounds")
        check_number(self.tolerance, "The tolerance", above=0)
        check_executor(self.workers, self.scheduler, self.executor)
        if not isinstance(self.checkpoint, str | os.PathLike | None):
            raise ModelError(f"The checkpoint must be the path of a folder, not {self.checkpoint!r}.")
        if self.callback is not None and not callable(self.callback):
            raise ModelError(f"The callback must be a function of one argument, not {self.callback!r}.")

    @abstractmethod
    def start(self, coordinator: Coordinator) -> MethodState:
        """The state before the first round."""

    @abstractmethod
    def step(self, coordinator: Coordinator, state: MethodState) -> dict[str, Any]:
        """Run a round, changing `state`. Return what to record, with `converged` true to end the run."""

    def finish(self, coordinator: Coordinator, state: MethodState) -> None:
        """After the last round: the last chance to offer a field."""

    def check(self, program: Program | StandardForm) -> None:
        solver_from(self.solver).check(program)

    def for_bound(self, bound: str) -> Solver:
        return replace(self, _side=bound)

    def solve(
        self, program: Program, *, time_limit: float | None = None, cancel: threading.Event | None = None
    ) -> Solution:
        return Solver.solve(replace(self, _program=program), program, time_limit=time_limit, cancel=cancel)

    def run(self, form: StandardForm, deadline: Deadline) -> Answer:
        master = MasterProblem(form, self._side, self._program)
        solver = solver_from(self.solver).for_bound("lower")  # a point of a smaller set is still feasible
        record = MethodState(
            state=None, best=None, history=[], converged=False, finished=False, fallback=None
        )
        try:
            with executors_for(self.workers, self.scheduler, self.executor) as lanes:
                pool = WorkerPool(lanes, solver)
                coordinator = Coordinator(master, int(self.regions), solver, pool, deadline)
                rounds = partial(self._rounds, coordinator, record)
                try:
                    status, message = deadline.within(rounds) if form.matrix.nnz > LARGE else rounds()
                finally:
                    pool.release(patient=not deadline.expired)
        except (Stopped, Overdue):
            status, message = "stopped", "was stopped"
        except Termination as termination:
            status, message = termination.status, termination.message
        if status == "infeasible" and coordinator.best is not None:  # a feasible point refutes it
            status = "failed"
        count = max((line["iteration"] for line in record.history), default=0)
        message = f"{self.name} {message} after {count} iteration{'s' * (count != 1)}"
        if coordinator.best is not None and status not in ("infeasible", "unbounded"):
            answer = master.answer(
                coordinator.best.x, coordinator.best.value, "inaccurate" if status == "failed" else status
            )
        else:
            answer = Answer.without_point("stopped" if deadline.expired else "failed", form)
            if status in ("infeasible", "unbounded"):
                opposite: Status = "unbounded" if status == "infeasible" else "infeasible"
                answer = replace(answer, status=opposite if master.dual else status)
            else:
                message += ", with no admissible field"
        if coordinator.fallback:
            message += f"; {coordinator.fallback.reason}"
        answer = replace(answer, fallback=coordinator.fallback)
        return replace(answer, message=message, iterations=count, history=list(record.history))

    def _rounds(self, coordinator: Coordinator, record: MethodState) -> tuple[Status, str]:
        options = [(f.name, getattr(self, f.name)) for f in fields(self) if f.compare]
        region = coordinator.master.given.region
        checkpoint = Checkpoint(self.checkpoint, f"{self.name} {options}", coordinator.form, region)
        vars(record).update(vars(checkpoint.load() or record))
        coordinator.best, coordinator.fallback = record.best, record.fallback
        history = record.history
        earlier = history[-1]["seconds"] if history else 0.0
        marks = np.zeros(3)

        def note(number: int, entries: dict[str, Any]) -> bool:
            now = np.array(
                [coordinator.deadline.seconds, coordinator.region_seconds, coordinator.worker_seconds]
            )
            spent, marks[:] = (now - marks).tolist(), now
            history.append(_line(coordinator, number, earlier + now[0], spent) | entries)
            record.best, record.fallback = coordinator.best, coordinator.fallback
            return bool(self.callback and self.callback(dict(history[-1])) is True)

        if record.state is None:
            record.state = self.start(coordinator)
            note(0, {})
            checkpoint.save(record)
        halted = False
        while (
            not (record.converged or halted or coordinator.deadline.expired) and len(history) <= self.rounds
        ):
            entries = dict(self.step(coordinator, record.state))
            record.converged = bool(entries.pop("converged", False))
            halted = note(len(history), entries)
            checkpoint.save(record)
        checkpoint.save(record, last=True)
        if not record.finished and not coordinator.deadline.expired:
            self.finish(coordinator, record.state)
            if coordinator.best is not record.best:
                note(len(history) - 1, {})
            record.finished = record.converged
            if record.finished:
                checkpoint.save(record, last=True)
        if record.converged:
            return "optimal", "converged"
        return (
            ("stopped", "was stopped")
            if halted or coordinator.deadline.expired
            else ("stopped", "reached its limit")
        )


def _line(coordinator: Coordinator, number: int, seconds: float, spent: list[float]) -> dict[str, Any]:
    """Only what the certificate has passed goes under "lower" or "upper"."""
    best = coordinator.best
    return {
        "iteration": number,
        "seconds": float(seconds),
        "value": best.value if best else np.nan,
        "lower" if coordinator.form.unit < 0 else "upper": best.bound if best else None,
        "master_seconds": spent[0] - spent[1],
        "region_seconds": spent[1],
        "worker_seconds": spent[2],
    }
