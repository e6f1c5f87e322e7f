"""Notes on members in the ground that do less than, or other than, their author may think."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from lamodel.criteria.base import Rigid
from lamodel.criteria.linear import magnitude
from lamodel.criteria.ties import Tie
from lamodel.errors import in_words
from lamodel.families.checks.mirrors import acting
from lamodel.families.solid.checks.member_holds import Holds
from lamodel.families.solid.checks.members import NO_POINT_FORCE
from lamodel.meshing.geometry.joints import bodies_of
from lamodel.meshing.geometry.outline import supported
from lamodel.model.actions import Hydrostatic
from lamodel.model.laws import Bonded, Embedded
from lamodel.model.model import Model
from lamodel.model.outline import Outline
from lamodel.model.places import Place


def member_notes(model: Model, outline: Outline) -> list[str]:
    if not model.members:
        return []
    holds = Holds.of(model, outline)
    finders = (_lateral, _loads_beneath, _liquids, _tips, _kinks, _bonded, _cut)
    return list(dict.fromkeys(note for find in finders for note in find(holds)))


def _listed(names: list[str]) -> str:
    """Many nails or grids share one note."""
    shown = list(dict.fromkeys(map(repr, names)))
    return in_words([*shown[:3], f"{len(shown) - 3} others"] if len(shown) > 4 else shown)


def _lateral(holds: Holds) -> Iterator[str]:
    """Unless it bears a weight or a load across the tie."""
    chain = holds.chain
    targets = [action.on for action in acting(chain.model) if action.on is not None]
    spread = {int(i) for target in targets for i in chain.mesh.body[chain.select(target)[0]]}  # type: ignore[arg-type]
    names = [
        member.name
        for each in holds.model.member_interfaces
        if isinstance(each.law, Embedded) and magnitude(each.law.lateral)
        if isinstance((member := holds.model.members[each.b.index]).criterion, Tie)
        if not (member.unit_weight or member.index in spread)
    ]
    if names:
        yield (
            f"The lateral resistance of la.Embedded on {_listed(names)} is not used, for a Tie cannot bend. "
            "For a dowel or a pile, give the member a la.BeamSection."
        )


def _loads_beneath(holds: Holds) -> Iterator[str]:
    model, outline, laws = holds.model, holds.outline, holds.laws
    covered = np.flatnonzero((laws.member >= 0) & (outline.bodies[:, 1] < 0))
    slides = [not isinstance(each.law, Bonded | Embedded) for each in model.member_interfaces]
    covered = covered[
        np.array([*slides, False])[laws.given[laws.member[covered], outline.bodies[covered, 0]]]
    ]
    for action in (action for action in acting(model) if isinstance(action.on, Place)):
        assert isinstance(action.on, Place)
        for index in np.unique(laws.member[covered[action.on.pieces(outline)[covered]]]):
            name = model.members[index].name
            yield (
                f"The {type(action).__name__} on {action.on} acts on the ground beneath {name!r}, and not on "
                f"that member, so it adds no friction between them. To load {name!r}, put it on the member."
            )


def _liquids(holds: Holds) -> Iterator[str]:
    outline, water = holds.outline, holds.model.pore_water()
    for action in acting(holds.chain.model):
        if water and isinstance(action, Hydrostatic):
            under = outline.corners[..., 1].mean(axis=1) + outline.origin[1] < action.level
            own = np.isin(holds.laws.member, bodies_of(action.place)) & (outline.bodies[:, 1] < 0)
            for index in np.unique(holds.laws.member[own & under & water.ponded(outline)]):
                yield (
                    f"The water line already presses on {holds.model.members[index].name!r}, and the "
                    "Hydrostatic load there is added to it. If both are the same water, leave that load out."
                )


def _tips(holds: Holds) -> Iterator[str]:
    model, outline = holds.model, holds.outline
    on_support, unheld = supported(model, outline, "fix", "pin", "roller"), []
    for end in holds.tips.ravel().tolist():
        name, at, here = holds.member(end).name, holds.shown(end), holds.at_vertex[holds.vertex[end]]
        if holds.vertex[end] in holds.anchored:
            for platen in (each for each in model.platens if (each.place.pieces(outline) & here).sum() == 1):
                yield (
                    f"{name!r} ends on the edge of the platen {platen.name!r} at {at}, and so is joined to "
                    "it. If they are apart, leave a clear gap."
                )
        elif holds.abuts(end):
            yield f"{name!r} only touches the ground at {at}, so that end holds nothing. {NO_POINT_FORCE}"
        elif (here & on_support).any() and not (holds.supported(end) or holds.meeting(end)):
            unheld.append(name)
    if unheld:
        yield (
            f"The support of the boundary holds the ground, and not the end of {_listed(unheld)} that lies "
            "on it. To hold a member's end, give its point to model.pin, model.fix or model.roller."
        )


def _kinks(holds: Holds) -> Iterator[str]:
    told = set()
    for end in holds.unresisted:
        others = [other for other in holds.meeting(end) if holds.member(other) is not holds.member(end)]
        gripped = holds.gripped[[each // 2 for each in (end, *others)]].all()
        if others and gripped and holds.vertex[end] not in told:
            told.add(holds.vertex[end])
            yield (
                f"No force passes round the kink between {holds.member(end).name!r} and "
                f"{holds.member(others[0]).name!r} at {holds.shown(end)}. {NO_POINT_FORCE}"
            )


def _bonded(holds: Holds) -> Iterator[str]:
    """Members that have a law with some of the bodies that they meet only. One may be built into a block."""
    model, outline, laws = holds.model, holds.outline, holds.laws
    for body in model.bodies:
        names = []
        for member in (member for member in model.members if (laws.given[member.index] >= 0).any()):
            own = (laws.member == member.index) & (outline.bodies == body.index).any(axis=1)
            ends_there = holds.at_vertex[holds.vertex[holds.tips[member.index]]][:, own].any()
            inside = not outline.bounding(body.index)[own].any()
            built_in = isinstance(body.criterion, Rigid) and ends_there and inside
            if own.any() and laws.given[member.index, body.index] < 0 and not built_in:
                names.append(member.name)
        if names:
            yield (
                f"{body.name!r} is bonded to {_listed(names)}, whose interface is with other bodies only. If "
                f"they can slip there, add an interface with {body.name!r}."
            )


def _cut(holds: Holds) -> Iterator[str]:
    """Sheets that can slip, and pass right through a rigid body."""
    model, outline = holds.model, holds.outline
    for each in model.member_interfaces:
        own = (holds.laws.member == each.b.index) & (outline.bodies == each.a.index).all(axis=1)
        if holds.rigid[own].any() and not isinstance(each.law, Bonded | Embedded):
            tips = holds.at_vertex[holds.vertex[holds.tips[each.b.index]]]
            if not (tips[:, own].any(axis=1) & ~tips[:, outline.bounding(each.a.index)].any(axis=1)).any():
                yield (
                    f"The sheet {each.b.name!r} passes right through the rigid body {each.a.name!r}, and "
                    "cuts it into parts that can move apart. To build it in, make that interface Bonded()."
                )
