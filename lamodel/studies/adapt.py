"""The next mesh, from where the gap lies on this one."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from lamodel.cones import Array
from lamodel.meshing.mesh import Mesh
from lamodel.studies.families import family_of
from lamodel.studies.result import relative_gap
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


def _shares(values: Array | None, cells: int) -> Array:
    total = 0.0 if values is None else values.sum()
    return values / total if values is not None and 0 < total < np.inf else np.zeros(cells)


def indicator(done: Round) -> Array:
    """(cells,) how much of the gap each is to blame for.

    The local gap sees only where the mechanism deforms. A stress field can also be held back by coarse cells
    in ground that the mechanism leaves rigid, and the static programme's multipliers show those.
    """
    import os

    mesh, stress, mechanism = done.problem.mesh, done.static.field, done.kinematic.field
    family, cells = family_of(done.problem.model), len(mesh)
    gaps = _shares(mechanism and family.local_gap(stress, mechanism), cells)
    unseen = np.maximum(
        _shares(done.static.activity, cells)
        - float(os.environ.get("K", 3)) * _shares(done.kinematic.activity, cells),
        0,
    )
    width = 1.0
    if done.static.proof and done.kinematic.proof:
        width = abs(relative_gap(done.static.proof.certificate.value, done.kinematic.proof.certificate.value))
    gaps = gaps + float(os.environ.get("TH", 0.3)) * unseen / max(unseen.sum(), width, 1e-12)
    return gaps if gaps.max() > 0 else mesh.volumes


def next_mesh(done: Round, growth: float = 1.0) -> Mesh:
    """The round's mesh refined once, and again until it has about `growth` times the cells."""
    import os

    GAIN = float(os.environ.get("GAIN", 1.5))
    mesh, family = done.problem.mesh, family_of(done.problem.model)
    stress, mechanism, gaps = done.static.field, done.kinematic.field, indicator(done)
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
