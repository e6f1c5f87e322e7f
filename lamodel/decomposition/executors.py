"""Where work runs: in this process, in local processes, on the user's executor or on a Dask cluster."""

from __future__ import annotations

import multiprocessing
import os
import sys
import threading
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future, ProcessPoolExecutor
from contextlib import ExitStack, contextmanager
from multiprocessing.connection import wait
from typing import TYPE_CHECKING, ParamSpec, TypeVar, cast

from lamodel.errors import ModelError, check_integer
from lamodel.limits import MOST_WORKERS
from lamodel.solvers.base import import_library

if TYPE_CHECKING:
    from distributed import Client

P = ParamSpec("P")
T = TypeVar("T")

CONNECT_SECONDS = 10.0
"""The seconds to wait for a scheduler to answer, and then for its first worker."""

MOST_SOLVES = 4
"""The solves whose data a worker keeps, in case one ends without saying so."""

WORKER_ENDED = (
    "A worker process ended. If memory ran out, use more regions. In a script, start workers "
    "under `if __name__ == '__main__':`."
)


class Inline(Executor):
    """Runs each call at once, in the caller's thread."""

    def submit(self, function: Callable[P, T], /, *arguments: P.args, **named: P.kwargs) -> Future[T]:
        future: Future[T] = Future()
        try:
            future.set_result(function(*arguments, **named))
        except Exception as error:
            future.set_exception(error)
        return future


class DaskWorker(Executor):
    """Sends calls to one of a cluster's workers, or to any while that one is lost."""

    def __init__(self, client: Client, addresses: list[str], index: int) -> None:
        """`addresses` is shared with the others."""
        self._client, self._addresses, self._index = client, addresses, index

    def submit(self, function: Callable[P, T], /, *arguments: P.args, **named: P.kwargs) -> Future[T]:
        options = {"workers": [self._addresses[self._index]], "allow_other_workers": True}
        with warnings.catch_warnings():  # a region's matrices are large, and go only once
            warnings.filterwarnings("ignore", "Sending large graph")
            return self._client.get_executor(pure=False, **options).submit(function, *arguments, **named)

    def replace_if_lost(self) -> None:
        """Take the least used worker instead, so that what is sent again stays in one place."""
        alive = sorted(self._client.nthreads())
        if alive and self._addresses[self._index] not in alive:
            self._addresses[self._index] = min(alive, key=self._addresses.count)


def check_executor(workers: object, scheduler: object, executor: object) -> None:
    """Raise a ModelError unless the three name at most one place to run."""
    given = {"workers": workers, "scheduler": scheduler, "executor": executor}
    names = [name for name, value in given.items() if value is not None]
    if len(names) > 1:
        raise ModelError(f"Give only one of {' and '.join(names)}: each says where the work runs.")
    if workers is not None:
        check_integer(workers, "The number of workers", most=MOST_WORKERS)
    if scheduler is not None and not (isinstance(scheduler, str) and scheduler.strip()):
        raise ModelError(f"The scheduler must be an address like 'tcp://127.0.0.1:8786', not {scheduler!r}.")
    if executor is not None and not hasattr(executor, "submit"):
        raise ModelError(f"The executor must be from concurrent.futures or a Dask client, not {executor!r}.")


@contextmanager
def executors_for(
    workers: int | None, scheduler: str | None, executor: object, *, pinned: bool
) -> Iterator[list[Executor]]:
    """One executor; or if `pinned`, one for each worker that can be addressed, to send a call to its data.

    What is started here ends with the block; the user's own is left running.
    """
    check_executor(workers, scheduler, executor)
    with ExitStack() as stack:
        if scheduler is not None:
            executor = stack.enter_context(_client(scheduler))
        if "distributed" in sys.modules and isinstance(executor, sys.modules["distributed"].Client):
            addresses = sorted(executor.nthreads()) if pinned else []
            each: list[Executor] = [DaskWorker(executor, addresses, k) for k in range(len(addresses))]
            yield each or [executor.get_executor(pure=False)]
        elif workers is not None and workers > 1:
            sizes = [1] * int(workers) if pinned else [int(workers)]
            yield [stack.enter_context(_processes(size)) for size in sizes]
        else:
            yield [cast(Executor, executor or Inline())]


@contextmanager
def _processes(count: int) -> Iterator[Executor]:
    # Forking is unsafe beside the threads of the solvers.
    pool = ProcessPoolExecutor(count, multiprocessing.get_context("spawn"), initializer=_end_with_parent)
    try:
        yield pool
    except BaseException:  # such as the end of the time: the workers end by themselves, after their tasks
        pool.shutdown(wait=False, cancel_futures=True)
        raise
    pool.shutdown(cancel_futures=True)


def _end_with_parent() -> None:
    """A pool's worker would otherwise wait for ever on a parent that was killed."""
    parent = multiprocessing.parent_process()
    assert parent is not None

    def follow() -> None:
        wait([parent.sentinel])
        os._exit(1)

    threading.Thread(target=follow, daemon=True).start()


@contextmanager
def _client(address: str) -> Iterator[Client]:
    distributed = import_library("distributed", "lamodel[dask]")
    try:
        client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ModelError(
            f"No Dask scheduler answers at {address} ({error}). Start one with `dask scheduler`, and give "
            "the address that it prints."
        ) from error
    with client:
        try:
            client.wait_for_workers(1, timeout=CONNECT_SECONDS)
        except TimeoutError as error:
            raise ModelError(
                f"The Dask scheduler at {address} has no workers. Start some with `dask worker {address}`."
            ) from error
        yield client
