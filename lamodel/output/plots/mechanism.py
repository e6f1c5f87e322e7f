"""A solid's collapse mechanism: where it dissipates, and how it moves."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LinearSegmentedColormap, LogNorm, Normalize, to_rgba

from lamodel.certificate.solid_kinematic import dissipation
from lamodel.cones import Array
from lamodel.criteria.base import Rigid
from lamodel.errors import ModelError, number
from lamodel.model.model import Model
from lamodel.output.plots import surfaces, symbols
from lamodel.output.plots.canvas import Canvas, panels
from lamodel.output.plots.model import RIGID, draw_section
from lamodel.output.plots.style import FAINT, INK, LOWER, heading
from lamodel.output.plots.surfaces import Surface
from lamodel.studies.result import Result

_HEAT = LinearSegmentedColormap.from_list("heat", ["#f6f3ec", "#fbd98a", "#f29a4a", "#cf3d2e", "#5c0f2b"])
_SPEED = LinearSegmentedColormap.from_list(
    "speed", ["#f6f3ec", *colormaps["GnBu"](np.linspace(0.25, 0.95, 6))]
)


def draw(result: Result, figure: Any, *, slip: Any = None, view: Any = None, cut: Any = None) -> None:
    """The dissipation in each cell, under arrows of the velocity.

    `slip` is a slip surface, or the points of a line, to draw over it. Where nothing dissipates, as in
    sand, the colour is the rate of shear.
    """
    mechanism = _mechanism(result)
    mesh = mechanism.problem.mesh
    density, label = _intensity(mechanism)
    scale = ScalarMappable(LogNorm(10**-2.5, 1, clip=True), _HEAT)
    focus = _focus(mesh, density)
    for canvas, surface in panels(figure, mesh, focus, view, cut):
        paint_field(result.model, canvas, surface, scale.to_rgba(np.maximum(density[surface.cells], 1e-9)))
        _arrows(canvas, surface, mechanism)
    canvas.colour_bar(scale, f"{label}, relative")
    if slip is not None:
        _slip_line(canvas, slip)
    canvas.title(heading(result))


def draw_velocity(
    result: Result, figure: Any, *, scale: float = 0.04, view: Any = None, cut: Any = None
) -> None:
    """The body displaced and coloured by speed. The fastest parts move by `scale` times its size."""
    mechanism = _mechanism(result)
    mesh = mechanism.problem.mesh
    colours = ScalarMappable(Normalize(0, 1, clip=True), _SPEED)
    fastest, travel = _fastest(mechanism), number(scale, "The scale", least=0) * mesh.outline.size
    for canvas, coarse in panels(figure, mesh, _focus(mesh, _intensity(mechanism)[0]), view, cut):
        surface = coarse.finer(50).finer(250 if mesh.dimension == 2 else 60, _uneven(mechanism, fastest))
        velocity = surface.sample(mechanism.sample) / fastest
        speed = np.linalg.norm(velocity, axis=2, keepdims=True)
        shift = travel * velocity / np.maximum(speed / 1.5, 1)
        canvas.paint(surface, colours.to_rgba(speed.mean(axis=(1, 2))), shift)
        if mesh.dimension == 2:
            edges = surfaces.boundary(mesh, mesh.outline.bodies[:, 0] != mesh.outline.bodies[:, 1])
            moved = edges.sample(mechanism.sample) / fastest
            moved /= np.maximum(np.linalg.norm(moved, axis=2, keepdims=True) / 1.5, 1)
            symbols.lines(canvas.axes, edges.corners, FAINT, 0.7)
            symbols.lines(canvas.axes, edges.corners + travel * moved, INK, 0.8)
    canvas.colour_bar(colours, "speed, relative")
    canvas.title(heading(result))


def paint_field(model: Model, canvas: Canvas, surface: Surface, colours: Array) -> None:
    """Paint a field's colours, with rigid bodies in grey and, in the plane, the model's outline over them."""
    mesh = surface.mesh
    rigid = np.array([isinstance(body.criterion, Rigid) for body in model.bodies])[mesh.body[surface.cells]]
    canvas.paint(surface, np.where(rigid[:, None], to_rgba(RIGID), colours))
    if mesh.dimension == 2:
        draw_section(model, canvas.axes, mesh, fill=False)


def _mechanism(result: Result) -> Any:
    assert result.kinematic is not None
    return result.kinematic.field


def _centres(mechanism: Any) -> Surface:
    mesh = mechanism.problem.mesh
    return Surface(
        mesh, np.arange(len(mesh)), np.full((len(mesh), 1, mesh.dimension + 1), 1 / (mesh.dimension + 1))
    )


def _level(values: Array, weights: Array, share: float) -> float:
    """The value below which this share of the weights lies; 1 if there is no such positive value."""
    order = np.argsort(values)
    running = np.cumsum(weights[order])
    return float(values[order][np.searchsorted(running, share * running[-1])]) or 1.0


def _fastest(mechanism: Any) -> float:
    """A top speed that a few cells at a singular point do not set."""
    speed = np.linalg.norm(_centres(mechanism).sample(mechanism.sample)[:, 0], axis=1)
    return _level(speed, speed * mechanism.problem.mesh.volumes, 0.98)


def _uneven(mechanism: Any, fastest: float) -> Any:
    """A test for triangles across which the speed changes enough to see."""
    return lambda surface: (
        np.ptp(np.linalg.norm(surface.sample(mechanism.sample), axis=2), axis=1) > 0.03 * fastest
    )


def _intensity(mechanism: Any) -> tuple[Array, str]:
    """(cells,) how hard each cell works, with 1 near the top, and the name of that measure."""
    problem = mechanism.problem
    mesh, model = problem.mesh, problem.model
    sites = np.column_stack([np.ones(len(mesh.points)), mesh.points, np.zeros(len(mesh.points))])[:, :4]
    soft = [body for body in model.bodies if not isinstance(body.criterion, Rigid)]
    if all(
        body.criterion.reserve(sites[:: max(len(sites) // 20, 1)], model.setting.state).max() > 0
        for body in soft
    ):
        density, label = np.maximum(dissipation(mechanism)[: len(mesh)], 0) / mesh.volumes, "dissipation"
        if model.setting.revolved:
            density = density / mesh.points[mesh.cells, 0].mean(axis=1)
    else:
        density, label = _shear_rate(mechanism), "rate of shear"
    return density / _level(density, density * mesh.volumes, 0.85), label


def _shear_rate(mechanism: Any) -> Array:
    """(cells,) from the velocities at the corners, with each corner's share of the jumps there."""
    mesh = mechanism.problem.mesh
    count = mesh.dimension + 1
    velocity = Surface(mesh, np.arange(len(mesh)), np.tile(np.eye(count), (len(mesh), 1, 1))).sample(
        mechanism.sample
    )
    corners = mesh.local[mesh.cells]
    gradient = np.linalg.solve(corners[:, 1:] - corners[:, :1], velocity[:, 1:] - velocity[:, :1])
    principal = np.linalg.eigvalsh(gradient + gradient.transpose(0, 2, 1))
    return (principal[:, -1] - principal[:, 0]) / 2


