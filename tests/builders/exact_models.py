"""Seeded models whose answers are known exactly, in disguises whose effect on the answer is known too."""

import cmath
import math
from dataclasses import dataclass, field

import numpy as np

import lamodel as la


@dataclass
class Case:
    model: la.Model
    exact: float
    contrast: float  # the greatest ratio of two loads or strengths that the disguise brings
    disguises: list
    safety: bool = False  # whether `exact` is a factor of safety
    options: dict = field(default_factory=dict)

    def solve(self, gap=0.02, **options):
        return (la.safety_factor if self.safety else la.solve)(self.model, gap=gap, **self.options, **options)


class Disguise:
    """Units, an origin and a turn, which every length, stress and direction of a model goes through."""

    def __init__(self, seed, most, turns):
        self.rng, self.most, self.used, self.contrast = np.random.default_rng(seed), most, [], 1.0
        self.length, self.stress = (self.power(-3, 3), self.power(-6, 9)) if self.wears("units") else (1, 1)
        self.turn = cmath.exp(1j * self(0, math.tau)) if turns and self.wears("rotation") else 1
        self.origin = complex(self.power(1, 6), self.power(1, 6)) if self.wears("offset", 0.3) else 0
        self.weight, self.force = self.stress / self.length, self.stress * self.length

    def __call__(self, low, high):
        return float(self.rng.uniform(low, high))

    def power(self, low, high):
        return 10 ** self(low, high)

    def pick(self, *options):
        return options[self.rng.integers(len(options))]

    def wears(self, name, chance=0.5):
        if worn := self.rng.random() < chance:
            self.used.append(name)
        return worn

    def ratio(self, name, chance=0.4):
        """A contrast, or 0 if this disguise is not worn."""
        if not self.wears(name, chance):
            return 0.0
        ratio = self.power(0, math.log10(self.most))
        self.contrast = max(self.contrast, ratio)
        return ratio

    def angle(self):
        return self(60, 89) if self.wears("steep friction", 0.25) else self(5, 45)

    def point(self, x, y):
        z = (complex(x, y) * self.turn + self.origin) * self.length
        return z.real, z.imag

    def vector(self, x, y):
        z = complex(x, y) * self.turn
        return z.real, z.imag

    def rectangle(self, model, name, x0, y0, x1, y1, criterion, weight=0.0):
        """The body, and its bottom, right, top and left sides."""
        corners = [self.point(*p) for p in ((x0, y0), (x1, y0), (x1, y1), (x0, y1))]
        body = model.body(name, la.polygon(corners), criterion, weight * self.weight)
        return body, *(body.along(corners[i], corners[(i + 1) % 4]) for i in range(4))

    def case(self, model, exact, **more):
        return Case(model, exact, self.contrast, self.used, **more)


def passive(phi):
    return math.tan(math.radians(45 + phi / 2)) ** 2


def blocks(d):
    """Blocks in series, with smooth faces between them. The weakest fails in simple compression."""
    model, width, y, below, strengths = la.Model("Blocks in series"), d(0.5, 2), 0.0, None, []
    around, strong = d.ratio("all-round pressure"), d.ratio("strength contrast")
    squeezed = d.ratio("load contrast") if not around else 0.0
    count, frictional = d.pick(2, 3), d.pick(True, False)
    odd, sliver = d.pick(*range(count)), d.pick(*range(count)) if d.wears("sliver", 0.2) else None
    sides, extra = [], []
    for i in range(count):
        c, phi = d(0.5, 2), d.angle() if frictional and not (i == odd and squeezed) else 0.0
        c *= max(strong, squeezed, 1) if i == odd else 1
        height = d.power(-4, -2) if i == sliver else d(0.5, 2)
        criterion = la.MohrCoulomb(c * d.stress, phi) if phi else la.Tresca(c * d.stress)
        body, bottom, right, top, left = d.rectangle(model, f"block {i}", 0, y, width, y + height, criterion)
        model.roller(left if below else left | bottom)
        if below:
            model.interface(below, body, la.Smooth(separates=False))
        beside = squeezed / 2 if i == odd else 0.0  # less than its strength, so it only confines the block
        extra += [la.Pressure(right, beside * d.stress)] if beside else []
        strengths.append(2 * c * math.sqrt(passive(phi)) + (passive(phi) - 1) * around + beside)
        y, below = y + height, body
        sides.append(right)
    held = d.pick(0, d(0.1, 0.9)) * min(strengths)
    extra += [la.Pressure(top, held * d.stress)] if held else []
    extra += [la.Pressure(side, around * d.stress) for side in (*sides, top) if around]
    if extra:
        model.permanent(*extra)
    size = d.power(-3, 3)
    model.load("q", la.Pressure(top, size * d.stress))
    return d.case(model, (min(strengths) - held) / size)


