"""A result or a mesh for ParaView. Fields jump between cells, so each cell of a result has its own points."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np

from lamodel.certificate.solid_kinematic import dissipation
from lamodel.cones import Array
from lamodel.errors import ModelError
from lamodel.meshing import members
from lamodel.meshing.locate import locate
from lamodel.meshing.mesh import Mesh
from lamodel.studies.result import Result

INSIDE = 1e-6
"""A field is read this share of its cell from each corner, so that it is that cell's own."""
PARTS = 8
"""The straight lines that stand for one cell of a frame or a shell."""

_CELLS = {2: "line", 3: "triangle", 4: "tetra"}
_SYMMETRIC = ([0, 1, 2, 0, 1, 0], [0, 1, 2, 1, 2, 2])  # VTK's order: xx, yy, zz, xy, yz, xz

Data = dict[str, Array]


def _spatial(vectors: Array) -> Array:
    return np.pad(vectors, [(0, 0)] + [(0, 3 - vectors.shape[1])] * (vectors.ndim - 1))


def _upright(mesh: Mesh) -> Array:
    """The cells, each turning the way that VTK expects."""
    cells = mesh.cells.copy()
    if cells.shape[1] > mesh.dimension:
        mirrored = np.linalg.det(mesh.local[cells[:, 1:]] - mesh.local[cells[:, :1]]) < 0
        cells[mirrored, :2] = cells[mirrored, 1::-1]
    return cells


def _of_members(mesh: Mesh, forces: Any, _: Any) -> tuple[Array, Array, Data, Data]:
    fractions = (np.arange(PARTS)[:, None] + [0, 1]).ravel() / PARTS
    traced = (members.trace(mesh, at)[0].ravel() for at in (fractions, fractions.clip(INSIDE, 1 - INSIDE)))
    points, probes = (np.column_stack([z.real, z.imag]) + mesh.outline.origin for z in traced)
    values = dict(zip(forces.names, forces.at(probes).T, strict=True)) if forces else {}
    return points, probes, values, {"body": mesh.body.repeat(PARTS)}


def _of_solid(mesh: Mesh, stress: Any, mechanism: Any) -> tuple[Array, Array, Data, Data]:
    corners = mesh.points[_upright(mesh)]
    middles = corners.mean(axis=1)
    probes = (corners + INSIDE * (middles[:, None] - corners)).reshape(-1, mesh.dimension)
    at_points, of_cells = {}, {"body": mesh.body}
    if stress:
        cells, weights = locate(stress.problem.mesh, probes)
        at_points["stress"] = _spatial(stress.at(probes))[:, *_SYMMETRIC]
        at_points["utilisation"] = np.full(len(cells), np.nan)
        at_points["utilisation"][cells >= 0] = stress.utilisation(cells[cells >= 0], weights[cells >= 0])
        if water := stress.problem.model.water_line:
            at_points["pore_pressure"] = water.pressure(probes)
    if mechanism:
        own, power = mechanism.problem.mesh, dissipation(mechanism)
        cells = locate(own, middles)[0]
        of_cells["dissipation"] = np.where(
            cells < 0, np.nan, (power / own.volumes / (power.sum() or 1))[cells]
        )
    return corners.reshape(-1, mesh.dimension), probes, at_points, of_cells


def write_vtu(thing: Any, path: Path) -> None:
    import meshio

    at_points: Data
    if isinstance(thing, Mesh):
        points, cells, at_points, of_cells = thing.points, _upright(thing), {}, {"body": thing.body}
    elif isinstance(thing, Result):
        stress, mechanism = (proof and proof.field for proof in (thing.static, thing.kinematic))
        meshes = [field.problem.mesh for field in (mechanism, stress) if field]
        mesh = max(meshes, key=len, default=thing.mesh)
        sample = _of_members if thing.model.setting.members else _of_solid
        points, probes, at_points, of_cells = sample(mesh, stress, mechanism)
        if mechanism:
            at_points["velocity"] = _spatial(mechanism.at(probes))
        cells = np.arange(len(points)).reshape(-1, mesh.cells.shape[1])
    else:
        raise ModelError(f"A .vtu file holds a result or a mesh, not a {type(thing).__name__}.")
    blocks = {name: [values] for name, values in of_cells.items()}
    meshio.vtu.write(
        path, meshio.Mesh(_spatial(points), [(_CELLS[cells.shape[1]], cells)], at_points, blocks)
    )
