"""Trial blocks: each slip line traced through the ground, and the powers of the block that it cuts off.

A line starts on the surface and winds about the block's centre. In each zone it follows that material's
spiral, so that the jump in velocity obeys the flow rule all along it.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from lamodel.arrays import Array, as_points
from lamodel.meshing.geometry.planar import encloses
from lamodel.studies.slip.ground import Ground, cross

VERTEX_CLEARANCE = 1e-9
"""A line must miss each vertex by this fraction of the model's size, so that its side is never in doubt."""

POWER_ROUND_OFF = 1e-12
"""Each power is moved to its safe side by this fraction of the terms that were summed."""

NODES, WEIGHTS = np.polynomial.legendre.leggauss(12)


@dataclass(frozen=True, eq=False)
class SpiralArc:
    """The stretch of some of the lines that lies in one zone, from turn 0 to turn `turn`."""

    lines: Array  # which lines
    entry: Array  # the edge that has the zone on its left
    start: Array
    radius: Array  # from the centre to the start, before the material's stretch
    rate: Array  # the radius is multiplied by exp(rate * turn)
    p: Array
    q: Array
    turn: Array

    def at(self, shares: Array) -> tuple[Array, Array]:
        """(lines, shares): the points at these shares of the turn, and their derivatives by the share."""
        whole = self.rate * self.turn
        moved = self.radius * np.expm1(np.outer(shares, whole))
        stretched = [self.p * z + self.q * np.conj(z) for z in (moved, whole * (self.radius + moved))]
        return (self.start + stretched[0]).T, stretched[1].T


@dataclass(frozen=True, eq=False)
class Powers:
    """Of each block, at a unit rate of turn. The loads' have a last axis of 2: permanent, variable."""

    dissipation: Array  # infinite where there is no such block
    work: Array
    errors: Array  # the most that rounding can have moved `work`
    gross: Array  # the size of the loads on the block, times its speed


