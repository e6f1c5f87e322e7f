"""A pressure or a strength that varies linearly with position."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from lamodel.arrays import Array
from lamodel.cones import POSITION_SYMBOLS, Affine
from lamodel.errors import check_number, check_vector


@dataclass(frozen=True)
class Linear:
    """`value + gradient . (point - origin)`."""

    value: float
    gradient: tuple[float, ...]
    origin: tuple[float, ...] = (0.0, 0.0)

    def __post_init__(self) -> None:
        set_fields(
            self,
            value=check_number(self.value, "The value of a Linear field"),
            gradient=check_vector(self.gradient, "The gradient of a Linear field"),
            origin=check_vector(self.origin, "The origin of a Linear field"),
        )

    def __truediv__(self, divisor: float) -> Linear:
        return Linear(self.value / divisor, tuple(g / divisor for g in self.gradient), self.origin)


def set_fields(frozen: object, **values: Any) -> None:
    """Store checked values on a frozen dataclass."""
    for name, value in values.items():
        object.__setattr__(frozen, name, value)


def check_scalar(value: float | Linear, name: str, least: float | None = None) -> float | Linear:
    """`value` if it is a Linear field or a finite number of at least `least`."""
    return value if isinstance(value, Linear) else check_number(value, name, least=least)


def coefficients(value: float | Linear) -> Array:
    """(4,): what multiplies 1, x, y and z."""
    if not isinstance(value, Linear):
        return np.array([value, 0.0, 0.0, 0.0])
    gradient, origin = (np.array([*part, 0.0][:3]) for part in (value.gradient, value.origin))
    return np.array([value.value - gradient @ origin, *gradient])


def as_affine(value: float | Linear) -> Affine:
    """The field as an entry of a cone."""
    return Affine(dict(zip(POSITION_SYMBOLS, coefficients(value), strict=True)))
