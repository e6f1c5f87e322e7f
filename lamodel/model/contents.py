"""What a model holds, the copies that studies make of it, and what the mesher reads from it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from copy import copy
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from lamodel.arrays import Array
from lamodel.criteria.base import Rigid
from lamodel.display import Displayed
from lamodel.errors import ModelError, check_choice, check_number
from lamodel.model.actions import Action, Hydrostatic
from lamodel.model.cracks import Crack
from lamodel.model.groundwater import Groundwater
from lamodel.model.outline import Outline
from lamodel.model.parts import Body, Interface, Platen, Support
from lamodel.model.places import Place
from lamodel.model.plates import followed_sides, points_of
from lamodel.model.pore_pressure import PorePressure
from lamodel.model.pore_water import PoreWater, pore_water_of
from lamodel.model.settings import SETTINGS, Setting
from lamodel.model.shapes import Arc, Line, Member, Shape
from lamodel.model.taper import tapers
from lamodel.model.water import Water


@dataclass(eq=False, repr=False, init=False)
class ModelContents(Displayed):
    """The data of a `Model`, which adds the verbs that check and fill it."""

    name: str
    setting: Setting
    bodies: list[Body]
    platens: list[Platen]
    interfaces: list[Interface]
    supports: list[Support]
    hinges: list[Place]
    loads: dict[str, tuple[Action, ...]]
    permanents: list[Action]
    groundwater: PorePressure | Groundwater | None = field(metadata={"tag": "water_line"})
    factors: dict[str, tuple[float, float]] = field(default_factory=dict)  # a load's held and variable parts
    unreduced_zones: list[Shape] = field(default_factory=list)  # the shapes given to `unreduced`
    cracks: list[Crack] = field(default_factory=list)
    members: list[Body] = field(default_factory=list)  # in plane strain, where `bodies` are the solids
    member_supports: list[Support] = field(default_factory=list)
    member_interfaces: list[Interface] = field(default_factory=list)  # each from a solid to a member

    @property
    def water_line(self) -> Water | None:
        """The piezometric line that `water` set, if the model has no other water; otherwise None."""
        return self.groundwater if isinstance(self.groundwater, Water) else None

    @water_line.setter
    def water_line(self, line: Water | None) -> None:
        self.groundwater = line

    def combination(self, variable: Mapping[str, float], held: Mapping[str, float] | None = None) -> Self:
        """A copy in which each load is `held[name] + load factor * variable[name]` times itself.

        Parameters
        ----------
        variable : dict of str to float
            The multiple of each named load that the load factor scales. One that is left out is 0.
        held : dict of str to float, optional
            The multiple of each that is permanent. One that is left out is 0.

        Returns
        -------
        Model
        """
        held = held or {}
        for name, multiple in (*variable.items(), *held.items()):
            check_choice(name, "The name of a load", self.loads)
            check_number(multiple, f"The multiple of the load {name!r}")
        other = self.copy()
        other.factors = {n: (float(held.get(n, 0)), float(variable.get(n, 0))) for n in self.loads}
        return other

    def all_variable(self) -> Self:
        """A copy in which the load factor multiplies every action, and the pressure of the water too.

        Returns
        -------
        Model
        """
        other = self.copy()
        other.permanents, other.factors = [], {}
        other.loads = {"permanent": tuple(self.permanents)} if self.permanents else {}
        for name, actions in self.loads.items():
            other.loads[f"load {name}"] = actions
            other.factors[f"load {name}"] = (0.0, sum(self.factors.get(name, (0.0, 1.0))))
        other.groundwater = self.groundwater and self.groundwater.as_variable()
        return other

    def weakened(self, divisor: float) -> Self:
        """A copy with the strength of every body, member and interface divided, as for a factor of safety.

        What was given to `unreduced` keeps its strength.

        Parameters
        ----------
        divisor : float
            What the cohesion and tan(phi) are divided by.

        Returns
        -------
        Model
        """
        check_number(divisor, "The divisor of the strength", above=0)
        other = self.with_weakened_attachments(divisor)
        other.bodies = [_weakened(body, divisor) for body in self.bodies]
        return other

    def with_weakened_attachments(self, divisor: float) -> Self:
        """A copy with the interfaces and the members of `weakened`, and `bodies` as they are.

        :meta private:
        """
        other = self.copy()
        other.members = [_weakened(member, divisor) for member in self.members]
        other.interfaces, other.member_interfaces = (
            [old if self.keeps_strength(old) else replace(old, law=old.law.weakened(divisor)) for old in own]
            for own in (self.interfaces, self.member_interfaces)
        )
        return other

    def frame(self) -> Self:
        """The members in the ground as a frame, with their supports and loads, and with spacings divided out.

        :meta private:
        """
        other = self.copy()
        other.setting, other.groundwater = SETTINGS["frame"], None
        other.bodies = [
            replace(member, criterion=member.criterion.weakened(member.spacing), spacing=1.0)
            for member in self.members
        ]
        other.supports = other.member_supports
        other.members, other.member_supports, other.member_interfaces = [], [], []
        other.platens, other.interfaces, other.cracks, other.unreduced_zones = [], [], [], []
        other.permanents = [each for each in self.permanents if each.on is None or each.on_member]
        for name, actions in self.loads.items():
            other.loads[name] = tuple(each for each in actions if each.on is None or each.on_member)
        return other

    def listed(self, body: Body) -> Body:
        """A body or a member as the model has it now.

        :meta private:
        """
        known = self.members if body.member and self.members else self.bodies
        if body.index >= len(known) or known[body.index].name != body.name:
            raise ModelError(f"{body.name!r} belongs to another model, not to {self.name!r}.")
        return known[body.index]

    def keeps_strength(self, interface: Interface) -> bool:
        """Whether an interface is unreduced: if its sides that can yield are, or else its rigid bodies.

        :meta private:
        """
        sides = [self.listed(side) for side in (interface.a, interface.b) if isinstance(side, Body)]
        yielding = [body for body in sides if not isinstance(body.criterion, Rigid)]
        return all(body.unreduced for body in yielding or sides)

    def bodies_of(self, given: Body | Iterable[Body]) -> list[Body]:
        """The model's bodies that a body or a ground stands for, with any parts that `unreduced` cut off.

        :meta private:
        """
        wholes = set()
        for body in [given] if isinstance(given, Body) else given:
            if self.listed(body).member:
                raise ModelError(f"{body.name!r} is a member, and a solid body or a ground is needed here.")
            wholes.add(body.whole)
        return [body for body in self.bodies if body.whole in wholes]

    def copy(self) -> Self:
        """A copy, which later changes to this model do not reach.

        Returns
        -------
        Model
        """
        other = copy(self)
        vars(other).update({k: v.copy() if isinstance(v, list | dict) else v for k, v in vars(self).items()})
        return other

    def actions(self) -> Iterator[tuple[Action, Array]]:
        """Each action, with its permanent multiple and the multiple that the load factor scales.

        Those on members in the ground are left to `frame`.

        :meta private:
        """
        groups = [((1.0, 0.0), tuple(self.permanents))]
        groups += [(self.factors.get(name, (0.0, 1.0)), actions) for name, actions in self.loads.items()]
        for multiples, actions in groups:
            own = (action for action in actions if not (self.members and action.on_member))
            yield from ((action, np.array(multiples)) for action in own)

    def places(self) -> list[Place]:
        """Every place that the model uses, but for those on members in the ground.

        :meta private:
        """
        loaded = [action.on for action, _ in self.actions() if isinstance(action.on, Place)]
        hinges = [] if self.members else self.hinges
        return [*(s.place for s in self.supports), *(p.place for p in self.platens), *hinges, *loaded]

    def levels(self) -> list[tuple[Place, float]]:
        """Places that must be split at a height, because a liquid ends there.

        :meta private:
        """
        liquids = [action for action, _ in self.actions() if isinstance(action, Hydrostatic)]
        return [(action.place, action.level) for action in liquids if isinstance(action.place, Place)]

    def pore_water(self) -> PoreWater | None:
        """The pore pressure of each body. The first call computes ru, a grid or a seepage.

        :meta private:
        """
        return pore_water_of(self)

    def inner_lines(self) -> list[Array]:
        """Broken lines of (x, height) that the mesh follows: cracks, patches, bends in pore pressure.

        :meta private:
        """
        cracks = [crack.chain for crack in self.cracks] + _chains(followed_sides(self))
        if (water := self.pore_water()) is None:
            return cracks
        bounds = np.array([body.shape.bounds for body in self.bodies])
        return [*water.chains(bounds[:, 0].min(axis=0), bounds[:, 1].max(axis=0)), *cracks]

    def inner_arcs(self) -> list[Arc]:
        """The curved sides of a plate's patches and lines, which the mesh follows too.

        :meta private:
        """
        return [side for side in followed_sides(self) if isinstance(side, Arc)]

    def inner_points(self) -> Array:
        """Points (points, 2) on a boundary or an inner line, at which a plane mesh has vertices.

        :meta private:
        """
        marks = [water.computed.marks] if (water := self.pore_water()) else []
        marks += [points_of(self), *_chains(followed_sides(self))]
        return np.vstack([np.empty((0, 2)), *marks, *(crack.chain for crack in self.cracks)])

    def signature(self, outline: Outline) -> Array:
        """(pieces,) labels that are equal where the boundary conditions are, and 0 where there is none.

        :meta private:
        """
        marks = {kind: np.zeros(len(outline.bodies), dtype=bool) for kind in (s.kind for s in self.supports)}
        for support in self.supports:
            marks[support.kind] |= support.place.pieces(outline)
        others = [place.pieces(outline) for place in self.places()[len(self.supports) :]]
        for taper in tapers(self, outline):  # the pressure is continuous where its place ends
            own = next(k for k, pieces in enumerate(others) if np.array_equal(pieces, taper.own))
            others[own] = taper.own | taper.pieces
        table = np.array([np.zeros(len(outline.bodies), dtype=bool), *marks.values(), *others]).T
        return np.unique(np.vstack([table[:1] & False, table]), axis=0, return_inverse=True)[1].ravel()[1:]


def _chains(sides: Iterable[Member]) -> list[Array]:
    return [np.array([side.start, side.end]) for side in sides if isinstance(side, Line)]


def _weakened(body: Body, divisor: float) -> Body:
    return body if body.unreduced else replace(body, criterion=body.criterion.weakened(divisor))
