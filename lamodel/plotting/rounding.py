"""A bracket for the eye: rounded outward, to the digits that its width supports."""

from __future__ import annotations

import math
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal
from typing import Protocol

MOST_DIGITS, LONE_DIGITS = 6, 3
"""Of any bound, and of one whose partner is infinite."""

LEAST_STEPS = 5
"""The bracket spans at least so many units of the last digit, so that rounding widens it little."""


def rounded(lower: float, upper: float) -> tuple[str, str]:
    """Both ends to the same decimal place. One that is not zero keeps two digits at the least."""
    ends = [Decimal(repr(float(end))) for end in (lower, upper)]
    largest = max((abs(end) for end in ends if end.is_finite()), default=Decimal(0)).adjusted()
    place = largest + 1 - LONE_DIGITS
    if math.isfinite(lower) and math.isfinite(upper):
        finest = largest + 1 - MOST_DIGITS
        place = max(((ends[1] - ends[0]) / LEAST_STEPS).adjusted(), finest) if upper > lower else finest
    return _outward(ends[0], place, ROUND_FLOOR), _outward(ends[1], place, ROUND_CEILING)


def _outward(end: Decimal, place: int, rounding: str) -> str:
    if not end.is_finite() or not end:
        return "0" if not end else "∞" if end > 0 else "-∞"
    end = end.quantize(Decimal(1).scaleb(min(place, end.adjusted() - 1)), rounding)
    return f"{end:f}" if -5 < end.adjusted() < 9 else f"{end:e}"


class Bracket(Protocol):
    lower: float
    upper: float
    status: str
    quantity: str


def answer(result: Bracket) -> str:
    """The rounded bracket in words, or why there is none."""
    if result.status not in ("converged", "stopped"):
        return result.status.replace("_", " ")
    lower, upper = rounded(result.lower, result.upper)
    return f"{lower} ≤ {result.quantity} ≤ {upper}"
