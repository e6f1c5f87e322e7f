"""Interface laws: the tractions that a contact can carry.

A traction or a jump in velocity is (normal, tangential...), with tension and opening positive.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from lamodel.arrays import Array
from lamodel.cones import NONNEGATIVE, ConicSet
from lamodel.criteria.coulomb import check_friction_angle, friction_cone, reduced_angle, unless_trace
from lamodel.criteria.linear import Linear, check_field, check_strength, coefficients, magnitude
from lamodel.errors import ModelError

LEAST_FRICTION = 1e-4
"""With no friction an adhesion is all the strength, and is a trace only if it is this much smaller again."""

NEVER_SLIPS = (
    "For a contact that neither slips nor parts, use la.Bonded(). For one that parts and never slips, give "
    "an adhesion above the strength of the materials beside it."
)


class Law:
    """The base of `Bonded`, `Smooth`, `Friction` and `Embedded`: what an interface can carry."""

    def domain(self, dimension: int) -> ConicSet:
        """:meta private:"""
        return ConicSet(dimension, 0, (), (), ())

    def excess(self, traction: Array, sites: Array) -> Array:
        """How far tractions (n, dimension) lie outside the law; at most 0 inside.

        :meta private:
        """
        return np.full(len(traction), -np.inf)

    def dissipation(self, jump: Array, sites: Array) -> tuple[Array, Array]:
        """The power of jumps (n, dimension), and how far each is from the flow rule.

        :meta private:
        """
        return np.zeros(len(jump)), np.linalg.norm(jump, axis=1)

    def strength(self, sites: Array) -> Array:
        """The adhesion at each site.

        :meta private:
        """
        return np.zeros(len(sites))

    def resistance(self, pressure: float, site: Array) -> float:
        """The greatest shear under this pressure.

        :meta private:
        """
        return math.inf

    def weakened(self, divisor: float) -> Law:
        """The law with its shear strength divided, for a factor of safety.

        Parameters
        ----------
        divisor : float
            What the adhesion and tan(phi) are divided by.

        Returns
        -------
        Law
        """
        return self

    def without_traces(self, trace: float) -> Law:
        """As `Criterion.without_traces`.

        :meta private:
        """
        return self

    def without_far_limits(self, reach: float) -> Law:
        """As `Criterion.without_far_limits`.

        :meta private:
        """
        return self


@dataclass(frozen=True)
class Bonded(Law):
    """The contact is as strong as the weaker material beside it."""


@dataclass(frozen=True)
class _Parting(Law):
    """What is left of a law whose adhesion is out of reach: the sides can part, and cannot slip."""

    def domain(self, dimension: int) -> ConicSet:
        return ConicSet(dimension, 0, (NONNEGATIVE,), (-np.eye(1, dimension),), (np.zeros((1, 4)),))

    def strength(self, sites: Array) -> Array:
        return np.full(len(sites), np.inf)

    def dissipation(self, jump: Array, sites: Array) -> tuple[Array, Array]:
        return np.zeros(len(jump)), np.linalg.norm(jump[:, 1:], axis=1) + np.maximum(-jump[:, 0], 0)


@dataclass(frozen=True)
class _Apexless(Law):
    """With next to no friction the apex is out of reach, so the sides part only as they slip."""

    friction: float
    adhesion: float | Linear

    def domain(self, dimension: int) -> ConicSet:
        return friction_cone(self.adhesion, self.friction, dimension)

    def strength(self, sites: Array) -> Array:
        return sites @ coefficients(self.adhesion)

    def dissipation(self, jump: Array, sites: Array) -> tuple[Array, Array]:
        slip, adhesion = np.linalg.norm(jump[:, 1:], axis=1), self.strength(sites)
        return np.maximum(adhesion, 0) * slip, np.abs(jump[:, 0] - self.friction * slip)


class _Sliding(Law):
    phi: float
    adhesion: float | Linear
    separates: bool

    def __post_init__(self) -> None:
        if not isinstance(self.separates, bool | np.bool_):
            raise ModelError(f"separates must be True or False, not {self.separates!r}.")

    @property
    def _tan(self) -> float:
        return math.tan(math.radians(self.phi))

    def domain(self, dimension: int) -> ConicSet:
        return friction_cone(self.adhesion, self._tan, dimension, self.separates)

    def strength(self, sites: Array) -> Array:
        return sites @ coefficients(self.adhesion)

    def resistance(self, pressure: float, site: Array) -> float:
        return float(self.strength(site)) + self._tan * pressure

    def excess(self, traction: Array, sites: Array) -> Array:
        slip = np.linalg.norm(traction[:, 1:], axis=1) + self._tan * traction[:, 0] - self.strength(sites)
        slip /= max(self._tan, 1)  # a steep law is nearer by a change of the pressure than of the shear
        return np.maximum(slip, traction[:, 0]) if self.separates else slip

    def dissipation(self, jump: Array, sites: Array) -> tuple[Array, Array]:
        slip, adhesion = np.linalg.norm(jump[:, 1:], axis=1), np.maximum(self.strength(sites), 0)
        opening = (jump[:, 0] - self._tan * slip) / max(self._tan, 1)  # a steep law is nearer by less slip
        if self.separates:
            return adhesion * slip, np.maximum(-opening, 0)
        if not self.phi:
            return adhesion * slip, np.abs(opening)
        return adhesion * np.maximum(slip, jump[:, 0] / self._tan), np.maximum(-opening, 0)


@dataclass(frozen=True)
class Smooth(_Sliding):
    """An interface that carries no shear.

    Parameters
    ----------
    separates : bool, default True
        Whether the two sides can part. If False, the interface carries tension.
    """

    separates: bool = True
    phi = 0.0
    adhesion = 0.0


@dataclass(frozen=True)
class Friction(_Sliding):
    """An interface that carries a shear of at most adhesion + pressure * tan(phi).

    Parameters
    ----------
    phi : float, default 0
        The angle of friction, in degrees.
    adhesion : float or Linear, default 0
        The shear strength under no pressure, in units of stress.
    separates : bool, default True
        Whether the two sides can part. If False, the tension is limited only by the same inequality.
    """

    phi: float = 0.0
    adhesion: float | Linear = 0.0
    separates: bool = True

    variable_fields = ("adhesion",)

    def __post_init__(self) -> None:
        super().__post_init__()
        check_field(self, "phi", check_friction_angle, "The friction angle phi of Friction")
        check_field(self, "adhesion", check_strength, "The adhesion of Friction", remedy=NEVER_SLIPS)

    def weakened(self, divisor: float) -> Law:
        return replace(self, phi=reduced_angle(self.phi, divisor), adhesion=self.adhesion / divisor)

    def without_traces(self, trace: float) -> Law:
        return replace(self, adhesion=unless_trace(self.adhesion, max(self._tan, LEAST_FRICTION), trace))

    def without_far_limits(self, reach: float) -> Law:
        adhesion = magnitude(self.adhesion)
        if adhesion > reach:
            return _Parting() if self.separates else Bonded()
        if self.phi and not self.separates and adhesion > reach * self._tan:
            return _Apexless(self._tan, self.adhesion)
        return self


@dataclass(frozen=True)
class Embedded(Law):
    """The law of a member that is one of a row, such as a nail, a grouted anchor or a pile.

    The ground is whole through the row, and can flow between its members.

    Parameters
    ----------
    axial : float or Linear
        The greatest force along one member, on each unit of its length: its bond. With 0 it is a free length.
    lateral : float or Linear, default 0
        The greatest force across it, on each unit of its length. Only a beam can use it.

    Examples
    --------
    A pile in sand, whose lateral resistance grows by 150 with each unit of depth under y = 0:

    >>> law = la.Embedded(axial=40, lateral=la.Linear(0, gradient=(0, -150)))
    """

    axial: float | Linear
    lateral: float | Linear = 0.0

    variable_fields = ("axial", "lateral")

    def __post_init__(self) -> None:
        remedy = "Give a great number for a member that does not slip."
        for name in ("axial", "lateral"):
            check_field(self, name, check_strength, f"The {name} resistance of Embedded", remedy=remedy)

    def limits(self, sites: Array) -> Array:
        """(..., 2) the axial and the lateral limit at sites (..., 4).

        :meta private:
        """
        return sites @ np.column_stack([coefficients(self.axial), coefficients(self.lateral)])

    @property
    def free(self) -> bool:
        """Whether no force passes at all.

        :meta private:
        """
        return not self.limits(np.eye(4)).any()

    def weakened(self, divisor: float) -> Embedded:
        return replace(self, axial=self.axial / divisor, lateral=self.lateral / divisor)
