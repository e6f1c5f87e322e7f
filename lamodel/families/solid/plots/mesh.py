"""The mesh of a solid."""

from __future__ import annotations

from matplotlib.colors import to_rgba, to_rgba_array
from matplotlib.figure import FigureBase

from lamodel.errors import ModelError
from lamodel.families.members.plots.structure import ALONG
from lamodel.families.solid.plots.members import chain_of, stroke
from lamodel.meshing.mesh import Mesh
from lamodel.plotting import surfaces, symbols
from lamodel.plotting.canvas import Canvas, View, view_of
from lamodel.plotting.marks import draw_marks
from lamodel.plotting.style import FILLS, INK, PERMANENT
from lamodel.result import Result


def draw(thing: Mesh | Result, figure: FigureBase, *, view: View | None = None) -> None:
    """A mesh, or the last mesh of a result. In space, its surface as seen from `view`."""
    mesh = thing if isinstance(thing, Mesh) else thing.mesh
    axes = figure.add_subplot(title=repr(mesh).strip("<>"))
    if mesh.dimension == 3:
        finest = mesh.points[mesh.cells].mean(axis=(0, 1))
        canvas = Canvas.seen_from(axes, view_of(mesh, finest) if view is None else view, mesh)
    elif view is not None:
        raise ModelError("`view` is for models in 3D.")
    else:
        canvas = Canvas.flat(axes)
        symbols.lines(axes, mesh.points[mesh.facets], INK, 0.9)
    shown = canvas.facing(surfaces.visible(mesh))
    fills = 0.5 + 0.5 * to_rgba_array(FILLS)[mesh.body[shown.cells] % len(FILLS)]
    canvas.paint(shown, fills, edges=to_rgba(PERMANENT))
    if isinstance(thing, Result) and thing.model.members:
        chain = chain_of(thing.model, mesh.outline)
        stroke(axes, chain, chain.trace(ALONG)[0])
        axes.autoscale_view()
    canvas.legend(draw_marks(thing, canvas))
