"""The criteria of von Mises and Drucker-Prager, which bound the norm of the deviator."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from lamodel.arrays import Array
from lamodel.cones import Condition, ConicSet, second_order
from lamodel.criteria.base import Criterion, Unshearable, principal
from lamodel.criteria.coulomb import check_friction_angle, friction_cone, reduced_angle, unless_trace
from lamodel.criteria.linear import Linear, as_affine, check_field, check_strength, coefficients, magnitude
from lamodel.criteria.states import Stress, StressState
from lamodel.errors import ModelError, check_choice, check_number

ROOT3 = math.sqrt(3)


class _DeviatoricCone(Criterion):
    """sqrt(J2) + alpha I1 <= k."""

    def constants(self) -> tuple[float, float | Linear]:
        """alpha and k.

        :meta private:
        """
        raise NotImplementedError

    def check(self, state: StressState) -> None:
        alpha = self.constants()[0]
        if state.free_stress and 12 * alpha**2 >= 1:
            raise ModelError(
                f"DruckerPrager with alpha = {alpha:.4g} never yields in plane-strain compression. "
                "Keep alpha below 0.2886, as match='plane_strain' does."
            )

    def cones(self, stress: Stress) -> Iterable[Condition]:
        (alpha, k), s = self.constants(), stress
        half = (s.xx - s.yy) / 2
        if s.plane_strain:
            if 3 * alpha**2 > 1:  # enough pressure out of the plane lets it carry any stress
                return []
            limit, root = as_affine(k) - 1.5 * alpha * (s.xx + s.yy), math.sqrt(1 - 3 * alpha**2)
            if 12 * alpha**2 < 1:
                return [second_order(limit / root, half, s.xy)]
            return [second_order(limit, root * half, root * s.xy)]
        across = (s.xx + s.yy - 2 * s.zz) / (2 * ROOT3)
        return [second_order(as_affine(k) - alpha * (s.xx + s.yy + s.zz), half, across, s.xy, s.yz, s.xz)]

    def facet_domain(self, state: StressState, dimension: int) -> ConicSet | None:
        alpha, k = self.constants()
        if state.free_rate or 12 * alpha**2 >= 1:
            return None
        divisor = math.sqrt(1 - 12 * alpha**2)
        return friction_cone(k / divisor, 3 * alpha / divisor, dimension)

    def strength(self, sites: Array, state: StressState) -> Array:
        return sites @ coefficients(self.constants()[1])

    def without_far_limits(self, reach: float) -> Criterion:
        alpha, k = self.constants()
        if magnitude(k) > reach:
            return Unshearable()
        return _Apexless(alpha, k) if alpha and magnitude(k) > 3 * alpha * reach else self

    def excess(self, stress: Array, sites: Array, state: StressState) -> Array:
        alpha, values = self.constants()[0], principal(stress, state)
        if state.free_stress:
            if 3 * alpha**2 > 1:
                return -self.strength(sites, state)
            radius, mean = (values[:, 0] - values[:, 1]) / 2, values[:, :2].mean(axis=1)
            return math.sqrt(1 - 3 * alpha**2) * radius + 3 * alpha * mean - self.strength(sites, state)
        return np.sqrt(1.5 * values.var(axis=1)) + alpha * values.sum(axis=1) - self.strength(sites, state)

    def dissipation(self, rate: Array, sites: Array, state: StressState) -> tuple[Array, Array]:
        alpha, values = self.constants()[0], principal(rate, state)
        k, volume = np.maximum(self.strength(sites, state), 0), values.sum(axis=1)
        if state.free_rate:
            if 12 * alpha**2 >= 1:  # the section by the plane zz = 0 is open
                return super().dissipation(rate, sites, state)
            square, lean = 3 * volume**2 + (values[:, 0] - values[:, 1]) ** 2, 6 * alpha * volume
            closure = 1 - 12 * alpha**2
            return k * (np.sqrt(lean**2 + closure * square) - lean) / closure, np.zeros(len(k))
        shear = np.sqrt(6 * values.var(axis=1))
        if alpha == 0:
            return k * shear, np.abs(volume)
        return k * np.maximum(shear, volume / (3 * alpha)), np.maximum(3 * alpha * shear - volume, 0)


@dataclass(frozen=True)
class _Apexless(_DeviatoricCone):
    """With next to no friction the apex is out of reach, so the material dilates only as it shears."""

    alpha: float
    k: float | Linear

    def constants(self) -> tuple[float, float | Linear]:
        return self.alpha, self.k

    def dissipation(self, rate: Array, sites: Array, state: StressState) -> tuple[Array, Array]:
        if state.free_rate:
            return super().dissipation(rate, sites, state)
        values, k = principal(rate, state), np.maximum(self.strength(sites, state), 0)
        shear = np.sqrt(6 * values.var(axis=1))
        return k * shear, np.abs(values.sum(axis=1) - 3 * self.alpha * shear)


@dataclass(frozen=True)
class VonMises(_DeviatoricCone):
    """The von Mises criterion: sqrt(3 J2) <= yield_stress.

    Parameters
    ----------
    yield_stress : float or Linear
        The strength in simple tension, in units of stress. In shear it is that over sqrt(3).
    """

    yield_stress: float | Linear

    variable_fields = ("yield_stress",)

    def __post_init__(self) -> None:
        check_field(self, "yield_stress", check_strength, "The yield stress of VonMises")

    def constants(self) -> tuple[float, float | Linear]:
        return 0.0, self.yield_stress / ROOT3

    def weakened(self, divisor: float) -> Criterion:
        return VonMises(self.yield_stress / divisor)


@dataclass(frozen=True)
class DruckerPrager(_DeviatoricCone):
    """The Drucker-Prager criterion: sqrt(J2) + alpha I1 <= k. Give `c` and `phi`, or `alpha` and `k`.

    Parameters
    ----------
    c : float or Linear, optional
        The cohesion of the Mohr-Coulomb criterion to match, in units of stress.
    phi : float, optional
        Its angle of friction, in degrees.
    match : {"plane_strain", "compression", "extension"}, default "plane_strain"
        Where the two agree: in plane strain, or in triaxial compression or extension.
    alpha : float, optional
        The coefficient of I1, which has no units.
    k : float or Linear, optional
        The strength in pure shear, in units of stress.
    """

    c: float | Linear | None = None
    phi: float | None = None
    match: str = "plane_strain"
    alpha: float | None = None
    k: float | Linear | None = None

    variable_fields = ("c", "k")

    def __post_init__(self) -> None:
        check_choice(self.match, "The match of DruckerPrager", ("plane_strain", "compression", "extension"))
        given = [name for name in ("c", "phi", "alpha", "k") if getattr(self, name) is not None]
        if given not in (["c", "phi"], ["alpha", "k"]):
            raise ModelError("DruckerPrager takes c and phi, or alpha and k: give one pair, whole.")
        check_field(self, "c", check_strength, "The cohesion c of DruckerPrager")
        check_field(self, "phi", check_friction_angle, "The friction angle phi of DruckerPrager")
        check_field(self, "alpha", check_number, "The alpha of DruckerPrager", least=0)
        check_field(self, "k", check_strength, "The k of DruckerPrager")

    def constants(self) -> tuple[float, float | Linear]:
        if self.c is None or self.phi is None:
            return self.alpha or 0.0, self.k or 0.0
        sin, cos = math.sin(math.radians(self.phi)), math.cos(math.radians(self.phi))
        divisor = {
            "plane_strain": math.sqrt(9 + 3 * sin**2),
            "compression": ROOT3 * (3 - sin) / 2,
            "extension": ROOT3 * (3 + sin) / 2,
        }[self.match]
        return sin / divisor, self.c / (divisor / (3 * cos))

    def weakened(self, divisor: float) -> Criterion:
        if self.c is not None and self.phi is not None:
            return DruckerPrager(self.c / divisor, reduced_angle(self.phi, divisor), self.match)
        alpha, k = self.constants()
        return DruckerPrager(alpha=alpha / divisor, k=k / divisor)

    def without_traces(self, trace: float) -> Criterion:
        alpha, k = self.constants()
        if unless_trace(k, 3 * alpha, trace):
            return self
        return replace(self, k=0.0) if self.c is None else replace(self, c=0.0)
