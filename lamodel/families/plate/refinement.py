"""The shapes that the parts of a plate's cells should have."""

from __future__ import annotations

import numpy as np

from lamodel.arrays import Array
from lamodel.certificate.covering import VERTEX_TOLERANCES
from lamodel.families.plate.certificate.calculus import TENSOR, summed
from lamodel.families.plate.certificate.gap import local_gap
from lamodel.families.plate.certificate.kinematic import curvatures, folds
from lamodel.families.plate.discrete.fields import Deflection, Moments
from lamodel.families.plate.discrete.problem import PlateProblem
from lamodel.meshing.mesh import Mesh
from lamodel.meshing.metric import Stretching, metric_of, of_unit_trace
from lamodel.meshing.refine import refine
from lamodel.model.plates import points_of

FAINT_GAP = 0.01
"""In a cell with less than this share of the mean gap, the directions of the fields are mostly noise."""

SLIGHT_ALLOWANCE = 2e-4
"""Chords that widen each bound by less than this are fine enough for any study."""


def refine_plate(mesh: Mesh, marked: Array, moments: Moments | None, mechanism: Deflection | None) -> Mesh:
    field = moments or mechanism
    return refine(mesh, marked, _spans(field.problem) if field else None)


def stretching(moments: Moments, mechanism: Deflection) -> Stretching | None:
    """Cells should be long where the mechanism is straight: along a yield line, and along a fan's rays."""
    mesh, gaps = mechanism.problem.mesh, local_gap(moments, mechanism)
    if not gaps.sum() > 0:
        return None
    weights = gaps / gaps.mean() + FAINT_GAP
    faint = (FAINT_GAP / weights)[:, None, None]
    bent = mean_curvatures(mechanism)
    tensors = (1 - faint) * of_unit_trace(bent @ bent) + faint * np.eye(2) / 2
    return Stretching(metric_of(mesh, tensors, weights), _spans(mechanism.problem))


def costly_curves(problem: PlateProblem) -> Array:
    """(pieces,) those of the arcs that a study on one faceted plate should first divide more finely."""
    outline, shares = problem.mesh.outline, problem.allowances
    costly = outline.curve[problem.grid.piece[problem.sides.edge[shares > 0]]]
    return np.isin(outline.curve, costly) & (shares.sum() > SLIGHT_ALLOWANCE)


def _spans(problem: PlateProblem) -> Array:
    """Of each fan, as `refine` takes them. Only that of a point load or a point column is to gain rays.

    The cone of yield lines round such a point is the same at every scale. Elsewhere thin rays lock the yield
    lines that cross them.
    """
    mesh = problem.mesh
    apart = np.linalg.norm(mesh.points[mesh.fans] - points_of(problem.model), axis=2)
    return np.where((apart <= VERTEX_TOLERANCES * mesh.outline.tolerance).any(axis=1), np.inf, 0.0)


def mean_curvatures(mechanism: Deflection) -> Array:
    """(cells, 2, 2) the mean curvature of each, with its share of the folds on its sides spread over it."""
    problem, sides = mechanism.problem, mechanism.problem.sides
    own = sides.line >= 0
    turns = folds(mechanism).mean(axis=1)[sides.line[own]] * sides.length[own] / (1 + sides.continuous[own])
    folded = turns[:, None, None] * sides.normal[own, :, None] * sides.normal[own, None]
    spread = summed(folded, sides.cell[own], len(problem.mesh)) / problem.grid.area[:, None, None]
    return np.asarray(curvatures(mechanism).mean(axis=1)[:, TENSOR] + spread)
