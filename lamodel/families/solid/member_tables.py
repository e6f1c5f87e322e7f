"""The members in the ground as tables: their forces, the pressures on them, and how each fails."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from lamodel.arrays import Array, as_points
from lamodel.families.members import tables
from lamodel.families.members.discrete import series
from lamodel.families.members.discrete.problem import Forces
from lamodel.families.solid.certificate.members import MemberCheck
from lamodel.families.solid.certificate.operators import traction
from lamodel.families.solid.discrete.fields import Mechanism, StressField
from lamodel.families.solid.discrete.members import MeshedMembers
from lamodel.families.solid.member_motion import failures, member_motion
from lamodel.families.solid.moving_mass import mechanism_speed
from lamodel.model.parts import Body
from lamodel.model.shapes import Arc
from lamodel.table import Table

NET = "net"
"""The face of a row, through which the ground is whole."""

PRESSURES = ("pressure", "shear", "water")


def member_forces(stress: StressField) -> Forces:
    """To be shown. A curved member's shear is across its arc, for that across its chords is a sawtooth."""
    members = stress.problem.members
    assert members is not None
    forces, chain = MemberCheck(stress.problem, members).forces(stress), members.chain
    degree, coefficients = members.frame.degree, forces.coefficients.copy()
    for body in (body for body in chain.model.bodies if isinstance(body.shape, Arc)):
        cells = chain.select(body)[0]
        (points, chords), values = (
            chain.trace(series.nodes(degree), cells),
            forces.along(series.nodes(degree), cells),
        )
        tangents = (
            1j * np.sign(body.shape.sweep) * np.exp(1j * np.angle(points - complex(*body.shape.centre)))
        )
        shear = -((values[..., 0] - 1j * values[..., 2]) * chords / tangents).imag
        coefficients[cells, :, 2] = shear @ series.fit(degree).T
    return tables.cleaned(replace(forces, coefficients=coefficients))


def force_table(stress: StressField, member: Body) -> Table:
    return tables.force_table(member_forces(stress), member)


def member_table(stress: StressField | None, mechanism: Mechanism | None) -> Table:
    field, words = stress or mechanism, None
    if field is None or not field.problem.model.members:
        return Table([])
    if mechanism:
        motion, speed = member_motion(mechanism), mechanism_speed(mechanism)
        size = mechanism.problem.mesh.outline.size
        words = tables.failure_words(motion, failures(mechanism, motion, speed), speed, size)
    return tables.member_table(field.problem.model.members, member_forces(stress) if stress else None, words)


def face_names(body: Body) -> dict[str, int]:
    """The names of a member's faces, the first being that which a positive net pressure acts on; and for
    each 1 if it is to the left of the way that the member is drawn, else -1."""
    if isinstance(body.shape, Arc):
        return {"inside": (way := 1 if body.shape.sweep > 0 else -1), "outside": -way}
    x, y = np.diff(body.shape.points(series.ENDS), axis=0)[0]
    names, way = (("left", "right"), y) if abs(y) >= abs(x) else (("underside", "top"), -x)
    return dict(zip(names, (1, -1) if way > 0 else (-1, 1), strict=True))


def earth_pressure(stress: StressField, member: Body) -> Table:
    members = stress.problem.members
    assert members is not None
    body, rows = members.chain.model.bodies[member.index], []
    for face, cells, coefficients in _faces(stress, members, body):
        found = tables.stations(members.chain, body, cells, _polynomials(coefficients))
        points = body.shape.points(found[:, 0] / body.shape.length).round(12) + 0.0
        for values in np.column_stack([found[:, :1], points, found[:, 1:]]).tolist():
            rows.append({"face": face} | dict(zip(("distance", "x", "y", *PRESSURES), values, strict=True)))
    return Table(rows, "earth pressure")


def open_water(stress: StressField, fractions: Array) -> Array:
    """(2, cells, n) its pressure on the left and the right of the walls that stand clear of the ground."""
    members = stress.problem.members
    assert members is not None
    planes, points = members.water.planes(members.chain.mesh)[..., None], members.chain.trace(fractions)[0]
    return (planes[:, :, 0] + planes[:, :, 2] * points.imag) * (1, stress.factor)[members.water.case]


def _polynomials(coefficients: Array) -> Callable[[Array, Array], Array]:
    return lambda fractions, cells: series.basis(fractions, coefficients.shape[1] - 1) @ coefficients[cells]


def _faces(stress: StressField, members: MeshedMembers, body: Body) -> Iterator[tuple[str, Array, Array]]:
    """Each face, the cells on which something presses there, and the `PRESSURES` (cells, coefficients, 3)."""
    problem, faces, cell = stress.problem, stress.problem.faces, members.cells.cell
    degree, own = problem.stress_degree, members.chain.mesh.body == body.index
    nodes = series.nodes(degree)
    exerted = -series.fit(degree) @ traction(stress, members.faces, 0, np.column_stack([1 - nodes, nodes]))
    exerted = members.cells.along_cells(exerted @ (1, 1j)) / members.tangents[cell, None]
    side = -np.sign((faces.normal[members.faces] @ (1, 1j) / members.tangents[cell]).imag)
    water = np.zeros((2, *exerted.shape))  # in each face of the ground, and behind the member there
    if pores := problem.loads.water:
        ends = pores.sides[members.faces] + pores.jumps[members.faces] * [[1], [0]]
        ends = members.cells.along_cells(ends.transpose(0, 2, 1)) * (stress.factor if pores.variable else 1)
        water = (series.recast(1, degree) @ ends).transpose(2, 0, 1)
    sheet, names = own[cell] & np.isin(cell, members.sheets), face_names(body)
    for name, way in names.items():
        found, near = np.zeros((len(own), degree + 1, 3)), sheet & (side == way)
        behind = sheet & ~near & (faces.twin[members.faces] < 0) & water[1].any(axis=1)
        found[cell[near]] = np.stack([-way * exerted.imag, exerted.real, water[0]], axis=-1)[near]
        found[cell[behind], :, 2] = water[1, behind]
        clear = open_water(stress, nodes)[int(way < 0)] * own[:, None]
        found[..., 2] += clear @ series.fit(degree).T
        if len(pressed := np.union1d(cell[near | behind], np.flatnonzero(clear.any(axis=1)))):
            yield name, pressed, found
    if len(rows := members.rows[own[members.rows]]):
        borne = as_points(MemberCheck(problem, members).borne(stress) / members.tangents[:, None])
        pushed = -next(iter(names.values())) * borne[..., 1] * members.crosswise[:, None]
        yield NET, rows, np.stack([pushed, borne[..., 0], 0 * pushed], axis=-1)
