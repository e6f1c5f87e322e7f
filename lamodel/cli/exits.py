"""How the command ends: its exit codes, and errors as sentences."""

from __future__ import annotations

import json
from collections.abc import Iterator
from contextlib import contextmanager
from enum import IntEnum

import click

from lamodel.errors import ModelError
from lamodel.table import Table


class Exit(IntEnum):
    DONE = 0
    FAILED = 1
    BAD_INPUT = 2
    WIDER = 3
    NO_COLLAPSE_LOAD = 4
    DESIGN_FAILS = 5
    INTERRUPTED = 130


EPILOG = """\b
Exit codes:
  0  done; the gap was reached
  1  a proof or a run failed
  2  bad input
  3  the bracket holds, but is wider than asked; a design check is undecided
  4  there is no finite collapse load
  5  a design is proved to fail its check, or no design within the limits is safe"""

_BY_VERDICT = {"passes": Exit.DONE, "undecided": Exit.WIDER, "fails": Exit.DESIGN_FAILS}

_BY_STATUS = {
    None: Exit.DONE,
    "converged": Exit.DONE,
    "stopped": Exit.WIDER,
    "no_collapse": Exit.NO_COLLAPSE_LOAD,
    "overloaded": Exit.NO_COLLAPSE_LOAD,
    "unstable": Exit.NO_COLLAPSE_LOAD,
    "infeasible": Exit.DESIGN_FAILS,
}


def exit_code(answer: object) -> Exit:
    """The code for an answer's `verdict`, `ok` or `status`; for a table, that of its rows' worst "status"."""
    if hasattr(answer, "verdict"):
        return _BY_VERDICT[answer.verdict]
    if hasattr(answer, "ok"):
        return Exit.DONE if answer.ok else Exit.FAILED
    if isinstance(answer, Table) and "status" in answer.columns and not hasattr(answer, "status"):
        statuses = answer["status"]
    else:
        statuses = [getattr(answer, "status", None)]
    codes = {_BY_STATUS.get(status, Exit.FAILED) for status in statuses}
    return Exit.FAILED if Exit.FAILED in codes else max(codes, default=Exit.DONE)


@contextmanager
def reporting_errors(context: click.Context) -> Iterator[None]:
    """Turn an error into a sentence and an exit code, and under `--json` into an object as well."""
    try:
        yield
        return
    except (click.ClickException, click.exceptions.Exit, click.Abort, BrokenPipeError):
        raise
    except KeyboardInterrupt:
        code, message = Exit.INTERRUPTED, "Interrupted before there was an answer."
    except Exception as error:
        if context.params["traceback"]:
            raise
        code, message = (Exit.BAD_INPUT if isinstance(error, ModelError) else Exit.FAILED), _sentence(error)
    click.echo(f"Error: {message}", err=True)
    if context.meta.get("json"):
        click.echo(json.dumps({"status": "error", "message": message}))
    context.exit(code)


def _sentence(error: Exception) -> str:
    if isinstance(error, ModelError):
        return str(error)
    if isinstance(error, MemoryError):
        return "The memory ran out. Ask for a wider gap or fewer elements."
    reason = f"{type(error).__name__}: {error}"
    return f"lamodel failed unexpectedly ({reason}). `lamodel --traceback ...` shows where."
