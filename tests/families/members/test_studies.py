"""Frames and shells in the studies and the files that solids use."""

import numpy as np
import pytest

import lamodel as la
from tests.builders.members import random_frame


@pytest.mark.parametrize(("name", "exact"), [("portal", 0.6), ("stepped_tank", 2.125)])
def test_the_factor_of_safety_divides_the_sections(name, exact):
    result = la.safety_factor(la.load(name), gap=0.01)
    assert result.lower <= exact * 1.001 and exact * 0.999 <= result.upper and result.gap <= 0.01
    assert ("plastic moments" if name == "portal" else "yield stresses") in result.notes[0]


def test_the_envelope_of_a_portal_has_its_three_mechanisms():
    h, v = np.abs(la.envelope(la.load("portal"), "H", "V").inner).T
    sway, beam, combined = 4 * h / 4, 6 * v / 4, (4 * h + 6 * v) / 6
    assert np.max([sway, beam, combined], axis=0) == pytest.approx(1, abs=1e-4)


@pytest.mark.parametrize("model", [random_frame(2), la.load("stepped_tank", locus="mises")])
def test_a_result_is_verified_from_its_file(model, tmp_path):
    la.write(la.solve(model), tmp_path / "result.lamodel")
    assert la.verify(la.read_result(tmp_path / "result.lamodel")).ok


@pytest.mark.parametrize("solver", ["admm", "dantzig-wolfe", "overlap"])
def test_a_frame_decomposes(solver):
    result = la.solve(la.load("portal"), solver=solver, regions=2)
    assert result.lower <= 0.6 <= result.upper and result.gap <= 0.01


@pytest.mark.parametrize("weight", [10, 15.9])
def test_a_load_down_a_column_never_collapses_a_frame_that_is_near_its_limit(weight):
    model = la.Model("Bent", "frame")
    beam = model.body("beam", la.line((0, 0), (1, 0)), la.BeamSection(1))
    column = model.body("column", la.line((1, 0), (1, -1)), la.BeamSection(5))
    model.fix(beam.at(x=0) | column.at(y=-1))
    model.permanent(la.Traction(beam, (0, -weight)))  # the beam carries 16
    model.load("N", la.Force(column.at(y=0), (0, -1)))
    assert la.solve(model).status == "no_collapse"


def test_the_plastic_reserve_goes_with_a_load_factor_alone():
    model = la.load("elastic_tank")
    assert "Plastic reserve" in " ".join(la.solve(model, gap=0.05).notes)
    assert "Plastic reserve" not in " ".join(la.safety_factor(model, gap=0.05).notes)
