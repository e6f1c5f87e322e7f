"""A solid model laid on a mesh: all that the formulations and the certificate have in common."""

from __future__ import annotations

from collections.abc import Iterator
from copy import copy
from functools import cached_property
from itertools import pairwise

import numpy as np

from lamodel.arrays import Array
from lamodel.criteria.base import Criterion, Rigid
from lamodel.errors import ModelError, check_integer
from lamodel.families.solid.discrete import attachments
from lamodel.families.solid.discrete.anchors import Anchors
from lamodel.families.solid.discrete.blocks import Blocks
from lamodel.families.solid.discrete.faces import BONDED, FREE, ROLLER, Faces
from lamodel.families.solid.discrete.loads import SolidLoads
from lamodel.families.solid.discrete.members import MeshedMembers
from lamodel.families.solid.discrete.simplices import Simplices
from lamodel.meshing.mesh import ExtensionElements, Mesh
from lamodel.meshing.unbounded.extension import extend
from lamodel.meshing.unbounded.transition_layers import add_transition_layers
from lamodel.model.laws import Law
from lamodel.model.model import Model
from lamodel.model.validation import check_places

HIGHEST_ORDER = 6

SLENDER_LEVERAGE = 100
"""The leverage of a body 25 times as long as it is deep."""

MOST_SCALE_RATIO = 1e3
"""Two stresses that differ by more than this cannot serve as each other's scale."""


def checked_order(mesh: Mesh, order: int | None) -> int:
    """The order asked for, or the default."""
    if order is None:
        return 2 if mesh.dimension == 2 else 1
    if check_integer(order, "The order") > HIGHEST_ORDER:
        raise ModelError(f"The order can be 1 to {HIGHEST_ORDER}, not {order}. Refine the mesh instead.")
    return int(order)


