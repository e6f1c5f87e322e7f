"""Finer facets on the curves of a mesh."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from lamodel.arrays import Array
from lamodel.meshing.faces import incident_cells
from lamodel.meshing.geometry.structure import members_on
from lamodel.meshing.mesh import Mesh
from lamodel.meshing.refine import refine
from lamodel.model.model import Model
from lamodel.model.shapes import Arc

MOST_BENDING = 0.01
"""The share of a curved beam's plastic moment that its squash load may take up in one chord."""

LEAST_CHORD = math.radians(0.5)
"""No chord is halved for that once it is this narrow."""


def turns(mesh: Mesh, pieces: Array) -> Array:
    """(facets,) the angle of its curve that each subtends, or 0 if it is not on one of these pieces."""
    outline, angles, own = mesh.outline, np.zeros(len(mesh.facets)), pieces[mesh.source]
    rows = outline.curve[mesh.source[own]]
    corners = mesh.local[mesh.facets[own]] * outline.cylinders()[1][rows, None]
    chords = np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=2).max(axis=1)
    angles[own] = chords / outline.circles[rows, 2]
    return angles


def with_finer_facets(mesh: Mesh, pieces: Array, turn: float, most_cells: float) -> Mesh:
    """The mesh with no facet on these pieces wider than `turn` radians, as far as `most_cells` allows.

    Refinement then keeps to those facets.
    """
    mesh = replace(mesh, faceted=False)
    while (wide := turns(mesh, pieces) > turn).any():
        finer = refine(mesh, incident_cells(mesh.cells, mesh.facets[wide])[:, 0] // mesh.cells.shape[1])
        if len(finer) > most_cells:
            break
        mesh = finer
    return replace(mesh, faceted=True)


def with_short_chords(model: Model, mesh: Mesh) -> Mesh:
    """A first mesh with chords short enough for each thin lining. A thrust N bends one by N R turn^2 / 16."""
    along = members_on(model, mesh.outline)
    for member in (member for member in model.members if isinstance(member.shape, Arc)):
        squash, moment = member.criterion.capacities
        if math.isfinite(squash):
            turn = 4 * math.sqrt(MOST_BENDING * moment / (squash * member.shape.radius))
            mesh = with_finer_facets(mesh, along == member.index, max(turn, LEAST_CHORD), math.inf)
    return replace(mesh, parent=None, parent_cell=None, moved=False, faceted=False)
