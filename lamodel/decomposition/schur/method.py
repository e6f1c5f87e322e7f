"""The solver `Schur`: its options, where it runs, and its fall-back."""

from __future__ import annotations

from collections.abc import Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import partial

from lamodel.decomposition.checkpoint import Checkpoint
from lamodel.decomposition.executors import Inline, executors_for
from lamodel.decomposition.regional import RegionalSolver
from lamodel.program.form import Answer, Fallback, StandardForm
from lamodel.program.recentre import solve_recentred
from lamodel.solvers.base import Solver, import_library
from lamodel.solvers.deadline import Deadline, Overdue
from lamodel.table import Record

NEGLIGIBLE_SHARE = 0.01
"""The share of the last round's gap that is not worth more iterations."""


@dataclass(frozen=True, kw_only=True)
class Schur(RegionalSolver):
    """An interior-point method whose Newton step is decomposed over the tree of regions. It takes every cone.

    It is the fastest solver on large programmes, where `la.solve` picks it by itself.

    Parameters
    ----------
    solver : Solver or str, optional
        Takes over when the method cannot finish, or there is no optimum; by default Clarabel.
    regions : int, default 4
        How many to make of a programme that has only one. Each is the subtree of one worker.
    rounds : int, default 200
        The most iterations. A solve that reaches it has the status "stopped".
    tolerance : float, default 1e-6
        The relative gap between the primal and dual objectives at which to stop.
    workers : int, optional
        The number of threads. With none of `workers`, `scheduler` and `executor`, there is one.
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
    >>> program = la.compile(model, "lower", mesh=la.mesh(model, 20, fans=False), order=1, regions=2)
    >>> solution = la.Schur().solve(program)
    >>> solution.status, round(solution.value / la.Clarabel().solve(program).value, 5)
    ('optimal', 1.0)
    """

    tolerance: float = 1e-6
    _side: str = field(default="", repr=False, compare=False)
    _negligible: float = field(default=0.0, repr=False)  # a relative gain; `for_gap` sets it

    name = "schur"

    @property
    def concurrent(self) -> bool:  # type: ignore[override]
        """Whether both bounds may be solved at once: only if neither has workers, nor a callback to share."""
        alone = self.workers is self.scheduler is self.executor is self.callback is None
        return alone and self.inner_solver().concurrent

    @property
    def returns_rays(self) -> bool:  # type: ignore[override]
        """As the solver that takes over does."""
        return self.inner_solver().returns_rays

    @property
    def memory_share(self) -> float:  # type: ignore[override]
        """A cluster holds the factors, and this process only the programme.

        :meta private:
        """
        return 0.6 if self.scheduler is None and self.executor is None else 0.3

    def for_gap(self, gap: float) -> Solver:
        return replace(self, _negligible=NEGLIGIBLE_SHARE * min(gap, 0.1))

    def safer(self) -> Solver | None:
        return self.inner_solver().safer() or self.inner_solver()

    def run(self, form: StandardForm, deadline: Deadline) -> Answer:
        with self._workers() as workers:
            answer = solve_recentred(form, partial(self._solve, workers=workers, deadline=deadline))
        if answer.status != "failed":
            return answer
        other = self.inner_solver().for_bound(self._side) if self._side else self.inner_solver()
        other.check(form)
        found = other.run_in_time(form, deadline)
        reason = answer.message
        if found.status in ("infeasible", "unbounded"):
            reason = f"it is {found.status}, and schur gives no ray to prove that"
        return replace(found, fallback=Fallback(other.name, reason))

    @contextmanager
    def _workers(self) -> Iterator[list[Executor]]:
        if self.workers is None or self.workers == 1:
            with executors_for(None, self.scheduler, self.executor, pinned=True) as workers:
                yield workers
            return
        threads = ThreadPoolExecutor(int(self.workers))  # the kernels run without Python's lock
        try:
            yield [threads]
        finally:
            threads.shutdown(wait=False, cancel_futures=True)

    def _solve(self, form: StandardForm, workers: list[Executor], deadline: Deadline) -> Answer:
        history: list[Record] = []

        def solve() -> Answer:
            import_library("numba", "numba")
            ordering = import_library("pymetis", "pymetis").version  # a saved iterate is in its order
            from lamodel.decomposition.schur.iteration import EMPHASIS
            from lamodel.decomposition.schur.run import Run

            signature = f"{self.signature} {self._side} {ordering}"
            checkpoint = Checkpoint(self.checkpoint, signature, form, form.region)
            limits = int(self.regions), int(self.rounds), max(self.tolerance, self._negligible)
            run = Run(form, *limits, EMPHASIS[self._side], checkpoint, self.callback, deadline, history)
            return run.answer(workers, local=isinstance(workers[0], Inline | ThreadPoolExecutor))

        try:
            return deadline.within(solve)
        except Overdue:
            answer = Answer.without_point("stopped", form, "schur was stopped within a step")
            return replace(answer, iterations=max(len(history) - 1, 0), history=list(history))
