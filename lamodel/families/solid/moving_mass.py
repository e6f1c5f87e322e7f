"""What a mechanism moves: the weight of it, and in the plane the slip line that bounds it.

A mechanism shears in a band, so its edge is taken at a speed. Slow ground is *still* if it reaches a
support; the slow core of a rotating mass does not, and moves with it. None of this is a bound.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely

from lamodel import bernstein
from lamodel.arrays import Array
from lamodel.families.members.yielding import speeds as member_speeds
from lamodel.families.solid.discrete.faces import BONDED, GROUND
from lamodel.families.solid.discrete.fields import Mechanism
from lamodel.families.solid.member_motion import member_motion
from lamodel.meshing.geometry.outline import supported
from lamodel.plotting import surfaces
from lamodel.plotting.surfaces import Surface

EDGE_SPEED = 0.15
"""Ground moves if it has this share of the typical top speed."""

LEAST_AT_REST = 0.25
"""There is a slip line only if this share of the slow ground is at a tenth of that speed or less."""

AT_REST = 1e-3
"""Ground that has less than this share of the members' speed moves by the solver's noise alone."""

FINENESS = (16, 32, 64, 128)
"""The edge is found in pieces of cells, so many of which would span the model."""

SEAM = 1e-6
"""Pieces of the moving mass are joined across this share of the model's size."""


@dataclass(frozen=True, eq=False)
class SlipLine:
    """Points (n, 2) in the direction of the slip, and the ends that are at the surface."""

    points: Array
    ends: list[tuple[str, Array]]  # "entry" where the ground slides in from the surface, or "exit"


@dataclass(frozen=True, eq=False)
class MovingMass:
    weights: Array  # (bodies,) total weight, with the water in the pores
    lines: list[SlipLine]  # the longest first
    members: Array  # (members,) the weight of each that moves


def weighted_quantile(values: Array, weights: Array, share: float) -> float:
    """The value below which this share of the weights lies; 1 if there is no such positive value."""
    order = np.argsort(values)
    running = np.cumsum(weights[order])
    return float(values[order][np.searchsorted(running, share * running[-1])]) or 1.0


def top_speed(mechanism: Mechanism) -> float:
    """The ground's, which a few cells at a singular point do not set; if it is at rest, the members'."""
    return mechanism_speed(mechanism) if only_members_move(mechanism) else _of_ground(mechanism) or 1.0


def mechanism_speed(mechanism: Mechanism) -> float:
    """The greater of the top speeds of the ground and of the members."""
    return max(_of_ground(mechanism), _of_members(mechanism)) or 1.0


def only_members_move(mechanism: Mechanism) -> bool:
    return bool(mechanism.problem.members) and _of_ground(mechanism) < AT_REST * _of_members(mechanism)


def _of_members(mechanism: Mechanism) -> float:
    return float(member_speeds(member_motion(mechanism)).max()) if mechanism.problem.members else 0.0


def _of_ground(mechanism: Mechanism) -> float:
    count, corners = mechanism.problem.mesh.cells.shape
    centres = np.full((count, corners), 1 / corners)
    speed = np.linalg.norm(mechanism.sample(np.arange(count), centres), axis=1)
    return weighted_quantile(speed, speed * mechanism.problem.mesh.volumes, 0.9) * bool(speed.any())


