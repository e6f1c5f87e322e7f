"""Criteria written through public names, against the built-in ones that they restate."""

import math

import numpy as np
import pytest

import lamodel as la
from tests.criteria.cases import bracket, footing, uniform


class Own(la.Criterion):
    def __init__(self, conditions):
        self.conditions = conditions

    def cones(self, stress):
        return self.conditions(stress)


def half(s):
    return (s.xx - s.yy) / 2


def mises(s):
    """As a handbook writes it: a norm of at most 1, here for a yield stress in pascals."""
    parts = (s.xx - s.yy, s.yy - s.zz, s.zz - s.xx, *(6**0.5 * shear for shear in (s.xy, s.yz, s.xz)))
    return [la.second_order(1, *(part / (2**0.5 * 2.5e8) for part in parts))]


def no_tension(s):
    radius = s.auxiliary()
    yield la.second_order(radius, half(s) / 3e4, s.xy / 3e4)
    yield la.nonnegative(1 - radius)
    yield la.nonnegative(-(s.xx + s.yy) / 6e4 - radius)


def sand(s):
    radius = s.auxiliary()
    return [la.second_order(radius, half(s), s.xy), la.nonnegative(-(s.xx + s.yy) / 4 - radius)]


def parabola(s):
    """The radius of Mohr's circle is at most the root of 1 less the mean stress."""
    radius = s.auxiliary()
    return [la.second_order(radius, half(s), s.xy), la.power(1 - (s.xx + s.yy) / 2, 1, radius, 0.5)]


@pytest.mark.parametrize(
    ("conditions", "built_in", "setting"),
    [
        (mises, la.VonMises(2.5e8), "plane_strain"),
        (mises, la.VonMises(2.5e8), "plane_stress"),
        (mises, la.VonMises(2.5e8), "axisymmetric"),
        (no_tension, la.MohrCoulomb(3e4, 0, tension=0), "plane_strain"),
        (
            lambda s: [la.semidefinite([[1 + half(s), s.xy], [s.xy, 1 - half(s)]])],
            la.Tresca(1),
            "plane_strain",
        ),
        (
            lambda s: [la.second_order(1 - 2 * s.position[1], half(s), s.xy)],
            la.Tresca(la.Linear(1, (0, -2))),
            "plane_strain",
        ),
    ],
)
def test_a_restated_criterion_gives_the_same_bounds(conditions, built_in, setting):
    own, known = (footing(c, setting, setting != "plane_stress") for c in (Own(conditions), built_in))
    assert bracket(own) == pytest.approx(bracket(known), rel=1e-3)


def test_a_criterion_with_no_cohesion():
    own, known = footing(Own(sand)), footing(la.MohrCoulomb(0, 30))
    for model in (own, known):
        model.permanent(la.Pressure(model.bodies[0].at(y=0), 1))
    assert bracket(own) == pytest.approx(bracket(known), rel=1e-3)


def test_a_power_cone():
    lower, upper = bracket(uniform(Own(parabola), (0, -1, 0), "plane_strain"), 4)
    assert lower <= 1 + math.sqrt(5) <= upper < 1.0001 * lower


@pytest.mark.parametrize("solver", ["clarabel", "highs", "ipopt"])
@pytest.mark.parametrize("way", [1, -1])
def test_a_polygon_under_every_solver(solver, way):
    corners = [(2, 0), (0, 1), (-1, 0), (-0.5, -0.5), (0, -1), (2, 0)][::way]
    criterion = Own(lambda s: la.within_polygon(half(s), s.xy, corners))
    lower, upper = bracket(uniform(criterion, (1, -1, 1), "plane_strain"), 4, solver=solver)
    assert lower <= 2 / 3 <= upper < 1.0001 * lower


def test_it_can_be_made_orthotropic_and_saved(tmp_path):
    model = uniform(la.Orthotropic(Own(mises), 1, 2, 4, axis=(1, 0)), (0, 1e8, 0))
    la.write(la.solve(model, mesh=la.mesh(model, 4)), tmp_path / "own.lamodel")
    verified = la.verify(tmp_path / "own.lamodel")
    assert verified.ok
    assert verified.lower <= 2.5 / 4 <= verified.upper < 1.0001 * verified.lower


def polygon(*corners):
    return lambda s: la.within_polygon(half(s), s.xy, corners)


@pytest.mark.parametrize(
    ("conditions", "words"),
    [
        (lambda s: [la.nonnegative(s.xx**2 - 1)], "must be convex"),
        (lambda s: [la.nonnegative(1 - s.xx * s.yy)], "must be convex"),
        (lambda s: [la.nonnegative(np.hypot(s.xx, s.xy) - 1)], "must be convex"),
        (lambda s: [la.nonnegative(math.cos(s.xx))], "must be convex"),
        (lambda s: [la.nonnegative(max(s.xx, s.yy))], "must be convex"),
        (lambda s: [la.second_order(1 if s.xy else 2, s.xx)], "must be convex"),
        (lambda s: [la.power(s.xx, 1, s.xy, 2)], "convex only"),
        (polygon((1, 0), (0.2, 0.2), (0, 1), (-1, 0), (0, -1)), r"not convex.*\(0.2, 0.2\)"),
        (polygon(*((math.cos(t), math.sin(t)) for t in 0.8 * np.pi * np.arange(5))), "once round"),
        (polygon((1, 0), (-1, 0)), "three corners"),
        (polygon(), "three corners"),
        (lambda s: [s.xx == 0], "must give conditions"),
        (lambda s: [], "la.Rigid"),
        (lambda s: [la.second_order(1, half(s) - 2, s.xy)], "zero stress"),
        (lambda s: [la.second_order(1, math.nan * s.xy)], "finite number"),
        (lambda s: [la.semidefinite([[1, s.xy]])], "square"),
    ],
)
def test_a_faulty_criterion_is_refused_with_its_body(conditions, words):
    with pytest.raises(la.ModelError, match=f"'soil'.*{words}"):
        footing(Own(conditions))
