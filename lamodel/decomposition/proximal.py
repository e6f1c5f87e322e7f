"""A pricing step in which each region is also drawn toward border values that meet the links.

One vector s holds, for each region and each of its links, a border value plus its price over the penalty.
With t the nearest values to s that meet the links, each region is solved for

    y = argmin  cost + penalty * (s - t) @ y + penalty * |y - t|^2 / 2.

The last term gives every region an optimum, though its mean stress be free, and it vanishes at the solution.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from lamodel.arrays import Array
from lamodel.decomposition.block_angular import BlockAngularForm
from lamodel.decomposition.coordinator import Coordinator, Termination
from lamodel.decomposition.subproblem import Reply, Request

MOST_PENALTY_CHANGE = 1e6
"""A penalty moves this far from its first guess only if the prices or the border values grow without end."""

LEAST_COST_SHARE = 1e-2
"""Where the prices or the values vanish at the optimum, no penalty balances them. It stops adapting once the
other's term is this share of the cost."""


@dataclass(frozen=True, eq=False)
class Pricing:
    """Vectors hold each region's border in turn. Norms are weighted by the penalty."""

    replies: list[Reply]
    values: Array  # y
    move: Array  # y - t
    estimate: float  # of the optimum, in the user's units: no bound
    residual: float  # how far the values miss the links, relative
    dual_residual: float  # how far the regions' own prices differ, relative
    sizes: tuple[float, float]  # the norms of the values, and of the prices over the penalty
    cost: float  # the size of the form's objective

    @property
    def error(self) -> float:
        return max(self.residual, self.dual_residual)

    @property
    def entries(self) -> dict[str, float]:
        """For the history."""
        return {"estimate": self.estimate, "residual": self.residual, "dual_residual": self.dual_residual}


def by_region(split: BlockAngularForm, values: Array) -> list[Array]:
    """Each region's part of a vector."""
    return np.split(values, np.cumsum([len(links) for links in split.links])[:-1])


def agreed(split: BlockAngularForm, values: Array) -> Array:
    """The nearest vector that meets the links."""
    return np.concatenate(split.agreed(by_region(split, values)))


def price(coordinator: Coordinator, s: Array, scale: float) -> Pricing:
    """Solve every region, at a penalty of `scale` times the coordinator's stiffness."""
    split, form = coordinator.split, coordinator.form
    penalty = scale * coordinator.stiffness[np.concatenate(split.links)]

    def norm(values: Array) -> float:
        return float(np.sqrt(penalty @ values**2))

    t = agreed(split, s)
    terms = zip(by_region(split, penalty), by_region(split, 2 * t - s), strict=True)
    replies = coordinator.solve(Request(k, penalty=p, centre=c) for k, (p, c) in enumerate(terms))
    for reply in replies:
        if reply.status in ("infeasible", "unbounded", "failed"):
            raise Termination(reply.status, f"found region {reply.request.region} {reply.status}")
    y = np.concatenate([reply.values for reply in replies])
    met = agreed(split, y)
    prices = s + y - t - met
    cost = sum(reply.cost for reply in replies) + form.constant + (penalty * prices) @ (y - met)
    floor = 1e-3 * (norm(y) + norm(prices)) or 1.0  # either may vanish at the optimum
    sizes = max(norm(y), floor), max(norm(prices), floor)
    residuals = norm(y - met) / sizes[0], norm(met - t) / sizes[1]
    size = max(abs(cost - form.constant), LEAST_COST_SHARE) if form.cost.any() else 1.0
    return Pricing(replies, y, y - t, float(form.unit * cost), *residuals, sizes, size)


def rebalance(
    split: BlockAngularForm, s: Array, scale: float, pricing: Pricing, count: int
) -> tuple[Array, float]:
    """s and the scale, moved toward where the two residuals are alike, and so are the values and the prices.

    It takes ever more to cause a change, so that the penalty settles.
    """
    residuals = (pricing.residual + 1e-9) / (pricing.dual_residual + 1e-9)
    factor = (pricing.sizes[1] / pricing.sizes[0]) ** 0.5 * residuals**0.25
    if count % 4 or abs(np.log(factor)) < 0.5 + count / 200:
        return s, scale
    factor = float(np.clip(factor, 0.1, 10))
    shrinking = pricing.sizes[1 if factor > 1 else 0] ** 2  # the term that the change makes smaller
    if shrinking < LEAST_COST_SHARE * pricing.cost:
        return s, scale
    if not 1 / MOST_PENALTY_CHANGE < scale * factor < MOST_PENALTY_CHANGE:
        if shrinking < MOST_PENALTY_CHANGE**0.5:  # nothing has grown
            return s, scale
        raise Termination("infeasible" if factor > 1 else "unbounded", "diverged")
    t = agreed(split, s)
    return t + (s - t) / factor, scale * factor
