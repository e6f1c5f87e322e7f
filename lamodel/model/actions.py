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
    """Something that loads a model."""

    where: str | None = field(default_factory=caller, compare=False, repr=False, kw_only=True)

    @property
    def on(self) -> Target | None:
        """What the action is applied to; None for every body."""
        return getattr(self, "place", None) or getattr(self, "target", None)

    def _check_target(self, target: object) -> None:
        if not isinstance(target, Target):
            raise ModelError(
                f"The first argument of {type(self).__name__} says where it acts, such as soil.at(y=0); "
                f"it cannot be {target!r}."
            )


@dataclass(frozen=True)
class Pressure(Action):
    """A pressure `p` that pushes on the body; on a member, to the right of the way it is drawn."""

    place: Target
    p: float | Linear

    def __post_init__(self) -> None:
        self._check_target(self.place)
        check_field(self, "p", check_scalar, "A Pressure")


@dataclass(frozen=True)
class Traction(Action):
    """A force for each unit of area; on a beam, for each unit of length."""

    place: Target
    vector: Vector

    def __post_init__(self) -> None:
        self._check_target(self.place)
        check_field(self, "vector", check_vector, "The vector of a Traction")


@dataclass(frozen=True)
class Hydrostatic(Action):
    """The pressure of a liquid whose surface is at height `level`."""

    place: Target
    level: float
    unit_weight: float

    def __post_init__(self) -> None:
        self._check_target(self.place)
        check_field(self, "level", check_number, "The level of Hydrostatic")
        check_field(self, "unit_weight", check_number, "The unit weight of Hydrostatic")


@dataclass(frozen=True)
class Force(Action):
    """A force on a platen or a rigid body, through `at` or else its centroid; or spread evenly on a place."""

    target: Target
    vector: Vector
    at: Vector | None = None

    def __post_init__(self) -> None:
        self._check_target(self.target)
        check_field(self, "vector", check_vector, "The vector of a Force")
        check_field(self, "at", check_vector, "The point `at` of a Force")


@dataclass(frozen=True)
class Moment(Action):
    """A couple, anticlockwise in the plane; in 3D, a vector."""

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
    """The weight of every body."""

    def acceleration(self, dimension: int) -> tuple[float, ...]:
        """The force on each unit of weight."""
        return (*[0.0] * (dimension - 1), -1.0)


@dataclass(frozen=True)
class Seismic(Action):
    """`kh` times each body's weight toward +x, and `kv` times it upward."""

    kh: float
    kv: float = 0.0

    def __post_init__(self) -> None:
        check_field(self, "kh", check_number, "The kh of Seismic")
        check_field(self, "kv", check_number, "The kv of Seismic")

    def acceleration(self, dimension: int) -> tuple[float, ...]:
        """The force on each unit of weight."""
        return (self.kh, *[0.0] * (dimension - 2), self.kv)
