"""Members in the ground: problems with closed forms, each with its answer, and published ones."""

import math

import lamodel as la


def tan(degrees):
    return math.tan(math.radians(degrees))


def pull_out(strength=100.0, pressure=10.0, friction=25.0, length=4.0):
    """A sheet through a block that cannot move sideways, pulled from outside."""
    model = la.Model("Pull-out", "plane_strain")
    block = model.body("block", la.rectangle((0, -1), (length, 1)), la.Tresca(200))
    model.fix(block.at(y=-1))
    model.roller(block.at(x=0) | block.at(x=length))
    sheet = model.body("sheet", la.line((-1, 0), (length, 0)), la.Tie(strength))
    model.interface(block, sheet, la.Friction(friction))
    model.permanent(la.Pressure(block.at(y=1), pressure))
    model.load("pull", la.Force(sheet.at(x=-1), (-1, 0)))
    return model, min(strength, 2 * pressure * length * tan(friction))


def pile(moment=1000.0, lateral=10.0, spacing=1.0, length=4.0, ground=None):
    """Broms's free-headed pile: a short one turns, and a long one forms a hinge where the shear is zero."""
    model = la.Model("Pile", "plane_strain")
    clay = model.body("clay", la.rectangle((-5, -6), (5, 0)), ground or la.Tresca(200))
    model.fix(clay.at(y=-6))
    shaft = model.body("pile", la.line((0, 0), (0, -length)), la.BeamSection(moment), spacing=spacing)
    model.interface(clay, shaft, la.Embedded(axial=5, lateral=lateral))
    model.load("push", la.Force(shaft.at(y=0), (1, 0)))
    return model, min((math.sqrt(2) - 1) * lateral * length, math.sqrt(2 * moment * lateral)) / spacing


def clamped_wall(moment=12.0, c=10.0, height=2.0):
    model = la.Model("Clamped wall", "plane_strain")
    clay = model.body("clay", la.rectangle((0, 0), (4 * height, height)), la.Tresca(c))
    model.roller(clay.at(y=0) | clay.at(x=4 * height))
    wall = model.body("wall", la.line((0, 0), (0, height)), la.BeamSection(moment))
    model.interface(clay, wall, la.Smooth())
    model.fix(wall.at(y=0))
    model.load("surcharge", la.Pressure(clay.at(y=height), 1))
    return model, 2 * c + 2 * moment / height**2


def tieback(active=True, plate=500**0.5):
    """Duncan and Wright, figure 6.34, in feet and pounds. By default the plate covers the face."""
    model = la.Model("Tieback", "plane_strain")
    clay = model.body("clay", la.polygon([(15, 10), (57, 10), (57, 30), (25, 30)]), la.Tresca(350), 98)
    model.fix(clay.at(y=10))
    model.roller(clay.at(x=57))
    tie = model.body("tie", la.line((20, 20), (57, 20)), la.Tie(9000))
    model.interface(clay, tie, la.Embedded(0))
    model.pin(tie.at(x=57))
    model.bearing_plate(tie, plate)
    if active:
        model.unreduced(tie)
    model.permanent(la.Gravity())
    return model


def five_geogrids(cohesion=150.0, skin=1.5):
    """Duncan and Wright, figure 7.28, in feet and pounds. A skin of this level width holds the bare face."""
    model = la.Model("Five geogrids", "plane_strain")
    inner = [(skin, 0), (30 + skin, 24)]
    model.body("skin", la.polygon([(0, 0), *inner, (30, 24)]), la.MohrCoulomb(cohesion, 37), 130)
    sand = model.body("sand", la.polygon([*inner, (75, 24), (75, 0)]), la.MohrCoulomb(0, 37), 130)
    model.fix(sand.at(y=0) | model.bodies[0].at(y=0))
    model.roller(sand.at(x=75))
    for y in range(4, 21, 4):
        model.unreduced(model.body(f"grid {y}", la.line((1.25 * y, y), (1.25 * y + 20, y)), la.Tie(800)))
    model.permanent(la.Gravity())
    return model


