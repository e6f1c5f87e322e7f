"""The upper bound that a plate's mechanism proves.

Dissipation is convex, so its mean over a cell or a line is at most its mean over the Bernstein coefficients
of the curvature or of the fold. Every curvature is one that the sections can flow in, so there is no flow
rule to check. A fold between two bodies forms in whichever is the weaker.
"""

from __future__ import annotations

import numpy as np

from lamodel import bernstein
from lamodel.arrays import Array
from lamodel.certificate.bounds import ROUND_OFF, TOLERANCE, Certificate, kinematic_certificate, not_finite
from lamodel.families.plate.certificate.calculus import gradient, on_sides, slenderness, summed
from lamodel.families.plate.discrete.fields import Deflection


def certify(mechanism: Deflection, tolerance: float = TOLERANCE) -> Certificate:
    """Check that the plate holds together and stays on its supports, and add up the powers.

    A step in the deflection is charged as two folds, a cell's height apart, under all the loads.
    """
    problem, values, degree = mechanism.problem, mechanism.coefficients, mechanism.problem.deflection_degree
    if not np.isfinite(values).all():
        return not_finite("kinematic")
    grid, sides, supports, loads = problem.grid, problem.sides, problem.supports, problem.loads
    traces = on_sides(problem, values, degree)
    on_edges, at_vertices = np.zeros((len(grid.ends), degree + 1)), np.zeros(len(problem.mesh.local))
    on_edges[sides.edge], at_vertices[sides.ends] = traces, traces[:, [0, -1]]
    steps = np.abs(np.hstack([traces - on_edges[sides.edge], traces[:, [0, -1]] - at_vertices[sides.ends]]))
    held = (
        traces[supports.held_edges[sides.edge]],
        at_vertices[supports.held_vertices],
        values[supports.held_cells],
    )
    speed = np.abs(values).max() or np.nan
    strays = {
        "compatibility": float(steps.max(axis=1).sum()),
        "supports": sum(float(np.abs(part).sum()) for part in held),
    }

    external = ((loads.pressure @ bernstein.mass(3, 1, degree)) * values).sum(axis=2) @ grid.area
    external += ((loads.line @ bernstein.mass(2, 1, degree)) * on_edges).sum(axis=2) @ grid.length
    external += loads.point @ at_vertices
    dissipated = sum(float(part.sum()) for part in dissipation(mechanism))

    stray, stiffness = (
        sum(strays.values()),
        degree**2 * slenderness(problem) * problem.strengths[problem.mesh.body],
    )
    hidden = ROUND_OFF * float(stiffness @ np.ptp(values, axis=1) + dissipated)
    borne = (
        stray * problem.leverage * stiffness.max()
        + hidden
        + (problem.allowances[1].sum() + problem.misdrawn) * dissipated
    )
    doubts = np.array([borne, *((stray * problem.leverage + 16 * ROUND_OFF * speed) * loads.sizes)])
    residuals = {name: float(size / speed) for name, size in strays.items()}
    reach = loads.sizes[0] / loads.least_variable
    return kinematic_certificate(np.array([dissipated, *external]), doubts, residuals, reach, tolerance)


def curvatures(mechanism: Deflection) -> Array:
    """(cells, coefficients, 3) the rates of curvature xx, yy and xy, sagging positive."""
    problem, degree = mechanism.problem, mechanism.problem.deflection_degree
    second = gradient(problem, gradient(problem, mechanism.coefficients, degree), degree - 1)
    return -second[..., [0, 1, 0], [0, 1, 1]]


def folds(mechanism: Deflection) -> Array:
    """(lines, coefficients) the rate of rotation of each yield line, sagging positive."""
    problem, sides, degree = mechanism.problem, mechanism.problem.sides, mechanism.problem.deflection_degree
    slopes = on_sides(problem, gradient(problem, mechanism.coefficients, degree), degree - 1)
    outward, own = np.einsum("sbi,si->sb", slopes, sides.normal), sides.line >= 0
    return summed(outward[own], sides.line[own], len(sides.of_line))


def dissipation(mechanism: Deflection) -> tuple[Array, Array]:
    """At least what is dissipated in each cell (cells,), and on each line (lines,)."""
    problem, sides = mechanism.problem, mechanism.problem.sides
    rates, in_cells = curvatures(mechanism), np.zeros(len(problem.mesh))
    for _, section, chosen in problem.sections(problem.cells):
        cells = problem.cells[chosen]
        in_cells[cells] = section.dissipation(rates[cells]).mean(axis=1) * problem.grid.area[cells]
    limits, own = np.full((len(sides.of_line), 2), np.inf), np.flatnonzero(sides.line >= 0)
    for _, section, chosen in problem.sections(sides.cell[own]):
        np.minimum.at(limits, sides.line[own[chosen]], section.hinge_moments(sides.normal[own[chosen]]))
    turns = folds(mechanism)
    on_lines = np.maximum(limits[:, :1] * turns, -limits[:, 1:] * turns).mean(axis=1)
    return in_cells, on_lines * sides.length[sides.of_line]
