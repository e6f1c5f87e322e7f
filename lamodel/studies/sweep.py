"""A parameter study: one bracket for each combination of a model's parameters."""

from __future__ import annotations

import inspect
import math
import os
import time
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor, Future, as_completed
from dataclasses import dataclass
from functools import partial
from itertools import islice, product

import numpy as np

from lamodel import __version__
from lamodel.decomposition.executors import executors_for
from lamodel.engine.as_written import SUBJECT
from lamodel.engine.fallbacks import FALLBACK
from lamodel.engine.solve import DEFAULT_GAP, INTERRUPTED, checked_gap, solve
from lamodel.errors import ModelError, check_choice, check_integer
from lamodel.limits import MOST_CASES
from lamodel.model.describe import strength_domains
from lamodel.model.loading import ModelFile
from lamodel.model.model import Model
from lamodel.model.validation import check_model
from lamodel.solvers.base import Solver
from lamodel.solvers.registry import solver_from
from lamodel.studies.journal import Journal, fingerprint
from lamodel.studies.rows import failed_row, row_time_limit
from lamodel.studies.safety.search import safety_factor
from lamodel.table import Record, Table

FIGURES = ("lower", "upper", "gap", "quantity", "status", "elements", "seconds", "message")
"""The columns that follow the parameters."""

Cases = Mapping[str, object] | Sequence[Mapping[str, object]] | None


def sweep(
    build: Callable[..., Model] | str | os.PathLike[str],
    cases: Cases = None,
    /,
    *,
    executor: object = None,
    workers: int | None = None,
    scheduler: str | None = None,
    save: str | os.PathLike[str] | None = None,
    safety: bool | None = None,
    gap: float = DEFAULT_GAP,
    solver: Solver | str | None = None,
    time_limit: float | None = None,
    order: int | None = None,
    max_elements: int | None = None,
    sense: str | None = None,
    progress: Callable[[Record], None] | None = None,
    **parameters: object,
) -> Table:
    """Solve a model for each combination of its parameters, as in `sweep(build, phi=[0, 10], c=[1, 2])`.

    Parameters
    ----------
    build : callable, str or path
        A function that returns a model, the path of a model file, or the name of a shipped example.
    cases : list of dict, or dict, optional
        The combinations that are wanted, each by name. A single dict is read as `**parameters` is, and serves
        for a parameter that is named like an argument of this function.
    executor : Executor or dask Client, optional
        Where the cases run. With none of `executor`, `workers` and `scheduler` they run here, in turn.
    workers : int, optional
        The number of local processes to run them in.
    scheduler : str, optional
        The address of a Dask scheduler to run them on.
    save : str or path, optional
        A file that takes each row as it finishes. A case that is there already is not run again, unless it
        failed.
    safety : bool, optional
        Whether to bracket the factor of safety, not the load factor. By default, only for a model with no
        variable load.
    gap : float, default 0.01
        The width at which each case stops, as a fraction of the bounds' mean.
    solver : Solver or str, optional
        A solver, or its name with any options, as in "highs(facets=48)". By default the fastest.
    time_limit : float, optional
        In seconds, for each case. There is none by default.
    order : int, optional
        The polynomial degree of the stresses, with the default of `solve`.
    max_elements : int, optional
        The most cells in a mesh: 250,000 in the plane and 30,000 in 3D by default.
    sense : {"max", "min"}, optional
        Whether the greatest safe load factor is sought, or the least. By default the file's, or "max".
    progress : callable, optional
        It is called with each row as it finishes.
    **parameters : iterable or value
        The values of each parameter of `build`. The last varies fastest.

    Returns
    -------
    Table
        A row a case: its parameters, then `lower`, `upper`, `gap`, `quantity`, `status`, `elements`,
        `seconds` and `message`. A case that fails has the status "failed", and its reason. After Ctrl-C the
        finished rows stand, and the others are "stopped".

    Examples
    --------
    >>> table = la.sweep("portal", moment=[1, 2])
    >>> [round(row.lower, 3) for row in table]
    [0.6, 1.2]
    """
    file = ModelFile.read(build) if isinstance(build, str | os.PathLike) else build
    if not callable(file):
        raise ModelError(f"A sweep takes the function that builds the model, or its file, not {build!r}.")
    listed = _cases(file, cases, parameters)
    settings = {
        "gap": checked_gap(gap),
        "solver": solver_from(solver),
        "time_limit": row_time_limit(time_limit),
        "order": None if order is None else check_integer(order, "The order"),
        "max_elements": None if max_elements is None else check_integer(max_elements, "max_elements"),
        "sense": check_choice(sense or getattr(file, "sense", "max"), "The sense", ("max", "min")),
        "safety": safety,
    }
    study = _Sweep(file, listed, settings, Journal(save), progress)
    with executors_for(workers, scheduler, executor, pinned=False) as [pool]:
        study.run(pool)
    return Table(map(study.row, range(len(listed))), "sweep", study.title)


