"""A model's data, as tables for the eye."""

from __future__ import annotations

import numpy as np

from lamodel.arrays import Array
from lamodel.families.registry import family_of
from lamodel.meshing.generators.extents import extents
from lamodel.meshing.geometry.outline import format_point
from lamodel.meshing.mesh import Mesh
from lamodel.model.actions import Gravity
from lamodel.model.describe import as_typed
from lamodel.model.groundwater import Aquifer, Groundwater, Seepage
from lamodel.model.laws import Embedded
from lamodel.model.members import as_analysed
from lamodel.model.model import Model
from lamodel.model.parts import Body
from lamodel.model.shapes import Arc
from lamodel.model.water import Water
from lamodel.plotting.labels import magnitude
from lamodel.plotting.units import LENGTH, STRESS, UNIT_WEIGHT, Units
from lamodel.table import Record, Table

_DIMENSIONS = {"unit weight": UNIT_WEIGHT, "saturated weight": UNIT_WEIGHT}
_DIMENSIONS |= dict.fromkeys(
    ("extent", "length", "spacing", "thickness", "piezometric line", "water level"), LENGTH
)


def model_tables(model: Model, units: Units | None = None) -> list[Table]:
    """Bodies, members, platens, interfaces, supports, hinges, loads and water, as a table each."""
    model = as_analysed(model)
    loads = [(name, action) for name, actions in model.loads.items() for action in actions]
    loads += [("(permanent)", action) for action in model.permanents]
    parts: dict[str, list[Record]] = {
        "Bodies": [_body(model, body, box) for body, box in zip(model.bodies, extents(model), strict=True)],
        "Members": [_member(model, body, units or Units()) for body in model.members],
        "Platens": [
            {"platen": p.name, "place": str(p.place), "moves": " ".join(p.moves) or "not at all"}
            for p in model.platens
        ],
        "Interfaces": [
            {"between": a, "and": b, "law": as_typed(each.law)}
            for (a, b), each in {
                each.names: each for each in (*model.interfaces, *model.member_interfaces)
            }.items()
        ],
        "Supports": [
            {"support": s.kind, "place": str(s.place)} | ({"normal": as_typed(s.normal)} if s.normal else {})
            for s in (*model.supports, *model.member_supports)
        ],
        "Hinges": [{"hinge": str(place)} for place in model.hinges],
        "Loads": [{"load": name, "action": as_typed(action)} | _share(model, name) for name, action in loads],
        "Cracks": [
            {"from": as_typed(c.p), "to": as_typed(c.q), "water level": "dry" if c.water is None else c.water}
            for c in model.cracks
        ],
        **_water(model),
    }
    if units and units.force:
        for row, (_, action) in zip(parts["Loads"], loads, strict=True):
            row |= {} if isinstance(action, Gravity) else {"size": magnitude(action, model.setting, units)}
        dimensions = _DIMENSIONS | ({"unit weight": (1, -1)} if model.setting.line_loads else {})
        dimensions |= {"unit weight": STRESS} if model.setting.plates else {}
        names = {name: units.heading(name, dimension) for name, dimension in dimensions.items()}
        for rows in parts.values():
            rows[:] = [{names.get(name, name): value for name, value in row.items()} for row in rows]
    return [Table(rows, title=title) for title, rows in parts.items() if rows]


def _water(model: Model) -> dict[str, list[Record]]:
    water = (
        model.groundwater if isinstance(model.groundwater, Groundwater) else Groundwater(model.groundwater)
    )
    lines: list[Record] = []
    others: list[Record] = []
    if isinstance(water.line, Water):
        lines.append({"piezometric line": as_typed(water.line.points), "unit weight": water.line.unit_weight})
    elif water.line:
        others.append({"pore pressure": water.line.description})
    for source in water.sources:
        own = zip(model.bodies, water.by_body(model.bodies), strict=True)
        bodies = {"in": ", ".join(body.name for body, each in own if each is source)}
        if isinstance(source, Aquifer):
            line = source.line
            lines.append(
                {"piezometric line": as_typed(line.points), "unit weight": line.unit_weight} | bodies
            )
        else:
            weight = {"unit weight": source.unit_weight} if isinstance(source, Seepage) else {}
            others.append({"pore pressure": source.kind} | bodies | weight)
    conditions = water.seepage.conditions if water.seepage else ()
    return {
        "Water": lines,
        "Pore pressure": others,
        "Seepage": [{"condition": as_typed(c)} for c in conditions],
    }


def _body(model: Model, body: Body, box: Array) -> Record:
    spans = zip("xyz", *box, strict=False)
    row = {
        "body": body.name,
        "strength": as_typed(body.criterion),
        "unit weight": body.unit_weight,
        "extent": ", ".join(f"{axis} {low:.9g} to {high:.9g}" for axis, low, high in spans),
    }
    if any(each.unreduced for each in model.bodies):
        row["in a factor of safety"] = "full strength" if body.unreduced else "reduced"
    if body.saturated_weight is not None:
        row["saturated weight"] = body.saturated_weight
    if body.permeability is not None:
        row["permeability"] = as_typed(body.permeability)
    return row if body.thickness == 1 else row | {"thickness": body.thickness}


def _member(model: Model, body: Body, units: Units) -> Record:
    """The strength is that of one member, which the spacing divides."""
    ends = " to ".join(map(format_point, body.shape.points(np.array([0.0, 1.0]))))
    laws = [each.law for each in model.member_interfaces if each.b.index == body.index]
    kind = "row" if any(isinstance(law, Embedded) for law in laws) else "sheet"
    if isinstance(body.shape, Arc):
        ends += f" round {format_point(np.array(body.shape.centre))}"
    row: Record = {
        "member": body.name,
        "strength": as_typed(body.criterion),
        "runs": ends,
        "length": body.shape.length,
        "in the ground": kind if laws else "bonded, where it touches",
    }
    if any(each.spacing != 1 for each in model.members):
        row["spacing"] = body.spacing
    if any(each.unit_weight for each in model.members):
        row[units.heading("weight per length", (1, -2))] = body.unit_weight
    return row | {"in a factor of safety": "full strength" if body.unreduced else "reduced"}


def _share(model: Model, load: str) -> dict[str, str]:
    if load not in model.factors:
        return {}
    held, variable = model.factors[load]
    return {"times": f"{held:g} + {variable:g} x load factor"}


def assumptions(model: Model | None, mesh: Mesh | None = None) -> list[str]:
    """What the bounds take for granted, in sentences. `mesh` tells whether there are curves."""
    soil = ": it dilates at its angle of friction. Soil that dilates less may carry less than the lower bound"
    solid = model is None or model.setting.state is not None
    said = [
        f"The material is perfectly plastic, with associated flow{soil * solid}.",
        "Displacements are small: equilibrium holds on the undeformed shape, so buckling is not covered.",
        "Loads rise slowly and in proportion. The bounds include no margin of safety, and no partial factor "
        "but those of a design check.",
    ]
    return said if model is None else said + family_of(model).assumptions(model, mesh)
