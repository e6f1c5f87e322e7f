"""Join the responses of segments: equilibrium and compatibility on each ring where they meet or end."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lamodel.arrays import Array
from lamodel.families.members.elasticity.linear import Block, solve_blocks
from lamodel.families.members.elasticity.segment import CASES, ZERO_ANGLE, Response

OUTWARD = (1, -1)  # turns the section force at a start, and at an end, into a force on the joint


@dataclass(frozen=True, eq=False)
class Joint:
    """A ring. Its motion is (U, V, b), and its forces are those on one radian of it."""

    point: Array
    ends: tuple[tuple[int, int], ...]  # a segment, and 0 for its start or 1 for its end
    held: Array  # (n, 3): the directions in which it cannot move
    load: Array  # (3, cases)
    hinged: tuple[tuple[int, int], ...] = ()  # those of its ends that carry no moment

    @property
    def pole(self) -> bool:
        return bool(self.point[0] == 0)

    def freedoms(self, among: Array) -> Array:
        """(3, n) a basis of the motions that are allowed, if only the components `among` (3,) count."""
        from scipy.linalg import null_space

        held = self.held[np.abs(self.held[:, among]).max(axis=1, initial=0) > ZERO_ANGLE]
        return null_space(np.vstack([held, np.eye(3)[~among]]), rcond=ZERO_ANGLE)

    def unbalanced(self, ends: Sequence[Array]) -> Array:
        """(3, cases) the load plus the forces of the segments, whose `ends` are each (2, 6, cases)."""
        return self.load + sum(OUTWARD[side] * ends[index][side, 3:] for index, side in self.ends)

    def __str__(self) -> str:
        return format_point(self.point)


def format_point(point: Array | tuple[Array, Array]) -> str:
    """A point as the user would write it, without its rounding error."""
    size = np.abs(point).max() or 1
    x, y = np.round(np.divide(point, size), 12) * size + 0.0
    return f"({x:.6g}, {y:.6g})"


def join(responses: Sequence[Response], joints: Sequence[Joint]) -> list[Array]:
    """For each response, the (columns, cases) multiples of its columns that make up the solution."""
    units = np.exp(np.mean([np.log(response.segment.units) for response in responses], axis=0))[:, None]
    loaded = [response.ends[..., :CASES] for response in responses]
    firsts = np.cumsum([0, *(response.ties.sum() for response in responses)])
    blocks: list[Block] = []
    right: list[Array] = []
    column = firsts[-1]
    for joint in joints:
        ties = {e: responses[e[0]].ties[e[1]] & [True, True, e not in joint.hinged] for e in joint.ends}
        free = joint.freedoms(np.any(list(ties.values()), axis=0))
        balance = len(right)
        right.extend(-free.T @ (joint.unbalanced(loaded) / units[3:]))
        for (index, side), tied in ties.items():
            state = responses[index].ends[side] / units
            follows, released = _followed(joint, tied), responses[index].ties[side] & ~tied
            conditions = np.vstack([follows @ state[:3], state[3:][released]])
            blocks += [
                (balance, firsts[index], OUTWARD[side] * free.T @ state[3:, CASES:]),
                (len(right), firsts[index], conditions[:, CASES:]),
                (len(right), column, -follows @ free),
            ]
            right.extend(-conditions[:, :CASES])
        column += free.shape[1]
    constants = np.split(solve_blocks(blocks, np.array(right)), firsts[1:])[:-1]
    return [np.vstack([np.eye(CASES), part]) for part in constants]


def _followed(joint: Joint, ties: Array) -> Array:
    """(n, 3) the directions in which an end follows its joint. A membrane follows a sloping roller."""
    normals = joint.held[joint.held[:, 2] == 0]
    if ties.sum() == 1 and len(normals) == 1 and abs(normals[0, 1]) > ZERO_ANGLE:
        return normals
    return np.eye(3)[ties]
