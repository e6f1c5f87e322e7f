"""What the problems and the fields of all families have in common."""

from __future__ import annotations

import dataclasses
from typing import Any, ClassVar, Protocol, TypeVar

from lamodel.arrays import Array
from lamodel.meshing.mesh import Mesh
from lamodel.model.model import Model


class Problem(Protocol):
    """A model laid on a mesh, with fields of some polynomial order."""

    @property
    def model(self) -> Model: ...

    @property
    def mesh(self) -> Mesh: ...

    @property
    def order(self) -> int: ...


class Field(Protocol):
    """A stress field or a mechanism: a dataclass of its problem, and then of numbers in the user's units.

    The result file names each of those by its member, or by the "tag" in that member's metadata.
    """

    __dataclass_fields__: ClassVar[dict[str, dataclasses.Field[Any]]]

    @property
    def problem(self) -> Problem: ...

    def at(self, points: Array) -> Array:
        """Its values at points (n, dimension); NaN outside the model."""


class StaticField(Field, Protocol):
    """A stress field, or the forces and moments of members."""

    @property
    def factor(self) -> float:
        """The load factor that it carries."""


F = TypeVar("F", bound=Field)


def members_of(field: Field | type[Field]) -> dict[str, str]:
    """The names of the members that hold a field's numbers, by their tags in the result file."""
    return {part.metadata.get("tag", part.name): part.name for part in dataclasses.fields(field)[1:]}


def scale_field(field: F, times: float) -> F:
    """A multiple of a field."""
    return changed(field, **{name: getattr(field, name) * times for name in members_of(field).values()})


def changed(field: F, **members: object) -> F:
    """The field with some members replaced, such as its problem."""
    return type(field)(
        **{part.name: getattr(field, part.name) for part in dataclasses.fields(field)} | members
    )
