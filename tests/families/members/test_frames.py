"""Collapse loads of frames, against plastic theory."""

import math

import numpy as np
import pytest

import lamodel as la
from tests.builders.members import beam, random_frame


def assert_brackets(model, exact, gap=0.002, **options):
    result = la.solve(model, gap=gap, **options)
    assert result.status == "converged", result.message
    assert result.lower <= exact * (1 + 1e-12) and exact * (1 - 1e-12) <= result.upper
    assert result.gap <= gap
    return result


def fixed_ended(section=None, **options):
    model, span = beam(2, section, **options)
    model.fix(span.at(x=0) | span.at(x=2))
    return model, span


@pytest.mark.parametrize("solver", ["clarabel", "highs", "ipopt"])
def test_textbook_frames(solver):
    assert_brackets(la.load("propped_cantilever", span=4, moment=5), 3 * 5 / 2, 1e-5, solver=solver)
    assert_brackets(la.load("portal", moment=7), 0.6 * 7, 1e-5, solver=solver)
    model, span = fixed_ended()
    model.load("w", la.Traction(span, (0, -1)))
    assert_brackets(model, 16 / 2**2, 1e-5, solver=solver)


def test_refinement_finds_the_hinge_in_a_span():
    result = assert_brackets(la.load("propped_cantilever", span=1, uniform=True), 6 + 4 * 2**0.5, 1e-5)
    x = np.linspace(0, 1, 2001)
    sag = -result.velocity(np.column_stack([x, 0 * x]))[:, 1]
    assert x[sag.argmax()] == pytest.approx(2 - 2**0.5, abs=2e-3)
    assert len(result.history) <= 5


def test_the_moment_is_within_the_section_between_vertices():
    model = la.load("propped_cantilever", span=1, uniform=True)
    result = la.solve(model, mesh=la.mesh(model, elements=1))
    x = np.linspace(0, 1, 501)
    _, moment, _ = result.stress(np.column_stack([x, 0 * x])).T
    assert np.abs(moment).max() <= 1 + 1e-9
    assert moment == pytest.approx(result.lower * x * (1 - x) / 2 + moment[0] * (1 - x), abs=1e-8)
    assert np.isnan(result.stress([(0.5, 0.1)])).all()


def test_triangular_and_partial_loads():
    model, span = beam(1)
    model.pin(span.at(x=0))
    model.roller(span.at(x=1))
    triangular, partial = model.copy(), model.copy()
    triangular.load("w", la.Pressure(span, la.Linear(0, (1, 0))))
    assert_brackets(triangular, 9 * 3**0.5, 1e-4)
    partial.load("w", la.Traction(span.at(x=(0, 0.5)), (0, -1)))
    assert_brackets(partial, 128 / 9, 1e-4)


def test_water_on_a_wall_ends_at_its_level():
    model = la.Model("Wall", "frame")
    wall = model.body("wall", la.line((0, 0), (0, 5)), la.BeamSection(9))
    model.fix(wall.at(y=0))
    model.load("water", la.Hydrostatic(wall, level=3, unit_weight=10))
    result = assert_brackets(model, 9 / (10 * 3**3 / 6), 1e-5)
    assert result.velocity([(0, 5)])[0, 0] > 0


def test_permanent_weight_and_both_senses():
    model, span = fixed_ended(unit_weight=1)
    model.permanent(la.Gravity())
    model.load("w", la.Pressure(span, 1))
    assert_brackets(model, 4 - 1, 1e-5)
    least = la.solve(model, gap=1e-5, sense="min")
    assert least.lower <= -4 - 1 <= least.upper


@pytest.mark.parametrize(("interaction", "left"), [("parabolic", 1 - 0.6**2), ("linear", 1 - 0.6)])
def test_axial_force_weakens_a_column(interaction, left):
    model, span = beam(2, la.BeamSection(3, axial=10, interaction=interaction))
    model.fix(span.at(x=0))
    model.permanent(la.Force(span, (-6, 0), at=(2, 0)))
    model.load("H", la.Force(span.at(x=2), (0, 1)))
    assert_brackets(model, 3 * left / 2, 1e-5)


def test_a_couple_and_a_hinge():
    model, span = fixed_ended()
    turned = model.copy()
    turned.load("C", la.Moment(span.at(x=1), 1))
    assert_brackets(turned, 2, 1e-5)
    model.hinge(span.at(x=1))
    model.load("P", la.Force(span.at(x=1), (0, -1)))
    assert_brackets(model, 2, 1e-5)


