"""The choice of a solver when none is named. It follows from the programme alone, so a run repeats."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

from lamodel.program.form import Answer, StandardForm
from lamodel.program.program import Program
from lamodel.solvers.base import Solver
from lamodel.solvers.deadline import Deadline
from lamodel.solvers.registry import ray_solver, solver_from

LARGE_NONZEROS = {False: 70_000, True: 40_000}
"""From here Schur saves more than the loading of its kernels takes; by whether the factors fill as in 3D."""


@dataclass(frozen=True)
class Automatic(Solver):
    """Clarabel for a small programme, and Schur for a large one."""

    _side: str = field(default="", repr=False)
    _gap: float | None = field(default=None, repr=False)

    name = "auto"
    returns_rays = True
    memory_share = 0.5

    def _choice(self, nonzeros: int, dense_fill: bool) -> Solver:
        solver = solver_from("schur(regions=1)") if nonzeros > LARGE_NONZEROS[dense_fill] else ray_solver()
        solver = solver if self._gap is None else solver.for_gap(self._gap)
        return solver.for_bound(self._side) if self._side else solver

    def for_program(self, program: Program) -> Solver:
        return self._choice(sum(rows.matrix.nnz for rows in program.builder.rows), program.builder.dense_fill)

    def for_gap(self, gap: float) -> Solver:
        return replace(self, _gap=gap)

    def for_bound(self, bound: str) -> Solver:
        return replace(self, _side=bound)

    def safer(self) -> Solver | None:
        return ray_solver().safer()

    def run(self, form: StandardForm, deadline: Deadline) -> Answer:
        return self._choice(form.matrix.nnz, form.dense_fill).run_in_time(form, deadline)
