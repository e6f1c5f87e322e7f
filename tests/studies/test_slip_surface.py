"""The best rotating block, against classical values and against integrals taken another way."""

import math

import numpy as np
import pytest
import shapely

import lamodel as la

CUT = np.array([(-2, -1), (3, -1), (3, 1), (0, 1), (0, 0), (-2, 0)], float)
SLOPE = [(0, 0), (50, 0), (50, 15), (30, 15), (10, 5), (0, 5)]


def cut(criterion, points=CUT):
    model = la.Model("Cut")
    soil = model.body("soil", la.polygon(points), criterion, unit_weight=1)
    model.fix(soil.along(points[-1], *points[:3]))
    model.load("weight", la.Gravity())
    return model


def slope(criterion, unit_weight=20, **more):
    model = la.Model("Slope")
    soil = model.body("soil", la.polygon(SLOPE), criterion, unit_weight, **more)
    model.fix(soil.at(y=0) | soil.at(x=0) | soil.at(x=50))
    model.permanent(la.Gravity())
    return model


def ground():
    model = la.Model("Strip")
    soil = model.body("soil", la.rectangle((-5, -3), (5, 0)), la.Tresca(1))
    model.fix(soil.at(y=-3) | soil.at(x=-5) | soil.at(x=5))
    return model, soil


@pytest.mark.parametrize(("phi", "value"), [(0, 3.831), (10, 4.583), (20, 5.505), (30, 6.687)])
def test_the_vertical_cut(phi, value):
    found = la.slip_surface(cut(la.MohrCoulomb(1, phi)))
    assert found.upper == pytest.approx(value, abs=5e-4)
    assert found.shape == ("log spiral" if phi else "circle")
    assert np.linalg.norm(found.line[[0, -1]], axis=1).min() < 1e-6  # through the toe


def test_the_centre_is_pastors():
    assert la.slip_surface(cut(la.Tresca(1))).centre == pytest.approx((-1.41, 2.21), abs=0.01)


@pytest.mark.parametrize(
    ("criterion", "value"),
    [
        (la.VonMises(math.sqrt(3)), 3.8313),
        (la.DruckerPrager(1, 20), 5.5049),
        (la.Orthotropic(la.Tresca(1), 2, 4, 8), 3.8313 / 2),  # Pastor, part 2, 3.2.2: 3.831 / alpha
        (la.Orthotropic(la.MohrCoulomb(1, 20), 1, 2, 4), 5.5049),
        (la.Orthotropic(la.Tresca(1), 5, 3, 2, axis=(0, 0, 1)), 3.8313 / 2),
    ],
)
def test_other_criteria(criterion, value):
    assert la.slip_surface(cut(criterion)).upper == pytest.approx(value, abs=2e-4)


def test_mirror_image_in_survey_coordinates():
    def material(way):
        return la.Orthotropic(la.MohrCoulomb(1, 15), 1, 1.1, 1.6, axis=(way, 2))

    near = la.slip_surface(cut(material(1)))
    far = la.slip_surface(cut(material(-1), CUT * (-1, 1) + (5e5, 6e6)))
    assert far.upper == pytest.approx(near.upper, rel=1e-5)
    assert far.spin == -near.spin


@pytest.mark.parametrize("platen", [False, True])
def test_fellenius_circle_under_a_strip(platen):
    model, soil = ground()
    strip = soil.at(x=(-0.5, 0.5), y=0)
    model.load("V", la.Force(model.rigid("footing", strip), (0, -1)) if platen else la.Pressure(strip, 1))
    model.permanent(la.Pressure(soil.at(x=(-5, -0.5), y=0) | soil.at(x=(0.5, 5), y=0), 2))
    assert la.slip_surface(model).upper == pytest.approx(5.5202 + 2, abs=2e-4)


