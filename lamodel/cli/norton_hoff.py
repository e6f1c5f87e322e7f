"""`lamodel norton-hoff`."""

from __future__ import annotations

import click

import lamodel as la
from lamodel.cli import options
from lamodel.cli.console import prints_answer, progress


def _numbers(context: click.Context, option: click.Parameter, text: str | None) -> list[float] | None:
    try:
        return None if text is None else [float(word) for word in text.replace(",", " ").split()]
    except ValueError:
        raise click.BadParameter(f"{text!r} is no list of numbers. Write it as 1.1,1.01.") from None


@click.command("norton-hoff")
@options.model_file
@click.option(
    "--exponents",
    callback=_numbers,
    metavar="M,M,...",
    help="The exponents, above 1 and at most 2.  [default: 2,1.1,1.01,1.001]",
)
@options.elements()
@options.order
@prints_answer
def command(
    file: options.ModelFile, exponents: list[float] | None, elements: int | None, order: int | None
) -> object:
    """Run the Norton-Hoff sequence for the von Mises model in FILE, on one mesh.

    Each exponent gives a checked upper bound and, with no permanent load, an estimate that is no bound.
    """
    model = file()
    if file.sense != "max":
        raise la.ModelError("The Norton-Hoff method bounds the greatest load factor. Use lamodel solve.")
    mesh = None if elements is None else la.mesh(model, elements=elements)
    return la.norton_hoff(model, exponents, mesh, order, progress=progress())
