"""The cells of a frame or of a shell's meridian, with their geometry and their sections.

Vectors in the plane are complex numbers. The *width* of a member is 1 in a frame and the radius in a shell,
whose forces and powers are thus for one radian.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from lamodel.arrays import Array, least_of
from lamodel.criteria.sections import BeamSection, ShellSection
from lamodel.criteria.ties import Tie
from lamodel.errors import ModelError
from lamodel.families.members.discrete import series
from lamodel.meshing.generators import members
from lamodel.meshing.geometry.joints import Layout, layout_of
from lamodel.meshing.mesh import Mesh
from lamodel.model.model import Model
from lamodel.model.parts import Body
from lamodel.model.places import Place

ALL = slice(None)


@dataclass(frozen=True, eq=False)
class Chain:
    """A model's members on a mesh. End `2 * i` is the start of cell i, and the next is its end."""

    model: Model
    mesh: Mesh
    _samples: dict[bytes | None, tuple[Array, Array, Array]] = field(default_factory=dict, repr=False)

    @cached_property
    def layout(self) -> Layout:
        """The joints and segments, which must be the mesh's own."""
        layout, mesh = layout_of(self.model), self.mesh
        fits = mesh.cells.shape[1] == 2 and np.array_equal(mesh.facets[:, 0], layout.pieces[:, 1])
        if fits:
            ours, theirs = layout.outline, mesh.outline
            pairs = [(layout.points, mesh.points[: len(layout.local)]), (ours.circles, theirs.circles)]
            fits = np.array_equal(ours.curve, theirs.curve) and all(
                np.abs(a - b).max(initial=0) <= layout.tolerance for a, b in pairs
            )
        if not fits:
            raise ModelError(
                "The mesh does not fit this model: it was made for other members, supports or load points. "
                "Make one with la.mesh(model)."
            )
        return layout

    def restated(self, model: Model) -> Chain:
        """The chain of a model that differs in the sizes of its strengths alone. It shares the geometry."""
        other = Chain(model, self.mesh, self._samples)
        shared = "layout", "segment", "lengths", "turns", "poles", "hinge_rates", "ties"
        vars(other).update({name: getattr(self, name) for name in shared})
        return other

    @property
    def revolved(self) -> bool:
        return self.model.setting.revolved

    @property
    def ring(self) -> float:
        """What turns a force or a power for one radian of a shell into its total; 1 in a frame."""
        return math.tau if self.revolved else 1.0

    @cached_property
    def segment(self) -> Array:
        """(cells,) the segment of the layout that each cell lies in."""
        return np.cumsum(self.mesh.cells[:, 0] < len(self.layout.local)) - 1

    @cached_property
    def lengths(self) -> Array:
        return members.lengths_of(self.mesh)

    @cached_property
    def turns(self) -> Array:
        """(cells,) the angle that each turns through."""
        return members.turns(self.mesh)

    @cached_property
    def poles(self) -> Array:
        """(cells, 2) whether each end is on the axis of a shell."""
        near = self.mesh.points[self.mesh.cells, 0] <= 2 * self.layout.tolerance
        return near & (self.mesh.cells < len(self.layout.local)) & self.revolved

    @cached_property
    def hinge_rates(self) -> Array:
        """(cells, 2, components, 3) what a stretch, a turn and a slip at each end add to the integrals of the
        strain rates times the width.

        Only a pole may slip. That is the limit of dimples whose depth goes as the logarithm of the radius:
        their two curvatures are equal and opposite, and they dissipate the same however small they are.
        """
        rates = np.zeros((len(self.mesh), 2, self.capacities.shape[1], 3))
        rates[..., 0, 0] = rates[..., 1, 1] = self.widths(series.ENDS)
        if self.revolved:
            rates[..., 1::2, 2] = (self.poles * self.trace(series.ENDS)[1].real)[..., None] * [1, -1]
        return rates

    def trace(self, fractions: Array, cells: Array | slice = ALL) -> tuple[Array, Array]:
        """Points in the model's coordinates and unit tangents (cells, n), at fractions (n,) or (cells, n)."""
        return self._sampled(fractions, cells)[:2]

    def widths(self, fractions: Array, cells: Array | slice = ALL) -> Array:
        """(cells, n) the width at those fractions: exactly zero at a pole."""
        return self._sampled(fractions, cells)[2]

    def _sampled(self, fractions: Array, cells: Array | slice) -> tuple[Array, Array, Array]:
        """Points, tangents and widths. A few rules of sampling recur, so theirs are kept."""
        key = fractions.tobytes() if cells is ALL and fractions.ndim == 1 else None
        if key in self._samples:
            return self._samples[key]
        points, tangents = members.trace(self.mesh, fractions, cells)
        points += complex(*self.mesh.outline.origin)
        widths = np.ones(points.shape)
        if self.revolved:
            stray = self.mesh.points[self.mesh.cells[cells], 0] * self.poles[cells]
            widths = points.real - stray[:, :1] * (1 - fractions) - stray[:, 1:] * fractions
            widths[
                (self.poles[cells, :1] & (fractions == 0)) | (self.poles[cells, 1:] & (fractions == 1))
            ] = 0
        if key is not None and len(self._samples) < 16:
            self._samples[key] = points, tangents, widths
        return points, tangents, widths

    def weights(self, degree: int) -> Array:
        """(cells, degree + 1) the coefficients of the width."""
        return self.widths(series.nodes(degree)) @ series.fit(degree).T

    @cached_property
    def capacities(self) -> Array:
        """(cells, components) the plastic force and moment along the member, then in a shell round it."""
        return np.array([body.criterion.capacities for body in self.model.bodies])[self.mesh.body]

    @cached_property
    def ties(self) -> Array:
        """(cells,) whether each carries axial force alone."""
        return np.array([isinstance(body.criterion, Tie) for body in self.model.bodies])[self.mesh.body]

    @cached_property
    def tie_limits(self) -> Array:
        """(cells, 2) the greatest push and the greatest pull of a tie; infinite for other sections."""
        sections = [body.criterion for body in self.model.bodies]
        limits = [(s.compression, s.tension) if isinstance(s, Tie) else (math.inf,) * 2 for s in sections]
        return np.array(limits)[self.mesh.body]

    def forbidden(self, forces: Array) -> Array:
        """The part of forces (cells, n, quantities) against which a tie has no strength at all."""
        found = forces * self.ties[:, None, None]
        found[..., 0] *= np.where(found[..., 0] < 0, self.tie_limits[:, :1], self.tie_limits[:, 1:]) == 0
        return found

    def over_capacities(self, resultants: Array, cells: Array | slice = ALL) -> Array:
        """Resultants (cells, n, components) over the capacities; 0 where there is none."""
        capacities = self.capacities[cells, None]
        return resultants / np.where(capacities > 0, capacities, np.inf)

    def admitted(self, forces: Array) -> Array:
        """Axial forces, moments and shears (cells, n, 3) of beams and ties, brought within their sections."""
        found, limited = forces.copy(), np.isfinite(self.capacities)[:, None]
        for section, cells in self.kinds():
            assert not isinstance(section, ShellSection)
            resultants, scale = (
                self.over_capacities(forces[cells, :, :2], cells),
                self.capacities[cells, None],
            )
            within = section.admitted(resultants)
            changed = limited[cells] & ((within != resultants) | (scale == 0))
            found[cells, :, :2] = np.where(
                changed, within * np.nan_to_num(scale, posinf=0), forces[cells, :, :2]
            )
        found[self.ties, :, 2] = 0
        return found

    @cached_property
    def levers(self) -> Array:
        """(cells,) the length over which each bends: its member's, or a shell's edge zone if that is less."""
        spans = np.array([body.shape.length for body in self.model.bodies])[self.mesh.body]
        if not self.revolved:
            return spans
        thickness = 4 * self.capacities[:, 1] / self.capacities[:, 0]
        return np.minimum(spans, np.sqrt(self.widths(series.nodes(2)).max(axis=1) * thickness))

    @cached_property
    def bending(self) -> Array:
        """(cells, 2) a transverse force and a couple that are about enough to bend each cell.

        A tie's force is its strength; and if it has none, that of the weakest cell that has some.
        """
        couple = self.capacities[:, 1] * self.widths(series.nodes(2)).max(axis=1)
        force = np.where(self.ties, self.capacities[:, 0], couple / self.levers)
        couple = np.where(self.ties, np.where(force, force, least_of(force) or 1) * self.levers, couple)
        return np.column_stack([couple / self.levers, couple])

    def kinds(self) -> Iterator[tuple[BeamSection | Tie | ShellSection, Array]]:
        """A section of each kind, with the cells of that kind."""
        sections = [body.criterion for body in self.model.bodies]
        kinds = np.array([section.kind for section in sections])
        for first in np.sort(np.unique(kinds, return_index=True)[1]):  # in an order that no strength changes
            yield sections[first], np.flatnonzero(kinds[self.mesh.body] == kinds[first])

    def select(self, target: Place | Body) -> tuple[Array, Array]:
        """The cells that lie in a place, and the ends at its lone points."""
        if isinstance(target, Body):
            return np.arange(*np.searchsorted(self.mesh.body, [target.index, target.index + 1])), np.arange(0)
        whole, lone = self.layout.select(target)
        first, last = np.searchsorted(self.segment, [whole, whole + 1])
        cells = np.concatenate([np.arange(0), *map(np.arange, first, last)])
        return cells, 2 * np.searchsorted(self.segment, lone.sum(axis=1)) - lone[:, 1]

    def ends_at(self, place: Place, verb: str) -> Array:
        """The ends at a place that must be one or more points."""
        cells, ends = self.select(place)
        if len(cells):
            raise ModelError(
                f"{verb} needs a point of a member, but {place} is a length of one. "
                "Give the other coordinate, or both.",
                place.where,
            )
        return ends
