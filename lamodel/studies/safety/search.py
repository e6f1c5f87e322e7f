"""The factor of safety: the divisor of c and tan(phi) that brings the loads as they stand to collapse."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace

from lamodel.engine.adapt import next_mesh
from lamodel.engine.facets import facet_share
from lamodel.engine.rounds import Outcome, Round, prove_all
from lamodel.engine.search import LimitReached, SearchSetup, concluded
from lamodel.engine.solve import Verdict
from lamodel.engine.stall import stall
from lamodel.engine.timings import Timings
from lamodel.errors import ModelError
from lamodel.families.proofs import at_face_value, safe_divisor
from lamodel.families.registry import family_of
from lamodel.fields import StaticField
from lamodel.meshing.mesh import Mesh
from lamodel.model.model import Model
from lamodel.model.unreduced import check_reducible, unreduced_notes
from lamodel.model.validation import check_model
from lamodel.result import LEAST_DIVISOR, MOST_DIVISOR, SAFETY, Proof, Remark, Result, relative_gap
from lamodel.solvers.base import Solver
from lamodel.studies.safety.ends import BracketEnd
from lamodel.table import Record, Table, format_value

MOST_LOAD_FACTOR = 30.0
"""A load factor this far above 1 says no more than that the loads are carried."""

LEAST_LOAD_FACTOR = 1e-4
"""A load factor this small says no more than that they are not."""

MOST_TRIALS = 16
"""The most divisors, or pairs of them, that are tried on one mesh."""

FRICTION_SLOPE = 2.5
"""About how fast one over a regularised load factor grows with the divisor."""

MARGIN_ALLOWANCE = 1.4
"""The next stress field may lose this many times as much by its margin as the last one did."""

MOST_FIRST_DIVISOR = 2.0
"""The search starts under a trial mechanism's divisor, unless that is greater than this."""


def definition(model: Model) -> str:
    """The note that says what the factor of safety of this model is."""
    divided = family_of(model).reduced_strengths + ", and the strengths of the members" * bool(model.members)
    friction = "; with friction the two can differ many times over" * (model.setting.state is not None)
    return (
        f"The factor of safety divides {divided}, with every load at face value. It is not the load factor, "
        f"which multiplies the variable loads{friction}."
    )


def safety_factor(
    model: Model,
    gap: float = 0.01,
    solver: Solver | str | None = None,
    time_limit: float | None = None,
    mesh: Mesh | None = None,
    order: int | None = None,
    *,
    max_elements: int | None = None,
    progress: Callable[[Record], None] | None = None,
) -> Result:
    """Bracket the factor of safety: the divisor of c and tan(phi) at which the model collapses.

    Every load, permanent or variable, is taken at face value. This is not the load factor that `solve`
    brackets; with friction the two can differ many times over.

    Parameters
    ----------
    model : Model
        It needs a load, which may be permanent.
    gap : float, default 0.01
        The width at which to stop, as a fraction of the bounds' mean.
    solver : Solver or str, optional
        A solver, or its name with any options, as in "highs(facets=48)". By default the fastest.
    time_limit : float, optional
        In seconds, for the whole search. There is none by default.
    mesh : Mesh, optional
        Where refinement starts. By default it is a coarse mesh of the model.
    order : int, optional
        The polynomial degree of the stresses, with the default of `solve`.
    max_elements : int, optional
        The most cells in a mesh: 250,000 in the plane and 30,000 in 3D by default.
    progress : callable, optional
        It is called with each row of the history, after each trial of a divisor.

    Returns
    -------
    Result
        Its stress field carries the loads in `model.weakened(lower)`, and its mechanism is one of
        `model.weakened(upper)`. Divisors from 0.01 to 1000 are tried. At a limit, or on Ctrl-C, it holds the
        best bracket so far, with the status "stopped".

    Examples
    --------
    A vertical cut in clay with c = gamma H has a factor of safety of 3.776.

    >>> result = la.safety_factor(la.load("vertical_cut"), gap=0.2)
    >>> result.status, result.lower < 3.776 < result.upper
    ('converged', True)
    """
    model = check_model(model, variable=False)
    check_reducible(model)
    if not (model.loads or model.permanents):
        raise ModelError(f"The model {model.name!r} has no load. Add one, as model.permanent(la.Gravity()).")
    setup = SearchSetup.of(model, gap, solver, time_limit, mesh, order, max_elements)
    wide = "The bracket holds, but is wider than was asked for"
    return concluded(setup, lambda setup: _Search(setup, progress), wide, "factor of safety")


