"""The answer to a limit analysis: a bracket, and the two fields that prove it."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from pkgutil import resolve_name
from typing import TYPE_CHECKING, cast

import numpy as np
from numpy.typing import ArrayLike

from lamodel.arrays import Array
from lamodel.certificate.bounds import Certificate
from lamodel.display import Displayed
from lamodel.errors import ModelError, check_choice
from lamodel.fields import Field, StaticField
from lamodel.meshing.mesh import Mesh
from lamodel.model.model import Model
from lamodel.model.parts import Body
from lamodel.table import Record, Table, format_value, to_json_types

if TYPE_CHECKING:
    from lamodel.families.base import AnyFamily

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

    def forces(self, member: Body | str) -> Table:
        """The forces along a member, from the stress field that proves the safe bound.

        They carry the loads at the safe load factor. For a factor of safety they carry the loads at face
        value, with the strengths divided by `lower`. Outside the mechanism they are one safe set of many.

        Parameters
        ----------
        member : Body or str
            A member in the ground, of a frame or of a shell; or its name.

        Returns
        -------
        Table
            With the columns `distance`, `axial`, `shear` and `moment`, from the member's start to its end.
            Tension is positive, and so is a moment that stretches the face to the right of the way that the
            member is drawn. The shear is the rate at which that moment grows. In plane strain they are for
            each unit of length out of the plane, as loads are: multiply by `spacing` for one member of a
            row. A shell's are for each unit of width, and it has `hoop_force` and `hoop_moment` too. Each
            peak has a row, and a jump has two.

        Examples
        --------
        >>> model = la.Model("Cantilever", "frame")
        >>> beam = model.body("beam", la.line((0, 0), (2, 0)), la.BeamSection(moment=10))
        >>> model.fix(beam.at(x=0))
        >>> model.load("P", la.Force(beam.at(x=2), (0, -1)))
        >>> root = la.solve(model).forces(beam)[0]
        >>> round(root.moment, 3), round(root.shear, 3)
        (-10.0, 5.0)
        """
        body = self._member(member)
        table = self._family().forces(self._stress_field(), body)
        table.title = f"Forces in {body.name}, {self.safe_state()}"
        return table

    def earth_pressure(self, member: Body | str) -> Table:
        """The pressures of the ground and the water on a member, from the same stress field as `forces`.

        Parameters
        ----------
        member : Body or str
            A member in the ground, or its name.

        Returns
        -------
        Table
            With the columns `face`, `distance`, `x`, `y`, `pressure`, `shear` and `water`, one face after
            the other. The faces are "left" and "right" as in the pictures; or "underside" and "top" if the
            member is flatter than 45 degrees; or "inside" and "outside" on an arc. `pressure` is effective
            and positive when it pushes on the face: add `water` for the total. `shear` is positive when it
            drags the member the way that it is drawn. A row has one face, "net", with the force of the
            ground on each unit of length divided by the spacing, as a pressure on the first of those faces.
        """
        body = self._member(member)
        table = self._family().earth_pressure(self._stress_field(), body)
        if not len(table):
            raise ModelError(f"No ground bears on {body.name!r}, so it has no earth pressure.")
        table.title = f"Earth pressure on {body.name}, {self.safe_state()}"
        return table

    def member_table(self) -> Table:
        """A row for each member: its greatest forces, the share of its strength in use, and how it fails.

        Returns
        -------
        Table
            With the columns `member`; `axial`, `shear` and `moment`, each the greatest of `forces` with its
            sign, to four digits; `utilisation`, which is 1 where the section yields; and `mechanism`, in
            words. Those of a field that the result lacks are left out. With no members it has no rows.
        """
        return self._family().member_table(*self.fields())

    def safe_state(self) -> str:
        """The loads and the strengths that the stress field is for, in words.

        :meta private:
        """
        side = "lower" if self.sense == "max" else "upper"
        safe = format_value(getattr(self, side), side, 4)
        if self.quantity == SAFETY:
            return f"with the loads at face value and the strength divided by {safe}"
        return f"at the safe load factor of {safe}"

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
            The bounds, gap, status, notes, residuals and history, and the `member_table` of any members in
            the ground. A bound that is infinite is None.
        """
        names = ("lower", "upper", "gap", "status", "message", "elements", "seconds", "quantity", "sense")
        proofs = [proof.certificate for proof in (self.static, self.kinematic) if proof]
        figures: Record = to_json_types(
            {"model": self.model.name, "setting": self.model.setting.name}
            | {name: getattr(self, name) for name in (*names, "solver", "notes")}
            | {"residuals": {proof.kind: proof.residuals for proof in proofs}, "history": self.history.rows}
            | ({"members": self.member_table().rows} if self.model.members else {})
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
        lines = [f"{self.model.name}: {self.bracket()}", f"{message} ({figures})"]
        if self.model.members and len(table := self.member_table()):
            state = f", for each unit of length out of the plane, {self.safe_state()}" * bool(self.static)
            lines += [f"Members{state}:", *(f"  {line}" for line in repr(table).splitlines())]
        return "\n".join([*lines, *self.notes])

    def _family(self) -> AnyFamily:
        """It is found by name, for the families are built on this module."""
        return cast("AnyFamily", resolve_name("lamodel.families.registry:family_of")(self.model))

    def _member(self, given: object) -> Body:
        members = {body.name: body for body in self._family().members(self.model)}
        name = given.name if isinstance(given, Body) else given
        if not members:
            raise ModelError(f"{self.model.name!r} has no members. For a solid, use result.stress(points).")
        if name not in list(members) and any(body.name == name for body in self.model.bodies):
            raise ModelError(
                f"{name!r} is a solid, not a member. For its stresses, use result.stress(points)."
            )
        return members[check_choice(name, "The member", members)]

    def _stress_field(self) -> StaticField:
        return cast(StaticField, self._field(self.static, "stress field"))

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