def test_a_pinned_truss_yields_in_its_bars():
    model = la.Model("Three bars", "frame")
    for i, x in enumerate((-1, 0, 1)):
        bar = model.body(f"bar {i}", la.line((x, 1), (0, 0)), la.BeamSection(1e-3, axial=50))
        model.pin(bar.at(y=1))
        model.hinge(bar.at(y=0))
    model.load("P", la.Force(bar.at(y=0), (0, -1)))
    assert_brackets(model, 50 * (1 + 2**0.5), 1e-5)


@pytest.mark.parametrize("strength", [10, 1e6])
def test_members_join_where_they_touch_or_cross(strength):
    model = la.Model("Sway", "frame")
    deck = model.body("deck", la.line((-1, 3), (9, 3)), la.BeamSection(strength))
    for x, top in ((0, 3), (4, 4), (8, 3)):
        model.fix(model.body(f"column {x}", la.line((x, 0), (x, top)), la.BeamSection(1)).at(y=0))
    model.load("H", la.Force(deck.at(x=-1), (1, 0)))
    assert_brackets(model, 6 / 3, 1e-5)


def test_half_a_frame_by_symmetry():
    model, span = beam(1)
    model.fix(span.at(x=0))
    model.symmetry(span.at(x=1, y=0))
    model.load("w", la.Pressure(span, 1))
    assert_brackets(model, 4, 1e-5)


def test_a_pinched_ring_is_round_not_faceted():
    model = la.Model("Ring", "frame")
    right = model.body("right", la.arc((0, -2), (0, 2), centre=(0, 0)), la.BeamSection(3))
    model.body("left", la.arc((0, 2), (0, -2), centre=(0, 0)), la.BeamSection(3))
    model.fix(right.at(y=-2))
    model.load("P", la.Force(right.at(y=2), (0, -1)))
    assert_brackets(model, 4 * 3 / 2, 1e-5)


def test_an_arch_under_pressure_squashes():
    model = la.Model("Arch", "frame")
    arch = model.body("arch", la.arc((-3, 4), (3, 4), centre=(0, 0)), la.BeamSection(1e-4, axial=20))
    model.pin(arch.at(y=4))
    model.load("p", la.Pressure(arch, 1))
    assert_brackets(model, 20 / 5)


@pytest.mark.parametrize("seed", range(6))
def test_units_and_position_change_nothing(seed):
    first = la.solve(random_frame(seed), gap=1e-3)
    second = la.solve(random_frame(seed, scale=1000, angle=math.radians(37), shift=5e6), gap=1e-3)
    assert first.status == second.status == "converged"
    assert max(first.lower, second.lower) <= min(first.upper, second.upper)


@pytest.mark.parametrize("permanent", [0, 0.5])
def test_a_load_along_a_beam_that_cannot_squash(permanent):
    model, span = beam(1)
    model.fix(span.at(x=0))
    model.permanent(la.Force(span.at(x=1), (0, -permanent)))
    model.load("N", la.Force(span.at(x=1), (1, 0)))
    assert la.solve(model).status == "no_collapse"


@pytest.mark.parametrize("vector", [(1, 0), (0, -1)])
def test_too_much_permanent_load(vector):
    model, span = beam(1, la.BeamSection(1, axial=10))
    model.fix(span.at(x=0))
    model.permanent(la.Force(span.at(x=1), (0, -2)))
    model.load("P", la.Force(span.at(x=1), vector))
    assert la.solve(model).status == "overloaded"


def test_each_joint_lies_on_links_between_two_regions():
    program = la.compile(la.load("storeys", storeys=2, bays=2), "lower")
    assert (program.read().form.row_regions >= 0).all()
    assert program.graph.number_of_nodes() == 10


@pytest.mark.parametrize("solver", ["clarabel", "highs", "ipopt"])
def test_an_overloaded_beam_is_told_by_every_solver(solver):
    model, arm = beam()
    model.fix(arm.at(x=0))
    model.permanent(la.Force(arm.at(x=1), (0, -2)))
    model.load("P", la.Force(arm.at(x=1), (1, 0)))
    assert la.solve(model, solver=solver).status == "overloaded"


def test_a_peak_inside_a_cell_is_enclosed_closely_and_never_passed():
    model = la.Model("Span", "frame")
    span = model.body("span", la.line((0, 0), (1, 0)), la.BeamSection(1, axial=None))
    model.fix(span.at(x=0))
    model.roller(span.at(x=1))
    model.load("w", la.Traction(span, (0, -1)))
    result = la.solve(model, mesh=la.mesh(model, 1))
    # The root's moment and the middle coefficient of degree 4, w / 6 - 1 / 2, are at yield. Degree 2 gives 6.
    assert 8.99 < result.lower <= 6 + 4 * math.sqrt(2)
    assert result.static.field.usage(np.linspace(0, 1, 1001)).max() <= 1
