"""The forces that prove a lower bound in a frame or a shell."""

from __future__ import annotations

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import FigureBase

from lamodel.arrays import Array, as_points
from lamodel.criteria.sections import ShellSection
from lamodel.errors import check_choice
from lamodel.families.members.discrete.problem import Forces
from lamodel.families.members.plots.structure import ALONG, draw_structure, symbol_scale
from lamodel.plotting import symbols
from lamodel.plotting.marks import draw_marks
from lamodel.plotting.style import FAINT, INK, LOWER, UPPER, literal
from lamodel.result import Result

YIELD_UTILISATION = 0.995

_LABELS = (r"$N_\phi / N_0$", r"$M_\phi / M_0$", r"$N_\theta / N_0$", r"$M_\theta / M_0$")


def _forces(result: Result) -> Forces:
    forces = result.fields()[0]
    assert isinstance(forces, Forces)
    return forces


def draw_diagram(axes: Axes, points: Array, tips: Array, body: Array) -> None:
    """Shade from the complex points (cells, n) of members to the ordinates that stand on them."""
    owns = [body == index for index in np.unique(body)]
    areas = [as_points(np.r_[points[own].ravel(), tips[own].ravel()[::-1]]) for own in owns]
    axes.add_collection(PolyCollection(areas, facecolors=LOWER, alpha=0.2, linewidths=0))
    symbols.lines(axes, [as_points(tips[own].ravel()) for own in owns], LOWER, 1.0)


def draw_moments(result: Result, figure: FigureBase, *, quantity: str | None = None) -> None:
    """A frame's "moment", on the side that it stretches; or its "shear" or, as for a truss, "axial" force."""
    forces = _forces(result)
    chain, names = forces.problem.chain, forces.names
    quantity = ("axial" if chain.ties.all() else "moment") if quantity is None else quantity
    values = forces.along(ALONG)[..., names.index(check_choice(quantity, "The quantity", names))]
    peak = np.abs(values).max()
    name = quantity if quantity == "moment" else f"{quantity} force"
    caption = f"{name} at a load factor of {forces.factor:.4g}: at most {peak:.4g}"
    axes = figure.add_subplot(title=f"{literal(result.model.name)}\n{caption}")
    canvas = draw_structure(axes, chain, INK, 1.3)
    points, tangents = chain.trace(ALONG)
    tips = points - 1j * tangents * values * 0.15 * symbol_scale(chain) / (peak or 1)
    draw_diagram(axes, points, tips, chain.mesh.body)
    used = np.pad(forces.usage(ALONG), ((0, 0), (1, 1)))
    yielding = (used[:, 1:-1] >= np.maximum(used[:, :-2], used[:, 2:])) & (used[:, 1:-1] > YIELD_UTILISATION)
    yielding[chain.ties] = yielding[chain.ties].any(axis=1, keepdims=True) & (np.abs(ALONG - 0.5) < 1e-9)
    dots = axes.plot(*as_points(tips[yielding]).T, ".", color=UPPER, ms=6, zorder=7, label="at yield")
    axes.autoscale_view()
    canvas.legend([*dots, *draw_marks(result, canvas)])


