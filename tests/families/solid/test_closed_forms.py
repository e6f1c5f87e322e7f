"""Each exact value lies inside its bracket."""

import math

import numpy as np
import pytest

import lamodel as la
from tests.builders.solids import assert_holds, block, coarse, cut, footing, prandtl

SIN, COS = 0.5, math.sqrt(3) / 2  # of 30 degrees
PUSH, PULL = 2 * COS / (1 - SIN), 2 * COS / (1 + SIN)
SETTINGS = ["plane_strain", "plane_stress", "axisymmetric", "3d"]


@pytest.mark.parametrize("setting", SETTINGS)
@pytest.mark.parametrize(
    ("criterion", "top", "exact"),
    [
        (la.Tresca(3), 1, 6),
        (la.MohrCoulomb(1, 30), 1, PUSH),
        (la.MohrCoulomb(1, 30), -1, PULL),
        (la.MohrCoulomb(1, 30, tension=0.4), -1, 0.4),
        (la.MohrCoulomb(1, 30, tension=0), 1, PUSH),
    ],
)
def test_simple_tension_and_compression(setting, criterion, top, exact):
    assert_holds(coarse(block(criterion, setting, top)), exact, 1e-4)


@pytest.mark.parametrize("setting", SETTINGS)
def test_von_mises_and_drucker_prager(setting):
    flat = setting == "plane_strain"
    assert_holds(coarse(block(la.VonMises(10), setting)), 20 / math.sqrt(3) if flat else 10, 1e-4)
    matched = la.DruckerPrager(1, 30, match="plane_strain" if flat else "compression")
    assert_holds(coarse(block(matched, setting)), PUSH, 1e-4)


@pytest.mark.parametrize("setting", ["plane_strain", "axisymmetric", "3d"])
def test_confined_sand_fails_at_both_ends(setting):
    model = block(la.MohrCoulomb(0, 30), setting, held=2)
    assert_holds(coarse(model), 6, 1e-4)
    assert_holds(coarse(model, sense="min"), 2 / 3, 1e-4)


def test_ssnv124_block():
    model = block(la.VonMises(10), top=0.8, held=0.2)
    assert_holds(coarse(model), (20 / math.sqrt(3) + 0.2) / 0.8, 1e-4)


def test_thick_tube():
    model = la.Model("Tube", "axisymmetric")
    wall = model.body("wall", la.rectangle((1, 0), (3, 0.5)), la.VonMises(10))
    model.roller(wall.at(y=0) | wall.at(y=0.5))
    model.load("p", la.Pressure(wall.at(x=1), 1))
    result = la.solve(model, gap=0.001)
    assert_holds(result, 20 / math.sqrt(3) * math.log(3), 0.001)
    near, far = result.velocity([(1.2, 0.2), (2.4, 0.2)])[:, 0]
    assert near / far == pytest.approx(2, rel=1e-3)
    stress = result.stress([(2, 0.25)])[0]
    assert stress[2, 2] - stress[0, 0] == pytest.approx(20 / math.sqrt(3), rel=0.01)


@pytest.mark.parametrize("phi", [0, 20, 30])
def test_prandtl_on_unbounded_ground(phi):
    assert_holds(la.solve(footing(la.MohrCoulomb(1, phi))), prandtl(phi), 0.01)


def test_n_gamma():
    result = la.solve(footing(la.MohrCoulomb(0, 30), la.Bonded(), 3, 1.2, "fix", weight=2), gap=0.1)
    assert_holds(result, 14.75, 0.1)


def test_circular_footing():
    assert_holds(la.solve(footing(la.Tresca(1), None, 2, 1.5, setting="axisymmetric"), gap=0.03), 5.69, 0.03)


