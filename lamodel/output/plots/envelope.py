"""The domain of safe loads."""

from __future__ import annotations

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure, FigureBase
from matplotlib.patches import Patch
from numpy.typing import ArrayLike
from scipy.spatial import ConvexHull

from lamodel.arrays import Array
from lamodel.errors import ModelError
from lamodel.plotting.style import FAINT, INK, LOWER, UPPER, literal
from lamodel.studies.envelope import polytopes
from lamodel.studies.envelope.domain import Envelope
from lamodel.table import format_value

MARKS = {"safe": "o", "undecided": "s", "unsafe": "X"}
SAFE, UNDECIDED = "#dce9f5", "#f3d3ce"


def draw(domain: Envelope, figure: FigureBase, *, points: ArrayLike = ()) -> None:
    """The two polygons, with `points` marked by their verdicts. Three loads get a solid and its sections."""
    count = len(domain.loads)
    try:
        marked = np.array(points, dtype=float).reshape(-1, count)
    except (TypeError, ValueError):
        raise ModelError(f"`points` takes combinations of {count} loads each, not {points!r}.") from None
    if count == 2:
        main = figure.add_subplot()
        _polygons(main, domain.inner, domain.outer)
        main.set(xlabel=literal(domain.loads[0]), ylabel=literal(domain.loads[1]))
    else:
        main = _in_space(domain, figure)
    keys: list[Artist] = [
        Patch(facecolor=SAFE, edgecolor=LOWER, label="safe: inside the stress fields"),
        Patch(facecolor="none", edgecolor=UPPER, label="unsafe: beyond the mechanisms"),
    ]
    verdicts = np.array([domain.check(point) for point in marked], dtype=str)
    for verdict, marker in MARKS.items():
        if (own := verdicts == verdict).any():
            keys += main.plot(*marked[own].T, marker, color=INK, ms=5, label=verdict)
    ending = f"gap {format_value(domain.gap, 'gap')}" if np.isfinite(domain.gap) else domain.status
    ending += "; open, and cut off" if domain.open else ""
    figure.suptitle(literal(f"{domain.model.name}: safe loads, {ending}"))
    figure.legend(handles=keys, loc="outside lower center", ncols=2 if len(keys) < 5 else 3)


def _polygons(axes: Axes, inner: Array, outer: Array) -> None:
    axes.fill(*outer.T, facecolor=UNDECIDED, edgecolor=UPPER, lw=1)
    axes.fill(*inner.T, facecolor=SAFE, edgecolor=LOWER, lw=1)
    for line in (axes.axhline, axes.axvline):
        line(0, color=FAINT, lw=0.6, zorder=1.5)


def _in_space(domain: Envelope, figure: FigureBase) -> Axes:
    """The inner polyhedron, and beside it the sections of both through the centre."""
    from mpl_toolkits.mplot3d.art3d import Poly3DCollection

    if isinstance(figure, Figure):
        figure.set_layout_engine("constrained")
    grid = figure.add_gridspec(3, 2, width_ratios=(2, 1))
    solid, names = figure.add_subplot(grid[:, 0], projection="3d"), [literal(name) for name in domain.loads]
    solid.set(xlabel=names[0], ylabel=names[1], zlabel=names[2])
    if not np.isfinite(domain.gap):
        solid.plot(*domain.inner.T, ".", color=LOWER)
        return solid
    scale = np.ptp(domain.outer, axis=0)
    faces = domain.inner[ConvexHull(domain.inner / scale).simplices]
    solid.add_collection3d(Poly3DCollection(faces, facecolors=SAFE, edgecolors=to_rgba(LOWER, 0.6), lw=0.3))
    solid.auto_scale_xyz(*domain.outer.T)
    solid.locator_params(nbins=4)
    solid.set_box_aspect(None, zoom=0.88)
    for cut in range(3):
        axes, kept = figure.add_subplot(grid[cut, 1]), [k for k in range(3) if k != cut]
        inner, outer = (_section(side, domain.centre, scale, kept) for side in (domain.inner, domain.outer))
        _polygons(axes, inner, outer)
        level = round(domain.centre[cut] / scale[cut], 6) * scale[cut] + 0.0
        axes.set(xlabel=names[kept[0]], ylabel=names[kept[1]], title=f"{names[cut]} = {level:.3g}")
    return solid


def _section(vertices: Array, centre: Array, scale: Array, kept: list[int]) -> Array:
    """The polygon that a plane through the centre, along the kept axes, cuts from a polyhedron."""
    sides = polytopes.sides_of((vertices - centre) / scale)
    assert sides is not None
    return centre[kept] + polytopes.vertices_of(sides[:, [*kept, -1]], np.zeros(2)) * scale[kept]
