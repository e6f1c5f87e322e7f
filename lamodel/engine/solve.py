"""The collapse load: solve, check and refine until the bounds meet."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial

from lamodel.engine.adapt import next_mesh
from lamodel.engine.as_written import AsWritten
from lamodel.engine.compile import starting_mesh
from lamodel.engine.facets import FACET_SHARE, TOO_FEW_FACETS, facet_notes, facet_share
from lamodel.engine.pace import Pace
from lamodel.engine.rounds import Options, Round, solve_round
from lamodel.engine.stall import stall
from lamodel.engine.timings import Timings
from lamodel.engine.trials import best_trial
from lamodel.errors import ModelError, SolverError, check_integer, check_number
from lamodel.families.registry import family_of
from lamodel.fields import StaticField
from lamodel.meshing.mesh import Mesh
from lamodel.meshing.partition import Regions
from lamodel.model.model import Model
from lamodel.model.validation import check_model
from lamodel.result import ZERO_LOAD_SHARE, Proof, Remark, Result, relative_gap
from lamodel.solvers.base import Solver
from lamodel.solvers.deadline import Overdue
from lamodel.table import Record, Table, format_value

DEFAULT_GAP = 0.01
MEMORY_LIMIT = 8.0
"""Gigabytes, for both bounds together."""

MOST_ELEMENTS = {2: 250_000, 3: 30_000}
"""Where refinement stops unless told otherwise, by dimension."""

LEAST_GROWTH = 1.1

Verdict = tuple[str, str]
"""A status and its sentence."""

INTERRUPTED = "stopped", "Interrupted. The bracket so far still holds."


def solve(
    model: Model,
    gap: float | None = None,
    solver: Solver | str | None = None,
    time_limit: float | None = None,
    mesh: Mesh | None = None,
    order: int | None = None,
    regions: Regions = None,
    sense: str = "max",
    *,
    max_elements: int | None = None,
    memory_limit: float = MEMORY_LIMIT,
    progress: Callable[[Record], None] | None = None,
) -> Result:
    """Bracket the collapse load factor, refining the mesh until the two checked bounds meet.

    Parameters
    ----------
    model : Model
        The model. The load factor multiplies all its variable loads, and none of the permanent ones.
    gap : float, optional
        The width at which to stop, as a fraction of the bounds' mean: 0.01 by default. With `mesh` and no
        `gap`, that mesh is solved once.
    solver : Solver or str, optional
        A solver, or its name with any options, as in "highs(facets=48)". By default the fastest for
        each programme: Clarabel or Schur. The result's `solver` says which.
    time_limit : float, optional
        In seconds. There is none by default.
    mesh : Mesh, optional
        Where refinement starts, from `mesh`.
    order : int, optional
        The polynomial degree of the stresses; the velocities have one more. For solids it is 2 in the plane
        and 1 in 3D by default; but 2 in 3D too for a gap of 10% or less, with no `mesh` and no `solver`,
        if the first mesh is small.
    regions : int or array_like, optional
        For a decomposition: the number of regions, or a label for each cell.
    sense : {"max", "min"}
        Whether the greatest safe factor is sought, or the least, as for an active thrust.
    max_elements : int, optional
        The most cells: 250,000 in the plane and 30,000 in 3D by default.
    memory_limit : float
        In gigabytes. The bounds are solved in turn if both at once would need more, and not at all if
        one would.
    progress : callable, optional
        It is called with each round's row of the history.

    Returns
    -------
    Result
        At a limit, or on Ctrl-C, it holds the best bracket so far, with the status "stopped".

    Raises
    ------
    ModelError
        If the model or an argument is refused. The message says where, and how to mend it.

    Examples
    --------
    A block of clay fails under a pressure of twice its cohesion.

    >>> model = la.Model("Block", "plane_strain")
    >>> clay = model.body("clay", la.rectangle((0, 0), (1, 1)), la.Tresca(c=10))
    >>> model.roller(clay.at(y=0) | clay.at(x=0))
    >>> model.load("q", la.Pressure(clay.at(y=1), 1))
    >>> result = la.solve(model)
    >>> result.status, result.lower <= 20 <= result.upper
    ('converged', True)
    """
    model = check_model(model)
    options = Options.of(solver, time_limit, order, regions, sense)
    run = _Refinement(
        model.copy(),
        options,
        starting_mesh(model, mesh),
        None if gap is None and mesh is not None else checked_gap(DEFAULT_GAP if gap is None else gap),
        most_elements(model, max_elements),
        check_number(memory_limit, "The memory limit", above=0),
    )
    if run.gap is not None and order is None and mesh is None and solver is None:
        run.options = replace(options, order=family_of(model).adaptive_order(run.mesh, run.gap))
    run.timings["meshing"] = options.deadline.seconds
    if too_large := run.too_large(run.mesh):
        raise ModelError(too_large)
    try:
        verdict = run.rounds(progress)
    except KeyboardInterrupt:
        verdict = INTERRUPTED
    except Overdue as error:
        verdict = "stopped", f"The bracket holds, but is wider than was asked for: {error}."
    except (MemoryError, SolverError) as error:
        if not run.history:
            raise
        verdict = "stopped", f"The solver failed on a finer mesh ({str(error) or 'out of memory'})."
    return run.result(verdict)


def checked_gap(gap: float) -> float:
    """`gap` if it is a fraction."""
    if check_number(gap, "The gap", above=0) >= 1:
        raise ModelError(f"The gap is a fraction below 1, not {gap:g}. For {gap:g}%, write {gap / 100:g}.")
    return float(gap)


def most_elements(model: Model, given: int | None) -> int:
    """The limit on cells that was given, or the default."""
    return MOST_ELEMENTS[model.setting.dimension] if given is None else check_integer(given, "max_elements")


def _overloads(proof: Proof | None) -> bool:
    """Whether a mechanism shows that no factor carries the permanent loads."""
    return proof is not None and proof.certificate.overloads


@dataclass(eq=False)
class _Refinement:
    """The best proofs so far."""

    model: Model
    options: Options
    mesh: Mesh
    gap: float | None
    max_elements: int
    memory_limit: float
    static: Proof | None = None
    kinematic: Proof | None = None
    ray: StaticField | None = None
    history: list[Record] = field(default_factory=list)
    timings: Timings = field(default_factory=Timings)
    facets: float = 0.0  # the share of the safe bound that may be owed to interlocking facets
    last: Round | None = None  # that was solved to its end
    obstacles: list[Remark] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.as_written = AsWritten(self.model, self.options)
        self.pace = Pace(self.gap, self.max_elements, self.options.deadline)

    def rounds(self, progress: Callable[[Record], None] | None) -> Verdict:
        mesh, done = self.mesh, None
        while True:
            fits = self.options.gigabytes(self.model, mesh) <= self.memory_limit
            options = replace(self.options, side_by_side=fits, growth=self.pace.ahead(len(mesh)))
            done = solve_round(self.model, mesh, options, done)
            if not self.history:
                self.obstacles = family_of(self.model).obstacles(done.problem)
            if not (self.last and (done.interrupted or self.options.deadline.expired)):
                self.last = done
            self._absorb(done)
            if self.obstacles and self._value(self.static, True) > self._nothing(done):
                self.obstacles = []  # at this factor the loads cancel there
            if progress:
                progress(self.history[-1])
            self.as_written.observe(done)
            if verdict := self._collapse(done) or self._end(done):
                return verdict
            growth = self.pace.growth()
            if growth < LEAST_GROWTH and self.pace.affordable() <= growth:
                return self._short("a finer mesh would not be solved within the time limit")
            with self.timings.stage("meshing"):
                mesh = self.options.in_time(mesh, partial(next_mesh, done, max(growth, LEAST_GROWTH)))
            if len(mesh) > self.max_elements:
                return self._short(f"the limit of {self.max_elements:,} elements was reached")
            if len(mesh) == len(done.problem.mesh):
                return self._short("the mesh can be refined no further")
            if too_large := self.too_large(mesh):
                return "stopped", f"Refinement stopped, and the bracket still holds. {too_large}"

    def _value(self, proof: Proof | None, static: bool) -> float:
        """A proof's bound, with the sign that makes the question one of a maximum."""
        bound = proof.certificate.bound(self.options.sense) if proof else None
        if bound is None:
            return -math.inf if static else math.inf
        return bound if self.options.sense == "max" else -bound

    @property
    def bounds(self) -> tuple[float, float]:
        safe, unsafe = self._value(self.static, True), self._value(self.kinematic, False)
        return (safe + 0.0, unsafe + 0.0) if self.options.sense == "max" else (0.0 - unsafe, 0.0 - safe)

    def _absorb(self, done: Round) -> None:
        static, kinematic, mesh = done.static.proof, done.kinematic.proof, done.problem.mesh
        # When the faceted body has changed, the bounds of two rounds cannot be mixed.
        if mesh.moved and self.history:
            if not (static and kinematic) or done.interrupted or self.options.deadline.expired:
                static = kinematic = None
            else:
                self.static = self.kinematic = None
        trial = None
        if self.gap is not None and (not self.history or (mesh.moved and kinematic)):
            trial = best_trial(done.problem, self.options.sense)
        if self._value(static, True) > self._value(self.static, True):
            self.static = static
        for found in (kinematic, trial):
            if _overloads(found) or self._value(found, False) < self._value(self.kinematic, False):
                self.kinematic = self.kinematic if _overloads(self.kinematic) else found
        self.mesh = mesh if static or kinematic else self.mesh
        self.timings.add(done.static.timings, done.kinematic.timings)
        lower, upper = self.bounds
        if lower > upper or (self.static and _overloads(self.kinematic)):
            raise ModelError(
                f"The bounds on {self.model.name!r} contradict each other, so neither is given. "
                "Its strengths or lengths may span more orders of magnitude than the arithmetic resolves."
            )
        row = {"round": len(self.history) + 1, "elements": len(mesh), "lower": lower, "upper": upper}
        self.history.append(
            row | {"gap": relative_gap(lower, upper), "seconds": self.options.deadline.seconds}
        )
        self.facets = facet_share(self.static, self.kinematic)
        self.pace.rows.append(
            self.history[-1] | {"gap": max(relative_gap(lower, upper), self.facets / FACET_SHARE)}
        )

    def _nothing(self, done: Round) -> float:
        """The load factor that counts as zero."""
        return ZERO_LOAD_SHARE * family_of(self.model).least_factor(done.problem)

    def _collapse(self, done: Round) -> Verdict | None:
        """The verdict, if there is no collapse load to bracket."""
        (lower, upper), greatest = self.bounds, self.options.sense == "max"
        nothing = self._nothing(done)
        if _overloads(self.kinematic):
            return "overloaded", (
                "The permanent loads cause collapse whatever the load factor. "
                "Check the strengths, and that every body is held."
            )
        if done.static.ray is not None and self.static:
            self.ray = done.static.ray
            way = "large" if greatest else "far below zero"
            return "no_collapse", f"The variable loads never cause collapse, however {way} their factor is."
        if greatest and upper < -nothing:
            return "overloaded", (
                "The permanent loads cause collapse, and no positive factor on the other loads prevents it."
            )
        if lower <= 0 <= upper + nothing and max(-lower, upper) <= nothing:
            if not greatest:
                return "converged", "The least load factor is zero."
            return "unstable", (
                "The model collapses under the least load: a body that nothing holds can move as the loads "
                "push it, or a material or a contact has no strength against them. Check the supports."
            )
        return None

    def _end(self, done: Round) -> Verdict | None:
        """The verdict, if this round is the last."""
        gap, outcomes = self.pace.rows[-1]["gap"], (done.static, done.kinematic)
        if self.gap is not None and gap <= self.gap:
            return (
                "converged",
                f"The bounds are within the gap of {format_value(self.gap, 'gap')} that was asked for.",
            )
        if done.interrupted:
            return INTERRUPTED
        if self.obstacles:
            return "stopped", " ".join(remark.text for remark in self.obstacles)
        if self.options.deadline.expired:
            return self._short("the time limit was reached")
        failed = [o.message for o in outcomes if not o.proof and o.status not in ("infeasible", "unbounded")]
        if self.gap is None:
            if failed or gap == math.inf:
                reason = failed[0] if failed else "one programme has no solution"
                return "stopped", f"This mesh gives no finite bracket ({reason}). Give a gap, to refine it."
            if any(outcome.status == "stopped" for outcome in outcomes):
                return "stopped", "The solver stopped short of the optimum on this mesh. The bracket holds."
            return "converged", "Both bounds are solved on the mesh given."
        if self.pace.stalled():
            if failed:
                return self._short(f"the solver failed on the finer meshes ({failed[0]})")
            if not self.static:
                return (
                    "stopped",
                    "No stress field was found that carries the permanent loads, so no factor is safe.",
                )
            return self._short("refinement has ceased to narrow it")
        return None

    def _short(self, reason: str) -> Verdict:
        if self.gap is not None and self.history[-1]["gap"] <= self.gap:
            return "stopped", f"{TOO_FEW_FACETS}: {reason}."
        return "stopped", f"The bracket holds, but is wider than was asked for: {reason}."

    def too_large(self, mesh: Mesh) -> str:
        """Why the mesh cannot be solved within the memory limit, if it cannot."""
        need = replace(self.options, side_by_side=False).gigabytes(self.model, mesh)
        if need <= self.memory_limit:
            return ""
        return (
            f"A mesh of {len(mesh):,} elements would need about {need:.3g} GB, and the limit is "
            f"{self.memory_limit:g} GB. Ask for a coarser gap or mesh, raise memory_limit, or decompose "
            "over a Dask cluster with la.Schur(scheduler=...)."
        )

    def result(self, verdict: Verdict) -> Result:
        family, notes, remarks = family_of(self.model), [], list(self.obstacles)
        if (
            verdict[0] == "stopped"
            and self.gap
            and self.last
            and not remarks
            and self.history[-1]["gap"] > self.gap
        ):
            remarks += stall(self.last, self.history, self.options.sense)
        remarks += family.remarks(self.kinematic.field) if self.kinematic and not self.obstacles else []
        if verdict[0] in ("converged", "stopped"):
            notes = family.notes(
                self.static.stress if self.static else None, self.kinematic.field if self.kinematic else None
            )
            notes += facet_notes(self.facets, "load factor")
            notes += family.reserve_notes(self.model, self.bounds[0]) if self.options.sense == "max" else []
        notes[:0] = self.as_written.notes(self.bounds[0], self.mesh, verdict == INTERRUPTED)
        return Result(
            self.model,
            self.mesh,
            *self.bounds,
            *verdict,
            self.static,
            self.kinematic,
            self.options.sense,
            history=Table(self.history, "rounds", self.model.name),
            notes=[
                *(each.text for each in remarks if each.text not in verdict[1]),
                *notes,
                *self.options.fallbacks.notes,
            ],
            seconds=self.options.deadline.seconds,
            solver=self.options.fallbacks.solvers(self.options.solver),
            timings=dict(self.timings),
            ray=self.ray,
            marks=[remark.mark for remark in remarks],
        )
