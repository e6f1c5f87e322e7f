"""Orthotropy of revolution by the transformation of Boehler and Sawczuk, as Pastor (1983) gives it."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from lamodel.arrays import Array, Vector
from lamodel.cones import Condition
from lamodel.criteria.base import ORIGIN, Criterion, Rigid
from lamodel.criteria.linear import check_field
from lamodel.criteria.states import AXISYMMETRIC, PLANE_STRESS, SPATIAL, Stress, StressState
from lamodel.errors import ModelError, check_number, check_vector


@dataclass(frozen=True)
class Orthotropic(Criterion):
    """A criterion applied to a transformed stress, which makes it orthotropic about an axis.

    The three factors are positive and have no units. A larger one makes the material weaker.

    Parameters
    ----------
    base : Criterion
        The criterion that the transformed stress must meet.
    alpha : float
        The factor on the normal stress along `axis`.
    beta : float
        The factor on the shear on the plane across `axis`.
    gamma : float
        The factor on the stresses within that plane.
    axis : array_like, shape (2,) or (3,), optional
        The direction of the axis; vertical by default.
    """

    base: Criterion
    alpha: float
    beta: float
    gamma: float
    axis: Vector | None = None

    variable_fields = ("base",)

    def __post_init__(self) -> None:
        if not isinstance(self.base, Criterion) or isinstance(self.base, Rigid):
            raise ModelError(f"The base of Orthotropic must be a criterion that yields, not {self.base!r}.")
        for name in ("alpha", "beta", "gamma"):
            check_field(self, name, check_number, f"The {name} of Orthotropic", above=0)
        check_field(self, "axis", check_vector, "The axis of Orthotropic")
        if self.axis is not None and not any(self.axis):
            raise ModelError("The axis of Orthotropic is a direction and cannot be zero.")

    @classmethod
    def from_strengths(
        cls, base: Criterion, r0: float, r45: float, r90: float, axis: Vector | None = None
    ) -> Orthotropic:
        """The material that has three given strengths in simple compression.

        Parameters
        ----------
        base : Criterion
            The criterion that the transformed stress must meet.
        r0, r45, r90 : float
            The strengths at 0, 45 and 90 degrees to the axis, in units of stress.
        axis : array_like, shape (2,) or (3,), optional
            The direction of the axis; vertical by default.

        Returns
        -------
        Orthotropic

        Examples
        --------
        >>> clay = la.Orthotropic.from_strengths(la.Tresca(20), r0=40, r45=30, r90=25)
        >>> round(clay.compressive_strength(45), 6)
        30.0
        """
        from scipy.optimize import brentq

        r0, r45, r90 = (check_number(r, "A measured strength", above=0) for r in (r0, r45, r90))
        own = cls(base, 1, 1, 1).compressive_strength(0)
        if not 0 < own < math.inf:
            raise ModelError(f"{base!r} has no finite strength in simple compression to scale from.")
        alpha, gamma = own / r0, own / r90

        def miss(beta: float) -> float:
            return min(cls(base, alpha, beta, gamma).compressive_strength(45), 2 * r45) - r45

        # The strength at 45 degrees falls as beta grows from zero.
        low, high = 1e-9 * alpha, 1e3 * (alpha + gamma + own / r45)
        if miss(low) < 0:
            most = miss(low) + r45
            raise ModelError(
                f"With strengths {r0:g} at 0 and {r90:g} at 90 degrees, this criterion reaches at most "
                f"{most:.4g} at 45 degrees, not {r45:g}. Check the measurement, or use another base."
            )
        beta = brentq(miss, low, high, xtol=1e-14 * alpha)
        # With no tensile strength in the base, it drops to zero at beta^2 = alpha gamma.
        if abs(miss(beta)) > 1e-6 * r45:
            raise ModelError(
                f"{base!r} cannot be as weak as {r45:g} at 45 degrees and keep any strength there. "
                "Give it a tensile strength, or use another base."
            )
        return cls(base, alpha, beta, gamma, axis)

    def compressive_strength(self, angle: float) -> float:
        """The strength in simple compression, at the origin.

        Parameters
        ----------
        angle : float
            Between the compression and the axis, in degrees.

        Returns
        -------
        float
            In units of stress; infinite if the material does not yield.
        """
        turn = math.radians(check_number(angle, "The angle"))
        direction = np.array([math.sin(turn), math.cos(turn), 0.0])
        upright, stress = replace(self, axis=(0, 1)), -np.outer(direction, direction)[None]

        def holds(value: float) -> bool:
            return bool(upright.excess(value * stress, ORIGIN, PLANE_STRESS)[0] <= 1e-14 * value)

        low, high = 0.0, abs(float(self.strength(ORIGIN, PLANE_STRESS)[0])) or 1.0
        for _ in range(64):
            if not holds(high):
                break
            low, high = high, 2 * high
        else:
            return math.inf
        for _ in range(64):
            middle = (low + high) / 2
            low, high = (middle, high) if holds(middle) else (low, middle)
        return low

    def direction(self, spatial: bool) -> Array:
        """The unit axis, in three components.

        :meta private:
        """
        axis = np.array([*(self.axis or ((0, 0, 1) if spatial else (0, 1))), 0.0][:3])
        axis = np.where(np.abs(axis) < 1e-14 * np.abs(axis).max(), 0, axis)
        return axis / np.linalg.norm(axis)

    def tensor(self, spatial: bool, exponent: int = 1) -> Array:
        """The transformation (3, 3, 3, 3), or with `exponent` -1 its inverse.

        :meta private:
        """
        axis = self.direction(spatial)
        along = np.outer(axis, axis)
        across = np.eye(3) - along
        parts = [(self.alpha, along, along), (self.gamma, across, across)]
        parts += [(self.beta, along, across), (self.beta, across, along)]
        return np.sum([k**exponent * np.einsum("ik,jl->ijkl", a, b) for k, a, b in parts], axis=0)

    def check(self, state: StressState) -> None:
        x, y, z = self.direction(state == SPATIAL)
        if state == AXISYMMETRIC and (x or z):
            raise ModelError(
                f"In axisymmetry the axis of Orthotropic must be the axis of revolution, (0, 1), "
                f"not {self.axis}."
            )
        if state == SPATIAL and self.axis is not None and len(self.axis) == 2:
            raise ModelError(f"In 3D the axis of Orthotropic needs three components, not {self.axis}.")
        if state != SPATIAL and z and (x or y):
            raise ModelError(
                f"The axis {self.axis} of Orthotropic must lie in the plane, or be normal to it."
            )
        self.base.check(state)

    def cones(self, stress: Stress) -> Iterable[Condition]:
        return self.base.cones(stress.transformed(self.tensor(not stress.planar)))

    def recession_cones(self, stress: Stress) -> list[Condition] | None:
        return self.base.recession_cones(stress.transformed(self.tensor(not stress.planar)))

    def strength(self, sites: Array, state: StressState) -> Array:
        return self.base.strength(sites, state) / self._mean

    @property
    def _mean(self) -> float:
        return math.cbrt(self.alpha * self.beta * self.gamma)

    def excess(self, stress: Array, sites: Array, state: StressState) -> Array:
        image = np.tensordot(stress, self.tensor(state == SPATIAL), axes=2)
        return self.base.excess(image, sites, state) / self._mean

    def dissipation(self, rate: Array, sites: Array, state: StressState) -> tuple[Array, Array]:
        image = np.tensordot(rate, self.tensor(state == SPATIAL, -1), axes=2)
        power, rest = self.base.dissipation(image, sites, state)
        return power, rest * max(self.alpha, self.beta, self.gamma)

    def weakened(self, divisor: float) -> Criterion:
        return replace(self, base=self.base.weakened(divisor))

    def without_traces(self, trace: float) -> Criterion:
        return replace(self, base=self.base.without_traces(trace * self._mean))

    def without_far_limits(self, reach: float) -> Criterion:
        return replace(self, base=self.base.without_far_limits(reach * self._mean))

    def unconfined_gain(self, tension: Array) -> Array:
        return self.base.unconfined_gain(tension * self._mean) / self._mean
