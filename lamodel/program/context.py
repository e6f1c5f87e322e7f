"""What a programme knows of the model that it was compiled from. The engine implements it."""

from __future__ import annotations

from typing import TYPE_CHECKING, NoReturn, Protocol

from lamodel.arrays import Array

if TYPE_CHECKING:
    from lamodel.fields import Field, Problem, StaticField
    from lamodel.meshing.mesh import Mesh
    from lamodel.program.program import Program
    from lamodel.result import Proof


class ProgramContext(Protocol):
    """`program.context`. Throughout, `x` and `duals` are those of a `Solution`, in scaled units."""

    @property
    def problem(self) -> Problem:
        """The model, its mesh and the order of the elements."""

    @property
    def previous(self) -> Field | None:
        """In an adaptive run, this bound's certified field on the last mesh."""

    def certified(self, x: Array, duals: dict[str, Array]) -> float | None:
        """The bound on the load factor that a solution proves, or None."""

    def proof(self, x: Array, duals: dict[str, Array]) -> Proof:
        """The field of a solution, projected onto its equations, with its certificate."""

    def ray(self, direction: Array) -> StaticField | None:
        """The stress field of a direction, if it carries the variable loads at any multiple of itself."""

    def field(self, x: Array, duals: dict[str, Array]) -> Field:
        """The stress field or mechanism of a solution, unchecked."""

    def prolong(self, field: Field) -> tuple[Array, dict[str, Array], Array] | None:
        """A field of a coarser mesh as `x` and `duals` here, with a mask of the cells where it may not hold.

        None means that it cannot be carried to this mesh.
        """

    def on(self, mesh: Mesh) -> Program:
        """The same programme on another mesh."""


class NoContext:
    """The context of a programme that was assembled from no model. It is false."""

    def __bool__(self) -> bool:
        return False

    def __getattr__(self, name: str) -> NoReturn:
        raise AttributeError(f"This programme is not from la.compile, so its context has no {name!r}.")
