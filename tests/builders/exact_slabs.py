"""Seeded slabs whose collapse loads are known exactly, in the disguises of `exact_models`.

In a plate a moment for each unit of width is a force, so `d.force` is the unit of both.
"""

import math

import numpy as np

import lamodel as la
from tests.builders.exact_models import Disguise


def section(d, moment, hogging=None, locus="johansen"):
    def scaled(bars):
        return None if bars is None else (np.array(bars) * d.force).tolist()

    return la.PlateSection(scaled(moment), locus, scaled(hogging))


def pressure(d, on, size):
    """A load on an area, written in one of its ways."""
    size *= d.force / d.length**2
    return d.pick(la.Pressure(on, size), la.Traction(on, (0, 0, -size)))


def line_load(d, place, size):
    return la.Pressure(place, size * d.force / d.length)


def force(d, body, x, y, size):
    at, vector = d.point(x, y), (0, 0, -size * d.force)
    return d.pick(la.Force(body, vector, at=at), la.Force(body.at(x=at[0], y=at[1]), vector))


def rim(body, corners):
    return body.along(*corners, corners[0])


def loaded(d, model, load, limit):
    """The case in which `load(size)` makes the model collapse at the size `limit`."""
    held, size = d.pick(0, d(0.1, 0.8)) * limit, d.power(-3, 3)
    if held:
        model.permanent(load(held))
    actions, exact = [load(size)], (limit - held) / size
    if contrast := d.ratio("load contrast", 0.25):  # a far stronger cantilever, which may fail first
        share = d(0.5, 1.5)
        _, _, tip, _, root = d.rectangle(model, "other", 8, 0, 9, 1, section(d, contrast))
        model.fix(root)
        actions.append(line_load(d, tip, share * contrast / exact))
        exact = min(exact, exact / share)
    model.load("q", *actions)
    return d.case(model, exact)


def one_way(d):
    """A span between free or mirrored sides, whose ends are each clamped or simply supported."""
    model, span, width = la.Model("One-way span", "plate"), d(1, 3), d(0.5, 2)
    locus, sagging = d.pick("johansen", "johansen", "mises", "tresca"), d(0.5, 2)
    hogging = d.pick(0, d(0.2, 2), d(0.2, 2)) if locus == "johansen" else sagging
    if locus != "johansen":
        strength = section(d, sagging, locus=locus)
    elif d.turn == 1:  # the bars across the span change nothing
        strength = section(d, (sagging, d.pick(0, d(0.1, 3))), (hogging, d.pick(0, d(0.1, 3))))
    else:
        strength = section(d, sagging, hogging)
    slab, bottom, right, top, left = d.rectangle(model, "slab", 0, 0, span, width, strength)
    if locus == "mises" or d.pick(True, False):
        model.symmetry(bottom | top)
    clamps = d.pick(0, 1), d.pick(0, 1)
    for end, clamp in zip((left, right), clamps, strict=True):
        (model.fix if clamp else model.pin)(end)
    limit = 2 * sum(math.sqrt(sagging + clamp * hogging) for clamp in clamps) ** 2 / span**2
    return loaded(d, model, lambda p: pressure(d, slab, p), limit * (2 / 3**0.5 if locus == "mises" else 1))


def tangential(d):
    """A simply supported polygon round a circle of radius r folds as a pyramid, at 6 m / r^2.

    The moments m (I - x x' / r^2) carry that, given top bars for the furthest corner. Stretching the polygon
    along y, and its bars along y by the square, changes nothing.
    """
    count, radius, moment = d.pick(3, 4, 5, 7), d(0.5, 1), d(0.5, 2)
    bearings = (np.arange(count) + [d(-0.1, 0.1) for _ in range(count)]) * math.tau / count
    halves = np.diff(bearings, append=bearings[0] + math.tau) / 2
    stretch = d(0.5, 2) if d.turn == 1 else 1.0
    corners = radius / np.cos(halves) * np.exp(1j * (bearings + halves))
    corners = [d.point(z.real, stretch * z.imag) for z in corners]
    bars = moment * np.array([1, stretch**2])
    model = la.Model("Polygon round a circle", "plate")
    strength = section(d, bars, bars * np.tan(halves).max() ** 2 * d(1, 2))
    slab = model.body("slab", la.polygon(corners), strength)
    model.pin(rim(slab, corners))
    return loaded(d, model, lambda p: pressure(d, slab, p), 6 * moment / radius**2)


def point_load(d):
    """A cone forms under a point load anywhere on a clamped slab, at 2 pi (m + m')."""
    model, sagging, hogging, length = la.Model("Point load", "plate"), d(0.5, 2), d(0.2, 2), d(1, 2)
    slab, *sides = d.rectangle(model, "slab", 0, 0, length, 1, section(d, sagging, hogging))
    for side in sides:
        model.fix(side)
    x, y = d(0.2, 0.8) * length, d(0.2, 0.8)
    return loaded(d, model, lambda size: force(d, slab, x, y, size), math.tau * (sagging + hogging))


