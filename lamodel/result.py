"""The answer to a limit analysis: a bracket, and the two fields that prove it."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import cast

import numpy as np
from numpy.typing import ArrayLike

from lamodel.arrays import Array
from lamodel.certificate.bounds import Certificate
from lamodel.display import Displayed
from lamodel.errors import ModelError
from lamodel.fields import Field, StaticField
from lamodel.meshing.mesh import Mesh
from lamodel.model.model import Model
from lamodel.table import Record, Table, format_value, to_json_types

LOAD_FACTOR, SAFETY = "load factor", "factor of safety"
"""The quantities that a result can bracket."""

STATUSES = ("converged", "stopped", "no_collapse", "overloaded", "unstable")

LEAST_DIVISOR, MOST_DIVISOR = 0.01, 1000.0
"""The range in which a factor of safety is sought."""

ZERO_LOAD_SHARE = 1e-6
"""A load factor is zero if it makes the loads less than this share of the weakest thing in the model."""


def relative_gap(lower: float, upper: float) -> float:
    """The difference of two bounds over their mean."""
    if not (math.isfinite(lower) and math.isfinite(upper)):
        return math.inf
    return 0.0 if lower == upper else (upper - lower) / ((abs(lower) + abs(upper)) / 2)


@dataclass(frozen=True, eq=False)
class Proof:
    """A field and its certificate.

    Attributes
    ----------
    field : Field
        A stress field or a mechanism. Its `problem` holds the model and the mesh that it belongs to.
    certificate : Certificate
        Its residuals, and the bound that it proves.
    """

    field: Field
    certificate: Certificate

    @property
    def stress(self) -> StaticField:
        """The field of a static proof, with the load factor that it carries."""
        assert self.certificate.kind == "static"
        return cast(StaticField, self.field)


@dataclass(frozen=True, eq=False)
class Mark:
    """A place that a result's message or one of its notes speaks of, and that its pictures mark.

    Attributes
    ----------
    label : str
        What is there, in a few words.
    corners : array, (pieces, corners, dimension)
        Points, segments or triangles, in the model's coordinates.
    """

    label: str
    corners: Array


@dataclass(frozen=True, eq=False)
class Remark:
    """A sentence for the user, and the place that it is about."""

    text: str
    mark: Mark


@dataclass(eq=False, repr=False)
class Result(Displayed):
    """A checked bracket, ``lower <= exact <= upper``, and the two fields that prove it.

    Attributes
    ----------
    model : Model
        A copy of the model, as it was solved.
    mesh : Mesh
        The last mesh that was solved.
    lower, upper : float
        The bounds on `quantity`. A side that nothing proves is infinite.
    status : str
        "converged", "stopped" (a limit was reached, and the bracket still holds), "no_collapse",
        "overloaded" or "unstable".
    message : str
        The status, in a sentence.
    static, kinematic : Proof or None
        The stress field and the mechanism, each with its certificate.
    sense : str
        "max", or "min" for the least load factor, whose upper bound the stress field proves.
    quantity : str
        "load factor" or "factor of safety".
    history : Table
        A row for each round of refinement.
    notes : list of str
        What to know before leaning on the bounds.
    seconds : float
        The time on the clock.
    solver : str
        The solver, and any other that stood in for it.
    timings : dict
        Seconds by stage, summed over both bounds.
    ray : Field or None
        With the status "no_collapse", a stress field that holds at any multiple of itself.
    marks : list
        The places that the message and the notes speak of, each with a `label` and `corners`.
    """

    model: Model
    mesh: Mesh
    lower: float
    upper: float
    status: str
    message: str
    static: Proof | None = None
    kinematic: Proof | None = None
    sense: str = "max"
    quantity: str = LOAD_FACTOR
    history: Table = field(default_factory=lambda: Table([]))
    notes: list[str] = field(default_factory=list)
    seconds: float = 0.0
    solver: str = ""
    timings: dict[str, float] = field(default_factory=dict)
    ray: StaticField | None = None
    marks: list[Mark] = field(default_factory=list)

    @property
    def gap(self) -> float:
        """The difference of the bounds over their mean."""
        return relative_gap(self.lower, self.upper)

    @property
    def elements(self) -> int:
        """The number of cells in the last mesh."""
        return self.mesh.elements

    def stress(self, points: ArrayLike) -> Array:
        """The stresses that prove the safe bound.

        Parameters
        ----------
        points : array_like, shape (n, dimension)
            In the model's coordinates.

        Returns
        -------
        ndarray
            A solid's total stress tensors, a member's forces and moments, or a plate's tensors of moments, in
            the model's units. NaN outside the model.
        """
        return self._field(self.static, "stress field").at(self._points(points))

    def velocity(self, points: ArrayLike) -> Array:
        """The mechanism's velocities.

        Parameters
        ----------
        points : array_like, shape (n, dimension)
            In the model's coordinates.

        Returns
        -------
        ndarray
            Of shape (n, dimension), or (n, 3) for a plate, to an arbitrary scale. NaN outside the model.
        """
        return self._field(self.kinematic, "mechanism").at(self._points(points))

    def fields(self) -> tuple[StaticField | None, Field | None]:
        """The stress field and the mechanism; None for one that the result lacks.

        Returns
        -------
        stress, mechanism : Field or None
        """
        return self.static.stress if self.static else None, self.kinematic.field if self.kinematic else None

    def summary(self) -> Record:
        """The figures, in the types of JSON.

        Returns
        -------
        dict
            The bounds, gap, status, notes, residuals and history. A bound that is infinite is None.
        """
        names = ("lower", "upper", "gap", "status", "message", "elements", "seconds", "quantity", "sense")
        proofs = [proof.certificate for proof in (self.static, self.kinematic) if proof]
        figures: Record = to_json_types(
            {"model": self.model.name, "setting": self.model.setting.name}
            | {name: getattr(self, name) for name in (*names, "solver", "notes")}
            | {"residuals": {proof.kind: proof.residuals for proof in proofs}, "history": self.history.rows}
        )
        return figures

    def bracket(self) -> str:
        """The bounds in words, rounded outward.

        Returns
        -------
        str
            Such as "14.8 <= load factor <= 14.9".
        """
        return (
            f"{format_value(self.lower, 'lower')} <= {self.quantity} <= {format_value(self.upper, 'upper')}"
        )

    def __repr__(self) -> str:
        figures = f"gap {format_value(self.gap, 'gap')}, {self.elements:,} elements, {self.seconds:.1f} s"
        message = f"{self.message} Solved by {self.solver}." if self.solver else self.message
        return "\n".join([f"{self.model.name}: {self.bracket()}", f"{message} ({figures})", *self.notes])

    def _field(self, proof: Proof | None, name: str) -> Field:
        if proof is None:
            raise ModelError(f"This result has no {name}. {self.message}")
        return proof.field

    def _points(self, points: ArrayLike) -> Array:
        dimension = self.model.setting.dimension
        try:
            array = np.atleast_2d(np.asarray(points, dtype=float))
        except (TypeError, ValueError):
            array = np.empty(0)
        if array.ndim != 2 or array.shape[1] != dimension or not np.isfinite(array).all():
            raise ModelError(f"Points must be a list of points of {dimension} finite coordinates each.")
        return array
