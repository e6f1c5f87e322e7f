"""Regions on workers. A worker keeps a region's matrices, so that an iteration carries only its border data.

Nothing that a worker keeps is needed: it is sent again, or solved again to the same digits, if it is lost.
"""

from __future__ import annotations

import uuid
from collections import OrderedDict
from collections.abc import Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from contextlib import suppress
from dataclasses import dataclass, field, replace

from lamodel.arrays import Array
from lamodel.decomposition.block_angular import BlockAngularForm, Region
from lamodel.decomposition.executors import MOST_SOLVES, WORKER_ENDED, Inline
from lamodel.decomposition.subproblem import Reply, Request, solve_region
from lamodel.errors import SolverError
from lamodel.solvers.base import Solver
from lamodel.solvers.deadline import POLL_SECONDS, Deadline, Overdue

MOST_FIELD_BYTES = 2**27
"""What a worker may spend on a solve's fields that have not been asked for. The oldest go first."""


@dataclass
class _WorkerCache:
    """What one worker keeps for one solve."""

    regions: dict[tuple[int, int], Region] = field(default_factory=dict)  # by (partition, region)
    fields: OrderedDict[str, Array] = field(default_factory=OrderedDict)
    bytes: int = 0

    def keep(self, x: Array) -> str:
        key = uuid.uuid4().hex
        self.fields[key] = x
        self.bytes += x.nbytes
        while self.bytes > MOST_FIELD_BYTES:
            self.bytes -= self.fields.popitem(last=False)[1].nbytes
        return key


_CACHES: dict[str, _WorkerCache] = {}


@dataclass(frozen=True)
class _Job:
    """What the requests of one batch share."""

    solve: str
    partition: int
    solver: Solver
    eager: bool  # whether replies carry their fields

    def __call__(self, request: Request, region: Region | None, seconds: float) -> Reply | None:
        """Runs on a worker. None asks for the region's matrices."""
        cache, name = _CACHES.setdefault(self.solve, _WorkerCache()), (self.partition, request.region)
        for old in list(_CACHES)[:-MOST_SOLVES]:
            _forget(old)
        if region is not None:
            cache.regions[name] = region
        if name not in cache.regions:
            return None
        reply = solve_region(cache.regions[name], request, self.solver, Deadline(seconds))
        return reply if self.eager or reply.x is None else replace(reply, x=None, key=cache.keep(reply.x))


def _fetch(solve: str, keys: list[str]) -> list[Array | None]:
    return list(map(_CACHES.get(solve, _WorkerCache()).fields.get, keys))


def _forget(solve: str) -> None:
    _CACHES.pop(solve, None)


class WorkerPool:
    """The workers of one solve. Region k goes to the worker k, modulo their number."""

    def __init__(self, workers: Sequence[Executor], solver: Solver, deadline: Deadline) -> None:
        self._workers, self.solver, self.deadline = workers, solver, deadline
        self._id = uuid.uuid4().hex
        self._sent: dict[BlockAngularForm, set[int]] = {}  # the regions whose matrices have gone

    def solve(self, split: BlockAngularForm, requests: Sequence[Request], eager: bool) -> list[Reply]:
        """The replies, in the order of the requests; with their fields if `eager`."""
        if isinstance(self._workers[0], Inline):
            replies = [solve_region(split.region(r.region), r, self.solver, self.deadline) for r in requests]
        else:
            replies = self._remotely(split, requests, eager)
        if any(reply.status == "stopped" for reply in replies):
            raise Overdue
        return replies

    def fields(self, split: BlockAngularForm, replies: Sequence[Reply]) -> list[Array]:
        """The variables of each reply, which it then keeps."""
        for worker in self._workers:
            if wanted := [r for r in replies if r.x is None and self._worker(r.request) is worker]:
                found = worker.submit(_fetch, self._id, [reply.key for reply in wanted]).result()
                for reply, x in zip(wanted, found, strict=True):
                    reply.x = x
        lost = [reply for reply in replies if reply.x is None]
        for reply, again in zip(lost, self.solve(split, [r.request for r in lost], True), strict=True):
            reply.x = again.x
        return [reply.x for reply in replies if reply.x is not None]

    def close(self) -> None:
        """Free what the workers keep, as far as they can still be reached."""
        seconds = 0 if self.deadline.expired else 1
        for worker in self._workers:
            with suppress(RuntimeError):
                wait([worker.submit(_forget, self._id)], timeout=seconds)

    def _worker(self, request: Request) -> Executor:
        return self._workers[request.region % len(self._workers)]

    def _remotely(self, split: BlockAngularForm, requests: Sequence[Request], eager: bool) -> list[Reply]:
        sent = self._sent.setdefault(split, set())
        job = _Job(self._id, list(self._sent).index(split), self.solver, eager)
        pending: dict[Future[Reply | None], int] = {}
        replies: dict[int, Reply] = {}

        def submit(i: int, lost: bool) -> None:
            request = requests[i]
            region = split.region(request.region) if lost or request.region not in sent else None
            sent.add(request.region)
            pending[self._worker(request).submit(job, request, region, self.deadline.left)] = i

        try:
            for i in range(len(requests)):
                submit(i, lost=False)
            while pending:
                if self.deadline.expired:
                    raise Overdue
                for future in wait(pending, timeout=POLL_SECONDS, return_when=FIRST_COMPLETED).done:
                    i, reply = pending.pop(future), future.result()
                    if reply is None:
                        submit(i, lost=True)
                    else:
                        replies[i] = reply
        except BrokenExecutor as error:
            raise SolverError(WORKER_ENDED) from error
        finally:
            for future in pending:
                future.cancel()
        return [replies[i] for i in range(len(requests))]