def test_green_inclined_load():
    model, h = la.Model("Green", "plane_strain"), 0.6
    soil = model.body("soil", la.rectangle((-1.5, -1), (2, 0)), la.Tresca(1))
    strip = model.rigid("strip", soil.at(x=(-0.5, 0.5), y=0), moves="xy")
    model.fix(soil.at(x=-1.5) | soil.at(x=2) | soil.at(y=-1))
    model.permanent(la.Force(strip, (h, 0)))
    model.load("V", la.Force(strip, (0, -1)))
    assert_holds(la.solve(model), 1 + math.pi - math.asin(h) + math.sqrt(1 - h**2), 0.01)


def test_prandtl_wedge():
    model, lean = la.Model("Wedge", "plane_strain"), 0.5
    soil = model.body("soil", la.polygon([(-3, -2), (2 * math.tan(lean), -2), (0, 0), (-3, 0)]), la.Tresca(1))
    model.fix(soil.at(x=-3) | soil.at(y=-2))
    model.load("p", la.Pressure(soil.at(x=(-1, 0), y=0), 1))
    assert_holds(la.solve(model), 2 + 2 * lean, 0.01)


@pytest.mark.parametrize(("sense", "coefficient"), [("max", 3), ("min", 1 / 3)])
@pytest.mark.parametrize("wet", [False, True])
def test_rankine(sense, coefficient, wet):
    model = la.Model("Wall", "plane_strain")
    sand = model.body("sand", la.rectangle((0, 0), (5, 2)), la.MohrCoulomb(0, 30), 18, saturated_weight=20)
    wall = model.rigid("wall", sand.at(x=0), moves="x")
    model.interface(sand, wall, la.Smooth())
    model.roller(sand.at(y=0) | sand.at(x=5))
    model.permanent(la.Gravity())
    model.load("thrust", la.Force(wall, (1, 0)))
    if wet:
        model.water([(0, 1)], unit_weight=10)
    vertical = 18 / 2 + 18 + 10 / 2 if wet else 18 * 2  # the integral of the effective stress
    assert_holds(la.solve(model, sense=sense), coefficient * vertical, 0.01)


@pytest.mark.parametrize(("height", "exact"), [(0.5, 20 * math.tan(math.radians(30))), (1.5, 20 / 3)])
def test_a_rigid_block_slides_or_tips(height, exact):
    model = la.Model("Block", "plane_strain")
    base = model.body("base", la.rectangle((-1, -1), (2, 0)), la.Rigid())
    stone = model.body("stone", la.rectangle((0, 0), (1, 2)), la.Rigid(), unit_weight=10)
    model.interface(base, stone, la.Friction(30))
    model.fix(base.at(y=-1))
    model.permanent(la.Gravity())
    model.load("H", la.Force(stone, (1, 0), at=(0, height)))
    assert_holds(la.solve(model), exact, 0.01)


def test_the_weaker_of_law_and_material_governs():
    def sliding(law):
        model = la.Model("Shear", "plane_strain")
        soil = model.body("soil", la.rectangle((-1, -1), (1, 0)), la.Tresca(1))
        plate = model.rigid("plate", soil.at(x=(-0.5, 0.5), y=0), moves="x")
        model.interface(soil, plate, law)
        model.fix(soil.at(y=-1) | soil.at(x=-1) | soil.at(x=1))
        model.load("H", la.Force(plate, (1, 0)))
        return la.solve(model)

    assert_holds(sliding(la.Friction(adhesion=0.4)), 0.4, 0.01)
    assert_holds(sliding(la.Friction(adhesion=5, separates=False)), 1, 0.01)


def test_the_thinner_sheet_yields():
    model = la.Model("Strip", "plane_stress")
    thick = model.body("thick", la.rectangle((0, 0), (3, 1)), la.Tresca(5), thickness=0.3)
    thin = model.body("thin", la.rectangle((3, 0), (6, 1)), la.Tresca(5), thickness=0.2)
    model.fix(thick.at(x=0))
    model.load("F", la.Force(thin.at(x=6), (1, 0)))
    result = la.solve(model)
    assert_holds(result, 2, 0.01)
    assert result.stress([(5.999, 0.5)])[0, 0, 0] == pytest.approx(10, rel=0.01)


