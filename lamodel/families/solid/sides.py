"""Whether a mechanism in the ground runs into the rollers or the fixed sides at which its drawing ends."""

from __future__ import annotations

import numpy as np

from lamodel.arrays import Array
from lamodel.families.solid.discrete.faces import ATTACHED, BONDED
from lamodel.families.solid.discrete.fields import Mechanism
from lamodel.families.solid.discrete.problem import SolidProblem
from lamodel.meshing.geometry.outline import supported
from lamodel.model.places import Place
from lamodel.result import Mark, Remark

SIDES = {2: ("left", "right", "bottom", "top"), 3: ("-x", "+x", "-y", "+y", "bottom", "top")}

LEAST_SLIP = 0.02
"""A support matters once the ground's speed, summed along it, is this share of the deformation..."""

LEAST_SPEED = 0.25
"""...or the ground at some point of a side has this share of the typical speed."""


def reached_sides(mechanism: Mechanism, deformation: Array) -> list[Remark]:
    """`deformation` (cells,) is the mechanism's."""
    problem, faces, mesh = mechanism.problem, mechanism.problem.faces, mechanism.problem.mesh
    found, corners, middle = [], np.eye(mesh.dimension + 1), 1 / (mesh.dimension + 1)
    speeds = np.linalg.norm(mechanism.sample(np.arange(len(mesh)), np.full(mesh.cells.shape, middle)), axis=1)
    typical = speeds**2 @ mesh.volumes / (speeds @ mesh.volumes or 1)
    for name, own in _cut_sides(problem).items():
        cells = faces.cells[own, 0]
        centres = corners[faces.corners[own, 0]].mean(axis=1)
        speeds = np.linalg.norm(mechanism.sample(cells, 0.9 * centres + 0.1 * middle), axis=1)
        slip = speeds * faces.area[own] * problem.simplices.mean_width(cells, faces.vertices[own])
        near, corner = np.nonzero(np.isin(mesh.cells, faces.vertices[own]) & (name != "bottom"))
        arriving = np.linalg.norm(mechanism.sample(near, 0.96 * corners[corner] + 0.04 * middle), axis=1)
        if slip.sum() > LEAST_SLIP * deformation.sum() > 0 or (arriving > LEAST_SPEED * typical).any():
            ends = mesh.cells[near, corner][arriving > LEAST_SPEED * typical]
            reached = own[(speeds > 0.1 * speeds.max()) | np.isin(faces.vertices[own], ends).any(axis=1)]
            fixed = (faces.law[own] == BONDED).all()
            where = "base" if name == "bottom" else f"{name} side"
            kind = "fixed" if fixed else "rollers on the"
            real = (
                "a firm stratum" if name == "bottom" else "a wall" if fixed else "a smooth wall or a mirror"
            )
            text = (
                f"The mechanism runs into the {kind} {where}, so the model may "
                f"be too small: the bounds are for ground that ends there. Unless that is {real}, draw "
                "more ground beyond it, or use model.unbounded."
            )
            pieces = mesh.points[faces.vertices[reached]]
            found.append(Remark(text, Mark("the mechanism reaches a support", pieces)))
    return found


def _cut_sides(problem: SolidProblem) -> dict[str, Array]:
    """The faces of each side at which ground may have been cut off from more of itself."""
    model, mesh, faces = problem.model, problem.mesh, problem.faces
    outline, soil = mesh.outline, faces.finite & problem.blocks.yielding_sides[:, 0]
    held = soil & ~faces.on_axis & faces.among(supported(model, outline, "fix", "pin", "roller"))
    corners, names, sides, closed = (
        mesh.local[faces.vertices * faces.finite[:, None]],
        SIDES[mesh.dimension],
        {},
        [],
    )
    for index, name in enumerate(names[:-1]):
        axis, end = divmod(index, 2)
        level = (mesh.local[:, axis].min(), mesh.local[:, axis].max())[end]
        on = faces.finite & (np.abs(corners[..., axis] - level) <= outline.tolerance).all(axis=1)
        closed.append((on & (~faces.free | faces.on_axis)).any())
        sides[name] = on & held
    # Ground rests on something, which a corbel or a beam between walls does not.
    under = ~faces.inner & ~faces.free & (faces.twin < 0) & (faces.normal[:, -1] < -0.1)
    heavy = any(body.unit_weight for body in model.bodies) and (closed[-1] or (under & faces.finite).any())
    if model.setting == "plane_stress" or not (heavy or all(closed)):
        return {}  # a specimen, whose supports are real

    # A structure or a variable load that a roller cuts through is half of a whole.
    centred = ((faces.support == ATTACHED) & (faces.member < 0)) | problem.blocks.rigid_sides.any(axis=1)
    centred |= (
        faces.tight
    )  # a wall or a lining; a geogrid or a pile may well run on to the edge of the drawing
    for actions in model.loads.values():
        for place in (each.on for each in actions if isinstance(each.on, Place) and not each.on_member):
            centred |= faces.among(place.pieces(outline))
    found = {}
    for name, own in sides.items():
        touching = np.isin(faces.vertices, faces.vertices[own]).any(axis=1)
        if name == "bottom":  # one that comes to the surface, or that a structure stands on, is meant
            meant = (touching & ((faces.free & ~faces.on_axis) | centred)).any()
        else:
            meant = (touching & centred).any() and (faces.law[own] != BONDED).all()
        if own.any() and not meant:
            found[name] = np.flatnonzero(own)
    return found
