"""The bracket against time."""

from __future__ import annotations

import numpy as np
from matplotlib.figure import FigureBase
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from lamodel.arrays import Array
from lamodel.plotting.style import INK, LOWER, UPPER, heading, literal
from lamodel.result import Result
from lamodel.table import Table


def draw(result: Result, figure: FigureBase) -> None:
    """The two bounds after each round, and under them their gap."""
    draw_rounds(result.history, heading(result), result.quantity, figure, ("lower bound", "upper bound"))


def draw_rounds(rounds: Table, title: str, quantity: str, figure: FigureBase, names: tuple[str, str]) -> None:
    lower, upper, gap = (_finite(rounds, name) for name in ("lower", "upper", "gap"))
    timed = "seconds" in rounds.columns
    x = _finite(rounds, "seconds") if timed else np.arange(1, len(rounds) + 1)
    bounds, width = figure.subplots(2, 1, sharex=True, height_ratios=(2, 1))
    bounds.fill_between(x, lower, upper, color="#eef1f4", lw=0)
    bounds.plot(x, upper, "v-", color=UPPER, ms=4.5, lw=1.2, label=names[1])
    bounds.plot(x, lower, "^-", color=LOWER, ms=4.5, lw=1.2, label=names[0])
    bounds.set(title=title, ylabel=literal(quantity))
    bounds.ticklabel_format(axis="y", useOffset=False)
    bounds.legend()
    width.plot(x, 100 * gap, "o-", color=INK, ms=3.5, lw=1.1)
    if (gap > 0).any():
        width.set_yscale("log")
        decades = np.ptp(np.log10(gap[gap > 0]))
        width.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if decades < 2.5 else (1,)))
        width.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:.3g}"))
        width.yaxis.set_minor_formatter(NullFormatter())
    width.set(xlabel="seconds" if timed else "round", ylabel="gap, %", xlim=(0, None))
    for axes in (bounds, width):
        axes.grid(True)


def _finite(rounds: Table, column: str) -> Array:
    values = np.array([row.get(column) for row in rounds], dtype=float)
    return np.where(np.isfinite(values), values, np.nan)