def _focus(mesh: Any, density: Array) -> Array:
    """The centre of the mechanism."""
    return np.average(mesh.points[mesh.cells].mean(axis=1), axis=0, weights=(density + 1e-12) * mesh.volumes)


def _arrows(canvas: Canvas, surface: Surface, mechanism: Any) -> None:
    across = 34 if surface.mesh.dimension == 2 else 18
    points = surfaces.scattered(surface, across)
    velocity = points.sample(mechanism.sample)[:, 0] / _fastest(mechanism)
    speed = np.linalg.norm(velocity, axis=1, keepdims=True)
    moving = speed[:, 0] > 0.04
    vectors = canvas.project(0.85 * surface.mesh.outline.size / across * velocity / np.maximum(speed, 1))
    tails = canvas.project(points.corners[:, 0]) - vectors / 2
    if moving.any():
        symbols.arrows(canvas.axes, tails[moving], vectors[moving], "#39424c", 0.0013)


def _slip_line(canvas: Canvas, slip: Any) -> None:
    try:
        points = np.asarray(getattr(slip, "line", slip), dtype=float).reshape(-1, 2)
    except (TypeError, ValueError):
        raise ModelError(f"`slip` takes a la.slip_surface(model) or (x, y) points, not {slip!r}.") from None
    canvas.legend(
        canvas.axes.plot(*points.T, color=LOWER, lw=1.6, dashes=(4, 2), zorder=8, label="slip surface")
    )
