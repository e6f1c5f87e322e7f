"""`lamodel export`."""

from __future__ import annotations

from pathlib import Path

import click

import lamodel as la
from lamodel.cli import options
from lamodel.cli.console import stdout_to_stderr


@click.command("export")
@options.model_file
@click.argument("target", required=False, type=click.Path(path_type=Path))
@click.option("--out", type=click.Path(path_type=Path), metavar="PATH", help="TARGET, or a folder for it.")
@click.option(
    "--format",
    "form",
    type=click.Choice(["lp", "mps", "nl"], case_sensitive=False),
    help="The format, where no file is named.  [default: lp]",
)
@click.option("--bound", type=click.Choice(["lower", "upper"]), default="lower", show_default=True)
@click.option("--facets", type=int, default=24, show_default=True, help="Of each cone, in LP and MPS.")
@options.elements()
@options.order
@options.regions
@options.sense
def command(
    file: options.ModelFile,
    target: Path | None,
    out: Path | None,
    form: str | None,
    bound: str,
    facets: int,
    elements: int | None,
    sense: str | None,
    order: int | None,
    regions: int | None,
) -> None:
    """Write the programme of one bound of the model in FILE to TARGET, a .lp, .mps or .nl file.

    LP and MPS hold its linearisation, on the safe side for that bound. NL holds the cones themselves.
    """
    if target and out:
        raise la.ModelError(f"Both {target} and --out {out} say where to write. Give one of them.")
    path = target or out or Path()
    if path.is_dir() or not (target or path.suffix):
        path /= f"{file.path.stem}-{bound}.{form or 'lp'}"
    if form and path.suffix.lower() != f".{form}":
        raise la.ModelError(f"--format {form} does not agree with the suffix of {path}.")
    with stdout_to_stderr():
        model = file()
        mesh = la.mesh(model, elements=elements)
        program = la.compile(model, bound, mesh=mesh, sense=sense or file.sense, order=order, regions=regions)
        la.export(program, path, facets=facets)
    click.echo(f"Wrote {path}: the {bound}-bound programme of {model.name} on {len(mesh):,} elements.")