def test_a_block_with_layers_a_hole_and_an_inclusion_against_polygons():
    cave, lump = la.rectangle((0.1, 0.7), (0.2, 0.8)), la.rectangle((0.3, 0.8), (0.4, 0.9))
    cap = la.rectangle((0, 0.5), (3, 1))
    model = la.Model("Layers")
    low = model.body("low", la.polygon(CUT) - cap, la.MohrCoulomb(la.Linear(1, (0, -0.4)), 5), 1)
    high = model.body("high", cap - cave - lump, la.MohrCoulomb(0.7, 25), 1.5)
    stone = model.body("stone", lump, la.Rigid(), 4)
    model.fix(low.at(y=-1) | low.at(x=3) | low.at(x=-2) | high.at(x=3))
    model.load("weight", la.Gravity(), la.Seismic(-0.1))
    model.permanent(la.Pressure(high.at(y=1), la.Linear(0.3, (-0.1, 0))), la.Moment(stone, 0.05))
    found = la.slip_surface(model)

    line = found.line if found.line[0, 1] < found.line[-1, 1] else found.line[::-1]
    block = shapely.Polygon([*line, (0, 1)])
    hole, rock, upper = (
        shapely.box(0.1, 0.7, 0.2, 0.8),
        shapely.box(0.3, 0.8, 0.4, 0.9),
        shapely.box(0, 0.5, 3, 1),
    )
    assert block.contains(hole | rock)
    weight = 0
    for part, gamma in ((block - upper, 1), ((block & upper) - hole - rock, 1.5), (rock, 4)):
        x, y = np.array(part.centroid.coords[0]) - found.centre
        weight += found.spin * gamma * part.area * (-x + 0.1 * y)
    xs = np.linspace(0, line[-1, 0], 2001)
    permanent = found.spin * (0.05 - np.trapezoid((0.3 - 0.1 * xs) * (xs - found.centre[0]), xs))
    middles = (line[1:] + line[:-1]) / 2
    c_cos = np.where(
        middles[:, 1] > 0.5,
        0.7 * math.cos(math.radians(25)),
        (1 - 0.4 * middles[:, 1]) * math.cos(math.radians(5)),
    )
    speed, length = (np.linalg.norm(v, axis=1) for v in (middles - found.centre, np.diff(line, axis=0)))
    assert found.upper == pytest.approx(((c_cos * speed) @ length - permanent) / weight, rel=1e-4)


def test_a_line_that_a_frictional_layer_turns_back_is_no_mechanism():
    model = la.Model("Clay on gravel")
    outline = la.polygon([(-10, -1.5), (24, 0.3), (24, 5), (9, 5), (0, 0), (-10, 0)])
    clay = model.body("clay", outline, la.Tresca(16), 18)
    gravel = model.body(
        "gravel", la.polygon([(-10, -5), (24, -5), (24, 0.3), (-10, -1.5)]), la.MohrCoulomb(26, 43), 18
    )
    model.fix(gravel.at(y=-5) | gravel.at(x=-10) | gravel.at(x=24) | clay.at(x=-10) | clay.at(x=24))
    model.load("weight", la.Gravity())
    found = la.slip_surface(model)
    assert found.shape == "circle"
    assert found.upper >= la.solve(model, mesh=la.mesh(model, 150)).lower


def test_a_submerged_slope_is_the_buoyant_one():
    wet = slope(la.MohrCoulomb(10, 20), 17, saturated_weight=20)
    wet.water([(0, 30)], unit_weight=10)
    dry = slope(la.MohrCoulomb(10, 20), 10)
    for model in (wet, dry):
        model.load("push", la.Pressure(model.bodies[0].at(x=(30, 40), y=15), 1))
    assert la.slip_surface(wet).upper == pytest.approx(la.slip_surface(dry).upper, rel=1e-6)


def test_factor_of_safety_of_sand_is_the_infinite_slopes():
    found = la.slip_surface(slope(la.MohrCoulomb(0, 35)))
    assert found.quantity == "factor of safety"
    assert 1 <= found.upper / (2 * math.tan(math.radians(35))) < 1.001


def test_in_clay_the_factor_of_safety_is_the_load_factor():
    assert la.slip_surface(cut(la.Tresca(1)), safety=True).upper == pytest.approx(3.8313, abs=1e-3)


def test_refusals():
    model, soil = ground()
    model.load("V", la.Force(model.rigid("footing", soil.at(x=(-1, 1), y=0), moves="y"), (0, -1)))
    with pytest.raises(la.ModelError, match="No single rotating block"):
        la.slip_surface(model)

    class Own(la.Criterion):
        def cones(self, stress):
            return [la.second_order(1, stress.xy)]

    with pytest.raises(la.ModelError, match="knows no slip line"):
        la.slip_surface(cut(Own()))

    plate = la.Model("Plate", "plane_stress")
    sheet = plate.body("sheet", la.rectangle((0, 0), (1, 1)), la.VonMises(1))
    plate.load("p", la.Pressure(sheet.at(y=1), 1))
    with pytest.raises(la.ModelError, match="plane strain only"):
        la.slip_surface(plate)
