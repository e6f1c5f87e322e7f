"""Tetrahedra for any boolean of extrusions, by Netgen and its OpenCascade kernel."""

from __future__ import annotations

import operator
from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce
from itertools import pairwise

import numpy as np
from netgen import meshing, occ

from lamodel.arrays import Array
from lamodel.errors import ModelError
from lamodel.meshing.faces import mesh_with_outline, normals, signed_volumes
from lamodel.meshing.generators.prisms import BASE_CELLS, GRADING, boxes_of, patches_of, sheets_of
from lamodel.meshing.geometry.outline import box_edges, empty, owners, rings_of, rough_frame
from lamodel.meshing.geometry.planar import arrange, encloses, shifted
from lamodel.meshing.mesh import Mesh
from lamodel.model.model import Model
from lamodel.model.outline import tolerance_of
from lamodel.model.shapes import Arc, Boolean, Extrusion, Shape

CHORDS_PER_RADIAN = 2.5
_OPERATIONS = {"-": operator.sub, "|": operator.add, "&": operator.mul}


def _face(corners: Array) -> occ.TopoDS_Shape:
    points = [occ.Pnt(*corner) for corner in corners.tolist()]
    return occ.Face(occ.Wire([occ.Segment(a, b) for a, b in pairwise([*points, points[0]])]))


def _solid(shape: Shape, origin: Array, size: float) -> occ.TopoDS_Shape | None:
    """The shape in a frame of size 1 about the origin, or None if nothing is left of it."""
    if isinstance(shape, Boolean):
        a, b = _solid(shape.first, origin, size), _solid(shape.second, origin, size)
        if a is None or b is None:
            return {"-": a, "|": b if a is None else a, "&": None}[shape.operation]
        result = _OPERATIONS[shape.operation](a, b)
        return result if len(result.solids) else None
    assert isinstance(shape, Extrusion)
    edges = []
    for side in shape.section.sides:
        points = np.insert(side.points(np.array([0, 0.5, 1])), shape.axis, shape.low, axis=1)
        a, middle, b = (occ.Pnt(*point) for point in ((points - origin) / size).tolist())
        edges.append(occ.ArcOfCircle(a, middle, b) if isinstance(side, Arc) else occ.Segment(a, b))
    sweep = np.eye(3)[shape.axis] * (shape.high - shape.low) / size
    return occ.Prism(occ.Face(occ.Wire(edges)), occ.Vec(*sweep.tolist()))


def _box_sides(low: Array, high: Array) -> list[Array]:
    """The sides of a box in the unit frame that have an area and may cut a body."""
    sides = []
    for axis in range(3):
        corners, edges = box_edges(np.delete(low, axis), np.delete(high, axis), 1e-7)
        levels = [level for level in dict.fromkeys((low[axis], high[axis])) if abs(level) < 1]
        sides += [np.insert(corners, axis, level, axis=1) for level in levels if len(edges) == 4]
    return sides


