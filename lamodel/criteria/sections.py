"""The strength of beams and of shell walls.

A section's methods take forces and moments over its `capacities`, and strain rates times them.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from lamodel.arrays import Array
from lamodel.cones import Affine, ConicSet, second_order
from lamodel.criteria.base import Section
from lamodel.criteria.linear import check_field
from lamodel.criteria.loci import LOCI
from lamodel.errors import ModelError, check_choice, check_number
from lamodel.variables import proportional, varies


@dataclass(frozen=True)
class BeamSection(Section):
    """The strength of a beam, a wall or a pile: a plastic moment, which an axial force may reduce.

    Parameters
    ----------
    moment : float
        The plastic moment, in force times length.
    axial : float, optional
        The squash load, a force. By default the axial force is unlimited.
    interaction : {"parabolic", "linear"}, default "parabolic"
        With m and n as fractions of those two, `abs(m) + n**2 <= 1` as in a solid rectangle, or `abs(m) +
        abs(n) <= 1` as in an ideal I-section.
    """

    moment: float
    axial: float | None = None
    interaction: str = "parabolic"

    setting: ClassVar[str] = "frame"
    layered: ClassVar[bool] = False
    area: ClassVar[float] = 1.0  # a beam's unit weight is for each unit of length
    variable_fields = ("moment", "axial")

    def __post_init__(self) -> None:
        check_field(self, "moment", check_number, "The plastic moment of a BeamSection", above=0)
        check_field(self, "axial", check_number, "The squash load `axial` of a BeamSection", above=0)
        check_choice(self.interaction, "The interaction of a BeamSection", ("parabolic", "linear"))
        both = self.moment, self.axial
        if self.axial is not None and varies(both) and not proportional(*both):
            raise ModelError(
                f"A BeamSection with the moment {self.moment!r} and the squash load {self.axial!r} would "
                "make the design non-convex, for the two limit each other. Keep them in one ratio, as in "
                "BeamSection(m, axial=12 * m), or leave `axial` out."
            )

    @property
    def kind(self) -> str:
        """Sections of one kind differ in their capacities alone."""
        return "bending" if self.axial is None else self.interaction

    @property
    def capacities(self) -> tuple[float, ...]:
        """The greatest axial force and the greatest moment."""
        return math.inf if self.axial is None else self.axial, self.moment

    def domain(self, layers: int, inside: bool) -> ConicSet:
        """The admissible force and moment, as cones.

        :meta private:
        """
        n, m = Affine({"n": 1}), Affine({"m": 1})
        if self.axial is None:
            conditions = [second_order(1, m)]
        elif self.interaction == "linear":
            conditions = [second_order(1, m + n), second_order(1, m - n)]
        else:
            conditions = [second_order(2 - m, m, 2 * n), second_order(2 + m, m, 2 * n)]
        return ConicSet.of(conditions, ("n", "m"))

    def gauge(self, resultants: Array, layers: Array) -> Array:
        """Resultants (..., 2) over the largest multiple of them that is admissible.

        :meta private:
        """
        n, m = np.abs(resultants[..., 0]), np.abs(resultants[..., 1])
        if self.axial is None:
            return m
        return m + n if self.interaction == "linear" else (m + np.hypot(m, 2 * n)) / 2

    def admitted(self, resultants: Array) -> Array:
        """Resultants (..., 2) that are admissible, and near these.

        :meta private:
        """
        return resultants / np.maximum(self.gauge(resultants, resultants), 1)[..., None]

    def dissipation(self, rates: Array) -> Array:
        """The greatest power in rates (..., 2). A beam with no squash load must not stretch.

        :meta private:
        """
        stretch, turn = np.abs(rates[..., 0]), np.abs(rates[..., 1])
        if self.axial is None:
            return turn
        if self.interaction == "linear":
            return np.maximum(stretch, turn)
        n = np.divide(stretch, 2 * turn, out=np.ones_like(turn), where=stretch < 2 * turn)
        return n * stretch + (1 - n**2) * turn

    def weakened(self, divisor: float) -> BeamSection:
        return replace(self, moment=self.moment / divisor, axial=self.axial and self.axial / divisor)


@dataclass(frozen=True)
class ShellSection(Section):
    """The strength of the wall of a thin shell of revolution, made of one material.

    Parameters
    ----------
    thickness : float
        Of the wall, in units of length.
    yield_stress : float
        The strength in simple tension, in units of stress.
    locus : str, default "sandwich_mises"
        The yield locus: "sandwich_mises" or "sandwich_tresca" for two sheets, "mises" or "tresca" for a solid
        wall, or "limited_interaction", which limits forces and moments separately.
    young : float, optional
        Young's modulus, in units of stress. Only an elastic analysis needs it.
    poisson : float, optional
        Poisson's ratio, above -1 and at most 0.5. Only an elastic analysis needs it.
    """

    thickness: float
    yield_stress: float
    locus: str = "sandwich_mises"
    young: float | None = None
    poisson: float | None = None

    setting: ClassVar[str] = "shell"
    variable_fields = ("yield_stress",)

    def __post_init__(self) -> None:
        check_field(self, "thickness", check_number, "The thickness of a ShellSection", above=0)
        check_field(self, "yield_stress", check_number, "The yield stress of a ShellSection", above=0)
        check_choice(self.locus, "The locus of a ShellSection", LOCI)
        check_field(self, "young", check_number, "Young's modulus `young` of a ShellSection", above=0)
        check_field(self, "poisson", check_number, "Poisson's ratio `poisson` of a ShellSection", above=-1)
        if (ratio := self.poisson or 0) > 0.5:
            raise ModelError(f"Poisson's ratio `poisson` of a ShellSection cannot exceed 0.5: {ratio:g}.")

    @property
    def area(self) -> float:
        """What turns a unit weight into a weight for each unit of surface."""
        return self.thickness

    @property
    def kind(self) -> str:
        """Sections of one kind differ in their capacities alone."""
        return self.locus

    @property
    def layered(self) -> bool:
        """Whether the locus is that of a solid wall, which programmes take in layers."""
        return LOCI[self.locus].layered

    @property
    def capacities(self) -> tuple[float, ...]:
        """The plastic force and moment along the meridian, then round the hoop, for each unit of width."""
        force = self.yield_stress * self.thickness
        return (force, force * self.thickness / 4) * 2

    def domain(self, layers: int, inside: bool) -> ConicSet:
        """The locus as cones; a layered one from inside or from outside.

        :meta private:
        """
        return LOCI[self.locus].domain(layers, inside)

    def gauge(self, resultants: Array, layers: Array) -> Array:
        """At most 1 only for admissible resultants (..., 4). `layers` (..., n, 2) help to show it.

        :meta private:
        """
        return LOCI[self.locus].gauge(resultants, layers)

    def dissipation(self, rates: Array) -> Array:
        """The greatest power in rates (..., 4).

        :meta private:
        """
        return LOCI[self.locus].dissipation(rates)

    def weakened(self, divisor: float) -> ShellSection:
        return replace(self, yield_stress=self.yield_stress / divisor)
