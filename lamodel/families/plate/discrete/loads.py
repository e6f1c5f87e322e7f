"""The loads on a plate, positive downward. The first axis of each array is permanent, then variable."""

from __future__ import annotations

import numpy as np

from lamodel.arrays import Array
from lamodel.criteria.linear import Linear
from lamodel.errors import ModelError
from lamodel.families.plate.discrete.grid import Grid, Selection
from lamodel.families.plate.discrete.supports import Supports
from lamodel.model.actions import Action, Force, Gravity, Pressure, Seismic, Traction
from lamodel.model.model import Model
from lamodel.model.parts import Body
from lamodel.model.places import Place, format_coordinates


def loaded_by(action: Action, model: Model, grid: Grid) -> Selection:
    """Where an action acts."""
    if isinstance(action.on, Place):
        return grid.select(action.on)
    bodies = model.bodies_of(action.on) if isinstance(action.on, Body) else model.bodies
    cells = np.isin(grid.mesh.body, [body.index for body in bodies])
    edges, vertices = np.zeros(len(grid.ends), bool), np.zeros(len(grid.mesh.local), bool)
    if isinstance(action, Force) and action.at is not None:
        cells, vertices = cells & False, grid.vertices_at(tuple(action.at), cells)
        if not vertices.any():
            raise ModelError(
                f"This Force acts at {format_coordinates(tuple(action.at))}, which is not on "
                f"{bodies[0].name!r}, or is no vertex of the mesh given. Move it onto the plate, or make "
                "the mesh with la.mesh(model).",
                action.where,
            )
    return Selection(cells, edges, vertices)


class Loads:
    """What a support takes directly is left out."""

    def __init__(self, model: Model, grid: Grid, supports: Supports) -> None:
        mesh = grid.mesh
        self.pressure = np.zeros((2, len(mesh), 3))  # at the corners of each cell
        self.line = np.zeros((2, len(grid.ends), 2))  # at the ends of each edge
        self.point = np.zeros((2, len(mesh.local)))
        totals = [np.zeros(2)]
        for action, multiples in model.actions():
            chosen = loaded_by(action, model, grid)
            values = _intensity(action, chosen, grid)
            pressure = values[mesh.cells] * (chosen.cells & ~supports.held_cells)[:, None]
            if isinstance(action, Gravity | Seismic):
                pressure *= np.array([body.unit_weight for body in model.bodies])[mesh.body, None]
            line = values[grid.ends] * (chosen.edges & ~supports.held_edges)[:, None]
            point = values * (chosen.vertices & ~supports.held_vertices)
            for whole, part in ((self.pressure, pressure), (self.line, line), (self.point, point)):
                whole += np.multiply.outer(multiples, part)
            totals.append(np.abs(multiples) * _total(grid, pressure, line, point))
        self.sizes = _total(grid, self.pressure, self.line, self.point)  # (2,) without regard to sign
        variable = np.array(totals)[:, 1]
        self.least_variable = float(variable[variable > 0].min(initial=np.inf))  # the total of one action
        self.sloping = any(isinstance(getattr(action, "p", 0), Linear) for action, _ in model.actions())


def _total(grid: Grid, pressure: Array, line: Array, point: Array) -> Array:
    spread = np.abs(pressure).mean(axis=-1) @ grid.area + np.abs(line).mean(axis=-1) @ grid.length
    return np.asarray(spread + np.abs(point).sum(axis=-1))


def _intensity(action: Action, chosen: Selection, grid: Grid) -> Array:
    """(vertices,) the load on a unit of area, of length or of weight, or on one point."""
    mesh = grid.mesh
    if isinstance(action, Pressure):
        if isinstance(p := action.p, Linear):
            return np.asarray(p.value + (mesh.local - (p.origin[:2] - mesh.outline.origin)) @ p.gradient[:2])
        value = p
    elif isinstance(action, Traction):
        value = -action.vector[2]
    elif isinstance(action, Force):
        measure = grid.area @ chosen.cells + grid.length @ chosen.edges + chosen.vertices.sum()
        value = -action.vector[2] / (measure or np.inf)
    else:
        assert isinstance(action, Gravity | Seismic)
        value = -action.acceleration(3)[2]
    return np.full(len(mesh.local), value)
