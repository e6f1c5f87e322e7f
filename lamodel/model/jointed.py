"""A material with planes of weakness everywhere: bedding, cleavage, or a set of close joints."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from lamodel.arrays import Array
from lamodel.cones import POSITION_SYMBOLS, Affine, Condition
from lamodel.criteria import support_function
from lamodel.criteria.base import Criterion, Rigid
from lamodel.criteria.linear import check_field
from lamodel.criteria.states import AXISYMMETRIC, SPATIAL, Stress, StressState
from lamodel.errors import ModelError, check_number
from lamodel.model.laws import Bonded, Law


@dataclass(frozen=True)
class Jointed(Criterion):
    """A material that also has parallel planes of weakness through every point.

    Parameters
    ----------
    base : Criterion
        The material between the planes. It may be `Jointed` itself, for another set, or `Rigid()`.
    dip : float
        The angle of the planes in degrees, anticlockwise from the x axis. In 3D it turns from x toward z.
    law : Friction
        What the planes carry. Unless it has `separates=False`, they carry no tension.
    strike : float, default 0
        In 3D: the angle in degrees by which the planes are then turned about z, anticlockwise from above.

    Examples
    --------
    >>> bedded = la.Jointed(la.MohrCoulomb(200, 40), dip=30, law=la.Friction(25, adhesion=10))
    >>> blocky = la.Jointed(bedded, dip=120, law=la.Friction(35))
    """

    base: Criterion
    dip: float
    law: Law
    strike: float = 0.0

    variable_fields = ("base", "law")

    def __post_init__(self) -> None:
        if not isinstance(self.base, Criterion):
            raise ModelError(
                f"The base of Jointed must be a criterion such as la.Tresca(c), not {self.base!r}."
            )
        check_field(self, "dip", check_number, "The dip of Jointed")
        check_field(self, "strike", check_number, "The strike of Jointed")
        if not isinstance(self.law, Law) or isinstance(self.law, Bonded):
            raise ModelError(f"The law of Jointed must be a la.Friction(phi, adhesion), not {self.law!r}.")

    def check(self, state: StressState) -> None:
        if state != SPATIAL and self.strike:
            raise ModelError("The strike of Jointed is for 3D. In a section, give the apparent dip alone.")
        if state == AXISYMMETRIC and self.dip % 180:
            raise ModelError(
                f"Planes of weakness that dip at {self.dip:g} degrees are not axisymmetric. In axisymmetry "
                "Jointed takes level planes only, with dip=0. Model others in 3D."
            )
        self.base.check(state)

    def frame(self, dimension: int) -> Array:
        """(dimension, 3): the unit normal of the planes, and then unit vectors along them.

        :meta private:
        """
        (cos, sin), (along, across) = _direction(self.dip), _direction(self.strike)
        if dimension == 2:
            return np.array([[-sin, cos, 0], [cos, sin, 0]])
        turn = np.array([[along, across, 0], [-across, along, 0], [0, 0, 1]])
        return np.array([[-sin, 0, cos], [cos, 0, sin], [0, 1, 0]]) @ turn

    def _tractions(self, dimension: int) -> Array:
        """(dimension, 3, 3): what takes a stress to the traction on the planes, and a slip to a rate."""
        frame = self.frame(dimension)
        dyads = frame[:, :, None] * frame[0]
        return (dyads + dyads.swapaxes(1, 2)) / 2

    def cones(self, stress: Stress) -> list[Condition]:
        return [*self.base.cones(stress), *self._on_planes(stress)]

    def recession_cones(self, stress: Stress) -> list[Condition] | None:
        between = self.base.recession_cones(stress)
        return between and [*between, *self._on_planes(stress)]

    def _on_planes(self, stress: Stress) -> Iterator[Condition]:
        dimension = 2 if stress.planar else 3
        entries = [entry for row in stress.matrix for entry in row]
        symbols = [_dot(dyad.ravel(), entries) for dyad in self._tractions(dimension)]
        symbols += [Affine({name: 1}) for name in POSITION_SYMBOLS]
        law = self.law.domain(dimension)
        for cone, matrix, constant in zip(law.cones, law.matrices, law.constants, strict=True):
            yield Condition(cone, tuple(_dot(row, symbols) for row in np.hstack([matrix, constant])))

    def strength(self, sites: Array, state: StressState) -> Array:
        adhesion = self.law.strength(sites)
        if isinstance(self.base, Rigid):
            return adhesion
        between, smooth = self.base.strength(sites, state), not self.law.resistance(1.0, sites.sum(axis=0))
        return between if smooth else np.minimum(between, adhesion)

    def reserve(self, sites: Array, state: StressState) -> Array:
        return np.maximum(-self.excess(np.zeros((len(sites), 3, 3)), sites, state), 0)

    def needs_confinement(self, sites: Array, state: StressState) -> Array:
        return self.base.needs_confinement(sites, state)

    def unconfined_gain(self, tension: Array) -> Array:
        return self.base.unconfined_gain(tension)

    def excess(self, stress: Array, sites: Array, state: StressState) -> Array:
        traction = np.tensordot(stress, self._tractions(_dimension(state)), axes=([1, 2], [1, 2]))
        return np.maximum(self.base.excess(stress, sites, state), self.law.excess(traction, sites))

    def dissipation(self, rate: Array, sites: Array, state: StressState) -> tuple[Array, Array]:
        """Any split of a rate, into slip on the planes and flow between them, dissipates no less than it."""
        sets, dimension = list(self.sets()), _dimension(state)
        solid, dyads = sets[-1].base, [each._tractions(dimension) for each in sets]
        limits = [
            (np.einsum("tij,kij->tk", dyad, state.basis), each.law.domain(dimension))
            for each, dyad in zip(sets, dyads, strict=True)
        ]
        conjugate = np.einsum("nij,kij->nk", rate, state.basis)
        slips = support_function.shares(solid.domain(state), limits, conjugate, sites)
        rest = rate - sum(np.tensordot(slip, dyad, axes=1) for slip, dyad in zip(slips, dyads, strict=True))
        parts = [each.law.dissipation(slip, sites) for each, slip in zip(sets, slips, strict=True)]
        power, violation = np.sum([solid.dissipation(rest, sites, state), *parts], axis=0)
        return power, violation

    def sets(self) -> Iterator[Jointed]:
        """This set of planes, and each that is nested in it.

        :meta private:
        """
        yield self
        if isinstance(self.base, Jointed):
            yield from self.base.sets()

    def weakened(self, divisor: float) -> Criterion:
        return replace(self, base=self.base.weakened(divisor), law=self.law.weakened(divisor))

    def without_traces(self, trace: float) -> Criterion:
        law = self.law.without_traces(trace) if getattr(self.law, "phi", 0) else self.law
        return replace(self, base=self.base.without_traces(trace), law=law)

    def without_far_limits(self, reach: float) -> Criterion:
        base, law = self.base.without_far_limits(reach), self.law.without_far_limits(reach)
        return base if isinstance(law, Bonded) else replace(self, base=base, law=law)


def mirrored_alike(sets: list[Jointed], mirrors: Array) -> bool:
    """Whether, in mirrors with these normals (n, dimension), each set's image is a set with the same law."""
    dimension = mirrors.shape[1]
    for each in sets:
        normal = each.frame(dimension)[0, :dimension]
        images = normal - 2 * (mirrors @ normal)[:, None] * mirrors
        alike = np.array([other.frame(dimension)[0, :dimension] for other in sets if other.law == each.law])
        if (np.abs(images @ alike.T).max(axis=1) < 1 - 1e-12).any():
            return False
    return True


def _dimension(state: StressState) -> int:
    return 3 if state == SPATIAL else 2


def _direction(degrees: float) -> tuple[float, float]:
    """The cosine and the sine, which are exact at right angles."""
    cos, sin = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
    return (cos, sin) if degrees % 90 else (round(cos), round(sin))


def _dot(coefficients: Array, symbols: list[Affine]) -> Affine:
    return sum((float(a) * symbol for a, symbol in zip(coefficients, symbols, strict=True)), Affine())
