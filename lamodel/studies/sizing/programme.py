"""The design programme. With v the strengths, and x the variables of one load case's own programme,

    minimise    prices @ v
    subject to  A x + b + B (v - base)  in cones,  at a load factor of 1,    for each case
                v within its limits, or a row of its catalogue.

A and b are the family's, written at the strengths `base`. B is found by writing them again at others. Over
static programmes this gives a design with its stress fields; over kinematic ones, the mechanisms.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from lamodel.arrays import Array
from lamodel.cones import NONNEGATIVE, ZERO
from lamodel.engine.compile import Context
from lamodel.errors import ModelError
from lamodel.families.registry import family_of
from lamodel.meshing.mesh import Mesh
from lamodel.meshing.partition import regions_of
from lamodel.program.builder import LOAD_FACTOR, ProgramBuilder
from lamodel.program.form import ADDED_PREFIX, selection
from lamodel.program.parametric import NotAffine, Parametric
from lamodel.program.program import PYOMO_LOCK, Program, assemble
from lamodel.solvers.base import Solution
from lamodel.studies.sizing.cases import Question
from lamodel.studies.sizing.space import Space

BOUNDS = ("lower", "upper")

MOST_SHARED_ROWS = 200
"""A strength that limits more rows has a copy in each cell, so that every cone keeps to its own cell."""

TIE_BREAK = 1e-5
"""What a unit of a variable costs, beside the whole design, where it would otherwise cost nothing."""

MOST_FACTOR = 2.0
"""The strongest design is not asked to carry more than this."""


@dataclass(frozen=True, eq=False)
class Block:
    """One bound's programme for one case, at the strengths `base`, and how its offsets follow them."""

    context: Context
    matrix: sparse.csr_array
    offset: Array
    slopes: sparse.csr_array  # (rows, variables)
    base: Array

    @property
    def builder(self) -> ProgramBuilder:
        return self.context.formulation.builder

    @property
    def unit(self) -> float:
        return self.context.formulation.unit


def blocks_of(
    question: Question, case: str, mesh: Mesh, order: int | None, base: Array, bounds: Sequence[str] = BOUNDS
) -> dict[str, Block]:
    """The blocks of these bounds. `base` is clear of the lower limits."""
    space, family = question.space, family_of(question.cases[case])
    sets = space.sets(question.cases[case])

    problem = family.problem(question.loaded(case, base), mesh, order)
    family.rescale(problem, 1.0, True)
    made = {bound: family.formulate(problem, bound) for bound in bounds}
    forms = {bound: Parametric(own.builder, own.unit) for bound, own in made.items()}
    steps = -_shares(sets, len(space)) * (base - space.low)
    changes: dict[str, list[Array]] = {bound: [] for bound in bounds}
    try:
        for step in steps:
            moved = family.restated(problem, question.loaded(case, base + step))
            family.rescale(moved, 1.0, True)
            for bound in bounds:
                other = family.formulate(moved, bound)
                changes[bound].append(forms[bound].change(other.builder, other.unit))
        slopes = {
            bound: forms[bound].slopes(np.array(changes[bound]), steps, sets)
            if sets
            else sparse.csr_array((len(forms[bound].form.offset), len(space)))
            for bound in bounds
        }
    except NotAffine as error:
        names = dict.fromkeys(repr(space.variables[index].leader.name) for own in sets for index in own)
        raise ModelError(
            f"The programme of {question.model.name!r} is not linear in {', '.join(names)}, in its rows "
            f"{str(error)!r}, so the design is not convex. A variable may only move the constant terms of a "
            "criterion's cones, in proportion."
        ) from None
    return {
        bound: Block(
            Context(family, problem, made[bound], bound, "max"),
            own.form.matrix,
            own.form.offset,
            slopes[bound],
            base,
        )
        for bound, own in forms.items()
    }


def _shares(sets: Sequence[Sequence[int]], count: int) -> Array:
    """(trials, variables) steps of no pattern, which tell the members of each set apart well."""
    if not sets:
        return np.zeros((0, count))
    random, trials = np.random.default_rng(0), 1 + max(map(len, sets))
    drawn = random.uniform(0.02, 0.5, (4 if trials > 2 else 1, trials, count))
    return min(drawn, key=lambda shares: max(np.linalg.cond(shares[:, own]) for own in sets))


def natural_sizes(blocks: Sequence[Block], sizes: Array) -> Array:
    """(variables,) the change of each that is as large as the stresses that the loads cause."""
    found = np.zeros(len(sizes))
    for block in blocks:
        slopes = abs(block.slopes).tocsc()
        for index in np.flatnonzero(np.diff(slopes.indptr)):
            typical = np.median(slopes.data[slopes.indptr[index] : slopes.indptr[index + 1]])
            found[index] = max(found[index], 1 / (block.unit * typical))
    return np.where(found > 0, found, sizes)


