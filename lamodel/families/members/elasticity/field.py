"""The elastic state of a whole shell, for each load case."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lamodel.arrays import Array
from lamodel.criteria.loci import LOCI
from lamodel.families.members.elasticity.elements import graded_rings
from lamodel.families.members.elasticity.segment import QUANTITIES, Response, Segment

ZERO_FORCE_SHARE = 1e-7
"""A force below this share of the loads is rounding error."""


@dataclass(frozen=True, eq=False)
class SegmentState:
    """The state of one segment."""

    response: Response
    multiples: Array  # (columns, cases)

    @property
    def segment(self) -> Segment:
        return self.response.segment

    @cached_property
    def ends(self) -> Array:
        """(2, 6, cases) U, V, b, r H, r Z and r M at the segment's start and end."""
        return self.response.ends @ self.multiples

    def at(self, s: Array) -> Array:
        """(n, 8, cases) the QUANTITIES, with the signs of the member as it is drawn."""
        state = self.response.at(s) @ self.multiples
        state[:, [name.startswith("m_") for name in QUANTITIES]] *= self.segment.sense
        state[self.segment.closed & (s < 1e-9 * self.segment.length), 0:3:2] = 0  # U and b, at a pole
        return state

    @cached_property
    def samples(self) -> tuple[Array, Array]:
        """Values of s that resolve every wave, and the state there."""
        s = graded_rings(self.segment, fineness=16)
        return s, self.at(s)

    def first_yield(self) -> tuple[float, float]:
        """The least `yield_factor` and its s, from a closer look at the lowest dips among the samples."""
        s, state = self.samples
        factors = np.pad(self.yield_factor(state), 1, constant_values=math.inf)
        dips = np.flatnonzero((factors[1:-1] <= factors[:-2]) & (factors[1:-1] <= factors[2:]))
        dips = dips[np.argsort(factors[dips + 1])[:2]]
        s = np.linspace(s[np.maximum(dips - 1, 0)], s[np.minimum(dips + 1, len(s) - 1)], 31).ravel()
        factors = self.yield_factor(self.at(s))
        return float(factors.min()), float(s[factors.argmin()])

    def faces(self, state: Array) -> Array:
        """(n, ..., 2, 2) on each face of the wall, the meridian and hoop stresses of states (n, 8, ...)."""
        thickness, state = self.segment.section.thickness, np.moveaxis(state, 1, -1)[..., None, :]
        return state[..., 3:5] / thickness + 6 * state[..., 5:7] / thickness**2 * [[1], [-1]]

    def equivalent(self, state: Array) -> Array:
        """The von Mises or Tresca stress, as the section's locus has it, on the worse face."""
        return LOCI[self.segment.section.locus].sheet.gauge(self.faces(state)).max(axis=-1)

    def yield_factor(self, state: Array) -> Array:
        """(n,) the load factor at which a face yields: 0 if it does so under the permanent loads."""
        section = self.segment.section
        stresses = self.faces(state) / section.yield_stress
        factors = []
        for norm in LOCI[section.locus].sheet.norms:  # solve |held + factor * added| = 1
            held, added = np.moveaxis(stresses @ np.transpose(norm), 1, 0)
            spare, cross = 1 - (held**2).sum(axis=-1), (held * added).sum(axis=-1)
            divisor = cross + np.sqrt(cross**2 + np.maximum(spare, 0) * (added**2).sum(axis=-1))
            factor = np.divide(spare, divisor, out=np.full_like(spare, math.inf), where=divisor > 0)
            factors.append(np.where(spare < 0, 0, factor))
        return np.min(factors, axis=(0, 2))


@dataclass(frozen=True, eq=False)
class ElasticField:
    """The states of the segments, in the order of the members, each member's from its start."""

    pieces: list[SegmentState]
    loading: Array  # (cases,) the sum of the sizes of all loads on one radian

    def loaded_poles(self) -> list[SegmentState]:
        """The pieces with a point force at their pole, where thin-shell theory gives infinite stress."""
        least = ZERO_FORCE_SHARE * self.loading
        return [p for p in self.pieces if p.segment.closed and (np.abs(p.ends[0, 4]) > least).any()]

    @cached_property
    def first_yield(self) -> tuple[float, SegmentState, float]:
        """The least load factor at which a face of the wall yields, with the piece and the s where it does.

        Between its faces the wall is then elastic, so the resultants lie inside each of the loci. As they
        are in equilibrium too, the static theorem puts the collapse load no lower.
        """
        singular = [(0.0, 0.0, piece) for piece in self.loaded_poles()]
        found = singular or [(*piece.first_yield(), piece) for piece in self.pieces]
        factor, s, piece = min(found, key=lambda entry: entry[0])
        return factor, piece, s
