"""The criteria of Mohr-Coulomb and Tresca, which bound the largest and the least principal stress."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from lamodel.arrays import Array
from lamodel.cones import Affine, Condition, ConicSet, nonnegative, second_order, semidefinite
from lamodel.criteria.base import Criterion, Unshearable, principal
from lamodel.criteria.linear import (
    Linear,
    as_affine,
    check_field,
    check_strength,
    coefficients,
    is_infinite,
    magnitude,
)
from lamodel.criteria.states import Stress, StressState
from lamodel.errors import ModelError, check_number


def check_friction_angle(value: float, name: str) -> float:
    """`value` if it is an angle of friction in degrees."""
    phi = check_number(value, name, least=0)
    if phi >= 90:
        raise ModelError(f"{name} is in degrees and must be less than 90, not {phi:g}.")
    return phi


def reduced_angle(phi: float, divisor: float) -> float:
    """The angle whose tangent is tan(phi) / divisor."""
    return math.degrees(math.atan(math.tan(math.radians(phi)) / divisor))


def unless_trace(cohesion: float | Linear, friction: float, trace: float) -> float | Linear:
    """The cohesion, or 0 if it adds nothing to the friction under a pressure as slight as `trace`."""
    slight = not isinstance(cohesion, Linear) and cohesion < trace * min(friction, 1)
    return 0.0 if slight else cohesion


def friction_cone(
    cohesion: float | Linear, friction: float, dimension: int, separates: bool = False
) -> ConicSet:
    """Tractions (normal, tangential...) with a shear of at most `cohesion` + `friction` * pressure."""
    names = ("normal", "along", "across")[:dimension]
    normal, *shear = (Affine({name: 1}) for name in names)
    conditions = [second_order(as_affine(cohesion) - friction * normal, *shear)]
    if separates and (cohesion or not friction):
        conditions.append(nonnegative(-normal))
    return ConicSet.of(conditions, names).balanced()


class _Coulomb(Criterion):
    """s1 - s3 + (s1 + s3) sin(phi) <= 2 c cos(phi), and s1 <= tension."""

    c: float | Linear
    phi: float
    tension: float | None

    @property
    def associated(self) -> tuple[float | Linear, float]:
        """The cohesion and the angle of friction that the bounds are for: Davis's, if it has a dilation."""
        return self.c, self.phi

    @property
    def _c(self) -> float | Linear:
        return self.associated[0]

    @property
    def _sin(self) -> float:
        return math.sin(math.radians(self.associated[1]))

    @property
    def _cos(self) -> float:
        return math.cos(math.radians(self.associated[1]))

    def cones(self, stress: Stress) -> Iterable[Condition]:
        limit = as_affine(self._c) * self._cos
        return self._planar(stress, limit) if stress.planar else self._spatial(stress, limit)

    def _planar(self, s: Stress, limit: Affine) -> Iterator[Condition]:
        sin, mean = self._sin, (s.xx + s.yy) / 2
        caps = [limit - sin * mean]  # on the radius of Mohr's circle in the plane
        if self.tension is not None:
            caps.append(self.tension - mean)
        if not s.plane_strain:
            caps.append((2 * limit + (1 - sin) * s.zz) / (1 + sin) - mean)
            caps.append((2 * limit - (1 + sin) * s.zz) / (1 - sin) + mean)
            if self.tension is not None and s.zz.terms:
                yield nonnegative(self.tension - s.zz)
        radius = caps[0] if len(caps) == 1 else s.auxiliary()
        yield second_order(radius, (s.xx - s.yy) / 2, s.xy)
        if len(caps) > 1:
            yield from (nonnegative(cap - radius) for cap in caps)

    def _spatial(self, s: Stress, limit: Affine) -> Iterator[Condition]:
        largest, axes = s.auxiliary(), range(3)
        least = ((1 + self._sin) * largest - 2 * limit) / (1 - self._sin)
        for sign, level in ((-1, largest), (1, least)):
            yield semidefinite([[sign * (s.matrix[i][j] - level * (i == j)) for j in axes] for i in axes])
        if self.tension is not None:
            yield nonnegative(self.tension - largest)

    def facet_domain(self, state: StressState, dimension: int) -> ConicSet | None:
        if state.free_rate or self.tension is not None:
            return None
        return friction_cone(self._c, self._sin / self._cos, dimension)

    def strength(self, sites: Array, state: StressState) -> Array:
        return sites @ coefficients(self._c)

    def without_far_limits(self, reach: float) -> Criterion:
        c, tension = (
            magnitude(self._c),
            None if self.tension is None or self.tension > reach else self.tension,
        )
        if c > reach:
            return Unshearable(tension)
        if tension is None and self._sin and c * self._cos > reach * self._sin:
            return _Apexless(*self.associated)
        return self if tension == self.tension else MohrCoulomb(*self.associated)

    def excess(self, stress: Array, sites: Array, state: StressState) -> Array:
        values = principal(stress, state)[:, : 2 if state.free_stress else 3]
        largest, least = values.max(axis=1), values.min(axis=1)
        shear = (largest - least + (largest + least) * self._sin) / 2
        shear -= self.strength(sites, state) * self._cos
        return shear if self.tension is None else np.maximum(shear, largest - self.tension * sites[:, 0])

    def dissipation(self, rate: Array, sites: Array, state: StressState) -> tuple[Array, Array]:
        sin, cos, values = self._sin, self._cos, principal(rate, state)
        c = np.maximum(self.strength(sites, state), 0)
        cut_off = np.full(len(c), np.inf) if self.tension is None else self.tension * sites[:, 0]
        if state.free_rate:
            # The domain is a polygon of principal stresses: take the best of its corners.
            pull, push = np.minimum(cut_off, 2 * c * cos / (1 + sin)), 2 * c * cos / (1 - sin)
            beside = pull * (1 + sin) / (1 - sin) - push
            major, minor = values[:, 0], values[:, 1]
            corners = [pull * (major + minor), pull * major + beside * minor, -push * minor]
            return np.max([*corners, -push * (major + minor)], axis=0), np.zeros(len(c))
        total, volume = np.abs(values).sum(axis=1), values.sum(axis=1)
        opening = volume - sin * total  # the dilation beyond what the shear brings
        if sin == 0 and self.tension is None:
            return c * total, np.abs(opening)
        apex = np.minimum(cut_off, c * cos / sin) if sin else cut_off
        power = (c * cos * (total - volume) + apex * np.maximum(opening, 0)) / (1 - sin)
        return power, np.maximum(-opening, 0)


