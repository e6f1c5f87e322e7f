"""The strength of a thin plate in bending.

Moments and curvatures have the components xx, yy and xy, and sagging is positive. The power of a moment in a
curvature is `xx * xx + yy * yy + 2 * xy * xy`.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np

from lamodel.arrays import Array, Vector
from lamodel.cones import Affine, Condition, ConicSet, nonnegative, second_order, zero
from lamodel.criteria.base import Section
from lamodel.criteria.linear import check_field
from lamodel.errors import ModelError, check_choice, check_number

COMPONENTS = ("xx", "yy", "xy")


@dataclass(frozen=True)
class PlateSection(Section):
    """The strength of a slab or a thin plate: its plastic moments for each unit of width.

    Parameters
    ----------
    moment : float or (float, float)
        The plastic moment in sagging, in force times length per length. For Johansen's locus it is that of
        the bottom bars, and may be a pair: for the bars along x, and for those along y.
    locus : {"johansen", "mises", "tresca"}, default "johansen"
        Johansen's is for reinforced concrete. The other two are for a metal plate, whose moment is the
        yield stress times a quarter of the square of the thickness.
    hogging : float or (float, float), optional
        For Johansen's locus, the same for the top bars, as a number that is not negative. By default it is
        `moment`.

    Examples
    --------
    Twice as much steel along x as along y at the bottom, and none at the top:

    >>> section = la.PlateSection((60, 30), hogging=0)
    """

    moment: float | Vector
    locus: str = "johansen"
    hogging: float | Vector | None = None

    setting: ClassVar[str] = "plate"
    variable_fields = ("moment", "hogging")

    def __post_init__(self) -> None:
        check_choice(self.locus, "The locus of a PlateSection", ("johansen", "mises", "tresca"))
        if self.locus != "johansen" and (self.hogging is not None or _is_pair(self.moment)):
            raise ModelError(
                f"The locus {self.locus!r} has one moment, the same in every direction and on both faces. "
                "Give a number and no `hogging`, or use the locus 'johansen'."
            )
        check_field(self, "moment", _check_bars, "The plastic moment of a PlateSection")
        check_field(self, "hogging", _check_bars, "The hogging moment of a PlateSection, which is a size,")
        given = (self.moment, self.moment if self.hogging is None else self.hogging)
        if all(bars in (0, (0, 0)) for bars in given):
            raise ModelError("A PlateSection needs a moment above 0. For an opening, subtract its shape.")

    @property
    def capacities(self) -> Array:
        """(2, 2) the plastic moments in sagging and in hogging, each of the bars along x and along y."""
        faces = (self.moment, self.moment if self.hogging is None else self.hogging)
        return np.array([np.broadcast_to(bars, 2) for bars in faces], float)

    def domain(self) -> ConicSet:
        """The admissible moments, as cones whose constant terms are linear in the capacities.

        :meta private:
        """
        xx, yy, xy = (Affine({name: 1}) for name in COMPONENTS)
        mean, half, capacities = (xx + yy) / 2, (xx - yy) / 2, self.capacities
        conditions: list[Condition] = []
        if self.locus == "mises":
            conditions = [second_order(capacities[0, 0], mean, 3**0.5 * half, 3**0.5 * xy)]
        elif self.locus == "tresca":
            plastic = capacities[0, 0]
            conditions = [
                second_order(limit, half, xy) for limit in (plastic - mean, plastic + mean, plastic / 2)
            ]
        elif capacities.any(axis=0).all():
            for sign, (x, y) in zip((1, -1), capacities, strict=True):
                conditions.append(second_order((x + y) / 2 - sign * mean, (x - y) / 2 - sign * half, xy))
        else:  # bars run one way only, and the two cones would leave a solver no interior
            way = int(capacities.any(axis=0).argmax())
            along, across = (xx, yy)[way], (yy, xx)[way]
            sagging, hogging = capacities[:, way]
            conditions = [zero(across), zero(xy), nonnegative(sagging - along), nonnegative(hogging + along)]
        return ConicSet.of(conditions, COMPONENTS)

    def excess(self, moments: Array) -> Array:
        """(..., 2) the least that the sagging and the hogging capacities must gain to admit moments (..., 3).

        :meta private:
        """
        xx, yy, xy = np.moveaxis(moments, -1, 0)[..., None]
        (x, y), sign = self.capacities.T, np.array([1, -1])
        if self.locus == "johansen":
            over_x, over_y = sign * xx - x, sign * yy - y
            return (over_x + over_y) / 2 + np.hypot((over_x - over_y) / 2, xy)
        mean, radius = (xx + yy) / 2, np.hypot((xx - yy) / 2, xy)
        if self.locus == "mises":
            return np.hypot(mean, 3**0.5 * radius) - x
        return np.maximum(np.abs(mean), radius) + radius - x

    def utilisation(self, moments: Array) -> Array:
        """Moments (..., 3) over the largest multiple of them that is admissible. Absent bars do not count.

        :meta private:
        """
        if self.locus != "johansen":
            return np.asarray(1 + self.excess(moments)[..., 0] / self.capacities[0, 0])
        (xx, yy, xy), sign = np.moveaxis(moments, -1, 0)[..., None], np.array([1, -1])
        x, y = np.where(self.capacities > 0, self.capacities, np.inf).T
        a, b = sign * xx / x, sign * yy / y
        return np.asarray(((a + b) / 2 + np.hypot((a - b) / 2, xy / np.sqrt(x * y))).max(axis=-1))

    def dissipation(self, curvatures: Array) -> Array:
        """The greatest power of admissible moments in rates of curvature (..., 3).

        :meta private:
        """
        (xx, yy, xy), (sagging, hogging) = np.moveaxis(curvatures, -1, 0), self.capacities
        if self.locus == "johansen":  # about the middle of the locus, it is a square one that is stretched
            (shift_x, shift_y), (x, y) = (sagging - hogging) / 2, (sagging + hogging) / 2
            spread = np.hypot(x * xx - y * yy, 2 * np.sqrt(x * y) * xy)
            return shift_x * xx + shift_y * yy + np.maximum(np.abs(x * xx + y * yy), spread)
        mean, radius = np.abs(xx + yy) / 2, np.hypot((xx - yy) / 2, xy)
        if self.locus == "mises":
            return 2 * sagging[0] * np.hypot(mean, radius / 3**0.5)
        return sagging[0] * (mean + np.maximum(mean, radius))

    def hinge_moments(self, normals: Array) -> Array:
        """(..., 2) the plastic moments in sagging and in hogging of yield lines with unit normals (..., 2).

        :meta private:
        """
        return normals**2 @ self.capacities.T * (2 / 3**0.5 if self.locus == "mises" else 1)

    def weakened(self, divisor: float) -> PlateSection:
        def divided(bars: Any) -> Any:
            return tuple(each / divisor for each in bars) if _is_pair(bars) else bars and bars / divisor

        return replace(self, moment=divided(self.moment), hogging=divided(self.hogging))


def _is_pair(bars: object) -> bool:
    return np.iterable(bars) and not isinstance(bars, str)


def _check_bars(bars: Any, name: str) -> float | tuple[float, ...]:
    """One moment for both directions, or a pair."""
    if not _is_pair(bars):
        return check_number(bars, name, least=0)
    if len(pair := tuple(bars)) != 2:
        raise ModelError(f"{name} is a number, or a pair for the bars along x and along y, not {bars!r}.")
    return tuple(check_number(each, name, least=0) for each in pair)
