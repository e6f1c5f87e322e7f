"""A result or a mesh for ParaView. Fields jump between cells, so each cell of a result has its own points."""

from __future__ import annotations

from collections import ChainMap
from pathlib import Path

import numpy as np

from lamodel.arrays import Array, padded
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
    parts, blocks = [found], [cells]
    if found.lines:
        parts.append(found.lines)
        blocks.append(len(found.points) + np.arange(len(found.lines.points)).reshape(-1, 2))
    at_points = _filled([part.point_data for part in parts], [len(part.points) for part in parts])
    grid = meshio.Mesh(
        padded(np.vstack([part.points for part in parts])),
        [(_CELLS[block.shape[1]], block) for block in blocks],
        {name: np.concatenate(values) for name, values in at_points.items()},
        _filled([part.cell_data for part in parts], list(map(len, blocks))),
    )
    meshio.vtu.write(path, grid)


def _filled(parts: list[dict[str, Array]], counts: list[int]) -> dict[str, list[Array]]:
    """Each array for every part. One that lacks it has NaN, or -1 for an index."""
    return {
        name: [
            part.get(name, np.full((count, *like.shape[1:]), np.nan if like.dtype.kind == "f" else -1))
            for part, count in zip(parts, counts, strict=True)
        ]
        for name, like in ChainMap(*parts).items()
    }
