"""The forces that a stress field puts on each rigid body, platen and wall of beams, side by side.

A contact's force is effective: it is what the law of the contact acts on. The water in the contact, and on a
free face, is given apart. With the weight and the applied loads, they hold a wall in equilibrium.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from lamodel import bernstein
from lamodel.arrays import Array, as_points, components
from lamodel.families.members.discrete import series
from lamodel.families.solid.certificate.operators import traction
from lamodel.families.solid.discrete.faces import BONDED, GROUND
from lamodel.families.solid.discrete.fields import StressField
from lamodel.families.solid.discrete.platens import MeshedPlaten
from lamodel.families.solid.discrete.problem import SolidProblem
from lamodel.families.solid.discrete.rigid import spatial
from lamodel.families.solid.member_notes import ending_at, holder_of
from lamodel.families.solid.member_tables import face_names, open_water
from lamodel.model.shapes import Arc

SIDES = {2: ("left", "right", "underside", "top"), 3: ("-x", "+x", "-y", "+y", "underside", "top")}
WATER, OPEN_WATER = "water", "water above the ground"
WITHIN, JOINT = "within", "joint"
"""The sides at which a member acts that runs through a rigid body, and one that ends on it."""

NEGLIGIBLE = 1e-5
"""A share of the greatest force that is the solver's noise."""


@dataclass(frozen=True, eq=False)
class WallForce:
    """A force through a point and a couple, in the model's units. In axisymmetry, the sum round the ring."""

    on: str
    side: str
    source: str  # the body, support, platen or member beyond that side; or `WATER`
    water: bool
    force: Array  # (dimension,)
    point: Array  # (dimension,)
    couple: Array  # (3,) zero wherever the force alone, through a point near that side, will do


def wall_forces(field: StressField) -> list[WallForce]:
    """Rigid bodies that are bonded together count as one. What a fixed support takes is not in the field."""
    found = [
        *_on_bodies(field),
        *_on_platens(field),
        *_from_members(field),
        *_on_sheets(field),
        *_of_open_water(field),
    ]
    size = field.problem.mesh.outline.size
    sizes = [np.linalg.norm(each.force) + np.linalg.norm(each.couple) / size for each in found]
    return [each for each, own in zip(found, sizes, strict=True) if own > NEGLIGIBLE * max(sizes)]


def _parts(problem: SolidProblem) -> tuple[Array, Array, dict[int, str]]:
    """The faces that bond two rigid cells, the part that each body is of, and the names of the parts."""
    faces, bodies = problem.faces, problem.model.bodies
    joined = problem.blocks.rigid_sides.all(axis=1) & (faces.law == BONDED)
    part = components(len(bodies), *faces.bodies[joined].T)
    names = {own: " + ".join(bodies[each].name for each in np.flatnonzero(part == own)) for own in set(part)}
    return joined, part, names


