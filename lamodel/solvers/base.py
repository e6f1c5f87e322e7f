"""What every solver offers, and what it returns."""

from __future__ import annotations

import importlib
import math
import os
import threading
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import Field, dataclass, field, fields, is_dataclass, replace
from types import ModuleType
from typing import ClassVar

import numpy as np

from lamodel.aliases import accept_old_keywords
from lamodel.arrays import Array
from lamodel.errors import ModelError, SolverError
from lamodel.program.form import Answer, Fallback, StandardForm, Status
from lamodel.program.loose_limits import without_loose_limits
from lamodel.program.program import PYOMO_LOCK, Program
from lamodel.solvers.deadline import Deadline
from lamodel.solvers.isolation import longest_step, run_in_subprocess
from lamodel.table import Record

EVERY_CONE = frozenset({"zero", "nonnegative", "second_order", "semidefinite", "power"})


@dataclass(frozen=True, eq=False)
class Solution:
    """A solver's answer to a programme. It is no bound until the certificate has checked its field.

    `program.context.certified(solution.x, solution.duals)` makes that check.

    Attributes
    ----------
    value : float
        The raw optimum, in the user's units: infinite if there is none, and NaN if it is unknown.
    status : {"optimal", "inaccurate", "infeasible", "unbounded", "stopped", "failed"}
        Why the solve ended. "inaccurate" is short of the tolerance, and often still good.
    message : str
        The library's own words.
    x : ndarray
        The variables of the compiled programme, in scaled units, even for a linearisation or a dual of it.
    duals : dict of str to ndarray
        Its multipliers, by group of rows, in the dual cones. For maximising c.x they satisfy
        c + sum(matrix.T @ duals[name]) = 0.
    iterations : int
        The solver's own count.
    seconds : float
        The time to read the programme and solve it.
    history : list of dict
        An entry an iteration, with its "value" in the user's units and its "seconds". HiGHS gives the last.
    shape : tuple of int
        The variables, rows and non-zeros that the library was given.
    fallback : Fallback or None
        The `solver` that did the work instead of the one asked for, and the `reason`.
    """

    value: float
    status: Status
    message: str
    x: Array = field(repr=False)
    duals: dict[str, Array] = field(repr=False)
    iterations: int = 0
    seconds: float = 0.0
    history: list[Record] = field(default_factory=list, repr=False)
    shape: tuple[int, int, int] = (0, 0, 0)
    fallback: Fallback | None = None


@accept_old_keywords
@dataclass(eq=False)
class Session:
    """One form, to be solved again and again with another cost or offset."""

    solver: Solver
    form: StandardForm

    def solve(
        self, cost: Array | None = None, offset: Array | None = None, deadline: Deadline | None = None
    ) -> Answer:
        """A cost or an offset that is given holds until another is."""
        self.form = self.form if cost is None else replace(self.form, cost=cost)
        self.form = self.form if offset is None else replace(self.form, offset=offset)
        return self.solver.run(self.form, deadline or Deadline())


