"""Refinement of a solid's mesh, with cells stretched and fans given rays or rings as the fields ask."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from lamodel.arrays import Array
from lamodel.criteria.states import PLANE_STRESS
from lamodel.families.members.hinges import inner_peaks
from lamodel.families.solid.certificate.gap import local_gap
from lamodel.families.solid.certificate.kinematic import deformation
from lamodel.families.solid.certificate.members import MemberCheck
from lamodel.families.solid.certificate.operators import strain_rate
from lamodel.families.solid.discrete.fields import Mechanism, StressField
from lamodel.meshing.mesh import Mesh
from lamodel.meshing.metric import (
    Stretching,
    face_middles,
    metric_of,
    of_unit_trace,
    squared_edges,
    variation,
)
from lamodel.meshing.refine import refine

TURNING_GAP = 0.03
"""If its stress turns by t along each edge, a cell loses this times sum(t^2) of the power of its shear."""

FAINT_GAP = 0.01
"""In a cell with less than this share of the mean gap, the directions of the fields are mostly noise."""


def refine_solid(mesh: Mesh, marked: Array, stress: StressField | None, mechanism: Mechanism | None) -> Mesh:
    if not (stress and stress.factor and mesh.dimension == 2):
        return refine(mesh, marked)
    return refine(mesh, marked, _fan_aspects(stress) * (_moving(mechanism) if mechanism else 1))


def with_stations(mesh: Mesh, stress: StressField) -> Mesh:
    """The mesh with a station wherever a beam that stands clear of the ground wants a hinge."""
    if (members := stress.problem.members) is None:
        return mesh
    chosen, fractions = inner_peaks(MemberCheck(stress.problem, members).forces(stress))
    chosen[members.cells.cell] = False
    ends, share = members.points[members.chain.mesh.cells[chosen]] * members.size, fractions[chosen, None]
    return replace(mesh, stations=np.vstack([mesh.stations, (1 - share) * ends[:, 0] + share * ends[:, 1]]))


def stretching(stress: StressField, mechanism: Mechanism) -> Stretching | None:
    """Cells should be long where the fields keep their course: along a fan's rays, and along a slip band.

    Coefficients on a curved criterion leave a polynomial inside it, so some of a cell's gap is due to the
    turning of its stress. The rest is put down to the change in its strain rate.
    """
    mesh, gaps = stress.problem.mesh, local_gap(stress, mechanism)
    if not stress.factor or not gaps.sum() > 0:
        return None
    shear, turning = _turning(stress)
    lost = TURNING_GAP * squared_edges(mesh, turning) * shear * deformation(mechanism)
    share = (np.minimum(lost, gaps) / np.maximum(gaps, 1e-300))[:, None, None]
    tensors = share * of_unit_trace(turning) + (1 - share) * of_unit_trace(_straining(mechanism))
    weights = gaps / gaps.mean() + FAINT_GAP
    faint = (FAINT_GAP / weights)[:, None, None]
    tensors = (1 - faint) * tensors + faint * np.eye(mesh.dimension) / mesh.dimension
    spans = _fan_aspects(stress) * _moving(mechanism) if mesh.dimension == 2 else None
    return Stretching(metric_of(mesh, tensors, weights), spans)


def _turning(stress: StressField) -> tuple[Array, Array]:
    """The greatest shear in each cell, and the `variation` of the direction of its stress."""
    problem, count = stress.problem, len(stress.problem.mesh)
    points, yielding = face_middles(problem.mesh), np.flatnonzero(~problem.rigid[problem.mesh.body])
    found = np.zeros((count, len(points), 3, 3))
    values = stress.sample(yielding.repeat(len(points)), np.tile(points, (len(yielding), 1)))
    found[yielding] = values.reshape(-1, len(points), 3, 3)
    if problem.mesh.dimension == 3:
        deviator = found - np.trace(found, axis1=2, axis2=3)[..., None, None] * np.eye(3) / 3
        shears = deviator.reshape(count, len(points), 9) / 2**0.5
    else:
        xx, yy, xy = found[..., 0, 0], found[..., 1, 1], found[..., 0, 1]
        mean = (xx + yy) / 12**0.5 * (problem.state == PLANE_STRESS)  # it shears a sheet through its depth
        shears = np.stack([(xx - yy) / 2, xy, mean], axis=2)
    sizes = np.linalg.norm(shears, axis=2, keepdims=True)
    return sizes.mean(axis=(1, 2)), variation(problem.mesh, shears / (sizes + 1e-3 * sizes.mean() + 1e-300))


def _straining(mechanism: Mechanism) -> Array:
    """The `variation` of the strain rate."""
    problem, corners = mechanism.problem, mechanism.problem.simplices.corners
    points = 0.97 * face_middles(problem.mesh) + 0.03 / corners  # off the axis
    rates = strain_rate(mechanism, np.arange(len(problem.mesh)), points).reshape(-1, corners, 9)
    radii = problem.simplices.velocity_factor(problem.mesh.cells, points)
    return variation(problem.mesh, rates / radii[..., None] ** 2)


def _moving(mechanism: Mechanism) -> Array:
    """For each fan, whether the mechanism reaches into it. A shallow one cannot until the fan gains rings."""
    mesh, speeds = mechanism.problem.mesh, []
    for vertex in mesh.fans[:, 0]:
        cells, corner = np.nonzero(mesh.cells == vertex)
        speeds.append(np.abs(mechanism.sample(cells, 0.2 + 0.4 * np.eye(3)[corner])).max())
    return np.array(speeds) > 0.02 * np.abs(mechanism.platens).max(initial=1)


def _fan_aspects(stress: StressField) -> Array:
    """For each fan, the length along a ray over which the stress changes as much as over a radian round it.

    It is long under a footing on clay, whose fan then gains rays, and short on sand, whose fan gains rings.
    """
    mesh, spans = stress.problem.mesh, []
    for vertex in mesh.fans[:, 0]:
        cells, corner = np.nonzero(mesh.cells == vertex)
        centre, first, second = (np.eye(3)[(corner + k) % 3] for k in range(3))
        corners = mesh.local[mesh.cells[cells]] - mesh.local[vertex]
        rays = [np.einsum("ck,ckd->cd", end, corners) @ (1, 1j) for end in (first, second)]
        angles, middle = np.abs(np.angle(rays[0] / rays[1])), (rays[0] + rays[1]) / 2
        outer, inner = (stress.sample(cells, point) for point in ((first + second) / 2, centre))
        along = np.linalg.norm(outer - inner, axis=(1, 2)) @ (angles / np.abs(middle))
        in_turn = (outer + inner)[np.argsort(np.angle(middle))] / 2
        around = np.linalg.norm(np.diff(in_turn, axis=0), axis=(1, 2)).sum()
        span = max(around, 1e-300) / max(along, 1e-300) / mesh.outline.size
        spans.append(2 ** (np.round(2 * np.log2(span)) / 2) * mesh.outline.size)  # noise changes no mesh
    return np.array(spans)