def three_tiers(facing=2.5):
    """Leshchinsky and Han (2004). `facing` is the cohesion of the facing blocks."""
    model = la.Model("Three tiers", "plane_strain")
    foundation = model.body("foundation", la.rectangle((0, 0), (24, 6)), la.MohrCoulomb(10, 34), 18)
    feet = [(6 + 1.2 * tier, 6 + 3 * tier) for tier in range(3)]
    steps = [point for x, y in feet for point in ((x + 0.3, y), (x + 0.3, y + 3))]
    fill = model.body("fill", la.polygon([*steps, (24, 15), (24, 6)]), la.MohrCoulomb(0, 34), 18)
    law = la.Friction(math.degrees(math.atan(0.8 * tan(34))))
    for tier, (x, y) in enumerate(feet, start=1):
        model.body(f"facing {tier}", la.rectangle((x, y), (x + 0.3, y + 3)), la.MohrCoulomb(facing, 34), 18)
        for level in (y + 0.3 + 0.6 * number for number in range(5)):
            sheet = model.body(f"sheet {level:.1f}", la.line((x, level), (x + 6.3, level)), la.Tie(10))
            model.interface(fill, sheet, law)
    model.fix(foundation.at(y=0))
    model.roller(foundation.at(x=0) | foundation.at(x=24) | fill.at(x=24))
    model.permanent(la.Gravity())
    return model


def amherst(plate=0.6):
    """The nailed test wall. A short first length of each nail has the strength of its plate."""
    model = la.Model("Amherst", "plane_strain")
    layer = la.Layer("clay", la.Tresca(25), unit_weight=18.9)
    ground = model.ground([(-6, 0), (0, 0), (0, 6), (16, 6)], base=-3, layers=[layer])
    for level in (5, 3.5):
        points = [
            (s * math.cos(math.radians(20)), level - s * math.sin(math.radians(20))) for s in (0, 0.1, 4.9)
        ]
        head = model.body(f"head {level}", la.line(*points[:2]), la.Tie(86), spacing=1.5)
        bar = model.body(f"bar {level}", la.line(*points[1:]), la.Tie(118), spacing=1.5)
        model.interface(ground, head, la.Embedded(0))
        model.interface(ground, bar, la.Embedded(15))
        model.bearing_plate(head, plate)
    model.permanent(la.Gravity(), la.Force(ground.surface(x=(0, 0.6)), (0, -14.6)))
    return model


def amherst_wedge():
    """Its least factor of safety over plane wedges through the toe, by limit equilibrium."""

    def factor(angle, dip=20):
        slope, turn = math.radians(angle), math.radians(angle + dip)
        inside = [level * math.cos(slope) / math.sin(turn) for level in (5, 3.5)]
        nails = sum(min(118, 86 + 15 * length, 15 * max(4.9 - length, 0)) for length in inside) / 1.5
        weight = 18.9 * 6**2 / 2 / tan(angle) + 14.6
        return (25 * 6 / math.sin(slope) + nails * math.cos(turn)) / (weight * math.sin(slope))

    return min(map(factor, range(30, 80)))


def torggler(wall=True):
    model, crest = la.Model("Wall in a slope", "plane_strain"), 20 + 10 / tan(30)
    layer = la.Layer("soil", la.MohrCoulomb(10, 15), unit_weight=16)
    model.ground([(0, 20), (20, 20), (crest, 30), (57, 30)], base=0, layers=[layer])
    if wall:
        x = 20 + 5 / tan(30)
        model.body("wall", la.line((x, 25), (x, 17.5)), la.BeamSection(1e5))
    model.permanent(la.Gravity())
    return model


def anchored_wall():
    """A small one in soil with some cohesion, which every solver takes quickly."""
    model = la.Model("Anchored wall", "plane_strain")
    layer = la.Layer("silt", la.MohrCoulomb(8, 25), unit_weight=18)
    ground = model.ground([(-4, 0), (0, 0), (0, 4), (9, 4)], base=-4, layers=[layer])
    wall = model.body("wall", la.line((0, 4), (0, -2)), la.BeamSection(80))
    model.interface(ground, wall, la.Friction(15, adhesion=2))
    for name, ends, bond in (("tendon", ((0, 3), (4, 2)), 0), ("grout", ((4, 2), (7, 1.25)), 50)):
        model.interface(ground, model.body(name, la.line(*ends), la.Tie(200), spacing=2), la.Embedded(bond))
    model.permanent(la.Gravity())
    model.load("surcharge", la.Pressure(ground.surface(x=(0, 9)), 1))
    return model
