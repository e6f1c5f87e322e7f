"""The programme: a Pyomo model of region blocks and links, and the way from its solutions to fields."""

from __future__ import annotations

import threading
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from lamodel.aliases import accept_old_keywords
from lamodel.arrays import Array
from lamodel.errors import ModelError, check_choice, check_number
from lamodel.program.builder import LOAD_FACTOR, ProgramBuilder
from lamodel.program.context import NoContext, ProgramContext
from lamodel.program.form import SHARED, Answer, Inverse, RegionName, StandardForm
from lamodel.program.startup import import_pyomo

if TYPE_CHECKING:
    import networkx
    from pyomo.core import ConcreteModel

    from lamodel.program.reader import ParsedModel

PYOMO_LOCK = threading.RLock()
"""Pyomo keeps state in its modules, so one thread at a time imports it, builds or reads."""


@accept_old_keywords
@dataclass(eq=False, repr=False)
class Program:
    """The convex programme for one bound, from `la.compile`, `la.dualise` or `la.linearise`.

    Solvers read `pyomo` at each solve, so they see any linear or convex quadratic edit that is made to it.

    Attributes
    ----------
    pyomo : pyomo.core.ConcreteModel
        The programme itself. It has `load_factor`, in the user's units, and `objective`; `region[name]`, a
        block of variables and rows for each region; and `link[a, b]`, the rows that join two regions. Its
        other variables are in scaled units.
    bound : {"lower", "upper"}
        "lower" for the static programme, "upper" for the kinematic one.
    sense : {"max", "min"}
        Whether the load factor is maximised or minimised.
    unit : float
        The load factor at which `x[0]` of a solution is 1.
    region : ndarray of int (cells,)
        The region of each cell, as an index into `names`.
    names : tuple of str or int
        The names of the regions.
    variables : dict of str to ndarray
        The columns of the standard form that each named variable takes.
    context : ProgramContext
        The model behind the programme. `context.certified(solution.x, solution.duals)` gives the bound that a
        solution proves, or None.

    Examples
    --------
    >>> model = la.load("vertical_cut")
    >>> program = la.compile(model, "lower", mesh=la.mesh(model, 20, fans=False), order=1, regions=2)
    >>> program.names
    (0, 1)
    >>> program.pyomo.load_factor.setub(2.0)
    >>> round(la.Clarabel().solve(program).value, 4)
    2.0
    """

    pyomo: ConcreteModel
    bound: str
    sense: str
    unit: float
    builder: ProgramBuilder
    region: Array
    names: tuple[RegionName, ...]
    variables: dict[str, Array]
    context: ProgramContext = field(default_factory=NoContext)
    steps: tuple[Inverse, ...] = ()  # take an answer back to the builder's programme, the last first
    dual: bool = False  # whether the variables are the multipliers of the builder's programme

    @staticmethod
    def required(value: object, taker: str) -> Program:
        """Check that an argument is a programme.

        Parameters
        ----------
        value : object
            The argument.
        taker : str
            The function that took it, for the error's message.

        Returns
        -------
        Program
            `value`. Anything else raises a ModelError.
        """
        if not isinstance(value, Program):
            raise ModelError(
                f"{taker} takes a programme from la.compile(model, bound), not a {type(value).__name__}."
            )
        return value

    @property
    def draft(self) -> ProgramBuilder:
        """The name of `builder` in release 0.1.0.

        :meta private:
        """
        return self.builder

    @property
    def side(self) -> str:
        """Whether it is safe to shrink this programme's cones ("lower") or to widen them ("upper")."""
        return "lower" if (self.bound == "lower") != self.dual else "upper"

    def read(self, integers: bool = False) -> ParsedModel:
        """Read the Pyomo model as it stands, with its edits.

        Parameters
        ----------
        integers : bool, default False
            Whether variables that are whole numbers are taken, or refused.

        Returns
        -------
        ParsedModel
            Its `form` is the `StandardForm` that a solver would be given.

        Raises
        ------
        SolverError
            If an edit is not convex, or cannot be written in cones.
        """
        with PYOMO_LOCK:
            from lamodel.program.reader import ParsedModel

            return ParsedModel(self.pyomo, self.names, integers)

    def derive(
        self, form: StandardForm, variables: dict[str, Array], steps: Sequence[Inverse], unit: float
    ) -> Program:
        """Make a programme of a transformed form, as `la.dualise` and `la.linearise` do.

        Parameters
        ----------
        form : StandardForm
            The transformed form.
        variables : dict of str to ndarray
            A name for each of its columns but the first.
        steps : sequence of callable
            The inverse of each transformation that led from this programme to `form`, in their order.
        unit : float
            The new programme's `load_factor` at which its first column is 1.

        Returns
        -------
        Program
            One that stands for this one, and gives the same fields.
        """
        model = to_pyomo(form, variables, self.names, unit, self.pyomo.local_name)
        return replace(self, pyomo=model, variables=variables, steps=(*self.steps, *steps))

    def restore(self, answer: Answer) -> tuple[Answer, dict[str, Array]]:
        """Undo any dualisation and linearisation in an answer.

        Parameters
        ----------
        answer : Answer
            To this programme's form, without edits.

        Returns
        -------
        answer : Answer
            To the programme that was compiled.
        duals : dict of str to ndarray
            Its multipliers, by group of rows.
        """
        for step in reversed(self.steps):
            answer = step(answer)
        return answer, self.builder.by_group(answer.z)

    @cached_property
    def graph(self) -> networkx.Graph:
        """A networkx graph: a node a region, an edge a link. Each has its `block`, and a node its `cells`."""
        import networkx

        graph = networkx.Graph()
        for i, name in enumerate(self.names):
            graph.add_node(name, block=self.pyomo.region[name], cells=np.flatnonzero(self.region == i))
        graph.add_edges_from((a, b, {"block": block}) for (a, b), block in self.pyomo.link.items())
        return graph

    def __repr__(self) -> str:
        form = self.pyomo._variable_map.form
        return (
            f"<Program for the {self.bound} bound: {form.size} variables, {len(form.offset)} rows, "
            f"{len(self.names)} regions, {len(self.pyomo.link)} links>"
        )


def assemble(
    builder: ProgramBuilder,
    *,
    bound: str,
    region: Array,
    names: Sequence[RegionName],
    sense: str = "max",
    unit: float = 1.0,
    name: str = "",
) -> Program:
    """The programme of a builder whose cell i lies in the region `names[region[i]]`."""
    check_choice(bound, "The bound", ("lower", "upper"))
    sign = -1.0 if check_choice(sense, "The sense", ("max", "min")) == "max" else 1.0
    unit = check_number(unit, "The unit of the load factor", above=0)
    region = np.asarray(region, dtype=int)
    cost = np.zeros(builder.size)
    cost[LOAD_FACTOR] = sign
    owners = np.append(region, SHARED)[builder.cells]  # the cell -1 is the last
    form = StandardForm.of(cost, builder.rows, owners, dense_fill=builder.dense_fill, cells=builder.cells)
    form = replace(form, unit=sign * unit, weight=float(max(len(region), 1)))
    model = to_pyomo(form, builder.variables, names, unit, name)
    return Program(model, bound, sense, unit, builder, region, tuple(names), dict(builder.variables))


def to_pyomo(
    form: StandardForm, variables: dict[str, Array], names: Sequence[RegionName], unit: float, name: str
) -> ConcreteModel:
    """`blocks.build`, importing Pyomo only now."""
    with PYOMO_LOCK:
        import_pyomo()
        from lamodel.program.blocks import build

        return build(form, variables, names, unit, name)
