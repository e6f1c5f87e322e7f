"""The conic dual.

    minimise  q.x  with  A x + b in K        has the dual        maximise  -b.z  with  A^T z = q,  z in K*

Each one's variables are the other's multipliers, so a solution of either gives both.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from lamodel.cones import ZERO
from lamodel.errors import SolverError
from lamodel.program.builder import Rows
from lamodel.program.form import SHARED, Answer, Reduction, StandardForm, Status, selection
from lamodel.program.program import Program

_OPPOSITE: dict[Status, Status] = {"infeasible": "unbounded", "unbounded": "infeasible"}


@dataclass(frozen=True)
class DualInverse:
    """Takes answers back from the dual, whose variables are `weight` times the multipliers."""

    size: int
    weight: float

    def __call__(self, answer: Answer) -> Answer:
        status = _OPPOSITE.get(answer.status, answer.status)
        x, z = -self.weight * answer.z[: self.size], answer.x / self.weight
        lacks = "x" if answer.lacks == "z" else "z" if answer.lacks == "x" else answer.lacks
        return replace(answer, status=status, x=x, z=z, lacks=lacks)


def dual_form(form: StandardForm) -> Reduction:
    """The dual of `form`, with the same optimum in the user's units."""
    if form.quadratic is not None:
        raise SolverError(
            "Only a programme with a linear objective can be dualised, and this one is quadratic."
        )
    height = len(form.offset)
    groups = [Rows("stationarity", ZERO, sparse.csr_array(form.matrix.T), -form.weight * form.cost)]
    variables: dict[str, np.ndarray] = {}
    for block, span in form.spans():
        columns = np.arange(span.start, span.stop)
        name = f"{block.name}_multiplier"
        while name in variables:
            name += "_"
        variables[name] = columns.reshape(block.count, -1) if block.cone.size > 1 else columns
        if block.cone.kind != "zero":
            # The power cone's dual is itself, stretched; every other cone here is its own dual.
            a = block.cone.exponent
            stretch = np.tile([1 / a, 1 / (1 - a), 1], block.count) if block.cone.kind == "power" else 1.0
            groups.append(
                Rows(block.name, block.cone, selection(columns, height, stretch), np.zeros(len(columns)))
            )
    dual = StandardForm.of(
        form.offset / form.weight,
        groups,
        form.row_regions[:, 0],
        constant=-form.constant,
        unit=-form.unit,
        weight=form.weight,
        dense_fill=form.dense_fill,
    )
    return Reduction(dual, DualInverse(form.size, form.weight), variables)


def through_dual(form: StandardForm, solve: Callable[[StandardForm], Answer]) -> Answer:
    """Answer `form` by solving its dual."""
    reduction = dual_form(form)
    answer = solve(reduction.form)
    return reduction.invert(replace(answer, shape=answer.shape or reduction.form.shape))


def _with_value(form: StandardForm) -> StandardForm:
    """`form` with a new first variable, which a new last row sets to the user's objective over |unit|."""
    sign = float(np.sign(form.unit))
    cost = np.zeros(form.size + 1)
    cost[0] = sign
    matrix = sparse.hstack([sparse.csr_array((len(form.offset), 1)), form.matrix], format="csr")
    wider = replace(form, cost=cost, matrix=matrix, region=np.append(SHARED, form.region), constant=0.0)
    definition = sparse.csr_array(np.append(-sign, form.cost)[None, :])
    return wider.with_rows([Rows("dual_objective", ZERO, definition, np.array([form.constant]))])


def _without_value(answer: Answer) -> Answer:
    return replace(answer, x=answer.x[1:], z=answer.z[:-1])


def dualise(program: Program) -> Program:
    """The dual programme. Its `load_factor` is its objective, and its solutions give the same fields."""
    parsed = Program.required(program, "la.dualise").read()
    reduction = dual_form(parsed.form)
    variables = {name: columns + 1 for name, columns in reduction.variables.items()}
    steps = (parsed.invert, reduction.invert, _without_value)
    dual = program.derive(_with_value(reduction.form), variables, steps, abs(parsed.form.unit))
    return replace(dual, dual=not program.dual)
