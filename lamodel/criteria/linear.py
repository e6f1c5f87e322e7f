"""A pressure or a strength that varies linearly with position."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from lamodel.arrays import Array, Vector
from lamodel.cones import POSITION_SYMBOLS, Affine
from lamodel.errors import ModelError, check_number, check_vector
from lamodel.variables import Expression, expressions_in, sampled, varies

NEVER_YIELDS = "For a body that never yields, use la.Rigid()."


@dataclass(frozen=True)
class Linear:
    """A strength or a pressure that varies linearly with position.

    It is `value + dot(gradient, point - origin)`.

    Parameters
    ----------
    value : float
        The value at `origin`, in units of stress.
    gradient : array_like, shape (2,) or (3,)
        Its change along each axis, in stress per length.
    origin : array_like, shape (2,) or (3,), default (0, 0)
        The point at which it equals `value`.

    Examples
    --------
    A cohesion of 15 at y = 0, which gains 2 for each unit of depth:

    >>> clay = la.Tresca(la.Linear(15, (0, -2)))
    """

    value: float
    gradient: Vector
    origin: Vector = (0.0, 0.0)

    variable_fields: ClassVar[tuple[str, ...]] = ("value", "gradient")

    def __post_init__(self) -> None:
        check_field(self, "value", check_number, "The value of a Linear field")
        check_field(self, "gradient", check_vector, "The gradient of a Linear field")
        check_field(self, "origin", check_vector, "The origin of a Linear field")

    def __truediv__(self, divisor: float) -> Linear:
        return Linear(self.value / divisor, tuple(g / divisor for g in self.gradient), self.origin)


def check_field(owner: object, field: str, check: Callable[..., object], name: str, **limits: object) -> None:
    """Replace a field of a frozen dataclass by `check(value, name, **limits)`. A default of None may stay.

    So may a variable, in one of the owner's `variable_fields`, if a sample of it passes.
    """
    value = getattr(owner, field)
    if field in getattr(owner, "variable_fields", ()) and varies(value):
        value = tuple(value) if isinstance(value, list) else value
        for each in value if isinstance(value, tuple) else [value]:
            if isinstance(each, Expression) and not isinstance(owner, Linear) and each.least() < 0:
                raise ModelError(
                    f"{name} is {each!r}, which can fall to {each.least():g} within the limits of its "
                    "variables. A strength cannot be negative: narrow their low or their high."
                )
        check(sampled(value), name, **limits)
        object.__setattr__(owner, field, value)
    elif value is not None or getattr(type(owner), field, "required") is not None:
        object.__setattr__(owner, field, check(value, name, **limits))


def check_scalar(value: float | Linear, name: str, least: float | None = None) -> float | Linear:
    """`value` if it is a Linear field or a finite number of at least `least`."""
    for variable in expressions_in(value):
        variable.refuse_as(name)
    return value if isinstance(value, Linear) else check_number(value, name, least=least)


def check_strength(value: float | Linear, name: str, remedy: str = NEVER_YIELDS) -> float | Linear:
    """`value` if it is a Linear field or a finite number that is not negative."""
    if is_infinite(value):
        raise ModelError(f"{name} must be a finite number, not inf. {remedy}")
    return check_scalar(value, name, least=0)


def is_infinite(value: object) -> bool:
    return isinstance(value, float | np.floating) and bool(value == np.inf)


def coefficients(value: float | Linear) -> Array:
    """(4,): what multiplies 1, x, y and z."""
    if not isinstance(value, Linear):
        return np.array([value, 0.0, 0.0, 0.0])
    gradient, origin = (np.array([*part, 0.0][:3]) for part in (value.gradient, value.origin))
    return np.array([value.value - gradient @ origin, *gradient])


def magnitude(value: float | Linear) -> float:
    """The size of a strength: of a Linear field, its greatest coefficient."""
    return float(np.abs(coefficients(value)).max())


def as_affine(value: float | Linear) -> Affine:
    """The field as an entry of a cone."""
    return Affine(dict(zip(POSITION_SYMBOLS, coefficients(value), strict=True)))
