"""One model on one mesh, under many formulations."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np

from lamodel.engine.compile import program_of, starting_mesh
from lamodel.errors import ModelError, check_choice, check_number
from lamodel.families.registry import family_of
from lamodel.fields import Problem
from lamodel.meshing.mesh import Mesh
from lamodel.meshing.partition import Regions, regions_of
from lamodel.model.model import Model
from lamodel.model.validation import check_model
from lamodel.program.program import Program
from lamodel.solvers.base import Solver
from lamodel.solvers.clarabel import Clarabel
from lamodel.solvers.registry import group_members, solver_from
from lamodel.studies.rows import failed_row, row_time_limit
from lamodel.table import Record, Table

DEFAULT_SOLVERS = (
    "clarabel",
    "clarabel(dual=True)",
    "ipopt",
    "highs(facets=24, scheme=facets)",
    "highs(facets=24, scheme=vertices)",
    "highs(facets=24, scheme=separable)",
    "highs(facets=24, scheme=lifted)",
    "highs(facets=96, scheme=lifted)",
)
"""What is compared when nothing is named."""

PROGRAMMES = {"lower": "static", "upper": "kinematic"}

COLUMNS = (
    *("formulation", "order", "programme", "status", "optimum", "lower", "upper", "error"),
    *("variables", "rows", "nonzeros", "iterations", "build_seconds", "solve_seconds"),
    *("time_ratio", "message"),
)

_REFERENCE = Clarabel(tolerance=1e-9, careful=True)

_UNDIVIDED = Clarabel()
"""The solver whose time the others' are divided by."""


class Comparison(Table):
    """The table that `compare` returns, with a row for each formulation, order and programme.

    Its columns are:

    - `formulation`, `order`, `programme`: what was solved. The programme is "static" or "kinematic".
    - `status`, `message`: the solver's, or "rejected" if its field failed the certificate.
    - `optimum`: the solver's own value, which is no bound.
    - `lower`, `upper`: the certified bound, in the column of its side.
    - `error`: the relative distance of that bound from the exact value.
    - `variables`, `rows`, `nonzeros`, `iterations`: the size of what the solver was given, and its work.
    - `build_seconds`, `solve_seconds`: the time to write the programme, and to solve it.
    - `time_ratio`: `solve_seconds` over that of the row "clarabel" for the same programme, if there is one.

    Attributes
    ----------
    model : Model
        The model that was solved.
    status : str
        "converged", or "stopped" after Ctrl-C. A row that failed changes neither.
    """

    status = "converged"
    model: Model

    @property
    def ok(self) -> bool:
        """Whether any row proves a bound."""
        return any(_certified(row) is not None for row in self)


def compare(
    model: Model,
    solvers: Iterable[Solver | str] | Mapping[str, Solver | str] | Solver | str | None = None,
    mesh: Mesh | None = None,
    *,
    order: Iterable[int] | int | None = None,
    bounds: Iterable[str] | str = ("lower", "upper"),
    regions: Regions = None,
    sense: str = "max",
    time_limit: float | None = 60.0,
    exact: float | None = None,
    progress: Callable[[Record], None] | None = None,
) -> Comparison:
    """Solve the same programmes on one mesh with each solver, check each field, and tabulate the results.

    Parameters
    ----------
    model : Model
        It needs a variable load.
    solvers : Solver, str, or a list or dict of them, optional
        Solvers or their names; a dict gives them labels. By default Clarabel on the primal and on the dual,
        Ipopt, and HiGHS on five linearisations. The name "decompositions" stands for Clarabel and every
        built-in decomposition, and its options go to each of those, as in "decompositions(tolerance=0.01)".
    mesh : Mesh, optional
        The mesh that all rows share. By default it is a coarse mesh of the model.
    order : int or list of int, optional
        The polynomial degree of the stresses, or several to compare. By default that of `solve`.
    bounds : str or list of str, default ("lower", "upper")
        "lower" for the static programme, "upper" for the kinematic one, or both.
    regions : int or array_like, optional
        For decompositions: the number of regions, or a label for each cell. By default each solver's own.
    sense : {"max", "min"}, default "max"
        Whether the greatest safe load factor is sought, or the least.
    time_limit : float or None, default 60
        In seconds, for each solve.
    exact : float, optional
        The load factor that errors are measured from. By default it is the optimum of each conic programme,
        at the highest order compared.
    progress : callable, optional
        It is called with each row as it finishes.

    Returns
    -------
    Comparison
        A solver that fails or runs out of time gets a row that says so. Ctrl-C returns the rows so far.

    Examples
    --------
    >>> table = la.compare(la.load("portal"), ["clarabel", "highs"], bounds="lower")
    >>> [(row.formulation, round(row.lower, 3)) for row in table]
    [('clarabel', 0.6), ('highs', 0.6)]
    """
    model = check_model(model)
    labelled = _labelled(DEFAULT_SOLVERS if solvers is None else solvers)
    sides = [check_choice(bound, "The bound", PROGRAMMES) for bound in _listed(bounds, "bound")]
    model, mesh = model.copy(), starting_mesh(model, mesh)
    problems = [family_of(model).problem(model, mesh, degree) for degree in _listed(order, "order")]
    regions_of(model, mesh, regions)  # a mistake in them is the user's, and no solver's failure
    check_choice(sense, "The sense", ("max", "min"))
    settings = _RowSettings(regions, sense, row_time_limit(time_limit))
    known = None if exact is None else check_number(exact, "The exact value")
    references: dict[str, float | None] = dict.fromkeys(sides, known)
    finest = max(problems, key=lambda problem: problem.order)
    rows, status = [], "converged"
    try:
        for bound in sides:
            program_of(finest, bound, sense)  # so that no row is charged with the imports
            if exact is None:
                references[bound] = _certified(settings.row("", _REFERENCE, finest, bound))
        for (label, solver), problem, bound in product(labelled, problems, sides):
            row = settings.row(label, solver, problem, bound)
            value, reference = _certified(row), references[bound]
            if value is not None and reference:
                row["error"] = abs(value / reference - 1)
            rows.append(row)
            if progress:
                progress(dict(row))
    except KeyboardInterrupt:
        if not rows:
            raise
        status = "stopped"
    _add_time_ratios(rows, [label for label, solver in labelled if solver == _UNDIVIDED])
    table = Comparison(rows, "compare", f"{model.name}, {len(mesh):,} elements")
    table.status, table.model = status, model
    return table