def moving_mass(mechanism: Mechanism) -> MovingMass:
    """A mechanism that strains all through its body, or only moves rigid blocks, has no slip line."""
    problem, mesh, simplices = mechanism.problem, mechanism.problem.mesh, mechanism.problem.simplices
    cells, edge = np.arange(len(mesh)), EDGE_SPEED * top_speed(mechanism)
    points, shares = bernstein.quadrature(simplices.corners, 8 if mesh.dimension == 2 else 4)
    sampled = Surface(mesh, cells, np.broadcast_to(points, (len(mesh), *points.shape)))
    speeds = np.linalg.norm(sampled.sample(mechanism.sample), axis=2)
    volumes = simplices.volume[cells, None] * shares * simplices.width_at(cells, mesh.cells, points)
    moving, lines = speeds > edge, []
    at_rest = volumes[speeds < edge / 10].sum() > LEAST_AT_REST * volumes[~moving].sum()
    if (
        mesh.dimension == 2
        and problem.model.setting != "plane_stress"
        and not problem.rigid.all()
        and at_rest
        and moving.any()
    ):
        region = _region(mechanism, edge, speeds)
        moving = shapely.contains_xy(region, *np.moveaxis(sampled.corners - mesh.outline.origin, 2, 0))
        lines = _slip_lines(mechanism, region)
    rigid = problem.blocks.of_cell[cells]  # a block that turns about its edge moves as a whole
    turning = np.isin(rigid, rigid[moving.any(axis=1) & (rigid >= 0)])
    bodies, water = problem.model.bodies, problem.loads.water
    dry = np.array([body.unit_weight for body in bodies])
    wet = np.array([body.saturated_weight or body.unit_weight for body in bodies])
    heaviness = np.where(water.wet[cells] if water else False, wet[mesh.body], dry[mesh.body])
    weights = heaviness * (volumes * (moving | turning[:, None])).sum(axis=1)
    by_body = np.bincount(mesh.body, weights, len(bodies)) * simplices.measure * mesh.outline.size
    return MovingMass(by_body, lines, _moving_members(mechanism, edge))


def _moving_members(mechanism: Mechanism, edge: float) -> Array:
    """(members,) a member that moves anywhere is taken to move as a whole."""
    if mechanism.problem.members is None:
        return np.zeros(0)
    motion = member_motion(mechanism)
    moving = motion.problem.mesh.body[member_speeds(motion) > edge]
    return np.array(
        [b.unit_weight * b.shape.length * (b.index in moving) for b in motion.problem.model.bodies]
    )


def _region(mechanism: Mechanism, edge: float, speeds: Array) -> shapely.Geometry:
    """All that is not still, about the outline's origin. `speeds` are at some points of each cell."""
    mesh, faces = mechanism.problem.mesh, mechanism.problem.faces
    size, cells, triangles = (
        mesh.outline.size,
        surfaces.visible(mesh),
        shapely.polygons(mesh.local[mesh.cells]),
    )
    speeds = np.hstack([speeds, np.linalg.norm(cells.sample(mechanism.sample), axis=2)])
    fast = speeds.min(axis=1) > edge
    pieces = cells[~fast & (speeds.max(axis=1) > edge)]
    parts = [shapely.coverage_union_all(triangles[fast])]
    for across in FINENESS:  # only the pieces that the edge crosses are divided again
        if len(pieces):
            pieces = pieces.finer(across)
            lattice = Surface(mesh, pieces.cells, bernstein.lattice(3, 3) @ pieces.weights)
            above = np.linalg.norm(lattice.sample(mechanism.sample), axis=2) > edge
            parts += [*shapely.polygons(pieces.corners[above.all(axis=1)] - mesh.outline.origin)]
            pieces = pieces[above.any(axis=1) & ~above.all(axis=1)]
    if len(pieces):
        excess = np.linalg.norm(pieces.sample(mechanism.sample), axis=2) - edge
        parts += [*_positive_parts(pieces.corners - mesh.outline.origin, excess)]
    moving = shapely.union_all(shapely.buffer(parts, SEAM * size, join_style="bevel"))
    whole = shapely.coverage_union_all(triangles)
    held = faces.finite & ((faces.support == GROUND) | faces.far) & ~_mirrors(mechanism)
    ground = shapely.multilinestrings(mesh.local[faces.vertices[held]]) if held.any() else shapely.Point()
    slow = shapely.get_parts(whole.difference(moving))
    still = slow[shapely.dwithin(slow, ground, SEAM * size / 10)]
    region = whole.difference(shapely.union_all(shapely.buffer(still, SEAM * size / 10, join_style="bevel")))
    shapely.prepare(region)
    return region


