"""The tree within one region: the order in which its equalities are eliminated, and the rows of each front.

Rows that touch the same cells stay together as a *bundle*, such as all those of one face. METIS dissects the
graph of the bundles; small nodes of the resulting elimination tree are then merged into their parents.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pymetis
from scipy import sparse

from lamodel.arrays import Array
from lamodel.decomposition.schur.compiled import kernel

CROWDED = 20
"""A bundle with this many times the mean number of neighbours, such as a platen's, is eliminated last."""

FRONT_COST, ENTRY_COST, UPDATES_PER_UNIT = 600.0, 6.0, 25.0
"""In the time that it takes to pass two entries to a parent: a front, a factor's entry, and its updates."""


@dataclass(frozen=True, eq=False)
class Tree:
    """Fronts in an order that has children before parents. The last holds the border, and eliminates nothing.

    Rows and groups are numbered as they are met: `rows` and `groups` give their earlier numbers.
    """

    rows: Array
    groups: Array
    parent: Array
    first_pivot: Array  # (fronts + 1,) front k eliminates the rows from first_pivot[k] to first_pivot[k + 1]
    first_group: Array  # (fronts + 1,) and takes in these groups
    first_index: Array  # (fronts + 1,) and has these entries of `indices`
    indices: Array  # of each front, ascending: its pivots, the rows that they reach, the bordered variables


def pattern(rows: Array, columns: Array, shape: tuple[int, int]) -> sparse.csr_array:
    """The matrix that is true at these places."""
    places = rows.astype(np.int32, copy=False), columns.astype(np.int32, copy=False)
    return sparse.csr_array((np.ones(len(rows), dtype=bool), places), shape=shape)


def membership(labels: Array, count: int | None = None) -> sparse.csr_array:
    """(items, labels): true at each item's label."""
    shape = len(labels), int(labels.max(initial=-1)) + 1 if count is None else count
    return pattern(np.arange(len(labels)), labels, shape)


def dissection(graph: sparse.csr_array, weights: Array) -> Array:
    """The nodes of a symmetric graph in an order of elimination that fills in little."""
    degrees = np.diff(graph.indptr)
    crowded = degrees > CROWDED * degrees.sum() / max(len(degrees), 1)
    nodes = np.flatnonzero(~crowded)
    links = (graph[nodes][:, nodes] if crowded.any() else graph).tocoo()
    apart = links.row != links.col
    links = pattern(links.row[apart], links.col[apart], links.shape)
    if links.nnz:
        kind = pymetis.zero_copy_dtype()
        adjacency = pymetis.CSRAdjacency(links.indptr.astype(kind), links.indices.astype(kind))
        nodes = nodes[np.array(pymetis.nested_dissection(adjacency, vweights=weights[nodes].astype(kind))[0])]
    return np.concatenate([nodes, np.flatnonzero(crowded)])


def tree_of(touches: sparse.csr_array, cells: Array, inner: int, bordered: int) -> Tree:
    """`touches` is (groups, rows), and `cells` has each group's. The rows from `inner` are the border."""
    in_cells = sparse.csr_array(membership(cells).T @ touches)
    labels = np.random.default_rng(0).integers(2**40, size=in_cells.shape[0])
    signature = labels @ in_cells
    signature[inner:] += 2**62
    bundle = np.unique(signature, return_inverse=True)[1]
    weights, count = np.bincount(bundle), int(bundle[:inner].max(initial=-1)) + 1
    reached = touches @ membership(bundle)
    graph = sparse.csr_array(reached.T @ reached)
    order = np.append(dissection(graph[:count, :count], weights[:count]), np.arange(count, len(weights)))
    rank = np.argsort(order)

    graph = graph[order]
    work = np.full((6, count + 1), -1)
    fronts = _fronts(graph.indptr, rank[graph.indices], weights[order], work)
    front, parent = work[0][np.minimum(rank[bundle], count)], work[1, :fronts].copy()

    rows = np.lexsort((np.minimum(rank[bundle], count), front))  # which leaves the border as it is
    by_row = sparse.csr_array(touches.T)[rows]
    home = np.full(touches.shape[0], fronts - 1)
    np.minimum.at(home, by_row.indices, front[rows].repeat(np.diff(by_row.indptr)))
    groups = np.argsort(home, kind="stable")
    first_group = np.searchsorted(home[groups], np.arange(fronts + 1))
    first_pivot = np.minimum(np.searchsorted(front[rows], np.arange(fronts + 1)), inner)

    paths = by_row.indptr, home[by_row.indices], front[rows], parent, bordered
    sizes = np.zeros(fronts, dtype=int)
    _list_rows(*paths, sizes, np.full(fronts, -1), np.empty(0, dtype=np.int32))
    first_index = np.append(0, np.cumsum(sizes))
    indices = np.empty(first_index[-1], dtype=np.int32)
    _list_rows(*paths, first_index[:-1].copy(), np.full(fronts, -1), indices)
    return Tree(rows, groups, parent, first_pivot, first_group, first_index, indices)


