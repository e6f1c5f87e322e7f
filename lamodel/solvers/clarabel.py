"""Clarabel: an interior-point method that takes every cone as it is."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from scipy import sparse

from lamodel.errors import SolverError, check_number
from lamodel.program.dualise import through_dual
from lamodel.program.form import Answer, StandardForm, Status
from lamodel.program.recentre import solve_recentred
from lamodel.solvers.base import Session, Solver, check_flag, import_library, native_options, numeric_variants
from lamodel.solvers.deadline import Deadline

SMALL = 5000
"""With fewer non-zeros than this, care costs nothing that anyone would notice."""

NEGLIGIBLE = 0.003
"""The share of the last round's gap that is not worth more iterations."""

_STATUS: dict[str, Status] = {
    "Solved": "optimal",
    "AlmostSolved": "inaccurate",
    "InsufficientProgress": "inaccurate",
    "NumericalError": "inaccurate",  # the last iterate is often good, and the certificate will tell
    "MaxIterations": "inaccurate",
    "PrimalInfeasible": "infeasible",
    "AlmostPrimalInfeasible": "infeasible",
    "DualInfeasible": "unbounded",
    "AlmostDualInfeasible": "unbounded",
    "MaxTime": "stopped",
    "CallbackTerminated": "stopped",
}


EMPHASIS = {True: 0.03, False: 3.0}
"""The factor on the objective, by whether the field is read from the library's variables."""


@dataclass(frozen=True)
class Clarabel(Solver):
    """The default solver.

    tolerance: the relative gap between the primal and dual objectives at which to stop.
    tuned: False leaves every setting at the library's default.
    careful: refine each linear solve, which is slower and more accurate.
    dual: give the library the dual programme.
    options: settings of the library, by their own names.
    """

    tolerance: float = 1e-6
    tuned: bool = True
    careful: bool = False
    dual: bool = False
    options: Mapping[str, Any] | None = None

    emphasis: float = field(default=1.0, repr=False)  # on the objective; `for_bound` sets it
    negligible: float = field(default=0.0, repr=False)  # a relative gain; `for_gap` sets it

    name = "clarabel"
    returns_rays = True
    step_cost = 1.0

    def __post_init__(self) -> None:
        check_number(self.tolerance, "The tolerance", above=0)
        native_options(self.options)
        for name in ("tuned", "careful", "dual"):
            check_flag(getattr(self, name), name)

    def run(self, form: StandardForm, deadline: Deadline) -> Answer:
        def solve(given: StandardForm) -> Answer:
            return _Session(self, given).solve(deadline=deadline)

        if self.dual:
            return through_dual(form, solve)
        return solve_recentred(form, solve) if self.tuned else solve(form)

    def session(self, form: StandardForm) -> Session:
        return Session(self, form) if self.dual else _Session(self, form)

    def safer(self) -> Solver | None:
        return None if self.careful and self.tuned else replace(self, careful=True, tuned=True)

    def for_gap(self, gap: float) -> Solver:
        return replace(self, negligible=NEGLIGIBLE * min(gap, 0.1)) if self.tuned else self

    def for_bound(self, bound: str) -> Solver:
        """A light objective favours the variables, which hold a stress; a heavy one the multipliers."""
        return replace(self, emphasis=EMPHASIS[(bound == "lower") != self.dual])

    def settings(self, form: StandardForm) -> dict[str, Any]:
        tuning = {
            "direct_solve_method": "faer" if form.dense_fill else "qdldl",
            "max_threads": 1,  # faer's threads cost more than they gain, and the other bound needs a core
            "tol_gap_abs": self.tolerance,
            "tol_gap_rel": self.tolerance,
            "iterative_refinement_enable": bool(self.careful) or form.matrix.nnz < SMALL,
            "equilibrate_enable": bool(self.careful),  # the formulations scale their own rows, and better
            "static_regularization_constant": 1e-8,
            "tol_feas": 1e-9 if self.emphasis < 1 else 1e-8,
            # Neither finds anything in these programmes, and either forbids a change of data.
            "presolve_enable": False,
            "chordal_decomposition_enable": False,
        }
        return native_options({"verbose": False, **(tuning if self.tuned else {}), **(self.options or {})})


def _creeping(history: list[dict[str, Any]], negligible: float) -> bool:
    """Whether the last iterations gained next to nothing. A mechanism in sand creeps for a hundred."""
    values = [line["dual"] for line in history[-5:]]
    return len(history) > 25 and _closed(history) and np.ptp(values) < negligible * abs(values[-1])


