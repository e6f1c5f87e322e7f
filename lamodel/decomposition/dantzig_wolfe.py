"""Dantzig and Wolfe's method: regions propose fields, and a linear master mixes them so that the links hold.

A master's own prices swing too wildly to be of use. So the regions are priced as in `proximal`, at prices and
border values that take a step of the method of multipliers and then go a share of the way to the master's.
In the nested form a group of regions has its own master, for the links within it, and proposes its mixtures.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from lamodel.arrays import Array
from lamodel.decomposition.block_angular import BlockAngularForm
from lamodel.decomposition.coordinator import Coordinator
from lamodel.decomposition.method import Decomposition, MethodState
from lamodel.decomposition.proximal import Pricing, agreed, by_region, price, rebalance
from lamodel.decomposition.restricted_master import BASIC, RestrictedMaster
from lamodel.decomposition.subproblem import Reply
from lamodel.errors import ModelError, check_integer, check_number
from lamodel.solvers.base import check_flag
from lamodel.solvers.deadline import Overdue
from lamodel.table import Record

PRICE_RADIUS = 2.0
"""How far a master's prices may lie from those of the pricing, in units of a typical price."""

OUTER_SHARE = 0.1
"""The share of that with which a group is held to its regions' latest values, on the links that leave it."""

LINK_TOLERANCE = 1e-8
"""A link that is missed by less, relative to its typical value, is met."""

CHECK_INTERVAL = 10
"""The iterations between two checks of the master's field, for which the regions' variables must travel."""


class _PriceBox(NamedTuple):
    """For each link, the range that a master's price is held in, which stabilises it."""

    prices: Array  # the centre; each master puts its own prices here
    radius: Array
    typical: Array  # the size of a border value


