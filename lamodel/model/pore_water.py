"""A model's pore pressure, body by body, and the water that stands against its faces.

The total traction is continuous across a face. So the water in a face presses on each side by as much as it
is above that side's pore pressure. The water in a face is

    in a free face       the water outside: the open water, or the body's own if that is higher
    in a crack           the highest of the crack's own and the groundwater on either side
    in any other face    the higher of its two sides; behind a support or a platen is the open water

A wall is watertight: each of its faces has the pore pressure of its own side, or else the open water.

A share of the overburden (ru) is no free water: it fills no crack and stands on no free face.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pkgutil import resolve_name
from typing import TYPE_CHECKING

import numpy as np

from lamodel.arrays import Array
from lamodel.criteria.ties import Tie
from lamodel.errors import ModelError
from lamodel.model.cracks import Crack
from lamodel.model.groundwater import Aquifer, ComputedWater, Groundwater, PoreRatio, PressureGrid
from lamodel.model.laws import Embedded
from lamodel.model.outline import Outline, distances
from lamodel.model.patches import Patches
from lamodel.model.pore_pressure import NOT_FOLLOWED, BrokenLine, PorePressure, planes_of

if TYPE_CHECKING:
    from lamodel.model.contents import ModelContents

MOST_SAG = 1e-3
"""A chord of an outline lies within this share of the radius from its arc."""

NOTHING_COMPUTED = ComputedWater((), (), (), np.empty((0, 2, 2)), np.empty(0), np.empty((0, 2)), ())


@dataclass(frozen=True, eq=False)
class WettedFaces:
    """Faces of cells, or pieces of an outline, with the pore pressure on each side."""

    corners: Array  # (faces, vertices, 1 + dimension) homogeneous; at infinity a value is a rate of growth
    normals: Array  # (faces, dimension) out of the first side
    bodies: Array  # (faces, 2); the second is -1 on the outside
    piece: Array  # (faces,) of the outline, or -1
    free: Array  # (faces,) whether each is on the outside, and nothing holds it
    pores: Array  # (faces, 2, vertices); 0 on the outside


@dataclass(frozen=True, eq=False)
class PoreWater:
    """What `Model.pore_water` gives. Each body has the pressure of a line, of patches, or none."""

    line: PorePressure | None  # of the open water
    own: tuple[PorePressure | Patches | None, ...]  # by body
    unit_weight: float
    variable: bool
    ponding: tuple[int, ...] = ()  # the bodies whose own pressure stands on their free faces
    bound: tuple[int, ...] = ()  # those whose pore pressure is no free water
    cracks: tuple[Crack, ...] = ()
    computed: ComputedWater = field(default=NOTHING_COMPUTED)

    @staticmethod
    def of(model: ModelContents, computed: ComputedWater = NOTHING_COMPUTED) -> PoreWater:
        """A body whose pressure has yet to be computed is dry."""
        water = model.groundwater
        assert water is not None
        if not isinstance(water, Groundwater):
            return PoreWater(water, (water,) * len(model.bodies), water.unit_weight, water.variable)
        sources, patches = water.by_body(model.bodies), computed.patches or (None,) * len(model.bodies)
        own = [
            water.line if source is None else source.line if isinstance(source, Aquifer) else patch
            for source, patch in zip(sources, patches, strict=True)
        ]
        return PoreWater(
            water.line,
            tuple(own),
            water.unit_weight,
            water.variable,
            tuple(i for i, source in enumerate(sources) if isinstance(source, Aquifer | PressureGrid)),
            tuple(i for i, source in enumerate(sources) if isinstance(source, PoreRatio)),
            (*water.cracks, *(crack for crack in model.cracks if crack.water is None)),
            computed,
        )

    def groups(self) -> list[tuple[PorePressure | Patches, list[int]]]:
        """Each source once, with its bodies. The open water comes first, and may have none."""
        distinct = {id(source): source for source in (self.line, *self.own) if source is not None}
        return [(s, [i for i, own in enumerate(self.own) if own is s]) for s in distinct.values()]

    @property
    def patched(self) -> list[int]:
        """The bodies whose pressure is that of patches."""
        return [index for index, source in enumerate(self.own) if isinstance(source, Patches)]

    @property
    def lines(self) -> list[BrokenLine]:
        """The piezometric lines."""
        return [line for s, _ in self.groups() if not isinstance(s, Patches) for line in s.lines]

    def chains(self, low: Array, high: Array) -> list[Array]:
        """The broken lines (points, 2) that a mesh of the box from `low` to `high` must follow."""
        creases = [crease for s, _ in self.groups() if isinstance(s, Patches) for crease in s.creases]
        return [*(chain for line in self.lines for chain in line.chains(low, high)), *creases]

    def continued(self, settle: Callable[[BrokenLine], BrokenLine]) -> PoreWater:
        """The same, with each line run on beyond its ends as `settle` says."""
        lined = (source for source, _ in self.groups() if not isinstance(source, Patches))
        new = {id(source): source.continued([settle(line) for line in source.lines]) for source in lined}
        return replace(self, line=new.get(id(self.line)), own=tuple(new.get(id(s), s) for s in self.own))

    def pressure(self, points: Array, bodies: Array) -> Array:
        """The pore pressure at points (points, dimension) of these bodies; 0 where the body is -1."""
        found = np.zeros(len(points))
        for source, members in self.groups():
            own = np.isin(bodies, members)
            found[own] = (
                source.at(points[own]) if isinstance(source, Patches) else source.pressure(points[own])
            )
        return np.maximum(found, 0)

    def planes(self, inside: Array, bodies: Array) -> tuple[Array, Array]:
        """The pressure and its gradient, at points of these bodies that are on no line of the mesh."""
        pressure, gradient = np.zeros(len(inside)), np.zeros(inside.shape)
        for source, members in self.groups():
            points = inside[own := np.isin(bodies, members)]
            if isinstance(source, Patches):
                triangles = source.locate(points)
                pressure[own], gradient[own] = source.on(triangles, points), source.gradients[triangles]
            elif len(points):
                pressure[own] = source.pressure(points)
                gradient[own] = np.where(pressure[own, None] > 0, source.gradient(points), 0)
        return pressure, gradient

    def standing(self, faces: WettedFaces, outline: Outline) -> Array:
        """(faces, vertices) the pressure of the open water outside each outer face."""
        found, outer = np.zeros(faces.corners.shape[:2]), np.flatnonzero(faces.bodies[:, 1] < 0)
        if self.line is not None and len(outer):
            found[outer] = _outside(self.line, faces, outer, outline.tolerance)
        shore = self.shore(outline)[faces.piece]
        wet = outer[shore[outer] >= 0]
        level = self.computed.levels[shore[wet], None]
        depth = level * faces.corners[wet, :, 0] - faces.corners[wet, :, -1]
        found[wet] = np.where(np.isnan(level), faces.pores[wet, 0], self.unit_weight * depth)
        return found

    def ponded(self, outline: Outline) -> Array:
        """(pieces,) whether water stands on the middle of each, if it is a free face."""
        middles, bodies = outline.corners.mean(axis=1) + outline.origin, outline.bodies[:, 0]
        shore = self.shore(outline)
        level = np.append(self.computed.levels, -np.inf)[shore]
        own = self.pressure(middles, np.where(np.isin(bodies, self.ponding) | np.isnan(level), bodies, -1))
        deepest = np.maximum(own, self.line.pressure(middles) if self.line else 0) / self.unit_weight
        return np.asarray(np.fmax(deepest, level - middles[:, -1]) > outline.tolerance)

    def shore(self, outline: Outline) -> Array:
        """(pieces,) the shore that each lies on, or -1."""
        if not len(self.computed.shores):
            return np.full(len(outline.corners), -1)
        apart = distances(outline.corners.mean(axis=1), self.computed.shores - outline.origin)
        radii = np.append(outline.circles[:, 2], 0)[outline.curve]
        return np.where(
            apart.min(axis=1) <= 10 * outline.tolerance + MOST_SAG * radii, apart.argmin(axis=1), -1
        )

    def rivals(self, faces: WettedFaces, outline: Outline) -> Array:
        """(faces, 3, vertices) the water behind each face, the water ahead of it, and a crack's own.

        The highest fills the face. One that has no way into the face is 0.
        """
        found = np.concatenate([faces.pores, np.zeros_like(faces.pores[:, :1])], axis=1)
        outer = faces.bodies[:, 1] < 0
        found[outer, 1] = self.standing(faces, outline)[outer]
        found[faces.free, 0] = 0
        for source, members in self.groups():
            own = np.flatnonzero(
                faces.free & np.isin(faces.bodies[:, 0], np.intersect1d(members, self.ponding))
            )
            if isinstance(source, Patches):
                found[own, 0] = faces.pores[own, 0]
            elif len(own):
                found[own, 0] = _outside(source, faces, own, outline.tolerance)
        for crack in self.cracks:
            own = np.flatnonzero(np.append(crack.pieces(outline), False)[faces.piece])
            found[own, :2] *= ~np.isin(faces.bodies[own], self.bound)[..., None]
            if crack.water is not None:
                depth = crack.water * faces.corners[own, :, 0] - faces.corners[own, :, -1]
                if ((depth.min(axis=1) < -outline.tolerance) & (depth.max(axis=1) > outline.tolerance)).any():
                    raise ModelError(NOT_FOLLOWED, crack.where)
                found[own, 2] = np.maximum(found[own, 2], (crack.unit_weight or self.unit_weight) * depth)
        return found

    def on_outline(self, outline: Outline, model: ModelContents, walls: Array | bool = False) -> WettedFaces:
        """The pieces of a plane outline that follows the water. `walls` says which a wall lies along."""
        corners, along = outline.corners + outline.origin, np.diff(outline.corners, axis=1)[:, 0]
        normals = along[:, ::-1] * (1, -1) / np.linalg.norm(along, axis=1, keepdims=True)
        pores = np.zeros((len(corners), 2, 2))
        for side, way in enumerate((-1, 1)):
            beside = corners.mean(axis=1) + 3 * way * outline.tolerance * normals
            pressure, gradient = self.planes(beside, outline.bodies[:, side])
            pores[:, side] = pressure[:, None] + np.einsum("pcd,pd->pc", corners - beside[:, None], gradient)
        held = [*(each.place for each in model.supports), *(each.place for each in model.platens)]
        free = ~np.any(
            [(outline.bodies[:, 1] >= 0) | walls, *(place.pieces(outline) for place in held)], axis=0
        )
        homogeneous = np.insert(corners, 0, 1, axis=2)
        return WettedFaces(homogeneous, normals, outline.bodies, np.arange(len(corners)), free, pores)


def watertight(model: ModelContents) -> list[bool]:
    """Whether each member in the ground holds water back, as a beam does that is not one of a row."""
    rows = {each.b.index for each in model.member_interfaces if isinstance(each.law, Embedded)}
    return [
        not (isinstance(member.criterion, Tie) or member.index in rows or member.spacing != 1)
        for member in model.members
    ]


def pore_water_of(model: ModelContents) -> PoreWater | None:
    """The model's pore water, computed once for the model and its copies."""
    water = model.groundwater
    if not isinstance(water, Groundwater):
        return PoreWater.of(model) if water else None
    water.check(model.bodies)
    basis, places = _basis(model), set(model.places())
    known = next((old for old in water.computed if old.basis == basis and places <= set(old.places)), None)
    if known is None:
        # Computing it takes meshes, which are made from models. So it is found by name, as a mesher is.
        found = resolve_name("lamodel.groundwater.compute:compute")(model)
        water.computed.append(
            known := replace(found, basis=basis, places=tuple(dict.fromkeys(model.places())))
        )
    return PoreWater.of(model, known)


