"""The solver classes that a user has registered, and how another process finds them.

A worker cannot import a class that a model file defines, and one that fails to unpickle a task dies without
saying why. So a registered solver pickles with the file that registered it, which the worker runs; and where
the class still cannot be found, it arrives as a solver that says so.
"""

from __future__ import annotations

import copyreg
import sys
from dataclasses import dataclass
from importlib import import_module
from operator import attrgetter
from types import FrameType
from typing import Protocol

from lamodel.errors import ModelError, SolverError
from lamodel.program.form import Answer, StandardForm
from lamodel.program.program import Program
from lamodel.solvers.base import Solver
from lamodel.solvers.deadline import Deadline

REGISTERED: dict[str, type[Solver]] = {}

_ORIGINS: dict[str, _Origin] = {}


class _ModelFile(Protocol):
    """What a model file's module holds as `__model_file__`. It pickles."""

    def run(self) -> None: ...


@dataclass(frozen=True)
class _Origin:
    """Where a registered class is defined."""

    name: str
    module: str
    qualname: str
    file: _ModelFile | None  # the one that registered it

    def is_same_as(self, other: _Origin) -> bool:
        """Whether it is the same definition, run again. Each text of a model file is another module."""
        files = self.file is not None and other.file is not None
        return self.qualname == other.qualname and (files or self.module == other.module)


def register(name: str, kind: type[Solver]) -> None:
    """Keep a class under a name that is free, or that an earlier run of its definition has."""
    origin = _Origin(name, kind.__module__, kind.__qualname__, _running_file())
    if name in REGISTERED and not origin.is_same_as(_ORIGINS[name]):
        raise ModelError(
            f"The name {name!r} is already registered, for {REGISTERED[name].__qualname__}. Choose another."
        )
    REGISTERED[name], _ORIGINS[name] = kind, origin
    if not kind.__module__.startswith("lamodel."):
        copyreg.pickle(kind, lambda solver: (_blank, (origin,), solver.__getstate__()))


def _running_file() -> _ModelFile | None:
    frame: FrameType | None = sys._getframe()
    while frame is not None and "__model_file__" not in frame.f_globals:
        frame = frame.f_back
    return frame.f_globals["__model_file__"] if frame else None


def _blank(origin: _Origin) -> Solver:
    """An instance of the class, for pickle to fill."""
    if origin.name in REGISTERED and _ORIGINS[origin.name] == origin:
        return object.__new__(REGISTERED[origin.name])
    try:
        if origin.file is not None:
            origin.file.run()
        kind: type[Solver] = attrgetter(origin.qualname)(import_module(origin.module))
    except (ImportError, AttributeError, ModelError) as error:
        return _Missing(origin.name, str(error))
    return object.__new__(kind)


class _Missing(Solver):
    """Stands for a solver whose class this process cannot find."""

    name = "missing"

    def __init__(self, wanted: str, reason: str) -> None:
        self._message = (
            f"A worker process cannot find the class of the solver {wanted!r} ({reason}). Define it at the "
            "top level of the model file or of a module that the workers can import, or use no workers."
        )

    def __setstate__(self, state: object) -> None:
        """The state is the other class's."""

    def check(self, program: Program | StandardForm) -> None:
        raise SolverError(self._message)

    def run(self, form: StandardForm, deadline: Deadline) -> Answer:
        raise SolverError(self._message)
