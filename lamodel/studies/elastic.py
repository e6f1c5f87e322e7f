"""Elastic analysis of a shell of revolution, by one method or by all three."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from lamodel.arrays import Array
from lamodel.errors import ModelError, check_choice, check_number, check_vector
from lamodel.families.members.discrete.thinness import thick_walls, warn_if_thick
from lamodel.families.members.elasticity.elements import Elements
from lamodel.families.members.elasticity.field import ElasticField, SegmentState
from lamodel.families.members.elasticity.joints import format_point
from lamodel.families.members.elasticity.methods import METHODS
from lamodel.families.members.elasticity.reserve import yield_sentence
from lamodel.families.members.elasticity.shell import Shell
from lamodel.model.model import Model
from lamodel.model.parts import Body
from lamodel.table import Record, Table, format_value, to_json_types

MOST_FINENESS = 100
MERIDIAN_TOLERANCE = 1e-3
"""A point is on the meridian if it is inside the wall, or within this share of the member's radius."""


@dataclass(frozen=True)
class ElasticState:
    """The elastic state at a point of a shell's meridian, or arrays of it at several, in the model's units.

    Attributes
    ----------
    radial, axial : float or ndarray
        The displacements along x and y.
    rotation : float or ndarray
        Of the meridian, anticlockwise, in radians.
    n_meridian, n_hoop : float or ndarray
        Forces on a unit of length. Tension is positive.
    m_meridian, m_hoop : float or ndarray
        Moments on a unit of length. A positive one stretches the face on the right of the way that the member
        is drawn.
    shear : float or ndarray
        The force on a unit of length that the part ahead exerts toward that face.
    equivalent : float or ndarray
        The von Mises or Tresca stress on the worse face.
    """

    radial: float | Array
    axial: float | Array
    rotation: float | Array
    n_meridian: float | Array
    n_hoop: float | Array
    m_meridian: float | Array
    m_hoop: float | Array
    shear: float | Array
    equivalent: float | Array


COLUMNS = [field.name for field in fields(ElasticState)]


@dataclass(frozen=True, eq=False, repr=False)
class ElasticResult:
    """The elastic state of a shell that `solve_elastic` returns, with every load at face value.

    Attributes
    ----------
    model : Model
        The shell that was solved.
    method : str
        "elements", "edge_forces" or "membrane".
    notes : list of str
        Where the method is out of its range.
    """

    model: Model
    method: str
    field: ElasticField
    notes: list[str]

    @property
    def first_yield(self) -> float:
        """The load factor at which a face of the wall first yields, with the permanent loads held.

        It is 0 if they alone bring yield, and infinite if there is no variable load.
        """
        return self.field.first_yield[0]

    @property
    def elements(self) -> int:
        """The number of finite elements that the method used."""
        responses = [piece.response for piece in self.field.pieces]
        return sum(len(response.sizes) for response in responses if isinstance(response, Elements))

    def at(self, point: ArrayLike, member: Body | str | None = None, factor: float = 1.0) -> ElasticState:
        """The state at a point of the meridian, or at each of a list of points.

        Parameters
        ----------
        point : array_like of shape (2,) or (points, 2)
            The radius and the height. It may lie anywhere within the wall.
        member : Body or str, optional
            Whose state to give where members meet. By default that of the one declared first.
        factor : float, default 1
            The load factor on the variable loads.

        Returns
        -------
        ElasticState
            Of numbers for one point, and of arrays for a list.
        """
        listed: list[object] = list(point) if np.iterable(point) and any(map(np.iterable, point)) else []
        points = np.array([check_vector(p, "A point of the meridian", (2,)) for p in listed or [point]])
        pieces, factor = self.field.pieces, check_number(factor, "The load factor")
        if member is not None:
            names = [body.name for body in self.model.bodies]
            name = check_choice(getattr(member, "name", member), "The member", names)
            pieces = [piece for piece in pieces if piece.segment.name == name]
        owner, s = _locate(pieces, points)
        values = np.empty((len(points), len(COLUMNS)))
        for index in np.unique(owner):
            values[owner == index] = _values(pieces[index], pieces[index].at(s[owner == index]), factor)
        return ElasticState(*(values.T if listed else values[0].tolist()))

    @cached_property
    def table(self) -> Table:
        """The state along the meridian, member by member. `distance` runs on from one to the next."""
        rows, passed = [], 0.0
        for piece in self.field.pieces:
            segment = piece.segment
            s, state = (part[:: segment.sense] for part in piece.samples)
            distance = passed + np.abs(s - s[0])
            block = np.column_stack([distance, *segment.position(s), _values(piece, state, 1)])
            names = ["distance", "x", "y", *COLUMNS]
            rows += [{"member": segment.name, **dict(zip(names, row, strict=True))} for row in block.tolist()]
            passed += segment.length
        return Table(rows, title=self.model.name)

    def extremes(self) -> dict[str, float]:
        """The value of each quantity in `table` that is largest in size.

        Returns
        -------
        dict of str to float
            With their signs, by the names in `ElasticState`.
        """
        return {name: max(self.table[name], key=abs) for name in COLUMNS}

    def summary(self) -> Record:
        """The figures, in the types of JSON.

        Returns
        -------
        dict
            The model's name, `method`, `first_yield`, `elements`, `notes` and `extremes`.
        """
        names = ("method", "first_yield", "elements", "notes")
        figures = {"model": self.model.name} | {name: getattr(self, name) for name in names}
        return dict(to_json_types(figures | {"extremes": self.extremes()}))

    def __repr__(self) -> str:
        return repr(ElasticComparison(self.model, {self.method: self}, []))


