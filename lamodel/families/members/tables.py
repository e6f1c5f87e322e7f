"""The forces along members, and the greatest in each, as tables."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from lamodel.arrays import Array
from lamodel.families.members.discrete import series
from lamodel.families.members.discrete.chain import Chain
from lamodel.families.members.discrete.problem import Forces, Motion
from lamodel.families.members.yielding import LEAST_MOTION, Failure, place_of, speeds
from lamodel.model.parts import Body
from lamodel.plotting.labels import figure, point
from lamodel.table import Record, Table

STEPS = 50
"""Rows of a table are at most the member's length over this apart."""

NOISE = 1e-7
"""A share of the greatest force that is the solver's noise."""

ONE_SAFE_SET = "Outside the mechanism the forces are one safe set of many, and not those in service."

_DENSE = np.linspace(0, 1, 65)
_FIRST = {"axial": 0, "shear": -1, "moment": 1}


def cleaned(forces: Forces) -> Forces:
    """Without the solver's noise, by which a slack tie would seem to be past its strength."""
    chain = forces.problem.chain
    if chain.revolved:
        return forces
    levers = np.array([1, chain.layout.size, 1])
    noise = NOISE * np.abs(forces.coefficients / levers).max() * levers
    found = forces.coefficients * (np.abs(forces.coefficients).max(axis=1, keepdims=True) > noise)
    found[chain.ties] = chain.admitted(found)[chain.ties]
    return replace(forces, coefficients=found)


def stations(chain: Chain, body: Body, cells: Array, values: Callable[[Array, Array], Array]) -> Array:
    """(rows, 1 + quantities) the distance along a member, and `values(fractions, cells)` there.

    There is a row at each end of each cell, at each peak within one, and at even steps. Where a quantity
    jumps, two rows have one distance.
    """
    every = chain.select(body)[0]
    lengths = chain.lengths[every] * body.shape.length / chain.lengths[every].sum()  # chords stand for arcs
    ends = np.r_[0, np.cumsum(lengths)[:-1], body.shape.length]
    dense = values(np.tile(_DENSE, (len(cells), 1)), cells)
    noise = 10 * NOISE * np.abs(dense).max(axis=(0, 1))
    peaks = np.hstack([_peaks(sign * dense, noise) for sign in (1, -1)])
    found = []
    for index, own in enumerate(np.searchsorted(every, cells).tolist()):
        even = np.linspace(0, 1, 1 + int(np.ceil(STEPS * lengths[own] / ends[-1] - 1e-6) or 1))
        fractions = np.unique(np.r_[even, peaks[index]].round(9))
        distances = (1 - fractions) * ends[own] + fractions * ends[own + 1]
        found.append(np.column_stack([distances, values(fractions[None], cells[[index]])[0]]))
    rows = np.vstack(found)
    rows[:, 1:] *= np.abs(rows[:, 1:]) > noise
    return rows[np.r_[True, (np.abs(np.diff(rows, axis=0)) > np.r_[0, 10 * noise]).any(axis=1)]] + 0.0


def _peaks(dense: Array, noise: Array) -> Array:
    """(cells, quantities) the fraction at which each is greatest, by a parabola; 0 if that is at an end."""
    fractions, heights, _ = series.summits(dense)
    return np.clip(fractions, 0, 1) * (heights > dense[:, [0, -1]].max(axis=1) + noise)


def force_table(forces: Forces, member: Body) -> Table:
    """`forces` are `cleaned`. A shell's first three are those of its meridian; its hoop's follow."""
    chain = forces.problem.chain
    columns = _FIRST | ({"hoop_force": 2, "hoop_moment": 3} if chain.revolved else {})
    body = chain.model.bodies[member.index]
    rows = stations(chain, body, chain.select(body)[0], forces.along)
    rows = np.column_stack([rows[:, 0], rows[:, 1:][:, list(columns.values())]])
    return Table((dict(zip(["distance", *columns], row, strict=True)) for row in rows.tolist()), "forces")


def greatest_forces(forces: Forces) -> list[Record]:
    """By member: each force at its greatest, with its sign, and the share of the section that is used."""
    chain, used, rows = forces.problem.chain, forces.usage(_DENSE).max(axis=1), []
    for body in chain.model.bodies:
        table = force_table(forces, body)
        row: Record = {name: float(figure(max(table[name], key=abs))) for name in table.columns[1:]}
        rows.append(row | {"utilisation": round(float(used[chain.mesh.body == body.index].max()), 3)})
    return rows


def failure_words(motion: Motion, failures: list[Failure], speed: float, size: float) -> list[str]:
    """By member, how it fails. `speed` is typical of the fastest parts, and `size` is the model's."""
    moving = motion.problem.mesh.body[speeds(motion) > LEAST_MOTION * speed]
    places: dict[int, dict[str, list[str]]] = {body.index: {} for body in motion.problem.model.bodies}
    for each in failures:
        spots = [point(spot, 10 * size) for spot in place_of(motion, each).reshape(-1, 2)]
        where = f"at {spots[0]}" if len(spots) == 1 else "from {} to {}".format(*spots)
        places[each.body].setdefault(each.kind, []).append(where)
    return [
        "; ".join(f"{kind} {' and '.join(where)}" for kind, where in own.items())
        or ("moves without yielding" if body in moving else "at rest")
        for body, own in places.items()
    ]


def member_table(members: list[Body], forces: Forces | None, words: list[str] | None) -> Table:
    rows: list[Record] = [{"member": body.name} for body in members]
    for row, greatest in zip(rows, greatest_forces(forces) if forces else (), strict=False):
        row |= greatest
    for row, text in zip(rows, words or (), strict=False):
        row["mechanism"] = text
    return Table(rows, "members", "Members")
