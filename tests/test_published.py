"""The rows of the page of published results, on coarse meshes."""

import math

import pytest

import lamodel as la
from tests.benchmarks.published import code, faults
from tests.benchmarks.published_rows import SECTIONS, Case

SAMPLE = [SECTIONS[name].cases[1] for name in ("cut", "rough", "k1", "orthotropic-cut", "steel")]


@pytest.mark.parametrize("case", SAMPLE + SECTIONS["axisymmetric"].cases, ids=lambda case: case.label)
def test_a_coarse_bracket_overlaps_the_published_result(case):
    model = la.load(case.model, **case.parameters)
    result = la.solve(model, gap=0.05)
    assert faults(case, {"lower": result.lower, "upper": result.upper, "gap": 0}) == []
    assert result.gap <= 0.05


@pytest.mark.parametrize("view", ["section", "meridian"])
def test_the_thick_tube(view):
    result = la.solve(la.load("thick_tube", view=view), gap=0.02)
    assert result.status == "converged"
    assert result.lower <= 2 * math.log(2) <= result.upper


@pytest.mark.parametrize(
    ("lower", "upper", "expected"),
    [
        (2.104, 2.11, ["misses the exact value"]),
        (2.106, 2.11, ["above the published bracket", "misses the exact value"]),
        (1.93, 1.94, ["below the published bracket", "misses the exact value"]),
        (2.054, 2.06, []),
        (1.0, 3.0, ["wider than 1%"]),
    ],
)
def test_a_row_is_judged_to_its_printed_digits(lower, upper, expected):
    case = Case("Row", "model", low="2.0", high="2.10", exact="2.05")
    assert faults(case, {"lower": lower, "upper": upper, "gap": upper / lower - 1}) == expected


def test_a_change_to_the_code_outdates_the_rows_that_are_kept(tmp_path):
    for name, source in (("before", "x = 1"), ("after", "x = 2")):
        (tmp_path / name / "part").mkdir(parents=True)
        (tmp_path / name / "part" / "module.py").write_text(source)
    assert code(tmp_path / "before") != code(tmp_path / "after")
