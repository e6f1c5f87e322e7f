"""Frames and shells: the model, the mesh and the mechanism."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import FigureBase
from matplotlib.lines import Line2D

from lamodel.arrays import Array, as_points
from lamodel.errors import check_number
from lamodel.families.members.certificate import dissipation
from lamodel.families.members.discrete import series
from lamodel.families.members.discrete.chain import Chain
from lamodel.families.members.discrete.loads import MemberLoads
from lamodel.families.members.discrete.mirrors import Mirror
from lamodel.families.members.discrete.problem import Motion
from lamodel.meshing.generators.generate import generate
from lamodel.meshing.generators.members import trace
from lamodel.meshing.mesh import Mesh
from lamodel.model.actions import Action
from lamodel.model.model import Model
from lamodel.model.parts import Support
from lamodel.model.settings import Setting
from lamodel.plotting import symbols
from lamodel.plotting.canvas import Canvas
from lamodel.plotting.labels import magnitude
from lamodel.plotting.loads import MOST_VALUES, Anchor, load_groups, load_key, write_values
from lamodel.plotting.marks import draw_marks
from lamodel.plotting.style import FAINT, INK, UPPER, heading, literal
from lamodel.plotting.units import current_units
from lamodel.result import Result

ALONG = np.linspace(0, 1, 13)
"""The fractions at which a cell is drawn."""

LEAST_HINGE_SHARE = 0.02
"""A hinge is marked if it dissipates this share of what the busiest cell or hinge does."""


def symbol_scale(chain: Chain) -> float:
    """A length to size symbols and diagrams by: the size of a shell, or of a frame's typical member."""
    size = chain.layout.size
    if chain.revolved:
        return 0.7 * size
    return float(np.clip(1.5 * np.median([curve.length for curve in chain.layout.curves]), size / 12, size))


def draw_structure(axes: Axes, chain: Chain, colour: str = INK, width: float = 1.8) -> Canvas:
    """The members with their supports and pins, and the axis of a shell if it is near."""
    canvas, size = Canvas.flat(axes), 0.035 * symbol_scale(chain)
    axes.margins(0.06)
    points = chain.trace(ALONG)[0]
    symbols.lines(axes, as_points(points), colour, width)
    draw_restraints(axes, chain, size)
    if chain.revolved:
        canvas.name_radius()
        axes.locator_params("x", nbins=2, min_n_ticks=1)  # a wall is drawn tall and narrow
        if points.real.min() < chain.layout.size:
            axes.axvline(0, color=INK, lw=0.7, linestyle=(0, (14, 2, 1.5, 2)))
    # A lone straight member gives the axes no width of its own.
    axes.update_datalim(as_points(points.mean() + 0.2 * chain.layout.size * np.array([1 + 1j, -1 - 1j])))
    axes.autoscale_view()
    return canvas


def draw_restraints(axes: Axes, chain: Chain, size: float) -> None:
    """The supports and the pins, as symbols of this size."""
    ends, tangents = chain.trace(series.ENDS)
    ends, outward = ends.ravel(), (tangents * [-1, 1]).ravel()
    for support in chain.model.supports:
        for end in chain.ends_at(support.place, "A support"):
            if support.kind == "symmetry":
                along = 1j * complex(*Mirror.at(chain, support, end).normal)
                mirror = ends[end] + 3 * size * along * np.array([-1, 1])
                symbols.lines(axes, [as_points(mirror)], INK, 0.9, linestyle=(0, (8, 2, 1.5, 2)))
            else:
                _support(axes, support, ends[end], outward[end], size)
    for place in chain.model.hinges:
        pinned = chain.ends_at(place, "model.hinge")
        pins = as_points(ends[pinned] - 0.4 * size * outward[pinned])
        axes.plot(*pins.T, "o", mfc="white", mec=INK, zorder=7, ms=5)


