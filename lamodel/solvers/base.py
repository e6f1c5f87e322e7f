"""What every solver offers, and what it returns."""

from __future__ import annotations

import importlib
import math
import os
import threading
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, is_dataclass, replace
from typing import Any, ClassVar

import numpy as np

from lamodel.aliases import accept_old_keywords
from lamodel.arrays import Array
from lamodel.errors import ModelError, SolverError
from lamodel.program.form import Answer, Fallback, StandardForm, Status
from lamodel.program.loose_limits import without_loose_limits
from lamodel.program.program import PYOMO_LOCK, Program
from lamodel.solvers.deadline import Deadline
from lamodel.solvers.isolation import longest_step, run_in_subprocess

EVERY_CONE = frozenset({"zero", "nonnegative", "second_order", "semidefinite", "power"})


@dataclass(frozen=True, eq=False)
class Solution:
    """A solver's answer to a programme. It is no bound until the certificate has checked its field.

    `x` and `duals` are those of the draft, in scaled units, even for a linearisation or a dual.
    For maximising c.x they satisfy c + sum(matrix.T @ duals[name]) = 0, with the duals in the dual cones.
    """

    value: float  # the raw optimum in the user's units; infinite if there is none, and NaN if unknown
    status: Status
    message: str
    x: Array = field(repr=False)
    duals: dict[str, Array] = field(repr=False)
    iterations: int = 0
    seconds: float = 0.0
    history: list[dict[str, Any]] = field(default_factory=list, repr=False)
    shape: tuple[int, int, int] = (0, 0, 0)  # the variables, rows and non-zeros that the library was given
    fallback: Fallback | None = None  # the solver that did the work instead, and why


@accept_old_keywords
class Session:
    """One form, to be solved again and again with another cost or offset."""

    def __init__(self, solver: Solver, form: StandardForm) -> None:
        self.solver = solver
        self.form = form

    def solve(
        self, cost: Array | None = None, offset: Array | None = None, deadline: Deadline | None = None
    ) -> Answer:
        """A cost or an offset that is given holds until another is."""
        changes: dict[str, Any] = {"cost": cost, "offset": offset}
        self.form = replace(self.form, **{key: value for key, value in changes.items() if value is not None})
        return self._run(deadline or Deadline())

    def _run(self, deadline: Deadline) -> Answer:
        return self.solver.run(self.form, deadline)


@accept_old_keywords
class Solver(ABC):
    """A back end. A subclass gives its `name` and `run`."""

    name: ClassVar[str]
    concurrent: ClassVar[bool] = True  # whether two solves may run at once, in threads
    cones: ClassVar[frozenset[str]] = EVERY_CONE
    returns_rays: ClassVar[bool] = False  # whether "unbounded" and "infeasible" come with their proofs
    step_cost: ClassVar[float] = 0.0  # its longest wait between two looks at the clock, over Clarabel's

    def __init_subclass__(cls, **keywords: object) -> None:
        super().__init_subclass__(**keywords)
        accept_old_keywords(cls)

    @abstractmethod
    def run(self, form: StandardForm, deadline: Deadline) -> Answer:
        """Solve a bare form."""

    def run_in_time(self, form: StandardForm, deadline: Deadline) -> Answer:
        """`run`, in a process that can be ended if one step might overrun the deadline."""
        if deadline.expired:
            return Answer.without_point("stopped", form, f"{self.name} was stopped before it began")
        ours = type(self).__module__.startswith("lamodel.")  # another process may not find a user's class
        if ours and self.step_cost * longest_step(form) > deadline.allowance / 2:
            return run_in_subprocess(self, form, deadline)
        return self.run(form, deadline)

    def session(self, form: StandardForm) -> Session:
        """Keep whatever makes the next solve of a bare form cheaper."""
        return Session(self, form)

    def safer(self) -> Solver | None:
        """A slower and more careful solver, to try when this one's field fails its check."""
        return None

    def for_gap(self, gap: float) -> Solver:
        """This solver, free to stop when what it could still gain is nothing beside this relative gap."""
        return self

    def for_bound(self, bound: str) -> Solver:
        """This solver, set to err on the safe side for the static ("lower") or kinematic programme."""
        return self

    def check(self, program: Program | StandardForm) -> None:
        """Raise a SolverError if this solver cannot take the programme."""
        form = program if isinstance(program, StandardForm) else program.read().form
        for block in form.cone_blocks:
            if block.cone.kind not in self.cones:
                raise SolverError(
                    f"The solver {self.name!r} cannot take the {block.cone.kind.replace('_', '-')} cones of "
                    f"{block.name!r}. Use the solver 'clarabel', which takes every cone."
                )

    def solve(
        self, program: Program, *, time_limit: float | None = None, cancel: threading.Event | None = None
    ) -> Solution:
        """Solve the Pyomo model as it stands, and load the values found into it."""
        deadline = Deadline(time_limit, cancel)
        parsed = Program.required(program, "A solver's solve").read()
        form = parsed.form
        self.check(form)
        solver = self.for_bound(program.side)
        found = without_loose_limits(form, lambda tight: solver.run_in_time(tight, deadline))
        objective = {"infeasible": math.inf, "unbounded": -math.inf, "failed": math.nan}.get(found.status)
        if objective is None:
            objective = math.nan if found.lacks == "both" else form.objective(found.x)
        with PYOMO_LOCK:
            parsed.load(found if math.isfinite(objective) else None)
        answer, duals = program.restore(parsed.invert(found))
        return Solution(
            form.unit * objective,
            found.status,
            found.message,
            answer.x,
            duals,
            found.iterations,
            deadline.seconds,
            found.history,
            found.shape or form.shape,
            found.fallback,
        )

    def __str__(self) -> str:
        """The name, with the options that are not at their defaults."""
        usual: dict[str, Any] = (
            {f.name: f.default for f in fields(self) if f.repr} if is_dataclass(self) else {}
        )
        changed = [f"{key}={getattr(self, key)}" for key in usual if getattr(self, key) != usual[key]]
        return f"{self.name}({', '.join(changed)})" if changed else self.name


def native_options(options: Mapping[str, Any] | None) -> dict[str, Any]:
    """A library's options, with Python's own types for NumPy's numbers and for paths."""
    if options is None:
        return {}
    if not isinstance(options, Mapping) or not all(isinstance(key, str) for key in options):
        raise ModelError(f"A solver's options must be a dictionary of names and values, not {options!r}.")

    def plain(value: Any) -> Any:
        if isinstance(value, os.PathLike):
            return os.fspath(value)
        return value.item() if isinstance(value, np.generic) else value

    return {key: plain(value) for key, value in options.items()}


def numeric_variants(value: Any) -> list[Any]:
    """`value`, and the same number in the other type: a library may want exactly an int, or a float."""
    if type(value) is int:
        return [value, float(value)]
    return [value, int(value)] if type(value) is float and value.is_integer() else [value]


def check_flag(value: Any, name: str) -> None:
    """Raise a ModelError unless `value` is true or false. A word such as "no" would count as true."""
    if not isinstance(value, int | np.bool_) or value not in (0, 1):
        raise ModelError(f"The option {name} must be True or False, not {value!r}.")


def import_library(module: str, package: str) -> Any:
    """Import the library of a back end."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise SolverError(f"{module} cannot be imported ({error}). Run: pip install '{package}'") from error
