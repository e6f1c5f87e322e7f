"""Tables for research on decomposition: a programme's regions, and the iterations of some solves."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, TypeGuard

import numpy as np

from lamodel.errors import ModelError
from lamodel.program.form import SHARED
from lamodel.program.program import Program
from lamodel.solvers.base import Solution
from lamodel.table import Table

Solutions = Solution | Sequence[Solution] | Mapping[str, Solution]


def region_table(program: Program) -> Table:
    """Tabulate the regions of a programme, to judge how well it will decompose.

    Parameters
    ----------
    program : Program
        From `compile`, whose `regions` says how the mesh is cut.

    Returns
    -------
    Table
        A row a `region`: its `cells`; its `balance`, which is those over the mean; its own `variables` and
        `rows`; the number of its `neighbours`; and the `linking_rows` that it shares with them.

    Examples
    --------
    >>> model = la.load("vertical_cut")
    >>> program = la.compile(model, "lower", mesh=la.mesh(model, elements=20), regions=2)
    >>> la.region_table(program)["neighbours"]
    [1, 1]
    """
    form = Program.required(program, "la.region_table").read().form
    low, high = form.row_regions.T
    cells = np.bincount(program.region, minlength=len(program.names))
    rows = [
        {
            "region": name,
            "cells": int(cells[k]),
            "balance": float(cells[k] / cells.mean()),
            "variables": int((form.region == k).sum()),
            "rows": int(((low == k) & (high == k)).sum()),
            "neighbours": program.graph.degree[name],
            "linking_rows": int(((low == k) != (high == k)).sum()),
        }
        for k, name in enumerate(program.names)
    ]
    linking = int(((low != high) | (low == SHARED)).sum())
    return Table(rows, "region", f"{len(rows)} regions, and {linking} linking rows of {len(low)}")


def _named(thing: object) -> Mapping[str, Any]:
    listed = thing if isinstance(thing, Mapping | list | tuple) else [thing]
    return listed if isinstance(listed, Mapping) else {f"run {i}": item for i, item in enumerate(listed, 1)}


def are_solutions(thing: object) -> TypeGuard[Solutions]:
    """Whether this is a solver's solution, or a list or a dict of some."""
    items = _named(thing).values()
    return bool(items) and all(isinstance(item, Solution) for item in items)


def history_table(solutions: Solutions) -> Table:
    """Join the iteration histories of some solves in one table.

    Parameters
    ----------
    solutions : Solution, or a list or dict of them
        What `solver.solve(program)` returned. The keys of a dict name the runs.

    Returns
    -------
    Table
        A row for each iteration of each solution: the name of its `run`, then that line of its `history`.
        `plot` draws it as the convergence of the runs.
    """
    if not are_solutions(solutions):
        raise ModelError(
            "Histories come from what solver.solve(program) returns: one, a list, or a dict by name, "
            f"and not {repr(solutions)[:80]}."
        )
    rows = [{"run": str(name)} | line for name, run in _named(solutions).items() for line in run.history]
    return Table(rows, "convergence", "Convergence")
