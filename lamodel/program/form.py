"""The standard form that every back end takes, and the answer that it gives.

    minimise  cost @ x + x @ quadratic @ x / 2 + constant   subject to   matrix @ x + offset  in  cones

At the optimum, cost + quadratic @ x = matrix.T @ z, with z in the dual cones. Both classes pickle.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np
from scipy import sparse

from lamodel.arrays import Array
from lamodel.cones import Cone
from lamodel.program.builder import Rows
from lamodel.table import Record

Status = Literal["optimal", "inaccurate", "infeasible", "unbounded", "stopped", "failed"]

RegionName = str | int

SHARED = -1
"""The region of what belongs to no one region, such as the load factor."""

ADDED_PREFIX = "added_"
"""How the names of the rows and variables that a user has added begin."""


@dataclass(frozen=True)
class ConeBlock:
    """`count` cones of one kind, on consecutive rows."""

    name: str
    cone: Cone
    count: int

    @property
    def height(self) -> int:
        """The number of rows."""
        return self.count * self.cone.size


@dataclass(frozen=True, eq=False)
class StandardForm:
    """A conic programme as arrays. Change one with `dataclasses.replace`."""

    cost: Array
    matrix: sparse.csr_array
    offset: Array
    cone_blocks: tuple[ConeBlock, ...]
    region: Array  # of each variable: an index of the programme's names, or SHARED
    quadratic: sparse.sparray | None = None  # symmetric (both triangles) and positive semidefinite
    constant: float = 0.0
    unit: float = 1.0  # the user's objective over this one: negative if the user maximises
    weight: float = 1.0  # the factor on the objective that makes the multipliers of order one
    dense_fill: bool = False  # whether factors fill in as they do in three dimensions
    cells: Array | None = None  # of the first variables, or -1. It only guides the order of elimination
    integers: tuple[int, ...] = ()  # the variables that are whole numbers, for a solver that `takes_integers`

    @staticmethod
    def of(cost: Array, groups: Iterable[Rows], region: Array | None = None, **fields: Any) -> StandardForm:
        """Stack groups of rows, which may be narrower than `cost`."""
        region = np.full(len(cost), SHARED) if region is None else region
        empty = StandardForm(cost, sparse.csr_array((0, len(cost))), np.zeros(0), (), region, **fields)
        return empty.with_rows(groups)

    @property
    def size(self) -> int:
        """The number of variables."""
        return len(self.cost)

    @property
    def runs(self) -> tuple[ConeBlock, ...]:
        """`cone_blocks`, by its name in the first release."""
        return self.cone_blocks

    @property
    def shape(self) -> tuple[int, int, int]:
        """The numbers of variables, rows and non-zeros."""
        return self.size, len(self.offset), self.matrix.nnz

    def spans(self) -> Iterator[tuple[ConeBlock, slice]]:
        """Each cone block, with its rows."""
        start = 0
        for block in self.cone_blocks:
            yield block, slice(start, start + block.height)
            start += block.height

    def cell_of_each(self) -> Array:
        """The cell of each variable, or -1 where none is known."""
        known = np.zeros(0, dtype=int) if self.cells is None else self.cells[: self.size]
        return np.append(known, np.full(self.size - len(known), -1))

    def row_cones(self) -> Array:
        """For each row, the number of its cone."""
        blocks = self.cone_blocks
        sizes = np.repeat([block.cone.size for block in blocks], [block.count for block in blocks] or 0)
        return np.repeat(np.arange(len(sizes)), sizes.astype(int))

    def rows_of(self, *kinds: str) -> Array:
        """A mask of the rows that lie in cones of these kinds."""
        wanted = np.array([block.cone.kind in kinds for block in self.cone_blocks], dtype=bool)
        return np.repeat(wanted, [block.height for block in self.cone_blocks] or 0)

    def objective(self, x: Array) -> float:
        """What is minimised, at `x`."""
        curved = 0.0 if self.quadratic is None else x @ (self.quadratic @ x) / 2
        return float(self.cost @ x + curved + self.constant)

    def violation(self, x: Array) -> float:
        """The farthest that `x` puts any rows outside their cone."""
        entries = self.matrix @ x + self.offset
        excesses = (block.cone.excess(entries[rows].reshape(block.count, -1)) for block, rows in self.spans())
        return max(0.0, float(max(map(np.max, excesses), default=0.0)))

    def with_rows(self, groups: Iterable[Rows]) -> StandardForm:
        """This form with more rows after its own."""
        added = [group for group in groups if len(group.offset)]
        if not added:
            return self
        matrix = sparse.vstack([self.matrix, *(widened(rows.matrix, self.size) for rows in added)], "csr")
        offset = np.concatenate([self.offset, *(rows.offset for rows in added)])
        blocks = (*self.cone_blocks, *(ConeBlock(rows.name, rows.cone, rows.count) for rows in added))
        return replace(self, matrix=matrix, offset=offset, cone_blocks=blocks)

    def with_variables(self, region: Array) -> StandardForm:
        """This form with more variables after its own, free and of no cost, in the given regions."""
        count, quadratic = len(region), self.quadratic
        if quadratic is not None:
            quadratic = sparse.block_diag([quadratic, sparse.csr_array((count, count))], format="csr")
        cost, region = np.append(self.cost, np.zeros(count)), np.append(self.region, region).astype(int)
        matrix = widened(self.matrix, len(cost))
        return replace(self, cost=cost, matrix=matrix, region=region, quadratic=quadratic)

    def take(self, rows: Array, columns: Array | None = None) -> StandardForm:
        """The rows of a mask, which must keep cones whole; and only `columns`, the others being zero."""
        counts = [(block, int(rows[span].sum()) // block.cone.size) for block, span in self.spans()]
        blocks = tuple(replace(block, count=count) for block, count in counts if count)
        matrix = self.matrix[np.flatnonzero(rows)]
        form = replace(self, matrix=matrix, offset=self.offset[rows], cone_blocks=blocks)
        if columns is None:
            return form
        cost, region = self.cost[columns], self.region[columns]
        quadratic = None if self.quadratic is None else self.quadratic.tocsr()[columns][:, columns]
        form = replace(form, cost=cost, matrix=matrix[:, columns], region=region, quadratic=quadratic)
        return replace(form, cells=self.cell_of_each()[columns])

    @cached_property
    def row_regions(self) -> Array:
        """For each row, the least and the greatest region (rows, 2) among the variables of its cone.

        They are equal within a region and differ on a link. Shared variables do not count.
        Both are SHARED where a cone touches no region, or more than two.
        """
        cones, region = self.row_cones(), self.region.astype(np.int32)[self.matrix.indices]
        cone = np.repeat(cones.astype(np.int32), np.diff(self.matrix.indptr))[
            region != SHARED
        ]  # of each non-zero
        region = region[region != SHARED]
        high = np.full(cones.max(initial=-1) + 1, SHARED, dtype=np.int32)
        np.maximum.at(high, cone, region)
        low = high.copy()
        np.minimum.at(low, cone, region)
        pairs = np.column_stack([low, high])
        pairs[cone[(region != low[cone]) & (region != high[cone])]] = SHARED
        return pairs.astype(int)[cones]


@dataclass(frozen=True)
class Fallback:
    """Another solver did the work of the one that was asked for."""

    solver: str
    reason: str  # a clause


@dataclass(frozen=True, eq=False)
class Answer:
    """What a back end found for a standard form.

    Parameters
    ----------
    status : {"optimal", "inaccurate", "infeasible", "unbounded", "stopped", "failed"}
        Why the solve ended.
    x : ndarray (variables,)
        The variables; for "unbounded", the ray that proves it, if the back end has one.
    z : ndarray (rows,)
        The multipliers; for "infeasible", the ray that proves it, if the back end has one.
    message : str, default ""
        The library's own words.
    iterations : int, default 0
        The library's own count.
    history : list of dict, optional
        An entry an iteration, in the user's units: see `Deadline.entry`.
    shape : tuple of int, optional
        The variables, rows and non-zeros that the library was given; by default the form's.
    fallback : Fallback, optional
        The solver that did the work instead, and why.
    lacks : {"", "x", "z", "both"}, default ""
        What was not found. It is filled with zeros, except that x still gives the objective its value.
    """

    status: Status
    x: Array
    z: Array
    message: str = ""
    iterations: int = 0
    history: list[Record] = field(default_factory=list)
    shape: tuple[int, int, int] | None = None
    fallback: Fallback | None = None
    lacks: Literal["", "x", "z", "both"] = ""

    @property
    def solved(self) -> bool:
        """Whether the back end ended at an optimum, or near one."""
        return self.status in ("optimal", "inaccurate")

    def known(self, form: StandardForm) -> Array:
        """x, with NaN for what was not found. The objective's value tells its variable's, if it has one."""
        if self.lacks in ("", "z"):
            return self.x
        alone = self.lacks == "x" and np.count_nonzero(form.cost) == 1
        return np.where((form.cost != 0) & alone, self.x, np.nan)

    @staticmethod
    def without_point(status: Status, form: StandardForm, message: str = "") -> Answer:
        return Answer(status, np.zeros(form.size), np.zeros(len(form.offset)), message, lacks="both")


Inverse = Callable[[Answer], Answer]
"""Takes an answer to a transformed programme back to the original."""


@dataclass(frozen=True, eq=False)
class LinearInverse:
    """The inverse for a form whose first rows are `mixing` times the original's, with more variables."""

    size: int  # the original's number of variables
    mixing: sparse.csr_array

    def __call__(self, answer: Answer) -> Answer:
        return replace(answer, x=answer.x[: self.size], z=self.mixing.T @ answer.z[: self.mixing.shape[0]])


@dataclass(frozen=True, eq=False)
class Reduction:
    """A form that stands for another. `invert` takes its answers to the other's."""

    form: StandardForm
    invert: Inverse
    variables: dict[str, Array] = field(default_factory=dict)  # names for the columns that are new


def widened(matrix: sparse.sparray, size: int) -> sparse.csr_array:
    """`matrix` with empty columns added, sharing its arrays."""
    rows = sparse.csr_array(matrix)
    return sparse.csr_array((rows.data, rows.indices, rows.indptr), shape=(rows.shape[0], size))


def selection(columns: Array, size: int, values: Array | float = 1.0) -> sparse.csr_array:
    """The matrix whose row i holds `values[i]` in column `columns[i]`."""
    count = len(columns)
    data = np.broadcast_to(values, count).astype(float)
    return sparse.csr_array((data, np.asarray(columns, dtype=int), np.arange(count + 1)), shape=(count, size))


Form = StandardForm
"""Its name in the first release."""
