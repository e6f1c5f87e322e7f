"""A solid's collapse mechanism: where it dissipates, and how it moves."""

from __future__ import annotations

import numpy as np
from matplotlib import colormaps
from matplotlib.artist import Artist
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LinearSegmentedColormap, LogNorm, Normalize, to_rgba
from matplotlib.figure import FigureBase
from matplotlib.lines import Line2D

from lamodel.arrays import Array
from lamodel.criteria.base import Rigid
from lamodel.errors import ModelError, check_choice, check_number
from lamodel.families.solid.certificate.kinematic import Dissipation, by_cell, dissipations
from lamodel.families.solid.certificate.operators import strain_rate
from lamodel.families.solid.discrete.fields import Mechanism
from lamodel.families.solid.moving_mass import (
    mechanism_speed,
    only_members_move,
    top_speed,
    weighted_quantile,
)
from lamodel.families.solid.plots.members import draw_motion
from lamodel.families.solid.plots.model import RIGID, body_colours, draw_section
from lamodel.families.solid.plots.motion import draw_joints, draw_slide
from lamodel.families.solid.plots.slip import draw_slip_lines, widen_seams
from lamodel.families.solid.surface_slide import sliding_faces
from lamodel.model.model import Model
from lamodel.plotting import surfaces, symbols
from lamodel.plotting.canvas import Canvas, View, panels
from lamodel.plotting.loads import draw_loads
from lamodel.plotting.marks import draw_marks
from lamodel.plotting.style import FAINT, INK, LOWER, heading
from lamodel.plotting.surfaces import Surface
from lamodel.result import Result
from lamodel.table import format_value

_HEAT = LinearSegmentedColormap.from_list("heat", ["#f6f3ec", "#fbd98a", "#f29a4a", "#d9452f", "#8f1631"])
_SPEED = LinearSegmentedColormap.from_list(
    "speed", ["#f6f3ec", *colormaps["GnBu"](np.linspace(0.25, 0.85, 6))]
)


def draw(
    result: Result,
    figure: FigureBase,
    *,
    colour: str | None = None,
    slip: object = None,
    view: View | None = None,
    cut: tuple[str, float] | None = None,
) -> None:
    """The dissipation in each cell, or with `colour="shear"` its rate of shear, under arrows of the velocity.

    Sand dissipates nothing, so shear is the default where a body has little cohesion beside the others.
    `slip` is a slip surface, or the points of a line, to draw over it. A surface slide has arrows along its
    face, and bodies that move without deforming are displaced, with their hinges. Members have their
    hinges, breaks and pull-out marked.
    """
    mechanism = _mechanism(result)
    mesh = mechanism.problem.mesh
    colour = _default_measure(mechanism) if colour is None else check_choice(colour, "The colour", _MEASURES)
    density = _intensity(mechanism, colour)
    scale = ScalarMappable(LogNorm(0.003 if mesh.dimension == 2 else 0.05, 1, clip=True), _HEAT)
    shown = panels(figure, mesh, _focus(mechanism, density), view, cut)
    whole, sliding = shown[0][0], len(sliding_faces(mechanism)) > 0
    keys: list[Artist] = []
    if mesh.dimension == 2 and not sliding and not density.any():
        keys += _moved_blocks(result.model, whole, mechanism)
    else:
        for canvas, surface in shown:
            heat = scale.to_rgba(np.maximum(density[surface.cells], 1e-9))
            fills = body_colours(result.model)[mesh.body[surface.cells]] if sliding else heat
            paint_field(result.model, canvas, surface, fills)
            if not sliding:
                _arrows(canvas, surface, mechanism)
        if sliding:
            draw_slide(whole, mechanism)
        else:
            canvas.colour_bar(scale, f"{colour}, relative")
    if slip is not None:
        keys += _slip_line(shown[-1][0], slip)
    if mesh.dimension == 2 and not sliding and density.any():
        widen_seams(whole, mesh, density, heat)
        keys += draw_slip_lines(whole, mechanism) + draw_joints(whole, mechanism)
        keys += draw_motion(whole.axes, mechanism)
    whole.legend(keys + draw_marks(result, whole), 3)
    whole.title(heading(result))


