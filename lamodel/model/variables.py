"""The verbs of `Model` that state a design: its variables, and what is to be least."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any, Self

from lamodel.errors import ModelError, check_choice, check_number
from lamodel.model.contents import ModelContents
from lamodel.variables import Expression, Variable, numbers_in, sample, substituted, variables_in, varies


class VariableVerbs(ModelContents):
    """The verbs of `Model` for `design`."""

    def variable(
        self,
        name: str,
        low: float = 0,
        high: float | None = None,
        choices: Iterable[float] | Mapping[str, float] | None = None,
    ) -> Variable:
        """Add a strength that `design` is to choose.

        It may stand for a cohesion, an adhesion, a yield stress, a moment or a tie's strength. Variables
        add, and multiply by numbers.

        Parameters
        ----------
        name : str
            A name that no other variable has.
        low : float, default 0
            The least value that it may take.
        high : float, optional
            The greatest. By default there is none.
        choices : sequence of float, or dict of str to float, optional
            A catalogue: the only values that it may take, with their names if they have any.

        Returns
        -------
        Variable

        Examples
        --------
        >>> model = la.Model("Beam", "frame")
        >>> moment = model.variable("moment", high=500)
        >>> la.BeamSection(2 * moment + 10).moment
        2*moment + 10
        """
        if not isinstance(name, str) or not name.strip():
            raise ModelError(f"A variable needs a name in quotes first, not {name!r}.")
        if name in self.variables:
            raise ModelError(f"There is already a variable named {name!r}. Use that one, or another name.")
        low = check_number(low, f"The lower limit of the variable {name!r}")
        if high is not None and not (isinstance(high, float) and high == float("inf")):
            high = check_number(high, f"The upper limit of the variable {name!r}", least=low)
        else:
            high = None
        labels = tuple(map(str, choices)) if isinstance(choices, Mapping) else None
        given = choices.values() if isinstance(choices, Mapping) else choices
        listed = None if given is None else numbers_in(given, f"The choices of the variable {name!r}")
        made = Variable(name, low, high, listed, labels)
        if listed and len(set(listed)) < len(listed):
            twice = next(value for value in listed if listed.count(value) > 1)
            raise ModelError(f"The choices of the variable {name!r} hold {twice:g} twice. Keep the cheaper.")
        if listed and not made.allowed:
            raise ModelError(f"None of the choices of the variable {name!r} is between its low and its high.")
        self.variables[name] = made
        return made

    def minimise(self, cost: Expression, cases: Mapping[str, Mapping[str, float]] | None = None) -> None:
        """State what `design` and `lamodel design` take when they are given no cost, or no load cases.

        Parameters
        ----------
        cost : Expression
            A sum of the model's variables, each times a number.
        cases : dict of str to dict, optional
            By the name of each load case, the multiple of each named load in it.
        """
        if not isinstance(cost, Expression):
            raise ModelError(f"model.minimise takes a sum of variables times numbers, not {cost!r}.")
        if self.cost is not None:
            raise ModelError("The model already has a cost. Add up all its terms in one model.minimise.")
        named = {} if cases is None else cases
        if not (isinstance(named, Mapping) and all(isinstance(case, Mapping) for case in named.values())):
            raise ModelError(
                "The cases of model.minimise are a dict such as {'storm': {'dead': 1.35, 'wind': 1.5}}, "
                f"not {cases!r}."
            )
        self.cost, self.cases = cost, {str(name): dict(case) for name, case in named.items()}

    def with_values(self, values: Mapping[str, float]) -> Self:
        """A copy with a number in the place of each variable, which any study takes.

        Parameters
        ----------
        values : dict of str to float
            By the name of each variable. They are not held to its limits.

        Returns
        -------
        Model

        Examples
        --------
        >>> model = la.Model("Block")
        >>> clay = model.body("clay", la.rectangle((0, 0), (1, 1)), la.Tresca(model.variable("c")))
        >>> model.with_values({"c": 20}).bodies[0].criterion
        Tresca(c=20.0)
        """
        if not isinstance(values, Mapping):
            raise ModelError(f"with_values takes a dict of the variables' names and values, not {values!r}.")
        known = self.variables or {each.leader.name: each for each in self.variables_used()}
        for name, value in values.items():
            check_number(value, f"The value of {check_choice(name, 'The name of a variable', known)!r}")

        def value_of(variable: Variable) -> float:
            leader = variable.leader
            if leader.name not in values:
                raise ModelError(f"with_values needs a value for the variable {leader.name!r} too.")
            value = float(values[leader.name])
            if variable is leader:
                return value
            if value not in (leader.choices or ()):
                raise ModelError(
                    f"{value:g} is none of the choices of {leader.name!r}, so nothing matches it."
                )
            return (variable.choices or ())[(leader.choices or ()).index(value)]

        return self.substituted(value_of)

    def substituted(
        self, value_of: Callable[[Variable], float] = sample, kept: dict[int, Any] | None = None
    ) -> Self:
        """The same by a function. By default each variable gets a sample, as a mesh needs.

        `kept` remembers the parts from call to call, so that only those whose values changed are made anew.

        :meta private:
        """

        last = {} if kept is None else kept

        def placed(part: Any, field: str, owner: str) -> Any:
            held = getattr(part, field)
            given, used, values, made = last.get(id(part), (None,) * 4)
            if given is not part:
                used, values, made = variables_in(held), None, part
            if (wanted := [value_of(each) for each in used]) != values:
                try:
                    made = replace(part, **{field: substituted(held, value_of)}) if varies(held) else part
                except ModelError as error:
                    raise ModelError(f"{owner}: {error.message}", part.where) from None
                last[id(part)] = part, used, wanted, made
            return made

        other = self.copy()
        other.bodies, other.members = (
            [placed(body, "criterion", f"The body {body.name!r}") for body in own]
            for own in (self.bodies, self.members)
        )
        other.interfaces, other.member_interfaces = (
            [placed(each, "law", "An interface") for each in own]
            for own in (self.interfaces, self.member_interfaces)
        )
        other.variables, other.cost, other.cases = {}, None, {}
        return other

    def strengths(self) -> list[object]:
        """Every criterion, section and law.

        :meta private:
        """
        laws = [each.law for each in (*self.interfaces, *self.member_interfaces)]
        return [*(body.criterion for body in (*self.bodies, *self.members)), *laws]

    def variables_used(self) -> list[Variable]:
        """Those that stand in some strength.

        :meta private:
        """
        return variables_in(self.strengths())


def check_no_variables(model: VariableVerbs) -> None:
    """Refuse a model whose strengths are still to be chosen."""
    if used := model.variables_used():
        names = list(dict.fromkeys(repr(each.leader.name) for each in used))
        listed = f"variable {names[0]}" if len(names) == 1 else f"variables {', '.join(names[:6])}"
        raise ModelError(
            f"The model {model.name!r} has the {listed}{', ...' * (len(names) > 6)}, and only la.design "
            "(or `lamodel design`) gives a variable its value. Study the design's `model`, or "
            "model.with_values({...})."
        )
