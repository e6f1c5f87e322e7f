"""That a mesh is a mesh of its model: it conforms, and fills each body and no more.

A field proves nothing on a mesh with a hidden crack, a missing cell or a misplaced boundary.
"""

from __future__ import annotations

from dataclasses import fields

import numpy as np

from lamodel.cones import Array
from lamodel.errors import ModelError
from lamodel.meshing.conformity import paired_faces
from lamodel.meshing.faces import holders, normals
from lamodel.meshing.generate import check_fit, outline_of
from lamodel.meshing.joints import layout_of
from lamodel.meshing.mesh import Mesh, Zones
from lamodel.meshing.planar import position
from lamodel.model.model import Model
from lamodel.model.outline import Outline

SLACK = 10
"""A vertex may be this many of the outline's tolerances from where it belongs."""


def _require(holds: object, fault: str) -> None:
    if not np.all(holds):  # type: ignore[call-overload]
        raise ModelError(f"The mesh does not fit the model: {fault}.")


def check_covers(model: Model, mesh: Mesh) -> None:
    """Refuse a mesh that is not one of this model."""
    corners = 2 if model.setting.members else model.setting.dimension + 1
    _require(
        mesh.cells.shape[1] == corners and np.isfinite(mesh.local).all(), "its cells are of another kind"
    )
    _require((mesh.cells >= 0) & (mesh.cells < len(mesh.local)), "a cell has a vertex that it lacks")
    _require(np.array_equal(np.unique(mesh.body), np.arange(len(model.bodies))), "it has other bodies")
    ours, theirs = outline_of(model), mesh.outline
    _require(0 < theirs.tolerance < 2 * ours.tolerance, "it is of another size")
    if model.setting.members:
        _check_members(model, mesh)
    else:
        check_fit(model, mesh)
        _check_circles(ours, theirs)
        _check_faces(model, mesh)
        _check_on_pieces(mesh)
        _check_water(model, mesh)


def check_zones(stored: Zones, made: Zones) -> None:
    """Refuse zones other than those that the mesh is continued by."""
    pairs = [(getattr(stored, f.name), getattr(made, f.name)) for f in fields(Zones)]
    same = all(a.shape == b.shape and np.allclose(a, b, rtol=0, atol=1e-9) for a, b in pairs)
    _require(same, "its zones are not those of the unbounded ground")


def _check_members(model: Model, mesh: Mesh) -> None:
    """The cells must run along each segment of the layout in turn, from one joint to the next."""
    layout, (start, end) = layout_of(model), mesh.cells.T
    first, last = start < len(layout.local), end < len(layout.local)
    joined = np.array_equal(np.column_stack([start[first], end[np.roll(first, -1)]]), layout.segments)
    inner = start[~first]
    joined = joined and first[0] and np.array_equal(inner, end[~last]) and len(set(inner)) == len(inner)
    _require(joined, "its cells do not join as the members do")
    segment = np.cumsum(first) - 1
    same = np.array_equal(mesh.outline.bodies, layout.outline.bodies)
    _require(same and (mesh.body == layout.body[segment]).all(), "a cell is in the wrong member")
    fractions = layout.fractions[segment]
    for body in model.bodies:
        for column, free in enumerate((~first, ~last)):
            own = np.flatnonzero(free & (mesh.body == body.index))
            points = mesh.points[mesh.cells[own, column]]
            fractions[own, column] = position(body.shape, points, SLACK * layout.tolerance)
    _require(fractions[:, 0] < fractions[:, 1], "a vertex is off its member, or out of order along it")


def _check_circles(ours: Outline, theirs: Outline) -> None:
    def listed(outline: Outline) -> Array:
        centres, across = outline.cylinders()
        table = np.column_stack(
            [(centres + outline.origin) * across, outline.circles[:, 2], across * ours.size]
        )
        return table[np.unique(outline.curve[outline.curve >= 0])]

    apart = np.abs(listed(theirs)[:, None] - listed(ours)).max(axis=2, initial=0)
    _require((apart <= SLACK * ours.tolerance).any(axis=1), "it has a curve that no body has")