def _moved_blocks(model: Model, canvas: Canvas, mechanism: Mechanism) -> list[Artist]:
    """Bodies that move without deforming, displaced over their outlines at rest."""
    mesh, cells = mechanism.problem.mesh, surfaces.visible(mechanism.problem.mesh)
    velocity = cells.sample(mechanism.sample)
    fastest = max(np.linalg.norm(velocity, axis=2).max(), mechanism_speed(mechanism) * bool(model.members))
    travel = (0.06 if only_members_move(mechanism) else 0.035) * mesh.outline.size / (fastest or 1)
    edges = surfaces.outlines(mesh)
    symbols.lines(canvas.axes, edges.corners, FAINT, 0.6, zorder=0.5)
    canvas.paint(cells, body_colours(model)[mesh.body], travel * velocity)
    symbols.lines(canvas.axes, edges.corners + travel * edges.sample(mechanism.sample), INK, 0.8)
    draw_loads(model, canvas, mesh, weight=False)
    keys = draw_motion(canvas.axes, mechanism, travel)
    keys += [] if only_members_move(mechanism) else draw_joints(canvas, mechanism, travel)
    return [*keys, Line2D([], [], color=FAINT, lw=0.6, label="at rest")]


def draw_velocity(
    result: Result,
    figure: FigureBase,
    *,
    scale: float = 0.03,
    view: View | None = None,
    cut: tuple[str, float] | None = None,
) -> None:
    """The speed. A plane body is displaced, its fastest parts by `scale` times its size; in 3D, arrows."""
    mechanism = _mechanism(result)
    mesh = mechanism.problem.mesh
    colours = ScalarMappable(Normalize(0, 1, clip=True), _SPEED)
    fastest, travel = top_speed(mechanism), check_number(scale, "The scale", least=0) * mesh.outline.size

    def motion(pieces: Surface) -> Array:
        velocity = pieces.sample(mechanism.sample) / fastest
        return velocity / np.maximum(np.linalg.norm(velocity, axis=2, keepdims=True) / 1.5, 1)

    shown = panels(figure, mesh, _focus(mechanism, _intensity(mechanism, "shear")), view, cut)
    for canvas, coarse in shown:
        surface = coarse.finer(30)
        velocity = motion(surface)
        fills = colours.to_rgba(np.linalg.norm(velocity, axis=2))
        if mesh.dimension == 3:
            canvas.paint(surface, fills)
            _arrows(canvas, coarse, mechanism)
            continue
        canvas.paint(surface, fills, travel * velocity)
        edges = surfaces.outlines(mesh)
        shares = np.linspace(0, 1, 6)[:, None] * (-1, 1) + (1, 0)
        edges = Surface(mesh, edges.cells, shares @ edges.weights)
        symbols.lines(canvas.axes, edges.corners, FAINT, 0.7)
        symbols.lines(canvas.axes, edges.corners + travel * motion(edges), INK, 0.8)
    draw_slide(shown[0][0], mechanism)
    keys = draw_motion(canvas.axes, mechanism, travel / fastest or 1e-300, 1.5 * fastest)
    canvas.colour_bar(colours, "speed, relative")
    canvas.legend(keys + draw_marks(result, shown[0][0]), 3 if keys else 2)
    canvas.title(heading(result))


def paint_field(model: Model, canvas: Canvas, surface: Surface, colours: Array) -> None:
    """Paint a field's colours, with rigid bodies in grey and, in the plane, the model's outline over them."""
    mesh = surface.mesh
    rigid = np.array([isinstance(body.criterion, Rigid) for body in model.bodies])[mesh.body[surface.cells]]
    colours[rigid] = to_rgba(RIGID)
    canvas.paint(surface, colours)
    if mesh.dimension == 2:
        draw_section(model, canvas.axes, mesh, fill=False)


def _mechanism(result: Result) -> Mechanism:
    assert result.kinematic is not None and isinstance(result.kinematic.field, Mechanism)
    return result.kinematic.field


