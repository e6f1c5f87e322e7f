"""The static programme of a plate.

    maximise    λ
    subject to  -div div M = p                 in each cell
                M_nn is continuous             across each edge, and zero where nothing takes it
                Σ (Q_n + dM_nt/dt) = q         along each edge that is not held: Kirchhoff's shear
                Σ jumps of M_nt = P            at each vertex that is not held: the corner forces
                M in the section's domain      on every Bernstein coefficient

p, q and P are the permanent loads plus λ times the variable ones, and Q = div M.
"""

from __future__ import annotations

import numpy as np

from lamodel import bernstein
from lamodel.arrays import Array
from lamodel.families.formulation import Formulation
from lamodel.families.plate.discrete.fields import Moments
from lamodel.families.plate.discrete.problem import PlateProblem
from lamodel.families.plate.formulation.operators import (
    add_balance,
    add_moments,
    between,
    second_derivatives,
)
from lamodel.program.builder import LOAD_FACTOR, Entries, ProgramBuilder


def static(problem: PlateProblem) -> Formulation:
    """The greatest factor that moments within the sections can carry."""
    builder, scale, unit = ProgramBuilder(), problem.scale, problem.unit
    columns = add_moments(builder, problem, problem.moment_degree)
    for add in (_add_cells, _add_normal_moments, _add_shears, _add_corners):
        add(builder, problem, columns)

    def field(x: Array, _: dict[str, Array]) -> Moments:
        return Moments(problem, float(unit * x[LOAD_FACTOR]), np.where(columns < 0, 0, scale * x[columns]))

    return Formulation(builder, unit, field)


def _add_cells(builder: ProgramBuilder, problem: PlateProblem, columns: Array) -> None:
    cells, degree, entries = problem.cells, problem.moment_degree, Entries()
    terms = second_derivatives(problem.grid.gradients[cells], degree)
    rows = np.arange(terms.shape[0] * terms.shape[1])
    entries.add(rows.reshape(*terms.shape[:2], 1, 1), columns[cells, None], -terms)
    pressure = problem.loads.pressure[:, cells] @ bernstein.lattice(3, degree - 2).T
    add_balance(builder, problem, "equilibrium", entries, pressure.reshape(2, -1), rows >= 0)


def _on_sides(problem: PlateProblem, columns: Array) -> Array:
    """(sides, coefficients along a side, 3) the columns of the moments there."""
    sides = problem.sides
    return columns[sides.cell[:, None], bernstein.trace(sides.corners, problem.moment_degree)]


def _add_normal_moments(builder: ProgramBuilder, problem: PlateProblem, columns: Array) -> None:
    sides, count, entries = problem.sides, problem.moment_degree + 1, Entries()
    own = ~sides.clamped
    keys = np.where(sides.released, len(problem.grid.ends) + np.arange(len(own)), sides.edge)
    distinct, number = np.unique(keys[own], return_inverse=True)
    rows = count * number[:, None] + np.arange(count)
    terms = between(sides.normal, sides.normal) * np.where(sides.first, 1, -1)[:, None]
    entries.add(rows[..., None], _on_sides(problem, columns)[own], terms[own, None])
    total = count * len(distinct)
    add_balance(builder, problem, "normal_moment", entries, np.zeros((2, total)), np.ones(total, bool))


def _add_shears(builder: ProgramBuilder, problem: PlateProblem, columns: Array) -> None:
    sides, degree, entries = problem.sides, problem.moment_degree, Entries()
    rows = degree * sides.edge[:, None] + np.arange(degree)
    # The derivative at each coefficient of a side draws on three of the cell's: one toward each corner.
    drawn = bernstein.raised(3, degree - 1)[bernstein.trace(sides.corners, degree - 1)]
    slopes, normal = degree * problem.grid.gradients[sides.cell], sides.normal[:, None]
    along = (slopes * sides.tangent[:, None]).sum(axis=2, keepdims=True)
    terms = between(normal, slopes) + along * between(normal, sides.tangent[:, None])
    entries.add(rows[..., None, None], columns[sides.cell[:, None, None], drawn], terms[:, None])
    line = problem.loads.line @ bernstein.lattice(2, degree - 1).T
    kept = ~problem.supports.held_edges.repeat(degree)
    add_balance(builder, problem, "shear", entries, line.reshape(2, -1), kept)


def _add_corners(builder: ProgramBuilder, problem: PlateProblem, columns: Array) -> None:
    sides, entries = problem.sides, Entries()
    terms = between(sides.normal, sides.tangent)[:, None] * np.array([[1], [-1]])
    entries.add(sides.ends[..., None], _on_sides(problem, columns)[:, [0, -1]], terms)
    add_balance(
        builder, problem, "corner_force", entries, problem.loads.point, ~problem.supports.held_vertices
    )
