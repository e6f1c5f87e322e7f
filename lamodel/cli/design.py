"""`lamodel design`."""

from __future__ import annotations

from typing import Any

import click

import lamodel as la
from lamodel.cli import options
from lamodel.cli.console import prints_answer, progress


def _case(text: str) -> dict[str, float]:
    """The multiples that "dead=1.35,wind" stands for."""
    multiples: dict[str, float] = {}
    for item in text.split(","):
        name, equals, value = (part.strip() for part in item.partition("="))
        if name in multiples:
            raise la.ModelError(f"--case gives {name} twice. Repeat --case for another load case.")
        try:
            multiples[name] = float(value) if equals else 1.0
        except ValueError:
            raise la.ModelError(f"--case needs a number for {name}, as in dead=1.35,wind=1.5.") from None
    return multiples


@click.command("design")
@options.model_file
@click.option(
    "--minimise",
    "--minimize",
    metavar="COST",
    help='A sum of variables times numbers, as "2*column + 3*beam".  [default: that of model.minimise]',
)
@click.option(
    "--factor", type=float, default=1.0, show_default=True, help="The multiple of the variable loads."
)
@click.option("--safety", type=options.POSITIVE, default=1.0, show_default=True, help="A factor of safety.")
@click.option(
    "--case",
    "cases",
    multiple=True,
    metavar="LOAD=MULTIPLE,...",
    help="A load case, as dead=1.35,wind=1.5. May be repeated.  [default: those of model.minimise]",
)
@options.search()
@prints_answer
def command(file: options.ModelFile, cases: tuple[str, ...], **settings: Any) -> object:
    """Find the cheapest values of the variables in FILE that are proved to carry its loads.

    The exit code is 0 if the gap is reached, 3 if it is not, and 5 if no design within the limits is safe.
    """
    return la.design(file(), cases=[_case(text) for text in cases] or None, progress=progress(), **settings)
