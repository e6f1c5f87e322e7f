"""Designs against exact answers, against every combination, and against `solve`."""

import itertools
import math
from dataclasses import dataclass

import numpy as np
import pytest

import lamodel as la
from lamodel.families.proofs import recertify
from tests.builders.designs import block, portal, portal_factor, stepped_beam, zoned_slab

PASSIVE = 2 * math.tan(math.radians(60))
"""The strength in simple compression of a unit of cohesion, with a friction of 30 degrees."""


def on_few_cells(model, cells=8, **options):
    return la.design(model, mesh=la.mesh(model, cells, fans=False), **options)


def brackets(found, exact, gap=1e-4):
    return found.status == "converged" and found.lower <= exact <= found.upper and found.gap <= gap


@pytest.mark.parametrize(("loads", "exact"), [((1, 1), 4 / 3), ((2, 3), 10 / 3)])
def test_the_least_weight_of_a_portal(loads, exact):
    model = portal(*loads)
    found = la.design(model)
    assert brackets(found, exact)
    assert portal_factor(*found.values.values(), *loads) >= 1
    assert la.solve(found.model).lower >= 1
    assert la.solve(model.with_values({name: 0.97 * v for name, v in found.values.items()})).upper < 1


def test_units_and_the_factor_only_scale_it():
    assert brackets(la.design(portal(force=1e5, length=3e3), factor=2.5), 2.5 * 4 / 3 * 1e5 * 9e6)


def test_a_beam_of_freely_varying_moment_tends_to_a_32nd():
    """Each step takes its greatest moment, which adds half a step times the total variation, of 1/4."""
    assert brackets(la.design(stepped_beam(8)), 1 / 32 + 1 / 8 / 2 / 4)


def test_load_cases_share_one_design():
    apart = la.design(portal(), cases=["H", "V"])
    assert brackets(apart, 1.0) and apart.cases["case"] == ["H", "V"]
    both = la.design(portal(), cases={"light": {"H": 1, "V": 1}, "heavy": portal(2, 3)})
    assert brackets(both, 10 / 3)
    assert [bool(result.kinematic) for result in both.results.values()] == [False, True]


def test_the_factor_leaves_permanent_loads_alone_and_a_load_that_helps_is_not_overstated():
    model = la.Model("Cantilever", "frame")
    beam = model.body("beam", la.line((0, 0), (2, 0)), la.BeamSection(model.variable("moment")))
    model.fix(beam.at(x=0))
    model.permanent(la.Force(beam.at(x=2), (0, -10)))
    model.load("lift", la.Force(beam.at(x=2), (0, 3)))
    assert brackets(la.design(model, factor=2), 8)
    assert brackets(la.design(model, factor=0, safety=1.5), 30)


@dataclass(frozen=True)
class Shear(la.Criterion):
    limit: float
    variable_fields = ("limit",)

    def cones(self, stress):
        return [la.second_order(self.limit, (stress.xx - stress.yy) / 2, stress.xy)]


@pytest.mark.parametrize(
    ("criterion", "pressure", "setting", "exact"),
    [
        (lambda c: la.VonMises(2 * c + 1), 10, "plane_stress", 4.5),
        (lambda c: la.MohrCoulomb(c, 30), 10, "axisymmetric", 10 / PASSIVE),
        (lambda c: la.MohrCoulomb(c, 30, tension=12), -10, "plane_strain", 30 / PASSIVE),
        (lambda c: la.MohrCoulomb(20, 30, tension=c), -10, "plane_strain", 10),
        (lambda c: la.Tresca(la.Linear(c, (0, 0))), 10, "plane_strain", 5),
        (lambda c: la.Jointed(la.Tresca(50), 45, la.Friction(0, c)), 10, "plane_strain", 5),
        (Shear, 10, "plane_strain", 5),
    ],
)
def test_the_strength_that_a_block_needs(criterion, pressure, setting, exact):
    assert brackets(on_few_cells(block(criterion, pressure, setting)), exact, 0.01)


