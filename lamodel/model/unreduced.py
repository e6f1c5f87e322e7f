"""`Model.unreduced`: what keeps its full strength in a factor of safety.

Strength goes by body everywhere, so a shape that cuts a body makes two bodies of it. The part inside is added
to the model with `part_of` set, and every place and interface of the body is given to both.
"""

from __future__ import annotations

import math
from copy import copy
from dataclasses import fields, is_dataclass, replace
from itertools import count
from typing import Any, TypeVar

import numpy as np

from lamodel.criteria.base import Rigid
from lamodel.errors import ModelError, caller
from lamodel.model.contents import ModelContents
from lamodel.model.figures import is_empty
from lamodel.model.ground import Ground
from lamodel.model.imported import Imported
from lamodel.model.laws import Bonded, Embedded, Smooth
from lamodel.model.outline import Outline, distances
from lamodel.model.parts import Body
from lamodel.model.places import Place, format_coordinates
from lamodel.model.profiles import MOST_PINCH
from lamodel.model.shapes import Shape

T = TypeVar("T")


class UnreducedVerb(ModelContents):
    """The verb of `Model` that leaves something out of the reduction of strength."""

    def unreduced(self, body_or_shape: Body | Ground | Shape) -> None:
        """Keep a body, or all that lies in a shape, at its full strength in a factor of safety.

        It is for a skin, a zone of no interest or an active anchor. The result names what was left out. An
        interface keeps its strength where the bodies beside it that can yield all keep theirs.

        Parameters
        ----------
        body_or_shape : Body, Ground or Shape
            A shape may cut across bodies and reach outside them. The part of a body "fill" that is inside it
            is listed as the body "fill (unreduced)", and has the places and interfaces of "fill". A shape
            takes in no member: give each member itself.

        Examples
        --------
        >>> model = la.load("slope_acads_1a")
        >>> model.unreduced(la.polygon([(28, 25), (32, 25), (52, 35), (48, 35)]))
        >>> [round(body.criterion.c, 1) for body in model.weakened(2).bodies]
        [1.5, 3.0]
        """
        if isinstance(body_or_shape, Body) and body_or_shape.member:
            self.members[body_or_shape.index] = replace(self.listed(body_or_shape), unreduced=True)
            return
        if isinstance(body_or_shape, Body | Ground):
            for body in self.bodies_of(body_or_shape):
                self.bodies[body.index] = replace(body, unreduced=True)
            return
        zone: object = body_or_shape
        if self.setting.members or not isinstance(zone, Shape) or zone.dimension != self.setting.dimension:
            shape = f", a ground or a shape in {self.setting.dimension}D" * (not self.setting.members)
            raise ModelError(f"model.unreduced takes a body{shape}, not {zone!r}.")
        shares = [_shares(body, zone) for body in self.bodies]
        if self.bodies and not any(inside for inside, _ in shares):
            raise ModelError(
                "The shape given to model.unreduced takes in no part of any body. Check its points, and give "
                "it after the bodies that it is for."
            )
        self.unreduced_zones.append(zone)
        for body, share in list(zip(self.bodies, shares, strict=True)):
            self._divide(body, zone, *share)

    def _add(self, body: Body) -> None:
        """List a new body, and divide it by the shapes that were given before it."""
        for zone in self.unreduced_zones:
            _check_alike(body, zone)
        self.bodies.append(body)
        for zone in self.unreduced_zones:
            self._divide(self.bodies[body.index], zone, *_shares(self.bodies[body.index], zone))

    def _divide(self, body: Body, zone: Shape, inside: bool, outside: bool) -> None:
        if inside and not outside:
            self.bodies[body.index] = replace(body, unreduced=True)
        elif inside and not (body.unreduced or isinstance(body.criterion, Rigid)):
            taken = {each.name for each in self.bodies} | {each.name for each in self.platens}
            names = (f"{body.name} (unreduced{f' {n}' * (n > 1)})" for n in count(1))
            name, index = next(name for name in names if name not in taken), len(self.bodies)
            part = replace(body, index=index, name=name, shape=body.shape & zone, where=caller())
            part = replace(part, unreduced=True, part_of=body.index)
            self.bodies[body.index] = replace(body, shape=body.shape - zone)
            self.bodies.append(part)
            for known in (self.interfaces, self.member_interfaces):
                for position, old in enumerate(list(known)):
                    if body.name in (old.a.name, old.b.name):
                        known[position] = old = replace(old, between=old.names)
                        known.append(
                            replace(old, a=part) if old.a.name == body.name else replace(old, b=part)
                        )
            vars(self).update({name: self._on_all_parts(value) for name, value in vars(self).items()})

    def _on_all_parts(self, thing: T) -> T:
        """Anything that holds places, with those of a divided body given to all its parts."""
        return _with_places(thing, self) if self.unreduced_zones else thing


def _check_alike(body: Body, zone: Shape) -> None:
    files = [shape.file if isinstance(shape, Imported) else None for shape in (body.shape, zone)]
    if files[0] is not files[1]:
        wanted = "a group of cells from the same la.read_mesh call" if files[0] else "a drawn shape"
        raise ModelError(f"To cut the body {body.name!r}, model.unreduced needs {wanted}. Or give it a body.")


def _shares(body: Body, zone: Shape) -> tuple[bool, bool]:
    """Whether some of a body is inside a shape, and whether some is outside."""
    _check_alike(body, zone)
    if isinstance(zone, Imported):
        inside = np.isin(body.shape.chosen, zone.chosen)
        return bool(inside.any()), not inside.all()
    return (False, True) if is_empty(body.shape & zone) else (True, not is_empty(body.shape - zone))