def _closed(history: list[dict[str, Any]]) -> bool:
    """Whether the primal and dual values had all but met."""
    return bool(history) and abs(history[-1]["value"] - history[-1]["dual"]) < 1e-5 * abs(
        history[-1]["value"]
    )


class _Session(Session):
    """Keeps the library's solver, and with it the ordering and the symbolic factorisation."""

    def __init__(self, solver: Clarabel, form: StandardForm) -> None:
        super().__init__(solver, form)
        self._settings = solver.settings(form)
        self._negligible = solver.negligible if solver.emphasis > 1 and not solver.dual else 0.0  # mechanisms
        self._weight = max(form.weight * solver.emphasis, min(form.weight, 10.0)) if solver.tuned else 1.0
        self._native: Any = None

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_native": None}

    def _start(self) -> Any:
        clarabel, form = import_library("clarabel", "clarabel"), self.form
        settings = clarabel.DefaultSettings()
        for key, value in self._settings.items():
            try:
                whole = type(getattr(settings, key)) is int
                setattr(settings, key, min(numeric_variants(value), key=lambda v: (type(v) is int) != whole))
            except (AttributeError, TypeError, ValueError, OverflowError) as error:
                raise SolverError(f"Clarabel refuses the setting {key} = {value!r}: {error}.") from error
        makers = {
            "zero": lambda cone, count: [clarabel.ZeroConeT(count)],
            "nonnegative": lambda cone, count: [clarabel.NonnegativeConeT(count)],
            "second_order": lambda cone, count: [clarabel.SecondOrderConeT(cone.size)] * count,
            "semidefinite": lambda cone, count: [clarabel.PSDTriangleConeT(cone.side)] * count,
            "power": lambda cone, count: [clarabel.PowerConeT(cone.exponent)] * count,
        }
        cones = [
            cone for block in form.cone_blocks for cone in makers[block.cone.kind](block.cone, block.count)
        ]
        quadratic = sparse.csc_array((form.size,) * 2) if form.quadratic is None else form.quadratic
        upper = sparse.csc_matrix(sparse.triu(self._weight * quadratic))
        matrix = sparse.csc_matrix(-form.matrix)
        matrix.sum_duplicates()
        return clarabel.DefaultSolver(upper, self._weight * form.cost, matrix, form.offset, cones, settings)

    @contextmanager
    def _explained(self) -> Iterator[None]:
        """The library raises a bare Exception for a bad setting, and its panics are no Exception at all."""
        try:
            yield
        except BaseException as error:
            if type(error) is not Exception and type(error).__name__ != "PanicException":
                raise
            given = getattr(self.solver, "options", None)
            advice = f" Check its options, {given}." if given else ""
            raise SolverError(f"Clarabel cannot go on: {error}.{advice}") from error

    def _run(self, deadline: Deadline) -> Answer:
        form, weight = self.form, self._weight
        history: list[dict[str, Any]] = []
        settled = False

        def follow(info: Any) -> bool:
            nonlocal settled
            value, dual = (
                form.unit * (c / weight + form.constant) for c in (info.cost_primal, info.cost_dual)
            )
            residual = max(info.res_primal, info.res_dual)
            history.append(deadline.entry(info.iterations, value, dual=dual, residual=residual))
            settled = bool(info.res_dual < 1e-10 and _creeping(history, self._negligible))
            return deadline.expired or settled

        if self._native is not None and self._native.is_data_update_allowed():
            self._native.update(q=weight * form.cost, b=form.offset)
        else:
            with self._explained():
                self._native = self._start()
        self._native.set_termination_callback(follow)
        try:
            with deadline.interruptible(), self._explained():
                found = self._native.solve()
        finally:
            # The callback refers to this session, and the collector cannot see a cycle through compiled code.
            self._native.unset_termination_callback()
        x, z = np.array(found.x), np.array(found.z) / weight
        word = "AlmostSolved" if settled else str(found.status)
        regularisation = self._settings.get("static_regularization_constant", 1.0)
        if word == "NumericalError" and regularisation < 5e-7 and not _closed(history):
            # The factorisation broke down, as it does in a body far stronger than its loads. More
            # regularisation mends that, and is not the default because it slows the method on sand.
            self._settings["static_regularization_constant"], self._native = 10 * regularisation, None
            return self._run(deadline)
        status = _STATUS.get(word, "failed") if np.isfinite(x).all() and np.isfinite(z).all() else "failed"
        return Answer(status, x, z, f"Clarabel: {word}", found.iterations, history)
