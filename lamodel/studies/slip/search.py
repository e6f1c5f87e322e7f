"""The best single rotating block: the classical upper bound, with no mesh and no solver."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from itertools import pairwise

import numpy as np

from lamodel.arrays import Array, as_points
from lamodel.errors import ModelError
from lamodel.families.solid.checks.meaning import check_meaning
from lamodel.meshing.geometry.planar import chunks
from lamodel.model.model import Model
from lamodel.model.unreduced import check_reducible, unreduced_notes
from lamodel.model.validation import check_model, check_setting
from lamodel.studies.slip.blocks import VERTEX_CLEARANCE, Blocks, Powers
from lamodel.studies.slip.ground import Ground, NoSlipLine
from lamodel.table import Record, format_value, to_json_types

FIRST_TRIALS, POPULATIONS, POPULATION_SIZE, MOST_GENERATIONS = 6000, 6, 24, 250
"""Of the random search, and of the differential evolution that follows it."""
QUADRATURE_PANELS = 1024
"""Of the quadrature along each arc of the slip line that is reported."""
RADIUS_RANGE = (1e-4, 1e4)
"""The least and the greatest distance from the start of a line to its centre, over the model's size."""


@dataclass(frozen=True, eq=False, repr=False)
class SlipSurface:
    """The rotating block that `slip_surface` returns, and the upper bound that it proves.

    Attributes
    ----------
    model : Model
        The model that was searched.
    upper : float
        The bound: the block fails at any greater factor.
    centre : ndarray of shape (2,)
        The point that the block turns about, in the model's coordinates.
    line : ndarray of shape (points, 2)
        The slip line, from the surface to the surface.
    spin : int
        1 if the block turns anticlockwise, and -1 if clockwise.
    shape : str
        "circle", "log spiral", "ellipse" or "stretched log spiral"; through several materials, each in turn.
    quantity : str
        What is bounded: "load factor" or "factor of safety".
    """

    model: Model
    upper: float
    centre: Array
    line: Array
    spin: int
    shape: str
    quantity: str = "load factor"

    @property
    def notes(self) -> list[str]:
        """What a factor of safety leaves at its full strength, if anything."""
        return unreduced_notes(self.model) if self.quantity == "factor of safety" else []

    def summary(self) -> Record:
        """The figures, in the types of JSON.

        Returns
        -------
        dict
            The model's name and the other attributes.
        """
        names = ("upper", "quantity", "centre", "spin", "shape", "line", *["notes"] * bool(self.notes))
        return {"model": self.model.name} | {name: to_json_types(getattr(self, name)) for name in names}

    def __repr__(self) -> str:
        x, y = self.centre
        return (
            f"{self.model.name}: {self.quantity} <= {format_value(self.upper, 'upper')}\n"
            f"One block turns about ({x:.6g}, {y:.6g}). Slip line: {self.shape}."
        ) + "".join(f"\n{note}" for note in self.notes)


def slip_surface(model: Model, *, safety: bool | None = None) -> SlipSurface:
    """Find the least upper bound among single rotating blocks, with no mesh and no solver.

    The slip line is a circle, a log spiral or their orthotropic image, piece by piece through the layers.

    Parameters
    ----------
    model : Model
        In plane strain, and drawn whole: a block must leave behind every support and plane of symmetry.
    safety : bool, optional
        Whether to bound the factor of safety, not the load factor. By default, only if no load is variable.

    Returns
    -------
    SlipSurface
        The best block that the search found. Its bound holds even if a better block exists.

    Examples
    --------
    Taylor's circle gives a vertical cut in clay the stability number 3.83.

    >>> slip = la.slip_surface(la.load("vertical_cut", unbounded=True))
    >>> slip.shape, round(slip.upper, 2)
    ('circle', 3.83)
    """
    model = check_model(model, variable=safety is False)
    check_setting(model, "plane_strain", "slip_surface treats plane strain only")
    for member in model.members[:1]:
        raise ModelError(
            f"slip_surface cannot take the member {member.name!r}: a rigid block has no way to bend it, "
            "break it or pull it out. Use la.solve or la.safety_factor.",
            member.where,
        )
    check_meaning(model)
    safety = safety or not model.loads
    if safety:
        check_reducible(model)
    upper, blocks = _least_divisor(model) if safety else _best(model, _load_factor)
    if blocks is None:
        raise ModelError(
            f"No single rotating block brings {model.name!r} to collapse. A block must carry some load, "
            "and leave behind every support, plane of symmetry and guided platen. Draw the whole of a "
            "symmetric model, or use la.solve, which takes any mechanism."
        )
    ground, shares = blocks.ground, np.linspace(0, 1, 65)[1:]
    line = np.concatenate([blocks.first, *(arc.at(shares)[0][0] for arc in blocks.arcs)])
    names = dict.fromkeys(ground.spirals[ground.body[arc.entry[0]]].name for arc in blocks.arcs)
    centre, points = (as_points(part) + ground.outline.origin for part in (blocks.centre[0], line))
    quantity = "factor of safety" if safety else "load factor"
    return SlipSurface(model, upper, centre, points, int(blocks.spin[0]), ", ".join(names), quantity)


def _load_factor(powers: Powers) -> Array:
    """The factor at which the loads do the power that each block dissipates, rounded up."""
    (permanent, variable), (error, slack) = powers.work.T, powers.errors.T
    spare = powers.dissipation - permanent + error
    return np.where(variable > slack, spare / (variable - np.sign(spare) * slack), np.inf)


