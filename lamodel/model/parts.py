"""The things that a model lists: bodies, platens, interfaces and supports."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from lamodel.arrays import Vector
from lamodel.criteria.plates import PlateSection
from lamodel.errors import ModelError, caller, check_number, check_vector
from lamodel.model.laws import Law
from lamodel.model.places import Along, Around, Inside, Named, Part, Place, Selector, Within
from lamodel.model.shapes import Arc, Member, Shape
from lamodel.model.sides import sides_of

Range = float | Vector | None


class Bounded:
    """A body or a ground: what has places on its boundary."""

    if TYPE_CHECKING:

        @property
        def name(self) -> str: ...

        @property
        def dimension(self) -> int: ...

    def at(self, x: Range = None, y: Range = None, z: Range = None) -> Place:
        """The boundary where each coordinate given has that value, or lies in that range.

        Parameters
        ----------
        x, y, z : float or (float, float), optional
            A value or a `(low, high)` range, whose ends may be infinite. Give at least one; `z` is for 3D.

        Returns
        -------
        Place

        Examples
        --------
        >>> soil = la.Model("Footing").body("soil", la.rectangle((0, -3), (5, 0)), la.Tresca(10))
        >>> soil.at(x=(0, 1), y=0) | soil.at(x=5)
        soil.at(x=(0, 1), y=0) | soil.at(x=5)
        """
        if x is None and y is None and z is None:
            raise ModelError(f"{self.name}.at() needs a coordinate, such as y=0 or x=(0, 1).")
        if z is not None and self.dimension == 2:
            raise ModelError(f"{self.name}.at(z=...): a plane model has only x and y, and y is up.")
        given = zip("xyz"[: self.dimension], (x, y, z), strict=False)
        low, high = zip(*(limits(value, f"{name} in {self.name}.at") for name, value in given), strict=True)
        return self._place(Within(low, high))

    def along(self, *points: Vector) -> Place:
        """The boundary on a broken line; in 3D, on a plane polygon.

        Parameters
        ----------
        *points : array_like, shape (2,) or (3,)
            The corners in order: at least two, or three in 3D.

        Returns
        -------
        Place
        """
        checked = [check_vector(p, f"A point of {self.name}.along", (self.dimension,)) for p in points]
        distinct = checked[:1] + [b for a, b in pairwise(checked) if a != b]
        if len(distinct) < self.dimension:
            raise ModelError(f"{self.name}.along needs at least {self.dimension} different points.")
        return self._place(Along(tuple(distinct)))

    def around(self, centre: Vector, radius: float) -> Place:
        """The boundary on a circle; in 3D, on a cylinder along z.

        Parameters
        ----------
        centre : array_like, shape (2,)
            The x and y of the centre.
        radius : float
            In units of length. On a solid, arcs drawn within 0.1% of it are taken in.

        Returns
        -------
        Place
        """
        middle = check_vector(centre, f"The centre in {self.name}.around", (2, self.dimension))
        return self._place(Around(middle, check_number(radius, f"The radius in {self.name}.around", above=0)))

    def _place(self, selector: Selector) -> Place:
        raise NotImplementedError


@dataclass(frozen=True, eq=False, repr=False)
class Body(Bounded):
    """A shape with a criterion, or a member with a section. `Model.body` makes one.

    Attributes
    ----------
    name : str
        Its name in the model.
    shape : Shape or Member
        The region that it fills.
    criterion : Criterion or Section
        Its strength.
    unit_weight, saturated_weight, thickness : float
        As given to `Model.body`.
    permeability : (float, float) or None
        Along x and y.
    unreduced : bool
        In `Model.bodies`, whether it keeps its full strength in a factor of safety.
    member : bool
        Whether it is a member in plane strain. Those are listed in `Model.members`, not in `Model.bodies`.
    spacing : float
        Of a row of members, out of the plane.
    """

    index: int
    name: str
    shape: Any  # a Shape or a Member, and a Criterion or a Section: the family knows which
    criterion: Any
    dimension: int
    unit_weight: float = 0.0
    saturated_weight: float | None = None
    thickness: float = 1.0
    where: str | None = None
    permeability: tuple[float, ...] | None = field(default=None, kw_only=True)
    unreduced: bool = field(default=False, kw_only=True)
    part_of: int | None = field(default=None, kw_only=True)  # the body that `Model.unreduced` cut it from
    member: bool = field(default=False, kw_only=True)
    spacing: float = field(default=1.0, kw_only=True)

    @property
    def whole(self) -> int:
        """The index of the body as it was drawn: its own, unless it was cut from another.

        :meta private:
        """
        return self.index if self.part_of is None else self.part_of

    def named(self, group: str) -> Place:
        """The boundary in a group of an imported mesh.

        Parameters
        ----------
        group : str
            The name of a group of faces, nodes or cells, in any letter case.

        Returns
        -------
        Place
        """
        return self._place(Named(self.shape.group(group) if isinstance(self.shape, Shape) else str(group)))

    def within(self, shape: Shape | Member) -> Place:
        """The patch of a plate that lies in a shape, for a load or a column.

        Parameters
        ----------
        shape : Shape or Member
            A plane shape, which may reach outside the body. With a `line` or an `arc` the place is that line
            across the plate, for a wall, a line load or a hinge.

        Returns
        -------
        Place

        Examples
        --------
        >>> slab = la.Model("Floor", "plate").body("slab", la.rectangle((0, 0), (6, 4)), la.PlateSection(30))
        >>> wheel = la.Force(slab.within(la.rectangle((2, 1), (2.4, 1.4))), (0, 0, -50))
        """
        if not isinstance(self.criterion, PlateSection):
            raise ModelError(
                f"{self.name}.within picks a patch of a plate, and {self.name!r} is not in the setting "
                "'plate'. Pick its boundary with at, along or around."
            )
        if not isinstance(shape, Shape | Member) or shape.dimension != 2:
            raise ModelError(f"{self.name}.within takes a plane shape, a line or an arc, not {shape!r}.")
        if self.shape.mesher == "imported" and any(isinstance(side, Arc) for side in sides_of(shape)):
            raise ModelError(
                f"The cells of {self.name!r} come from a mesh file, and cannot be cut along an arc. Give "
                f"{self.name}.within a polygon, or a group of the file's cells."
            )
        return self._place(Inside(shape))

    def _place(self, selector: Selector) -> Place:
        return Place((Part(self.index, self.name, selector, member=self.member),), caller())

    def __repr__(self) -> str:
        return f"<Body {self.name!r}>"


def limits(value: Any, name: str) -> tuple[float, float]:
    """A value, a range or None, as its low and its high end."""
    if value is None:
        return -math.inf, math.inf
    if isinstance(value, str) or not np.iterable(value):
        return (check_number(value, name),) * 2
    ends = list(value)
    if len(ends) != 2 or any(map(np.iterable, ends)):
        raise ModelError(f"{name} must be a number or a (low, high) range, not {value!r}.")
    low, high = sorted(float(e) if e in (-math.inf, math.inf) else check_number(e, name) for e in ends)
    return low, high


@dataclass(frozen=True, eq=False, repr=False)
class Platen:
    """A weightless rigid plate on a boundary. `Model.rigid` makes one.

    Attributes
    ----------
    name : str
        Its name in the model.
    place : Place
        The boundary that it touches.
    moves : tuple of str
        Its freedoms, among "x", "y", "z", "rx", "ry" and "rz".
    """

    index: int
    name: str
    place: Place
    moves: tuple[str, ...]
    where: str | None = None

    def __repr__(self) -> str:
        return f"<Platen {self.name!r}>"


FREEDOMS = ("x", "y", "z", "rx", "ry", "rz")


def freedoms(moves: str | Sequence[str] | None, possible: Sequence[str], name: str) -> tuple[str, ...]:
    """The freedoms that `moves` names: "y", "xy", "x rotation", ("x", "rz") and the like."""
    if moves is None:
        return tuple(possible)
    text = " ".join(map(str, moves)) if isinstance(moves, list | tuple | set) else str(moves)
    chosen: set[str] = set()
    for word in re.findall(r"rotation|r[xyz]?|[^\s,+]", text.lower()):
        meant = {f for f in possible if f == word or (word in ("rotation", "r") and f.startswith("r"))}
        if not meant:
            raise ModelError(
                f"The platen {name!r} cannot take moves={moves!r}. In this setting its freedoms are "
                f"{', '.join(possible)}; 'rotation' stands for every turn, and 'xy' for both x and y."
            )
        chosen |= meant
    return tuple(f for f in possible if f in chosen)


@dataclass(frozen=True)
class Interface:
    """The law between a body and a second body, a member or a platen.

    Where a side was given as several bodies there is one for each pair, and any of those may not touch.
    """

    a: Body
    b: Body | Platen
    law: Law
    where: str | None = field(default=None, compare=False)
    between: tuple[str, str] | None = None  # the names of the sides as they were given, if there are several
    grounds: int = 0  # how many of those were grounds

    @property
    def names(self) -> tuple[str, str]:
        """Of the two sides, as they were given."""
        return self.between or (self.a.name, self.b.name)


@dataclass(frozen=True)
class Support:
    """`kind` is "fix", "roller", "symmetry", "pin", "unbounded", or "guide": a roller that cannot turn."""

    kind: str
    place: Place
    normal: tuple[float, ...] | None = None  # of a roller under a member, or of a frame's mirror
    where: str | None = field(default=None, compare=False)
