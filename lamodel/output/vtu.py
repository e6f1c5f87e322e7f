"""A result or a mesh for ParaView. Fields jump between cells, so each cell of a result has its own points."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from lamodel.arrays import padded
from lamodel.errors import ModelError
from lamodel.families.base import Samples
from lamodel.families.registry import family_of
from lamodel.meshing.faces import oriented_cells
from lamodel.meshing.mesh import Mesh
from lamodel.result import Result

_CELLS = {2: "line", 3: "triangle", 4: "tetra"}


def write_vtu(thing: object, path: Path) -> None:
    """Write a mesh, or a result's fields as its family samples them."""
    import meshio

    if isinstance(thing, Mesh):
        found, cells = Samples(thing.points, thing.points, {}, {"body": thing.body}), oriented_cells(thing)
    elif isinstance(thing, Result):
        stress, mechanism = thing.fields()
        meshes = [field.problem.mesh for field in (mechanism, stress) if field]
        mesh = max(meshes, key=len, default=thing.mesh)
        found = family_of(thing.model).samples(mesh, stress, mechanism)
        if mechanism:
            found.point_data["velocity"] = padded(mechanism.at(found.probes))
        cells = np.arange(len(found.points)).reshape(-1, mesh.cells.shape[1])
    else:
        raise ModelError(f"A .vtu file holds a result or a mesh, not a {type(thing).__name__}.")
    blocks = {name: [values] for name, values in found.cell_data.items()}
    grid = meshio.Mesh(padded(found.points), [(_CELLS[cells.shape[1]], cells)], found.point_data, blocks)
    meshio.vtu.write(path, grid)
