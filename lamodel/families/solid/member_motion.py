"""How the members in the ground move in a mechanism, and how each gives way. None of this is a bound."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from lamodel.arrays import Array, as_points
from lamodel.families.members.discrete import series
from lamodel.families.members.discrete.problem import Motion
from lamodel.families.members.yielding import Failure, yielding
from lamodel.families.solid.certificate.members import MemberCheck
from lamodel.families.solid.certificate.operators import trace
from lamodel.families.solid.discrete.fields import Mechanism
from lamodel.families.solid.discrete.members import MeshedMembers
from lamodel.model.outline import distances

PULL_OUT, PUSH_IN = "pulls out", "slips lengthwise"
FLOW, SLIDE = "ground flows past", "ground slides along it"

LEAST_SLIP = 0.04
"""A member slips where it passes the ground at this share of the mechanism's speed."""

LEAST_LENGTH, LEAST_SLIDE = 0.03, 0.3
"""The shares of a member that must slip on both sides, and on one, for that to be a way of failing."""


def member_motion(mechanism: Mechanism) -> Motion:
    """The members' mechanism, to be shown.

    A tie that nothing holds sideways has no velocity across it in the mechanism, for that does no work. Here
    it goes with the ground where it is a row, and runs straight between its joints where it is free.
    """
    members = mechanism.problem.members
    assert members is not None
    nodes = mechanism.nodes[mechanism.problem.attachments[members]]
    motion = MemberCheck(mechanism.problem, members).motion(nodes)
    own = motion.coefficients[..., :2] @ (1, 1j)
    guide, known = own.copy(), members.crosswise
    loose = ~known[members.rows]
    seams = nodes[members.seams[loose], :2] @ (1, 1j)
    guide[members.rows[loose]] = seams @ series.recast(members.degree, members.frame.degree).T
    known[members.rows] = True
    if not known.all():
        joints = _joints(members, nodes[members.joints, :2] @ (1, 1j), guide, known)
        guide[~known] = joints[members.chain.mesh.cells[~known]] @ series.recast(1, members.frame.degree).T
    tangents, coefficients = members.tangents[:, None], motion.coefficients.copy()
    coefficients[..., :2] = as_points(((own / tangents).real + 1j * (guide / tangents).imag) * tangents)
    return replace(motion, coefficients=coefficients)


def _joints(members: MeshedMembers, given: Array, guide: Array, known: Array) -> Array:
    """(vertices,) velocities. One of ties alone takes a `known` cell's, or else follows its neighbours."""
    cells, found = members.chain.mesh.cells, given.copy()
    slack = np.isin(np.arange(len(given)), list(members.frame.restraints.slack))
    beside = slack[cells] & known[:, None]
    found[cells[beside]] = guide[:, [0, -1]][beside]
    slack[cells[beside]] = False
    used, ends = np.unique(cells[~known], return_inverse=True)
    steps = np.diff(np.eye(len(used))[ends.reshape(-1, 2)], axis=1)[:, 0]
    steps /= np.sqrt(members.chain.lengths[~known, None])
    if (free := slack[used]).any():
        found[used[free]] = np.linalg.lstsq(steps[:, free] + 0j, -steps[:, ~free] @ found[used[~free]])[0]
    return found


def failures(mechanism: Mechanism, motion: Motion, speed: float) -> list[Failure]:
    """Yield of the sections, and slip past the ground. `speed` is typical of the fastest parts."""
    members = mechanism.problem.members
    assert members is not None
    found, chain, slips = yielding(motion, speed), members.chain, _slips(mechanism, members, motion) / speed
    row = np.isin(np.arange(len(slips)), members.rows)
    along = np.where(np.abs(slips.real) > LEAST_SLIP, np.sign(slips.real), 0)
    both = along[:, 0] * (along[:, 0] == along[:, 1])
    across = np.sign(slips[:, 0].imag) * (row & members.crosswise & (np.abs(slips[:, 0].imag) > LEAST_SLIP))
    for body in chain.model.bodies:
        held = np.unique(members.cells.cell[chain.mesh.body[members.cells.cell] == body.index])
        length = chain.lengths[held].sum()
        for run in _runs(held, both, chain.lengths, LEAST_LENGTH * length):
            # An end that moves toward the rest of its member is drawn out of the ground.
            inward = [both[run[0]] * sign > 0 for end, sign in ((0, 1), (-1, -1)) if run[end] == held[end]]
            if len(inward) == 2:
                inward = [chain.ties[run[0]] or _rises(mechanism, members, run, both[run[0]])]
            elif row[run[0]]:
                inward = inward or [False]
            elif not chain.ties[run[0]]:  # the ground moves up and down a wall as it fails
                continue
            found += [Failure(body.index, PULL_OUT if out else PUSH_IN, run) for out in inward]
        runs = _runs(held, across, chain.lengths, LEAST_LENGTH * length)
        found += [Failure(body.index, FLOW, run) for run in runs]
        if chain.ties[held].all():  # as it does along any wall
            one = along.any(axis=1) & (both == 0)
            runs = _runs(held, one, chain.lengths, LEAST_SLIDE * length)
            found += [Failure(body.index, SLIDE, run) for run in runs]
    return found


def _rises(mechanism: Mechanism, members: MeshedMembers, run: Array, way: float) -> bool:
    """Whether a beam that slips all along, forward or back, is leaving the ground: by its nearer end."""
    faces, mesh = mechanism.problem.faces, mechanism.problem.mesh
    surface = faces.finite & ~faces.inner & (faces.twin < 0)
    surface &= faces.free if (surface & faces.free).any() else True
    ends = members.chain.mesh.points[members.chain.mesh.cells[run].ravel()[[0, -1]]]
    first, last = distances(ends, mesh.points[faces.vertices[surface]]).min(axis=1)
    return bool((last < first) == (way > 0))


def _slips(mechanism: Mechanism, members: MeshedMembers, motion: Motion) -> Array:
    """(cells, 2) complex: the velocity of each past the ground on each side, along it and across; or 0."""
    cell, faces = members.cells.cell, mechanism.problem.faces
    ground = trace(mechanism, members.faces, 0).mean(axis=1) @ (1, 1j)
    own = motion.coefficients[cell, :, :2].mean(axis=1) @ (1, 1j)
    left = (faces.normal[members.faces] @ (1, 1j) / members.tangents[cell]).imag < 0
    found = np.zeros((len(members.along), 2), complex)
    found[cell, left.astype(int)] = (own - ground) / members.tangents[cell]
    nodes = mechanism.nodes[mechanism.problem.attachments[members]]
    found[members.rows] = (MemberCheck(mechanism.problem, members).slips(nodes).mean(axis=1) @ (1, 1j))[
        :, None
    ]
    return found


def _runs(cells: Array, labels: Array, lengths: Array, least: float) -> list[Array]:
    """The runs of these cells that have one label other than 0, and are longer than `least`.

    Scraps with no label, such as the tiny cells at a tip, go with their neighbours.
    """
    if not len(cells):
        return []

    def split(own: Array) -> list[Array]:
        return np.split(np.arange(len(cells)), np.flatnonzero(np.diff(own)) + 1)

    own = labels[cells].astype(int)
    for run in split(own):
        if not own[run[0]] and lengths[cells[run]].sum() < LEAST_LENGTH * lengths[cells].sum():
            own[run] = own[run[0] - 1 if run[0] else run[-1] + 1]
    return [cells[run] for run in split(own) if own[run[0]] and lengths[cells[run]].sum() > least]
