"""From a model to its mesh and its programmes."""

from __future__ import annotations

import dataclasses
import math
from dataclasses import dataclass, replace
from typing import cast

import numpy as np

from lamodel.arrays import Array
from lamodel.certificate.bounds import (
    RAY_MULTIPLE,
    RAY_TOLERANCE,
    TOLERANCE,
    UNREPAIRED_TOLERANCE,
    Certificate,
)
from lamodel.errors import check_choice
from lamodel.families.base import AnyFamily
from lamodel.families.formulation import Formulation
from lamodel.families.registry import family_of
from lamodel.fields import Field, Problem, StaticField, scale_field
from lamodel.meshing.generators.generate import check_fit, generate
from lamodel.meshing.mesh import Mesh
from lamodel.meshing.partition import Regions, regions_of
from lamodel.model.model import Model
from lamodel.model.validation import check_model
from lamodel.program.builder import LOAD_FACTOR
from lamodel.program.form import StandardForm
from lamodel.program.program import Program, assemble
from lamodel.program.repair import project_multipliers, project_ray, project_variables, pull_inside, widened
from lamodel.result import Proof
from lamodel.solvers.deadline import Deadline
from lamodel.solvers.registry import default_solver, ray_solver

REPAIRED_RESIDUAL = 1e-14
"""A mechanism with no greater residual needs no repair."""

MOST_MARGIN_SHARE = 1e-4
"""A stress field whose margin takes this share off its bound is drawn further inside the criterion."""

MOST_REPAIRED_VARIABLES = 20_000
"""`certified` repairs no field of a larger programme, for a repair factorises the whole."""

UNREPAIRED_MARGIN_SHARE = {False: 5e-6, True: MOST_MARGIN_SHARE}
"""Nor does `proof`, if the margin takes less than this off the bound; by whether factors fill as in 3D."""

BLUNT_SHARE = 0.01


@dataclass(frozen=True, eq=False)
class Context:
    """What a programme stands for. It is `program.context`."""

    family: AnyFamily
    problem: Problem
    formulation: Formulation
    bound: str
    sense: str
    previous: Field | None = None  # in an adaptive run, this bound's certified field from the last round
    _anchors: list[Array | None] = dataclasses.field(default_factory=list, init=False, repr=False)

    def proof(self, x: Array, duals: dict[str, Array]) -> Proof:
        """The field of a solution, put back on its equations, and what the certificate says of it."""
        builder = self.formulation.builder
        raw = self._proof(x, duals) if self.bound == "upper" or len(x) > MOST_REPAIRED_VARIABLES else None
        if raw is not None and not _worth_repair(raw.certificate, len(x), builder.dense_fill):
            return raw
        if raw is None or self.bound == "lower":
            return self._proof(project_variables(builder, x) if x.any() else x, duals)
        return self.better(self._proof(x, project_multipliers(builder, duals)), raw)

    def repaired(self, x: Array, duals: dict[str, Array], deadline: Deadline) -> Proof:
        """The same; and a stress field that loses much by its excess is drawn inside the criterion."""
        if deadline.expired and len(x) > MOST_REPAIRED_VARIABLES:
            return self._proof(x, duals)
        proof, builder = self.proof(x, duals), self.formulation.builder
        if not _exceeds_strength(proof.certificate):
            return proof
        if not self._anchors:  # an interior-point method with no objective goes deep inside the cones
            form = StandardForm.of(np.zeros(builder.size), builder.rows, dense_fill=builder.dense_fill)
            found = default_solver().run(replace(form, cells=builder.cells), deadline)
            self._anchors.append(found.x if found.status in ("optimal", "inaccurate") else None)
        if (anchor := self._anchors[0]) is None:
            return proof
        points = project_variables(builder, x, anchor), project_variables(builder, anchor, x)
        return self.better(proof, self._proof(pull_inside(builder, *points), {}))

    def overload(self, ray: dict[str, Array], deadline: Deadline) -> Proof | None:
        """A mechanism that the permanent loads drive, from a kinematic programme with no point.

        The solver's `ray` of multipliers is too blunt to pass, but a little of it keeps a sharp one inside.
        """
        builder = self.formulation.builder
        found = ray_solver().run(widened(builder), deadline)
        if not (found.solved and ray):
            return None
        blunt = np.concatenate([ray[group.name] for group in builder.rows])
        mixed = found.z + BLUNT_SHARE * blunt * np.abs(found.z).max() / np.abs(blunt).max()
        proof = self.proof(found.x[:-1], builder.by_group(mixed))
        return proof if proof.certificate.overloads else None

    def ray(self, direction: Array) -> StaticField | None:
        """The stress field of a direction, if it carries the variable loads at any multiple of itself."""
        builder, idle = self.formulation.builder, np.zeros_like(direction)
        idle[LOAD_FACTOR] = direction[LOAD_FACTOR]  # variable loads that come to nothing need no stress
        for ray in (project_ray(builder, direction), idle):
            far = ray * (RAY_MULTIPLE / (abs(ray[LOAD_FACTOR]) or 1))
            field = scale_field(cast(StaticField, self.formulation.field(far, {})), 1 / RAY_MULTIPLE)
            if field.factor and self.family.recession(field) <= RAY_TOLERANCE:
                return field
        return None

    def better(self, first: Proof, second: Proof) -> Proof:
        """The second proof if it proves more than the first, and otherwise the first."""
        return max(first, second, key=lambda proof: (proof.certificate.ok, merit(proof, self.sense)))

    def _proof(self, x: Array, duals: dict[str, Array], tolerance: float = TOLERANCE) -> Proof:
        field = self.formulation.field(x, duals)
        field = self.family.scale_to_yield(cast(StaticField, field)) if self.bound == "lower" else field
        return Proof(field, self.family.certify(field, tolerance))

    def certified(self, x: Array, duals: dict[str, Array]) -> float | None:
        """The bound that a solution proves, or None. It is repaired only if that is cheap and worthwhile."""
        proof = self._proof(x, duals, UNREPAIRED_TOLERANCE)
        if (
            proof.certificate.ok
            and _exceeds_strength(proof.certificate)
            and len(x) <= MOST_REPAIRED_VARIABLES
        ):
            proof = self.better(proof, self.repaired(x, duals, Deadline()))
        return proof.certificate.bound(self.sense)

    def __reduce__(self) -> tuple[object, ...]:
        """A formulation holds closures, so a pickle makes it again."""
        return _context, (self.problem, self.bound, self.sense, self.previous)

    def field(self, x: Array, duals: dict[str, Array]) -> Field:
        return self.formulation.field(x, duals)

    def prolong(self, field: Field) -> tuple[Array, dict[str, Array], Array] | None:
        return self.formulation.start(field)

    def on(self, mesh: Mesh) -> Program:
        """The same programme on another mesh."""
        problem = self.family.problem(self.problem.model, mesh, self.problem.order)
        return program_of(problem, self.bound, self.sense)


