"""A parameter study: the bracket against one parameter, a curve for each combination of the others."""

from __future__ import annotations

import numpy as np
from matplotlib.figure import FigureBase

from lamodel.errors import check_choice
from lamodel.plotting.style import literal
from lamodel.table import Record, Row, Table, format_value

MOST_LABELS = 12


def draw(table: Table, figure: FigureBase, *, x: str | None = None) -> None:
    """`x` is the parameter along the axis; by default, that with the most values. A failed case is a gap."""
    names = table.columns[: table.columns.index("lower")]
    counts = {name: len(set(map(repr, table[name]))) for name in names}
    across = max(names, key=counts.__getitem__) if x is None else check_choice(x, "The parameter `x`", names)
    numeric = all(isinstance(value, int | float) and not isinstance(value, bool) for value in table[across])
    curves: dict[str, list[Row]] = {}
    others = [name for name in names if name != across and counts[name] > 1]
    for row in table:
        label = ", ".join(f"{name} = {format_value(row[name])}" for name in others)
        curves.setdefault(label, []).append(row)
    axes = figure.add_subplot()
    for index, (label, rows) in enumerate(curves.items()):
        rows = sorted(rows, key=lambda row: row[across]) if numeric else rows
        places = [row[across] if numeric else literal(format_value(row[across])) for row in rows]
        bounds = np.array([(row.lower, row.upper) for row in rows], dtype=float)
        lower, upper = np.where(np.isfinite(bounds), bounds, np.nan).T
        look: Record = {"color": f"C{index}", "ms": 4, "lw": 0.9 if numeric else 0}
        axes.plot(places, lower, "^-", label=literal(label), **look)
        axes.plot(places, upper, "v-", **look)
        if numeric:
            axes.fill_between(places, lower, upper, color=look["color"], alpha=0.25, lw=0)
    quantity = " or ".join(dict.fromkeys(filter(None, table["quantity"])))
    failed = table["status"].count("failed")
    title = f"{table.title}: lower and upper bounds"
    title += f"; {failed} of {len(table)} cases failed" if failed else ""
    axes.set(title=literal(title), xlabel=literal(across), ylabel=quantity)
    axes.grid(True)
    if 1 < len(curves) <= MOST_LABELS:
        axes.legend()
