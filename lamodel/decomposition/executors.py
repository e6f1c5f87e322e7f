"""Where work runs: in this process, in local processes, on the user's executor or on a Dask cluster."""

from __future__ import annotations

import multiprocessing
import os
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future, ProcessPoolExecutor
from contextlib import ExitStack, contextmanager
from multiprocessing.connection import wait
from typing import Any

from lamodel.errors import ModelError, check_integer
from lamodel.limits import MOST_WORKERS
from lamodel.solvers.base import import_library

PATIENCE = 10.0
"""The seconds to wait for a scheduler to answer, and then for its first worker."""


class Inline(Executor):
    """Runs each call at once, in the caller's thread."""

    def submit(self, function: Callable[..., Any], /, *arguments: Any, **named: Any) -> Future[Any]:
        future: Future[Any] = Future()
        try:
            future.set_result(function(*arguments, **named))
        except Exception as error:
            future.set_exception(error)
        return future


def check_executor(workers: Any, scheduler: Any, executor: Any) -> None:
    """Raise a ModelError unless the three name at most one place to run."""
    given = {"workers": workers, "scheduler": scheduler, "executor": executor}
    names = [name for name, value in given.items() if value is not None]
    if len(names) > 1:
        raise ModelError(f"Give only one of {' and '.join(names)}: each says where the work runs.")
    if workers is not None:
        check_integer(workers, "The number of workers", most=MOST_WORKERS)
    if scheduler is not None and not (isinstance(scheduler, str) and scheduler.strip()):
        raise ModelError(
            f"The scheduler must be an address such as 'tcp://127.0.0.1:8786', not {scheduler!r}."
        )
    if executor is not None and not hasattr(executor, "submit"):
        raise ModelError(
            f"The executor must be one of concurrent.futures or a Dask client, not {executor!r}."
        )


@contextmanager
def executor_for(
    workers: int | None = None, scheduler: str | None = None, executor: Any = None
) -> Iterator[Executor]:
    """One executor. What is started here ends with the block; the user's own is left running."""
    check_executor(workers, scheduler, executor)
    with ExitStack() as stack:
        if scheduler is not None:
            executor = stack.enter_context(_client(scheduler))
        if workers is not None and workers > 1:
            executor = stack.enter_context(_processes(int(workers)))
        yield executor.get_executor(pure=False) if _is_client(executor) else executor or Inline()


@contextmanager
def executors_for(
    workers: int | None = None, scheduler: str | None = None, executor: Any = None
) -> Iterator[list[Executor]]:
    """An executor for each worker that can be addressed, so that a task can go where its data are."""
    check_executor(workers, scheduler, executor)
    with ExitStack() as stack:
        if scheduler is not None:
            executor = stack.enter_context(_client(scheduler))
        if _is_client(executor):
            places = [[address] for address in sorted(executor.nthreads())]
            lanes = [executor.get_executor(pure=False, workers=p, allow_other_workers=True) for p in places]
            yield lanes or [executor.get_executor(pure=False)]
        elif workers is not None and workers > 1:
            yield [stack.enter_context(_processes(1)) for _ in range(int(workers))]
        else:
            yield [executor or Inline()]


def _is_client(executor: Any) -> bool:
    return "distributed" in sys.modules and isinstance(executor, sys.modules["distributed"].Client)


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
def _client(address: str) -> Iterator[Any]:
    distributed = import_library("distributed", "lamodel[dask]")
    try:
        client = distributed.Client(address, timeout=PATIENCE, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ModelError(
            f"No Dask scheduler answers at {address} ({error}). Start one with `dask scheduler`, and give "
            "the address that it prints."
        ) from error
    with client:
        try:
            client.wait_for_workers(1, timeout=PATIENCE)
        except TimeoutError as error:
            raise ModelError(
                f"The Dask scheduler at {address} has no workers. Start some with `dask worker {address}`."
            ) from error
        yield client
