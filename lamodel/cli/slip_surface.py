"""`lamodel slip-surface`."""

from __future__ import annotations

import click

import lamodel as la
from lamodel.cli import options
from lamodel.cli.console import prints_answer


@click.command("slip-surface")
@options.model_file
@click.option("--safety", is_flag=True, default=None, help="Bound the factor of safety, not the load factor.")
@prints_answer
def command(file: options.ModelFile, safety: bool | None) -> object:
    """Find the best single rotating block in the plane-strain model in FILE: an upper bound, with no mesh."""
    return la.slip_surface(file(), safety=safety)
