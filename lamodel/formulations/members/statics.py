"""The forces in a cell, from the few numbers that determine them; and the scales of both programmes.

A cell's *state* is the force, shear and couple at its start and, in a shell, the coefficients of its hoop
force and moment. The rest follows by integrating equilibrium along the true curve, so it always holds.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from lamodel.cones import Array
from lamodel.discrete.members import series
from lamodel.discrete.members.problem import Problem
from lamodel.formulations.members.rows import least, scattered

MEMBRANE = 100.0
"""An axial force is scaled by its capacity, or by this many times the force that bends the cell if less."""


@dataclass(frozen=True, eq=False)
class Statics:
    """Linear maps of the scaled state. Their last two columns are the permanent and the variable loads."""

    problem: Problem
    scales: Array  # (cells, 3) of the axial force, the couple and the shear, each times the width
    forces: Array  # (cells, degree + 1, quantities, state + 2) the coefficients of a `Forces`
    equations: sparse.csr_array  # (n, cells * state + 2) zero in equilibrium: at freedoms, then at poles

    @staticmethod
    def of(problem: Problem, scales: Array) -> Statics:
        forces = _integrated(problem, scales)
        return Statics(problem, scales, forces, _equations(problem, scales, forces))

    @property
    def states(self) -> int:
        """The length of a cell's state."""
        return int(self.forces.shape[-1]) - 2

    def resultants(self, degree: int, cells: Array) -> tuple[Array, Array]:
        """The coefficients of that degree, over their capacities and widths: (cells, degree + 1, components,
        state + 2). Also which of them count (cells, degree + 1): those off the poles."""
        chain = self.problem.chain
        kept = np.ones((len(cells), degree + 1), dtype=bool)
        kept[:, [0, -1]] = ~chain.poles[cells]
        weights = np.where(kept, chain.weights(degree)[cells], np.inf)
        terms = np.einsum("ab,cbqs->caqs", series.recast(self.problem.degree, degree), self.forces[cells])
        return terms[:, :, :-1] / (weights[..., None] * chain.capacities[cells, None])[..., None], kept

    def coefficients(self, states: Array, multiples: Array) -> Array:
        """(cells, degree + 1, quantities) of the forces in these states, under these multiples of loads."""
        return np.einsum("caqs,cs->caq", self.forces[..., :-2], states) + self.forces[..., -2:] @ multiples

    def nearest(self, states: Array, multiples: Array, *, gentlest: bool = False) -> Array:
        """The states in equilibrium with these multiples of the loads that differ least from `states`,
        as fractions of yield; or with `gentlest`, that stress the members least."""
        terms = self.resultants(self.problem.degree, np.arange(len(states)))[0]
        terms = terms.reshape(len(states), -1, self.states + 2)
        products = terms.swapaxes(1, 2) @ terms
        index = np.arange(states.size).reshape(states.shape)
        blocks = products[:, :-2, :-2] + 1e-6 * np.eye(self.states)
        slope = products[:, :-2, -2:] @ multiples * gentlest
        left = self.equations @ np.r_[states.ravel(), multiples]
        metric = scattered(index, index, blocks, (states.size,) * 2)
        return states + least(metric, slope.ravel(), self.equations[:, :-2], -left).reshape(states.shape)


def scales_of(problem: Problem) -> tuple[Array, float]:
    """The scales (cells, 3) of forces, and a load factor within about ten times of collapse.

    That factor brings the gentlest forces in equilibrium to yield. A member far stronger than those loads
    need is scaled by the loads.
    """
    chain, count = problem.chain, len(problem.mesh)
    shear, couple = chain.bending.T
    squash = chain.capacities[:, 0] * couple / chain.capacities[:, 1]
    axial = np.where(np.isinf(squash), shear, np.minimum(squash, MEMBRANE * shear))
    statics = Statics.of(problem, np.column_stack([axial, couple, shear]))
    variable = np.array([0.0, 1.0])
    states = statics.nearest(np.zeros((count, statics.states)), variable, gentlest=True)
    whole = np.column_stack([states, np.tile(variable, (count, 1))])
    terms = statics.resultants(problem.degree, np.arange(count))[0]
    peak = max(np.abs(terms @ whole[:, None, :, None]).max(), 1e-4 * np.abs(states).max())
    unit = 1 / peak if peak else 1.0
    load = problem.loads.sizes @ [1, unit] or np.inf
    return statics.scales * np.minimum(1, load / shear)[:, None], float(unit)


