"""The best rotating block, on its model."""

from __future__ import annotations

import numpy as np
from matplotlib.figure import Figure, SubFigure

from lamodel.families.solid.plots import model
from lamodel.plotting.style import UPPER, literal
from lamodel.studies.slip.search import SlipSurface


def draw(slip: SlipSurface, figure: Figure | SubFigure) -> None:
    """The slip line, and its centre and radii if they are near enough to show."""
    model.draw(slip.model, figure)
    axes = figure.get_axes()[0]
    axes.plot(*slip.line.T, color=UPPER, lw=1.8, zorder=9)
    if np.linalg.norm(slip.line - slip.centre, axis=1).max() < 4 * np.ptp(slip.line, axis=0).max():
        radii = np.array([slip.line[0], slip.centre, slip.line[-1]])
        axes.plot(*radii.T, "+--", color=UPPER, lw=0.7, markevery=[1])
        axes.autoscale()
    axes.set_title(literal(f"{repr(slip).splitlines()[0]}, by one {slip.shape}"))
