"""Pore pressure p as loads on the effective stress: minus its gradient in cells, and its jumps on faces.

The total traction is continuous, so where p jumps, the effective traction jumps by as much. The water in
such a face presses on the drier side, and relieves any friction. `PoreWater` says which water that is.
"""

from __future__ import annotations

import numpy as np

from lamodel.arrays import Array
from lamodel.errors import ModelError
from lamodel.families.solid.discrete.faces import ROLLER, Faces
from lamodel.families.solid.discrete.simplices import Simplices
from lamodel.model.patches import Patches
from lamodel.model.pore_pressure import NOT_FOLLOWED, PorePressure, planes_of
from lamodel.model.pore_water import PoreWater, WettedFaces, values_at

NOISE = 20
"""Two planes agree on a face if they would with its vertices moved by this many tolerances."""

NOT_LINEAR = "The mesh does not follow the pore pressure. Make one with la.mesh(model)."


class MeshedWater:
    """The pore pressure in each simplex, once it is shown to be linear there, and its jumps."""

    def __init__(self, water: PoreWater, simplices: Simplices, faces: Faces) -> None:
        self.variable, self._simplices = water.variable, simplices
        corners = simplices.positions[simplices.cells, : simplices.corners]
        self._inside = corners[..., 1:].sum(axis=1) / corners[..., :1].sum(axis=1)
        self._pressure, self.gradient = np.zeros(len(corners)), np.zeros(self._inside.shape)
        for source, bodies in water.groups():
            own = np.flatnonzero(np.isin(simplices.body, bodies))
            if isinstance(source, Patches):
                self._lay_patches(source, own, corners)
            elif len(own):
                self._lay_line(source, own, corners)
        self.wet = self._pressure > 0
        # (faces, 2 sides, vertices): the pressure on each side, and how far the water in the face is above it
        self.sides, self.jumps = self._on_faces(water, faces)

    def at(self, cells: Array, points: Array) -> Array:
        """The pressure at one point in each of these cells; NaN where the cell is -1."""
        found = self._pressure[cells] + (self.gradient[cells] * (points - self._inside[cells])).sum(axis=1)
        return np.where(cells < 0, np.nan, np.maximum(found, 0))

    def _lay_line(self, line: PorePressure, own: Array, corners: Array) -> None:
        tolerance = self._simplices.outline.tolerance
        _, self._pressure[own], self.gradient[own], linear = planes_of(line, corners[own], tolerance)
        if not linear[own < self._simplices.finite].all():
            raise ModelError(NOT_FOLLOWED)
        if not linear.all():
            raise ModelError(
                "The water line bends, or enters or leaves the ground, where the unbounded ground cannot "
                "follow it. Draw the region past that point.",
                line.where,
            )

    def _lay_patches(self, patches: Patches, own: Array, corners: Array) -> None:
        simplices = self._simplices
        cells, beyond = own[own < simplices.finite], own[own >= simplices.finite]
        if not patches.follows(corners[cells, :, 1:], 2 * simplices.outline.tolerance):
            raise ModelError(NOT_LINEAR)
        triangles = patches.locate(self._inside[cells])
        self._pressure[cells] = patches.on(triangles, self._inside[cells])
        self.gradient[cells] = patches.gradients[triangles]

        # Beyond an upright side, the pressure at each level stays as it is on that side.
        parents, endless = simplices.owner[beyond], corners[beyond, :, 0] == 0
        if (np.abs(corners[beyond, :, 2][endless]) > 1e-7).any():
            raise ModelError(NOT_LINEAR)
        x = corners[parents, :, 1]
        side = np.clip(
            np.where(endless, np.nan, corners[beyond, :, 1]), x.min(axis=1)[:, None], x.max(axis=1)[:, None]
        )
        on_side = np.column_stack([np.nanmean(side, axis=1), self._inside[beyond, 1]])
        self._pressure[beyond] = self.at(parents, on_side)
        self.gradient[beyond] = self.gradient[parents] * (0, 1)

    def _on_faces(self, water: PoreWater, faces: Faces) -> tuple[Array, Array]:
        simplices = self._simplices
        acting = np.flatnonzero(~faces.on_axis)
        corners, cells = simplices.positions[faces.vertices[acting], : simplices.corners], faces.cells[acting]
        # Water passes through any member but a wall, and stands on it as it would on the ground.
        twin, tight = faces.twin[acting], faces.tight[acting]
        parted, bare = twin >= 0, (faces.member[acting] >= 0) & (twin < 0) & ~tight
        cells[parted, 1] = faces.cells[twin[parted], 0]
        planes = self._inside, self._pressure, self.gradient
        pores = np.stack([values_at(corners, *(part[own] for part in planes)) for own in cells.T], axis=1)
        pores[cells < 0] = pores[parted & tight, 1] = 0
        wetted = WettedFaces(
            corners,
            faces.normal[acting],
            np.append(simplices.body, -1)[cells],
            faces.piece[acting],
            faces.free[acting] | bare,
            pores,
        )
        # Points that are within the tolerance are one, so pressures that differ by as little are one too.
        patched = np.isin(simplices.body, water.patched)
        steepness = np.abs(np.where(patched[:, None], self.gradient, self.gradient[:, -1:])).max(axis=1)
        beside = np.where(cells < 0, 0, steepness[cells]).max(axis=1, initial=water.unit_weight)
        noise = NOISE * simplices.outline.tolerance * beside[:, None, None]
        # Only a boundary or a line of the outline can have a jump; the ground beyond continues those.
        plain = faces.finite[acting] & (wetted.piece < 0)
        if (np.abs(np.diff(pores, axis=1)) > noise)[plain].any():
            raise ModelError(NOT_LINEAR)
        rivals = water.rivals(wetted, simplices.outline)
        filling = np.where(tight[:, None], pores[:, 0], rivals.max(axis=1))
        bent = (filling[:, None] - rivals > noise).any(axis=2).all(axis=1)
        if (bent & (wetted.free | (faces.law[acting] > ROLLER))).any():
            raise ModelError(
                "Two sources of water meet on a face, and which has the higher pressure changes along it "
                "where the mesh has no vertex. End a place or bend a water line at that point."
            )
        outer = cells[:, 1] < 0
        pores[outer, 1] = np.where(wetted.free[outer, None], filling[outer], rivals[outer, 1])
        pores[parted & ~tight, 1] = filling[parted & ~tight]
        sides, jumps = np.zeros((2, len(faces), 2, simplices.dimension))
        for values, found in ((sides, pores), (jumps, filling[:, None] - pores)):
            nothing = (np.abs(found) <= noise).all(axis=2, keepdims=True) | (np.abs(found) <= noise / NOISE)
            values[acting] = np.where(nothing, 0, found)
        return sides, jumps