def at_rest(problem: Problem) -> Array:
    """The coefficients of the gentlest forces that carry the permanent loads alone."""
    statics, permanent = Statics.of(problem, scales_of(problem)[0]), np.array([1.0, 0.0])
    states = statics.nearest(np.zeros((len(problem.mesh), statics.states)), permanent, gentlest=True)
    return statics.coefficients(states, permanent)


def kept_freedoms(problem: Problem) -> Array:
    """(freedoms,) all but one axial freedom of each part that is adrift, whose equation the others imply."""
    restraints = problem.restraints
    kept = np.ones(restraints.ends.shape[1], dtype=bool)
    for _, vertices in restraints.adrift():
        kept[abs(restraints.vertices[[3 * vertices[0] + 1]]).argmax()] = False
    return kept


def freedom_scales(problem: Problem, scales: Array) -> Array:
    """(freedoms,) a force or a couple typical of each."""
    ends = abs(problem.restraints.ends)
    return (ends.T @ scales[:, [2, 2, 1] * 2].ravel()) / ends.sum(axis=0)


def _integrated(problem: Problem, scales: Array) -> Array:
    chain, degree, order = problem.chain, problem.degree, problem.order
    nodes = series.nodes(degree)
    tangents, widths = chain.trace(nodes)[1][..., None], chain.widths(nodes)[..., None]
    states = 3 + (2 * order + 3) * chain.revolved
    force = np.zeros((len(scales), degree + 1, states + 2), dtype=complex)
    couple, hoop_force, hoop_moment = np.zeros((3, *force.shape))
    if chain.revolved:
        axial, moment = (scales[:, :2] / widths.max(axis=1)).T[..., None, None]
        hoop_force[..., 3 : order + 4] = axial * series.basis(nodes, order)
        hoop_moment[..., order + 4 : -2] = moment * series.basis(nodes, order + 1)
    force[..., 0] = scales[:, :1] * tangents[:, 0]
    force[..., 2] = -1j * scales[:, 2:] * tangents[:, 0]
    couple[..., 1] = scales[:, 1:2]
    gained = hoop_force.astype(complex)
    gained[..., -2:] = -np.moveaxis(problem.loads.along(nodes), 0, -1)
    integral = chain.lengths[:, None, None] * series.integral(degree)
    local = (force + integral @ gained) / tangents
    couple += integral @ (hoop_moment * tangents.real - local.imag)
    hoops = [widths * hoop_force, widths * hoop_moment] if chain.revolved else []
    return np.stack([series.fit(degree) @ part for part in (local.real, couple, *hoops, -local.imag)], axis=2)


def _equations(problem: Problem, scales: Array, forces: Array) -> sparse.csr_array:
    chain, restraints, (count, *_, width) = problem.chain, problem.restraints, forces.shape
    size = count * (width - 2) + 2
    columns = np.hstack([np.arange(size - 2).reshape(count, -1), np.tile([size - 2, size - 1], (count, 1))])
    ends = forces[:, [0, -1]] * np.array([1, -1])[:, None, None]
    force = (ends[:, :, 0] - 1j * ends[:, :, -1]) * chain.trace(series.ENDS)[1][..., None]
    blocks = np.stack([force.real, force.imag, ends[:, :, 1]], axis=2).reshape(count, 6, width)
    exerted = scattered(np.arange(6 * count).reshape(count, 6), columns, blocks, (6 * count, size))
    applied = restraints.vertices.T @ problem.loads.vertex.reshape(2, -1).T
    loaded = sparse.hstack([sparse.csr_array((len(applied), size - 2)), sparse.csr_array(applied)])
    joints = sparse.diags_array(1 / freedom_scales(problem, scales)) @ (restraints.ends.T @ exerted + loaded)
    cell, end = np.nonzero(chain.poles)
    rows = np.arange(2 * len(cell)).reshape(-1, 2)
    poles = scattered(rows, columns[cell], ends[cell, end, :2] / scales[cell, :2, None], (rows.size, size))
    return sparse.vstack([sparse.csr_array(joints)[np.flatnonzero(kept_freedoms(problem))], poles], "csr")
