"""Where Overlap starts: a field of a coarser mesh, carried to this one."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from lamodel.arrays import Array
from lamodel.cones import NONNEGATIVE
from lamodel.decomposition.block_angular import BlockAngularForm
from lamodel.decomposition.coordinator import Coordinator, Termination
from lamodel.decomposition.master_problem import MasterProblem
from lamodel.decomposition.relaxation import FIRST_WIDTH, NoObjective, factor_in, peak_objective
from lamodel.decomposition.subproblem import REGION_TOLERANCE, Change, Request, solve_form
from lamodel.errors import ModelError
from lamodel.meshing.partition import adjacency
from lamodel.program.builder import LOAD_FACTOR, Rows
from lamodel.program.form import StandardForm, selection
from lamodel.solvers.deadline import Overdue

if TYPE_CHECKING:
    from lamodel.fields import Field
    from lamodel.result import Result

Completion = Callable[[BlockAngularForm, int, Array], Change | None]
"""Gives, for a region's number and a point, the objective with which that region completes the point."""

MOST_UNDIVIDED_CELLS = 400
"""A mesh of no more cells that has nothing to start from is itself the coarse mesh, and is solved whole."""

ANCHOR_MARGIN = 0.3
"""The anchor's load factor is at least this share short of the field's."""

BUFFER_LAYERS = 3
"""The layers of cells that are solved anew beside those where a carried field may not hold."""


class WarmStart:
    """Fields to start from, for one coordinator."""

    def __init__(self, coordinator: Coordinator) -> None:
        self._coordinator, self._master = coordinator, coordinator.master
        self._form, self._context = coordinator.form, coordinator.master.context
        self.solved_whole = False  # whether the programme itself was solved, being small
        self._coarse: MasterProblem | None = None
        self._anchors: list[Array | None] = []

    def field(self, initial: Result | None) -> Array | None:
        """A point that meets the equalities: that of `initial`, or the better of two coarser fields."""
        master, x = self._master, None
        given = self._context.previous if master.cells is not None else None
        if initial is not None:
            proof = initial.kinematic if master.dual else initial.static
            if master.cells is None or not proof or self._context.prolong(given := proof.field) is None:
                raise ModelError(
                    "Overlap cannot start from that result. It needs both bounds of the same solid at the "
                    "same order, on a mesh that this one was refined from."
                )
        if master.at_most_capped:  # a coarser field knows nothing of other edits
            x = self._prolong(given, self._repair_objective) if given else None
            if x is not None and initial is not None:
                return x
            # Sweeps leave something behind on every mesh, which an optimum on a much coarser one may make up.
            best = self._coordinator.best
            rival = np.inf if x is None else best.rank[1] if best else self._form.objective(x)
            found = self._from_coarser(lambda form: form, self._repair_objective, rival)
            x = x if found is None else found
        self.solved_whole = x is None and self._small
        return self._optimum(master, master.form, final=True) if self.solved_whole else x

    def anchor(self, x: Array) -> Array | None:
        """A point of the static programme that is well inside, at a factor short of that of x."""
        self._anchors = self._anchors or [self._anchor(x)]
        return self._anchors[0]

    def _anchor(self, x: Array) -> Array | None:
        form = self._form
        if form.violation(np.zeros(form.size)) == 0 and form.cost @ x < 0:
            return np.zeros(form.size)

        def short(margin: float, own: StandardForm) -> StandardForm:
            way = form.cost[LOAD_FACTOR]
            limit = np.array([-way * x[LOAD_FACTOR] - margin * abs(x[LOAD_FACTOR])])
            row = Rows("margin", NONNEGATIVE, selection(np.array([LOAD_FACTOR]), own.size, way), limit)
            return replace(own, cost=np.zeros(own.size)).with_rows([row])

        for change in (partial(short, ANCHOR_MARGIN), partial(short, ANCHOR_MARGIN / 10)):
            found = self._from_coarser(change, lambda split, k, at: NoObjective(factor_in(split, k, at)))
            if found is None and self._small:
                found = self._optimum(self._master, change(form))
            if found is not None:
                return found
        return None

    @property
    def _small(self) -> bool:
        return self._master.program is None or len(self._master.program.region) <= MOST_UNDIVIDED_CELLS

    def _from_coarser(self, change: Change, complete: Completion, rival: float = np.inf) -> Array | None:
        """The optimum of the changed form on a coarser mesh, carried over, if its cost is below `rival`."""
        coarse = self._coarser()
        if coarse is None or (x := self._optimum(coarse, change(coarse.form))) is None:
            return None
        if coarse.form.objective(x) * coarse.form.unit / self._master.form.unit >= rival:
            return None
        return self._prolong(coarse.context.field(*coarse.solution_of(x)), complete)

    def _coarser(self) -> MasterProblem | None:
        """The finest ancestor that is no larger than a region, or else the first."""
        if self._coarse is None and self._master.cells is not None:
            mesh, *ancestors = self._context.problem.mesh.lineage()
            fitting = [each for each in ancestors if len(each) * len(self._coordinator.split) <= len(mesh)]
            if ancestors:
                program = self._context.on(fitting[0] if fitting else ancestors[-1])
                self._coarse = MasterProblem(program.read().form, program.side, program)
        return self._coarse

    def _optimum(self, master: MasterProblem, form: StandardForm, final: bool = False) -> Array | None:
        answer, _ = solve_form(form, self._coordinator.solver, self._coordinator.deadline)
        if answer.status == "stopped":
            raise Overdue
        if final and answer.status in ("infeasible", "unbounded"):
            raise Termination(answer.status, "found no optimum")
        return answer.x[: master.form.size] if answer.solved else None

    def _prolong(self, field: Field, complete: Completion) -> Array | None:
        """A coarser field as a feasible point. What it leaves open is found region by region."""
        coordinator, master = self._coordinator, self._master
        if coordinator.partition is None or (found := self._context.prolong(field)) is None:
            return None
        x, doubtful = master.point_of(*found[:2]), found[2]
        if master.dual:
            x = normalise(coordinator.form, x)
        allowed = REGION_TOLERANCE * np.abs(x).max()
        if coordinator.offer(x) and (master.dual or self._form.violation(x) <= allowed):
            return x
        if doubtful.any():
            graph = adjacency(self._context.problem.mesh)
            for _ in range(BUFFER_LAYERS):
                doubtful = doubtful | (graph @ doubtful > 0)
        split = coordinator.split_by(
            np.where(doubtful, coordinator.partition.max() + 1, coordinator.partition)
        )
        requests = (Request.frozen(k, y, complete(split, k, x)) for k, y in enumerate(split.values(x)))
        replies = coordinator.solve(requests, split, eager=True)
        return split.join(coordinator.fields(replies, split)) if all(r.ok for r in replies) else None

    def _repair_objective(self, split: BlockAngularForm, k: int, x: Array) -> Change | None:
        anchor = None if self._master.dual else self.anchor(x)
        if anchor is None:
            return None if self._master.dual else NoObjective(factor_in(split, k, x))
        return peak_objective(split, k, x, anchor, np.ones(len(self._form.offset)), -FIRST_WIDTH, FIRST_WIDTH)


def normalise(form: StandardForm, x: Array) -> Array:
    """A mechanism scaled so that the variable loads do the work that the dual's first row asks of them."""
    with np.errstate(all="ignore"):
        return x * (-form.offset[LOAD_FACTOR] / (form.matrix[[LOAD_FACTOR]] @ x)[0])
