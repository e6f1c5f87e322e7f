"""Regions on workers. A worker keeps a region's matrices, so that a round carries only its border data.

Nothing that a worker keeps is needed: it is sent again, or solved again to the same digits, if it is lost.
"""

from __future__ import annotations

import uuid
from collections import OrderedDict
from collections.abc import Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from contextlib import suppress
from dataclasses import replace

from lamodel.arrays import Array
from lamodel.decomposition.block_angular import BlockAngularForm, Region
from lamodel.decomposition.executors import Inline
from lamodel.decomposition.subproblem import Reply, Request, solve_region
from lamodel.errors import SolverError
from lamodel.solvers.base import Solver
from lamodel.solvers.deadline import POLL, Deadline

FIELD_BYTES = 2**27
"""What a worker may spend on a run's fields that have not been asked for. The oldest go first."""

RUNS = 4
"""The runs whose data a worker keeps, in case one ends without saying so."""


class Stopped(Exception):
    """The time is up, or the solve was cancelled."""


class _WorkerCache:
    """What one worker keeps for one run."""

    def __init__(self) -> None:
        self.regions: dict[tuple[int, int], Region] = {}
        self.fields: OrderedDict[str, Array] = OrderedDict()
        self.bytes = 0

    def keep(self, x: Array) -> str:
        key = uuid.uuid4().hex
        self.fields[key] = x
        self.bytes += x.nbytes
        while self.bytes > FIELD_BYTES:
            self.bytes -= self.fields.popitem(last=False)[1].nbytes
        return key


_CACHES: dict[str, _WorkerCache] = {}


def _work(
    run: str,
    name: tuple[int, int],
    region: Region | None,
    request: Request,
    solver: Solver,
    whole: bool,
    seconds: float,
) -> Reply | None:
    """Runs on a worker. None asks for the region's matrices."""
    cache = _CACHES.setdefault(run, _WorkerCache())
    for old in list(_CACHES)[:-RUNS]:
        _forget(old)
    if region is not None:
        cache.regions[name] = region
    if name not in cache.regions:
        return None
    reply = solve_region(cache.regions[name], request, solver, Deadline(seconds))
    return reply if whole or reply.x is None else replace(reply, x=None, key=cache.keep(reply.x))


def _fetch(run: str, keys: list[str]) -> list[Array | None]:
    fields = _CACHES.get(run, _WorkerCache()).fields
    return [fields.get(key) for key in keys]


def _forget(run: str) -> None:
    _CACHES.pop(run, None)


class WorkerPool:
    """Sends region k of a split to the lane k, counting round and round."""

    def __init__(self, lanes: Sequence[Executor], solver: Solver) -> None:
        self._lanes, self._solver = lanes, solver
        self._run = uuid.uuid4().hex
        self._splits: list[BlockAngularForm] = []
        self._sent: set[tuple[int, int]] = set()

    def solve(
        self, split: BlockAngularForm, requests: Sequence[Request], whole: bool, deadline: Deadline
    ) -> list[Reply]:
        """The replies, in the order of the requests; with their fields if `whole`."""
        if isinstance(self._lanes[0], Inline):
            replies = [solve_region(split.region(r.region), r, self._solver, deadline) for r in requests]
        else:
            try:
                replies = self._remotely(split, requests, whole, deadline)
            except BrokenExecutor as error:
                raise SolverError(
                    "A worker process ended. If memory ran out, use more regions. In a script, start workers "
                    "under `if __name__ == '__main__':`."
                ) from error
        if any(reply.status == "stopped" for reply in replies):
            raise Stopped
        return replies

    def fields(self, split: BlockAngularForm, replies: Sequence[Reply], deadline: Deadline) -> list[Array]:
        """The variables of each reply, which it then keeps."""
        for lane in self._lanes:
            wanted = [reply for reply in replies if reply.x is None and self._lane(reply.request) is lane]
            if wanted:
                found = lane.submit(_fetch, self._run, [reply.key for reply in wanted]).result()
                for reply, x in zip(wanted, found, strict=True):
                    reply.x = x
        lost = [reply for reply in replies if reply.x is None]
        for reply, again in zip(
            lost, self.solve(split, [r.request for r in lost], True, deadline), strict=True
        ):
            reply.x = again.x
        return [reply.x for reply in replies if reply.x is not None]

    def release(self, patient: bool) -> None:
        """Free what the workers keep, as far as they can still be reached."""
        for lane in self._lanes:
            with suppress(RuntimeError):
                wait([lane.submit(_forget, self._run)], timeout=1 if patient else 0)

    def _lane(self, request: Request) -> Executor:
        return self._lanes[request.region % len(self._lanes)]

    def _remotely(
        self, split: BlockAngularForm, requests: Sequence[Request], whole: bool, deadline: Deadline
    ) -> list[Reply]:
        if split not in self._splits:
            self._splits.append(split)
        pending: dict[Future[Reply | None], int] = {}
        replies: dict[int, Reply] = {}

        def submit(i: int, lost: bool) -> None:
            request = requests[i]
            name = (self._splits.index(split), request.region)
            region = split.region(request.region) if lost or name not in self._sent else None
            self._sent.add(name)
            work = (self._run, name, region, request, self._solver, whole, deadline.left)
            pending[self._lane(request).submit(_work, *work)] = i

        try:
            for i in range(len(requests)):
                submit(i, lost=False)
            while pending:
                if deadline.expired:
                    raise Stopped
                for future in wait(pending, timeout=POLL, return_when=FIRST_COMPLETED).done:
                    i, reply = pending.pop(future), future.result()
                    if reply is None:
                        submit(i, lost=True)
                    else:
                        replies[i] = reply
        finally:
            for future in pending:
                future.cancel()
        return [replies[i] for i in range(len(requests))]
