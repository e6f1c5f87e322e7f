"""What the studies that solve many programmes have in common: their options, limits and reuse of fields."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

from lamodel.engine.compile import starting_mesh
from lamodel.engine.rounds import Options
from lamodel.engine.solve import INTERRUPTED, MEMORY_LIMIT, Verdict, checked_gap, most_elements
from lamodel.errors import SolverError
from lamodel.families.registry import family_of
from lamodel.fields import Problem
from lamodel.meshing.mesh import Mesh
from lamodel.model.model import Model
from lamodel.solvers.base import Solver
from lamodel.solvers.deadline import Overdue

NARROW_GAP, REPEATED_WORK = 0.02, 3.0
"""A search to such a gap solves each mesh so often that it counts as one on this many times the cells."""


class LimitReached(Exception):
    """A limit is reached. The message is a clause that says which."""


@dataclass(frozen=True, eq=False)
class SearchSetup:
    """A model, its first mesh, and how far to go. All its meshes are of one faceted body."""

    model: Model
    mesh: Mesh
    gap: float
    options: Options
    max_elements: int

    @staticmethod
    def of(
        model: Model,
        gap: float,
        solver: Solver | str | None,
        time_limit: float | None,
        mesh: Mesh | None,
        order: int | None,
        max_elements: int | None,
    ) -> SearchSetup:
        """From a user's arguments, checked."""
        options, gap = Options.of(solver, time_limit, order), checked_gap(gap)
        options = replace(options, growth=REPEATED_WORK if gap <= NARROW_GAP else 1.0)
        most = most_elements(model, max_elements)
        return SearchSetup(
            model.copy(), replace(starting_mesh(model, mesh), faceted=True), gap, options, most
        )

    def problem(self, model: Model, mesh: Mesh) -> Problem:
        return self.options.in_time(mesh, lambda: family_of(model).problem(model, mesh, self.options.order))

    def check_time(self, interrupted: bool) -> None:
        if interrupted:
            raise KeyboardInterrupt
        if self.options.deadline.expired:
            raise LimitReached("the time limit was reached")

    def allowed(self, finer: Mesh, mesh: Mesh) -> Mesh:
        """`finer`, unless it passes a limit or is no finer than `mesh`."""
        if len(finer) > self.max_elements:
            raise LimitReached(f"the limit of {self.max_elements:,} elements was reached")
        if len(finer) == len(mesh):
            raise LimitReached("the mesh can be refined no further")
        if self.options.gigabytes(self.model, finer) > MEMORY_LIMIT:
            raise LimitReached(f"a finer mesh would need more than {MEMORY_LIMIT:g} GB")
        return finer

    def growth(self, mesh: Mesh, excess: float) -> float:
        """The factor on the number of cells, at most 2.5, toward a gap `excess` times narrower."""
        needed = min(max(excess, 1.3), 100.0)
        step = needed ** (1 / math.ceil(math.log(needed) / math.log(2.5)))
        return min(step, max(0.95 * self.max_elements / len(mesh), 1.1))


def run_to_verdict(run: Callable[[], Verdict], begun: Callable[[], bool], wide: str) -> Verdict:
    """The verdict of a search. Ctrl-C, or a limit or a failure once it has `begun`, keeps what it found."""
    try:
        return run()
    except KeyboardInterrupt:
        return INTERRUPTED
    except Overdue as error:
        return "stopped", f"{wide}: {error}."
    except (LimitReached, MemoryError, SolverError) as error:
        if not begun():
            raise
        return "stopped", f"{wide}: {str(error) or 'out of memory'}."
