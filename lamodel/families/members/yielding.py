"""Where a mechanism makes members yield: hinges, breaks and crushing. None of this is a bound."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from lamodel.arrays import Array, as_points
from lamodel.families.members.certificate import strain_rates
from lamodel.families.members.discrete import series
from lamodel.families.members.discrete.problem import Motion

HINGE, BREAK, CRUSH = "plastic hinge", "breaks", "crushes"

LEAST_MOTION = 0.03
"""A zone yields if it makes a relative velocity of this share of the mechanism's speed..."""

LEAST_SHARE = 0.1
"""...and of this share of what the member's busiest zone of that kind makes."""

APART = 0.08
"""Yield in two places is one zone, unless this share of the member lies between them."""


@dataclass(frozen=True, eq=False)
class Failure:
    """One way in which a member gives way."""

    body: int
    kind: str
    cells: Array  # along which it does; one, if it does at a point
    fraction: float | None = None  # of that cell, at the point


def speeds(motion: Motion) -> Array:
    """(cells,) about the greatest in each."""
    return np.linalg.norm(motion.along(np.linspace(0, 1, 3))[..., :2], axis=2).max(axis=1)


def yielding(motion: Motion, speed: float) -> list[Failure]:
    """Each zone of yield as one point, at its centre. `speed` is typical of the fastest parts."""
    chain, jumps = motion.problem.chain, motion.jumps()
    inside = strain_rates(motion)[0].mean(axis=1)
    # (cells, 3, 2): the stretch and the turn at the start of each cell, within it and at its end
    rates = np.stack([jumps[:, 0, :2], inside[:, :2], jumps[:, 1, :2]], axis=1)
    found = []
    for body in chain.model.bodies:
        cells, section = chain.select(body)[0], body.criterion
        lengths, (stretch, turn) = chain.lengths[cells], np.moveaxis(rates[cells], 2, 0)
        if chain.ties[cells[0]]:
            stretch = stretch * (np.where(stretch > 0, section.tension, section.compression) > 0)
            turn = 0 * turn
        elif section.axial is None:
            stretch = 0 * stretch
        else:  # a hinge under an axial force stretches a little too
            bends = np.abs(stretch) * section.axial < 2 * np.abs(turn) * section.moment
            stretch, turn = stretch * ~bends, turn * bends
        for kinds, values in (((HINGE, HINGE), turn * lengths.sum()), ((CRUSH, BREAK), stretch)):
            for total, cell, fraction in _zones(values, lengths, LEAST_MOTION * speed):
                found.append(Failure(body.index, kinds[total > 0], cells[[cell]], fraction))
    return found


def _zones(values: Array, lengths: Array, least: float) -> Iterator[tuple[float, int, float]]:
    """The sum of each zone of values (cells, 3) of one sign, and the cell and the fraction at its centre."""
    starts, values = np.cumsum(lengths) - lengths, values.ravel()
    low, high = ((starts[:, None] + lengths[:, None] * ends).ravel() for ends in ([0, 0, 1], [0, 1, 1]))
    kept = np.flatnonzero(np.abs(values) > 0.002 * np.abs(values).sum())
    if not len(kept):
        return
    parted = (np.diff(np.sign(values[kept])) != 0) | (low[kept[1:]] - high[kept[:-1]] > APART * lengths.sum())
    zones = np.split(kept, np.flatnonzero(parted) + 1)
    totals = np.array([values[zone].sum() for zone in zones])
    for zone, total in zip(zones, totals.tolist(), strict=True):
        if abs(total) > max(least, LEAST_SHARE * np.abs(totals).max()):
            centre = np.average((low + high)[zone] / 2, weights=values[zone])
            cell = max(int(np.searchsorted(starts, centre)) - 1, 0)
            yield total, cell, float(np.clip((centre - starts[cell]) / lengths[cell], 0, 1))


def place_of(motion: Motion, failure: Failure) -> Array:
    """(2,) the point of a failure that has one; else (2, 2) the ends of its length."""
    chain = motion.problem.chain
    if failure.fraction is None:
        return as_points(chain.trace(series.ENDS, failure.cells)[0].ravel()[[0, -1]])
    return as_points(chain.trace(np.array([failure.fraction]), failure.cells)[0])[0, 0]
