"""What to tell a user about one place in a solid: why it fails there, or why a bound is stuck there."""

from __future__ import annotations

import numpy as np

from lamodel.arrays import Array
from lamodel.errors import in_words
from lamodel.families.solid.certificate.kinematic import deformation
from lamodel.families.solid.discrete.faces import BONDED
from lamodel.families.solid.discrete.fields import Mechanism
from lamodel.families.solid.discrete.problem import SolidProblem
from lamodel.families.solid.discrete.unconfined import exposed_sides, unconfined_edges
from lamodel.families.solid.moving_mass import only_members_move
from lamodel.families.solid.sides import reached_sides
from lamodel.families.solid.surface_slide import sliding_faces
from lamodel.meshing.geometry.outline import format_point
from lamodel.model.parts import Body
from lamodel.result import Mark, Remark

MOST_POINTS_NAMED = 4

SLENDER = 25
"""A body that is this many times as long as it is deep takes many cells."""

_UNREDUCED = ", or in a factor of safety keep its strength with model.unreduced"


def _named(points: Array) -> str:
    texts = [format_point(point) for point in points[:MOST_POINTS_NAMED]]
    more = [f"{len(points) - len(texts)} more points"] * (len(points) > len(texts))
    return in_words(texts + more)


def obstacles(problem: SolidProblem) -> list[Remark]:
    """Loads whose edges stand on unconfined sand. Water that presses on one side of a free face is one."""
    faces, vertices = unconfined_edges(problem)
    water, wet = problem.loads.water, np.zeros(len(faces), bool)
    if water:
        wet = water.jumps[faces, 0][problem.faces.vertices[faces] == vertices[:, None]] != 0
    found = []
    for chosen, words in ((~wet, _under_a_load), (wet, _under_water)):
        for body, _, own in problem.materials(problem.faces.bodies[faces[chosen], 0]):
            points = np.unique(problem.mesh.points[vertices[chosen][own]], axis=0)
            text = words(problem, problem.model.bodies[body], _named(points))
            found.append(Remark(text, Mark("edge of a load on unconfined sand", points[:, None])))
    return found


def _under_a_load(problem: SolidProblem, body: Body, place: str) -> str:
    taper = "give the Pressure a taper, as in la.Pressure(place, p, taper=1); " * (
        problem.mesh.dimension == 2
    )
    outcome, strength = (
        "A vanishing wedge fails there under a load of any size, whatever the friction, so no load and no "
        "factor of safety is safe",
        "cohesion",
    )
    if body.criterion.domain(problem.state).recession is not None:
        # A curve that is upright at its tip lets a fan of stress rise from nothing, as no polynomial can.
        outcome, strength = (
            "With its curved envelope it may carry the load, but no stress field on a mesh can show that, so "
            "no load and no factor of safety can be proved safe",
            "tension",
        )
    return (
        f"The edge of a load stands on {body.name!r} at {place}, where it has no cohesion and nothing "
        f"confines it. {outcome}. To mend it: {taper}put the load on a platen, with model.rigid; add a "
        f"surcharge beside it; or give the soil a {strength}."
    )


def _under_water(problem: SolidProblem, body: Body, place: str) -> str:
    return (
        f"The pore pressure in {body.name!r} differs from that of the water outside it on a face that ends "
        f"at {place}, where it has no cohesion and nothing confines it. No stress field holds that face, so "
        "no load and no factor of safety can be proved safe. To mend it: let the water in or out there, in a "
        "seepage with a Head or a SeepageFace; cover the face with a body; or give the soil a cohesion."
    )


