"""The part of a family that proves a bound from a field. `verify` needs no more of it."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import ClassVar, Generic, TypeVar, cast

from lamodel.certificate.bounds import TOLERANCE, Certificate
from lamodel.fields import Field, Problem, StaticField
from lamodel.meshing.mesh import ExtensionElements, Mesh
from lamodel.model.model import Model

P = TypeVar("P", bound=Problem)
S = TypeVar("S", bound=StaticField)
M = TypeVar("M", bound=Field)


class Certifier(ABC, Generic[P, S, M]):
    """The part of a family that `verify` needs: from a model, a mesh and a field to a bound.

    It is generic in the family's problem, stress field and mechanism, and imports no programme or solver.
    """

    stress: type[S]
    mechanism: type[M]
    records: ClassVar[Mapping[str, type]] = {}
    """Dataclasses of its own that a model may hold, such as sections, by their tags in the result file."""

    @abstractmethod
    def problem(self, model: Model, mesh: Mesh, order: int | None) -> P:
        """Lay the model on the mesh, or refuse it. An order of None picks the default.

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
        problem
            The family's own type, which its fields refer to.
        """

    @abstractmethod
    def check_mesh(self, model: Model, mesh: Mesh) -> None:
        """Refuse a mesh that does not cover this model exactly once.

        Parameters
        ----------
        model : Model
            The model, in one of the family's settings.
        mesh : Mesh
            A mesh of the model.
        """

    @abstractmethod
    def certify_stress(self, stress: S, tolerance: float) -> Certificate:
        """Check equilibrium and the criterion.

        Parameters
        ----------
        stress : stress field
            Of this family.
        tolerance : float
            The greatest relative residual that passes.

        Returns
        -------
        Certificate
        """

    @abstractmethod
    def certify_mechanism(self, mechanism: M, tolerance: float) -> Certificate:
        """Check compatibility and the flow rule, and add up the powers.

        Parameters
        ----------
        mechanism : mechanism
            Of this family.
        tolerance : float
            The greatest relative residual that passes.

        Returns
        -------
        Certificate
        """

    def certify(self, field: S | M, tolerance: float = TOLERANCE) -> Certificate:
        """The certificate of a field of either kind.

        Parameters
        ----------
        field : stress field or mechanism
            Of this family.
        tolerance : float
            The greatest relative residual that passes.

        Returns
        -------
        Certificate
        """
        if isinstance(field, self.stress):
            return self.certify_stress(field, tolerance)
        return self.certify_mechanism(cast(M, field), tolerance)

    def restated(self, problem: P, model: Model) -> P:
        """The problem of a model that differs from this problem's in the sizes of its strengths alone.

        A design asks for many of them. By default each is laid on the mesh anew.

        Parameters
        ----------
        problem : problem
            As the method `problem` made it.
        model : Model
            With the same bodies, supports and loads.

        Returns
        -------
        problem
        """
        return self.problem(model, problem.mesh, problem.order)

    def check_meaning(self, model: Model, mesh: Mesh) -> None:
        """Refuse a model that could be solved, but not as the one that its author meant.

        Every study and `verify` call it. Opening a result does not, so that a saved one always opens.

        Parameters
        ----------
        model : Model
            The model, in one of the family's settings.
        mesh : Mesh
            A mesh of the model.
        """
        return

    def recession(self, ray: S) -> float:
        """How far, relatively, a stress field is from holding at any multiple of itself.

        Parameters
        ----------
        ray : stress field
            It balances the variable loads alone.

        Returns
        -------
        float
            Infinite by default, so that no field shows that the model never collapses.
        """
        return float("inf")

    def least_factor(self, problem: P) -> float:
        """The load factor at which the loads first match a strength or a permanent load.

        Parameters
        ----------
        problem : problem
            As the method `problem` made it.

        Returns
        -------
        float
            1 by default.
        """
        return 1.0

    def extension(self, problem: P) -> ExtensionElements | None:
        """The elements that continue the mesh to infinity, which a result file keeps.

        Parameters
        ----------
        problem : problem
            As the method `problem` made it.

        Returns
        -------
        ExtensionElements or None
            None by default.
        """
        return None

    def saved_problem(self, model: Model, mesh: Mesh, order: int, extension: ExtensionElements | None) -> P:
        """The problem of a field in a result file.

        Parameters
        ----------
        model : Model
            The model, in one of the family's settings.
        mesh : Mesh
            A mesh of the model.
        order : int
            The polynomial degree of the stresses.
        extension : ExtensionElements or None
            As the file holds them.

        Returns
        -------
        problem
        """
        return self.problem(model, mesh, order)


AnyCertifier = Certifier[Problem, StaticField, Field]
