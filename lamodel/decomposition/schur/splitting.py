"""From a standard form to a block of arrays for each region, in the shape that the method works on:

    minimise    c x + x' diag(q) x / 2 + the same in w
    subject to  A x + D w = b,    G x + h in cones

The few *bordered* variables w, such as the load factor, are in many equalities and in no cone. Every cone
lies within one region, and joins its variables into a small group. A cone that does not, as an edit may give,
is *lifted*: it gets variables of its own, and equalities that tie them to its entries.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from lamodel.arrays import Array
from lamodel.cones import ZERO, Cone
from lamodel.decomposition.schur.ordering import bisection, pattern
from lamodel.program.builder import LOAD_FACTOR, Rows
from lamodel.program.form import SHARED, StandardForm, selection

DENSE_COLUMN, MOST_BORDERED = 300, 64
"""A variable in more equalities than the first is bordered, up to the second's number of them."""

LONGEST_COLUMN = 2000
"""Any other variable makes a dense front of its equalities, so it may be in no more than this many."""

WIDEST_GROUP = 64
"""The cones that would join more variables than this are lifted."""

WIDEST_CONE = 500
"""A cone's scaling is a dense matrix, so a larger cone is left to another solver."""

MOST_SUBTREES = 64
"""Unless more are asked for, neighbouring regions beyond this number share a subtree."""

FEW_LINKS, MOST_LINK_SHARE = 2000, 0.15
"""The links make dense fronts. Regions with more links than both of these allow are cut anew."""


class Unsuited(Exception):
    """The programme lacks the structure that the method needs. The message is a clause."""


@dataclass(frozen=True, eq=False)
class RegionForm:
    """All that a worker is sent. A link's b and D, and the cost of w, are held by one of the regions."""

    cost: Array
    curvature: Array
    equalities: sparse.csr_array  # A: the region's own rows, and then the links that it touches
    dense: Array  # D
    right: Array  # b
    inner: int  # the number of its own rows
    bordered_cost: Array
    bordered_curvature: Array
    cone_matrix: sparse.csr_array  # G
    cone_offset: Array  # h
    cones: tuple[tuple[Cone, int], ...]  # each kind, with its count
    group: Array  # of each variable
    cell: Array  # of each group


