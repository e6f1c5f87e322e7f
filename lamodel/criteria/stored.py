"""A user's own criterion as a result file keeps it: its cones, without its code."""

from __future__ import annotations

from dataclasses import dataclass

from lamodel.cones import ConicSet
from lamodel.criteria.base import Criterion
from lamodel.criteria.states import StressState
from lamodel.errors import ModelError


@dataclass(frozen=True, eq=False, repr=False)
class Stored(Criterion):
    """The strength domain that the criterion called `name` had in one setting."""

    name: str
    state: StressState
    conditions: ConicSet

    def domain(self, state: StressState) -> ConicSet:
        if state != self.state:
            raise ModelError(f"{self.name} comes from a result file, which holds it for one setting only.")
        return self.conditions

    def weakened(self, divisor: float) -> Criterion:
        raise ModelError(f"{self.name} comes from a result file, which does not say how it is weakened.")

    def __repr__(self) -> str:
        return self.name
