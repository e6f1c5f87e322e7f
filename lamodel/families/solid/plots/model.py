"""A solid model: its bodies, members, supports, interfaces, water and loads."""

from __future__ import annotations

import textwrap

import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_hex, to_rgba, to_rgba_array
from matplotlib.figure import FigureBase
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.text import Annotation
from matplotlib.typing import LineStyleType
from numpy.lib.stride_tricks import sliding_window_view

from lamodel.arrays import Array
from lamodel.criteria.base import Rigid
from lamodel.errors import ModelError
from lamodel.families.solid.plots.members import draw_members, name_members
from lamodel.families.solid.plots.water import draw_water
from lamodel.meshing.generators.generate import generate
from lamodel.meshing.mesh import Mesh
from lamodel.model.model import Model
from lamodel.model.places import Place
from lamodel.model.validation import check_places, touching
from lamodel.plotting import surfaces, symbols
from lamodel.plotting.canvas import Canvas, View, aspect_ratio, side_by_side, view_of
from lamodel.plotting.labels import listed, properties, strength
from lamodel.plotting.loads import PLATEN_THICKNESS, centroid, chains, draw_loads, stations
from lamodel.plotting.marks import draw_marks
from lamodel.plotting.style import FILLS, INK, INTERFACE, PERMANENT, literal
from lamodel.plotting.units import current_units
from lamodel.result import Result
from lamodel.table import Record

MOST_NAMED = 16
"""Bodies, that a picture names."""

RIGID = "#b4b9bf"
_UNREDUCED = "#7a6a8c"
# The name of each kind, its colour in space, and its line in the plane.
_SUPPORTS: dict[str, tuple[str, str, LineStyleType]] = {
    "fix": ("fixed", "#a2a9b1", "solid"),
    "pin": ("fixed", "#a2a9b1", "solid"),
    "roller": ("rollers", "#a9cbb7", "solid"),
    "symmetry": ("symmetry", "#b7cde6", (0, (8, 2, 1.5, 2))),
    "unbounded": ("unbounded", "#dccdea", (0, (3, 2.5))),
}


def draw(thing: Model | Result, figure: FigureBase, *, view: View | None = None) -> None:
    """A model, or the model of a result. In space it is seen from `view`, and from the opposite side."""
    model = thing if isinstance(thing, Model) else thing.model
    mesh = mesh_of(thing)
    title = f"{literal(model.name)} ({model.setting.name.replace('_', ' ').replace('3d', '3D')})"
    if mesh.dimension == 2:
        if view is not None:
            raise ModelError("`view` is for models in 3D.")
        canvas = Canvas.flat(figure.add_subplot(title=title))
        handles = draw_section(model, canvas.axes, mesh)
        name_members(model, canvas.axes, mesh.outline.size)
        _name_bodies(model, canvas.axes, mesh)
    else:
        azimuth, elevation = view_of(mesh, loaded_point(model, mesh)) if view is None else view
        front, back = side_by_side(figure, (1.1 * aspect_ratio(mesh), 0.7 * aspect_ratio(mesh)))
        canvas = Canvas.seen_from(front, (azimuth, elevation), mesh)
        handles = _in_space(model, canvas, mesh)
        _in_space(model, Canvas.seen_from(back, (azimuth + 180, -elevation), mesh), mesh, weight=False)
        canvas.title(title)
        back.set_title("from the opposite side", size=9)
    handles += draw_marks(thing, canvas)
    keys = {str(handle.get_label()): handle for handle in handles}
    canvas.legend(list(keys.values()), 2 if max(map(len, keys)) < (70 if mesh.dimension == 2 else 40) else 1)


def mesh_of(thing: Model | Result) -> Mesh:
    """A result's last mesh, or one on which to draw a model."""
    if isinstance(thing, Result):
        return thing.mesh
    mesh = generate(thing, 800 if thing.setting.dimension == 2 else None)
    check_places(thing, mesh.outline)
    return mesh


def loaded_point(model: Model, mesh: Mesh) -> Array:
    """The middle of the loaded faces, or else of the faces that nothing holds."""
    targets = [getattr(action.on, "place", action.on) for action, _ in model.actions()]
    loaded = [place.pieces(mesh.outline) for place in targets if isinstance(place, Place)]
    free = (model.signature(mesh.outline) == 0) & (mesh.outline.bodies[:, 1] < 0)
    chosen = np.any(loaded, axis=0) if loaded else free
    return centroid(surfaces.boundary(mesh, chosen))[0] if chosen.any() else mesh.outline.origin


