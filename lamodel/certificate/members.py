"""The bounds that the fields of a frame or a shell prove.

With w the width, s the length, T the tangent and f the load on a unit of length, the force F = w (N - i Q) T
and the couple C = w M of a section obey

    dF/ds - N_hoop + f = 0,        dC/ds - w Q - M_hoop dx/ds = 0.
"""

from __future__ import annotations

import numpy as np

from lamodel.certificate.report import MARGIN, TOLERANCE, Certificate
from lamodel.cones import Array
from lamodel.discrete.members import series
from lamodel.discrete.members.problem import Forces, Motion, Problem

ROUNDING = 1e-5
"""No residual is measured against less than this share of the loads, since rounding alone would fail it."""


def certify_forces(forces: Forces) -> Certificate:
    """Check equilibrium in each cell and at each joint, and the section along the whole of each cell."""
    problem, chain = forces.problem, forces.problem.chain
    multiples = np.array([1.0, forces.factor])
    load = float(problem.loads.sizes @ np.abs(multiples))
    # A residual must be small beside the loads, and beside what would bend the cell that it acts on.
    totals = load * np.array([1, chain.layout.size])
    scales = np.clip(chain.bending, ROUNDING * totals, totals) if load else chain.bending
    at_poles = np.abs(forces.coefficients[:, [0, -1], :-1]) / np.tile(scales, 1 + chain.revolved)[:, None]
    residuals = {
        "equilibrium": _cell_residual(forces, multiples, scales),
        "joints": _joint_residual(forces, multiples, scales),
        "poles": float(at_poles[chain.poles].max(initial=0)),
        "criterion": float(np.maximum(utilisation(forces).max() - 1, 0)),
    }
    reach = load / (problem.loads.sizes[1] or np.inf)
    return Certificate("static", forces.factor, residuals, slack=MARGIN * sum(residuals.values()) * reach)


def utilisation(forces: Forces) -> Array:
    """(cells, coefficients) the gauge of each coefficient. No point of a cell exceeds the cell's greatest."""
    chain = forces.problem.chain
    weights = chain.weights(forces.problem.degree)
    weights[:, [0, -1]] = np.where(chain.poles, np.inf, weights[:, [0, -1]])
    gauges = np.zeros(weights.shape)
    for section, cells in chain.kinds():
        resultants = forces.coefficients[cells, :, :-1] / chain.capacities[cells, None]
        gauges[cells] = section.gauge(resultants, forces.layers[cells])
    return np.divide(gauges, weights, out=np.full(weights.shape, np.inf), where=weights > 0)


def _cell_residual(forces: Forces, multiples: Array, scales: Array) -> float:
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
    return float((np.abs(np.stack([push, twist], axis=-1)) / scales[:, None]).max())


def _joint_residual(forces: Forces, multiples: Array, scales: Array) -> float:
    problem, restraints = forces.problem, forces.problem.restraints
    ends = forces.coefficients[:, [0, -1]] * [[1], [-1]]
    force = (ends[..., 0] - 1j * ends[..., -1]) * problem.chain.trace(series.ENDS)[1]
    exerted = np.stack([force.real, force.imag, ends[..., 1]], axis=-1)
    applied = np.tensordot(multiples, problem.loads.vertex, 1)
    left = restraints.ends.T @ exerted.ravel() + restraints.vertices.T @ applied.ravel()
    allowed = abs(restraints.ends).T @ scales[:, [0, 0, 1] * 2].ravel()
    return float((np.abs(left) / allowed).max(initial=0))


def _rates(motion: Motion) -> tuple[Array, Array]:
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
    levers = chain.bending[:, 1] / chain.bending[:, 0]
    missed = np.maximum(missed[..., ::2], missed[..., 1::2] * levers[:, None, None]).max(axis=-1)
    return fitted, np.abs(gradient.imag - lengths * values[..., 2]) + missed / widths.max(axis=1)[:, None]


def _hinge_rates(motion: Motion) -> Array:
    """(cells, 2, components) the jumps at each end, times the width."""
    return np.einsum("ceqj,cej->ceq", motion.problem.chain.hinge_rates, motion.jumps())


def _dissipated(problem: Problem, rates: Array) -> Array:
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
    return _dissipated(problem, _rates(motion)[0]).mean(axis=1), _dissipated(problem, _hinge_rates(motion))


def certify_motion(motion: Motion) -> Certificate:
    """Check that the mechanism holds together, and balance its dissipation against the power of the loads."""
    problem, chain, loads = motion.problem, motion.problem.chain, motion.problem.loads
    (rates, shear), jumps = _rates(motion), motion.jumps()
    fractions, weights = series.gauss(problem.degree + 1)
    velocity = motion.along(fractions)[..., :2] @ [1, 1j]
    at_vertices = (problem.restraints.vertices @ motion.freedoms).reshape(-1, 3)
    spread = (loads.along(fractions) * velocity.conj()).real * weights * chain.lengths[:, None]
    terms = np.hstack([spread.reshape(2, -1), (loads.vertex * at_vertices).reshape(2, -1)])
    permanent, variable = terms.sum(axis=1)
    dissipated = sum(float(part.sum()) for part in dissipation(motion))

    turning = np.abs(at_vertices[:, 2]).max() * chain.lengths.min()
    speed = max(np.abs(velocity).max(), np.abs(at_vertices[:, :2]).max(), turning) or np.nan
    stretch = np.abs(rates[..., 0]).max(axis=1) + np.abs(jumps[..., 0]).sum(axis=1)
    residuals = {
        "compatibility": float((shear.max(axis=1).sum() + np.abs(jumps[~chain.poles, 2]).sum()) / speed),
        "flow rule": float(stretch[np.isinf(chain.capacities[:, 0])].sum() / speed),
    }
    doubt = MARGIN * sum(residuals.values())
    powers = tuple(float(power) * chain.ring for power in (dissipated, permanent, variable))
    if abs(variable) <= max(TOLERANCE * np.abs(terms[1]).sum(), (doubt + 1e-12) * loads.sizes[1] * speed):
        surplus = (dissipated - permanent) / (dissipated + np.abs(terms[0]).sum() or np.inf)
        return Certificate("kinematic", float(surplus), residuals, 0, doubt, powers)
    value = float((dissipated - permanent) / variable)
    slack = doubt * (dissipated + speed * (loads.sizes @ [1, abs(value)])) / abs(variable)
    return Certificate("kinematic", value, residuals, 1 if variable > 0 else -1, float(slack), powers)


def local_gap(forces: Forces | None, motion: Motion) -> Array:
    """(cells,) the dissipation, less the power of the forces in the mechanism."""
    inside, at_ends = dissipation(motion)
    gap = inside + at_ends.sum(axis=1)
    if forces is None:
        return gap
    degree = motion.problem.degree
    fractions, weights = series.gauss(degree)
    rates = series.basis(fractions, degree) @ _rates(motion)[0]
    gap -= (forces.along(fractions)[..., :-1] * rates).sum(axis=-1) @ weights
    return gap - (forces.along(series.ENDS)[..., :-1] * _hinge_rates(motion)).sum(axis=(1, 2))
