"""Seeded models with members in the ground, whose answers are known exactly, in the usual disguises."""

import math

import lamodel as la
from tests.builders.exact_models import Disguise


def member(d, model, name, p, q, section, **more):
    """The member, and the places at its start and its end."""
    ends = [d.point(*p), d.point(*q)]
    body = model.body(name, la.line(*ends[:: d.pick(1, -1)]), section, **more)
    return body, *(body.at(*end) for end in ends)


def beam(d, moment, axial=None):
    return la.BeamSection(moment * d.force * d.length, axial and axial * d.force)


def force(d, target, x, y):
    return la.Force(target, d.vector(x * d.force, y * d.force))


def pulled(d):
    """A sheet or a nail in strong ground. It pulls out or breaks."""
    model, length, pressure = la.Model("Pull-out"), d(1, 4), d(0.5, 2)
    strength = la.Tresca(100 * d.stress * max(d.ratio("strong ground"), 1))
    block, bottom, right, top, left = d.rectangle(model, "block", 0, -1, length, 1, strength)
    model.fix(bottom)
    model.roller(left | right)
    model.permanent(la.Pressure(top, pressure * d.stress))
    tension, spacing = d(0.5, 8) * max(d.ratio("strong member"), 1), d.pick(1, d(1, 3))
    section = d.pick(la.Tie(tension * d.force), beam(d, d(0.1, 2), tension))
    sheet, head, _ = member(d, model, "sheet", (-d(0.1, 1), 0), (length, 0), section, spacing=spacing)
    if spacing == 1:
        phi, adhesion = d(5, 40), d.pick(0, d(0.1, 1))
        law, grip = (
            la.Friction(phi, adhesion * d.stress),
            2 * (adhesion + pressure * math.tan(math.radians(phi))),
        )
    else:
        law = la.Embedded((grip := d(0.5, 3)) * d.stress, d.pick(0, d.stress))
    model.interface(block, sheet, law)
    limit, held = min(tension, grip * length) / spacing, d.pick(0, d(0.1, 0.9))
    if held:
        model.permanent(force(d, head, -held * limit, 0))
    model.load("P", force(d, head, -(size := d.power(-3, 3)), 0))
    return d.case(model, (1 - held) * limit / size)


def pile(d):
    """Pushed at a height above the ground, it turns as a whole or forms a hinge."""
    model, length, height, lateral = la.Model("Pile"), d(2, 4), d.pick(0, d(0.1, 1)), d(0.5, 2)
    strength = d.pick(la.Rigid(), la.Tresca(30 * d.stress * max(d.ratio("strong ground"), 1)))
    ground, bottom, *_ = d.rectangle(model, "ground", -3, -5, 3, 0, strength)
    model.fix(bottom)
    moment, spacing = d(0.3, 5) * max(d.ratio("strong member"), 1), d(1, 3)
    shaft, head, _ = member(d, model, "pile", (0, height), (0, -length), beam(d, moment), spacing=spacing)
    model.interface(ground, shaft, la.Embedded(d.pick(0, d.stress), lateral * d.stress))
    model.load("H", force(d, head, size := d.power(-3, 3), 0))
    turning = math.hypot(2 * height + length, length) - 2 * height - length
    hinged = math.sqrt(height**2 + 2 * moment / lateral) - height
    return d.case(model, lateral * min(turning, hinged) / spacing / size)


def wall(d):
    """A smooth wall, clamped at its foot, holds weightless clay under a surcharge."""
    model, height, c, moment = la.Model("Clamped wall"), d(1, 2), d(0.5, 2), d(0.2, 3)
    moment /= max(d.ratio("weak member"), 1)
    clay, bottom, right, top, _ = d.rectangle(
        model, "clay", 0, 0, 4 * height, height, la.Tresca(c * d.stress)
    )
    model.roller(bottom | right)
    sheet, foot, _ = member(d, model, "wall", (0, 0), (0, height), beam(d, moment))
    model.interface(clay, sheet, la.Smooth())
    model.fix(foot)
    model.load("q", la.Pressure(top, (size := d.power(-3, 3)) * d.stress))
    return d.case(model, (2 * c + 2 * moment / height**2) / size)


def tied(d):
    """A rigid block or a platen, which slides on clay, and is held by a tie or pushes a cantilever."""
    model, width, adhesion = la.Model("Tied block"), d(1, 2), d(0.5, 2)
    clay, bottom, *_ = d.rectangle(model, "clay", -2, -1, 4, 0, la.Tresca(50 * d.stress))
    model.fix(bottom)
    if d.pick(True, False):
        slider, level = d.rectangle(model, "block", 0, 0, width, 1, la.Rigid())[0], d(0.1, 0.9)
    else:
        slider, level = model.rigid("platen", clay.along(d.point(0, 0), d.point(width, 0))), 0
    model.interface(clay, slider, la.Friction(0, adhesion * d.stress, separates=False))
    strength, reach, rise = d(0.5, 2) / max(d.ratio("weak member"), 1), d(0.5, 2), d(0.3, 1)
    if d.pick(True, False):
        section, resisted = la.Tie(strength * d.force), strength * reach / math.hypot(reach, rise)
        model.pin(member(d, model, "tie", (0, level), (-reach, level + rise), section)[2])
    else:  # built in at both ends, it sways with two hinges
        post = member(d, model, "post", (0.5, float(level > 0)), (0.5, 1 + reach), beam(d, strength))
        model.fix(post[2])
        resisted = 2 * strength / (reach + (level == 0))
    size = d.power(-3, 3)
    model.load("H", la.Force(slider, d.vector(size * d.force, 0), at=d.point(width / 2, 0)))
    return d.case(model, (adhesion * width + resisted) / size)


KINDS = (pulled, pile, wall, tied)


def member_case(seed, most=1e10):
    """The model of this seed, with contrasts of up to `most`."""
    return KINDS[seed % len(KINDS)](Disguise(seed, most, turns=True))