def remarks(mechanism: Mechanism) -> list[Remark]:
    problem, faces = mechanism.problem, sliding_faces(mechanism)
    if not len(faces):
        return [] if only_members_move(mechanism) else reached_sides(mechanism, deformation(mechanism))
    corners = problem.mesh.points[problem.faces.vertices[faces]]
    points, body = (
        corners.reshape(-1, corners.shape[2]),
        problem.model.bodies[problem.faces.bodies[faces[0], 0]],
    )
    first, last = map(format_point, points[np.lexsort(points.T[::-1])[[0, -1]]])
    text = (
        f"The mechanism is a surface slide: the bare face of {body.name!r} between {first} and {last} has no "
        "cohesion, and slides in a skin of no thickness, as an infinite slope does. To look for a deeper "
        f"slide, give a strip along the face some cohesion{'' if body.unreduced else _UNREDUCED}."
    )
    text += " Members behind the face do not hold that skin; a beam along it does." * bool(problem.members)
    return [Remark(text, Mark("surface slide", corners))]


def remedy(problem: SolidProblem, cell: int) -> str:
    """What to try when a bound is stuck in this cell, by what is special about the place."""
    mesh, faces, simplices = problem.mesh, problem.faces, problem.simplices
    body, near = problem.model.bodies[mesh.body[cell]], np.isin(faces.vertices, mesh.cells[cell]).any(axis=1)
    if advice := _at_a_member(problem, cell, np.asarray(near)):
        return advice
    if not problem.rigid[body.index]:
        site = simplices.positions[mesh.cells[cell]].mean(axis=0)[None]
        strength = float(body.criterion.strength(site, problem.state)[0])
        if strength < 0.01 * problem.scale:
            if (near & exposed_sides(problem).any(axis=1) & ~faces.free).any():
                return (
                    "Nothing presses on the sand at that contact, for what rests there is free to lift: give "
                    "it a weight, or friction on its sides."
                )
            if (near & faces.free).any():
                return (
                    "Soil with little or no cohesion is near failure at its surface there: give it some "
                    "cohesion or a surcharge, or flatten the corner."
                )
            return "Soil that holds by friction alone takes many cells, the more so at a high angle."
        if body.criterion.reserve(site, problem.state)[0] < 0.01 * strength:
            return (
                "With no tensile strength, a load must find a path in compression alone, which few meshes "
                "hold: allow a tension of a tenth of the cohesion, or add the body's weight."
            )
    if (near & (faces.law != BONDED) & faces.inner).any():
        return "It is at an interface: check its law, or give it a little adhesion."
    if any(_is_slender(problem, index) for index in problem.strengths):
        return "The model has a thin part, which takes many cells: thicken it, or make it Rigid()."
    return ""


def _at_a_member(problem: SolidProblem, cell: int, near: Array) -> str:
    """`near` (faces,) are those that touch the cell."""
    faces, held = problem.faces, np.flatnonzero(near & (problem.faces.member >= 0))
    if not len(held):
        return ""
    name = problem.model.members[faces.member[held[0]]].name
    if (near & faces.free).any() and not faces.tight[held].any():
        return (
            f"It is where {name!r} leaves the ground, which can take no force at a point: give the head a "
            "facing, or a plate with model.bearing_plate."
        )
    loose = problem.strengths.get(problem.mesh.body[cell], np.inf) < 0.01 * problem.scale
    if loose and (near & exposed_sides(problem).any(axis=1)).any():
        return ""  # it is the sand's surface that holds the bound back
    vertices, counts = np.unique(np.unique(faces.vertices[faces.member >= 0], axis=0), return_counts=True)
    if np.isin(problem.mesh.cells[cell], vertices[counts == 1]).any():
        return f"It is at the tip of {name!r}, round which the stresses fan out, and that takes many cells."
    return f"It is beside {name!r}: check the law between it and the ground, or give that a little adhesion."


def _is_slender(problem: SolidProblem, body: int) -> bool:
    simplices, cells = problem.simplices, np.flatnonzero(problem.mesh.body == body)
    extents = np.sort(np.ptp(simplices.points[simplices.cells[cells]], axis=(0, 1)))
    depth = simplices.volume[cells].sum() / extents[1:].prod()
    return bool(extents[-1] > SLENDER * depth)
