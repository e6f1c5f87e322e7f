"""Supports and pins of members: what is free to move, and whether that leaves a mechanism."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse import linalg

from lamodel.arrays import Array, components
from lamodel.errors import ModelError
from lamodel.families.members.discrete import series
from lamodel.families.members.discrete.chain import Chain
from lamodel.families.members.discrete.loads import MemberLoads
from lamodel.families.members.discrete.mirrors import Mirror
from lamodel.model.parts import Support

X, Y, TURN = np.eye(3)

IN_LINE = 1e-9
"""Directions that differ by fewer radians are the same."""

LEAST_MISFIT = 1e-7
"""Members that can move with a smaller misfit than this are a mechanism."""


@dataclass(frozen=True, eq=False)
class Restraints:
    """A *freedom* is a way in which a vertex can move, or in which a pinned end can turn on it."""

    chain: Chain
    axes: Array  # (vertices, 3, 3) a row for each of three motions at right angles, over x, y and turning
    free: Array  # (vertices, 3) whether each is a freedom
    pinned: Array  # (cells, 2) whether each end turns by itself
    vertices: sparse.csr_array  # (vertices * 3, freedoms) the motion of each vertex
    ends: sparse.csr_array  # (cells * 2 * 3, freedoms) the motion of what each end is attached to
    slack: dict[int, Array]  # the direction in which a vertex of ties alone could move with nothing noticing

    @staticmethod
    def on(chain: Chain, anchored: Collection[int] = ()) -> Restraints:
        """The supports and pins of the chain's model. Something else holds the vertices that are `anchored`.

        The ends of a tie are pinned. A vertex is kept from moving across ties that are all in line, which
        changes nothing, for no force acts that way.
        """
        vertex, count = chain.mesh.cells.ravel(), len(chain.mesh.local)
        pinned = chain.ties.repeat(2)
        for place in chain.model.hinges:
            pinned[chain.ends_at(place, "model.hinge")] = True
        held: dict[int, list[Array]] = defaultdict(list)
        for end in np.flatnonzero(chain.poles):
            held[vertex[end]] += [X, TURN]
        for support in chain.model.supports:
            for end in chain.ends_at(support.place, "A support"):
                held[vertex[end]] += _held(chain, support, end)
        slack = _slack_directions(chain, held, anchored)
        for i, direction in slack.items():
            held[i].append(np.r_[direction, 0])
        axes, free = np.tile(np.eye(3), (count, 1, 1)), np.ones((count, 3), dtype=bool)
        for i, rows in held.items():
            _, strengths, axes[i, :2, :2] = np.linalg.svd(np.array([*rows, TURN])[:, :2])
            axes[i] *= np.sign(axes[i] @ [1, 0.618, 1])[:, None]  # saved fields need one sign everywhere
            free[i] = *(strengths < 1e-9), not np.any(rows, axis=0)[2]
        free[:, 2] &= np.bincount(vertex, ~pinned, count) > 0
        own, kept = np.flatnonzero(pinned), np.flatnonzero(free)
        blocks = sparse.bsr_array((axes.transpose(0, 2, 1), np.arange(count), np.arange(count + 1)))
        motions = sparse.block_diag([blocks.tocsc()[:, kept], sparse.eye_array(len(own))], format="csr")
        motions.eliminate_zeros()
        motions.sort_indices()  # now, rather than in place while two threads read it
        rows = 3 * vertex[:, None] + np.arange(3)
        rows[own, 2] = 3 * count + np.arange(len(own))
        ends = motions[rows.ravel()]
        return Restraints(chain, axes, free, pinned.reshape(-1, 2), motions[: 3 * count], ends, slack)

    def check_joints(self, loads: MemberLoads) -> None:
        """Refuse a load at a vertex that none of its members can take."""
        rigid = np.bincount(self.chain.mesh.cells.ravel(), ~self.pinned.ravel()) > 0
        for vertex in np.flatnonzero(loads.vertex[..., 2].any(axis=0) & ~rigid).tolist():
            raise ModelError(
                f"A Moment acts at {self._shown(vertex)}, where every member is pinned, so nothing "
                "resists it. Leave the member that takes it out of model.hinge; a Tie takes none."
            )
        for vertex, across in self.slack.items():
            forces = loads.vertex[:, vertex, :2]
            if (np.abs(forces @ across) > IN_LINE * np.linalg.norm(forces, axis=1)).any():
                raise ModelError(
                    f"A Force at {self._shown(vertex)} has a part across a Tie, and nothing there resists "
                    f"that. Aim it along ({across[1] + 0:.12g}, {0 - across[0]:.12g}), or hold the point "
                    "sideways with model.roller(place, normal)."
                )

    def check(self, loads: MemberLoads) -> None:
        """Refuse a structure that gives way with no yielding."""
        chain = self.chain
        self.check_joints(loads)
        if not chain.revolved:
            self._check_ties(loads)
            self._check_frame()
        for cells, vertices in self.floating:
            net = loads.resultants()[:, cells].imag.sum(axis=1) + loads.vertex[:, vertices, 1].sum(axis=1)
            for force in net[np.abs(net) > 1e-10 * loads.sizes]:
                body = chain.model.bodies[chain.mesh.body[cells[0]]]
                raise ModelError(
                    f"The shell is already a mechanism: no support holds {body.name!r} along the axis, "
                    f"and its loads add up to an axial force of {2 * np.pi * force:.6g}. Add a support "
                    "such as model.roller(place), or model.symmetry(place) where it is mirrored.",
                    body.where,
                )

    @cached_property
    def floating(self) -> list[tuple[Array, Array]]:
        """The cells and the vertices of each part of a shell that can slide along the axis."""
        if not self.chain.revolved:
            return []
        cells = self.chain.mesh.cells
        part = components(len(self.free), *cells.T)
        stopped = (~self.free & (np.abs(self.axes[..., 1]) > 1e-9)).any(axis=1)
        loose = np.setdiff1d(part, part[stopped])
        return [(np.flatnonzero(part[cells[:, 0]] == i), np.flatnonzero(part == i)) for i in loose]

    @cached_property
    def leverage(self) -> float:
        """About the most that the joints of a frame magnify a load by, as a shallow truss does."""
        return max(1.0, 2 / self._loosest[0])

    @cached_property
    def _loosest(self) -> tuple[float, int]:
        return self.loosest(np.zeros(self.ends.shape[0], bool))

    def loosest(self, still: Array) -> tuple[float, int]:
        """The least misfit of a unit motion with no member yielding, and the end that moves most in it.

        Cells that are rigidly joined move as one piece. Something else holds the motions of the ends that are
        `still` (cells, 2, 3).
        """
        mesh = self.chain.mesh
        count, vertex = len(mesh), mesh.cells.ravel()
        cell, rigid = np.arange(2 * count) // 2, ~self.pinned.ravel()
        piece = components(count + len(mesh.local), cell[rigid], count + vertex[rigid])[:count]
        piece = np.unique(piece, return_inverse=True)[1][cell]
        x, y = mesh.local[vertex].T / mesh.outline.size
        carried = np.tile(np.eye(3), (2 * count, 1, 1))  # the motion of each end, from that of its piece
        carried[:, 0, 2], carried[:, 1, 2] = -y, x
        motion = sparse.bsr_array((carried, piece, np.arange(2 * count + 1))).tocsr()
        # What the freedoms cannot follow of that motion. Their columns are at right angles.
        followed = self.ends @ sparse.diags_array(1 / self.ends.power(2).sum(axis=0)) @ (self.ends.T @ motion)
        misfit = sparse.vstack([motion - followed, motion[np.flatnonzero(still)]], format="csc")
        factor = linalg.splu(sparse.csc_array(misfit.T @ misfit + 1e-13 * sparse.eye_array(misfit.shape[1])))
        mode = np.random.default_rng(0).random(misfit.shape[1])
        for _ in range(6):
            mode = factor.solve(mode / np.linalg.norm(mode))
        end = np.linalg.norm((motion @ mode).reshape(-1, 3)[:, :2], axis=1).argmax()
        return float(np.linalg.norm(misfit @ mode) / np.linalg.norm(mode)), int(end)

    def _check_frame(self) -> None:
        chain, (misfit, end) = self.chain, self._loosest
        if misfit < LEAST_MISFIT:
            body, diagonal = (
                chain.model.bodies[chain.mesh.body[end // 2]],
                " or a diagonal" * chain.ties.any().item(),
            )
            raise ModelError(
                f"The frame is already a mechanism: {body.name!r} can move at "
                f"{self._shown(chain.mesh.cells.ravel()[end])} with no member yielding. "
                f"Add a support{diagonal}, or take out a hinge.",
                body.where,
            )

    def _check_ties(self, loads: MemberLoads) -> None:
        chain = self.chain
        local = loads.along(series.ENDS) / chain.trace(series.ENDS)[1]
        across = (np.abs(local.imag) > IN_LINE * np.abs(local)).any(axis=(0, 2))
        for body in (chain.model.bodies[index] for index in chain.mesh.body[across & chain.ties]):
            raise ModelError(
                f"The Tie {body.name!r} has a weight or a load across it, and a tie cannot bend. Put that on "
                "its ends as a Force, or give the member a la.BeamSection.",
                body.where,
            )

    def _shown(self, vertex: int) -> str:
        return self.chain.layout.shown(complex(*self.chain.mesh.local[vertex]))


def _slack_directions(
    chain: Chain, held: dict[int, list[Array]], anchored: Collection[int]
) -> dict[int, Array]:
    """By vertex, the direction across ties that are in line there, unless something else acts that way."""
    cells, found = chain.mesh.cells, {}
    lines = np.array([curve.end - curve.start for curve in chain.layout.curves])[chain.mesh.body]
    acting: dict[int, list[complex]] = defaultdict(list)
    for cell in np.flatnonzero(chain.ties).tolist():
        for vertex in cells[cell].tolist():
            acting[vertex].append(lines[cell] / abs(lines[cell]))
    for vertex in sorted(acting.keys() - {*cells[~chain.ties].ravel().tolist(), *map(int, anchored)}):
        first, *others = acting[vertex] + [complex(*row[:2]) for row in held.get(vertex, ())]
        if all(abs((other / first).imag) <= IN_LINE for other in others):
            found[vertex] = np.array([-first.imag, first.real])
    return found


def _held(chain: Chain, support: Support, end: int) -> list[Array]:
    """The motions that a support stops."""
    if support.kind == "symmetry":
        return [np.r_[Mirror.at(chain, support, end).normal, 0], TURN]
    if support.normal is not None:
        across = np.array([*support.normal, 0]) / np.linalg.norm(support.normal)
        return [across, TURN] if support.kind == "guide" else [across]
    return [X, Y, TURN] if support.kind == "fix" else [X, Y]
