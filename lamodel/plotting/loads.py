"""A solid's loads as arrows."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from lamodel.arrays import Array
from lamodel.criteria.linear import coefficients
from lamodel.meshing.locate import locate
from lamodel.meshing.mesh import Mesh
from lamodel.model.actions import Action, Gravity, Hydrostatic, Moment, Pressure, Seismic
from lamodel.model.model import Model
from lamodel.model.outline import distances
from lamodel.model.parts import Body, Platen
from lamodel.model.places import Place
from lamodel.model.taper import Taper, tapers
from lamodel.plotting import surfaces, symbols
from lamodel.plotting.canvas import Canvas
from lamodel.plotting.labels import magnitude
from lamodel.plotting.style import PERMANENT, VARIABLE, literal
from lamodel.plotting.surfaces import Surface
from lamodel.plotting.units import current_units

PLATEN_THICKNESS = 0.014
"""The thickness at which a platen is drawn, as a share of the model's size."""

MOST_VALUES = 24
"""Of loads, that are written on one picture."""

Anchor = tuple[Array, Array]
"""Where a load's value is written, and the direction in which there is room for it."""

_COLOURS = (VARIABLE, "#d98a00", "#8c4bb5", "#1a8f6e")


@dataclass(frozen=True)
class Stations:
    """Evenly spaced points on a boundary, and its outward normals there."""

    points: Array
    normals: Array


def chains(faces: Surface) -> list[shapely.LineString]:
    """The segments of a plane boundary joined into shapely lines."""
    return list(shapely.get_parts(shapely.line_merge(shapely.multilinestrings(faces.corners))))


