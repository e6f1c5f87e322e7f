"""Every shipped model is valid and gives a bracket on a small mesh."""

import ast
import math

import pytest

import lamodel as la
from lamodel.model.loading import ModelFile, examples

NQ_20 = math.exp(math.pi * math.tan(math.radians(20))) * math.tan(math.radians(55)) ** 2


def coarse(file, **parameters):
    model = file(**parameters)
    mesh = la.mesh(model, elements=40)
    return la.solve(model, mesh=mesh, order=1 if model.setting == "3d" else None, sense=file.sense)


@pytest.mark.parametrize("name", examples())
def test_a_model_is_described_and_bracketed(name):
    file = ModelFile.read(name)
    assert ast.get_docstring(ast.parse(file.source)).partition("\n")[0].endswith(".")
    if file().variables:
        result = la.design(file(), gap=0.9, mesh=la.mesh(file(), elements=40))
    else:
        result = coarse(file) if file().loads else la.safety_factor(file(), gap=0.5)
    assert result.status == "converged", result.message
    assert 0 < result.lower <= result.upper < math.inf


@pytest.mark.parametrize(
    ("name", "parameters", "exact"),
    [
        ("strip_footing", {"phi": 20, "surcharge": 2}, (NQ_20 - 1) / math.tan(math.radians(20)) + 2 * NQ_20),
        ("layered_footing", {"c_top": 20}, 20 * (2 + math.pi)),
        ("loaded_slope", {"phi": 0, "unit_weight": 0, "setback": 0}, 20 * (2 + math.pi / 2)),
        ("active_thrust", {"surcharge": 6}, (18 * 5**2 / 2 + 6 * 5) / 3),
        ("passive_thrust", {"c": 4}, 3 * 18 * 5**2 / 2 + 2 * 4 * 5 * math.sqrt(3)),
    ],
)
def test_the_closed_form_in_a_docstring_lies_in_the_bracket(name, parameters, exact):
    file = ModelFile.read(name)
    result = la.solve(file(**parameters), gap=0.03, sense=file.sense)
    assert result.lower <= exact <= result.upper
    assert result.gap <= 0.03
