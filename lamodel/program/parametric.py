"""How a programme depends on a few parameters, found by writing it again at other values of them.

A formulation scales its rows and its variables by the strengths, so two writings of one programme differ by
positive factors on each: A1 = R A0 C. Those are found along a spanning tree of the matrix, and checked on
every entry. What is left must be in the offsets, and linear in the parameters; that is checked too.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from itertools import zip_longest

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from lamodel.arrays import Array
from lamodel.program.builder import LOAD_FACTOR, ProgramBuilder
from lamodel.program.form import StandardForm

TOLERANCE = 1e-7
"""Beside the greatest entry of its cone, a smaller difference is rounding error."""

LEAST_ENTRY = 1e-11
"""A smaller entry may be the rounding error of a zero, and says nothing of the scales."""


class NotAffine(Exception):
    """The programme does not depend linearly on its parameters. The message names the rows."""


class Parametric:
    """A programme whose load factor is `unit` times its first variable, to be compared with others."""

    def __init__(self, builder: ProgramBuilder, unit: float) -> None:
        self.form, self.unit = _form(builder), unit
        self._cones = self.form.row_cones()
        self._loaded = np.ones(len(self._cones), dtype=bool)  # other rows have no scale, and need no strength
        # A power cone keeps its shape under a factor on each row; any other, under one for all its rows.
        first = (np.diff(self._cones, prepend=-1) > 0) | self.form.rows_of("power")
        self._node = self.form.size + np.cumsum(first) - 1  # of each row; the variables come first

    def change(self, builder: ProgramBuilder, unit: float) -> Array:
        """(rows,) what another writing of the programme adds to the offsets, in the scales of this one."""
        ours, theirs = self.form, _form(builder)
        for block, other in zip_longest(ours.cone_blocks, theirs.cone_blocks):
            if not (block and other) or (block.cone, block.count) != (other.cone, other.count):
                raise NotAffine((block or other).name)
        if ours.size != theirs.size:
            raise NotAffine("variables")
        parts = ("indptr", "indices", "data")
        if unit == self.unit and all(
            np.array_equal(*(getattr(f.matrix, p) for f in (ours, theirs))) for p in parts
        ):
            return theirs.offset - ours.offset
        rows, columns, loaded = self._scales(theirs.matrix, unit / self.unit)
        restored = sparse.csr_array(theirs.matrix.copy())
        restored.data /= np.repeat(rows, np.diff(restored.indptr)) * columns[restored.indices]
        self._require(_greatest(restored - ours.matrix) * loaded <= TOLERANCE * self._sizes + LEAST_ENTRY)
        self._loaded &= loaded
        return theirs.offset / rows - ours.offset

    def slopes(self, changes: Array, steps: Array, sets: Sequence[Sequence[int]]) -> sparse.csr_array:
        """(rows, parameters), from the `changes` (trials, rows) that `steps` (trials, parameters) make.

        Each row depends on the parameters of one of the `sets`. With one trial more than the largest has
        members, only the right set explains a row, however many sets there are.
        """
        sizes = np.abs(changes).max(axis=0) * self._loaded
        noise = self._by_cone(np.maximum(sizes, np.abs(self.form.offset)))
        rows = np.flatnonzero(sizes > 1e-3 * TOLERANCE * noise)
        seen, least = changes[:, rows], np.full(len(rows), np.inf)
        chosen = np.zeros(len(rows), dtype=int)
        inverses = [np.linalg.pinv(steps[:, own] / np.abs(steps[:, own]).max(axis=0)) for own in sets]
        for index, inverse in enumerate(inverses):
            normal = np.linalg.svd(inverse)[2][len(inverse) :]
            left = np.abs(normal @ seen).max(axis=0)
            chosen[left < least], least = index, np.minimum(left, least)
        explained = np.ones(len(sizes), dtype=bool)
        explained[rows] = least <= TOLERANCE * noise[rows]
        self._require(explained)
        entries = [(np.zeros(0), np.zeros(0, dtype=int), np.zeros(0, dtype=int))]
        for index, (own, inverse) in enumerate(zip(sets, inverses, strict=True)):
            mine = rows[chosen == index]
            found = inverse @ changes[:, mine]
            member, row = np.nonzero(np.abs(found) > 1e-2 * TOLERANCE * noise[mine])
            values = found[member, row] / np.abs(steps[:, own]).max(axis=0)[member]
            entries.append((values, mine[row], np.asarray(own)[member]))
        values, *places = map(np.concatenate, zip(*entries, strict=True))
        return sparse.csr_array((values, tuple(places)), shape=(len(sizes), steps.shape[1]))

    def _require(self, holds: Array) -> None:
        for block, rows in self.form.spans():
            if not holds[rows].all():
                raise NotAffine(block.name)

    def _by_cone(self, values: Array) -> Array:
        """(rows,) the greatest value in each row's cone."""
        starts = np.flatnonzero(np.diff(self._cones, prepend=-1))
        return np.maximum.reduceat(values, starts)[self._cones] if len(values) else values

    @cached_property
    def _sizes(self) -> Array:
        return self._by_cone(_greatest(self.form.matrix))

    @cached_property
    def _tree(self) -> tuple[Array, Array, Array, Array]:
        """The nodes that the load factor reaches, the parent of each, and the entry that joins the two.

        The tree keeps to the greatest entries, whose ratios are the most exact.
        """
        entries, count = self.form.matrix.tocoo(), int(self._node.max(initial=self.form.size)) + 1
        kept = np.flatnonzero(np.abs(entries.data) > LEAST_ENTRY)
        kept = kept[np.argsort(-np.abs(entries.data[kept]) / self._sizes[entries.row[kept]], kind="stable")]
        pairs = self._node[entries.row[kept]].astype(np.int64) * count + entries.col[kept]
        pairs, rank = np.unique(pairs, return_index=True)
        ends = tuple(part.astype(np.int32) for part in np.divmod(pairs, count))
        tree = csgraph.minimum_spanning_tree(sparse.csr_array((rank + 1.0, ends), shape=(count, count)))
        order, parents = csgraph.breadth_first_order(tree, LOAD_FACTOR, directed=False)
        nodes, parents = order[1:].astype(np.int64), parents[order[1:]].astype(np.int64)
        joins = np.maximum(nodes, parents) * count + np.minimum(nodes, parents)
        own = kept[rank[np.searchsorted(pairs, joins)]]
        return nodes, parents, entries.row[own], entries.col[own]

    def _scales(self, matrix: sparse.csr_array, first: float) -> tuple[Array, Array, Array]:
        """R and C, given the first entry of C; and which rows the load factor reaches."""
        (nodes, parents, row, column), size = self._tree, self.form.size
        count = int(self._node.max(initial=size)) + 1
        # A node's level is the logarithm of R, or of 1 / C. An entry's ratio is the rise between its two.
        level, above = np.zeros(count), np.arange(count)
        if len(nodes):
            ratios = matrix[row, column] / self.form.matrix[row, column]
            level[nodes] = np.log(np.where(ratios > 0, ratios, 1)) * np.where(nodes < size, -1, 1)
            above[nodes] = parents
        while (above != above[above]).any():
            level, above = level + level[above], above[above]
        level -= np.log(first)
        rows, loaded = level[self._node], above[self._node] == LOAD_FACTOR
        for block, span in self.form.spans():
            if block.cone.kind == "power":  # a constant entry's factor is what keeps the cone's shape
                own, known = rows[span].reshape(-1, 3), loaded[span].reshape(-1, 3)
                weights = np.array([block.cone.exponent, 1 - block.cone.exponent, -1])
                own[:] = np.where(known, own, -((own * known) @ weights)[:, None] / weights)
                known |= known.sum(axis=1, keepdims=True) == 2
        return np.exp(rows), np.exp(-level[:size]), loaded


def _form(builder: ProgramBuilder) -> StandardForm:
    form = StandardForm.of(np.zeros(builder.size), builder.rows)
    form.matrix.sum_duplicates()
    return form


def _greatest(matrix: sparse.csr_array) -> Array:
    """(rows,) the size of the greatest entry of each."""
    sizes, filled = np.zeros(matrix.shape[0]), np.flatnonzero(np.diff(matrix.indptr))
    if len(filled):
        sizes[filled] = np.maximum.reduceat(np.abs(matrix.data), matrix.indptr[filled])
    return sizes
