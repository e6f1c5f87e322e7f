"""Sparse linear systems put together from small dense blocks."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from lamodel.arrays import Array

Block = tuple[int | Array, int | Array, Array]
"""The first row, the first column and the entries (rows, columns); or a stack of each."""


def solve_blocks(blocks: Iterable[Block], right: Array) -> Array:
    """Solve the square system that is the sum of the blocks. Its rows must be of like size."""
    from scipy.sparse import coo_array
    from scipy.sparse.linalg import splu

    triples = []
    for top, left, entries in blocks:
        down, across = np.indices(entries.shape[-2:])
        triples.append([np.add.outer(top, down), np.add.outer(left, across), entries])
    rows, columns, values = (np.concatenate(parts, axis=None) for parts in zip(*triples, strict=True))
    matrix = coo_array((values, (rows, columns)), shape=(len(right),) * 2).tocsc()
    factors = splu(matrix)
    solution = factors.solve(right)
    return solution + factors.solve(right - matrix @ solution)