def specimens(d):
    """Two specimens under one load factor, whose loads and strengths are far apart. Either may fail first."""
    model, factors, actions = la.Model("Two specimens"), [], []
    for i, size in enumerate((1.0, d.ratio("load contrast", 1))):
        c, phi, load = d(0.5, 2) * size, d.pick(0, d(5, 45)), d(0.5, 2) * size
        criterion = la.MohrCoulomb(c * d.stress, phi)
        _, bottom, right, top, left = d.rectangle(model, f"specimen {i}", 2 * i, 0, 2 * i + 1, 2, criterion)
        model.roller(bottom | left)
        strength = 2 * c * math.sqrt(passive(phi))
        if held := d.pick(0, d(0.1, 0.9)) * strength:
            model.permanent(la.Pressure(top, held * d.stress))
        actions.append(la.Pressure(top, load * d.stress))
        if not (i or phi) and (around := d.ratio("variable all-round pressure")):
            actions.append(la.Pressure(top | right, around * d.stress))
        factors.append((strength - held) / load)
    model.load("q", *actions)
    return d.case(model, min(factors))


def dam(d):
    """A squat dam that slides on its base, with the reservoir's head cut off part of the way under it."""
    model, width, height, unit = la.Model("Sliding dam"), d(1.5, 2.5), 1.0, d(2.2, 2.6)
    strong, level, cut_off, phi = d.ratio("strength contrast"), d(0.4, 0.9), d(0.1, 0.5) * width, d(15, 45)
    drop = d.power(-5.5, -2) if d.wears("steep water line", 0.8) else d(0.1, 0.5)
    criterion = la.Tresca(20 * strong * d.stress) if strong else la.Rigid()
    body, bottom, _, _, left = d.rectangle(model, "dam", 0, 0, width, height, criterion, unit)
    ground = model.rigid("ground", bottom)
    model.fix(ground)
    model.interface(body, ground, la.Friction(phi))
    model.water([d.point(cut_off, level), d.point(cut_off + drop, 0)], d.weight)
    model.permanent(la.Gravity())
    friction = (unit * width * height - level * (cut_off + drop / 2)) * math.tan(math.radians(phi))
    thrust = level**2 / 2
    if friction < 1.2 * thrust or d.pick(True, False):
        return d.case(model, friction / thrust, safety=True)
    model.load("push", la.Traction(left, (d.stress, 0)))
    return d.case(model, (friction - thrust) / height)


def wall(d):
    """Rankine's smooth wall, pushed into the ground or holding it back."""
    model, phi, active = la.Model("Rankine's wall"), d.pick(0, d.angle(), d.angle()), d.pick(True, False)
    heavy, surcharge = d.turn == 1, d.ratio("all-round pressure") or d(1, 3)
    c, ratio = d.pick(0, d(0.05, 0.3)) if phi else d(0.05, 0.3), passive(phi) ** (-1 if active else 1)
    width = 1.5 * max(math.sqrt(ratio), 1)
    soil, bottom, right, top, left = d.rectangle(
        model, "soil", 0, 0, width, 1, la.MohrCoulomb(c * d.stress, phi), float(heavy)
    )
    model.roller(bottom | right)
    platen = model.rigid("wall", left, moves="x y")
    model.interface(soil, platen, la.Smooth(separates=False))
    model.permanent(la.Pressure(top, surcharge * d.stress), *[la.Gravity()] * heavy)
    at_rest = 0.0 if phi else surcharge  # held, so that the answer is the small part that the strength adds
    if at_rest:
        model.permanent(la.Force(platen, d.vector(at_rest * d.force, 0)))
    model.load("thrust", la.Force(platen, d.vector(d.force, 0)))
    thrust = ratio * heavy / 2 + (ratio * surcharge if phi else 0) + 2 * c * math.sqrt(ratio) * (-1) ** active
    return d.case(model, thrust, options={"sense": "min" if active else "max"})


