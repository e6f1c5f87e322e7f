"""The `lamodel` command. Each subcommand is the `command` of a module here, imported only when it is run."""

from __future__ import annotations

import atexit
import gc
import io
import sys
from pkgutil import resolve_name

import click

from lamodel import __version__
from lamodel.cli.exits import EPILOG, reporting_errors

COMMANDS = {
    "solve": "Bracket the collapse load of a model.",
    "safety": "Bracket the factor of safety on c and tan(phi).",
    "design": "Find the cheapest strengths that are proved to carry the loads.",
    "design-check": "Check a design under the partial factors of Eurocode 7, or your own.",
    "envelope": "Bracket the domain of safe combinations of two or three loads.",
    "sweep": "Solve a model over ranges of its parameters.",
    "slip-surface": "Find the best single rotating block.",
    "seepage": "Solve the steady flow, and draw its flow net.",
    "compare": "Solve one mesh under many formulations, side by side.",
    "elastic": "Find the elastic state and the first yield of a shell, three ways.",
    "norton-hoff": "Run the regularised kinematic sequence for a von Mises solid.",
    "check": "Validate and draw a model without solving it.",
    "verify": "Prove the bounds in a result file again, with no solver.",
    "new": "Start a model file from a shipped example, or list the examples.",
    "export": "Write a bound's programme as an LP, MPS or NL file.",
}
"""Each subcommand and its line in the help. A hyphen in its name is an underscore in its module's."""


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            ctx.fail(f"No such command {cmd_name!r}. The commands are {', '.join(COMMANDS)}.")
        return resolve_name(f"lamodel.cli.{cmd_name.replace('-', '_')}:command")

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(COMMANDS.items()))

    def invoke(self, ctx: click.Context) -> object:
        with reporting_errors(ctx):
            return super().invoke(ctx)


@click.group(cls=_Commands, epilog=EPILOG, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="lamodel")
@click.option("--traceback", is_flag=True, help="Show Python's traceback after an error.")
def main(traceback: bool) -> None:
    """Limit analysis with checked lower and upper bounds on the collapse load.

    To begin: lamodel solve vertical_cut --out results
    """
    # At exit Python would search every imported module for cycles, which is a twentieth of a short run.
    atexit.register(gc.freeze)
    # A name that the console cannot show must not cost the answer.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