def _values(piece: SegmentState, cases: Array, factor: float) -> Array:
    state = cases @ (1, factor)
    return np.column_stack([state, piece.equivalent(state)]) + 0.0


def _locate(pieces: list[SegmentState], points: Array) -> tuple[Array, Array]:
    """The piece that is nearest to each point, and the s on it."""
    s = np.array([piece.segment.nearest(points) for piece in pieces])
    feet = np.array([np.transpose(piece.segment.position(own)) for piece, own in zip(pieces, s, strict=True)])
    distance = np.linalg.norm(feet - points, axis=2)
    owner = (distance <= distance.min(axis=0) + 1e-12 * np.abs(feet).max()).argmax(axis=0)
    for column, index in enumerate(owner):
        segment, foot = pieces[index].segment, feet[index, column]
        if distance[index, column] > max(segment.section.thickness / 2, MERIDIAN_TOLERANCE * foot[0]):
            raise ModelError(
                f"The point {format_point(points[column])} is not on the meridian. The nearest that is, on "
                f"{segment.name!r}, is {format_point(foot)}."
            )
    return owner, s[owner, np.arange(len(points))]


@dataclass(frozen=True, eq=False, repr=False)
class ElasticComparison:
    """Several methods on one shell, from `compare_elastic`. `comparison["membrane"]` is that method's result.

    Attributes
    ----------
    model : Model
        The shell that was solved.
    results : dict of str to ElasticResult
        By method, in the order asked for.
    refusals : list of str
        Why each missing method does not hold for this shell.
    """

    model: Model
    results: dict[str, ElasticResult]
    refusals: list[str]

    def __getitem__(self, method: str) -> ElasticResult:
        return self.results[check_choice(method, "The method", self.results)]

    @property
    def notes(self) -> list[str]:
        """The notes of every result, and then the refusals."""
        return [*dict.fromkeys(n for result in self.results.values() for n in result.notes), *self.refusals]

    @property
    def table(self) -> Table:
        """The tables of the results, one after another."""
        rows = [{"method": name, **row} for name, result in self.results.items() for row in result.table]
        return Table(rows, title=self.model.name)

    def summary(self) -> Record:
        """The figures, in the types of JSON.

        Returns
        -------
        dict
            The summary of the first method, and those of every method under "methods".
        """
        methods = {name: result.summary() for name, result in self.results.items()}
        return next(iter(methods.values())) | {"notes": self.notes, "methods": methods}

    def __repr__(self) -> str:
        columns = {m: r.extremes() | {"first_yield": r.first_yield} for m, r in self.results.items()}
        table = Table(
            {"": name} | {method: format_value(column[name], digits=5) for method, column in columns.items()}
            for name in (*COLUMNS, "first_yield")
        )
        title = f"{self.model.name}: the largest elastic values, with the loads at face value"
        sentence = yield_sentence(next(iter(self.results.values())).field)
        return "\n".join(dict.fromkeys([title, repr(table), sentence, *self.notes]))


def solve_elastic(model: Model, method: str = "elements", *, fineness: float = 1.0) -> ElasticResult:
    """Find the linear elastic state of a thin shell of revolution, and the load factor at first yield.

    Parameters
    ----------
    model : Model
        In the setting "shell", with `young` and `poisson` given in every section.
    method : {"elements", "edge_forces", "membrane"}, default "elements"
        Finite elements; the membrane state with the closed-form bending at the edges of cylinders and
        spheres; or membrane theory alone.
    fineness : float, default 1
        The factor on the number of finite elements, at most 100.

    Returns
    -------
    ElasticResult
        No figure in it is a checked bound. Its `notes` say where the method is out of its range.

    Examples
    --------
    The moment at the clamped base of a full tank, in pound-inches for each inch:

    >>> tank = la.solve_elastic(la.load("elastic_tank"))
    >>> round(tank.at((360, 0)).m_meridian)
    -13961
    """
    solve = METHODS[check_choice(method, "The elastic method", METHODS)]
    if check_number(fineness, "The fineness", above=0) > MOST_FINENESS:
        raise ModelError(
            f"The fineness multiplies the number of elements and is at most {MOST_FINENESS}: {fineness:g}."
        )
    shell = Shell.of(model)
    warn_if_thick(model)
    field, notes = solve(shell, fineness)
    singular = [yield_sentence(field)] if field.loaded_poles() else []
    return ElasticResult(model, method, field, [*thick_walls(model), *notes, *singular])


def compare_elastic(
    model: Model, methods: Iterable[str] | str = tuple(METHODS), *, fineness: float = 1.0
) -> ElasticComparison:
    """Run `solve_elastic` by several methods, to set them side by side.

    Parameters
    ----------
    model : Model
        In the setting "shell", with `young` and `poisson` given in every section.
    methods : str or list of str, optional
        Of "elements", "edge_forces" and "membrane". All three by default.
    fineness : float, default 1
        The factor on the number of finite elements, at most 100.

    Returns
    -------
    ElasticComparison
        A method that does not hold for this shell is left out, with the reason.

    Examples
    --------
    >>> tank = la.compare_elastic(la.load("elastic_tank"))
    >>> round(tank["elements"].first_yield, 2), round(tank["membrane"].first_yield, 2)
    (7.79, 10.35)
    """
    names = [methods] if isinstance(methods, str) else list(methods) or list(METHODS)
    results, errors = {}, []
    for method in dict.fromkeys(check_choice(name, "The elastic method", METHODS) for name in names):
        try:
            results[method] = solve_elastic(model, method, fineness=fineness)
        except ModelError as error:
            errors.append(error)
    if not results:
        raise errors[0]
    return ElasticComparison(model, results, [error.message for error in errors])
