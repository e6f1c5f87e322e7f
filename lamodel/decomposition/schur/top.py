"""The tree of regions. A link is eliminated at the lowest node that holds every region that it touches.

Regions nest by their numbers: the first half of them make one branch, and so on down. What is left at the
root is the small system of the bordered variables.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg import solve_triangular

from lamodel.arrays import Array
from lamodel.decomposition.schur.compiled import kernel
from lamodel.decomposition.schur.fronts import eliminate


@dataclass(eq=False)
class _Node:
    """A front whose children are regions, or other nodes."""

    pivots: Array
    passed: Array
    children: list[tuple[int | _Node, Array]]  # with the places of their rows in this front

    def __post_init__(self) -> None:
        """The factor's rows: on the pivots, and on what is passed."""
        self.triangle, self.rest = (
            np.empty((len(self.pivots), len(part))) for part in (self.pivots, self.passed)
        )


class Top:
    """The system in the links' multipliers, and then the bordered variables."""

    def __init__(self, borders: Sequence[Array], links: int, bordered: int) -> None:
        """`borders` has each region's unknowns of this system, ascending."""
        self._borders, self.links, self.size = borders, links, links + bordered
        self._parties = np.bincount(np.concatenate(borders), minlength=self.size)
        self._parties[links:] = -1
        self._nodes: list[_Node] = []
        self._root = self._join(0, len(borders))
        self._inverse = np.zeros((bordered, bordered))

    def _join(self, first: int, last: int) -> _Node:
        middle = first + max((last - first) // 2, 1)
        spans = [(a, b) for a, b in ((first, middle), (middle, last)) if b > a]
        children: list[int | _Node] = [a if b == a + 1 else self._join(a, b) for a, b in spans]
        lists = [self._borders[child] if isinstance(child, int) else child.passed for child in children]
        rows = np.unique(np.concatenate(lists))
        inside = np.bincount(np.concatenate(self._borders[first:last]), minlength=self.size) == self._parties
        pivots, passed = rows[inside[rows]], rows[~inside[rows]]
        place = np.empty(self.size, dtype=int)
        place[np.concatenate([pivots, passed])] = np.arange(len(rows))
        self._nodes.append(
            _Node(pivots, passed, [(c, place[own]) for c, own in zip(children, lists, strict=True)])
        )
        return self._nodes[-1]

    def sum(self, vectors: Sequence[Array]) -> Array:
        """Of a border vector from each region."""
        return np.bincount(np.concatenate(self._borders), np.concatenate(vectors), self.size)

    def parts(self, vector: Array) -> list[Array]:
        return [vector[border] for border in self._borders]

    def factorise(self, complements: list[Array], diagonals: Sequence[Array], curvature: Array) -> None:
        """From each region's packed complement and first diagonal, and the bordered variables' curvature.

        It empties the list, so that each complement is freed once it is used.
        """
        diagonal = self.sum(diagonals)
        pending: dict[int | _Node, Array] = dict(enumerate(complements))
        complements.clear()
        for node in self._nodes:
            pivots, size = len(node.pivots), len(node.pivots) + len(node.passed)
            front = np.zeros((size, size))
            for child, places in node.children:
                _add(front, places, pending.pop(child))
            eliminate(front, pivots, diagonal[node.pivots])
            node.triangle[:], node.rest[:] = front[:pivots, :pivots], front[:pivots, pivots:]
            pending[node] = front[pivots:, pivots:][_upper(size - pivots)]
            del front
        last = np.zeros_like(self._inverse)
        last[_upper(len(last))] = -pending[self._root]
        last = last + np.triu(last, 1).T + np.diag(curvature)
        sizes = np.sqrt(np.abs(last.diagonal())) + 1e-150
        finite = np.nan_to_num(last / sizes / sizes[:, None])
        self._inverse = -np.linalg.pinv(finite, hermitian=True) / sizes / sizes[:, None]

    def solve(self, x: Array) -> Array:
        """In place."""
        nodes = [node for node in self._nodes if len(node.pivots)]
        for node in nodes:
            x[node.pivots] = solve_triangular(node.triangle, x[node.pivots], trans="T", check_finite=False)
            x[node.passed] -= x[node.pivots] @ node.rest
        x[self.links :] = self._inverse @ x[self.links :]
        for node in reversed(nodes):
            right = x[node.pivots] - node.rest @ x[node.passed]
            x[node.pivots] = solve_triangular(node.triangle, right, check_finite=False)
        return x


def _upper(size: int) -> Array:
    return ~np.tri(size, k=-1, dtype=bool)


@kernel
def _add(front: Array, places: Array, packed: Array) -> None:
    """Add a packed complement to the upper triangle of a front."""
    entry = 0
    for i in range(len(places)):
        for j in range(i, len(places)):
            front[min(places[i], places[j]), max(places[i], places[j])] += packed[entry]
            entry += 1
