"""Small solids whose collapse loads are known in closed form."""

import math

import lamodel as la


def footing(criterion, law=None, width=6.0, depth=3.0, far="unbounded", setting="plane_strain", weight=0.0):
    """Half of a footing of width 1. The load factor is its mean pressure."""
    model = la.Model("Footing", setting)
    soil = model.body("soil", la.rectangle((0, -depth), (width, 0)), criterion, weight)
    platen = model.rigid("footing", soil.at(x=(0, 0.5), y=0))
    model.interface(soil, platen, law or la.Smooth())
    model.symmetry(soil.at(x=0))
    getattr(model, far)(soil.at(x=width) | soil.at(y=-depth))
    if weight:
        model.permanent(la.Gravity())
    model.load("V", la.Force(platen, (0, -math.pi / 4 if setting == "axisymmetric" else -0.5)))
    return model


def prandtl(phi):
    if not phi:
        return 2 + math.pi
    tan = math.tan(math.radians(phi))
    return (math.exp(math.pi * tan) * math.tan(math.radians(45 + phi / 2)) ** 2 - 1) / tan


def cut(criterion=None):
    """A vertical cut in a unit box that is fixed at its base and back."""
    model = la.Model("Cut", "plane_strain")
    soil = model.body("soil", la.rectangle((0, 0), (1, 1)), criterion or la.Tresca(1), unit_weight=1)
    model.fix(soil.at(y=0) | soil.at(x=1))
    model.load("weight", la.Gravity())
    return model


def block(criterion, setting="plane_strain", top=1.0, side=0.0, held=0.0):
    """A unit block on rollers, under variable pressures on top and side, and a permanent one on the side."""
    model = la.Model("Block", setting)
    if setting == "3d":
        body = model.body("block", la.box((0, 0, 0), (1, 1, 1)), criterion)
        model.roller(body.at(x=0) | body.at(y=0) | body.at(z=0))
        upper, flank = body.at(z=1), body.at(x=1) | body.at(y=1)
    else:
        body = model.body("block", la.rectangle((0, 0), (1, 1)), criterion)
        model.roller(body.at(x=0) | body.at(y=0))
        upper, flank = body.at(y=1), body.at(x=1)
    model.load("p", la.Pressure(upper, top), la.Pressure(flank, side))
    if held:
        model.permanent(la.Pressure(flank, held))
    return model


def coarse(model, elements=12, **options):
    """The result on one small uniform mesh."""
    return la.solve(model, mesh=la.mesh(model, elements, fans=False), **options)


def assert_holds(result, exact, gap):
    assert result.status == "converged", result
    assert result.lower <= exact <= result.upper, result
    assert result.gap <= gap, result
