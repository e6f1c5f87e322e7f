"""Pyomo components that stand for slices of a form, and make their members only when someone looks.

Making a Python object for every variable and row costs as much as solving. These subclasses leave out Pyomo's
private `_data` until it is first asked for, so a component that nobody has opened is known to be unchanged.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations
from typing import Any, NoReturn, TypeAlias

import numpy as np
import pyomo.core as pyo
from pyomo.common.gc_manager import PauseGC
from pyomo.core.base.block import IndexedBlock
from pyomo.core.base.constraint import ConstraintData, IndexedConstraint
from pyomo.core.base.var import IndexedVar, VarData
from pyomo.core.expr.numeric_expr import LinearExpression, MonomialTermExpression, NumericValue
from pyomo.core.expr.relational_expr import RelationalExpression

from lamodel.arrays import Array
from lamodel.cones import Cone
from lamodel.program.form import RegionName, StandardForm

NORM_SMOOTHING = 1e-16
"""Added under the root of a norm, so that a solver that differentiates it can start from zero."""

Key = int | tuple[int, ...]
Members: TypeAlias = dict[Key, VarData | ConstraintData]


class VariableMap:
    """What the components of one model share: the form, and the Pyomo variable of each of its columns."""

    def __init__(self, form: StandardForm, unit: float) -> None:
        self.form = form
        self.unit = unit  # the load factor over column 0
        self.values: Array | None = None  # of the last solve; NaN where it found none
        self.components: list[LazyVar] = []
        self.owner = np.zeros(form.size, dtype=int)  # each column's place in `components`
        self.members: dict[int, VarData] = {}  # the variables made so far
        self.scaling: RelationalExpression | None = None  # the relation that ties the load factor to column 0

    def variable(self, column: int) -> VarData:
        if column not in self.members:
            self.components[self.owner[column]].open()
        return self.members[column]

    def linear(self, columns: Array, coefficients: Array, constant: float) -> LinearExpression:
        pairs = zip(coefficients.tolist(), columns.tolist(), strict=True)
        terms = [MonomialTermExpression((value, self.variable(column))) for value, column in pairs]
        return LinearExpression([float(constant), *terms] if constant or not terms else terms)

    def row(self, row: int) -> LinearExpression:
        matrix = self.form.matrix
        span = slice(matrix.indptr[row], matrix.indptr[row + 1])
        return self.linear(matrix.indices[span], matrix.data[span], self.form.offset[row])


class _Lazy:
    """Leaves `_data` out until it is asked for."""

    def _defer(self) -> None:
        del self.__dict__["_data"]

    def _fill(self, data: Members) -> None:
        raise NotImplementedError

    def construct(self, data: object = None) -> None:
        self._constructed = True

    @property
    def opened(self) -> bool:
        return "_data" in self.__dict__

    def open(self) -> Members:
        if not self.opened:
            with PauseGC():
                self._fill(self.__dict__.setdefault("_data", {}))
        return self.__dict__["_data"]

    def index_set(self) -> pyo.SetOf:
        """The keys, as a set that a user's own component can be indexed by."""
        keys = pyo.SetOf(list(self.open()))
        keys.construct()
        return keys

    def __getattr__(self, name: str) -> Any:
        if name == "_data":
            return self.open()
        raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}")


class LazyVar(_Lazy, IndexedVar):
    """The variables `columns[items]`, each indexed by its place in the array `columns`."""

    def __init__(self, variable_map: VariableMap, columns: Array, items: Array) -> None:
        IndexedVar.__init__(self, pyo.Any, dense=False)
        self._defer()
        self._variable_map, self._columns, self._items = variable_map, columns[items], items
        variable_map.owner[self._columns] = len(variable_map.components)
        variable_map.components.append(self)

    def _fill(self, data: Members) -> None:
        places = np.indices(self._columns.shape).reshape(self._columns.ndim, -1)
        places[0] = self._items[places[0]]
        keys = places[0].tolist() if len(places) == 1 else map(tuple, places.T.tolist())
        values = self._variable_map.values
        for key, column in zip(keys, self._columns.ravel().tolist(), strict=True):
            member = data[key] = self._variable_map.members[column] = VarData(self)
            member._index, member._domain = key, pyo.Reals
            if values is not None and not np.isnan(values[column]):
                member.set_value(float(values[column]), skip_validation=True)

    def _getitem_when_not_present(self, index: object) -> NoReturn:
        raise KeyError(f"{self.name} has no member {index!r}. Its first is {next(iter(self))!r}.")


