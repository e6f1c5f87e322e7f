"""The moments and the forces in the members in the ground."""

from __future__ import annotations

import textwrap

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure, FigureBase

from lamodel.arrays import Array, as_points
from lamodel.families.members.discrete.chain import Chain
from lamodel.families.members.discrete.problem import Forces
from lamodel.families.members.plots.diagrams import YIELD_UTILISATION, draw_diagram
from lamodel.families.members.plots.structure import ALONG
from lamodel.families.members.tables import ONE_SAFE_SET
from lamodel.families.solid.discrete.fields import StressField
from lamodel.families.solid.member_tables import member_forces
from lamodel.model.parts import Body
from lamodel.plotting import surfaces, symbols
from lamodel.plotting.canvas import Canvas
from lamodel.plotting.labels import figure as rounded
from lamodel.plotting.labels import moment_unit, per_run, point
from lamodel.plotting.style import FAINT, FIGURE, INK, LOWER, PERMANENT, UPPER, literal
from lamodel.plotting.units import FORCE, LENGTH, current_units
from lamodel.result import Result

SHORT = 0.15
"""A beam that is shorter than this share of the longest member, as a bearing plate is, gets no diagram."""

MOST_VALUES = 16

_NAMES = {"moment": "moment", "shear": "shear", "axial": "axial force"}


def draw(result: Result, figure: FigureBase, *, member: Body | str | None = None) -> None:
    """The diagrams of the beams and of the ties, each on its member; or graphs along one `member`."""
    stress = result.fields()[0]
    assert isinstance(stress, StressField)
    if member is not None:
        _graphs(result, figure, member)
        return
    forces = member_forces(stress)
    chain = forces.problem.chain
    lengths = np.bincount(chain.mesh.body, chain.lengths)[chain.mesh.body]
    beams = ~chain.ties & (lengths >= SHORT * lengths.max())
    shown = [(name, beams) for name in _NAMES] * bool(beams.any()) + [("axial", chain.ties)] * bool(
        chain.ties.any()
    )
    windows = [_window(chain, cells) for _, cells in shown]
    panels = _panels(figure, [float(np.divide(*np.ptp(corners, axis=0))) for corners, _ in windows])
    edges = surfaces.outlines(stress.problem.mesh).corners
    for axes, (name, cells), (corners, height) in zip(panels, shown, windows, strict=True):
        Canvas.flat(axes)
        symbols.lines(axes, edges, FAINT, 0.6, zorder=1)
        symbols.lines(axes, as_points(chain.trace(ALONG)[0][~cells]), FAINT, 1.0, zorder=2)
        _diagram(axes, forces, name, cells, height)
        axes.set(xlim=corners[:, 0], ylim=corners[:, 1])
        axes.locator_params(nbins=4)
        axes.set_title(heading_of(result, name, " in ties" * bool(chain.ties[cells].all())), size=9)
        axes.set_ylabel(axes.get_ylabel() if axes is panels[0] else "")
    signs = "Moments are on the side that they stretch. " * bool(beams.any())
    frame(result, figure, "forces", f"{signs}Tension is positive. Red marks a section at yield.")


def heading_of(result: Result, name: str, which: str = "") -> str:
    units, setting = current_units(), result.model.setting
    unit = moment_unit(units, setting) if name == "moment" else units.name(per_run(FORCE, setting))
    return _NAMES[name] + which + f" ({unit})" * bool(unit)


def distance_on(body: Body) -> str:
    return f"distance from {point(body.shape.points(np.zeros(1))[0], body.shape.length)}"


def frame(result: Result, figure: FigureBase, what: str, remark: str) -> None:
    """The title, and under the panels what to know in reading them."""
    parts = f"{result.model.name}: {what}", result.safe_state()
    figure.suptitle(literal((" " if len(" ".join(parts)) < 85 else "\n").join(parts)), fontsize=10.5)
    figure.supxlabel(
        "\n" + textwrap.fill(f"{remark} {ONE_SAFE_SET}".strip(), 110), fontsize=8, color=PERMANENT
    )


def _window(chain: Chain, cells: Array) -> tuple[Array, float]:
    """The corners (2, 2) of a panel for these cells, and a height at which diagrams clear one another."""
    points = chain.trace(ALONG)[0]
    own = as_points(points[cells].ravel())
    size = float(np.ptp(own, axis=0).max())
    height, bodies = 0.2 * size, np.unique(chain.mesh.body[cells])
    for index in bodies:
        start, middle, end = chain.model.bodies[index].shape.points(np.array([0, 0.5, 1])) @ (1, 1j)
        others = points[cells & (chain.mesh.body != index)]
        offsets = (others - middle) / (end - start)
        abreast = (offsets.real.min(axis=1) <= 0) & (offsets.real.max(axis=1) >= 0)
        apart = np.abs(offsets.imag[abreast]).min(axis=1) * abs(end - start)
        height = min(height, 0.85 * apart[apart > 0.02 * size].min(initial=np.inf))
    reach = np.abs(as_points(1j * chain.trace(ALONG)[1][cells].ravel())).max(axis=0)
    margin = (height + np.array([0.12, 0.03]) * size) * reach + 0.06 * size
    return np.array([own.min(axis=0) - margin, own.max(axis=0) + margin]), height