@dataclass(frozen=True, eq=False)
class NetgenMesher:
    """The bodies glued together, and cut where places end and along the water table."""

    model: Model
    origin: Array
    size: float
    glued: occ.TopoDS_Shape
    rings: dict[Extrusion, Array]  # each primitive's section as short segments (segments, 2, 2)

    @staticmethod
    def of(model: Model) -> NetgenMesher:
        origin, size = rough_frame(model)
        rings = {}
        for body in model.bodies:
            for solid in body.shape.primitives():
                middle = np.delete(origin, solid.axis)
                sides = [shifted(side, middle) for side in solid.section.sides]
                drawing = arrange(sides, np.empty((0, 2)), tolerance_of(origin, size))
                ring = rings_of(model, {solid.section: body.index}, drawing, middle)[solid.section]
                rings[solid] = drawing.points[drawing.segments[ring]]
        solids = [_solid(body.shape, origin, size) for body in model.bodies]
        for index, solid in enumerate(solids):
            if solid is None:
                raise empty(model, index)
        boxes = (np.clip((box - origin) / size, -1, 1) for box in boxes_of(model))
        cuts = [side for low, high in boxes for side in _box_sides(low, high)]
        cuts += [(corners - origin) / size for corners in (*sheets_of(model), *patches_of(model))]
        whole = reduce(operator.add, solids)
        knives = [face for corners in cuts for face in (_face(corners) * whole).faces]
        return NetgenMesher(model, origin, size, occ.Glue([*solids, *knives]), rings)

    def _bodies(self, points: Array) -> Array:
        def holds(solid: Extrusion) -> Array:
            along = points[:, solid.axis] + self.origin[solid.axis]
            within = encloses(self.rings[solid], np.delete(points, solid.axis, axis=1))
            return within & (along > solid.low) & (along < solid.high)

        inside = np.array([body.shape.evaluate(holds) for body in self.model.bodies])
        return owners(self.model, inside, points + self.origin)

    def _cylinders(self, local: Array) -> tuple[Array, Array, Callable[[Array], Array]]:
        arcs = [(solid.axis, s) for solid in self.rings for s in solid.section.sides if isinstance(s, Arc)]
        listed = [(axis, *(arc.centre - np.delete(self.origin, axis)), arc.radius) for axis, arc in arcs]
        table = np.array(list(dict.fromkeys(listed))).reshape(-1, 4)
        axes = table[:, 0].astype(int)

        def curve_of(facets: Array) -> Array:
            corners, curve = local[facets], np.full(len(facets), -1)
            for row, axis in enumerate(axes):
                offset = np.delete(corners, axis, axis=2) - table[row, 1:3]
                on = np.abs(np.linalg.norm(offset, axis=2) - table[row, 3]) <= 1e-6 * self.size
                near = np.linalg.norm(offset.mean(axis=1), axis=1) > 0.9 * table[row, 3]
                curve[on.all(axis=1) & near & (np.abs(normals(corners)[:, axis]) < 0.9)] = row
            return curve

        return table[:, 1:], axes, curve_of

    def _meshed(self, parameters: meshing.MeshingParameters) -> Mesh:
        failed = ModelError(
            "The solid could not be meshed. Look for faces that nearly touch, or touch along a line only."
        )
        try:
            made = occ.OCCGeometry(self.glued).GenerateMesh(parameters)
        except meshing.NgException:
            raise failed from None
        elements = made.Elements3D().NumPy()
        local, cells = made.Coordinates() * self.size, elements["nodes"][:, :4].astype(np.int64) - 1
        order = np.argsort(-np.abs(signed_volumes(local, cells)), kind="stable")
        _, largest, domain = np.unique(elements["index"][order], return_index=True, return_inverse=True)
        if len(largest) != len(self.glued.solids):
            raise failed
        body = self._bodies(local[cells[order[largest]]].mean(axis=1))[domain]
        if (body < 0).any():
            raise failed
        cylinders = self._cylinders(local)
        return mesh_with_outline(local, self.origin, cells[order], body, sheets_of(self.model), cylinders)

    def coarsest(self) -> Mesh:
        """Few tetrahedra that follow the model."""
        return self._meshed(meshing.MeshingParameters(grading=0.9, curvaturesafety=CHORDS_PER_RADIAN))

    def graded(self, singular: Array, volume: float, fineness: float) -> Mesh:
        """Small cells along the singular edges (edges, 2, 3), growing away from them."""
        parameters = meshing.MeshingParameters(
            maxh=(12 * volume / BASE_CELLS) ** (1 / 3) / self.size / fineness,
            grading=min(GRADING / fineness, 0.9),
            curvaturesafety=CHORDS_PER_RADIAN * max(fineness, 0.7),
            segmentsperedge=min(fineness, 1.0),
        )
        for ends in (singular - self.origin) / self.size:
            length = float(np.linalg.norm(ends[1] - ends[0]))
            for point in np.linspace(ends[0], ends[1], 5).tolist():
                parameters.RestrictH(*point, length / fineness)
        return self._meshed(parameters)
