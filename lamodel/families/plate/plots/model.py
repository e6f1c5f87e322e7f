"""A plate in plan: its bodies, supports and loads, and its mesh."""

from __future__ import annotations

import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba, to_rgba_array
from matplotlib.figure import FigureBase
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path

from lamodel.arrays import Array
from lamodel.families.plate.checks.places import check_places
from lamodel.families.plate.discrete.grid import Grid
from lamodel.families.plate.discrete.loads import loaded_by
from lamodel.families.plate.discrete.supports import Supports
from lamodel.meshing.faces import oriented_cells
from lamodel.meshing.generators.generate import generate
from lamodel.meshing.mesh import Mesh
from lamodel.model.describe import as_typed
from lamodel.model.model import Model
from lamodel.model.parts import Body
from lamodel.model.validation import check_model
from lamodel.plotting import labels, surfaces, symbols
from lamodel.plotting.canvas import Canvas
from lamodel.plotting.loads import load_groups
from lamodel.plotting.marks import draw_marks
from lamodel.plotting.style import FAINT, FILLS, INK, PERMANENT, literal
from lamodel.plotting.units import MOMENT, STRESS, current_units
from lamodel.result import Result
from lamodel.table import Record

MOST_NAMED = 12
"""Bodies, or actions of one load, that a legend lists."""

_EDGES: dict[str, Record] = {
    "simple support": {"color": INK, "lw": 2.2},
    "clamped": {"color": FAINT, "lw": 6.0},
    "symmetry": {"color": "#2b6fb0", "lw": 1.6, "linestyle": (0, (8, 2, 1.5, 2))},
    "hinge": {"color": "#1a8f6e", "lw": 2.0, "linestyle": (0, (1, 1.2))},
}


def draw(thing: Model | Result, figure: FigureBase) -> None:
    """A model, or the model of a result, from above."""
    model = thing if isinstance(thing, Model) else thing.model
    check_model(model, variable=False)
    mesh = generate(model) if isinstance(thing, Model) else thing.mesh
    check_places(model, grid := Grid(mesh))
    canvas = Canvas.flat(figure.add_subplot(title=f"{literal(model.name)} (plate)"))
    fills, shown = to_rgba_array(FILLS)[np.arange(len(model.bodies)) % len(FILLS)], surfaces.visible(mesh)
    canvas.paint(shown, fills[mesh.body[shown.cells]])
    keys: list[Artist] = [Patch(color=fills[body.index], label=_describe(body)) for body in model.bodies]
    keys = keys[:MOST_NAMED] + draw_plan(model, canvas.axes, grid) + _draw_loads(model, canvas.axes, grid)
    canvas.legend(
        keys + draw_marks(thing, canvas), 1 if max(len(str(k.get_label())) for k in keys) > 45 else 2
    )


def draw_mesh(result: Result, figure: FigureBase) -> None:
    """The last mesh of a result."""
    mesh, shown = result.mesh, surfaces.visible(result.mesh)
    canvas = Canvas.flat(figure.add_subplot(title=repr(mesh).strip("<>")))
    fills = 0.5 + 0.5 * to_rgba_array(FILLS)[mesh.body[shown.cells] % len(FILLS)]
    canvas.paint(shown, fills, edges=to_rgba(PERMANENT))
    draw_plan(result.model, canvas.axes, Grid(mesh))
    canvas.legend(draw_marks(result, canvas))


def draw_plan(model: Model, axes: Axes, grid: Grid) -> list[Artist]:
    """Draw the edges of the bodies and the supports, under any yield lines; and give the legend's entries."""
    mesh, supports = grid.mesh, Supports(model, grid)
    sides = mesh.outline.bodies[mesh.source]
    symbols.lines(axes, mesh.points[mesh.facets[sides[:, 0] != sides[:, 1]]], INK, 0.7)
    walls = supports.held_edges.copy()
    walls[grid.edge_of[supports.held_cells]] = False
    kinds = walls & ~supports.clamped, walls & supports.clamped, supports.mirrored, supports.hinged
    keys: list[Artist] = []
    for (name, look), edges in zip(_EDGES.items(), kinds, strict=True):
        if edges.any():
            symbols.lines(axes, joined(mesh.points[grid.ends[edges]]), zorder=4.2, clip_on=False, **look)
            keys.append(Line2D([], [], label=name, **look))
    if supports.held_cells.any():
        _fill(axes, mesh, supports.held_cells, INK, 6)
        keys.append(Patch(color=INK, label="column"))
    points = supports.held_vertices.copy()
    points[grid.ends[supports.held_edges]] = False
    if points.any():
        look = {"ms": 6, "color": INK, "zorder": 6, "clip_on": False}
        keys += axes.plot(*mesh.points[points].T, "o", label="point column", **look)
    return keys


def joined(segments: Array) -> list[Array]:
    """Segments (segments, 2, 2) as broken lines, along which dashes run on."""
    merged = shapely.line_merge(shapely.multilinestrings(segments))
    return [shapely.get_coordinates(chain) for chain in shapely.get_parts(merged)]


def _fill(axes: Axes, mesh: Mesh, cells: Array, colour: str, layer: float, alpha: float = 1.0) -> None:
    whole = Path.make_compound_path_from_polys(mesh.points[oriented_cells(mesh)[cells]])  # so no seam shows
    axes.add_artist(PathPatch(whole, facecolor=to_rgba(colour, alpha), lw=0, zorder=layer))


def moment_unit() -> str:
    """What follows a moment for each unit of width, as " kN·m/m"."""
    units = current_units()
    return f" {units.name(MOMENT)}/{units.length}" if units.force else ""


def _describe(body: Body) -> str:
    units, section, per_width = current_units(), body.criterion, moment_unit()
    parts = [section.locus.capitalize(), f"m = {as_typed(section.moment)}{per_width}"]
    parts += [f"hogging {as_typed(section.hogging)}{per_width}"] * (section.hogging is not None)
    parts += [units.after(f"weight {body.unit_weight:.6g}", STRESS)] * bool(body.unit_weight)
    return f"{literal(body.name)}: {', '.join(parts)}"


def _draw_loads(model: Model, axes: Axes, grid: Grid) -> list[Artist]:
    """Patches are tinted, lines stroked and points crossed. A load on all of the plate is only listed."""
    mesh, keys = grid.mesh, list[Artist]()
    for name, actions, colour in load_groups(model):
        for action in actions:
            chosen, size = (
                loaded_by(action, model, grid),
                labels.magnitude(action, model.setting, current_units()),
            )
            label = f"{name}: {size}"
            if chosen.vertices.any():
                look: Record = {"ms": 9, "mew": 2.2, "color": colour, "zorder": 7, "clip_on": False}
                keys += axes.plot(*mesh.points[chosen.vertices].T, "x", label=label, **look)
            elif chosen.edges.any():
                symbols.lines(axes, joined(mesh.points[grid.ends[chosen.edges]]), colour, 3, zorder=5)
                keys.append(Line2D([], [], color=colour, lw=3, label=label))
            elif chosen.cells.all():
                keys.append(Patch(facecolor="none", edgecolor=colour, label=f"{label}, all over"))
            else:
                _fill(axes, mesh, chosen.cells, colour, 3, alpha=0.35)
                keys.append(Patch(color=colour, alpha=0.35, label=label))
    return list({key.get_label(): key for key in keys}.values())[:MOST_NAMED]
