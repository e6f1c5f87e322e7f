"""A programme's regions, on its mesh and in its matrix."""

from __future__ import annotations

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import to_rgba
from matplotlib.figure import FigureBase
from matplotlib.patches import Patch

from lamodel.arrays import Array
from lamodel.errors import ModelError
from lamodel.plotting import surfaces, symbols
from lamodel.plotting.canvas import Canvas, View, view_of
from lamodel.plotting.style import INK, PERMANENT, literal
from lamodel.program.form import SHARED
from lamodel.program.program import Program
from lamodel.studies.regions import region_table

MOST_LABELS = 12
"""The most regions that a legend lists."""

PIXELS = 360
"""Along each side of the matrix."""


def _colours(count: int) -> Array:
    """(regions, 4)"""
    pairs = colormaps["tab20"](np.r_[0:20:2, 1:20:2])
    return pairs[np.arange(count) % len(pairs)]


def _legend(program: Program, colours: Array) -> list[Patch]:
    regions = zip(program.names, np.bincount(program.region), colours, strict=True)
    handles = [Patch(color=c, label=f"{literal(str(name))}: {cells:,} cells") for name, cells, c in regions]
    return handles if len(handles) <= MOST_LABELS else []


def draw(program: Program, figure: FigureBase, *, view: View | None = None) -> None:
    """The mesh, coloured by region. In space, its surface as seen from `view`."""
    if not program.context:
        raise ModelError("This programme has no mesh to draw. Its matrix is drawn by kind='pattern'.")
    mesh, colours = program.context.problem.mesh, 0.35 + 0.65 * _colours(len(program.names))
    axes = figure.add_subplot(title=region_table(program).title)
    if mesh.dimension == 3:
        middle = mesh.points[mesh.cells].mean(axis=(0, 1))
        canvas = Canvas.seen_from(axes, view or view_of(mesh, middle), mesh)
    else:
        canvas = Canvas.flat(axes)
    if mesh.cells.shape[1] == 2:
        for k, colour in enumerate(colours):
            symbols.lines(axes, mesh.points[mesh.cells[program.region == k]], colour, 3)
    else:
        shown = canvas.facing(surfaces.visible(mesh))
        canvas.paint(shown, colours[program.region[shown.cells]], edges=to_rgba(PERMANENT))
    if handles := _legend(program, colours):
        canvas.legend(handles, columns=4)


def draw_pattern(program: Program, figure: FigureBase) -> None:
    """The non-zeros of the matrix, with rows and variables sorted by region, and what is shared last."""
    form, count = program.read().form, len(program.names)
    low, high = form.row_regions.T
    owner = np.where((low == high) & (low != SHARED), low, count)
    home = np.where(form.region == SHARED, count, form.region)
    rows, columns = form.matrix.nonzero()
    # The links and the shared variables are few, so they get strips at the foot and at the right.
    across, down = _places(home, count, 0.015), _places(owner, count, 0.1)
    colours = np.vstack([_colours(count), to_rgba(INK)])
    image = np.ones((PIXELS, PIXELS, 4))
    image[down[rows], across[columns]] = colours[np.where(home[columns] == count, count, owner[rows])]
    axes = figure.add_subplot(title=region_table(program).title, xticks=[], yticks=[])
    axes.imshow(image, interpolation="antialiased")
    axes.set(xlabel=f"{form.size:,} variables", ylabel=f"{len(low):,} rows")
    axes.spines[:].set_visible(True)
    handles = [*_legend(program, colours[:-1]), Patch(color=INK, label="shared, enlarged")]
    axes.legend(handles=handles, loc="upper left", bbox_to_anchor=(1.02, 1))


def _places(keys: Array, last: int, strip: float) -> Array:
    """The pixel of each item, in order of the keys. Those with the key `last` fill a strip at the end."""
    rank = np.argsort(np.argsort(keys, kind="stable")) + 0.5
    own = int((keys < last).sum())
    inner = (1 - strip) * rank / max(own, 1)
    outer = 1 - strip + strip * (rank - own) / max(len(keys) - own, 1)
    return (PIXELS * np.where(keys < last, inner, outer)).astype(int)
