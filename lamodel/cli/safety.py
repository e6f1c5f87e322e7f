"""`lamodel safety`."""

from __future__ import annotations

from typing import Any

import click

import lamodel as la
from lamodel.cli import options
from lamodel.cli.console import answering, progress


@click.command("safety")
@options.model_file
@options.gap()
@options.solver
@options.order
@options.time_limit
@options.max_elements
@answering
def command(file: Any, **settings: Any) -> Any:
    """Bracket the factor of safety of the model in FILE: the divisor of c and tan(phi) that causes collapse.

    Every load is taken at face value. This is not the load factor, which `lamodel solve` brackets.
    """
    return la.safety_factor(file(), progress=progress(), **settings)