@pytest.mark.parametrize("solver", ["highs", "ipopt", "schur"])
def test_other_solvers_take_it(solver):
    found = la.design(portal(), solver=solver)
    assert brackets(found, 4 / 3) and found.solver == solver


def test_the_adhesion_that_holds_a_block():
    model = la.Model("Slide")
    floor = model.body("floor", la.rectangle((0, -1), (3, 0)), la.Rigid())
    box = model.body("box", la.rectangle((1, 0), (2, 0.3)), la.Rigid(), unit_weight=10)
    model.interface(floor, box, la.Friction(45, model.variable("adhesion")))
    model.fix(floor.at(y=-1))
    model.permanent(la.Gravity())
    model.load("H", la.Force(box, (5, 0), at=(1.5, 0)))
    assert brackets(on_few_cells(model), 5 - 3)
    none = on_few_cells(model, factor=0.5)
    assert none.values == {"adhesion": 0} and none.upper == 0 and none.status == "converged"


def test_the_yield_stress_of_a_solid_disc():
    """Simply supported, it carries 6 M / R^2, and M is a quarter of the yield stress times t^2."""
    model = la.Model("Disc", "shell")
    disc = model.body("disc", la.line((0, 0), (1, 0)), la.ShellSection(0.02, model.variable("y"), "tresca"))
    model.roller(disc.at(x=1))
    model.load("p", la.Pressure(disc, 6))
    assert brackets(la.design(model), 4 / 0.02**2)


def test_the_moment_of_a_smooth_wall_that_is_clamped_at_its_foot():
    """It holds q = 2 c + 2 M / H^2."""
    model = la.Model("Wall")
    clay = model.body("clay", la.rectangle((0, 0), (6, 2)), la.Tresca(10))
    wall = model.body("wall", la.line((0, 0), (0, 2)), la.BeamSection(model.variable("moment")))
    model.interface(clay, wall, la.Smooth())
    model.fix(wall.at(y=0))
    model.roller(clay.at(y=0) | clay.at(x=6))
    model.load("q", la.Pressure(clay.at(y=2), 50))
    assert brackets(on_few_cells(model, 40, gap=0.05), 60, 0.05)


@pytest.mark.parametrize(("setting", "compression"), [("frame", 0), ("plane_strain", 3)])
def test_a_truss_hangs_its_load_by_the_shortest_way(setting, compression):
    model, cost = la.Model("Truss", setting), 0
    for name, x in {"left": -1, "right": 1, "middle": 0}.items():
        strength = model.variable(name)
        bar = model.body(name, la.line((x, 1), (0, 0)), la.Tie(strength, compression))
        model.pin(bar.at(y=1))
        cost += math.hypot(x, 1) * strength
    model.load("P", la.Force(bar.at(y=0), (0, -10)))
    found = la.design(model, cost)
    assert brackets(found, 10) and la.verify(found)


def test_a_one_way_slab_takes_all_its_steel_where_it_is_cheaper():
    """Clamped, it needs M + M' = p L^2 / 8."""
    model = la.Model("Span", "plate")
    bottom, top = model.variable("bottom"), model.variable("top", high=3)
    slab = model.body("slab", la.rectangle((0, 0), (4, 1)), la.PlateSection(bottom, hogging=top))
    model.fix(slab.at(x=0) | slab.at(x=4))
    model.symmetry(slab.at(y=0) | slab.at(y=1))
    model.load("p", la.Pressure(slab, 5))
    found = on_few_cells(model, 16, minimise=2 * bottom + top, gap=0.02)
    assert brackets(found, 2 * 7 + 3, 0.02) and found.values["top"] == 3


