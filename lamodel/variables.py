"""Strengths that a design is to choose: variables, their sums, and how values are put in their place.

A criterion, a section or a law is a frozen dataclass. It lists in `variable_fields` those of its fields that
may hold a variable, which are those in which its domain is jointly convex with the stresses.
"""

from __future__ import annotations

import math
import zlib
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, fields, is_dataclass, replace
from typing import Any, NoReturn, TypeVar

from lamodel.errors import ModelError, check_number

T = TypeVar("T")

_PLAIN = (float, int, str, type(None))

WHAT_MAY_VARY = (
    "A variable may stand for a cohesion, an adhesion, a yield stress, a moment or a tie's strength"
)


class Expression:
    """A sum of a model's variables, each times a number, and a constant.

    It is what adding and scaling the results of `Model.variable` gives. It may stand for a strength, or be
    the cost of a design. Any operation that is not linear raises `ModelError`.
    """

    __array_ufunc__ = None  # so that a NumPy scalar on the left defers to this class

    def parts(self) -> tuple[dict[Variable, float], float]:
        """The coefficient of each variable, and the constant.

        :meta private:
        """
        raise NotImplementedError

    def at(self, value_of: Callable[[Variable], float]) -> float:
        """Its value.

        :meta private:
        """
        terms, constant = self.parts()
        return math.fsum([constant, *(times * value_of(variable) for variable, times in terms.items())])

    def least(self) -> float:
        """Its least value within the limits of its variables.

        :meta private:
        """
        terms = self.parts()[0]
        return self.at(lambda variable: variable.limits[terms[variable] < 0])

    def refuse_as(self, name: str) -> NoReturn:
        """Refuse to stand for the number that has this name.

        :meta private:
        """
        raise ModelError(
            f"{name} cannot be a variable, as {self!r} is: the design would not be a convex programme in "
            f"the strengths. {WHAT_MAY_VARY}. Give a number here, and try several with a loop."
        )

    def __add__(self, other: Expression | float) -> Expression:
        (terms, constant), (theirs, added) = self.parts(), _parts(other, self)
        return _sum(
            {each: terms.get(each, 0) + theirs.get(each, 0) for each in terms | theirs}, constant + added
        )

    def __mul__(self, factor: float) -> Expression:
        (terms, constant), (theirs, times) = self.parts(), _parts(factor, self)
        if theirs:
            self._not_linear(f"multiplied by {factor!r}")
        return _sum({variable: times * own for variable, own in terms.items()}, times * constant)

    def __truediv__(self, divisor: float) -> Expression:
        theirs, number = _parts(divisor, self)
        if theirs or not number:
            self._not_linear(f"divided by {divisor!r}")
        return self * (1 / number)

    def __pos__(self) -> Expression:
        return self

    def __neg__(self) -> Expression:
        return self * -1

    def __sub__(self, other: Expression | float) -> Expression:
        return self + _sum(*_parts(other, self)) * -1

    def __rsub__(self, other: float) -> Expression:
        return -self + other

    __radd__ = __add__
    __rmul__ = __mul__

    def _not_linear(self, what: str) -> NoReturn:
        raise ModelError(
            f"{self!r} cannot be {what}: a cost or a strength must be linear in the variables. They may be "
            "added, and multiplied by numbers. For a catalogue's weights, use variable.matching([...])."
        )

    def __pow__(self, _: object) -> NoReturn:
        self._not_linear("raised to a power")

    def __rpow__(self, _: object) -> NoReturn:
        self._not_linear("an exponent")

    def __rtruediv__(self, _: object) -> NoReturn:
        self._not_linear("a divisor")

    def __abs__(self) -> NoReturn:
        self._not_linear("given to abs")

    def __lt__(self, _: object) -> NoReturn:
        self._not_linear("compared, or given to max or min")

    __le__ = __gt__ = __ge__ = __lt__

    def __float__(self) -> NoReturn:
        raise ModelError(
            f"{self!r} is a variable, and has no value until la.design gives it one. {WHAT_MAY_VARY}, and "
            "a cost must be linear: variables may only be added, and multiplied by numbers."
        )

    def __format__(self, _: str) -> str:
        return repr(self)

    def __repr__(self) -> str:
        terms, constant = self.parts()
        words = [each.name if times == 1 else f"{times:.10g}*{each.name}" for each, times in terms.items()]
        return " + ".join(words + [f"{constant:.10g}"] * bool(constant or not words)).replace("+ -", "- ")


