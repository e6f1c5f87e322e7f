"""Checks on a whole model, made before any solve."""

from __future__ import annotations

from itertools import combinations

import numpy as np

from lamodel.arrays import Array
from lamodel.criteria.base import Criterion, Rigid
from lamodel.criteria.linear import Linear
from lamodel.criteria.mises import DruckerPrager
from lamodel.errors import ModelError
from lamodel.model.actions import Action, Force, Gravity, Hydrostatic, Moment, Pressure, Seismic
from lamodel.model.laws import Law
from lamodel.model.members import as_analysed
from lamodel.model.model import Model
from lamodel.model.outline import Outline
from lamodel.model.parts import Body, Interface, Platen
from lamodel.model.places import Place, Profile, Within
from lamodel.model.plates import check_plate
from lamodel.model.unreduced import check_zones

FIXED_SUPPORTS = ("fix", "pin", "unbounded")


def check_model(model: Model, *, variable: bool = True) -> Model:
    """Refuse what is wrong whatever the geometry, and give the model that is to be analysed.

    That is the model itself, or the frame that it is if it has members and no ground. `variable` asks for a
    load that the factor multiplies.
    """
    if not isinstance(model, Model):
        hint = " Call it: build()." if callable(model) else ""
        raise ModelError(f"A la.Model is needed here, not {model!r}.{hint}")
    model = as_analysed(model)
    if not model.bodies:
        raise ModelError(f"The model {model.name!r} has no body. Add one with model.body(...).")
    if variable and not model.loads:
        raise ModelError(
            f"The model {model.name!r} has no variable load, so there is nothing for the load factor to "
            "multiply. Add one with model.load(name, ...)."
        )
    if model.setting.plates:
        check_plate(model)
    _check_weight(model)
    for body in model.bodies:
        _check_unused(body, model)
        _check_fields(body.criterion, model.setting.dimension, body.where)
    for interface in (*model.interfaces, *model.member_interfaces):
        _check_fields(interface.law, model.setting.dimension, interface.where)
    _check_actions(model)
    if model.members:
        _check_actions(model.frame())
    return model


def _check_actions(model: Model) -> None:
    for action, _ in model.actions():
        _check_fields(action, model.setting.dimension, action.where)
        if model.setting.plates:
            continue
        _check_sizes(action, model.setting.dimension)
        _check_taper(action, model)
        if not model.setting.members:
            _check_solid_action(action, model)


def _check_weight(model: Model) -> None:
    heavy = [body for body in (*model.bodies, *model.members) if body.unit_weight or body.saturated_weight]
    inertial = [action for action, _ in model.actions() if isinstance(action, Gravity | Seismic)]
    if heavy and not any(isinstance(action, Gravity) for action in inertial):
        raise ModelError(
            f"The body {heavy[0].name!r} has a unit weight, but no Gravity() acts. "
            "Add model.permanent(la.Gravity()), or make Gravity() a load.",
            heavy[0].where,
        )
    for name, actions in model.loads.items():
        if not heavy and all(isinstance(action, Gravity | Seismic) for action in actions):
            raise ModelError(
                f"The load {name!r} acts on weight, but no body has any. Give a body a unit_weight.",
                actions[0].where,
            )
    for actions in (tuple(model.permanents), *model.loads.values()):
        for again in [action for action in actions if isinstance(action, Gravity)][1:]:
            raise ModelError(
                "Gravity() is listed twice, which would double every weight. Keep one.", again.where
            )
    for action in inertial:
        if isinstance(action, Seismic) and action.kh and model.setting.revolved:
            raise ModelError("A horizontal Seismic action is not axisymmetric. Model it in 3D.", action.where)