def _on_bodies(field: StressField) -> Iterator[WallForce]:
    problem, faces, blocks = field.problem, field.problem.faces, field.problem.blocks
    joined, part, names = _parts(problem)
    sources = np.array([names[own] for own in part] + [""], dtype=object)[faces.bodies[:, ::-1]]
    sources[faces.support == GROUND, 0] = "support"
    for platen in _platens(field):
        sources[platen.faces, 0] = platen.platen.name
    within = (faces.twin >= 0) & (part[faces.bodies[:, 0]] == part[faces.bodies[faces.twin, 0]])
    if members := problem.members:
        sources[members.faces, 0] = [problem.model.members[own].name for own in faces.member[members.faces]]
        # The ground is whole through a row, so what lies beyond one presses too.
        row = members.faces[np.isin(members.cells.cell, members.rows)]
        for face in row[(faces.twin[row] >= 0) & ~within[row]]:
            sources[face, 0] = f"{names[part[faces.bodies[faces.twin[face], 0]]]} and {sources[face, 0]}"
    fixed = (faces.support == GROUND) & (faces.law == BONDED)
    outside = faces.finite & ~faces.on_axis & ~joined & ~fixed
    every, side = np.nonzero(blocks.rigid_sides & outside[:, None])
    owners = part[faces.bodies[every, side]]
    for owner in np.unique(owners):
        chosen, own = every[owners == owner], side[owners == owner]
        points = _quadrature(field)[0]
        contact = np.zeros((len(chosen), len(points), problem.mesh.dimension))
        for index in np.unique(own):
            contact[own == index] = traction(field, chosen[own == index], index, points)
        normals = faces.normal[chosen] * (1 - 2 * own)[:, None]
        pressure, beyond, out = _water(field, chosen, own), sources[chosen, own], ~within[chosen]
        yield from _by_side(
            field, names[owner], *(a[out] for a in (chosen, normals, beyond, contact, pressure))
        )
        for source in dict.fromkeys(beyond[~out]):
            along = ~out & (beyond == source)
            net = _resultant(field, chosen[along], 0 * normals[along], contact[along])
            yield WallForce(names[owner], WITHIN, source, False, *net)


def _from_members(field: StressField) -> Iterator[WallForce]:
    """What the ends of members exert on the rigid bodies and the platens that they are joined to."""
    problem, members = field.problem, field.problem.members
    if members is None:
        return
    _, part, names = _parts(problem)
    wholes = {body.name: names[part[body.index]] for body in problem.model.bodies}
    for anchor, vertex in enumerate(members.anchored.tolist()):
        holder, pull = (
            holder_of(problem, anchor),
            -field.anchor_forces[anchor] * members.anchors.passes[anchor],
        )
        source, spot = " and ".join(ending_at(members, vertex)), members.chain.mesh.points[vertex]
        couple = pull[2] * (abs(pull[2]) > NEGLIGIBLE * members.size * np.abs(pull[:2]).max())
        yield WallForce(wholes.get(holder, holder), JOINT, source, False, pull[:2], spot, np.r_[0, 0, couple])


def _on_sheets(field: StressField) -> Iterator[WallForce]:
    """On each beam that is a sheet: the ground on each side, and any water behind it where there is none."""
    problem, faces, points = field.problem, field.problem.faces, _quadrature(field)[0]
    names = np.array([body.name for body in problem.model.bodies], dtype=object)
    for member in problem.model.members:
        own = np.flatnonzero(faces.tight & (faces.member == member.index))
        if len(own):
            bare = own[faces.twin[own] < 0]
            chosen, normals = np.r_[own, bare], np.vstack([-faces.normal[own], faces.normal[bare]])
            contact = np.pad(-traction(field, own, 0, points), ((0, len(bare)), (0, 0), (0, 0)))
            water = np.vstack([_water(field, own, 0), _water(field, bare, 1, in_face=False)])
            yield from _by_side(
                field, member.name, chosen, normals, names[faces.bodies[chosen, 0]], contact, water
            )


def _of_open_water(field: StressField) -> Iterator[WallForce]:
    """On each face of the walls that stand clear of the ground."""
    if (members := field.problem.members) is None:
        return
    chain, (fractions, weights) = members.chain, series.gauss(1)
    points, tangents = chain.trace(fractions)
    pushes = open_water(field, fractions) * weights * chain.lengths[:, None]
    for body in chain.model.bodies:
        for side, way in face_names(body).items():
            own = pushes[int(way < 0)] * (chain.mesh.body == body.index)[:, None]
            if own.any():
                forces, centre = -1j * way * tangents * own, np.average(points, weights=own)
                couple = ((points - centre).conj() * forces).imag.sum() * isinstance(body.shape, Arc)
                total, spot = as_points(np.array([forces.sum(), centre]))
                yield WallForce(body.name, side, OPEN_WATER, True, total, spot, np.r_[0, 0, couple])


