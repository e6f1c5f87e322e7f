"""The programme: a Pyomo model of region blocks and links, and the way from its solutions to the draft."""

from __future__ import annotations

import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from lamodel.aliases import accept_old_keywords
from lamodel.arrays import Array
from lamodel.errors import ModelError, check_choice, check_number
from lamodel.program.builder import LOAD_FACTOR, ProgramBuilder
from lamodel.program.context import NoContext, ProgramContext
from lamodel.program.form import SHARED, Answer, StandardForm
from lamodel.program.startup import import_pyomo

if TYPE_CHECKING:
    from lamodel.program.reader import ParsedModel

PYOMO_LOCK = threading.RLock()
"""Pyomo keeps state in its modules, so one thread at a time imports it, builds or reads."""


@accept_old_keywords
@dataclass(eq=False, repr=False)
class Program:
    """A convex programme for one bound. `pyomo` is the programme itself: solvers read it at each solve."""

    pyomo: Any
    bound: str  # "lower" for the static programme, "upper" for the kinematic one
    sense: str
    unit: float  # the load factor over the draft's x[0]
    builder: ProgramBuilder
    region: Array  # of each cell
    names: tuple[Any, ...]  # of the regions
    variables: dict[str, Array]  # the columns of each named variable
    context: ProgramContext = field(default_factory=NoContext)
    steps: tuple[Callable[[Answer], Answer], ...] = ()  # take an answer back to the draft, the last first
    dual: bool = False  # whether the variables are the draft's multipliers

    @staticmethod
    def required(value: Any, taker: str) -> Program:
        """`value`, if it is a programme."""
        if not isinstance(value, Program):
            raise ModelError(
                f"{taker} takes a programme from la.compile(model, bound), not a {type(value).__name__}."
            )
        return value

    @property
    def side(self) -> str:
        """Whether it is safe to shrink this programme's cones ("lower") or to widen them ("upper")."""
        return "lower" if (self.bound == "lower") != self.dual else "upper"

    def read(self) -> ParsedModel:
        """The standard form (`.form`) of the Pyomo model as it stands."""
        with PYOMO_LOCK:
            from lamodel.program.reader import ParsedModel

            return ParsedModel(self.pyomo, self.names)

    def derive(
        self,
        form: StandardForm,
        variables: dict[str, Array],
        steps: Sequence[Callable[[Answer], Answer]],
        unit: float,
    ) -> Program:
        """A programme that stands for this one. `steps` lead from this one to `form`."""
        model = _build(form, variables, self.names, unit, self.pyomo.local_name)
        return replace(self, pyomo=model, variables=variables, steps=(*self.steps, *steps))

    def restore(self, answer: Answer) -> tuple[Answer, dict[str, Array]]:
        """An answer to the form that was built as one to the draft, and its multipliers by group."""
        for step in reversed(self.steps):
            answer = step(answer)
        groups = self.builder.rows
        parts = np.split(answer.z, np.cumsum([len(group.offset) for group in groups]))
        return answer, {group.name: part for group, part in zip(groups, parts, strict=False)}

    @cached_property
    def graph(self) -> Any:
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
    names: Sequence[Any],
    sense: str = "max",
    unit: float = 1.0,
    name: str = "",
) -> Program:
    """The programme of a draft whose cell i lies in the region `names[region[i]]`."""
    check_choice(bound, "The bound", ("lower", "upper"))
    sign = -1.0 if check_choice(sense, "The sense", ("max", "min")) == "max" else 1.0
    unit = check_number(unit, "The unit of the load factor", above=0)
    region = np.asarray(region, dtype=int)
    cost = np.zeros(builder.size)
    cost[LOAD_FACTOR] = sign
    form = StandardForm.of(
        cost,
        builder.rows,
        np.append(region, SHARED)[builder.cells],  # the cell -1 is the last
        unit=sign * unit,
        weight=float(max(len(region), 1)),
        dense_fill=getattr(builder, "dense_fill", False),
    )
    model = _build(form, builder.variables, names, unit, name)
    return Program(model, bound, sense, unit, builder, region, tuple(names), dict(builder.variables))


def _build(
    form: StandardForm, variables: dict[str, Array], names: Sequence[Any], unit: float, name: str
) -> Any:
    with PYOMO_LOCK:
        import_pyomo()
        from lamodel.program.blocks import build

        return build(form, variables, names, unit, name)
