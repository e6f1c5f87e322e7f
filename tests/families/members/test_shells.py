"""Collapse loads of shells of revolution, against closed forms and separately computed values."""

import math

import numpy as np
import pytest

import lamodel as la
from tests.builders.members import LOCI, plate, random_shell, sphere

BOUSSHINE = ("limited_interaction", "sandwich_tresca", "sandwich_mises")

# alpha, pressure, base, top, courses, and P for the rectangle, the hexagon and the ellipse, good to 0.1%
TANKS = [
    (2, "hydrostatic", "clamped", "free", (1,), (4.5, 4.372, 4.706)),
    (4, "hydrostatic", "clamped", "free", (1,), (3.375, 2.729, 3.038)),
    (8, "hydrostatic", "clamped", "free", (1,), (2.179, 1.764, 1.967)),
    (4, "uniform", "simple", "simple", (1,), (1.5, 1.092, 1.209)),
    (4, "hydrostatic", "simple", "simple", (1,), (2.812, 2.153, 2.338)),
    (4, "uniform", "simple", "simple", (1, 0.5), (0.8273, 0.6854, 0.7380)),
    (4, "hydrostatic", "clamped", "free", (1, 0.5), (2.236, 1.929, 2.125)),
    (8, "hydrostatic", "clamped", "free", (1, 0.75, 0.5), (1.725, 1.496, 1.614)),
]

RINGS = {"limited_interaction": 2, "sandwich_tresca": 1.7321, "tresca": 1.8257, "sandwich_mises": 1.9046}

PLATES = {("tresca", "pin"): 6, ("tresca", "fix"): 11.259, ("mises", "pin"): 6.516, ("mises", "fix"): 12.552}


def assert_brackets(model, value, margin=1e-12, **options):
    gap = options.pop("gap", 0.005 if model.bodies[0].criterion.layered else 0.002)
    result = la.solve(model, gap=gap, **options)
    assert result.status == "converged", result.message
    assert result.lower <= value * (1 + margin) and value * (1 - margin) <= result.upper
    assert result.gap <= gap
    return result


def tank(row, locus):
    alpha, pressure, base, top, courses, _ = row
    return la.load(
        "stepped_tank", alpha=alpha, pressure=pressure, base=base, top=top, courses=courses, locus=locus
    )


@pytest.mark.parametrize("row", TANKS)
@pytest.mark.parametrize("column", range(3))
def test_stepped_cylinders(row, column):
    assert_brackets(tank(row, BOUSSHINE[column]), row[-1][column], 1e-3)


@pytest.mark.parametrize("locus", RINGS)
def test_ring_load(locus):
    assert_brackets(la.load("ring_load", locus=locus), RINGS[locus], 5e-5)


@pytest.mark.parametrize("edge", ["pin", "fix"])
@pytest.mark.parametrize("locus", LOCI)
def test_circular_plates(locus, edge):
    assert_brackets(plate(locus, edge), PLATES["mises" if "mises" in locus else "tresca", edge], 2e-4)


@pytest.mark.parametrize("edge", ["pin", "fix"])
def test_a_point_load_on_a_plate(edge):
    model = plate("sandwich_tresca", edge)
    disc = model.bodies[0]
    model.loads.clear()
    model.load("P", la.Force(disc.at(x=0), (0, -disc.criterion.capacities[1])))
    assert_brackets(model, 2 * math.pi, gap=1e-4)


@pytest.mark.parametrize("locus", LOCI)
def test_a_closed_sphere_bursts_as_a_membrane(locus):
    result = assert_brackets(sphere(locus), 2, gap=1e-4)
    assert result.stress([(0, 3), (3, 0)])[:, [0, 2]] == pytest.approx(250 * 0.02, rel=1e-3)


@pytest.mark.parametrize(("locus", "exact"), [("sandwich_mises", 2 / 3**0.5), ("sandwich_tresca", 1)])
def test_a_closed_cylinder_bursts_as_a_membrane(locus, exact):
    model = la.Model("Tube", "shell")
    wall = model.body("wall", la.line((2, 0), (2, 1)), la.ShellSection(0.02, 100, locus))
    model.symmetry(wall.at(y=0))
    model.load("p", la.Pressure(wall, 1), la.Force(wall.at(y=1), (0, math.pi * 2**2)))
    assert_brackets(model, exact, gap=1e-5)