def _with_places(thing: Any, model: ModelContents) -> Any:
    """`thing` itself, if it holds no place of a divided body."""
    if isinstance(thing, Place):
        parts = [part for part in thing.parts if part.member]
        for part in (part for part in thing.parts if not part.member):
            wholes = {model.bodies[index].whole for index in part.among or (part.body,)}
            among = tuple(body.index for body in model.bodies if body.whole in wholes)
            own = model.bodies_of(model.bodies[part.body])
            shared = replace(part, among=among, owner=part.owner or part.name) if len(among) > 1 else part
            parts += [replace(shared, body=body.index, name=body.name) for body in own]
        spread = replace(thing, parts=tuple(dict.fromkeys(parts)))
        return thing if spread == thing else spread
    if isinstance(thing, list | tuple | dict):
        old = list(thing.values() if isinstance(thing, dict) else thing)
        new = [_with_places(item, model) for item in old]
        if all(a is b for a, b in zip(old, new, strict=True)):
            return thing
        return dict(zip(thing, new, strict=True)) if isinstance(thing, dict) else type(thing)(new)
    if not is_dataclass(thing) or isinstance(thing, Body | Shape | type):
        return thing
    members = {each.name: getattr(thing, each.name) for each in fields(thing) if each.repr}
    if (changed := _with_places(members, model)) is members:
        return thing
    vars(other := copy(thing)).update(changed)
    return other


def check_zones(model: ModelContents, outline: Outline) -> None:
    """Refuse a side of a plane shape that runs just under an outer face: the hair outside it would slide."""
    for part in (body for body in model.bodies if body.part_of is not None and body.dimension == 2):
        whole = model.bodies[part.whole]
        rest = outline.bounding(whole.index)
        outer = outline.corners[rest & (outline.bodies[:, 1] < 0)]
        for ends in outline.corners[rest & outline.bounding(part.index)] if len(outer) else ():
            misses = distances(probes := np.linspace(ends[0], ends[1], 5), outer).min(axis=1)
            if misses.max() <= MOST_PINCH * math.dist(*ends):
                spot = format_coordinates(tuple((probes[misses.argmax()] + outline.origin).round(9)))
                raise ModelError(
                    f"The shape given to model.unreduced misses the face of {whole.name!r} by only "
                    f"{misses.max():.2g} at {spot}, and leaves a hair of it to be reduced. Draw the shape "
                    "past the face.",
                    part.where,
                )


def unreduced_notes(model: ModelContents) -> list[str]:
    """What a factor of safety leaves at its full strength, if anything, and what it does to each member."""
    return [*_solid_notes(model), *_member_notes(model)]


def _member_notes(model: ModelContents) -> list[str]:
    """Published factors take either rule for reinforcement, so both are always said."""
    if not model.members:
        return []
    divided, kept = (
        ", ".join(repr(member.name) for member in model.members if member.unreduced == which)
        for which in (False, True)
    )
    if not kept:
        said = (
            f"The strength of every member is divided by the factor of safety, like the ground's: {divided}. "
            "To keep one at full strength, as an active force, give it to model.unreduced."
        )
    else:
        rest = f"Members whose strength is divided: {divided}." if divided else "No member's is divided."
        said = f"Members left at full strength by model.unreduced: {kept}. {rest}"
    laws = [each for each in model.member_interfaces if not isinstance(each.law, Bonded | Smooth)]
    laws = [each for each in laws if not (isinstance(each.law, Embedded) and each.law.free)]
    whole = dict.fromkeys(
        f"{each.b.name!r} in {each.a.name!r}" for each in laws if model.keeps_strength(each)
    )
    if not all(map(model.keeps_strength, laws)):
        but = f", except that of {', '.join(whole)}" * bool(whole)
        said += f" The friction or bond between members and the ground is divided{but}."
    elif laws:
        said += " The friction or bond between members and the ground is not divided."
    return [said]


def _solid_notes(model: ModelContents) -> list[str]:
    kept = [
        repr(body.name) if body.part_of is None else f"part of {model.bodies[body.part_of].name!r}"
        for body in model.bodies
        if body.unreduced and not (body.part_of is not None and model.bodies[body.part_of].unreduced)
    ]
    for each in filter(model.keeps_strength, model.interfaces):
        whole = all(model.keeps_strength(other) for other in model.interfaces if other.names == each.names)
        where = "" if whole else " where it bounds them"
        kept.append(f"the interface between {each.names[0]!r} and {each.names[1]!r}{where}")
    if not kept:
        idle = "The shape given to model.unreduced takes in nothing that can yield, and changes nothing."
        return [idle] * bool(model.unreduced_zones)
    return [
        f"Left at full strength by model.unreduced: {', '.join(dict.fromkeys(kept))}. "
        "The factor of safety is that of the rest, and is no margin against a failure within these."
    ]


def check_reducible(model: ModelContents) -> None:
    """Refuse a factor of safety that `unreduced` leaves nothing to divide."""
    yielding = [body for body in (*model.bodies, *model.members) if not isinstance(body.criterion, Rigid)]
    divided = [not body.unreduced for body in yielding]
    divided += [not model.keeps_strength(each) for each in (*model.interfaces, *model.member_interfaces)]
    if divided and not any(divided):
        raise ModelError(
            f"All of {model.name!r} is unreduced, so a factor of safety has no strength to divide. "
            "Give model.unreduced only the skin or the zone that is to be left out."
        )
