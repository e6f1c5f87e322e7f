"""Formulations side by side: error against time."""

from __future__ import annotations

import math
from itertools import cycle

from matplotlib.figure import FigureBase
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, NullFormatter

from lamodel.plotting.style import FAINT, literal
from lamodel.table import Record, Row, Table

LEAST_ERROR = 1e-8
"""Smaller errors are the tolerances of the solvers, and are drawn here."""


def draw(table: Table, figure: FigureBase) -> None:
    """A panel for each programme, and a mark for each formulation that proved a bound."""
    programmes = list(dict.fromkeys(table["programme"]))
    panels = figure.subplots(1, len(programmes), sharex=True, sharey=True, squeeze=False)[0]
    several = len(set(table["order"])) > 1
    series: dict[str, list[Row]] = {}
    for row in table:
        series.setdefault(row.formulation + (f", order {row.order}" if several else ""), []).append(row)
    handles = []
    for index, ((label, rows), marker) in enumerate(zip(series.items(), cycle("os^vDP<X>h*"))):
        look: Record = {"color": f"C{index}", "marker": marker, "ls": "", "ms": 6.5, "alpha": 0.9}
        for row in rows:
            if row.error is None:
                label += f" [{row.programme}: {row.status}]"
            else:
                seconds = row.build_seconds + row.solve_seconds
                panels[programmes.index(row.programme)].plot(seconds, max(row.error, LEAST_ERROR), **look)
        handles.append(Line2D([], [], label=literal(label), **look))
    drawn = any(axes.lines for axes in panels)
    for programme, axes in zip(programmes, panels, strict=True):
        axes.set(title=programme, xlabel="seconds to build and solve")
        axes.grid(True)
        if not axes.lines:
            axes.text(0.5, 0.5, "no error to show", color=FAINT, ha="center", transform=axes.transAxes)
        if drawn:
            axes.set(xscale="log", yscale="log")
            axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
            axes.xaxis.set_minor_formatter(NullFormatter())
    if drawn:  # whole decades, so that at least two ticks are labelled
        left, right = panels[0].get_xlim()
        panels[0].set_xlim(10 ** math.floor(math.log10(left)), 10 ** math.ceil(math.log10(right)))
    panels[0].set_ylabel("relative error of the certified bound")
    figure.suptitle(literal(table.title))
    figure.legend(handles=handles, loc="outside lower center", ncols=2)
