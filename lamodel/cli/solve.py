"""`lamodel solve`."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import click

import lamodel as la
from lamodel.cli import options
from lamodel.cli.console import prints_answer, progress
from lamodel.table import Record


@click.command("solve")
@options.model_file
@options.search(gap=None)
@options.sense
@click.option("--memory-limit", type=options.POSITIVE, metavar="GB", help="Need no more than this.")
@options.elements("Start from a mesh of about this size; without --gap, solve on it alone.")
@options.regions
@click.option("--workers", type=options.COUNT, metavar="N", help="Solve this many regions at once.")
@click.option("--scheduler", metavar="ADDRESS", help="Solve regions on this Dask scheduler's workers.")
@click.option(
    "--checkpoint",
    type=click.Path(file_okay=False),
    metavar="DIR",
    help="Save a decomposition's iterations here, and resume from them.",
)
@prints_answer
def command(file: options.ModelFile, sense: str | None, elements: int | None, **settings: Any) -> object:
    """Bracket the collapse load of the model in FILE, or of the shipped example of that name.

    The mesh is refined until the gap, by default 1%, is reached. Ctrl-C gives the best bracket so far.
    """
    model = file()
    mesh = None if elements is None else la.mesh(model, elements=elements)
    given = {name: value for name, value in settings.items() if value is not None}
    running: Record = {key: given.pop(key) for key in ("workers", "scheduler", "checkpoint") if key in given}
    if running:
        given["solver"] = _decomposition(given.get("solver"), running)
    return la.solve(model, mesh=mesh, sense=sense or file.sense, progress=progress(), **given)


def _decomposition(name: str | None, running: Record) -> la.Solver:
    """The solver of that name, or else Schur, told where to run."""
    from lamodel.decomposition.regional import RegionalSolver
    from lamodel.solvers.registry import solver_from

    solver = solver_from("schur" if name in (None, "auto") else name)
    if not isinstance(solver, RegionalSolver):
        raise la.ModelError(
            f"--{next(iter(running))} is for a decomposition, and {solver.name} solves the programme whole. "
            "Use --solver schur, overlap, admm, benders or dantzig-wolfe."
        )
    return replace(solver, **running)
