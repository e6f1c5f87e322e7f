"""The cells of the members in the ground: one on each face that they hold, and others between those."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from lamodel.arrays import Array
from lamodel.criteria.ties import Tie
from lamodel.errors import ModelError
from lamodel.families.members.discrete.chain import Chain
from lamodel.families.solid.discrete.faces import Faces
from lamodel.meshing.generators.members import CELLS_PER_SPAN
from lamodel.meshing.geometry.joints import Layout, layout_of
from lamodel.meshing.geometry.planar import position, shifted
from lamodel.meshing.mesh import Mesh
from lamodel.model.model import Model
from lamodel.model.shapes import Arc, Member

FREE_CHORD = math.radians(1)
"""The angle of each chord of an arc that the ground does not hold."""


@dataclass(frozen=True, eq=False)
class Chords(Chain):
    """A chain whose cells are all straight, as the faces of the ground are."""

    @cached_property
    def layout(self) -> Layout:
        return layout_of(self.model)


@dataclass(frozen=True, eq=False)
class MemberCells:
    """The members' cells, and for each face that they hold, in ascending order:"""

    chain: Chords
    faces: Array
    cell: Array  # the cell that it lies along
    backward: Array  # whether its vertices run against that cell

    @staticmethod
    def of(frame: Model, mesh: Mesh, faces: Faces) -> MemberCells:
        layout, held = layout_of(frame), np.flatnonzero(faces.member >= 0)
        shift, tolerance = (
            mesh.outline.origin - layout.origin,
            4 * max(layout.tolerance, mesh.outline.tolerance),
        )
        cell, backward = np.full(len(held), -1), np.zeros(len(held), bool)
        points, bodies = [layout.local], []
        cells: list[Array] = []
        for segment, index in enumerate(layout.body.tolist()):
            body, (low, high) = frame.bodies[index], layout.fractions[segment]
            side, own = shifted(body.shape, layout.origin), np.flatnonzero(faces.member[held] == index)
            corners = mesh.local[faces.vertices[held[own]]] + shift
            spans = position(side, corners.reshape(-1, 2), np.inf).reshape(-1, 2)
            for end in (low, high):
                spans[np.abs(spans - end) * side.length <= tolerance] = end
            inside = (spans.mean(axis=1) > low) & (spans.mean(axis=1) < high)
            own, corners, spans = own[inside], corners[inside], spans[inside]
            if ((spans < low) | (spans > high)).any() or (spans[:, 0] == spans[:, 1]).any():
                raise ModelError(
                    f"The mesh has no vertex at a joint, a support or a load of the member {body.name!r}. "
                    "Make one with la.mesh(model)."
                )
            stations = position(side, mesh.stations + shift, tolerance)
            cuts = _cuts(side, isinstance(body.criterion, Tie), (low, high), np.sort(spans), stations)
            placed = side.points(cuts)
            if isinstance(side, Arc):  # the ground's own vertices, which may lie a little off it
                placed[np.searchsorted(cuts, spans)] = corners
            cell[own] = sum(map(len, cells)) + np.searchsorted(cuts, spans.min(axis=1))
            backward[own] = spans[:, 0] > spans[:, 1]
            start, end = layout.segments[segment]
            row = np.r_[start, sum(map(len, points)) + np.arange(len(cuts) - 2), end]
            points.append(placed[1:-1])
            cells.append(np.column_stack([row[:-1], row[1:]]))
            bodies.append(np.full(len(cuts) - 1, index))
        outline = replace(layout.outline, curve=np.full(len(layout.pieces), -1))
        facets, source, no_fans = layout.pieces[:, 1:], np.arange(len(layout.pieces)), np.empty((0, 1), int)
        made = Mesh(np.vstack(points), np.vstack(cells), np.hstack(bodies), outline, facets, source, no_fans)
        return MemberCells(Chords(frame, made), held, cell, backward)

    def along_cells(self, values: Array) -> Array:
        """Coefficients (faces, coefficients, ...) in the order of the cells' own; or back again."""
        turned = np.array(values)
        turned[self.backward] = values[self.backward, ::-1]
        return turned


def _cuts(side: Member, tie: bool, ends: tuple[float, float], spans: Array, stations: Array) -> Array:
    """The fractions at which a segment is cut: at the ends of its faces `spans`, and where it is free."""
    cuts = np.unique(np.r_[ends, spans.ravel()])
    found = [cuts]
    for first in np.flatnonzero(~np.isin(cuts[:-1], spans[:, 0])):
        low, high = cuts[first : first + 2]
        count = math.ceil(abs(side.sweep) * (high - low) / FREE_CHORD) if isinstance(side, Arc) else 1
        even = np.linspace(low, high, max(count, 1 if tie else CELLS_PER_SPAN) + 1)
        between = stations[(stations > low) & (stations < high)]
        found += [even[1:-1], between[np.abs(between[:, None] - even).min(axis=1) > 1e-6]]
    return np.unique(np.concatenate(found))
