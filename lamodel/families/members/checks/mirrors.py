"""What the mirror of a frame or a shell cannot mirror, and mirrors whose direction is a guess."""

from __future__ import annotations

import numpy as np

from lamodel.arrays import Array
from lamodel.errors import ModelError
from lamodel.families.checks.mirrors import (
    acting,
    check_directions,
    check_resultant,
    is_heavy,
)
from lamodel.families.members.discrete import series
from lamodel.families.members.discrete.chain import Chain
from lamodel.families.members.discrete.mirrors import ALONG, Mirror
from lamodel.meshing.geometry.outline import format_point
from lamodel.model.actions import Force, Moment, Traction
from lamodel.model.parts import Body, Support
from lamodel.model.places import Place

_NORMAL = "Give its direction, as in model.symmetry(place, normal=(1, 0)) for an upright mirror."


def check_mirrors(chain: Chain) -> None:
    model = chain.model
    for support in (support for support in model.supports if support.kind == "symmetry"):
        for end in chain.ends_at(support.place, "A support"):
            if chain.poles.ravel()[end]:
                continue
            mirror = Mirror.at(chain, support, end)
            if support.normal is None:
                _check_evident(chain, support, mirror, _possible(chain, mirror, end))
            check_directions(model, support, mirror.normal[None])
            for action in acting(model):
                if isinstance(action, Force | Moment) and _acts_at(action, chain, mirror.point):
                    check_resultant(
                        action, f"the point {format_point(mirror.point)}", support, mirror.normal[None]
                    )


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
        f"The mirror at {format_point(mirror.point)} is {'upright' if mirror.normal[0] else 'level'}. "
        "For another direction, give model.symmetry its `normal`."
        for support in chain.model.supports
        if support.kind == "symmetry" and support.normal is None
        for end in chain.ends_at(support.place, "A support")
        if _possible(chain, mirror := Mirror.at(chain, support, end), end).all()
    ]
    return list(dict.fromkeys(found))


def _check_evident(chain: Chain, support: Support, mirror: Mirror, possible: Array) -> None:
    """Refuse a mirror whose direction does not follow from the members, the place and the loads."""
    model, at, axis = chain.model, format_point(mirror.point), int(mirror.normal.argmax())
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
        spread = [action.vector for action in acting(model) if isinstance(action, Traction)]
        weighed = is_heavy(model) or any(y and not x for x, y in spread)
        standing = any(other.kind != "symmetry" for other in model.supports)
        named = mirror.named[axis] and not mirror.named[1 - axis]
        if not ((named or weighed) if axis == 0 else named and not (weighed or standing)):
            raise ModelError(
                f"The direction of the mirror at {at} would be a guess: it could be upright or level. "
                + _NORMAL,
                support.where,
            )