def _check_faces(model: Model, mesh: Mesh) -> None:
    """The faces that bound a body must be the facets, each between the bodies that its piece is."""
    outline, corners = mesh.outline, mesh.cells.shape[1]
    _require(mesh.volumes > 0, "a cell is flat")
    _, held = paired_faces(model, mesh.local, mesh.cells, mesh.body, outline.origin)
    beside, listed = (
        np.where(h < 0, -1, mesh.body[h // corners]) for h in (held, holders(mesh.cells, mesh.facets))
    )
    _require(
        np.array_equal(np.unique(mesh.source), np.arange(len(outline.bodies))), "a boundary has no faces"
    )
    _require(np.sort(listed) == np.sort(outline.bodies[mesh.source]), "a facet is between the wrong bodies")
    _require(len(np.unique(np.sort(mesh.facets), axis=0)) == len(mesh.facets), "a facet is listed twice")
    bounding = [np.count_nonzero(pair[:, 0] != pair[:, 1]) for pair in (beside, listed)]
    _require(bounding[0] == bounding[1], "it has a crack, a hole or a cell of the wrong body")


def _sag(outline: Outline) -> float:
    """The farthest that a curve lies from the pieces that stand for it."""
    curved = outline.curve >= 0
    centres, across = (part[outline.curve[curved], None] for part in outline.cylinders())
    corners = outline.corners[curved]
    probes = np.concatenate([corners, (corners + np.roll(corners, 1, axis=1)) / 2], axis=1)
    radii = np.linalg.norm((probes - centres) * across, axis=-1)
    return float(np.abs(radii - outline.circles[outline.curve[curved], 2:]).max(initial=0))


def _measures(corners: Array) -> Array:
    """The length of each segment, or twice the area of each triangle."""
    edges = corners[:, 1:] - corners[:, :1]
    return np.linalg.norm(edges[:, 0] if edges.shape[1] == 1 else np.cross(edges[:, 0], edges[:, 1]), axis=1)


def _check_on_pieces(mesh: Mesh) -> None:
    """The facets must lie on their pieces, and cover each once."""
    outline = mesh.outline
    pieces, tolerance, leeway = outline.corners[mesh.source], SLACK * outline.tolerance, 1.5 * _sag(outline)
    offsets = mesh.local[mesh.facets] - pieces[:, :1]
    off = np.abs(np.einsum("fcd,fd->fc", offsets, normals(pieces))).max(axis=1)
    gradients = np.linalg.pinv(pieces[:, 1:] - pieces[:, :1])
    gradients = np.concatenate([-gradients.sum(axis=2, keepdims=True), gradients], axis=2)
    weights = offsets @ gradients + np.eye(mesh.dimension)[0]
    beyond = (-weights / np.linalg.norm(gradients, axis=1)[:, None]).max(axis=(1, 2))
    curved = outline.curve[mesh.source] >= 0
    sliding = curved | (mesh.dimension == 3)  # the rim of a flat face follows the cylinder that bounds it
    on = (off <= tolerance + leeway * curved) & (beyond <= tolerance + leeway * sliding)
    _require(on, "a vertex is off the boundary that it belongs to")
    covered = np.bincount(mesh.source, _measures(mesh.local[mesh.facets]))[mesh.source]
    rims = np.linalg.norm(pieces - np.roll(pieces, 1, axis=1), axis=2).sum(axis=1) ** (mesh.dimension - 2)
    _require(
        np.abs(covered - _measures(pieces)) <= 2 * rims * (tolerance + leeway * sliding),
        "it covers a boundary twice",
    )


def _check_water(model: Model, mesh: Mesh) -> None:
    """The pore pressure must be linear in each cell."""
    if model.water_line is None:
        return
    corners, water = mesh.points[mesh.cells], model.water_line
    steepest = 1 + np.abs(water.slope(corners[..., 0].mean(axis=1))).max()
    inward = (corners.mean(axis=1, keepdims=True) - corners)[..., 0]  # on a step, take the cell's own side
    aside = np.clip(inward, -mesh.outline.tolerance, mesh.outline.tolerance)
    bend = water.pressure(corners, aside).mean(axis=1) - water.pressure(corners.mean(axis=1))
    allowed = steepest * SLACK * mesh.outline.tolerance * water.unit_weight
    _require(np.abs(bend) <= allowed, "a cell lies across the water line")
