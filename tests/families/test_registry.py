"""A family from outside the package is solved, plotted, saved and verified like any other."""

import math
import re
from dataclasses import replace
from pathlib import Path

import pytest
from matplotlib.figure import Figure

import lamodel as la
from lamodel.families.certifiers import REGISTERED
from lamodel.model.settings import SETTINGS
from tests.families.truss import Bar, TrussFamily

EXACT = 2 * (1 + math.sqrt(2)) - 1  # all three bars yield, and they hold a permanent load of 1


@pytest.fixture
def hanger():
    la.register_family(la.Setting("truss", 2, "truss"), TrussFamily())
    model = la.Model("Three bars", "truss")
    for x in (-1, 0, 1):
        bar = model.body(f"from {x}", la.line((x, 1), (0, 0)), Bar(2))
        model.pin(bar.at(x=x, y=1))
    model.permanent(la.Force(bar.at(x=0, y=0), (0, -1)))
    model.load("P", la.Force(bar.at(x=0, y=0), (0, -1)))
    yield model
    del SETTINGS["truss"], REGISTERED["truss"]


@pytest.mark.parametrize("solver", ["clarabel", "highs", "ipopt"])
def test_it_is_solved(hanger, solver):
    result = la.solve(hanger, solver=solver, gap=1e-4)
    assert result.status == "converged"
    assert result.lower <= EXACT <= result.upper
    assert result.stress([(0, 0.5)]) == pytest.approx([2], rel=1e-4)


def test_it_is_plotted_and_reported(hanger, tmp_path):
    result = la.solve(hanger)
    assert len(la.plot(result, figure=Figure()).axes[0].lines) == 3
    assert "Bar(strength=2)" in la.write(result, tmp_path / "a.html").read_text(encoding="utf-8")
    with pytest.raises(la.ModelError, match="TrussFamily has no arrays"):
        la.write(result, tmp_path / "a.vtu")


def test_it_is_saved_and_verified(hanger, tmp_path):
    result = la.solve(hanger)
    saved = la.read_result(la.write(result, tmp_path / "a.lamodel"))
    report = la.verify(saved)
    assert (report.failures, report.lower, report.upper) == ([], result.lower, result.upper)
    assert not la.verify(replace(saved, lower=0.999 * saved.upper, upper=0.999 * saved.upper))


def test_a_built_in_name_is_not_taken():
    with pytest.raises(la.ModelError, match="'frame' belongs to a built-in"):
        la.register_family(la.Setting("truss", 2, "frame"), TrussFamily())


def test_only_the_model_and_the_families_ask_which_setting_it_is():
    package, asks = (
        Path(la.__file__).parent,
        re.compile(r"setting(\.members|\.family|(\.name)? (==|!=|in \(|not in ))"),
    )
    others = [path for path in package.rglob("*.py") if not {"families", "model"} & set(path.parts[-4:-1])]
    assert len(others) > 100
    assert [path.name for path in others if asks.search(path.read_text(encoding="utf-8"))] == []
