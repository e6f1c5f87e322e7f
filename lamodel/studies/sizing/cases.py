"""The load cases that a design must carry, and the question that they and the cost make."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from lamodel.arrays import Array
from lamodel.errors import ModelError, check_number
from lamodel.model.members import as_analysed
from lamodel.model.model import Model
from lamodel.model.unreduced import check_reducible
from lamodel.model.validation import check_model
from lamodel.studies.sizing.space import Space, cost_of
from lamodel.variables import Expression

_FORMS = "the name of a load, a dict such as {'dead': 1.35, 'wind': 1.5}, or a model with the same variables"


@dataclass(frozen=True, eq=False)
class Question:
    """Which design costs least and carries each case, with its variable loads times `factor`?"""

    model: Model
    cost: Expression
    cases: dict[str, Model]
    factor: float = 1.0
    safety: float = 1.0  # what the strengths are divided by

    @staticmethod
    def of(model: Model, cost: object, cases: object, factor: float, safety: float) -> Question:
        """From a user's arguments, checked."""
        if not isinstance(model, Model):
            check_model(model)
        factor = check_number(factor, "The load factor of a design", least=0)
        safety = check_number(safety, "The factor of safety of a design", above=0)
        model = model.copy()
        named = _cases(model, (model.cases or None) if cases is None else cases)
        named = {name: as_analysed(case) for name, case in named.items()}
        return Question(model, cost_of(model, cost), named, factor, safety).checked()

    def checked(self) -> Question:
        """Itself, unless it has no meaning."""
        assert len(self.space)
        for name, case in self.cases.items():
            check_model(sample := case.substituted(), variable=False)
            if self.safety != 1:
                check_reducible(sample)
            if not (case.permanents or case.groundwater or (case.loads and self.factor)):
                raise ModelError(
                    f"The load case {name!r} has no load to carry. Add one with model.load(...)."
                )
        if self.factor != 1 and not any(case.loads for case in self.cases.values()):
            raise ModelError(
                f"The model {self.model.name!r} has no variable load for the factor of {self.factor:g} to "
                "multiply. Make one with model.load(...); or for a factor on the strengths, give `safety`."
            )
        return self

    @cached_property
    def space(self) -> Space:
        return Space([self.model, *self.cases.values()], self.cost)

    def multiples(self, case: str) -> dict[str, float]:
        """That of each named load which a case must carry."""
        model = self.cases[case]
        parts = {name: model.factors.get(name, (0.0, 1.0)) for name in model.loads}
        return {name: held + self.factor * own for name, (held, own) in parts.items()}

    def loaded(self, case: str, values: Array) -> Model:
        """A case with a design's values, and with every action variable and at the size to be carried.

        The design carries the case if and only if the load factor of this model is at least 1.
        """
        try:
            model = self.space.model(self.cases[case], values)
        except ModelError as error:
            advice = "The limits or the choices of its variables allow that: narrow them."
            raise ModelError(f"{error.message} {advice}", error.where) from None
        model.factors = {name: (0.0, times) for name, times in self.multiples(case).items()}
        return (model if self.safety == 1 else model.weakened(self.safety)).all_variable()


def _cases(model: Model, given: object) -> dict[str, Model]:
    if given is None:
        return {"all loads": model}
    if not isinstance(given, Mapping | list | tuple) or not given:
        raise ModelError(f"The cases of a design are a list or a dict by name, of which each is {_FORMS}.")
    found: dict[str, Model] = {}
    for name, case in given.items() if isinstance(given, Mapping) else ((None, case) for case in given):
        multiples = {case: 1.0} if isinstance(case, str) else case
        if isinstance(case, Model):
            made, label = case.copy(), case.name
        elif isinstance(multiples, Mapping):
            made = model.combination(multiples)
            label = " + ".join(
                load if times == 1 else f"{times:g} {load}" for load, times in multiples.items()
            )
        else:
            raise ModelError(f"A load case is {_FORMS}; not {case!r}. For one case, write cases=[{{...}}].")
        label = label or "permanent loads" if name is None else str(name)
        found[label if label not in found else f"{label} ({len(found) + 1})"] = made
    return found
