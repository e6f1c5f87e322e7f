"""The family of solids: plane strain, plane stress, axisymmetry and 3D."""

from __future__ import annotations

import numpy as np

from lamodel.certificate import solid_kinematic, solid_static
from lamodel.certificate.solid_gap import local_gap
from lamodel.discrete import bernstein
from lamodel.discrete.fields import Mechanism, StressField
from lamodel.discrete.solid import Solid, default_order
from lamodel.formulations.solid_kinematic import kinematic
from lamodel.formulations.solid_static import static
from lamodel.meshing.mesh import Mesh
from lamodel.meshing.refine import refine
from lamodel.studies.families import Family

AT_EDGE = 0.15
"""The region is too small when the cells at its unbounded edge hold this share of the gap."""


def memory(mesh: Mesh, order: int | None) -> float:
    """A fit to measured peaks. In 3D the factor of the matrix grows faster than the mesh."""
    coefficients = len(mesh) * bernstein.count(mesh.dimension + 1, order or default_order(mesh))
    return 8e3 * coefficients if mesh.dimension == 2 else 2.5e3 * coefficients ** (4 / 3)


def notes(stress: StressField | None, mechanism: Mechanism | None) -> list[str]:
    """What the user should know before leaning on the bounds."""
    field = mechanism or stress
    if field is None:
        return []
    problem, found = field.problem, []
    if (problem.mesh.outline.curve >= 0).any():
        found.append(
            "Curved boundaries are faceted: the bounds are for the body with the mesh's straight sides."
        )
    if len(problem.zones.cells) and mechanism is not None:
        found += _endless_slope(stress, problem) or _small_region(stress, mechanism)
    return found


def _endless_slope(stress: StressField | None, problem: Solid) -> list[str]:
    faces = problem.faces
    surface = ~faces.finite & ~faces.inner & (faces.holder < 0) & ~faces.on_axis
    upward = np.abs(faces.normal[surface & (faces.holder == -1), -1])
    sloping = (upward < 1 - 1e-9).any() and problem.loads.body.any()
    if stress is not None and abs(stress.factor) > 1e-6 * problem.unit:
        return []
    if sloping:
        return [
            "No stress field carries heavy ground that slopes without end, unless friction holds it: the shear "
            "grows with depth and a cohesion does not. So the lower bound is 0, whatever a bounded mesh "
            "suggests. Level the ground before it reaches the unbounded face, or give it a fixed base."
        ]
    return [
        "No stress field carries these loads through the unbounded ground for ever. Check what reaches the "
        "unbounded faces: ground at two levels, a surcharge and a seismic action all go on without end."
    ]


def _small_region(stress: StressField | None, mechanism: Mechanism) -> list[str]:
    problem = mechanism.problem
    faces, far = problem.faces, np.flatnonzero(problem.faces.far)
    power = solid_kinematic.dissipation(mechanism)
    sides = []
    names = {2: ("left", "right", "bottom", "top"), 3: ("-x", "+x", "-y", "+y", "bottom", "top")}
    axis = np.abs(faces.normal[far]).argmax(axis=1)
    facing = 2 * axis + (faces.normal[far, axis] > 0)
    for index, name in enumerate(names[problem.mesh.dimension]):
        if power[np.unique(faces.cells[far[facing == index], 0])].sum() > 0.01 * power.sum():
            sides.append(name)
    if not sides:
        return []
    return [
        f"The drawn region is too small on the {' and '.join(sides)} side: the mechanism presses on the "
        "unbounded face there. The bounds hold; draw more ground to narrow them."
    ]


FAMILY = Family(
    problem=Solid,
    stress=StressField,
    mechanism=Mechanism,
    static=static,
    kinematic=kinematic,
    certify_stress=solid_static.certify,
    certify_mechanism=solid_kinematic.certify,
    local_gap=local_gap,
    refine=lambda mesh, marked, *_: refine(mesh, marked),
    memory=memory,
    notes=notes,
    mend=solid_static.blended,
    repeatable=True,
)
