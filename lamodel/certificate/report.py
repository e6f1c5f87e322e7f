"""What the certificate says of one field."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass

TOLERANCE = 1e-7
"""The largest residual, relative to the loads, that a field may have and still prove a bound."""

MARGIN = 100.0
"""A bound is moved to its safe side by this many times its residuals."""


@dataclass(frozen=True)
class Certificate:
    """The check of a stress field or of a mechanism.

    A stress field proves that the load factor `value` can be carried. A mechanism proves that no factor
    beyond `value` can: none above it if `side` is 1, none below it if `side` is -1. With `side` 0 the
    variable loads do no work in the mechanism, and a negative `value` proves that no factor carries the
    permanent ones.
    """

    kind: str  # "static" or "kinematic"
    value: float
    residuals: Mapping[str, float]  # by condition, relative
    side: int = 1
    slack: float = 0.0  # how far the residuals could move `value`
    powers: tuple[float, ...] = ()  # of a mechanism: dissipated, of the permanent loads, of the variable ones

    @property
    def failures(self) -> list[str]:
        """The conditions that the field does not meet."""
        return [name for name, residual in self.residuals.items() if not residual <= TOLERANCE]

    @property
    def ok(self) -> bool:
        return not self.failures and math.isfinite(self.value)

    def bound(self, sense: str = "max") -> float | None:
        """The bound that the field proves on the greatest factor, or with "min" on the least; or None."""
        way = 1 if sense == "max" else -1
        if not self.ok or (self.kind == "kinematic" and self.side != way):
            return None
        return float(self.value + way * (self.slack if self.kind == "kinematic" else -self.slack))
