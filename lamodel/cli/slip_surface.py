"""`lamodel slip-surface`."""

from __future__ import annotations

from typing import Any

import click

import lamodel as la
from lamodel.cli import options
from lamodel.cli.console import answering


@click.command("slip-surface")
@options.model_file
@click.option("--safety", is_flag=True, default=None, help="Bound the factor of safety, not the load factor.")
@answering
def command(file: Any, safety: bool | None) -> Any:
    """Find the best single rotating block in the plane-strain model in FILE: an upper bound, with no mesh."""
    return la.slip_surface(file(), safety=safety)
