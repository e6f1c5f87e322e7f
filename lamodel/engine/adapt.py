"""The next mesh, from where the gap lies on this one."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from lamodel.arrays import Array
from lamodel.engine.facets import FACET_SHARE
from lamodel.engine.rounds import Round
from lamodel.families.registry import family_of
from lamodel.meshing.mesh import Mesh
from lamodel.meshing.metric import Stretching, squared_edges
from lamodel.meshing.refine import bisect_around, refine

MARKED_SHARE = 0.6
"""The cells that hold this share of the gap are refined."""

MARKED_SHARE_A_STEP = 0.2
"""The share that is marked in each step, when a round refines in several."""

RIGID_CELL_WEIGHT = 0.1
"""The most weight that cells outside the mechanism get, beside the local gap's 1."""

RINGS_A_ROUND = 4
"""The rings that a round adds round a point that caps the lower bound..."""

SMALLEST_FAN = 1e-3
"""...until the fan's centre is this share of the model's size."""

RIGID_CELL_EXTRA_WEIGHT = 5.0
"""The weight that they get besides, when all the stress field's multipliers lie outside the mechanism."""

GAP_EXPONENT = 2.0
"""A part of a cell is expected to keep its share of the volume, to this power, of the cell's gap."""


def _ranked(gaps: Array) -> Array:
    """The cells from the greatest gap down. Gaps within a few percent tie, so that noise changes no mesh."""
    return np.argsort(-np.round(20 * np.log(np.maximum(gaps / gaps.max(), 1e-300))), kind="stable")


def marked(gaps: Array, share: float = MARKED_SHARE) -> Array:
    """(cells,) the fewest cells that hold this share of the gap."""
    order = _ranked(gaps)
    chosen = np.zeros(len(gaps), dtype=bool)
    chosen[order[: 1 + np.searchsorted(np.cumsum(gaps[order]), share * gaps.sum())]] = True
    return chosen


def shares_of(values: Array | None, cells: int) -> Array:
    total = 0.0 if values is None else values.sum()
    return values / total if values is not None and 0 < total < np.inf else np.zeros(cells)


def held_outside(done: Round) -> Array:
    """(cells,) each one's share in holding the stress field back, beyond its part in the mechanism."""
    cells = len(done.problem.mesh)
    return np.maximum(
        shares_of(done.static.activity, cells) - 3 * shares_of(done.kinematic.activity, cells), 0
    )


def indicator(done: Round) -> Array:
    """(cells,) how much of the gap each is to blame for.

    The local gap sees only where the mechanism deforms. A stress field can also be held back by coarse cells
    in ground that the mechanism leaves rigid, and the static programme's multipliers show those.
    """
    mesh, (stress, mechanism) = done.problem.mesh, done.fields()
    family, cells = family_of(done.problem.model), len(mesh)
    gaps = shares_of(family.local_gap(stress, mechanism) if mechanism else None, cells)
    outside = held_outside(done)
    width = 1.0 if done.gap is None else done.gap
    gaps = gaps + outside * (
        RIGID_CELL_WEIGHT / max(outside.sum(), width, 1e-12) + RIGID_CELL_EXTRA_WEIGHT * outside.sum() ** 2
    )
    if stress and mechanism and (facets := family.local_faceting(stress, mechanism)) is not None:
        gaps = gaps + facets / (FACET_SHARE * max(width, facets.sum()))
    return gaps if gaps.max() > 0 else mesh.volumes


def next_mesh(done: Round, growth: float = 1.0) -> Mesh:
    """The round's mesh refined once, and again until it has about `growth` times the cells."""
    mesh, family = done.problem.mesh, family_of(done.problem.model)
    (stress, mechanism), gaps = done.fields(), indicator(done)
    if not family.refines_repeatedly:
        return family.refine(mesh, marked(gaps), stress, mechanism)
    wanted, finer, limiting_fan = growth * len(mesh), mesh, _limiting_fan(done)
    origin, moved, steps = np.arange(len(mesh)), False, 0
    stretching = family.stretching(stress, mechanism) if stress and mechanism else None
    density = gaps / _coarseness(mesh, origin, stretching)
    while steps <= RINGS_A_ROUND * len(limiting_fan) or len(finer) < 0.97 * wanted:
        coarser, steps = finer, steps + 1
        if steps <= RINGS_A_ROUND * len(limiting_fan):
            finer = bisect_around(coarser, limiting_fan[0])
        else:
            chosen = marked(gaps, MARKED_SHARE_A_STEP)
            if steps > 1 and 3 * chosen.sum() > wanted - len(finer):
                chosen[_ranked(gaps)[1 + max(int(wanted - len(finer)), 0) // 3 :]] = False
            if stretching is None:
                finer = family.refine(coarser, chosen, stress, mechanism)
            else:
                say = np.maximum(density / density.max(), 1e-30)[origin, None, None]
                finer = refine(coarser, chosen, stretching.spans, say * stretching.metric[origin])
        assert finer.parent_cell is not None
        origin, moved = origin[finer.parent_cell], moved or finer.moved
        gaps = density[origin] * _coarseness(finer, origin, stretching)
    finer = replace(finer, parent=mesh, parent_cell=origin, moved=moved)
    return family.refine_attachments(finer, stress) if stress else finer


def _coarseness(mesh: Mesh, origin: Array, stretching: Stretching | None) -> Array:
    """(cells,) what the gap of each part of a round's cell, `origin`, is expected to be proportional to."""
    if stretching is None:
        return mesh.volumes**GAP_EXPONENT
    return mesh.volumes * squared_edges(mesh, stretching.metric[origin])


def _limiting_fan(done: Round) -> list[int]:
    """The vertex of a fan, if the stress at that one point caps the lower bound.

    Collapse is then a vanishingly small mechanism there, as at the edge of a pressure on heavy soil, and the
    upper bound needs rings that the local gap would add only one a round.
    """
    mesh = done.problem.mesh
    held = shares_of(done.static.activity, len(mesh))
    for vertex in mesh.fans[:, 0] if mesh.dimension == 2 else ():
        cells = (mesh.cells == vertex).any(axis=1)
        if held[cells].sum() > 0.95 and mesh.volumes[cells].sum() > (SMALLEST_FAN * mesh.outline.size) ** 2:
            return [vertex]
    return []
