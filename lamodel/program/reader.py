"""From a Pyomo model, with whatever its user has done to it, to the standard form."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import TypeAlias

import numpy as np
import pyomo.core as pyo
from pyomo.core.base.constraint import ConstraintData
from pyomo.core.base.var import VarData
from pyomo.core.expr.numvalue import NumericValue
from pyomo.repn.standard_repn import generate_standard_repn
from scipy import sparse

from lamodel.arrays import Array
from lamodel.cones import NONNEGATIVE, ZERO, Cone
from lamodel.errors import SolverError
from lamodel.program.builder import LOAD_FACTOR, Rows
from lamodel.program.components import NORM_SMOOTHING, LazyConstraint, VariableMap
from lamodel.program.form import (
    ADDED_PREFIX,
    SHARED,
    Answer,
    LinearInverse,
    RegionName,
    selection,
)
from lamodel.program.norms import base_of, radicand, terms
from lamodel.program.polynomial import Polynomial

BOUND_TOLERANCE = 1e-6
"""A variable that is fixed where a solver left it may be outside its bounds by this share."""

Limited: TypeAlias = ConstraintData | VarData
"""What can have a lower or an upper limit."""

_UNDERSTOOD = (pyo.Block, pyo.Constraint, pyo.Objective, pyo.Suffix)


@contextmanager
def _evaluating(name: str) -> Iterator[None]:
    """Pyomo finds a parameter with no value, or a division by zero, only when the number is asked for."""
    try:
        yield
    except SolverError:
        raise
    except (ValueError, TypeError, ArithmeticError) as error:
        raise SolverError(f"{name} cannot be evaluated: {' '.join(str(error).split())}") from error


class ParsedModel:
    """The form that a model states at this moment.

    Columns are those that were built, then the user's variables. Rows are those built that still stand, then
    the user's constraints, bounds and fixed values.
    """

    def __init__(
        self, model: pyo.ConcreteModel, names: tuple[RegionName, ...], integers: bool = False
    ) -> None:
        """Whole-number variables are refused, unless `integers`."""
        variable_map: VariableMap = model._variable_map
        built = variable_map.form
        self._model, self._map = model, variable_map
        self._regions = {id(model.region[name]): i for i, name in enumerate(names) if name in model.region}
        self._integers: list[int] | None = [] if integers else None
        self._added_regions: list[int] = []
        self._added_rows: dict[Cone, list[Polynomial]] = {}
        # For a constraint or a variable, rows (cone, place among those added, fall of its offset) that hold
        # its limits: the fall is for a unit rise of the limit.
        self._limits: list[tuple[Limited, Cone, int, float]] = []
        self._columns = {id(member): (member, column, 1.0) for column, member in variable_map.members.items()}

        kept, others = self._constraints(model)
        self._tie = tie = next((member for member in others if member.expr is variable_map.scaling), None)
        if tie is not None:
            self._columns[id(model.load_factor)] = (model.load_factor, 0, variable_map.unit)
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
        self.form = replace(form, cost=cost, quadratic=quadratic, constant=objective.constant, unit=unit)
        self.form = replace(self.form, integers=tuple(self._integers or ()))
        self.kept = kept  # a mask of the built rows that stand
        self.invert = LinearInverse(built.size, selection(np.flatnonzero(kept), len(kept)))
        self.unit = variable_map.unit  # the load factor over column 0
        added = np.arange(built.size, form.size)
        self.variables = {f"{ADDED_PREFIX}{built.size}": added} if len(added) else {}

    def load(self, answer: Answer | None) -> None:
        """Give the model the values that were found, and the multipliers if it has suffixes for them."""
        found = answer is not None and answer.solved and not answer.lacks
        for name, kind in (("dual", pyo.Constraint), ("rc", pyo.Var)):
            suffix = self._model.component(name)
            if isinstance(suffix, pyo.Suffix) and suffix.active and suffix.import_enabled():
                suffix.clear_all_values()
                for member, slope in self._slopes(answer.z, kind) if answer and found else ():
                    suffix[member] = suffix.get(member, 0.0) + self.form.unit * slope
        if answer is None:
            return
        x = self._map.values = answer.known(self.form)
        columns = {id(member): (member, column, 1.0) for column, member in self._map.members.items()}
        for member, column, scale in (columns | self._columns).values():
            if not member.fixed:
                value = float(scale * x[column])
                member.set_value(None if math.isnan(value) else value, skip_validation=True)

    def _slopes(self, z: Array, kind: type) -> Iterator[tuple[Limited, float]]:
        """Constraints or variables, with what each of their limits adds to the slope of the least cost."""
        kept, built = self.kept, self._map.form
        sizes = [len(rows) for rows in self._added_rows.values()]
        starts = dict(zip(self._added_rows, kept.sum() + np.cumsum([0, *sizes]), strict=False))
        if kind is pyo.Var:
            yield from ((member, 0.0) for member, _, _ in self._columns.values())
        for member, cone, place, fall in self._limits:
            if member.ctype is kind:
                yield member, fall * float(z[starts[cone] + place])
        if kind is pyo.Constraint:
            own = self.invert.mixing.T @ z[: kept.sum()]
            for component in self._model.component_objects(pyo.Constraint, active=True):
                if isinstance(component, LazyConstraint) and component.variable_map is self._map:
                    yield from component.duals(own, kept)
            if self._tie is not None:
                yield self._tie, float((built.matrix.T @ own)[LOAD_FACTOR]) / self.unit

    def _constraints(self, model: pyo.ConcreteModel) -> tuple[Array, list[ConstraintData]]:
        """A mask of the built rows that stand, and every other active constraint."""
        kept = np.zeros(len(self._map.form.offset), dtype=bool)
        others = []
        for component in model.component_objects(active=True, descend_into=True):
            if isinstance(component, LazyConstraint) and component.variable_map is self._map:
                rows, changed = component.unchanged()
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

    def _column(self, member: VarData) -> tuple[int, float]:
        """The column of a variable, and the variable's value for a unit of that column."""
        if id(member) not in self._columns:
            if member.model() is not self._model:
                raise SolverError(
                    f"The variable {member.name} is not part of this programme, so nothing would hold it. "
                    "Add it to program.pyomo; in a clone, a dual or a linearisation, use that model's own."
                )
            block = member.parent_block()
            while block is not None and id(block) not in self._regions:
                block = block.parent_block()
            self._columns[id(member)] = (member, self._map.form.size + len(self._added_regions), 1.0)
            self._added_regions.append(self._regions.get(id(block), SHARED))
        return self._columns[id(member)][1:]

    def _convex(self, expression: NumericValue, name: str, sign: int) -> Polynomial:
        """The expression, with a new variable above each norm. `sign` times it is held down; 0 is neither."""
        result = self._polynomial(expression, name)
        if result is not None:
            return result
        rest, norms = [], {}
        for factor, part in terms(expression):
            inner = None if pyo.is_fixed(part) else radicand(part)
            if inner is None:
                rest.append(factor * part)
            elif factor * sign > 0:
                norms[self._add_norm(inner, name)] = factor
            elif factor:
                raise SolverError(f"{name} is not convex: a norm may be held down, and not up or equal.")
        result = self._polynomial(sum(rest), name)
        if result is None:
            raise SolverError(
                f"{name} is neither linear nor quadratic, nor a sum of norms, so it cannot be written in "
                "cones. Restate it, or give program.pyomo to a general solver, with Pyomo's SolverFactory."
            )
        result.linear |= {column: factor * size for (column, size), factor in norms.items()}
        return result

    def _add_norm(self, square: NumericValue, name: str) -> tuple[int, float]:
        """A new column, and the size for which size times it is at least the root of `square`."""
        entries: list[Polynomial] | None = []
        for factor, part in terms(square):
            base = base_of(part, 2)
            entry = None if base is None else self._polynomial(base, name)
            if pyo.is_fixed(part) and (constant := factor * pyo.value(part)) >= 0:
                entries = [*(entries or ()), *[Polynomial(math.sqrt(constant))] * (constant > NORM_SMOOTHING)]
            elif entry is not None and not entry.quadratic and factor >= 0:
                entries = [*(entries or ()), entry.times(math.sqrt(factor))]
            else:
                expanded = self._polynomial(square, name)
                entries = None if expanded is None else expanded.affine_squares()
                break
        if entries is None:
            raise SolverError(f"{name} is not convex as it is written: a root must be of a sum of squares.")
        size = max((entry.magnitude for entry in entries if entry.linear), default=1.0)
        built, column = self._map.form, self._map.form.size + len(self._added_regions)
        first = next((i for entry in entries for i in entry.linear), LOAD_FACTOR)
        self._added_regions.append(
            int(built.region[first]) if first < built.size else self._added_regions[first - built.size]
        )
        rows = [Polynomial(0.0, {column: 1.0}), *(entry.times(1 / size) for entry in entries)]
        if len(rows) == 2:  # abs(e) is two inequalities, which have no apex to trouble a smooth solver
            for side in (rows[1], rows[1].times(-1)):
                self._add_cone([Polynomial(side.constant, side.linear | {column: 1.0})])
        else:
            self._add_cone(rows)
        return column, size

    def _add_cone(self, rows: list[Polynomial]) -> tuple[Cone, int]:
        """Hold the first above the norm of the others. Returns the cone, and the place of its first row."""
        rows = [*rows, *[Polynomial(0.0)] * (3 - len(rows))] if len(rows) > 1 else rows
        cone = Cone("second_order", len(rows)) if len(rows) > 1 else NONNEGATIVE
        self._added_rows.setdefault(cone, []).extend(rows)
        return cone, len(self._added_rows[cone]) - len(rows)

    def _polynomial(self, expression: NumericValue, name: str) -> Polynomial | None:
        """None if the expression is neither linear nor quadratic."""
        terms = generate_standard_repn(expression, compute_values=True, quadratic=True)
        if terms.nonlinear_expr is not None:
            return None
        result = Polynomial(float(terms.constant))
        for member, value in zip(terms.linear_vars, terms.linear_coefs, strict=True):
            i, scale = self._column(member)
            result.linear[i] = result.linear.get(i, 0.0) + value * scale
        for pair, value in zip(terms.quadratic_vars, terms.quadratic_coefs, strict=True):
            (i, first), (j, second) = map(self._column, pair)
            result.quadratic[i, j] = result.quadratic.get((i, j), 0.0) + value * first * second
        if not np.isfinite([result.constant, *result.linear.values(), *result.quadratic.values()]).all():
            raise SolverError(f"{name} has a coefficient that is not a finite number.")
        return result

    def _add_constraint(self, member: ConstraintData) -> None:
        name = f"The constraint {member.name}"
        with _evaluating(name):
            low, high = member.lb, member.ub
            if low is not None or high is not None:
                body = self._convex(member.body, name, (low is None) - (high is None))
                self._add_range(member, body, low, high, name)

    def _add_bounds(self, member: VarData, column: int, scale: float) -> None:
        if not member.fixed and member.domain is pyo.Reals and member.lower is None and member.upper is None:
            return
        name = f"The variable {member.name}"
        with _evaluating(name):
            low, high = member.bounds
        if member.fixed and (member.value is None or not math.isfinite(member.value)):
            raise SolverError(f"{name} is fixed at {member.value}. Give it a number: fix(value).")
        if not member.fixed and not member.is_continuous():
            built = self._map.form  # a variable of a field is in scaled units, and is never whole
            apart = column >= built.size or (column != LOAD_FACTOR and built.region[column] == SHARED)
            if self._integers is None or not (member.is_integer() and apart):
                raise SolverError(
                    f"{name} is not continuous, which a convex solver cannot take. Relax it, or give "
                    "program.pyomo to one that can, with Pyomo's SolverFactory. The solver 'highs' takes "
                    "whole numbers in variables of your own."
                )
            self._integers.append(column)
        if member.fixed:
            beyond = max(0 if low is None else low - member.value, 0 if high is None else member.value - high)
            if beyond > BOUND_TOLERANCE * max(abs(member.value), scale):
                raise SolverError(
                    f"{name} is fixed at {member.value:g}, outside its bounds {member.bounds}. Drop one."
                )
            low = high = member.value
        self._add_range(member, Polynomial(0.0, {column: scale}), low, high, name)

    def _add_range(
        self, member: Limited, body: Polynomial, low: float | None, high: float | None, name: str
    ) -> None:
        scale = 1 / body.magnitude
        if low is not None and low == high and not body.quadratic:
            rows = self._added_rows.setdefault(ZERO, [])
            self._limits.append((member, ZERO, len(rows), scale))
            rows.append(body.times(scale, -low * scale))
            return
        for sign, limit in ((scale, low), (-scale, high)):
            if limit is not None:
                slack = body.times(sign, -sign * limit)
                entries, slopes = self._nonnegative(slack, name)
                cone, place = self._add_cone(entries)
                self._limits += [(member, cone, place + i, sign * slope) for i, slope in enumerate(slopes)]

    def _nonnegative(self, slack: Polynomial, name: str) -> tuple[list[Polynomial], list[float]]:
        """The entries of a cone that says so, and how fast the first of them follow the slack's constant."""
        if not slack.quadratic:
            return [slack], [1.0]
        squares = slack.times(-1).squares()
        if squares is None:
            raise SolverError(
                f"{name} is not convex as it is written. "
                "A quadratic constraint must hold a sum of squares below a linear expression; "
                "for a cone, write sqrt(x**2 + y**2) <= t."
            )
        affine = Polynomial(slack.constant, slack.linear)
        if not affine.linear and affine.constant == 0:
            return [affine, *squares], []  # it has no interior, and no multiplier
        if affine.linear or affine.constant < 0:  # |s|^2 <= a  is  |(s, (a - 1) / 2)| <= (a + 1) / 2
            return [affine.times(0.5, 0.5), affine.times(0.5, -0.5), *squares], [0.5, 0.5]
        radius = math.sqrt(affine.constant)
        return [Polynomial(radius), *squares], [0.5 / radius]

    def _objective(self, model: pyo.ConcreteModel) -> tuple[Polynomial, int]:
        objectives = list(model.component_data_objects(pyo.Objective, active=True))
        if len(objectives) != 1:
            found = ", ".join(objective.name for objective in objectives) or "none"
            raise SolverError(f"The programme must have one active objective, and it has: {found}.")
        name = f"The objective {objectives[0].name}"
        sense = int(objectives[0].sense)
        with _evaluating(name):
            result = self._convex(objectives[0].expr, name, sense)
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
            groups.append(
                Rows(ADDED_PREFIX + cone.kind, cone, matrix, np.array([row.constant for row in rows]))
            )
        return groups
