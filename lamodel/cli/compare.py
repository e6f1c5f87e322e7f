"""`lamodel compare`."""

from __future__ import annotations

import re
from typing import Any

import click

import lamodel as la
from lamodel.cli import options
from lamodel.cli.console import note, prints_answer


def _separated(texts: tuple[str, ...]) -> list[str]:
    """Solvers from texts such as "clarabel,highs:facets=8,dual=True": a comma before an option parts none."""
    parts = (re.split(r",(?![^(]*\))(?!\s*\w+\s*=)", text) for text in texts)
    return [name for names in parts for name in names if name.strip()]


@click.command("compare")
@options.model_file
@click.argument("names", nargs=-1, metavar="[SOLVER]...")
@click.option(
    "--solver",
    "--solvers",
    "more",
    multiple=True,
    metavar="NAME",
    help="The same as SOLVER. May be repeated, or a list with commas.",
)
@options.elements()
@click.option("--order", type=options.COUNT, multiple=True, metavar="N", help="A degree. May be repeated.")
@click.option("--bound", type=click.Choice(["lower", "upper"]), help="Only this bound's programme.")
@options.regions
@options.sense
@click.option(
    "--time-limit",
    type=options.POSITIVE,
    default=60.0,
    show_default=True,
    metavar="SECONDS",
    help="For each solve.",
)
@click.option("--exact", type=float, metavar="VALUE", help="Measure errors from this, not the conic optimum.")
@prints_answer
def command(
    file: options.ModelFile,
    names: tuple[str, ...],
    more: tuple[str, ...],
    elements: int | None,
    order: tuple[int, ...],
    bound: str | None,
    sense: str | None,
    **settings: Any,
) -> object:
    """Solve the model in FILE on one mesh with each SOLVER, and set the results side by side.

    A SOLVER is a name with any options, such as highs:facets=48,scheme=vertices. With none, the usual
    formulations are compared. The word "decompositions" sets every decomposition beside the undivided solve.
    One that fails or runs out of time gets a row that says so.
    """
    model = file()
    return la.compare(
        model,
        _separated(names + more) or None,
        la.mesh(model, elements=elements),
        order=order or None,
        bounds=bound or ("lower", "upper"),
        sense=sense or file.sense,
        progress=lambda row: note("{formulation}, order {order}, {programme}: {status}".format(**row)),
        **settings,
    )
