"""The variables that cones join make small groups, each of which is eliminated by itself.

A group's Hessian is H = (V G)' (V G) + diag(curvature), for its cones' rows G and their scalings V. It is
never formed, for that would square its condition: rotations reduce V G to a triangle R, and H^-1 = T T' with
T = R^-1.
"""

from __future__ import annotations

import numpy as np
from scipy import sparse

from lamodel.arrays import Array
from lamodel.decomposition.schur.compiled import kernel


def block_diagonal(starts: Array, triangular: bool = False) -> sparse.csr_array:
    """A matrix with room for a full block, or its upper triangle, between each start and the next."""
    sizes, size = np.diff(starts), int(starts[-1])
    first = np.arange(size) if triangular else starts[:-1].repeat(sizes)
    lengths = starts[1:].repeat(sizes) - first
    pointers = np.append(0, np.cumsum(lengths))
    kind = np.int32 if pointers[-1] < 2**31 else np.int64
    columns = np.arange(pointers[-1], dtype=kind)
    columns += (first - pointers[:-1]).astype(kind).repeat(lengths)
    return sparse.csr_array((np.zeros(len(columns)), columns, pointers.astype(kind)), shape=(size, size))


@kernel
def _triangulate(
    starts: Array,
    members: tuple[Array, Array],
    rows: tuple[Array, Array, Array],
    scalings: tuple[Array, Array, Array],
    curvature: Array,
    inverse: Array,
    work: Array,
) -> None:
    """Fill in T for each group. `members` lists each group's rows of G."""
    (first_member, member), (first_entry, column, value) = members, rows
    first_weight, partner, weight = scalings
    row, place = work[-1], 0
    for group in range(len(starts) - 1):
        first, size = starts[group], starts[group + 1] - starts[group]
        # The triangle is kept as a diagonal times a unit triangle, so that a rotation takes no root.
        for i in range(size):
            for j in range(i + 1, size):
                work[i, j] = 0
            work[i, i] = curvature[first + i]
        for index in range(first_member[group], first_member[group + 1]):
            for j in range(size):
                row[j] = 0
            for w in range(first_weight[member[index]], first_weight[member[index] + 1]):
                for e in range(first_entry[partner[w]], first_entry[partner[w] + 1]):
                    row[column[e] - first] += weight[w] * value[e]
            mass = 1.0
            for i in range(size):
                lead = row[i]
                if lead != 0:
                    total = work[i, i] + mass * lead * lead
                    reciprocal = 1 / total
                    kept, taken = work[i, i] * reciprocal, mass * lead * reciprocal
                    work[i, i], mass = total, mass * kept
                    for j in range(i + 1, size):
                        row[j], work[i, j] = row[j] - lead * work[i, j], kept * work[i, j] + taken * row[j]
        for i in range(size):
            work[i, i] = 1 / np.sqrt(work[i, i])
        for i in range(size):
            for j in range(i, size):
                total = 1.0 if i == j else 0.0
                for m in range(i, j):
                    total -= row[m] * work[m, j]
                row[j], inverse[place] = total, total * work[j, j]
                place += 1


class Groups:
    """The inverse Hessian of a region's variables, which are in the order of their groups."""

    def __init__(self, starts: Array, cone_matrix: sparse.csr_array, row_group: Array) -> None:
        self.starts, self._matrix = starts, cone_matrix
        counts = np.bincount(row_group, minlength=len(starts) - 1)
        self._members = np.append(0, np.cumsum(counts)), np.argsort(row_group, kind="stable").astype(np.int32)
        self.root = block_diagonal(starts, triangular=True)  # T
        self._transpose = self.root.T
        self.widest = int(np.diff(starts).max(initial=1))

    def factorise(self, scaling: sparse.csr_array, curvature: Array) -> None:
        rows, scalings = ((m.indptr, m.indices, m.data) for m in (self._matrix, scaling))
        work = np.empty((self.widest + 1, self.widest))
        _triangulate(self.starts, self._members, rows, scalings, curvature, self.root.data, work)

    def solve(self, vector: Array) -> Array:
        return self.root @ (self._transpose @ vector)