def _reserve(powers: Powers) -> Array:
    """What each block dissipates beyond the power of the loads at face value: at most 0 if it fails."""
    return (powers.dissipation - (powers.work - powers.errors).sum(axis=1)) / powers.gross.sum(axis=1)


def _best(model: Model, cost: Callable[[Powers], Array]) -> tuple[float, Blocks | None]:
    """The block of least cost, and its cost by the safe integrals."""
    ground = Ground(model)
    if not len(ground.surface):
        return math.inf, None
    with np.errstate(all="ignore"):
        blocks = _blocks(ground, _search(ground, cost))
        value = float(cost(blocks.powers(QUADRATURE_PANELS))[0])
    return (value, blocks) if math.isfinite(value) and blocks.arcs_are_in_their_bodies() else (math.inf, None)


def _least_divisor(model: Model) -> tuple[float, Blocks | None]:
    """The least divisor of the strength at which some block was seen to fail, and that block."""
    from scipy.optimize import brentq

    failed: dict[float, Blocks | None] = {math.inf: None}

    @cache
    def reserve(level: float) -> float:
        try:
            value, blocks = _best(model.weakened(math.exp(level)), _reserve)
        except NoSlipLine:
            if not level:
                raise
            value, blocks = math.inf, None  # made so strong that no block can fail
        if value <= 0:
            failed[math.exp(level)] = blocks
        return math.asinh(min(value, 1e9))

    sign = 1 if reserve(0.0) > 0 else -1
    for near, far in pairwise(sign * level for level in (0.0, 0.5, 1.5, 3.0, 7.0)):
        if (reserve(near) > 0) != (reserve(far) > 0):
            brentq(reserve, near, far, xtol=1e-4, maxiter=20, disp=False)
            break
    return min(failed), failed[min(failed)]


def _blocks(ground: Ground, trials: Array) -> Blocks:
    """The blocks of trials (n, 5): free edge, place on it, bearing and log distance of the centre, spin.

    A place beyond an end of the edge stands for that end, where the best line often starts.
    """
    edge, size = ground.surface[trials[:, 0].astype(int)], ground.outline.size
    margin = 2 * VERTEX_CLEARANCE * size / np.abs(ground.step[edge])
    share = np.clip(trials[:, 1], margin, 1 - margin)
    arm = size * np.exp(np.clip(trials[:, 3], *np.log(RADIUS_RANGE)) + 1j * trials[:, 2])
    return Blocks(ground, edge, share, ground.start[edge] + share * ground.step[edge] + arm, trials[:, 4])


def _search(ground: Ground, cost: Callable[[Powers], Array]) -> Array:
    """(1, 5) the best trial: a wide scatter, then differential evolution from its best parts."""
    random = np.random.default_rng(0)

    def costs(trials: Array) -> Array:
        flat = trials.reshape(-1, 5)
        parts = [flat[rows] for rows in chunks(len(flat), 4 * len(ground.body))]
        found = np.concatenate([cost(_blocks(ground, part).powers()) for part in parts])
        return np.where(np.isnan(found), np.inf, found).reshape(trials.shape[:-1])

    # A kind of trial is an edge and a spin. Each population is of one kind.
    kinds = 2 * len(ground.surface)
    count = max(FIRST_TRIALS // kinds, 2 * POPULATION_SIZE)
    trials = np.empty((kinds, count, 5))
    trials[..., 0], trials[..., 4] = np.arange(kinds)[:, None] // 2, np.arange(kinds)[:, None] % 2 * 2 - 1
    trials[..., 1] = random.uniform(-0.2, 1.2, (kinds, count))
    trials[..., 2] = random.uniform(-math.pi / 2, 3 * math.pi / 2, (kinds, count))
    trials[..., 3] = random.normal(-1.2, 1.5, (kinds, count))
    values = costs(trials)
    chosen = np.argsort(values.min(axis=1))[:POPULATIONS, None]
    ranks = np.argsort(values[chosen[:, 0]], axis=1)[:, :POPULATION_SIZE]
    trials, values = trials[chosen, ranks], values[chosen, ranks]
    floor = np.abs(values[0][np.isfinite(values[0])]).max(initial=0)  # for a least cost near 0

    for _ in range(MOST_GENERATIONS):
        least = values.min(axis=1)
        spread = np.median(values, axis=1) - least
        # A population goes on until it agrees with itself, or is too far behind to catch up.
        unsettled = spread > 1e-7 * (np.abs(least) + floor)
        active = np.flatnonzero(unsettled & (least - 30 * spread < least.min()))
        if not len(active):
            break
        own, population = trials[active], np.arange(len(active))[:, None]
        leaders = np.argsort(values[active], axis=1)[population, random.integers(4, size=own.shape[:2])]
        a, b = own[population, random.integers(POPULATION_SIZE, size=(2, *own.shape[:2]))]
        mutants = own + random.uniform(0.4, 1, (*own.shape[:2], 1)) * (own[population, leaders] - own + a - b)
        new = costs(mutants)
        trials[active] = np.where((new <= values[active])[..., None], mutants, own)
        values[active] = np.minimum(new, values[active])
    return trials.reshape(-1, 5)[[values.argmin()]]
