"""Meshes of frames and shells. A cell is a piece of a line or of an arc, never a chord.

The first vertices are the joints of the layout. Cells run the way their members are drawn, and are listed
member by member, in order.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from lamodel.arrays import Array
from lamodel.criteria.ties import Tie
from lamodel.meshing.geometry.joints import Layout, layout_of
from lamodel.meshing.mesh import Mesh
from lamodel.model.model import Model
from lamodel.model.outline import Outline
from lamodel.model.parts import Body
from lamodel.model.places import Place

MOST_TURN = math.radians(15)
"""The most that a cell turns through. Over it, a polynomial of degree 10 follows an arc to rounding error."""

CELLS_PER_SPAN = 4
"""The cells that a loaded span of a frame starts with."""

GRADING = 0.25
"""How fast the cells of a shell lengthen with their distance from a joint."""

SHORTEST_CELL = 1e-5
"""Refinement leaves alone a cell shorter than this share of the model."""


def outline_of(model: Model) -> Outline:
    """The joints of each member."""
    return layout_of(model).outline


def generate(model: Model, elements: int | None, fans: bool) -> Mesh:
    """About `elements` cells, and at least one a segment. With `fans`, a shell is graded from its joints."""
    layout = layout_of(model)
    for place in model.places():
        layout.select(place)
    lengths = np.array([curve.length for curve in layout.curves])[layout.body]
    lengths = lengths * np.diff(layout.fractions).T[0]
    if model.setting.revolved and fans:
        spread = np.log1p(lengths / (2 * _edge_zones(model, layout)))
        wanted = np.maximum(2 * spread / GRADING, 2)
    else:
        spread, wanted = np.full(len(lengths), 1e-9), lengths / lengths.mean()
        if fans and not elements:
            wanted = np.where(_loaded(model, layout), CELLS_PER_SPAN, 1)
    if elements:
        wanted = np.diff(np.round(np.r_[0, wanted.cumsum()] * elements / wanted.sum()))
    counts = np.maximum(np.ceil(wanted), 1).astype(int)
    counts[np.array([isinstance(body.criterion, Tie) for body in model.bodies])[layout.body]] = (
        1  # it is exact
    )
    segment, even = _inner(counts)
    inward = np.expm1(2 * np.minimum(even, 1 - even) * spread[segment]) / np.expm1(spread[segment]) / 2
    facets, source, no_fans = layout.pieces[:, 1:], np.arange(len(layout.pieces)), np.empty((0, 1), int)
    coarse = Mesh(layout.local, layout.segments, layout.body, layout.outline, facets, source, no_fans)
    graded = split(coarse, segment, np.where(even <= 0.5, inward, 1 - inward))
    parts = np.maximum(np.ceil(np.abs(turns(graded)) / MOST_TURN - 1e-9), 1).astype(int)
    return replace(split(graded, *_inner(parts)), parent=None, parent_cell=None)


def _inner(counts: Array) -> tuple[Array, Array]:
    """The cells and the fractions at which to cut each cell into `counts` equal parts."""
    cell = np.repeat(np.arange(len(counts)), counts - 1)
    return cell, (np.arange(len(cell)) - np.searchsorted(cell, cell) + 1) / counts[cell]


def _edge_zones(model: Model, layout: Layout) -> Array:
    """(segments,) the length over which bending dies away in a shell."""
    widest = np.array([body.shape.bounds[1][0] * body.criterion.thickness for body in model.bodies])
    return np.sqrt(widest)[layout.body]


def _loaded(model: Model, layout: Layout) -> Array:
    """(segments,) whether a load is spread along each."""
    loaded = np.array([body.unit_weight > 0 for body in model.bodies])[layout.body]
    for action, _ in model.actions():
        if isinstance(action.on, Place | Body) and getattr(action, "at", None) is None:
            loaded[layout.select(action.on)[0]] = True
    return loaded


def turns(mesh: Mesh) -> Array:
    """(cells,) the angle that each cell turns through, anticlockwise, in radians."""
    outline, angles = mesh.outline, np.zeros(len(mesh))
    circle = outline.curve[np.searchsorted(outline.bodies[:, 0], mesh.body)]
    bent = circle >= 0
    start, end = ((mesh.local[mesh.cells[bent]] - outline.circles[circle[bent], None, :2]) @ [1, 1j]).T
    angles[bent] = np.angle(end / start)
    return np.where(angles < 1e-7 - np.pi, angles + 2 * np.pi, angles)  # a half circle runs anticlockwise


def trace(mesh: Mesh, fractions: Array, cells: Array | slice = slice(None)) -> tuple[Array, Array]:
    """Points about the origin and unit tangents, complex (cells, n), at fractions (n,) or (cells, n)."""
    start, end = (mesh.local[mesh.cells[cells]] @ [1, 1j]).T[..., None]
    turn = turns(mesh)[cells, None]
    share = fractions * np.sinc(turn * fractions / (2 * np.pi)) / np.sinc(turn / (2 * np.pi))
    points = start + (end - start) * share * np.exp(0.5j * turn * (fractions - 1))
    return points, (end - start) / np.abs(end - start) * np.exp(1j * turn * (fractions - 0.5))


def lengths_of(mesh: Mesh) -> Array:
    """(cells,) the length of each cell along its curve."""
    return mesh.volumes / np.sinc(turns(mesh) / (2 * np.pi))


def split(mesh: Mesh, cells: Array, fractions: Array) -> Mesh:
    """The mesh with a new vertex at each of `fractions` along `cells`. A cell may be listed many times."""
    added = trace(mesh, fractions[:, None], cells)[0][:, 0]
    parent = np.r_[np.arange(len(mesh)), cells]
    order = np.lexsort((np.r_[np.zeros(len(mesh)), fractions], parent))
    parent, start = parent[order], np.r_[mesh.cells[:, 0], len(mesh.local) + np.arange(len(cells))][order]
    end = np.where(np.diff(parent, append=-1) == 0, np.roll(start, -1), mesh.cells[parent, 1])
    local = np.vstack([mesh.local, np.column_stack([added.real, added.imag])])
    cells = np.column_stack([start, end])
    return replace(mesh, local=local, cells=cells, body=mesh.body[parent], parent=mesh, parent_cell=parent)


def refined(mesh: Mesh, chosen: Array, fractions: Array | float = 0.5) -> Mesh:
    """The mesh with each chosen cell cut in two, unless it is already too short."""
    cells = np.flatnonzero(chosen & (mesh.volumes > SHORTEST_CELL * mesh.outline.size))
    return split(mesh, cells, np.broadcast_to(fractions, len(mesh))[cells])


def locate(mesh: Mesh, points: Array) -> tuple[Array, Array]:
    """The cell on which each of points (n, 2) lies, or -1, and the fraction along it.

    A point typed to four digits is on a member. At a joint it goes to the member declared first.
    """
    middle, tangent = (part[:, 0] for part in trace(mesh, np.array([0.5])))
    lengths, turn = lengths_of(mesh), turns(mesh)
    cells, fractions = np.full(len(points), -1), np.zeros(len(points))
    for rows in np.array_split(np.arange(len(points)), 1 + len(points) * len(mesh) // 10**6):
        sought = (points[rows] - mesh.outline.origin) @ [1, 1j]
        offset = (sought - middle[:, None]) / (tangent * lengths)[:, None]
        swept = np.angle(1 + 1j * turn[:, None] * offset)
        along = np.divide(swept, turn[:, None], out=offset.real.copy(), where=turn[:, None] != 0)
        along = np.clip(along + 0.5, 0, 1)
        distance = np.abs(trace(mesh, along)[0] - sought)
        nearest = (distance <= distance.min(axis=0) + 1e-3 * mesh.outline.tolerance).argmax(axis=0)
        each = np.arange(len(rows))
        cells[rows] = np.where(distance[nearest, each] <= 1e-4 * mesh.outline.size, nearest, -1)
        fractions[rows] = along[nearest, each]
    return cells, fractions
