"""Members that miss the ground, or one another, by a hair."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from lamodel.arrays import Array, as_points
from lamodel.criteria.base import Rigid
from lamodel.errors import ModelError
from lamodel.meshing.geometry.curves import Curve, crossings
from lamodel.meshing.geometry.joints import HAIRLINE_GAP, check_miss, layout_of
from lamodel.meshing.geometry.outline import format_point, supported
from lamodel.meshing.geometry.structure import structure_of
from lamodel.model.model import Model
from lamodel.model.outline import Outline
from lamodel.model.parts import Body

TWO_DECIMALS = 0.015
"""How far a point that is typed to two decimals can be from the one that was meant."""

MOST_ROUNDING = 1.5e-3
"""In a small model, no more than this share of its size is put down to such typing."""

LAYER_SHARE = 0.1
"""A tip may come near a boundary between soils by chance, so there a hair is only this share of one."""

PARALLEL = 0.01
"""Lines that part at less than this many radians run beside each other."""

LEAST_RUN = 20
"""A member runs beside something if it does so for this many hairs, or for half its length."""

SHARP_TURN = 0.3
"""A boundary that turns by more radians than this has a corner."""

SAMPLES = np.linspace(0, 1, 401)

MAKE_ONE = "Make them one member with the strength of both, or leave a clear gap."


@dataclass(frozen=True, eq=False)
class _Target:
    """What a member may have been meant to meet. Its curves are about the origin of the outline."""

    name: str
    curves: list[Curve]
    share: float = 1.0  # of a hair, for an end
    not_at: str = ""  # the remedy, if a member may not end on it
    not_along: str = ""  # and if it may not lie along it

    def nearest(self, points: Array) -> tuple[Array, Array]:
        """For complex points, the nearest on the curves, and the curve that it is on."""
        feet = np.array([_feet(curve, points) for curve in self.curves])
        best = np.abs(feet - points).argmin(axis=0)
        return feet[best, np.arange(len(points))], best


def check_misses(model: Model, outline: Outline) -> None:
    """Refuse an end just short of something or just past it, and a member that runs a hair beside it."""
    frame, origin = structure_of(model), complex(*outline.origin)
    layout, tolerance = layout_of(frame), 2 * outline.tolerance
    curves = [Curve.of(body.shape, origin) for body in frame.bodies]
    pieces = _curves_of(outline)
    ground, mirrors = list(_ground(model, outline)), _mirrors(model, outline, pieces)
    depth = np.ptp(outline.corners.reshape(-1, 2), axis=0).min()
    rounding = min(TWO_DECIMALS, MOST_ROUNDING * outline.size)
    boxes = np.array([_box(curve) for curve in [*pieces, *curves]])
    for body, curve in zip(frame.bodies, curves, strict=True):
        hair = min(max(HAIRLINE_GAP * min(curve.length, depth), rounding), curve.length / 4)
        low, high = boxes[len(pieces) + body.index] + [[-hair], [hair]]
        near = ((boxes[:, 0] <= high) & (boxes[:, 1] >= low)).all(axis=1)
        targets = [
            _Target(name, [pieces[index] for index in own], share, remedy, remedy)
            for name, chosen, share, remedy in ground
            if len(own := np.flatnonzero(chosen & near[: len(pieces)]))
        ]
        others = [index for index in np.flatnonzero(near[len(pieces) :]).tolist() if index != body.index]
        members = [
            _Target(f"the member {frame.bodies[index].name!r}", [curves[index]], not_along=MAKE_ONE)
            for index in others
        ]
        for target in [*mirrors, *targets, *members]:
            _check_beside(body, curve, target, hair, outline)
        for end in (curve.start, curve.end):
            gaps = {index: curves[index].nearest(end)[1] for index in others}
            for index, gap in gaps.items():
                if tolerance < gap <= min(hair, curves[index].length / 4):
                    check_miss(frame, layout, body.index, index, end + origin - complex(*layout.origin), gap)
            joined = any(gap <= tolerance for gap in gaps.values())
            for target in (each for each in [*mirrors, *targets] if each.share == 1 or not joined):
                _check_end(body, curve, end, target, hair * target.share, outline)
            if not joined:
                outer = np.flatnonzero((outline.bodies[:, 1] < 0) & near[: len(pieces)])
                _check_corner(body, curve, end, [pieces[index] for index in outer], hair, outline)


def _curves_of(outline: Outline) -> list[Curve]:
    """Each piece, as the line or the arc that it stands for."""
    found = []
    for (start, end), row in zip((outline.corners @ (1, 1j)).tolist(), outline.curve.tolist(), strict=True):
        if row < 0:
            found.append(Curve(start, end))
        else:
            centre = complex(*outline.circles[row, :2])
            found.append(Curve(start, end, centre, float(np.angle((end - centre) / (start - centre)))))
    return found


def _ground(model: Model, outline: Outline) -> Iterator[tuple[str, Array, float, str]]:
    """The name, the pieces, the share and the remedy of each target. The more particular come first."""
    far = "Draw the ground well past it, for a member does not go on beyond that face."
    yield "an unbounded face", supported(model, outline, "unbounded"), 1, far
    for platen in model.platens:
        yield f"the platen {platen.name!r}", platen.place.pieces(outline), 1, ""
    for body in (body for body in model.bodies if isinstance(body.criterion, Rigid)):
        yield f"the rigid body {body.name!r}", outline.bounding(body.index), 1, ""
    yield "the boundary of the ground", outline.bodies[:, 1] < 0, 1, ""
    wholes = np.array([*(body.whole for body in model.bodies), -1])[outline.bodies]
    for first, second in np.unique(wholes[(wholes[:, 1] >= 0) & (wholes[:, 0] != wholes[:, 1])], axis=0):
        name = f"the boundary between {model.bodies[first].name!r} and {model.bodies[second].name!r}"
        yield name, (wholes == (first, second)).all(axis=1), LAYER_SHARE, ""


def _mirrors(model: Model, outline: Outline, pieces: list[Curve]) -> list[_Target]:
    """A mirror goes on beyond the ground, so a prop in the air can end on it."""
    lines = [pieces[index] for index in np.flatnonzero(supported(model, outline, "symmetry"))]
    reaches = [10 * outline.size * (line.end - line.start) / line.length for line in lines]
    whole = [Curve(line.start - far, line.start + far) for line, far in zip(lines, reaches, strict=True)]
    remedy = "Leave a clear gap; for a member in the plane of symmetry, model the whole with no mirror."
    return [_Target("a mirror", whole, not_along=remedy)] if whole else []


def _points(curve: Curve, fractions: Array) -> Array:
    if curve.centre is None:
        return curve.start + fractions * (curve.end - curve.start)
    return curve.centre + (curve.start - curve.centre) * np.exp(1j * fractions * curve.sweep)


def _box(curve: Curve) -> Array:
    points = as_points(_points(curve, SAMPLES[:: 400 if curve.centre is None else 4]))
    return np.array([points.min(axis=0), points.max(axis=0)])


def _feet(curve: Curve, points: Array) -> Array:
    if curve.centre is None:
        fractions = ((points - curve.start) / (curve.end - curve.start)).real
    else:
        fractions = 0.5 + np.angle((points - curve.centre) / (curve.point(0.5) - curve.centre)) / curve.sweep
    return _points(curve, fractions.clip(0, 1))


def _shown(point: complex, outline: Outline) -> str:
    """With the digits that it takes to type the point."""
    spot = np.array([point.real, point.imag]) + outline.origin
    digits = max(0, int(np.ceil(-np.log10(outline.tolerance))) + 2)
    typed = [np.format_float_positional(value + 0.0, digits, trim="-") for value in spot.round(digits)]
    return f"({', '.join(typed)})"


def _check_beside(body: Body, curve: Curve, target: _Target, hair: float, outline: Outline) -> None:
    points, step = _points(curve, SAMPLES), curve.length * SAMPLES[1]
    feet = target.nearest(points)[0]
    gaps = np.abs(feet - points)
    close = (gaps > 2 * outline.tolerance) & (gaps <= hair)
    beside = np.flatnonzero(close[:-1] & close[1:] & (np.abs(np.diff(gaps)) < PARALLEL * step))
    if len(beside) * step >= max(min(LEAST_RUN * hair, curve.length / 2), 3 * step):
        first, last = max(beside[0] - 1, 0), min(beside[-1] + 2, len(gaps) - 1)
        onto = f"from {_shown(feet[first], outline)} to {_shown(feet[last], outline)}"
        remedy = f"Put it on that line, which runs {onto} there, or leave a clear gap."
        raise ModelError(
            f"The member {body.name!r} runs beside {target.name}, and misses it by only "
            f"{gaps[first : last + 1][close[first : last + 1]].max():.2g}. {target.not_along or remedy}",
            body.where,
        )


def _check_end(
    body: Body, curve: Curve, end: complex, target: _Target, hair: float, outline: Outline
) -> None:
    (foot,), (index,) = target.nearest(np.array([end]))
    if not 2 * outline.tolerance < (gap := abs(foot - end)) <= hair:
        return
    side = target.curves[index]
    # Where the member itself would meet it keeps the member's direction.
    met = [p for p in crossings(curve, side, outline.tolerance) if side.nearest(p)[1] <= outline.tolerance]
    meant = next((point for point in met if abs(point - end) <= 10 * gap), foot)
    remedy = f"Move it to {_shown(meant, outline)}, to all those digits, or leave a clear gap."
    raise ModelError(
        f"The end of {body.name!r} at {format_point(as_points(np.array([end]))[0] + outline.origin)} misses "
        f"{target.name} by {gap:.2g}. {target.not_at or remedy}",
        body.where,
    )


def _check_corner(
    body: Body, curve: Curve, end: complex, outer: list[Curve], hair: float, outline: Outline
) -> None:
    """Refuse a member along a face that leaves the last hair of that face bare."""
    tolerance = 2 * outline.tolerance
    for bare in (piece for piece in outer if piece.length <= hair):
        for here, corner in ((bare.start, bare.end), (bare.end, bare.start)):
            if abs(here - end) > tolerance or curve.nearest(corner)[1] <= tolerance:
                continue
            before, after = (
                [p for p in outer if p is not bare and min(abs(p.start - at), abs(p.end - at)) <= tolerance]
                for at in (here, corner)
            )
            along = any(curve.nearest(piece.point(0.5))[1] <= tolerance for piece in before)
            turns = [abs(np.angle((p.end - p.start) / (bare.end - bare.start))) for p in after]
            if along and max(turns, default=0) > SHARP_TURN:
                raise ModelError(
                    f"The end of {body.name!r} at {_shown(end, outline)} misses a corner of the ground by "
                    f"{bare.length:.2g}, and leaves that much of the face bare. Move it to "
                    f"{_shown(corner, outline)}, or leave a clear gap.",
                    body.where,
                )
