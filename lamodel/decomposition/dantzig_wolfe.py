"""Dantzig and Wolfe's method: regions propose fields, and a linear master mixes them so that the links hold.

A master's own prices swing too wildly to be of use. So the regions are priced as in `proximal`, at prices and
border values that take a step of the method of multipliers and then go a share of the way to the master's.
In the nested form a group of regions has its own master, for the links within it, and proposes its mixtures.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from lamodel.arrays import Array
from lamodel.decomposition.block_angular import BlockAngularForm
from lamodel.decomposition.coordinator import Coordinator
from lamodel.decomposition.method import Decomposition, MethodState
from lamodel.decomposition.pool import Stopped
from lamodel.decomposition.proximal import Pricing, agreed, apart, price, rebalanced
from lamodel.decomposition.restricted_master import BASIC, RestrictedMaster
from lamodel.decomposition.subproblem import Reply
from lamodel.errors import ModelError, check_integer, check_number
from lamodel.solvers.base import check_flag

REACH = 2.0
"""How far a master's prices may lie from those of the pricing, in units of a usual price."""

LEANING = 0.1
"""The share of that with which a group is held to its regions' latest values, on the links that leave it."""

MET = 1e-8
"""A link that is missed by less, relative to its usual value, is met."""

CHECK = 10
"""The rounds between two checks of the master's field, for which the regions' variables must travel."""


@dataclass(frozen=True, kw_only=True)
class DantzigWolfe(Decomposition):
    """It ends when its bound is within `tolerance` of its estimate of the optimum.

    nested: solve each half of the regions by this method in its turn, and each half of those.
    smoothing: from 0 to below 1, how little of the way prices and border values go toward the master's.
    patience: the rounds after which a column that has not been used is dropped.
    """

    nested: bool = False
    smoothing: float = 0.98
    patience: int = 40
    rounds: int = field(default=600, compare=False)

    name = "dantzig-wolfe"

    def __post_init__(self) -> None:
        super().__post_init__()
        check_integer(self.patience, "The patience")
        check_flag(self.nested, "nested")
        if check_number(self.smoothing, "The smoothing", least=0) >= 1:
            raise ModelError(f"The smoothing must be below 1, not {self.smoothing:g}.")

    def start(self, coordinator: Coordinator) -> MethodState:
        split = coordinator.split
        root = _node(split, list(range(len(split))), self.nested)
        return MethodState(
            root=root,
            s=np.zeros(split.parties.sum().astype(int)),
            scale=1.0,
            count=0,
            latest=[],
            due=2 * CHECK,
        )

    def step(self, coordinator: Coordinator, state: MethodState) -> dict[str, Any]:
        split, root = coordinator.split, state.root
        pricing = price(coordinator, state.s, state.scale)
        state.count, state.latest = state.count + 1, [*state.latest[-CHECK * len(split) :], *pricing.replies]
        links, penalty = np.concatenate(split.links), state.scale * coordinator.stiffness
        s = state.s + pricing.move
        centre = agreed(split, s)
        prices = penalty * split.total(apart(split, s - centre)) / split.parties
        usual = sum(pricing.sizes) / 2 / np.sqrt(penalty * max(len(penalty), 1))
        market = MethodState(
            split=split, pricing=pricing, prices=prices.copy(), usual=usual, reach=REACH * penalty * usual
        )
        market.deadline = coordinator.deadline
        self._mix(root, market)
        if root.mixture is not None:
            mixed = [np.zeros(len(own)) for own in split.links]
            for reply, weight in root.mixture.parts:
                mixed[reply.request.region] += weight * reply.values
            centre += (1 - self.smoothing) * (agreed(split, np.concatenate(mixed)) - centre)
        prices += (1 - self.smoothing) * (market.prices - prices)
        s = centre + (prices / penalty)[links]
        state.s, state.scale = rebalanced(split, s, state.scale, pricing, state.count)
        entries = pricing.entries | {"master": None, "columns": len(root.columns)}
        if root.met:
            entries["master"] = coordinator.form.unit * (root.mixture.cost + coordinator.form.constant)
        return entries | {"converged": self._converged(coordinator, state, pricing, entries["master"])}

    def finish(self, coordinator: Coordinator, state: MethodState) -> None:
        if not (state.root.met and _offer(coordinator, state.root.mixture)):
            _recover(coordinator, state)

    def _converged(
        self, coordinator: Coordinator, state: MethodState, pricing: Pricing, master: float | None
    ) -> bool:
        def near(value: float | None) -> bool:
            settled = pricing.error <= self.tolerance
            return (
                settled
                and value is not None
                and coordinator.near(value, pricing.estimate, self.tolerance / 2)
            )

        if near(master) or (master is not None and state.count % CHECK == 0):
            _offer(coordinator, state.root.mixture)
        elif master is None and near(pricing.estimate) and state.count >= state.due:
            # A master needs about a column for each link before it meets them all, which may take long.
            _recover(coordinator, state)
            state.due = state.count + 2 * CHECK
        return coordinator.best is not None and near(coordinator.best.value)

    def _mix(self, node: MethodState, market: MethodState) -> MethodState | None:
        """Take the children's proposals, solve the master, and return its mixture if that meets its links."""
        split = market.split
        for group, child in enumerate(node.children):
            leaf = isinstance(child, int)
            column = _column(split, market.pricing.replies[child]) if leaf else self._mix(child, market)
            if column is not None:
                node.columns.append(MethodState(**vars(column), group=group, idle=0, status=0))
        groups = np.array([column.group for column in node.columns])
        node.met = False
        if len(set(groups.tolist())) < len(node.children):
            return None
        # On the links that leave the group, it is held loosely to what its regions have just proposed.
        latest = np.sum([_spread(split, market.pricing.replies[k]) for k in node.regions], axis=0)
        rows, usual = np.concatenate([node.inner, node.outer]), market.usual
        offset = np.concatenate([split.offset[node.inner], -latest[node.outer]])
        reach = np.concatenate([market.reach[node.inner], LEANING * market.reach[node.outer]])
        values = np.column_stack([column.values for column in node.columns])
        costs = np.array([column.cost for column in node.columns])
        master = RestrictedMaster(
            values[rows] / usual[rows, None],
            costs,
            groups,
            offset / usual[rows],
            (market.prices * usual)[rows],
            reach * usual[rows],
        )
        statuses = [column.status for column in node.columns]
        start = None if node.basis is None else np.concatenate([node.basis, statuses])
        found = master.solve(start, market.deadline)
        if found is None and market.deadline.expired:
            raise Stopped
        if found is None:
            return None
        weights, prices, basis = found
        market.prices[node.inner] = (prices / usual[rows])[: len(node.inner)]
        node.basis, shares = basis[: -len(weights)], dict[Reply, float]()
        for column, weight, status in zip(
            node.columns, weights, basis[-len(weights) :].tolist(), strict=True
        ):
            column.status, column.idle = status, 0 if status == BASIC else column.idle + 1
            for reply, share in column.parts if weight else ():
                shares[reply] = shares.get(reply, 0.0) + weight * share
        node.columns = [column for column in node.columns if column.idle < self.patience]
        node.mixture = MethodState(
            values=values @ weights, cost=float(costs @ weights), parts=list(shares.items())
        )
        miss = (node.mixture.values + split.offset)[node.inner] / usual[node.inner]
        node.met = bool(np.abs(miss).max(initial=0) <= MET)
        return node.mixture if node.met else None


