"""The layers of a drawing, as shapes and as lines."""

from __future__ import annotations

import math
import operator
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, reduce
from itertools import pairwise
from typing import Any

import numpy as np

from lamodel.cones import Array
from lamodel.errors import ModelError
from lamodel.meshing.figure import frame_of, spot
from lamodel.meshing.planar import CHORD, Arrangement, arrange
from lamodel.model.imported import folded, listed, look_up
from lamodel.model.outline import tolerance_of
from lamodel.model.shapes import Line, Member, Polygon, Shape, arc
from lamodel.readers.healing import Strokes, healed

MOST_SIDES = 20_000
"""Of one layer. Each side takes at least one triangle, and far fewer describe any real section."""


@dataclass(frozen=True, eq=False, repr=False)
class Drawing:
    """`drawing[layer]` is the shape inside a layer's closed outlines; `drawing.line(layer)` an open line."""

    name: str
    strokes: dict[str, Strokes]
    empty: tuple[str, ...]  # layers with no line or curve

    @property
    def layers(self) -> list[str]:
        """The names of the layers that hold lines or curves."""
        return list(self.strokes)

    def __getitem__(self, layer: str | int) -> Shape:
        name = self._layer(layer)
        if name not in self._closed:
            raise self._unclosed(name)
        return _shape(self._closed[name], f"layer {name!r} of {self.name}")

    def line(self, layer: str | int) -> list[tuple[float, float]]:
        """The points of the one open line on a layer, from its left end; an arc gives one every 5 degrees."""
        name = self._layer(layer)
        strokes = healed(self.strokes[name])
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
            fault = f"it forks at {spot(points[forks[0]])}" if forks else "it has a closed outline"
            if not forks and len(ends) > 2:
                fault = f"it is in {len(ends) // 2} pieces: {_gap(points[ends], points[ends])}"
            raise ModelError(f"The layer {name!r} of {self.name} is not one open line: {fault}.")
        found = [points[chain[0]]]
        for a, b in pairwise(chain):
            side = sides[min(a, b), max(a, b)]
            inner = side.points(
                np.linspace(0, 1, 1 + math.ceil(abs(getattr(side, "sweep", 0)) / CHORD))[1:-1]
            )
            found += [*(inner if side.start == tuple(points[a]) else inner[::-1]), points[b]]
        return [(float(x), float(y)) for x, y in found]

    def __contains__(self, layer: object) -> bool:
        return folded(layer) in map(folded, self.strokes)

    def __iter__(self) -> Iterator[str]:
        return iter(self.strokes)

    def __repr__(self) -> str:
        return f"<{self.name}: layers {listed(self.layers)}>"

    def _layer(self, layer: object) -> str:
        name = look_up(layer, [*self.strokes, *self.empty], "layer", self.name)
        if name in self.empty:
            raise ModelError(
                f"The layer {name!r} of {self.name} is empty of lines and curves; text, points and hatching "
                f"are passed over. The layers that have some are {listed(self.layers)}."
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
                strokes = healed(drawn)
                strokes = strokes[~strokes.loose().all(axis=1) | (strokes.bulge != 0)]
                if len(strokes) and not strokes.loose().any():
                    closed[name] = strokes
        if len(closed) < 2:
            return closed
        together = healed(Strokes.joined(list(closed.values())))
        stops = pairwise(np.cumsum([0, *map(len, closed.values())]))
        return {name: together[start:stop] for name, (start, stop) in zip(closed, stops, strict=True)}

    def _unclosed(self, name: str) -> ModelError:
        strokes = healed(self.strokes[name])
        loose = strokes.loose()
        chained = loose & ~loose.all(axis=1, keepdims=True)
        ends, others = strokes.ends[chained if chained.any() else loose], strokes.ends[loose]
        return ModelError(
            f"The outline on the layer {name!r} of {self.name} does not close: {_gap(ends, others)}. "
            f"Gaps up to {strokes.gap.max():.3g} are closed, or as `gap=` says. "
            f"For an open line use .line({name!r})."
        )


def _gap(ends: Array, others: Array) -> str:
    """The narrowest gap between one of the loose `ends` and one of the `others`."""
    from scipy.spatial import KDTree

    others = np.unique(others, axis=0)
    if len(others) < 2:
        return f"a line ends at {spot(ends[0])} and meets nothing"
    distances, nearest = (column[:, 1] for column in KDTree(others).query(ends, k=2))
    best = distances.argmin()
    here, there = spot(ends[best]), spot(others[nearest[best]])
    return f"there is a gap of {distances[best]:.6g} between {here} and {there}"


def _polygon(ring: Any, drawing: Arrangement, corners: set[tuple[float, ...]]) -> Polygon:
    """A ring of chords as the lines and arcs that were drawn."""
    chords = drawing.points[drawing.segments[drawing.curve >= 0]].tolist()
    centres = drawing.circles[drawing.curve[drawing.curve >= 0], :2].tolist()
    centre = {frozenset(map(tuple, chord)): middle for chord, middle in zip(chords, centres, strict=True)}
    points = list(ring.coords)[:-1]
    stops = [index for index, point in enumerate(points) if point in corners]
    sides: list[Member] = []
    for start, stop in pairwise([*stops, stops[0]]):
        middle = centre.get(frozenset((points[start], points[(start + 1) % len(points)])))
        sides.append(
            arc(points[start], points[stop], middle) if middle else Line(points[start], points[stop])
        )
    return Polygon(tuple(sides))


def _shape(strokes: Strokes, title: str) -> Shape:
    """All that the outlines enclose, less the outlines inside others, and with any inside those again."""
    import shapely

    corners = set(map(tuple, strokes.ends.reshape(-1, 2).tolist()))
    drawing = arrange(strokes.members(), np.empty((0, 2)), tolerance_of(*frame_of(strokes.ends)))
    of_lines = set(map(tuple, strokes.ends[strokes.bulge == 0].reshape(-1, 2).tolist()))
    for point in drawing.points[np.bincount(drawing.segments.ravel()) > 3]:
        if tuple(point) not in of_lines:
            raise ModelError(
                f"Outlines on the {title} cross at {spot(point)}, so its inside is unclear. Trim them, "
                "or put them on two layers and combine the shapes with `-` or `|`."
            )
    faces = shapely.get_parts(shapely.polygonize(shapely.linestrings(drawing.points[drawing.segments])))
    if not len(faces):
        raise ModelError(f"The lines on the {title} enclose nothing.")
    holes = [shapely.Polygon(ring) for face in faces for ring in face.interiors]
    inside = shapely.STRtree(holes).query(shapely.point_on_surface(faces), predicate="within")[0]
    solid = shapely.union_all(faces[np.bincount(inside, minlength=len(faces)) % 2 == 0])
    parts = [
        reduce(operator.sub, [_polygon(ring, drawing, corners) for ring in (part.exterior, *part.interiors)])
        for part in shapely.get_parts(shapely.normalize(solid))
    ]
    shape: Shape = reduce(operator.or_, parts)
    return shape
