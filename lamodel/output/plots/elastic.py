"""The elastic state along a shell's meridian, with each method as a line."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import FigureBase

from lamodel.arrays import Array
from lamodel.errors import check_choice
from lamodel.plotting.style import FAINT, INK, LOWER, UPPER, literal
from lamodel.studies.elastic import ElasticComparison, ElasticResult
from lamodel.table import Record

TITLES = {
    "radial": "Radial displacement",
    "axial": "Axial displacement",
    "rotation": "Rotation",
    "n_meridian": "Meridian force",
    "n_hoop": "Hoop force",
    "m_meridian": "Meridian moment",
    "m_hoop": "Hoop moment",
    "shear": "Shear force",
    "equivalent": "Equivalent stress",
}
LINES: dict[str, Record] = {
    "elements": {"color": LOWER, "linewidth": 2.4, "alpha": 0.6},
    "edge_forces": {"color": INK, "linewidth": 1.0, "linestyle": (0, (4, 3))},
    "membrane": {"color": UPPER, "linewidth": 1.3, "linestyle": ":"},
}
OTHER_FORCE = {"n_meridian": "n_hoop", "n_hoop": "n_meridian"}
DISPLACEMENT_SHARE = 0.08  # the largest displacement as drawn, over the size of the shell


def draw(
    study: ElasticResult | ElasticComparison,
    figure: FigureBase,
    *,
    quantities: Sequence[str] | str = ("radial", "n_meridian", "n_hoop", "m_meridian", "equivalent"),
) -> None:
    """The deformed meridian, then a diagram for each of `quantities`."""
    results = list(study.results.values()) if isinstance(study, ElasticComparison) else [study]
    listed = [quantities] if isinstance(quantities, str) else quantities
    names = [check_choice(name, "A quantity", TITLES) for name in listed]
    across = min(len(names) + 1, 3)
    down = len(names) // across + 1
    shape, *diagrams = (figure.add_subplot(down, across, index + 1) for index in range(len(names) + 1))
    _draw_shape(results, shape)
    for axes, name in zip(diagrams, names, strict=True):
        _draw_diagram(results, name, axes)
    figure.legend(*shape.get_legend_handles_labels(), loc="outside lower center", ncols=len(results))
    figure.suptitle(f"{literal(study.model.name)}: first yield at {results[0].first_yield:.4g}")


def _column(result: ElasticResult, name: str) -> Array:
    """A column of the result's table, with a gap between members."""
    members = np.array(result.table["member"])
    return np.insert(result.table[name], np.flatnonzero(members[1:] != members[:-1]) + 1, np.nan)


def _draw_shape(results: list[ElasticResult], axes: Axes) -> None:
    x, y, radial, axial = (_column(results[0], name) for name in ("x", "y", "radial", "axial"))
    size, reach = max(np.nanmax(x), np.nanmax(y) - np.nanmin(y)), np.nanmax(np.hypot(radial, axial))
    scale = float(f"{DISPLACEMENT_SHARE * size / reach:.1g}") if reach else 1.0
    axes.plot(x, y, color=FAINT, linewidth=0.8)
    axes.axvline(0, color=FAINT, linewidth=0.6, linestyle="-.")
    for result in results:
        x, y, radial, axial = (_column(result, name) for name in ("x", "y", "radial", "axial"))
        label = result.method.replace("_", " ")
        axes.plot(x + scale * radial, y + scale * axial, label=label, **LINES[result.method])
    axes.set_aspect("equal", adjustable="datalim")
    axes.set_title(f"Deformed, \N{MULTIPLICATION SIGN}{scale:g}")


def _draw_diagram(results: list[ElasticResult], name: str, axes: Axes) -> None:
    axes.axhline(0, color=FAINT, linewidth=0.6)
    for result in results:
        axes.plot(_column(result, "distance"), _column(result, name), **LINES[result.method])
    distance = _column(results[0], "distance")
    for joint in distance[np.flatnonzero(np.isnan(distance)) + 1]:
        axes.axvline(joint, color=FAINT, linewidth=0.5)
    if name in OTHER_FORCE:  # a force that is nothing beside the other is drawn flat, not as magnified error
        least = 0.01 * np.nanmax(np.abs(_column(results[0], OTHER_FORCE[name])))
        axes.update_datalim([(0, -least), (0, least)] if max(np.abs(axes.get_ylim())) < least else [])
        axes.autoscale_view()
    axes.ticklabel_format(scilimits=(-3, 4), useOffset=False)
    axes.set_title(TITLES[name], loc="right")
    axes.set_xlabel("along the meridian")
