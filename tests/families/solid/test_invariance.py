"""Units, origin and orientation change no answer."""

import cmath
import pickle

import pytest

import lamodel as la
from tests.builders.random_models import ground, specimen
from tests.builders.solids import prandtl

RANDOM = [(ground, 0), (ground, 5), (ground, 10), (specimen, 1), (specimen, 8), (specimen, 11)]


@pytest.mark.parametrize(("make", "seed"), RANDOM)
def test_units_and_survey_coordinates(make, seed):
    changes = [{}, {"length": 1e3, "stress": 1e3}, {"length": 10, "shift": 1e6}]
    models = [make(seed, **units) for units in changes]
    first, *others = (la.solve(model, mesh=la.mesh(model, 70)) for model in models)
    assert 0 < first.lower <= first.upper
    for other in others:
        assert (other.lower, other.upper) == pytest.approx((first.lower, first.upper), rel=1e-4)


@pytest.mark.parametrize("setting", ["plane_stress", "axisymmetric"])
@pytest.mark.parametrize("seed", range(4))
def test_lower_never_exceeds_upper(setting, seed):
    model = specimen(seed, setting)
    result = la.solve(model, gap=0.1)
    assert 0 < result.lower <= result.upper < 1.11 * result.lower
    assert la.verify(result).ok


def test_turning_the_model():
    def turned(angle):
        def point(x, y):
            z = complex(x, y) * cmath.exp(1j * angle)
            return z.real, z.imag

        model = la.Model("Punch", "plane_strain")
        corners = [point(0, 0), point(0, -1), point(2, -1), point(2, 0)]
        soil = model.body("soil", la.polygon(corners), la.MohrCoulomb(1, 10))
        platen = model.rigid("punch", soil.along(point(0, 0), point(0.4, 0)))
        model.symmetry(soil.along(*corners[:2]))
        model.fix(soil.along(*corners[1:]))
        model.load("V", la.Force(platen, point(0, -0.4)))
        return la.solve(model, gap=0.01)

    first, second = map(turned, (0, 0.7))
    for result in (first, second):
        assert result.lower <= prandtl(10) <= result.upper
    assert (second.lower, second.upper) == pytest.approx((first.lower, first.upper), rel=0.005)


def test_a_model_pickles_and_is_not_changed_by_a_solve():
    model = specimen(1)
    saved = pickle.dumps(model)
    mesh = la.mesh(model, 40)
    assert la.solve(pickle.loads(saved), mesh=mesh).lower == la.solve(model, mesh=mesh).lower
    assert pickle.dumps(model) == saved
