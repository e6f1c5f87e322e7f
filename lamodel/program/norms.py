"""The norms in a Pyomo expression: abs(e), and the root of a sum of squares."""

from __future__ import annotations

from collections.abc import Iterator

import pyomo.core as pyo
from pyomo.core.expr import numeric_expr as nodes
from pyomo.core.expr.numvalue import NumericValue, is_fixed


def terms(expression: NumericValue, factor: float = 1.0) -> Iterator[tuple[float, NumericValue]]:
    """The expression as a sum of multiples of parts, with sums and constant factors taken apart."""
    if not hasattr(expression, "args") or is_fixed(expression):
        yield factor, expression
    elif expression.is_named_expression_type():
        yield from terms(expression.expr, factor)
    elif isinstance(expression, nodes.SumExpression):
        for part in expression.args:
            yield from terms(part, factor)
    elif isinstance(expression, nodes.NegationExpression):
        yield from terms(expression.args[0], -factor)
    elif isinstance(expression, nodes.ProductExpression) and any(map(is_fixed, expression.args)):
        number, part = expression.args if is_fixed(expression.args[0]) else expression.args[::-1]
        yield from terms(part, factor * pyo.value(number))
    elif isinstance(expression, nodes.DivisionExpression) and is_fixed(expression.args[1]):
        yield from terms(expression.args[0], factor / pyo.value(expression.args[1]))
    else:
        yield factor, expression


def base_of(expression: NumericValue, exponent: float) -> NumericValue | None:
    """e, if the expression is e ** exponent; otherwise None."""
    if not isinstance(expression, nodes.PowExpression):
        return None
    base, power = expression.args
    return base if is_fixed(power) and pyo.value(power) == exponent else None


def radicand(expression: NumericValue) -> NumericValue | None:
    """What the expression is the square root of, or None."""
    if isinstance(expression, nodes.AbsExpression):
        return expression.args[0] ** 2
    if isinstance(expression, nodes.UnaryFunctionExpression) and expression.getname() == "sqrt":
        return expression.args[0]
    return base_of(expression, 0.5)
