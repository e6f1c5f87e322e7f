"""What a kind of structure must provide. The engine, the studies and the output know no more of it."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, ClassVar, Literal

import numpy as np

from lamodel.arrays import Array
from lamodel.errors import ModelError
from lamodel.families.base_certifier import M, P, S
from lamodel.families.base_members import MemberTables
from lamodel.fields import Field, Problem, StaticField
from lamodel.meshing.mesh import Mesh
from lamodel.meshing.metric import Stretching
from lamodel.model.model import Model

if TYPE_CHECKING:
    from lamodel.families.formulation import Formulation
    from lamodel.result import Result


Subject = Literal["model", "mesh", "result"]

CORNER_OFFSET = 1e-6
"""A field is sampled this share of its cell from each corner, so that the value is that cell's own."""


@dataclass(frozen=True)
class Plot:
    """One kind of picture. `draw(subject, figure, **options)` draws it on a matplotlib figure."""

    draw: Callable[..., None]
    needs: Literal["static", "kinematic"] | None = None  # the proof that a result must have for it
    suits: Callable[[Result], bool] | None = None  # whether a result that has it has anything to show


@dataclass(frozen=True, eq=False)
class Samples:
    """A result's fields for a VTU file. Each cell has points of its own, which follow one another."""

    points: Array  # (points, dimension)
    probes: Array  # the same, moved just inside their cells
    point_data: dict[str, Array] = field(default_factory=dict)
    cell_data: dict[str, Array] = field(default_factory=dict)
    lines: Samples | None = None  # members among the cells: two points to each, with their own velocity


