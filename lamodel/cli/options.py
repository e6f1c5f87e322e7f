"""The arguments and options that commands share."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable
from typing import Any

import click

Command = Callable[..., Any]


class Gap(click.ParamType):
    """A relative gap, as "1%" or as "0.01"."""

    name = "gap"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> float:
        text = str(value).strip()
        try:
            share = float(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
        except ValueError:
            share = math.nan
        if not 0 < share < 1:
            self.fail(f"{text!r} is no gap between 0 and 100%. Write it as 1% or as 0.01.", param, ctx)
        return share


def model_file(command: Command) -> Command:
    """FILE and `--set`. The command gets `file`, a `ModelFile` with those values: `file()` is the model."""

    @click.argument("file")
    @click.option(
        "--set",
        "settings",
        multiple=True,
        metavar="NAME=VALUE",
        help="Give a parameter of the file's build(). May be repeated.",
    )
    @functools.wraps(command)
    def with_file(file: str, settings: tuple[str, ...], **options: Any) -> Any:
        from lamodel.cli.console import stdout_to_stderr
        from lamodel.model.loading import ModelFile

        with stdout_to_stderr():
            loaded = ModelFile.read(file).with_assignments(*settings)
        return command(file=loaded, **options)

    return with_file


def gap(default: str | None = "1%") -> Callable[[Command], Command]:
    """`--gap`, with the study's own default."""
    text = "The bounds' difference over their mean, as 1% or 0.01."
    return click.option("--gap", type=Gap(), default=default, show_default=True, help=text)


solver = click.option(
    "--solver",
    metavar="NAME",
    help="clarabel (the default), highs, ipopt, dantzig-wolfe, admm or overlap; options as highs:facets=48.",
)
time_limit = click.option(
    "--time-limit",
    type=click.FloatRange(min=0, min_open=True),
    metavar="SECONDS",
    help="Stop after this long, with the best bracket so far.",
)
order = click.option("--order", type=click.IntRange(min=1), metavar="N", help="The degree of the stresses.")
regions = click.option(
    "--regions", type=click.IntRange(min=1), metavar="N", help="Cut the mesh into this many regions."
)
max_elements = click.option(
    "--max-elements", type=click.IntRange(min=1), metavar="N", help="Refine no further than this."
)
sense = click.option(
    "--sense",
    type=click.Choice(["max", "min"]),
    help="The greatest factor, or the least that holds the permanent loads.  [default: the file's, or max]",
)


def elements(default: int | None, text: str = "About how many elements the mesh has.") -> Callable[..., Any]:
    """`--elements`, for a command that works on one mesh."""
    count = click.IntRange(min=1)
    return click.option("--elements", type=count, default=default, show_default=True, metavar="N", help=text)
