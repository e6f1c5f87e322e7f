"""Multifrontal Cholesky of the normal equations A T T' A', bordered by the dense columns D.

A front is a dense symmetric matrix. It sums its groups' terms and its children's Schur complements,
eliminates its pivots, and hands its own complement to its parent. Only upper triangles are kept, row by row.
"""

from __future__ import annotations

import numpy as np
from scipy import sparse

from lamodel.arrays import Array
from lamodel.decomposition.schur.compiled import blas, kernel, reordering_kernel
from lamodel.decomposition.schur.ordering import Tree

PANEL = 16
"""The pivots that are eliminated by plain loops, between calls of BLAS."""

SHIFT = 1e-15
"""The share of its first value that is added to each pivot, for rows may repeat one another."""

LEAST_PIVOT = 1e-15
"""A pivot below this share of its first value is rounding error."""

REPLACEMENT = 1e-8
"""Such a pivot is replaced by this share."""

_gemm, _syrk = blas("dgemm", 13), blas("dsyrk", 10)
_LETTERS = np.frombuffer(b"NTL", dtype=np.uint8).copy()
_SIGNS = np.array([-1.0, 1.0])


@kernel
def _eliminate(front: Array, size: int, pivots: int, diagonal: Array, counts: Array) -> None:
    """Turn the first rows of a flat front into the factor's, and the rest into the Schur complement."""
    plain, transposed, lower = _LETTERS.ctypes.data, _LETTERS[1:].ctypes.data, _LETTERS[2:].ctypes.data
    minus, plus, whole = _SIGNS.ctypes.data, _SIGNS[1:].ctypes.data, counts.ctypes.data
    wide, high, deep = counts[1:].ctypes.data, counts[2:].ctypes.data, counts[3:].ctypes.data
    counts[0] = size
    for start in range(0, pivots, PANEL):
        stop = min(start + PANEL, pivots)
        if start:
            # As in a recursive halving, the last 2^k panels update the next 2^k.
            depth = PANEL * ((start // PANEL) & -(start // PANEL))
            counts[1], counts[2], counts[3] = size - start, min(depth, pivots - start), depth
            done, corner = front[(start - depth) * size + start :].ctypes.data, front[start * (size + 1) :]
            _gemm(
                plain, transposed, wide, high, deep, minus, done, whole, done, whole, plus,
                corner.ctypes.data, whole
            )  # fmt: skip
        for j in range(start, stop):
            row, length = front[j * (size + 1) :], size - j
            row[0] += SHIFT * diagonal[j]
            for i in range(start, j - 3, 4):
                a, b = front[i * size + j :], front[(i + 1) * size + j :]
                c, d = front[(i + 2) * size + j :], front[(i + 3) * size + j :]
                a0, b0, c0, d0 = a[0], b[0], c[0], d[0]
                for m in range(length):
                    row[m] -= a0 * a[m] + b0 * b[m] + c0 * c[m] + d0 * d[m]
            for i in range(j - (j - start) % 4, j):
                a = front[i * size + j :]
                a0 = a[0]
                for m in range(length):
                    row[m] -= a0 * a[m]
            if not row[0] > LEAST_PIVOT * diagonal[j]:
                row[0] = REPLACEMENT * (diagonal[j] if diagonal[j] > 0 else 1.0)
            reciprocal = 1 / np.sqrt(row[0])
            for m in range(length):
                row[m] *= reciprocal
    if 0 < pivots < size:
        counts[1], counts[3] = size - pivots, pivots
        done, corner = front[pivots:].ctypes.data, front[pivots * (size + 1) :]
        _syrk(lower, plain, wide, deep, minus, done, whole, plus, corner.ctypes.data, whole)


def eliminate(front: Array, pivots: int, diagonal: Array) -> None:
    """`diagonal` holds the pivots' values before any elimination."""
    _eliminate(front.reshape(-1), len(front), pivots, diagonal, np.empty(4, dtype=np.int32))


@kernel
def _assemble(
    groups: tuple[Array, Array, Array],
    columns: tuple[Array, Array, Array],
    root: tuple[Array, Array],
    first: int,
    last: int,
    front: Array,
    size: int,
    diagonal: Array,
    position: Array,
    terms: Array,
) -> None:
    """Add (A T) (A T)' to a front, for each of these groups."""
    starts, first_row, rows = groups
    (first_entry, entry_row, value), (first_root, root_value) = columns, root
    for group in range(first, last):
        own, width = rows[first_row[group] : first_row[group + 1]], starts[group + 1] - starts[group]
        height = len(own)
        for j in range(width):
            for i in range(height):
                terms[j, i] = 0
        for j in range(width):
            variable, i = starts[group] + j, 0
            weights = root_value[first_root[variable] :]
            for entry in range(first_entry[variable], first_entry[variable + 1]):
                while own[i] != entry_row[entry]:
                    i += 1
                for m in range(width - j):
                    terms[j + m, i] += value[entry] * weights[m]
        for i in range(height):
            line = front[position[own[i]] * size :]
            for m in range(i, height):
                total = 0.0
                for j in range(width):
                    total += terms[j, i] * terms[j, m]
                line[position[own[m]]] += total
                if m == i:
                    diagonal[own[i]] += total


@kernel
def _factorise(
    tree: tuple[Array, Array, Array, Array, Array],
    groups: tuple[Array, Array, Array],
    columns: tuple[Array, Array, Array],
    root: tuple[Array, Array],
    dense: Array,
    factor: Array,
    diagonal: Array,
    reals: tuple[Array, Array, Array],
    integers: tuple[Array, Array, Array, Array],
) -> None:
    parent, first_pivot, first_group, first_index, indices = tree
    (front, stack, terms), (position, places, waiting, counts) = reals, integers
    filled = top = depth = 0
    for k in range(len(parent)):
        rows, pivots = indices[first_index[k] : first_index[k + 1]], first_pivot[k + 1] - first_pivot[k]
        size, bordered = len(rows), dense.shape[1]
        for i in range(size):
            position[rows[i]] = i
        for i in range(size):
            line = front[i * (size + 1) :]
            for m in range(size - i):
                line[m] = 0
        _assemble(
            groups, columns, root, first_group[k], first_group[k + 1], front, size, diagonal, position, terms
        )
        for i in range(pivots if parent[k] >= 0 else size - bordered):
            for j in range(bordered):
                front[(i + 1) * size - bordered + j] = dense[rows[i], j]
        while depth and parent[waiting[depth - 1]] == k:
            depth -= 1
            child = waiting[depth]
            passed = indices[first_index[child] + first_pivot[child + 1] - first_pivot[child] :]
            count = first_index[child + 1] - first_index[child] - first_pivot[child + 1] + first_pivot[child]
            for i in range(count):
                places[i] = position[passed[i]]
            top -= count * (count + 1) // 2
            source = stack[top:]
            for i in range(count):
                line, later = front[places[i] * size :], places[i:]
                for m in range(count - i):
                    line[later[m]] += source[m]
                source = source[count - i :]
        _eliminate(front, size, pivots, diagonal[first_pivot[k] :], counts)
        for i in range(size):
            line, copy = front[i * (size + 1) :], factor[filled:] if i < pivots else stack[top:]
            for m in range(size - i):
                copy[m] = line[m]
            if i < pivots:
                filled += size - i
            else:
                top += size - i
        waiting[depth], depth = k, depth + 1


@reordering_kernel
def _forward(
    first_pivot: Array, first_index: Array, indices: Array, factor: Array, x: Array, part: Array
) -> None:
    for k in range(len(first_pivot) - 2):
        rows, pivots = indices[first_index[k] : first_index[k + 1]], first_pivot[k + 1] - first_pivot[k]
        size = len(rows)
        for i in range(size):
            part[i] = x[rows[i]]
        for i in range(pivots):
            value, rest, line = part[i] / factor[0], part[i + 1 :], factor[1:]
            for m in range(size - i - 1):
                rest[m] -= value * line[m]
            part[i], factor = value, factor[size - i :]
        for i in range(size):
            x[rows[i]] = part[i]


@reordering_kernel
def _backward(
    first_pivot: Array, first_index: Array, indices: Array, factor: Array, x: Array, part: Array
) -> None:
    end = len(factor)
    for k in range(len(first_pivot) - 3, -1, -1):
        rows, pivots = indices[first_index[k] : first_index[k + 1]], first_pivot[k + 1] - first_pivot[k]
        size = len(rows)
        for i in range(size):
            part[i] = x[rows[i]]
        for i in range(pivots - 1, -1, -1):
            end -= size - i
            total, rest, line = 0.0, part[i + 1 :], factor[end + 1 :]
            for m in range(size - i - 1):
                total += rest[m] * line[m]
            x[rows[i]] = part[i] = (part[i] - total) / factor[end]


class Fronts:
    """The factor of one region. Its rows and groups are in the tree's order."""

    def __init__(
        self, tree: Tree, touches: sparse.csr_array, starts: Array, columns: sparse.csr_array
    ) -> None:
        """`touches` is (groups, rows), and `columns` is A'; both have their indices sorted."""
        self._tree = (
            tree.parent,
            tree.first_pivot,
            tree.first_group,
            tree.first_index,
            tree.indices.view(np.uint32),
        )
        self._groups = starts, touches.indptr, touches.indices.view(np.uint32)
        self._columns = columns.indptr, columns.indices.view(np.uint32), columns.data
        sizes, pivots = np.diff(tree.first_index), np.diff(tree.first_pivot)
        passed = (sizes - pivots) * (sizes - pivots + 1) // 2
        taken = np.bincount(tree.parent[:-1], passed[:-1], len(sizes)).astype(int)
        self._factor = np.empty((sizes * (sizes + 1) // 2 - passed).sum())
        self._largest, self._border = int(sizes.max()), int(sizes[-1])
        self._terms = np.diff(starts).max(initial=0), np.diff(touches.indptr).max(initial=0)
        self._stack = np.cumsum(passed - taken).max()

    def factorise(self, root: sparse.csr_array, dense: Array) -> tuple[Array, Array]:
        """The border's Schur complement, packed by rows, and its diagonal before elimination."""
        size, border = sum(dense.shape), self._border
        diagonal = np.zeros(size)
        position, places = np.empty(size, dtype=np.uint32), np.empty(self._largest, dtype=np.uint32)
        integers = position, places, np.empty(len(self._tree[0]), dtype=int), np.empty(4, dtype=np.int32)
        arrays = self._tree, self._groups, self._columns, (root.indptr, root.data), dense, self._factor
        stack = np.empty(self._stack)
        _factorise(*arrays, diagonal, (np.empty(self._largest**2), stack, np.empty(self._terms)), integers)
        return stack[: border * (border + 1) // 2].copy(), diagonal[size - border :].copy()

    def forward(self, x: Array) -> None:
        """Eliminate the inner rows from a right-hand side, in place."""
        _, first_pivot, _, first_index, indices = self._tree
        _forward(first_pivot, first_index, indices, self._factor, x, np.empty(self._largest))

    def backward(self, x: Array) -> None:
        """Finish the solve in place, once `x` ends with the border's solution."""
        _, first_pivot, _, first_index, indices = self._tree
        _backward(first_pivot, first_index, indices, self._factor, x, np.empty(self._largest))
