"""Where the gap between a plate's two bounds lies. By virtual work,

(upper - lower) P1 = sum over cells of (pi - M : curvature) + sum over lines of (pi - M_nn fold).
"""

from __future__ import annotations

import numpy as np

from lamodel import bernstein
from lamodel.arrays import Array
from lamodel.families.plate.certificate.calculus import TENSOR, on_sides
from lamodel.families.plate.certificate.kinematic import curvatures, dissipation, folds
from lamodel.families.plate.discrete.fields import Deflection, Moments
from lamodel.families.plate.discrete.problem import PlateProblem


def local_gap(moments: Moments | None, mechanism: Deflection) -> Array:
    """(cells,) the dissipation less the power of the moments, which is never negative."""
    in_cells, on_lines = dissipation(mechanism)
    if moments is not None:
        spent = powers(moments, mechanism)
        in_cells, on_lines = in_cells - spent[0], on_lines - spent[1]
    return np.maximum(by_cell(mechanism.problem, in_cells, on_lines), 0)


def powers(moments: Moments, mechanism: Deflection) -> tuple[Array, Array]:
    """The power of the moments in each cell (cells,), and on each line (lines,)."""
    problem, sides = mechanism.problem, mechanism.problem.sides
    ours, theirs = problem.moment_degree, problem.deflection_degree
    weighted = bernstein.mass(3, ours, theirs - 2) @ (curvatures(mechanism) * (1, 1, 2))
    in_cells = (moments.coefficients * weighted).sum(axis=(1, 2)) * problem.grid.area
    tensors, normal = (
        on_sides(problem, moments.coefficients, ours)[sides.of_line],
        sides.normal[sides.of_line],
    )
    bending = np.einsum("lbij,li,lj->lb", tensors[..., TENSOR], normal, normal)
    on_lines = (bending @ bernstein.mass(2, ours, theirs - 1) * folds(mechanism)).sum(axis=1)
    return in_cells, on_lines * sides.length[sides.of_line]


def by_cell(problem: PlateProblem, in_cells: Array, on_lines: Array) -> Array:
    """(cells,) each one's own value, and its share of those of the lines beside it."""
    sides = problem.sides
    own = sides.line >= 0
    shares = on_lines[sides.line[own]] * np.where(sides.continuous[own], 0.5, 1)
    return np.asarray(in_cells + np.bincount(sides.cell[own], shares, len(in_cells)))
