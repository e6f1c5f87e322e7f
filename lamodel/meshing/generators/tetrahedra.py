"""Tetrahedra for a solid model: in layers where it is drawn out along one axis, and otherwise by Netgen."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from lamodel.arrays import Array
from lamodel.meshing.generators.generate import nearest_count
from lamodel.meshing.generators.prisms import ExtrusionMesher
from lamodel.meshing.generators.ridges import add_fans, singular_ridges, without_parent
from lamodel.meshing.mesh import Mesh
from lamodel.meshing.refine import refine, snap_to_curves, split_slight_bends
from lamodel.model.model import Model
from lamodel.model.outline import Outline, distances

if TYPE_CHECKING:
    from lamodel.meshing.generators.netgen import NetgenMesher

FAN_STEP = math.radians(60)
MOST_INITIAL_CELLS = 800


def _meshers(model: Model) -> list[ExtrusionMesher] | list[NetgenMesher]:
    """The ways to mesh a model, the one with the fewest layers first."""
    extrusions = [extrusion for axis in (2, 1, 0) if (extrusion := ExtrusionMesher.of(model, axis))]
    if extrusions:
        return sorted(extrusions, key=lambda extrusion: len(extrusion.levels))
    from lamodel.meshing.generators.netgen import NetgenMesher

    return [NetgenMesher.of(model)]


def outline_of(model: Model) -> Outline:
    """The faces of the coarsest mesh."""
    return _meshers(model)[0].coarsest().outline


def _runs_along(edges: Array, mesher: ExtrusionMesher | NetgenMesher) -> bool:
    """Whether edges (edges, 2, 3) all run along an extrusion's axis, so that its section can have fans."""
    if not isinstance(mesher, ExtrusionMesher) or not len(edges):
        return False
    steps = np.abs(edges[:, 1] - edges[:, 0])
    return bool((steps[:, mesher.axis] > 0.999 * steps.sum(1)).all())


def _refine_to_count(mesh: Mesh, elements: int) -> Mesh:
    """The mesh refined to nearly this count, where cells are largest for their distance from a fan."""
    while len(mesh) < 0.92 * elements:
        sides = np.cbrt(mesh.volumes)
        away = distances(mesh.local[mesh.cells].mean(axis=1), mesh.local[mesh.fans])
        need = np.log(sides / (away.min(axis=1, initial=mesh.outline.size) + 0.1 * mesh.outline.size))
        order = np.argsort(-need.round(3), kind="stable")
        mesh = refine(mesh, order[: 1 + min(len(mesh) // 4, (elements - len(mesh)) // 12)])
    return without_parent(mesh)


def generate(model: Model, elements: int | None, fans: bool) -> Mesh:
    """About that many tetrahedra, graded toward singular edges and fanned round them, or else of one size."""
    meshers = _meshers(model)
    coarsest = meshers[0].coarsest()
    singular = coarsest.points[singular_ridges(model, coarsest)] if fans else np.empty((0, 2, 3))
    mesher = next((mesher for mesher in meshers if _runs_along(singular, mesher)), meshers[0])

    def meshed(mesher: ExtrusionMesher | NetgenMesher, fineness: float) -> Mesh:
        mesh = without_parent(snap_to_curves(mesher.graded(singular, coarsest.volumes.sum(), fineness)))
        if fans:
            mesh = add_fans(replace(mesh, fans=singular_ridges(model, mesh)), FAN_STEP)
        return split_slight_bends(mesh)

    most = 1.12 * (elements or MOST_INITIAL_CELLS)

    def counted(mesh: Mesh) -> int:
        """A grid's count goes up in steps, so one that falls short is preferred, and then refined."""
        return len(mesh) * (1 if len(mesh) <= most else 3)

    for choice in (replace(mesher, split=True), mesher) if isinstance(mesher, ExtrusionMesher) else (mesher,):
        if elements is None and len(mesh := meshed(choice, 1.0)) <= most:
            return mesh
        mesh = nearest_count(partial(meshed, choice), counted, elements or MOST_INITIAL_CELLS, 3)
        if len(mesh) <= most:
            break
    return _refine_to_count(mesh, elements or 0)
