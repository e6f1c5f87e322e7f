"""Which of a plate's cells to divide, and the shapes that their parts should have."""

from __future__ import annotations

import numpy as np

from lamodel.arrays import Array
from lamodel.certificate.covering import VERTEX_TOLERANCES
from lamodel.families.plate.certificate.calculus import TENSOR, summed
from lamodel.families.plate.certificate.gap import local_gap
from lamodel.families.plate.certificate.kinematic import curvatures, dissipation, folds
from lamodel.families.plate.certificate.static import corner_forces
from lamodel.families.plate.discrete.fields import Deflection, Moments
from lamodel.families.plate.discrete.problem import PlateProblem
from lamodel.meshing.faces import ridge_angles
from lamodel.meshing.mesh import Mesh
from lamodel.meshing.metric import Stretching, metric_of, of_unit_trace
from lamodel.meshing.refine import refine
from lamodel.model.plates import points_of

FAINT_GAP = 0.01
"""In a cell with less than this share of the mean gap, the directions of the fields are mostly noise."""

SLIGHT_ALLOWANCE = 2e-4
"""Chords that widen each bound by less than this are fine enough for any study."""

FULL_FAN = 0.97
"""A fan that carries this share of the most that it could is taken to hold the lower bound back."""

FAN_WEIGHT = 4.0
"""What a fan loses also shows as a gap in all the cells round it, which its own must outweigh."""


def blame(stress: Moments | None, mechanism: Deflection) -> Array:
    """(cells,) the local gap, and what each cell adds to the gap by a chord or by a wide angle in a fan."""
    problem, dissipated = mechanism.problem, sum(part.sum() for part in dissipation(mechanism))
    shares: Array = np.bincount(problem.sides.cell, problem.allowances.sum(axis=0), len(problem.mesh))
    if stress is not None:
        shares = shares + FAN_WEIGHT * _lost_in_fans(stress)
    return np.asarray(local_gap(stress, mechanism) + dissipated * shares)


def _lost_in_fans(stress: Moments) -> Array:
    """(cells,) the share of the load that each loses at a point load or a point column.

    A cell of angle a there has a corner force of at most 2 sin(a) times the greatest twisting moment, where
    the exact field has 2 a times it.
    """
    problem, mesh = stress.problem, stress.problem.mesh
    points = mesh.fans[_at_points(problem)]
    if not len(points):
        return np.zeros(len(mesh))
    fan, cell, _, angle = ridge_angles(mesh, points)
    twice = np.array([body.criterion.dissipation(np.eye(3)[2]) for body in problem.model.bodies])
    most = np.bincount(fan, twice[mesh.body[cell]] * np.sin(angle), len(points))
    full = np.abs(corner_forces(stress)[points[:, 0]]) > FULL_FAN * most
    shares = full[fan] * (angle - np.sin(angle)) / np.bincount(fan, angle)[fan]
    return np.bincount(cell, shares, len(mesh)) / max(full.sum(), 1)


def refine_plate(mesh: Mesh, marked: Array, stress: Moments | None, mechanism: Deflection | None) -> Mesh:
    field = stress or mechanism
    return refine(mesh, marked, _spans(field.problem) if field else None)


def stretching(stress: Moments, mechanism: Deflection) -> Stretching | None:
    """Cells should be long where the mechanism is straight: along a yield line, and along a fan's rays.

    One whose gap is mostly due to its chord should be cut across that.
    """
    problem, sides, gaps = mechanism.problem, mechanism.problem.sides, local_gap(stress, mechanism)
    blamed = blame(stress, mechanism)
    if not blamed.sum() > 0:
        return None
    weights = gaps / blamed.mean() + FAINT_GAP
    faint, bent = (FAINT_GAP / weights)[:, None, None], _mean_curvatures(mechanism)
    tensors = (1 - faint) * of_unit_trace(bent @ bent) + faint * np.eye(2) / 2
    metric = metric_of(problem.mesh, tensors, weights)

    chords = np.flatnonzero((problem.allowances[0] > 0) & (blamed > 2 * gaps)[sides.cell])
    cells, along = sides.cell[chords], sides.tangent[chords, :, None] * sides.tangent[chords, None]
    longest = problem.grid.length[problem.grid.edge_of[cells]].max(axis=1)
    stretch = (2 * longest / sides.length[chords])[:, None, None]
    metric[cells] = stretch * along + (np.eye(2) - along) / stretch
    return Stretching(metric, _spans(problem))


def costly_curves(problem: PlateProblem) -> Array:
    """(pieces,) those of the arcs that a study on one faceted plate should first divide more finely."""
    outline, shares = problem.mesh.outline, problem.allowances[0]
    costly = outline.curve[problem.grid.piece[problem.sides.edge[shares > 0]]]
    return np.isin(outline.curve, costly) & (shares.sum() > SLIGHT_ALLOWANCE)


def _at_points(problem: PlateProblem) -> Array:
    """(fans,) whether each is that of a point load or a point column."""
    mesh = problem.mesh
    apart = np.linalg.norm(mesh.points[mesh.fans] - points_of(problem.model), axis=2)
    return np.asarray((apart <= VERTEX_TOLERANCES * mesh.outline.tolerance).any(axis=1))


def _spans(problem: PlateProblem) -> Array:
    """Of each fan, as `refine` takes them. Only that of a point is to gain rays.

    The cone of yield lines round a point is the same at every scale. Elsewhere thin rays lock the yield lines
    that cross them.
    """
    return np.where(_at_points(problem), np.inf, 0.0)


def _mean_curvatures(mechanism: Deflection) -> Array:
    """(cells, 2, 2) the mean curvature of each, with its share of the folds on its sides spread over it."""
    problem, sides = mechanism.problem, mechanism.problem.sides
    own = sides.line >= 0
    turns = folds(mechanism).mean(axis=1)[sides.line[own]] * sides.length[own] / (1 + sides.continuous[own])
    folded = turns[:, None, None] * sides.normal[own, :, None] * sides.normal[own, None]
    spread = summed(folded, sides.cell[own], len(problem.mesh)) / problem.grid.area[:, None, None]
    return np.asarray(curvatures(mechanism).mean(axis=1)[:, TENSOR] + spread)
