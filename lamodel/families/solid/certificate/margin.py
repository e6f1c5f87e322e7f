"""What the residuals of a solid's stress field can do to its bound.

Such a field is exact for the true loads plus a residual load, on the true strengths plus its excess.

- The residual load has to reach the supports, so it is not judged where it lies. All of it, added up without
  regard to sign, is put on the longest lever and the narrowest section, and set against the weakest material.
- An excess e, where zero stress is r inside the criterion, goes when the field is scaled by r / (r + e).
  Where r is nothing, as in sand, the collapse load can grow as the root of an added strength, so e counts by
  its root. With a cohesion and no tension it can grow as the cube root, as the height of a cut does, whose
  face falls in an ever thinner slab; but no field leans on a slab that is much thinner than its cells.

The two add up to the overstress: the share by which the strengths might have to be greater.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from lamodel import bernstein
from lamodel.arrays import Array
from lamodel.certificate.bounds import MOST_BEARING_FACTOR, ROUND_OFF
from lamodel.criteria.base import Criterion, principal
from lamodel.families.solid.certificate.operators import traction
from lamodel.families.solid.discrete.faces import BONDED
from lamodel.families.solid.discrete.fields import StressField

LEAST_CONFINEMENT = 1e-4
"""Sand that carries nothing is given the strength of this share of the least load, so that it has some."""

SLAB_FACTOR = 30
"""A tension e holds a slab as thin as a cell, of height h, as a strength of this times e / h^2 would."""

CUT_OFF_RATIO = 10
"""A body has next to no tensile strength if its cohesion is this many times as great."""


@dataclass(frozen=True, eq=False)
class Residual:
    """What one condition leaves unbalanced on some cells, faces or attachments."""

    condition: str
    cells: Array  # (n, any) the cells beside each
    stress: Array  # (n,)
    area: Array  # (n,) that the stress acts on


@dataclass(frozen=True, eq=False)
class Excess:
    """A body that can yield, by cell and coefficient."""

    body: int
    cells: Array
    outside: Array  # how far the stress is outside the criterion; negative inside
    reserve: Array  # how far zero stress is inside it
    drawn: Array  # whether it is in the mesh and off the axis
    strength: float  # typical of the body


def stress_levels(field: StressField) -> Array:
    """(cells,) the greatest stress in each; in a rigid one, the greatest traction on its hard contacts."""
    problem, levels = field.problem, np.abs(field.coefficients).max(axis=(1, 2))
    if field.by_resultants and len(problem.blocks.hard):
        beside = problem.faces.cells[problem.blocks.hard]
        beside = np.where(beside < 0, beside[:, :1], beside)
        np.maximum.at(levels, beside, np.abs(field.contacts).max(axis=(1, 2))[:, None])
    return levels / problem.simplices.width


def margins(
    field: StressField, residuals: list[Residual], excesses: list[Excess], attached: Array
) -> tuple[float, float]:
    """The overstress, and the multiple of the weakest variable load that the residuals could stand in for.

    `attached` are the capacities of the attachments.
    """
    problem, loads = field.problem, field.problem.loads
    force = np.abs(loads.body[0]) + abs(field.factor) * np.abs(loads.body[1])
    hidden = ROUND_OFF * (stress_levels(field) + force.max(axis=1))
    local = hidden * problem.simplices.remoteness
    total = 0.0
    for residual in residuals:
        np.maximum.at(local, residual.cells, residual.stress[:, None])
        # Far extension elements are large, but no mechanism is larger than the region drawn.
        area = np.minimum(residual.area, problem.simplices.width[residual.cells].max(axis=1))
        total += float((residual.stress + hidden[residual.cells].max(axis=1)) @ area)
    capacities = [_capacity(field, excess) for excess in excesses]
    for fluid in (excess for excess, own in zip(excesses, capacities, strict=True) if not own):
        # A material with no strength at all is a fluid, and its excess is only more residual load.
        area = np.minimum(problem.simplices.section, problem.simplices.width)[fluid.cells]
        total += float(np.maximum(fluid.outside.max(axis=1), 0) @ area)
    stray = total * problem.leverage / problem.narrowest

    of_bodies = [
        _shares(excess, local, problem.simplices.height, own, problem.model.bodies[excess.body].criterion)
        for excess, own in zip(excesses, capacities, strict=True)
    ]
    shares = np.reshape(of_bodies, (-1, 2))
    attached = np.maximum(attached[attached > 0], LEAST_CONFINEMENT * loads.least_level(field.factor))
    every = (*capacities, *_contact_capacities(field), *attached)
    weakest = min((each for each in every if each > 0), default=np.inf)
    # Strength that holds permanent loads is lost to the variable ones in full, not in proportion.
    held = np.minimum(MOST_BEARING_FACTOR * np.array(capacities), loads.intensity[0])
    lost = stray + ((shares * (1, problem.leverage)).max(axis=1) * held).max(initial=0)
    return stray / weakest + shares[:, 0].max(initial=0), lost / (loads.least[1] or np.inf)


def _shares(
    excess: Excess, local: Array, heights: Array, capacity: float, criterion: Criterion
) -> tuple[float, float]:
    """The share by which a body's strength might have to grow, and its greatest excess over its capacity."""
    error = excess.outside + local[excess.cells, None]
    over = error > 0
    ratio = error[over] / (capacity or np.inf)
    with np.errstate(divide="ignore"):
        scaled = error[over] / np.maximum(excess.reserve[over], 0)
    root = np.maximum(2 * np.sqrt(ratio), criterion.unconfined_gain(error[over]) / (capacity or np.inf))
    if excess.strength > CUT_OFF_RATIO * excess.reserve[excess.drawn].max(initial=0):
        lever = SLAB_FACTOR / np.broadcast_to(heights[excess.cells, None], over.shape)[over] ** 2
        root = np.maximum(root, np.minimum(2 * np.cbrt(ratio), lever * ratio))
    share = np.where(excess.drawn[over], np.minimum(scaled, root), ratio)
    return share.max(initial=0), ratio.max(initial=0)