def _basis(model: ModelContents) -> tuple[object, ...]:
    """What the computed water depends on and a model can change, in values that a result file gives back."""
    bodies = [
        (
            *(body.name, body.unit_weight, body.saturated_weight, body.permeability, body.shape.bounds),
            len(body.shape.chosen) if body.shape.mesher == "imported" else tuple(body.shape.primitives()),
        )
        for body in model.bodies
    ]
    contacts = [(interface.a.name, interface.b.name) for interface in model.interfaces]
    platens = tuple(platen.place for platen in model.platens)
    members = zip((member.shape for member in model.members), watertight(model), strict=True)
    return tuple(bodies), tuple(contacts), tuple(model.supports), tuple(model.cracks), platens, *members


def _outside(line: PorePressure, faces: WettedFaces, chosen: Array, tolerance: float) -> Array:
    """(faces, vertices) the pressure under a line just outside these faces, which may lie on its step."""
    corners, across = faces.corners[chosen], faces.normals[chosen, 0]
    outward = np.where(np.abs(across) > 0.5, tolerance * np.sign(across), 0)
    inside, pressure, gradient, linear = planes_of(line, corners, tolerance, outward)
    if not linear.all():
        raise ModelError(NOT_FOLLOWED)
    return values_at(corners, inside, pressure, gradient)


def values_at(corners: Array, inside: Array, pressure: Array, gradient: Array) -> Array:
    """(n, vertices) at homogeneous corners, the linear functions that have `pressure` at `inside`."""
    weight = corners[..., 0]
    offsets = corners[..., 1:] - weight[..., None] * inside[:, None]
    return weight * pressure[:, None] + np.einsum("ncd,nd->nc", offsets, gradient)
