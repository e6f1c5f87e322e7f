"""Yield loci of a shell wall, in forces over sigma t and moments over sigma t^2 / 4.

Each is a stack of sheets in plane stress. Sheet i adds `shares[i]` times its two stresses to the forces and
to the moments. Components run n_meridian, m_meridian, n_hoop, m_hoop.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from lamodel.arrays import Array
from lamodel.cones import Affine, Condition, ConicSet, second_order, zero

COMPONENTS = ("n_meridian", "m_meridian", "n_hoop", "m_hoop")

DISSIPATION_LAYERS = 512
"""The layers over which the dissipation of a solid wall is summed. The sum errs upward, by under 1e-5."""


@dataclass(frozen=True)
class Sheet:
    """A yield condition on two principal stresses: no one of `norms`, applied to them, exceeds 1."""

    norms: tuple[tuple[tuple[float, float], ...], ...]
    support: Callable[[Array, Array], Array]  # the greatest power in two strain rates

    def conditions(self, a: Affine, b: Affine) -> list[Condition]:
        return [second_order(1, *(p * a + q * b for p, q in norm)) for norm in self.norms]

    def gauge(self, stresses: Array) -> Array:
        """Stresses (..., 2) over the largest multiple of them that is admissible."""
        return np.max([np.linalg.norm(stresses @ np.transpose(n), axis=-1) for n in self.norms], axis=0)


def _hexagon(a: Array, b: Array) -> Array:
    return (np.abs(a) + np.abs(b) + np.abs(a + b)) / 2


def _ellipse(a: Array, b: Array) -> Array:
    return np.hypot(a + b, (a - b) / 3**0.5)


TRESCA = Sheet((((1, 0),), ((0, 1),), ((1, -1),)), _hexagon)
MISES = Sheet((((1, -0.5), (0, 0.75**0.5)),), _ellipse)


def midpoint_rule(layers: int) -> Array:
    """(layers, 2) shares of equal layers, each at one stress. They give a locus inside the solid wall's."""
    depth = (2 * np.arange(layers) + 1) / layers - 1
    return np.column_stack([np.ones(layers), 2 * depth]) / layers


def trapezoidal_rule(layers: int) -> Array:
    """(layers + 1, 2) shares by the trapezoidal rule. Dissipation is convex in depth, so they lie outside."""
    weights = np.r_[0.5, np.ones(layers - 1), 0.5] / layers
    return np.column_stack([weights, 2 * np.linspace(-1, 1, layers + 1) * weights])


@dataclass(frozen=True, eq=False)
class Locus:
    """The two sheets of `pair`; or, if `layered`, a solid wall, whose locus contains that pair's."""

    sheet: Sheet
    pair: Array  # (2, 2) shares
    layered: bool = False

    def domain(self, layers: int, inside: bool) -> ConicSet:
        """The locus as cones. A layered one's auxiliaries are its sheets' stresses, two by two."""
        n1, m1, n2, m2 = resultants = [Affine({name: 1}) for name in COMPONENTS]
        if not self.layered:
            sheets = [(a * n1 + b * m1, a * n2 + b * m2) for a, b in np.linalg.inv(self.pair.T)]
            return ConicSet.of([c for sheet in sheets for c in self.sheet.conditions(*sheet)], COMPONENTS)
        shares = midpoint_rule(layers) if inside else trapezoidal_rule(layers)
        names = [(f"meridian_{i}", f"hoop_{i}") for i in range(len(shares))]
        conditions = [c for a, b in names for c in self.sheet.conditions(Affine({a: 1}), Affine({b: 1}))]
        for k, resultant in enumerate(resultants):
            total = Affine({pair[k // 2]: share[k % 2] for pair, share in zip(names, shares, strict=True)})
            conditions.append(zero(total - resultant))
        return ConicSet.of(conditions, COMPONENTS)

    def gauge(self, resultants: Array, layers: Array) -> Array:
        """At least the gauge of `resultants` (..., 4), and at most 1 only if they are admissible.

        `layers` (..., layers, 2) are stresses through a solid wall. What they leave over goes to the pair.
        """
        rest, carried = resultants.reshape(*resultants.shape[:-1], 2, 2), np.zeros(())
        if self.layered and layers.shape[-2]:
            rest = rest - layers.swapaxes(-1, -2) @ midpoint_rule(layers.shape[-2])
            carried = self.sheet.gauge(layers).max(axis=-1)
        return carried + self.sheet.gauge((rest @ np.linalg.inv(self.pair)).swapaxes(-1, -2)).max(axis=-1)

    def dissipation(self, rates: Array) -> Array:
        """The greatest power of admissible resultants in rates (..., 4)."""
        shares = (trapezoidal_rule(DISSIPATION_LAYERS) if self.layered else self.pair).T
        return self.sheet.support(rates[..., :2] @ shares, rates[..., 2:] @ shares).sum(axis=-1)


LOCI = {
    "sandwich_mises": Locus(MISES, midpoint_rule(2)),
    "sandwich_tresca": Locus(TRESCA, midpoint_rule(2)),
    "limited_interaction": Locus(TRESCA, np.eye(2)),
    "mises": Locus(MISES, midpoint_rule(2), layered=True),
    "tresca": Locus(TRESCA, midpoint_rule(2), layered=True),
}
