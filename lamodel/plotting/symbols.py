"""Arrows and the symbols of supports. Points, vectors and sizes are in the units of the axes."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.patches import FancyArrowPatch
from matplotlib.typing import ColorType
from numpy.typing import ArrayLike

from lamodel.arrays import Array
from lamodel.plotting.style import INK
from lamodel.table import Record


def turned(vectors: Array) -> Array:
    """Plane vectors turned a quarter anticlockwise."""
    return np.asarray(vectors)[..., ::-1] * (-1, 1)


def lines(
    axes: Axes, segments: Iterable[ArrayLike], colour: ColorType = INK, width: float = 0.7, **look: object
) -> None:
    """Broken lines, each (points, 2)."""
    drawn = LineCollection(list(segments), colors=colour, linewidths=width, zorder=4)
    drawn.update({"capstyle": "butt" if "linestyle" in look else "round"} | look)
    axes.add_collection(drawn)


def arrows(axes: Axes, tails: Array, vectors: Array, colour: str = INK, width: float = 0.0028) -> None:
    """Arrows (n, 2) at true length. `width` is that of a shaft, as a share of the width of a full page."""
    tails, vectors = np.atleast_2d(tails), np.atleast_2d(vectors)
    scale: Record = {"angles": "xy", "scale_units": "xy", "scale": 1, "units": "inches"}
    head: Record = {"headwidth": 4, "headlength": 5, "headaxislength": 4.5, "minlength": 0}
    axes.quiver(*tails.T, *vectors.T, color=colour, width=6 * width, zorder=6, **scale, **head)
    axes.update_datalim(np.vstack([tails, tails + vectors]))


def couple(axes: Axes, centre: Array, radius: float, sign: float, colour: str = INK) -> None:
    """A curved arrow about a point, anticlockwise if `sign` is positive."""
    angles = np.pi / 2 + np.sign(sign) * np.linspace(-1.3, 1.3, 30)
    points = centre + radius * np.column_stack([np.cos(angles), np.sin(angles)])
    lines(axes, [points[:-2]], colour, 1.5, zorder=6)
    head = FancyArrowPatch(points[-4], points[-1], arrowstyle="-|>", mutation_scale=12, shrinkA=0, shrinkB=0)
    axes.add_patch(head).set(color=colour, zorder=6)


def hatching(axes: Axes, points: Array, normals: Array, size: float) -> None:
    """A slanted stroke outward from each point: the ground of a fixed support."""
    lines(axes, np.stack([points, points + size * (normals - 0.8 * turned(normals))], axis=1), INK, 0.6)


def rollers(axes: Axes, points: Array, normals: Array, size: float) -> None:
    """A wheel of diameter `size` outside each point, on a short track."""
    angles = np.linspace(0, 2 * np.pi, 20)
    wheel = size / 2 * np.column_stack([np.cos(angles), np.sin(angles)])
    wheels = list((points + size / 2 * normals)[:, None] + wheel)
    axes.add_collection(PolyCollection(wheels, facecolors="white", edgecolors=INK, linewidths=0.7, zorder=4))
    track, along = points + size * normals, size * turned(normals)
    lines(axes, np.stack([track - along, track + along], axis=1))
