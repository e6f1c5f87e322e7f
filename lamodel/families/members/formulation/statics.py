"""The forces in a cell, from the few numbers that determine them; and the scales of both programmes.

A cell's *state* is the force, shear and couple at its start and, in a shell, the coefficients of its hoop
force and moment. The rest follows by integrating equilibrium along the true curve, so it always holds:

    dF/ds = N_hoop - f,        dC/ds = w Q + M_hoop dx/ds,        F = w (N - i Q) T,    C = w M.
"""

from __future__ import annotations

import math
import threading
from functools import lru_cache

import numpy as np
from scipy import sparse

from lamodel.arrays import Array
from lamodel.families.members.discrete import series
from lamodel.families.members.discrete.chain import Chain
from lamodel.families.members.discrete.problem import MemberProblem
from lamodel.families.members.formulation.rows import assemble_blocks, constrained_least_squares

MOST_AXIAL_SCALE = 100.0
"""An axial force is scaled by its capacity, or by this many times the force that bends the cell if less."""


_BUILDING = threading.Lock()


class Statics:
    """Linear maps of the scaled state. Their last two columns are the permanent and the variable loads."""

    def __init__(self, problem: MemberProblem) -> None:
        chain, count = problem.chain, len(problem.mesh)
        shear, couple = chain.bending.T
        squash = chain.capacities[:, 0] * couple / np.where(chain.ties, couple, chain.capacities[:, 1])
        axial = np.where(np.isinf(squash) | chain.ties, shear, np.minimum(squash, MOST_AXIAL_SCALE * shear))
        strengths = np.column_stack([axial, couple, shear])
        self.problem = problem
        self.kept = _kept_freedoms(problem)
        # (cells, degree + 1, quantities, state + 2) the coefficients of a `Forces`
        self.forces = integrated(problem, strengths)
        # (n, cells * state + 2) zero in equilibrium: at the freedoms, then at the poles
        self.equations = _equations(problem, strengths, self.forces, self.kept)

        terms = self.resultants(problem.degree, np.arange(count))[0].reshape(count, -1, self.forces.shape[-1])
        terms[chain.capacities[:, 0] == 0, :, 0] = 1  # a tie of no strength counts as the weakest cell
        products = terms.swapaxes(1, 2) @ terms
        self._slopes = products[:, :-2, -2:]
        self.shape = self._slopes.shape[:2]  # of all the states
        index = np.arange(math.prod(self.shape)).reshape(self.shape)
        metric = assemble_blocks(
            index, index, products[:, :-2, :-2] + 1e-6 * np.eye(self.shape[1]), (index.size,) * 2
        )
        self._least = constrained_least_squares(metric, self.equations[:, :-2])

        # The unit of the load factor brings the least-squares forces to yield, so collapse is a few units on.
        states = self.least_squares_states(np.array([0.0, 1.0]))
        used = np.einsum("cps,cs->cp", terms[..., :-2], states) + terms[..., -1]
        peak = max(np.abs(used).max(), 1e-4 * np.abs(states).max())
        self.unit = float(1 / peak) if peak else 1.0
        # A member far stronger than such loads need is scaled by the loads.
        self.load_scale = np.minimum(1, (problem.loads.sizes @ [1, self.unit] or np.inf) / shear)
        self.scales = (
            strengths * self.load_scale[:, None]
        )  # of the axial force, couple and shear, times the width

    def resultants(self, degree: int, cells: Array) -> tuple[Array, Array]:
        """The coefficients of that degree over capacity and width (cells, degree + 1, components, state + 2),
        and which of them count (cells, degree + 1): those off the poles."""
        chain = self.problem.chain
        kept = np.ones((len(cells), degree + 1), dtype=bool)
        kept[:, [0, -1]] = ~chain.poles[cells]
        weights = np.where(kept, chain.weights(degree)[cells], np.inf)
        terms = np.einsum("ab,cbqs->caqs", series.recast(self.problem.degree, degree), self.forces[cells])
        capacities = np.where(chain.capacities > 0, chain.capacities, np.inf)[cells, None]
        return terms[:, :, :-1] / (weights[..., None] * capacities)[..., None], kept

    def coefficients(self, states: Array, multiples: Array) -> Array:
        """(cells, degree + 1, quantities) of the forces in these states, under these multiples of loads."""
        return np.einsum("caqs,cs->caq", self.forces[..., :-2], states) + self.forces[..., -2:] @ multiples

    def nearest(self, states: Array, multiples: Array) -> Array:
        """The states in equilibrium with these multiples of the loads that differ least from `states`."""
        left = self.equations @ np.r_[states.ravel(), multiples]
        return states + self._least(np.zeros(states.size), -left).reshape(self.shape)

    def least_squares_states(self, multiples: Array) -> Array:
        """The states in equilibrium whose forces, as fractions of yield, have the least sum of squares."""
        left = self.equations @ np.r_[np.zeros(math.prod(self.shape)), multiples]
        return self._least((self._slopes @ multiples).ravel(), -left).reshape(self.shape)


