"""The rounds of a design: both programmes, their certificates, and finer meshes until the costs meet."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from lamodel.arrays import Array
from lamodel.engine.facets import FACET_SHARE, facet_share
from lamodel.engine.pace import Pace
from lamodel.engine.rounds import Round, solve_round
from lamodel.engine.search import LimitReached
from lamodel.engine.solve import Verdict
from lamodel.families.proofs import recertify
from lamodel.meshing.mesh import Mesh
from lamodel.result import Proof, relative_gap
from lamodel.solvers.base import Solution
from lamodel.studies.sizing.cases import Question
from lamodel.studies.sizing.choices import Chooser
from lamodel.studies.sizing.lower import LowerBound
from lamodel.studies.sizing.programme import BOUNDS, MOST_FACTOR, Block, Joint, Part, blocks_of
from lamodel.studies.sizing.refinement import finer_meshes, paired
from lamodel.studies.sizing.scales import Scales
from lamodel.studies.sizing.solving import Solving, solved
from lamodel.studies.sizing.upper import AT_LIMIT, SPARE, Candidate, carried, certified, in_proportion, laid
from lamodel.table import Record, format_value

FIRST_MARGIN = 1e-6
"""The static programme carries this share more than the loads, for the certificate's margin to take."""

LEAST_PRICE = 1e-6
"""A case with less of the greatest price governs nothing."""

FEW_VARIABLES = 3
"""With more, the lower bound is proved only when it is expected to be near enough."""

NEARLY_MET = 2.5
"""Within this many times the gap, a round solves for the mechanisms first, in case they alone close it."""

UNDECIDABLE = 1e-5
"""A design whose bounds are both this near to its loads is at the very point of collapse."""

CEILING = 1e3
"""A variable with no upper limit is ruled out as far as this many times its size."""


