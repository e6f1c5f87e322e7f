"""The lower bound that a plate's moments prove.

For any continuous deflection w that the supports allow, with curvature κ in the cells and folds θ on edges,

    Σ ∫ M : κ + Σ ∫ M_nn θ  =  -Σ ∫ (div div M) w + Σ ∫ V w + Σ R w,

where V = n . div M + dM_nt/dt is Kirchhoff's shear on each side and R the jump of M_nt at each corner. So the
moments balance the loads if -div div M, the sum of V and the sum of R are the pressure, the line load and the
point load, and M_nn is continuous. In a plate all of these are forces, as a moment per width is.

What is left unbalanced is added up without regard to sign, put on the longest lever and the narrowest
section, and counted as an excess of every section. An excess e goes when the field is scaled by r / (r + e),
for the least capacity r of that face. Where r is nothing, as with no top bars, the collapse load can grow as
the root of an added strength, so e counts by its root.
"""

from __future__ import annotations

import math

import numpy as np

from lamodel import bernstein
from lamodel.arrays import Array
from lamodel.certificate.bounds import (
    ROUND_OFF,
    TOLERANCE,
    Certificate,
    not_finite,
    relative,
    static_certificate,
)
from lamodel.families.plate.certificate.calculus import TENSOR, gradient, on_sides, slenderness, summed
from lamodel.families.plate.discrete.fields import Moments
from lamodel.fields import changed, scale_field


def certify(stress: Moments, tolerance: float = TOLERANCE) -> Certificate:
    """Check equilibrium in cells, along edges and at vertices, and the section on every coefficient."""
    problem, loads = stress.problem, stress.problem.loads
    if not (np.isfinite(stress.coefficients).all() and math.isfinite(stress.factor)):
        return not_finite("static")
    levels = np.abs(stress.coefficients).max(axis=(1, 2))
    applied = float(loads.sizes @ (1, abs(stress.factor)))
    # A residual must be small beside the moments in its cell, or beside its strength if the loads reach that.
    scales = np.maximum(levels, np.minimum(problem.strengths[problem.mesh.body], applied))
    unbalanced = _unbalanced(stress)
    residuals = {name: relative(left, scales[cells]) for name, (cells, left) in unbalanced.items()}
    stray = sum(float(left.sum()) for _, left in unbalanced.values())
    stray += ROUND_OFF * (float(levels @ slenderness(problem)) + applied)

    excess, strengths = excesses(stress), problem.strengths[:, None]
    residuals["criterion"] = relative(excess, strengths)
    error = np.maximum(excess + stray * problem.leverage, 0)
    with np.errstate(divide="ignore", invalid="ignore"):
        shares = np.fmin(
            error / _reserves(stress), np.maximum(2 * np.sqrt(error / strengths), error / strengths)
        )
    overstress, allowance = (
        float(shares.max()),
        float((problem.allowances[0].sum() + problem.misdrawn) * stress.coefficients.any()),
    )
    # Strength that holds permanent loads is lost to the variable ones in full, not in proportion.
    lost = stray + max(overstress, problem.leverage * float((error / strengths).max())) * loads.sizes[0]
    lost = lost / loads.least_variable + allowance * loads.sizes[0] / (loads.sizes[1] or np.inf)
    return static_certificate(float(stress.factor), residuals, overstress + allowance, lost, tolerance)


def excesses(stress: Moments) -> Array:
    """(bodies, 2) the most by which each one's sagging and hogging capacities are exceeded."""
    problem, found = stress.problem, np.full((len(stress.problem.model.bodies), 2), -np.inf)
    for body, section, chosen in problem.sections(problem.cells):
        found[body] = section.excess(stress.coefficients[problem.cells[chosen]]).max(axis=(0, 1))
    return found


def _reserves(stress: Moments) -> Array:
    """(bodies, 2) how far no moment at all lies inside each one's sagging and hogging limits."""
    return np.array([body.criterion.capacities.min(axis=1) for body in stress.problem.model.bodies])


def scale_to_yield(stress: Moments) -> Moments:
    """The field and its load factor scaled back inside the sections, if no permanent load forbids that."""
    problem = stress.problem
    if problem.loads.sizes[0] or not np.isfinite(stress.coefficients).all():
        return stress
    if not problem.loads.sizes[1]:  # with no load at all, any moment is the solver's noise
        return changed(scale_field(stress, 0.0), factor=stress.factor)
    excess, reserves = excesses(stress), _reserves(stress)
    helps = (excess > 0) & (reserves > 1e-3 * problem.strengths[:, None])
    return scale_field(stress, 1 / (1 + (excess[helps] / reserves[helps]).max(initial=0)))


def recession(ray: Moments) -> float:
    """Every section is bounded, so only variable loads that come to nothing never cause collapse."""
    return math.inf if ray.problem.loads.sizes[1] else 0.0


def corner_forces(stress: Moments) -> Array:
    """(vertices,) the downward force that the jumps in the twisting moment carry at each."""
    problem, sides = stress.problem, stress.problem.sides
    ends = on_sides(problem, stress.coefficients, problem.moment_degree)[:, [0, -1]]
    twisting = np.einsum("seij,si,sj->se", ends[..., TENSOR], sides.normal, sides.tangent)
    return summed(twisting * (1, -1), sides.ends, len(problem.mesh.local))


def _unbalanced(stress: Moments) -> dict[str, tuple[Array, Array]]:
    """For each condition: a cell beside each place where it holds, and the force that is left over there."""
    problem, degree = stress.problem, stress.problem.moment_degree
    grid, sides, supports, loads = problem.grid, problem.sides, problem.supports, problem.loads
    pressure, line, point = (a[0] + stress.factor * a[1] for a in (loads.pressure, loads.line, loads.point))
    tensors = stress.coefficients[..., TENSOR]
    shear = np.einsum("cbijj->cbi", gradient(problem, tensors, degree))
    inside = np.einsum("cbii->cb", gradient(problem, shear, degree - 1))
    inside = np.abs(inside + pressure @ bernstein.lattice(3, degree - 2).T).max(axis=1) * grid.area

    traction = np.einsum("sbij,sj->sbi", on_sides(problem, tensors, degree), sides.normal)
    normal, twisting = (np.einsum("sbi,si->sb", traction, way) for way in (sides.normal, sides.tangent))
    edges = len(grid.ends)
    jumps = summed(normal * np.where(sides.first, 1, -1)[:, None], sides.edge, edges)[sides.edge]
    jumps = np.abs(np.where(sides.released[:, None], normal, jumps)).max(axis=1)

    kirchhoff = np.einsum("sbi,si->sb", on_sides(problem, shear, degree - 1), sides.normal)
    kirchhoff += degree * np.diff(twisting, axis=1) / sides.length[:, None]
    along = summed(kirchhoff, sides.edge, edges) - line @ bernstein.lattice(2, degree - 1).T
    along = np.abs(along).max(axis=1) * grid.length

    corners = np.abs(corner_forces(stress) - point)
    beside = np.zeros(len(point), int)
    beside[sides.ends] = sides.cell[:, None]

    bending = sides.released | sides.continuous & sides.first
    moving = sides.first & ~supports.held_edges[sides.edge]
    return {
        "equilibrium": (problem.cells, inside[problem.cells]),
        "normal moment": (sides.cell[bending], jumps[bending]),
        "shear": (sides.cell[moving], along[sides.edge[moving]]),
        "corner forces": (beside[~supports.held_vertices], corners[~supports.held_vertices]),
    }