def test_a_squash_load_in_proportion_and_a_member_that_is_not_needed():
    model = la.Model("Bracket", "frame")
    root, tip = model.variable("root"), model.variable("tip")
    arm = model.body("arm", la.line((0, 0), (1, 0)), la.BeamSection(root, axial=10 * root))
    model.body("stub", la.line((1, 0), (2, 0)), la.BeamSection(tip))
    model.fix(arm.at(x=0))
    model.load("P", la.Force(arm.at(x=1), (20, -1)))
    found = la.design(model, root + tip)
    assert brackets(found, (1 + math.sqrt(17)) / 2)  # 1 / M + (2 / M)^2 = 1
    assert 0 < found.values["tip"] < 1e-4 and "Next to nothing is needed of 'tip'" in found.notes[0]


def test_limits_are_met_exactly_and_a_variable_that_costs_nothing_is_no_greater_than_it_must_be():
    assert la.design(portal(low=0.4)).values == {"column": 0.4, "beam": 0.4}
    free = la.design(portal(high=5), "column")
    assert brackets(free, 0.25) and free.values["beam"] == pytest.approx(0.5, rel=1e-3)


def pulled_both_ways():
    """It needs a cut-off of 10, and an apex c cot(phi) of 10. It dissipates by the lesser of the two."""
    model = la.Model("Block")
    c, tension = model.variable("c"), model.variable("tension")
    body = model.body("block", la.rectangle((0, 0), (1, 1)), la.MohrCoulomb(c, 30, tension=tension))
    model.roller(body.at(x=0) | body.at(y=0))
    model.load("p", la.Pressure(body.at(y=1) | body.at(x=1), -10))
    model.minimise(c + tension)
    return model


def test_an_optimum_on_a_kink_of_the_dissipation():
    assert brackets(on_few_cells(pulled_both_ways()), 10 + 10 * math.tan(math.radians(30)), 0.01)


@pytest.mark.parametrize("build", [pulled_both_ways, lambda: zoned_slab(2, 1, both_ways=True)])
def test_a_cut_holds_far_from_where_it_was_made(build):
    """These dissipations are curved. A cut that crossed one would rule out designs that are safe."""
    evidence = on_few_cells(build(), 16, gap=0.5).evidence
    question, random, spare = evidence.question, np.random.default_rng(0), []
    for cut in evidence.cuts:
        given = cut.mechanism.problem
        for values in [cut.point, *np.mean(cut.point) * 10 ** random.uniform(-3, 2, (12, len(cut.point)))]:
            problem = type(given)(question.loaded(cut.case, values), given.mesh, given.order)
            spare.append(
                cut.slopes @ values - cut.need - (recertify(cut.mechanism, problem).certificate.bound() - 1)
            )
    assert 0 <= min(spare) < 1e-3 and max(spare) > 0.01


@pytest.mark.parametrize("loads", [(2, 3), (1, 0.4), (0.3, 2.2)])
def test_a_catalogue_design_is_the_best_of_every_combination(loads):
    moments, weights = [0.21, 0.33, 0.62, 0.93, 1.4], [1.0, 1.9, 2.0, 3.6, 3.9]
    model = portal(*loads, choices=moments)
    column, beam = (variable.matching(weights) for variable in model.variables.values())
    found = la.design(model, 3 * column + 2 * beam)
    best = min(
        3 * a[1] + 2 * b[1]
        for a, b in itertools.product(zip(moments, weights, strict=True), repeat=2)
        if portal_factor(a[0], b[0], *loads) >= 1
    )
    assert found.upper == pytest.approx(best) and found.checked_lower <= found.lower <= found.upper
    assert found.status == "converged" and portal_factor(*found.values.values(), *loads) >= 1
    assert "rests on the solver's own search" in found.notes[0] and "highs" in found.solver


def test_a_catalogue_beside_a_free_variable_where_the_cones_are_curved():
    model = la.Model("Two blocks")
    low, high = model.variable("low", choices={"soft": 4, "firm": 6, "stiff": 9}), model.variable("high")
    under = model.body("under", la.rectangle((0, 0), (1, 2)), la.Tresca(low))
    over = model.body("over", la.rectangle((0, 2), (1, 4)), la.Tresca(high))
    model.roller(under.at(y=0) | under.at(x=0) | over.at(x=0))
    model.load("p", la.Pressure(over.at(y=4), 10))
    found = on_few_cells(model, 16, minimise=low + high, gap=0.05)
    assert brackets(found, 6 + 5, 0.05) and found.table["remark"][0] == "firm"


