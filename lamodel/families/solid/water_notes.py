"""What a user should know of the water in a solid."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from lamodel.families.solid.discrete.members import MeshedMembers
from lamodel.families.solid.discrete.platens import MeshedPlaten
from lamodel.families.solid.discrete.problem import SolidProblem
from lamodel.meshing.geometry.outline import format_point


def water_notes(problem: SolidProblem) -> list[str]:
    model, water, laid = problem.model, problem.model.pore_water(), problem.loads.water
    found = [
        f"The permeability of {body.name!r} is not used, for the model has no seepage."
        for body in model.bodies
        if body.permeability is not None
        and body.part_of is None
        and not getattr(model.groundwater, "seepage", None)
    ]
    if water is None or laid is None:
        return found
    found += water.computed.notes
    found += [
        f"The {crack} is dry, for its water is at or below its foot. The level is a height."
        for crack in water.cracks
        if crack.water is not None and crack.water <= min(crack.p[1], crack.q[1])
    ]
    for each in (each for each in problem.attachments if isinstance(each, MeshedPlaten)):
        name, (under, over) = each.platen.name, np.abs(laid.sides[each.faces]).max(axis=(0, 2))
        if over and water.line is not None:
            found.append(
                f"The platen {name!r} has water up to the piezometric line on its outer side too. If that "
                "side is dry, step the line down at an upright platen, or add the thrust as a permanent "
                "Force."
            )
        elif under and not over and model.water_line is None:
            found.append(f"The platen {name!r} is dry on its outer side, so the pore pressure pushes it off.")
    found += _wall_notes(problem, problem.members) if problem.members else []
    faces = problem.faces
    pulled = faces.free & faces.finite & (laid.jumps[:, 0] < 0).any(axis=1) & (model.water_line is None)
    for index in np.setdiff1d(faces.bodies[pulled, 0], np.flatnonzero(problem.rigid)):
        own = np.flatnonzero(pulled & (faces.bodies[:, 0] == index))
        face = own[laid.jumps[own, 0].min(axis=1).argmin()]
        point = problem.mesh.points[faces.vertices[face, laid.jumps[face, 0].argmin()]]
        advice = "" if index in water.bound else " If water can leave there, make it a la.SeepageFace."
        found.append(
            f"The pore pressure in {model.bodies[index].name!r} is above that of the water outside it, by "
            f"{-laid.jumps[face, 0].min():.3g} at {format_point(point.round(3))}. The face is taken as "
            f"sealed, and the ground behind it is in tension.{advice}"
        )
    return found


def _wall_notes(problem: SolidProblem, members: MeshedMembers) -> Iterator[str]:
    """What open water each wall takes, where a user might have meant otherwise."""
    model, faces, laid, outline = problem.model, problem.faces, problem.loads.water, problem.mesh.outline
    water = model.pore_water()
    assert water is not None and laid is not None
    flooded = faces.tight & (faces.twin < 0) & laid.sides[:, 1].any(axis=1) & (water.line is not None)
    for index in np.unique(faces.member[flooded]):
        own = flooded & (faces.member == index)
        depths = laid.sides[own, 1] / water.unit_weight
        level = (problem.mesh.points[faces.vertices[own], 1] + depths)[depths > 0].max()
        yield (
            f"The wall {model.members[index].name!r} has open water on the side away from the ground, up to "
            f"y = {round(level, 6) + 0.0:.6g}. If that side is dry, step the water line down at the wall, or "
            "give the line to the ground alone, with bodies=[...]."
        )
    for each in members.water.walls:
        wall, top = each.wall, each.wall.points.imag.max() + outline.origin[1]
        names = dict.fromkeys(repr(model.members[own.member].name) for own in wall.stretches or [wall])
        higher, lower = (f"y = {round(level, 6) + 0.0:.6g}" for level in np.sort(each.levels)[::-1])
        other = f"to {lower}" if np.isfinite(each.levels).all() else "none"
        if wall.stretches:
            yield (
                f"Clear of the ground, the wall {', '.join(names)} takes the difference of the open water: "
                f"up to {higher} on one side, and {other} on the other."
            )
        if each.overtopped(outline):
            yield (
                f"Water stands at {higher} on one side of the wall {', '.join(names)}, whose top is at "
                f"y = {round(top, 6) + 0.0:.6g}. Nothing takes its thrust above that. If the wall does, draw "
                "it up to the water's level."
            )