def _cases(build: Callable[..., Model], cases: Cases, parameters: Mapping[str, object]) -> list[Record]:
    """Each case listed, with each combination of the values given; the last parameter varies fastest."""
    given = [cases] if isinstance(cases, Mapping) else cases if isinstance(cases, Sequence) else []
    for name in (name for case in given if isinstance(case, Mapping) for name in case if name in parameters):
        raise ModelError(f"The parameter {name!r} is given twice, in the cases and by name. Keep one.")
    if cases is None or isinstance(cases, Mapping):
        parameters, cases = {**(cases or {}), **parameters}, [{}]
    if not isinstance(cases, Sequence) or not all(isinstance(case, Mapping) for case in cases):
        raise ModelError("A sweep takes each parameter by name, as phi=[0, 10], or a list of {name: value}.")
    ranges = {name: _values(name, values) for name, values in parameters.items()}
    if not (ranges or any(cases)):
        raise ModelError("A sweep needs a parameter to vary, as in la.sweep(build, phi=[0, 10, 20]).")
    if (count := len(cases) * math.prod(map(len, ranges.values()))) > MOST_CASES:
        raise ModelError(f"These values make {count:,} cases, and a sweep takes at most {MOST_CASES:,}.")
    known = inspect.signature(build).parameters
    if not any(parameter.kind is parameter.VAR_KEYWORD for parameter in known.values()):
        for name in {*ranges, *(name for case in cases for name in case)}:
            check_choice(name, "A parameter of the model", known)
    combinations = [dict(zip(ranges, values, strict=True)) for values in product(*ranges.values())]
    return [{**case, **combination} for case in cases for combination in combinations]


def _values(name: str, values: object) -> list[object]:
    given = values if np.iterable(values) and not isinstance(values, str) else [values]
    listed = [v.tolist() if hasattr(v, "tolist") else v for v in islice(given, MOST_CASES + 1)]
    if len(listed) > MOST_CASES:
        raise ModelError(f"The parameter {name!r} has too many values: a sweep takes at most {MOST_CASES:,}.")
    if not listed:
        raise ModelError(f"The parameter {name!r} has no values to take.")
    return listed


def run_case(source: Model | Callable[[], Model], settings: Record) -> Record:
    """The figures of one case. This is what a worker runs."""
    start, options = time.perf_counter(), dict(settings)
    safety, sense = options.pop("safety"), options.pop("sense")
    try:
        model = source() if callable(source) else source
        weaken = not model.loads if safety is None else safety
        result = safety_factor(model, **options) if weaken else solve(model, sense=sense, **options)
    except Exception as error:
        return failed_row(error) | {"seconds": time.perf_counter() - start}
    said = [] if result.status == "converged" else [result.message]
    said += [note for note in result.notes if note.startswith((FALLBACK, SUBJECT))]
    return {name: getattr(result, name) for name in FIGURES} | {"message": " ".join(said)}


@dataclass
class _Sweep:
    """The cases, and the figures of those that have finished, by index."""

    build: Callable[..., Model]
    cases: list[Record]
    settings: Record
    journal: Journal
    progress: Callable[[Record], None] | None

    def __post_init__(self) -> None:
        self.names = list(dict.fromkeys(name for case in self.cases for name in case))
        self.title = ""
        self.figures: dict[int, Record] = {}
        self.running: dict[Future[Record], tuple[int, str]] = {}

    def run(self, pool: Executor) -> None:
        """Run every case. After Ctrl-C, the rows that are finished stand."""
        try:
            for index in range(len(self.cases)):
                self._start(index, pool)
                for future in [future for future in self.running if future.done()]:
                    self._collect(future)
            for future in as_completed(list(self.running)):
                self._collect(future)
        except KeyboardInterrupt:
            return
        finally:
            for future in self.running:
                future.cancel()

    def _start(self, index: int, pool: Executor) -> None:
        case, key, figures = self.cases[index], "", None
        try:
            model = self.build(**case)
            check_model(model, variable=False)
            self.title = self.title or model.name
            key = _key(model, self.settings)
            figures = self.journal.rows.get(key)
            if figures is None or figures["status"] == "failed":
                # A worker reads a file for itself, since the model may hold classes defined there.
                source = partial(self.build, **case) if isinstance(self.build, ModelFile) else model
                self.running[pool.submit(run_case, source, self.settings)] = index, key
                return
        except Exception as error:
            figures = failed_row(error)
            self.journal.add(key, case, figures)
        self._finish(index, figures)

    def _collect(self, future: Future[Record]) -> None:
        index, key = self.running.pop(future)
        try:
            figures = future.result()
        except Exception as error:  # the worker died, or the case could not be sent to it
            figures = failed_row(error)
        if (figures["status"], figures["message"]) == INTERRUPTED:
            self.figures[index] = figures
            raise KeyboardInterrupt
        self.journal.add(key, self.cases[index], figures)
        self._finish(index, figures)

    def _finish(self, index: int, figures: Record) -> None:
        self.figures[index] = figures
        if self.progress:
            self.progress(self.row(index))

    def row(self, index: int) -> Record:
        figures = self.figures.get(index, {"status": "stopped", "message": "Interrupted before this case."})
        case = self.cases[index]
        values = {f"{name} (parameter)" if name in FIGURES else name: case.get(name) for name in self.names}
        return values | {name: figures.get(name) for name in FIGURES}


def _key(model: Model, settings: Record) -> str:
    """What decides a row. A criterion counts by its cones, so that an edit to a user's own is noticed."""
    domains = strength_domains(model)
    return fingerprint([__version__, model, domains, {**settings, "solver": str(settings["solver"])}])