_latest = lru_cache(maxsize=2)(Statics)


def statics_of(problem: MemberProblem) -> Statics:
    """The problem's statics, made once for both of its programmes."""
    with _BUILDING:
        return _latest(problem)


def _kept_freedoms(problem: MemberProblem) -> Array:
    """The freedoms, less an axial one of each part that floats: the others imply its equation."""
    restraints = problem.restraints
    implied = [
        abs(restraints.vertices[[3 * vertices[0] + 1]]).argmax() for _, vertices in restraints.floating
    ]
    return np.delete(np.arange(restraints.ends.shape[1]), np.array(implied, dtype=int))


def freedom_scales(problem: MemberProblem, scales: Array) -> Array:
    """(freedoms,) a force or a couple typical of each."""
    ends = abs(problem.restraints.ends)
    return (ends.T @ scales[:, [2, 2, 1] * 2].ravel()) / ends.sum(axis=0)


def integrated(problem: MemberProblem, scales: Array, borne: Array | None = None) -> Array:
    """(cells, degree + 1, quantities, columns) the coefficients of the forces, for a unit of each column.

    Those are the state, times `scales`; further loads `borne` (cells, nodes, n), complex; and the cases.
    """
    chain, degree, order = problem.chain, problem.degree, problem.order
    nodes = series.nodes(degree)
    tangents, widths = chain.trace(nodes)[1][..., None], chain.widths(nodes)[..., None]
    states = 3 + (2 * order + 3) * chain.revolved
    borne = np.empty((len(scales), degree + 1, 0)) if borne is None else borne
    force = np.zeros((len(scales), degree + 1, states + borne.shape[2] + 2), dtype=complex)
    couple, hoop_force, hoop_moment = np.zeros((3, *force.shape))
    if chain.revolved:
        axial, moment = (scales[:, :2] / widths.max(axis=1)).T[..., None, None]
        hoop_force[..., 3 : order + 4] = axial * series.basis(nodes, order)
        hoop_moment[..., order + 4 : states] = moment * series.basis(nodes, order + 1)
    force[..., 0] = scales[:, :1] * tangents[:, 0]
    force[..., 2] = -1j * scales[:, 2:] * tangents[:, 0]
    couple[..., 1] = scales[:, 1:2]
    gained = hoop_force.astype(complex)
    gained[..., states:-2] = -borne
    gained[..., -2:] = -np.moveaxis(problem.loads.along(nodes), 0, -1)
    integral = chain.lengths[:, None, None] * series.integral(degree)
    local = (force + integral @ gained) / tangents
    couple += integral @ (hoop_moment * tangents.real - local.imag)
    hoops = [widths * hoop_force, widths * hoop_moment] if chain.revolved else []
    return np.stack([series.fit(degree) @ part for part in (local.real, couple, *hoops, -local.imag)], axis=2)


def exerted_on_joints(chain: Chain, forces: Array) -> Array:
    """(cells, 2 ends * 3, columns) the force and the couple of each end on its joint, from `integrated`."""
    ends = forces[:, [0, -1]] * np.array([1, -1])[:, None, None]
    force = (ends[:, :, 0] - 1j * ends[:, :, -1]) * chain.trace(series.ENDS)[1][..., None]
    return np.stack([force.real, force.imag, ends[:, :, 1]], axis=2).reshape(len(forces), 6, -1)


def _equations(problem: MemberProblem, scales: Array, forces: Array, kept: Array) -> sparse.csr_array:
    chain, restraints, (count, *_, width) = problem.chain, problem.restraints, forces.shape
    size = count * (width - 2) + 2
    columns = np.hstack([np.arange(size - 2).reshape(count, -1), np.tile([size - 2, size - 1], (count, 1))])
    ends, blocks = forces[:, [0, -1]] * np.array([1, -1])[:, None, None], exerted_on_joints(chain, forces)
    exerted = assemble_blocks(np.arange(6 * count).reshape(count, 6), columns, blocks, (6 * count, size))
    applied = restraints.vertices.T @ problem.loads.vertex.reshape(2, -1).T
    loaded = sparse.hstack([sparse.csr_array((len(applied), size - 2)), sparse.csr_array(applied)])
    joints = sparse.diags_array(1 / freedom_scales(problem, scales)) @ (restraints.ends.T @ exerted + loaded)
    cell, end = np.nonzero(chain.poles)
    rows = np.arange(2 * len(cell)).reshape(-1, 2)
    poles = assemble_blocks(
        rows, columns[cell], ends[cell, end, :2] / scales[cell, :2, None], (rows.size, size)
    )
    return sparse.vstack([sparse.csr_array(joints)[kept], poles], "csr")
