"""A plate's mechanism: its yield lines in plan, and its deflected shape."""

from __future__ import annotations

import numpy as np
from matplotlib import colormaps
from matplotlib.artist import Artist
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import Normalize, to_rgb
from matplotlib.figure import FigureBase
from matplotlib.lines import Line2D
from matplotlib.tri import Triangulation

from lamodel import bernstein
from lamodel.arrays import Array
from lamodel.errors import check_vector
from lamodel.families.plate.certificate.calculus import TENSOR
from lamodel.families.plate.certificate.kinematic import curvatures, folds
from lamodel.families.plate.discrete.fields import Deflection
from lamodel.families.plate.plots.model import draw_plan
from lamodel.families.plate.plots.pieces import Pieces
from lamodel.plotting import symbols
from lamodel.plotting.canvas import Canvas, View
from lamodel.plotting.marks import draw_marks
from lamodel.plotting.style import FAINT, INK, heading
from lamodel.result import Result

SIGNS = {"sagging": (1, "#c0152f"), "hogging": (-1, "#1f5fb2")}

FAINTEST_FOLD = 0.04
"""A fold of less than this share of a typical one is not drawn."""

RULINGS = 18
"""The lines that are ruled across the longer side of a deflected plate."""


def draw_yield_lines(result: Result, figure: FigureBase) -> None:
    """Folds as lines, as wide as they are sharp; curvature as a tint; and contours of the deflection."""
    mechanism = _mechanism(result)
    problem, sides, pieces = mechanism.problem, mechanism.problem.sides, Pieces.of(mechanism.problem.mesh)
    canvas = Canvas.flat(axes := figure.add_subplot())
    basis = bernstein.basis(pieces.weights[pieces.triangles].mean(axis=1), problem.deflection_degree - 2)
    cells = pieces.cells[pieces.triangles[:, 0]]
    rates = np.linalg.eigvalsh(np.einsum("pb,pbk->pk", basis, curvatures(mechanism)[cells])[:, TENSOR])
    turns, lengths = folds(mechanism).mean(axis=1), sides.length[sides.of_line]
    sizes, areas = np.abs(rates).max(axis=1), problem.grid.area[cells] * len(problem.mesh) / len(cells)
    # A yield line that the mesh does not follow is a narrow band of curvature.
    total = (np.abs(turns) @ lengths + sizes @ areas) or 1.0
    fold = max(total / (4 * problem.mesh.outline.size), _typical(np.abs(turns), lengths))
    bend = max(total / problem.grid.area.sum(), _typical(sizes, areas))

    colours, keys = np.ones((len(cells), 3)), list[Artist]()
    for name, (sign, colour) in SIGNS.items():
        strength = np.clip((sign * rates).max(axis=1) / (1.5 * bend), 0, 1) ** 0.75
        colours *= 1 - 0.9 * strength[:, None] * (1 - np.array(to_rgb(colour)))
        drawn = sign * turns > FAINTEST_FOLD * fold
        segments = problem.mesh.points[sides.ends[sides.of_line[drawn]]]
        widths = 2.2 * np.minimum(sign * turns[drawn] / fold, 1)
        look = {"colors": colour, "linewidths": widths, "capstyle": "round", "zorder": 5, "clip_on": False}
        axes.add_collection(LineCollection(list(segments), **look))
        keys.append(Line2D([], [], color=colour, lw=2.2, label=f"{name} yield line or zone"))
    corners = list(pieces.points[pieces.triangles])
    axes.add_collection(
        PolyCollection(corners, facecolors=colours, edgecolors=colours, lw=0.2, rasterized=True)
    )
    deflection = _deflection(mechanism, pieces)
    if len(levels := [z for z in np.arange(-0.9, 1, 0.2) if deflection.min() < z < deflection.max()]):
        axes.tricontour(
            Triangulation(pieces.points[:, 0], pieces.points[:, 1], pieces.triangles),
            deflection,
            levels,
            colors=FAINT,
            linewidths=0.5,
        )
        keys.append(Line2D([], [], color=FAINT, lw=0.5, label="contours of deflection"))
    keys += draw_plan(result.model, axes, problem.grid)
    axes.use_sticky_edges = False
    axes.autoscale_view()
    canvas.legend(keys + draw_marks(result, canvas), 3)
    canvas.title(heading(result))


