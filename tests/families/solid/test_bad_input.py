"""Bad input is refused before any solve, with the name of the thing at fault."""

import math

import pytest

import lamodel as la


def start(setting="plane_strain", criterion=None, **options):
    model = la.Model("Test", setting)
    soil = model.body("soil", la.rectangle((0, 0), (2, 1)), criterion or la.Tresca(1), **options)
    model.fix(soil.at(y=0))
    model.load("q", la.Pressure(soil.at(y=1), 1))
    return model, soil


def rock(model, x):
    return model.body("rock", la.rectangle((x, 0), (x + 1, 1)), la.Tresca(2))


MISTAKES = {
    r"soil.at\(y=5\) selects nothing.*y from 0 to 1": lambda m, s: m.roller(s.at(y=5)),
    "only over a face": lambda m, s: m.load("P", la.Force(s.at(x=1, y=1), (0, -1))),
    "'soil' and 'rock'.*overlap|overlap.*'soil'": lambda m, s: rock(m, 1.5),
    "'soil' and 'rock' do not touch": lambda m, s: m.interface(s, rock(m, 3), la.Smooth()),
    "all of which is fixed": lambda m, s: m.load("p", la.Pressure(s.at(y=0), 1)),
    "share part of the boundary": lambda m, s: m.roller(s.at(y=0, x=(0, 1))),
    "between 'soil' and 'rock'|between 'rock' and 'soil'": lambda m, s: m.fix(rock(m, 2).at(x=2)),
    "no body has any": lambda m, s: m.load("weight", la.Gravity()),
    "which deforms": lambda m, s: m.load("P", la.Force(s, (0, -1))),
    "needs something rigid": lambda m, s: m.load("M", la.Moment(s.at(x=0), 1)),
    "needs 2 components": lambda m, s: m.load("t", la.Traction(s.at(x=0), (1, 0, 0))),
    "already a load named 'q'": lambda m, s: m.load("q", la.Pressure(s.at(x=0), 1)),
    "starts with its name": lambda m, s: m.load(la.Gravity()),
    r"add \(\)": lambda m, s: m.permanent(la.Gravity),
    "'soil' is taken": lambda m, s: m.rigid("soil", s.at(x=0)),
    "freedoms are x, y, rz": lambda m, s: m.rigid("wall", s.at(x=0), moves="z"),
    "belongs to another model": lambda m, s: m.fix(rock(start()[0], 2).at(x=3)),
    "turns back on itself": lambda m, s: m.water([(0, 1), (1, 1), (0.9, 0.5), (2, 0)]),
    r"between \(1.0, 0.0\) and": lambda m, s: m.water([(0, 1), (1, 1), (1, 0), (1, 0.5), (2, 0)]),
    "reaches an unbounded face": lambda m, s: (m.unbounded(s.at(x=2)), m.rigid("slab", s.at(y=1))),
}


@pytest.mark.parametrize("message", MISTAKES)
def test_mistakes_in_a_model(message):
    model, soil = start()
    with pytest.raises(la.ModelError, match=message):
        MISTAKES[message](model, soil)
        la.solve(model)


VALUES = {
    "cohesion c of Tresca must be 0 or more": lambda: la.Tresca(-1),
    "must be a finite number, not nan": lambda: la.VonMises(math.nan),
    "less than 90": lambda: la.MohrCoulomb(1, 90),
    "one pair": lambda: la.DruckerPrager(1),
    "Did you mean 'plane_strain'": lambda: la.Model("Test", "plane strain"),
    "'soil' has a unit weight, but no Gravity": lambda: la.solve(start(unit_weight=1)[0]),
    "only 'plane_stress' takes": lambda: start(thickness=2),
    "strength of 'soil' is negative at": lambda: la.solve(
        start(criterion=la.Tresca(la.Linear(1, (0, -2))))[0]
    ),
    "axis of revolution": lambda: start("axisymmetric", la.Orthotropic(la.Tresca(1), 1, 2, 3, axis=(1, 1))),
    "gradient of Linear needs 2": lambda: la.solve(start(criterion=la.Tresca(la.Linear(1, (0, 0, 1))))[0]),
    "For 2%, write 0.02": lambda: la.solve(start()[0], gap=2),
    "The order must be 1 or more": lambda: la.solve(start()[0], order=0),
    "The bound must be one of": lambda: la.compile(start()[0], "static"),
    "has no body": lambda: la.solve(la.Model("Empty", "3d")),
}


@pytest.mark.parametrize("message", VALUES)
def test_bad_values(message):
    with pytest.raises(la.ModelError, match=message):
        VALUES[message]()


def test_no_variable_load():
    model, _ = start()
    model.loads.clear()
    with pytest.raises(la.ModelError, match="no variable load"):
        la.solve(model)


def test_a_mistake_found_late_points_at_its_line():
    model, soil = start()
    model.roller(soil.at(x=7))
    with pytest.raises(la.ModelError, match=r"test_bad_input.py:\d+: soil.at\(x=7\)"):
        la.solve(model)
