"""Notes on inputs that change nothing. They are no errors, for a parameter may well be swept through them."""

from __future__ import annotations

import numpy as np

from lamodel.families.checks.mirrors import acting_anywhere, is_heavy
from lamodel.model.actions import Action, Hydrostatic, Seismic
from lamodel.model.model import Model
from lamodel.model.outline import Outline
from lamodel.model.parts import Body
from lamodel.model.places import Place
from lamodel.model.shapes import Boolean


def idle_notes(model: Model, outline: Outline) -> list[str]:
    """A sentence for each input that has no effect, or has it twice."""
    actions = list(acting_anywhere(model))
    return _weights(model, actions) + _liquids(model, outline, actions) + _cuts(model)


def _weights(model: Model, actions: list[Action]) -> list[str]:
    found = [
        f"The saturated weight of {body.name!r} is not used, for the model has no water line."
        for body in model.bodies
        if body.saturated_weight not in (None, body.unit_weight) and model.groundwater is None
    ]
    shaken = any(isinstance(action, Seismic) and (action.kh or action.kv) for action in actions)
    if shaken and not is_heavy(model):
        found.append("Seismic acts on nothing, for no body has a unit weight.")
    return found


def _liquids(model: Model, outline: Outline, actions: list[Action]) -> list[str]:
    found, dry, water = [], [], model.pore_water()
    for action in (action for action in actions if isinstance(action, Hydrostatic)):
        target = action.place
        if isinstance(target, Place) and not (model.setting.members or action.on_member):
            outer = target.pieces(outline) & (outline.bodies[:, 1] < 0)
            middles = outline.corners[outer].mean(axis=1) + outline.origin
            if water and (water.ponded(outline)[outer] & (middles[:, -1] < action.level)).any():
                found.append(
                    f"The water line already presses on {target}, and the Hydrostatic load there is added to "
                    "it. If both are the same water, leave that load out."
                )
            lowest = outline.corners[target.pieces(outline)][..., -1].min() + outline.origin[-1]
        else:
            members = [part.body for part in target.parts] if isinstance(target, Place) else [target.index]
            lowest = min((model.members or model.bodies)[index].shape.bounds[0][-1] for index in members)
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
