"""The block-angular form: regions that only equalities, the links, join.

    minimise  sum of cost_k @ x_k   with   x_k in region k   and   sum of border_k @ x_k + offset = 0

A variable that several regions use is copied into each, and further links hold the copies equal.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from lamodel.arrays import Array
from lamodel.cones import ZERO
from lamodel.program.builder import Rows
from lamodel.program.form import SHARED, StandardForm, selection


@dataclass(frozen=True, eq=False)
class Region:
    """One region's programme. `border @ x` are its border values: what it adds to each of its links."""

    form: StandardForm
    border: sparse.csr_array


class BlockAngularForm:
    """`form`, with row i given to the region `owner[i]`, or made a link where that is SHARED.

    Attributes
    ----------
    links : list of ndarray
        For each region, the links in which it has a part. Its border values come in this order.
    offset : ndarray (links,)
        The constant of each link.
    parties : ndarray (links,)
        The number of regions in each link.
    rows : ndarray (links,)
        The row of the form that each link is, or -1 where it ties a copy.
    ties : ndarray (links,)
        The variable whose copy each link ties, or -1.
    """

    def __init__(self, form: StandardForm, owner: Array) -> None:
        self.size = form.size
        empty = ~whole_cones(form, np.diff(form.matrix.indptr) > 0)
        owner = np.where((owner == SHARED) & empty, max(owner.max(), 0), owner)
        self._slackened = np.flatnonzero((owner == SHARED) & ~form.rows_of("zero"))
        self.form, owner, self._slack = _with_slacks(form, owner)
        self._owner = owner.astype(np.int32)
        matrix, width = self.form.matrix, self.form.size
        names = np.unique(owner[owner != SHARED])
        uses = [np.unique(matrix[np.flatnonzero(owner == name)].indices) for name in names]
        home = np.full(width, SHARED)  # the region that holds the original of each variable
        for k in reversed(range(len(names))):
            home[uses[k]] = k
        unused = home == SHARED
        home[unused] = np.searchsorted(names, self.form.region[unused]).clip(max=len(names) - 1)
        self._names, self._home = names, home.astype(np.int32)
        originals = (np.flatnonzero(home == k) for k in range(len(names)))
        self.columns = [columns.astype(np.int32) for columns in map(np.union1d, uses, originals)]

        copies = [columns[home[columns] != k] for k, columns in enumerate(self.columns)]
        copied, rows = np.concatenate(copies), np.flatnonzero(owner == SHARED)
        self.rows = np.concatenate([self._source(rows), np.full(len(copied), -1)])
        self.ties = np.concatenate([np.full(len(rows), -1), copied])
        self.offset = np.concatenate([self.form.offset[rows], np.zeros(len(copied))])
        linking = sparse.vstack([matrix[rows], selection(copied, width, -1.0)], format="csc")
        starts = len(rows) + np.cumsum([0, *map(len, copies)])
        self.links: list[Array] = []
        self.borders: list[sparse.csr_array] = []
        for k, columns in enumerate(self.columns):
            own = home[columns] == k
            places = (np.arange(starts[k], starts[k + 1]), np.flatnonzero(~own))
            tied = sparse.csr_array((np.ones(len(copies[k])), places), shape=(len(self.rows), len(columns)))
            part = sparse.csr_array(linking[:, columns] @ sparse.diags_array(own.astype(float))) + tied
            self.links.append(np.flatnonzero(np.diff(part.indptr)))
            self.borders.append(part[self.links[k]])
        self.parties = self.total([np.ones(len(links)) for links in self.links])

    def __len__(self) -> int:
        return len(self.columns)

    def __repr__(self) -> str:
        return f"<BlockAngularForm into {len(self)} regions, with {len(self.offset)} links>"

    def region(self, k: int) -> Region:
        """The programme of region k. It is cut out at each call, so that a split takes little memory."""
        columns = self.columns[k]
        form = self.form.take(self._owner == self._names[k], columns)
        cost = np.where(self._home[columns] == k, form.cost, 0.0)
        return Region(replace(form, cost=cost, constant=0.0), self.borders[k])

    def own_rows(self, k: int) -> Array:
        """The rows of the whole that region k has, in its order."""
        return self._source(np.flatnonzero(self._owner == self._names[k]))

    def _source(self, rows: Array) -> Array:
        if not len(self._slackened):
            return rows
        plain = np.delete(np.arange(len(self._owner) - len(self._slackened)), self._slackened)
        return np.concatenate([plain, self._slackened, self._slackened])[rows]

    def total(self, values: Sequence[Array]) -> Array:
        """For each link, the sum of what the regions add to it."""
        return np.bincount(np.concatenate(self.links), np.concatenate(values), len(self.offset))

    def residual(self, values: Sequence[Array]) -> Array:
        """By how much these border values miss each link."""
        return self.total(values) + self.offset

    def agreed(self, values: Sequence[Array]) -> list[Array]:
        """The nearest border values that meet every link."""
        share = self.residual(values) / self.parties
        return [own - share[links] for own, links in zip(values, self.links, strict=True)]

    def part(self, k: int, x: Array) -> Array:
        """The variables of region k at a point of the whole."""
        if len(self._slackened):
            x = np.concatenate([x, self._slack.matrix @ x + self._slack.offset])
        return x[self.columns[k]]

    def values(self, x: Array) -> list[Array]:
        """Each region's border values at a point of the whole."""
        return [border @ self.part(k, x) for k, border in enumerate(self.borders)]

    def join(self, parts: Sequence[Array]) -> Array:
        """The point of the whole that the regions' variables make."""
        x = np.zeros(self.form.size)
        for columns, part in reversed(list(zip(self.columns, parts, strict=True))):
            x[columns] = part
        return x[: self.size]


def whole_cones(form: StandardForm, rows: Array) -> Array:
    """A mask of rows, widened to every row of the cones that it touches."""
    cone = form.row_cones()
    return (np.bincount(cone, rows) > 0)[cone]


def _with_slacks(form: StandardForm, owner: Array) -> tuple[StandardForm, Array, StandardForm]:
    """Each link that is no equality becomes one, with new variables that a region holds in its cone."""
    loose = (owner == SHARED) & ~form.rows_of("zero")
    slack = form.take(loose)
    if not loose.any():
        return form, owner, slack
    count, keeper = len(slack.offset), np.maximum(slack.row_regions[:, 0], 0)
    new = selection(form.size + np.arange(count), form.size + count)
    held = [Rows(block.name, block.cone, new[rows], np.zeros(block.height)) for block, rows in slack.spans()]
    tie = Rows("slack", ZERO, slack.with_variables(keeper).matrix - new, slack.offset)
    wider = form.take(~loose).with_variables(keeper).with_rows([*held, tie])
    return wider, np.concatenate([owner[~loose], keeper, np.full(count, SHARED)]), slack
