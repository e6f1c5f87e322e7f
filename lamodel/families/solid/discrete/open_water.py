"""The open water on the parts of walls that stand clear of the ground, as of a cofferdam above the bed.

On each side of such a wall the water is still, at the level of that which stands beside its foot.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from lamodel.arrays import Array
from lamodel.errors import ModelError
from lamodel.families.members.discrete.loads import MemberLoads
from lamodel.meshing.geometry.outline import format_point
from lamodel.meshing.geometry.planar import position
from lamodel.meshing.geometry.walls import ClearWall, clear_walls, walls_on, waterline
from lamodel.meshing.mesh import Mesh
from lamodel.meshing.unbounded.endless_water import continued
from lamodel.model.model import Model
from lamodel.model.outline import Outline
from lamodel.model.pore_pressure import BrokenLine
from lamodel.model.pore_water import PoreWater, WettedFaces

NOISE = 20
"""Water is no deeper than this many tolerances where there is none."""

NEAR_MISS = 0.1
"""A water line that drops within this share of a wall's height from it was meant to step at it."""


@dataclass(frozen=True, eq=False)
class WettedWall:
    """A wall whose two sides have different waters. Each pair is for the left and the right of its way."""

    wall: ClearWall
    levels: Array  # in the model's coordinates; minus infinity on a dry side
    weights: Array  # of a unit of volume

    def overtopped(self, outline: Outline) -> bool:
        """Whether the wall rises, and ends under the higher water."""
        top = self.wall.points.imag.max() + outline.origin[1] + NOISE * outline.tolerance
        return bool(self.wall.heading.imag > -0.1 and self.levels.max() > top)


@dataclass(frozen=True, eq=False)
class OpenWater:
    outline: Outline
    walls: tuple[WettedWall, ...] = ()
    case: int = 0  # 1 if the load factor multiplies the water

    @staticmethod
    def of(model: Model, outline: Outline) -> OpenWater:
        water = continued(model, outline)
        if water is None or not (walls := clear_walls(model, outline)):
            return OpenWater(outline)
        faces = water.on_outline(outline, model, walls_on(model, outline))
        rivals, found = water.rivals(faces, outline), []
        for line in water.line.lines if water.line else ():
            _check_steps(model, line, walls, outline)
        for wall in walls:
            levels, weights = np.array(
                [_water(water, wall, side, faces, rivals, outline) for side in (0, 1)]
            ).T
            differ = levels.max() > levels.min() + NOISE * outline.tolerance
            if differ or weights[0] != weights[1]:
                found.append(WettedWall(wall, levels, weights))
        for wall in (each.wall for each in found if each.overtopped(outline)):
            if wall.bent_into is not None:
                member, other = model.members[wall.member], model.members[wall.bent_into]
                raise ModelError(
                    f"Water stands over the end of the wall {member.name!r} on one side, where the beam "
                    f"{other.name!r} turns off from it, and nothing says whether that holds water back. "
                    "If it is a strut, draw the wall up to the water's level. If it is a roof, leave the "
                    "open water out, and load the members with la.Hydrostatic.",
                    other.where,
                )
        return OpenWater(outline, tuple(found), int(water.variable))

    def cut(self, mesh: Mesh) -> Mesh:
        """The mesh with a station wherever the load on a wall bends or jumps."""
        stations, outline = mesh.stations, self.outline
        for each in self.walls:
            for stretch in each.wall.stretches:
                levels = each.levels[np.isfinite(each.levels)] - outline.origin[1]
                points = [waterline(stretch.side, level, outline.tolerance) for level in levels]
                for point in np.vstack(
                    [stretch.side.points(np.array([stretch.start, stretch.end])), *points]
                ):
                    if not (np.linalg.norm(stations - point, axis=1) <= 4 * outline.tolerance).any():
                        stations = np.vstack([stations, point])
        return replace(mesh, stations=stations) if self.walls else mesh

    def added(self, loads: MemberLoads) -> MemberLoads:
        """The loads of the members with this water, on cells that were made from `cut`."""
        (left, right), pressure = self.planes(loads.chain.mesh), loads.pressure.copy()
        pressure[self.case] += left - right
        return replace(loads, pressure=pressure)

    def planes(self, cells: Mesh) -> Array:
        """(2, cells, 3) what multiplies 1, x and y in the pressure on the left and the right of each."""
        middles, found = cells.points[cells.cells].mean(axis=1), np.zeros((2, len(cells), 3))
        for each in self.walls:
            for stretch in each.wall.stretches:
                own = np.flatnonzero(cells.body == stretch.member)
                shares = position(stretch.side, middles[own] - self.outline.origin, np.inf)
                own = own[(shares > stretch.start) != (shares > stretch.end)]
                sides = (0, 1) if stretch.end > stretch.start else (1, 0)
                for level, weight, side in zip(each.levels, each.weights, sides, strict=True):
                    found[side, own[middles[own, 1] < level]] += weight * np.array([level, 0, -1])
        return found


def _water(
    water: PoreWater, wall: ClearWall, side: int, faces: WettedFaces, rivals: Array, outline: Outline
) -> tuple[float, float]:
    """The level and the unit weight of the highest water on one side: the open water's, or a pond's."""
    foot, noise = outline.origin + np.array([wall.foot.real, wall.foot.imag]), NOISE * outline.tolerance
    found = [(-np.inf, water.unit_weight)]
    if water.line is not None:
        bottom = np.array([foot[0], wall.points.imag.min() + outline.origin[1]])
        across = (2 * side - 1) * wall.heading.imag if abs(wall.heading.imag) > 0.1 else wall.heading.real
        depth = water.line.pressure(bottom, 4 * outline.tolerance * np.sign(across)) / water.unit_weight
        found += [(float(bottom[1] + depth), water.unit_weight)] * bool(depth > noise)
    for piece in wall.beside[side : side + 1]:
        own = getattr(water.own[faces.bodies[piece, 0]], "unit_weight", water.unit_weight)
        waters = zip(rivals[piece, :2, side] * (faces.free[piece], 1), (own, water.unit_weight), strict=True)
        found += [(foot[1] + p / weight, weight) for p, weight in waters if p > noise * weight]
    return max(found)


def _check_steps(model: Model, line: BrokenLine, walls: list[ClearWall], outline: Outline) -> None:
    """Refuse a line that drops beside a wall's foot, and so would leave its thrust on nothing."""
    points = np.array(line.points) - outline.origin
    ends, (run, rise) = np.stack([points[:-1], points[1:]], axis=1), np.diff(points, axis=0).T
    feet = np.array([wall.foot.real for wall in walls])
    stepped = (np.abs(ends[..., :1] - feet).max(axis=1) <= 4 * outline.tolerance).any(axis=1)
    for wall in (wall for wall in walls if wall.stretches):
        x, y = wall.points.real, wall.points.imag
        reach = NEAR_MISS * np.ptp(y)
        near = (ends[:, 1, 0] >= x.min() - reach) & (ends[:, 0, 0] <= x.max() + reach)
        near &= ends[..., 1].max(axis=1) > y.min() + NOISE * outline.tolerance
        for start, end in ends[near & ~stepped & (np.abs(rise) > run)][:1] + outline.origin:
            member = model.members[wall.member]
            raise ModelError(
                f"The water line drops between {format_point(start)} and {format_point(end)}, beside the "
                f"wall {member.name!r}, which would not take that thrust. Step the line straight down where "
                f"the wall leaves the ground: give both ends x = {wall.foot.real + outline.origin[0]:.10g}.",
                getattr(line, "where", None) or member.where,
            )
