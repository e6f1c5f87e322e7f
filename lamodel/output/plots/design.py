"""A design: its strengths on the structure and against their limits, and the fields that prove it."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure, FigureBase

from lamodel.arrays import Array
from lamodel.errors import ModelError, check_choice
from lamodel.meshing.mesh import Mesh
from lamodel.model.parts import Body
from lamodel.model.shapes import Member
from lamodel.output.plots import history, plot
from lamodel.plotting.canvas import Canvas
from lamodel.plotting.labels import figure as number
from lamodel.plotting.rounding import answer
from lamodel.plotting.style import FAINT, FILLS, INK, LOWER, literal
from lamodel.result import relative_gap
from lamodel.studies.sizing.answer import Design
from lamodel.table import Record, Table
from lamodel.variables import variables_in

MOST_LABELS = 24
"""With more bodies to name, the picture of the structure leaves the values to that of the variables."""

PLAIN = "#eef1f4"
"""The fill of what is not designed."""


def kinds(design: Design) -> list[str]:
    """The pictures that a design has, the default first."""
    found = design.evidence
    flat = design.model is not None and design.model.setting.dimension == 2
    held = {"design": flat, "values": design.values, "mechanism": found.mechanisms, "stress": found.stresses}
    return [
        kind
        for kind, there in (held | {"history": design.values and len(design.history) > 1}).items()
        if there
    ]


def heading(design: Design) -> str:
    return literal(f"{design.name}: {answer(design)}")


def _shown(design: Design) -> dict[str, str]:
    """Each variable's value, or the name of its choice. A value is rounded up, to stay safe."""
    shown = {}
    for row in design.table:
        step = 10.0 ** (math.floor(math.log10(abs(row.value))) - 3) if row.value else 1.0
        labelled = design.evidence.question.model.variables[row.variable].labels
        shown[row.variable] = row.remark if labelled else number(math.ceil(row.value / step - 1e-9) * step)
    return shown


