"""Notes on inputs that change nothing. They are no errors, for a parameter may well be swept through them."""

from __future__ import annotations

import numpy as np

from lamodel.model.actions import Action, Force, Hydrostatic, Moment, Seismic
from lamodel.model.model import Model
from lamodel.model.outline import Outline
from lamodel.model.parts import FREEDOMS, Body, Platen
from lamodel.model.places import Named, Place
from lamodel.model.shapes import Boolean


def idle_notes(model: Model, outline: Outline) -> list[str]:
    """A sentence for each input that has no effect, or has it twice."""
    actions = [action for action, multiples in model.actions() if multiples.any()]
    found = _weights(model, actions) + _liquids(model, outline, actions) + _cuts(model)
    if not model.setting.members:
        found += _supports(model, outline) + _groups(model, outline) + _bonded(model, outline)
    return found + [note for action in actions for note in _guided(model, action)]


def _weights(model: Model, actions: list[Action]) -> list[str]:
    found = [
        f"The saturated weight of {body.name!r} is not used, for the model has no water line."
        for body in model.bodies
        if body.saturated_weight not in (None, body.unit_weight) and model.water_line is None
    ]
    shaken = any(isinstance(action, Seismic) and (action.kh or action.kv) for action in actions)
    if shaken and not any(body.unit_weight or body.saturated_weight for body in model.bodies):
        found.append("Seismic acts on nothing, for no body has a unit weight.")
    return found


def _liquids(model: Model, outline: Outline, actions: list[Action]) -> list[str]:
    found, dry, water = [], [], model.water_line
    for action in (action for action in actions if isinstance(action, Hydrostatic)):
        target = action.place
        if isinstance(target, Place) and not model.setting.members:
            corners = outline.corners[target.pieces(outline) & (outline.bodies[:, 1] < 0)] + outline.origin
            middles = corners.mean(axis=1)
            if water and (np.minimum(water.head(middles), action.level - middles[:, -1]) > 0).any():
                found.append(
                    f"The water line already presses on {target}, and the Hydrostatic load there is added to "
                    "it. If both are the same water, leave that load out."
                )
            lowest = outline.corners[target.pieces(outline)][..., -1].min() + outline.origin[-1]
        else:
            members = [part.body for part in target.parts] if isinstance(target, Place) else [target.index]
            lowest = min(model.bodies[index].shape.bounds[0][-1] for index in members)
        dry.append(action.level <= lowest)
    if dry and all(dry):
        found.append("Hydrostatic acts on nothing, for its level is below its place. The level is a height.")
    return found


def _cuts(model: Model) -> list[str]:
    """A hole may miss some of the bodies that it is taken from, but hardly all of them."""
    reaches: dict[object, tuple[Body, bool]] = {}
    for body in model.bodies:
        if isinstance(body.shape, Boolean):
            low, high = np.array(body.shape.bounds)
            for cut in (step.second for step in body.shape.chain()[1] if step.operation == "-"):
                meets = bool(((cut.bounds[0] < high) & (cut.bounds[1] > low)).all())
                other = any(cut is each.shape for each in model.bodies)
                reaches[cut.bounds] = body, meets or other or reaches.get(cut.bounds, (body, False))[1]
    missed = dict.fromkeys(body.name for body, meets in reaches.values() if not meets)
    return [
        f"A shape that is subtracted from {name!r} lies outside it, and removes nothing." for name in missed
    ]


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


def _guided(model: Model, action: Action) -> list[str]:
    if not (isinstance(action, Force | Moment) and isinstance(action.target, Platen)):
        return []
    if isinstance(action, Force):
        parts = dict(zip(FREEDOMS, action.vector, strict=False))
    else:
        parts = dict(
            zip(FREEDOMS[3:], action.m if isinstance(action.m, tuple) else (0, 0, action.m), strict=True)
        )
    platen, least = model.platens[action.target.index], 1e-12 * max(map(abs, parts.values()))
    if isinstance(action, Force) and action.at is not None and any(f.startswith("r") for f in platen.moves):
        return []  # it works through its moment
    held = [freedom for freedom, part in parts.items() if abs(part) > least and freedom not in platen.moves]
    return [
        f"The platen {platen.name!r} cannot move in {' or '.join(held)}, so its guides take that part of the "
        f"{type(action).__name__} on it, and the body does not."
    ] * bool(held)