class _Search:
    """Locates both ends on a mesh; proves them if they are close enough, and otherwise refines it."""

    def __init__(self, setup: SearchSetup, progress: Callable[[Record], None] | None) -> None:
        self.setup, self.progress, self.mesh = setup, progress, setup.mesh
        caps = {"lower": MOST_LOAD_FACTOR, "upper": MOST_LOAD_FACTOR}
        self.options = replace(setup.options, caps=caps, solver=setup.options.solver.for_gap(2 * setup.gap))
        self.wanted = 0.995 * math.log((2 + setup.gap) / (2 - setup.gap))  # the width, in levels
        self.ends = {"lower": BracketEnd(1), "upper": BracketEnd(-1)}
        self.bounds = {"lower": 0.0, "upper": math.inf}
        self.paired: float | None = None  # the level of `last`, if it is on this mesh and has both fields
        self.widths: list[tuple[int, float]] = []  # of each mesh that was left
        self.history: list[Record] = []
        self.timings = Timings()
        self.last: Round | None = None  # the last in which both programmes were solved at one divisor
        self.obstacles: list[Remark] = []
        self.regularised = True
        self.margin = 0.0  # how far a stress field is expected to prove less than its level

    def run(self) -> Verdict:
        lower, upper = self.ends.values()
        levels, final = self._begin(), None
        if verdict := self._verdict():
            return verdict
        while True:
            self._solve_at(levels)
            if verdict := self._verdict():
                return verdict
            (a, error_a), (b, error_b) = lower.estimate(upper), upper.estimate(lower)
            a = max(a - self.margin, min(a, lower.proved))
            width, error = -(a + b), error_a + error_b
            spent = sum(row["elements"] == len(self.mesh) for row in self.history) >= MOST_TRIALS
            if final:
                raise final
            if width < 0.95 * self.wanted and not spent:
                levels = self._closing_levels(a, b, self.wanted, error)
            elif error > 0.4 * width and not spent:
                floor = 0.2 * max(error_a, error_b)
                levels = {k: z for k, z, d in (("lower", a, error_a), ("upper", b, error_b)) if d >= floor}
            else:
                try:
                    levels = self._refine(a, b)
                except LimitReached as stop:  # prove what this mesh can
                    final, levels = stop, self._closing_levels(a, b, 1.1 * width + min(2 * error, width))

    def _begin(self) -> dict[str, float]:
        """Take in what is known with no solve, and say which levels to try first."""
        family, upper = family_of(self.setup.model), self.ends["upper"]
        problem = self.setup.problem(self.setup.model.all_variable(), self.mesh)
        family.rescale(problem, 1.0)  # so that a trace of cohesion does not set the scale
        self.obstacles = family.obstacles(problem)
        for divisor, mechanism in () if self.obstacles else family.trial_divisors(problem, self.setup.gap):
            if self._prove("upper", divisor, Proof(mechanism, family.certify(mechanism))):
                upper.inherited = True
                break
        level = -upper.proved - 0.97 * self.wanted if self.bounds["upper"] < MOST_FIRST_DIVISOR else 0.0
        return {"lower": level, "upper": -level}

    def _closing_levels(self, a: float, b: float, width: float, error: float = math.inf) -> dict[str, float]:
        """Levels that are `width` apart about the estimates, less any that is proved already."""
        lower, upper = self.ends.values()
        spare = (width + a + b) / 2
        if a >= lower.span[1] or b >= upper.span[1]:  # the range of divisors ends here
            return {"lower": a} if a >= lower.span[1] else {"upper": b}
        enough = min(max(error, 0.3 * spare), spare)  # for one end to stay short of its estimate
        if -width - lower.proved <= b - enough and lower.proved - a >= upper.proved - b:
            return {"upper": -width - lower.proved}
        if -width - upper.proved <= a - enough:
            return {"lower": -width - upper.proved + self.margin}
        return {"lower": a - spare + self.margin, "upper": b - spare}

    def _refine(self, a: float, b: float) -> dict[str, float]:
        """Go to a finer mesh from one whose ends are at these levels, and say which levels to try first."""
        (lower, upper), width, mesh = self.ends.values(), -(a + b), self.mesh
        before = [old for cells, old in self.widths if 5 * cells <= len(mesh)]
        before = before or [old for _, old in self.widths[:-12]]
        if before and width > 0.85 * before[-1]:
            raise LimitReached("refinement has ceased to narrow it")
        self.widths.append((len(mesh), width))
        smooth = bool(lower.samples or upper.samples)
        if self.paired is None or not a - width - 0.1 < self.paired < -b + width + 0.1:
            level = -b + 0.1 * width if lower.samples or upper.samples else -max(upper.proved, b - width)
            self._solve_at({"lower": level, "upper": -level}, regularise=True)
        assert self.last is not None
        growth = self.setup.growth(mesh, width / (0.8 * self.wanted))
        self.mesh, self.paired = self.setup.allowed(next_mesh(self.last, growth), mesh), None
        lower.forget_mesh()
        upper.forget_mesh()
        if not smooth:
            return {"lower": a + width / 4, "upper": b + width / 4}
        # One divisor for both, so that the gap can be located. It should prove the end that lags more.
        level = a + 0.1 * width if a - lower.proved > b - upper.proved else -b - 0.1 * width
        return {"lower": level, "upper": -level}

    def _solve_at(self, levels: dict[str, float], regularise: bool = False) -> None:
        """Solve each bound at its level, with every load variable."""
        levels = {k: min(max(z, self.ends[k].span[0]), self.ends[k].span[1]) for k, z in levels.items()}
        divisors = {bound: self.ends[bound].divisor(level) for bound, level in levels.items()}
        model, outcomes = self.setup.model, {bound: Outcome() for bound in levels}
        models = {divisor: model.weakened(divisor).all_variable() for divisor in {*divisors.values()}}
        made = {divisor: self.setup.problem(weaker, self.mesh) for divisor, weaker in models.items()}
        family, ways_back = family_of(model), {}
        for divisor, problem in made.items():
            family.rescale(problem, 1.0, closely=True)
            ways_back[divisor] = family.regularise(problem) if self.regularised or regularise else None
        interrupted = prove_all({bound: made[f] for bound, f in divisors.items()}, self.options, outcomes, {})
        useful = [self._record(k, levels[k], outcomes[k], ways_back[f]) for k, f in divisors.items()]
        if len(made) == 1 and len(levels) == 2 and (all(useful) or regularise or self.last is None):
            self.last = Round(made.popitem()[1], outcomes["lower"], outcomes["upper"])
            self.paired = levels["lower"] if all(useful) else None
        lower, upper = self.bounds.values()
        if lower > upper:
            raise ModelError(
                f"The bounds cross, {lower:.9g} above {upper:.9g}, so neither is given. "
                "A criterion's `weakened` must make it weaker as the divisor grows."
            )
        row = {"round": len(self.history) + 1, "elements": len(self.mesh), "lower": lower, "upper": upper}
        row |= {"gap": relative_gap(lower, upper), "seconds": self.options.deadline.seconds}
        self.history.append(row)
        if self.progress:
            self.progress(self.history[-1])
        if not self._verdict():
            self.setup.check_time(interrupted)

    def _record(
        self,
        bound: str,
        level: float,
        outcome: Outcome,
        way_back: Callable[[StaticField], StaticField] | None,
    ) -> bool:
        """Prove what a solve allows, and say whether its load factor can steer the search."""
        end, factor, found = self.ends[bound], outcome.bound("max"), outcome.proof
        self.timings.add(outcome.timings)
        useful = factor is not None and LEAST_LOAD_FACTOR < factor < 0.99 * MOST_LOAD_FACTOR
        if found and way_back:
            if self.regularised and end.pinned(level, found.certificate.value):
                self.regularised = False
                for each in self.ends.values():
                    each.forget_mesh()
                return False
            end.slope = end.slope or FRICTION_SLOPE
            found = replace(found, field=way_back(found.stress)) if bound == "lower" else found
            factor = found.certificate.value if useful else factor
        if found and factor is not None:
            divisor = end.divisor(level)
            if useful and end.scales and not way_back:
                end.scales = self._prove(bound, divisor * factor * (1 - end.sign * 1e-7), found)
            if end.sign * (factor - 1) >= 0 and level > end.proved and self._prove(bound, divisor, found):
                level = min(level, end.proved)  # the margin does not make the level unproved
        end.record(level, factor if useful and (self.regularised or not way_back) else None)
        return useful

    def _prove(self, bound: str, divisor: float, found: Proof) -> bool:
        """Whether a field holds at this divisor. It is kept if it narrows the bracket."""
        end, static = self.ends[bound], bound == "lower"
        with self.timings.stage("certificate"):
            problem = self.setup.problem(self.setup.model.weakened(divisor), found.field.problem.mesh)
            proof = at_face_value(found, problem, divisor)
        if proof is not None:
            proved = safe_divisor(proof, divisor) if static else divisor
            self.margin = MARGIN_ALLOWANCE * math.log(divisor / proved) if static else self.margin
            if end.sign * (proved - self.bounds[bound]) > 0:
                end.proof, end.inherited, self.bounds[bound] = proof, False, proved
            end.proved = max(end.proved, end.level(proved))
        return proof is not None

    def _verdict(self) -> Verdict | None:
        (lower, upper), gap = self.bounds.values(), self.setup.gap
        if self.obstacles:
            return "stopped", " ".join(remark.text for remark in self.obstacles)
        if relative_gap(lower, upper) <= gap:
            asked = format_value(gap, "gap")
            return "converged", f"The bounds are within the gap of {asked} that was asked for."
        if lower >= 0.999 * MOST_DIVISOR:
            return "no_collapse", f"The loads are carried even with the strength divided by {MOST_DIVISOR:g}."
        if upper <= 1.001 * LEAST_DIVISOR:
            return "overloaded", (
                f"The loads cause collapse even with the strength multiplied by {1 / LEAST_DIVISOR:g}. "
                "Something topples, lifts off or is not held: no shear strength prevents that."
            )
        return None

    def facet_share(self) -> float:
        return facet_share(self.ends["lower"].proof, self.ends["upper"].proof, of_strength=True)

    def result(self, verdict: Verdict) -> Result:
        model, (static, kinematic) = self.setup.model, (end.proof for end in self.ends.values())
        if static:  # it was judged by strengths a margin lower; the time limit is not to lose it now
            weaker, judged = model.weakened(self.bounds["lower"]), static.field.problem
            problem = family_of(model).problem(weaker, judged.mesh, judged.order)
            static = Proof(replace(static.field, problem=problem), static.certificate)
        result = Result(
            model,
            self.mesh,
            self.bounds["lower"],
            self.bounds["upper"],
            *verdict,
            static,
            kinematic,
            quantity=SAFETY,
            history=Table(self.history, "rounds", model.name),
            seconds=self.options.deadline.seconds,
            solver=self.options.fallbacks.solvers(self.setup.options.solver),
            timings=dict(self.timings),
        )
        family, remarks = family_of(model), []
        if verdict[0] == "stopped" and self.last and result.gap > self.setup.gap:
            remarks += stall(self.last, self.history)
        remarks += family.remarks(kinematic.field) if kinematic else []
        result.marks = [remark.mark for remark in (*self.obstacles, *remarks)]
        result.notes = [definition(model), *unreduced_notes(model), *(remark.text for remark in remarks)]
        result.notes += [*family.notes(*result.fields()), *self.options.fallbacks.notes]
        return result
