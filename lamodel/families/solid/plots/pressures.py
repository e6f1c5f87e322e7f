"""The pressures of the ground and the water on walls, linings and piles."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import FigureBase
from matplotlib.patches import Patch

from lamodel.arrays import Array
from lamodel.families.solid.discrete.fields import StressField
from lamodel.families.solid.member_tables import NET, face_names
from lamodel.families.solid.moving_mass import weighted_quantile
from lamodel.families.solid.plots.diagrams import SHORT, distance_on, frame
from lamodel.model.parts import Body
from lamodel.plotting.labels import figure as rounded
from lamodel.plotting.labels import per_run
from lamodel.plotting.style import INK, WATER, literal
from lamodel.plotting.units import FORCE, LENGTH, STRESS, current_units
from lamodel.result import Result
from lamodel.table import Table

MOST_WALLS = 4

_EARTH = "#b08a4a"


def walls(result: Result) -> list[Body]:
    """The beams that the ground presses on, the longest first, less any that are short beside the rest.

    With no such beam, they are the geogrids.
    """
    stress = result.fields()[0]
    if not isinstance(stress, StressField) or (members := stress.problem.members) is None:
        return []
    chain, bodies = members.chain, result.model.members
    pressed = np.r_[members.sheets, members.rows[members.limits(np.array([0.5]))[:, 0, 1] > 0]]
    pressed = pressed[chain.levers[pressed] >= SHORT * chain.levers.max()]
    beams = pressed[~chain.ties[pressed]]
    found = [bodies[index] for index in np.unique(chain.mesh.body[beams if len(beams) else pressed])]
    return sorted(found, key=lambda body: -body.shape.length)


def draw(result: Result, figure: FigureBase, *, member: Body | str | None = None) -> None:
    """The effective pressure and the water's, out from each face of each wall; or of one `member`."""
    chosen: list[Body | str] = [*walls(result)] if member is None else [member]
    tables = {
        each.name if isinstance(each, Body) else each: result.earth_pressure(each)
        for each in chosen[:MOST_WALLS]
    }
    bodies = [body for body in result.model.members if body.name in tables]
    upright = all("left" in face_names(body) for body in bodies)
    shown = [(body, table) for body in bodies for table in _parted(tables[body.name], upright)]
    shape = (1, len(shown)) if upright else (len(shown), 1)
    panels = figure.subplots(*shape, squeeze=False, sharey=upright).ravel()
    cut = [_panel(axes, result, *each) for axes, each in zip(panels, shown, strict=True)]
    if any(any(table["water"]) for table in tables.values()):
        keys = [
            Patch(color=_EARTH, alpha=0.45, label="effective"),
            Patch(color=WATER, alpha=0.35, label="water"),
        ]
        figure.legend(
            handles=keys,
            loc="center right" if not figure.figure.get_constrained_layout() else "outside right center",
        )
    remark = "Peaks at points run off the picture. " * any(cut)
    remark += "A negative pressure is a pull. " * (len(shown) > len(bodies))
    remark += f"The longest {MOST_WALLS} of {len(chosen)} members are shown. " * (len(chosen) > MOST_WALLS)
    frame(result, figure, "earth pressure", remark.strip())


def _parted(table: Table, upright: bool) -> list[Table]:
    """Each face by itself if the ground pulls on one, for a pull is drawn on the other's side."""
    if min(table["pressure"]) >= -0.1 * max(table["pressure"]):
        return [table]
    faces = list(dict.fromkeys(table["face"]))[:: 1 if upright else -1]
    return [Table(row for row in table if row.face == face) for face in faces]


def _panel(axes: Axes, result: Result, body: Body, table: Table) -> bool:
    """Each face's pressure on its own side of the member. It says whether any is cut off."""
    units, names = current_units(), list(face_names(body))
    upright = names[0] == "left"
    along, fill = ("y", axes.fill_betweenx) if upright else ("distance", axes.fill_between)
    sizes, weights = list[Array](), list[Array]()
    for face in dict.fromkeys(table["face"]):
        rows = [row for row in table if row.face == face]
        at, distance, earth, water = np.array([[r[along], r.distance, r.pressure, r.water] for r in rows]).T
        # A length with no rows is in the air, or runs free.
        gaps = np.flatnonzero(np.diff(distance) > body.shape.length / 40) + 1
        totals = [sum(map(np.trapezoid, np.split(v, gaps), np.split(distance, gaps))) for v in (earth, water)]
        at, earth, water = (np.insert(values, gaps, np.nan) for values in (at, earth, water))
        sign = -1 if face in (names[0], NET) else 1
        fill(at, 0, sign * earth, color=_EARTH, alpha=0.45, lw=0)
        axes.plot(*(sign * earth, at)[:: 1 if upright else -1], color="#7d5f2c", lw=0.9)
        if totals[1]:
            fill(at, sign * earth, sign * (earth + water), color=WATER, alpha=0.35, lw=0)
        known = ~np.isnan(at)
        sizes.append(sign * np.r_[earth[known], (earth + water)[known]])
        weights.append(np.tile(np.gradient(distance), 2))
        force = per_run(FORCE, result.model.setting)
        text = f"{face}: {units.after(rounded(totals[0], 3), force)}"
        text += f"\nand water {units.after(rounded(totals[1], 3), force)}" * bool(totals[1])
        if face == NET:
            sign = -1 if totals[0] >= 0 else 1
            text = f"net, on the {names[sign > 0]}: {units.after(rounded(abs(totals[0]), 3), force)}"
        # Round an arc the pressures point all ways, and their sum means nothing.
        _corner(axes, face if names[0] == "inside" else text, sign, upright)
    reach = np.concatenate(sizes)
    most = 1.5 * weighted_quantile(np.abs(reach), np.concatenate(weights), 0.98)
    low, high = np.clip([min(reach.min(), 0), max(reach.max(), 0)], -most, most)
    room = 0.14 * ((high - low) or 1)
    ends = body.shape.points(np.array([0.0, 1.0]))[:, 1] if upright else np.array([0, body.shape.length])
    axes.plot(*(np.zeros(2), ends)[:: 1 if upright else -1], color=INK, lw=2.4, solid_capstyle="butt")
    across = axes.xaxis if upright else axes.yaxis
    (axes.set_xlim if upright else axes.set_ylim)(low - room, high + room)
    mirrored = len(sizes) > 1 or face == NET
    across.set_major_formatter(lambda value, _: f"{abs(value) if mirrored else sign * value + 0:g}")
    across.set_label_text(units.heading("pressure", STRESS))
    other = "y" if upright else distance_on(body)
    (axes.yaxis if upright else axes.xaxis).set_label_text(units.heading(other, LENGTH))
    axes.margins(0.01, 0.1)
    axes.set_title(literal(body.name), size=9.5)
    axes.grid(True)
    axes.set_axisbelow(True)
    return bool(reach.min() < low - room or reach.max() > high + room)


def _corner(axes: Axes, text: str, sign: int, upright: bool) -> None:
    x, y = (0.5 + 0.48 * sign, 0.99) if upright else (0.02, 0.5 + 0.48 * sign)
    across, up = "right" if x > 0.5 else "left", "top" if y > 0.5 else "bottom"
    axes.text(x, y, text, transform=axes.transAxes, ha=across, va=up, size=8.5)
