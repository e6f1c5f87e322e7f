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

OPPOSITE: dict[Status, Status] = {"infeasible": "unbounded", "unbounded": "infeasible"}
"""The status of a programme whose dual has no optimum."""


@dataclass(frozen=True)
class DualInverse:
    """Takes answers back from the dual, whose variables are `weight` times the multipliers."""

    size: int
    weight: float

    def __call__(self, answer: Answer) -> Answer:
        status = OPPOSITE.get(answer.status, answer.status)
        x, z = -self.weight * answer.z[: self.size], answer.x / self.weight
        lacks = "x" if answer.lacks == "z" else "z" if answer.lacks == "x" else answer.lacks
        return replace(answer, status=status, x=x, z=z, lacks=lacks)


def dual_form(form: StandardForm) -> Reduction:
    """The dual of `form`, with the same optimum in the user's units."""
    if form.quadratic is not None:
        raise SolverError("Only a linear objective can be dualised, and this programme has a quadratic one.")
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
            matrix = selection(columns, len(form.offset), stretch)
            groups.append(Rows(block.name, block.cone, matrix, np.zeros(len(columns))))
    cost, region = form.offset / form.weight, form.row_regions[:, 0]
    dual = StandardForm.of(cost, groups, region, weight=form.weight, dense_fill=form.dense_fill)
    dual = replace(dual, constant=-form.constant, unit=-form.unit)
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
    """Form the conic dual of a programme.

    Parameters
    ----------
    program : Program
        From `la.compile`, with any edits so far and a linear objective. It is left as it is.

    Returns
    -------
    Program
        The dual. Its `load_factor` is its objective, in the user's units, and a solution of it has the same
        `x` and `duals` as one of `program`.

    Raises
    ------
    SolverError
        If the objective is quadratic.

    Examples
    --------
    >>> model = la.load("vertical_cut")
    >>> program = la.compile(model, "lower", mesh=la.mesh(model, 20, fans=False), order=1)
    >>> primal, dual = (la.Clarabel().solve(each).value for each in (program, la.dualise(program)))
    >>> abs(dual / primal - 1) < 1e-4
    True
    """
    parsed = Program.required(program, "la.dualise").read()
    reduction = dual_form(parsed.form)
    variables = {name: columns + 1 for name, columns in reduction.variables.items()}
    steps = (parsed.invert, reduction.invert, _without_value)
    dual = program.derive(_with_value(reduction.form), variables, steps, abs(parsed.form.unit))
    return replace(dual, dual=not program.dual)
