"""Small mechanical models whose fields are not uniform, each with a coarse mesh."""

from functools import cache

import lamodel as la


def punch(setting, criterion):
    """A pressure on part of the top of a block that stands on a rough base."""
    model = la.Model("Punch", setting)
    if setting == "3d":
        block = model.body("block", la.box((0, 0, 0), (2, 1, 1)), criterion)
        model.fix(block.at(z=0))
        model.symmetry(block.at(x=0) | block.at(y=0))
        model.load("q", la.Pressure(block.at(x=(0, 1), z=1), 1))
        return model
    block = model.body("block", la.rectangle((0, 0), (2, 1)), criterion)
    model.fix(block.at(y=0))
    model.symmetry(block.at(x=0))
    model.load("q", la.Pressure(block.at(x=(0, 1), y=1), 1))
    return model


CASES = {
    "tresca": ("plane_strain", la.Tresca(2)),
    "coulomb": ("plane_strain", la.MohrCoulomb(2, 25)),
    "axisymmetric": ("axisymmetric", la.VonMises(3)),
    "3d": ("3d", la.VonMises(3)),
    "3d tresca": ("3d", la.Tresca(2)),
}


@cache
def meshed(case):
    model = punch(*CASES[case])
    return model, la.mesh(model, 16, fans=False)


def compiled(case, bound, **options):
    model, mesh = meshed(case)
    return la.compile(model, bound, mesh=mesh, order=1, **options)
