"""From a model to its mesh and its programmes."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

from lamodel.certificate.report import TOLERANCE
from lamodel.checks.meaning import check_meaning
from lamodel.cones import Array
from lamodel.errors import choice
from lamodel.formulations.formulation import Formulation
from lamodel.meshing.generate import check_fit, generate
from lamodel.meshing.mesh import Mesh
from lamodel.meshing.partition import regions_of
from lamodel.model.model import Model
from lamodel.model.validation import check_model
from lamodel.program.polish import polished_multipliers, polished_variables
from lamodel.program.program import Program, assemble
from lamodel.studies.families import Family, family_of
from lamodel.studies.result import Proof

WORTH_POLISHING = 1e-3

COSTLY = 2e-4
"""A stress field that passes is polished too, if its residuals take this share off its bound."""


@dataclass(frozen=True, eq=False)
class Context:
    """What a programme stands for. It is `program.context`."""

    family: Family
    problem: Any
    formulation: Formulation
    bound: str
    sense: str
    previous: Any = None  # in an adaptive run, this bound's certified field from the last round

    def proof(self, x: Array, duals: dict[str, Array]) -> Proof:
        """The field of a solution, and what the certificate says of it. One that just fails is polished."""
        proof, draft = self._proof(x, duals), self.formulation.draft
        found = proof.certificate
        if found.ok and self.bound == "lower" and found.slack > COSTLY * abs(found.value) > 0:
            polished = self._proof(polished_variables(draft, x), duals)
            return polished if polished.certificate.ok and polished.certificate.slack < found.slack else proof
        if TOLERANCE < max(found.residuals.values()) < WORTH_POLISHING:
            if self.bound == "lower":
                return self._proof(polished_variables(draft, x), duals)
            return self._proof(x, polished_multipliers(draft, duals))
        return proof

    def _proof(self, x: Array, duals: dict[str, Array]) -> Proof:
        field = self.formulation.field(x, duals)
        field = self.family.mend(field) if self.bound == "lower" else field
        return Proof(field, self.family.certify(field))

    def certified(self, x: Array, duals: dict[str, Array]) -> float | None:
        """The bound that a solution proves as it stands, or None. Polishing would factorise the whole."""
        return self._proof(x, duals).certificate.bound(self.sense)

    def __reduce__(self) -> tuple[Any, ...]:
        """A formulation holds closures, so a pickle makes it again."""
        return _context, (self.problem, self.bound, self.sense, self.previous)

    def on(self, mesh: Mesh) -> Program:
        """The same programme on another mesh."""
        problem = self.family.problem(self.problem.model, mesh, self.problem.order)
        return program_of(problem, self.bound, self.sense)


def _context(problem: Any, bound: str, sense: str, previous: Any) -> Context:
    family = family_of(problem.model)
    return Context(family, problem, family.formulate(problem, bound), bound, sense, previous)


def program_of(
    problem: Any, bound: str, sense: str = "max", regions: Any = None, previous: Any = None
) -> Program:
    """The programme of a model that is already laid on its mesh."""
    family = family_of(problem.model)
    made = family.formulate(problem, bound)
    region, names = regions_of(problem.model, problem.mesh, regions)
    program = assemble(
        made.draft,
        bound=bound,
        region=region,
        names=names,
        sense=sense,
        unit=made.unit,
        name=problem.model.name,
    )
    return replace(program, context=Context(family, problem, made, bound, sense, previous))


def starting_mesh(model: Model, given: Mesh | None = None) -> Mesh:
    """The mesh given, if it fits the model; otherwise a coarse one."""
    if given is not None:
        check_fit(model, given)
    made = generate(model) if given is None else given
    check_meaning(model, made)
    return made


def mesh(model: Model, elements: int | None = 1000, *, fans: bool = True) -> Mesh:
    """A mesh of about `elements` cells, graded and fanned at singular points unless `fans` is False.

    It checks the whole model too, without solving it.
    """
    check_model(model, variable=False)
    made = generate(model, elements, fans=fans)
    check_meaning(model, made)
    family_of(model).problem(model, made, None)
    return made


def compile(
    model: Model,
    bound: str,
    mesh: Mesh | None = None,
    order: int | None = None,
    regions: Any = None,
    sense: str = "max",
) -> Program:
    """The static programme for the bound "lower", or the kinematic one for "upper", as Pyomo blocks.

    `regions` is a number of regions or a label for each cell; by default each body is one. With `sense` "min"
    the load factor is minimised, and the static programme then bounds it from above.
    """
    check_model(model)
    choice(bound, "The bound", ("lower", "upper"))
    choice(sense, "The sense", ("max", "min"))
    problem = family_of(model).problem(model.copy(), starting_mesh(model, mesh), order)
    return program_of(problem, bound, sense, regions)
