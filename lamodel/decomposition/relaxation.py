"""How far a stress field is from yield, measured from an anchor that is safely inside.

The *excess* e of a cone is the least number for which  slack(x) + e * slack(anchor)  lies in it. With no
permanent load the anchor is the field of no stress, and 1 + e is the utilisation. If e is the greatest of
them, (x + e * anchor) / (1 + e) is admissible: further from the anchor than x if e is negative.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from lamodel.arrays import Array
from lamodel.cones import ZERO, Cone
from lamodel.decomposition.block_angular import BlockAngularForm
from lamodel.program.builder import LOAD_FACTOR, Rows
from lamodel.program.form import SHARED, StandardForm, selection

LEAST_SLACK = 1e-6
"""A cone in which the anchor's slack is less gives no measure, and is held as it stands."""

CONE_TOLERANCE = 1e-9
"""By so much a solver's field may lie outside a cone that no scaling brings it into."""

FIRST_WIDTH = 0.003
"""A first guess at the spread of the excesses that matter."""

LEAST_EXCESS, MOST_EXCESS = -0.5, 3.5
"""The range in which an excess is sought."""


def anchor_slack(form: StandardForm, anchor: Array) -> tuple[Array, Array]:
    """The anchor's slack in each row of a cone where it has some, else zero; and those cones' first rows."""
    slack, cone = np.where(form.rows_of("zero"), 0.0, form.matrix @ anchor + form.offset), form.row_cones()
    roomy = np.bincount(cone, np.abs(slack)) > LEAST_SLACK
    return slack * roomy[cone], np.searchsorted(cone, np.flatnonzero(roomy))


def excesses(form: StandardForm, x: Array, spare: Array) -> Array:
    """For each cone that has `spare` room, its excess at x, found by bisection."""
    slack, found = form.matrix @ x + form.offset, [np.zeros(0)]
    for block, rows in form.spans():
        own, given = (part[rows].reshape(block.count, -1) for part in (slack, spare))
        own, given = own[given.any(axis=1)], given[given.any(axis=1)]
        high = np.full(len(own), MOST_EXCESS)
        for step in (MOST_EXCESS - LEAST_EXCESS) / 2.0 ** np.arange(1, 29) if len(own) else ():
            high -= step * (block.cone.excess(own + (high - step)[:, None] * given) <= CONE_TOLERANCE)
        found.append(high)
    return np.concatenate(found)


@dataclass(frozen=True, eq=False)
class PeakObjective:
    """A region's form, to minimise the sum of  weight * ((excess - level) / width)^4  above the level.

    rows, weights: the first row of each cone that has room, and its weight.
    factor: the load factor, to be held; None if the region does not have it.
    """

    anchor: Array
    rows: Array
    weights: Array
    level: float
    width: float
    factor: float | None

    def __call__(self, form: StandardForm) -> StandardForm:
        count, cone = len(self.rows), form.row_cones()
        slack = sparse.diags_array(form.matrix @ self.anchor + form.offset)
        spare = slack @ selection(cone, cone.max() + 1).tocsc()[:, cone[self.rows]]
        size = form.size + 2 * count
        above, square = (selection(start + np.arange(count), size) for start in (form.size, size - count))
        # square >= above^2  is  |(square - 1, 2 above)| <= square + 1
        entries = sparse.vstack([square / 2, square / 2, above], format="csr")
        entries = entries[np.arange(3 * count).reshape(3, count).T.ravel()]
        rows = [Rows("square", Cone("second_order", 3), entries, np.tile([0.5, -0.5, 0], count))]
        wider = form.with_variables(np.full(2 * count, SHARED))
        matrix = sparse.csr_array(wider.matrix + self.width * spare @ above)
        offset = form.offset + self.level * spare.sum(axis=1)
        quadratic = sparse.diags_array(self.weights @ square * (self.width / form.weight))
        relaxed = replace(wider, matrix=matrix, offset=offset, cost=np.zeros(size), quadratic=quadratic)
        return relaxed.with_rows(rows + _held(size, self.factor))


@dataclass(frozen=True)
class NoObjective:
    """A region's form with no objective, of which an interior-point method finds the middle."""

    factor: float | None

    def __call__(self, form: StandardForm) -> StandardForm:
        return replace(form, cost=np.zeros(form.size)).with_rows(_held(form.size, self.factor))


def peak_objective(
    split: BlockAngularForm, k: int, x: Array, anchor: Array, weights: Array, level: float, width: float
) -> PeakObjective:
    """The change for region k about the point x, given a weight for each row of the whole."""
    own = split.part(k, anchor)
    rows = anchor_slack(split.region(k).form, own)[1]
    return PeakObjective(own, rows, weights[split.own_rows(k)[rows]], level, width, factor_in(split, k, x))


def factor_in(split: BlockAngularForm, k: int, x: Array) -> float | None:
    """The load factor of a static point, if region k has it."""
    return float(x[LOAD_FACTOR]) if split.columns[k][0] == LOAD_FACTOR else None


def _held(size: int, factor: float | None) -> list[Rows]:
    row = selection(np.array([LOAD_FACTOR]), size)
    return [] if factor is None else [Rows("factor", ZERO, row, np.array([-factor]))]
