"""Solvers by name."""

from __future__ import annotations

import ast
import inspect
import re
from importlib import import_module

from lamodel.errors import ModelError, check_choice
from lamodel.solvers.base import Solver
from lamodel.solvers.pyomo import known_to_pyomo

SOLVERS = {
    "auto": "lamodel.solvers.automatic:Automatic",
    "schur": "lamodel.decomposition.schur.method:Schur",
    "clarabel": "lamodel.solvers.clarabel:Clarabel",
    "highs": "lamodel.solvers.highs:HiGHS",
    "ipopt": "lamodel.solvers.ipopt:Ipopt",
    "dantzig-wolfe": "lamodel.decomposition.dantzig_wolfe:DantzigWolfe",
    "admm": "lamodel.decomposition.admm:ADMM",
    "overlap": "lamodel.decomposition.overlap:Overlap",
    "pyomo": "lamodel.solvers.pyomo:PyomoSolver",
}
"""Where each solver is found. Nothing is imported until it is asked for."""


def default_solver() -> Solver:
    """The solver that is used when none is named. It picks the fastest for each programme."""
    return solver_from(None)


def ray_solver() -> Solver:
    """The solver that others fall back to. It takes every cone, and returns rays."""
    return solver_from("clarabel")


def solver_from(solver: Solver | type[Solver] | str | None) -> Solver:
    """A solver, from itself, its class or its name; the automatic choice from None.

    A name may carry options, as in "highs(facets=48, method=simplex)" or "highs:facets=48,method=simplex".
    A name that only Pyomo knows, such as "glpk", gives that solver on the linearised programme.
    """
    if isinstance(solver, Solver):
        return solver
    if isinstance(solver, type) and issubclass(solver, Solver):
        return solver()
    if solver is not None and not isinstance(solver, str):
        raise ModelError(f"A solver must be one such as la.HiGHS(), or its name, not {solver!r}.")
    name, *listed = re.split(r"[(:,]", ("auto" if solver is None else solver).strip().removesuffix(")"))
    name = name.strip().lower()
    if name not in SOLVERS and known_to_pyomo(name):
        name, listed = "pyomo", [f"solver={name}", *listed]
    check_choice(name, "The solver", SOLVERS)
    module, _, attribute = SOLVERS[name].partition(":")
    kind = getattr(import_module(module), attribute)
    options, known = {}, inspect.signature(kind).parameters
    for key, equals, text in (option.partition("=") for option in listed if option.strip()):
        key = check_choice(key.strip(), f"An option of the solver {name!r}", known)
        options[key] = _literal(text.strip()) if equals else True
    return kind(**options)


def _literal(text: str) -> object:
    try:
        return ast.literal_eval(text.capitalize() if text.lower() in ("true", "false", "none") else text)
    except (ValueError, SyntaxError):
        return text
