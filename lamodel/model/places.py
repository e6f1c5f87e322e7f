"""Places: parts of a body's boundary, chosen by geometry so that they survive refinement."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from lamodel.arrays import Array
from lamodel.errors import ModelError
from lamodel.model.outline import Outline, distances
from lamodel.model.shapes import RADIUS_MISMATCH, Arc, Member, Shape
from lamodel.model.sides import distance_to, sides_of


def format_coordinates(point: tuple[float, ...]) -> str:
    return "(" + ", ".join(f"{value:.12g}" for value in point) + ")"


class Selector:
    """A test on the pieces of an outline."""

    def holds(self, outline: Outline) -> Array:
        """(pieces,) whether each piece lies wholly in the selection."""
        raise NotImplementedError

    @property
    def point(self) -> tuple[float, ...] | None:
        """The one point that it selects, if it selects no more."""
        return None


@dataclass(frozen=True)
class Within(Selector):
    """A box, which may be flat or endless in any direction."""

    low: tuple[float, ...]
    high: tuple[float, ...]

    def holds(self, outline: Outline) -> Array:
        low = self.low - outline.origin - outline.tolerance
        high = self.high - outline.origin + outline.tolerance
        return np.asarray(((outline.corners >= low) & (outline.corners <= high)).all(axis=(1, 2)))

    @property
    def point(self) -> tuple[float, ...] | None:
        return self.low if self.low == self.high else None

    def __str__(self) -> str:
        limits = [
            f"{name}={low:.12g}" if low == high else f"{name}={format_coordinates((low, high))}"
            for name, low, high in zip("xyz", self.low, self.high, strict=False)
            if (low, high) != (-math.inf, math.inf)
        ]
        return f"at({', '.join(limits)})"


@dataclass(frozen=True)
class Along(Selector):
    """A broken line in the plane. In space, the plane polygon that has these corners."""

    points: tuple[tuple[float, ...], ...]

    def holds(self, outline: Outline) -> Array:
        points = np.array(self.points) - outline.origin
        if points.shape[1] == 3:
            return _on_polygon(outline, points)
        probes = np.concatenate([outline.corners, outline.corners.mean(axis=1, keepdims=True)], axis=1)
        flat, near = probes.reshape(-1, probes.shape[-1]), np.zeros(probes.shape[:2], dtype=bool)
        for side in pairwise(points):
            near |= distances(flat, np.array([side])).reshape(near.shape) <= outline.tolerance
        return np.asarray(near.all(axis=1))

    def __str__(self) -> str:
        return f"along({', '.join(map(format_coordinates, self.points))})"


@dataclass(frozen=True)
class Profile(Along):
    """A line that bounds a ground. It was not typed for the place, and an opening may take any part of it."""

    label: str

    def __str__(self) -> str:
        return self.label


def _on_polygon(outline: Outline, points: Array) -> Array:
    import shapely

    axes = np.linalg.svd(points - points.mean(axis=0))[2]
    corners = (outline.corners - points[0]) @ axes.T
    polygon = shapely.Polygon((points - points[0]) @ axes[:2].T)
    if polygon.convex_hull.area > 0 and not polygon.is_valid:
        raise ModelError("The sides of a place's polygon cross. List its corners in turn round it.")
    region = polygon.buffer(outline.tolerance)
    level = (np.abs(corners[..., 2]) <= outline.tolerance).all(axis=1)
    return level & shapely.covers(region, shapely.polygons(corners[..., :2]))


@dataclass(frozen=True)
class Around(Selector):
    """A circle; in space, a cylinder along z."""

    centre: tuple[float, ...]
    radius: float

    def holds(self, outline: Outline) -> Array:
        offsets = outline.corners[..., :2] - (self.centre[:2] - outline.origin[:2])
        on = (np.abs(np.linalg.norm(offsets, axis=2) - self.radius) <= outline.tolerance).all(axis=1)
        if outline.corners.shape[1] == 1:  # points of members
            return np.asarray(on)
        if curves := self._curves(outline):
            return np.isin(outline.curve, curves)
        # The circle is drawn as a polygon, or is that of an imported mesh.
        if outline.corners.shape[1] == 3:  # leave out a face across the cylinder with its corners on it
            normal = np.cross(*np.diff(outline.corners, axis=1).swapaxes(0, 1))
            on &= np.abs(normal[:, 2]) < np.linalg.norm(normal[:, :2], axis=1)
        # A long straight side with both ends on the circle is no part of it.
        on &= np.linalg.norm(offsets.mean(axis=1), axis=1) > 0.9 * self.radius
        return np.asarray(on | outline.groups.get(str(self), False))  # sides from before they were cut

    def _curves(self, outline: Outline) -> list[int]:
        """The outline's circles that are this one.

        An arc typed to few digits lies a little off it. Such an arc counts unless a nearer one lies beside
        it, as the other face of a thin wall does.
        """
        centre = complex(*(self.centre[:2] - outline.origin[:2]))
        corners = outline.corners[..., :2] @ np.array([1, 1j]) - centre
        slack = RADIUS_MISMATCH * self.radius + outline.tolerance
        upright = outline.cylinders()[1][:, :2].all(axis=1)
        alike = np.flatnonzero(upright & (np.abs(outline.circles[:, 2] - self.radius) <= slack))
        misses = {}
        for curve in np.intersect1d(alike, outline.curve).tolist():
            x, y, radius = outline.circles[curve]
            middle = complex(x, y) - centre
            rays = corners[outline.curve == curve] - middle  # a cut facet has corners inside its circle
            misses[curve] = np.abs(np.abs(middle + radius * rays / np.abs(rays)) - self.radius).max()
        chosen = [curve for curve, miss in misses.items() if miss <= 2 * outline.tolerance]
        for curve in sorted(misses.keys() - chosen, key=misses.__getitem__):
            if misses[curve] <= slack:
                taken = corners[np.isin(outline.curve, chosen)]
                middles = taken.mean(axis=1, keepdims=True)
                spans = np.abs(np.angle(taken / middles)).max(axis=1, keepdims=True)
                bearings = np.abs(np.angle(corners[outline.curve == curve].mean(axis=1) / middles))
                if not (bearings < spans).any():
                    chosen.append(curve)
        return chosen

    def __str__(self) -> str:
        return f"around({format_coordinates(self.centre)}, {self.radius:.12g})"


@dataclass(frozen=True)
class Named(Selector):
    """A group of an imported mesh or drawing."""

    group: str

    def holds(self, outline: Outline) -> Array:
        if self.group not in outline.groups:
            known = ", ".join(map(repr, outline.groups))
            hint = f"The groups are {known}." if known else "Only an imported shape has groups."
            raise ModelError(f"There is no group named {self.group!r}. {hint}")
        return outline.groups[self.group]

    def __str__(self) -> str:
        return f"named({self.group!r})"


@dataclass(frozen=True)
class Inside(Selector):
    """A patch of a plate, or a line across it. The pieces that it holds are those on its sides."""

    shape: Shape | Member

    def holds(self, outline: Outline) -> Array:
        held, corners = np.zeros(len(outline.corners), bool), outline.corners.reshape(-1, 2)
        for side in sides_of(self.shape):
            on = distance_to(side, corners, outline.origin).reshape(-1, 2).max(axis=1) <= outline.tolerance
            held |= on & ((outline.curve >= 0) == isinstance(side, Arc))
        return held

    def __str__(self) -> str:
        line = isinstance(self.shape, Member)
        ends = (self.shape.start, self.shape.end) if isinstance(self.shape, Member) else self.shape.bounds
        return f"within({'line' if line else 'patch'} {' to '.join(map(format_coordinates, ends))})"


@dataclass(frozen=True)
class Part:
    """What one selector takes from one body.

    A place on several bodies that stand as one, such as a ground, has a part for each. Any of those may
    select nothing, and none selects a face between two of them.
    """

    body: int
    name: str  # of the body
    selector: Selector
    among: tuple[int, ...] = ()  # the bodies that stand as one
    owner: str | None = None  # their name
    member: bool = False  # whether `body` counts among the members in the ground, and not among the solids

    def boundary(self, outline: Outline) -> Array:
        """(pieces,) those that it selects from."""
        if isinstance(self.selector, Inside):
            return np.asarray((outline.bodies == self.body).any(axis=1))
        return outline.bounding(self.body) & ~np.isin(outline.bodies, self.among).all(axis=1)

    def select(self, outline: Outline, held: Array | None = None) -> Array:
        """(pieces, 2) whether each side of each piece is selected. `held` is what its selector holds."""
        chosen = (self.selector.holds(outline) if held is None else held) & self.boundary(outline)
        return (outline.bodies == self.body) & chosen[:, None]

    def __str__(self) -> str:
        return f"{self.owner or self.name}.{self.selector}"


@dataclass(frozen=True, repr=False)
class Place:
    """Part of the boundary of one or more bodies; on a member, points or a stretch.

    `Body.at`, `Body.along`, `Body.around` and `Body.named` make one, and `a | b` joins two. On a plate it may
    also be a point, or a patch or a line from `Body.within`. A place is chosen by geometry, so it survives
    refinement.
    """

    parts: tuple[Part, ...]
    where: str | None = field(default=None, compare=False)

    def __or__(self, other: Place) -> Place:
        if not isinstance(other, Place):
            raise ModelError(f"A place can be joined only to another place, not to {other!r}.")
        return Place(self.parts + other.parts, self.where)

    def select(self, outline: Outline) -> Array:
        """(pieces, 2) whether each side of each piece is in the place.

        :meta private:
        """
        held = {selector: selector.holds(outline) for selector in {part.selector for part in self.parts}}
        return np.any([part.select(outline, held[part.selector]) for part in self.parts], axis=0)

    @property
    def is_patch(self) -> bool:
        """Whether it takes in an area of a plate.

        :meta private:
        """
        return any(isinstance(p.selector, Inside) and isinstance(p.selector.shape, Shape) for p in self.parts)

    def as_written(self) -> list[Place]:
        """The places that `|` joined to make it.

        :meta private:
        """
        joined: dict[object, list[Part]] = {}
        for part in self.parts:
            joined.setdefault((part.among or part.body, part.selector), []).append(part)
        return [Place(tuple(parts), self.where) for parts in joined.values()]

    def pieces(self, outline: Outline) -> Array:
        """(pieces,) whether each piece is in the place.

        :meta private:
        """
        return np.asarray(self.select(outline).any(axis=1))

    def __repr__(self) -> str:
        return " | ".join(str(place.parts[0]) for place in self.as_written())
