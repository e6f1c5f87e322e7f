"""The clock of one solve: when to stop, and what happened on the way."""

from __future__ import annotations

import math
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from lamodel.errors import number


class Watch:
    """Runs from its making. It expires after `time_limit` seconds, or when `cancel` is set."""

    def __init__(self, time_limit: float | None = None, cancel: threading.Event | None = None) -> None:
        unlimited = time_limit is None or time_limit == math.inf
        self._limit = math.inf if unlimited else number(time_limit, "The time limit")
        self._cancel = cancel
        self._start = time.perf_counter()
        self._interrupted = False

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._start

    @property
    def left(self) -> float:
        """The seconds that remain, which may be infinite."""
        return max(self._limit - self.seconds, 0.0)

    @property
    def expired(self) -> bool:
        return self._interrupted or self.left == 0 or (self._cancel is not None and self._cancel.is_set())

    def entry(self, iteration: int, value: float, **more: Any) -> dict[str, Any]:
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