def body_colours(model: Model) -> Array:
    """(bodies, 4) RGBA."""
    drawn = [body.index for body in model.bodies if body.part_of is None]
    fills = [FILLS[drawn.index(body.whole) % len(FILLS)] for body in model.bodies]
    rigid = [isinstance(body.criterion, Rigid) for body in model.bodies]
    return to_rgba_array([RIGID if hard else fill for hard, fill in zip(rigid, fills, strict=True)])


def draw_section(model: Model, axes: Axes, mesh: Mesh, fill: bool = True) -> list[Artist]:
    """Draw a plane or axisymmetric solid, and give the legend's entries.

    Without `fill` the bodies are outlines, to go over a field.
    """
    canvas, outline = Canvas.flat(axes), mesh.outline
    if fill:
        canvas.paint(surfaces.visible(mesh), body_colours(model)[mesh.body])
    endless = [s.place.pieces(outline) for s in model.supports if _SUPPORTS[s.kind][2] != "solid"]
    plain = ~np.any(endless, axis=0) & (outline.bodies[:, 0] != outline.bodies[:, 1])
    symbols.lines(axes, surfaces.boundary(mesh, plain).corners, INK, 0.9)
    handles = [*_body_keys(model), *draw_members(model, axes, mesh, fill)]
    handles += [*_supports(model, axes, mesh), *_contacts(model, axes, mesh)]
    handles += _unreduced(model, axes, mesh) if fill else []
    handles += [*draw_water(model, axes, mesh, fill), *draw_loads(model, canvas, mesh, weight=fill)]
    if model.setting.revolved:
        low, high = mesh.points[:, 1].min(), mesh.points[:, 1].max()
        axis = [(0, low - 0.04 * outline.size), (0, high + 0.04 * outline.size)]
        symbols.lines(axes, [axis], INK, 0.7, linestyle=(0, (14, 2, 1.5, 2)))
        canvas.name_radius()
    axes.autoscale_view()
    return handles


def _body_keys(model: Model) -> list[Patch]:
    """Each body's properties. Bodies that have one colour and the same properties share an entry."""
    colours, alike = body_colours(model), dict[tuple[str, str], list[str]]()
    for body in (body for body in model.bodies if body.part_of is None):
        alike.setdefault((properties(body, current_units()), to_hex(colours[body.index])), []).append(
            body.name
        )
    keys = []
    for (text, colour), names in list(alike.items())[:MOST_NAMED]:
        label = literal(textwrap.fill(f"{listed(names)}: {text}", 100))
        keys.append(Patch(facecolor=colour, edgecolor=INK, lw=0.5, label=label))
    more = len(alike) - MOST_NAMED
    return keys + [Patch(color="none", label=f"and {more} more")] * (more > 0)