def _platens(field: StressField) -> list[MeshedPlaten]:
    return [each for each in field.problem.attachments if isinstance(each, MeshedPlaten)]


def _on_platens(field: StressField) -> Iterator[WallForce]:
    problem, faces, points = field.problem, field.problem.faces, _quadrature(field)[0]
    names = np.array([body.name for body in problem.model.bodies], dtype=object)
    for platen in _platens(field):
        own, name = platen.faces, platen.platen.name
        contact, sources = -traction(field, own, 0, points), names[faces.bodies[own, 0]]
        yield from _by_side(field, name, own, -faces.normal[own], sources, contact, _water(field, own, 0))
        behind = _water(field, own, 1, in_face=False)
        yield from _by_side(field, name, own, faces.normal[own], sources, 0 * contact, behind)


def _quadrature(field: StressField) -> tuple[Array, Array]:
    return bernstein.quadrature(field.problem.mesh.dimension, field.problem.stress_degree + 2)


def _water(field: StressField, chosen: Array, side: Array | int, in_face: bool = True) -> Array:
    """(faces, points) the width times the pressure of the water in these faces, or else on one side."""
    problem, faces, points = field.problem, field.problem.faces, _quadrature(field)[0]
    if (water := problem.loads.water) is None:
        return np.zeros((len(chosen), len(points)))
    pressure = water.sides[chosen, side] + in_face * water.jumps[chosen, side]
    widths = problem.simplices.width_at(problem.thinner_cell(chosen), faces.vertices[chosen], points)
    return np.asarray((field.factor if water.variable else 1) * pressure @ points.T * widths)


def _by_side(
    field: StressField, name: str, chosen: Array, normals: Array, sources: Array, contact: Array, water: Array
) -> Iterator[WallForce]:
    """`normals` point out of what is loaded. A face belongs to the side that it most nearly looks to."""
    axis = (np.abs(normals) * (1 + 1e-6 * np.arange(normals.shape[1]))).argmax(axis=1)
    sides = 2 * axis + (normals[np.arange(len(axis)), axis] > 0)
    for index in np.unique(sides):
        side, facing = SIDES[normals.shape[1]][index], sides == index
        for source in dict.fromkeys(sources[facing]):
            own = facing & (sources == source)
            yield WallForce(
                name, side, source, False, *_resultant(field, chosen[own], normals[own], contact[own])
            )
        pushed = -water[facing, :, None] * normals[facing, None]
        yield WallForce(name, side, WATER, True, *_resultant(field, chosen[facing], normals[facing], pushed))


def _resultant(field: StressField, chosen: Array, normals: Array, loads: Array) -> tuple[Array, Array, Array]:
    """The force, the point of its line of action nearest the centre of pressure, and any couple left over."""
    problem, simplices, (points, weights) = field.problem, field.problem.simplices, _quadrature(field)
    outline, areas = problem.mesh.outline, problem.faces.area[chosen, None] * weights
    corners = problem.mesh.local[problem.faces.vertices[chosen]]
    places, forces = points @ corners, loads * areas[..., None] * simplices.measure
    total, pressing = spatial(forces.sum(axis=(0, 1))), np.einsum("fpd,fd->fp", forces, normals)
    shares = pressing if abs(pressing.sum()) > 0.5 * np.abs(pressing).sum() else areas
    centre = np.einsum("fp,fpd->d", shares, places) / shares.sum()
    couple = np.cross(spatial(places - centre), spatial(forces)).sum(axis=(0, 1))
    shift, reach = np.cross(total, couple) / (total @ total or 1), np.ptp(corners, axis=(0, 1)).max()
    shift *= np.linalg.norm(shift) <= reach
    couple -= np.cross(shift, total)
    couple *= np.abs(couple) > 1e-4 * reach * np.linalg.norm(forces, axis=2).sum()
    return total[: len(centre)], centre + shift[: len(centre)] + outline.origin, couple
