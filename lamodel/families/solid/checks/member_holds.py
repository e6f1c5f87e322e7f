"""What holds each member in the ground, and which ties could carry nothing."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lamodel.arrays import Array
from lamodel.criteria.base import Rigid
from lamodel.families.members.discrete import series
from lamodel.families.members.discrete.chain import Chain
from lamodel.families.members.discrete.restraints import IN_LINE, Restraints
from lamodel.families.solid.discrete.member_ends import mirrored
from lamodel.families.solid.discrete.member_laws import MemberLaws
from lamodel.meshing.generators.generate import generate
from lamodel.meshing.geometry.outline import format_point
from lamodel.meshing.geometry.planar import position, shifted
from lamodel.meshing.geometry.structure import members_on, structure_of
from lamodel.model.actions import Force
from lamodel.model.laws import Bonded
from lamodel.model.model import Model
from lamodel.model.outline import Outline
from lamodel.model.parts import Body
from lamodel.model.places import Place


@dataclass(frozen=True, eq=False)
class Holds:
    """The members as a coarse chain, against the outline of the ground. End `2 * i` starts cell i."""

    model: Model
    outline: Outline
    chain: Chain
    laws: MemberLaws

    @staticmethod
    def of(model: Model, outline: Outline) -> Holds:
        frame = mirrored(structure_of(model), model, outline)
        chain = Chain(frame, generate(frame, 1, fans=False))
        return Holds(model, outline, chain, MemberLaws.of(model, outline))

    @cached_property
    def along(self) -> Array:
        """(pieces,) the member that each lies along, even if that runs free there; or -1."""
        return members_on(self.model, self.outline)

    @cached_property
    def rigid(self) -> Array:
        """(pieces, 2) whether the body on each side is rigid."""
        rigid = [isinstance(body.criterion, Rigid) for body in self.model.bodies]
        return np.array([*rigid, False])[self.outline.bodies]

    @cached_property
    def at_vertex(self) -> Array:
        """(vertices, pieces) whether each piece ends at each vertex of the chain."""
        points = (self.chain.mesh.points - self.outline.origin) @ (1, 1j)
        apart = np.abs(points[:, None, None] - self.outline.corners @ (1, 1j)).min(axis=2)
        return np.asarray(apart <= 4 * self.outline.tolerance)

    @cached_property
    def tips(self) -> Array:
        """(members, 2) the ends at which each member starts and finishes."""
        body, each = self.chain.mesh.body, np.arange(len(self.model.members))
        return 2 * np.column_stack([np.searchsorted(body, each), np.searchsorted(body, each + 1)]) - (0, 1)

    @property
    def vertex(self) -> Array:
        """(ends,) the vertex of each."""
        return self.chain.mesh.cells.ravel()

    @cached_property
    def anchored(self) -> Array:
        """The vertices at which a member ends on a platen, or on a rigid body that none slips on there."""
        laws, vertices = self.laws, np.unique(self.vertex[self.tips])
        here, bodies, found = self.at_vertex[vertices], self.outline.bodies, np.zeros(len(vertices), bool)
        slipping = [not isinstance(each.law, Bonded) for each in self.model.member_interfaces]
        for body in np.unique(bodies[self.rigid]):
            own = (bodies == body).any(axis=1)
            slips = own & (laws.member >= 0) & np.array([*slipping, False])[laws.given[laws.member, body]]
            found |= here[:, own].any(axis=1) & ~here[:, slips].any(axis=1)
        for platen in self.model.platens:
            found |= here[:, platen.place.pieces(self.outline)].any(axis=1)
        return vertices[found]

    @cached_property
    def restraints(self) -> Restraints:
        return Restraints.on(self.chain, self.anchored)

    @cached_property
    def gripped(self) -> Array:
        """(cells,) whether the ground can exert any force on some of the segment that each lies in."""
        layout, found = self.chain.layout, []
        for body in self.chain.model.bodies:
            middles = self.outline.corners[self.laws.member == body.index].mean(axis=1)
            fractions = position(shifted(body.shape, self.outline.origin), middles, np.inf)
            own = np.flatnonzero(layout.body == body.index)
            found.append(own[np.searchsorted(layout.fractions[own[:-1], 1], fractions)])
        return np.isin(self.chain.segment, np.concatenate(found))

    @cached_property
    def _loaded(self) -> tuple[Array, Array]:
        """The cells and the vertices that a load names, whatever its size."""
        chain = self.chain
        cells, vertices = np.zeros(len(chain.mesh), bool), np.zeros(len(chain.mesh.local), bool)
        for action, _ in chain.model.actions():
            if isinstance(action, Force) and action.at is not None:
                vertices[np.linalg.norm(chain.mesh.points - action.at, axis=1).argmin()] = True
            elif isinstance(action.on, Place | Body):
                whole, ends = chain.select(action.on)
                cells[whole] = vertices[self.vertex[ends]] = True
        return cells, vertices

    @cached_property
    def unresisted(self) -> list[int]:
        """The ends of ties whose force nothing at their vertex could balance; a cause before its effects.

        The ground takes no force at a point. A tie that is neither gripped nor loaded has one force all
        along, so if one of its ends is unresisted, it resists nothing at the other.
        """
        chain, restraints, (loaded, pushed) = self.chain, self.restraints, self._loaded
        tangents = chain.trace(series.ENDS)[1].ravel()
        closed = {*chain.mesh.cells[~chain.ties].ravel().tolist(), *self.anchored.tolist()}
        live: dict[int, list[int]] = defaultdict(list)
        for end, vertex in enumerate(self.vertex.tolist()):
            if vertex not in closed and not pushed[vertex]:
                live[vertex].append(end)
        found, waiting = [], list(live)
        for vertex in waiting:
            held = (restraints.axes[vertex, :2, :2][~restraints.free[vertex, :2]] @ (1, 1j)).tolist()
            for end in list(live[vertex]):
                if _spans([*held, *(tangents[e] for e in live[vertex] if e != end)], tangents[end]):
                    continue
                found.append(end)
                live[vertex].remove(end)
                other = int(self.vertex[end ^ 1])
                if not (self.gripped[end // 2] or loaded[end // 2]) and end ^ 1 in live[other]:
                    live[other].remove(end ^ 1)
                    waiting.append(other)
        return found

    @cached_property
    def idle(self) -> Array:
        """(cells,) whether each is of a tie that could carry nothing."""
        ended = np.isin(np.arange(len(self.chain.mesh)), np.array(self.unresisted, int) // 2)
        return np.asarray(ended & ~self.gripped & ~self._loaded[0])

    def meeting(self, end: int) -> list[int]:
        """The other ends at an end's vertex."""
        return [other for other in np.flatnonzero(self.vertex == self.vertex[end]).tolist() if other != end]

    def supported(self, end: int) -> bool:
        """Whether a support or a mirror of the members acts at an end's vertex."""
        places = (support.place for support in self.chain.model.supports)
        return any(self.vertex[end] in self.vertex[self.chain.select(place)[1]] for place in places)

    def abuts(self, end: int) -> bool:
        """Whether a member comes through the air to end on ground that can yield, and on nothing else."""
        vertex, here = self.vertex[end], self.at_vertex[self.vertex[end]]
        alone = not (self.meeting(end) or vertex in self.anchored or self.supported(end))
        return bool(alone and here.any() and (self.along[here] < 0).all())

    def member(self, end: int) -> Body:
        return self.model.members[self.chain.mesh.body[end // 2]]

    def shown(self, end: int) -> str:
        return format_point(self.chain.mesh.points[self.vertex[end]])


def _spans(directions: list[complex], wanted: complex) -> bool:
    """Whether forces in these directions can add up to one in the direction that is wanted."""
    if not directions:
        return False
    crossed = any(abs((each / directions[0]).imag) > IN_LINE for each in directions)
    return crossed or abs((wanted / directions[0]).imag) <= IN_LINE
