"""What the studies that fill a table of independent solves share: a sweep, and a comparison of solvers."""

from __future__ import annotations

import math

from lamodel.errors import ModelError, check_number
from lamodel.table import Record


def row_time_limit(seconds: float | None) -> float | None:
    """The time that each solve may take, or None for no limit."""
    return None if seconds in (None, math.inf) else check_number(seconds, "The time limit", above=0)


def failed_row(error: Exception) -> Record:
    """The status and the message of a solve that raised an error."""
    reason = str(error) if isinstance(error, ModelError) else f"{type(error).__name__}: {error}"
    return {"status": "failed", "message": " ".join(reason.split())}