def draw(design: Design, figure: FigureBase) -> None:
    """The structure, with the variables of each body. A member is the wider for its plastic moment."""
    question, shown = design.evidence.question, _shown(design)
    case, result = next(iter(design.results.items()))
    canvas, mesh = Canvas.flat(figure.add_subplot()), result.mesh
    axes, bodies = canvas.axes, [*question.cases[case].bodies, *question.cases[case].members]
    names = [
        tuple(dict.fromkeys(each.leader.name for each in variables_in(body.criterion))) for body in bodies
    ]
    groups = list(dict.fromkeys(filter(None, names)))
    made = question.space.model(question.cases[case], np.asarray(design.evidence.values))
    sizes = [
        each.criterion.capacities[1] if isinstance(each.shape, Member) else 0.0
        for each in (*made.bodies, *made.members)
    ]
    labelled = set()
    for body, own, size in zip(bodies, names, sizes, strict=True):
        if isinstance(body.shape, Member):
            points = body.shape.points(np.linspace(0, 1, 41))
            width = 1.5 + 5 * size / (max(sizes) or 1)
            axes.plot(*points.T, color=LOWER if own else FAINT, lw=width, solid_capstyle="butt", zorder=3)
            spot, (across, up) = points[20], points[21] - points[19]
            side = "center" if abs(up) < 0.1 * abs(across) else "left" if across * up < 0 else "right"
            level = abs(across) > abs(up)
            offset, align = (
                ((0, 3 + width), (side, "bottom")) if level else ((3 + width, 0), ("left", "center"))
            )
        else:
            spot = _paint(axes, mesh, body, FILLS[groups.index(own) % len(FILLS)] if own else PLAIN)
            offset, align = (0, 0), ("center", "center")
        if (
            own
            and len(groups) <= MOST_LABELS
            and (own not in labelled or sum(map(bool, names)) <= MOST_LABELS // 2)
        ):
            labelled.add(own)
            text = literal("\n".join(f"{name}: {shown[name]}" for name in own))
            turn = 90 if len(groups) > 8 and align[1] == "bottom" else 0
            style: Record = {"ha": align[0], "va": align[1], "size": 8, "zorder": 5, "rotation": turn}
            axes.annotate(text, spot, offset, textcoords="offset points", **style)
    low, high = mesh.points.min(axis=0), mesh.points.max(axis=0)
    room = (high - low).max() * (0.08 if any(isinstance(body.shape, Member) for body in bodies) else 0.02)
    axes.update_datalim([low - room, high + room])
    axes.autoscale_view()
    if design.model is not None and design.model.setting.revolved:
        canvas.name_radius()
    axes.set_title(heading(design))


def _paint(axes: Any, mesh: Mesh, body: Body, colour: str) -> Array:
    """Fill a body and outline it. It returns a point well inside it."""
    import shapely

    corners = mesh.points[mesh.cells[mesh.body == body.index]]
    axes.add_collection(PolyCollection(corners, facecolors=colour, edgecolors=colour, linewidths=0.3))
    whole = shapely.union_all(shapely.polygons(corners)).buffer(1e-9 * mesh.outline.size)
    for ring in shapely.get_rings(shapely.get_parts(whole)):
        axes.plot(*shapely.get_coordinates(ring).T, color=INK, lw=0.6)
    inside = whole.centroid if whole.contains(whole.centroid) else whole.representative_point()
    return shapely.get_coordinates(inside)[0]


def draw_values(design: Design, figure: FigureBase) -> None:
    """A bar for each variable, with a mark at each of its choices, or at a limit that is near."""
    rows, shown, variables = design.table.rows, _shown(design), design.evidence.question.model.variables
    if isinstance(figure, Figure):
        figure.set_figheight(min(1.3 + 0.32 * len(rows), 14))
    axes, reach = figure.add_subplot(), 1.25 * max(abs(row.value) for row in rows) or 1.0
    axes.barh(range(len(rows)), [row.value for row in rows], 0.55, color=LOWER, alpha=0.6)
    for height, row in enumerate(rows):
        own = variables[row.variable]
        marks = [value for value in (own.allowed if own.choices else own.limits) if 0 < abs(value) <= reach]
        axes.plot(marks, [height] * len(marks), "|", color=INK, ms=11, mew=1)
        axes.text(
            1.02, height, literal(shown[row.variable]), va="center", transform=axes.get_yaxis_transform()
        )
    axes.set_yticks(range(len(rows)), [literal(row.variable) for row in rows])
    axes.set(
        xlim=(None, reach), ylim=(len(rows) - 0.4, -0.6), xlabel="value, with a mark at each limit or choice"
    )
    axes.set_title(heading(design))
    axes.set_axisbelow(True)
    axes.grid(True, axis="x")


def _draw_field(design: Design, figure: FigureBase, kind: str, case: str | None) -> None:
    found = design.evidence
    proofs = found.mechanisms if kind == "mechanism" else found.stresses
    if case is None:
        case = min(proofs, key=lambda name: (design.results[name].upper, design.results[name].lower))
    if check_choice(case, "The load case", found.question.cases) not in proofs:
        raise ModelError(f"The load case {case!r} does not govern the design, so it has no {kind}.")
    result = design.results[case]
    model = result.model.copy()
    model.name += f", {case}" * (len(found.question.cases) > 1) + (
        " (at its strongest)" * (not design.values)
    )
    plot(replace(result, model=model), kind, figure=figure)


def draw_mechanism(design: Design, figure: FigureBase, *, case: str | None = None) -> None:
    """The mechanism of a load case; by default, of the one that is nearest to collapse."""
    _draw_field(design, figure, "mechanism", case)


def draw_stress(design: Design, figure: FigureBase, *, case: str | None = None) -> None:
    """The stress field of a load case, by default the same one."""
    _draw_field(design, figure, "stress", case)


def draw_history(design: Design, figure: FigureBase) -> None:
    """The two costs after each round. Until the lower one is proved, its estimate stands in."""
    rows = [row | {"lower": max(row.lower, row.estimate)} for row in design.history]
    for row in rows:
        row["gap"] = relative_gap(row["lower"], row["upper"])
    history.draw_rounds(
        Table(rows), heading(design), "cost", figure, ("lower bound, or its estimate", "safe design")
    )
