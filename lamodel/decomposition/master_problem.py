"""The master problem: a form whose variables are the field that proves the bound.

That is the static programme as it stands. For the kinematic one, which is written over stresses, it is the
dual, whose variables are the velocities. So for either bound a method has one duty: to find a feasible point
of low cost.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from lamodel.arrays import Array
from lamodel.decomposition.block_angular import BlockAngularForm
from lamodel.errors import SolverError
from lamodel.program.builder import LOAD_FACTOR
from lamodel.program.context import NoContext, ProgramContext
from lamodel.program.dualise import dual_form
from lamodel.program.form import SHARED, Answer, StandardForm, Status
from lamodel.program.program import Program

FEASIBILITY_TOLERANCE = 1e-7
"""The most by which a point that no certificate vouches for may miss its rows, relative to its size."""


@dataclass(frozen=True, eq=False)
class FeasiblePoint:
    """A feasible point of the master problem."""

    x: Array
    value: float  # of the objective, in the user's units
    bound: float | None  # what the certificate says that it proves
    rank: tuple[bool, float]  # the least is the best


class MasterProblem:
    """`given` is the form that was read from `program`, if there is one; `side` is as in `Program.side`."""

    def __init__(self, given: StandardForm, side: str, program: Program | None = None) -> None:
        if given.quadratic is not None:
            raise SolverError("A decomposition cannot take a quadratic objective. Use the solver 'clarabel'.")
        self.given, self.program, self.dual = given, program, side == "upper"
        self.form = dual_form(given).form if self.dual else given
        self.context: ProgramContext = program.context if program else NoContext()
        self.edited = True  # whether the programme is other than it was built
        self.at_most_capped = False  # whether its only edits, if any, are limits that hold the factor back
        if program is not None:
            parsed, built = program.read(), program.pyomo._variable_map.form
            self._invert, self._kept = parsed.invert, parsed.kept
            same_cost = np.array_equal(given.cost, built.cost) and math.isclose(given.unit, built.unit)
            if same_cost and not given.constant and parsed.kept.all() and not program.steps:
                self.edited = len(given.offset) != len(built.offset)
                self.at_most_capped = not self.edited or _are_caps(given, slice(len(built.offset), None))

    @cached_property
    def cells(self) -> Array | None:
        """The cell of each variable of the given form, or -1; None if the variables belong to no mesh."""
        if self.program is None or self.program.steps or not self.context:
            return None
        cells = self.program.builder.cells
        return np.concatenate([cells, np.full(self.given.size - len(cells), -1)])

    def split(self, region: Array | None = None) -> BlockAngularForm:
        """The form in the programme's own regions, or with cell i in `region[i]`."""
        given = self.given
        if region is not None and self.cells is not None:
            own = np.append(region, SHARED)[self.cells]
            given = replace(given, region=np.where(self.cells < 0, given.region, own))
        low, high = given.row_regions.T
        if not self.dual:
            return BlockAngularForm(given, np.where(low == high, low, SHARED))
        # The dual has a row for each variable, and then one for each row that is no equality.
        owner = np.concatenate([given.region, np.maximum(low[~given.rows_of("zero")], 0)])
        return BlockAngularForm(replace(self.form, region=low), owner)

    def face_sizes(self, split: BlockAngularForm) -> Array:
        """For each link, about the measure of the face where it acts, the largest cell's being 1.

        It is NaN for a link that has no one place, such as the load factor's.
        """
        if self.cells is None:
            cells, sizes = np.where(self.given.region == SHARED, -1, 0), np.ones(1)
        else:
            mesh = self.context.problem.mesh
            cells, sizes = self.cells, mesh.volumes ** (1 - 1 / (mesh.cells.shape[1] - 1))
        of_variables = np.append(sizes / sizes.max(), np.nan)[cells]
        rows, variables = (split.ties, split.rows) if self.dual else (split.rows, split.ties)
        found = np.full(len(rows), np.nan)
        known = (variables >= 0) & (variables < self.given.size)
        found[known] = of_variables[variables[known]]
        known = (rows >= 0) & (rows < len(self.given.offset))
        touched = (self.given.matrix[rows[known]] != 0).multiply(cells >= 0)
        total, count = touched @ np.nan_to_num(of_variables), touched.sum(axis=1)
        found[known] = total / np.where(count, count, np.nan)
        return found

    def solution_of(self, x: Array) -> tuple[Array, dict[str, Array]]:
        """A point of the form as the variables and multipliers of the compiled programme."""
        assert self.program is not None
        value = self.form.unit * self.form.objective(x)
        answer, duals = self.program.restore(self._invert(self.answer(x, value)))
        return answer.x, duals

    def point_of(self, x: Array, duals: dict[str, Array]) -> Array:
        """The reverse, where the variables belong to cells. What is not given is zero."""
        assert self.program is not None
        if self.dual:
            groups = [duals.get(rows.name, np.zeros(len(rows.offset))) for rows in self.program.builder.rows]
            x = self.given.weight * np.concatenate(groups)[self._kept]
        return np.pad(x, (0, self.form.size - len(x)))

    def answer(self, x: Array, value: float, status: Status = "optimal") -> Answer:
        """A point of the form, as an answer to the given form. The other half of the answer is not known."""
        given = self.given
        if not self.dual:
            return Answer(status, x, np.zeros(len(given.offset)), lacks="z")
        reaching = given.cost * (value / given.unit - given.constant) / (given.cost @ given.cost or 1)
        return Answer(status, reaching, x / given.weight, lacks="x")

    def evaluate(self, x: Array) -> FeasiblePoint | None:
        """The point with its value and its certified bound, or None if it is not feasible."""
        if not np.isfinite(x).all():
            return None
        value, bound = self.form.unit * self.form.objective(x), None
        if self.context:
            with np.errstate(all="ignore"):
                bound = self.context.certified(*self.solution_of(x))
        if bound is not None and not self.edited:
            return FeasiblePoint(x, bound, bound, (False, bound / self.form.unit))
        if self.form.violation(x) > FEASIBILITY_TOLERANCE * max(1.0, np.abs(x).max()):
            return None
        return FeasiblePoint(x, value, bound, (not self.edited, value / self.form.unit))


def _are_caps(form: StandardForm, rows: slice) -> bool:
    """Whether these rows are all inequalities that hold the load factor back."""
    matrix = form.matrix[rows]
    capping = (matrix.indices == LOAD_FACTOR) & (matrix.data * form.cost[LOAD_FACTOR] > 0)
    return bool(form.rows_of("nonnegative")[rows].all() and capping.all())
