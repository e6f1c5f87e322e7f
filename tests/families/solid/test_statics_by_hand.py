"""Loads, platens, contacts and places, against what statics gives on paper."""

import math

import numpy as np
import pytest

import lamodel as la
from tests.builders.solids import assert_holds, coarse

SQUARE = la.rectangle((0, 0), (1, 1))


def tan(degrees):
    return math.tan(math.radians(degrees))


def stone(shape, law, setting="plane_strain", weight=10, **options):
    """A heavy rigid body on fixed, level ground."""
    model = la.Model("Stone", setting)
    body = model.body("stone", shape, la.Rigid(), weight, **options)
    ground = model.rigid("ground", body.at(z=0) if setting == "3d" else body.at(y=0))
    model.fix(ground)
    model.interface(body, ground, law)
    model.permanent(la.Gravity())
    return model, body


def clay(shape=SQUARE, setting="plane_strain"):
    model = la.Model("Clay", setting)
    return model, model.body("clay", shape, la.Tresca(1))


def test_an_upward_seismic_action_helps_a_block_slide():
    model, _ = stone(SQUARE, la.Friction(20))
    model.load("k", la.Seismic(1, kv=0.5))
    assert_holds(coarse(model), tan(20) / (1 + 0.5 * tan(20)), 1e-4)


@pytest.mark.parametrize(
    ("action", "exact"), [(lambda _: la.Seismic(-1), 1), (lambda body: la.Moment(body, 1), 10 * 2 / 3)]
)
def test_a_wedge_tips_anticlockwise_about_its_far_toe(action, exact):
    model, body = stone(la.polygon([(0, 0), (1, 0), (1, 2)]), la.Friction(60))
    model.load("tipping", action(body))
    assert_holds(la.solve(model, gap=0.03), exact, 0.03)


def test_weight_and_adhesion_act_on_the_thickness():
    model, body = stone(SQUARE, la.Friction(30, 0.5), "plane_stress", thickness=0.2)
    model.load("H", la.Force(body, (1, 0), at=(0, 0.1)))
    assert_holds(coarse(model), 0.2 * (10 * tan(30) + 0.5), 1e-4)


def test_friction_in_space_is_the_same_in_every_direction():
    model, body = stone(la.box((0, 0, 0), (1, 1, 1)), la.Friction(20), "3d")
    model.load("H", la.Force(body, (0.6, 0.8, 0), at=(0.5, 0.5, 0.1)))
    assert_holds(la.solve(model), 10 * tan(20), 0.01)


def test_a_ring_lifts_at_its_whole_weight():
    model, body = stone(la.rectangle((1, 0), (2, 1)), la.Smooth(), "axisymmetric")
    model.load("lift", la.Force(body, (0, 1)))
    assert_holds(coarse(model), 10 * math.pi * (2**2 - 1), 1e-4)


def test_water_pushes_and_lifts_a_dam():
    model, dam = stone(la.rectangle((0, 0), (2, 4)), la.Friction(30), weight=24)
    model.water(zip((0, 2), (3, 1), strict=True), 10)
    model.load("H", la.Force(dam, (1, 0), at=(0, 0)))
    weight, uplift, thrust = 24 * 8, 10 * 2 * 2, 10 * (3**2 - 1) / 2
    assert_holds(coarse(model, 20), (weight - uplift) * tan(30) - thrust, 1e-4)


def test_a_shaft_carries_its_adhesion_all_round():
    model, soil = clay(la.rectangle((1, -2), (3, 0)), "axisymmetric")
    pile = model.rigid("pile", soil.at(x=1))
    model.interface(soil, pile, la.Friction(adhesion=la.Linear(0.1, (0, -0.1))))
    model.fix(soil.at(x=3))
    model.load("V", la.Force(pile, (0, -1)))
    assert_holds(la.solve(model), math.tau * 2 * 0.2, 0.01)


def test_an_eccentric_force_on_a_column():
    model, column = clay(la.rectangle((0, 0), (1, 3)))
    model.roller(column.at(y=0))
    model.load("N", la.Force(model.rigid("cap", column.at(y=3)), (0, -1), at=(0.75, 3)))
    assert_holds(la.solve(model, gap=0.03), math.sqrt(5) - 1, 0.03)  # n^2 + 4 n e = 1, with n = N / 2


def test_a_sample_slides_on_its_joint():
    model, rise = la.Model("Joint", "plane_strain"), tan(60)
    below = model.body("below", la.polygon([(0, 0), (1, 0), (1, 1 + rise), (0, 1)]), la.Tresca(10))
    above = model.body("above", la.polygon([(0, 1), (1, 1 + rise), (1, 4), (0, 4)]), la.Tresca(10))
    model.interface(above, below, la.Friction(20, 0.3))
    model.fix(below.at(y=0))
    model.load("p", la.Pressure(above.at(y=4), 1))
    assert_holds(coarse(model, 30), 4 * 0.3 / (rise - tan(20)), 1e-4)


def test_a_pressure_in_a_joint_lifts_what_lies_on_it():
    model, below = clay()
    above = model.body("above", la.rectangle((0, 1), (1, 2)), la.Tresca(1), 0.3)
    model.interface(below, above, la.Friction(30, 1))
    model.fix(below.at(y=0))
    model.permanent(la.Gravity())
    model.load("u", la.Pressure(below.at(y=1) | above.at(y=1), 1))
    assert_holds(coarse(model, 20), 0.3, 1e-4)


