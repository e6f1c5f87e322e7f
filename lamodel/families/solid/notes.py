"""What a user should know before leaning on a solid's bounds."""

from __future__ import annotations

import numpy as np

from lamodel.families.solid.certificate.kinematic import certify, deformation
from lamodel.families.solid.checks.idle import idle_notes
from lamodel.families.solid.checks.mirrors import paired_forces
from lamodel.families.solid.chords import chord_notes
from lamodel.families.solid.dilation import dilation_notes
from lamodel.families.solid.discrete.fields import Mechanism, StressField
from lamodel.families.solid.discrete.problem import SolidProblem
from lamodel.families.solid.faceting import locked_facets
from lamodel.families.solid.member_notes import member_assumptions, member_notes
from lamodel.families.solid.moving_mass import only_members_move
from lamodel.families.solid.sides import SIDES
from lamodel.families.solid.tension import tension_notes
from lamodel.families.solid.water_notes import water_notes
from lamodel.meshing.mesh import Mesh
from lamodel.model.model import Model
from lamodel.result import relative_gap

MOST_EDGE_DEFORMATION = 0.005
"""The region is too small when the cells on an unbounded side hold this share of the deformation..."""

WIDE_GAP = 0.01
"""...and the gap is wider than this."""


def notes(stress: StressField | None, mechanism: Mechanism | None) -> list[str]:
    field = mechanism or stress
    if field is None:
        return []
    problem, found = field.problem, dilation_notes(field.problem.model)
    heavy_soil = problem.loads.intensity[0] and not all(problem.rigid)
    if (problem.faces.among(problem.mesh.outline.curve >= 0) & (problem.faces.member < 0)).any():
        found.append("Curved boundaries are faceted: the bounds are for the body with the mesh's flat sides.")
    found += _faceted_contact_notes(problem) + water_notes(problem)
    found += chord_notes(stress, mechanism) if stress and mechanism else []
    found += paired_forces(problem.model, problem.mesh.outline)
    found += idle_notes(problem.model, problem.mesh.outline)
    found += tension_notes(stress, mechanism) if stress and mechanism else []
    if len(problem.extension.cells) and mechanism is not None:
        if stress is None or abs(stress.factor) <= 1e-6 * problem.unit:
            found.append(_no_field_note(problem))
        elif abs(relative_gap(stress.factor, certify(mechanism).value)) > WIDE_GAP and not only_members_move(
            mechanism
        ):
            found += _small_region_notes(mechanism)
    elif stress and mechanism and abs(stress.factor) <= 1e-6 * problem.unit and heavy_soil:
        found.append(
            "No load above zero was shown to be safe. Soil with no cohesion carries no pressure next to an "
            "unloaded surface, and no tension: put the load on a platen, or add a cohesion or a surcharge."
        )
    return found + member_notes(problem, stress is not None)


def _faceted_contact_notes(problem: SolidProblem) -> list[str]:
    if not len(locked_facets(problem)):
        return []
    return [
        "A curved contact is rigid on both sides, so its facets interlock, and it cannot turn as a pin "
        "does in its hole. If it should, the true body may carry far less: give one side a finite strength."
    ]


def _no_field_note(problem: SolidProblem) -> str:
    faces = problem.faces
    surface = ~faces.finite & faces.free & ~faces.on_axis
    if (np.abs(faces.normal[surface, -1]) < 1 - 1e-9).any() and problem.loads.body.any():
        return (
            "No stress field carries heavy ground that slopes without end, unless friction holds it: the "
            "shear grows with depth and a cohesion does not. So no weight is safe, whatever a bounded mesh "
            "suggests. Level the ground before it reaches the unbounded face, or give it a fixed base."
        )
    return (
        "No stress field was found that carries these loads through the unbounded ground. Whatever reaches "
        "an unbounded face goes on without end: ground at two levels, a surcharge, a seismic action."
    )


def _small_region_notes(mechanism: Mechanism) -> list[str]:
    faces, moving = mechanism.problem.faces, deformation(mechanism)
    far = np.flatnonzero(faces.far)
    axis = np.abs(faces.normal[far]).argmax(axis=1)
    facing = 2 * axis + (faces.normal[far, axis] > 0)
    names, most = SIDES[mechanism.problem.mesh.dimension], MOST_EDGE_DEFORMATION * moving.sum()
    beside = (np.unique(faces.cells[far[facing == index], 0]) for index in range(len(names)))
    sides = [name for name, cells in zip(names, beside, strict=True) if moving[cells].sum() > most]
    advice = (
        f"The drawn region is too small on the {' and the '.join(sides)} side: the mechanism presses on the "
        "unbounded face there. The bounds hold; draw more ground to narrow them."
    )
    return [advice] if sides else []


def assumptions(model: Model, mesh: Mesh | None) -> list[str]:
    """What a solid's bounds take for granted. `mesh` tells whether there are curves."""
    said = []
    if any(support.kind == "unbounded" for support in model.supports):
        said.append("The ground is unbounded: the bounds hold for ground that goes on beyond those faces.")
    else:
        said.append("The model is bounded: the bounds hold for the body as drawn, on the supports listed.")
    if mesh is None or (mesh.outline.curve >= 0).any():
        said.append("Curved boundaries, if any, are faceted, and the bounds are for the faceted body.")
    if model.groundwater:
        said.append(f"Strength is in effective stress, with {model.groundwater.description}.")
    return said + member_assumptions(model) + dilation_notes(model)
