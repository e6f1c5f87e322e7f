"""Where the time of a run goes."""

from __future__ import annotations

import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager


class Timings(dict[str, float]):
    """Seconds by stage."""

    def add(self, *others: Mapping[str, float]) -> None:
        for stage, seconds in (item for other in others for item in other.items()):
            self[stage] = self.get(stage, 0.0) + seconds

    @contextmanager
    def stage(self, name: str) -> Iterator[None]:
        start = time.perf_counter()
        yield
        self.add({name: time.perf_counter() - start})