@pytest.mark.parametrize(("sense", "exact"), [("max", 12 + math.pi), ("min", 8 - math.pi)])
def test_a_strip_beside_a_surcharge_sinks_or_heaves(sense, exact):
    model, soil = clay(la.rectangle((0, -2), (3, 0)))
    model.symmetry(soil.at(x=0))
    model.unbounded(soil.at(x=3) | soil.at(y=-2))
    model.permanent(la.Pressure(soil.at(x=(0.5, 3), y=0), 10))
    model.load("p", la.Pressure(soil.at(x=(0, 0.5), y=0), 1))
    assert_holds(la.solve(model, gap=0.03, sense=sense), exact, 0.03)


def test_no_load_at_all_never_causes_collapse_in_axisymmetry():
    model, body = clay(setting="axisymmetric")
    model.roller(body.at(y=0))
    model.load("p", la.Hydrostatic(body.at(y=1), level=0.5, unit_weight=1))
    assert coarse(model).status == "no_collapse"


def loaded_length(shape, place):
    model, body = clay(shape)
    model.load("p", la.Pressure(place(body), 1))
    outline = la.mesh(model, 40).outline
    return np.linalg.norm(np.diff(outline.corners[place(body).pieces(outline)], axis=1), axis=2).sum()


TYPED = la.arc((0, 1), (-0.7071, 0.7071), (0, 0))


@pytest.mark.parametrize(
    ("shape", "angle"),
    [
        (la.polygon([(0, 0), TYPED]), math.pi / 4),
        (la.polygon([(0, 0), la.arc((1, 0), (0, 1), (0, 0)), TYPED]), 3 * math.pi / 4),
        (la.circle((0, 0), 1) & la.rectangle((-2, -0.92), (2, 2)), math.tau - 2 * math.acos(0.92)),
        (la.polygon([(math.cos(a), math.sin(a)) for a in np.arange(40) * math.tau / 40]), math.tau),
        (
            la.polygon(
                [la.arc((1, 0), (0.96, 0.28), (0, 0)), la.arc((0.959136, 0.279748), (0.9991, 0), (0, 0))]
            ),
            math.asin(0.28),
        ),
    ],
    ids=["typed arc", "exact and typed arcs", "flat floor", "polygon", "thin wall"],
)
def test_around_takes_all_of_its_circle_and_no_more(shape, angle):
    assert loaded_length(shape, lambda body: body.around((0, 0), 1)) == pytest.approx(angle, rel=0.01)


def test_around_names_a_length_of_a_member():
    model = la.Model("Hook", "frame")
    hook = model.body("hook", la.arc((1, 0), (0, 1), (0, 0)), la.BeamSection(10))
    model.fix(hook.at(y=0))
    model.load("p", la.Pressure(hook.around((0, 0), 1), 1))
    assert_holds(la.solve(model), 10, 0.01)


def test_a_broken_line_may_overshoot_the_boundary_but_no_side_may_miss_it():
    bank = la.polygon([(0, 0), (3, 0), (3, 1), (tan(30), 1)])
    assert loaded_length(bank, lambda body: body.along((1, 1), (3, 1), (3, -5))) == pytest.approx(3)
    with pytest.raises(la.ModelError, match=r"from \(0, 0\) to \(1, 1\) selects nothing"):
        loaded_length(bank, lambda body: body.along((0, 0), (1, 1), (3, 1)))
    with pytest.raises(la.ModelError, match=r"from \(0, 0\) to \(0.5774, 1\) misses the boundary"):
        loaded_length(bank, lambda body: body.along((0, 0), (0.5774, 1), (3, 1)))


@pytest.mark.parametrize("corner", [(3, 0), (1, 1)])
def test_separate_rigid_parts_cannot_share_a_force(corner):
    model, body = stone(SQUARE | la.rectangle(corner, np.add(corner, 1)), la.Friction(30))
    model.load("H", la.Force(body, (1, 0)))
    with pytest.raises(la.ModelError, match="'stone', which is in 2 separate parts"):
        la.solve(model)


def test_the_corners_of_a_place_in_space_go_in_turn():
    model, body = clay(la.box((0, 0, 0), (1, 1, 1)), "3d")
    model.load("p", la.Pressure(body.along((0, 0, 1), (1, 0, 1), (0, 1, 1), (1, 1, 1)), 1))
    with pytest.raises(la.ModelError, match="cross"):
        la.mesh(model, 12)


MISTAKES = {
    "lies on the axis": lambda m, b: m.permanent(la.Force(b.at(x=0), (0, -1))),
    "Hydrostatic must be 0 or more": lambda m, b: m.permanent(la.Hydrostatic(b.at(x=1), 1, -9.81)),
    "turns back on itself": lambda m, b: m.water([(0, 1), (1, 2), (0, 1)]),
    r"a number or a \(low, high\) range": lambda m, b: b.at(y=(1, (2, 3))),
    "multiple of the load 'p'": lambda m, b: m.combination({"p": math.nan}),
    "divisor of the strength": lambda m, b: m.weakened(0),
    "which deforms": lambda m, b: m.permanent(
        la.Force(la.Model("Other").body("clay", SQUARE, la.Rigid()), (0, 1))
    ),
}


@pytest.mark.parametrize("message", MISTAKES)
def test_mistakes_are_refused(message):
    model, body = clay(setting="axisymmetric")
    model.roller(body.at(y=0))
    model.load("p", la.Pressure(body.at(y=1), 1))
    with pytest.raises(la.ModelError, match=message):
        MISTAKES[message](model, body)
        coarse(model)
