"""Contacts that can carry nothing, such as the one under the toe of a smooth wall that has no weight.

If a block or a platen can move alone, with no dissipation and no work by its loads, then by virtual work no
traction acts on the faces that the motion opens. Sand is as bare there as at its surface.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product

import numpy as np

from lamodel.arrays import Array
from lamodel.families.solid.discrete.faces import BONDED
from lamodel.families.solid.discrete.platens import MeshedPlaten
from lamodel.families.solid.discrete.problem import SolidProblem

LEAST_OPENING = 1e-4
"""Of a motion of size one. It stands clear of the tolerance of the small programme that seeks the motion."""


def slack_contacts(problem: SolidProblem, asked: Array) -> Array:
    """(faces,) whether each is such a contact. Only what touches one of the faces `asked` is tried."""
    slack = np.zeros(len(problem.faces), bool)
    for faces, jumps, loads in _movers(problem, asked):
        if (problem.faces.law[faces] != BONDED).all():
            slack[faces] |= _opened(problem, faces, jumps, loads)
    return slack


def _movers(problem: SolidProblem, asked: Array) -> Iterator[tuple[Array, Array, Array]]:
    """Each one's faces, the jumps (faces, corners, dimension, freedoms) in its motions, and its loads."""
    blocks, corners = problem.blocks, np.eye(problem.mesh.dimension)
    touching = np.setdiff1d(blocks.sides[asked], np.r_[-1, blocks.holds(problem.anchors)[1]])
    loads = blocks.resultants(problem.loads) if len(touching) else np.empty(0)
    for block in touching:
        own, side = np.nonzero(blocks.sides[blocks.contacts] == block)
        faces = blocks.contacts[own]
        modes = blocks.modes(np.full(len(faces), block), problem.faces.vertices[faces], corners)
        yield faces, modes * (2 * side - 1)[:, None, None, None], loads[:, block]
    for platen in problem.attachments:
        if not isinstance(platen, MeshedPlaten) or len(platen.holds(problem.anchors)[0]):
            continue
        if platen.allowed.size and asked[platen.faces].any():
            yield platen.faces, platen.modes(corners) @ platen.allowed, platen.loads[:, 0] @ platen.allowed


def _opened(problem: SolidProblem, faces: Array, jumps: Array, loads: Array) -> Array:
    """(faces,) those that some motion opens, if it costs nothing and the loads do no work in it."""
    from scipy.optimize import linprog

    friction, sticks, parts = np.zeros((3, len(faces)))
    for _, law, own in problem.laws(faces):
        friction[own] = law.resistance(1.0, np.zeros(4))
        sticks[own] = law.strength(problem.simplices.positions[problem.faces.vertices[faces[own]]]).any(
            axis=1
        )
        parts[own] = getattr(law, "separates", False) | ((friction[own] > 0) & (sticks[own] == 0))
    local, freedoms = problem.faces.frames(faces)[:, None] @ jumps, jumps.shape[3]
    opening, slip = local[:, :, 0], local[:, :, 1:]
    signs = np.array(list(product((-1, 1), repeat=slip.shape[2])))
    spare = opening[:, :, None] - friction[:, None, None, None] * (signs @ slip)  # beyond the dilation
    sizes = np.abs(loads).max(axis=1, keepdims=True)
    held = [loads / np.where(sizes, sizes, 1), slip[sticks > 0], opening[parts == 0]]
    zero = np.vstack([rows.reshape(-1, freedoms) for rows in held])
    rows, total = spare.reshape(-1, freedoms), spare.mean(axis=(0, 1, 2))
    found = linprog(-total, -rows, np.zeros(len(rows)), zero, np.zeros(len(zero)), bounds=(-1, 1))
    if found.x is None:
        return np.zeros(len(faces), bool)
    return (spare @ found.x).min(axis=2).max(axis=1) > LEAST_OPENING