def _check_unused(body: Body, model: Model) -> None:
    """Refuse an argument that nothing would read."""
    if body.saturated_weight is not None and model.setting.members:
        raise ModelError(
            f"The member {body.name!r} has a saturated weight, which only a solid under a water line takes. "
            "Give it a unit_weight alone.",
            body.where,
        )
    criterion = getattr(body.criterion, "base", body.criterion)
    if isinstance(criterion, DruckerPrager) and criterion.c is None and criterion.match != "plane_strain":
        raise ModelError(
            f"The DruckerPrager of {body.name!r} has alpha and k, which leave nothing to match. "
            "Give c and phi, or leave `match` out.",
            body.where,
        )


def _check_fields(owner: object, dimension: int, where: str | None) -> None:
    """Each Linear field of a criterion, a law or an action has the model's dimension."""
    for value in vars(owner).values():
        if isinstance(value, Criterion | Law):
            _check_fields(value, dimension, where)
        elif isinstance(value, Linear):
            for name, entries in (("gradient", value.gradient), ("origin", value.origin)):
                if len(entries) != dimension and any(entries):
                    raise ModelError(
                        f"The {name} of Linear needs {dimension} components, not {entries}.", where
                    )


def _check_sizes(action: Action, dimension: int) -> None:
    kind = type(action).__name__
    for value in (getattr(action, "vector", None), getattr(action, "at", None)):
        if value is not None and len(value) != dimension:
            raise ModelError(f"This {kind} needs {dimension} components, not {value}.", action.where)
    if isinstance(action, Moment) and isinstance(action.m, tuple) != (dimension == 3):
        raise ModelError("A Moment is one number in the plane, and three in 3D.", action.where)


def _check_taper(action: Action, model: Model) -> None:
    if isinstance(action, Pressure) and action.taper and (model.setting.members or model.setting == "3d"):
        raise ModelError(
            f"A Pressure takes a taper on a plane or axisymmetric solid, not in {model.setting.name!r}. "
            "Leave it out, and put a Pressure of la.Linear(...) that falls to zero on each strip beside it.",
            action.where,
        )


def _check_solid_action(action: Action, model: Model) -> None:
    kind, target = type(action).__name__, action.on
    if isinstance(action, Hydrostatic) and action.unit_weight < 0:
        raise ModelError(
            f"The unit weight of Hydrostatic must be 0 or more, not {action.unit_weight:g}.", action.where
        )
    if isinstance(target, Place):
        if isinstance(action, Moment) or (isinstance(action, Force) and action.at is not None):
            raise ModelError(
                f"A Moment, or a Force with `at`, needs something rigid to act on, and {target} is a place. "
                "Put a platen there with model.rigid(name, place).",
                action.where,
            )
    elif isinstance(target, Body | Platen):
        rigid = isinstance(target, Platen) or isinstance(model.bodies[target.index].criterion, Rigid)
        if not isinstance(action, Force | Moment):
            hint = "Use a Force." if isinstance(target, Platen) else f"Name one, as {target.name}.at(...)."
            raise ModelError(f"A {kind} acts on a place, not on all of {target.name!r}. {hint}", action.where)
        if not rigid:
            raise ModelError(
                f"A {kind} cannot act on all of {target.name!r}, which deforms. "
                "Put it on a place, a platen or a Rigid() body.",
                action.where,
            )
        if model.setting.revolved and (isinstance(action, Moment) or action.vector[0]):
            raise ModelError("In axisymmetry, only an axial Force can act on something rigid.", action.where)


