"""Tetrahedra for a solid model: in layers where it is drawn out along one axis, and otherwise by Netgen."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from lamodel.arrays import Array
from lamodel.meshing.generators.generate import nearest_count
from lamodel.meshing.generators.prisms import Stack
from lamodel.meshing.generators.ridges import as_first, fanned, singular_ridges
from lamodel.meshing.mesh import Mesh
from lamodel.meshing.refine import refine, snapped, unpinched
from lamodel.model.outline import Outline, distances

if TYPE_CHECKING:
    from lamodel.meshing.generators.netgen import Carving
    from lamodel.model.model import Model

FAN_STEP = math.radians(60)
MOST_AT_START = 800


def _ways(model: Model) -> list[Stack] | list[Carving]:
    """The ways to mesh a model, the one with the fewest layers first."""
    stacks = [stack for axis in (2, 1, 0) if (stack := Stack.of(model, axis))]
    if stacks:
        return sorted(stacks, key=lambda stack: len(stack.levels))
    from lamodel.meshing.generators.netgen import Carving

    return [Carving.of(model)]


def outline_of(model: Model) -> Outline:
    """The faces of the coarsest mesh."""
    return _ways(model)[0].coarsest().outline


def _runs_along(edges: Array, way: Stack | Carving) -> bool:
    """Whether edges (edges, 2, 3) all run along a stack's axis, so that its section can have their fans."""
    steps = np.abs(edges[:, 1] - edges[:, 0])
    return (
        isinstance(way, Stack) and len(steps) > 0 and bool((steps[:, way.axis] > 0.999 * steps.sum(1)).all())
    )


def _topped_up(mesh: Mesh, elements: int) -> Mesh:
    """The mesh refined to nearly this count, where cells are largest for their distance from a fan."""
    while len(mesh) < 0.92 * elements:
        sides = np.cbrt(mesh.volumes)
        away = distances(mesh.local[mesh.cells].mean(axis=1), mesh.local[mesh.fans])
        need = np.log(sides / (away.min(axis=1, initial=mesh.outline.size) + 0.1 * mesh.outline.size))
        order = np.argsort(-need.round(3), kind="stable")
        mesh = refine(mesh, order[: 1 + min(len(mesh) // 4, (elements - len(mesh)) // 12)])
    return as_first(mesh)


def generate(model: Model, elements: int | None, fans: bool) -> Mesh:
    """About that many tetrahedra, graded toward singular edges and fanned round them, or else of one size."""
    ways = _ways(model)
    coarsest = ways[0].coarsest()
    singular = coarsest.points[singular_ridges(model, coarsest)] if fans else np.empty((0, 2, 3))
    way = next((way for way in ways if _runs_along(singular, way)), ways[0])

    def meshed(way: Stack | Carving, fineness: float) -> Mesh:
        mesh = as_first(snapped(way.graded(singular, coarsest.volumes.sum(), fineness)))
        if fans:
            mesh = fanned(replace(mesh, fans=singular_ridges(model, mesh)), FAN_STEP)
        return unpinched(mesh)

    most = 1.12 * (elements or MOST_AT_START)

    def counted(mesh: Mesh) -> int:
        """A grid's count goes up in steps, so one that falls short is preferred, and then refined."""
        return len(mesh) * (1 if len(mesh) <= most else 3)

    for choice in (replace(way, split=True), way) if isinstance(way, Stack) else (way,):
        if elements is None and len(mesh := meshed(choice, 1.0)) <= most:
            return mesh
        mesh = nearest_count(partial(meshed, choice), counted, elements or MOST_AT_START, 3)
        if len(mesh) <= most:
            break
    return _topped_up(mesh, elements or 0)
