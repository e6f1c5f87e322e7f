"""What is read off a solid's two fields: what moves, the forces on walls, and the pore pressures."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
import shapely

from lamodel.arrays import Array
from lamodel.families.members.tables import ONE_SAFE_SET
from lamodel.families.solid.discrete.fields import Mechanism, StressField
from lamodel.families.solid.discrete.problem import SolidProblem
from lamodel.families.solid.moving_mass import EDGE_SPEED, SlipLine, moving_mass
from lamodel.families.solid.surface_slide import sliding_faces
from lamodel.families.solid.wall_forces import wall_forces
from lamodel.meshing.locate import locate
from lamodel.plotting.labels import figure, moment_unit, per_run, point
from lamodel.plotting.units import FORCE, LENGTH, MOMENT, STRESS, Units
from lamodel.result import SAFETY, Result
from lamodel.table import Record, Table

STATIONS = 9
"""The points of a slip line that are listed."""


@dataclass(frozen=True)
class Finding:
    """A section of the report."""

    title: str
    figures: dict[str, str] = field(default_factory=dict)
    tables: list[Table] = field(default_factory=list)
    remark: str = ""
    pictures: tuple[str, ...] = ()  # the kinds that belong with it


def findings(result: Result, units: Units) -> list[Finding]:
    """Those that a result has. Frames and shells have only their members."""
    stress, mechanism = result.fields()
    found = []
    if isinstance(mechanism, Mechanism):
        found.append(_what_moves(mechanism, units))
    found.append(_members(result, units))
    if isinstance(stress, StressField):
        found.append(_forces(result, stress, units))
    return [each for each in found if each.figures or each.tables]


def _what_moves(mechanism: Mechanism, units: Units) -> Finding:
    problem, mesh, title = mechanism.problem, mechanism.problem.mesh, "What moves"
    if len(sliding_faces(mechanism)):
        return Finding(
            title, {"slip line": "the surface itself", "moving weight": "none: a skin of no thickness"}
        )
    mass, figures, setting = moving_mass(mechanism), {}, problem.model.setting
    for count, line in enumerate(mass.lines, start=1):
        which = f" of line {count}" * (len(mass.lines) > 1)
        for kind in dict(line.ends):
            points = " and ".join(point(end, mesh.outline.size) for own, end in line.ends if own == kind)
            figures[kind + which] = units.after(points, LENGTH)
        figures[f"lowest point{which}"] = units.after(
            point(line.points[line.points[:, 1].argmin()], mesh.outline.size), LENGTH
        )
    every = zip(
        (*problem.model.bodies, *problem.model.members), np.r_[mass.weights, mass.members], strict=True
    )
    weights = {body.name: own for body, own in every if own}
    if weights:
        figures["moving weight"] = units.after(figure(sum(weights.values()), 3), per_run(FORCE, setting))
    if 1 < len(weights) <= 8:
        figures["of which"] = ", ".join(f"{name} {figure(own, 3)}" for name, own in weights.items())
    tables = [
        _stations(problem, line, "Slip line" + f" {count}" * (len(mass.lines) > 1), units)
        for count, line in enumerate(mass.lines, start=1)
    ]
    remark = (
        "These figures describe the mechanism, and are not bounds: another of a different shape may be "
        f"almost as critical. Ground counts as moving from {EDGE_SPEED:.0%} of the top speed."
    )
    if weights:
        remark += " The weight is total, with the water in the pores" + _measure(problem) + "."
    return Finding(title, figures, tables, remark)


def _members(result: Result, units: Units) -> Finding:
    model, table = result.model, result.member_table()
    force = (1, -1) if model.setting.revolved else per_run(FORCE, model.setting)
    couple = moment_unit(units, model.setting) + f"/{units.length}" * model.setting.revolved
    names = {name: units.heading(name.replace("_", " "), force) for name in ("axial", "shear", "hoop_force")}
    names |= {n: n.replace("_", " ") + f" ({couple})" * bool(units.force) for n in ("moment", "hoop_moment")}
    rows = [{names.get(name, name): value for name, value in row.items()} for row in table]
    remark = ""
    if result.static:
        remark = (
            f"The greatest forces along each, from the stress field, {result.safe_state()}. {ONE_SAFE_SET} "
        )
        remark += (
            "Tension is positive, and so is a moment that stretches the face to the right of the way that "
        )
        remark += "the member is drawn. The utilisation is the share of the section's strength that is used"
        remark += ", once divided unless it is unreduced." if result.quantity == SAFETY else "."
        remark += " Forces are for each unit of length out of the plane." * bool(model.members)
        if any(body.spacing != 1 for body in model.members):
            for row, body, own in zip(rows, model.members, table, strict=True):
                most = units.after(figure(own.axial * body.spacing), FORCE)
                if own.moment:
                    most += f", {units.after(figure(own.moment * body.spacing), MOMENT)}"
                row["in each one of a row"] = most if body.spacing != 1 else ""
    return Finding("Members", {}, [Table(rows)] if rows else [], remark, ("forces", "earth_pressure"))


def _measure(problem: SolidProblem) -> str:
    if problem.model.setting.per_unit_length:
        return ", for each unit of length out of the plane"
    return ", summed round the ring" if problem.model.setting.revolved else ", on the part that is drawn"


def _stations(problem: SolidProblem, line: SlipLine, title: str, units: Units) -> Table:
    """Evenly spaced points along the slip, with the body and the pore pressure at each."""
    mesh, water, run = problem.mesh, problem.loads.water, shapely.LineString(line.points)
    shares = np.linspace(0, 1, STATIONS)
    points = shapely.get_coordinates(shapely.line_interpolate_point(run, shares, normalized=True))
    cells = _sheared_cells(problem, points)
    rows: list[Record] = [
        {units.heading("point", LENGTH): point(each, mesh.outline.size)}
        | {"in": problem.model.bodies[mesh.body[cell]].name}
        for each, cell in zip(points, cells, strict=True)
    ]
    if water:
        noise = 1e-4 * mesh.outline.size * np.abs(water.gradient[cells]).max()
        for row, pressure in zip(rows, water.at(cells, points), strict=True):
            row[units.heading("pore pressure", STRESS)] = figure(pressure * (pressure > noise), 3)
    return Table(rows, title=title)


def _sheared_cells(problem: SolidProblem, points: Array) -> Array:
    """The cell at each point of a slip line. Between two bodies it is the upper, unless that is rigid."""
    mesh = problem.mesh
    cells = np.full(len(points), -1)
    for nudge in ((0, 1), (0, 0), (0, -1), (1, 0), (-1, 0)):
        found = locate(mesh, points + 1e-3 * mesh.outline.size * np.array(nudge))[0]
        wanting = (cells < 0) | problem.blocks.rigid[cells]
        cells = np.where(wanting & (found >= 0), found, cells)
    middles = mesh.points[mesh.cells].mean(axis=1)
    nearest = np.linalg.norm(points[:, None] - middles, axis=2).argmin(axis=1)
    return np.where(cells < 0, nearest, cells)


def _forces(result: Result, stress: StressField, units: Units) -> Finding:
    problem, setting, forces = stress.problem, stress.problem.model.setting, wall_forces(stress)
    wet, rows = problem.loads.water is not None, []
    for each in forces:
        row: Record = {"on": each.on, "side": each.side, "from": each.source}
        if wet:
            row["kind"] = "water pressure" if each.water else "effective"
        for axis, value in zip("xyz", each.force, strict=False):
            shown = value * (abs(value) > 1e-4 * np.abs(each.force).max())
            row[units.heading(f"F{axis}", per_run(FORCE, setting))] = figure(shown)
        row[units.heading("through", LENGTH)] = point(each.point, problem.mesh.outline.size)
        if each.couple.any():
            couple = ", ".join(map(figure, each.couple if setting.dimension == 3 else each.couple[2:]))
            row["and a couple"] = f"{couple} {moment_unit(units, setting)}".rstrip()
        rows.append(row)
    kind = (
        "A contact's force is effective; add the water's on the same side for the total."
        if wet
        else "There is no pore pressure, so they are both total and effective."
    )
    remark = (
        f"These forces are from the stress field, {result.safe_state()}. They are one safe set: in "
        "equilibrium and within every strength, but not the only one, and neither bounds nor forces in "
        f"service. {kind} They act on the wall or platen, along the axes{_measure(problem)}. Its "
        "weight, the loads applied to it and the reaction of a fixed support are not listed."
    )
    if problem.faces.tight.any():
        remark += " Nor are the forces between members, which are in their diagrams."
    return Finding("Forces on walls and platens", {}, [Table(rows)] if rows else [], remark)


def pore_pressures(result: Result, units: Units) -> Table | None:
    """The greatest pore pressure in each body, and where it is."""
    own = next((each for each in result.fields() if isinstance(each, StressField | Mechanism)), None)
    if own is None or (water := own.problem.loads.water) is None:
        return None
    mesh, rows = own.problem.mesh, []
    corners, cells = mesh.points[mesh.cells.ravel()], np.arange(len(mesh)).repeat(mesh.dimension + 1)
    pressures = water.at(cells, corners)
    least = 1e-6 * pressures.max()
    for index, _, chosen in own.problem.materials(mesh.body[cells]):
        top = chosen[pressures[chosen].argmax()]
        wet = pressures[top] > least
        rows.append(
            {
                "body": own.problem.model.bodies[index].name,
                units.heading("pore pressure", STRESS): figure(pressures[top]) if wet else "dry",
                units.heading("at", LENGTH): point(corners[top], mesh.outline.size) if wet else "",
            }
        )
    return Table(rows, title="Greatest pore pressures" + ", at a load factor of 1" * water.variable)
