"""`lamodel verify`."""

from __future__ import annotations

import click

import lamodel as la
from lamodel.cli.console import prints_answer


@click.command("verify")
@click.argument("file")
@prints_answer
def command(file: str) -> object:
    """Prove again the bounds and the status in FILE, a .lamodel result file or the folder that --out wrote.

    No model file is run and no programme is solved. The exit code is 1 if a proof fails.
    """
    return la.verify(file)
