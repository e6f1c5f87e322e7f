"""A flow net: lines of equal head, and flow lines with an equal share of the discharge between them."""

from __future__ import annotations

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import FigureBase
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator
from matplotlib.tri import Triangulation

from lamodel.families.solid.plots.model import body_colours
from lamodel.families.solid.plots.water import draw_cutoffs, draw_ponds
from lamodel.groundwater.seepage.flow import Flow
from lamodel.groundwater.seepage.stream import stream_function
from lamodel.meshing.geometry.outline import supported
from lamodel.model.pore_water import watertight
from lamodel.model.seepage import Cutoff
from lamodel.plotting import surfaces, symbols
from lamodel.plotting.canvas import Canvas
from lamodel.plotting.style import INK, PERMANENT, UPPER, WATER, literal

_FLOW, _DRAIN = "#17507e", "#1a8f6e"


def draw(flow: Flow, figure: FigureBase) -> None:
    """The net, the free surface, the boundaries that water can cross, and the steepest exit."""
    model, boundary, mesh = flow.model, flow.boundary, flow.solution.equations.mesh
    outline, canvas = mesh.outline, Canvas.flat(figure.add_subplot())
    axes, corners = canvas.axes, outline.corners + outline.origin
    canvas.paint(surfaces.visible(mesh), body_colours(model)[mesh.body])
    symbols.lines(
        axes, surfaces.boundary(mesh, outline.bodies[:, 0] != outline.bodies[:, 1]).corners, INK, 0.9
    )
    ponded = ~np.isnan(boundary.ponds) & ~supported(model, outline, *{each.kind for each in model.supports})
    draw_ponds(axes, corners[ponded], boundary.ponds[ponded])
    keys = _net(flow, axes) if flow.discharge else []
    for own, colour, label in (
        (~np.isnan(boundary.heads), WATER, "head"),
        (boundary.drained, _DRAIN, "seepage face"),
    ):
        if own.any():
            symbols.lines(axes, corners[own], colour, 2.4, zorder=4, capstyle="butt")
            keys.append(Line2D([], [], color=colour, lw=2.4, label=label))
    for line in flow.phreatic_lines:
        keys += axes.plot(*line.T, color=WATER, lw=1.4, zorder=5, label="phreatic line")
    keys += draw_cutoffs(axes, [each for each in flow.seepage.conditions if isinstance(each, Cutoff)])
    for member, tight in zip(model.members, watertight(model), strict=True):
        width, label = (2.2, "wall") if tight else (0.8, "member that lets water through")
        points = member.shape.points(np.linspace(0, 1, 65))
        keys += axes.plot(*points.T, color=INK, lw=width, zorder=6, label=label)
    if flow.exit_point:
        label = f"exit gradient {flow.exit_gradient:.3g}"
        keys += axes.plot(*flow.exit_point, "o", color=UPPER, ms=4, zorder=7, label=label)
    if model.setting.revolved:
        canvas.name_radius()
    axes.use_sticky_edges = False
    axes.autoscale_view()
    canvas.title(literal(f"{model.name}: discharge {flow.discharge:.4g}"))
    canvas.legend(list({key.get_label(): key for key in keys}.values()), columns=3)


def _net(flow: Flow, axes: Axes) -> list[Artist]:
    """In one soil in the plane, the number of channels is that which makes the meshes about square."""
    solution, equations = flow.solution, flow.solution.equations
    points = equations.points + (mesh := equations.mesh).outline.origin
    head, highest = solution.unknown + points[:, 1], np.nanmax(flow.boundary.heads)
    levels = np.array(MaxNLocator(14, steps=[1, 2, 2.5, 5, 10]).tick_values(highest - solution.drop, highest))
    step = levels[1] - levels[0]
    inner = levels[(levels > highest - solution.drop + step / 10) & (levels < highest - step / 10)]
    saturated = Triangulation(points[:, 0], points[:, 1], equations.nodes, ~solution.saturated)
    axes.tricontour(saturated, head, inner, colors=PERMANENT, linewidths=0.6, linestyles="solid", zorder=3)
    keys: list[Artist] = [Line2D([], [], color=PERMANENT, lw=0.6, label=f"equal head, every {step:g}")]

    kinds = np.unique(equations.permeability, axis=0)
    uniform = len(kinds) == 1 and not flow.model.setting.revolved
    channels = int(np.clip(round(flow.discharge / np.sqrt(kinds[0].prod()) / step), 4, 24)) if uniform else 6
    stream, seams = stream_function(solution)
    dry = (solution.unknown[equations.nodes] <= 0).all(axis=1) & solution.unconfined
    # In a shell that is far more pervious than its core, the free surface's own error exceeds the flow.
    body, crossed = mesh.body[equations.cells], solution.crossed
    errors = (
        0.05 * np.ptp(points[equations.nodes, 1], axis=1) * equations.permeability[:, 0] * equations.width
    )
    noisy = [
        b
        for b in np.unique(body[crossed])
        if np.median(errors[crossed & (body == b)]) > flow.discharge / channels
    ]
    shown = ~(seams | dry | np.isin(body, noisy))
    if not shown.any():
        return keys
    wetted = np.unique(equations.nodes[shown])
    floor = stream[wetted[points[wetted, 1].argmin()]]  # the base is a flow line, as a rule
    shares = floor + flow.discharge / channels * np.r_[1 - channels : 0, 1:channels]
    flowing = Triangulation(points[:, 0], points[:, 1], equations.nodes, ~shown)
    axes.tricontour(flowing, stream, shares, colors=_FLOW, linewidths=0.8, linestyles="solid", zorder=3)
    return [*keys, Line2D([], [], color=_FLOW, lw=0.8, label=f"flow lines, {channels} channels")]
