"""Regions: the cells' graph cut into balanced, connected parts with short borders."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.sparse import csgraph

from lamodel.arrays import Array
from lamodel.errors import ModelError, check_integer
from lamodel.limits import MOST_REGIONS
from lamodel.meshing.faces import faces_of, row_ids
from lamodel.meshing.mesh import Mesh
from lamodel.model.model import Model

EXCHANGE_LAYERS = 3
"""The layers of cells on each side of a cut that Kernighan and Lin's method may exchange."""

BORDER_PENALTY = 20.0
"""How much dearer it is to cut near an earlier border."""


Regions = int | ArrayLike | None
"""A number of regions, or a label for each cell; None for a region a body."""


def regions_of(model: Model, mesh: Mesh, regions: object = None) -> tuple[Array, tuple[int | str, ...]]:
    """The region of each cell, as an index into the names that come with it.

    `regions` is None for a region a body, a count, or a label for each cell of the mesh or of one that it
    was refined from.
    """
    if regions is None:
        used, region = np.unique(mesh.body, return_inverse=True)
        return region, tuple(model.bodies[index].name for index in used)
    if isinstance(regions, Iterable) and not isinstance(regions, str):
        return _from_labels(mesh, list(regions))
    count = check_integer(regions, "The number of regions", most=MOST_REGIONS)
    if count > len(mesh):
        raise ModelError(
            f"{count} regions cannot be made of {len(mesh)} cells. Ask for fewer regions, or a finer mesh."
        )
    if count == 1:
        return np.zeros(len(mesh), dtype=int), (0,)
    return split(adjacency(mesh), count, mesh.local[mesh.cells].mean(axis=1)), tuple(range(count))


def _from_labels(mesh: Mesh, labels: Sequence[object]) -> tuple[Array, tuple[int | str, ...]]:
    source, cell = mesh, np.arange(len(mesh))
    while len(source) != len(labels):
        if source.parent is None or source.parent_cell is None:
            raise ModelError(
                f"regions has {len(labels)} labels, and the mesh has {len(mesh)} cells. Give a count, or a "
                "label for each cell of a mesh that you pass as mesh=."
            )
        cell = source.parent_cell[cell]
        source = source.parent
    if not all(isinstance(label, str) for label in labels):
        what = "A region's label, unless all are strings,"
        numbers = (int(label) if isinstance(label, bool | np.bool_) else label for label in labels)
        labels = [check_integer(number, what, least=0) for number in numbers]
    distinct, region = np.unique(np.array(labels), return_inverse=True)
    names = tuple(distinct.tolist())
    if not isinstance(names[0], str) and names[-1] - names[0] >= len(names):
        empty = next(name + 1 for name in names if name + 1 not in names)
        raise ModelError(
            f"Region {empty} is empty: no cell has that label. Number the regions without gaps, or name them."
        )
    return region[cell], names


