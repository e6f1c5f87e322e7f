"""Walls, which hold water back: where they lie on an outline, and where they stand clear of the ground.

Clear of the ground, a watertight beam is a wall if it lies in or on the ground elsewhere, if it carries on in
line from a wall, or if it is about upright. Any other is a strut, and the water passes round it.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from lamodel.arrays import Array
from lamodel.meshing.geometry.planar import meetings, position, shifted
from lamodel.meshing.geometry.structure import members_on
from lamodel.model.model import Model
from lamodel.model.outline import Outline
from lamodel.model.pore_water import watertight
from lamodel.model.shapes import Line, Member

IN_LINE = math.cos(math.radians(45))
"""A beam carries on from a wall if the cosine of the turn between them is above this."""

UPRIGHT = math.cos(math.radians(30))
"""A beam is about upright if the cosine of its lean is above this."""


@dataclass(frozen=True)
class Stretch:
    """A part of a member, from one fraction of its length to another. Its side is about the origin."""

    member: int
    side: Member
    start: float
    end: float

    def at(self, *shares: float) -> Array:
        """(shares,) complex: the points at these shares of the way along it."""
        return self.side.points(self.start + (self.end - self.start) * np.array(shares)) @ (1, 1j)

    @property
    def heading(self) -> complex:
        """The direction in which it sets out."""
        step = complex(np.diff(self.at(0, 1e-3))[0])
        return step / abs(step)

    @property
    def turned(self) -> Stretch:
        return replace(self, start=self.end, end=self.start)


@dataclass(frozen=True, eq=False)
class ClearWall:
    """A wall from the point at which it leaves the ground. One that ends there has no stretches."""

    member: int  # at its foot
    foot: complex  # about the origin
    heading: complex
    beside: tuple[int, ...]  # the outer pieces to the left and the right of its foot, if that is on ground
    stretches: tuple[Stretch, ...] = ()
    bent_into: int | None = None  # a watertight member that sets out from its far end at a sharp angle

    @property
    def points(self) -> Array:
        """Complex: enough points on it to tell how far it reaches."""
        return np.concatenate([[self.foot], *(each.at(*np.linspace(0, 1, 65)) for each in self.stretches)])


def walls_on(model: Model, outline: Outline) -> Array:
    """(pieces,) whether a wall lies along each."""
    return np.array([*watertight(model), False])[members_on(model, outline)]


def waterline(side: Member, level: float, tolerance: float) -> Array:
    """(points, 2) where a member crosses a level."""
    (left, _), (right, _) = side.bounds
    return meetings(Line((left - side.length, level), (right + side.length, level)), side, tolerance)


def clear_walls(model: Model, outline: Outline) -> list[ClearWall]:
    """Each wall that leaves the ground. One that meets it at both ends is taken from the lower."""
    if not any(tight := watertight(model)):
        return []
    along, tolerance = members_on(model, outline), 4 * outline.tolerance
    corners, held = outline.corners @ (1, 1j), np.array([*tight, False])[along]
    rim = np.unique(corners[outline.bodies[:, 1] < 0])
    every = [way for each in _stretches(model, outline, along, rim) for way in (each, each.turned)]
    unused = list(every)

    def starting(point: complex) -> list[Stretch]:
        return [each for each in unused if abs(each.at(0)[0] - point) <= tolerance]

    def followed(first: Stretch) -> tuple[Stretch, ...]:
        unused.remove(first)
        unused.remove(back := first.turned)
        end = first.at(1)[0]
        onward = [] if np.abs(rim - end).min() <= tolerance else starting(end)
        best = max(onward, key=lambda each: -(each.heading / back.heading).real, default=None)
        return (
            (first, *followed(best)) if best and -(best.heading / back.heading).real > IN_LINE else (first,)
        )

    found = []
    points = np.r_[corners[held].ravel(), [each.at(0)[0] for each in unused]]
    feet = rim[(np.abs(rim[:, None] - points) <= tolerance).any(axis=1)]
    for foot in feet[np.argsort(feet.imag, kind="stable")].tolist():
        piece, end = np.nonzero(held[:, None] & (corners == foot))
        arriving = np.exp(1j * np.angle(foot - corners[piece, 1 - end]))
        ranked = [(_claim(each, arriving, each.member in along), each) for each in starting(foot)]
        claim, first = max(ranked, key=lambda pair: pair[0], default=(0.0, None))
        if claim and first:
            beside = _beside(outline, foot, first.heading)
            found.append(ClearWall(first.member, foot, first.heading, beside, followed(first)))
        elif len(piece) == 1 and (heading := complex(arriving[0])).imag > IN_LINE:
            ended = any(np.abs(wall.points - foot).min() <= tolerance for wall in found)
            found += [ClearWall(int(along[piece[0]]), foot, heading, _beside(outline, foot, heading))] * (
                not ended
            )
    # Those that stand on another member, or on a support.
    while rising := [each for each in unused if each.heading.imag > UPRIGHT]:
        first = min(rising, key=lambda each: each.at(0)[0].imag)
        found.append(ClearWall(first.member, first.at(0)[0], first.heading, (), followed(first)))
    return [replace(wall, bent_into=_bent_into(wall, every, tolerance)) for wall in found]


def _bent_into(wall: ClearWall, stretches: list[Stretch], tolerance: float) -> int | None:
    others = (each for each in stretches if each.turned not in wall.stretches)
    end = wall.points[-1]
    return next((each.member for each in others if abs(each.at(0)[0] - end) <= tolerance), None)


def _claim(stretch: Stretch, arriving: Array, sheet: bool) -> float:
    """How plainly it is the wall at a point that walls reach in these directions; 0 if it is a strut."""
    straight, upright = (stretch.heading / arriving).real.max(initial=0), abs(stretch.heading.imag)
    return float(
        2 + straight if straight > IN_LINE else 1 + upright if sheet else upright * (upright > UPRIGHT)
    )


def _stretches(model: Model, outline: Outline, along: Array, rim: Array) -> list[Stretch]:
    """The parts of the watertight members that are off the ground, cut wherever they touch it."""
    found, tolerance = [], 4 * outline.tolerance
    for member in (each for each, tight in zip(model.members, watertight(model), strict=True) if tight):
        side = shifted(member.shape, outline.origin)
        cuts = np.sort(position(side, np.column_stack([rim.real, rim.imag]), tolerance))
        cuts = cuts[np.abs(cuts - 0.5) < 0.5 - tolerance / side.length]
        taken = position(side, outline.corners[along == member.index].mean(axis=1), np.inf)
        for low, high in pairwise([0.0, *cuts.tolist(), 1.0]):
            if not ((taken > low) & (taken < high)).any():
                found.append(Stretch(member.index, side, low, high))
    return found


def _beside(outline: Outline, foot: complex, heading: complex) -> tuple[int, ...]:
    """Each outer piece has its body on its left, so the one that leaves the foot is left of the wall."""
    corners, found = outline.corners @ (1, 1j), []
    for end, way in enumerate((1, -1)):
        own = np.flatnonzero((outline.bodies[:, 1] < 0) & (corners[:, end] == foot))
        found.append(int(own[(way * np.angle((corners[own, 1 - end] - foot) / heading) % math.tau).argmin()]))
    return tuple(found)
