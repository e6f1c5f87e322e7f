"""A design in files, in pictures and at the command line; and `verify` against false claims."""

import json
from dataclasses import replace

import pytest
from click.testing import CliRunner
from matplotlib.figure import Figure

import lamodel as la
from lamodel.cli import main
from lamodel.fields import scale_field
from lamodel.result import Proof
from tests.builders.designs import block, portal, zoned_slab

FILE = """
from tests.builders.designs import portal

def build(high=None):
    return portal(high=high)
"""


@pytest.fixture(scope="module")
def found():
    return la.design(portal(), cases=[{"H": 1, "V": 1}, {"V": 1.2}])


def test_a_saved_design_is_read_and_proved_again(found, tmp_path):
    path = la.write(found, tmp_path / "portal.lamodel")
    saved, report = la.read_result(path), la.verify(path)
    assert saved.summary() == found.summary() and str(saved) == str(found)
    assert report.ok and report.lower <= 4 / 3 <= report.upper == found.upper
    assert la.solve(saved.model).lower >= 1


def with_evidence(design, **changes):
    return replace(design, evidence=replace(design.evidence, **changes))


def cheaper(design):
    return replace(with_evidence(design, values=0.999 * design.evidence.values), upper=0.999 * design.upper)


def lighter_fields(design):
    stresses = design.evidence.stresses.items()
    lighter = {case: Proof(scale_field(own.field, 0.99), own.certificate) for case, own in stresses}
    return with_evidence(cheaper(design), stresses=lighter)


def dearer(design):
    """Its cuts claim more than their mechanisms give, and their weights are to match."""
    cuts = [replace(cut, need=2 * cut.need) for cut in design.evidence.cuts]
    raised = replace(design, lower=design.upper, checked_lower=design.upper)
    return with_evidence(raised, cuts=cuts, weights=2 * design.evidence.weights)


def torn(design):
    cut = design.evidence.cuts[0]
    mechanism = replace(cut.mechanism, freedoms=0.5 * cut.mechanism.freedoms)
    return with_evidence(design, cuts=[replace(cut, mechanism=mechanism), *design.evidence.cuts[1:]])


@pytest.mark.parametrize(
    ("forge", "words"),
    [
        (cheaper, "does not meet: criterion"),
        (lighter_fields, "carries only 0.99"),
        (lambda d: replace(d, upper=d.lower), "its values cost"),
        (lambda d: with_evidence(d, stresses=dict([*d.evidence.stresses.items()][:1])), "no stress field"),
        (lambda d: with_evidence(d, question=replace(d.evidence.question, factor=1.1)), "does not meet"),
        (lambda d: with_evidence(d, values=-d.evidence.values), "outside the limits"),
        (dearer, "but the mechanisms prove"),
        (torn, "mechanism does not meet"),
        (lambda d: with_evidence(d, weights=-d.evidence.weights), "not negative"),
        (lambda d: replace(d, lower=d.upper), "not the one that its mechanisms prove"),
        (lambda d: replace(d, status="infeasible"), "leave some open"),
    ],
)
def test_verify_rejects_a_false_claim(found, forge, words):
    assert words in " ".join(la.verify(forge(found)).failures)


def test_verify_does_not_vouch_for_a_search():
    report = la.verify(la.design(portal(2, 3, choices=[0.6, 0.9])))
    assert report.ok and report.lower <= 10 / 3 and "3.6 rests on the solver's own" in report.notes[0]


def test_the_pictures_name_the_values(found):
    texts = [text.get_text() for text in la.plot(found, figure=Figure()).axes[0].texts]
    assert texts == ["column: 0.3334", "beam: 0.3334", "column: 0.3334"]
    with pytest.raises(la.ModelError, match="does not govern"):
        la.plot(found, "mechanism", case="1.2 V", figure=Figure())
    impossible = la.design(portal(high=0.2))
    assert "at its strongest" in la.plot(impossible, figure=Figure()).axes[0].get_title()


@pytest.mark.parametrize("model", [block(lambda c: la.Tresca(la.Linear(c, (0, 1)))), zoned_slab(1, 1, True)])
def test_a_model_is_drawn_before_its_variables_have_values(model):
    assert model.name in la.plot(model, figure=Figure()).axes[0].get_title()


def test_the_command(tmp_path):
    (file := tmp_path / "frame.py").write_text(FILE)

    def run(*words):
        return CliRunner().invoke(main, [str(word) for word in words])

    done = run(
        "design", file, "--minimise", "column+beam", "--case", "H=2,V=3", "--json", "-q", "--out", tmp_path
    )
    figures = json.loads(done.stdout)
    assert done.exit_code == 0 and figures["lower"] <= 5 / 3 <= figures["upper"]
    assert "least cost" in (tmp_path / "report.html").read_text("utf-8")
    assert run("verify", tmp_path).exit_code == 0
    (tmp_path / "result.json").write_text(json.dumps(figures | {"values": {"column": 0.5, "beam": 0.5}}))
    assert run("verify", tmp_path).exit_code == 1
    assert run("design", file, "--set", "high=0.2").exit_code == 5
    assert run("solve", file).exit_code == 2


def test_the_report_says_what_each_case_carries(tmp_path):
    found = la.design(portal(), cases={"storm": {"H": 1.5, "V": 0.5}}, factor=2)
    la.write(found, tmp_path / "report.html")
    report = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "3 H + V" in report and "Soil" not in report


def test_verify_checks_the_mechanisms_that_a_design_shows():
    found = la.design(portal())
    ((case, shown),) = found.evidence.mechanisms.items()
    found.evidence.mechanisms[case] = Proof(scale_field(shown.field, -1), shown.certificate)
    assert "does not prove the factor" in repr(la.verify(found))
