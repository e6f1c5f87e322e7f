"""Which pieces of an outline are held by a member, and under what law."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from lamodel.arrays import Array
from lamodel.criteria.base import Rigid
from lamodel.errors import ModelError
from lamodel.meshing.geometry.outline import format_point
from lamodel.meshing.geometry.structure import members_on
from lamodel.model.laws import Bonded, Embedded, Law
from lamodel.model.model import Model
from lamodel.model.outline import Outline
from lamodel.model.parts import Body
from lamodel.model.validation import touching

Rival = tuple[str, Array, str]
"""The name of something that holds pieces, a mask of those, and the remedy for a member along them."""


@dataclass(frozen=True, eq=False)
class MemberLaws:
    """A member holds each piece along it, unless it runs free there."""

    member: Array  # (pieces,) the one that holds each, or -1
    given: Array  # (members, bodies) the index in `model.member_interfaces` of their law, or -1

    @staticmethod
    def of(model: Model, outline: Outline) -> MemberLaws:
        """It refuses a law that has no meaning where the member lies."""
        member, given = members_on(model, outline), np.full((len(model.members), len(model.bodies)), -1)
        for index, interface in enumerate(model.member_interfaces):
            given[interface.b.index, interface.a.index] = index
        laws = [*(interface.law for interface in model.member_interfaces), Bonded()]
        _check_touched(model, outline, member)
        holders, contacts = _rivals(model, outline) if model.members else ([], [])
        for body in model.members:
            own = np.flatnonzero(member == body.index)
            for pair in np.unique(outline.bodies[own], axis=0):
                chosen = own[(outline.bodies[own] == pair).all(axis=1)]
                sides = [model.bodies[index] for index in pair if index >= 0]
                found = [laws[given[body.index, side.index]] for side in sides]
                _check_kind(model, body, sides, found, given[body.index])
                if isinstance(found[0], Embedded) and found[0].free:
                    member[chosen] = -1
                else:
                    explicit = (given[body.index, pair] >= 0).all() and not isinstance(found[0], Embedded)
                    _check_alone(outline, body, chosen, holders if explicit else holders + contacts)
        return MemberLaws(member, given)


def _check_touched(model: Model, outline: Outline, member: Array) -> None:
    met = {
        each.names
        for each in model.member_interfaces
        if (outline.bodies[member == each.b.index] == each.a.index).any()
    }
    for interface in (each for each in model.member_interfaces if each.names not in met):
        (ground, name), other = interface.names, " that has no other law" * bool(interface.grounds)
        raise ModelError(
            f"The member {name!r} runs through or along no part of {ground!r}{other}, so the two can have no "
            "interface. Move the member, or remove the interface.",
            interface.where,
        )


def _check_kind(model: Model, member: Body, sides: list[Body], laws: list[Law], given: Array) -> None:
    """A member is a row or a sheet, in all the ground that can yield."""
    rows = [isinstance(law, Embedded) for law in laws]
    if any(rows) and laws[0] != laws[-1]:
        raise ModelError(
            f"The row {member.name!r} runs along the boundary between {sides[0].name!r} and "
            f"{sides[-1].name!r}, and has another law with each. Give it the same la.Embedded with both.",
            member.where,
        )
    elsewhere = any(isinstance(model.member_interfaces[index].law, Embedded) for index in given[given >= 0])
    for side in (side for side in sides if not any(rows) and not isinstance(side.criterion, Rigid)):
        if elsewhere:
            raise ModelError(
                f"The member {member.name!r} is a row, but has no la.Embedded law in {side.name!r}, which it "
                "passes through. Give it one there; la.Embedded(0) lets it run free.",
                member.where,
            )
        if member.spacing != 1:
            raise ModelError(
                f"The member {member.name!r} has a spacing, but it is a sheet in {side.name!r}, which has "
                "no gaps. For a row, add model.interface(ground, member, la.Embedded(axial, lateral)). For a "
                "sheet, give its strength for each unit of width, and leave the spacing out.",
                member.where,
            )


def _rivals(model: Model, outline: Outline) -> tuple[list[Rival], list[Rival]]:
    """What holds pieces already; and the laws between solids, which a sheet's own two laws may replace."""
    held = [(f"model.{each.kind} on {each.place}", each.place.pieces(outline)) for each in model.supports]
    held += [(f"the platen {each.name!r}", each.place.pieces(outline)) for each in model.platens]
    held += [(f"the {crack}", crack.pieces(outline)) for crack in model.cracks]
    holders = [(*each, "Move it off that boundary, or hold the member itself instead.") for each in held]
    remedy = "Move it off, or make it a sheet with an interface of its own to each of the two."
    return holders, [
        ("the interface between {!r} and {!r}".format(*each.names), touching(each, outline), remedy)
        for each in model.interfaces
        if not isinstance(each.law, Bonded)
    ]


def _check_alone(outline: Outline, member: Body, chosen: Array, rivals: list[Rival]) -> None:
    """Nothing else may hold the pieces that a member does."""
    for name, pieces, remedy in rivals:
        for piece in chosen[pieces[chosen]][:1]:
            spot = format_point(outline.corners[piece].mean(axis=0) + outline.origin)
            raise ModelError(
                f"The member {member.name!r} runs along {name}, at {spot}. {remedy}", member.where
            )