class Family(MemberTables[P, S, M]):
    """A kind of structure: how it is laid on a mesh, formulated, certified, refined and shown.

    Write a subclass with the abstract methods, and give an instance to `register_family`. The other methods
    have defaults that leave their feature out.
    """

    reduced_strengths: ClassVar[str] = "the strengths"
    """What a factor of safety divides, in the words of its note."""

    refines_repeatedly: ClassVar[bool] = False
    """Whether `refine` can be applied to its own result, with the same fields."""

    @abstractmethod
    def static(self, problem: P) -> Formulation:
        """The programme whose variables are a stress field.

        Parameters
        ----------
        problem : problem
            As the method `problem` made it.

        Returns
        -------
        Formulation
        """

    @abstractmethod
    def kinematic(self, problem: P) -> Formulation:
        """The programme whose multipliers are a mechanism.

        Parameters
        ----------
        problem : problem
            As the method `problem` made it.

        Returns
        -------
        Formulation
        """

    @abstractmethod
    def local_gap(self, stress: S | None, mechanism: M) -> Array:
        """(cells,) the dissipation in each, less the power of the stresses in the mechanism.

        Parameters
        ----------
        stress : stress field or None
            None if the round found none.
        mechanism : mechanism
            Of this family.

        Returns
        -------
        ndarray, shape (cells,)
        """

    @abstractmethod
    def refine(self, mesh: Mesh, marked: Array, stress: S | None, mechanism: M | None) -> Mesh:
        """The mesh with the marked cells (cells,) divided.

        Parameters
        ----------
        mesh : Mesh
            A mesh of the model.
        marked : ndarray of bool, shape (cells,)
            The cells to divide.
        stress : stress field or None
            None if the round found none.
        mechanism : mechanism or None
            None if the round found none.

        Returns
        -------
        Mesh
        """

    def stretching(self, stress: S, mechanism: M) -> Stretching | None:
        """The directions in which the parts of each triangle should be long.

        Parameters
        ----------
        stress : stress field
            Of this family.
        mechanism : mechanism
            On the same mesh.

        Returns
        -------
        Stretching or None
            With None, as by default, the method `refine` divides the cells.
        """
        return None

    def sliding_curves(self, problem: P) -> Array:
        """The pieces of the outline that stand for a curve along which something can slide.

        Parameters
        ----------
        problem : problem
            As the method `problem` made it.

        Returns
        -------
        ndarray of bool, shape (pieces,)
            For each piece of the mesh's outline. By default none does.
        """
        return np.zeros(len(problem.mesh.outline.curve), bool)

    def local_faceting(self, stress: S, mechanism: M, of_strength: bool = False) -> Array | None:
        """(cells,) the share of a stress field's load that each may owe to the facets of a curve.

        Parameters
        ----------
        stress : stress field
            The cells are those of its mesh.
        mechanism : mechanism
            Of the same model, on any mesh.
        of_strength : bool, default False
            Whether the share is one of the factor of safety, and not of the load factor.

        Returns
        -------
        ndarray, shape (cells,), or None
            None if facets add nothing, as by default.
        """
        return None

    def formulate(self, problem: P, bound: str) -> Formulation:
        """The static programme for "lower", the kinematic one for "upper".

        Parameters
        ----------
        problem : problem
            As the method `problem` made it.
        bound : {"lower", "upper"}
            Which programme.

        Returns
        -------
        Formulation
        """
        return self.static(problem) if bound == "lower" else self.kinematic(problem)

    def memory(self, model: Model, mesh: Mesh, order: int | None) -> float:
        """The bytes that solving one bound with Clarabel will take.

        Parameters
        ----------
        model : Model
            The model, in one of the family's settings.
        mesh : Mesh
            A mesh of the model.
        order : int or None
            The polynomial degree of the stresses; None for the default.

        Returns
        -------
        float
            0 by default.
        """
        return 0.0

    def scale_to_yield(self, stress: S) -> S:
        """A solver's stress field, brought inside the criterion.

        Parameters
        ----------
        stress : stress field
            Of this family.

        Returns
        -------
        stress field
            By default, the one given.
        """
        return stress

    def adaptive_order(self, mesh: Mesh, gap: float) -> int | None:
        """The order at which the fastest solver soonest reaches a gap, when the user leaves all three open.

        Parameters
        ----------
        mesh : Mesh
            Where refinement starts.
        gap : float
            The one to reach.

        Returns
        -------
        int or None
            None for the default order.
        """
        return None

    def rescale(self, problem: P, factor: float, closely: bool = False) -> bool:
        """Move the problem's units to this load factor if they are far from it, and say whether they were.

        Parameters
        ----------
        problem : problem
            As the method `problem` made it.
        factor : float
            A load factor near the answer.
        closely : bool, default False
            Whether to move them even if they are near, as a programme with a cap on its factor needs.

        Returns
        -------
        bool
        """
        return False

    def reflection(self, model: Model, mesh: Mesh) -> Array | None:
        """The piece of the outline that each becomes when x is reversed, if fields can be reflected so.

        Parameters
        ----------
        model : Model
            The model, in one of the family's settings.
        mesh : Mesh
            A mesh of the model.

        Returns
        -------
        ndarray of int, shape (pieces,), or None
        """
        return None

    def reflected(self, field: S | M) -> S | M:
        """A field as it lies on the reflected mesh. It is only called where `reflection` finds one.

        Parameters
        ----------
        field : stress field or mechanism
            Of this family.

        Returns
        -------
        stress field or mechanism
        """
        raise NotImplementedError

    def notes(self, stress: S | None, mechanism: M | None) -> list[str]:
        """What a user should know before leaning on the bounds, in sentences.

        Parameters
        ----------
        stress : stress field or None
            None if the round found none.
        mechanism : mechanism or None
            None if the round found none.

        Returns
        -------
        list of str
        """
        return []

    def reserve_notes(self, model: Model, lower: float) -> list[str]:
        """Sentences on first yield, and on the reserve between it and collapse.

        Parameters
        ----------
        model : Model
            The model, in one of the family's settings.
        lower : float
            The lower bound on the load factor.

        Returns
        -------
        list of str
        """
        return []

    def assumptions(self, model: Model, mesh: Mesh | None) -> list[str]:
        """What its bounds take for granted beyond perfect plasticity, for the report.

        Parameters
        ----------
        model : Model
            The model, in one of the family's settings.
        mesh : Mesh or None
            A mesh of the model.

        Returns
        -------
        list of str
        """
        return []

    def plots(self, subject: Subject) -> Mapping[str, Plot]:
        """The pictures of a model, a mesh or a result by kind, the default first.

        Parameters
        ----------
        subject : {"model", "mesh", "result"}
            What is to be drawn.

        Returns
        -------
        mapping of str to Plot
        """
        return {}

    def samples(self, mesh: Mesh, stress: S | None, mechanism: M | None) -> Samples:
        """The arrays of a VTU file, on the finer of the two fields' meshes. The velocity is added to them.

        Parameters
        ----------
        mesh : Mesh
            A mesh of the model.
        stress : stress field or None
            None if the round found none.
        mechanism : mechanism or None
            None if the round found none.

        Returns
        -------
        Samples
        """
        raise ModelError(f"{type(self).__name__} has no arrays for a .vtu file. Write .lamodel or .html.")


AnyFamily = Family[Problem, StaticField, Field]