def footing(d):
    """Prandtl's smooth strip on weightless ground, with a surcharge beside it and perhaps rock below."""
    model, phi, c = la.Model("Prandtl's footing"), d.pick(0, d(5, 25)), d(0.5, 2)
    surcharge, strong = d.ratio("all-round pressure"), d.ratio("strength contrast")
    soil, bottom, right, _, left = d.rectangle(
        model, "soil", 0, -2.5, 5, 0, la.MohrCoulomb(c * d.stress, phi)
    )
    model.symmetry(left)
    model.fix(right)
    if strong:
        rock = la.Tresca((20 * c * strong + 20 * surcharge * bool(phi)) * d.stress)
        _, bottom, right, _, left = d.rectangle(model, "rock", 0, -3.5, 5, -2.5, rock)
        model.symmetry(left)
        model.fix(right)
    model.fix(bottom)
    under, beside = (soil.along(d.point(a, 0), d.point(b, 0)) for a, b in ((0, 0.5), (0.5, 5)))
    if surcharge:
        model.permanent(la.Pressure(under | beside, surcharge * d.stress))
    model.load("q", la.Pressure(under, d.stress))
    if not phi:
        return d.case(model, (2 + math.pi) * c)
    tan = math.tan(math.radians(phi))
    return d.case(model, (math.exp(math.pi * tan) * passive(phi) - 1) * (c / tan + surcharge))


def frame(d):
    """A portal with fixed feet that sways, sags or does both; beside it, perhaps, a far stronger beam."""
    model, span, height, moment = la.Model("Portal", "frame"), d(2, 6), d(1, 4), d(0.5, 2)
    sway, sag, unit = d(0.2, 2), d(0.2, 2), d.force * d.length

    def member(name, p, q, strength):
        return model.body(name, la.line(d.point(*p), d.point(*q)), la.BeamSection(strength * unit))

    def at(body, x, y):
        return body.at(**dict(zip("xy", d.point(x, y), strict=True)))

    def force(body, x, y, *vector):
        return la.Force(at(body, x, y), d.vector(*np.multiply(vector, d.force)))

    stub = d.power(-4, -2) if d.wears("sliver", 0.3) else height / 2
    foot, left = member("foot", (0, 0), (0, stub), moment), member("left", (0, stub), (0, height), moment)
    beam, right = (
        member("beam", (0, height), (span, height), moment),
        member("right", (span, height), (span, 0), moment),
    )
    model.fix(at(foot, 0, 0) | at(right, span, 0))
    actions = [force(left, 0, height, sway, 0), force(beam, span / 2, height, 0, -sag)]
    factors = [
        4 * moment / (sway * height),
        8 * moment / (sag * span),
        6 * moment / (sway * height + sag * span / 2),
    ]
    if axial := d.ratio("axial load"):  # down a column, which has no squash load
        down = force(right, span, height, 0, -axial)
        actions.append(down) if d.pick(True, False) else model.permanent(down)
    if size := d.ratio("load contrast"):
        strength, load, held = d(0.5, 4) * size, d(0.5, 2) * size, d.pick(0, d(0.1, 0.9))
        arm = member("arm", (span + 1, 0), (span + 2, 0), strength)
        model.fix(at(arm, span + 1, 0))
        actions.append(force(arm, span + 2, 0, 0, -load))
        if held:
            model.permanent(force(arm, span + 2, 0, 0, -held * strength))
        factors.append((1 - held) * strength / load)
    model.load("P", *actions)
    return d.case(model, min(factors))


def weir(drop):
    """It slides. The head under it is lost within `drop`, a third of the way along."""
    model = la.Model("Weir", "plane_strain")
    body = model.body("weir", la.rectangle((0, 0), (9, 8)), la.Rigid(), unit_weight=23)
    bed = model.rigid("bed", body.at(y=0))
    model.fix(bed)
    model.interface(body, bed, la.Friction(28))
    model.water([(3, 7), (3 + drop, 0)], 10)
    model.permanent(la.Gravity())
    return model, (23 * 72 - 70 * (3 + drop / 2)) * math.tan(math.radians(28)) / (10 * 7**2 / 2)


KINDS = (blocks, specimens, dam, wall, footing, frame)


def case(seed, most=1e10):
    """The model of this seed, with contrasts of up to `most`."""
    kind = KINDS[seed % len(KINDS)]
    return kind(Disguise(seed, most, turns=kind is not dam))
