"""A plate's safe field: its principal moments, and how near they are to yield."""

from __future__ import annotations

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import FigureBase
from matplotlib.lines import Line2D

from lamodel.families.plate.discrete.fields import Moments
from lamodel.families.plate.plots.mechanism import SIGNS
from lamodel.families.plate.plots.model import draw_plan, moment_unit
from lamodel.plotting import labels, surfaces, symbols
from lamodel.plotting.canvas import Canvas
from lamodel.plotting.marks import draw_marks
from lamodel.plotting.style import UTILISATION, heading
from lamodel.result import Result

CROSSES = 26
"""Across the longer side of the plate."""


def draw(result: Result, figure: FigureBase) -> None:
    """The utilisation, 1 at yield, under crosses whose arms lie along the bars that the moments need."""
    moments = result.fields()[0]
    assert isinstance(moments, Moments)
    canvas, surface = Canvas.flat(figure.add_subplot()), surfaces.visible(moments.problem.mesh).finer(40)
    scale = ScalarMappable(Normalize(0, 1, clip=True), UTILISATION)
    canvas.paint(surface, scale.to_rgba(surface.sample(moments.utilisation)))
    keys = _crosses(canvas.axes, moments) + draw_plan(result.model, canvas.axes, moments.problem.grid)
    canvas.legend(keys + draw_marks(result, canvas))
    canvas.colour_bar(scale, "utilisation (1 at yield)")
    canvas.title(heading(result))


def _crosses(axes: Axes, moments: Moments) -> list[Artist]:
    mesh = moments.problem.mesh
    step, low, high = mesh.outline.size / CROSSES, mesh.points.min(axis=0), mesh.points.max(axis=0)
    counts = np.maximum(np.round((high - low) / step), 1).astype(int)
    points = low + (np.indices(counts).reshape(2, -1).T + 0.5) * (high - low) / counts
    values, directions = np.linalg.eigh(np.nan_to_num(moments.at(points)))
    largest = float(np.abs(values).max()) or 1.0
    arms = directions.transpose(0, 2, 1) * (0.45 * step * np.abs(values) / largest)[..., None]
    strokes = np.stack([points[:, None] - arms, points[:, None] + arms], axis=2)
    keys: list[Artist] = []
    for name, (sign, colour) in SIGNS.items():
        if (chosen := sign * values > 0.01 * largest).any():
            symbols.lines(axes, strokes[chosen], colour, 0.8)
            most = labels.figure((sign * values).max(), 3) + moment_unit()
            keys.append(Line2D([], [], color=colour, lw=1, label=f"{name} moment, to {most}"))
    return keys