def _confinement(field: StressField, cells: Array) -> float:
    """The mean of the least principal pressure over those of these cells that are drawn."""
    problem, simplices = field.problem, field.problem.simplices
    cells = cells[cells < simplices.finite]
    mean = field.coefficients[cells].mean(axis=1) / simplices.width[cells, None]
    values = principal(problem.state.tensors(mean), problem.state)
    values = values[:, : 2 + ("zz" in problem.state.components)]
    pressure = np.average(np.maximum(-values.max(axis=1), 0), weights=simplices.volume[cells])
    return max(float(pressure), LEAST_CONFINEMENT * problem.loads.least_level(field.factor))


def _capacity(field: StressField, excess: Excess) -> float:
    """The shear that a body typically bears: its cohesion, and its friction under its confinement."""
    problem, simplices = field.problem, field.problem.simplices
    drawn = simplices.cells[excess.cells[excess.cells < simplices.finite]]
    position = simplices.positions[drawn].mean(axis=(0, 1))
    pressure = -_confinement(field, excess.cells) * np.diag([1.0, 1.0, not problem.state.free_rate])
    criterion = problem.model.bodies[excess.body].criterion
    room = -float(criterion.excess(pressure[None], position[None], problem.state)[0])
    return max(excess.strength, room if room > 1e3 * ROUND_OFF * -pressure[0, 0] else 0.0)


def _contact_capacities(field: StressField) -> Iterator[float]:
    """The same for each interface, under the mean pressure on it."""
    problem, simplices, faces = field.problem, field.problem.simplices, field.problem.faces
    held = np.flatnonzero(faces.finite & (faces.law != BONDED))
    points, weights = bernstein.quadrature(simplices.dimension, problem.stress_degree)
    mean = weights @ traction(field, held, 0, points) / simplices.width[faces.cells[held, :1]]
    pressures = np.maximum(-(mean * faces.normal[held]).sum(axis=1), 0)
    for index in np.unique(faces.law[held]):
        own = faces.law[held] == index
        chosen = held[own]
        pressure = float(np.average(pressures[own], weights=faces.area[chosen]))
        pressure = max(pressure, LEAST_CONFINEMENT * problem.loads.least_level(field.factor))
        position = simplices.positions[faces.vertices[chosen]].mean(axis=(0, 1))
        yield faces.laws[index].resistance(pressure, position)