def test_a_cylinder_under_its_own_weight():
    model = la.Model("Chimney", "shell")
    section = la.ShellSection(0.01, 50, "limited_interaction")
    model.roller(model.body("wall", la.line((1, 0), (1, 4)), section, unit_weight=2).at(y=0))
    model.load("weight", la.Gravity())
    assert_brackets(model, 50 / (2 * 4), gap=1e-5)


def test_an_edge_moment_is_a_total_round_the_ring():
    model = la.Model("Plate", "shell")
    disc = model.body("disc", la.line((0, 0), (3, 0)), la.ShellSection(0.2, 100))
    model.roller(disc.at(x=3))
    model.load("C", la.Moment(disc.at(x=3), 2 * math.pi * 3))
    assert_brackets(model, 100 * 0.2**2 / 4, gap=1e-5)


def test_a_branch_stiffens_a_ring_load():
    """A flat ring of width b and thickness t adds its hoop force, sigma t b, to the wall's."""
    model = la.load("ring_load", locus="limited_interaction")
    model.body("rib", la.line((1, 0), (1.05, 0)), la.ShellSection(0.004, 1, "limited_interaction"))
    result = la.solve(model, gap=0.002)
    assert (result.lower + result.upper) / 2 == pytest.approx(2 + 0.004 * 0.05 / 0.01**1.5, rel=0.005)


def test_a_thin_solid_agrees_with_its_shell():
    length, thickness = 0.15, 0.01
    solid = la.Model("Solid tube", "axisymmetric")
    shape = la.rectangle((1 - thickness / 2, 0), (1 + thickness / 2, length))
    tube = solid.body("tube", shape, la.VonMises(1))
    solid.fix(tube.at(y=0))
    solid.load("p", la.Pressure(tube.at(x=1 - thickness / 2), thickness))
    shell = la.Model("Thin tube", "shell")
    wall = shell.body("wall", la.line((1, 0), (1, length)), la.ShellSection(thickness, 1, "mises"))
    shell.fix(wall.at(y=0))
    shell.load("p", la.Pressure(wall, thickness))
    thick, thin = la.solve(solid, gap=0.015), la.solve(shell, gap=0.005)
    assert thick.upper < 1.03 * thin.lower and thin.upper < 1.03 * thick.lower


@pytest.mark.parametrize("locus", ["limited_interaction", "sandwich_tresca", "tresca"])
def test_a_linear_solver_loses_nothing_on_a_polyhedral_locus(locus):
    model = tank(TANKS[6], locus)
    mesh = la.mesh(model, elements=6)
    for bound in ("lower", "upper"):
        program = la.compile(model, bound, mesh=mesh)
        assert la.HiGHS(facets=4).solve(program).value == pytest.approx(
            la.Clarabel().solve(program).value, 1e-5
        )


def test_other_solvers():
    assert_brackets(tank(TANKS[6], "sandwich_tresca"), 1.929, 1e-3, solver="highs")
    assert_brackets(tank(TANKS[6], "sandwich_mises"), 2.125, 1e-3, solver="ipopt")


def test_the_way_a_meridian_is_drawn_turns_only_the_signs():
    def dome(ends, pressure):
        model = la.Model("Dome", "shell")
        cap = model.body("cap", la.arc(*ends, centre=(0, -4)), la.ShellSection(0.05, 1))
        model.pin(cap.at(y=0))
        model.load("p", la.Hydrostatic(cap, 0.7, pressure))
        return la.solve(model, gap=0.002)

    up, down = dome([(3, 0), (0, 1)], 1), dome([(0, 1), (3, 0)], -1)
    assert max(up.lower, down.lower) <= min(up.upper, down.upper)


def test_the_loci_nest():
    found = {locus: la.solve(la.load("torispherical_vessel", locus=locus)) for locus in LOCI}
    for inner, outer in [("sandwich_tresca", "tresca"), ("tresca", "mises"), ("sandwich_mises", "mises")]:
        assert found[inner].upper < found[outer].lower
    assert found["tresca"].upper < found["limited_interaction"].lower


@pytest.mark.parametrize("seed", range(8))
def test_random_shells_converge_and_stay_inside_their_loci(seed):
    result = la.solve(random_shell(seed), gap=0.005)
    assert result.status == "converged"
    for body in result.model.bodies:
        resultants = result.stress(body.shape.points(np.linspace(0.001, 0.999, 300)))[:, :4]
        assert (
            body.criterion.gauge(resultants / body.criterion.capacities, np.empty((0, 2))).max() <= 1 + 1e-7
        )
