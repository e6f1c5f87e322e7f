"""What `design` returns."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from lamodel.arrays import Array
from lamodel.display import Displayed
from lamodel.meshing.mesh import Mesh
from lamodel.model.model import Model
from lamodel.result import Proof, Result, relative_gap
from lamodel.studies.sizing.cases import Question
from lamodel.studies.sizing.cuts import Cut
from lamodel.table import Record, Table, format_value, to_json_types

STATUSES = ("converged", "stopped", "infeasible")


@dataclass(frozen=True, eq=False)
class Evidence:
    """All that `verify` needs. The proofs are by case, and of the models that `Question.loaded` gives."""

    question: Question
    values: Array | None
    stresses: dict[str, Proof]
    mechanisms: dict[str, Proof]  # for the pictures: the cuts hold those that prove the lower bound
    cuts: list[Cut]
    weights: Array
    ceilings: Array | None = None


@dataclass(eq=False, repr=False)
class Design(Displayed):
    """A design that is proved to carry its loads, and a bracket on the least cost of any that does.

    Attributes
    ----------
    lower : float
        No design that carries the loads costs less.
    upper : float
        The cost of this design; infinite if none was found.
    checked_lower : float
        What checked mechanisms prove. It is `lower`, unless that rests on the search through a catalogue.
    status : str
        "converged"; "stopped", if a limit was reached, when the bracket still holds; or "infeasible", if no
        design within the limits is safe.
    message : str
        The status, in a sentence.
    history : Table
        A row for each round. Its `estimate` is the optimum of the kinematic programme, and is no bound.
    notes : list of str
        What to know before leaning on the design.
    seconds : float
        The time on the clock.
    solver : str
        The solver, and any other that stood in for it.
    evidence : object
        The question and the fields, which `verify` checks.
    """

    evidence: Evidence
    lower: float
    upper: float
    checked_lower: float
    status: str
    message: str
    history: Table = field(default_factory=lambda: Table([]))
    notes: list[str] = field(default_factory=list)
    seconds: float = 0.0
    solver: str = ""
    quantity: str = field(default="least cost", init=False)

    @property
    def name(self) -> str:
        """The name of the model."""
        return self.evidence.question.model.name

    @property
    def values(self) -> dict[str, float]:
        """The value of each variable, by its name. It is empty if no design was found."""
        found = self.evidence
        return {} if found.values is None else found.question.space.named(found.values)

    @cached_property
    def model(self) -> Model | None:
        """The model with the values in place, which any study takes; None if no design was found."""
        found = self.evidence
        return (
            None if found.values is None else found.question.space.model(found.question.model, found.values)
        )

    @property
    def gap(self) -> float:
        """The difference of the two costs over their mean."""
        return relative_gap(self.lower, self.upper)

    @cached_property
    def results(self) -> dict[str, Result]:
        """By load case, the design's stress field and mechanism.

        Their load factor multiplies every action, permanent ones too, from the size that is to be carried.
        So it is at least 1. A case that does not govern has no mechanism.
        """
        found, results = self.evidence, {}
        for case in found.question.cases:
            static, kinematic = found.stresses.get(case), found.mechanisms.get(case)
            if proof := static or kinematic:
                ends = [each.certificate.bound() if each else None for each in (static, kinematic)]
                lower, upper = (
                    far if end is None else end for end, far in zip(ends, (-math.inf, math.inf), strict=True)
                )
                message = f"The load factor multiplies every action of the load case {case!r}."
                problem = proof.field.problem
                results[case] = Result(
                    problem.model, problem.mesh, lower, upper, "stopped", message, static, kinematic
                )
        return results

    @property
    def mesh(self) -> Mesh | None:
        """The mesh of the first load case's stress field; None if there is no field."""
        return next((result.mesh for result in self.results.values()), None)

    @property
    def table(self) -> Table:
        """A row for each variable: its `value`, its part of the `cost`, and a `remark`."""
        space, values, rows = self.evidence.question.space, self.evidence.values, []
        for index, variable in enumerate(space.variables if values is not None else ()):
            if values is None or variable.follows:
                continue
            own = np.array([each.leader == variable for each in space.variables])
            value, remark = float(values[index]), ""
            if variable.choices and variable.labels:
                remark = variable.labels[variable.choices.index(value)]
            elif value in variable.limits and not variable.choices:
                remark = f"at its {'lower' if value == variable.low else 'upper'} limit"
            cost = float(space.prices[own] @ values[own])
            rows.append({"variable": variable.name, "value": value, "cost": cost, "remark": remark})
        return Table(rows, "design", self.name)

    @property
    def cases(self) -> Table:
        """A row for each load case: bounds on the multiple of all its actions that the design carries."""
        rows = [
            {"case": case, "lower": result.lower, "upper": result.upper, "elements": result.elements}
            for case, result in self.results.items()
        ]
        return Table(rows, title="Load cases")

    @property
    def tables(self) -> list[Table]:
        """What a report lists before the model's data: the variables' limits, the cases and the rounds."""
        question = self.evidence.question
        limits = [
            {"variable": each.name, "from": each.limits[0], "to": each.limits[1]}
            | ({"choices": ", ".join(f"{value:g}" for value in each.allowed)} if each.choices else {})
            for each in question.space.variables
        ]
        cases = [row | {"loads": _loads_of(question, row["case"])} for row in self.cases.rows]
        listed = [
            Table(limits, title="Variables"),
            Table(cases, title="Load cases"),
            Table(self.history.rows, title="Rounds"),
        ]
        return [table for table in listed if len(table)]

    def summary(self) -> Record:
        """The figures, in the types of JSON.

        Returns
        -------
        dict
            The values, the costs, the status, the notes, the cases and the history. A cost that is infinite
            is None.
        """
        question = self.evidence.question
        names = ("lower", "upper", "gap", "checked_lower", "status", "message", "values", "seconds", "solver")
        figures: Record = to_json_types(
            {"model": self.name, "setting": question.model.setting.name, "minimise": repr(question.cost)}
            | {name: getattr(self, name) for name in names}
            | {"factor": question.factor, "safety": question.safety, "notes": self.notes}
            | {"cases": self.cases.rows, "history": self.history.rows}
        )
        return figures

    def bracket(self) -> str:
        """The bounds in words, rounded outward.

        Returns
        -------
        str
            Such as "1.33333 <= least cost <= 1.33334".
        """
        if self.status == "infeasible":
            return "no safe design"
        return f"{format_value(self.lower, 'lower')} <= least cost <= {format_value(self.upper, 'upper')}"

    def __repr__(self) -> str:
        cells = self.history[-1].elements if len(self.history) else 0
        gap = f"gap {format_value(self.gap, 'gap')}, " * math.isfinite(self.gap)
        by = f" Solved by {self.solver}." * bool(self.solver)
        lines = [
            f"{self.name}: {self.bracket()}",
            f"{self.message}{by} ({gap}{cells:,} elements, {self.seconds:.1f} s)",
        ]
        tables = [self.table, *[self.cases] * (len(self.evidence.question.cases) > 1)]
        return "\n".join([*lines, *(repr(table) for table in tables if len(table)), *self.notes])


def _loads_of(question: Question, case: str) -> str:
    """What a case carries, as "permanent + 1.5 wind"."""
    multiples = question.multiples(case).items()
    named = [name if times == 1 else f"{times:g} {name}" for name, times in multiples if times]
    return " + ".join(["permanent"] * bool(question.cases[case].permanents) + named)
