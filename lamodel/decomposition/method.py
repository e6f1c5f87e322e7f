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

from lamodel.decomposition.bench import Bench, Verdict
from lamodel.decomposition.checkpoint import Checkpoint
from lamodel.decomposition.crew import Crew, Stopped
from lamodel.decomposition.executors import check_executor, lanes_for
from lamodel.decomposition.task import Task
from lamodel.errors import ModelError, check_integer, check_number
from lamodel.limits import MOST_REGIONS
from lamodel.program.form import Answer, StandardForm, Status
from lamodel.program.program import Program
from lamodel.solvers.base import Solution, Solver
from lamodel.solvers.deadline import Deadline, Overdue
from lamodel.solvers.registry import solver_from

LARGE = 100_000
"""With more non-zeros, cutting a programme up or checking its field may overrun a time limit."""

State = SimpleNamespace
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
    def start(self, bench: Bench) -> State:
        """The state before the first round."""

    @abstractmethod
    def step(self, bench: Bench, state: State) -> dict[str, Any]:
        """Run a round, changing `state`. Return what to record, with `converged` true to end the run."""

    def finish(self, bench: Bench, state: State) -> None:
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
        task = Task(form, self._side, self._program)
        solver = solver_from(self.solver).for_bound("lower")  # a point of a smaller set is still feasible
        record = State(state=None, best=None, history=[], converged=False, finished=False, fallback=None)
        try:
            with lanes_for(self.workers, self.scheduler, self.executor) as lanes:
                crew = Crew(lanes, solver)
                bench = Bench(task, int(self.regions), solver, crew, deadline)
                rounds = partial(self._rounds, bench, record)
                try:
                    status, message = deadline.within(rounds) if form.matrix.nnz > LARGE else rounds()
                finally:
                    crew.dismiss(patient=not deadline.expired)
        except (Stopped, Overdue):
            status, message = "stopped", "was stopped"
        except Verdict as verdict:
            status, message = verdict.status, verdict.message
        if status == "infeasible" and bench.best is not None:  # a feasible point refutes it
            status = "failed"
        count = max((line["iteration"] for line in record.history), default=0)
        message = f"{self.name} {message} after {count} round{'s' * (count != 1)}"
        if bench.best is not None and status not in ("infeasible", "unbounded"):
            answer = task.answer(
                bench.best.x, bench.best.value, "inaccurate" if status == "failed" else status
            )
        else:
            answer = Answer.without_point("stopped" if deadline.expired else "failed", form)
            if status in ("infeasible", "unbounded"):
                opposite: Status = "unbounded" if status == "infeasible" else "infeasible"
                answer = replace(answer, status=opposite if task.dual else status)
            else:
                message += ", with no admissible field"
        if bench.fallback:
            message += f"; {bench.fallback.reason}"
        answer = replace(answer, fallback=bench.fallback)
        return replace(answer, message=message, iterations=count, history=list(record.history))

    def _rounds(self, bench: Bench, record: State) -> tuple[Status, str]:
        options = [(f.name, getattr(self, f.name)) for f in fields(self) if f.compare]
        region = bench.task.given.region
        checkpoint = Checkpoint(self.checkpoint, f"{self.name} {options}", bench.form, region)
        vars(record).update(vars(checkpoint.load() or record))
        bench.best, bench.fallback = record.best, record.fallback
        history = record.history
        earlier = history[-1]["seconds"] if history else 0.0
        marks = np.zeros(3)

        def note(number: int, entries: dict[str, Any]) -> bool:
            now = np.array([bench.deadline.seconds, bench.region_seconds, bench.worker_seconds])
            spent, marks[:] = (now - marks).tolist(), now
            history.append(_line(bench, number, earlier + now[0], spent) | entries)
            record.best, record.fallback = bench.best, bench.fallback
            return bool(self.callback and self.callback(dict(history[-1])) is True)

        if record.state is None:
            record.state = self.start(bench)
            note(0, {})
            checkpoint.save(record)
        halted = False
        while not (record.converged or halted or bench.deadline.expired) and len(history) <= self.rounds:
            entries = dict(self.step(bench, record.state))
            record.converged = bool(entries.pop("converged", False))
            halted = note(len(history), entries)
            checkpoint.save(record)
        checkpoint.save(record, last=True)
        if not record.finished and not bench.deadline.expired:
            self.finish(bench, record.state)
            if bench.best is not record.best:
                note(len(history) - 1, {})
            record.finished = record.converged
            if record.finished:
                checkpoint.save(record, last=True)
        if record.converged:
            return "optimal", "converged"
        return (
            ("stopped", "was stopped")
            if halted or bench.deadline.expired
            else ("stopped", "ran out of rounds")
        )


def _line(bench: Bench, number: int, seconds: float, spent: list[float]) -> dict[str, Any]:
    """Only what the certificate has passed goes under "lower" or "upper"."""
    best = bench.best
    return {
        "iteration": number,
        "seconds": float(seconds),
        "value": best.value if best else np.nan,
        "lower" if bench.form.unit < 0 else "upper": best.bound if best else None,
        "master_seconds": spent[0] - spent[1],
        "region_seconds": spent[1],
        "worker_seconds": spent[2],
    }
