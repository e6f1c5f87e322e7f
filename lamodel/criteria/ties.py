"""The strength of a member that carries axial force alone."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from lamodel.arrays import Array
from lamodel.cones import Affine, ConicSet, nonnegative
from lamodel.criteria.base import Section
from lamodel.criteria.linear import check_field
from lamodel.errors import check_number


@dataclass(frozen=True)
class Tie(Section):
    """The strength of a straight member that cannot bend: a geogrid, a nail, an anchor or a prop.

    Parameters
    ----------
    tension : float
        The greatest pull, a force.
    compression : float, default 0
        The greatest push, as a positive force. Buckling is not checked, so give a prop its buckling load.

    Examples
    --------
    >>> geogrid, prop = la.Tie(40), la.Tie(0, compression=900)
    """

    tension: float
    compression: float = 0.0

    setting: ClassVar[str] = "frame"
    layered: ClassVar[bool] = False
    area: ClassVar[float] = 1.0  # its unit weight is for each unit of length

    def __post_init__(self) -> None:
        check_field(self, "tension", check_number, "The strength in tension of a Tie", least=0)
        check_field(self, "compression", check_number, "The strength in compression of a Tie", least=0)

    @property
    def kind(self) -> str:
        """Sections of one kind differ in their capacities alone."""
        return "tie_" + np.array(self._limits).tobytes().hex()

    @property
    def capacities(self) -> tuple[float, ...]:
        """The greatest axial force, and no moment."""
        return max(self.tension, self.compression), 0.0

    @property
    def _limits(self) -> tuple[float, float]:
        """The least and the greatest axial force, over the capacity."""
        most = self.capacities[0]
        return (-self.compression / most, self.tension / most) if most else (-1.0, 1.0)

    def domain(self, layers: int, inside: bool) -> ConicSet:
        """The admissible force, as cones. The moment's capacity is what makes it zero.

        :meta private:
        """
        n, (least, most) = Affine({"n": 1}), self._limits
        return ConicSet.of([nonnegative(n - least), nonnegative(most - n)], ("n", "m"))

    def gauge(self, resultants: Array, layers: Array) -> Array:
        """The share of its strength that resultants (..., 2) use. It is above 1 just when they exceed it.

        :meta private:
        """
        beyond = np.abs(resultants[..., 0] - self.admitted(resultants)[..., 0])
        limits = np.where(resultants[..., 0] < 0, -self._limits[0], self._limits[1])
        used = np.abs(resultants[..., 0]) / np.where(limits > 0, limits, np.inf)
        return np.where(beyond > 0, np.maximum(used, 1 + beyond), used)

    def admitted(self, resultants: Array) -> Array:
        """Resultants (..., 2) that are admissible, and near these.

        :meta private:
        """
        return np.clip(resultants, (self._limits[0], 0), (self._limits[1], 0))

    def dissipation(self, rates: Array) -> Array:
        """The greatest power in rates (..., 2).

        :meta private:
        """
        return np.maximum(*(limit * rates[..., 0] for limit in self._limits))

    def weakened(self, divisor: float) -> Tie:
        return replace(self, tension=self.tension / divisor, compression=self.compression / divisor)