def _listed(value: object, name: str) -> list[Any]:
    items = list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]
    if not items:
        raise ModelError(f"There is nothing to compare: give at least one {name}.")
    return items


def _labelled(solvers: Iterable[Solver | str] | Solver | str) -> list[tuple[str, Solver]]:
    given = _listed(solvers, "solver")
    if isinstance(solvers, Mapping):
        return [(str(label), solver_from(solvers[label])) for label in given]
    chosen = [solver_from(member) for item in given for member in group_members(item) or [item]]
    if any(map(group_members, given)) and _UNDIVIDED not in chosen:
        chosen.insert(0, _UNDIVIDED)
    return [(str(solver), solver) for solver in chosen]


def _add_time_ratios(rows: list[Record], undivided: list[str]) -> None:
    """`undivided` are the labels of the rows to divide by. Timings do not repeat beyond three digits."""
    bases = (row for row in reversed(rows) if row["formulation"] in undivided and row["optimum"] is not None)
    seconds = {(row["order"], row["programme"]): row["solve_seconds"] for row in bases}
    for row in rows:
        if row["solve_seconds"] is not None and (base := seconds.get((row["order"], row["programme"]))):
            row["time_ratio"] = float(f"{row['solve_seconds'] / base:.3g}")


def _certified(row: Record) -> float | None:
    return row["upper"] if row["lower"] is None else row["lower"]


@dataclass(frozen=True)
class _RowSettings:
    """What all rows share."""

    regions: Regions
    sense: str
    time_limit: float | None

    def row(self, label: str, solver: Solver, problem: Problem, bound: str) -> Record:
        row: Record = dict.fromkeys(COLUMNS)
        row.update(formulation=label, order=problem.order, programme=PROGRAMMES[bound], message="")
        try:
            self._fill(row, solver, problem, bound)
        except Exception as error:  # another's library may fail in any way, and the other rows must go on
            row |= failed_row(error)
        return row

    def _fill(self, row: Record, solver: Solver, problem: Problem, bound: str) -> None:
        own = min(getattr(solver, "regions", None) or 1, len(problem.mesh))
        start = time.perf_counter()
        program = program_of(problem, bound, self.sense, own if self.regions is None else self.regions)
        row["build_seconds"] = time.perf_counter() - start
        self._attempt(row, solver, program)
        while row["status"] == "rejected" and (safer := solver.safer()):  # as `solve` would
            solver = safer
            self._attempt(row, solver, program)
            row["message"] = row["message"] or f"Solved again by {solver}, as the first field was rejected"

    def _attempt(self, row: Record, solver: Solver, program: Program) -> None:
        solution = solver.solve(program, time_limit=self.time_limit)
        row.update(zip(("variables", "rows", "nonzeros"), solution.shape, strict=True))
        plain = solution.status == "optimal" and solution.fallback is None
        row.update(status=solution.status, message="" if plain else solution.message)
        row["iterations"] = (row["iterations"] or 0) + solution.iterations
        row["solve_seconds"] = (row["solve_seconds"] or 0.0) + solution.seconds
        if solution.status == "stopped" and solution.seconds >= (self.time_limit or math.inf):
            row["message"] = f"Out of time: the limit is {self.time_limit:g} s"
        if not math.isfinite(solution.value):
            return
        row["optimum"] = None if solution.status == "stopped" else solution.value
        with np.errstate(all="ignore"):
            certificate = program.context.proof(solution.x, solution.duals).certificate
        value = certificate.bound(self.sense)
        row["lower" if (program.bound == "lower") == (self.sense == "max") else "upper"] = value
        if value is None and solution.status != "stopped":
            failures = ", ".join(certificate.failures) or "the power of the loads"
            row.update(status="rejected", message=f"Its field failed the check of: {failures}")
