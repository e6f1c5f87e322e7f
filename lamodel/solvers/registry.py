"""Solvers by name."""

from __future__ import annotations

import ast
import inspect
import re
from dataclasses import is_dataclass, replace
from importlib import import_module

from lamodel.errors import ModelError, check_choice
from lamodel.solvers.base import Solver
from lamodel.solvers.pyomo import known_to_pyomo
from lamodel.solvers.registered import REGISTERED, register
from lamodel.table import Record

DECOMPOSITIONS = {
    "schur": "lamodel.decomposition.schur.method:Schur",
    "benders": "lamodel.decomposition.benders:Benders",
    "dantzig-wolfe": "lamodel.decomposition.dantzig_wolfe:DantzigWolfe",
    "admm": "lamodel.decomposition.admm:ADMM",
    "overlap": "lamodel.decomposition.overlap:Overlap",
}
"""The built-in solvers that work region by region, in the order in which they are compared."""

GROUP = "decompositions"
"""The word that stands for all of them in a comparison."""

SOLVERS = {
    "auto": "lamodel.solvers.automatic:Automatic",
    "clarabel": "lamodel.solvers.clarabel:Clarabel",
    "highs": "lamodel.solvers.highs:HiGHS",
    "ipopt": "lamodel.solvers.ipopt:Ipopt",
    **DECOMPOSITIONS,
    "pyomo": "lamodel.solvers.pyomo:PyomoSolver",
}
"""Where each solver is found. Nothing is imported until it is asked for."""

_NAMED_HERE: set[type] = set()
"""The classes that got their `name` by being registered. A subclass does not inherit that one."""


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
        return _with_inner_solver(solver)
    if isinstance(solver, type) and issubclass(solver, Solver):
        return solver()
    if solver is not None and not isinstance(solver, str):
        raise ModelError(f"A solver must be one such as la.HiGHS(), or its name, not {solver!r}.")
    name, listed = _parsed("auto" if solver is None else solver)
    if name == GROUP:
        raise ModelError(f"{GROUP!r} is a group for `compare`. Name one: {', '.join(DECOMPOSITIONS)}.")
    if name not in SOLVERS and name not in REGISTERED and known_to_pyomo(name):
        name, listed = "pyomo", [f"solver={name}", *listed]
    check_choice(name, "The solver", [*SOLVERS, *REGISTERED])
    if name in REGISTERED:
        kind = REGISTERED[name]
    else:
        module, _, attribute = SOLVERS[name].partition(":")
        kind = getattr(import_module(module), attribute)
    return _with_inner_solver(kind(**_options(name, kind, listed)))


def group_members(solver: object) -> list[str] | None:
    """Each decomposition's name, with the group's options, if `solver` names the group of them."""
    if not isinstance(solver, str) or _parsed(solver)[0] != GROUP:
        return None
    return [",".join([name, *_parsed(solver)[1]]) for name in DECOMPOSITIONS]


def register_solver(name: str, cls: type[Solver]) -> None:
    """Give a solver of your own a name, which then serves wherever a built-in solver's does.

    Call it in a model file, and `--solver` takes the name. The arguments of the class are the options, as in
    "mine(tolerance=1e-4)". Worker processes find a class that is defined at the top level of the model file,
    or of a module that they can import.

    Parameters
    ----------
    name : str
        A letter, and then letters, digits, "-" or "_"; case is ignored. It must not be a built-in solver's,
        nor another class's. It takes precedence over a name that only Pyomo knows.
    cls : type
        Your subclass of `Solver` or `Decomposition`. If it has no `name` attribute, it gets this one.

    Raises
    ------
    ModelError
        If the name is malformed or taken, or the class is no solver.

    Examples
    --------
    >>> class Careful(la.Solver):
    ...     def run(self, form, deadline):
    ...         return la.Clarabel(careful=True).run(form, deadline)
    >>> la.register_solver("careful", Careful)
    >>> round(la.solve(la.load("portal"), solver="careful").lower, 3)
    0.6
    """
    if not isinstance(name, str) or not re.fullmatch(r"[A-Za-z][A-Za-z0-9_-]*", name):
        raise ModelError(
            f"A solver's name must be a letter and then letters, digits, '-' or '_', not {name!r}. "
            "Write register_solver('mine', Mine)."
        )
    name = name.lower()
    if name in SOLVERS or name == GROUP:
        raise ModelError(f"The name {name!r} is built in. Choose another, such as 'my-{name}'.")
    if isinstance(cls, Solver):
        raise ModelError(f"Register the class {type(cls).__name__} itself, not an instance of it.")
    if not (isinstance(cls, type) and issubclass(cls, Solver)):
        raise ModelError(f"The solver {name!r} must be a subclass of la.Solver, not {cls!r}.")
    if inspect.isabstract(cls):
        raise ModelError(
            f"The class {cls.__name__} must define {' and '.join(sorted(cls.__abstractmethods__))}."
        )
    named = any("name" in vars(base) and base not in _NAMED_HERE for base in cls.__mro__)
    register(name, cls)
    if not named:
        _NAMED_HERE.add(cls)
        cls.name = name


def _parsed(text: str) -> tuple[str, list[str]]:
    """The name, and each option as it is written."""
    name, *listed = re.split(r"[(:,]", text.strip().removesuffix(")"))
    return name.strip().lower(), [option for option in listed if option.strip()]


def _options(name: str, kind: type[Solver], listed: list[str]) -> Record:
    signature = inspect.signature(kind)
    any_keyword = any(each.kind is each.VAR_KEYWORD for each in signature.parameters.values())
    public = [key for key in signature.parameters if not key.startswith("_")]
    if listed and not public:
        raise ModelError(f"The solver {name!r} has no options, so it cannot take {listed[0].strip()!r}.")
    options = {}
    for key, equals, text in (option.partition("=") for option in listed):
        if not any_keyword:
            check_choice(key.strip(), f"An option of the solver {name!r}", public)
        options[key.strip()] = _literal(text.strip()) if equals else True
    try:
        signature.bind(**options)
    except TypeError as error:
        raise ModelError(f"The solver {name!r} is {error}. Give it as in '{name}:option=value'.") from None
    return options


def _with_inner_solver(solver: Solver) -> Solver:
    """A decomposition holds a registered solver itself, since another process may not know the name."""
    inner = getattr(solver, "solver", None)
    if not (isinstance(inner, str) and hasattr(solver, "regions") and _parsed(inner)[0] in REGISTERED):
        return solver
    return replace(solver, solver=solver_from(inner)) if is_dataclass(solver) else solver


def _literal(text: str) -> object:
    try:
        return ast.literal_eval(text.capitalize() if text.lower() in ("true", "false", "none") else text)
    except (ValueError, SyntaxError):
        return text