@accept_old_keywords
class Solver(ABC):
    """The base of every solver. A subclass gives its `name` and `run`.

    Attributes
    ----------
    name : str
        What results and messages call it.
    cones : frozenset of str
        The kinds of cone that it takes; by default all of "zero", "nonnegative", "second_order",
        "semidefinite" and "power".
    concurrent : bool, default True
        Whether two solves may run at once, in threads.
    returns_rays : bool, default False
        Whether "unbounded" and "infeasible" come with the rays that prove them.
    takes_integers : bool, default False
        Whether it keeps a form's `integers` to whole numbers. If not, a programme with any is refused.
    """

    name: ClassVar[str]
    concurrent: ClassVar[bool] = True
    cones: ClassVar[frozenset[str]] = EVERY_CONE
    returns_rays: ClassVar[bool] = False
    takes_integers: ClassVar[bool] = False
    step_cost: ClassVar[float] = 0.0  # its longest wait between two looks at the clock, over Clarabel's
    memory_share: ClassVar[float] = 1.0  # its memory on a large programme, over Clarabel's

    def __init_subclass__(cls, **keywords: object) -> None:
        super().__init_subclass__(**keywords)
        accept_old_keywords(cls)

    @abstractmethod
    def run(self, form: StandardForm, deadline: Deadline) -> Answer:
        """Solve a standard form. `solve` calls this.

        Parameters
        ----------
        form : StandardForm
            The programme as arrays, in scaled units.
        deadline : Deadline
            Stop, with the status "stopped", once it has `expired`. It has `left` seconds to go.

        Returns
        -------
        Answer
            The status, the variables x, and the multipliers z with `cost + quadratic @ x = matrix.T @ z`.
        """

    def run_in_time(self, form: StandardForm, deadline: Deadline) -> Answer:
        """Call `run`, in a process that can be ended if one step might overrun the deadline.

        Parameters
        ----------
        form : StandardForm
            As for `run`.
        deadline : Deadline
            As for `run`.

        Returns
        -------
        Answer
            That of `run`; or one with no point, if it was ended within a step.
        """
        if deadline.expired:
            return Answer.without_point("stopped", form, f"{self.name} was stopped before it began")
        ours = type(self).__module__.startswith("lamodel.")  # another process may not find a user's class
        if ours and self.step_cost * longest_step(form) > deadline.allowance / 2:
            return run_in_subprocess(self, form, deadline)
        return self.run(form, deadline)

    def session(self, form: StandardForm) -> Session:
        """A form to be solved again and again with another cost or offset.

        :meta private:
        """
        return Session(self, form)

    def safer(self) -> Solver | None:
        """Give the solver to try when this one's field fails its check.

        Returns
        -------
        Solver or None
            A slower and more careful one, or None if there is none.
        """
        return None

    def for_program(self, program: Program, growth: float = 1.0) -> Solver:
        """The solver that is to take this programme: this one, unless it only chooses among others.

        `growth` is the factor by which the programmes of the same run are expected to outgrow it.

        :meta private:
        """
        return self

    def for_gap(self, gap: float) -> Solver:
        """Let the solver stop when what it could still gain is negligible beside a gap.

        Parameters
        ----------
        gap : float
            The difference of the present bounds over their mean.

        Returns
        -------
        Solver
            A copy that is set so; by default this solver.
        """
        return self

    def for_bound(self, bound: str) -> Solver:
        """Set the solver to err on the safe side of a bound.

        Parameters
        ----------
        bound : {"lower", "upper"}
            "lower" for the static programme, "upper" for the kinematic one.

        Returns
        -------
        Solver
            A copy that is set so; by default this solver.
        """
        return self

    def check(self, program: Program | StandardForm) -> None:
        """Check, without solving, that this solver can take a programme.

        Parameters
        ----------
        program : Program or StandardForm
            The programme.

        Raises
        ------
        SolverError
            If it cannot, with the name of one that can.
        """
        form = program if isinstance(program, StandardForm) else program.read(self.takes_integers).form
        for block in form.cone_blocks:
            if block.cone.kind not in self.cones:
                raise SolverError(
                    f"The solver {self.name!r} cannot take the {block.cone.kind.replace('_', '-')} cones of "
                    f"{block.name!r}. Use the solver 'clarabel', which takes every cone."
                )

    def solve(
        self, program: Program, *, time_limit: float | None = None, cancel: threading.Event | None = None
    ) -> Solution:
        """Solve a programme as it stands, and load the values found into its Pyomo model.

        Parameters
        ----------
        program : Program
            From `la.compile`, `la.dualise` or `la.linearise`.
        time_limit : float, optional
            In seconds; by default there is none.
        cancel : threading.Event, optional
            Set it from another thread to stop the solve.

        Returns
        -------
        Solution
            The raw optimum, which has not been checked. A limit or a cancel gives the status "stopped".
        """
        deadline = Deadline(time_limit, cancel)
        parsed = Program.required(program, "A solver's solve").read(self.takes_integers)
        self.check(form := parsed.form)
        solver = self.for_bound(program.side)
        found = without_loose_limits(form, lambda tight: solver.run_in_time(tight, deadline))
        objective = {"infeasible": math.inf, "unbounded": -math.inf, "failed": math.nan}.get(found.status)
        if objective is None:
            objective = math.nan if found.lacks == "both" else form.objective(found.x)
        with PYOMO_LOCK:
            parsed.load(found if math.isfinite(objective) else None)
        answer, duals = program.restore(parsed.invert(found))
        value, shape = form.unit * objective, answer.shape or form.shape
        effort = answer.iterations, deadline.seconds, answer.history
        return Solution(value, found.status, found.message, answer.x, duals, *effort, shape, found.fallback)

    def __str__(self) -> str:
        """The name, with the options that are not at their defaults."""
        options: Sequence[Field[object]] = fields(self) if is_dataclass(self) else ()
        shown = ((option, getattr(self, option.name)) for option in options if option.repr)
        changed = [f"{option.name}={value}" for option, value in shown if value != option.default]
        return f"{self.name}({', '.join(changed)})" if changed else self.name


def native_options(options: Mapping[str, object] | None) -> Record:
    """A library's options, with Python's own types for NumPy's numbers and for paths."""
    if options is None:
        return {}
    if not isinstance(options, Mapping) or not all(isinstance(key, str) for key in options):
        raise ModelError(f"A solver's options must be a dictionary of names and values, not {options!r}.")

    def native(value: object) -> object:
        if isinstance(value, os.PathLike):
            return os.fspath(value)
        return value.item() if isinstance(value, np.generic) else value

    return {key: native(value) for key, value in options.items()}


def numeric_variants(value: object, integer: bool) -> list[object]:
    """A whole number as an int and as a float, the int first if `integer`; any other value alone.

    A library may take only one of the two types for an option.
    """
    if type(value) is int or (type(value) is float and value.is_integer()):
        return [int(value), float(value)] if integer else [float(value), int(value)]
    return [value]


def check_flag(value: object, name: str) -> None:
    """Raise a ModelError unless `value` is true or false. A word such as "no" would count as true."""
    if not isinstance(value, int | np.bool_) or value not in (0, 1):
        raise ModelError(f"The option {name} must be True or False, not {value!r}.")


def import_library(module: str, package: str) -> ModuleType:
    """Import the library of a back end."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise SolverError(f"{module} cannot be imported ({error}). Run: pip install '{package}'") from error