class LazyConstraint(_Lazy, IndexedConstraint):
    """The cones `numbers` of the cone block that starts at row `start`, each indexed by its number."""

    def __init__(self, variable_map: VariableMap, cone: Cone, start: int, numbers: Array) -> None:
        IndexedConstraint.__init__(self, pyo.Any)
        self._defer()
        self.variable_map, self.cone, self._start, self._numbers = variable_map, cone, start, numbers
        self._stated: list[list[tuple[Key, RelationalExpression]]] = []  # for each cone, as first made

    @property
    def rows(self) -> Array:
        """The rows (cones, size) of the form."""
        return self._start + self._numbers[:, None] * self.cone.size + np.arange(self.cone.size)

    def _fill(self, data: Members) -> None:
        state = _RELATIONS[self.cone.kind]
        for number, rows in zip(self._numbers.tolist(), self.rows.tolist(), strict=True):
            relations = state(self.cone, [self.variable_map.row(row) for row in rows])
            keys: list[Key] = [(number, i) if len(relations) > 1 else number for i in range(len(relations))]
            for key, relation in zip(keys, relations, strict=True):
                data[key] = ConstraintData(relation, self)
                data[key]._index = key
            self._stated.append([(key, data[key].expr) for key in keys])

    def unchanged(self) -> tuple[Array, list[ConstraintData]]:
        """The rows that stand as they were made, and the active members that do not."""
        if not self.opened:
            return self.rows, []
        others = {key: member for key, member in self.open().items() if member.active}
        intact = np.zeros(len(self._numbers), dtype=bool)
        for i, stated in enumerate(self._stated):
            if all(key in others and others[key].expr is relation for key, relation in stated):
                intact[i] = True
                for key, _ in stated:
                    del others[key]
        return self.rows[intact], list(others.values())

    def duals(self, z: Array, kept: Array) -> Iterator[tuple[ConstraintData, float]]:
        """Each member that stands as it was made, with the slope of the least cost against its limit."""
        data, kind = self.open(), self.cone.kind
        for rows, stated in zip(self.rows, self._stated, strict=False):
            if kept[rows[0]] and kind != "semidefinite":  # whose minors have no multipliers of their own
                first, last = float(z[rows[0]]), float(z[rows[-1]])
                yield data[stated[0][0]], {"second_order": -first, "power": -abs(last)}.get(kind, first)


class Links(IndexedBlock):
    """Blocks indexed by a pair of regions, in either order."""

    def __getitem__(self, index: object) -> pyo.Block:
        if isinstance(index, tuple) and all(isinstance(name, RegionName) for name in index):
            index = index[::-1] if index[::-1] in self._data else index
        return super().__getitem__(index)


def _determinant(matrix: list[list[NumericValue]]) -> NumericValue:
    if len(matrix) == 1:
        return matrix[0][0]
    return sum(
        (-1) ** j * entry * _determinant([row[:j] + row[j + 1 :] for row in matrix[1:]])
        for j, entry in enumerate(matrix[0])
    )


def _semidefinite(cone: Cone, entries: list[NumericValue]) -> list[RelationalExpression]:
    """No eigenvalue is negative just when, at each order, the principal minors have no negative sum."""

    def entry(i: int, j: int) -> NumericValue:
        packed = entries[max(i, j) * (max(i, j) + 1) // 2 + min(i, j)]
        return packed if i == j else packed / 2**0.5

    def minors(order: int) -> NumericValue:
        subsets = combinations(range(cone.side), order)
        return sum(_determinant([[entry(i, j) for j in subset] for i in subset]) for subset in subsets)

    return [minors(order) >= 0 for order in range(1, cone.side + 1)]


_RELATIONS = {
    "zero": lambda cone, e: [e[0] == 0],
    "nonnegative": lambda cone, e: [e[0] >= 0],
    "second_order": lambda cone, e: [pyo.sqrt(sum(entry**2 for entry in e[1:]) + NORM_SMOOTHING) <= e[0]],
    "power": lambda cone, e: [abs(e[2]) <= e[0] ** cone.exponent * e[1] ** (1 - cone.exponent)],
    "semidefinite": _semidefinite,
}