@dataclass(frozen=True)
class _Apexless(_Coulomb):
    """With next to no friction the apex is out of reach, so the material dilates only as it shears."""

    c: float | Linear
    phi: float
    tension = None

    def dissipation(self, rate: Array, sites: Array, state: StressState) -> tuple[Array, Array]:
        if state.free_rate:
            return super().dissipation(rate, sites, state)
        values, c = principal(rate, state), np.maximum(self.strength(sites, state), 0)
        total, volume = np.abs(values).sum(axis=1), values.sum(axis=1)
        return c * self._cos * total, np.abs(volume - self._sin * total)


@dataclass(frozen=True)
class MohrCoulomb(_Coulomb):
    """The Mohr-Coulomb criterion: on every plane, the shear is at most c + pressure * tan(phi).

    Parameters
    ----------
    c : float or Linear
        The cohesion, in units of stress. It may be 0.
    phi : float
        The angle of friction in degrees, from 0 to below 90.
    tension : float, optional
        A cut-off on the greatest principal stress, in units of stress. By default there is none, as
        with `math.inf`.
    dilation : float, optional
        The angle of dilation in degrees, from 0 to `phi`, which is the default. Below `phi`, c and tan(phi)
        are reduced by Davis's rule, and the bounds are for that reduced material.

    Examples
    --------
    >>> la.MohrCoulomb(c=10, phi=45).weakened(2).c
    5.0
    """

    c: float | Linear
    phi: float
    tension: float | None = None
    dilation: float | None = None

    variable_fields = ("c", "tension")

    def __post_init__(self) -> None:
        check_field(self, "c", check_strength, "The cohesion c of MohrCoulomb")
        check_field(self, "phi", check_friction_angle, "The friction angle phi of MohrCoulomb")
        if is_infinite(self.tension):
            object.__setattr__(self, "tension", None)
        check_field(self, "tension", check_number, "The tension of MohrCoulomb", least=0)
        check_field(self, "dilation", check_number, "The dilation of MohrCoulomb", least=0)
        if self.dilation is not None and self.dilation > self.phi:
            raise ModelError(
                f"The dilation of MohrCoulomb, {self.dilation:g} degrees, is above its friction angle, "
                f"{self.phi:g}. Give one from 0 to phi, or leave it out for associated flow."
            )

    @property
    def associated(self) -> tuple[float | Linear, float]:
        """The cohesion and the angle of friction that the bounds are for: Davis's, if it has a dilation."""
        if self.dilation is None or self.dilation == self.phi:
            return self.c, self.phi
        phi, psi = math.radians(self.phi), math.radians(self.dilation)
        # This is (1 - sin phi sin psi) / (cos phi cos psi), without its cancellation.
        divisor = 1 + 2 * math.sin((phi - psi) / 2) ** 2 / (math.cos(phi) * math.cos(psi))
        return self.c / divisor, reduced_angle(self.phi, divisor)

    def weakened(self, divisor: float) -> Criterion:
        phi = reduced_angle(self.phi, divisor)
        dilation = None if self.dilation is None else min(reduced_angle(self.dilation, divisor), phi)
        return MohrCoulomb(self.c / divisor, phi, self.tension, dilation)

    def without_traces(self, trace: float) -> Criterion:
        tension = 0.0 if self.tension is not None and self.tension < trace else self.tension
        return replace(self, c=unless_trace(self.c, self._sin, trace), tension=tension)


@dataclass(frozen=True)
class Tresca(_Coulomb):
    """Tresca's criterion: the shear stress is at most `c` on every plane.

    Parameters
    ----------
    c : float or Linear
        The cohesion, or undrained shear strength, in units of stress.
    """

    c: float | Linear
    phi = 0.0
    tension = None

    variable_fields = ("c",)

    def __post_init__(self) -> None:
        check_field(self, "c", check_strength, "The cohesion c of Tresca")

    def weakened(self, divisor: float) -> Criterion:
        return Tresca(self.c / divisor)