def add_design(builder: ProgramBuilder, space: Space, sizes: Array, high: Array) -> tuple[Array, list[str]]:
    """Add the strengths, as (v - low) / sizes, within their limits.

    It returns their columns, and the names of the catalogues' shares, which are 0 or 1 in a true design.
    """
    columns = builder.add_variables("strength", np.full(len(space), -1))
    fixed, names = space.continuous & (space.low == high), []
    free, room = space.continuous & ~fixed, (high - space.low) / sizes
    capped = free & np.isfinite(high)
    builder.add_rows("fixed", ZERO, [(columns[fixed, None], 1.0)], np.zeros(fixed.sum()))
    builder.add_rows("low", NONNEGATIVE, [(columns[free, None], 1.0)], np.zeros(free.sum()))
    builder.add_rows(f"{ADDED_PREFIX}high", NONNEGATIVE, [(columns[capped, None], -1.0)], room[capped])
    for number, own in enumerate(space.catalogues):
        names.append(name := f"choice_{number}")
        shares = builder.add_variables(name, np.full(len(own.table), -1))
        table = ((own.table - space.low[own.members]) / sizes[own.members]).T
        terms = [(shares, table), (columns[own.members, None], -1.0)]
        builder.add_rows(f"{name}_values", ZERO, terms, np.zeros(len(table)))
        builder.add_rows(f"{name}_one", ZERO, [(shares, 1.0)], -np.ones(1))
        builder.add_rows(f"{name}_signs", NONNEGATIVE, [(shares[:, None], 1.0)], np.zeros(len(shares)))
    return columns, names