def check_places(model: Model, outline: Outline) -> None:
    """Refuse places and interfaces of a solid that do not fit its outline."""
    for place in (written for joined in model.places() for written in joined.as_written()):
        try:
            found = place.select(outline).any()
        except ModelError as error:
            raise ModelError(f"{place}: {error.message}", place.where) from None
        if not found:
            raise ModelError(f"{place} selects nothing. {_advice(place, outline)}", place.where)
    _check_supports(model, outline)
    check_zones(model, outline)
    in_contact = {each.names for each in model.interfaces if touching(each, outline).any()}
    for interface in (each for each in model.interfaces if each.names not in in_contact):
        (a, b), other = interface.names, " that has no other law" * bool(interface.grounds)
        raise ModelError(
            f"{a!r} and {b!r} do not touch along any boundary{other}, so they can have no interface. "
            "Move them together, or remove it.",
            interface.where,
        )
    held = np.zeros(len(outline.bodies), dtype=bool)
    for support in model.supports:
        held |= support.place.pieces(outline) & (support.kind in FIXED_SUPPORTS)
    on_axis = (outline.corners[..., 0] + outline.origin[0] <= outline.tolerance).all(axis=1)
    for action, _ in model.actions():
        target, fault = action.on, None
        if isinstance(target, Place) and model.setting.revolved and on_axis[target.pieces(outline)].all():
            fault = f"{target}, which lies on the axis and has no area. Load a boundary off the axis."
        elif isinstance(target, Place) and held[target.pieces(outline)].all():
            fault = f"{target}, all of which is fixed or unbounded, so it can do no work. "
            fault += "Load a boundary that can move."
        elif isinstance(target, Platen) and not model.platens[target.index].moves:
            fault = f"the platen {target.name!r}, which is fixed, so it can do no work. Let the platen move."
        if fault:
            raise ModelError(f"This {type(action).__name__} acts on {fault}", action.where)


def touching(interface: Interface, outline: Outline) -> Array:
    """(pieces,) whether each piece lies on the interface."""
    near = (outline.bodies == interface.a.index).any(axis=1)
    if isinstance(interface.b, Platen):
        return near & interface.b.place.pieces(outline)
    return near & (outline.bodies == interface.b.index).any(axis=1)


def _advice(place: Place, outline: Outline) -> str:
    part, own = place.parts[0], np.any([outline.bounding(part.body) for part in place.parts], axis=0)
    corners = outline.corners[own].reshape(-1, len(outline.origin)) + outline.origin
    spans = zip("xyz", corners.min(axis=0), corners.max(axis=0), strict=False)
    extent = ", ".join(f"{axis} from {low:.9g} to {high:.9g}" for axis, low, high in spans)
    selector = part.selector
    if isinstance(selector, Within) and np.equal(selector.low, selector.high).sum() > 1:
        return "A solid can be held or loaded only over a face: give a (low, high) range."
    if isinstance(selector, Profile):
        return (
            "All of it lies in the ground's `without`. Pick the faces of that with ground.at or ground.along."
        )
    return f"A place must lie on the boundary of {part.owner or part.name!r}, which spans {extent}."


def _check_supports(model: Model, outline: Outline) -> None:
    """A face has at most one support or platen, and it is on the outside."""
    alike = {"pin": "fix", "symmetry": "roller"}
    supports = [(f"model.{s.kind}", alike.get(s.kind, s.kind), s.place, s.where) for s in model.supports]
    supports += [(f"the platen {p.name!r}", f"platen {p.name}", p.place, p.where) for p in model.platens]
    pieces = [place.pieces(outline) for _, _, place, _ in supports]
    for (label, _, place, where), chosen in zip(supports, pieces, strict=True):
        inner = outline.bodies[chosen & (outline.bodies[:, 1] >= 0)]
        if len(inner):
            a, b = (model.bodies[index].name for index in inner[0])
            raise ModelError(
                f"{place} takes in the face between {a!r} and {b!r}, and {label} needs an outer boundary. "
                "Narrow the place.",
                where,
            )
    for i, j in combinations(range(len(supports)), 2):
        (first, kind, place, _), (second, other_kind, other, where) = supports[i], supports[j]
        if kind != other_kind and (pieces[i] & pieces[j]).any():
            raise ModelError(
                f"{first} on {place} and {second} on {other} share part of the boundary. "
                "Give each face one support or platen.",
                where,
            )


def check_setting(model: Model, family_or_setting: str, refusal: str) -> None:
    """Refuse a model for a study that treats only one family or setting. `refusal` says which."""
    if family_or_setting not in (model.setting.family, model.setting.name):
        raise ModelError(f"{refusal}, not {model.setting.name!r}. Use la.solve.")
