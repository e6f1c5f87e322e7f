"""What the ends of members in the ground meet: mirrors, rigid bodies and platens."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from lamodel.arrays import Array, components
from lamodel.errors import ModelError
from lamodel.families.solid.discrete.faces import ATTACHED, Faces
from lamodel.families.solid.discrete.member_cells import MemberCells
from lamodel.families.solid.discrete.simplices import Simplices
from lamodel.meshing.geometry.joints import layout_of
from lamodel.meshing.geometry.outline import format_point, supported
from lamodel.model.model import Model
from lamodel.model.outline import Outline, distances
from lamodel.model.parts import Support


def mirrored(frame: Model, model: Model, outline: Outline) -> Model:
    """The frame, with each member that ends in a mirror of the ground joined there to its image."""
    layout, other = layout_of(frame), frame.copy()
    tolerance = 2 * max(layout.tolerance, outline.tolerance)
    corners = outline.corners[supported(model, outline, "symmetry")] + outline.origin
    along = np.diff(corners, axis=1)[:, 0]
    inward = along[:, ::-1] * (-1, 1) / np.linalg.norm(along, axis=1, keepdims=True)
    in_mirror = np.zeros(len(layout.local), bool)
    for body in frame.bodies:
        points = body.shape.points(np.linspace(0, 1, 33))
        depths = np.einsum("mpd,md->mp", points - corners[:, :1], inward)
        on = np.abs(depths) <= tolerance
        if on.all(axis=1).any() or (depths < -tolerance).any():
            fault = "lies in" if on.all(axis=1).any() else "crosses"
            raise ModelError(
                f"The member {body.name!r} {fault} a mirror of the ground. A member may end on a mirror, and "
                "is then joined to its image. Draw the half on this side, or model the whole with no mirror.",
                body.where,
            )
        for end, joint in zip(
            (0, -1), layout.segments[layout.body == body.index].ravel()[[0, -1]], strict=True
        ):
            for normal in np.unique(inward[on[:, end]].round(12), axis=0):
                other.supports.append(Support("symmetry", body.at(*points[end]), tuple(normal), body.where))
                in_mirror[joint] = True
    for index, support in enumerate(frame.supports):
        if support.kind == "symmetry" and support.normal is None:
            segment, end = layout.select(support.place)[1].T
            if not (len(end) and in_mirror[layout.segments[segment, end]].all()):
                raise ModelError(
                    f"{support.place} is not an end in a mirror of the ground, so nothing says which way its "
                    "mirror faces. Mirror the ground there too, or give model.symmetry a normal.",
                    support.where,
                )
            other.supports[index] = replace(support, kind="implied")
    other.supports = [support for support in other.supports if support.kind != "implied"]
    return other


def holders(
    cells: MemberCells, points: Array, simplices: Simplices, faces: Faces, rigid: Array
) -> tuple[Array, Array, Array]:
    """The vertices at which a member ends on something rigid, and the `cells` and `faces` of their anchors.

    An end that lies along a rigid body, or in it, is held to that body by its law instead. So is whatever is
    joined there to a member that can slip on the body, or that member would be pinned to it.
    """
    mesh, tolerance = cells.chain.mesh, 4 * simplices.outline.tolerance / simplices.outline.size
    first, last = (np.flatnonzero(np.diff(mesh.body, **{side: -1}) != 0) for side in ("prepend", "append"))
    ending, ends = np.r_[first, last], np.r_[mesh.cells[first, 0], mesh.cells[last, 1]]
    lawful, slipping = np.zeros((2, len(mesh), simplices.body.max() + 1), bool)  # by cell and body
    beside = cells.cell, faces.bodies[cells.faces, 0]
    lawful[beside], slipping[beside] = True, faces.slips[cells.faces]
    solid, under = np.flatnonzero(rigid[: simplices.finite]), np.flatnonzero(faces.support == ATTACHED)
    under = under[faces.member[under] < 0]
    welded = faces.welded
    block = components(len(rigid), *welded[rigid[welded].all(axis=1)].T)
    found = []
    for vertex in np.unique(ends).tolist():
        offsets = points[vertex] - simplices.points[np.roll(simplices.cells[solid], 1, axis=1)]
        inward = simplices.gradients[solid] / np.linalg.norm(simplices.gradients[solid], axis=2)[..., None]
        within = solid[((offsets * inward).sum(axis=2) >= -tolerance).all(axis=1)]
        by_law = lawful[ending[ends == vertex]].all(axis=0)
        by_law |= slipping[(mesh.cells == vertex).any(axis=1)].any(axis=0)
        within = within[~by_law[simplices.body[within]]]
        on = under[distances(points[[vertex]], simplices.points[faces.vertices[under]])[0] <= tolerance]
        if len(np.unique(block[within])) > 1:
            body = cells.chain.model.bodies[mesh.body[(mesh.cells == vertex).any(axis=1).argmax()]]
            raise ModelError(
                f"The member {body.name!r} ends at {format_point(mesh.points[vertex])}, where two rigid "
                "bodies meet that can move apart. End it on one of them.",
                body.where,
            )
        if len(on):
            found.append((vertex, faces.cells[on[0], 0], on[0]))
        elif len(within):
            found.append((vertex, within[0], -1))
    vertices, held, beneath = np.array(found, int).reshape(-1, 3).T
    return vertices, held, beneath
