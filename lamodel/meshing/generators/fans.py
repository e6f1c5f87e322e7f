"""The points of a plane model at which stress is singular, and the rays that fan out from them."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from lamodel.arrays import Array, padded
from lamodel.meshing.generators.plate_corners import plate_severities
from lamodel.meshing.geometry.outline import supported
from lamodel.meshing.geometry.planar import cross
from lamodel.meshing.geometry.structure import members_on
from lamodel.model.laws import Embedded
from lamodel.model.model import Model
from lamodel.model.outline import Outline, distances

REENTRANT_ANGLE = math.radians(12)
"""A corner is singular when it opens this much more than a straight boundary."""
MOST_FANS_AT_BENDS = 12
"""Of the mere bends in a boundary, as on surveyed ground, only this many of the sharpest get a fan."""
RAY_CLEARANCE = 0.7
"""A ray goes this share of the way to the boundary ahead."""
MOST_RAY_LENGTH = 2.5
"""No ray is longer than this many times the distance to the nearest other feature."""
MOST_SPIRAL_PITCH = 0.9
"""Rays lengthen no faster than a logarithmic spiral of this pitch."""


@dataclass(frozen=True, eq=False)
class BoundaryConditions:
    """What holds on each piece of an outline, as far as it makes stress singular."""

    signature: Array  # equal where the conditions are equal
    mirror: Array  # a roller, a plane of symmetry or the axis
    held: Array  # a mirror, or fixed
    far: Array  # unbounded
    cohesionless: Array  # straight, and on a material that has no cohesion there

    @staticmethod
    def of(model: Model, outline: Outline) -> BoundaryConditions:
        mirror = supported(model, outline, "roller", "symmetry")
        if model.setting.revolved:
            mirror |= np.abs(outline.corners[..., 0] + outline.origin[0]).max(axis=1) <= outline.tolerance
        held, far = mirror | supported(model, outline, "fix", "pin"), supported(model, outline, "unbounded")
        return BoundaryConditions(model.signature(outline), mirror, held, far, _cohesionless(model, outline))

    def severity(self, outer: Array, junction: bool, opening: float) -> float:
        """How singular a corner is: 0 not at all, the bend in radians for a mere bend, infinity otherwise.

        `outer` are the pieces of the outer boundary that meet there, with `opening` radians of material
        between them. `junction` says that a boundary between two bodies meets them.
        """
        if self.far[outer].any():
            return 0.0
        changes = len(set(self.signature[outer].tolist())) > 1
        if self.held[outer].all() and (opening < math.pi - REENTRANT_ANGLE or not changes):
            changes = junction = False
        if self.mirror[outer].sum() == 1 and not junction and opening < math.pi - REENTRANT_ANGLE:
            changes, opening = False, 2 * opening
        # With no cohesion to spare, even a crest is in equilibrium only if stress can turn round it.
        free_sand = self.cohesionless[outer].all() and not self.held[outer].any()
        if changes or junction or (free_sand and abs(opening - math.pi) > 1e-3):
            return math.inf
        return opening - math.pi if opening > math.pi + REENTRANT_ANGLE else 0.0


def _cohesionless(model: Model, outline: Outline) -> Array:
    """(pieces,) whether each is straight, and its first body has no cohesion there."""
    positions = np.insert(padded(outline.corners.mean(axis=1) + outline.origin), 0, 1, axis=1)
    cohesionless = outline.curve < 0
    for body in model.bodies:
        if (own := outline.bodies[:, 0] == body.index).any():
            cohesionless[own] &= body.criterion.strength(positions[own], model.setting.state) == 0
    return cohesionless


@dataclass(frozen=True, eq=False)
class Star:
    """The segments that meet at a vertex, anticlockwise, and the sector that follows each."""

    vertex: int
    segments: Array
    bearings: Array
    widths: Array
    bodies: Array  # the body in each sector, or -1

    @staticmethod
    def at(vertex: int, points: Array, segments: Array, bodies: Array) -> Star:
        """`bodies` (segments, 2) are on the left and the right."""
        own, end = np.nonzero(segments == vertex)
        away = points[segments[own, 1 - end]] - points[vertex]
        bearings = (np.arctan2(away[:, 1], away[:, 0]) + 1e-3) % math.tau - 1e-3
        order = np.argsort(bearings)
        widths = np.diff(bearings[order], append=bearings.min() + math.tau)
        return Star(vertex, own[order], bearings[order], widths, bodies[own, end][order])


def gets_fan(severities: Array) -> Array:
    """Whether each corner gets a fan."""
    bends = np.where(np.isinf(severities), 0, np.round(severities, 6))
    least = np.sort(bends)[-MOST_FANS_AT_BENDS - 1] if len(bends) > MOST_FANS_AT_BENDS else 0
    return (bends > least) | np.isinf(severities)


def _bearing_members(model: Model, outline: Outline) -> Array:
    """(pieces,) the member along each, or -1 if there is none or it runs free."""
    member = members_on(model, outline)
    for each in model.member_interfaces:
        if isinstance(each.law, Embedded) and each.law.free:
            member[(member == each.b.index) & (outline.bodies[:, 0] == each.a.index)] = -1
    return member


def singular_stars(model: Model, outline: Outline, points: Array, segments: Array) -> list[Star]:
    """Where conditions change, corners are re-entrant, bodies meet at a corner, or members end or meet."""
    stars = [Star.at(vertex, points, segments, outline.bodies) for vertex in range(len(points))]
    if model.setting.plates:
        return [stars[v] for v in np.flatnonzero(gets_fan(plate_severities(model, outline, points, stars)))]
    conditions = BoundaryConditions.of(model, outline)
    severities = np.zeros(len(stars))
    cracked = np.any([np.zeros(len(segments), bool), *(c.pieces(outline) for c in model.cracks)], axis=0)
    member = _bearing_members(model, outline)
    for star in stars:
        sides = outline.bodies[star.segments]
        outer = star.segments[sides[:, 1] < 0]
        between = (sides[:, 1] >= 0) & (sides[:, 0] != sides[:, 1]) | cracked[star.segments]
        if len(outer):
            opening = star.widths[star.bodies >= 0].sum()
            severities[star.vertex] = conditions.severity(outer, bool(between.any()), opening)
        elif between.sum() > 2:
            severities[star.vertex] = math.inf
        elif between.any():
            bend = abs(np.ptp(star.bearings[between]) - math.pi)
            severities[star.vertex] = bend if bend > 3 * REENTRANT_ANGLE else 0
        if (held := member[star.segments] >= 0).any():
            through = held.sum() == 2 and abs(np.ptp(star.bearings[held]) - math.pi) < REENTRANT_ANGLE
            if not through or (len(outer) and not held[sides[:, 1] < 0].all()):
                severities[star.vertex] = math.inf
    return [stars[vertex] for vertex in np.flatnonzero(gets_fan(severities))]


@dataclass(frozen=True, eq=False)
class Fan:
    """Rays from a singular vertex."""

    vertex: int
    tips: Array  # (rays, 2) the far end of each
    along: Array  # (rays,) the segment that each lies on, or -1
    spacing: Array  # (rays,) the distance between neighbouring tips


def _clear(first: Array, last: Array, obstacles: Array) -> Array:
    """How far each narrow sector, between unit vectors `first` and `last`, is clear of the obstacles."""
    a, along = obstacles[:, 0], obstacles[:, 1] - obstacles[:, 0]
    feet = a + along * np.clip(-(a * along).sum(-1) / (along * along).sum(-1), 0, 1)[:, None]
    spots = np.concatenate([a, a + along, feet])
    radii = np.linalg.norm(spots, axis=1)
    inside = (cross(first[:, None], spots) >= -1e-6 * radii) & (cross(spots, last[:, None]) >= -1e-6 * radii)
    clear = np.where(inside & ((first + last) @ spots.T > 0), radii, np.inf).min(axis=1)
    for rays in (first[:, None], last[:, None]):
        with np.errstate(divide="ignore", invalid="ignore"):
            reach, share = cross(a, along) / cross(rays, along), cross(a, rays) / cross(rays, along)
        hit = (reach > 1e-6 * radii.min()) & (share >= 0) & (share <= 1)
        clear = np.minimum(clear, np.where(hit, np.maximum(reach, radii.min()), np.inf).min(axis=1))
    return clear


def fan_of(star: Star, points: Array, segments: Array, other_fans: Array, step: float, yields: Array) -> Fan:
    """Rays at most `step` radians apart, as long as the boundary and other fans (`other_fans`) allow.

    `yields` says of each body, and last of the outside, whether rays are of use in it.
    """
    centre = points[star.vertex]
    counts = np.where(yields[star.bodies], np.ceil(star.widths / step - 0.01), 1).clip(1).astype(int)
    sector = np.repeat(np.arange(len(counts)), counts)
    turn = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
    widths = (star.widths / counts)[sector]
    bearings = star.bearings[sector] + turn * widths
    rays = np.stack([np.cos(bearings), np.sin(bearings)], axis=1)
    filled = yields[star.bodies][sector]

    obstacles = np.delete(points[segments], star.segments, axis=0) - centre
    ends = points[segments[star.segments]] - centre
    own = np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1)
    nearest = min(distances(np.zeros((1, 2)), obstacles).min(), own.min())
    clear = np.where(filled, _clear(rays, np.roll(rays, -1, axis=0), obstacles), np.inf)
    lengths = np.minimum(clear, np.roll(clear, 1))
    lengths[turn == 0] = np.minimum(lengths[turn == 0], own)
    lengths = np.minimum(RAY_CLEARANCE * lengths, MOST_RAY_LENGTH * nearest)
    for other in points[other_fans[other_fans != star.vertex]] - centre:
        lengths = np.minimum(lengths, 0.42 * (other @ other) / np.maximum(rays @ other, 1e-9 * nearest))
    passed = np.cumsum(np.where(filled, widths, 50.0))
    apart = np.abs(np.r_[0, passed[:-1]][:, None] - np.r_[0, passed[:-1]])
    lengths = (lengths * np.exp(MOST_SPIRAL_PITCH * np.minimum(apart, passed[-1] - apart))).min(axis=1)
    used = filled | np.roll(filled, 1)
    along = np.where(turn == 0, star.segments[sector], -1)
    return Fan(star.vertex, (centre + rays * lengths[:, None])[used], along[used], lengths[used] * step)
