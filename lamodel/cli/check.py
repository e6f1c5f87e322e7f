"""`lamodel check`."""

from __future__ import annotations

import json
from pathlib import Path

import click

import lamodel as la
from lamodel.cli import options
from lamodel.cli.console import json_flag, note, stdout_to_stderr
from lamodel.table import Record


@click.command("check")
@options.model_file
@options.elements()
@click.option(
    "--out",
    type=click.Path(path_type=Path),
    metavar="PATH",
    help="A .png, .svg or .pdf file, or a folder for the model and its mesh.  [default: FILE-model.png]",
)
@json_flag
def command(file: options.ModelFile, elements: int | None, out: Path | None) -> None:
    """Validate the model in FILE, list its data and draw it. Nothing is solved."""
    from lamodel.output.describe import model_tables
    from lamodel.table import to_json_types

    with stdout_to_stderr():
        model, sense = file(), file.sense
        mesh = la.mesh(model, elements=elements)
        out = out or Path(f"{file.path.stem}-model.png")
        single = out.suffix.lower() in (".png", ".svg", ".pdf")
        pictures = {out: model} if single else {out / "model.png": model, out / "mesh.png": mesh}
        for path, thing in pictures.items():
            la.write(thing, path)
    tables = model_tables(model)
    if click.get_current_context().meta["json"]:
        facts: Record = {
            "model": model.name,
            "setting": model.setting.name,
            "status": "valid",
            "sense": sense,
        }
        facts |= {"elements": mesh.elements, "parameters": file.parameters}
        facts |= {table.title.lower(): table.rows for table in tables}
        click.echo(json.dumps(to_json_types(facts), indent=1))
    else:
        click.echo("\n\n".join(map(str, tables)))
        click.echo(f"\n{model.name} ({model.setting}) is valid; its first mesh has {len(mesh):,} elements.")
    if not model.loads:
        note("It has no variable load, so it has a factor of safety (`lamodel safety`) but no load factor.")
    note(f"Drew {' and '.join(map(str, pictures))}")