def _default_measure(mechanism: Mechanism) -> str:
    """The measure that shows this mechanism best."""
    problem, mesh = mechanism.problem, mechanism.problem.mesh
    positions = problem.simplices.positions[mesh.cells].mean(axis=1)
    cohesions = [
        criterion.reserve(positions[cells[:: 1 + len(cells) // 20]], problem.state).max()
        for body, criterion, cells in problem.materials(mesh.body)
        if not problem.rigid[body]
    ]
    return "dissipation" if cohesions and min(cohesions) > 0.2 * max(cohesions) else "shear"


def _intensity(mechanism: Mechanism, measure: str) -> Array:
    """(cells,) the measure for each unit of volume, with 1 near its top."""
    problem, mesh = mechanism.problem, mechanism.problem.mesh
    radius = mesh.points[mesh.cells, 0].mean(axis=1) if problem.model.setting.revolved else 1
    density = np.maximum(_MEASURES[measure](mechanism), 0) / (mesh.volumes * radius)
    density[np.asarray(problem.rigid)[mesh.body]] = 0
    bulk = (problem.simplices.volume * problem.simplices.width)[: len(mesh)].sum()
    rigid = _shear_rate(mechanism).sum() < 1e-5 * bulk * top_speed(mechanism)  # but for rounding
    if rigid or only_members_move(mechanism):
        return 0 * density
    return density / weighted_quantile(density, np.sqrt(density) * mesh.volumes, 0.96)


def _shear_rate(mechanism: Mechanism) -> Array:
    """(cells,) about the integral of the rate of shear, with each cell's share of the jumps on its faces."""
    problem, mesh, simplices = mechanism.problem, mechanism.problem.mesh, mechanism.problem.simplices
    cells, points = np.arange(len(mesh)), (3 * np.eye(mesh.dimension + 1) + 1) / (mesh.dimension + 4)
    shear = np.ptp(np.linalg.eigvalsh(strain_rate(mechanism, cells, points)), axis=2).mean(axis=1)
    slips = []
    for part in dissipations(mechanism):
        if part.jump is not None and part.condition == "jumps":
            area = problem.faces.area[part.faces] * simplices.width[part.cells]
            slips.append((part, area * np.linalg.norm(part.jump, axis=2).mean(axis=1)))
    radius = 1 if simplices.radius is None else simplices.radius[mesh.cells].mean(axis=1)
    return (shear * simplices.volume[cells] + _by_cell(mechanism, slips)) / radius


def _dissipation(mechanism: Mechanism) -> Array:
    return _by_cell(mechanism, [(part, part.power) for part in dissipations(mechanism)])


def _by_cell(mechanism: Mechanism, values: list[tuple[Dissipation, Array]]) -> Array:
    """Add values up by cell. A jump between two bodies goes wholly to the one that yields."""
    count, shared = len(mechanism.problem.mesh), []
    own = np.zeros(count)
    for part, value in values:
        between = np.zeros(len(value), dtype=bool)
        if part.faces is not None:
            between = np.ptp(mechanism.problem.faces.bodies[part.faces], axis=1) > 0
        own += np.bincount(part.cells[between], value[between], count)[:count]
        shared.append((part, value * ~between))
    return own + by_cell(mechanism, shared)


_MEASURES = {"dissipation": _dissipation, "shear": _shear_rate}


def _focus(mechanism: Mechanism, density: Array) -> Array:
    """The centre of the mechanism."""
    mesh = mechanism.problem.mesh
    if len(skin := sliding_faces(mechanism)):
        return mesh.points[mechanism.problem.faces.vertices[skin]].mean(axis=(0, 1))
    return np.average(mesh.points[mesh.cells].mean(axis=1), axis=0, weights=(density + 1e-12) * mesh.volumes)


def _arrows(canvas: Canvas, surface: Surface, mechanism: Mechanism) -> None:
    across = 34 if surface.mesh.dimension == 2 else 20 if canvas.eye is None else 11
    points = surfaces.scattered(surface, across).middles()
    velocity = points.sample(mechanism.sample)[:, 0] / top_speed(mechanism)
    speed = np.linalg.norm(velocity, axis=1, keepdims=True)
    moving = (speed[:, 0] > 0.04) & canvas.in_sight(points.corners[:, 0], surface.mesh)
    vectors = canvas.project(0.85 * surface.mesh.outline.size / across * velocity / np.maximum(speed, 1))
    tails = canvas.project(points.corners[:, 0]) - vectors / 2
    if moving.any():
        symbols.arrows(canvas.axes, tails[moving], vectors[moving], INK, 0.0013)


def _slip_line(canvas: Canvas, slip: object) -> list[Artist]:
    try:
        points = np.asarray(getattr(slip, "line", slip), dtype=float).reshape(-1, 2)
    except (TypeError, ValueError):
        raise ModelError(f"`slip` takes a la.slip_surface(model) or (x, y) points, not {slip!r}.") from None
    label = "slip surface"
    if hasattr(slip, "upper"):
        label = f"one rotating block: {format_value(slip.upper, 'upper')}"
    keys = canvas.axes.plot(*points.T, color=LOWER, lw=1.6, dashes=(4, 2), zorder=8, label=label)
    size = np.ptp(canvas.axes.get_xlim())
    if hasattr(slip, "centre") and np.linalg.norm(points - slip.centre, axis=1).max() < size:
        radii = np.array([points[0], slip.centre, points[-1]])
        canvas.axes.plot(*radii.T, "+-", color=LOWER, lw=0.5, markevery=[1])
    return [*keys]
