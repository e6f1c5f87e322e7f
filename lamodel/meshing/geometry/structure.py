"""The members in a plane-strain model: the frame that they make, and the pieces of an outline on them."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from lamodel.arrays import Array, components
from lamodel.criteria.ties import Tie
from lamodel.meshing.geometry.joints import Layout, layout_of
from lamodel.meshing.geometry.planar import cross, position, shifted
from lamodel.model.model import Model
from lamodel.model.outline import Outline
from lamodel.model.shapes import Arc, Line, Member

SLIGHT_KINK = math.radians(3)
"""Two ties that meet end to end within this angle were meant to be in line, as an anchor's two lengths are.

Taken as typed they could carry nothing, for nothing would balance their forces across the joint.
"""

MOST_SHIFT = 0.015
"""No joint is moved by more than this share of the length of the ties that are put in line."""


def structure_of(model: Model) -> Model:
    """The model's members as a frame. Ties that are nearly in line are put in line, and have no hinges."""
    frame = model.frame()
    bending = [tuple(p for p in place.parts if not _is_tie(frame, p.body)) for place in frame.hinges]
    frame.hinges = [replace(old, parts=new) for old, new in zip(frame.hinges, bending, strict=True) if new]
    layout = layout_of(frame)
    joints, pairs = _splices(frame, layout)
    group = components(len(frame.bodies), *pairs.T)
    for label in np.unique(group[pairs[:, 0]]):
        own, inner = np.flatnonzero(group == label).tolist(), joints[group[pairs[:, 0]] == label]
        ends = np.array([layout.segments[layout.body == index].ravel()[[0, -1]] for index in own])
        if len(outer := np.setdiff1d(ends, inner)) != 2:
            continue
        first, along = layout.local[outer[0]], np.diff(layout.local[outer], axis=0)[0]
        shifts = cross(along, layout.local[ends] - first) / (along @ along) * np.isin(ends, inner)
        if 1e-12 < np.abs(shifts).max() <= MOST_SHIFT:
            moved = layout.points[ends] + shifts[..., None] * along[::-1] * (1, -1)
            for index, (start, end) in zip(own, moved.tolist(), strict=True):
                frame.bodies[index] = replace(frame.bodies[index], shape=Line(tuple(start), tuple(end)))
    return frame


def _is_tie(frame: Model, index: int) -> bool:
    return isinstance(frame.bodies[index].criterion, Tie)


def _splices(frame: Model, layout: Layout) -> tuple[Array, Array]:
    """The joints where two ties run on from each other and nothing else acts, and the ties (joints, 2)."""
    count = np.bincount(layout.segments.ravel())
    lone = [layout.select(place)[1] for place in frame.places()]
    for ends in lone:
        count[layout.segments[ends[:, 0], ends[:, 1]]] = 0
    found = []
    for joint in np.flatnonzero(count == 2).tolist():
        segment, end = np.nonzero(layout.segments == joint)
        first, second = layout.body[segment].tolist()
        away = (layout.local[layout.segments[segment, 1 - end]] - layout.local[joint]) @ (1, 1j)
        ties = _is_tie(frame, first) and _is_tie(frame, second)
        if ties and first != second and abs(np.angle(-away[0] / away[1])) <= SLIGHT_KINK:
            found.append((joint, first, second))
    table = np.array(found, int).reshape(-1, 3)
    return table[:, 0], table[:, 1:]


def members_on(model: Model, outline: Outline) -> Array:
    """(pieces,) the member that each lies along, or -1."""
    found = np.full(len(outline.bodies), -1)
    for body in structure_of(model).bodies if model.members else ():
        found[_along(shifted(body.shape, outline.origin), outline)] = body.index
    return found


def _along(side: Member, outline: Outline) -> Array:
    tolerance, probes = 2 * outline.tolerance, outline.corners
    alike = (outline.curve >= 0) == isinstance(side, Arc)
    if isinstance(side, Arc):
        circles = np.vstack([outline.circles, np.zeros(3)])[outline.curve]
        alike &= np.abs(circles - (*side.centre, side.radius)).max(axis=1) <= tolerance
        rays = probes.mean(axis=1, keepdims=True) - side.centre
        lengths = np.maximum(np.linalg.norm(rays, axis=2, keepdims=True), tolerance)
        probes = np.hstack([probes, side.centre + side.radius * rays / lengths])
    off = np.isnan(position(side, probes.reshape(-1, 2), tolerance)).reshape(len(probes), -1)
    return np.asarray(alike & ~off.any(axis=1))