class Joint:
    """The blocks of all the cases in one programme, whose first variable is the cost.

    With no `load`, its first variable is the load factor instead, and it seeks the strongest design.
    """

    def __init__(
        self, space: Space, blocks: Mapping[str, Block], sizes: Array, load: float | None, regions: int = 1
    ) -> None:
        self.space, self.blocks, self.load, self._regions = space, blocks, load, regions
        self.bound = next(iter(blocks.values())).context.bound
        self.builder = ProgramBuilder(any(block.builder.dense_fill for block in blocks.values()))
        sizes = np.minimum(natural_sizes(list(blocks.values()), sizes), space.high - space.low)
        self.sizes = np.where(sizes > 0, sizes, 1.0)
        self.strengths, self._choices = add_design(self.builder, space, self.sizes, space.high)
        self._columns: dict[str, Array] = {}
        self._region = np.zeros(0, dtype=int)
        for number, (case, block) in enumerate(blocks.items()):
            self._columns[case] = self._add_case(number, block)
            problem = block.context.problem
            own = regions_of(problem.model, problem.mesh, min(regions, len(problem.mesh)))[0]
            self._region = np.append(self._region, own + (regions > 1) * (self._region.max(initial=-1) + 1))
        self.unit = float(np.abs(space.prices) @ self.sizes) or 1.0
        prices = space.prices * self.sizes / self.unit
        if load is None:
            self.builder.add_rows("cap", NONNEGATIVE, [(LOAD_FACTOR, -1.0)], np.array([MOST_FACTOR]))
        else:
            if self.bound == "lower":
                prices = np.where((prices == 0) & space.continuous, TIE_BREAK, prices)
            self.builder.add_rows("cost", ZERO, [(self.strengths, prices), (LOAD_FACTOR, -1.0)], np.zeros(1))

    def pinned(self, values: Array, load: float | None, budget: float = np.inf) -> Joint:
        """The programme with the choices of one design, and with a cost of no more than `budget`."""
        space, joint = (
            self.space,
            Joint(self.space.pinned(values), self.blocks, self.sizes, load, self._regions),
        )
        if budget < np.inf and (prices := space.prices * space.continuous * joint.sizes / joint.unit).any():
            spare = np.array([budget - joint.cost(0.0)]) / joint.unit
            joint.builder.add_rows("budget", NONNEGATIVE, [(joint.strengths, -prices)], spare)
        return joint

    def _add_case(self, number: int, block: Block) -> Array:
        """Add its rows, times the unit of its load factor; and return the columns of its other variables."""
        builder, own, first = self.builder, block.builder, len(self._region)
        start, cells = builder.size, own.cells
        for name, columns in own.variables.items():
            owners = cells[columns.reshape(len(columns), -1)[:, 0]]
            builder.add_variables(
                f"{name}_{number}", np.where(owners < 0, -1, owners + first), *columns.shape[1:]
            )
        columns = np.arange(start, builder.size)
        slopes = sparse.coo_array(block.slopes @ sparse.diags_array(block.unit * self.sizes))
        places = self._copies(number, block, slopes, first)
        matrix = block.matrix[:, 1:] @ selection(columns, builder.size)
        matrix += sparse.csr_array((slopes.data, (slopes.row, places)), shape=matrix.shape)
        offset = block.unit * (block.offset + block.slopes @ (self.space.low - block.base))
        offset[np.abs(offset) < 1e-10 * block.unit * np.abs(block.offset)] = 0
        if self.load is None:
            matrix += block.matrix[:, :1] @ selection(np.array([LOAD_FACTOR]), builder.size)
        else:
            offset += self.load * block.matrix[:, :1].toarray().ravel()
        row = 0
        for group in own.rows:
            span = slice(row, row := row + len(group.offset))
            builder.add_matrix(f"{group.name}_case_{number}", group.cone, matrix[span], offset[span])
        return columns

    def _copies(self, number: int, block: Block, slopes: sparse.coo_array, first: int) -> Array:
        """The column for each entry of `slopes`: the strength's own, or its copy's in the row's cell."""
        count, places, matrix = len(self.space), self.strengths[slopes.col], block.matrix
        cones = np.repeat(*np.transpose([(g.cone.size, g.count) for g in block.builder.rows]))
        cone = np.repeat(np.arange(len(cones)), cones)
        owner = np.full(len(cones), -1)
        np.maximum.at(owner, cone.repeat(np.diff(matrix.indptr)), block.builder.cells[matrix.indices])
        cells = owner[cone[slopes.row]]
        copied = (np.bincount(slopes.col, minlength=count) > MOST_SHARED_ROWS)[slopes.col] & (cells >= 0)
        pairs, which = np.unique(cells[copied] * count + slopes.col[copied], return_inverse=True)
        copies = self.builder.add_variables(f"strength_{number}", pairs // count + first)
        terms = [(copies[:, None], 1.0), (self.strengths[pairs % count, None], -1.0)]
        self.builder.add_rows(f"same_strength_{number}", ZERO, terms, np.zeros(len(pairs)))
        places[copied] = copies[which]
        return places

    def program(self, whole: bool = False) -> Program:
        """As a Pyomo model. With `whole`, one row of each catalogue is chosen, and no blend of them."""
        first = next(iter(self.blocks.values())).context
        program = assemble(
            self.builder,
            bound=first.bound,
            region=self._region,
            names=range(self._region.max() + 1),
            sense="max" if self.load is None else "min",
            unit=1.0 if self.load is None else self.unit,
            name=first.problem.model.name,
        )
        with PYOMO_LOCK:
            from pyomo.core import Binary

            for name in self._choices if whole else ():
                for share in getattr(program.pyomo, name).values():
                    share.domain = Binary
        return program

    def cost(self, optimum: float) -> float:
        """The cost that a value of the objective stands for."""
        return self.space.cost(self.space.low) + optimum

    def values(self, solution: Solution) -> Array:
        return np.clip(
            self.space.low + self.sizes * solution.x[self.strengths], self.space.low, self.space.high
        )

    def parts(self, solution: Solution) -> dict[str, Part]:
        """A solution, as one of each case's own programme."""
        found = {}
        for number, (case, block) in enumerate(self.blocks.items()):
            load = solution.x[LOAD_FACTOR] if self.load is None else self.load
            x = np.r_[load, solution.x[self._columns[case]]] / block.unit
            duals = {g.name: solution.duals[f"{g.name}_case_{number}"] for g in block.builder.rows}
            price = abs(float((block.matrix[:, :1].T @ np.concatenate([*duals.values()]))[0]))
            found[case] = Part(block, x, {name: z / (price or 1) for name, z in duals.items()}, price)
        return found


@dataclass(frozen=True, eq=False)
class Part:
    """One case's part of a solution. `price` is how fast the optimum follows that case's loads."""

    block: Block
    x: Array
    duals: dict[str, Array]
    price: float

    def activity(self) -> Array:
        return self.block.builder.activity(self.x, self.duals, len(self.block.context.problem.mesh))

    def plane(self) -> tuple[Array, float]:
        """By weak duality, no design v carries more in this programme than `slopes @ v + constant`."""
        block, z = self.block, np.concatenate([*self.duals.values()])
        slopes = block.unit * (z @ block.slopes)
        return slopes, float(block.unit * z @ block.offset - slopes @ block.base)
