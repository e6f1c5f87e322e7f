"""What a mirror cannot mirror.

A load on the half that is drawn stands for itself and its image. That is not what is meant by an action that
has one direction everywhere, such as weight; and on something that the mirror holds, the two cancel.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from lamodel.cones import Array
from lamodel.criteria.base import Rigid
from lamodel.criteria.orthotropic import Orthotropic
from lamodel.discrete.members import series
from lamodel.discrete.members.chain import Chain
from lamodel.discrete.members.mirrors import ALONG, Mirror
from lamodel.errors import ModelError
from lamodel.meshing.faces import normals as normals_of
from lamodel.meshing.figure import spot
from lamodel.model.actions import Action, Force, Gravity, Hydrostatic, Moment, Pressure, Seismic, Traction
from lamodel.model.laws import Bonded
from lamodel.model.model import Model
from lamodel.model.outline import Outline
from lamodel.model.parts import Body, Platen, Support
from lamodel.model.places import Place

SQUARE = 1e-5
"""Directions within this many radians of a right angle are at one: a mesh file may keep only six digits."""

_WHOLE = "Draw the whole model, without that mirror"
_NORMAL = "Give its direction, as in model.symmetry(place, normal=(1, 0)) for an upright mirror."


def _acting(model: Model) -> Iterator[Action]:
    return (action for action, multiples in model.actions() if multiples.any())


def _crosses(vector: tuple[float, ...], normals: Array) -> bool:
    """Whether a vector has a part square to any of the mirrors."""
    return bool((np.abs(normals @ vector) > SQUARE * np.linalg.norm(vector)).any())


def _heavy(model: Model) -> bool:
    return any(body.unit_weight or body.saturated_weight for body in model.bodies)


def _check_directions(model: Model, support: Support, normals: Array) -> None:
    """Refuse weight, an earthquake or a liquid that the mirrors (mirrors, dimension) would turn about."""
    dimension, mirror = model.setting.dimension, f"the mirror on {support.place}"
    tilted = _crosses(Gravity().acceleration(dimension), normals)
    held = "model.roller(place, turns=False)" if model.setting.members else "model.roller"
    upright = f"{_WHOLE}; for a smooth support, use {held}."
    for action in _acting(model):
        if isinstance(action, Gravity | Seismic) and _heavy(model):
            if _crosses(action.acceleration(dimension), normals):
                raise ModelError(
                    f"{type(action).__name__} acts the same way everywhere, but {mirror} would reverse it in "
                    f"the other half, so the model is not symmetric. {upright if tilted else _WHOLE + '.'}",
                    action.where,
                )
        elif isinstance(action, Hydrostatic) and action.unit_weight and tilted:
            raise ModelError(
                f"A Hydrostatic pressure grows with depth, so it is not symmetric about {mirror}, which is "
                f"not upright. {upright}",
                action.where,
            )
    if model.water_line and tilted:
        raise ModelError(
            f"Pore pressure grows with depth, so the water is not symmetric about {mirror}, which is not "
            f"upright. {upright}",
            model.water_line.where,
        )


def _check_resultant(action: Action, what: str, support: Support, normals: Array) -> None:
    """Refuse a force across a mirror, or a moment about an axis in it, on something that lies on it."""
    if isinstance(action, Moment):
        moment = np.array(action.m if isinstance(action.m, tuple) else (0, 0, action.m))
        across = np.cross(np.pad(normals, ((0, 0), (0, 3 - normals.shape[1]))), moment)
        cancelled, part = np.abs(across).max() > SQUARE * np.linalg.norm(moment), "it"
    else:
        cancelled = isinstance(action, Force | Traction) and _crosses(action.vector, normals)
        part = "its part square to the mirror"
    if cancelled or isinstance(action, Pressure | Hydrostatic):
        raise ModelError(
            f"This {type(action).__name__} acts on {what}, which the mirror on {support.place} holds, so its "
            f"image would cancel {part}. {_WHOLE}, or leave that out.",
            action.where,
        )


def check_solid_mirrors(model: Model, outline: Outline, outward: Array) -> None:
    off_axis = (outline.corners[..., 0] + outline.origin[0] > outline.tolerance).any(axis=1)
    for support in (support for support in model.supports if support.kind == "symmetry"):
        on = support.place.pieces(outline) & (off_axis | (not model.setting.revolved))
        if not on.any():
            continue
        if (outline.curve[on] >= 0).any():
            raise ModelError(
                f"{support.place} is curved, and a mirror is flat. For a smooth wall, use model.roller.",
                support.where,
            )
        _check_directions(model, support, outward[on])
        for index in np.unique(outline.bodies[on, 0]):
            _check_material(model.bodies[index], support, outward[on & (outline.bodies[:, 0] == index)])
        for action in _acting(model):
            target = action.on
            if isinstance(target, Place):
                own = target.pieces(outline)
                if on[own].all():
                    _check_resultant(action, str(target), support, outward[own])
            elif target is not None and (holding := on & _holding(target, model, outline)).any():
                _check_resultant(action, repr(target.name), support, outward[holding])


def paired_forces(model: Model, outline: Outline) -> list[str]:
    """A note on each force that is put off a mirror, on something rigid that the mirror holds."""
    mirrors = [support.place.pieces(outline) for support in model.supports if support.kind == "symmetry"]
    found = []
    for action in _acting(model) if mirrors and not model.setting.revolved else ():
        if isinstance(action, Force) and action.at is not None and not isinstance(action.target, Place):
            corners = outline.corners[np.any(mirrors, axis=0) & _holding(action.target, model, outline)]
            off = ((action.at - outline.origin - corners[:, 0]) * normals_of(corners)).sum(axis=1)
            if (np.abs(off) > outline.tolerance).any():
                found.append(
                    f"The Force at {spot(np.array(action.at))} is one of a mirrored pair on "
                    f"{action.target.name!r}, whose moments cancel. For an eccentric force, draw both halves."
                )
    return found


def _check_material(body: Body, support: Support, normals: Array) -> None:
    criterion = body.criterion
    if isinstance(criterion, Orthotropic) and not criterion.alpha == criterion.beta == criterion.gamma:
        cosines = np.abs(normals @ criterion.direction(body.dimension == 3)[: body.dimension])
        if ((cosines > SQUARE) & (cosines < 1 - SQUARE**2)).any():
            raise ModelError(
                f"The axis of the material of {body.name!r} is oblique to the mirror on {support.place}, "
                f"so the other half would be of another material. {_WHOLE}.",
                support.where,
            )


def _holding(target: Body | Platen, model: Model, outline: Outline) -> Array:
    """(pieces,) those that would, as mirrors, hold a rigid thing or another that it is bonded to."""
    loose = [{each.a.name, each.b.name} for each in model.interfaces if not isinstance(each.law, Bonded)]
    rigid = [body for body in model.bodies if isinstance(body.criterion, Rigid)]
    faces = {body.name: outline.bounding(body.index) for body in rigid}
    faces |= {platen.name: platen.place.pieces(outline) for platen in model.platens}
    joined = [target.name]
    for name in joined:
        others = (other for other in faces if other not in joined and {name, other} not in loose)
        joined += [other for other in others if (faces[name] & faces[other]).any()]
    holding = np.any([faces[name] for name in joined], axis=0)
    vertex = np.unique(outline.corners.reshape(-1, len(outline.origin)), axis=0, return_inverse=True)[1]
    vertex = vertex.reshape(outline.corners.shape[:2])
    for platen in (platen for platen in model.platens if platen.name in joined):
        holding |= np.isin(vertex, vertex[faces[platen.name]]).any(axis=1)
    return np.asarray(holding)


def check_member_mirrors(chain: Chain) -> None:
    model = chain.model
    for support in (support for support in model.supports if support.kind == "symmetry"):
        for end in chain.ends_at(support.place, "A support"):
            if chain.poles.ravel()[end]:
                continue
            mirror = Mirror.at(chain, support, end)
            if support.normal is None:
                _check_evident(chain, support, mirror, _possible(chain, mirror, end))
            _check_directions(model, support, mirror.normal[None])
            for action in _acting(model):
                if isinstance(action, Force | Moment) and _acts_at(action, chain, mirror.point):
                    _check_resultant(action, f"the point {spot(mirror.point)}", support, mirror.normal[None])


def _acts_at(action: Force | Moment, chain: Chain, point: Array) -> bool:
    if not isinstance(action.target, Place | Body):
        return False
    points = chain.mesh.points[chain.mesh.cells.ravel()[chain.select(action.target)[1]]]
    if isinstance(action, Force) and action.at is not None:
        points = np.array([action.at])
    return bool((np.linalg.norm(points - point, axis=1) <= 2 * chain.layout.tolerance).any())


def _possible(chain: Chain, mirror: Mirror, end: int) -> Array:
    """(2,) whether the upright and the level line could be the mirror: some member there must run into it."""
    tangents = chain.trace(series.ENDS)[1][chain.mesh.cells == chain.mesh.cells.ravel()[end]]
    return np.asarray(mirror.beside & (np.abs([tangents.real, tangents.imag]) > ALONG).any(axis=1))


def chosen_mirrors(chain: Chain) -> list[str]:
    """A note on each mirror of a frame that its members alone would let be upright or level."""
    found = [
        f"The mirror at {spot(mirror.point)} is {'upright' if mirror.normal[0] else 'level'}. "
        "For another direction, give model.symmetry its `normal`."
        for support in chain.model.supports
        if support.kind == "symmetry" and support.normal is None
        for end in chain.ends_at(support.place, "A support")
        if _possible(chain, mirror := Mirror.at(chain, support, end), end).all()
    ]
    return list(dict.fromkeys(found))


def _check_evident(chain: Chain, support: Support, mirror: Mirror, possible: Array) -> None:
    """Refuse a mirror whose direction does not follow from the members, the place and the loads."""
    model, at, axis = chain.model, spot(mirror.point), int(mirror.normal.argmax())
    if chain.revolved:
        if not possible[1]:
            raise ModelError(
                f"A shell's mirror is a level plane with the wall on one side, and that at {at} is not. "
                "For an edge that slides and cannot turn, use model.roller(place, normal, turns=False).",
                support.where,
            )
        return
    if not possible[axis]:
        raise ModelError(
            f"The direction of the mirror at {at} would be a guess: the frame does not end there on an "
            f"upright or a level line that it lies to one side of. {_NORMAL}",
            support.where,
        )
    if possible.all():
        # A frame that stands on supports, or carries weight, has an up and a down.
        spread = [action.vector for action in _acting(model) if isinstance(action, Traction)]
        weighed = _heavy(model) or any(y and not x for x, y in spread)
        standing = any(other.kind != "symmetry" for other in model.supports)
        named = mirror.named[axis] and not mirror.named[1 - axis]
        if not ((named or weighed) if axis == 0 else named and not (weighed or standing)):
            raise ModelError(
                f"The direction of the mirror at {at} would be a guess: it could be upright or level. "
                + _NORMAL,
                support.where,
            )