@dataclass(eq=False)
class Search:
    """The best that is proved so far, on each side."""

    question: Question
    solving: Solving
    meshes: dict[str, Mesh]
    scales: Scales
    pace: Pace
    progress: Callable[[Record], None] | None = None
    best: Candidate | None = None
    searched: float = -math.inf  # the least cost that branch and bound left open
    mechanisms: dict[str, Proof] = field(default_factory=dict)  # the last of each case that governs
    history: list[Record] = field(default_factory=list)
    facets: float = 0.0
    margin: float = FIRST_MARGIN
    _estimate: float = -math.inf  # the kinematic programme's optimum
    _pending: Callable[[], None] | None = None  # it proves that
    _reached: bool = False
    _tie: Array | None = None  # a design that cannot be decided

    def __post_init__(self) -> None:
        self.space, self.gap = self.question.space, self.solving.gap
        self.floor, self.chooser = LowerBound(self.question), Chooser(self.solving)

    @property
    def upper(self) -> float:
        return self.space.cost(self.best.values) if self.best else math.inf

    @property
    def lower(self) -> float:
        return max(self.floor.cost, min(self.searched, self.upper))

    def run(self) -> Verdict:
        while True:
            self._tie, moved = None, any(mesh.moved for mesh in self.meshes.values())
            rounds, width = self._round(moved)
            if len(self.space) <= FEW_VARIABLES or relative_gap(self._estimate, self.upper) <= self.gap:
                self.settle()
            self._record(width)
            if verdict := self._verdict():
                return verdict
            self.meshes = finer_meshes(self.question, self.meshes, rounds, self.pace, self.solving.options)
            cells = sum(map(len, self.meshes.values()))
            self.solving.options = replace(self.solving.options, growth=self.pace.ahead(cells))

    def begun(self) -> bool:
        """Whether there is anything to return, should it stop now."""
        return bool(self.history or self.best or self.solving.options.deadline.expired)

    def settle(self) -> None:
        """Prove the lower bound of the last round, if that is still to be done."""
        pending, self._pending = self._pending, None
        if pending:
            pending()

    def _blocks(self, *bounds: str) -> dict[str, dict[str, Block]]:
        """By bound and by case."""
        options, base = self.solving.options, self.scales.base
        made = {
            case: options.in_time(
                mesh, partial(blocks_of, self.question, case, mesh, options.order, base, bounds)
            )
            for case, mesh in self.meshes.items()
        }
        return {bound: {case: own[bound] for case, own in made.items()} for bound in bounds}

    def _joint(self, blocks: Mapping[str, Block], load: float | None) -> Joint:
        return Joint(self.space, blocks, self.scales.sizes, load, self.solving.regions)

    def _round(self, moved: bool) -> tuple[dict[str, Round], float | None]:
        """Solve on these meshes. It returns the cases to refine, and any gap on their loads to go by."""
        near = relative_gap(self._estimate, self.upper) <= NEARLY_MET * self.gap
        hopeful = near and not (moved or self.space.catalogues or self.facets > FACET_SHARE * self.gap)
        for attempt in range(4):
            alone = hopeful and not attempt
            blocks = self._blocks("upper") if alone else self._blocks(*BOUNDS)
            joints = [self._joint(blocks["upper"], 1.0)]
            found = self.solving.relaxed(joints) if alone else []
            if alone and self._suffices(joints[0], found[0]):
                return {}, None
            blocks |= self._blocks("lower") if alone else {}
            joints.append(self._joint(blocks["lower"], 1 + self.margin))
            found += self.solving.relaxed(joints[len(found) : 1 if self.space.catalogues else 2])
            optima = [joint.values(own) for joint, own in zip(joints, found, strict=False) if solved(own)]
            if not optima or not self.scales.follow(optima[-1], joints[0].sizes):
                break
        self.solving.check_time()
        if moved:  # the faceted body has changed, so the proofs of two rounds cannot be mixed
            self.best, self.searched, self.mechanisms, self._pending = None, -math.inf, {}, None
            self.floor.forget()
            self.chooser.planes.clear()
        if not solved(found[0]):
            self._estimate = -math.inf
            return self._strongest(blocks)
        parts = self._expect(joints[0], found[0])
        if self.space.catalogues:
            return self._catalogue(blocks)
        if not solved(found[1]):
            return self._strongest(blocks)
        design, stresses = self._design(joints[1], found[1])
        return self._rounds(design, stresses, parts), None

    def _expect(self, joint: Joint, solution: Solution) -> dict[str, Part]:
        """Take a kinematic solution's cost as the estimate, and leave its proof pending."""
        self._estimate, parts = joint.cost(solution.value), joint.parts(solution)
        enough = self._estimate - 0.1 * self.gap * abs(self._estimate)
        deadline, sizes = self.solving.options.deadline, self.scales.sizes
        self._pending = partial(
            self.floor.add, self._mechanisms(parts), joint.values(solution), sizes, enough, deadline
        )
        return parts

    def _suffices(self, joint: Joint, solution: Solution) -> bool:
        """Whether a kinematic solution proves the design in hand to be within the gap."""
        self.solving.check_time()
        if solved(solution) and relative_gap(joint.cost(solution.value), self.upper) <= self.gap:
            self._expect(joint, solution)
            self.settle()
        return relative_gap(self.lower, self.upper) <= self.gap

    def _design(self, joint: Joint, solution: Solution) -> tuple[Candidate, dict[str, Part]]:
        """The design of a static solution. If its margins take too much, the programme carries more."""
        for again in (True, True, False):
            parts, raw = joint.parts(solution), joint.values(solution)
            design = certified(self.question, parts, raw, self.scales.sizes, self.solving.options)
            lost = max(1 + self.margin - design.carried, 0) if design.carried > 0.5 else 10 * self.margin
            self.margin = max(FIRST_MARGIN, (1 + SPARE) * lost + min(3 * lost, self.gap / 50))
            misjudged = 0.5 < design.carried < 1 or design.carried > 1 + self.gap / 20
            if misjudged and self.space.continuous.any():
                design = in_proportion(self.question, design)
            if design.carried >= 1 or not again or not (other := self._static(joint.blocks)):
                break
            joint, solution = other
        self._offer(design)
        return design, parts

    def _static(self, blocks: Mapping[str, Block]) -> tuple[Joint, Solution] | None:
        """The static programme with the present margin, and its solution if it has one."""
        joint = self._joint(blocks, 1 + self.margin)
        if not self.space.catalogues:
            return (joint, solution) if solved(solution := self.solving.relaxed([joint])[0]) else None
        choice = self.chooser.cheapest(joint)
        if choice.joint and choice.solution and solved(choice.solution):
            return choice.joint, choice.solution
        return None

    def _offer(self, design: Candidate) -> None:
        if design.carried >= 1 and self.space.cost(design.values) <= self.upper:
            self.best = design

    def _mechanisms(self, parts: Mapping[str, Part]) -> dict[str, Proof]:
        """Those that pass, of the cases that govern."""
        most, found = max(part.price for part in parts.values()), {}
        for case, part in parts.items():
            if part.price > LEAST_PRICE * max(most, 1e-2):
                with np.errstate(all="ignore"):
                    proof = part.block.context.proof(part.x, part.duals)
                if proof.certificate.bound() is not None:
                    found[case] = proof
        self.mechanisms = dict(found)
        return found

    def _rounds(
        self, design: Candidate, stresses: Mapping[str, Part], motions: Mapping[str, Part]
    ) -> dict[str, Round]:
        rounds = paired(design, self.mechanisms, stresses, motions)
        self.mechanisms |= {
            case: done.kinematic.proof for case, done in rounds.items() if done.kinematic.proof
        }
        self.facets = max(
            (facet_share(r.static.proof, r.kinematic.proof) for r in rounds.values()), default=0.0
        )
        return rounds

    def _catalogue(self, blocks: Mapping[str, Mapping[str, Block]]) -> tuple[dict[str, Round], float | None]:
        """Seek the cheapest choice that is safe, and the cheapest that the mechanisms leave open."""
        doubt = max((each.certificate.slack for each in self.mechanisms.values()), default=0.0)
        rival = self.chooser.cheapest(self._joint(blocks["upper"], 1 / (1 + doubt) - FIRST_MARGIN))
        self.searched = max(self.searched, rival.least)
        self._estimate = max(self._estimate, self.searched)
        if relative_gap(self.lower, self.upper) > self.gap and (found := self._static(blocks["lower"])):
            self._design(*found)
        if relative_gap(self.lower, self.upper) <= self.gap:
            return {}, None
        self.solving.check_time()
        if rival.values is None:
            return self._strongest(blocks)
        rounds = self._tested(rival.values)
        return rounds, max(1 if done.gap is None else done.gap for done in rounds.values())

    def _tested(self, values: Array) -> dict[str, Round]:
        """The ordinary rounds of the cases that one design is not proved to carry."""
        floor = self.space.low + AT_LIMIT * self.scales.sizes
        values = np.where(
            self.space.continuous, np.minimum(np.maximum(values, floor), self.space.high), values
        )
        options = replace(self.solving.options, caps=dict.fromkeys(BOUNDS, MOST_FACTOR))
        rounds = {}
        for case, mesh in self.meshes.items():
            rounds[case] = solve_round(self.question.loaded(case, values), mesh, options)
            self.solving.check_time(rounds[case].interrupted)
        proofs = {case: done.static.proof for case, done in rounds.items() if done.static.proof}
        if len(proofs) == len(rounds):
            self._offer(Candidate(values, proofs, values))
        rounds = {case: done for case, done in rounds.items() if carried(done.static.proof) < 1} or rounds
        ends = [each.bound("max") or 0 for done in rounds.values() for each in (done.static, done.kinematic)]
        if self.space.cost(values) < self.upper and max(abs(end - 1) for end in ends) < UNDECIDABLE:
            self._tie = values
        return rounds

    def _strongest(self, blocks: Mapping[str, Mapping[str, Block]]) -> tuple[dict[str, Round], float | None]:
        """No design was found on these meshes. Seek the one that carries most, and the mechanism of that."""
        joints = [self._joint(blocks[bound], None) for bound in ("upper", "lower")]
        motion, stress = self.solving.relaxed(joints)
        self.solving.check_time()
        if not solved(motion):
            raise LimitReached(f"the solver failed ({motion.message})")
        parts, values = joints[0].parts(motion), joints[0].values(motion)
        sizes, mechanisms = np.maximum(self.scales.sizes, joints[0].sizes), self._mechanisms(parts)
        values = self.space.inside(
            np.minimum(values, self.space.low + CEILING * sizes), sizes * AT_LIMIT, 0.0
        )
        if motion.value < 1:
            ceilings = np.where(np.isinf(self.space.high), self.space.low + CEILING * sizes, self.space.high)
            self._pending = None
            self.floor.add(mechanisms, values, sizes, math.inf, self.solving.options.deadline, ceilings)
        if not solved(stress):
            self.mechanisms = {
                case: recertify(own.field, laid(self.question, case, own.field.problem, values))
                for case, own in mechanisms.items()
            }
            return self._tested(self.space.nearest(values)), 1.0
        stresses = joints[1].parts(stress)
        raw = np.minimum(joints[1].values(stress), self.space.low + CEILING * sizes)
        self._offer(design := certified(self.question, stresses, raw, sizes, self.solving.options))
        if max(abs(motion.value - 1), abs(stress.value - 1)) < UNDECIDABLE and not self.best:
            self._tie = design.values
        return self._rounds(design, stresses, parts), relative_gap(stress.value, motion.value)

    def _record(self, width: float | None) -> None:
        lower, upper, seconds = self.lower, self.upper, self.solving.options.deadline.seconds
        row: Record = {"round": len(self.history) + 1, "elements": sum(map(len, self.meshes.values()))}
        row |= {"lower": lower, "upper": upper, "gap": relative_gap(lower, upper)}
        self.history.append(row | {"estimate": self._estimate, "seconds": seconds})
        expected = relative_gap(max(lower, self._estimate), upper) if self._pending else row["gap"]
        self._reached = max(row["gap"], self.facets / FACET_SHARE) <= self.gap
        self.pace.gap = self.gap
        # Where the gap on the cost is infinite, or closes in steps, that on the loads sets the pace.
        if width is not None:
            self.pace.gap = min(self.gap, max(width, UNDECIDABLE) / 2)
        gap = max(expected if width is None else max(width, UNDECIDABLE), self.facets / FACET_SHARE)
        self.pace.rows.append(self.history[-1] | {"gap": gap})
        if self.progress:
            self.progress(self.history[-1])

    def _verdict(self) -> Verdict | None:
        if self.floor.ceilings is not None:
            return (
                "infeasible",
                "No design within the limits carries the loads: a checked mechanism collapses.",
            )
        slivers = 3 * AT_LIMIT * float(np.abs(self.space.prices * self.space.continuous) @ self.scales.sizes)
        if self._reached:
            asked = format_value(self.gap, "gap")
            return "converged", f"The costs are within the gap of {asked} that was asked for."
        if self.upper - self.space.cost(self.space.cheapest(self.space.prices)) <= slivers:
            return "converged", "The cheapest design that the limits allow carries the loads."
        if self._tie is not None:
            listed = ", ".join(f"{name} = {value:g}" for name, value in self.space.named(self._tie).items())
            raise LimitReached(
                f"the design {listed} is at the very point of collapse, so it is proved neither to stand nor "
                "to fall. To admit it, ask for a little less, such as 0.9999 times the factor"
            )
        if self.pace.stalled():
            raise LimitReached("refinement has ceased to narrow it")
        return None

    def governing(self) -> dict[str, Proof]:
        """The mechanisms, judged with the strengths of the best design, if there is one."""
        if self.best is None:
            return self.mechanisms
        found = {}
        for case, proof in self.mechanisms.items():
            problem = self.best.proofs[case].field.problem
            with suppress(ValueError):
                if problem.mesh is not proof.field.problem.mesh:
                    problem = laid(self.question, case, proof.field.problem, self.best.values)
                found[case] = proof if problem is proof.field.problem else recertify(proof.field, problem)
        return {case: proof for case, proof in found.items() if proof.certificate.bound() is not None}