def _panels(figure: FigureBase, aspects: list[float]) -> list[Axes]:
    """Axes so many times wider than high: side by side, or one above another if they are wide."""
    count, last = len(aspects), aspects[-1]
    if aspects[0] > 1.8:
        heights = [1 / aspect for aspect in aspects]
        size, grid = (
            (7.0, min(6 * sum(heights) + 0.7 * count + 0.9, 11)),
            figure.add_gridspec(count, 1, height_ratios=heights),
        )
        places = [grid[index] for index in range(count)]
    elif count == 4 and sum(aspects) > 4:
        heights = [min(2 / aspects[0], 3.6), min(6.2 / last, 3.2)]
        size, grid = (7.0, sum(heights) + 2.3), figure.add_gridspec(2, 3, height_ratios=heights)
        places = [grid[0, 0], grid[0, 1], grid[0, 2], grid[1, :]]
    else:
        height = min(7.4 / sum(aspects), 4.2)
        size = max(height * sum(aspects) + 0.55 * count + 0.3, 7), height + 1.6
        grid = figure.add_gridspec(1, count, width_ratios=aspects)
        places = [grid[index] for index in range(count)]
    if isinstance(figure, Figure) and tuple(figure.get_size_inches()) == FIGURE["figsize"]:
        figure.set_size_inches(size)
    return [figure.add_subplot(place) for place in places]


def _diagram(axes: Axes, forces: Forces, name: str, cells: Array, height: float) -> None:
    """One quantity on some cells, with the greatest value in each member written beside it."""
    chain = forces.problem.chain
    values = forces.along(ALONG)[..., forces.names.index(name)] * cells[:, None]
    peak, (points, tangents) = np.abs(values).max(), chain.trace(ALONG)
    across = -1j * tangents
    if name == "axial":  # tension is drawn upward, or to the right, whichever way a member runs
        way = np.bincount(chain.mesh.body, (across[:, 0].imag + 1e-3 * across[:, 0].real) * chain.lengths)
        across = across * np.where(way < 0, -1, 1)[chain.mesh.body, None]
    tips = points + across * values * height / (peak or 1)
    symbols.lines(axes, as_points(points[cells]), INK, 1.3)
    draw_diagram(axes, points[cells], tips[cells], chain.mesh.body[cells])
    if name == "moment" or (name == "axial" and np.isfinite(chain.capacities[cells, 0]).all()):
        share = np.abs(values) / np.where(cells, chain.capacities[:, int(name == "moment")], 1)[:, None].clip(
            1e-300
        )
        yields = (
            (forces.usage(ALONG) > YIELD_UTILISATION) & (values != 0) & (chain.ties[:, None] | (share > 0.3))
        )
        axes.plot(*as_points(tips[yields]).T, ".", color=UPPER, ms=3, zorder=7)
    bodies = np.unique(chain.mesh.body[cells])
    for index in bodies[:: 1 + (len(bodies) - 1) // MOST_VALUES]:
        own = values * (chain.mesh.body == index)[:, None]
        for sign in (1, -1):
            most = (sign * own).max()
            if most > 0.02 * peak and most >= (0.25 if len(bodies) < 4 else 1) * np.abs(own).max():
                near = np.flatnonzero(sign * own >= (1 - 1e-5) * most)  # the middle of a level stretch
                at = np.unravel_index(
                    near[np.abs(points.flat[near] - points.flat[near].mean()).argmin()], own.shape
                )
                text, crowded = rounded(own[at], 3), len(bodies) > 6
                spot = (points[at] + tips[at]) / 2 if crowded else tips[at]
                symbols.label(axes, text, as_points(spot), as_points(sign * across[at] * (not crowded)))


def _graphs(result: Result, figure: FigureBase, member: Body | str) -> None:
    table, name = result.forces(member), member.name if isinstance(member, Body) else member
    body = next(each for each in result.model.members if each.name == name)
    names = list(_NAMES) if body.criterion.capacities[1] else ["axial"]
    panels = figure.subplots(len(names), 1, sharex=True, squeeze=False)[:, 0]
    for axes, quantity in zip(panels, names, strict=True):
        axes.fill_between(table["distance"], table[quantity], color=LOWER, alpha=0.2, lw=0)
        axes.plot(table["distance"], table[quantity], color=LOWER, lw=1.2)
        axes.axhline(0, color=INK, lw=0.8)
        axes.set_ylabel(heading_of(result, quantity).replace(" (", "\n("))
        axes.margins(x=0)
        axes.grid(True)
    panels[-1].set_xlabel(current_units().heading(distance_on(body), LENGTH))
    signs = ", and so is a moment that stretches the face to the right of the way that it is drawn"
    frame(result, figure, f"forces in {name}", f"Tension is positive{signs * (len(names) > 1)}.")
