"""The designs that a model's variables allow, and what each costs. A design is an array of their values."""

from __future__ import annotations

import ast
import math
import operator
from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from lamodel.arrays import Array
from lamodel.errors import ModelError, check_choice
from lamodel.model.model import Model
from lamodel.variables import Expression, Variable, variables_in

_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}


@dataclass(frozen=True, eq=False)
class Catalogue:
    """A variable with choices and those that follow it, by their places in a design."""

    members: Array
    table: Array  # (choices, members)


class Space:
    """The variables of some models, which are the load cases of one design, and their cost."""

    def __init__(self, models: Sequence[Model], cost: Expression) -> None:
        declared = models[0].variables
        if not declared:
            raise ModelError(
                f"The model {models[0].name!r} has no variable, so there is nothing to design. Make one "
                "with model.variable(name), and give it to a criterion or a section as its strength."
            )
        used = variables_in([model.strengths() for model in models])
        prices, self.constant = cost.parts()
        self._used = set(used)
        self._kept: dict[int, Any] = {}
        self.variables = list(dict.fromkeys([*declared.values(), *used, *prices]))
        self.low, self.high = np.array([variable.limits for variable in self.variables]).T
        self.prices = np.array([prices.get(variable, 0.0) for variable in self.variables])
        self._check(declared, used, models[0].name)

    def _check(self, declared: dict[str, Variable], used: list[Variable], model: str) -> None:
        leaders = {each.leader for each in used}
        for variable, high, price in zip(self.variables, self.high, self.prices, strict=True):
            name = variable.leader.name
            if declared.get(name) != variable.leader:
                raise ModelError(f"The variable {name!r} belongs to another model, not to {model!r}.")
            if variable.leader not in leaders:
                raise ModelError(
                    f"The variable {name!r} stands for no strength. Give it to a criterion, a section or a "
                    "law, or remove it."
                )
            if high == math.inf and price <= 0:
                raise ModelError(
                    f"The variable {name!r} {'lowers the cost' if price else 'costs nothing'} and has no "
                    "upper limit, so no design would be the cheapest. Give it a `high`, or a positive part "
                    "in the cost."
                )

    def __len__(self) -> int:
        return len(self.variables)

    @cached_property
    def catalogues(self) -> list[Catalogue]:
        found = []
        for leader in (each for each in self.variables if each.choices and not each.follows):
            members = [index for index, each in enumerate(self.variables) if each.leader == leader]
            table = np.array([self.variables[index].allowed for index in members]).T
            found.append(Catalogue(np.array(members), table))
        return found

    @cached_property
    def continuous(self) -> Array:
        """(variables,) whether each may take any value within its limits."""
        return np.array([variable.choices is None for variable in self.variables])

    def sets(self, model: Model) -> list[list[int]]:
        """For each distinct strength of a model that can change, the variables that it depends on."""
        place = {variable: index for index, variable in enumerate(self.variables)}
        owns = (sorted(place[each] for each in variables_in(strength)) for strength in model.strengths())
        free = (tuple(index for index in own if self.low[index] < self.high[index]) for own in owns)
        return [list(own) for own in dict.fromkeys(free) if own]

    def model(self, stated: Model, values: Array) -> Model:
        """A model with a design's values in place."""
        return stated.substituted(
            dict(zip(self.variables, values.tolist(), strict=True)).__getitem__, self._kept
        )

    def named(self, values: Array) -> dict[str, float]:
        """The values of the variables that the model declares."""
        pairs = zip(self.variables, values.tolist(), strict=True)
        return {variable.name: value for variable, value in pairs if not variable.follows}

    def cost(self, values: Array) -> float:
        return math.fsum([self.constant, *(self.prices * values)])

    def cheapest(self, prices: Array, high: Array | None = None) -> Array:
        """The design that makes `prices @ design` least, whether it stands or not."""
        values = np.where(prices < 0, self.high if high is None else high, self.low)
        for own in self.catalogues:
            values[own.members] = own.table[(own.table @ prices[own.members]).argmin()]
        return values

    def nearest(self, values: Array) -> Array:
        """The design within the limits and the catalogues that is nearest to a solver's values."""
        found = np.clip(values, self.low, self.high)
        for own in self.catalogues:
            found[own.members] = own.table[np.abs(own.table[:, 0] - values[own.members[0]]).argmin()]
        return found

    def rounded_up(self, values: Array) -> Array:
        """The design with the cheapest choice of each catalogue that falls least short of a blend."""
        found = np.clip(values, self.low, self.high)
        for own in self.catalogues:
            strengths = np.array([self.variables[index] in self._used for index in own.members])
            short = np.maximum(values[own.members] - own.table, 0) / (np.ptp(own.table, axis=0) + 1e-300)
            shortfall = (short * strengths).sum(axis=1).round(4)
            found[own.members] = own.table[np.lexsort((own.table @ self.prices[own.members], shortfall))[0]]
        return found

    def pinned(self, values: Array) -> Space:
        """The space in which each catalogue is held to its choice in one design."""
        other = copy(self)
        other.low, other.high = (np.where(self.continuous, end, values) for end in (self.low, self.high))
        other.catalogues, other.continuous = [], np.ones(len(self), dtype=bool)
        return other

    def inside(self, values: Array, margins: Array, share: float) -> Array:
        """The values, kept from their lower limits by `margins`, and from both by this share of the range."""
        limited = np.isfinite(self.high)
        room = share * np.where(limited, self.high - self.low, 0)
        least = self.low + np.where(limited, np.minimum(margins, room), margins)
        return np.minimum(np.maximum(values, least), self.high - room)


def cost_of(model: Model, given: object) -> Expression:
    """The cost that was given to `design`, or else the model's own, or else its one variable."""
    cost = model.cost if given is None else _parsed(given, model) if isinstance(given, str) else given
    if cost is None and len(model.variables) > 1:
        example = " + ".join(list(model.variables)[:2])
        raise ModelError(
            f"A design needs a cost to minimise, such as {example}. Give it to la.design or to --minimise, "
            "or state it with model.minimise(...)."
        )
    if cost is None:
        return next(iter(model.variables.values()), Variable(""))
    if not isinstance(cost, Expression) or not cost.parts()[0]:
        raise ModelError(
            f"The cost to minimise must be linear in the model's variables, as 2 * column + 3 * beam is, "
            f"and not {cost!r}."
        )
    return cost


def _parsed(text: str, model: Model) -> object:
    """A cost in words, such as "2 * column + 'left beam'". Nothing in it is run."""

    def value(node: ast.AST) -> Any:
        match node:
            case ast.Name(name) | ast.Constant(str(name)):
                return model.variables[check_choice(name, "A name in the cost", model.variables)]
            case ast.Constant(int(number) | float(number)):
                return number
            case ast.BinOp(left, sign, right) if type(sign) in _OPERATORS:
                return _OPERATORS[type(sign)](value(left), value(right))
            case ast.UnaryOp(sign, operand) if type(sign) in _OPERATORS:
                return _OPERATORS[type(sign)](value(operand))
        raise SyntaxError

    if text in model.variables or not model.variables:
        return model.variables.get(text)
    try:
        return value(ast.parse(text.strip(), mode="eval").body)
    except (SyntaxError, ArithmeticError, RecursionError):
        raise ModelError(
            f"The cost {text!r} is not linear in the variables, or cannot be read. Write it as "
            "2*column + 3*beam, with quotes round a name that has a space."
        ) from None
