"""`lamodel solve`."""

from __future__ import annotations

from typing import Any

import click

import lamodel as la
from lamodel.cli import options
from lamodel.cli.console import answering, progress


@click.command("solve")
@options.model_file
@options.gap(default=None)
@options.solver
@options.order
@options.sense
@options.time_limit
@options.max_elements
@click.option(
    "--memory-limit",
    type=click.FloatRange(min=0, min_open=True),
    metavar="GB",
    help="Need no more than this.",
)
@options.elements(None, "Start from a mesh of about this size; without --gap, solve on it alone.")
@options.regions
@answering
def command(file: Any, sense: str | None, elements: int | None, **settings: Any) -> Any:
    """Bracket the collapse load of the model in FILE, or of the shipped example of that name.

    The mesh is refined until the gap, by default 1%, is reached. Ctrl-C gives the best bracket so far.
    """
    model = file()
    mesh = None if elements is None else la.mesh(model, elements=elements)
    given = {name: value for name, value in settings.items() if value is not None}
    return la.solve(model, mesh=mesh, sense=sense or file.sense, progress=progress(), **given)
