"""Where a hinge wants to be, which is where a cell of a beam is best cut."""

from __future__ import annotations

import numpy as np

from lamodel.arrays import Array
from lamodel.families.members.certificate import utilisation
from lamodel.families.members.discrete import series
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
    peaks, _, topped = series.summits(forces.usage(SAMPLES))
    inner = np.clip(peaks, LEAST_END_FRACTION, 1 - LEAST_END_FRACTION)
    return np.where(topped & (peaks > 0) & (peaks < 1), inner, 0.5)