@dataclass(frozen=True, repr=False)
class Variable(Expression):
    """A strength that `design` is to choose. `Model.variable` makes one.

    Attributes
    ----------
    name : str
        Its name in the model.
    low : float
        The least value that it may take.
    high : float or None
        The greatest.
    choices : tuple of float or None
        The only values that it may take.
    labels : tuple of str or None
        The name of each choice.
    follows : Variable or None
        The variable whose choice settles this one, if `matching` made it.
    """

    name: str
    low: float = 0.0
    high: float | None = None
    choices: tuple[float, ...] | None = None
    labels: tuple[str, ...] | None = None
    follows: Variable | None = None

    def parts(self) -> tuple[dict[Variable, float], float]:
        return {self: 1.0}, 0.0

    @property
    def leader(self) -> Variable:
        """The variable that the model declares: this one, or that which it follows.

        :meta private:
        """
        return self.follows or self

    @property
    def allowed(self) -> list[float]:
        """Its value at each choice that is within the limits.

        :meta private:
        """
        leader = self.leader
        high = math.inf if leader.high is None else leader.high
        pairs = zip(self.choices or (), leader.choices or (), strict=True)
        return [own for own, theirs in pairs if leader.low <= theirs <= high]

    @property
    def limits(self) -> tuple[float, float]:
        """The least and the greatest value that it can take.

        :meta private:
        """
        if self.choices is not None:
            return min(self.allowed), max(self.allowed)
        return self.low, math.inf if self.high is None else self.high

    def matching(self, values: Iterable[float] | Mapping[str, float]) -> Variable:
        """Another column of the catalogue, such as each section's weight, which follows the choice.

        Parameters
        ----------
        values : sequence of float, or dict of str to float
            One for each of the variable's `choices`, in their order or by their names.

        Returns
        -------
        Variable

        Examples
        --------
        >>> beam = la.Model("Beam", "frame").variable("beam", choices=[50, 80, 120])
        >>> cost = 6 * beam.matching([22, 31, 36])
        """
        if self.choices is None:
            raise ModelError(f"{self.name}.matching is for a variable with choices, and this one has none.")
        if isinstance(values, Mapping):
            if set(values) != set(self.labels or ()):
                raise ModelError(f"{self.name}.matching needs the names that its choices have, and no other.")
            values = [values[label] for label in self.labels or ()]
        listed = numbers_in(values, f"{self.name}.matching")
        if len(listed) != len(self.choices):
            raise ModelError(
                f"{self.name}.matching needs a value for each of its {len(self.choices)} choices, "
                f"not {len(listed)} values."
            )
        return Variable(
            f"{self.leader.name}.matching(...)", choices=listed, labels=self.labels, follows=self.leader
        )


@dataclass(frozen=True, repr=False)
class Sum(Expression):
    terms: tuple[tuple[Variable, float], ...]
    constant: float = 0.0

    def parts(self) -> tuple[dict[Variable, float], float]:
        return dict(self.terms), self.constant


def _sum(terms: Mapping[Variable, float], constant: float) -> Sum:
    return Sum(tuple((variable, times) for variable, times in terms.items() if times), constant)


def _parts(value: object, beside: Expression) -> tuple[dict[Variable, float], float]:
    if isinstance(value, Expression):
        return value.parts()
    return {}, check_number(value, f"What {beside!r} is combined with")


def numbers_in(values: object, name: str) -> tuple[float, ...]:
    """A list of at least one finite number."""
    listed = list(values) if isinstance(values, Iterable) and not isinstance(values, str) else []
    if not listed:
        raise ModelError(f"{name} must be a list of numbers, not {values!r}.")
    return tuple(check_number(value, f"Each of {name[0].lower()}{name[1:]}") for value in listed)


def _members(thing: object) -> Iterable[Any]:
    if isinstance(thing, tuple | list):
        return thing
    return () if isinstance(thing, type) else getattr(thing, "__dict__", {}).values()


def expressions_in(thing: object, depth: int = 8) -> Iterator[Expression]:
    """Those that a criterion, a section, a law or one of their fields holds."""
    if isinstance(thing, Expression):
        yield thing
    elif depth and not isinstance(thing, _PLAIN):
        for member in _members(thing):
            yield from expressions_in(member, depth - 1)


def varies(thing: object) -> bool:
    """Whether a criterion, a section, a law or one of their fields holds a variable."""
    return next(expressions_in(thing), None) is not None


def variables_in(thing: object) -> list[Variable]:
    """Each variable that it holds, once."""
    return list(dict.fromkeys(each for found in expressions_in(thing) for each in found.parts()[0]))


def substituted(thing: Any, value_of: Callable[[Variable], float]) -> Any:
    """The thing with a number for each variable. It is made anew, and so checked as any other is."""
    if isinstance(thing, Expression):
        return thing.at(value_of)
    if not varies(thing):
        return thing
    if isinstance(thing, tuple | list):
        return tuple(substituted(member, value_of) for member in thing)
    kind, declared = type(thing).__name__, getattr(thing, "variable_fields", ())
    held = {name: value for name, value in vars(thing).items() if varies(value)}
    given = {each.name for each in fields(thing) if each.init} if is_dataclass(thing) else set()
    for name in held:
        if name not in given or name not in declared:
            raise ModelError(
                f"The {name} of {kind} cannot be a variable. If its cones are linear in it, make {kind} a "
                f"dataclass with `variable_fields = ({name!r},)`."
            )
    return replace(thing, **{name: substituted(value, value_of) for name, value in held.items()})


def sample(variable: Variable) -> float:
    """A value within its limits, for what needs one and depends on none, such as a mesh.

    No two are alike, so that a check does not take two variables for equal strengths.
    """
    (low, high), share = (
        variable.limits,
        1 - zlib.crc32(repr((variable.name, variable.choices)).encode()) / 2**38,
    )
    return low + share * ((high - low) / 2 if high < math.inf else max(abs(low), 1.0))


def sampled(thing: T) -> T:
    """The thing with a sample for each variable."""
    found: T = substituted(thing, sample)
    return found


def proportional(first: object, second: object) -> bool:
    """Whether two strengths keep one ratio whatever the variables are."""
    (ours, a), (theirs, b) = (
        each.parts() if isinstance(each, Expression) else ({}, each) for each in (first, second)
    )
    pairs: list[Any] = [(a, b), *((ours.get(each, 0), theirs.get(each, 0)) for each in ours | theirs)]
    x, y = max(pairs, key=lambda pair: abs(pair[0]))
    return all(math.isclose(p * y, q * x, rel_tol=1e-13) for p, q in pairs)
