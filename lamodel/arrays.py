"""The type of an array, and small operations on arrays that many packages use."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Vector = Sequence[float] | Array
"""A point or a vector as a user may give it."""

CANCELLED = 1e-14
"""A load below this share of the greatest is what rounding leaves of two that cancel."""


def least_of(sizes: Array) -> float:
    """The least of these sizes of loads that is not nothing; 0 if they all are."""
    return float(sizes[sizes >= CANCELLED * sizes.max()].min())


def padded(values: Array) -> Array:
    """Vectors (n, dimension) or tensors (n, dimension, dimension), with zeros to make three dimensions."""
    return np.pad(values, [(0, 0)] + [(0, 3 - values.shape[1])] * (values.ndim - 1))


def reversed_x(vectors: Array) -> Array:
    """Vectors (..., dimension) with the sign of x changed."""
    return vectors * (-1, 1, 1)[: vectors.shape[-1]]


def as_points(values: Array) -> Array:
    """Complex numbers as points (..., 2)."""
    return np.stack([values.real, values.imag], axis=-1)


def components(count: int, a: Array, b: Array) -> Array:
    """(count,) the connected component of each vertex of the graph with the edges (a, b)."""
    from scipy.sparse import coo_array, csgraph

    graph = coo_array((np.ones(len(a), bool), (a, b)), shape=(count, count))
    return csgraph.connected_components(graph, directed=False)[1]