def adjacency(mesh: Mesh) -> sparse.csr_array:
    """The cells' graph as a symmetric matrix of ones: two cells are joined if they share a face."""
    corners = mesh.cells.shape[1]
    face = row_ids(faces_of(mesh.cells).reshape(-1, corners - 1))
    holds = sparse.csr_array((np.ones(len(face)), (np.arange(len(face)) // corners, face)))
    upper = sparse.triu(holds @ holds.T, 1)
    return sparse.csr_array(upper + upper.T)


def split(graph: sparse.csr_array, count: int, centres: Array) -> Array:
    """The part, from 0 to `count` - 1, of each node of a graph whose nodes lie at `centres`.

    It bisects again and again, so the parts nest: the first `count // 2` of them make up one half.
    """
    part = np.zeros(len(centres), dtype=int)
    if count > 1:
        graph = _connect_components(graph, centres)
        first = _bisect(graph, round(len(part) * (count // 2) / count), centres)
        share = int(np.clip(count // 2, count - (~first).sum(), first.sum()))
        for side, start, parts in ((first, 0, share), (~first, share, count - share)):
            part[side] = start + split(graph[side][:, side], parts, centres[side])
    return part


def staggered_regions(mesh: Mesh, earlier: Sequence[Array], count: int) -> Array:
    """`count` regions whose borders keep away from those of earlier partitions.

    The first lies about the cell nearest to them all, since even bisections all pass through one spot.
    """
    graph, region = adjacency(mesh), np.zeros(len(mesh), dtype=int)
    first, second = graph.nonzero()
    borders = [np.unique(first[own[first] != own[second]]) for own in earlier]
    if count < 2 or not all(map(len, borders)):
        return region
    steps = np.array([csgraph.dijkstra(graph, indices=cells, min_only=True) for cells in borders])
    reach = (len(mesh) / count) ** (1 / (mesh.cells.shape[1] - 1)) / 2 + 1  # a region's radius, in cells
    distance = csgraph.dijkstra(graph, indices=(steps**2).sum(axis=0).argmin())
    rest = np.sort(np.argsort(distance, kind="stable")[len(mesh) // count :])
    nearness = (np.maximum(1 - steps / reach, 0) ** 3).sum(axis=0)
    costs = 1 + BORDER_PENALTY * (nearness[first] + nearness[second])
    dearer = sparse.csr_array((costs, (first, second)), graph.shape)
    region[rest] = 1 + split(dearer[rest][:, rest], count - 1, mesh.local[mesh.cells[rest]].mean(axis=1))
    return region


def _connect_components(graph: sparse.csr_array, centres: Array) -> sparse.csr_array:
    """The graph, with each separate piece joined to the nearest node of those before it."""
    pieces, piece = csgraph.connected_components(graph, directed=False)
    for i in range(1, pieces):
        own, before = np.flatnonzero(piece == i), np.flatnonzero(piece < i)
        there = before[np.linalg.norm(centres[before] - centres[own].mean(axis=0), axis=1).argmin()]
        here = own[np.linalg.norm(centres[own] - centres[there], axis=1).argmin()]
        graph = graph + sparse.csr_array((np.ones(2), ([here, there], [there, here])), shape=graph.shape)
    return graph


def _bisect(graph: sparse.csr_array, size: int, centres: Array) -> Array:
    """A mask of about `size` nodes: of several cuts, the shortest that leaves both sides connected."""

    def merit(side: Array) -> tuple[float, float]:
        return max(abs(side.sum() - size) - 0.01 * size, 0), side @ (graph @ ~side)

    cuts = (_least(key, size) for key in _orderings(graph, centres))
    best = min((_rebalance(graph, cut, size) for cut in cuts), key=merit)
    return min(best, _rebalance(graph, _kernighan_lin(graph, best), size), key=merit)


def _least(values: Array, count: int) -> Array:
    """A mask of the `count` least values. Of equal ones it takes the first."""
    limit = np.partition(values, count - 1)[count - 1]
    least = values < limit
    least[np.flatnonzero(values == limit)[: count - least.sum()]] = True
    return least


def _orderings(graph: sparse.csr_array, centres: Array) -> Iterator[Array]:
    """Values to cut at: the coordinates, and mixtures of the Fiedler vector with the next mode."""
    keys = list(centres.T)
    if len(centres) > 4:
        fiedler, second = _lowest_modes(graph)
        angles = np.arange(4) * np.pi / 4
        keys += [np.round(np.cos(angle) * fiedler + np.sin(angle) * second, 9) for angle in angles]
    for key in keys:
        yield from (key, -key)


def _lowest_modes(graph: sparse.csr_array) -> list[Array]:
    """The two eigenvectors of the graph's Laplacian that follow the constant one."""
    from scipy.sparse.linalg import LinearOperator, eigsh, splu

    laplacian, shift = csgraph.laplacian(graph), 1e-7
    shifted = sparse.csc_array(laplacian + shift * sparse.eye_array(graph.shape[0]))
    # It is definite, so it needs no pivoting. Its supernodes are thin, and relaxing them only adds zeros.
    options = {"SymmetricMode": True}
    factors = splu(shifted, "MMD_AT_PLUS_A", diag_pivot_thresh=0, relax=1, panel_size=4, options=options)
    inverse = LinearOperator(graph.shape, factors.solve, dtype=float)
    start = np.random.default_rng(0).random(graph.shape[0])
    values, modes = eigsh(laplacian, 3, sigma=-shift, OPinv=inverse, v0=start, tol=1e-8)
    return [mode * np.sign(mode @ start) for mode in modes.T[np.argsort(values)[1:]]]


def _kernighan_lin(graph: sparse.csr_array, side: Array) -> Array:
    """The cut after Kernighan and Lin's exchanges among the nodes near it."""
    import networkx

    near = (graph @ side > 0) & (graph @ ~side > 0)
    for _ in range(EXCHANGE_LAYERS):
        near |= graph @ near > 0
    nodes = np.flatnonzero(near)
    halves = [set(np.flatnonzero(side[nodes] == which).tolist()) for which in (True, False)]
    if not all(halves):
        return side
    band = networkx.from_scipy_sparse_array(graph[nodes][:, nodes])
    found = networkx.community.kernighan_lin_bisection(band, partition=halves, seed=0)
    result = side & ~near
    result[nodes[list(max(found, key=lambda half: len(half & halves[0])))]] = True
    return result if 0 < result.sum() < len(side) else side


def _rebalance(graph: sparse.csr_array, side: Array, size: int) -> Array:
    """Both sides connected, and then as near to `size` as moving nodes across the border brings them."""
    side = _largest_components(graph, side)
    while excess := int(side.sum()) - size:
        large = side if excess > 0 else ~side
        across = graph @ ~large
        border = np.flatnonzero(large & (across > 0))
        gain = (across - graph @ large)[border]
        moved = side.copy()
        moved[border[np.argsort(-gain, kind="stable")[: abs(excess)]]] ^= True
        moved = _largest_components(graph, moved)
        if abs(moved.sum() - size) >= abs(excess):
            break
        side = moved
    return side


def _largest_components(graph: sparse.csr_array, side: Array) -> Array:
    """Each side keeps its largest piece, and gives the rest to the other."""
    for _ in range(2):
        nodes = np.flatnonzero(side)
        piece = csgraph.connected_components(graph[nodes][:, nodes], directed=False)[1]
        side = np.ones(len(side), dtype=bool)
        side[nodes[piece == np.bincount(piece).argmax()]] = False
    return side
