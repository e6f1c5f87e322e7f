"""`verify` vouches for the quantity, the status, the history and the files beside a result."""

import json
from dataclasses import replace

import pytest
from click.testing import CliRunner

import lamodel as la
from lamodel.cli import main
from lamodel.fields import scale_field
from lamodel.table import Table
from tests.builders.results import solved
from tests.builders.solids import block, coarse


def failures(result, **changes):
    return " ".join(la.verify(replace(result, **changes)).failures)


@pytest.mark.parametrize(
    ("name", "quantity"),
    [("plane_strain", "factor of safety"), ("safety", "load factor"), ("frame", "pressure in kPa")],
)
def test_another_quantity_is_not_proved(name, quantity):
    assert failures(solved(name), quantity=quantity)


@pytest.mark.parametrize("name", ["plane_strain", "frame", "safety"])
@pytest.mark.parametrize("status", ["no_collapse", "overloaded", "unstable", "safe"])
def test_another_status_is_not_proved(name, status):
    assert f"Its status is {status!r}" in failures(solved(name), status=status)


@pytest.mark.parametrize("status", ["converged", "stopped", "no_collapse"])
def test_an_overloaded_model_is_given_no_milder_status(status):
    assert la.verify(solved("overloaded")).status == "overloaded"
    assert "Its status" in failures(solved("overloaded"), status=status)


def test_a_gap_that_was_not_reached_is_not_proved():
    said = "The bounds are within the gap of 0.01% that was asked for."
    assert "Its status" in failures(solved("plane_strain"), message=said)


def test_no_collapse_is_proved_by_a_ray_that_the_file_holds(tmp_path):
    result = la.read_result(la.write(coarse(block(la.Tresca(1), side=1)), tmp_path / "a.lamodel"))
    assert la.verify(result).status == "no_collapse"
    assert failures(result, ray=None)
    assert failures(result, ray=scale_field(result.ray, -1))
    assert failures(result, ray=replace(result.ray, factor=1.001 * result.ray.factor))


def test_a_history_may_not_claim_more_than_the_fields():
    result = solved("plane_strain")
    rows = [row | {"lower": 1.01 * result.lower} for row in result.history.rows]
    assert "history" in failures(result, history=Table(rows))


@pytest.fixture
def folder(tmp_path):
    assert CliRunner().invoke(main, ["solve", "portal", "--out", str(tmp_path)]).exit_code == 0
    assert la.verify(tmp_path).ok
    return tmp_path


@pytest.mark.parametrize("change", [{"lower": 99}, {"status": "no_collapse"}, {"quantity": "F"}, {"safe": 1}])
def test_an_edited_summary_fails(folder, change):
    path = folder / "result.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | change))
    run = CliRunner().invoke(main, ["verify", str(folder)])
    assert run.exit_code != 0
    assert f"result.json does not agree with result.lamodel, in: {next(iter(change))}" in run.output


@pytest.mark.parametrize(
    ("name", "change"),
    [
        ("result.csv", lambda text: text.replace("0.", "9.", 1)),
        ("result.csv", lambda text: text + text.splitlines()[-1]),
        ("result.json", lambda text: text.replace("{", '{"lower": 99, ', 1)),
        ("result.json", lambda text: text[:40]),
    ],
)
def test_any_other_edit_beside_the_result_fails(folder, name, change):
    (folder / name).write_text(change((folder / name).read_text()))
    assert name in " ".join(la.verify(folder).failures)
