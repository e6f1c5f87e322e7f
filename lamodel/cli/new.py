"""`lamodel new`."""

from __future__ import annotations

import ast
import os
from pathlib import Path

import click

from lamodel.atomic import atomic_write
from lamodel.errors import ModelError, check_choice
from lamodel.model.loading import examples

DEFAULT_EXAMPLE = "strip_footing"


@click.command("new")
@click.argument("names", nargs=-1, metavar="[EXAMPLE] [FILE]")
@click.option(
    "--example", "--from", metavar="EXAMPLE", help=f"The example to copy.  [default: {DEFAULT_EXAMPLE}]"
)
@click.option("--force", is_flag=True, help="Replace FILE if it exists.")
@click.option("--list", "listing", is_flag=True, help="List the examples.")
def command(names: tuple[str, ...], example: str | None, force: bool, listing: bool) -> None:
    """Copy a shipped EXAMPLE to FILE, by default EXAMPLE.py. With neither, list the examples."""
    shipped = examples()
    if listing or not (names or example):
        width = max(map(len, shipped))
        for name, source in shipped.items():
            text = ast.get_docstring(ast.parse(source.read_bytes())) or ""
            click.echo(f"{name:{width}}  {text.partition(chr(10))[0]}")
        return
    if names and not example and (len(names) > 1 or not (Path(names[0]).suffix or os.sep in names[0])):
        example, names = names[0], names[1:]
    if len(names) > 1:
        raise ModelError(f"Name one example and one file, not also {' and '.join(names[1:])}.")
    stem = Path(names[0]).stem if names else ""
    wanted = (example or (stem if stem in shipped else DEFAULT_EXAMPLE)).removesuffix(".py").replace("-", "_")
    example = check_choice(wanted, "The example", shipped)
    path = Path(names[0] if names else ".")
    path = path / f"{example}.py" if path.is_dir() else path if path.suffix else Path(f"{path}.py")
    if path.exists() and not force:
        raise ModelError(f"{path} exists. Name another file, or replace it with --force.")
    with atomic_write(path) as draft:
        draft.write_bytes(shipped[example].read_bytes())
    click.echo(f"Wrote {path} from the example {example}. Edit it, then run: lamodel check {path}")
