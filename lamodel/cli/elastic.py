"""`lamodel elastic`."""

from __future__ import annotations

import click

import lamodel as la
from lamodel.cli import options
from lamodel.cli.console import prints_answer


@click.command("elastic")
@options.model_file
@click.option(
    "--method",
    "methods",
    multiple=True,
    metavar="NAME",
    help="elements, edge_forces or membrane. May be repeated.  [default: all three]",
)
@click.option("--fineness", type=float, default=1.0, metavar="X", help="Multiply the number of elements.")
@prints_answer
def command(file: options.ModelFile, methods: tuple[str, ...], fineness: float) -> object:
    """Find the elastic state and the first yield of the shell in FILE, three ways.

    With --out, elastic.png has the methods on one plot and result.csv their values along the meridian.
    """
    return la.compare_elastic(file(), [name.replace("-", "_") for name in methods], fineness=fineness)