class Blocks:
    """Blocks that turn about `centre`, anticlockwise if `spin` is 1. Lines start at `share` of `edge`."""

    def __init__(self, ground: Ground, edge: Array, share: Array, centre: Array, spin: Array) -> None:
        self.ground, self.centre, self.spin = ground, centre, spin
        self.first = ground.start[edge] + share * ground.step[edge]
        self.arcs: list[SpiralArc] = []
        self.valid = np.zeros(len(edge), bool)
        self.sense = np.ones(len(edge))  # 1 where the line runs anticlockwise, with the block on its left
        self._crossings = [(np.arange(len(edge)), edge, share, -1)]  # lines, edges, shares, 1 if leaving
        with np.errstate(all="ignore"):
            self._trace(edge)
        self._classify()

    def _trace(self, entry: Array) -> None:
        ground = self.ground
        table = np.array([(spiral.tan, spiral.p, spiral.q) for spiral in ground.spirals])[ground.body]
        lines, start, swept = np.arange(len(entry)), self.first, np.zeros(len(entry))
        while len(lines) and len(self.arcs) <= len(ground.body):
            tan, p, q = table[entry].T
            arm = start - self.centre[lines]
            radius, rate = p * arm - q * np.conj(arm), self.spin[lines] * tan + 1j
            heading = p * rate * radius + q * np.conj(rate * radius)
            inward = cross(np.sign(ground.step[entry]), np.sign(heading))
            if not self.arcs:
                self.sense = np.where(inward > 0, 1.0, -1.0)
            rate, inward = rate * self.sense[lines], inward * self.sense[lines]
            # A line bends where the friction changes, and may be turned back before it has entered.
            enters = inward * np.abs(inward * arm) > VERTEX_CLEARANCE * ground.outline.size / 10
            turn, edge, share = _next_edge(ground, entry, start, radius, rate, p, q)
            end = ground.start[edge] + share * ground.step[edge]
            swept = swept + np.abs(np.angle((end - self.centre[lines]) / arm))
            to_vertex = np.minimum(share, 1 - share) * np.abs(ground.step[edge])
            clear = to_vertex > VERTEX_CLEARANCE * ground.outline.size
            good = enters & np.isfinite(turn) & clear & ~ground.closed[edge] & (swept < 1.5 * math.pi)
            parts = lines, entry, start, radius, rate, p, q, turn
            self.arcs.append(SpiralArc(*(part[good] for part in parts)))
            self._crossings.append((lines[good], edge[good], share[good], 1))
            self.valid[lines[good & (ground.twin[edge] < 0)]] = True
            on = good & (ground.twin[edge] >= 0)
            on &= ~ground.closed[ground.twin[edge]]
            lines, entry, start, swept = lines[on], ground.twin[edge[on]], end[on], swept[on]

    def _classify(self) -> None:
        """Find the vertices in each block, and the integrals of 1, t and t^2 over its part of each edge.

        Along a piece, being in the block changes only where the line crosses. Every loop must agree.
        """
        ground, count = self.ground, len(self.valid)
        steps = np.zeros((4, count, len(ground.ends)))  # the sums of sign * t^k over a piece's crossings
        before: Array = np.zeros(count)  # whether the start of the first piece is in the block
        first_piece, first_place = np.zeros(count, int), np.zeros(count)
        for lines, edge, share, leaving in self._crossings:
            piece, turned = ground.piece[edge], ground.side[edge] == 1
            place = np.where(turned, 1 - share, share)
            sign = leaving * self.sense[lines] * np.where(turned, -1, 1)
            steps[:, lines, piece] += sign * place ** np.arange(4)[:, None]
            if leaving < 0:
                first_piece, first_place, before = piece, place, (sign < 0) * 1.0
            else:
                before[lines] -= sign * ((piece == first_piece[lines]) & (place < first_place[lines]))
        inside = steps[0] @ ground.paths
        inside += (before - inside[np.arange(count), ground.ends[first_piece, 0]])[:, None]
        at_ends = inside[:, ground.ends]
        self.valid &= (at_ends[..., 1] - at_ends[..., 0] == steps[0]).all(axis=1)
        self.valid &= ((inside == 0) | (inside == 1)).all(axis=1) & ~inside[:, ground.held].any(axis=1)
        for vertices in ground.rigid_parts:
            self.valid &= np.ptp(inside[:, vertices], axis=1) == 0
        self.inside = inside
        m0, m1, m2 = ((at_ends[..., 1] - steps[1:]) / np.arange(1, 4)[:, None, None])[..., ground.piece]
        turned = ground.side == 1
        self._parts = m0, np.where(turned, m0 - m1, m1), np.where(turned, m0 - 2 * m1 + m2, m2)

    def arcs_are_in_their_bodies(self) -> bool:
        """A check of the tracing: whether points along each arc lie in the body assumed for it."""
        outline, shares = self.ground.outline, np.linspace(0, 1, 257)[1::2]
        return all(
            encloses(outline.corners[outline.bounding(body)], as_points(points)).all()
            for arc in self.arcs
            for body, points in zip(self.ground.body[arc.entry], arc.at(shares)[0], strict=True)
        )

    def powers(self, panels: int = 1) -> Powers:
        """The dissipation and the power of the loads.

        The loads' integrands are polynomials in exponentials of the turn, which Gauss's rule on short panels
        sums to rounding. So is the square of the dissipation's, and with several panels the Cauchy-Schwarz
        inequality bounds the dissipation by it. One panel gives a quick estimate, for a search.
        """
        ground, (m0, m1, m2) = self.ground, self._parts
        start, step = ground.start - self.first[:, None], ground.step
        base, rise = ground.traction[0], ground.traction[1] - ground.traction[0]
        lever, twice = np.conj(start * m0 + step * m1), cross(start, step)
        force = (twice * m0 / 2) @ ground.weight + m0 @ base + m1 @ rise
        moment = (twice * lever / 3) @ ground.weight + lever @ base + np.conj(start * m1 + step * m2) @ rise
        size = ground.outline.size
        terms = np.abs(step) * size @ np.abs(ground.weight) + np.abs(ground.traction).sum(axis=(0, 1))
        for vertex, point, vector, couple in ground.point_loads:
            force += np.outer(self.inside[:, vertex], vector)
            moment += self.inside[:, [vertex]] * (np.outer(np.conj(point - self.first), vector) + 1j * couple)
            terms += np.abs(vector) * (1 + abs(point) / size) + np.abs(couple) / size

        shares = ((np.arange(panels)[:, None] + (NODES + 1) / 2) / panels).ravel()
        weights = np.tile(WEIGHTS / 2 / panels, panels)
        dissipation = np.zeros(len(self.valid))
        for arc in self.arcs:
            points, tangents = arc.at(shares)
            tangents *= self.sense[arc.lines, None]
            offset = points - self.first[arc.lines, None]
            twice, weight = cross(offset, tangents) * weights, ground.weight[arc.entry]
            force[arc.lines] += twice.sum(axis=1, keepdims=True) / 2 * weight
            moment[arc.lines] += (twice * np.conj(offset)).sum(axis=1, keepdims=True) / 3 * weight
            density = self._dissipation(arc, points, 1j * tangents)
            if panels == 1:
                dissipation[arc.lines] += density @ weights
            else:
                squares = (density**2 * weights).reshape(len(density), panels, len(NODES)).sum(axis=2)
                dissipation[arc.lines] += np.sqrt(squares / panels).sum(axis=1)
        arm = (self.first - self.centre)[:, None]
        work = self.spin[:, None] * (moment.imag + cross(arm, force))
        errors = POWER_ROUND_OFF * terms * (size + np.abs(arm)) * (1 + np.abs(arm) / size / 100)
        dissipation = np.where(self.valid, dissipation * (1 + 1e3 * POWER_ROUND_OFF), np.inf)
        return Powers(dissipation, work, errors, np.abs(force * arm) + np.abs(moment))

    def _dissipation(self, arc: SpiralArc, points: Array, normals: Array) -> Array:
        """What the criterion itself says of the jump at each point; infinite if it breaks the flow rule."""
        model = self.ground.model
        jumps = 1j * self.spin[arc.lines, None] * (points - self.centre[arc.lines, None])
        rates = np.zeros((*points.shape, 3, 3))
        rates[..., :2, :2] = as_points(jumps)[..., :, None] * as_points(normals)[..., None, :] / 2
        rates += rates.swapaxes(-1, -2)
        at = np.zeros((*points.shape, 4))
        at[..., 0], at[..., 1:3] = 1, as_points(points) + self.ground.outline.origin
        density, bodies = np.zeros(points.shape), self.ground.body[arc.entry]
        for index in np.unique(bodies):
            own = bodies == index
            criterion, state = model.bodies[index].criterion, model.setting.state
            power, miss = criterion.dissipation(rates[own].reshape(-1, 3, 3), at[own].reshape(-1, 4), state)
            obeyed = miss <= 1e-9 * np.abs(jumps[own] * normals[own]).ravel()
            density[own] = np.where(obeyed, power, np.inf).reshape(-1, points.shape[1])
        return density