def test_a_choice_at_the_very_point_of_collapse_is_not_called_safe():
    model = portal(2, 3, choices=[0.5, 0.75, 1.0])
    found = la.design(model)
    assert (found.status, found.upper) == ("stopped", 4) and found.lower <= 3.5
    assert "column = 0.75, beam = 1 is at the very point of collapse" in found.message
    assert la.design(model, factor=0.9999).upper == 3.5


@pytest.mark.parametrize("limits", [{"high": 0.33}, {"choices": [0.1, 0.3]}])
def test_when_no_design_is_safe_it_shows_the_mechanism(limits):
    found = la.design(portal(**limits))
    assert (found.status, found.values, found.model, found.lower) == ("infeasible", {}, None, math.inf)
    assert found.results["all loads"].upper < 1 and la.verify(found).status == "infeasible"


def test_strength_without_limit_does_not_mend_a_cut_off():
    found = on_few_cells(block(lambda c: la.MohrCoulomb(c, 30, tension=2), -10))
    assert found.status == "infeasible" and "proved as far as c =" in found.notes[0] and la.verify(found)


def test_a_limit_keeps_the_bracket_so_far():
    found = on_few_cells(zoned_slab(2, 1), 16, gap=1e-4, max_elements=20)
    assert found.status == "stopped" and "limit of 20 elements" in found.message
    assert 0 < found.lower < found.upper < math.inf and la.verify(found)


def test_two_variables_are_not_taken_for_equal_bars_at_an_oblique_mirror():
    x, y = map((model := la.Model("Eighth", "plate")).variable, "xy")
    slab = model.body("slab", la.polygon([(0, 0), (1, 0), (1, 1)]), la.PlateSection((x, y)))
    model.pin(slab.at(y=0))
    model.symmetry(slab.along((1, 0), (1, 1), (0, 0)))
    model.load("p", la.Pressure(slab, 1))
    with pytest.raises(la.ModelError, match="oblique"):
        la.design(model, 3 * x + y)


def test_a_row_of_ties_with_bearing_plates():
    """The plate covers the face, so each tie, 2 apart, holds what the clay's 2 c does not of the pressure."""
    model = la.Model("Tied face")
    clay = model.body("clay", la.rectangle((0, 0), (4, 1)), la.Tresca(10))
    model.roller(clay.at(y=0) | clay.at(x=4))
    tie = model.body("tie", la.line((0, 0.5), (4, 0.5)), la.Tie(model.variable("force")), spacing=2)
    model.interface(clay, tie, la.Embedded(0))
    model.pin(tie.at(x=4))
    model.interface(clay, model.bearing_plate(tie, 1), la.Smooth())
    model.load("p", la.Pressure(clay.at(y=1), 50))
    found = on_few_cells(model, 16, gap=0.5)
    assert found.lower <= 2 * (50 - 2 * 10) * 1.001 and found.upper >= 2 * (50 - 2 * 10)
    assert found.status == "converged"


def test_a_last_round_of_mechanisms_alone_keeps_the_design_before_it(tmp_path):
    """The static field of a clamped one-way slab is exact early, and its yield line is on no edge."""
    model = la.Model("Propped slab", "plate")
    slab = model.body("slab", la.rectangle((0, 0), (1, 0.6)), la.PlateSection(model.variable("m")))
    model.fix(slab.at(x=0))
    model.pin(slab.at(x=1))
    model.load("p", la.Pressure(slab, 6 + 32**0.5))
    found = on_few_cells(model, 24, gap=0.02)
    assert brackets(found, 1, 0.02)
    assert found.mesh.elements < found.history[-1].elements
    la.write(found, tmp_path / "slab.lamodel")
    assert la.verify(tmp_path / "slab.lamodel").ok
