"""The layers of a drawing, as shapes and as lines."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise

import numpy as np

from lamodel.arrays import Array, Vector
from lamodel.errors import ModelError, check_vector
from lamodel.meshing.geometry.outline import format_point
from lamodel.meshing.geometry.planar import CHORD_ANGLE, meetings
from lamodel.model.imported import fold_name, look_up, quote_all
from lamodel.model.shapes import Shape
from lamodel.readers.healing import Strokes, heal

MOST_SIDES = 20_000
"""Of one layer. Each side takes at least one triangle, and far fewer describe any real section."""


@dataclass(frozen=True, eq=False, repr=False)
class Drawing:
    """The layers of a drawing, as `read_dxf` returns them. `drawing[layer]` is `drawing.shape(layer)`.

    Attributes
    ----------
    name : str
        The name of the file.
    """

    name: str
    strokes: dict[str, Strokes]
    empty: tuple[str, ...]  # layers with no line or curve
    faults: dict[str, str] = field(default_factory=dict)  # layers that cannot be read, and why

    @property
    def layers(self) -> list[str]:
        """The names of the layers that hold lines or curves."""
        return list(self.strokes)

    def __getitem__(self, layer: str | int) -> Shape:
        return self.shape(layer)

    def shape(self, layer: str | int, holes: Iterable[Vector] | None = None) -> Shape:
        """The shape inside a layer's closed outlines.

        Parameters
        ----------
        layer : str or int
            The name of the layer, in any letter case.
        holes : array_like, shape (n, 2), optional
            A point in each hole. It is needed only where other lines meet an inner outline, so that it could
            as well be a part of the body; `holes=[]` says that every such outline is.

        Returns
        -------
        Shape
        """
        from lamodel.readers.enclosure import enclosed_shape

        name = self._layer(layer)
        if holes is not None and not isinstance(holes, Iterable):
            raise ModelError(f"`holes` takes a list of points, as in [(5, 2)], not {holes!r}.")
        points = None if holes is None else [check_vector(p, "A point of `holes`", (2,)) for p in holes]
        if name not in self._closed:
            raise self._unclosed(name, heal(self.strokes[name]))
        self._check_lone_lines(name)
        return enclosed_shape(self._closed[name], f"layer {name!r} of {self.name}", points)

    def line(self, layer: str | int) -> list[tuple[float, float]]:
        """The points of the one open line on a layer, such as a water line.

        Parameters
        ----------
        layer : str or int
            The name of the layer, in any letter case.

        Returns
        -------
        list of (float, float)
            From its left end. An arc gives a point every 5 degrees.
        """
        name = self._layer(layer)
        strokes = heal(self.strokes[name])
        points, index, _ = strokes.vertices()
        sides = dict(zip(map(tuple, np.sort(index).tolist()), strokes.members(), strict=True))
        onward: dict[int, set[int]] = {}
        for a, b in sides:
            onward.setdefault(a, set()).add(b)
            onward.setdefault(b, set()).add(a)
        ends = sorted(vertex for vertex, others in onward.items() if len(others) == 1)
        chain = ends[:1]
        while chain and len(ahead := onward[chain[-1]] - set(chain[-2:])) == 1:
            chain.append(ahead.pop())
        if len(chain) != len(points) or len(ends) != 2:
            forks = [vertex for vertex, others in onward.items() if len(others) > 2]
            fault = f"it forks at {format_point(points[forks[0]])}" if forks else "it has a closed outline"
            if not forks and len(ends) > 2:
                fault = f"it is in {len(ends) // 2} pieces: {_gap(points[ends], points[ends])}"
            raise ModelError(f"The layer {name!r} of {self.name} is not one open line: {fault}.")
        found = [points[chain[0]]]
        for a, b in pairwise(chain):
            side = sides[min(a, b), max(a, b)]
            chords = math.ceil(abs(getattr(side, "sweep", 0)) / CHORD_ANGLE)
            inner = side.points(np.linspace(0, 1, 1 + chords)[1:-1])
            found += [*(inner if side.start == tuple(points[a]) else inner[::-1]), points[b]]
        return [(float(x), float(y)) for x, y in found]

    def __contains__(self, layer: object) -> bool:
        return fold_name(layer) in map(fold_name, self.strokes)

    def __iter__(self) -> Iterator[str]:
        return iter(self.strokes)

    def __repr__(self) -> str:
        return f"<{self.name}: layers {quote_all(self.layers)}>"

    def _layer(self, layer: object) -> str:
        name = look_up(layer, [*self.strokes, *self.faults, *self.empty], "layer", self.name)
        if name in self.faults:
            raise ModelError(f"The layer {name!r} of {self.name} cannot be used: {self.faults[name]}.")
        if name in self.empty:
            raise ModelError(
                f"The layer {name!r} of {self.name} is empty of lines and curves; text, points and hatching "
                f"are passed over. The layers that have some are {quote_all(self.layers)}."
            )
        if len(self.strokes[name]) > MOST_SIDES:
            raise ModelError(
                f"The layer {name!r} of {self.name} has {len(self.strokes[name]):,} lines and arcs, and the "
                f"limit is {MOST_SIDES:,}. Simplify it, or mesh it and use la.read_mesh."
            )
        return name

    @cached_property
    def _closed(self) -> dict[str, Strokes]:
        """The layers that close, healed together so that neighbours fit, and without their lone lines."""
        closed = {}
        for name, drawn in self.strokes.items():
            if len(drawn) <= MOST_SIDES:
                strokes = heal(drawn)
                strokes = strokes[~_lone(strokes)]
                if len(strokes) and not strokes.loose().any():
                    closed[name] = strokes
        if len(closed) < 2:
            return closed
        together = heal(Strokes.joined(list(closed.values())))
        stops = pairwise(np.cumsum([0, *map(len, closed.values())]))
        return {name: together[start:stop] for name, (start, stop) in zip(closed, stops, strict=True)}

    def _check_lone_lines(self, name: str) -> None:
        """Lines that meet nothing are passed over, unless they look like an outline."""
        from lamodel.readers.enclosure import nearly_closing

        strokes = heal(self.strokes[name])
        lone = strokes[_lone(strokes)]
        if len(lone) and (sides := nearly_closing(lone, self._closed[name])).any():
            raise self._unclosed(name, lone[sides])

    def _unclosed(self, name: str, strokes: Strokes) -> ModelError:
        loose = strokes.loose()
        chained = loose & ~loose.all(axis=1, keepdims=True)
        at_fault = chained if chained.any() else loose
        fault = _overshoot(strokes, at_fault) or _gap(strokes.ends[at_fault], strokes.ends[loose])
        return ModelError(
            f"The outline on the layer {name!r} of {self.name} does not close: {fault}. "
            f"Gaps and overshoots up to {strokes.gap.max():.3g} are closed, or as `gap=` says. Move lines "
            f"that are no outline to another layer. For an open line use .line({name!r})."
        )


def _lone(strokes: Strokes) -> Array:
    return strokes.loose().all(axis=1) & (strokes.bulge == 0)


def _overshoot(strokes: Strokes, loose: Array) -> str | None:
    """How far the first of the `loose` ends (strokes, 2) runs past a stroke that it crosses or meets."""
    for stroke, end in np.argwhere(loose)[:1]:
        sides, tip = strokes.members(), strokes.ends[stroke, end]
        met = [meetings(sides[stroke], side, strokes.gap[stroke] / 1000) for side in sides]
        vertex, host = strokes.junctions()
        met.append(strokes.vertices()[0][vertex[host == stroke]])
        past = np.linalg.norm(np.vstack(met) - tip, axis=1).min(initial=math.inf)
        if past < strokes.lengths[stroke] / 2:
            return f"a line overshoots by {past:.6g} to end at {format_point(tip)}"
    return None


def _gap(ends: Array, others: Array) -> str:
    """The narrowest gap between one of the loose `ends` and one of the `others`."""
    from scipy.spatial import KDTree

    others = np.unique(others, axis=0)
    if len(others) < 2:
        return f"a line ends at {format_point(ends[0])} and meets nothing"
    distances, nearest = (column[:, 1] for column in KDTree(others).query(ends, k=2))
    best = distances.argmin()
    here, there = format_point(ends[best]), format_point(others[nearest[best]])
    return f"there is a gap of {distances[best]:.6g} between {here} and {there}"