def _next_edge(
    ground: Ground, entry: Array, start: Array, radius: Array, rate: Array, p: Array, q: Array
) -> tuple[Array, Array, Array]:
    """The turn at which each spiral first leaves its zone, by which edge, and how far along it.

    Its distance to the left of an edge is `level + Im(wave * expm1(rate * turn))`, which falls for half of
    each revolution. So within half a revolution there is at most one crossing from left to right.
    """
    along = np.sign(ground.step)
    level = cross(along, start[:, None] - ground.start)
    wave = radius[:, None] * (p[:, None] * np.conj(along) - np.conj(q)[:, None] * along)
    peak = np.angle(wave * rate[:, None])
    peak = np.where(rate.imag[:, None] > 0, (math.tau - peak) % math.tau - math.pi, peak)
    low, high = np.clip(peak, 0, math.pi), np.clip(peak + math.pi, 0, math.pi)
    first, last = (level + (wave * np.expm1(rate[:, None] * turn)).imag for turn in (low, high))
    crosses = (first > 0) & (last < 0) & (ground.body == ground.body[entry, None])
    line, edge = np.nonzero(crosses & (np.arange(len(along)) != ground.twin[entry, None]))
    turn = _root(level[line, edge], wave[line, edge], rate[line], low[line, edge], high[line, edge])
    moved = radius[line] * np.expm1(rate[line] * turn)
    along_edge = start[line] - ground.start[edge] + p[line] * moved + q[line] * np.conj(moved)
    share = along_edge / ground.step[edge]
    slack = VERTEX_CLEARANCE * ground.outline.size / np.abs(ground.step[edge])
    turns, shares = np.full(level.shape, np.inf), np.full(level.shape, np.nan)
    turns[line, edge] = np.where(np.abs(share.real - 0.5) <= 0.5 + slack, turn, np.inf)
    shares[line, edge] = np.where(np.abs(share.imag) <= slack / 100, share.real, np.nan)
    rows, nearest = np.arange(len(start)), turns.argmin(axis=1)
    return turns[rows, nearest], nearest, shares[rows, nearest]


def _root(level: Array, wave: Array, rate: Array, low: Array, high: Array) -> Array:
    """Where `level + Im(wave * expm1(rate * turn))` falls through 0: Newton's method, kept in its bracket."""
    turn, near = (low + high) / 2, 1e-9 * np.abs(level / wave)
    for _ in range(60):
        grown = np.expm1(rate * turn)
        value = level + (wave * grown).imag
        low, high = np.where(value > 0, turn, low), np.where(value > 0, high, turn)
        step = value / (wave * rate * (grown + 1)).imag
        turn = np.where((low <= turn - step) & (turn - step <= high), turn - step, (low + high) / 2)
        if not (np.abs(step) > near + 1e-9 * turn).any():
            break
    return turn
