"""The verbs of a model that put water in it."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from lamodel.arrays import Vector
from lamodel.errors import ModelError, caller, check_number, check_vector
from lamodel.model.cracks import Crack
from lamodel.model.groundwater import Aquifer, Groundwater, PoreRatio, PressureGrid, Seepage, Source
from lamodel.model.parts import Body
from lamodel.model.seepage import Cutoff, FlowCondition, Head, SeepageFace
from lamodel.model.supports import SupportVerbs
from lamodel.model.water import Water, ordered

LINE_AND_SEEPAGE = (
    "The model has two sources of pore pressure for its bodies: a water line, and seepage. Keep one. To put "
    "a pond in a seepage problem, give its bed a la.Head."
)


class WaterVerbs(SupportVerbs):
    """The part of `Model` that sets pore pressure. Strength is then in effective stress."""

    def water(
        self, points: Iterable[Vector], unit_weight: float = 9.81, bodies: Body | Iterable[Body] | None = None
    ) -> None:
        """Set a piezometric line. Strength is then in effective stress.

        Beyond its ends the line is level, but it runs straight on along an unbounded slope.

        Parameters
        ----------
        points : array_like, shape (n, 2)
            Points (x, height). Two at one x make a vertical step, as at a wall, which takes the difference.
            In 3D the line is extruded along y.
        unit_weight : float, default 9.81
            Of water, in force per volume. The default is in kN/m^3.
        bodies : Body or iterable of Body, optional
            The bodies that this line is for, such as a confined aquifer. A line without them is for the open
            water, and for every body that has no source of pore pressure of its own.
        """
        self._require_solid("model.water")
        weight = check_number(unit_weight, "The unit weight of water", above=0)
        line, water = Water(ordered(points), weight, caller(), beyond=None), self._groundwater()
        if bodies is not None:
            self._add_source(Aquifer(self._indices([bodies], "model.water"), line, caller()))
        elif water.line is not None:
            raise ModelError(
                "The model already has a water line, and a body cannot have two sources of pore pressure. "
                "Join the two into one, or say which bodies this one is for, with bodies=[...]."
            )
        elif water.seepage:
            raise ModelError(LINE_AND_SEEPAGE)
        else:
            self.groundwater = replace(water, line=line, computed=[]) if self.groundwater else line

    def pore_pressure(
        self, *bodies: Body | Iterable[Body], ru: float | None = None, grid: Iterable[Vector] | None = None
    ) -> None:
        """Set the pore pressure in some bodies of a plane or axisymmetric model, by `ru` or by `grid`.

        Parameters
        ----------
        *bodies : Body or iterable of Body
            By default, all.
        ru : float, optional
            The pore pressure as a share of the weight of the bodies straight above, from 0 up to but not
            including 1. Ponded water and surcharges do not count in that weight.
        grid : array_like, shape (n, 3), optional
            Pressures (x, y, u) at points that surround the bodies. They are interpolated linearly on the
            Delaunay triangles, and suction is then ignored.
        """
        self._require_section("model.pore_pressure", "plane_stress")
        own = self._indices(bodies, "model.pore_pressure") if bodies else ()
        if (ru is None) == (grid is None):
            raise ModelError("model.pore_pressure takes one of ru=0.3 and grid=[(x, y, u), ...].")
        if grid is not None:
            self._add_source(PressureGrid(own, _grid_points(grid), caller()))
        elif (ratio := check_number(ru, "The pore pressure ratio ru", least=0)) < 1:
            self._add_source(PoreRatio(own, ratio, caller()))
        else:
            raise ModelError(
                f"The pore pressure ratio ru must be less than 1, not {ratio:g}: the water would carry the "
                "whole weight of the ground. It is a fraction, and about 0.5 in a flooded slope."
            )

    def seepage(
        self,
        *conditions: FlowCondition,
        unit_weight: float = 9.81,
        free_surface: bool | None = None,
        tolerance: float = 0.01,
    ) -> None:
        """Let a steady flow set the pore pressure, in every body that has a `permeability`.

        A boundary that no condition names is tight, and so is a wall: a member that is a beam and no row.
        Ponded water loads the ground and the walls, and suction is ignored.

        Parameters
        ----------
        *conditions : Head, SeepageFace or Cutoff
            At least one `Head`.
        unit_weight : float, default 9.81
            Of water, in force per volume.
        free_surface : bool, optional
            Whether the flow has a free surface, above which the ground is dry; if not, it is confined. By
            default it has one if there is a `SeepageFace`.
        tolerance : float, default 0.01
            The bounds are for a pressure that is linear on a few triangles, fitted to the flow. This is the
            root-mean-square misfit that is aimed at in each, as a share of the drop in head, or of a fifth
            of the ground's height if that is more.
        """
        self._require_section("model.seepage")
        for condition in conditions:
            if not isinstance(condition, Head | SeepageFace | Cutoff):
                raise ModelError(
                    f"model.seepage takes la.Head, la.SeepageFace and la.Cutoff, not {condition!r}."
                )
            if not isinstance(condition, Cutoff):
                self._check_owner(condition.place)
                if any(part.member for part in condition.place.parts):
                    raise ModelError(
                        f"The {type(condition).__name__} on {condition.place} is on a member. Put it on the "
                        "ground: water that stands on the bed presses on a wall beside it too."
                    )
        if not any(isinstance(condition, Head) for condition in conditions):
            raise ModelError(
                "model.seepage has no head, so nothing supplies water. Add la.Head(place, level)."
            )
        drained = any(isinstance(condition, SeepageFace) for condition in conditions)
        if not isinstance(free_surface, bool | np.bool_ | None):
            raise ModelError(f"free_surface must be True or False, not {free_surface!r}.")
        if drained and free_surface is not None and not free_surface:
            raise ModelError("A confined flow has no SeepageFace. Give that place a Head, or leave it tight.")
        if (water := self._groundwater()).line is not None:
            raise ModelError(LINE_AND_SEEPAGE)
        if water.seepage:
            raise ModelError("The model already has seepage. List all its conditions in one call.")
        weight = check_number(unit_weight, "The unit weight of water", above=0)
        share = check_number(tolerance, "The tolerance of model.seepage", least=1e-3)
        if share > 0.1:
            raise ModelError(f"The tolerance of model.seepage is a fraction up to 0.1, not {share:g}.")
        free = bool(drained or free_surface)
        self._add_source(Seepage(self._on_all_parts(conditions), weight, free, share, caller()))

    def crack(
        self, p: Vector, q: Vector, water: float | None = None, *, unit_weight: float | None = None
    ) -> None:
        """Add a crack: a straight, smooth slit that may open, and carries only compression where it is shut.

        Parameters
        ----------
        p, q : array_like, shape (2,)
            Its ends, as (x, height). Any part that is outside the bodies is ignored. In 3D it is extruded
            along y.
        water : float, optional
            The level of the water in it. Groundwater at a higher pressure fills it in any case.
        unit_weight : float, optional
            Of that water. By default it is that of the model's other water, or 9.81.
        """
        self._require_solid("model.crack")
        start, end = (check_vector(point, "An end of a crack, as (x, height),", (2,)) for point in (p, q))
        if start == end:
            raise ModelError(f"A crack needs two different ends, but both are {start}.")
        if water is None:
            if unit_weight is not None:
                raise ModelError("This crack has a unit weight of water, but no level. Give water=level too.")
            self.cracks.append(Crack(start, end, where=caller()))
            return
        level = check_number(water, "The level of the water in a crack")
        if unit_weight is not None:
            unit_weight = check_number(unit_weight, "The unit weight of water", above=0)
        self.cracks.append(crack := Crack(start, end, level, unit_weight, caller()))
        old = self._groundwater()
        self.groundwater = replace(old, cracks=(*old.cracks, crack), computed=[])

    def _groundwater(self) -> Groundwater:
        water = self.groundwater
        if isinstance(water, Groundwater):
            return water
        return Groundwater(water, variable=bool(water and water.variable))

    def _add_source(self, source: Source) -> None:
        old = self._groundwater()
        water = replace(old, sources=(*old.sources, source), computed=[])
        water.by_body(self.bodies)
        self.groundwater = water

    def _indices(self, groups: Iterable[Any], verb: str) -> tuple[int, ...]:
        """The bodies that are given singly or in groups, as they were drawn."""
        found = []
        for group in groups:
            if isinstance(group, Body):
                found.append(self.bodies_of(group)[0].whole)
            elif isinstance(group, Iterable) and not isinstance(group, str):
                found += self._indices(group, verb)
            else:
                raise ModelError(f"{verb} takes bodies, as model.body returns them, not {group!r}.")
        if not found:
            raise ModelError(f"{verb} was given an empty list of bodies. Leave it out to mean them all.")
        return tuple(sorted(set(found)))

    def _require_section(self, verb: str, *others: str) -> None:
        self._require_solid(verb)
        if self.setting.name not in ("plane_strain", "axisymmetric", *others):
            raise ModelError(
                f"{verb} is for a section, in plane strain or axisymmetry, and not for "
                f"{self.setting.name!r}. Use model.water."
            )


def _grid_points(grid: Iterable[Vector]) -> tuple[tuple[float, ...], ...]:
    """The points in order and without repeats, so that the order of typing does not change the triangles."""
    if not np.iterable(grid) or isinstance(grid, str):
        raise ModelError(f"A grid of pore pressures is a list of (x, y, u), not {grid!r}.")
    points = sorted({check_vector(point, "A point of the grid, as (x, y, u),", (3,)) for point in grid})
    for first, second in pairwise(points):
        if first[:2] == second[:2]:
            raise ModelError(
                f"The grid has two pressures at {first[:2]}: {first[2]:g} and {second[2]:g}. Keep one."
            )
    plan = np.array(points).reshape(-1, 3)[:, :2]
    if len(plan) < 3 or np.linalg.matrix_rank(plan - plan[0], rtol=1e-9) < 2:
        raise ModelError("The grid covers no area: it needs at least three points that are not in one line.")
    return tuple(points)
