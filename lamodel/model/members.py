"""Members in the ground: what a plane-strain model does with a body that is a line or an arc.

They are listed apart from the solids, with their own supports and interfaces, so that a solid's outline and
mesh know them only as lines to follow. `ModelContents.frame` gives them as the frame that they are.
"""

from __future__ import annotations

from dataclasses import replace
from typing import TypeVar

from lamodel.criteria.base import Section
from lamodel.criteria.ties import Tie
from lamodel.errors import ModelError
from lamodel.model.contents import ModelContents
from lamodel.model.laws import Embedded, Law
from lamodel.model.parts import Body
from lamodel.model.places import Place
from lamodel.model.shapes import Arc, Member

M = TypeVar("M", bound=ModelContents)

NOT_YET = (
    "Members stand with solids only in 'plane_strain'. By themselves they are a 'frame' or a 'shell'. "
    "Here, draw it as a thin solid."
)


def is_member(model: ModelContents, name: str, shape: object, criterion: object) -> bool:
    """Whether this is a member among solids. It refuses one that the setting does not take."""
    if model.setting.state is None or not (isinstance(shape, Member) or isinstance(criterion, Section)):
        return False
    if not isinstance(shape, Member):
        raise ModelError(
            f"The body {name!r} has a section, so its shape must be a la.line or a la.arc. A body that fills "
            "a region takes a criterion such as la.Tresca(c)."
        )
    if not isinstance(criterion, Section):
        raise ModelError(
            f"The body {name!r} is a line or an arc, which takes a la.BeamSection or a la.Tie. For "
            f"{criterion!r} it needs a shape such as la.rectangle or la.polygon."
        )
    if model.setting != "plane_strain":
        raise ModelError(f"The member {name!r} cannot be in {model.setting.name!r}. {NOT_YET}")
    if criterion.setting != "frame":
        raise ModelError(
            f"In the ground, the member {name!r} takes a la.BeamSection or a la.Tie, not {criterion!r}."
        )
    return True


def check_member(body: Body) -> None:
    """Refuse what a member, or a solid, would not read."""
    if isinstance(body.criterion, Tie) and isinstance(body.shape, Arc):
        raise ModelError(
            f"The Tie {body.name!r} is an arc, and a tie must be straight. Give a curved member a "
            "la.BeamSection(moment, axial), with a small moment if it is flexible."
        )
    if body.spacing != 1 and not body.member:
        raise ModelError(
            f"The body {body.name!r} has a spacing, which only a member in 'plane_strain' takes. "
            "Leave it out, and divide the strength yourself."
        )
    for word, value in (("saturated weight", body.saturated_weight), ("permeability", body.permeability)):
        if body.member and value is not None:
            raise ModelError(
                f"The member {body.name!r} has a {word}, which only a solid takes. Leave it out."
            )


def as_analysed(model: M) -> M:
    """The model itself; or if it has members and no solid, the frame that it is."""
    if model.bodies or not model.members:
        return model
    needs = {
        "water": model.groundwater is not None,
        "a crack": model.cracks,
        "a shape given to model.unreduced": model.unreduced_zones,
    }
    for name in (name for name, given in needs.items() if given):
        raise ModelError(
            f"The model {model.name!r} has {name}, but only members and no ground. Add the ground, or leave "
            "that out." + " For water on a member, use la.Hydrostatic." * (name == "water")
        )
    return model.frame()


def parted(place: Place) -> tuple[Place | None, Place | None]:
    """What a place takes of solids, and what it takes of members."""
    solid, member = (tuple(part for part in place.parts if part.member == which) for which in (False, True))
    return replace(place, parts=solid) if solid else None, replace(place, parts=member) if member else None


def check_sides(a: object, b: object, law: Law) -> None:
    """Refuse an interface between sides that its law is not for. A member, if there is one, is `b`."""
    if isinstance(a, Body) and a.member:
        other = getattr(b, "name", b)
        raise ModelError(
            f"An interface joins a member to the ground, and neither {a.name!r} nor {other!r} is ground. "
            "A member is joined to whatever member, platen or rigid body it ends on: to let it turn there, "
            "use model.hinge."
        )
    if isinstance(law, Embedded) and not (isinstance(b, Body) and b.member):
        raise ModelError(
            "la.Embedded is the law between the ground and a row of members, such as nails or piles. Between "
            "solids, use Bonded(), Smooth() or Friction(...)."
        )
