"""A water line that steps vertically, or runs on along an endless slope, against statics by hand."""

import math

import numpy as np
import pytest

import lamodel as la
from lamodel.model.imported import MeshFile

TAN30 = math.tan(math.radians(30))


def brackets(result, exact, gap):
    return result.lower <= exact * (1 + 1e-9) and exact * (1 - 1e-9) <= result.upper and result.gap <= gap


def dam(line, setting="plane_strain", shape=None):
    """A block 6 by 10 on friction. With 6 of water to its left the thrust is 180, and its weight is 1440."""
    model = la.Model("Dam", setting)
    drawn = la.box((0, 0, 0), (6, 1, 10)) if setting == "3d" else la.rectangle((0, 0), (6, 10))
    block = model.body("dam", shape or drawn, la.Rigid(), unit_weight=24)
    ground = model.rigid("ground", block.at(z=0) if setting == "3d" else block.at(y=0))
    model.fix(ground)
    model.interface(block, ground, la.Friction(30))
    model.water(line, 10)
    model.permanent(la.Gravity())
    return model, block


@pytest.mark.parametrize(
    ("line", "uplift"),
    [
        ([(3, 6), (3, 0)], 180),
        ([(9, 0), (3, 0), (3, 2), (3, 6), (-1, 6)], 180),
        ([(0.3, 6), (0.1 + 0.2, 0)], 18),
        ([(0, 6), (0, 0)], 0),
        ([(6, 6), (6, -1)], 360),
        ([(0, 6), (0, 3), (6, 0)], 90),
        ([(2, 6), (2, 3), (4, 3), (4, 0)], 180),
    ],
)
def test_a_cut_off_under_a_dam_takes_away_the_uplift_behind_it(line, uplift):
    model, _ = dam(line)
    result = la.safety_factor(model, gap=0.002, mesh=la.mesh(model, elements=30))
    assert brackets(result, (1440 - uplift) * TAN30 / 180, 0.002)
    assert la.verify(result).ok


@pytest.mark.parametrize("setting", ["plane_stress", "3d"])
@pytest.mark.parametrize("x", [0, 3])
def test_a_step_acts_in_other_settings(setting, x, tmp_path):
    model, block = dam([(x, 6), (x, 0)], setting)
    along = (1, 0, 0) if setting == "3d" else (1, 0)
    model.load("H", la.Force(block, along, at=(3, 0.5, 0) if setting == "3d" else (3, 0)))
    result = la.solve(model, mesh=la.mesh(model, elements=40))
    assert brackets(result, (1440 - 60 * x) * TAN30 - 180, 1e-3)
    la.write(result, tmp_path / "dam.lamodel")
    assert la.verify(tmp_path / "dam.lamodel").ok


@pytest.mark.parametrize("x", [0, 2])
def test_a_step_cuts_an_imported_mesh(x):
    points = np.array([(0, 0), (6, 0), (6, 10), (0, 10)], float)
    file = MeshFile("dam", points, np.array([(0, 1, 2), (0, 2, 3)]), {}, {})
    model, block = dam([(x, 6), (x, 0)], shape=file.all)
    model.load("H", la.Force(block, (1, 0), at=(3, 0)))
    assert brackets(la.solve(model), (1440 - 60 * x) * TAN30 - 180, 1e-3)


@pytest.mark.parametrize("setting", ["plane_strain", "axisymmetric"])
def test_a_wall_that_is_dry_outside_takes_the_whole_thrust_of_the_water(setting):
    """Rankine's active thrust of submerged sand, and the water's. Round an axis, the water does no work."""
    model = la.Model("Wall", setting)
    sand = model.body("sand", la.rectangle((1, 0), (5, 2)), la.MohrCoulomb(0, 30), unit_weight=20)
    wall = model.rigid("wall", sand.at(x=1), moves="x" if setting == "plane_strain" else "y")
    model.interface(sand, wall, la.Smooth() if setting == "plane_strain" else la.Friction(adhesion=1))
    model.roller(sand.at(y=0) | sand.at(x=5))
    model.water([(1, 0), (1, 2)], 10)
    model.permanent(la.Gravity())
    model.load("P", la.Force(wall, (1, 0) if setting == "plane_strain" else (0, 1)))
    if setting == "plane_strain":
        result = la.solve(model, gap=0.01, sense="min")
        assert brackets(result, 10 * 2**2 / 2 / 3 + 10 * 2**2 / 2, 0.01)
        assert not any("outer side" in note for note in result.notes)
    else:
        assert la.solve(model, mesh=la.mesh(model, elements=40)).upper <= 2 * math.tau * 1.0001


