"""The next mesh, from where the gap lies on this one."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from lamodel.cones import Array
from lamodel.meshing.mesh import Mesh
from lamodel.studies.families import family_of
from lamodel.studies.rounds import Round

SHARE = 0.6
"""The cells that hold this share of the gap are refined."""

GAIN = 1.5
"""A part of a cell is expected to keep its share of the volume, to this power, of the cell's gap."""


def marked(gaps: Array, share: float = SHARE) -> Array:
    """(cells,) the fewest cells that hold this share of the gap."""
    levels = np.round(np.log(np.maximum(gaps / gaps.max(), 1e-300)), 2)  # so that rounding breaks no tie
    order = np.argsort(-levels, kind="stable")
    chosen = np.zeros(len(gaps), dtype=bool)
    chosen[order[: 1 + np.searchsorted(np.cumsum(gaps[order]), share * gaps.sum())]] = True
    return chosen


def next_mesh(done: Round, growth: float = 1.0) -> Mesh:
    """The round's mesh refined once, and again until it has about `growth` times the cells."""
    mesh, family = done.problem.mesh, family_of(done.problem.model)
    stress, mechanism = done.static.field, done.kinematic.field
    gaps = np.zeros(len(mesh)) if mechanism is None else family.local_gap(stress, mechanism)
    gaps = gaps if gaps.max() > 0 else mesh.volumes
    if not family.repeatable:
        return family.refine(mesh, marked(gaps), stress, mechanism)
    wanted, finer = growth * len(mesh), mesh
    origin, moved = np.arange(len(mesh)), False
    while finer is mesh or len(finer) < 0.97 * wanted:
        chosen = marked(gaps, SHARE / 2)
        if finer is not mesh and 3 * chosen.sum() > wanted - len(finer):
            chosen[np.argsort(-gaps, kind="stable")[1 + int(wanted - len(finer)) // 3 :]] = False
        coarser, finer = finer, family.refine(finer, chosen, stress, mechanism)
        assert finer.parent_cell is not None
        parent = finer.parent_cell
        gaps = gaps[parent] * (finer.volumes / coarser.volumes[parent]) ** GAIN
        origin, moved = origin[parent], moved or finer.moved
    return replace(finer, parent=mesh, parent_cell=origin, moved=moved)
