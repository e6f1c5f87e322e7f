"""Members in the ground that would not do what they were drawn for."""

from __future__ import annotations

import numpy as np

from lamodel.arrays import Array, components
from lamodel.errors import ModelError, in_words
from lamodel.families.members.checks.mirrors import check_mirrors
from lamodel.families.members.checks.places import check_member_places
from lamodel.families.members.discrete.loads import MemberLoads
from lamodel.families.members.discrete.restraints import LEAST_MISFIT
from lamodel.families.solid.checks.member_holds import Holds
from lamodel.meshing.geometry.joints import layout_of
from lamodel.meshing.geometry.misses import check_misses
from lamodel.meshing.geometry.outline import format_point, supported
from lamodel.meshing.geometry.planar import position, shifted
from lamodel.meshing.geometry.structure import structure_of
from lamodel.model.model import Model
from lamodel.model.outline import Outline
from lamodel.model.parts import Body

NO_POINT_FORCE = "The ground takes no force at a point: let it bear through a short beam, as a plate."


def check_members(model: Model, outline: Outline) -> None:
    if not model.members:
        return
    frame = model.frame()
    layout = layout_of(frame)
    for place in (written for joined in frame.places() for written in joined.as_written()):
        layout.select(place)
    check_member_places(frame, layout)
    check_misses(model, outline)
    for body in structure_of(model).bodies:
        _check_bounded(model, outline, body)
        _check_platens(model, outline, body)
    holds = Holds.of(model, outline)
    check_mirrors(holds.chain)
    _check_held(holds)
    holds.restraints.check_joints(MemberLoads.on(holds.chain))
    _check_ties(holds)
    _check_mechanism(holds)


def _met(member: Body, outline: Outline, pieces: Array) -> tuple[Array, Array]:
    """The corners of those pieces that lie on a member, and the fractions of its length at which they do."""
    corners = outline.corners[pieces].reshape(-1, 2)
    fractions = position(shifted(member.shape, outline.origin), corners, 2 * outline.tolerance)
    return corners[~np.isnan(fractions)] + outline.origin, fractions[~np.isnan(fractions)]


def _check_bounded(model: Model, outline: Outline, member: Body) -> None:
    for point in _met(member, outline, supported(model, outline, "unbounded"))[0]:
        raise ModelError(
            f"The member {member.name!r} reaches an unbounded face at {format_point(point)}. The ground goes "
            "on beyond it, and the member would not. Draw the ground well past the member's end.",
            member.where,
        )


def _check_platens(model: Model, outline: Outline, member: Body) -> None:
    """Only an end is joined to a platen. A member may pass by its edge."""
    margin = 4 * outline.tolerance / member.shape.length
    for platen in model.platens:
        pieces = platen.place.pieces(outline)
        along = _met(member, outline, pieces)
        middles = position(
            shifted(member.shape, outline.origin), outline.corners[pieces].mean(axis=1), 2 * outline.tolerance
        )
        for point, fraction in zip(*along, strict=True) if np.isnan(middles).all() else ():
            if margin < fraction < 1 - margin and (np.abs(along[1] - fraction) <= margin).sum() > 1:
                raise ModelError(
                    f"The member {member.name!r} passes through the platen {platen.name!r} at "
                    f"{format_point(point)}, and only a member's end is joined to a platen. End it there, "
                    "and draw the rest as a second member; or end the platen there.",
                    member.where,
                )


def _check_held(holds: Holds) -> None:
    """Each group of joined members needs the ground, something rigid, or a support that is no mirror."""
    chain = holds.chain
    group = components(len(chain.mesh.local), *chain.mesh.cells.T)
    supports = [support for support in chain.model.supports if support.kind != "symmetry"]
    ends = [holds.vertex[chain.ends_at(support.place, "A support")] for support in supports]
    held = group[np.concatenate([holds.anchored, chain.mesh.cells[holds.gripped, 0], *ends])]
    for label in np.setdiff1d(group, held):
        own = np.flatnonzero(group[holds.vertex] == label).tolist()
        names = list(dict.fromkeys(repr(holds.member(end).name) for end in own))
        who = f"the member{'s' * (len(names) > 1)} {in_words(names)}"
        why = "No part lies in the ground or along it, and no end is on a support or on anything rigid."
        if np.isin([holds.member(end).index for end in own], holds.along).any():
            why = "la.Embedded(0) lets a member run free, and no end is on a support or on anything rigid."
        elif any(holds.abuts(end) for end in own):
            why = NO_POINT_FORCE
        raise ModelError(
            f"Nothing holds {who}. {why} Check the points, or add a support such as model.pin.",
            holds.member(own[0]).where,
        )


def _check_ties(holds: Holds) -> None:
    """Refuse a tie that could carry nothing. It may have a loose tail, and one that abuts gets a note."""
    body, excused = holds.chain.mesh.body, set()
    for end in holds.unresisted:
        member, others = holds.member(end), holds.meeting(end)
        if not holds.idle[end // 2]:
            continue
        tail = not (others or holds.idle[body == member.index].all())
        if tail or holds.abuts(end) or holds.vertex[end] in excused:
            excused.add(holds.vertex[end ^ 1])
            continue
        at = holds.shown(end)
        if others:
            fault = (
                f"The ties {member.name!r} and {holds.member(others[0]).name!r} meet at a kink at {at}, and "
                f"nothing there takes the force across it, so {member.name!r} could carry nothing. Put them "
                "in line, or hold the joint with a beam or a support."
            )
        elif holds.supported(end):
            fault = (
                f"The Tie {member.name!r} could carry nothing, for the roller or the mirror at {at} lets its "
                "end slide. Pin that end, or make the tie square to what holds it."
            )
        else:
            free = holds.at_vertex[holds.vertex[end]].any()
            fault = (
                f"The Tie {member.name!r} could carry nothing, for nothing holds its end at {at}"
                f"{', where it runs free of the ground' if free else ', in the air'}. End it on a wall, a "
                "plate, a grouted length or a rigid body, or hold it with model.pin."
            )
        raise ModelError(fault, member.where)


def _check_mechanism(holds: Holds) -> None:
    """What the ground grips counts as held every way: a smooth wall that nothing pushes down is sound."""
    restraints, still = holds.restraints, np.zeros((len(holds.vertex), 3), bool)
    still[holds.gripped.repeat(2), :2] = True
    anchored = np.isin(holds.vertex, holds.anchored)
    still[anchored, :2] = still[anchored & ~restraints.pinned.ravel(), 2] = True
    misfit, end = restraints.loosest(still)
    if misfit < LEAST_MISFIT:
        member = holds.member(end)
        remedy = NO_POINT_FORCE if holds.abuts(end) else "Add a support, or take out a hinge."
        raise ModelError(
            f"The members are already a mechanism: {member.name!r} can move at {holds.shown(end)} with "
            f"nothing yielding. {remedy}",
            member.where,
        )
