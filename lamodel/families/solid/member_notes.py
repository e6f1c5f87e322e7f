"""What was made of the members in the ground that their author may not expect."""

from __future__ import annotations

import numpy as np

from lamodel.families.members.discrete import series
from lamodel.families.members.tables import ONE_SAFE_SET
from lamodel.families.solid.discrete.members import MeshedMembers
from lamodel.families.solid.discrete.platens import MeshedPlaten
from lamodel.families.solid.discrete.problem import SolidProblem
from lamodel.meshing.geometry.outline import format_point
from lamodel.model.laws import Embedded
from lamodel.model.model import Model
from lamodel.model.shapes import Arc

MOST_LISTED = 4


def member_notes(problem: SolidProblem, has_stress: bool) -> list[str]:
    if (members := problem.members) is None:
        return []
    found = [f"{ONE_SAFE_SET} A member that seems fully used there may not need to be."] * has_stress
    found += _anchored(problem, members) + _in_line(problem.model, members)
    return found + _chords(members) + _mirrored(members)


def _listed(texts: list[str], between: str = ", ") -> str:
    more = len(texts) - MOST_LISTED
    return between.join(texts[:MOST_LISTED]) + f"{between}and {more} more" * (more > 0)


def ending_at(members: MeshedMembers, vertex: int) -> list[str]:
    """The names of the members that meet at a vertex."""
    mesh = members.chain.mesh
    own = np.unique(mesh.body[(mesh.cells == vertex).any(axis=1)])
    return [members.chain.model.bodies[index].name for index in own]


def holder_of(problem: SolidProblem, anchor: int) -> str:
    """The name of the platen or the rigid body that holds one of `problem.anchors`."""
    for platen in problem.attachments:
        if isinstance(platen, MeshedPlaten) and problem.anchors.faces[anchor] in platen.faces:
            return platen.platen.name
    return problem.model.bodies[problem.simplices.body[problem.anchors.cells[anchor]]].name


def _anchored(problem: SolidProblem, members: MeshedMembers) -> list[str]:
    texts, clamped = [], members.anchors.passes[:, 2] > 0
    for anchor, vertex in enumerate(members.anchored.tolist()):
        names, spot = " and ".join(map(repr, ending_at(members, vertex))), members.chain.mesh.points[vertex]
        how = "built into" if clamped[anchor] else "pinned to"
        texts.append(f"{names} {how} {holder_of(problem, anchor)!r} at {format_point(spot)}")
    advice = " To let a beam turn there, use model.hinge." * bool(clamped.any())
    said = f"A member that ends on a rigid body or a platen is joined to it: {_listed(texts, '; ')}.{advice}"
    return [said] * bool(texts)


def _in_line(model: Model, members: MeshedMembers) -> list[str]:
    moved: dict[str, tuple[list[str], float]] = {}
    for typed, laid in zip(model.members, members.chain.model.bodies, strict=True):
        ends = typed.shape.points(series.ENDS)
        for end, shift in zip(
            ends, np.linalg.norm(laid.shape.points(series.ENDS) - ends, axis=1), strict=True
        ):
            if shift > members.chain.layout.tolerance:
                moved.setdefault(format_point(end), ([], shift))[0].append(repr(typed.name))
    texts = [f"that of {' and '.join(own)} at {spot}, by {shift:.2g}" for spot, (own, shift) in moved.items()]
    said = (
        "Ties that meet at a slight kink were put in line, for otherwise they could carry nothing. The "
        f"bounds are for the model with the joint moved: {_listed(texts, '; ')}."
    )
    return [said] * bool(texts)


def _chords(members: MeshedMembers) -> list[str]:
    chain, texts = members.chain, []
    for body in (body for body in chain.model.bodies if isinstance(body.shape, Arc)):
        own, radius = chain.lengths[chain.mesh.body == body.index], body.shape.radius
        off = radius - np.sqrt(max(radius**2 - own.max() ** 2 / 4, 0))
        texts.append(f"{body.name!r} as {len(own)}, which lie within {off:.2g} of its arc")
    said = (
        f"A curved member is taken as straight chords, and the bounds are for those: {_listed(texts, '; ')}."
    )
    return [said] * bool(texts)


def _mirrored(members: MeshedMembers) -> list[str]:
    chain, texts = members.chain, dict[str, None]()
    for support in (each for each in chain.model.supports if each.kind == "symmetry"):
        for end in chain.ends_at(support.place, "A support").tolist():
            name = chain.model.bodies[chain.mesh.body[end // 2]].name
            texts[f"{name!r} at {format_point(chain.mesh.points[chain.mesh.cells.flat[end]])}"] = None
    said = f"A member that ends on a mirror is joined there to its image: {_listed(list(texts))}."
    return [said] * bool(texts)


def member_assumptions(model: Model) -> list[str]:
    rows = any(isinstance(each.law, Embedded) for each in model.member_interfaces)
    said = [
        "Members have no thickness. They yield in bending and along their length, not in shear, and they "
        "stretch and turn as far as the ground needs. Those that meet are joined."
    ]
    said += [
        "A row of members is spread evenly out of the plane. The flow of the ground between them is limited "
        "only by the resistances of its la.Embedded law."
    ] * rows
    return said * bool(model.members)