def _support(axes: Axes, support: Support, point: complex, outward: complex, size: float) -> None:
    """A wall for a clamp and a triangle for a pin, on a wheel or on the ground."""
    away = outward if support.kind == "fix" else -1j
    if support.normal is not None:
        away = -complex(*support.normal) / abs(complex(*support.normal))
    if support.kind in ("pin", "roller"):
        symbols.lines(axes, [as_points(point + size * away * np.array([0, 1 + 0.7j, 1 - 0.7j, 0]))], INK, 0.9)
        point += size * away
    symbols.lines(axes, [as_points(point + size * away * np.array([1j, -1j]))], INK, 1.1)
    rolls = support.normal is not None
    feet = as_points(point + size * away * 1j * (np.array([-0.5, 0.5]) if rolls else np.linspace(-1, 1, 6)))
    ground = symbols.rollers if rolls else symbols.hatching
    ground(axes, feet, as_points(np.full(len(feet), away)), size / 2)


def draw_model(thing: Model | Result, figure: FigureBase) -> None:
    """The members, supports and loads of a model, or of the model of a result."""
    model = thing.model if isinstance(thing, Result) else thing
    chain = Chain(model, generate(model, max(48, 5 * len(model.bodies)), fans=False))
    canvas = draw_structure(figure.add_subplot(title=f"{literal(model.name)} ({model.setting})"), chain)
    handles = draw_member_loads(
        canvas.axes, chain, 0.1 * symbol_scale(chain), chain.layout.size, model.setting
    )
    canvas.axes.autoscale_view()
    canvas.legend([*handles, *draw_marks(thing, canvas)], 3)


def draw_member_loads(
    axes: Axes, chain: Chain, shortest: float, size: float, setting: Setting, weight: bool = True
) -> list[Line2D]:
    """Each load in its colour, in a model of this size and setting. It gives the legend's entries."""
    handles: list[Line2D] = []
    texts: list[tuple[str, Anchor, str]] = []
    for label, every, colour in load_groups(chain.model):
        length, actions = (
            shortest * (1 + 0.3 * len(handles)),
            [a for a in every if weight or a.on is not None],
        )
        together = _acting(chain, actions)
        _loads(axes, together, colour, length)
        handles.append(load_key(label, colour))
        for action in actions if len(actions) + len(texts) <= MOST_VALUES else ():
            if anchor := _anchor(_acting(chain, [action]), together, length):
                texts.append((magnitude(action, setting, current_units()), anchor, colour))
    write_values(axes, texts, size)
    return handles


def _acting(chain: Chain, actions: Sequence[Action]) -> MemberLoads:
    alone = chain.model.copy()
    alone.loads, alone.permanents = {}, list(actions)
    return MemberLoads.on(chain, alone)


def _forces(loads: MemberLoads, length: float) -> list[tuple[Array, Array, Array, float]]:
    """The spread loads and the point loads: their arrows' heads, the arrows, which pull, and their width.

    A force whose arrow would lie on a member is drawn from its point, as a pull.
    """
    chain, middle = loads.chain, np.array([0.5])
    spread = (loads.along(middle)[0] / chain.widths(middle))[:, 0]
    lumped = loads.vertex[0, :, :2] @ [1, 1j]
    lumped = 1.5 * length * lumped / (np.abs(lumped).max() or 1)
    inward = chain.trace(series.ENDS)[1] * [1, -1]
    along = (lumped[chain.mesh.cells] / inward).real / np.maximum(np.abs(lumped[chain.mesh.cells]), 1e-300)
    behind, ahead = (np.isin(np.arange(len(lumped)), chain.mesh.cells[way * along > 0.95]) for way in (-1, 1))
    return [
        (
            chain.trace(middle)[0][:, 0],
            length * spread / (np.abs(spread).max() or 1),
            np.zeros(len(spread), bool),
            0.0018,
        ),
        (chain.mesh.points @ [1, 1j] + lumped * (behind & ~ahead), lumped, behind & ~ahead, 0.004),
    ]


def _anchor(own: MemberLoads, together: MemberLoads, length: float) -> Anchor | None:
    """The outer end of the middle arrow of one action, which is drawn together with others."""
    for (_, alone, _, _), (points, vectors, pulls, _) in zip(
        _forces(own, length), _forces(together, length), strict=True
    ):
        if len(acting := np.flatnonzero(alone)):
            middle = acting[np.abs(points[acting] - points[acting].mean()).argmin()]
            if pulls[middle]:
                return as_points(points[middle]), as_points(alone[middle])
            return as_points(points[middle] - vectors[middle]), as_points(-alone[middle])
    if len(turned := np.flatnonzero(own.vertex[0, :, 2])):
        return own.chain.mesh.points[turned[0]] + np.array([0, 0.6 * length]), np.array([0, 1])
    return None


