"""The domain of safe loads, between an inner and an outer polytope."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from lamodel.arrays import Array
from lamodel.display import Displayed
from lamodel.errors import ModelError, check_choice, check_number, check_vector
from lamodel.model.model import Model
from lamodel.studies.envelope.polytopes import in_hull
from lamodel.table import Record, Table, format_value, to_json_types

Combination = Mapping[str, float] | ArrayLike | None
"""A number for each load: by name, or in the order of the loads."""


@dataclass(frozen=True, eq=False, repr=False)
class Envelope(Displayed):
    """The domain of safe loads that `envelope` returns, between an inner and an outer polytope.

    Every combination in `inner` is carried. Of those in `window`, none outside `outer` is. Coordinates are
    multiples of the named loads.

    Attributes
    ----------
    model : Model
        The model that was solved.
    loads : tuple of str
        The names of the two or three loads, in the order of the coordinates.
    inner, outer : ndarray of shape (vertices, loads)
        The vertices of the two polytopes, anticlockwise for two loads.
    gap : float
        How much larger `outer` is than `inner`: the greatest difference of their distances over the mean,
        along lines from `centre` or from a safe origin.
    centre : ndarray of shape (loads,)
        The point from which the gap is measured.
    status : str
        "converged", "stopped" (a limit was reached, and both polytopes still hold), "overloaded" (no
        combination is safe) or "unstable" (the domain is flat).
    message : str
        The status as a sentence.
    open : bool
        Whether the domain goes on beyond any window.
    window : ndarray of shape (2, loads)
        The least and the greatest multiple of each load that was looked at.
    points : ndarray of shape (points, loads)
        Combinations that are each carried by a checked stress field.
    sides : ndarray of shape (mechanisms, loads + 1)
        The half-spaces of the mechanisms: a safe combination q has `sides[:, :-1] @ q <= sides[:, -1]`.
    history : Table
        A row for each solve.
    notes : list of str
        What to know before relying on the domain.
    elements : int
        The number of cells in the largest mesh.
    seconds : float
        The time that the search took.
    """

    model: Model
    loads: tuple[str, ...]
    inner: Array
    outer: Array
    gap: float
    centre: Array
    status: str
    message: str
    open: bool
    window: Array
    points: Array
    sides: Array
    history: Table
    notes: list[str]
    elements: int
    seconds: float

    def check(self, loads: Combination = None, /, **named: float) -> str:
        """Say whether a combination of the loads is carried, as in `check(H=0.4, V=2)`.

        Parameters
        ----------
        loads : dict or array_like, optional
            The multiple of each load, by name or in the order of `self.loads`.
        **named : float
            The same, as keywords. Every load needs a value.

        Returns
        -------
        str
            "safe" if stress fields carry it, "unsafe" if a mechanism rules it out, or else "undecided".
        """
        point, scale = self._values(loads, named, None), np.ptp(self.window, axis=0)
        if (self.sides[:, :-1] @ point > self.sides[:, -1]).any():
            return "unsafe"
        return "safe" if in_hull(point / scale, self.points / scale) else "undecided"

    def factored(self, factors: Combination = None, /, **named: float) -> Envelope:
        """Apply partial factors to the loads, as in `factored(H=1.5)`.

        Parameters
        ----------
        factors : dict or array_like, optional
            The factor on each load, above 0, by name or in the order of `self.loads`.
        **named : float
            The same, as keywords. A load that is not named has the factor 1.

        Returns
        -------
        Envelope
            The combinations that are safe once each load is multiplied by its factor.
        """
        values = self._values(factors, named, 1.0)
        for name, value in zip(self.loads, values, strict=True):
            check_number(value, f"The partial factor on {name!r}", above=0)
        arrays = ("inner", "outer", "centre", "window", "points")
        scaled = {name: getattr(self, name) / values for name in arrays}
        listed = ", ".join(f"{value:g} on {name}" for name, value in zip(self.loads, values, strict=True))
        notes = [*self.notes, f"The loads are those before the partial factors of {listed}."]
        return replace(self, **scaled, sides=self.sides * np.append(values, 1), notes=notes)

    @property
    def table(self) -> Table:
        """A row for each vertex of the two polytopes."""
        side = "side" + "_" * max(map(len, self.loads)) * ("side" in self.loads)
        rows = [
            {side: name} | dict(zip(self.loads, vertex.tolist(), strict=True))
            for name in ("inner", "outer")
            for vertex in getattr(self, name)
        ]
        return Table(rows, "vertices", self.model.name)

    def summary(self) -> Record:
        """The figures, in the types of JSON.

        Returns
        -------
        dict
            The model's name and the attributes, but for `points`.
        """
        outcome = ("loads", "gap", "status", "message", "open", "elements", "seconds", "notes")
        geometry = ("centre", "window", "inner", "outer", "sides")
        figures = {name: getattr(self, name) for name in outcome + geometry}
        return {"model": self.model.name} | to_json_types(figures | {"history": self.history.rows})

    def __repr__(self) -> str:
        lines = [f"{self.model.name}: domain of safe ({', '.join(self.loads)})"]
        figures = f"{len(self.history)} solves, up to {self.elements:,} elements, {self.seconds:.1f} s"
        gap = f"gap {format_value(self.gap, 'gap')}, " if math.isfinite(self.gap) else ""
        lines.append(f"{self.message} ({gap}{figures})")
        for name in ("inner", "outer"):
            if len(vertices := getattr(self, name)):
                spans = zip(self.loads, vertices.min(axis=0), vertices.max(axis=0), strict=True)
                extent = ", ".join(f"{load} from {low:.5g} to {high:.5g}" for load, low, high in spans)
                lines.append(f"{name}: {len(vertices)} vertices; {extent}")
        return "\n".join([*lines, *self.notes])

    def _values(self, given: Combination, named: Mapping[str, float], default: float | None) -> Array:
        if given is not None and not isinstance(given, Mapping):
            if named:
                raise ModelError("Give the loads in order or by name, not in both ways.")
            return np.array(check_vector(given, f"({', '.join(self.loads)})", (len(self.loads),)))
        named = {**(given or {}), **named}
        for name in named:
            check_choice(name, "A load of this envelope", self.loads)
        if default is None and (missing := [name for name in self.loads if name not in named]):
            raise ModelError(f"The combination needs a value for {missing[0]!r} too.")
        return np.array([check_number(named.get(name, default), repr(name)) for name in self.loads])