@dataclass(frozen=True, kw_only=True)
class DantzigWolfe(Decomposition):
    """Dantzig-Wolfe decomposition: a linear master combines the regions' fields so that the links hold.

    It reaches the optimum, and suits hundreds of cells. All parameters are keyword-only.

    Parameters
    ----------
    nested : bool, default False
        Give each half of the regions its own master, and each half of those in turn.
    smoothing : float, default 0.98
        From 0 to below 1. Prices and border values go `1 - smoothing` of the way to the master's.
    patience : int, default 40
        The iterations after which a column that has not been used is dropped.
    solver : Solver or str, optional
        For the regions; by default Clarabel.
    regions : int, default 4
        How many to make of a programme that has only one.
    rounds : int, default 600
        The most iterations. A solve that reaches it has the status "stopped", and gives its best bound.
    tolerance : float, default 1e-3
        It ends when its bound is within this share of its estimate of the optimum.
    workers : int, optional
        The number of local processes. With none of `workers`, `scheduler` and `executor`, the regions are
        solved in this process, one after another.
    scheduler : str, optional
        The address of a Dask scheduler.
    executor : concurrent.futures.Executor or distributed.Client, optional
        Your own executor, which is left running.
    checkpoint : str or path-like, optional
        A folder to save the solve in, and to resume it from.
    callback : callable, optional
        Called with each iteration's line of the history, a dict. If it returns True, the solve ends.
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
        s = np.zeros(split.parties.sum().astype(int))
        return MethodState(root=root, s=s, scale=1.0, count=0, latest=[], due=2 * CHECK_INTERVAL)

    def step(self, coordinator: Coordinator, state: MethodState) -> Record:
        split, root = coordinator.split, state.root
        pricing = price(coordinator, state.s, state.scale)
        state.count += 1
        state.latest = [*state.latest[-CHECK_INTERVAL * len(split) :], *pricing.replies]
        links, penalty = np.concatenate(split.links), state.scale * coordinator.stiffness
        s = state.s + pricing.move
        centre = agreed(split, s)
        prices = penalty * split.total(by_region(split, s - centre)) / split.parties
        typical = sum(pricing.sizes) / 2 / np.sqrt(penalty * max(len(penalty), 1))
        box = _PriceBox(prices.copy(), PRICE_RADIUS * penalty * typical, typical)
        self._solve_master(coordinator, root, pricing.replies, box)
        if root.mixture is not None:
            mixed = [np.zeros(len(own)) for own in split.links]
            for reply, weight in root.mixture.parts.items():
                mixed[reply.request.region] += weight * reply.values
            centre += (1 - self.smoothing) * (agreed(split, np.concatenate(mixed)) - centre)
        prices += (1 - self.smoothing) * (box.prices - prices)
        s = centre + (prices / penalty)[links]
        state.s, state.scale = rebalance(split, s, state.scale, pricing, state.count)
        form = coordinator.form
        master = form.unit * (root.mixture.cost + form.constant) if root.met else None
        converged = self._converged(coordinator, state, pricing, master)
        return pricing.entries | {"master": master, "columns": len(root.columns), "converged": converged}

    def finish(self, coordinator: Coordinator, state: MethodState) -> None:
        if not (state.root.met and _offer(coordinator, state.root.mixture)):
            _recover(coordinator, state)

    def _converged(
        self, coordinator: Coordinator, state: MethodState, pricing: Pricing, master: float | None
    ) -> bool:
        def near(value: float | None) -> bool:
            settled, tolerance = pricing.error <= self.tolerance, self.tolerance / 2
            return settled and value is not None and coordinator.near(value, pricing.estimate, tolerance)

        if near(master) or (master is not None and state.count % CHECK_INTERVAL == 0):
            _offer(coordinator, state.root.mixture)
        elif master is None and near(pricing.estimate) and state.count >= state.due:
            # A master needs about a column for each link before it meets them all, which may take long.
            _recover(coordinator, state)
            state.due = state.count + 2 * CHECK_INTERVAL
        return coordinator.best is not None and near(coordinator.best.value)

    def _solve_master(
        self, coordinator: Coordinator, node: MethodState, replies: list[Reply], box: _PriceBox
    ) -> MethodState | None:
        """Take the children's proposals, solve the master, and return its mixture if that meets its links."""
        split = coordinator.split
        for group, child in enumerate(node.children):
            if isinstance(child, int):
                column = _column(split, replies[child])
            else:
                column = self._solve_master(coordinator, child, replies, box)
            if column is not None:
                node.columns.append(MethodState(**vars(column), group=group, idle=0, status=0))
        groups = np.array([column.group for column in node.columns])
        node.met = False
        if len(set(groups.tolist())) < len(node.children):
            return None
        # On the links that leave the group, it is held loosely to what its regions have just proposed.
        latest = np.sum([_on_links(split, replies[k]) for k in node.regions], axis=0)
        rows = np.concatenate([node.inner, node.outer])
        size = box.typical[rows]
        offset = np.concatenate([split.offset[node.inner], -latest[node.outer]])
        radius = np.concatenate([box.radius[node.inner], OUTER_SHARE * box.radius[node.outer]])
        values = np.column_stack([column.values for column in node.columns])
        costs = np.array([column.cost for column in node.columns])
        scaled, centre = values[rows] / size[:, None], box.prices[rows] * size
        master = RestrictedMaster(scaled, costs, groups, offset / size, centre, radius * size)
        statuses = [column.status for column in node.columns]
        start = None if node.basis is None else np.concatenate([node.basis, statuses])
        found = master.solve(start, coordinator.deadline)
        if found is None and coordinator.deadline.expired:
            raise Overdue
        if found is None:
            return None
        weights, prices, basis = found
        box.prices[node.inner] = (prices / size)[: len(node.inner)]
        node.basis, ended = np.split(basis, [-len(weights)])
        shares: dict[Reply, float] = {}
        for column, weight, status in zip(node.columns, weights, ended.tolist(), strict=True):
            column.status, column.idle = status, 0 if status == BASIC else column.idle + 1
            for reply, share in column.parts.items() if weight else ():
                shares[reply] = shares.get(reply, 0.0) + weight * share
        node.columns = [column for column in node.columns if column.idle < self.patience]
        node.mixture = MethodState(values=values @ weights, cost=float(costs @ weights), parts=shares)
        miss = (node.mixture.values + split.offset)[node.inner] / box.typical[node.inner]
        node.met = bool(np.abs(miss).max(initial=0) <= LINK_TOLERANCE)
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
    children = [group[0] if len(group) == 1 else _node(split, group, nested) for group in groups]
    links = {"inner": np.flatnonzero(inner), "outer": np.flatnonzero(outer)}
    return MethodState(
        regions=regions, children=children, **links, columns=[], basis=None, mixture=None, met=False
    )


def _on_links(split: BlockAngularForm, reply: Reply) -> Array:
    return np.bincount(split.links[reply.request.region], reply.values, len(split.offset))


def _column(split: BlockAngularForm, reply: Reply) -> MethodState | None:
    column = MethodState(values=_on_links(split, reply), cost=reply.cost, parts={reply: 1.0})
    return column if reply.ok else None


def _offer(coordinator: Coordinator, mixture: MethodState) -> bool:
    """Whether the field of a mixture is feasible."""
    parts = [np.zeros(len(columns)) for columns in coordinator.split.columns]
    for (reply, weight), x in zip(mixture.parts.items(), coordinator.fields([*mixture.parts]), strict=True):
        parts[reply.request.region] += weight * x
    return coordinator.offer(coordinator.split.join(parts)) is not None


def _recover(coordinator: Coordinator, state: MethodState) -> None:
    """Close the links of a master that does not meet them yet."""
    used = state.root.mixture.parts if state.root.mixture else ()
    replies = list(dict.fromkeys([*used, *state.latest]))
    if coordinator.recover(replies) is None:
        coordinator.recover(replies, 0.5)