def stations(faces: Surface, across: int) -> Stations:
    """Points on the faces, so spaced that `across` of them would span the model."""
    if faces.mesh.dimension == 3:
        points = surfaces.scattered(faces, across // 4)
        return Stations(points.middles().corners[:, 0], points.normals)
    found = []
    for chain in chains(faces):
        count = max(round(chain.length * across / faces.mesh.outline.size), 2)
        found.append(shapely.line_interpolate_point(chain, (np.arange(count) + 0.5) / count, normalized=True))
    marks = np.concatenate(found)
    nearest = shapely.STRtree(shapely.linestrings(faces.corners)).nearest(marks)
    return Stations(shapely.get_coordinates(marks), faces.normals[nearest])


def load_groups(model: Model) -> list[tuple[str, tuple[Action, ...], str]]:
    """The label, the actions and the colour of each load, the permanent ones first."""
    groups = [("permanent", tuple(model.permanents), PERMANENT)] if model.permanents else []
    for count, (name, actions) in enumerate(model.loads.items()):
        groups.append((f"load {literal(name)}", actions, _COLOURS[count % len(_COLOURS)]))
    return groups


def draw_loads(model: Model, canvas: Canvas, mesh: Mesh, *, weight: bool = True) -> list[Line2D]:
    """Draw each load in its colour, and give the legend's entries. `weight` includes the body forces.

    Those on members in the ground are drawn with the members.
    """
    groups, tapered = load_groups(model), {id(each.action): each for each in tapers(model, mesh.outline)}
    texts: list[tuple[str, Anchor, str]] = []
    for _, actions, colour in groups:
        length = mesh.outline.size * (0.04 if colour == PERMANENT else 0.06) * (mesh.dimension - 1)
        for action in (action for action in actions if not action.on_member):
            if isinstance(action, Gravity | Seismic):
                anchor = _weight(model, canvas, mesh, action, colour, length) if weight else None
            elif id(action) in tapered:
                anchor = _tapered(canvas, mesh, tapered[id(action)], colour, length)
            elif isinstance(action.on, Place):
                anchor = _spread(canvas, surfaces.on_place(mesh, action.on), action, colour, length)
            else:
                anchor = _resultant(canvas, mesh, action, colour, 1.8 * length)
            if anchor:
                texts.append((magnitude(action, model.setting, current_units()), anchor, colour))
    write_values(canvas.axes, texts, mesh.outline.size)
    return [load_key(label, colour) for label, _, colour in groups]


def write_values(axes: Axes, texts: list[tuple[str, Anchor, str]], size: float) -> None:
    """Write each load's value, in its colour, at its arrows. One that would lie on another is moved up."""
    written: list[Array] = []
    for text, (place, away), colour in texts[:MOST_VALUES]:
        while any((np.abs(place - other) < size * np.array([0.07, 0.024])).all() for other in written):
            place = place + np.array([0, 0.025 * size])
        written.append(place)
        symbols.label(axes, text if colour == PERMANENT else f"{text} (variable)", place, away, colour)


def _outer_end(canvas: Canvas, points: Array, tails: Array, vectors: Array) -> Anchor:
    """The end, away from the body, of the middle one of some arrows that act at these points."""
    shown = np.flatnonzero(np.linalg.norm(vectors, axis=1) >= 0.3 * np.linalg.norm(vectors, axis=1).max())
    middle = shown[np.linalg.norm(points[shown] - points[shown].mean(axis=0), axis=1).argmin()]
    ends = np.array([tails[middle], tails[middle] + vectors[middle]])
    end = ends[np.linalg.norm(ends - points[middle], axis=1).argmax()]
    return canvas.project(end), canvas.project(end - points[middle])


def load_key(label: str, colour: str) -> Line2D:
    """A load's entry in a legend."""
    return Line2D([], [], color=colour, marker=">", markevery=[1], label=label)


def _unit(vectors: Array) -> Array:
    """Vectors scaled alike, so that the longest has length 1."""
    vectors = np.atleast_2d(np.asarray(vectors, dtype=float))
    return vectors / (np.linalg.norm(vectors, axis=1).max() or 1)


def _spread(canvas: Canvas, faces: Surface, action: Action, colour: str, length: float) -> Anchor | None:
    at = stations(faces, 42)
    if isinstance(action, Pressure):
        value, *gradient = coefficients(action.p)
        vectors = -(value + at.points @ gradient[: at.points.shape[1]])[:, None] * at.normals
    elif isinstance(action, Hydrostatic):
        vectors = -np.maximum(action.level - at.points[:, -1:], 0) * action.unit_weight * at.normals
    else:
        vectors = np.broadcast_to(vars(action)["vector"], at.points.shape)
    vectors = length * _unit(vectors)
    pushing = np.einsum("pd,pd->p", vectors, at.normals)[:, None] / length
    sliding = np.abs(pushing) < 0.2 * np.linalg.norm(vectors, axis=1, keepdims=True) / length
    vectors = np.where(sliding, vectors / 3, vectors)
    tails = at.points + np.where(sliding, 0.2 * length * at.normals - vectors / 2, -vectors * (pushing < 0))
    seen = canvas.in_sight(at.points, faces.mesh)
    if not seen.any():
        return None
    symbols.arrows(canvas.axes, canvas.project(tails[seen]), canvas.project(vectors[seen]), colour, 0.0021)
    return _outer_end(canvas, at.points[seen], tails[seen], vectors[seen])


def _tapered(canvas: Canvas, mesh: Mesh, taper: Taper, colour: str, length: float) -> Anchor | None:
    """Arrows on the place and its tapers, under a line that shows the pressure die away."""
    chosen = taper.own | taper.pieces
    faces, pieces = surfaces.boundary(mesh, chosen), mesh.source[chosen[mesh.source]]
    corners, beside = faces.corners, taper.pieces[pieces]
    value, *gradient = coefficients(taper.action.p)
    pressure = value + corners @ gradient[:2]
    pressure[beside] = taper.pressure(pieces[beside], corners[beside] - mesh.outline.origin)
    heights = length * pressure / (np.abs(pressure).max() or 1)
    symbols.lines(canvas.axes, corners + np.abs(heights)[..., None] * faces.normals[:, None], colour, 0.7)
    at = stations(faces, 42)
    face = distances(at.points, corners).argmin(axis=1)
    apart = np.linalg.norm(at.points[:, None] - corners[face], axis=2)
    height = (heights[face] * apart[:, ::-1]).sum(axis=1, keepdims=True) / apart.sum(axis=1, keepdims=True)
    tails, seen = at.points + np.maximum(height, 0) * at.normals, np.abs(height[:, 0]) > 0.1 * length
    if not seen.any():
        return None
    symbols.arrows(canvas.axes, tails[seen], -(height * at.normals)[seen], colour, 0.0021)
    return _outer_end(canvas, at.points[seen], tails[seen], -(height * at.normals)[seen])


def centroid(faces: Surface) -> tuple[Array, Array]:
    """The centre of some faces, and their mean outward normal."""
    edges = faces.corners[:, 1:] - faces.corners[:, :1]
    sizes = np.sqrt(np.abs(np.linalg.det(edges @ edges.transpose(0, 2, 1))))
    return sizes @ faces.corners.mean(axis=1) / sizes.sum(), sizes @ faces.normals / sizes.sum()


def _inside(mesh: Mesh, cells: Array) -> Array:
    """The centroid of some cells or, where that lies outside them, the middle of the nearest."""
    middles = mesh.points[mesh.cells[cells]].mean(axis=1)
    centre = np.average(middles, axis=0, weights=mesh.volumes[cells])
    if locate(mesh, centre)[0][0] in np.flatnonzero(cells):
        return centre
    return middles[np.linalg.norm(middles - centre, axis=1).argmin()]


def _resultant(canvas: Canvas, mesh: Mesh, action: Action, colour: str, length: float) -> Anchor | None:
    target, normal = action.on, np.zeros(mesh.dimension)
    if isinstance(target, Platen):
        point, normal = centroid(surfaces.on_place(mesh, target.place))
        if not canvas.in_sight(point[None], mesh)[0]:
            return None
    else:
        assert isinstance(target, Body)
        point = _inside(mesh, mesh.body == target.index)
    given = getattr(action, "at", None)
    point = (point if given is None else np.array(given)) + PLATEN_THICKNESS * mesh.outline.size * normal
    if isinstance(action, Moment):
        turn = action.m if canvas.eye is None else np.dot(action.m, canvas.eye) or 1
        symbols.couple(canvas.axes, canvas.project(point), 0.5 * length, float(np.sum(turn)), colour)
        return canvas.project(point) + np.array([0.5 * length, 0.2 * length]), np.array([1, 0])
    vector = length * _unit(vars(action)["vector"])[0]
    tail = point if vector @ normal > 0 else point - vector
    symbols.arrows(canvas.axes, canvas.project(tail), canvas.project(vector), colour, 0.004)
    return _outer_end(canvas, point[None], tail[None], vector[None])


def _weight(
    model: Model, canvas: Canvas, mesh: Mesh, action: Gravity | Seismic, colour: str, length: float
) -> Anchor | None:
    heavy = np.array([bool(body.unit_weight or body.saturated_weight) for body in model.bodies])[mesh.body]
    if not heavy.any():
        return None
    tail = canvas.project(_inside(mesh, heavy))
    vector = canvas.project(1.5 * length * _unit(np.array(action.acceleration(mesh.dimension)))[0])
    symbols.arrows(canvas.axes, tail, vector, colour, 0.004)
    return (tail + 0.6 * vector, np.array([1, 0])) if isinstance(action, Gravity) else (tail + vector, vector)
