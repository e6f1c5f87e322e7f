"""The kinematic programme of a frame or a shell, written as its dual: virtual power, over forces.

    maximise    λ
    subject to  Σ Q · q(v) + Σ Q · jump(v) = P0(v) + λ P1(v)     for each mode or freedom v
                Q in the section's domain                        on every coefficient, and at every hinge

Q is (N, M, N_hoop, M_hoop), q its rates of stretch and curvature, and P0 and P1 the powers of the loads.
A cell's *modes* are the velocity of its start, and the coefficients of its rates of turning and of stretch.
Its velocity follows by integrating along the true curve, so it never shears, and a rigid motion is free.
A cell of a tie stays straight between its pinned ends.
"""

from __future__ import annotations

import numpy as np
from scipy import sparse

from lamodel.arrays import Array
from lamodel.families.formulation import Formulation
from lamodel.families.members.discrete import series
from lamodel.families.members.discrete.problem import MemberProblem, Motion
from lamodel.families.members.formulation.rows import (
    add_equalities,
    add_no_strength,
    add_section_rows,
    assemble_blocks,
    constrained_least_squares,
    layers_for,
    section_groups,
)
from lamodel.families.members.formulation.statics import freedom_scales, statics_of
from lamodel.program.builder import ProgramBuilder


def kinematic(problem: MemberProblem) -> Formulation:
    """Its multipliers are the modes and the freedoms of the mechanism that proves the least upper bound."""
    chain, count = problem.chain, len(problem.mesh)
    statics = statics_of(problem)
    scales, unit, kept = statics.scales, statics.unit, statics.kept
    motions, rates = modes_of(problem, scales, problem.order - 1 + chain.revolved)
    modes = np.arange(count * motions.shape[-1]).reshape(count, -1)
    freedoms = sparse.diags_array(1 / freedom_scales(problem, scales)).tocsc()[:, kept]
    size = modes.size + len(kept)
    jumps = end_jumps(problem, motions, modes, freedoms)
    # The scale of each component for a unit of width; the hoop's are the meridian's.
    units = np.tile(scales[:, :2] / chain.widths(series.nodes(2)).max(axis=1)[:, None], 1 + chain.revolved)

    builder = ProgramBuilder()
    ends = np.flatnonzero(~chain.poles)
    builder.add_variables("shear", ends // 2)
    powers = [sparse.diags_array(scales[ends // 2, 2]) @ jumps[2 * 2 * count + ends]]  # a row a variable
    unbounded = [np.ones(len(ends), dtype=bool)]
    degrees = problem.degrees if chain.revolved else np.full(count, problem.order - 1)
    held, bends = [], np.arange(units.shape[1]) == 1
    for section, degree, cells in section_groups(problem, degrees):
        name, components = f"{section.kind}_{degree}", units.shape[1]
        columns = builder.add_variables(f"{name}_forces", cells, degree + 3, components)
        rows = columns - columns.min()  # a cell's coefficients, then its two hinges
        inside = np.einsum("ab,cbqs->caqs", series.recast(problem.degree, degree), rates[cells]) / (
            degree + 1
        )
        blocks = inside.reshape(len(cells), -1, modes.shape[1])
        power = assemble_blocks(rows[:, :-2].reshape(len(cells), -1), modes[cells], blocks, (rows.size, size))
        ends = (2 * cells[:, None] + [0, 1]).ravel()
        hinges = chain.hinge_rates[cells].reshape(len(ends), components, 3)
        own = rows[:, -2:].reshape(-1, components), ends[:, None] + 2 * count * np.arange(3)
        power += assemble_blocks(*own, hinges, (rows.size, 6 * count)) @ jumps
        owners = np.repeat(cells, degree + 3)
        powers.append(sparse.diags_array(units[owners].ravel()) @ power)
        unbounded.append((np.isinf(chain.capacities) | np.outer(chain.ties, bends))[owners].ravel())
        held.append((name, section, owners, columns.reshape(-1, components)))
    virtual = sparse.vstack(powers, format="csr")
    permanent, variable = _load_powers(problem, motions, freedoms)
    matrix = sparse.hstack([sparse.csr_array(-unit * variable[:, None]), virtual.T])
    add_equalities(builder, "virtual_power", matrix, -permanent)
    for name, section, owners, columns in held:
        terms = chain.over_capacities(units[:, None])[owners, 0, :, None] * np.eye(units.shape[1])
        domain = section.domain(layers_for(problem.mesh), False)
        add_section_rows(builder, name, domain, owners, columns, terms, np.zeros(columns.shape))
        add_no_strength(builder, name, columns[chain.capacities[owners, 0] == 0, 0])

    def field(_: Array, multipliers: dict[str, Array]) -> Motion:
        found, forbidden = multipliers["virtual_power"][:size], virtual[np.concatenate(unbounded)]
        found = found + constrained_least_squares(sparse.eye_array(size), forbidden)(
            np.zeros(size), -(forbidden @ found)
        )
        # The variable loads do unit power, if they do any.
        found /= max(abs(variable @ found), 1e-9 * np.abs(found).max() / unit) or 1
        return _centred(
            problem, np.einsum("caqs,cs->caq", motions, found[modes]), freedoms @ found[modes.size :]
        )

    return Formulation(builder, unit, field)


def modes_of(problem: MemberProblem, scales: Array, stretch_degree: int) -> tuple[Array, Array]:
    """The coefficients of each mode's motion (cells, degree + 1, 3, modes), and of its strain rates times the
    width and the length (cells, degree + 1, components, modes)."""
    chain, order, degree = problem.chain, problem.order, problem.degree
    nodes, lengths = series.nodes(degree), chain.lengths[:, None, None]
    tangents, widths = chain.trace(nodes)[1][..., None], chain.widths(nodes)[..., None]
    stretches = series.basis(nodes, stretch_degree)
    turn, bend, stretch = np.zeros((3, len(scales), degree + 1, order + 3 + stretches.shape[1]))
    axial, couple, shear = scales.T[..., None, None]
    turn[..., 2 : order + 3] = series.basis(nodes, order) / couple
    bend[..., 2 : order + 3] = series.slopes(nodes, order) / couple
    stretch[..., order + 3 :] = stretches / axial
    velocity = series.integral(degree) @ ((stretch + 1j * lengths * turn) * tangents)
    velocity[..., :2] = np.array([1, 1j]) / shear
    rates = [widths * stretch, widths * bend]
    if chain.revolved:
        rates += [lengths * velocity.real, lengths * turn * tangents.real]
    motions = [velocity.real, velocity.imag, turn]
    fit = series.fit(degree)
    return np.stack([fit @ part for part in motions], axis=2), np.stack(
        [fit @ part for part in rates], axis=2
    )


def end_jumps(
    problem: MemberProblem, motions: Array, modes: Array, freedoms: sparse.sparray
) -> sparse.csr_array:
    """The stretch, the turn and the slip at each end, going forward: (3 * ends, modes and freedoms)."""
    count = len(modes)
    rows = np.arange(6 * count).reshape(count, 6)
    own = assemble_blocks(rows, modes, motions[:, [0, -1]].reshape(count, 6, -1), (rows.size, modes.size))
    apart = sparse.hstack([-own, problem.restraints.ends @ freedoms], format="csr")
    forward = np.tile([-1.0, 1.0], count)
    tangents = problem.chain.trace(series.ENDS)[1].ravel() * forward
    cosine, sine, sign = map(sparse.diags_array, (tangents.real, tangents.imag, forward))
    x, y, turn = (apart[i::3] for i in range(3))
    return sparse.vstack([cosine @ x + sine @ y, sign @ turn, sine @ x - cosine @ y], "csr")


def _load_powers(problem: MemberProblem, motions: Array, freedoms: sparse.sparray) -> Array:
    """(2, modes and freedoms) the power of the permanent and of the variable loads."""
    fractions, weights = series.gauss(problem.degree + 1)
    velocity = series.basis(fractions, problem.degree) @ (motions[:, :, 0] + 1j * motions[:, :, 1])
    forces = problem.loads.along(fractions) * weights * problem.chain.lengths[:, None]
    spread = np.einsum("kcn,cns->kcs", forces.conj(), velocity).real
    lumped = problem.loads.vertex.reshape(2, -1) @ problem.restraints.vertices @ freedoms
    return np.hstack([spread.reshape(2, -1), lumped])


def _centred(problem: MemberProblem, coefficients: Array, freedoms: Array) -> Motion:
    """The mechanism in which each part that floats stays, on the whole, where it is."""
    for cells, vertices in problem.restraints.floating:
        drift = np.average(coefficients[cells, :, 1].mean(axis=1), weights=problem.chain.lengths[cells])
        coefficients[cells, :, 1] -= drift
        freedoms -= drift * problem.restraints.vertices[3 * vertices + 1].sum(axis=0)
    return Motion(problem, coefficients, freedoms)
