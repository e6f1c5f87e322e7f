"""Where a hinge wants to be, which is where a cell of a beam is best cut."""

from __future__ import annotations

import numpy as np

from lamodel.arrays import Array
from lamodel.families.members.certificate import utilisation
from lamodel.families.members.discrete.problem import Forces

SAMPLES = np.linspace(0, 1, 33)

LEAST_END_FRACTION = 0.03
"""A new vertex keeps this fraction of its cell from the ends."""


def inner_peaks(forces: Forces) -> tuple[Array, Array]:
    """(cells,) whether each is about to yield between its ends, and the fraction at which it is."""
    used = utilisation(forces)
    return (used.max(axis=1) > 0.9) & (used.max(axis=1) > used[:, [0, -1]].max(axis=1) + 1e-7), _peaks(forces)


def _peaks(forces: Forces) -> Array:
    """(cells,) the fraction at which the section is most used, from a parabola through the best samples."""
    used = forces.usage(SAMPLES)
    best = np.clip(used.argmax(axis=1), 1, len(SAMPLES) - 2)
    before, middle, after = np.take_along_axis(used, best[:, None] + [-1, 0, 1], axis=1).T
    bend = 2 * middle - before - after
    shift = np.divide(after - before, 2 * bend, out=np.full(len(bend), np.inf), where=bend > 0)
    peaks = SAMPLES[best] + shift * SAMPLES[1]
    return np.where(
        (peaks > 0) & (peaks < 1), np.clip(peaks, LEAST_END_FRACTION, 1 - LEAST_END_FRACTION), 0.5
    )
