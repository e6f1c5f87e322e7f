"""The bounds that the fields of a frame or a shell prove.

With w the width, s the length, T the tangent and f the load on a unit of length, the force F = w (N - i Q) T
and the couple C = w M of a section obey

    dF/ds - N_hoop + f = 0,        dC/ds - w Q - M_hoop dx/ds = 0.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from lamodel import bernstein
from lamodel.arrays import Array
from lamodel.certificate.bounds import (
    RAY_MULTIPLE,
    ROUND_OFF,
    TOLERANCE,
    Certificate,
    kinematic_certificate,
    not_finite,
    relative,
    static_certificate,
)
from lamodel.families.members.discrete import series
from lamodel.families.members.discrete.problem import Forces, MemberProblem, Motion


def certify_forces(forces: Forces, tolerance: float = TOLERANCE) -> Certificate:
    """Check equilibrium in each cell and at each joint, and the section along the whole of each cell.

    The margin adds up all that is unbalanced, without regard to sign, and lets it bend the weakest section
    with the whole model for a lever. What a tie has no strength for, such as a push in a cable, is taken out
    of the forces first, and so counts as unbalanced. Ties that are nearly a mechanism magnify all of that.
    """
    problem, chain, loads = forces.problem, forces.problem.chain, forces.problem.loads
    if not (np.isfinite(forces.coefficients).all() and np.isfinite(forces.factor)):
        return not_finite("static")
    levers = np.array([1, chain.layout.size])
    multiples = np.abs([1.0, forces.factor])
    # A residual must be small beside the forces in its cell, or beside what would bend that cell.
    scales = np.maximum(_levels(forces), np.minimum(loads.sizes @ multiples * levers, chain.bending))
    residuals, stray = _unbalanced(forces, scales)
    residuals["criterion"] = excess = float(np.maximum(utilisation(forces).max() - 1, 0))
    excess += ROUND_OFF * bool(forces.coefficients.any())
    if (forbidden := chain.forbidden(forces.coefficients)).any():
        beyond = relative(_levels(replace(forces, coefficients=forbidden)), scales)
        residuals["criterion"] = max(residuals["criterion"], beyond)
        stray = _unbalanced(replace(forces, coefficients=forces.coefficients - forbidden), scales)[1]
    stray += ROUND_OFF * _rounded(problem, _levels(forces))
    if chain.ties.any():
        stray *= problem.restraints.leverage
    weakest = chain.bending.min(axis=0)
    if not chain.revolved:
        axial = np.r_[chain.capacities[:, 0], chain.tie_limits.ravel()]
        weakest[0] = axial[axial > 0].min(initial=weakest[1] / levers[1])
        weakest[1] = weakest[0] * levers[1] if chain.ties.any() else weakest[1]
    lost = stray[0] + stray[1] / chain.lengths.min() + excess * loads.sizes[0]
    overstress = excess + float(stray @ (1 / weakest))
    return static_certificate(
        forces.factor, residuals, overstress, lost / (loads.least[1] or np.inf), tolerance
    )


def recession(ray: Forces) -> float:
    """How far, relatively, forces are from carrying the variable loads at any multiple of themselves."""
    far = replace(ray, factor=ray.factor * RAY_MULTIPLE, coefficients=ray.coefficients * RAY_MULTIPLE)
    chain, least = ray.problem.chain, abs(far.factor) * ray.problem.loads.least[1]
    scales = np.maximum(_levels(far), least * np.array([1, chain.layout.size]))
    limited = np.abs(far.coefficients[..., :-1]).max(axis=1) * np.isfinite(chain.capacities)
    return max(*_unbalanced(far, scales)[0].values(), relative(limited, np.tile(scales, 1 + chain.revolved)))


def _levels(forces: Forces) -> Array:
    """(cells, 2) the greatest force in each cell, and the greatest couple with what the shear adds to it."""
    sizes, lengths = np.abs(forces.coefficients).max(axis=1), forces.problem.chain.lengths
    force, couple = sizes[:, ::2].max(axis=1), sizes[:, 1:-1:2].max(axis=1)
    shear = sizes[:, -1]
    return np.column_stack([np.maximum(force, shear), couple + shear * lengths])


def _rounded(problem: MemberProblem, levels: Array) -> Array:
    """The sum of some levels (cells, 2), and the greatest again for the rounding of far-off coordinates."""
    layout = problem.chain.layout
    return levels.sum(axis=0) + levels.max(axis=0) * np.abs(layout.outline.origin).max() / layout.size


def _unbalanced(forces: Forces, scales: Array) -> tuple[dict[str, float], Array]:
    """The residuals over `scales` (cells, 2), and the sums of the forces and of the couples left over."""
    chain, ends = forces.problem.chain, abs(forces.problem.restraints.ends).T
    multiples = np.array([1.0, forces.factor])
    inside, joints = cell_residual(forces, multiples), joint_residual(forces, multiples)
    at_poles = np.abs(forces.coefficients[:, [0, -1], :-1]) * chain.poles[..., None]
    at_poles = at_poles.reshape(len(inside), -1, 2).max(axis=1)
    turning = ends @ np.tile([0, 0, 1], 2 * len(inside)) > 0
    residuals = {
        "equilibrium": relative(inside, scales),
        "joints": relative(joints, ends @ scales[:, [0, 0, 1] * 2].ravel()),
        "poles": relative(at_poles, scales),
    }
    return residuals, (inside + at_poles).sum(axis=0) + np.bincount(turning, joints, 2)


def utilisation(forces: Forces) -> Array:
    """(cells, coefficients) the gauge of each coefficient. No point of a cell exceeds the cell's greatest.

    It leaves out what is `forbidden` to a tie, which no scaling would bring within its strength.
    """
    problem, chain = forces.problem, forces.problem.chain
    degree, finite = max(problem.degree, int(problem.section_degrees.max())), np.ones((len(problem.mesh), 2))
    coefficients, layers = (
        bernstein.elevate(part, finite, problem.degree, degree)
        for part in (forces.coefficients - chain.forbidden(forces.coefficients), forces.layers)
    )
    weights = chain.weights(degree)
    weights[:, [0, -1]] = np.where(chain.poles, np.inf, weights[:, [0, -1]])
    gauges = np.zeros(weights.shape)
    for section, cells in chain.kinds():
        resultants = chain.over_capacities(coefficients[cells, :, :-1], cells)
        gauges[cells] = section.gauge(resultants, layers[cells])
    return np.divide(gauges, weights, out=np.full(weights.shape, np.inf), where=weights > 0)


def cell_residual(forces: Forces, multiples: Array) -> Array:
    """(cells, 2) the force and the couple that each cell leaves unbalanced."""
    problem, chain = forces.problem, forces.problem.chain
    fractions = series.gauss(problem.degree)[0]
    lengths, tangents = chain.lengths[:, None], chain.trace(fractions)[1]
    values = series.basis(fractions, problem.degree) @ forces.coefficients
    changes = series.slopes(fractions, problem.degree) @ forces.coefficients
    force, change = (part[..., 0] - 1j * part[..., -1] for part in (values, changes))
    push = (change + 1j * chain.turns[:, None] * force) * tangents
    push += lengths * np.tensordot(multiples, problem.loads.along(fractions), 1)
    twist = changes[..., 1] - lengths * values[..., -1]
    if chain.revolved:
        hoop = values[..., 2:4] * (lengths / chain.widths(fractions))[..., None]
        push, twist = push - hoop[..., 0], twist - hoop[..., 1] * tangents.real
    return np.abs(np.stack([push, twist], axis=-1)).max(axis=1)


def joint_residual(forces: Forces, multiples: Array) -> Array:
    """(freedoms,) the force or the couple that is left on each."""
    problem, restraints = forces.problem, forces.problem.restraints
    ends = forces.coefficients[:, [0, -1]] * [[1], [-1]]
    force = (ends[..., 0] - 1j * ends[..., -1]) * problem.chain.trace(series.ENDS)[1]
    exerted = np.stack([force.real, force.imag, ends[..., 1]], axis=-1)
    applied = np.tensordot(multiples, problem.loads.vertex, 1)
    return np.abs(restraints.ends.T @ exerted.ravel() + restraints.vertices.T @ applied.ravel())


def strain_rates(motion: Motion) -> tuple[Array, Array]:
    """The coefficients (cells, degree + 1, components) of the strain rates times the width and the length,
    and (cells, n) the rate of shear times the length, which should be zero."""
    problem, chain = motion.problem, motion.problem.chain
    nodes, inner = series.nodes(problem.degree), series.gauss(problem.degree)[0]
    fractions = np.r_[nodes, inner]
    lengths, tangents, widths = chain.lengths[:, None], chain.trace(fractions)[1], chain.widths(fractions)
    values, changes = motion.along(fractions), series.slopes(fractions, problem.degree) @ motion.coefficients
    gradient = changes[..., :2] @ [1, 1j] / tangents
    rates = [widths * gradient.real, widths * changes[..., 2]]
    if chain.revolved:
        rates += [lengths * values[..., 0], lengths * values[..., 2] * tangents.real]
    # Whatever the coefficients miss of the rates counts with the shear, as a residual.
    sampled = np.stack(rates, axis=-1)
    fitted = series.fit(problem.degree) @ sampled[:, : len(nodes)]
    missed = np.abs(series.basis(fractions, problem.degree) @ fitted - sampled)
    missed = np.maximum(missed[..., ::2], missed[..., 1::2] * chain.levers[:, None, None]).max(axis=-1)
    return fitted, np.abs(gradient.imag - lengths * values[..., 2]) + missed / widths.max(axis=1)[:, None]


def _hinge_rates(motion: Motion) -> Array:
    """(cells, 2, components) the jumps at each end, times the width."""
    return np.einsum("ceqj,cej->ceq", motion.problem.chain.hinge_rates, motion.jumps())


def dissipated(problem: MemberProblem, rates: Array) -> Array:
    """(cells, n) the dissipation in rates (cells, n, components)."""
    chain, power = problem.chain, np.zeros(rates.shape[:2])
    scaled = rates * np.nan_to_num(chain.capacities, posinf=0)[:, None]
    for section, cells in chain.kinds():
        for batch in np.array_split(cells, 1 + len(cells) // 200):
            power[batch] = section.dissipation(scaled[batch])
    return power


def dissipation(motion: Motion) -> tuple[Array, Array]:
    """At least what is dissipated along each cell (cells,), and what is at each end (cells, 2)."""
    problem = motion.problem
    return dissipated(problem, strain_rates(motion)[0]).mean(axis=1), dissipated(
        problem, _hinge_rates(motion)
    )


def certify_motion(motion: Motion, tolerance: float = TOLERANCE) -> Certificate:
    """Check that the mechanism holds together, and balance its dissipation against the power of the loads.

    Shear, slip and forbidden stretch are stray velocities. The margin lets the sum of all the loads, and the
    shear that would bend each cell, work on every one of those.
    """
    problem, chain, loads = motion.problem, motion.problem.chain, motion.problem.loads
    if not (np.isfinite(motion.coefficients).all() and np.isfinite(motion.freedoms).all()):
        return not_finite("kinematic")
    (rates, shear), jumps = strain_rates(motion), motion.jumps()
    fractions, weights = series.gauss(problem.degree + 1)
    velocity = motion.along(fractions)[..., :2] @ [1, 1j]
    at_vertices = (problem.restraints.vertices @ motion.freedoms).reshape(-1, 3)
    spread = (loads.along(fractions) * velocity.conj()).real * weights * chain.lengths[:, None]
    external = spread.sum(axis=(1, 2)) + (loads.vertex * at_vertices).sum(axis=(1, 2))
    powers = np.array([sum(float(part.sum()) for part in dissipation(motion)), *external])

    turning = np.abs(at_vertices[:, 2]).max() * chain.lengths.min()
    speed = max(np.abs(velocity).max(), np.abs(at_vertices[:, :2]).max(), turning) or np.nan
    slip = shear.max(axis=1) + np.abs(jumps[..., 2] * ~chain.poles).sum(axis=1)
    stretch = np.abs(rates[..., 0]).max(axis=1) + np.abs(jumps[..., 0]).sum(axis=1)
    stretch *= np.isinf(chain.capacities[:, 0])
    residuals = {"compatibility": float(slip.sum() / speed), "flow rule": float(stretch.sum() / speed)}
    speeds = np.abs(velocity).max(axis=1)[:, None]
    leverage = chain.layout.size / chain.lengths.min()
    stray = float((slip + leverage * stretch).sum() + ROUND_OFF * (_rounded(problem, speeds)[0] + speed))
    borne = float(slip @ chain.bending[:, 0]) + ROUND_OFF * powers[0]
    doubts, reach = np.array([borne, *(stray * loads.sizes)]), loads.sizes[0] / (loads.least[1] or np.inf)
    return kinematic_certificate(powers * chain.ring, doubts * chain.ring, residuals, reach, tolerance)


def local_gap(forces: Forces | None, motion: Motion) -> Array:
    """(cells,) the dissipation, less the power of the forces in the mechanism."""
    inside, at_ends = dissipation(motion)
    return inside + at_ends.sum(axis=1) - (0 if forces is None else internal_power(forces, motion))


def internal_power(forces: Forces, motion: Motion) -> Array:
    """(cells,) the power of the forces on the strain rates, and on the jumps at the ends."""
    degree = motion.problem.degree
    fractions, weights = series.gauss(degree)
    rates = series.basis(fractions, degree) @ strain_rates(motion)[0]
    inside = (forces.along(fractions)[..., :-1] * rates).sum(axis=-1) @ weights
    return inside + (forces.along(series.ENDS)[..., :-1] * _hinge_rates(motion)).sum(axis=(1, 2))
