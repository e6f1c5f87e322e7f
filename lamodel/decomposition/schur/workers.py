"""Subtrees on workers. A region's matrices travel once, and then only complements and border vectors.

A subtree's state follows from its form and the calls that it has had, to the last digit. The coordinator
keeps both, so a worker that lacks the subtree, because another was lost, is sent them and catches up.
"""

from __future__ import annotations

import time
import uuid
from collections.abc import Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from contextlib import suppress
from dataclasses import dataclass, fields, is_dataclass
from typing import Any

import numpy as np

from lamodel.decomposition.executors import MOST_SOLVES, WORKER_ENDED, DaskWorker
from lamodel.decomposition.schur.compiled import one_blas_thread
from lamodel.decomposition.schur.splitting import RegionForm, Splitting
from lamodel.decomposition.schur.subtree import Subtree
from lamodel.errors import SolverError
from lamodel.solvers.deadline import POLL_SECONDS, Deadline, Overdue

Call = tuple[str, tuple[object, ...]]
"""The name of a method of a subtree, and its arguments."""

LOCAL = "local "
"""How the name of a solve in this process begins. It always says when it ends."""


@dataclass(frozen=True)
class _Held:
    subtree: Subtree
    calls: int = 0


@dataclass(frozen=True)
class _Behind:
    """A worker's reply when it has had only so many of a subtree's calls; -1 if it has not the subtree."""

    calls: int


_HELD: dict[str, dict[int, _Held]] = {}


def _serve(solve: str, region: int, form: RegionForm | None, first: int, calls: list[Call]) -> object:
    """Runs on a worker: the calls numbered from `first`. It gives the last one's result, and its seconds."""
    start, own = time.perf_counter(), _HELD.setdefault(solve, {})
    for old in [name for name in list(_HELD) if not name.startswith(LOCAL)][:-MOST_SOLVES]:
        _forget(old)
    held = own.pop(region, None)  # a call that fails leaves nothing half done
    with one_blas_thread(), np.errstate(all="ignore"):
        if held is None or held.calls >= first + len(calls):
            if form is None:
                return _Behind(-1)
            held = _Held(Subtree(form))
        if held.calls < first:
            own[region] = held
            return _Behind(held.calls)
        for name, arguments in calls[held.calls - first :]:
            result = getattr(held.subtree, name)(*arguments)
    own[region] = _Held(held.subtree, first + len(calls))
    return result, time.perf_counter() - start


def _forget(solve: str) -> None:
    _HELD.pop(solve, None)


def _bytes(value: object) -> int:
    if is_dataclass(value):
        value = [getattr(value, each.name) for each in fields(value)]
    return sum(map(_bytes, value)) if isinstance(value, list | tuple) else getattr(value, "nbytes", 8)


class Subtrees:
    """Those of one solve. Region k goes to the worker k, modulo their number."""

    def __init__(
        self, splitting: Splitting, workers: Sequence[Executor], deadline: Deadline, local: bool
    ) -> None:
        """`local` workers are this process's threads, and cannot be lost."""
        self._splitting, self._workers, self._deadline, self._local = splitting, workers, deadline, local
        self._id, self.count = LOCAL * local + uuid.uuid4().hex, len(splitting.borders)
        self._calls: list[list[Call]] = [[] for _ in range(self.count)]
        self.seconds = 0.0  # spent waiting for them
        self.worker_seconds = 0.0  # spent by the workers, in all
        self.traffic = 0  # the bytes of every call's arguments and result

    def all(self, name: str, *arguments: object) -> list[Any]:
        """Call a method of every subtree, with the same arguments."""
        return self.each(name, [arguments] * self.count)

    def each(self, name: str, arguments: Sequence[tuple[object, ...]]) -> list[Any]:
        """Call a method of every subtree, each with its own arguments."""
        start = time.perf_counter()
        pending: dict[Future[Any], int] = {}
        results: dict[int, object] = {}

        def submit(k: int, had: int) -> None:
            first, form = max(had, 0), self._splitting.region(k) if had < 0 else None
            worker = self._workers[k % len(self._workers)]
            if had < len(self._calls[k]) - 1 and isinstance(worker, DaskWorker):
                worker.replace_if_lost()
            pending[worker.submit(_serve, self._id, k, form, first, self._calls[k][first:])] = k

        try:
            for k, own in enumerate(arguments):
                if self._local and self._calls[k]:
                    self._calls[k][-1] = name, ()  # only their number matters
                self._calls[k].append((name, own))
                submit(k, len(self._calls[k]) - 1 or -1)
            while pending:
                if self._deadline.overdue(1.0):
                    raise Overdue
                for future in wait(pending, timeout=POLL_SECONDS, return_when=FIRST_COMPLETED).done:
                    k, reply = pending.pop(future), future.result()
                    if isinstance(reply, _Behind):
                        submit(k, reply.calls)
                    else:
                        results[k] = reply[0]
                        self.worker_seconds += reply[1]
        except BrokenExecutor as error:
            raise SolverError(WORKER_ENDED) from error
        finally:
            for future in pending:
                future.cancel()
        self.seconds += time.perf_counter() - start
        self.traffic += _bytes([*arguments, *results.values()])
        return [results[k] for k in range(self.count)]

    def close(self) -> None:
        """Free what the workers keep, as far as they can still be reached."""
        _forget(self._id)
        for worker in () if self._local else self._workers:
            with suppress(RuntimeError):
                wait([worker.submit(_forget, self._id)], timeout=0 if self._deadline.expired else 1)
