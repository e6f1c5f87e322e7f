"""`lamodel safety`."""

from __future__ import annotations

from typing import Unpack

import click

import lamodel as la
from lamodel.cli import options
from lamodel.cli.console import prints_answer, progress


@click.command("safety")
@options.model_file
@options.search()
@prints_answer
def command(file: options.ModelFile, **settings: Unpack[options.SearchOptions]) -> object:
    """Bracket the factor of safety of the model in FILE: the divisor of c and tan(phi) that causes collapse.

    Every load is taken at face value. This is not the load factor, which `lamodel solve` brackets.
    """
    return la.safety_factor(file(), progress=progress(), **settings)