def draw_deflection(result: Result, figure: FigureBase, *, view: View = (-60.0, 32.0)) -> None:
    """The deflected shape, as seen from `view`: an azimuth and an elevation in degrees."""
    mechanism = _mechanism(result)
    mesh, pieces = mechanism.problem.mesh, Pieces.of(mechanism.problem.mesh)
    azimuth, elevation = np.radians(check_vector(view, "The view, as (azimuth, elevation),", (2,)))
    right = np.array([-np.sin(azimuth), np.cos(azimuth), 0])
    eye = np.array([*np.cos(elevation) * np.array([np.cos(azimuth), np.sin(azimuth)]), np.sin(elevation)])
    basis, axes = np.array([right, np.cross(eye, right)]), figure.add_subplot(aspect="equal")

    deflection, depth = _deflection(mechanism, pieces), 0.14 * np.sqrt(mesh.volumes.sum())
    greatest = np.abs(mechanism.sample(pieces.cells, pieces.weights)).max() or 1
    corners = np.column_stack([pieces.points - mesh.outline.origin, -depth * deflection])[pieces.triangles]
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    normals *= (np.sign(normals[:, 2]) / np.linalg.norm(normals, axis=1))[:, None]
    scale = ScalarMappable(Normalize(min(deflection.min(), 0), max(deflection.max(), 0)), colormaps["YlOrBr"])
    colours = 0.25 + 0.75 * scale.to_rgba(deflection[pieces.triangles].mean(axis=1))[:, :3]
    colours *= np.clip(0.55 + 0.45 * normals @ (0.8 * np.eye(3)[2] - 0.6 * right) / 0.8, 0.4, 1)[:, None]
    order = np.argsort(corners.mean(axis=1) @ eye)
    look = {"facecolors": colours[order], "edgecolors": colours[order], "lw": 0.25, "rasterized": True}
    axes.add_collection(PolyCollection(list(corners[order] @ basis.T), **look))

    low, high = mesh.points.min(axis=0), mesh.points.max(axis=0)
    counts = np.maximum(np.round(RULINGS * (high - low) / mesh.outline.size), 1).astype(int) + 1
    for shape, turn in (((counts[0], 120), (0, 1, 2)), ((120, counts[1]), (1, 0, 2))):
        ruled = np.stack(np.meshgrid(*map(np.linspace, low, high, shape), indexing="ij"), axis=2).transpose(
            turn
        )
        heights = mechanism.at(ruled.reshape(-1, 2))[:, 2].reshape(*ruled.shape[:2], 1) * depth / greatest
        symbols.lines(axes, np.dstack([ruled - mesh.outline.origin, heights]) @ basis.T, INK, 0.3, alpha=0.6)

    grid, held = mechanism.problem.grid, mechanism.problem.supports
    plan = mesh.local @ basis[:, :2].T
    symbols.lines(axes, plan[grid.ends[grid.outer]], FAINT, 0.7)
    symbols.lines(axes, plan[grid.ends[held.held_edges]], INK, 1.4)
    axes.plot(
        *plan[np.setdiff1d(np.flatnonzero(held.held_vertices), grid.ends[held.held_edges])].T, "o", c=INK
    )
    axes.set_axis_off()
    axes.autoscale_view()
    canvas = Canvas(axes, np.eye(2))
    canvas.colour_bar(scale, "deflection, over its greatest")
    canvas.title(heading(result))


def _mechanism(result: Result) -> Deflection:
    mechanism = result.fields()[1]
    assert isinstance(mechanism, Deflection)
    return mechanism


def _deflection(mechanism: Deflection, pieces: Pieces) -> Array:
    values = mechanism.sample(pieces.cells, pieces.weights)
    return np.asarray(values / (np.abs(values).max() or 1))


def _typical(sizes: Array, measures: Array) -> float:
    """The size above which half of the sum of sizes times measures lies."""
    order = np.argsort(sizes)
    passed = np.cumsum((sizes * measures)[order])
    return float(sizes[order[np.searchsorted(passed, passed[-1] / 2)]]) if len(sizes) else 0.0