class SolidProblem:
    """At order p the stress has degree p, or at least 2 in axisymmetry, and the velocity degree p + 1."""

    def __init__(
        self, model: Model, mesh: Mesh, order: int | None = None, extension: ExtensionElements | None = None
    ) -> None:
        assert model.setting.state is not None
        self.model, self.mesh, self.state = model, mesh, model.setting.state
        self.order = checked_order(mesh, order)
        self.stress_degree = max(self.order, 2 if model.setting.revolved else 1)
        self.velocity_degree = self.order + 1
        self.rate_degree = self.order + model.setting.revolved
        check_places(model, mesh.outline)
        self.extension = add_transition_layers(mesh, extend(model, mesh)) if extension is None else extension
        self.simplices = Simplices(model, mesh, self.extension)
        self.faces = Faces(model, mesh, self.extension, self.simplices)
        laid = model, mesh, self.simplices, self.faces, self.order
        found = [each for kind in attachments.KINDS for each in kind(*laid)]
        ends = pairwise(np.cumsum([0, *(each.loads.shape[1] for each in found)]))
        # Each attachment, with the numbers of its nodes.
        self.attachments = {each: np.arange(*own) for each, own in zip(found, ends, strict=True)}
        self.anchors = Anchors.joined([(each.anchors, nodes) for each, nodes in self.attachments.items()])
        self.loads = SolidLoads(model, self.simplices, self.faces, found)
        self.rigid = np.array([isinstance(body.criterion, Rigid) for body in model.bodies])
        self.blocks = Blocks(self.simplices, self.faces, self.rigid)

        permanent, variable = self.loads.intensity
        self.strengths = dict(self._strengths())  # typical of each body that can yield
        weakest = min((strength for strength in self.strengths.values() if strength > 0), default=0)
        frictional = bool(model.interfaces or model.member_interfaces) or 0 in self.strengths.values()
        if frictional and weakest > MOST_SCALE_RATIO * permanent > 0:  # friction may well be the weaker
            weakest = permanent
        self.scale = float(max(weakest, permanent) or variable or 1)  # a typical stress
        self.unit = self.scale / float(variable or self.scale)  # a typical load factor

    @property
    def members(self) -> MeshedMembers | None:
        """The members in the ground, if the model has any."""
        return next((each for each in self.attachments if isinstance(each, MeshedMembers)), None)

    def restated(self, model: Model) -> SolidProblem:
        """The same cells, faces, loads and scales, for a model that differs in its strengths alone."""
        if self.attachments:  # they keep strengths of their own
            return SolidProblem(model, self.mesh, self.order)
        twin = copy(self)
        twin.model, twin.faces, laws = model, copy(self.faces), [each.law for each in model.interfaces]
        twin.faces.laws = list(self.faces.laws)
        twin.faces.laws[ROLLER + 1 : ROLLER + 1 + len(laws)] = laws
        twin.strengths = dict(twin._strengths())
        return twin

    def rescale(self, factor: float, closely: bool = False) -> bool:
        """Move the scales to those of this load factor, if they are far from it; say whether they were.

        An interior-point method starts from stresses of order one, and takes twice the steps to a thousand.
        """
        ratio, (most, wanted) = self.loads.level(factor) / self.scale, (2, 2) if closely else (100, 10)
        if factor and ratio and not 1 / MOST_SCALE_RATIO < ratio <= most:
            ratio /= wanted if ratio > 1 else 1
            self.scale, self.unit = self.scale * ratio, self.unit * ratio
            return True
        return False

    def least_factor(self) -> float:
        """The load factor at which the most intense variable load equals the least strength or other load."""
        positions = self.simplices.positions[: len(self.mesh.local)]
        laws = [law.strength(positions).mean() for law in self.faces.laws]
        stresses = [value for value in (*self.strengths.values(), *laws, self.loads.least[0]) if value > 0]
        if not (stresses and self.loads.intensity[1]):
            return 1.0
        # A slender body bends under a pressure that falls as the square of its slenderness.
        return float(min(stresses) / self.loads.intensity[1]) / max(self.leverage / SLENDER_LEVERAGE, 1) ** 2

    def materials(self, bodies: Array) -> Iterator[tuple[int, Criterion, Array]]:
        """Each body's index and criterion, and where it occurs among `bodies`."""
        for body in self.model.bodies:
            if len(chosen := np.flatnonzero(bodies == body.index)):
                yield body.index, body.criterion, chosen

    def laws(self, faces: Array) -> Iterator[tuple[int, Law, Array]]:
        """Each law, its first index in `faces.laws`, and where it holds among these faces."""
        laws = self.faces.laws
        first = np.array(
            [index if index <= ROLLER else laws.index(law, ROLLER + 1) for index, law in enumerate(laws)]
        )
        own = first[self.faces.law[faces]]
        for index in np.unique(own).tolist():
            yield index, laws[index], np.flatnonzero(own == index)

    def thinner_cell(self, faces: Array) -> Array:
        """The thinner cell beside each of these faces, over whose width an interface acts."""
        first, second = self.faces.cells[faces].T
        thickness = self.simplices.thickness
        return np.where((second >= 0) & (thickness[second] < thickness[first]), second, first)

    def weighted_positions(self, cells: Array, vertices: Array, degree: int) -> Array:
        """(n, coefficients, 4): the width times the position, on simplices or faces with these vertices."""
        return self.simplices.times_width(self.simplices.positions[vertices], 1, degree, cells, vertices)

    @cached_property
    def narrowest(self) -> float:
        """The least section that a load may have to cross: of a body, an interface or an attachment."""
        return min(section for section, _ in self._sections())

    @cached_property
    def leverage(self) -> float:
        """How much greater than a load the forces inside may be: 4 L / h, as in a cantilever at yield."""
        depth = min(section for section, bends in self._sections() if bends)
        return 4 * float(self.simplices.width[: len(self.mesh)].max()) / depth

    def _sections(self) -> Iterator[tuple[float, bool]]:
        """Each section, and whether it can bend. A layer that is held all along one side cannot."""
        simplices, faces, count = self.simplices, self.faces, len(self.mesh)
        areas = faces.area * simplices.width[faces.cells[:, 0]]
        bare = faces.finite & faces.free
        joined = faces.finite & ~bare & (~faces.inner | (faces.bodies[:, 0] != faces.bodies[:, 1]))
        bodies = self.materials(simplices.body[:count])
        groups = [((faces.bodies == index).any(axis=1), cells) for index, _, cells in bodies]
        for own, cells in [*groups, (None, np.arange(count))]:
            extent = float(np.linalg.norm(np.ptp(simplices.points[simplices.cells[cells]], axis=(0, 1))))
            bends = own is None or bool(faces.area[own & bare].sum() > 1.5 * faces.area[own & joined].sum())
            yield float(simplices.volume[cells] @ simplices.width[cells]) / extent, bends
        yield from ((attachment.area, True) for attachment in self.attachments)
        yield from ((float(areas[faces.law == k].sum()), True) for k in np.setdiff1d(faces.law, BONDED))

    @cached_property
    def contacts(self) -> Array:
        """The faces of the mesh that are held, loaded or between two bodies.

        In a mechanism each has two *face velocities* of its own. Each can slip on the material of its side,
        and the interface law acts between them.
        """
        faces = self.faces
        between = faces.inner & (faces.bodies[:, 0] != faces.bodies[:, 1])
        held = (faces.support != FREE) | (faces.law != BONDED)
        return np.flatnonzero(faces.finite & (between | held | self.loads.loaded))

    @cached_property
    def interior_faces(self) -> Array:
        """The other faces between two cells of the mesh."""
        return np.setdiff1d(np.flatnonzero(self.faces.finite & self.faces.inner), self.contacts)

    def _strengths(self) -> Iterator[tuple[int, float]]:
        """Each body's typical strength, once it is shown that no strength is negative anywhere."""
        simplices, faces = self.simplices, self.faces
        for index, criterion, cells in self.materials(simplices.body):
            body, vertices = self.model.bodies[index], np.unique(simplices.cells[cells])
            if not self.rigid[index]:
                values = criterion.strength(simplices.positions[vertices], self.state)
                self._refuse_negative(values, vertices, f"strength of {body.name!r}", body.where)
                yield index, float(values[vertices < len(self.mesh.local)].mean())
        held = [faces.law == ROLLER + 1 + index for index in range(len(self.model.interfaces))]
        held += [faces.member_law == index for index in range(len(self.model.member_interfaces))]
        for interface, own in zip((*self.model.interfaces, *self.model.member_interfaces), held, strict=True):
            vertices = np.unique(faces.vertices[own])
            values = interface.law.strength(simplices.positions[vertices])
            name = f"adhesion between {interface.a.name!r} and {interface.b.name!r}"
            self._refuse_negative(values, vertices, name, interface.where)

    def _refuse_negative(self, values: Array, vertices: Array, name: str, where: str | None) -> None:
        if values.min(initial=0) < -1e-7 * np.abs(values).max(initial=0):
            weight, *point = self.simplices.positions[vertices[values.argmin()], : self.simplices.corners]
            spot = "(" + ", ".join(f"{value:.9g}" for value in point) + ")"
            place = f"at {spot}" if weight else "far out in the unbounded ground"
            raise ModelError(
                f"The {name} is negative {place}. Check the sign of its gradient: a strength that rises with "
                "depth has a negative one, because the last coordinate points up.",
                where,
            )
