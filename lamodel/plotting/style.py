"""The look that all pictures share."""

from __future__ import annotations

from contextlib import AbstractContextManager
from typing import Any

import matplotlib
from matplotlib.colors import LinearSegmentedColormap

from lamodel.plotting.rounding import answer
from lamodel.result import Result
from lamodel.table import Record

FIGURE: Record = {"figsize": (7.0, 4.8), "layout": "compressed"}

INK = "#22272e"
FAINT = "#9aa3ad"
LOWER = "#1f6fb2"  # the static side
UPPER = "#c8402f"  # the kinematic side
VARIABLE = "#c8402f"  # loads that the factor multiplies
PERMANENT = "#55606b"
INTERFACE = "#1a8f6e"
WATER = "#2b8fd6"
FILLS = ("#eadfc4", "#cdb894", "#c9d6c0", "#d9c2b8", "#c3cfdd", "#e3d3e0", "#b9c4a0", "#e8c9a0")  # of bodies

_STOPS = {0: "#f8f9fa", 0.5: "#dbe8ee", 0.8: "#c5dfc0", 0.95: "#f7e39a", 0.99: "#f6b96b", 1: "#ee8a52"}
UTILISATION = LinearSegmentedColormap.from_list("utilisation", list(_STOPS.items()), N=1024)

_SETTINGS: Any = {
    "font.size": 9.5,
    "axes.titlesize": 10.5,
    "axes.edgecolor": FAINT,
    "axes.linewidth": 0.7,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "grid.color": "#e4e7ea",
    "legend.frameon": False,
    "legend.fontsize": 8.5,
    "xtick.color": PERMANENT,
    "ytick.color": PERMANENT,
    "text.color": INK,
    "savefig.format": "png",
    "pdf.fonttype": 42,
}


def styled() -> AbstractContextManager[None]:
    """A context in which matplotlib draws in this look."""
    return matplotlib.rc_context(_SETTINGS)


def literal(name: str) -> str:
    """A name that the user typed, kept from being read as mathematics or hidden from a legend."""
    return ("\u200b" if name.startswith("_") else "") + name.replace("$", r"\$")


def heading(result: Result, between: str = ": ") -> str:
    """A picture's title: the model's name, and the bracket or why there is none."""
    return literal(f"{result.model.name}{between}{answer(result)}")