def _node(split: BlockAngularForm, regions: list[int], nested: bool) -> MethodState:
    """The master of these regions. Its inner links are those that it holds and that no child does."""

    def parties(group: list[int]) -> Array:
        return np.bincount(np.concatenate([split.links[k] for k in group]), minlength=len(split.offset))

    halves = [regions[: len(regions) // 2], regions[len(regions) // 2 :]]
    groups = halves if nested and len(regions) > 2 else [[k] for k in regions]
    inner = parties(regions) == split.parties
    outer = ~inner & (parties(regions) > 0)
    for group in groups:
        inner &= (parties(group) < split.parties) | (len(group) == 1)
    return MethodState(
        regions=regions,
        children=[group[0] if len(group) == 1 else _node(split, group, nested) for group in groups],
        inner=np.flatnonzero(inner),
        outer=np.flatnonzero(outer),
        columns=[],
        basis=None,
        mixture=None,
        met=False,
    )


def _spread(split: BlockAngularForm, reply: Reply) -> Array:
    return np.bincount(split.links[reply.request.region], reply.values, len(split.offset))


def _column(split: BlockAngularForm, reply: Reply) -> MethodState | None:
    return (
        MethodState(values=_spread(split, reply), cost=reply.cost, parts=[(reply, 1.0)]) if reply.ok else None
    )


def _offer(coordinator: Coordinator, mixture: MethodState) -> bool:
    """Whether the field of a mixture is feasible."""
    parts = [np.zeros(len(columns)) for columns in coordinator.split.columns]
    replies = [reply for reply, _ in mixture.parts]
    for (reply, weight), x in zip(mixture.parts, coordinator.fields(replies), strict=True):
        parts[reply.request.region] += weight * x
    return coordinator.offer(coordinator.split.join(parts)) is not None


def _recover(coordinator: Coordinator, state: MethodState) -> None:
    """Close the links of a master that does not meet them yet."""
    used = [reply for reply, _ in state.root.mixture.parts] if state.root.mixture else []
    replies = list(dict.fromkeys([*used, *state.latest]))
    if coordinator.recover(replies) is None:
        coordinator.recover(replies, 0.5)