def _positive_parts(corners: Array, values: Array) -> Array:
    """The polygon in which a linear function is positive, in each triangle that has any."""
    corners, values = corners[values.max(axis=1) > 0], values[values.max(axis=1) > 0]
    if not len(values):
        return np.empty(0, object)
    ahead, beyond = np.roll(corners, -1, axis=1), np.roll(values, -1, axis=1)
    crossed = (values > 0) != (beyond > 0)
    shares = np.divide(values, values - beyond, out=np.zeros(values.shape), where=crossed)
    points = np.concatenate([corners, corners + shares[..., None] * (ahead - corners)], axis=1)
    kept = np.hstack([values > 0, crossed])
    return np.asarray(shapely.convex_hull(shapely.multipoints(points[kept], indices=np.nonzero(kept)[0])))


def _mirrors(mechanism: Mechanism) -> Array:
    """(faces,) whether each is on a plane of symmetry or on the axis."""
    problem = mechanism.problem
    return problem.faces.on_axis | problem.faces.among(
        supported(problem.model, problem.mesh.outline, "symmetry")
    )


def _slip_lines(mechanism: Mechanism, region: shapely.Geometry) -> list[SlipLine]:
    """The region's boundary, inside the ground and along a fixed support. Scraps of it are left out."""
    mesh, faces = mechanism.problem.mesh, mechanism.problem.faces
    size, outer = mesh.outline.size, faces.finite & ~faces.inner & (faces.twin < 0)
    unsheared = outer & ~((faces.support == GROUND) & (faces.law == BONDED))
    surface = unsheared & (faces.support != GROUND) & ~faces.on_axis
    sides, top = (
        shapely.multilinestrings(list(shapely.linestrings(mesh.local[faces.vertices[own]])))
        for own in (unsheared, surface)
    )
    if region.is_empty:
        return []
    inner = region.boundary.difference(shapely.buffer(sides, 5 * SEAM * size)) if sides else region.boundary
    runs = [run for run in shapely.get_parts(shapely.line_merge(inner)) if not run.is_closed]
    runs = sorted((shapely.simplify(run, size / 1000) for run in runs), key=lambda run: -run.length)
    found = []
    for run in (run for run in runs if run.length > max(0.3 * runs[0].length, size / 200)):
        slip = _slip_along(mechanism, run, region)
        points, quarter = shapely.get_coordinates(run), len(slip) // 4
        outward = (-slip[:quarter].sum(), slip[-quarter:].sum())
        ends = [
            ("exit" if speed > 0 else "entry", end + mesh.outline.origin)
            for end, speed in zip(points[[0, -1]], outward, strict=True)
            if shapely.dwithin(shapely.Point(end), top, 20 * SEAM * size)
        ]
        way = 1 if slip.sum() >= 0 else -1
        found.append(SlipLine(points[::way] + mesh.outline.origin, ends[::way]))
    return found


def _slip_along(mechanism: Mechanism, run: shapely.LineString, region: shapely.Geometry) -> Array:
    """At even steps along a line, the velocity along it of the mass beside it."""
    steps = shapely.get_coordinates(
        shapely.line_interpolate_point(run, np.linspace(0, 1, 25), normalized=True)
    )
    tangents, middles = np.diff(steps, axis=0), (steps[1:] + steps[:-1]) / 2
    beside = middles + np.array([0.3, -0.3])[:, None, None] * tangents[:, ::-1] * (-1, 1)
    velocity = mechanism.at(beside.reshape(-1, 2) + mechanism.problem.mesh.outline.origin).reshape(
        beside.shape
    )
    inside = shapely.contains_xy(region, beside[..., 0], beside[..., 1])
    return np.asarray((np.nan_to_num(velocity) * inside[..., None] * tangents).sum(axis=(0, 2)))
