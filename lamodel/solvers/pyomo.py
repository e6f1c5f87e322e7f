"""Any solver that Pyomo can reach, on the linearised programme."""

from __future__ import annotations

import logging
import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from lamodel.errors import SolverError
from lamodel.program.form import SHARED, Answer, Form, Status
from lamodel.program.program import PYOMO, Program
from lamodel.solvers.linear import LinearSolver
from lamodel.solvers.watch import Watch

_STATUS: dict[str, Status] = {
    "optimal": "optimal",
    "locallyOptimal": "optimal",
    "globallyOptimal": "optimal",
    "feasible": "inaccurate",
    "infeasible": "infeasible",
    "unbounded": "unbounded",
    "maxTimeLimit": "stopped",
    "userInterrupt": "stopped",
}


def _factory() -> Any:
    with PYOMO:
        import pyomo.environ

        return pyomo.environ.SolverFactory


def known_to_pyomo(name: str) -> bool:
    """Whether Pyomo has an interface of this name, installed or not."""
    return name in _factory()


@dataclass(frozen=True, init=False)
class PyomoSolver(LinearSolver):
    """The solver that `SolverFactory(solver)` gives, such as "glpk", "cbc" or "gurobi".

    facets, scheme, dual: how the cones become a linear programme; see `LinearSolver`.
    options: options of that solver, by their own names.
    """

    solver: str = field(default="", kw_only=True)
    options: Mapping[str, Any] | None = field(default=None, kw_only=True)

    name = "pyomo"
    concurrent = False

    def __init__(
        self,
        solver: str = "highs",
        facets: int = 24,
        *,
        scheme: str = "auto",
        dual: bool | None = None,
        options: Mapping[str, Any] | None = None,
        inside: bool = True,
    ) -> None:
        super().__init__(facets, scheme=scheme, dual=dual, inside=inside)
        self.__dict__.update(solver=solver, options=options)

    def check(self, program: Program | Form) -> None:
        super().check(program)
        self._interface()

    def _interface(self) -> Any:
        logger = logging.getLogger("pyomo")
        level = logger.level
        logger.setLevel(logging.ERROR)  # Pyomo logs a traceback for a solver that it cannot find
        try:
            interface = _factory()(self.solver)
            available = interface.available(exception_flag=False)
        finally:
            logger.setLevel(level)
        if not available:
            raise SolverError(f"Pyomo cannot find the solver {self.solver!r}. Install it, or use 'highs'.")
        return interface

    def run_linear(self, form: Form, watch: Watch) -> Answer:
        import pyomo.core as pyo

        from lamodel.program.blocks import build
        from lamodel.program.components import LazyConstraint

        x, z = np.zeros(form.size), np.zeros(len(form.offset))
        if watch.expired:
            return Answer("stopped", x, z, f"{self.solver}: not started")
        whole = replace(form, region=np.full(form.size, SHARED), unit=form.weight)
        with PYOMO:
            model = build(whole, {"x": np.arange(1, form.size)} if form.size > 1 else {}, (), 1.0, "")
        model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
        limit = {} if math.isinf(watch.left) else {"timelimit": math.ceil(watch.left)}
        results = self._interface().solve(
            model, load_solutions=False, options=dict(self.options or {}), **limit
        )
        word = str(results.solver.termination_condition)
        status = _STATUS.get(word, "failed")
        if status in ("optimal", "inaccurate"):
            model.solutions.load_from(results)
            for column, member in model._ledger.members.items():
                x[column] = member.value or 0.0
            for component in model.component_objects(pyo.Constraint):
                if isinstance(component, LazyConstraint):
                    z[component.rows.ravel()] = [model.dual.get(row, 0.0) for row in component.values()]
        history = [watch.entry(0, form.unit * form.objective(x))]
        return Answer(status, x, z / form.weight, f"{self.solver}: {word}", 0, history)
