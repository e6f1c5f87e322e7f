"""The shapes that the parts of a plate's cells should have."""

from __future__ import annotations

import numpy as np

from lamodel.arrays import Array
from lamodel.families.plate.certificate.calculus import TENSOR, summed
from lamodel.families.plate.certificate.gap import local_gap
from lamodel.families.plate.certificate.kinematic import curvatures, folds
from lamodel.families.plate.discrete.fields import Deflection, Moments
from lamodel.meshing.metric import Stretching, metric_of, of_unit_trace

FAINT_GAP = 0.01
"""In a cell with less than this share of the mean gap, the directions of the fields are mostly noise."""


def stretching(moments: Moments, mechanism: Deflection) -> Stretching | None:
    """Cells should be long where the mechanism is straight: along a yield line, and along a fan's rays."""
    mesh, gaps = mechanism.problem.mesh, local_gap(moments, mechanism)
    if not gaps.sum() > 0:
        return None
    weights = gaps / gaps.mean() + FAINT_GAP
    faint = (FAINT_GAP / weights)[:, None, None]
    bent = mean_curvatures(mechanism)
    tensors = (1 - faint) * of_unit_trace(bent @ bent) + faint * np.eye(2) / 2
    return Stretching(metric_of(mesh, tensors, weights), np.zeros(len(mesh.fans)))


def mean_curvatures(mechanism: Deflection) -> Array:
    """(cells, 2, 2) the mean curvature of each, with its share of the folds on its sides spread over it."""
    problem, sides = mechanism.problem, mechanism.problem.sides
    own = sides.line >= 0
    turns = folds(mechanism).mean(axis=1)[sides.line[own]] * sides.length[own] / (1 + sides.continuous[own])
    folded = turns[:, None, None] * sides.normal[own, :, None] * sides.normal[own, None]
    spread = summed(folded, sides.cell[own], len(problem.mesh)) / problem.grid.area[:, None, None]
    return np.asarray(curvatures(mechanism).mean(axis=1)[:, TENSOR] + spread)
