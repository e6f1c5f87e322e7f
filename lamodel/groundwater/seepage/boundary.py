"""The conditions of a flow, on the pieces of its outline."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from lamodel.arrays import Array
from lamodel.criteria.base import Rigid
from lamodel.errors import ModelError
from lamodel.families.checks.boundaries import check_solid_places
from lamodel.families.checks.gaps import check_gaps
from lamodel.families.solid.checks.cracks import check_line
from lamodel.groundwater.ponds import Rim
from lamodel.groundwater.section import Section
from lamodel.meshing.faces import normals
from lamodel.meshing.generators.generate import outline_of
from lamodel.meshing.geometry.outline import format_point, supported
from lamodel.meshing.geometry.structure import members_on
from lamodel.meshing.geometry.walls import walls_on
from lamodel.model.cracks import on_segment
from lamodel.model.groundwater import Seepage
from lamodel.model.model import Model
from lamodel.model.outline import Outline
from lamodel.model.places import Part, Place, Within
from lamodel.model.seepage import Cutoff, Head, SeepageFace
from lamodel.model.validation import check_places


@dataclass(frozen=True, eq=False)
class Boundary:
    """Each array has an entry for each piece of the outline. A piece with no condition is tight.

    So is a wall, whatever names it. A Head on its open side is the level of the water that stands there.
    """

    section: Section
    outline: Outline
    heads: Array  # the total head, or NaN
    drained: Array  # whether water may leave there at no pressure
    cutoffs: Array  # whether a Cutoff or a wall parts the ground there
    ponds: Array  # the level of the water that stands on an outer face, or NaN

    @staticmethod
    def of(model: Model, seepage: Seepage) -> Boundary:
        section, outline = _section(model, seepage)
        count, height = len(outline.bodies), outline.corners[..., 1].mean(axis=1) + outline.origin[1]
        heads, drained, walls = np.full(count, np.nan), np.zeros(count, bool), walls_on(model, outline)
        cutoffs = walls & (outline.bodies[:, 1] >= 0)
        buried = cutoffs.copy()
        _check_curves(model, outline, buried)
        for condition in seepage.conditions:
            if isinstance(condition, Cutoff):
                ends = np.array([condition.p, condition.q])
                own = on_segment(tuple(ends[0]), tuple(ends[1]), outline, condition.where) & (
                    outline.bodies[:, 1] >= 0
                )
                name = f"The Cutoff from {format_point(ends[0])} to {format_point(ends[1])}"
                check_line(name, ends, own, outline, condition.where)
                cutoffs |= own
            elif isinstance(condition, SeepageFace):
                drained |= _open_pieces(model, outline, condition, walls)
            elif isinstance(condition, Head):
                own = _open_pieces(model, outline, condition, buried)
                above = own & (height > condition.level + outline.tolerance) & seepage.free_surface
                for piece in np.flatnonzero(own & ~above & (np.abs(heads - condition.level) > 0)):
                    raise ModelError(
                        f"The Head on {condition.place} shares a face with another, of {heads[piece]:g}. "
                        "Give each face one head.",
                        condition.where,
                    )
                heads[own & ~above], drained = condition.level, drained | above & ~walls
        ponds = _ponds(section, outline, heads, drained, height, walls)
        heads = np.where(drained & np.isnan(heads), ponds, np.where(walls, np.nan, heads))
        return Boundary(section, outline, heads, drained & np.isnan(heads), cutoffs, ponds)


def _open_pieces(model: Model, outline: Outline, condition: Head | SeepageFace, sealed: Array) -> Array:
    """(pieces,) those of a condition that are not sealed by a wall. It must have some."""
    own = condition.place.pieces(outline)
    if own.any() and sealed[own].all():
        wall = model.members[members_on(model, outline)[own][0]]
        raise ModelError(
            f"The {type(condition).__name__} on {condition.place} lies along the wall {wall.name!r}, which "
            "is watertight. For a drain behind it, draw a thin body, and give the face between that and the "
            "ground a la.SeepageFace.",
            condition.where,
        )
    return own & ~sealed


def _check_curves(model: Model, outline: Outline, buried: Array) -> None:
    """The pressure can jump across a curve only from one body to another."""
    within = buried & (outline.curve >= 0) & (outline.bodies[:, 0] == outline.bodies[:, 1])
    for piece in np.flatnonzero(within)[:1]:
        wall, body = model.members[members_on(model, outline)[piece]], model.bodies[outline.bodies[piece, 0]]
        raise ModelError(
            f"The wall {wall.name!r} is an arc with {body.name!r} on both its sides, which a seepage cannot "
            "follow. Draw it as straight members, or make the ground on each side a body of its own.",
            wall.where,
        )


def _section(model: Model, seepage: Seepage) -> tuple[Section, Outline]:
    """The model with vertices where the conditions end, and where a pond may meet a body."""
    conditions = seepage.conditions
    places = [each.place for each in conditions if isinstance(each, Head | SeepageFace)]
    lines = [np.array([each.p, each.q]) for each in conditions if isinstance(each, Cutoff)]
    anywhere = Within((-np.inf, -np.inf), (np.inf, np.inf))
    all_round = Place(tuple(Part(body.index, body.name, anywhere) for body in model.bodies))
    levels = [(all_round, each.level) for each in conditions if isinstance(each, Head)]
    section = Section(model, places=places, levels=levels, lines=lines)
    outline = outline_of(section)
    check_gaps(section, outline, normals(outline.corners))
    check_solid_places(section, outline, normals(outline.corners))
    check_places(section, outline)
    return section, outline


def _ponds(
    section: Section, outline: Outline, heads: Array, drained: Array, height: Array, walls: Array
) -> Array:
    """Water stands on each Head, and runs on from there along the ground until the ground rises out of it.

    So a reservoir presses on the face of a dam that no condition names. It does not run on toward a support
    or another head, or under the ground: something that is not drawn must hold it back there. A wall
    that stands up out of it holds it back, and it presses on any wall that rises from its bed.
    """
    outer, tolerance = outline.bodies[:, 1] < 0, outline.tolerance
    ponds = np.where(outer & (height <= heads + tolerance), heads, np.nan)
    held = supported(section, outline, *{support.kind for support in section.supports})
    if section.setting.revolved:
        held |= outline.corners[..., 0].max(axis=1) + outline.origin[0] <= tolerance
    rigid = np.array([isinstance(body.criterion, Rigid) for body in section.bodies])
    barred = held | (normals(outline.corners)[:, 1] < -0.1) & ~rigid[outline.bodies[:, 0]] & ~walls
    rim, rises = Rim(section, outline), np.diff(outline.corners[..., 1], axis=1)[:, 0]
    for way in (0, 1):
        for first in np.flatnonzero(outer & ~held & (height < heads - tolerance)).tolist():
            level, run, piece = heads[first], [], rim.after(first, way)
            while height[piece] < level - tolerance and np.isnan(heads[piece]) and not barred[piece]:
                if piece in run or rim.dams(piece, way, level):  # the first, if bodies touch at a point
                    break
                run.append(piece)
                piece = rim.after(piece, way)
            emerges = height[piece] >= level - tolerance or rim.dams(piece, way, level)
            if emerges or (heads[piece] == level and piece != first and not drained[run].any()):
                ponds[run] = level
            else:
                climbs = (1 - 2 * way) * rises[run]
                rising = np.logical_and.accumulate(walls[run] & (climbs > -tolerance)) & (climbs > tolerance)
                ponds[run[: np.flatnonzero(rising).max(initial=-1) + 1]] = level
    return ponds
