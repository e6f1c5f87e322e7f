"""The arguments and options that commands share."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable
from typing import TYPE_CHECKING, TypedDict

import click

if TYPE_CHECKING:  # so that --help does not wait for NumPy
    from lamodel.model.loading import ModelFile as ModelFile

Command = Callable[..., object]
COUNT = click.IntRange(min=1)
POSITIVE = click.FloatRange(min=0, min_open=True)


class SearchOptions(TypedDict):
    """What `search` passes to a command, under the names that the studies take."""

    gap: float
    solver: str | None
    order: int | None
    time_limit: float | None
    max_elements: int | None


class Gap(click.ParamType):
    """A relative gap, as "1%" or as "0.01"."""

    name = "gap"

    def convert(self, value: object, param: click.Parameter | None, ctx: click.Context | None) -> float:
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
    def with_file(file: str, settings: tuple[str, ...], **options: object) -> object:
        from lamodel.cli.console import stdout_to_stderr
        from lamodel.model.loading import ModelFile

        with stdout_to_stderr():
            loaded = ModelFile.read(file).with_assignments(*settings)
        return command(file=loaded, **options)

    return with_file


def search(gap: str | None = "1%") -> Callable[[Command], Command]:
    """The options of a command that refines until it reaches a gap, with that command's default gap."""
    meaning = "The bounds' difference over their mean, as 1% or 0.01."
    width = click.option("--gap", type=Gap(), default=gap, show_default=True, help=meaning)
    return lambda command: width(_solver(order(_time_limit(_max_elements(command)))))


_solver = click.option(
    "--solver",
    metavar="NAME",
    help="clarabel, schur, highs, ipopt, benders, dantzig-wolfe, admm or overlap; "
    "options as highs:facets=48.  [default: clarabel or schur, by size]",
)
_time_limit = click.option(
    "--time-limit", type=POSITIVE, metavar="SECONDS", help="Stop after this long, with the bracket so far."
)
_max_elements = click.option("--max-elements", type=COUNT, metavar="N", help="Refine no further than this.")
order = click.option("--order", type=COUNT, metavar="N", help="The degree of the stresses.")
regions = click.option("--regions", type=COUNT, metavar="N", help="Cut the mesh into this many regions.")
sense = click.option(
    "--sense",
    type=click.Choice(["max", "min"]),
    help="The greatest factor, or the least that holds the permanent loads.  [default: the file's, or max]",
)


def elements(text: str = "About how many elements the mesh has.") -> Callable[[Command], Command]:
    """`--elements`, for a command that works on one mesh."""
    return click.option("--elements", type=COUNT, metavar="N", help=text)
