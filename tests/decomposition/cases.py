"""Three kinds of loading, and the undivided optimum that each method is held against."""

from functools import cache

import lamodel as la
from lamodel.meshing.refine import refine


def cut():
    model = la.Model("Cut", "plane_strain")
    soil = model.body("soil", la.rectangle((0, 0), (1, 1)), la.Tresca(1), unit_weight=1)
    model.fix(soil.at(y=0) | soil.at(x=1))
    model.load("weight", la.Gravity())
    return model


def footing():
    """Friction, a rigid platen and unbounded ground."""
    model = la.Model("Footing", "plane_strain")
    soil = model.body("soil", la.rectangle((0, -3), (6, 0)), la.MohrCoulomb(c=1, phi=20))
    platen = model.rigid("footing", soil.at(x=(0, 0.5), y=0))
    model.interface(soil, platen, la.Smooth())
    model.symmetry(soil.at(x=0))
    model.unbounded(soil.at(x=6) | soil.at(y=-3))
    model.load("V", la.Force(platen, (0, -0.5)))
    return model


def slope():
    """A permanent weight, and a variable pressure near the crest."""
    model = la.Model("Slope", "plane_strain")
    outline = la.polygon([(0, 0), (8, 0), (8, 3), (4, 3), (2, 1), (0, 1)])
    soil = model.body("soil", outline, la.MohrCoulomb(c=10, phi=20), unit_weight=18)
    model.fix(soil.at(y=0) | soil.at(x=0) | soil.at(x=8))
    model.permanent(la.Gravity())
    model.load("q", la.Pressure(soil.at(x=(4.5, 6), y=3), 1))
    return model


MODELS = {"cut": cut, "footing": footing, "slope": slope}


@cache
def meshed(name, elements=30):
    model = MODELS[name]()
    return model, la.mesh(model, elements=elements, fans=False)


def compiled(name, bound, regions=2, elements=30):
    model, mesh = meshed(name, elements)
    return la.compile(model, bound, mesh=mesh, order=1, regions=regions)


def refined(mesh, growth):
    """`mesh` with every cell halved again and again, until it has about `growth` times the cells."""
    finer = mesh
    while len(finer) < 0.7 * growth * len(mesh):
        finer = refine(finer, range(len(finer)))
    return finer


def shortfall(program, solution):
    """How far the certified bound is on the safe side of the undivided optimum, relative."""
    optimum = la.Clarabel().solve(program).value
    bound = program.context.certified(solution.x, solution.duals)
    return (1 - bound / optimum) * (1 if program.bound == "lower" else -1)
