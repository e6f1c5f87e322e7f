"""Actions: what loads are made of."""

from __future__ import annotations

from dataclasses import dataclass, field

from lamodel.arrays import Vector
from lamodel.criteria.linear import Linear, check_field, check_scalar
from lamodel.errors import ModelError, caller, check_number, check_vector
from lamodel.model.parts import Body, Platen
from lamodel.model.places import Place

Target = Place | Body | Platen


@dataclass(frozen=True)
class Action:
    """The base of the actions that `Model.load` and `Model.permanent` take."""

    where: str | None = field(default_factory=caller, compare=False, repr=False, kw_only=True)

    @property
    def on(self) -> Target | None:
        """What the action is applied to; None for every body."""
        return getattr(self, "place", None) or getattr(self, "target", None)

    @property
    def on_member(self) -> bool:
        """Whether it is applied to a member in the ground.

        :meta private:
        """
        target = self.on
        return target.parts[0].member if isinstance(target, Place) else getattr(target, "member", False)

    def _check_target(self, target: object) -> None:
        if not isinstance(target, Target):
            raise ModelError(
                f"The first argument of {type(self).__name__} says where it acts, such as soil.at(y=0); "
                f"it cannot be {target!r}."
            )
        if isinstance(target, Place) and len({part.member for part in target.parts}) > 1:
            raise ModelError(
                f"{target} is on both a member and a solid. Give each a {type(self).__name__} of its own."
            )


@dataclass(frozen=True)
class Pressure(Action):
    """A pressure that pushes on a body; on a member, to the right of the way it is drawn.

    Parameters
    ----------
    place : Place or Body
        Where it acts. A member stands for its whole length.
    p : float or Linear
        In force per area; on a beam, in force per length.
    taper : float, default 0
        The length over which it falls linearly to zero outside each end of the place, on a plane or
        axisymmetric solid. The taper follows the free boundary, and is cut off at a support, a platen or the
        axis, and where the boundary has turned by more than 60 degrees. Where two ends' tapers overlap, the
        greater holds. Sand with no cohesion carries a pressure only if it tapers.

    Examples
    --------
    A road from x = 5 to 12, whose load has died away at x = 4 and 13:

    >>> sand = la.Model("Road").body("sand", la.rectangle((0, -5), (20, 0)), la.MohrCoulomb(0, 35), 19)
    >>> road = la.Pressure(sand.at(x=(5, 12), y=0), 10, taper=1)
    """

    place: Target
    p: float | Linear
    taper: float = 0.0

    def __post_init__(self) -> None:
        self._check_target(self.place)
        check_field(self, "p", check_scalar, "A Pressure")
        check_field(self, "taper", check_number, "The taper of a Pressure, which is a length,", least=0)


@dataclass(frozen=True)
class Traction(Action):
    """A distributed force in a fixed direction.

    Parameters
    ----------
    place : Place or Body
        Where it acts. A member stands for its whole length.
    vector : array_like, shape (2,) or (3,)
        In force per area; on a beam, in force per length.
    """

    place: Target
    vector: Vector

    def __post_init__(self) -> None:
        self._check_target(self.place)
        check_field(self, "vector", check_vector, "The vector of a Traction")


@dataclass(frozen=True)
class Hydrostatic(Action):
    """The pressure of a liquid, which grows with the depth under its surface and is zero above it.

    Parameters
    ----------
    place : Place or Body
        The wetted boundary. A member stands for its whole length.
    level : float
        The height of the liquid's surface.
    unit_weight : float
        Of the liquid, in force per volume; on a beam, times the width that the beam carries.
    """

    place: Target
    level: float
    unit_weight: float

    def __post_init__(self) -> None:
        self._check_target(self.place)
        check_field(self, "level", check_number, "The level of Hydrostatic")
        check_field(self, "unit_weight", check_number, "The unit weight of Hydrostatic")


@dataclass(frozen=True)
class Force(Action):
    """A force on a platen or a rigid body, or spread evenly on a place.

    Parameters
    ----------
    target : Platen, Body or Place
        What it acts on.
    vector : array_like, shape (2,) or (3,)
        The whole force. In plane strain it is per length out of the plane. In axisymmetry and in a shell it
        is the total round the ring.
    at : array_like, shape (2,) or (3,), optional
        The point that it acts through, on something rigid or on a member. By default, the centroid.
    """

    target: Target
    vector: Vector
    at: Vector | None = None

    def __post_init__(self) -> None:
        self._check_target(self.target)
        check_field(self, "vector", check_vector, "The vector of a Force")
        check_field(self, "at", check_vector, "The point `at` of a Force")


@dataclass(frozen=True)
class Moment(Action):
    """A couple on a platen, a rigid body or a member.

    Parameters
    ----------
    target : Platen, Body or Place
        What it acts on.
    m : float or array_like of shape (3,)
        In force times length: anticlockwise in the plane, and a vector in 3D. In plane strain it is per
        length out of the plane, and in a shell it is the total round the ring.
    """

    target: Target
    m: float | Vector

    def __post_init__(self) -> None:
        self._check_target(self.target)
        if hasattr(self.m, "__len__"):
            check_field(self, "m", check_vector, "A Moment in 3D", sizes=(3,))
        else:
            check_field(self, "m", check_number, "A Moment")


@dataclass(frozen=True)
class Gravity(Action):
    """The weight of every body, from its `unit_weight`. It acts down the last coordinate."""

    def acceleration(self, dimension: int) -> tuple[float, ...]:
        """The force on each unit of weight.

        :meta private:
        """
        return (*[0.0] * (dimension - 1), -1.0)


@dataclass(frozen=True)
class Seismic(Action):
    """A pseudo-static earthquake load: a body force in proportion to each body's weight.

    Parameters
    ----------
    kh : float
        The fraction of the weight that acts toward +x.
    kv : float, default 0
        The fraction that acts upward.
    """

    kh: float
    kv: float = 0.0

    def __post_init__(self) -> None:
        check_field(self, "kh", check_number, "The kh of Seismic")
        check_field(self, "kv", check_number, "The kv of Seismic")

    def acceleration(self, dimension: int) -> tuple[float, ...]:
        """The force on each unit of weight.

        :meta private:
        """
        return (self.kh, *[0.0] * (dimension - 2), self.kv)
