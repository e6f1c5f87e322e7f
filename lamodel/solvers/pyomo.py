"""Every solver that Pyomo can reach, on the linearised programme."""

from __future__ import annotations

import logging
import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np

from lamodel.errors import ModelError, SolverError
from lamodel.program.form import SHARED, Answer, StandardForm, Status
from lamodel.program.program import PYOMO_LOCK, Program, to_pyomo
from lamodel.solvers.base import native_options
from lamodel.solvers.deadline import Deadline
from lamodel.solvers.linear import LinearSolver

if TYPE_CHECKING:
    from pyomo.opt.base.solvers import OptSolver, SolverFactoryClass

_STATUS: dict[str, Status] = {
    "optimal": "optimal",
    "locallyOptimal": "optimal",
    "globallyOptimal": "optimal",
    "feasible": "inaccurate",
    "maxIterations": "stopped",
    "maxEvaluations": "stopped",
    "minFunctionValue": "stopped",
    "resourceInterrupt": "stopped",
    "infeasible": "infeasible",
    "unbounded": "unbounded",
    "maxTimeLimit": "stopped",
    "userInterrupt": "stopped",
}


def _factory() -> SolverFactoryClass:
    with PYOMO_LOCK:
        import pyomo.environ

        return pyomo.environ.SolverFactory


def known_to_pyomo(name: str) -> bool:
    """Whether Pyomo has an interface of this name, installed or not."""
    return name in _factory()


@dataclass(frozen=True, init=False)
class PyomoSolver(LinearSolver):
    """An installed solver of linear programmes that Pyomo reaches, on the same polyhedra as `la.HiGHS`.

    Parameters
    ----------
    solver : str, default "highs"
        Its name in Pyomo's `SolverFactory`, such as "glpk", "cbc" or "gurobi". It must return multipliers.
    facets : int, default 24
        The sides of the polygon that stands for a circle. It is within 1 - cos(pi / facets) of the circle.
    scheme : {"auto", "facets", "vertices", "lifted", "separable", "kelley"}, default "auto"
        How the polygon is written, as in `la.linearise`. "kelley" adds facets only where they are needed.
    dual : bool, optional
        Give the library the dual of the linear programme; by default, if that has fewer rows.
    options : dict, optional
        Options of that solver, by their own names.
    """

    solver: str = field(default="", kw_only=True)
    options: Mapping[str, object] | None = field(default=None, kw_only=True)

    name = "pyomo"
    concurrent = False
    step_cost = 50.0  # Pyomo writes each row out, and nothing can interrupt the solver

    def __init__(
        self,
        solver: str = "highs",
        facets: int = 24,
        *,
        scheme: str = "auto",
        dual: bool | None = None,
        options: Mapping[str, object] | None = None,
        inside: bool = True,
    ) -> None:
        super().__init__(facets, scheme=scheme, dual=dual, inside=inside)
        if not isinstance(solver, str):
            raise ModelError(f"PyomoSolver takes the name of a solver, such as 'glpk', not {solver!r}.")
        native_options(options)
        self.__dict__.update(solver=solver, options=options)

    def check(self, program: Program | StandardForm) -> None:
        super().check(program)
        self._interface()

    def _interface(self) -> OptSolver:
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

    def run_linear(self, form: StandardForm, deadline: Deadline) -> Answer:
        import pyomo.core as pyo

        from lamodel.program.components import LazyConstraint

        x, z = np.zeros(form.size), np.zeros(len(form.offset))
        undivided = replace(form, region=np.full(form.size, SHARED), unit=form.weight)
        model = to_pyomo(undivided, {"x": np.arange(1, form.size)} if form.size > 1 else {}, (), 1.0, "")
        model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
        limit = {} if math.isinf(deadline.left) else {"timelimit": math.ceil(deadline.left)}
        interface, options = self._interface(), native_options(self.options)
        try:
            results = interface.solve(model, load_solutions=False, options=options, **limit)
            word = str(results.solver.termination_condition)
            status = _STATUS.get(word, "failed")
            if status in ("optimal", "inaccurate"):
                model.solutions.load_from(results)
        except MemoryError:
            raise
        except Exception as error:  # each interface has errors of its own
            raise SolverError(
                f"Pyomo's interface to {self.solver!r} failed ({type(error).__name__}: {error}). "
                "It must take these options and return multipliers. If it cannot, use the solver 'highs'."
            ) from error
        if word == "infeasibleOrUnbounded":
            status = self.unbounded_or_infeasible(form, deadline)
        if word not in _STATUS or status not in ("optimal", "inaccurate"):
            return Answer.without_point(status, form, f"{self.solver}: {word}")
        if not model.dual and form.matrix.nnz:
            raise SolverError(
                f"Pyomo's interface to {self.solver!r} returns no multipliers, which hold the mechanism. "
                "Use a solver that does, such as 'highs'."
            )
        for column, member in model._variable_map.members.items():
            x[column] = member.value or 0.0
        for component in model.component_objects(pyo.Constraint):
            if isinstance(component, LazyConstraint):
                z[component.rows.ravel()] = [model.dual.get(row, 0.0) for row in component.values()]
        history = [deadline.entry(0, form.unit * form.objective(x))]
        return Answer(status, x, z / form.weight, f"{self.solver}: {word}", 0, history)
