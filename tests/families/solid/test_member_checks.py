"""Members in the ground that are refused, those that are not, and the notes on them."""

import re

import pytest

import lamodel as la
from lamodel.families.solid.checks.idle import idle_notes
from lamodel.families.solid.checks.meaning import check_meaning
from lamodel.meshing.generators.generate import outline_of

CLAY, WALL, TIE, PROP = la.Tresca(30), la.BeamSection(250), la.Tie(400), la.Tie(0, 900)
FREE, GROUT, ROUGH = la.Embedded(0), la.Embedded(60), la.Friction(20)


class Site:
    """A cut 6 high at x = 0, or a slope; the base is at y = -10, and a layer ends at y = -6."""

    def __init__(self, crest=0, left="roller", right="roller", without=None):
        self.model = model = la.Model("Site")
        upper = la.polygon([(-15, -6), (25, -6), (25, 6), (crest, 6), (0, 0), (-15, 0)])
        self.soil = model.body("soil", upper - without if without else upper, CLAY)
        self.deep = model.body("deep", la.rectangle((-15, -10), (25, -6)), CLAY)
        model.fix(self.deep.at(y=-10))
        for kind, x in ((left, -15), (right, 25)):
            getattr(model, kind)(self.soil.at(x=x) | self.deep.at(x=x))

    def add(self, name, p, q, section=TIE, law=None, **options):
        member = self.model.body(name, la.line(p, q), section, **options)
        if law is not None:
            self.model.interface(self.soil, member, law)
        return member

    def wall(self, law=ROUGH):
        return self.add("wall", (0, 6), (0, -4), WALL, law)

    def anchor(self, head=(0, 4.5), joint=(7, 2.6), tip=(13, 1)):
        return self.add("tendon", head, joint, law=FREE, spacing=2), self.add("grout", joint, tip, law=GROUT)

    def block(self):
        return self.model.body("block", la.rectangle((-6, 0), (-4, 3)), la.Rigid())

    def footing(self):
        return self.model.rigid("footing", self.soil.at(x=(4, 8), y=6))

    def lining(self, radius=2):
        ends = [(12 - radius, 0), (12 + radius, 0)]
        for name, (p, q) in {"invert": ends, "crown": ends[::-1]}.items():
            self.model.body(name, la.arc(p, q, centre=(12, 0)), WALL)


HOLE = {"without": la.circle((12, 0), 2)}
SLOPE, MIRROR = {"crest": 7}, {"left": "symmetry"}


def cases(*rows):
    return pytest.mark.parametrize(("site", "draw", "said"), [r[1:] for r in rows], ids=[r[0] for r in rows])


def drawn(site, draw):
    made = Site(**site)
    draw(made)
    return made.model


def loaded(s, member, x, force):
    s.model.load("P", la.Force(member.at(x=x), force))


def hinged(s, member, x):
    s.model.hinge(member.at(x=x))


