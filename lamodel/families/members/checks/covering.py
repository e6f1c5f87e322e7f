"""That a mesh runs along each member once."""

from __future__ import annotations

import numpy as np

from lamodel.certificate.covering import VERTEX_TOLERANCES, check_cells, require
from lamodel.meshing.geometry.joints import layout_of
from lamodel.meshing.geometry.planar import position
from lamodel.meshing.mesh import Mesh
from lamodel.model.model import Model


def check_covers(model: Model, mesh: Mesh) -> None:
    """The cells must run along each segment of the layout in turn, from one joint to the next."""
    check_cells(model, mesh, 2)
    layout, (start, end) = layout_of(model), mesh.cells.T
    first, last = start < len(layout.local), end < len(layout.local)
    joined = np.array_equal(np.column_stack([start[first], end[np.roll(first, -1)]]), layout.segments)
    inner = start[~first]
    joined = joined and first[0] and np.array_equal(inner, end[~last]) and len(set(inner)) == len(inner)
    require(joined, "its cells do not join as the members do")
    segment = np.cumsum(first) - 1
    same = np.array_equal(mesh.outline.bodies, layout.outline.bodies)
    require(same and (mesh.body == layout.body[segment]).all(), "a cell is in the wrong member")
    fractions = layout.fractions[segment]
    for body in model.bodies:
        for column, free in enumerate((~first, ~last)):
            own = np.flatnonzero(free & (mesh.body == body.index))
            points = mesh.points[mesh.cells[own, column]]
            fractions[own, column] = position(body.shape, points, VERTEX_TOLERANCES * layout.tolerance)
    require(fractions[:, 0] < fractions[:, 1], "a vertex is off its member, or out of order along it")
