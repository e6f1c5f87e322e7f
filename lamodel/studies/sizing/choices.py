"""A design from catalogues: the mixed-integer programme, under HiGHS.

A linear programme, as a frame's is, goes to HiGHS whole. With curved cones, polygons would make each node
of its search as slow as a solve. So there it is given the choices alone, within planes that the programme
implies: each is the multipliers of a solve at one choice, and the search goes on until its choice passes.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, field

import numpy as np

from lamodel.arrays import Array
from lamodel.cones import NONNEGATIVE, ZERO
from lamodel.program.builder import LOAD_FACTOR, ProgramBuilder
from lamodel.program.form import StandardForm
from lamodel.program.linearise import LINEAR
from lamodel.solvers.base import Solution
from lamodel.solvers.deadline import Deadline
from lamodel.solvers.highs import HiGHS
from lamodel.studies.sizing.programme import Joint, add_design
from lamodel.studies.sizing.solving import Solving, solved

FEW_CHOICES = 60
"""Among no more choices than this, the search goes on to the very best."""

MOST_TRIALS = 25
"""The most choices that are tried on one mesh, for each bound."""

LOAD_TOLERANCE = 5e-7
"""A choice passes if the solver finds that it carries this much less than it should."""

Plane = tuple[Array, float]
"""`slopes @ design + constant` is no less than the load factor that the design carries."""


@dataclass(frozen=True, eq=False)
class Choice:
    """The cheapest choice that was found, and the least cost that the search left open."""

    values: Array | None
    least: float
    joint: Joint | None = None  # with `solution`, the fields of a static choice
    solution: Solution | None = None


@dataclass(eq=False)
class Chooser:
    solving: Solving
    planes: list[Plane] = field(default_factory=list)  # of kinematic programmes, so they hold on any mesh

    def cheapest(self, joint: Joint) -> Choice:
        """The optimum of a programme when one row of each catalogue is chosen, and no blend of them."""
        self.solving.options.fallbacks.also(HiGHS())
        if not all(group.cone.kind in LINEAR for group in joint.builder.rows):
            return self._by_planes(joint)
        # Half of the time is kept, for the certificates of what it has found by then.
        found = self._solver(joint).solve(
            joint.program(whole=True), time_limit=self.solving.options.deadline.left / 2
        )
        least = (
            found.history[-1]["dual"]
            if found.history and found.status in ("optimal", "stopped")
            else -math.inf
        )
        values = joint.space.nearest(joint.values(found)) if solved(found) else None
        return Choice(values, joint.cost(least), joint, found)

    def _solver(self, joint: Joint) -> HiGHS:
        if isinstance(given := self.solving.options.solver, HiGHS):
            return given
        few = sum(len(own.table) for own in joint.space.catalogues) <= FEW_CHOICES
        return HiGHS(options=None if few else {"mip_rel_gap": self.solving.gap / 3})

    def _by_planes(self, joint: Joint) -> Choice:
        space, static, load = joint.space, joint.bound == "lower", joint.load or 1.0
        planes = list(self.planes) if static else self.planes
        blend = self.solving.relaxed([joint])[0]
        if not solved(blend):
            return Choice(None, -math.inf)
        planes += _planes(joint, blend)
        values, least = None, -math.inf
        for _ in range(MOST_TRIALS):
            values, least = self._master(joint, planes, load)
            if values is None or self.solving.options.deadline.expired:
                break
            cost = space.cost(values)
            trial = joint.pinned(values, None, cost + self.solving.gap / 4 * abs(cost))
            if not solved(found := self.solving.relaxed([trial])[0]):
                break
            if found.value > load - LOAD_TOLERANCE:
                return self._completed(joint, Choice(space.nearest(trial.values(found)), least, trial, found))
            planes += _planes(trial, found)
        if not static:
            return Choice(values, least)
        trial = joint.pinned(space.rounded_up(joint.values(blend)), load if space.continuous.any() else None)
        found = self.solving.relaxed([trial])[0]
        return Choice(space.nearest(trial.values(found)) if solved(found) else None, least, trial, found)

    def _completed(self, joint: Joint, choice: Choice) -> Choice:
        """The choice, with the cheapest values of the variables that have no catalogue."""
        if choice.values is None or not joint.space.continuous.any():
            return choice
        trial = joint.pinned(choice.values, joint.load)
        found = self.solving.relaxed([trial])[0]
        return (
            Choice(joint.space.nearest(trial.values(found)), choice.least, trial, found)
            if solved(found)
            else choice
        )

    def _master(self, joint: Joint, planes: list[Plane], load: float) -> tuple[Array | None, float]:
        """The cheapest choice that the planes allow, and the least cost that they leave open."""
        space, sizes, builder = joint.space, joint.sizes, ProgramBuilder()
        columns, names = add_design(builder, space, sizes, space.high)
        slopes, constants = (np.array(part) for part in zip(*planes, strict=True))
        builder.add_rows(
            "planes", NONNEGATIVE, [(columns, slopes * sizes)], slopes @ space.low + constants - load
        )
        builder.add_rows(
            "cost", ZERO, [(columns, space.prices * sizes / joint.unit), (LOAD_FACTOR, -1.0)], np.zeros(1)
        )
        whole = tuple(column for name in names for column in builder.variables[name].tolist())
        form = StandardForm.of(np.eye(1, builder.size)[0], builder.rows, integers=whole, unit=joint.unit)
        found = self._solver(joint).run(form, Deadline(self.solving.options.deadline.left))
        if not found.solved:
            return None, -math.inf
        return space.nearest(space.low + sizes * found.x[columns]), joint.cost(found.history[-1]["dual"])


def _planes(joint: Joint, solution: Solution) -> list[Plane]:
    """One for each case that holds a solution back."""
    parts = joint.parts(solution).values()
    most = max(part.price for part in parts)
    return [part.plane() for part in parts if part.price > 1e-3 * max(most, 1e-3)]