@cases(
    ("in the air", {}, lambda s: s.add("b", (-9, 2), (-5, 2), WALL), "Nothing holds the member 'b'"),
    (
        "a group",
        {},
        lambda s: (s.add("a", (-9, 2), (-5, 2), WALL), s.add("b", (-5, 2), (-5, 4), WALL)),
        "Nothing holds the members 'a' and 'b'",
    ),
    ("on a point", {}, lambda s: s.add("b", (-9, 0), (-9, 2), WALL), "Nothing holds.*no force at a point"),
    ("all free", {}, lambda s: s.add("t", (2, 2), (9, 2), law=FREE), r"Nothing holds.*Embedded\(0\)"),
    ("on a mirror alone", MIRROR, lambda s: s.add("p", (-15, 2), (-5, 2), PROP), "Nothing holds"),
    ("loose prop", {}, lambda s: (s.wall(), s.add("p", (0, 5), (-9, 5), PROP)), r"\(-9, 5\), in the air"),
    ("no grout", {}, lambda s: (s.wall(), s.add("t", (0, 4), (7, 2), law=FREE)), r"\(7, 2\), where it runs"),
    ("no plate", {}, lambda s: s.anchor(), r"'tendon' could carry nothing.*\(0, 4.5\)"),
    (
        "a roller along it",
        {},
        lambda s: (s.wall(), s.model.roller(s.add("p", (0, 5), (-9, 5), PROP).at(x=-9))),
        "lets its end slide",
    ),
    (
        "a kink beyond a pile",
        {},
        lambda s: (s.wall(), s.add("p", (3, 6), (3, 0), WALL), s.anchor(tip=(13, -1))),
        "meet at a kink",
    ),
    ("a kink", {}, lambda s: (s.wall(), s.anchor(tip=(13, -1))), r"meet at a kink at \(7, 2.6\)"),
    (
        "a hinged cantilever",
        {},
        lambda s: (s.wall(), hinged(s, s.add("b", (0, 5), (-3, 5), WALL), 0)),
        r"already a mechanism: 'b' can move at \(-3, 5\)",
    ),
    (
        "a beam on one pin",
        {},
        lambda s: s.model.pin(s.add("b", (-9, 2), (-5, 2), WALL).at(x=-9)),
        "already a mechanism",
    ),
    ("short of a face", {}, lambda s: s.add("g", (0.001, 3), (6, 3)), r"of the ground by 0.001.*to \(0, 3\)"),
    ("past a face", {}, lambda s: s.add("g", (-0.001, 3), (6, 3)), r"of the ground by 0.001.*to \(0, 3\)"),
    ("two decimals", SLOPE, lambda s: s.add("n", (2.33, 2), (3.5, 2)), r"Move it to \(2.33333333, 2\)"),
    ("short of the base", {}, lambda s: s.add("p", (5, 6), (5, -9.99), WALL), r"to \(5, -10\)"),
    ("short of a layer", {}, lambda s: s.add("p", (5, 6), (5, -5.999), WALL), "between 'soil' and 'deep'"),
    ("short of a corner", {}, lambda s: s.add("w", (0, 5.995), (0, -4), WALL), r"a corner.*to \(0, 6\)"),
    ("short of a wall", {}, lambda s: (s.wall(), s.anchor(head=(0.004, 4.5))), "misses the member 'wall'"),
    (
        "short of a plate",
        {},
        lambda s: (s.add("plate", (9, 1.8), (9, 2.2), WALL), s.add("n", (7, 2), (8.993, 2))),
        r"misses the member 'plate' by 0.007.*\(9, 2\)",
    ),
    (
        "short of a block",
        {},
        lambda s: (s.wall(), s.block(), s.add("p", (0, 2), (-3.998, 2), PROP)),
        r"the rigid body 'block' by 0.002.*to \(-4, 2\)",
    ),
    (
        "short of a platen",
        {},
        lambda s: (s.footing(), s.add("p", (3.998, 6), (3.998, 0), WALL)),
        r"the platen 'footing' by 0.002.*to \(4, 6\)",
    ),
    ("short of a mirror", MIRROR, lambda s: (s.wall(), s.add("p", (0, 5), (-14.99, 5), PROP)), r"\(-15, 5\)"),
    ("past a mirror", MIRROR, lambda s: (s.wall(), s.add("p", (0, 5), (-15.01, 5), PROP)), "mirror by 0.01"),
    ("beside a face", {}, lambda s: s.add("w", (1e-4, 6), (1e-4, -4), WALL), "runs beside the boundary of"),
    ("beside a layer", {}, lambda s: s.add("g", (0, -5.995), (9, -5.995)), "runs beside the boundary betw"),
    ("beside a hole", HOLE, lambda s: s.lining(2.003), "'invert' runs beside the boundary of the ground"),
    (
        "beside a member",
        {},
        lambda s: (
            [s.add(f"w{x}", (x, 5), (x, 0), WALL) for x in (2, 9)],
            [s.add(f"g{y}", (2, y), (9, y)) for y in (3, 3.002)],
        ),
        "'g3' runs beside the member 'g3.002'",
    ),
    (
        "overlap",
        {},
        lambda s: (s.add("a", (1, 3), (6, 3)), s.add("b", (5, 3), (9, 3))),
        "'a' and 'b' overlap",
    ),
    (
        "a spaced sheet",
        {},
        lambda s: s.add("g", (0, 3), (6, 3), spacing=2),
        "has a spacing, but it is a sheet",
    ),
    (
        "an idle law",
        {},
        lambda s: s.add("g", (0, -8), (6, -8), law=GROUT),
        "through or along no part of 'soil'",
    ),
    (
        "unbounded",
        {"right": "unbounded"},
        lambda s: s.add("g", (0, 3), (25, 3)),
        r"unbounded face at \(25, 3",
    ),
    ("nearly unbounded", {"right": "unbounded"}, lambda s: s.add("g", (0, 3), (24.99, 3)), "well past it"),
    (
        "through a platen",
        {},
        lambda s: (s.footing(), s.add("p", (6, 7), (6, 0), WALL)),
        r"passes through the platen 'footing' at \(6, 6\)",
    ),
    ("a place off it", {}, lambda s: s.model.pin(s.wall().at(y=7)), "selects nothing"),
    ("a hinge off a tie", {}, lambda s: hinged(s, s.add("g", (0, 3), (6, 3)), 7), "selects nothing"),
    (
        "a force across a mirror",
        MIRROR,
        lambda s: (s.wall(), loaded(s, s.add("p", (0, 5), (-15, 5), PROP), -15, (1, 0))),
        "its image would cancel",
    ),
    (
        "a shaken member and a mirror",
        MIRROR,
        lambda s: (
            s.add("w", (0, 6), (0, -4), WALL, unit_weight=1),
            s.model.permanent(la.Gravity(), la.Seismic(0.1)),
        ),
        "Seismic acts the same way everywhere",
    ),
)
def test_refused(site, draw, said):
    with pytest.raises(la.ModelError, match=said):
        la.mesh(drawn(site, draw), elements=None)


