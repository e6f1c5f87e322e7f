"""The elastic methods against closed forms, published examples and each other."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import solve_bvp

import lamodel as la
from tests.builders.elastic_shells import (
    NU,
    E,
    along,
    difference,
    random_shell,
    rigidity,
    shell,
    steel,
    vessel,
)

BENDING = pytest.mark.parametrize("method", ["elements", "edge_forces"])
EVERY = pytest.mark.parametrize("method", ["elements", "edge_forces", "membrane"])


@BENDING
def test_the_tank_of_djebloun_and_ait_belkacem(method):
    result = la.solve_elastic(la.load("elastic_tank"), method)
    base = result.at((360, 0))
    assert (base.m_meridian, base.shear) == approx((-13961, 563.6), rel=2e-4)
    assert result.extremes()["radial"] == approx(2.811e-6, rel=5e-4)


@BENDING
@pytest.mark.parametrize(
    ("name", "force", "moment", "stress"),
    [("elastic_dome_39", 6561, 5103, 8277), ("elastic_dome_35", 36.40, 37.55, 37.17)],
)
def test_their_closed_domes(method, name, force, moment, stress):
    model = la.load(name)
    dome = model.bodies[0]
    edge, t = la.solve_elastic(model, method).at(dome.shape.end), dome.criterion.thickness
    assert (-edge.n_meridian, -edge.m_meridian) == approx((force, moment), rel=5e-4)
    assert -edge.n_meridian / t - 6 * edge.m_meridian / t**2 == approx(stress, rel=5e-4)


@BENDING
def test_their_open_domes(method):
    rim = (50, 86.6025)
    bent = la.solve_elastic(la.load("elastic_open_dome_moment"), method).at(rim)
    assert (bent.radial, bent.m_meridian) == approx((-1.589e-5, -1), rel=5e-4)
    pressed = la.solve_elastic(la.load("elastic_open_dome_pressure"), method)
    base = pressed.at((100, 0))
    assert (base.n_meridian, base.m_meridian, pressed.at(rim).radial) == approx(
        (-37.5, -15.37, -5e-4), rel=1e-3
    )


@BENDING
@pytest.mark.parametrize("thickness", [1e-2, 1e-5])
def test_a_ring_load_on_a_long_cylinder(method, thickness):
    model, wall = shell(la.line((1, -20), (1, 20)), thickness)
    model.load("P", la.Force(wall.at(y=0), (2 * math.pi, 0)))
    beta = (3 * (1 - NU**2)) ** 0.25 / thickness**0.5
    x = np.linspace(0, 6, 13)
    state = la.solve_elastic(model, method).at(np.column_stack([1 + 0 * x, -x / beta]))
    wave = np.exp(-x) * np.array([np.cos(x) + np.sin(x), np.cos(x) - np.sin(x), np.cos(x)])
    found = [8 * beta**3 * rigidity(thickness) * state.radial, 4 * beta * state.m_meridian, 2 * state.shear]
    assert np.array(found) == approx(wave, abs=1e-3)


@pytest.mark.parametrize("ends", [((0, 0), (1, 0)), ((1, 0), (0, 0))])
@pytest.mark.parametrize(
    ("support", "sag", "moment"), [("fix", 1, 1 + NU), ("roller", (5 + NU) / (1 + NU), 3 + NU)]
)
def test_a_circular_plate_is_regular_at_its_centre(ends, support, sag, moment):
    model, plate = shell(la.line(*ends))
    getattr(model, support)(plate.at(x=1))
    model.load("q", la.Traction(plate, (0, -1)))
    centre, underside = la.solve_elastic(model).at((0, 0)), 1 if ends[0] == (0, 0) else -1
    assert centre.axial == approx(-sag / (64 * rigidity(0.01)))
    assert (centre.m_meridian, centre.m_hoop) == approx((underside * moment / 16,) * 2)
    assert (centre.radial, centre.rotation, centre.shear) == approx((0, 0, 0), abs=1e-5)


def test_a_hinge_frees_a_clamped_edge():
    model, plate = shell(la.line((0, 0), (1, 0)))
    model.fix(plate.at(x=1))
    model.hinge(plate.at(x=1))
    model.load("q", la.Pressure(plate, 1))
    assert la.solve_elastic(model).at((0, 0)).m_meridian == approx((3 + NU) / 16)


@BENDING
def test_a_point_force_on_a_sphere_sinks_as_reissner_found(method):
    model, dome = shell(la.arc((1, 0), (0, 1), centre=(0, 0)), 1e-4)
    model.roller(dome.at(y=0))
    model.load("P", la.Force(dome.at(x=0), (0, -1)))
    result = la.solve_elastic(model, method)
    assert result.at((0, 1)).axial == approx(-math.sqrt(3 * (1 - NU**2)) / (4 * E * 1e-8), rel=2e-3)
    assert result.first_yield == 0
    assert "infinite elastic stress" in result.notes[-1]


@EVERY
@pytest.mark.parametrize("pinned", [True, False])
def test_a_closed_sphere_only_swells(method, pinned):
    model, sphere = shell(la.arc((0, -1), (0, 1), centre=(0, 0)))
    if pinned:
        model.pin(sphere.at(y=-1))
    model.load("p", la.Pressure(sphere, 2))
    result, points = la.solve_elastic(model, method), sphere.shape.points(np.linspace(0, 1, 9))
    state, strain = result.at(points), (1 - NU) / (E * 0.01)
    assert np.array([state.n_meridian, state.n_hoop]) == approx(1, rel=1e-5)
    assert np.transpose([state.radial, state.axial]) / strain == approx(points + np.array([0, 1]), abs=1e-5)
    assert result.notes == []


@EVERY
def test_a_dome_under_its_weight_on_a_tangent_support(method):
    edge = (math.sin(1), math.cos(1))
    model, dome = shell(la.arc(edge, (0, 1), centre=(0, 0)), 1e-6, unit_weight=1e6)
    model.roller(dome.at(y=edge[1]), normal=(-edge[1], edge[0]))
    model.permanent(la.Gravity())
    result, angle = la.solve_elastic(model, method), np.array([0, 0.3, 0.8])
    state, cos = result.at(np.column_stack([np.sin(angle), np.cos(angle)])), np.cos(angle)
    assert state.n_meridian == approx(-1 / (1 + cos), rel=1e-4)
    assert state.n_hoop == approx(1 / (1 + cos) - cos, rel=1e-4)
    assert state.rotation == approx((2 + NU) * np.sin(angle) / (E * 1e-6), abs=2e-3)
    rim = result.at(edge)
    assert rim.axial == approx(rim.radial * edge[1] / edge[0])
    assert result.notes == []


@pytest.mark.parametrize("method", ["elements", "membrane"])
def test_a_hanging_cone_full_of_liquid(method):
    model, cone = shell(la.line((0, 0), (1, 1)), 1e-5)
    model.roller(cone.at(y=1), normal=(1, 1))
    model.load("liquid", la.Hydrostatic(cone, level=1, unit_weight=1))
    y = np.array([0, 0.2, 0.5, 0.75])
    state = la.solve_elastic(model, method).at(np.column_stack([y, y]))
    assert state.n_hoop == approx(2**0.5 * y * (1 - y), abs=2e-4)
    assert state.n_meridian == approx(2**0.5 * y * (1 - 2 * y / 3) / 2, abs=2e-4)


def test_a_torus_against_the_shell_equations_integrated_directly():
    a, t, first, last = 0.4, 0.01, 0.2, 2.6  # over the crown, where no membrane can be
    ends = [(1 + a * math.cos(angle), a * math.sin(angle)) for angle in (first, last)]
    model, wall = shell(la.arc(*ends, centre=(1, 0)), t)
    model.fix(wall.at(x=ends[0][0]))
    model.load("p", la.Pressure(wall, 1))

    def slopes(angle, state):
        u, _, turn, push, lift, couple = state
        r, cos, sin = 1 + a * np.cos(angle), -np.sin(angle), np.cos(angle)
        force, hoop_bend = (push * cos + lift * sin) / r, turn * cos / r
        hoop = E * t * u / r + NU * force
        stretch, bend = (force - NU * hoop) / (E * t), couple / r / rigidity(t) - NU * hoop_bend
        moment = rigidity(t) * (hoop_bend + NU * bend) * cos + push * sin - lift * cos
        return a * np.array(
            [stretch * cos - turn * sin, stretch * sin + turn * cos, bend, hoop - r * sin, r * cos, moment]
        )

    grid = np.linspace(first, last, 200)
    exact = solve_bvp(slopes, lambda p, q: np.r_[p[:3], q[3:]], grid, np.zeros((6, 200)), tol=1e-5).sol(grid)
    points = wall.shape.points(np.linspace(0, 1, 200))
    state = la.solve_elastic(model).at(points)
    for found, wanted in [(state.radial, 0), (state.axial, 1), (state.m_meridian * points[:, 0], 5)]:
        assert found == approx(exact[wanted], abs=1e-4 * np.abs(exact[wanted]).max())


@pytest.mark.parametrize("head_thickness", [0.01, 0.005, 0.02])
def test_a_hemispherical_head_by_edge_forces_and_by_elements(head_thickness):
    model = vessel(head_thickness)
    edges, elements = (la.solve_elastic(model, method) for method in ("edge_forces", "elements"))
    assert difference(along(edges, model, 200), along(elements, model, 200)) < 2e-3
    assert (edges.elements, edges.notes) == (0, [])


@BENDING
def test_a_head_as_thick_as_its_cylinder_meets_it_with_shear_alone(method):
    joint = la.solve_elastic(vessel(), method).at((1, 0))
    beta = (3 * (1 - NU**2)) ** 0.25 / 0.1
    assert (joint.shear, joint.n_hoop) == approx((-1 / (8 * beta), 0.75), rel=2e-3)
    assert abs(joint.m_meridian) < 0.01 / (8 * beta**2)


@BENDING
def test_a_stiffening_ring_is_a_branch(method):
    model, wall = shell(la.line((1, -3), (1, 3)))
    model.body("ring", la.line((1, 0), (1.2, 0)), steel(0.02))
    model.load("p", la.Pressure(wall, 1))
    beta = (3 * (1 - NU**2)) ** 0.25 / 0.1
    ring = ((1.2**2 + 1) / (1.2**2 - 1) + NU) / (E * 0.02)  # Lame's disc
    force = 1 / (E * 0.01) / (ring + 1 / (8 * beta**3 * rigidity(0.01)))
    result = la.solve_elastic(model, method)
    assert result.at((1, 0), member="ring").n_meridian == approx(-force, rel=1e-5)
    assert result.at((1, 0)).m_meridian == approx(-force / (4 * beta), rel=1e-5)


@BENDING
def test_a_very_short_segment_does_no_harm(method):
    def moment(level):
        model, wall = shell(la.line((1, 0), (1, 1)))
        model.fix(wall.at(y=0))
        model.load("water", la.Hydrostatic(wall, level, 1))
        return la.solve_elastic(model, method).at((1, 0)).m_meridian

    assert moment(1 - 1e-6) == approx(moment(1), rel=1e-5)


@pytest.mark.parametrize("seed", range(8))
def test_random_shells_agree_across_meshes_methods_directions_and_units(seed):
    model = random_shell(seed)
    found = along(la.solve_elastic(model), model)
    assert difference(found, along(la.solve_elastic(model, fineness=3), model)) < 2e-4
    assert difference(found, along(la.solve_elastic(model, "edge_forces"), model)) < 5e-3
    other = random_shell(seed, flip=True, scale=1e3)
    back = along(la.solve_elastic(other), other).reshape(-1, 24, 8)[:, ::-1].reshape(-1, 8)
    assert difference(back / [1e3, 1e3, 1, 1e3, 1e3, -1e6, -1e6, 1e3], found) < 2e-4


@pytest.mark.parametrize(("rim", "borrowed"), [(0.9, False), (0.2, True)])
def test_edge_forces_leave_a_dome_that_its_load_bends_to_elements(rim, borrowed):
    model, dome = shell(la.arc((0, 1), (rim, math.sqrt(1 - rim**2)), centre=(0, 0)), unit_weight=1)
    model.pin(dome.at(x=rim))
    model.load("weight and liquid", la.Gravity(), la.Hydrostatic(dome, level=1, unit_weight=1))
    edges = la.solve_elastic(model, "edge_forces")
    assert difference(along(edges, model), along(la.solve_elastic(model), model)) < 2e-3
    assert ("bends away from the edges" in str(edges)) == borrowed