def merit(proof: Proof, sense: str) -> float:
    """It is greater for the proof of one bound that proves more, and minus infinity if that is nothing."""
    if proof.certificate.overloads:
        return math.inf
    bound, way = proof.certificate.bound(sense), (sense == "max") == (proof.certificate.kind == "static")
    return -math.inf if bound is None else bound if way else -bound


def _worth_repair(found: Certificate, variables: int, dense_fill: bool) -> bool:
    if variables <= MOST_REPAIRED_VARIABLES:
        return max(found.residuals.values()) > REPAIRED_RESIDUAL
    return not (
        found.ok and found.side and found.slack <= UNREPAIRED_MARGIN_SHARE[dense_fill] * abs(found.value)
    )


def _exceeds_strength(found: Certificate) -> bool:
    """Whether a stress field is in equilibrium, and fails or loses much by exceeding the strength."""
    if found.kind != "static" or not set(found.failures) <= {"criterion", "interfaces"}:
        return False
    excess = max(found.residuals.get(name, 0) for name in ("criterion", "interfaces"))
    costly = excess > RAY_TOLERANCE and found.slack > MOST_MARGIN_SHARE * abs(found.value) > 0
    return bool(found.failures) or costly


def _context(problem: Problem, bound: str, sense: str, previous: Field | None) -> Context:
    family = family_of(problem.model)
    return Context(family, problem, family.formulate(problem, bound), bound, sense, previous)


def program_of(
    problem: Problem, bound: str, sense: str = "max", regions: Regions = None, previous: Field | None = None
) -> Program:
    """The programme of a model that is already laid on its mesh."""
    family = family_of(problem.model)
    made = family.formulate(problem, bound)
    region, names = regions_of(problem.model, problem.mesh, regions)
    program = assemble(
        made.builder,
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
    family_of(model).check_meaning(model, made)
    return made


def mesh(model: Model, elements: int | None = 1000, *, fans: bool = True) -> Mesh:
    """Mesh a model, and check the whole of it without solving it.

    Parameters
    ----------
    model : Model
        The model. It need not have a variable load.
    elements : int or None
        About how many cells to make. None gives the coarse mesh that `solve` starts from.
    fans : bool
        Whether the mesh is graded, with fans at singular points. If not, it is uniform.

    Returns
    -------
    Mesh

    Examples
    --------
    >>> model = la.load("vertical_cut")
    >>> 150 < len(la.mesh(model, elements=200)) < 250
    True
    """
    model = check_model(model, variable=False)
    made = generate(model, elements, fans=fans)
    family_of(model).check_meaning(model, made)
    family_of(model).problem(model, made, None)
    return made


def compile(
    model: Model,
    bound: str,
    mesh: Mesh | None = None,
    order: int | None = None,
    regions: Regions = None,
    sense: str = "max",
) -> Program:
    """Write one of a model's two programmes as a Pyomo model, with a block for each region.

    Parameters
    ----------
    model : Model
        The model, which must have a variable load.
    bound : {"lower", "upper"}
        "lower" gives the static programme, and "upper" the kinematic one.
    mesh : Mesh, optional
        A coarse one by default.
    order : int, optional
        The polynomial degree of the stresses, as for `solve`.
    regions : int or array_like, optional
        The number of regions, or a label for each cell. By default each body is one.
    sense : {"max", "min"}
        With "min" the load factor is minimised, and the static programme then bounds it from above.

    Returns
    -------
    Program
        Its `pyomo` model may be edited before any solver takes it.

    Examples
    --------
    >>> program = la.compile(la.load("portal"), "lower")
    >>> la.Clarabel().solve(program).status
    'optimal'
    """
    model = check_model(model)
    check_choice(bound, "The bound", ("lower", "upper"))
    check_choice(sense, "The sense", ("max", "min"))
    problem = family_of(model).problem(model.copy(), starting_mesh(model, mesh), order)
    return program_of(problem, bound, sense, regions)