def _loads(axes: Axes, loads: MemberLoads, colour: str, length: float) -> None:
    chain = loads.chain
    for points, vectors, _, width in _forces(loads, length):
        if (acting := vectors != 0).any():
            symbols.arrows(
                axes, as_points((points - vectors)[acting]), as_points(vectors[acting]), colour, width
            )
    for vertex in np.flatnonzero(loads.vertex[0, :, 2]):
        symbols.couple(axes, chain.mesh.points[vertex], 0.6 * length, loads.vertex[0, vertex, 2], colour)


def draw_mesh(thing: Mesh | Result, figure: FigureBase) -> None:
    """A mesh of members, or the last mesh of a result."""
    mesh = thing.mesh if isinstance(thing, Result) else thing
    axes = figure.add_subplot(title=repr(mesh).strip("<>"))
    canvas = Canvas.flat(axes)
    symbols.lines(axes, as_points(trace(mesh, ALONG)[0]) + mesh.outline.origin, FAINT, 1.4)
    axes.plot(*mesh.points.T, ".", color=INK, ms=4, zorder=5)
    axes.update_datalim(mesh.outline.origin + 0.2 * mesh.outline.size * np.array([[1], [-1]]))
    canvas.legend(draw_marks(thing, canvas))


def draw_mechanism(result: Result, figure: FigureBase, *, scale: float = 1.0) -> None:
    """The structure moved by its mechanism, with the plastic hinges. `scale` enlarges the motion."""
    motion, scale = result.fields()[1], check_number(scale, "The scale of a mechanism", above=0)
    assert isinstance(motion, Motion)
    axes = figure.add_subplot(title=heading(result, "\n"))
    canvas = Canvas(axes, np.eye(2))
    canvas.legend([*mechanism_on(axes, motion, scale), *draw_marks(result, canvas)])


def mechanism_on(axes: Axes, motion: Motion, scale: float = 1.0) -> list[Line2D]:
    """Draw a mechanism, and give the legend's entries."""
    chain = motion.problem.chain
    draw_structure(axes, chain, FAINT, 1.1)
    velocity = motion.along(ALONG)[..., :2] @ [1, 1j]
    attached = (motion.problem.restraints.ends @ motion.freedoms).reshape(-1, 2, 3)[..., :2] @ [1, 1j]
    velocity = np.hstack([attached[:, :1], velocity, attached[:, 1:]])
    points, tangents = chain.trace(np.r_[0, ALONG, 1])
    moved = points + velocity * scale * 0.12 * symbol_scale(chain) / np.abs(velocity).max()
    symbols.lines(axes, as_points(moved), INK, 1.8, zorder=5)

    inside, at_ends = dissipation(motion)
    inside[chain.ties] += at_ends[chain.ties].sum(axis=1)  # a tie has no hinges: it yields as a whole
    at_ends[chain.ties] = 0
    vertex = chain.mesh.cells.ravel()
    marks, power = moved[:, [0, -1]].ravel(), at_ends.ravel()
    # Two ends that meet share one hinge. Where more meet, a hinge is set into its own member.
    crowded = np.bincount(vertex)[vertex] > 2
    marks = marks + crowded * 0.04 * symbol_scale(chain) * (tangents[:, [0, -1]] * [1, -1]).ravel()
    power = np.where(crowded, power, np.bincount(vertex, power)[vertex])
    hinged = power > LEAST_HINGE_SHARE * max(power.max(), inside.max())
    name = "hinge circle" if chain.revolved else "plastic hinge"
    dots = axes.plot(*as_points(marks[hinged]).T, "o", color=UPPER, ms=5.5, zorder=8, label=name)
    handles = dots if hinged.any() else []
    mean = (inside.sum() + at_ends.sum()) / chain.lengths.sum()
    flowing = inside / chain.lengths > LEAST_HINGE_SHARE * mean
    if flowing.any():
        symbols.lines(axes, as_points(moved[flowing]), UPPER, 1.9, zorder=6)
        handles.append(Line2D([], [], color=UPPER, lw=1.9, label="yielding"))
    axes.autoscale_view()
    return handles
