"""Factors of safety against published estimates, closed forms and equivalent models."""

import json
import math
from functools import cache

import pytest
from click.testing import CliRunner

import lamodel as la
from lamodel.cli import main
from lamodel.families.proofs import carries, fails


def tan(angle):
    return math.tan(math.radians(angle))


@cache
def factor(name, **parameters):
    return la.safety_factor(la.load(name, **parameters))


def overlap(first, second):
    return first.lower <= second.upper and second.lower <= first.upper


def block_on_a_base(law, water=None):
    """A rigid block of weight 40, 2 by 1, on a fixed platen."""
    model = la.Model("Block")
    block = model.body("block", la.rectangle((0, 0), (2, 1)), la.Rigid(), unit_weight=20)
    base = model.rigid("base", block.at(y=0))
    model.fix(base)
    model.interface(block, base, law)
    model.permanent(la.Gravity())
    if water is not None:
        model.water([(0, water)], unit_weight=10)
    return model, block


@pytest.mark.parametrize(
    ("name", "parameters", "reference"),
    [
        ("slope_acads_1a", {}, 0.99),
        ("slope_griffiths_lane", {}, 1.37),
        ("slope_griffiths_lane", {"water_level": 50}, 1.85),
        ("slope_acads_3a", {}, 1.26),
    ],
)
def test_published_slopes(name, parameters, reference):
    result = factor(name, **parameters)
    assert (result.status, result.quantity) == ("converged", "factor of safety")
    assert 0 < result.gap <= 0.01
    assert 0.97 * reference <= result.lower < result.upper <= 1.03 * reference


def test_each_end_is_a_proof_on_the_weakened_model():
    result = factor("slope_acads_1a")
    for proof, divisor in ((result.static, result.lower), (result.kinematic, result.upper)):
        soil = proof.field.problem.model.bodies[0].criterion
        assert (soil.c, tan(soil.phi)) == pytest.approx((3 / divisor, tan(19.6) / divisor), rel=1e-12)
    assert carries(result.static)
    assert fails(result.kinematic)
    assert la.verify(result).ok
    assert "not the load factor" in str(result)


def test_the_submerged_slope_is_the_buoyant_one():
    wet = factor("slope_griffiths_lane", water_level=50)
    assert overlap(wet, factor("slope_griffiths_lane", unit_weight=125 - 62.4))


def test_a_water_line_across_the_slope_against_the_rotating_block():
    model = la.load("slope_acads_1a", c=10)
    model.water([(20, 27), (34, 27), (50, 32), (70, 33)])
    result, block = la.safety_factor(model, gap=0.03), la.slip_surface(model)
    assert result.lower <= block.upper <= 1.02 * result.upper


def test_dry_sand_holds_the_infinite_slope():
    result = la.safety_factor(la.load("slope_acads_1a", c=0, phi=35), gap=0.02)
    assert result.status == "converged"
    assert result.lower <= tan(35) / 0.5 <= result.upper


def test_the_critical_acceleration_of_sand_and_of_a_cohesive_slope():
    sand = la.load("slope_acads_1a", c=0, phi=35)
    sand.load("kh", la.Seismic(-1))
    result = la.solve(sand, mesh=la.mesh(sand, 150))
    assert 0.99 * tan(35 - math.degrees(math.atan(0.5))) <= result.lower
    assert result.lower <= tan(35 - math.degrees(math.atan(0.5))) <= result.upper

    clay = la.load("slope_griffiths_lane")
    clay.load("kh", la.Seismic(1))
    critical = la.solve(clay, gap=0.1)
    assert critical.lower <= la.slip_surface(clay).upper
    assert la.safety_factor(clay.combination({"kh": critical.lower}), gap=0.03).upper >= 1
    assert la.safety_factor(clay.combination({"kh": critical.upper}), gap=0.03).lower <= 1


def test_in_clay_it_is_the_load_factor_on_weight():
    model = la.load("vertical_cut", c=0.5)
    safety, load = la.safety_factor(model, gap=0.02), la.solve(model, gap=0.02)
    assert overlap(safety, load)
    assert safety.lower <= 3.7776 / 2 and safety.upper >= 3.7752 / 2


@pytest.mark.parametrize(("water", "pressing"), [(None, 40), (0.5, 30), (5, 20)])
def test_sliding_on_an_interface_in_effective_stress(water, pressing):
    model, _ = block_on_a_base(la.Friction(phi=25, adhesion=1), water)
    model.permanent(la.Seismic(0.2))
    result = la.safety_factor(model)
    assert result.status == "converged"
    assert result.lower <= (pressing * tan(25) + 2) / 8 <= result.upper


def test_a_frame_divides_its_moments():
    result = la.safety_factor(la.load("portal"))
    assert result.lower <= 0.6 <= result.upper
    assert result.gap < 1e-4


def test_what_no_strength_saves_and_what_needs_none():
    model, block = block_on_a_base(la.Friction(phi=30))
    assert la.safety_factor(model).status == "no_collapse"
    model.load("lift", la.Force(block, (0, 50)))
    result = la.safety_factor(model)
    assert (result.status, result.lower, result.static) == ("overloaded", 0, None)


def test_a_limit_leaves_a_bracket_that_holds():
    result = la.safety_factor(la.load("slope_griffiths_lane"), gap=1e-4, max_elements=130)
    assert result.status == "stopped"
    assert "130 elements" in result.message
    assert overlap(result, factor("slope_griffiths_lane")) and result.gap < 0.08


def test_an_interrupt_keeps_the_rounds_so_far():
    def progress(row):
        if row["round"] == 2:
            raise KeyboardInterrupt

    result = la.safety_factor(la.load("slope_griffiths_lane"), progress=progress)
    assert (result.status, len(result.history)) == ("stopped", 2)
    assert overlap(result, factor("slope_griffiths_lane"))


def test_bad_input():
    model = la.Model("Idle")
    model.body("soil", la.rectangle((0, 0), (1, 1)), la.Tresca(1))
    with pytest.raises(la.ModelError, match="has no load"):
        la.safety_factor(model)
    with pytest.raises(la.ModelError, match="fraction"):
        la.safety_factor(la.load("portal"), gap=5)


def test_the_command():
    done = CliRunner().invoke(main, ["safety", "portal", "--set", "moment=2", "--json", "-q"])
    answer = json.loads(done.stdout)
    assert (done.exit_code, answer["quantity"]) == (0, "factor of safety")
    assert answer["lower"] <= 1.2 <= answer["upper"]
