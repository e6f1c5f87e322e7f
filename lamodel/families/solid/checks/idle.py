"""Notes on a solid's supports, groups and platens that change nothing."""

from __future__ import annotations

import numpy as np

from lamodel.families.checks import idle
from lamodel.families.checks.mirrors import acting
from lamodel.families.solid.checks.member_holds import Holds
from lamodel.families.solid.checks.member_notes import member_notes
from lamodel.model.actions import Action, Force, Moment
from lamodel.model.model import Model
from lamodel.model.outline import Outline
from lamodel.model.parts import FREEDOMS, Platen
from lamodel.model.places import Named
from lamodel.model.taper import tapers


def idle_notes(model: Model, outline: Outline) -> list[str]:
    """A sentence for each input that has no effect, or has it twice."""
    finders = (idle.idle_notes, _supports, _groups, _bonded, _tapers, member_notes)
    found = [note for find in finders for note in find(model, outline)]
    return found + [note for action in acting(model) for note in _guided(model, action)]


def _supports(model: Model, outline: Outline) -> list[str]:
    """Supports that hold nothing, and bodies that nothing holds or loads."""
    on_axis = (outline.corners[..., 0] + outline.origin[0] <= outline.tolerance).all(axis=1)
    found = [
        f"model.{support.kind} on {support.place} holds nothing, for the axis has no area."
        for support in model.supports
        if model.setting.revolved
        and support.kind in ("fix", "pin")
        and on_axis[support.place.pieces(outline)].all()
    ]
    between = outline.bodies[(outline.bodies[:, 1] >= 0) & (outline.bodies[:, 0] != outline.bodies[:, 1])]
    used = {part.body for place in model.places() for part in place.parts} | set(between.ravel().tolist())
    if model.members:
        holds = Holds.of(model, outline)
        met = (holds.laws.member >= 0) | holds.at_vertex[holds.anchored].any(axis=0)
        used |= set(outline.bodies[met].ravel().tolist())
    return found + [
        f"The body {body.name!r} touches no other along a face, and has no support, so it holds nothing up."
        for body in model.bodies
        if body.index not in used and len(model.bodies) > 1
    ]


def _groups(model: Model, outline: Outline) -> list[str]:
    """Groups of an imported mesh that places take from some of their bodies only."""
    taken: dict[str, set[int]] = {}
    for part in (part for place in model.places() for part in place.parts):
        if isinstance(part.selector, Named):
            taken.setdefault(part.selector.group, set()).add(part.body)
    outer = outline.bodies[:, 1] < 0
    return [
        f"The group {group!r} goes on into {model.bodies[index].name!r}, where no place takes it. To hold "
        f"or load that part too, join it on with `| {model.bodies[index].name}.named({group!r})`."
        for group, bodies in taken.items()
        for index in np.unique(outline.bodies[outline.groups[group] & outer, 0]).tolist()
        if index not in bodies
    ]


def _bonded(model: Model, outline: Outline) -> list[str]:
    """Platens that have an interface with some of the bodies under them only."""
    found = []
    for platen in model.platens:
        given = [each.a.index for each in model.interfaces if each.b.name == platen.name]
        under = outline.bodies[platen.place.pieces(outline), 0]
        found += [
            f"The platen {platen.name!r} is bonded to {model.bodies[index].name!r}, for its interface is "
            "with another body only. Give each body under it an interface."
            for index in (np.setdiff1d(under, given).tolist() if given else ())
        ]
    return found


def _tapers(model: Model, outline: Outline) -> list[str]:
    return [
        f"The taper of the Pressure on {taper.action.place} loads nothing, for no free boundary runs on from "
        "an end of that place."
        for taper in tapers(model, outline)
        if not taper.pieces.any() and taper.action.p != 0
    ]


def _guided(model: Model, action: Action) -> list[str]:
    if not (isinstance(action, Force | Moment) and isinstance(action.target, Platen)):
        return []
    if isinstance(action, Force):
        parts = dict(zip(FREEDOMS, action.vector, strict=False))
    else:
        moment = action.m if isinstance(action.m, tuple) else (0, 0, action.m)
        parts = dict(zip(FREEDOMS[3:], moment, strict=True))
    platen, least = model.platens[action.target.index], 1e-12 * max(map(abs, parts.values()))
    if isinstance(action, Force) and action.at is not None and any(f.startswith("r") for f in platen.moves):
        return []  # it works through its moment
    held = [freedom for freedom, part in parts.items() if abs(part) > least and freedom not in platen.moves]
    return [
        f"The platen {platen.name!r} cannot move in {' or '.join(held)}, so its guides take that part of the "
        f"{type(action).__name__} on it, and the body does not."
    ] * bool(held)
