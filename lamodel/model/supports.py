"""The verbs that hold a model: supports, mirrors, hinges and unbounded sides."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from lamodel.arrays import Vector
from lamodel.errors import ModelError, caller, check_vector
from lamodel.model.members import parted
from lamodel.model.parts import Body, Platen, Support
from lamodel.model.places import Part, Place
from lamodel.model.shapes import Point
from lamodel.model.unreduced import UnreducedVerb


class SupportVerbs(UnreducedVerb):
    """Those verbs of `Model`, with its checks that a place is its own."""

    def fix(self, place: Place | Platen) -> None:
        """Hold a boundary still, or clamp a member, a plate or a platen.

        Parameters
        ----------
        place : Place or Platen
            What is held.
        """
        self._support("fix", place, keeps=())

    def pin(self, place: Place | Platen) -> None:
        """Hold a member, a plate or a platen in place and let it turn. On a solid's boundary it is `fix`.

        Parameters
        ----------
        place : Place or Platen
            What is held.
        """
        self._support("pin", place, keeps=("rx", "ry", "rz"))

    def roller(self, place: Place, normal: Vector | None = None, *, turns: bool = True) -> None:
        """Let a boundary slide along itself, and hold it in the normal direction.

        Parameters
        ----------
        place : Place
            The boundary, or points of a member.
        normal : array_like, shape (2,), optional
            On a member only: the direction held, (0, 1) by default.
        turns : bool, default True
            On a member only: False holds its rotation too, as a sliding clamp does.
        """
        solid, _ = parted(self._check_place(place, "model.roller"))
        if (normal is not None or not turns) and solid and self.setting.state:
            raise ModelError("A roller on a solid holds the boundary's own normal. Give it the place alone.")
        if not isinstance(turns, bool | np.bool_):
            raise ModelError(f"turns must be True or False, not {turns!r}.")
        held = _direction((0, 1) if normal is None else normal, "a roller")
        self._support("roller" if turns else "guide", place, normal=held)

    def symmetry(self, place: Place, normal: Vector | None = None) -> None:
        """Mirror the model and its loads in a plane. The mirror also binds any platen that touches it.

        Parameters
        ----------
        place : Place
            The boundary that lies in the mirror.
        normal : array_like, shape (2,), optional
            On a beam or a tie only: the normal of the mirror, such as (1, 0) for an upright one.
        """
        solid, _ = parted(self._check_place(place, "model.symmetry"))
        if normal is not None and solid and self.setting != "frame":
            raise ModelError("Only a frame's mirror takes a normal. Give model.symmetry the place alone.")
        self._support("symmetry", place, normal=None if normal is None else _direction(normal, "a mirror"))

    def hinge(self, place: Place) -> None:
        """Add hinges to members or to a plate, so that no moment is carried there.

        Parameters
        ----------
        place : Place
            Points of the members to release. Other members at those points stay rigidly joined. On a plate,
            an edge between two bodies or a line across one.
        """
        if self.setting.state and (not isinstance(place, Place) or parted(place)[0]):
            raise ModelError(
                "model.hinge is for points of members, as in frames and shells. Between solids, use "
                "model.interface."
            )
        self.hinges.append(self._check_place(place, "model.hinge"))

    def unbounded(self, place: Place) -> None:
        """Continue the ground for ever beyond a boundary, with the surface and the loads that reach it.

        Parameters
        ----------
        place : Place
            The sides at which the drawn ground ends.
        """
        self._require_solid("model.unbounded")
        self._support("unbounded", self._check_solid_place(place, "model.unbounded"))

    def _support(
        self,
        kind: str,
        place: Place | Platen,
        keeps: Sequence[str] | None = None,
        normal: Point | None = None,
    ) -> None:
        if isinstance(place, Platen) and keeps is not None:
            self._check_owner(place)
            old = self.platens[place.index]
            self.platens[place.index] = replace(old, moves=tuple(f for f in old.moves if f in keeps))
            return
        of_bodies, of_members = parted(self._check_place(place, f"model.{kind}"))
        if of_bodies:
            self.supports.append(Support(kind, of_bodies, normal if self.setting.members else None, caller()))
        if of_members:
            self.member_supports.append(Support(kind, of_members, normal, caller()))

    def _check_solid_place(self, place: object, verb: str) -> Place:
        checked = self._check_place(place, verb)
        if of_members := parted(checked)[1]:
            raise ModelError(f"{verb} takes the boundary of a solid, and {of_members} is on a member.")
        return checked

    def _check_place(self, place: object, verb: str) -> Place:
        if not isinstance(place, Place):
            raise ModelError(f"{verb} takes a place, such as soil.at(y=0), not {place!r}.")
        self._check_owner(place)
        return self._on_all_parts(place)

    def _check_owner(self, thing: Place | Body | Platen) -> None:
        for part in thing.parts if isinstance(thing, Place) else [thing]:
            known: Sequence[Body | Platen]
            known = self.platens if isinstance(part, Platen) else self.members if part.member else self.bodies
            index = part.body if isinstance(part, Part) else part.index
            if index >= len(known) or known[index].name != part.name:
                raise ModelError(f"{part.name!r} belongs to another model, not to {self.name!r}.")

    def _require_solid(self, verb: str) -> None:
        if self.setting.state is None:
            bodies = "plates in bending" if self.setting.plates else "members"
            raise ModelError(f"{verb} is for solids; the setting {self.setting.name!r} has only {bodies}.")


def _direction(normal: Vector, owner: str) -> tuple[float, ...]:
    direction = check_vector(normal, f"The normal of {owner}", (2,))
    if not any(direction):
        raise ModelError(f"The normal of {owner} is a direction and cannot be zero.")
    return direction