def draw_resultants(result: Result, figure: FigureBase) -> None:
    """A shell's forces, moments and shear along its members, laid end to end in the order declared."""
    forces = _forces(result)
    chain = forces.problem.chain
    distance = (np.cumsum(chain.lengths) - chain.lengths)[:, None] + chain.lengths[:, None] * ALONG
    values = forces.along(ALONG)
    fractions = values[..., :-1] / chain.capacities[:, None]
    panels = figure.subplots(3, 1, sharex=True)
    for column, label in enumerate(_LABELS):
        look = {"color": UPPER, "ls": "--"} if column > 1 else {"color": LOWER}
        panels[column % 2].plot(distance.ravel(), fractions[..., column].ravel(), lw=1.3, label=label, **look)
    panels[2].plot(distance.ravel(), values[..., -1].ravel(), color=LOWER, lw=1.3)
    starts = distance[np.unique(chain.mesh.body, return_index=True)[1], 0]
    for axes, name in zip(panels, ("forces", "moments", "shear"), strict=True):
        axes.set_ylabel(name)
        axes.axhline(0, color=FAINT, lw=0.7)
        axes.margins(x=0)
        for start in starts[1:]:
            axes.axvline(start, color=FAINT, lw=0.7)
    for axes in panels[:2]:
        axes.legend(loc="center left", bbox_to_anchor=(1, 0.5))
    middles = (starts + np.r_[starts[1:], distance.max()]) / 2
    names = panels[0].secondary_xaxis("top")
    names.set_xticks(middles[:12], [literal(body.name) for body in result.model.bodies[:12]])
    names.tick_params(length=0)
    panels[2].set_xlabel("distance along the meridian")
    figure.suptitle(f"{literal(result.model.name)}, at a load factor of {forces.factor:.4g}")


def draw_profile(result: Result, figure: FigureBase) -> None:
    """The plastic profile: each member's path of stress, in its yield locus.

    A wall shows its meridional moment and its hoop force, and a plate its two moments. With no meridional
    force the outline is the locus cut there; otherwise it is the shadow of the whole locus.
    """
    forces, bodies = _forces(result), result.model.bodies
    chain = forces.problem.chain
    fractions, used = forces.along(ALONG)[..., :-1] / chain.capacities[:, None], forces.usage(ALONG)
    columns = min(len(bodies), max(3, math.ceil(len(bodies) ** 0.5)))
    for body in bodies:
        axes = figure.add_subplot(math.ceil(len(bodies) / columns), columns, body.index + 1, aspect="equal")
        own = chain.mesh.body == body.index
        pair = [1, 3] if np.ptp(np.array(body.shape.bounds)[:, 1]) <= chain.layout.tolerance else [1, 2]
        cut = np.abs(fractions[own, :, 0]).max() < 0.01
        axes.fill(*_outline(body.criterion, pair, cut).T, fc="#eef1f4", ec=INK, lw=0.9)
        path = fractions[own][..., pair].reshape(-1, 2)
        axes.plot(*path.T, color=LOWER, lw=1.2, label="path")
        plastic = np.where(used[own].reshape(-1, 1) > YIELD_UTILISATION, path, np.nan)
        axes.plot(*plastic.T, ".-", color=UPPER, lw=2.2, ms=2, label="at yield")
        axes.plot(*path[0], "o", mfc="white", mec=INK, ms=5, label="start of the member")
        axes.set(xlabel=_LABELS[pair[0]], ylabel=_LABELS[pair[1]], xlim=(-1.3, 1.3), ylim=(-1.3, 1.3))
        axes.set_title(literal(body.name) + ("" if cut else " (shadow)"), size=9.5)
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=3)
    figure.suptitle(f"{literal(result.model.name)}: plastic profile")


def _outline(section: ShellSection, pair: list[int], cut: bool) -> Array:
    """(n, 2) a locus in two components, from its support function; if `cut`, at no meridional force."""
    angles = np.linspace(0, 2 * np.pi, 180, endpoint=False)
    normals = as_points(np.exp(1j * angles))
    rates = np.zeros((2, len(angles), 4))
    rates[..., pair] = normals
    low, high = np.full((2, len(angles)), 3.0 * cut) * [[-1], [1]]
    for _ in range(40 if cut else 1):  # the cut's support is the least over the meridional stretch
        rates[..., 0] = thirds = np.array([2 * low + high, low + 2 * high]) / 3
        support = section.dissipation(rates)
        low, high = np.where(support[0] < support[1], [low, thirds[1]], [thirds[0], high])
    lines = np.stack([normals, np.roll(normals, -1, axis=0)], axis=1)
    return np.linalg.solve(lines, np.column_stack([support[0], np.roll(support[0], -1)])[..., None])[..., 0]
