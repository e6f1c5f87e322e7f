"""Small solved models, one for each setting and for each thing that a result file must hold."""

import dataclasses
from functools import cache

import lamodel as la


@dataclasses.dataclass(frozen=True)
class OwnTresca(la.Criterion):
    c: float

    def cones(self, stress):
        return [la.second_order(self.c, (stress.xx - stress.yy) / 2, stress.xy)]

    def weakened(self, divisor):
        return OwnTresca(self.c / divisor)


def footing(setting="plane_strain"):
    model = la.Model("Footing <script>", setting)
    soil = model.body(
        "sol argileux é", la.rectangle((0, -1), (2, 0)), la.MohrCoulomb(la.Linear(1, (0, -1)), 5), 2
    )
    plate = model.rigid("plate", soil.at(x=(0, 0.5), y=0))
    model.interface(soil, plate, la.Friction(10, 0.5))
    model.symmetry(soil.at(x=0))
    model.unbounded(soil.at(x=2) | soil.along((0, -1), (2, -1)))
    model.water([(0, -0.5)], 1)
    model.permanent(la.Gravity())
    model.load("V", la.Force(plate, (0, -0.5)))
    return model


def holed():
    model = la.Model("Holed plate", "plane_stress")
    steel = la.Orthotropic(la.VonMises(1), 1.1, 0.9, 1.0)
    plate = model.body("plate", la.rectangle((0, 0), (2, 2)) - la.circle((0, 0), 0.5), steel, thickness=0.1)
    model.symmetry(plate.at(x=0) | plate.at(y=0))
    model.load("pull", la.Traction(plate.at(x=2), (1, 0)), la.Pressure(plate.around((0, 0), 0.5), 0.1))
    return model


def block():
    model = la.Model("Block", "3d")
    body = model.body("block", la.box((0, 0, 0), (1, 1, 1)), la.DruckerPrager(c=1, phi=10))
    model.fix(body.at(z=0))
    model.load("p", la.Pressure(body.at(z=1), 1))
    return model


def portal():
    model, section = la.Model("Portal", "frame"), la.BeamSection(1, 30)
    left = model.body("left", la.line((0, 0), (0, 2)), section)
    roof = model.body("roof", la.arc((0, 2), (4, 2), centre=(2, -1)), section)
    right = model.body("right", la.line((4, 2), (4, 0)), section)
    model.fix(left.at(y=0))
    model.pin(right.at(y=0))
    model.hinge(roof.at(x=4))
    model.load("P", la.Force(left.at(y=2), (1, 0)), la.Pressure(roof, 0.3), la.Moment(left.at(y=1), 0.1))
    return model


def tank():
    model = la.Model("Tank", "shell")
    wall = model.body("wall", la.line((5, 0), (5, 3)), la.ShellSection(0.05, 100, "mises"))
    model.fix(wall.at(y=0))
    model.load("water", la.Hydrostatic(wall, 2.5, 1))
    return model


def cut(criterion, weight=1.0):
    model = la.Model("Cut")
    soil = model.body("soil", la.rectangle((0, 0), (1, 1)), criterion, unit_weight=weight)
    model.fix(soil.at(y=0) | soil.at(x=1))
    model.load("weight", la.Gravity())
    return model


def thrust():
    model = cut(la.MohrCoulomb(0.05, 30))
    model.permanent(*model.loads.pop("weight"))
    model.load("support", la.Pressure(model.bodies[0].at(x=0), 1))
    return model


def overloaded():
    model = cut(la.Tresca(1), 20)
    model.permanent(*model.loads.pop("weight"))
    far = model.body("far", la.rectangle((3, 0), (4, 1)), la.Tresca(1))
    model.fix(far.at(y=0))
    model.load("p", la.Pressure(far.at(y=1), 1))
    return model


def on_mesh(model, elements=30, **options):
    return la.solve(model, mesh=la.mesh(model, elements=elements), **options)


CASES = {
    "plane_strain": lambda: on_mesh(footing()),
    "axisymmetric": lambda: on_mesh(footing("axisymmetric")),
    "plane_stress": lambda: la.solve(holed(), gap=0.2, order=1),
    "3d": lambda: on_mesh(block(), 24),
    "frame": lambda: la.solve(portal()),
    "shell": lambda: on_mesh(tank(), 6),
    "least": lambda: on_mesh(thrust(), sense="min"),
    "overloaded": lambda: on_mesh(overloaded()),
    "own criterion": lambda: on_mesh(cut(OwnTresca(1)), 12, order=1),
    "safety": lambda: la.safety_factor(cut(la.MohrCoulomb(0.2, 20)), gap=0.2),
    "own safety": lambda: la.safety_factor(cut(OwnTresca(0.3)), gap=0.3, order=1),
}


@cache
def solved(name):
    return CASES[name]()