def _name_bodies(model: Model, axes: Axes, mesh: Mesh) -> None:
    """Write each name where its body has most room, clear of what is written already."""
    drawn = [body for body in model.bodies if body.part_of is None]
    if not 1 < len(drawn) <= MOST_NAMED:
        return
    size, wholes = mesh.outline.size, np.array([body.whole for body in model.bodies])[mesh.body]
    middles, edges = mesh.points[mesh.cells].mean(axis=1), surfaces.outlines(mesh)
    members = [
        sliding_window_view(each.shape.points(np.linspace(0, 1, 9)), (2, 2))[:, 0] for each in model.members
    ]
    taken = [text.xy for text in axes.texts if isinstance(text, Annotation)]
    for body in sorted(drawn, key=lambda body: mesh.volumes[wholes == body.index].sum()):
        if not len(spots := middles[wholes == body.index]):
            continue
        spots = spots[:: 1 + len(spots) // 500]
        boundary = shapely.multilinestrings(
            np.vstack([edges.corners[wholes[edges.cells] == body.index], *members])
        )
        room = shapely.distance(shapely.points(spots), boundary)
        room *= 1 - 0.5 * np.linalg.norm(spots - spots.mean(axis=0), axis=1) / size
        for other in taken:
            room *= np.minimum(np.abs((spots - other) / (0.14 * size, 0.05 * size)).max(axis=1), 1) ** 3
        taken.append(spot := spots[room.argmax()])
        symbols.label(axes, literal(textwrap.shorten(body.name, 30, placeholder="…")), spot)


def _unreduced(model: Model, axes: Axes, mesh: Mesh) -> list[Patch]:
    """Hatch what a factor of safety leaves at its full strength."""
    cells = mesh.points[mesh.cells[np.array([body.unreduced for body in model.bodies])[mesh.body]]]
    if not len(cells):
        return []
    look: Record = {"facecolor": "none", "edgecolor": _UNREDUCED, "linewidth": 0, "hatch": "xxxx"}
    axes.add_collection(PolyCollection(list(cells), zorder=3, **look))
    return [Patch(label="unreduced", **look)]


def _supports(model: Model, axes: Axes, mesh: Mesh) -> list[Line2D]:
    size, keys = mesh.outline.size, []
    for support in model.supports:
        name, _, dashes = _SUPPORTS[support.kind]
        faces = surfaces.on_place(mesh, support.place)
        if dashes != "solid":
            runs = [np.array(chain.coords) for chain in chains(faces)]
            symbols.lines(axes, runs, INK, 0.9, linestyle=dashes)
            keys.append(Line2D([], [], color=INK, lw=0.9, linestyle=dashes, label=name))
        elif support.kind == "roller":
            at = stations(faces, 22)
            symbols.rollers(axes, at.points, at.normals, 0.013 * size)
        else:
            at = stations(faces, 70)
            symbols.hatching(axes, at.points, at.normals, 0.014 * size)
    return keys


def _contacts(model: Model, axes: Axes, mesh: Mesh) -> list[Artist]:
    keys: list[Artist] = []
    for platen in model.platens:
        faces = surfaces.on_place(mesh, platen.place)
        lifted = faces.corners + PLATEN_THICKNESS * mesh.outline.size * faces.normals[:, None]
        plates = list(np.concatenate([faces.corners, lifted[:, ::-1]], axis=1))
        axes.add_collection(PolyCollection(plates, color=PERMANENT, linewidths=0.4, zorder=4))
        keys.append(Patch(color=PERMANENT, label=literal(f"{platen.name}: rigid platen")))
    alike: dict[str, dict[str, None]] = {}  # the pairs of names under each law
    for interface in model.interfaces:
        if not (
            pieces := touching(interface, mesh.outline)
        ).any():  # a layer of a ground that does not reach it
            continue
        faces = surfaces.boundary(mesh, pieces)
        symbols.lines(axes, faces.corners, INTERFACE, 1.8, zorder=5, capstyle="butt")
        alike.setdefault(strength(interface.law, current_units()), {})[" | ".join(interface.names)] = None
    for law, pairs in list(alike.items())[:MOST_NAMED]:
        label = literal(f"{listed(list(pairs))}: {law}")
        keys.append(Line2D([], [], color=INTERFACE, lw=1.8, label=label))
    return keys


def _in_space(model: Model, canvas: Canvas, mesh: Mesh, weight: bool = True) -> list[Artist]:
    """Paint the surface by its bodies and by what holds it."""
    outline = mesh.outline
    colours = body_colours(model)[outline.bodies[:, 0]]
    marks = [(*_SUPPORTS[support.kind][:2], support.place) for support in model.supports]
    marks += [(literal(f"{platen.name}: rigid platen"), "#4a535c", platen.place) for platen in model.platens]
    painted = [(name, colour, place.pieces(outline)) for name, colour, place in marks]
    if (kept := np.array([body.unreduced for body in model.bodies])).any():
        painted.insert(0, ("unreduced", _UNREDUCED, kept[outline.bodies[:, 0]]))
    for _, colour, own in painted:
        colours[own] = 0.75 * np.array(to_rgba(colour)) + 0.25 * colours[own]
    pieces = mesh.source[outline.bodies[mesh.source, 1] < 0]
    seen = surfaces.boundary(mesh).normals @ canvas.eye > 1e-9
    canvas.paint(surfaces.boundary(mesh)[seen], colours[pieces[seen]])
    keys = [Patch(color=colour, label=name) for name, colour, _ in painted]
    return [*_body_keys(model), *keys, *draw_loads(model, canvas, mesh, weight=weight)]