def test_linear_and_hydrostatic_pressures_tip_a_block_alike():
    def tipped(action):
        model = la.Model("Dam", "plane_strain")
        dam = model.body("dam", la.rectangle((0, 0), (1, 3)), la.Rigid(), unit_weight=10)
        rock = model.rigid("rock", dam.at(y=0))
        model.fix(rock)
        model.interface(dam, rock, la.Friction(80))
        model.permanent(la.Gravity())
        model.load("water", action(dam))
        return la.solve(model)

    exact = 30 * 0.5 / (2 * 2 / 3)
    assert_holds(tipped(lambda dam: la.Hydrostatic(dam.at(x=0), 2, 1)), exact, 0.01)
    assert_holds(tipped(lambda dam: la.Pressure(dam.at(x=0, y=(0, 2)), la.Linear(2, (0, -1)))), exact, 0.01)


def test_cohesion_rising_with_depth_is_weakest_at_the_top():
    """Any bound on a block that is stronger below lies above the strength of its top, and near it."""
    result = la.solve(block(la.Tresca(la.Linear(1, (0, -0.02), origin=(0, 1)))))
    assert 2 * 0.999 <= result.lower <= result.upper <= 2.02 * 1.005


@pytest.mark.parametrize("order", [1, 2, 3])
def test_every_order_brackets_the_cut(order):
    model = cut()
    result = la.solve(model, mesh=la.mesh(model, 60), order=order)
    assert 3.3 < result.lower <= 3.7776
    assert 3.7752 <= result.upper < 4.1


def test_the_fields_hold_between_the_points_that_were_checked():
    model = cut()
    result = la.solve(model, mesh=la.mesh(model, 80))
    points, step = np.random.default_rng(0).uniform(0.01, 0.99, (400, 2)), 1e-7
    stress = result.stress(points)
    assert np.hypot((stress[:, 0, 0] - stress[:, 1, 1]) / 2, stress[:, 0, 1]).max() <= 1 + 1e-12
    shifts = step * np.eye(2)
    divergence = sum((result.stress(points + shifts[j]) - stress)[:, :, j] / step for j in (0, 1))
    assert np.abs(divergence - (0, result.lower)).max() < 1e-3
    spread = sum((result.velocity(points + shifts[j]) - result.velocity(points))[:, j] / step for j in (0, 1))
    assert np.abs(spread).max() < 1e-3
    assert np.isnan(result.stress([(2, 2)])).all()


def test_soil_with_no_strength_at_its_surface():
    """The limit, a quarter of the gradient times the width, is most sensitive to residuals."""
    model = footing(la.Tresca(la.Linear(0, (0, -1))), width=2, depth=1)
    result = la.solve(model, max_elements=250)
    assert 0.249 < result.lower <= 0.25 <= result.upper


@pytest.mark.parametrize(("soil_c", "cap_c"), [(1, 1e6), (1e6, 1)])
def test_strengths_a_million_apart(soil_c, cap_c):
    model = la.Model("Contrast", "plane_strain")
    soil = model.body("soil", la.rectangle((0, -1), (2, 0)), la.Tresca(soil_c))
    stiff = cap_c > soil_c  # a footing; otherwise a heap of mud, far from the load
    cap = model.body(
        "cap", la.rectangle((1.6 * (not stiff), 0), (0.3 if stiff else 2, 0.2)), la.Tresca(cap_c)
    )
    model.symmetry(soil.at(x=0) | cap.at(x=0) if stiff else soil.at(x=0))
    model.fix(soil.at(x=2) | soil.at(y=-1))
    model.load("p", la.Pressure(cap.at(y=0.2) if stiff else soil.at(x=(0, 0.3), y=0), 1))
    assert_holds(la.solve(model, gap=0.03), prandtl(0) * soil_c, 0.03)
