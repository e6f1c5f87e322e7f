"""The check of rigid blocks. With R(x) a block's rigid modes and c the traction on its contacts:

    integral of R' w b + integral of R' (w t + c) = 0

A mechanism needs no check of its own: a rigid cell that strains breaks the flow rule.
"""

from __future__ import annotations

import numpy as np

from lamodel import bernstein
from lamodel.families.solid.certificate.margin import Residual, stress_levels
from lamodel.families.solid.certificate.operators import traction
from lamodel.families.solid.discrete.fields import StressField

CONDITION = "rigid bodies"


def block_residual(field: StressField) -> Residual:
    """The resultant that is left on each block, as a stress on its contacts."""
    problem, blocks, simplices, faces = (
        field.problem,
        field.problem.blocks,
        field.problem.simplices,
        field.problem.faces,
    )
    left, cells, cases = np.zeros((blocks.count, blocks.freedoms)), blocks.cells, [1, field.factor]
    block, vertices = blocks.of_cell[cells], simplices.cells[cells]
    points, weights = bernstein.quadrature(simplices.corners, 2)
    volumes = simplices.volume[cells, None] * weights * simplices.width_at(cells, vertices, points)
    force = np.tensordot(cases, problem.loads.body[:, cells], axes=1)
    np.add.at(left, block, np.einsum("cp,ci,cpim->cm", volumes, force, blocks.modes(block, vertices, points)))

    points, weights = bernstein.quadrature(simplices.dimension, problem.stress_degree + 2)
    for side in (0, 1):
        chosen = np.flatnonzero(blocks.sides[:, side] >= 0)
        block, vertices = blocks.sides[chosen, side], faces.vertices[chosen]
        applied = points @ np.tensordot(cases, problem.loads.traction[:, chosen, side], axes=1)
        total = applied * simplices.width_at(faces.cells[chosen, side], vertices, points)[..., None]
        total += traction(field, chosen, side, points)
        modes = blocks.modes(block, vertices, points)
        np.add.at(left, block, np.einsum("f,p,fpi,fpim->fm", faces.area[chosen], weights, total, modes))

    own, block, modes = blocks.holds(problem.anchors)
    np.add.at(left, block, -np.einsum("nk,nkm->nm", field.anchor_loads[own], modes))

    # Each is judged in the most stressed cell at its contacts.
    beside, sides = faces.cells[blocks.contacts], blocks.sides[blocks.contacts]
    near = np.r_[cells, beside.ravel(), beside[:, ::-1].ravel()]
    owner = np.r_[blocks.of_cell[cells], sides.ravel(), sides.ravel()]
    near, owner = (each[(near >= 0) & (owner >= 0)] for each in (near, owner))
    order = np.lexsort((-stress_levels(field)[near], owner))
    judged = near[order[np.unique(owner[order], return_index=True)[1]]]
    area = np.minimum(blocks.areas, simplices.width[judged])
    return Residual(CONDITION, judged[:, None], np.abs(left).max(axis=1) / area, area)
