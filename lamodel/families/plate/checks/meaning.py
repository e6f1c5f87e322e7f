"""All the refusals of a plate that need its mesh."""

from __future__ import annotations

from lamodel.families.checks.boundaries import check_solid_places
from lamodel.families.checks.gaps import check_gaps
from lamodel.families.plate.checks.places import check_places
from lamodel.families.plate.checks.supports import check_held, check_mirrors
from lamodel.families.plate.discrete.grid import Grid
from lamodel.families.plate.discrete.supports import Supports
from lamodel.meshing.faces import normals
from lamodel.meshing.mesh import Mesh
from lamodel.model.model import Model
from lamodel.model.unreduced import check_zones


def check_meaning(model: Model, mesh: Mesh) -> None:
    """Refuse what would be dropped or guessed."""
    outward, grid = normals(mesh.outline.corners), Grid(mesh)
    check_gaps(model, mesh.outline, outward)
    check_solid_places(model, mesh.outline, outward)
    check_zones(model, mesh.outline)
    check_places(model, grid)
    check_mirrors(model, grid)
    check_held(model, grid, Supports(model, grid))
