"""What every formulation returns."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from lamodel.arrays import Array
from lamodel.fields import Field
from lamodel.program.builder import ProgramBuilder


@dataclass(frozen=True, eq=False)
class Formulation:
    """A programme, and the way back from its solution to a field.

    A static programme's field is a stress, read from its variables. A kinematic programme is written as its
    dual, over stresses, so its field is a mechanism, read from the multipliers of its equalities.
    """

    builder: ProgramBuilder
    unit: float  # the load factor at x[0] = 1
    field: Callable[[Array, dict[str, Array]], Field]  # (variables, multipliers by group) -> field
    # A field of a coarser mesh -> its variables or multipliers here, as far as it settles them, and a mask of
    # the cells where it may not hold; or None if it cannot be carried over.
    start: Callable[..., tuple[Array, dict[str, Array], Array] | None] = lambda _: None