@pytest.mark.parametrize("setting", ["plane_stress", "axisymmetric", "3d"])
def test_other_settings_refuse_members(setting):
    with pytest.raises(la.ModelError, match="Members stand with solids only in 'plane_strain'"):
        la.Model("m", setting).body("nail", la.line((1, 0), (2, 0)), TIE)


@pytest.mark.parametrize("head", [(2.33, 2.0), (1.234, 1.058), (5.56, 4.76)])
def test_the_point_in_the_message_mends_the_model(head):
    with pytest.raises(la.ModelError) as refusal:
        check_meaning(drawn(SLOPE, lambda s: s.add("nail", head, (9, 0.3), law=GROUT)))
    meant = tuple(map(float, re.search(r"Move it to \((.*?), (.*?)\)", str(refusal.value)).groups()))
    assert meant[1] == pytest.approx(meant[0] * 6 / 7, abs=1e-7)
    check_meaning(drawn(SLOPE, lambda s: s.add("nail", meant, (9, 0.3), law=GROUT)))


@cases(
    ("anchored wall", {}, lambda s: (s.wall(), s.anchor()), None),
    ("a hinge on the splice", {}, lambda s: (s.wall(), hinged(s, s.anchor()[0], 7)), None),
    ("smooth wall", {}, lambda s: s.wall(la.Smooth()), None),
    ("part of a face", {}, lambda s: s.add("w", (0, 4), (0, 1), WALL), None),
    ("an upstand", {}, lambda s: s.add("w", (0, 8), (0, -4), WALL), None),
    ("grids", SLOPE, lambda s: [s.add(f"g{y}", (y * 7 / 6, y), (12, y)) for y in range(6)], None),
    ("a facing", {}, lambda s: [s.wall(), *(s.add(f"g{y}", (0, y), (5, y)) for y in (0, 0.3, 5.9))], None),
    ("a long grid over a layer", {}, lambda s: s.add("g", (-14, -5.9), (24, -5.9)), None),
    ("a tip near a layer", {}, lambda s: s.add("n", (0, 3), (9, -5.99)), None),
    ("a flat crossing", {}, lambda s: s.add("n", (0, -5.8), (9, -6.2)), None),
    ("a tail", {}, lambda s: s.add("g", (-1, 3), (6, 3)), None),
    ("a prop past a wall", MIRROR, lambda s: (s.wall(), s.add("p", (1, 5), (-15, 5), PROP, FREE)), None),
    ("pull-out", {}, lambda s: loaded(s, s.add("g", (-1, 3), (6, 3)), -1, (-1, 0)), None),
    ("a jacked tendon", {}, lambda s: loaded(s, s.anchor((0, 3), (7, 3), (13, 3))[0], 0, (0, 0)), None),
    ("lateral alone", {}, lambda s: s.add("p", (5, 6), (5, 0), WALL, la.Embedded(0, 10)), None),
    (
        "pinned on a side",
        {},
        lambda s: (s.wall(), s.model.pin(s.add("t", (0, 4), (25, 4), law=FREE).at(x=25))),
        None,
    ),
    ("prop to a mirror", MIRROR, lambda s: (s.wall(), s.add("p", (0, 5), (-15, 5), PROP)), None),
    ("hinged prop", MIRROR, lambda s: (s.wall(), hinged(s, s.add("p", (0, 5), (-15, 5), WALL), 0)), None),
    ("prop to a block", {}, lambda s: (s.wall(), s.block(), s.add("p", (0, 5), (-4, 2), PROP)), None),
    ("post on a block", {}, lambda s: (s.block(), s.add("p", (-5, 3), (-5, 5), WALL)), None),
    ("pile under a footing", {}, lambda s: (s.footing(), s.add("p", (6, 6), (6, 0), WALL)), None),
    (
        "a deadman",
        {},
        lambda s: (s.wall(), s.add("t", (0, 4), (12, 4), law=FREE), s.add("d", (12, 3), (12, 5), WALL)),
        None,
    ),
    ("lining", HOLE, lambda s: s.lining(), None),
    (
        "a block that hangs on members",
        {},
        lambda s: (
            s.model.body("cap", la.rectangle((4, 7), (8, 8)), la.Rigid()),
            [s.add(f"p{x}", (x, 7), (x, 0), WALL) for x in (5, 7)],
        ),
        None,
    ),
    (
        "only a member is heavy",
        {},
        lambda s: (
            s.add("w", (0, 6), (0, -4), WALL, unit_weight=1),
            s.model.permanent(la.Gravity(), la.Seismic(0.1)),
        ),
        None,
    ),
    ("pile on the base", {}, lambda s: s.add("p", (5, 6), (5, -10), WALL), "and not the end of 'p'"),
    (
        "lateral on a tie",
        {},
        lambda s: s.add("n", (0, 3), (6, 2), law=la.Embedded(9, 9)),
        "on 'n' is not used",
    ),
    (
        "pressure beneath",
        {},
        lambda s: (s.wall(), s.model.permanent(la.Pressure(s.soil.at(x=0), 5))),
        "acts on the ground beneath 'wall'",
    ),
    ("prop on soil", {}, lambda s: (s.wall(), s.add("p", (0, 5), (-5, 0), PROP)), r"only touches.*\(-5, 0\)"),
    ("wrapped", {}, lambda s: (s.add("a", (1, 3), (6, 3)), s.add("b", (1, 3), (3, 4))), "round the kink"),
    ("platen's edge", {}, lambda s: (s.footing(), s.add("w", (4, 6), (4, 0), WALL)), "edge of the platen"),
    ("half a law", {}, lambda s: s.add("w", (5, 6), (5, -8), WALL, la.Smooth()), "'deep' is bonded to 'w'"),
    (
        "under a block",
        {},
        lambda s: (s.block(), s.add("g", (-8, 0), (-2, 0), law=la.Friction(20))),
        "'block' is bonded to 'g'",
    ),
    (
        "through a block",
        {},
        lambda s: s.model.interface(s.block(), s.add("g", (-7, 1), (-3, 1)), la.Friction(20)),
        "cuts it into parts",
    ),
    ("dry", {}, lambda s: s.model.permanent(la.Hydrostatic(s.wall(), -5, 10)), "Hydrostatic acts on nothing"),
    (
        "water twice",
        {},
        lambda s: (s.model.water([(-15, 3), (25, 3)]), s.model.permanent(la.Hydrostatic(s.wall(), 3, 10))),
        "already presses on 'wall'",
    ),
)
def test_taken_with_this_note_or_none(site, draw, said):
    model = drawn(site, draw)
    check_meaning(model)
    notes = idle_notes(model, outline_of(model))
    assert len(notes) == bool(said), notes
    assert all(re.search(said, note) for note in notes)