@kernel
def _fronts(first: Array, neighbours: Array, weights: Array, work: Array) -> int:
    """Give the number of fronts; `work[0]` gets the front of each bundle, and `work[1]` each front's parent.

    The bundles are in their order of elimination. Those of the border all belong to the root.
    """
    front, front_parent, parent, seen, pivots, below = work[0], work[1], work[2], work[3], work[4], work[5]
    root = len(front) - 1
    for j in range(root + 1):
        parent[j], pivots[j], below[j] = root, weights[j] if j < root else 0, 0
    # Row i of the factor holds the nodes on the paths from its earlier neighbours up to i.
    for i in range(len(weights)):
        top = min(i, root)
        for entry in range(first[i], first[i + 1]):
            j = neighbours[entry]
            while j < top and seen[j] != i:
                seen[j], parent[j] = i, min(parent[j], top)
                below[j] += weights[i]
                j = parent[j]
    count = seen  # of the fronts in each subtree
    for j in range(root + 1):
        count[j] = 0
    for j in range(root):
        up = parent[j]
        size = pivots[up] + below[up]
        cost = pivots[j] * (size - below[j]) * (ENTRY_COST + size / UPDATES_PER_UNIT)
        if up < root and cost < below[j] * below[j] + FRONT_COST:
            pivots[up], pivots[j] = pivots[up] + pivots[j], 0
        else:
            count[j] += 1
        count[up] += count[j]
    # Each subtree takes a run of numbers, from the end of those that its parent has left.
    end = below
    front[root] = end[root] = count[root]
    for j in range(root - 1, -1, -1):
        up = parent[j]
        end[j], end[up], front[j] = end[up], end[up] - count[j], front[up]
        if pivots[j]:
            front[j] = end[j] = end[j] - 1
            front_parent[front[j]] = front[up]
    front_parent[count[root]] = -1
    return count[root] + 1


@kernel
def _list_rows(
    first: Array,
    homes: Array,
    front: Array,
    parent: Array,
    bordered: int,
    end: Array,
    seen: Array,
    out: Array,
) -> None:
    """Append each row to the fronts between those of its groups and its own. With no `out`, only count."""
    for row in range(len(front)):
        for entry in range(first[row] - 1, first[row + 1]):
            k = front[row] if entry < first[row] else homes[entry]
            while seen[k] != row:
                if len(out):
                    out[end[k]] = row
                seen[k], end[k] = row, end[k] + 1
                k = k if k == front[row] else parent[k]
    for k in range(len(parent)):
        for j in range(bordered):
            if len(out):
                out[end[k]] = len(front) + j
            end[k] += 1


def bisection(touches: sparse.csr_array, count: int) -> Array:
    """The part of each cell, from the rows that it `touches`. The parts nest, and share few rows."""
    part = np.zeros(touches.shape[0], dtype=int)
    if count < 2 or len(part) < 2:
        return part
    shared = touches[:, np.bincount(touches.indices, minlength=touches.shape[1]) <= CROWDED].astype(np.int32)
    graph = sparse.csr_array(sparse.triu(shared @ shared.T, 1))
    graph, kind, half = sparse.csr_array(graph + graph.T), pymetis.zero_copy_dtype(), count // 2
    adjacency = pymetis.CSRAdjacency(graph.indptr.astype(kind), graph.indices.astype(kind))
    shares = [half / count, 1 - half / count]
    cut = pymetis.part_graph(2, adjacency, eweights=graph.data.astype(kind), tpwgts=shares, recursive=True)
    second = np.array(cut[1], dtype=bool)
    part[~second], part[second] = (
        bisection(touches[~second], half),
        half + bisection(touches[second], count - half),
    )
    return part