def test_the_total_stress_is_continuous_across_a_step_and_friction_is_not():
    """Two columns of sand in a smooth box. The wetter has the less effective stress, by its pore pressure."""
    model = la.Model("Box", "plane_strain")
    soil = model.body("soil", la.rectangle((0, 0), (2, 1)), la.MohrCoulomb(5, 30), unit_weight=20)
    model.roller(soil.at(y=0) | soil.at(x=0))
    model.water([(1, 1), (1, 0.5)], 10)
    model.permanent(la.Gravity())
    model.load("q", la.Pressure(soil.at(x=2), 1))
    stress = la.solve(model, mesh=la.mesh(model, elements=60)).stress
    for y in (0.2, 0.8):
        left, right = stress([(1 - 1e-6, y), (1 + 1e-6, y)])
        assert left[0] == pytest.approx(right[0], abs=0.01)


@pytest.mark.parametrize("x", [0, 0.4])
def test_a_slip_circle_feels_a_step_as_the_pressure_that_it_stands_for(x):
    """In clay, pore pressure changes nothing but the water outside: here a pond at the foot of a cut."""

    def cut(stepped):
        model = la.Model("Cut", "plane_strain")
        clay = model.body("clay", la.rectangle((0, 0), (3, 1)), la.Tresca(5), unit_weight=20)
        model.fix(clay.at(y=0) | clay.at(x=3))
        model.permanent(la.Gravity())
        if stepped:
            model.water([(x, 0.7), (x, 0.2)], 10)
        else:
            model.permanent(la.Hydrostatic(clay.at(x=0), 0.7, 10))
        return model

    assert la.slip_surface(cut(True)).upper == pytest.approx(la.slip_surface(cut(False)).upper, rel=2e-3)


def test_a_step_runs_down_through_unbounded_ground():
    """Pore pressure does not change the bearing capacity of clay."""
    model = la.Model("Footing", "plane_strain")
    clay = model.body("clay", la.rectangle((0, -2), (4, 0)), la.Tresca(1))
    model.symmetry(clay.at(x=0))
    model.unbounded(clay.at(x=4) | clay.at(y=-2))
    model.water([(1.5, -0.3), (1.5, -1)], 1)
    model.load("q", la.Pressure(clay.at(x=(0, 1), y=0), 1))
    assert brackets(la.solve(model, gap=0.05), 2 + math.pi, 0.05)


def endless_slope(ends, depth, rise=0.25):
    model = la.Model("Slope", "plane_strain")
    corners = [(0, -2), (8, 8 * rise - 2), (8, 8 * rise), (0, 0)]
    soil = model.body("soil", la.polygon(corners), la.MohrCoulomb(2, 30), unit_weight=20)
    model.fix(soil.along(*corners[:2]))
    model.unbounded(soil.at(x=0) | soil.at(x=8))
    model.water([(x, rise * x - depth) for x in ends], 10)
    model.permanent(la.Gravity())
    return model


@pytest.mark.parametrize(("ends", "depth"), [((0, 8), 0), ((0, 8), 1), ((-100, 100), 1)])
def test_the_water_runs_on_along_an_endless_slope(ends, depth):
    """The lower bound nears that of the infinite slope, which no mechanism of the drawn part attains."""
    model, cos2 = endless_slope(ends, depth), 1 / (1 + 0.25**2)
    exact = (2 + (40 * cos2 - 10 * (2 - depth)) * TAN30) / (40 * cos2 * 0.25)
    mesh = la.mesh(model, elements=30)
    safe, unsafe = (la.solve(model.weakened(k * exact).all_variable(), mesh=mesh) for k in (0.99, 1.001))
    assert unsafe.lower < 1 < safe.lower
    assert la.verify(safe).ok


def test_a_line_that_ends_inside_an_endless_slope_is_level_and_so_meets_the_surface():
    with pytest.raises(la.ModelError, match="cannot be continued to infinity"):
        la.mesh(endless_slope((1, 7), 1), elements=30)
