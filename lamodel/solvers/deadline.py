"""The clock of one solve: when to stop, and what happened on the way."""

from __future__ import annotations

import atexit
import contextvars
import ctypes
import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager
from typing import TypeVar
from weakref import WeakSet

from lamodel.errors import ModelError, check_number
from lamodel.table import Record

T = TypeVar("T")

LATE_SHARE, LATE_SECONDS = 0.2, 1.0
"""A limit is kept to within this share of itself, or these seconds if they are more."""

POLL_SECONDS = 0.02
"""The seconds between two looks at work that goes on elsewhere."""


class Overdue(Exception):
    """The deadline expired in the middle of some work, which was left unfinished."""

    def __str__(self) -> str:
        return "the time limit was reached"


class Interrupt(threading.Event):
    """Carries Ctrl-C to a solve in another thread. Unlike a cancel, it may wait for the iteration's end."""


class Deadline:
    """The clock of one solve, which runs from its making.

    Parameters
    ----------
    time_limit : float, optional
        The seconds after which it expires; by default it has no limit.
    cancel : threading.Event, optional
        It also expires when this is set.
    """

    def __init__(self, time_limit: float | None = None, cancel: threading.Event | None = None) -> None:
        unlimited = time_limit is None or time_limit == math.inf
        self._limit = math.inf if unlimited else check_number(time_limit, "The time limit", least=0)
        if cancel is not None and not hasattr(cancel, "is_set"):
            raise ModelError(f"To cancel a solve, give a threading.Event and set it, not {cancel!r}.")
        self._cancel = cancel
        self._start = time.perf_counter()
        self._interrupted = False
        self._cancelled = math.inf  # when that was first seen

    @property
    def allowance(self) -> float:
        """The seconds by which a stop may come late; infinite if nothing demands one."""
        if self._cancel is not None and not isinstance(self._cancel, Interrupt):
            return LATE_SECONDS
        return max(LATE_SHARE * self._limit, LATE_SECONDS)

    def overdue(self, share: float) -> bool:
        """Whether the deadline expired longer ago than this share of half the allowance."""
        now = self.seconds
        if self._interrupted or (self._cancel is not None and self._cancel.is_set()):
            self._cancelled = min(self._cancelled, now)
        late = max((now - self._limit) / self.allowance if self.left == 0 else 0, now - self._cancelled)
        return late > share / 2

    def within(self, step: Callable[[], T]) -> T:
        """The result of a step that cannot be interrupted; or Overdue, leaving it to end in its thread."""
        if self.allowance == math.inf:
            return step()
        if self.overdue(1.0):
            raise Overdue
        future: Future[T] = Future()

        def work() -> None:
            try:
                future.set_result(step())
            except BaseException as error:
                future.set_exception(error)

        thread = threading.Thread(target=contextvars.copy_context().run, args=(work,), daemon=True)
        _STEPS.add(thread)
        thread.start()
        try:
            while not wait([future], POLL_SECONDS).done:
                if self.overdue(1.0):
                    raise Overdue
        except KeyboardInterrupt:
            self._interrupted = True
            wait([future], LATE_SECONDS)
            raise
        return future.result()

    @property
    def seconds(self) -> float:
        """The seconds since it was made."""
        return time.perf_counter() - self._start

    @property
    def left(self) -> float:
        """The seconds that remain, which may be infinite."""
        return max(self._limit - self.seconds, 0.0)

    @property
    def expired(self) -> bool:
        """Whether the solve should stop."""
        return self._interrupted or self.left == 0 or (self._cancel is not None and self._cancel.is_set())

    def entry(self, iteration: int, value: float, **more: float) -> Record:
        """A line of a history."""
        return {"iteration": iteration, "seconds": self.seconds, "value": value, **more}

    @contextmanager
    def interruptible(self) -> Iterator[None]:
        """Hold Ctrl-C back until compiled code has stopped, whose callbacks would swallow it."""
        ours = threading.current_thread() is threading.main_thread()
        if not ours or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
            yield
            return
        signal.signal(signal.SIGINT, lambda *_: setattr(self, "_interrupted", True))
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, signal.default_int_handler)
        if self._interrupted:
            raise KeyboardInterrupt


_STEPS: WeakSet[threading.Thread] = WeakSet()


@atexit.register
def _end_abandoned_steps() -> None:
    """End the steps that were left behind, each as soon as it is out of compiled code.

    One that came out later, while Python was shutting down, would abort the process.
    """
    while running := [thread for thread in list(_STEPS) if thread.is_alive()]:
        for thread in running:
            ident = ctypes.c_ulong(thread.ident or 0)
            ctypes.pythonapi.PyThreadState_SetAsyncExc(ident, ctypes.py_object(SystemExit))
        for thread in running:
            thread.join()
