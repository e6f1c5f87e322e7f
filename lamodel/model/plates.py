"""What the language means on a plate: the actions that it takes, and the lines and points inside it."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from lamodel.arrays import Array
from lamodel.errors import ModelError
from lamodel.model.actions import Action, Force, Hydrostatic, Moment, Pressure, Seismic, Traction
from lamodel.model.outline import tolerance_of
from lamodel.model.parts import Body, Platen
from lamodel.model.places import Inside, Place
from lamodel.model.shapes import Line, Member
from lamodel.model.sides import distance_to, sides_of

if TYPE_CHECKING:
    from lamodel.model.contents import ModelContents

SPOKE_SHARE = 0.7
"""The line by which a mesh finds a point goes this share of the way to the nearest other feature."""

IN_PLANE = "A plate bends under loads across its plane, and takes no force in it"


def points_of(model: ModelContents) -> Array:
    """(points, 2) where a plate is held or loaded at a point."""
    if not model.setting.plates:
        return np.empty((0, 2))
    spots = [part.selector.point for place in model.places() for part in place.parts]
    spots += [tuple(action.at) for action, _ in model.actions() if isinstance(action, Force) and action.at]
    return np.array([spot for spot in dict.fromkeys(spots) if spot]).reshape(-1, 2)


def followed_sides(model: ModelContents) -> list[Member]:
    """The sides of a plate's patches and lines; and a spoke from each point that lies on no side."""
    if not model.setting.plates:
        return []
    selectors = dict.fromkeys(part.selector for place in model.places() for part in place.parts)
    sides = [side for each in selectors if isinstance(each, Inside) for side in sides_of(each.shape)]
    if not len(points := points_of(model)):
        return sides
    bounds = np.array([body.shape.bounds for body in model.bodies]).reshape(-1, 2)
    origin = bounds.mean(axis=0)
    tolerance = tolerance_of(origin, np.ptp(bounds, axis=0).max())
    features = [*sides, *(side for body in model.bodies for side in sides_of(body.shape))]
    clear = np.min([distance_to(side, points - origin, origin) for side in features], axis=0)
    apart = np.linalg.norm(points[:, None] - points, axis=2)
    lengths = SPOKE_SHARE * np.minimum(clear, np.where(apart > tolerance, apart, np.inf).min(axis=1))
    spokes = zip(points[clear > tolerance].tolist(), lengths[clear > tolerance].tolist(), strict=True)
    return sides + [Line((x, y), (x + length, y)) for (x, y), length in spokes]


def check_plate(model: ModelContents) -> None:
    """Refuse the arguments, supports and actions that mean nothing on a plate."""
    for body in model.bodies:
        if body.saturated_weight is not None or body.permeability is not None:
            raise ModelError(
                f"The plate {body.name!r} has a saturated weight or a permeability, which only a solid with "
                "water takes. Give it a unit_weight alone, for each unit of its area.",
                body.where,
            )
    for support in model.supports:
        if support.kind in ("roller", "guide"):
            raise ModelError(
                "A plate does not move in its plane, so it takes no model.roller. Use model.pin for a simple "
                "support, or model.symmetry for an edge that deflects and does not turn.",
                support.where,
            )
    for action, _ in model.actions():
        if fault := _fault(action):
            raise ModelError(fault, action.where)


def _fault(action: Action) -> str | None:
    kind = type(action).__name__
    if isinstance(action.on, Platen):
        return f"This {kind} acts on a platen, and a plate has none. Use body.within(shape)."
    if isinstance(action, Moment):
        return "A plate takes no Moment. Give the couple as two opposite line loads or forces."
    if isinstance(action, Hydrostatic):
        return (
            "A plate has no height for a Hydrostatic pressure to grow with. For the wall of a tank, use "
            "la.Pressure(wall.within(wetted), la.Linear(...))."
        )
    if isinstance(action, Seismic) and action.kh:
        return f"The kh of Seismic is a force in the plane of the plate. {IN_PLANE}: give kv alone."
    if isinstance(action, Pressure) and action.taper:
        return "A Pressure on a plate takes no taper. Leave it out, or use la.Linear(...) on a patch."
    if isinstance(action, Force | Traction) and (len(action.vector) != 3 or any(action.vector[:2])):
        return (
            f"This {kind} of {action.vector} acts in the plane of the plate. {IN_PLANE}: write (0, 0, -P) "
            "for a load of P downward, or use the setting 'plane_stress'."
        )
    if isinstance(action, Force) and action.at is not None:
        if len(action.at) != 2:
            return f"The point `at` of a Force on a plate is its x and y, not {action.at}."
        if not isinstance(action.target, Body):
            on = action.target if isinstance(action.target, Place) else "its place"
            return f"A Force is spread evenly on {on}. For a point load, give it the body and `at`."
    return None
