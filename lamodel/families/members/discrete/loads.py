"""The actions on members, as loads at vertices and along cells. The first axis is permanent, variable."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lamodel.arrays import Array, least_of
from lamodel.criteria.linear import coefficients
from lamodel.errors import ModelError
from lamodel.families.members.discrete import series
from lamodel.families.members.discrete.chain import Chain
from lamodel.model.actions import Action, Force, Gravity, Hydrostatic, Moment, Pressure, Seismic, Traction
from lamodel.model.model import Model
from lamodel.model.parts import Body
from lamodel.model.places import Place

_RULE = series.gauss(7)


@dataclass(frozen=True, eq=False)
class MemberLoads:
    """Loads on a chain. Those at vertices are for one radian of a shell."""

    chain: Chain
    vertex: Array  # (2, vertices, 3) forces along x and y, and an anticlockwise couple
    traction: Array  # (2, cells) complex, for each unit of length and width
    pressure: Array  # (2, cells, 3) what multiplies 1, x and y
    spread: (
        Array  # (2, cells, coefficients) complex: a further force on each unit of length, as of the ground
    )

    @staticmethod
    def on(chain: Chain, model: Model | None = None) -> MemberLoads:
        """The loads of the chain's model, or of another with the same members and places."""
        count, vertices = len(chain.mesh), len(chain.mesh.local)
        traction, spread = np.zeros((2, count), complex), np.zeros((2, count, 2), complex)
        loads = MemberLoads(chain, np.zeros((2, vertices, 3)), traction, np.zeros((2, count, 3)), spread)
        for action, multiples in (model or chain.model).actions():
            loads._add(action, multiples[:, None])
        return loads

    def along(self, fractions: Array) -> Array:
        """(2, cells, n) complex: the force on each unit of length, at those fractions of each cell."""
        points, tangents = self.chain.trace(fractions)
        value, by_x, by_y = np.moveaxis(self.pressure, -1, 0)[..., None]
        pushed = -1j * tangents * (value + by_x * points.real + by_y * points.imag)
        spread = (self.spread[:, :, None] * series.basis(fractions, self.spread.shape[2] - 1)).sum(axis=-1)
        return (self.traction[..., None] + pushed) * self.chain.widths(fractions) + spread

    @cached_property
    def sizes(self) -> Array:
        """(2,) the sum of the magnitudes of all forces. A couple counts as a force across the model."""
        spread = np.abs(self.along(_RULE[0])) @ _RULE[1] @ self.chain.lengths
        levers = np.array([1, 1, self.chain.layout.size])
        return spread + np.linalg.norm(self.vertex / levers, axis=2).sum(axis=1)

    @cached_property
    def least(self) -> Array:
        """(2,) the least of the forces at a vertex and of the sums along a member; 0 if there is none."""
        spread = np.abs(self.along(_RULE[0])) @ _RULE[1] * self.chain.lengths
        lumped = np.linalg.norm(self.vertex / [1, 1, self.chain.layout.size], axis=2)
        found = [np.r_[np.bincount(self.chain.mesh.body, spread[k]), lumped[k]] for k in (0, 1)]
        return np.array([least_of(sizes) for sizes in found])

    def resultants(self) -> Array:
        """(2, cells) complex: the sum of the forces along each cell."""
        return self.along(_RULE[0]) @ _RULE[1] * self.chain.lengths

    def _add(self, action: Action, multiples: Array) -> None:
        chain, kind = self.chain, type(action).__name__
        if isinstance(action, Gravity | Seismic):
            weights = np.array([body.unit_weight * body.criterion.area for body in chain.model.bodies])
            self.traction[:] += multiples * weights[chain.mesh.body] * complex(*action.acceleration(2))
            return
        if not isinstance(action.on, Place | Body):
            raise ModelError(f"A {kind} cannot act on a member.", action.where)
        cells, ends = chain.select(action.on)
        if isinstance(action, Force | Moment):
            self._add_total(action, multiples, cells, np.unique(chain.mesh.cells.ravel()[ends]))
        elif len(ends):
            raise ModelError(
                f"A {kind} is spread along a member, but {action.on} holds a lone point. Give the member "
                "itself, or a range as in member.at(y=(0, 1)). At a point, use a Force.",
                action.where,
            )
        elif isinstance(action, Traction):
            self.traction[:, cells] += multiples * complex(*action.vector)
        elif isinstance(action, Pressure):
            self.pressure[:, cells] += multiples[..., None] * coefficients(action.p)[:3]
        elif isinstance(action, Hydrostatic):
            wet = cells[chain.trace(np.array([0.5]), cells)[0][:, 0].imag < action.level]
            self.pressure[:, wet] += multiples[..., None] * action.unit_weight * [action.level, 0, -1]

    def _add_total(self, action: Force | Moment, multiples: Array, cells: Array, vertices: Array) -> None:
        """A force or a couple, shared equally among points, or a force spread evenly on a length."""
        chain = self.chain
        load = np.array([*action.vector, 0] if isinstance(action, Force) else [0, 0, action.m]) / chain.ring
        if isinstance(action, Force) and action.at is not None:
            vertices = np.union1d(vertices, chain.mesh.cells[cells])
            near = (
                np.linalg.norm(chain.mesh.points[vertices] - action.at, axis=1) <= 2 * chain.layout.tolerance
            )
            if not near.any():
                raise ModelError(
                    f"This Force acts at {action.at}, which is not on {action.on}.", action.where
                )
            cells, vertices = cells[:0], vertices[near][:1]
        if len(cells) and (len(vertices) or isinstance(action, Moment)):
            raise ModelError(
                f"{action.on} takes in a length of a member. A Moment acts at points, and a Force at points "
                "or on lengths, not both. Name a point, as in member.at(x=0, y=1).",
                action.where,
            )
        if len(cells):
            area = chain.widths(_RULE[0], cells) @ _RULE[1] @ chain.lengths[cells]
            self.traction[:, cells] += multiples * complex(*load[:2]) / area
            return
        if load[[0, 2]].any() and np.isin(vertices, chain.mesh.cells[chain.poles]).any():
            raise ModelError(f"{action.on} is on the axis, where only an axial Force can act.", action.where)
        self.vertex[:, vertices] += multiples[..., None] * load / len(vertices)
