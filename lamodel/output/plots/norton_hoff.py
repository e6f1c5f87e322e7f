"""The Norton-Hoff sequence against its exponent."""

from __future__ import annotations

import numpy as np
from matplotlib.figure import FigureBase

from lamodel.plotting.style import INK, UPPER, literal
from lamodel.table import Table


def draw(table: Table, figure: FigureBase) -> None:
    """The upper bounds, and the estimates if there are any, as m goes to 1 on the right."""
    axes, excess = figure.subplots(), np.array(table["m"]) - 1
    axes.semilogx(excess, table["upper"], "v-", color=UPPER, ms=4.5, lw=1.2, label="upper bound")
    if None not in table["estimate"]:
        axes.plot(excess, table["estimate"], "o--", color=INK, ms=3.5, lw=1, label="estimate, not a bound")
    axes.set_xticks(excess, [f"{m:.10g}" for m in table["m"]])
    axes.set(title=literal(table.title), xlabel="exponent m", ylabel="load factor")
    axes.ticklabel_format(axis="y", useOffset=False)
    axes.minorticks_off()
    axes.invert_xaxis()
    axes.grid(True)
    axes.legend()
