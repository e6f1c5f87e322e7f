"""Actions: what loads are made of."""

from __future__ import annotations

from dataclasses import dataclass, field

from lamodel.criteria.linear import Linear, check_scalar, set_fields
from lamodel.errors import ModelError, caller, check_number
from lamodel.errors import check_vector as checked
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
        set_fields(self, p=check_scalar(self.p, "A Pressure"))


@dataclass(frozen=True)
class Traction(Action):
    """A force for each unit of area; on a beam, for each unit of length."""

    place: Target
    vector: tuple[float, ...]

    def __post_init__(self) -> None:
        self._check_target(self.place)
        set_fields(self, vector=checked(self.vector, "The vector of a Traction"))


@dataclass(frozen=True)
class Hydrostatic(Action):
    """The pressure of a liquid whose surface is at height `level`."""

    place: Target
    level: float
    unit_weight: float

    def __post_init__(self) -> None:
        self._check_target(self.place)
        set_fields(self, level=check_number(self.level, "The level of Hydrostatic"))
        set_fields(self, unit_weight=check_number(self.unit_weight, "The unit weight of Hydrostatic"))


@dataclass(frozen=True)
class Force(Action):
    """A force on a platen or a rigid body, through `at` or else its centroid; or spread evenly on a place."""

    target: Target
    vector: tuple[float, ...]
    at: tuple[float, ...] | None = None

    def __post_init__(self) -> None:
        self._check_target(self.target)
        set_fields(self, vector=checked(self.vector, "The vector of a Force"))
        if self.at is not None:
            set_fields(self, at=checked(self.at, "The point `at` of a Force"))


@dataclass(frozen=True)
class Moment(Action):
    """A couple, anticlockwise in the plane; in 3D, a vector."""

    target: Target
    m: float | tuple[float, ...]

    def __post_init__(self) -> None:
        self._check_target(self.target)
        several = hasattr(self.m, "__len__")
        set_fields(
            self, m=checked(self.m, "A Moment in 3D", (3,)) if several else check_number(self.m, "A Moment")
        )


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
        set_fields(
            self, kh=check_number(self.kh, "The kh of Seismic"), kv=check_number(self.kv, "The kv of Seismic")
        )

    def acceleration(self, dimension: int) -> tuple[float, ...]:
        """The force on each unit of weight."""
        return (self.kh, *[0.0] * (dimension - 2), self.kv)
