"""Refinement of a solid's mesh, with fans that gain rays or rings as the fields ask."""

from __future__ import annotations

import numpy as np

from lamodel.arrays import Array
from lamodel.families.solid.discrete.fields import Mechanism, StressField
from lamodel.meshing.mesh import Mesh
from lamodel.meshing.refine import refine


def refine_solid(mesh: Mesh, marked: Array, stress: StressField | None, mechanism: Mechanism | None) -> Mesh:
    if not (stress and stress.factor and mesh.dimension == 2):
        return refine(mesh, marked)
    return refine(mesh, marked, _fan_aspects(stress) * (_moving(mechanism) if mechanism else 1))


def _moving(mechanism: Mechanism) -> Array:
    """For each fan, whether the mechanism reaches into it. A shallow one cannot until the fan gains rings."""
    mesh, speeds = mechanism.problem.mesh, []
    for vertex in mesh.fans[:, 0]:
        cells, corner = np.nonzero(mesh.cells == vertex)
        speeds.append(np.abs(mechanism.sample(cells, 0.2 + 0.4 * np.eye(3)[corner])).max())
    return np.array(speeds) > 0.02 * np.abs(mechanism.nodes).max(initial=1)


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
