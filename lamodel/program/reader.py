"""From a Pyomo model, with whatever its user has done to it, to the standard form."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyomo.core as pyo
from pyomo.repn.standard_repn import generate_standard_repn
from scipy import sparse

from lamodel.cones import NONNEGATIVE, ZERO, Array, Cone
from lamodel.errors import SolverError
from lamodel.program.components import LazyConstraint, Ledger
from lamodel.program.draft import Rows
from lamodel.program.form import SHARED, Answer, Form

ROUNDING = 1e-12
"""An eigenvalue this small beside the largest is a zero."""

_UNDERSTOOD = (pyo.Block, pyo.Constraint, pyo.Objective, pyo.Suffix)


@dataclass(frozen=True, eq=False)
class Trim:
    """Takes answers to the form that was read back to the form that was built."""

    size: int
    kept: Array  # a mask of the built rows, which come first among those read

    def __call__(self, answer: Answer) -> Answer:
        z = np.zeros(len(self.kept))
        z[self.kept] = answer.z[: self.kept.sum()]
        return replace(answer, x=answer.x[: self.size], z=z)


class _Polynomial:
    """constant + linear . x + the sum of quadratic[i, j] x_i x_j, over columns of the form."""

    def __init__(self, constant: float, linear: dict[int, float] | None = None) -> None:
        self.constant = constant
        self.linear = linear or {}
        self.quadratic: dict[tuple[int, int], float] = {}

    def times(self, factor: float, plus: float = 0.0) -> _Polynomial:
        result = _Polynomial(self.constant * factor + plus, {i: a * factor for i, a in self.linear.items()})
        result.quadratic = {pair: a * factor for pair, a in self.quadratic.items()}
        return result

    @property
    def magnitude(self) -> float:
        return max(map(abs, [*self.linear.values(), *self.quadratic.values()]), default=0.0) or 1.0

    def hessian(self, size: int) -> sparse.csr_array:
        rows, columns = np.array(list(self.quadratic)).T
        half = sparse.csr_array((list(self.quadratic.values()), (rows, columns)), shape=(size, size))
        return half + half.T

    def squares(self) -> list[_Polynomial] | None:
        """Linear expressions whose squares sum to the quadratic part, or None if that is not convex."""
        if all(i == j and a >= 0 for (i, j), a in self.quadratic.items()):
            return [_Polynomial(0.0, {i: math.sqrt(a)}) for (i, _), a in self.quadratic.items()]
        used = sorted({i for pair in self.quadratic for i in pair})
        values, vectors = np.linalg.eigh(self.hessian(used[-1] + 1)[used][:, used].toarray() / 2)
        small = ROUNDING * np.abs(values).max()
        if values[0] < -small:
            return None
        factors = (vectors[:, values > small] * np.sqrt(values[values > small])).T
        return [_Polynomial(0.0, dict(zip(used, factor, strict=True))) for factor in factors]


class Reading:
    """The form that a model states at this moment.

    Columns are those that were built, then the user's variables. Rows are those built that still stand, then
    the user's constraints, bounds and fixed values.
    """

    def __init__(self, model: Any, names: tuple[Any, ...]) -> None:
        ledger: Ledger = model._ledger
        built = ledger.form
        self._ledger = ledger
        self._regions = {id(model.region[name]): i for i, name in enumerate(names) if name in model.region}
        self._added_regions: list[int] = []
        self._added_rows: dict[Cone, list[_Polynomial]] = {}
        self._columns = {id(member): (member, column, 1.0) for column, member in ledger.members.items()}

        kept, others = self._constraints(model)
        tie = next((member for member in others if member.expr is ledger.scaling), None)
        if tie is not None:
            self._columns[id(model.load_factor)] = (model.load_factor, 0, ledger.unit)
        for member in others:
            if member is not tie:
                self._add_constraint(member)
        objective, sense = self._objective(model)
        for member, column, scale in self._columns.values():
            self._add_bounds(member, column, scale)

        form = built if kept.all() else built.take(kept)
        form = form.with_variables(np.array(self._added_regions, dtype=int))
        form = form.with_rows(self._groups(form.size))
        unit = sense * objective.magnitude
        objective = objective.times(1 / unit)
        cost = np.zeros(form.size)
        cost[list(objective.linear)] = list(objective.linear.values())
        quadratic = objective.hessian(form.size) if objective.quadratic else None
        self.form: Form = replace(
            form, cost=cost, quadratic=quadratic, constant=objective.constant, unit=unit
        )
        self.back = Trim(built.size, kept)
        self.unit = ledger.unit  # the load factor over column 0
        added = np.arange(built.size, form.size)
        self.variables = {f"added_{built.size}": added} if len(added) else {}

    def load(self, x: Array) -> None:
        """Give the model's variables the values of a point of the form."""
        self._ledger.values = x
        for member, column, scale in self._columns.values():
            if not member.fixed:
                member.set_value(float(scale * x[column]), skip_validation=True)

    def _constraints(self, model: Any) -> tuple[Array, list[Any]]:
        """A mask of the built rows that stand, and every other active constraint."""
        kept = np.zeros(len(self._ledger.form.offset), dtype=bool)
        others = []
        for component in model.component_objects(active=True, descend_into=True):
            if isinstance(component, LazyConstraint) and component.ledger is self._ledger:
                rows, changed = component.split()
                kept[rows] = True
                others += changed
            elif component.ctype is pyo.Constraint:
                others += [member for member in component.values() if member.active]
            elif hasattr(component, "deactivate") and component.ctype not in _UNDERSTOOD:
                raise SolverError(
                    f"{component.name} is a {component.ctype.__name__}, which a convex solver cannot take. "
                    "Deactivate it, or give program.pyomo to one that can, with Pyomo's SolverFactory."
                )
        return kept, others

    def _column(self, member: Any) -> tuple[int, float]:
        """The column of a variable, and the variable's value for a unit of that column."""
        if id(member) not in self._columns:
            block = member.parent_block()
            while block is not None and id(block) not in self._regions:
                block = block.parent_block()
            self._columns[id(member)] = (member, self._ledger.form.size + len(self._added_regions), 1.0)
            self._added_regions.append(self._regions.get(id(block), SHARED))
        return self._columns[id(member)][1:]

    def _polynomial(self, expression: Any, name: str) -> _Polynomial:
        terms = generate_standard_repn(expression, compute_values=True, quadratic=True)
        if terms.nonlinear_expr is not None:
            raise SolverError(
                f"{name} is neither linear nor quadratic, so it cannot be written in cones. "
                "Restate it, or give program.pyomo to a general solver, with Pyomo's SolverFactory."
            )
        result = _Polynomial(float(terms.constant))
        for member, value in zip(terms.linear_vars, terms.linear_coefs, strict=True):
            i, scale = self._column(member)
            result.linear[i] = result.linear.get(i, 0.0) + value * scale
        for pair, value in zip(terms.quadratic_vars, terms.quadratic_coefs, strict=True):
            (i, first), (j, second) = map(self._column, pair)
            result.quadratic[i, j] = result.quadratic.get((i, j), 0.0) + value * first * second
        if not np.isfinite([result.constant, *result.linear.values(), *result.quadratic.values()]).all():
            raise SolverError(f"{name} has a coefficient that is not a finite number.")
        return result

    def _add_constraint(self, member: Any) -> None:
        name = f"The constraint {member.name}"
        self._add_range(self._polynomial(member.body, name), member.lb, member.ub, name)

    def _add_bounds(self, member: Any, column: int, scale: float) -> None:
        if not member.fixed and member.domain is pyo.Reals and member.bounds == (None, None):
            return
        name = f"The variable {member.name}"
        if member.fixed and (member.value is None or not math.isfinite(member.value)):
            raise SolverError(f"{name} is fixed at {member.value}. Give it a number: fix(value).")
        if not member.fixed and not member.is_continuous():
            raise SolverError(
                f"{name} is not continuous, which a convex solver cannot take. "
                "Relax it, or give program.pyomo to one that can, with Pyomo's SolverFactory."
            )
        low, high = (member.value, member.value) if member.fixed else member.bounds
        self._add_range(_Polynomial(0.0, {column: scale}), low, high, name)

    def _add_range(self, body: _Polynomial, low: float | None, high: float | None, name: str) -> None:
        scale = 1 / body.magnitude
        if low is not None and low == high and not body.quadratic:
            self._added_rows.setdefault(ZERO, []).append(body.times(scale, -low * scale))
            return
        for sign, limit in ((scale, low), (-scale, high)):
            if limit is not None:
                self._add_nonnegative(body.times(sign, -sign * limit), name)

    def _add_nonnegative(self, slack: _Polynomial, name: str) -> None:
        if not slack.quadratic:
            self._added_rows.setdefault(NONNEGATIVE, []).append(slack)
            return
        squares = slack.times(-1).squares()
        if squares is None:
            raise SolverError(
                f"{name} is not convex as it is written. "
                "A quadratic constraint must hold a sum of squares below a linear expression."
            )
        affine = _Polynomial(slack.constant, slack.linear)
        if affine.linear or affine.constant < 0:  # |s|^2 <= a  is  |(s, (a - 1) / 2)| <= (a + 1) / 2
            entries = [affine.times(0.5, 0.5), affine.times(0.5, -0.5), *squares]
        else:
            entries = [_Polynomial(math.sqrt(affine.constant)), *squares]
        self._added_rows.setdefault(Cone("second_order", len(entries)), []).extend(entries)

    def _objective(self, model: Any) -> tuple[_Polynomial, int]:
        objectives = list(model.component_data_objects(pyo.Objective, active=True))
        if len(objectives) != 1:
            found = ", ".join(objective.name for objective in objectives) or "none"
            raise SolverError(f"The programme must have one active objective, and it has: {found}.")
        name = f"The objective {objectives[0].name}"
        result, sense = self._polynomial(objectives[0].expr, name), int(objectives[0].sense)
        if result.times(sense).squares() is None:
            raise SolverError(f"{name} is not convex: a sum of squares may be minimised, and not maximised.")
        return result, sense

    def _groups(self, size: int) -> list[Rows]:
        groups = []
        for cone, rows in self._added_rows.items():
            values = np.array([a for row in rows for a in row.linear.values()], dtype=float)
            columns = np.array([i for row in rows for i in row.linear], dtype=int)
            starts = np.cumsum([0, *(len(row.linear) for row in rows)])
            matrix = sparse.csr_array((values, columns, starts), shape=(len(rows), size))
            groups.append(Rows(f"added_{cone.kind}", cone, matrix, np.array([row.constant for row in rows])))
        return groups
