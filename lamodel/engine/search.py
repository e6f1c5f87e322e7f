"""What the studies that solve many programmes have in common: their options, limits and reuse of fields."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Protocol, TypeVar

import numpy as np

from lamodel.arrays import Array
from lamodel.engine.compile import starting_mesh
from lamodel.engine.facets import FACET_SHARE, TOO_FEW_FACETS, facet_notes
from lamodel.engine.rounds import Options
from lamodel.engine.solve import INTERRUPTED, MEMORY_LIMIT, Verdict, checked_gap, most_elements
from lamodel.errors import SolverError
from lamodel.families.registry import family_of
from lamodel.fields import Problem
from lamodel.meshing.facets import turns, with_finer_facets
from lamodel.meshing.mesh import Mesh
from lamodel.model.model import Model
from lamodel.solvers.base import Solver
from lamodel.solvers.deadline import Overdue
from lamodel.table import Record

NARROW_GAP, REPEATED_WORK = 0.02, 3.0
"""A search to such a gap solves each mesh so often that it counts as one on this many times the cells."""

TURN_PER_GAP = 2.0
"""In the plane, sliding facets start no wider than this many times the gap, in radians."""

FIRST_MESH_SHARE = 0.25
"""Finer facets may take this share of the most cells that are allowed."""

MOST_FACET_DIVISION = 8.0
"""When a search starts again, its facets are at most this many times finer."""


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
        first = replace(starting_mesh(model, mesh), faceted=True)
        setup = SearchSetup(model.copy(), first, gap, options, most)
        return setup.refaceted(TURN_PER_GAP * gap) if first.dimension == 2 else setup

    @cached_property
    def sliding(self) -> Array:
        """(pieces,) which of the outline's stand for a curve that can slide."""
        if not (self.mesh.outline.curve >= 0).any():
            return np.zeros(len(self.mesh.outline.curve), bool)
        family = family_of(self.model)
        return family.sliding_curves(family.problem(self.model.all_variable(), self.mesh, self.options.order))

    def refaceted(self, turn: float) -> SearchSetup:
        """The same, from a mesh whose sliding facets subtend at most this angle, as far as limits allow."""
        if not self.sliding.any():
            return self
        affordable = len(self.mesh) * MEMORY_LIMIT / self.options.gigabytes(self.model, self.mesh)
        most = FIRST_MESH_SHARE * min(self.max_elements, affordable)
        return replace(self, mesh=with_finer_facets(self.mesh, self.sliding, turn, most))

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


class Answer(Protocol):
    @property
    def notes(self) -> list[str]: ...


A_co = TypeVar("A_co", bound=Answer, covariant=True)


class Search(Protocol[A_co]):
    """A study under way, on one faceted body."""

    history: list[Record]

    def run(self) -> Verdict: ...

    def facet_share(self) -> float:
        """The share of what it has proved safe that may be owed to interlocking facets."""

    def result(self, verdict: Verdict) -> A_co: ...


def concluded(setup: SearchSetup, begin: Callable[[SearchSetup], Search[A_co]], wide: str, of: str) -> A_co:
    """The answer of a search, which starts again on finer facets if they prove too coarse for its gap.

    `wide` begins the message of one that stops short, and `of` names the quantity that it brackets.
    """

    def attempt(search: Search[A_co], again: bool) -> tuple[Search[A_co], Verdict, float]:
        verdict = run_to_verdict(search.run, lambda: again or bool(search.history), wide)
        return search, verdict, search.facet_share() if verdict[0] in ("converged", "stopped") else 0.0

    search, verdict, share = attempt(begin(setup), again=False)
    while verdict[0] == "converged" and (excess := share / (FACET_SHARE * setup.gap)) > 1:
        turn = turns(setup.mesh, setup.sliding).max()
        setup = setup.refaceted(turn / min(1.2 * excess, MOST_FACET_DIVISION))
        if turns(setup.mesh, setup.sliding).max() >= turn:
            verdict = "stopped", f"{TOO_FEW_FACETS}: finer facets would pass the limit on elements or memory."
        elif (finer := attempt(begin(setup), again=True))[1][0] == "stopped":
            verdict = "stopped", f"{TOO_FEW_FACETS}, and a search on finer facets did not finish."
        elif finer[2] > max(0.85 * share, FACET_SHARE * setup.gap):
            verdict = "stopped", f"{TOO_FEW_FACETS}: finer facets have ceased to change that."
        else:
            search, verdict, share = finer
    answer = search.result(verdict)
    answer.notes.extend(facet_notes(share, of))
    return answer
