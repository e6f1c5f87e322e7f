"""From fields that are admissible region by region to one that is admissible as a whole.

Away from its border each region takes a convex combination of its fields, which is admissible as they are.
In a band along the borders every variable is free. The weights and the band make one small programme.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy import sparse

from lamodel.arrays import Array
from lamodel.cones import NONNEGATIVE, ZERO
from lamodel.decomposition.block_angular import BlockAngularForm, Region, whole_cones
from lamodel.decomposition.pool import WorkerPool
from lamodel.decomposition.subproblem import Request, solve_region
from lamodel.program.builder import Rows
from lamodel.program.form import SHARED, StandardForm, selection, widened

LEAST_BAND = 100
"""Variables of each region. Fewer are not a whole layer of cells."""


def recover(
    split: BlockAngularForm, fields: list[list[Array]], wide: list[Array], share: float, pool: WorkerPool
) -> Array | None:
    """The best point with a band of `share` of the variables, or None.

    `wide[k]` masks those links of region k that follow no border.
    """
    bases, forms, borders = [], [], []
    for k, own in enumerate(fields):
        region = split.region(k)
        basis, form = _reduced(region, _band(region, wide[k], share), np.column_stack(own))
        bases.append(basis)
        forms.append(form)
        borders.append(selection(split.links[k], len(split.offset)).T @ (region.border @ basis))
    matrix = sparse.block_diag([form.matrix for form in forms], format="csr")
    cost, offset = np.concatenate([f.cost for f in forms]), np.concatenate([f.offset for f in forms])
    blocks = tuple(block for form in forms for block in form.cone_blocks)
    joined = replace(split.form, cost=cost, matrix=matrix, offset=offset, cone_blocks=blocks)
    whole = Region(replace(joined, region=np.full(len(cost), SHARED)), sparse.hstack(borders, format="csr"))
    reply = solve_region(whole, Request.frozen(0, -split.offset), pool.solver, pool.deadline)
    if reply.x is None or reply.status not in ("optimal", "inaccurate"):
        return None
    parts = np.split(reply.x, np.cumsum([form.size for form in forms])[:-1])
    return split.join([basis @ part for basis, part in zip(bases, parts, strict=True)])


def _band(region: Region, wide: Array, share: float) -> Array:
    """A mask of the variables that the fewest rows part from the border."""
    form = region.form
    cone = form.row_cones()
    touches = abs(selection(cone, cone.max() + 1).T @ abs(form.matrix))
    everywhere = abs(region.border[np.flatnonzero(wide)]).sum(axis=0) > 0
    everywhere &= (touches > 0).sum(axis=0) > np.sqrt(form.size)  # such as a factor on the weight
    free = abs(region.border[np.flatnonzero(~wide)]).sum(axis=0) > 0
    while free.sum() < max(share * form.size, LEAST_BAND):
        wider = ((touches @ free) @ touches > 0) & ~everywhere | free
        if wider.sum() == free.sum():
            break
        free = wider
    return free


def _reduced(region: Region, free: Array, fields: Array) -> tuple[sparse.csr_array, StandardForm]:
    """The region over its free variables and the weights of its fields; and the matrix back from those."""
    form = region.form
    rest = sparse.csr_array(np.where(free[:, None], 0.0, fields))
    basis = sparse.hstack([selection(np.flatnonzero(free), form.size).T, rest], format="csr")
    size, count = basis.shape[1], fields.shape[1]
    kept = form.take(whole_cones(form, abs(form.matrix) @ free > 0))
    reduced = replace(kept, cost=form.cost @ basis, matrix=kept.matrix @ basis, region=np.full(size, SHARED))
    weights = selection(np.arange(size - count, size), size)
    rows = [Rows("weights", NONNEGATIVE, weights, np.zeros(count))]
    if form.offset.any():  # otherwise the region is a cone, and its fields may be scaled up too
        cone = NONNEGATIVE if form.violation(np.zeros(form.size)) == 0 else ZERO
        rows.append(Rows("convexity", cone, widened(-weights.sum(axis=0)[None, :], size), np.ones(1)))
    return basis, reduced.with_rows(rows)
