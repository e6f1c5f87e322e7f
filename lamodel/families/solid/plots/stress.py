"""A solid's safe stress field: its principal stresses, and how near they are to yield."""

from __future__ import annotations

import numpy as np
from matplotlib.artist import Artist
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import FigureBase
from matplotlib.lines import Line2D

from lamodel.families.solid.discrete.fields import StressField
from lamodel.families.solid.plots.mechanism import paint_field
from lamodel.families.solid.plots.model import loaded_point
from lamodel.plotting import labels, surfaces, symbols
from lamodel.plotting.canvas import Canvas, View, panels
from lamodel.plotting.marks import draw_marks
from lamodel.plotting.style import UTILISATION, heading
from lamodel.plotting.surfaces import Surface
from lamodel.plotting.units import STRESS, current_units
from lamodel.result import Result

_SIGNS = {"compression": (-1, "#173a63"), "tension": (1, "#c0152f")}


def draw(
    result: Result, figure: FigureBase, *, view: View | None = None, cut: tuple[str, float] | None = None
) -> None:
    """The utilisation, 1 at yield, under crosses of the principal stresses in the picture's plane."""
    stress = result.fields()[0]
    assert isinstance(stress, StressField)
    mesh = stress.problem.mesh
    scale = ScalarMappable(Normalize(0, 1, clip=True), UTILISATION)
    shown = panels(figure, mesh, loaded_point(result.model, mesh), view, cut)
    for canvas, coarse in shown:
        surface = coarse.finer(40 if mesh.dimension == 2 else 25)
        utilisation = np.nan_to_num(surface.sample(stress.utilisation))
        paint_field(result.model, canvas, surface, scale.to_rgba(utilisation))
    canvas.legend(_crosses(canvas, coarse, stress) + draw_marks(result, shown[0][0]))
    canvas.colour_bar(scale, "utilisation (1 at yield)")
    canvas.title(heading(result))


def _crosses(canvas: Canvas, surface: Surface, stress: StressField) -> list[Artist]:
    across = 30 if surface.mesh.dimension == 2 else 16
    points = surfaces.scattered(surface, across).middles()
    dimension = surface.mesh.dimension
    tensors = canvas.basis @ points.sample(stress.sample)[:, 0, :dimension, :dimension] @ canvas.basis.T
    values, directions = np.linalg.eigh(tensors)
    largest = float(np.abs(values).max()) or 1.0
    reach = 0.55 * surface.mesh.outline.size / across * np.abs(values) / largest
    arms = directions.transpose(0, 2, 1) * reach[..., None]
    centres = canvas.project(points.corners)
    strokes = np.stack([centres - arms, centres + arms], axis=2)
    keys: list[Artist] = []
    for name, (sign, colour) in _SIGNS.items():
        chosen = sign * values > 0.01 * largest
        if chosen.any():
            symbols.lines(canvas.axes, strokes[chosen], colour, 0.7)
            most = current_units().after(labels.figure((sign * values).max(), 3), STRESS)
            keys.append(Line2D([], [], color=colour, lw=1, label=f"{name}, to {most}"))
    return keys
