"""Layers of ever larger cells between the mesh and the zones that reach to infinity.

A zone's stress can hardly vary along it, so zones that start at the drawn boundary cap the lower bound unless
that boundary is far away. In the layers the stress can spread out first, as it does in real ground.
"""

from __future__ import annotations

import numpy as np

from lamodel.meshing.mesh import ExtensionElements, Mesh
from lamodel.meshing.refine import edge_ends, edge_keys, split_at

LAYER_DEPTHS = {2: (0.6, 2.0), 3: (0.8,)}
"""Of the layers, in units of the model's size, by dimension. They are part of the result file's format."""


def add_transition_layers(mesh: Mesh, elements: ExtensionElements) -> ExtensionElements:
    """The same ground, with the layers cut from every zone."""
    for depth in LAYER_DEPTHS[mesh.dimension] if len(elements.cells) else ():
        finite = np.vstack([mesh.local, elements.points])
        keys = np.unique(edge_keys(elements.cells))
        ends = edge_ends(keys)
        endless = (ends[:, 0] < len(finite)) & (ends[:, 1] >= len(finite))
        start, toward = ends[endless].T
        added = finite[start] + depth * mesh.outline.size * elements.directions[toward - len(finite)]
        first, rank = len(finite) + len(elements.directions), np.arange(len(added))
        # The new vertices are numbered last by the split; they belong before the directions.
        number = np.r_[np.arange(len(finite)), len(added) + np.arange(len(finite), first), len(finite) + rank]
        cells, cell = split_at(elements.cells, keys[endless], rank, first)
        facets, facet = split_at(elements.facets, keys[endless], rank, first)
        points = np.vstack([elements.points, added])
        elements = ExtensionElements(
            elements.directions,
            number[cells],
            elements.parent_cell[cell],
            number[facets],
            elements.source[facet],
            points,
        )
    return elements
