"""The iterations of several solves, side by side."""

from __future__ import annotations

import numpy as np
from matplotlib.figure import FigureBase
from matplotlib.lines import Line2D

from lamodel.arrays import Array
from lamodel.errors import check_choice, check_number
from lamodel.plotting.style import INK, literal
from lamodel.studies.regions import Solutions, history_table
from lamodel.table import Row, Table

LEAST_RESIDUAL = 1e-7
"""The least distance or residual that is drawn: about the solvers' tolerance."""


def draw(
    thing: Table | Solutions,
    figure: FigureBase,
    *,
    against: str = "iterations",
    reference: float | None = None,
) -> None:
    """Certified bounds as full lines and estimates as dotted ones, over the residuals.

    against: "iterations" (or "rounds"), or "seconds".
    reference: the optimum, if it is known. The relative distance from it is then drawn.
    """
    table = thing if isinstance(thing, Table) else history_table(thing)
    check_choice(against, "`against`", ("iterations", "rounds", "seconds"))
    along = "seconds" if against == "seconds" else "iteration"
    optimum = None if reference is None else check_number(reference, "The reference")
    values, residuals = figure.subplots(2, 1, sharex=True, height_ratios=(2, 1))
    handles, late = [], []
    for i, run in enumerate(dict.fromkeys(row.run for row in table)):
        rows, colour = [row for row in table if row.run == run], f"C{i}"
        x, bound = _column(rows, along), _column(rows, "lower", "upper")
        feasible = rows[0].get("region_seconds") is not None and rows[0].get("dual") is None
        estimate = _column(rows, "estimate" if feasible else "value")  # an interior point's value is one
        late += [*bound[np.isfinite(bound)], *estimate[len(rows) // 4 :]]
        if optimum is not None:
            distances = abs(np.array([bound, estimate]) - optimum) / (abs(optimum) or 1)
            bound, estimate = np.maximum(distances, LEAST_RESIDUAL)
        values.plot(x, estimate, ":", color=colour, lw=1.1)
        values.plot(x, bound, ".-", color=colour, lw=1.3, ms=3.5, drawstyle="steps-post")
        residuals.plot(x, np.maximum(_column(rows, "residual"), LEAST_RESIDUAL), color=colour, lw=1.1)
        handles.append(Line2D([], [], color=colour, lw=4, label=literal(run)))
    if optimum is not None:
        values.set(yscale="log", ylabel="distance from the optimum")
    else:
        values.set_ylabel("load factor")
        # The first estimates are far off, so they do not set the range.
        if np.isfinite(late).any() and (spread := np.nanmax(late) - np.nanmin(late)) > 0:
            values.set_ylim(np.nanmin(late) - 0.3 * spread, np.nanmax(late) + 0.3 * spread)
    styles = {"-": "certified bound", ":": "estimate: no bound"}
    handles += [Line2D([], [], color=INK, ls=style, label=label) for style, label in styles.items()]
    values.legend(handles=handles, ncols=2)
    residuals.set(xlabel=against, ylabel="residual", yscale="log")
    for axes in (values, residuals):
        axes.grid(True)


def _column(rows: list[Row], *names: str) -> Array:
    """Of each row, the first of these entries that it has."""
    return np.array([next((row[n] for n in names if row.get(n) is not None), np.nan) for row in rows], float)
