"""The family of solids: plane strain, plane stress, axisymmetry and 3D."""

from __future__ import annotations

import numpy as np

from lamodel.certificate import solid_kinematic, solid_static
from lamodel.certificate.solid_gap import local_gap
from lamodel.cones import Array
from lamodel.discrete import bernstein
from lamodel.discrete.fields import Mechanism, StressField
from lamodel.discrete.solid import Solid, checked_order
from lamodel.formulations.solid_kinematic import kinematic
from lamodel.formulations.solid_static import static
from lamodel.meshing.mesh import Mesh
from lamodel.meshing.refine import refine
from lamodel.model.model import Model
from lamodel.studies.families import Family
from lamodel.studies.solid_notes import notes


def memory(model: Model, mesh: Mesh, order: int | None) -> float:
    """A fit to measured peaks. In 3D the factor of the matrix grows faster than the mesh."""
    coefficients = len(mesh) * bernstein.count(mesh.dimension + 1, checked_order(mesh, order))
    if mesh.dimension == 3:
        return 2.5e3 * coefficients ** (4 / 3)
    return (24e3 if model.setting.revolved else 13e3) * coefficients


def refined(mesh: Mesh, marked: Array, stress: StressField | None, mechanism: Mechanism | None) -> Mesh:
    if not (stress and stress.factor and mesh.dimension == 2):
        return refine(mesh, marked)
    return refine(mesh, marked, _spans(stress) * (_moving(mechanism) if mechanism else 1))


def _moving(mechanism: Mechanism) -> Array:
    """For each fan, whether the mechanism reaches into it. A shallow one cannot until the fan gains rings."""
    mesh, speeds = mechanism.problem.mesh, []
    for vertex in mesh.fans[:, 0]:
        cells, corner = np.nonzero(mesh.cells == vertex)
        speeds.append(np.abs(mechanism.sample(cells, 0.2 + 0.4 * np.eye(3)[corner])).max())
    return np.array(speeds) > 0.02 * np.abs(mechanism.platens).max(initial=1)


def _spans(stress: StressField) -> Array:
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
        around = np.linalg.norm(
            np.diff((outer + inner)[np.argsort(np.angle(middle))] / 2, axis=0), axis=(1, 2)
        )
        span = max(around.sum(), 1e-300) / max(along, 1e-300) / mesh.outline.size
        spans.append(
            2 ** (np.round(2 * np.log2(span)) / 2) * mesh.outline.size
        )  # so that noise changes no mesh
    return np.array(spans)


FAMILY = Family(
    problem=Solid,
    stress=StressField,
    mechanism=Mechanism,
    static=static,
    kinematic=kinematic,
    certify_stress=solid_static.certify,
    certify_mechanism=solid_kinematic.certify,
    recession=solid_static.recession,
    least_factor=Solid.least_factor,
    local_gap=local_gap,
    refine=refined,
    memory=memory,
    notes=notes,
    mend=solid_static.blended,
    rescale=Solid.rescale,
    repeatable=True,
)