def point_columns(d):
    """A square on three corners is twisted by a force on the fourth. On four, a pressure folds it in two."""
    model, side, moment, twisted = (
        la.Model("Point columns", "plate"),
        d(0.5, 2),
        d(0.5, 2),
        d.pick(True, False),
    )
    locus = d.pick("johansen", "mises", "tresca") if twisted else "johansen"
    hogging = moment * d(0.3 if twisted else 1, 2) if locus == "johansen" else None
    slab, *_ = d.rectangle(model, "slab", 0, 0, side, side, section(d, moment, hogging, locus))
    for corner in [(0, 0), (side, 0), (0, side), (side, side)][: 4 - twisted]:
        model.pin(slab.at(*d.point(*corner)))
    if not twisted:
        return loaded(d, model, lambda p: pressure(d, slab, p), 8 * moment / side**2)
    twist = {"johansen": min(moment, hogging or 0), "mises": moment / 3**0.5, "tresca": moment / 2}[locus]
    return loaded(d, model, lambda size: force(d, slab, side, side, size), 2 * twist)


def cantilever(d):
    """Two bodies held by an edge or a patch, under a patch, a line or a sloping load. Either may fail."""
    model, joint, width = la.Model("Cantilever", "plate"), d(0.5, 1), d(0.5, 2)
    start, end, tip = joint + d(0.1, 0.4), joint + d(0.6, 0.9), joint + 1
    inner, outer = d(1, 4) * (d.ratio("strength contrast") or 1), d(0.5, 2)
    back = d.pick(0, -0.4)
    root, *_, left = d.rectangle(model, "root", back, 0, joint, width, section(d, inner * d(0.5, 2), inner))
    leaf, *_ = d.rectangle(model, "leaf", joint, 0, tip, width, section(d, d(0.5, 2), outer))

    def strip(x0, x1):
        return la.polygon([d.point(*p) for p in ((x0, -1), (x1, -1), (x1, width + 1), (x0, width + 1))])

    model.fix(root.within(strip(-1, 0)) if back else left)

    def sloping(size):
        size *= d.force / d.length**2
        return la.Pressure(leaf, la.Linear(0, d.vector(size / d.length, 0), d.point(joint, 0)))

    line = leaf.within(la.line(d.point(end, 0), d.point(end, width)))
    load, total, centre = d.pick(
        (lambda p: pressure(d, leaf.within(strip(start, end)), p), end - start, (start + end) / 2),
        (lambda q: line_load(d, line, q), 1, end),
        (sloping, 1 / 2, joint + 2 / 3),
    )
    return loaded(d, model, load, min(inner / centre, outer / (centre - joint)) / total)


def two_spans(d):
    """A loaded span beside an idle one, over a wall that is simple, clamped or hinged."""
    model, span, width = la.Model("Two spans", "plate"), d(1, 2), d(0.5, 1.5)
    sagging, hogging, other = d(0.5, 2), d(0.5, 2), d(0.3, 2)
    slab, _, wall, _, left = d.rectangle(model, "slab", 0, 0, span, width, section(d, sagging, hogging))
    _, _, right, _, _ = d.rectangle(model, "idle", span, 0, span + d(1, 2), width, section(d, other))
    model.pin(left | right)
    kind = d.pick("pin", "fix", "hinge")
    (model.fix if kind == "fix" else model.pin)(wall)
    if kind == "hinge":
        model.hinge(wall)
    over = {"pin": min(hogging, other), "fix": hogging, "hinge": 0}[kind]
    limit = 2 * (math.sqrt(sagging) + math.sqrt(sagging + over)) ** 2 / span**2
    return loaded(d, model, lambda p: pressure(d, slab, p), limit)


def disc(d):
    """A simply supported disc under a central patch, or a ring of it with a free hole under a pressure."""
    model, inner, moment, holed = la.Model("Disc", "plate"), d(0.2, 0.7), d(0.5, 2), d.pick(True, False)
    centre = d.point(0, 0)
    whole, middle = la.circle(centre, d.length), la.circle(centre, inner * d.length)
    strength = section(d, moment, locus=d.pick("johansen", "tresca"))
    slab = model.body("slab", whole - middle if holed else whole, strength)
    model.pin(slab.around(centre, d.length))
    if holed:
        return loaded(d, model, lambda p: pressure(d, slab, p), 6 * moment / ((1 - inner) * (1 + 2 * inner)))
    limit = 6 * moment / (inner**2 * (3 - 2 * inner))
    return loaded(d, model, lambda p: pressure(d, slab.within(middle), p), limit)


KINDS = (one_way, tangential, point_load, point_columns, cantilever, two_spans, disc)


def case(seed, most=1e10):
    """The slab of this seed, with contrasts of up to `most`."""
    return KINDS[seed % len(KINDS)](Disguise(seed, most, turns=True))
