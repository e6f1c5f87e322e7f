"""The kinematic programme of a plate, written as its dual.

    maximise    λ
    subject to  Σ M : κ(w) + Σ m θ(w) = the power of the loads in w    for each basis function w
                M in the section's domain                              on every coefficient of κ
                -hogging <= m <= sagging, for the section on each side on every coefficient of θ

The deflection w is continuous, κ = -grad grad w is its curvature in a cell, and θ its fold on a line. The
multipliers of the equalities are the coefficients of the mechanism.
"""

from __future__ import annotations

import numpy as np

from lamodel import bernstein
from lamodel.arrays import Array
from lamodel.cones import NONNEGATIVE
from lamodel.families.formulation import Formulation
from lamodel.families.plate.discrete.fields import Deflection
from lamodel.families.plate.discrete.problem import PlateProblem
from lamodel.families.plate.formulation.operators import add_balance, add_moments, second_derivatives
from lamodel.program.builder import Entries, ProgramBuilder


def kinematic(problem: PlateProblem) -> Formulation:
    """The least factor at which the loads supply what a mechanism dissipates."""
    builder, entries, degree = ProgramBuilder(), Entries(), problem.deflection_degree
    grid, sides, cells = problem.grid, problem.sides, problem.cells
    nodes, on_edges, free = _nodes(problem)

    moments = add_moments(builder, problem, degree - 2)[cells]
    weights = grid.area[cells, None, None, None] / moments.shape[1]
    curvatures = -second_derivatives(grid.gradients[cells], degree)
    entries.add(nodes[cells, None, :, None], moments[:, :, None], weights * curvatures)

    folds, own = _add_hinge_moments(builder, problem), np.flatnonzero(sides.line >= 0)
    drawn = bernstein.raised(3, degree - 1)[bernstein.trace(sides.corners[own], degree - 1)]
    slopes = np.einsum("scd,sd,s->sc", grid.gradients[sides.cell[own]], sides.normal[own], sides.length[own])
    entries.add(nodes[sides.cell[own, None, None], drawn], folds[sides.line[own], :, None], slopes[:, None])

    sizes = add_balance(builder, problem, "virtual_work", entries, _powers(problem, nodes, on_edges), free)

    def field(_: Array, duals: dict[str, Array]) -> Deflection:
        values = np.zeros(len(free))
        values[free] = duals.get("virtual_work", 0) / sizes
        return Deflection(problem, values[nodes] / (np.abs(values).max() or 1))

    return Formulation(builder, problem.unit, field)


def _nodes(problem: PlateProblem) -> tuple[Array, Array, Array]:
    """A number for each coefficient of each cell, and of each edge; and whether each number is free to move.

    Vertices come first, under their own numbers.
    """
    mesh, grid, supports, degree = problem.mesh, problem.grid, problem.supports, problem.deflection_degree
    inner = len(mesh.local) + np.arange(len(grid.ends) * (degree - 1)).reshape(-1, degree - 1)
    on_edges = np.column_stack([grid.ends[:, 0], inner, grid.ends[:, 1]])
    nodes = np.zeros((len(mesh), bernstein.count(3, degree)), int)
    middle = bernstein.indices(3, degree).all(axis=1)
    nodes[:, middle] = inner.max() + 1 + np.arange(len(mesh) * middle.sum()).reshape(len(mesh), middle.sum())
    for edges in grid.edge_of.T:
        corners = (mesh.cells[:, None] == grid.ends[edges, :, None]).argmax(axis=2)
        np.put_along_axis(nodes, bernstein.trace(corners, degree), on_edges[edges], axis=1)
    free = np.ones(nodes.max() + 1, bool)
    free[nodes[supports.held_cells]] = free[on_edges[supports.held_edges]] = False
    free[: len(mesh.local)] = ~supports.held_vertices
    return nodes, on_edges, free


def _add_hinge_moments(builder: ProgramBuilder, problem: PlateProblem) -> Array:
    """Columns (lines, coefficients) of the moments on yield lines, within the section on either side."""
    sides, count = problem.sides, problem.deflection_degree
    columns = builder.add_variables("hinge_moment", sides.cell[sides.of_line], count)
    own = np.flatnonzero(sides.line >= 0)
    for body, section, chosen in problem.sections(sides.cell[own]):
        lines, first = np.unique(sides.line[own[chosen]], return_index=True)
        limits = section.hinge_moments(sides.normal[own[chosen[first]]]) / problem.scale
        terms = [(columns[lines, :, None, None], np.array([[-1.0], [1.0]]))]
        builder.add_rows(f"hinge_{body}", NONNEGATIVE, terms, np.repeat(limits[:, None], count, axis=1))
    return columns


def _powers(problem: PlateProblem, nodes: Array, on_edges: Array) -> Array:
    """(2, nodes) the power of the permanent and of the variable loads in each basis function."""
    grid, loads, degree = problem.grid, problem.loads, problem.deflection_degree
    powers = np.zeros((2, nodes.max() + 1))
    for total, pressure, line, point in zip(powers, loads.pressure, loads.line, loads.point, strict=True):
        np.add.at(total, nodes, grid.area[:, None] * pressure @ bernstein.mass(3, 1, degree))
        np.add.at(total, on_edges, grid.length[:, None] * line @ bernstein.mass(2, 1, degree))
        total[: len(point)] += point
    return powers
