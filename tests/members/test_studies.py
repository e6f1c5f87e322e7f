"""Frames and shells in the studies and the files that solids use."""

import numpy as np
import pytest

import lamodel as la
from tests.members.cases import random_frame


@pytest.mark.parametrize(("name", "exact"), [("portal", 0.6), ("stepped_tank", 2.125)])
def test_the_factor_of_safety_divides_the_sections(name, exact):
    result = la.safety_factor(la.load(name), gap=0.01)
    assert result.lower <= exact * 1.001 and exact * 0.999 <= result.upper and result.gap <= 0.01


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