class Splitting:
    """The regions of a form, and the way back from their iterates to its answer."""

    def __init__(self, form: StandardForm, regions: int, weight: float) -> None:
        """A form of one region is cut into `regions`. The objective is multiplied by `weight`."""
        self._given, self._weight, self.constant = form, weight, weight * form.constant
        if any(block.cone.size > WIDEST_CONE for block in form.cone_blocks):
            raise Unsuited(f"a cone has more than {WIDEST_CONE} entries")
        form = _separable(form)
        self.bordered = _dense_columns(form)
        self._form, self._row_of = _lifted(form, self.bordered)
        form, self._equal = self._form, self._form.rows_of("zero")
        self._group = _groups(form)
        self._cell = _of_groups(self._group, form.cell_of_each(), -1)
        alone = self._cell < 0
        self._cell[alone] = self._cell.max() + 1 + np.arange(alone.sum())

        own = np.ones(form.size, dtype=bool)
        own[self.bordered] = False
        entries = form.matrix.tocoo()
        kept = own[entries.col] & self._equal[entries.row]
        rows, columns = entries.row[kept], entries.col[kept]
        region = self._regions_of_groups(rows, self._group[columns], regions)
        region = np.where(own, region[self._group], -1)
        self._columns = [np.flatnonzero(region == k) for k in np.unique(region[own])] or [
            np.zeros(0, dtype=int)
        ]
        for k, chosen in enumerate(self._columns):
            region[chosen] = k
        self._assign_rows(rows, region[columns], region)

    def _regions_of_groups(self, rows: Array, groups: Array, count: int) -> Array:
        """The form's own regions, unless it has one or they interlace."""
        given, height = self._form.region, len(self._equal)
        used = np.unique(given[given != SHARED])
        if len(used) > 1:
            region = np.searchsorted(used, _of_groups(self._group, given, SHARED))
            region = region * min(len(used), max(count, MOST_SUBTREES)) // len(used)
            parties = np.diff(pattern(rows, region[groups], (height, len(used))).indptr)
            if (parties > 1).sum() <= max(FEW_LINKS, MOST_LINK_SHARE * self._equal.sum()):
                return region
        if count == 1:
            return np.zeros(len(self._cell), dtype=int)
        return bisection(pattern(self._cell[groups], rows, (self._cell.max() + 1, height)), count)[self._cell]

    def _assign_rows(self, rows: Array, regions: Array, region: Array) -> None:
        """`rows` and `regions` are those of the equalities' entries; `region` is each variable's."""
        form, count = self._form, len(self._columns)
        touched = pattern(regions, rows, (count, len(self._equal)))
        linking = np.bincount(touched.indices, minlength=len(self._equal)) > 1
        number, self.links = np.cumsum(linking) - 1, int(linking.sum())
        self._holder = np.zeros(len(self._equal), dtype=int)
        self._holder[rows] = regions
        cones = form.row_cones()
        lengths = np.diff(form.matrix.indptr)
        filled = np.flatnonzero((lengths > 0) & ~self._equal)
        of_cone = np.zeros(cones.max(initial=-1) + 1, dtype=int)
        of_cone[cones[filled]] = region[form.matrix.indices[form.matrix.indptr[filled]]]
        self._holder[~self._equal] = of_cone[cones[~self._equal]]

        self._kinds = list(dict.fromkeys(block.cone for block in form.cone_blocks if block.cone != ZERO))
        blocks = [-1 if block.cone == ZERO else self._kinds.index(block.cone) for block in form.cone_blocks]
        self._kind = np.repeat(np.array(blocks, dtype=np.int16), [block.height for block in form.cone_blocks])
        self._rows, self._cone_rows, self.borders = [], [], []
        for k in range(count):
            held, reached = self._holder == k, touched.indices[touched.indptr[k] : touched.indptr[k + 1]]
            links, conic = reached[linking[reached]], np.flatnonzero(held & ~self._equal)
            self._rows.append(np.append(np.flatnonzero(held & self._equal & ~linking), links))
            self._cone_rows.append(conic[np.argsort(self._kind[conic], kind="stable")])
            self.borders.append(np.append(number[links], self.links + np.arange(len(self.bordered))))

    @property
    def curvature(self) -> Array:
        form = self._form
        return np.zeros(form.size) if form.quadratic is None else self._weight * form.quadratic.diagonal()

    def region(self, k: int) -> RegionForm:
        form, columns, rows, conic = self._form, self._columns[k], self._rows[k], self._cone_rows[k]
        held, equalities = self._holder[rows] == k, form.matrix[rows]
        cost, curvature = self._weight * form.cost, self.curvature
        groups, group = np.unique(self._group[columns], return_inverse=True)
        heights = np.bincount(self._kind[conic], minlength=len(self._kinds)).tolist()
        return RegionForm(
            cost[columns],
            curvature[columns],
            equalities[:, columns],
            equalities[:, self.bordered].toarray() * held[:, None],
            -form.offset[rows] * held,
            len(rows) - len(self.borders[k]) + len(self.bordered),
            cost[self.bordered] * (k == 0),
            curvature[self.bordered] * (k == 0),
            form.matrix[conic][:, columns],
            form.offset[conic],
            tuple(
                (cone, height // cone.size)
                for cone, height in zip(self._kinds, heights, strict=True)
                if height
            ),
            group,
            np.unique(self._cell[groups], return_inverse=True)[1],
        )

    def join(self, points: list[tuple[Array, Array, Array]]) -> tuple[Array, Array]:
        """The form's x and z, from each region's x, its y followed by w, and its z."""
        x, z = np.zeros(self._form.size), np.zeros(len(self._equal))
        for k, (own, outer, multipliers) in enumerate(points):
            x[self._columns[k]], z[self._cone_rows[k]] = own, multipliers
            z[self._rows[k]], x[self.bordered] = np.split(outer, [len(self._rows[k])])
        return x[: self._given.size], z[self._row_of[: len(self._given.offset)]] / self._weight


def _separable(form: StandardForm) -> StandardForm:
    """The form with a diagonal quadratic: x' F' F x becomes u' u, with new variables u = F x."""
    if form.quadratic is None or not sparse.triu(form.quadratic, 1).count_nonzero():
        return form
    quadratic = sparse.csr_array(form.quadratic)
    piece = connected_components(quadratic, directed=False)[1]
    sizes, diagonal, roots = np.bincount(piece), quadratic.diagonal(), []
    if sizes.max() > WIDEST_CONE:
        raise Unsuited(f"the quadratic objective joins more than {WIDEST_CONE} variables")
    for columns in np.split(np.argsort(piece, kind="stable"), np.cumsum(sizes)[:-1]):
        if len(columns) > 1:
            values, vectors = np.linalg.eigh(quadratic[columns][:, columns].toarray())
            root = (vectors * np.sqrt(np.abs(values))).T[values > 1e-14 * values.max()]
            roots.append(sparse.csr_array(root) @ selection(columns, form.size))
            diagonal[columns] = 0
    count = sum(root.shape[0] for root in roots)
    ties = sparse.hstack([sparse.vstack(roots), -sparse.eye_array(count)], format="csr")
    wider = form.with_variables(np.full(count, SHARED)).with_rows(
        [Rows("squares", ZERO, ties, np.zeros(count))]
    )
    return replace(wider, quadratic=sparse.diags_array(np.append(diagonal, np.ones(count))))


def _dense_columns(form: StandardForm) -> Array:
    equal = form.rows_of("zero").repeat(np.diff(form.matrix.indptr))
    counts = np.bincount(form.matrix.indices[equal], minlength=form.size)
    if counts[LOAD_FACTOR] and form.region[LOAD_FACTOR] == SHARED:
        counts[LOAD_FACTOR] = form.matrix.nnz + DENSE_COLUMN
    dense = np.flatnonzero(counts > DENSE_COLUMN)
    dense = dense[np.argsort(-counts[dense], kind="stable")]
    if (counts[dense[MOST_BORDERED:]] > LONGEST_COLUMN).any():
        raise Unsuited(f"more than {MOST_BORDERED} variables are each in over {LONGEST_COLUMN:,} equalities")
    return np.sort(dense[:MOST_BORDERED])


def _cone_entries(form: StandardForm) -> tuple[Array, Array]:
    """The cone and the variable of each entry that is not an equality's."""
    lengths = np.diff(form.matrix.indptr)
    conic = ~form.rows_of("zero")
    return form.row_cones()[conic].repeat(lengths[conic]), form.matrix.indices[conic.repeat(lengths)]


def _groups(form: StandardForm) -> Array:
    """The group of each variable."""
    cone, column = _cone_entries(form)
    same = cone[1:] == cone[:-1]
    return connected_components(pattern(column[:-1][same], column[1:][same], (form.size,) * 2), False)[1]


def _of_groups(group: Array, values: Array, least: int) -> Array:
    """The greatest value in each group."""
    greatest = np.full(group.max(initial=-1) + 1, least)
    np.maximum.at(greatest, group, values)
    return greatest


def _lifted(form: StandardForm, bordered: Array) -> tuple[StandardForm, Array]:
    """The form with its awkward cones lifted, and the row in it that has each old row's multiplier."""
    (cone, column), group, cones = _cone_entries(form), _groups(form), form.row_cones()
    awkward = np.bincount(group) > WIDEST_GROUP
    region = _of_groups(group, form.region, SHARED)
    awkward[group[(form.region != SHARED) & (form.region != region[group])]] = True
    lift = np.ones(cones.max(initial=-1) + 1, dtype=bool)  # a cone of constants belongs to no group
    lift[cone] = False
    lift[cone[awkward[group[column]] | np.isin(column, bordered)]] = True
    lifted = lift[cones] & ~form.rows_of("zero")
    rows = np.flatnonzero(lifted)
    if not len(rows):
        return form, np.arange(len(cones))
    wider = form.with_variables(form.row_regions[rows, 0])
    own = selection(form.size + np.arange(len(rows)), wider.size)
    taken = wider.take(lifted)
    ties = Rows("ties", ZERO, taken.matrix - own, taken.offset)
    cones_alone = [Rows(b.name, b.cone, own[span], np.zeros(b.height)) for b, span in taken.spans()]
    row_of = np.cumsum(~lifted) - 1
    row_of[rows] = len(cones) - len(rows) + np.arange(len(rows))
    return wider.take(~lifted).with_rows([*cones_alone, ties]), row_of
