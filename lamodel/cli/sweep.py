"""`lamodel sweep`."""

from __future__ import annotations

import math
import re
from pathlib import Path
from typing import Any

import click

import lamodel as la
from lamodel.cli import options
from lamodel.cli.console import note, prints_answer, progress
from lamodel.limits import MOST_CASES
from lamodel.table import Record

_NUMBER = r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*"


def _values(file: options.ModelFile, assignment: str) -> tuple[str, list[object]]:
    """The name and values of "phi=0,10,20" or "phi=0:40:10"."""
    name, _, text = (part.strip() for part in assignment.partition("="))
    if not (name and text):
        raise la.ModelError(f"A parameter is varied as phi=0,10,20 or phi=0:20:10, not as {assignment!r}.")
    parts = re.split(r",(?![^(\[]*[)\]])", text)
    return name, [file.value(name, item) for part in parts for item in _steps(part.strip())]


def _steps(text: str) -> list[str]:
    """Each value of "first:last:step", in decimal arithmetic; any other text is one value."""
    from decimal import Decimal

    if not (found := re.fullmatch(":".join([_NUMBER] * 3), text)):
        return [text]
    first, last, step = map(Decimal, found.groups())
    if not step or not 0 <= (last - first) / step < MOST_CASES:
        raise la.ModelError(
            f"The range {text} is first:last:step, and must get there in under {MOST_CASES:,} steps."
        )
    return [str(first + index * step) for index in range(math.floor((last - first) / step) + 1)]


@click.command("sweep")
@options.model_file
@click.argument("ranges", nargs=-1, required=True, metavar="NAME=VALUES...")
@click.option(
    "--safety", is_flag=True, default=None, help="Bracket the factor of safety, not the load factor."
)
@click.option("--workers", type=options.COUNT, metavar="N", help="Run this many cases at a time.")
@click.option("--scheduler", metavar="ADDRESS", help="Run the cases on this Dask scheduler's workers.")
@click.option(
    "--save",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Append each row to this file.  [default: FILE's name with .sweep.jsonl, here or in DIR]",
)
@options.search()
@options.sense
@prints_answer
def command(file: options.ModelFile, ranges: tuple[str, ...], save: Path | None, **settings: Any) -> object:
    """Solve the model in FILE for each combination of values of its parameters.

    VALUES is a list, as in phi=0,10,25, or first:last:step, as in phi=0:40:10. Rows are saved as they finish,
    and a rerun skips them. A case that fails is a row with its reason.
    """
    varied = dict(_values(file, assignment) for assignment in ranges)
    if len(varied) < len(ranges):
        raise la.ModelError("A parameter is named twice. List all its values at once, as phi=0,10,20:40:5.")
    folder = click.get_current_context().params["out"] or Path()
    save = save or folder / f"{file.path.stem}.sweep.jsonl"
    note(f"Rows are kept in {save}")
    show = progress()

    def brief(row: Record) -> None:
        show({name: value for name, value in row.items() if name not in ("quantity", "message")})

    return la.sweep(file, varied, save=save, progress=brief, **settings)
