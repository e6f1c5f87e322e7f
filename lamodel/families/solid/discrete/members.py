"""The members in the ground on the mesh: one attachment, which is a frame with the ground for a load.

A sheet holds the face on each side of it, under that side's law. A row does too, but its faces are bonded to
a *seam*, which is the ground itself, and the row's law acts between the seam and the member.

The nodes are the Bernstein coefficients of the motion of each cell, then the vertices, then those of the
seam along each cell of a row. Forces and lengths are in the model's units, except in `loads`.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from lamodel import bernstein
from lamodel.arrays import Array, as_points, padded
from lamodel.criteria.base import Rigid
from lamodel.errors import ModelError
from lamodel.families.members.discrete import series
from lamodel.families.members.discrete.loads import MemberLoads
from lamodel.families.members.discrete.problem import MemberProblem
from lamodel.families.members.discrete.restraints import Restraints
from lamodel.families.solid.discrete.anchors import IN_PLANE, Anchors
from lamodel.families.solid.discrete.faces import Faces
from lamodel.families.solid.discrete.member_cells import MemberCells
from lamodel.families.solid.discrete.member_ends import holders, mirrored
from lamodel.families.solid.discrete.open_water import OpenWater
from lamodel.families.solid.discrete.simplices import Simplices
from lamodel.meshing.geometry.outline import format_point
from lamodel.meshing.geometry.structure import structure_of
from lamodel.meshing.mesh import Mesh
from lamodel.model.actions import Action
from lamodel.model.laws import Embedded
from lamodel.model.model import Model

BALANCED = 1e-9
"""Pressures on the two sides of a member that differ by less than this share of them are equal."""


def members(model: Model, mesh: Mesh, simplices: Simplices, faces: Faces, order: int) -> list[MeshedMembers]:
    return [MeshedMembers(model, mesh, simplices, faces, order)] if model.members else []


@dataclass(frozen=True, eq=False)
class LoadedFrame(MemberProblem):
    """A frame under tractions of the degree `order`, whose moments are then two degrees higher."""

    @cached_property
    def degrees(self) -> Array:
        return np.full(len(self.mesh), self.order + 2)

    @cached_property
    def section_degrees(self) -> Array:
        return self.degrees


class MeshedMembers:
    """An `Attachment`. `frame` is what the family of members would make of it with no ground."""

    kind = "members"

    def __init__(self, model: Model, mesh: Mesh, simplices: Simplices, faces: Faces, order: int) -> None:
        self._faces, self.size, self.degree = faces, mesh.outline.size, order + 1
        self.water = water = OpenWater.of(model, mesh.outline)
        frame = mirrored(structure_of(model), model, mesh.outline)
        self.cells = cells = MemberCells.of(frame, water.cut(mesh), faces)
        self.chain = chain = cells.chain
        self.faces, count, vertices = cells.faces, len(chain.mesh), len(chain.mesh.local)
        self.tangents = chain.trace(series.ENDS)[1][:, 0]
        self.spans = np.minimum(chain.levers, self.size)
        self.area = float(self.spans.max()) / self.size
        self.points = (chain.mesh.local + (chain.layout.origin - mesh.outline.origin)) / self.size
        self.beside = self._beside(simplices)  # (cells, 2) cells of the ground, or the nearest to it

        self.along = np.arange(count * (self.degree + 1)).reshape(count, -1)  # the nodes of each cell
        self.joints = self.along.size + np.arange(vertices)
        rigid = np.array([isinstance(body.criterion, Rigid) for body in model.bodies])[simplices.body]
        self.anchored, held, beneath = holders(cells, self.points, simplices, faces, rigid)
        restraints = Restraints.on(chain, self.anchored)
        loads = water.added(MemberLoads.on(chain))
        self.frame = LoadedFrame(chain.model, chain.mesh, order, chain, loads, restraints)
        passes = np.ones((len(self.anchored), 3), int)
        passes[:, 2] = np.isin(self.anchored, chain.mesh.cells[~restraints.pinned])
        self.anchors = Anchors(self.joints[self.anchored], self.points[self.anchored], held, beneath, passes)

        self.rows, self._limits = self._rows(model)
        self.seams = self.along.size + vertices + self.along[: len(self.rows)]
        self.sheets = np.setdiff1d(cells.cell, self.rows)
        restraints.check_joints(self.frame.loads)
        self._check_ties()
        self.loads = self._nodal_loads()

    def limits(self, fractions: Array) -> Array:
        """(rows, n, 2) the greatest axial and lateral force on each unit of length, at those fractions."""
        return np.einsum("nv,rvk->rnk", series.basis(fractions, 1), self._limits)

    @property
    def crosswise(self) -> Array:
        """(cells,) whether any force can act across each. A tie that nothing holds or loads takes none."""
        acting = ~self.chain.ties
        acting[self.sheets] = True
        acting[self.rows] |= self._limits[..., 1].any(axis=1)
        return acting

    def add_action(self, action: Action, multiples: Array) -> None:
        """Its frame has taken its actions already."""

    def add_pressure(self, case: int, pressure: Array) -> None:
        cells, loads = self.cells, self.frame.loads
        pushed = cells.along_cells(pressure) * (self._faces.normal[self.faces] @ (1, 1j))[:, None]
        net, gross = np.zeros((2, len(self.along), 2), complex)
        np.add.at(net, cells.cell, pushed * self.shares[:, None])
        np.add.at(gross, cells.cell, np.abs(pushed))
        spread = loads.spread.copy()
        spread[case] += np.where(np.abs(net) > BALANCED * gross.real, net, 0)
        self.frame = replace(self.frame, loads=replace(loads, spread=spread))
        self.loads = self._nodal_loads()

    def holds(self, anchors: Anchors) -> tuple[Array, Array]:
        return np.empty(0, int), np.empty((0, 3, self.loads[0].size))  # it is not rigid

    def force(self, case: int) -> float:
        return float(self.frame.loads.sizes[case]) / self.size

    @cached_property
    def shares(self) -> Array:
        """(faces,) the length of each over that of its cell, which is 1 within the tolerance of a point."""
        return self._faces.area[self.faces] * self.size / self.chain.lengths[self.cells.cell]

    def _beside(self, simplices: Simplices) -> Array:
        from scipy.spatial import KDTree

        middles = simplices.points[simplices.cells[: simplices.finite]].mean(axis=1)
        nearest = KDTree(middles).query(self.points[self.chain.mesh.cells].mean(axis=1))[1]
        beside, own = np.repeat(np.reshape(nearest, (-1, 1)), 2, axis=1), self._faces.cells[self.faces, 0]
        beside[self.cells.cell[::-1], 0], beside[self.cells.cell, 1] = own[::-1], own
        return beside

    def _rows(self, model: Model) -> tuple[Array, Array]:
        """The cells that are under an `Embedded` law, and its limits (rows, 2 ends, 2) at their ends."""
        chain, given = self.chain, np.full(len(self.along), -1)
        given[self.cells.cell] = self._faces.member_law[self.faces]
        limits, row = np.zeros((len(given), 2, 2)), np.zeros(len(given), bool)
        sites = np.insert(padded(chain.mesh.points), 0, 1, axis=1)[chain.mesh.cells]
        for index, interface in enumerate(model.member_interfaces):
            if isinstance(interface.law, Embedded) and (own := given == index).any():
                row |= own
                limits[own] = found = (
                    interface.law.limits(sites[own]) / model.members[interface.b.index].spacing
                )
                if (negative := found < -1e-7 * np.abs(found).max(axis=(0, 1))).any():
                    raise ModelError(
                        f"The resistance of la.Embedded on {interface.b.name!r} is negative at "
                        f"{format_point(sites[own][negative.any(axis=2)][0, 1:3])}. Check the sign of its "
                        "gradient: one that rises with depth has a negative one, because y points up.",
                        interface.where,
                    )
        limits[limits < 1e-12 * limits.max(axis=1, keepdims=True)] = 0
        limits[chain.ties & ~self._pushed_across(), :, 1] = 0  # a tie could not pass that force on
        return np.flatnonzero(row), np.maximum(limits[row], 0)

    def _pushed_across(self) -> Array:
        """(cells,) whether a load is spread across each."""
        loads = self.frame.loads.along(series.ENDS) / self.tangents[:, None]
        return np.asarray((np.abs(loads.imag) > BALANCED * np.abs(loads)).any(axis=(0, 2)))

    def _check_ties(self) -> None:
        for cell in np.flatnonzero(self._pushed_across() & ~self.crosswise)[:1]:
            body = self.chain.model.bodies[self.chain.mesh.body[cell]]
            spot = format_point(self.chain.mesh.points[self.chain.mesh.cells[cell]].mean(axis=0))
            raise ModelError(
                f"The Tie {body.name!r} has a weight or a load across it at {spot}, where nothing holds it "
                "sideways, and a tie cannot bend. Leave that out, put it on the tie's ends, or give the "
                "member a la.BeamSection.",
                body.where,
            )

    def _nodal_loads(self) -> Array:
        loads, count = self.frame.loads, self.along.size + len(self.joints) + self.seams.size
        nodal, spread = np.zeros((2, count, 6)), loads.along(series.ENDS) * self.chain.lengths[:, None]
        nodal[:, self.along, :2] = as_points(spread @ bernstein.mass(2, 1, self.degree))
        nodal[:, self.joints[:, None], IN_PLANE] = loads.vertex / (1, 1, self.size)
        return nodal / self.size
