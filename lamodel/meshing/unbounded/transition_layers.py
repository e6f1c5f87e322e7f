"""Layers of ever larger cells between the mesh and the elements that reach to infinity.

The stress in an infinite element can hardly vary along it, so those that start at the drawn boundary cap the
lower bound unless that boundary is far away. In the layers the stress spreads out first, as in real ground.
"""

from __future__ import annotations

import numpy as np

from lamodel.meshing.mesh import ExtensionElements, Mesh
from lamodel.meshing.refine import edge_ends, edge_keys, split_at

LAYER_DEPTHS = {2: (0.6, 2.0), 3: (0.8,)}
"""Of the layers, in units of the model's size, by dimension. They are part of the result file's format."""


def add_transition_layers(mesh: Mesh, elements: ExtensionElements) -> ExtensionElements:
    """The same ground, with the layers cut from every element."""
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
        points, parents = np.vstack([elements.points, added]), elements.parent_cell[cell]
        cells, facets, source = number[cells], number[facets], elements.source[facet]
        elements = ExtensionElements(elements.directions, cells, parents, facets, source, points)
    return elements
