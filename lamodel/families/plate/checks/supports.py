"""A plate that nothing holds, and what its mirrors cannot mirror."""

from __future__ import annotations

import numpy as np

from lamodel.arrays import Array
from lamodel.errors import ModelError
from lamodel.families.checks.mirrors import DRAW_WHOLE, SQUARE
from lamodel.families.plate.discrete.grid import Grid
from lamodel.families.plate.discrete.supports import Supports
from lamodel.meshing.geometry.outline import format_point
from lamodel.model.model import Model

ALIGNED = 1e-6
"""Supports within this share of the model's size of one line are in line."""


def check_held(model: Model, grid: Grid, supports: Supports) -> None:
    """Refuse a connected part of a plate that can drop or tip with no bending."""
    mesh, parts = grid.mesh, grid.joined(~grid.outer)
    if supports.held_cells.all():
        raise ModelError(
            f"All of {model.name!r} is held, so nothing can bend. Hold only its walls and columns."
        )
    for part in range(parts.max() + 1):
        cells = np.flatnonzero(parts == part)
        vertices, edges = np.unique(mesh.cells[cells]), np.unique(grid.edge_of[cells])
        points = mesh.local[vertices[supports.held_vertices[vertices]]] / mesh.outline.size
        across = grid.tangent[edges[supports.clamped[edges]], ::-1] * (1, -1)
        body = model.bodies[mesh.body[cells[0]]]
        name = f"the plate {body.name!r}"
        if parts.max():
            name += f" near {format_point(mesh.points[mesh.cells[cells[0]]].mean(axis=0).round(3))}"
        if not len(points):
            raise ModelError(
                f"Nothing holds {name} up. Support its edges with model.pin or model.fix, or put it on "
                "columns, as in model.pin(body.within(shape)).",
                body.where,
            )
        if _rank(np.vstack([points - points[0], across])) < 2:
            raise ModelError(
                f"Nothing holds {name} from tipping, for all its supports lie on one line. Add a support off "
                "that line, or clamp an edge with model.fix.",
                body.where,
            )


def _rank(directions: Array) -> int:
    return int((np.linalg.svd(directions, compute_uv=False) > ALIGNED * len(directions) ** 0.5).sum())


def check_mirrors(model: Model, grid: Grid) -> None:
    """Refuse a mirror that is curved, or oblique to bars that differ along x and y."""
    mesh = grid.mesh
    for support in (support for support in model.supports if support.kind == "symmetry"):
        on = grid.select(support.place).edges
        if (mesh.outline.curve[grid.piece[on]] >= 0).any():
            raise ModelError(f"{support.place} is curved, and a mirror is flat. {DRAW_WHOLE}.", support.where)
        if np.abs(grid.tangent[on]).min(axis=1).max() <= SQUARE:
            continue
        parts = grid.joined(~grid.outer)
        reflected = np.isin(parts, parts[on[grid.edge_of].any(axis=1)])
        for body in (model.bodies[index] for index in np.unique(mesh.body[reflected])):
            if np.ptp(body.criterion.capacities, axis=1).any():
                raise ModelError(
                    f"The bars of {body.name!r} differ along x and y, and the mirror on {support.place} is "
                    f"oblique to them, so in the other half they would run another way. {DRAW_WHOLE}.",
                    support.where,
                )
