"""Brackets beside closed forms, published values and shells. The benchmark `slabs` has narrower ones."""

import math

import numpy as np
import pytest

import lamodel as la
from tests.builders import exact_slabs, slabs


def coarse(model, elements=40, **options):
    return la.solve(model, mesh=la.mesh(model, elements), **options)


def test_the_simply_supported_square_is_exact_and_folds_as_a_pyramid():
    result = la.solve(slabs.pressed())
    assert 24 - 1e-4 < result.lower <= 24 <= result.upper < 24 + 1e-4
    middle, quarter, edge = result.velocity([(0.5, 0.5), (0.25, 0.5), (0, 0.3)])
    assert middle[2] < 0
    assert np.allclose([quarter, edge], [middle / 2, 0 * middle], atol=1e-4)
    assert result.stress([(0.5, 0.5)])[0] == pytest.approx(np.eye(2), abs=1e-3)  # sagging is positive
    assert np.isnan(result.stress([(2, 2)])).all()
    assert "shear and punching are not checked" in result.notes[0]


@pytest.mark.parametrize(
    ("support", "section", "low", "high"),
    [
        ("fix", la.PlateSection(1), 42.851, 42.851),
        (
            "pin",
            la.PlateSection(1, hogging=0),
            42.851 / 2,
            42.851 / 2,
        ),  # the clamped one, less a uniform moment
        ("pin", la.PlateSection(1, "mises"), 25.01, 25.03),
        ("fix", la.PlateSection(1, "mises"), 44.1, 44.3),
    ],
)
def test_an_eighth_of_a_square_carries_the_published_load(support, section, low, high):
    result = la.solve(slabs.eighth(support, section), gap=0.02)
    assert result.status == "converged"
    assert result.lower <= high
    assert low <= result.upper


@pytest.mark.parametrize(("locus", "support"), slabs.CIRCLES)
def test_a_sector_brackets_the_circle_and_not_only_its_polygon(locus, support):
    result = coarse(slabs.disc(locus, support, degrees=5), 60)
    assert result.lower <= slabs.CIRCLES[locus, support] <= result.upper
    assert result.gap < 0.025
    assert any("chords" in note for note in result.notes)


def test_a_circle_overlaps_the_shell():
    plate, shell = coarse(slabs.disc("mises", "fix", 5)), la.solve(slabs.disc_as_shell("mises", "fix"), 0.003)
    assert max(plate.lower, shell.lower) <= min(plate.upper, shell.upper)


def test_an_orthotropic_slab_overlaps_its_stretched_twin():
    first, second = (coarse(slabs.twin(stretch), 150) for stretch in (1, 1.6))
    assert max(first.lower, second.lower) <= min(first.upper, second.upper)
    assert max(first.gap, second.gap) < 0.15


@pytest.mark.parametrize(
    "seed", [seed for seed in range(14) if exact_slabs.KINDS[seed % 7].__name__ != "disc"]
)
def test_the_bracket_holds_the_exact_answer(seed):
    made = exact_slabs.case(seed, most=1e6)
    result = coarse(made.model)
    assert result.lower <= made.exact <= result.upper, (made.disguises, result)
    assert result.gap < 0.5


def test_the_rounding_of_survey_coordinates_is_charged():
    for start in (3e6 + 0.1, 5e6 + 0.3, 7e6 + 0.7):  # as stored, each span is a little longer or shorter
        model, slab = slabs.rectangle(None, shape=la.rectangle((start, 0), (start + 0.7, 1)))
        model.fix(slab.at(x=start))
        model.load("p", la.Pressure(slab, 1))
        result = la.solve(model, mesh=la.mesh(model, 8, fans=False))
        assert result.lower <= 2 / 0.7**2 <= result.upper
        assert min(proof.certificate.slack for proof in (result.static, result.kinematic)) > 1e-9


@pytest.mark.parametrize("order", [1, 3])
def test_weight_and_uplift_at_other_orders(order):
    model = la.Model("Span", "plate")
    slab = model.body("slab", la.rectangle((0, 0), (2, 1)), la.PlateSection(3, hogging=1), unit_weight=2)
    model.pin(slab.at(x=0) | slab.at(x=2))
    model.permanent(la.Gravity(), la.Seismic(0, 0.25))
    model.load("P", la.Force(slab, (0, 0, -2)))
    for sense, exact in (("max", 8 * 3 / 4 - 1.5), ("min", -8 * 1 / 4 - 1.5)):
        result = coarse(model, 20, order=order, sense=sense)
        assert result.lower <= exact <= result.upper
        assert result.gap < 0.15


def test_a_point_load_on_two_mirrors_is_a_quarter_of_the_whole():
    model, slab = slabs.rectangle(None)
    model.fix(slab.at(x=1) | slab.at(y=1))
    model.symmetry(slab.at(x=0) | slab.at(y=0))
    model.load("P", la.Force(slab, (0, 0, -1), at=(0, 0)))
    result = coarse(model)
    assert 0.95 * math.pi < result.lower <= math.pi <= result.upper < 1.05 * math.pi
    assert any("lies on a mirror" in note for note in result.notes)


def test_the_statuses_of_a_slab_with_no_collapse_load():
    def solved(permanent, variable, section=None):
        model, slab = slabs.rectangle("pin", section)
        model.permanent(la.Pressure(slab, permanent))
        model.load("p", la.Pressure(slab, variable))
        result = la.solve(model, mesh=la.mesh(model, 16), gap=0.5)
        assert la.verify(result).ok
        return result.status

    assert solved(30, 1) == "overloaded"
    assert solved(1, 0) == "no_collapse"
    model, slab = slabs.rectangle(None, la.PlateSection(1, hogging=0))
    model.fix(slab.at(x=0))
    model.load("p", la.Pressure(slab, 1))
    assert coarse(model, 16).status == "unstable"
