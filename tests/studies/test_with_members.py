"""The studies of a model that has members in the ground. None may pass over them."""

import math

import pytest

import lamodel as la
from lamodel.studies.design_check.cases import cases_of
from lamodel.studies.design_check.factors import APPROACHES
from lamodel.studies.design_check.sources import Sources


def coarse(model):
    return {"mesh": la.mesh(model, elements=8, fans=False), "order": 1}


def pull_out(strength, pull=10.0):
    """A sheet that 40 pulls out of strong ground, unless it breaks first."""
    model = la.Model("Pull-out")
    box = model.body("box", la.rectangle((0, -1), (4, 1)), la.Tresca(200))
    model.fix(box.at(y=-1))
    model.roller(box.at(x=0) | box.at(x=4))
    model.permanent(la.Pressure(box.at(y=1), 10))
    grid = model.body("grid", la.line((-1, 0), (4, 0)), la.Tie(strength))
    model.interface(box, grid, la.Friction(0, adhesion=5))
    model.load("P", la.Force(grid.at(x=-1), (-pull, 0)))
    return model, box, grid


def post(moment=12.0, unit_weight=0.0):
    """A post that is 2 high and clamped at the surface of strong ground."""
    model = la.Model("Post")
    clay = model.body("clay", la.rectangle((-2, -2), (2, 0)), la.Tresca(500), unit_weight=20)
    model.fix(clay.at(y=-2))
    model.permanent(la.Gravity())
    member = model.body("post", la.line((0, -1), (0, 2)), la.BeamSection(moment), unit_weight=unit_weight)
    model.fix(member.at(y=0))
    return model, clay, member


@pytest.mark.parametrize(
    ("active", "exact", "said"),
    [
        (False, 3, "every member is divided by the factor of safety, like the ground's: 'grid'"),
        (True, 4, "left at full strength by model.unreduced: 'grid'. No member's is divided"),
    ],
)
def test_a_members_strength_is_divided_unless_it_is_unreduced(active, exact, said, tmp_path):
    """Its adhesion is divided either way."""
    model, _, grid = pull_out(30)
    if active:
        model.unreduced(grid)
    result = la.safety_factor(model, **coarse(model))
    assert result.status == "converged" and result.lower <= exact <= result.upper
    la.write(result, tmp_path / "result.lamodel")
    report = la.verify(tmp_path / "result.lamodel")
    assert report.ok
    for notes in (result.notes, report.notes):
        assert any(said in note and "and the ground is divided." in note for note in notes)


def test_a_law_keeps_its_strength_with_both_its_sides():
    model, box, grid = pull_out(30)
    model.unreduced(box)
    assert model.weakened(2).member_interfaces[0].law.adhesion == 2.5
    model.unreduced(grid)
    assert model.weakened(2).member_interfaces[0].law.adhesion == 5
    with pytest.raises(la.ModelError, match="no strength to divide"):
        la.safety_factor(model)


def test_nails_do_not_hold_the_skin_of_a_face_of_sand():
    model = la.Model("Nailed sand")
    sand = la.Layer("sand", la.MohrCoulomb(0, 35), unit_weight=18)
    ground = model.ground([(-3, 0), (0, 0), (6, 3), (10, 3)], base=-2, layers=[sand])
    for x in (2, 4):
        nail = model.body(f"nail {x}", la.line((x, x / 2), (x + 4, x / 2 - 1)), la.Tie(100), spacing=1.5)
        model.interface(ground, nail, la.Embedded(10))
    model.permanent(la.Gravity())
    result = la.safety_factor(model, gap=0.05, mesh=la.mesh(model, elements=40), order=1)
    assert result.lower <= 2 * math.tan(math.radians(35)) <= result.upper
    assert result.status == "converged" and la.verify(result).ok


def test_friction_on_a_sheet_in_sand_is_divided():
    """The search's suction acts on the sheet too, and must leave no trace in the bounds."""
    model = la.Model("Pull-out from sand")
    sand = model.body("sand", la.rectangle((0, -1), (4, 1)), la.MohrCoulomb(0, 45), unit_weight=20)
    model.fix(sand.at(y=-1) | sand.at(x=0) | sand.at(x=4))
    sheet = model.body("sheet", la.line((1, 1), (3, 1)), la.BeamSection(1e3), unit_weight=5)
    model.interface(sand, sheet, la.Friction(10))
    model.permanent(la.Gravity())
    model.permanent(la.Pressure(sand.at(y=1), 20))
    model.permanent(la.Force(sheet.at(x=1), (1, 0)))
    result = la.safety_factor(model, gap=0.02, mesh=la.mesh(model, elements=30), order=1)
    assert result.lower <= 10 * math.tan(math.radians(10)) <= result.upper
    assert result.status == "converged" and la.verify(result).ok


def test_a_permanent_load_on_a_member_may_need_the_variable_one():
    model = la.Model("Held post")
    clay = model.body("clay", la.rectangle((-2, -2), (2, 0)), la.Tresca(500))
    model.fix(clay.at(y=-2))
    member = model.body("post", la.line((0, -1), (0, 2)), la.BeamSection(12))
    model.fix(member.at(y=0))
    model.permanent(la.Force(member.at(y=2), (10, 0)))
    model.load("prop", la.Force(member.at(y=2), (-1, 0)))
    result = la.solve(model, **coarse(model))
    assert result.lower == pytest.approx(16, rel=1e-3)
    assert result.notes[0].startswith("The loads as written cause collapse")


@pytest.mark.parametrize(("moment", "verdict"), [(6.8, "passes"), (6.5, "fails")])
def test_a_design_check_factors_the_loads_on_a_member_as_structural(moment, verdict):
    """The design moment is 1.35 x 2 + 1.5 x 2.64 = 6.66. As geotechnical loads they would make 5.43."""
    model, _, member = post(moment)
    model.permanent(la.Traction(member.at(y=(0, 2)), (1, 0)))
    model.load("wind", la.Traction(member.at(y=(0, 2)), (1.32, 0)))
    check = la.check_design(model, "DA3", order=1)
    assert check.verdict == verdict
    assert any("'post' is taken as a design value" in note for note in check.notes)


def test_partial_factors_reach_a_members_weight_section_and_law():
    model, clay, member = post(unit_weight=2)
    sand = model.body("sand", la.rectangle((2, -2), (4, 0)), la.MohrCoulomb(0, 30), unit_weight=20)
    model.interface(clay, member, la.Friction(0, adhesion=14))
    nail = model.body("nail", la.line((1, -1), (3, -1)), la.Tie(110))
    for ground in (clay, sand):
        model.interface(ground, nail, la.Embedded(70))
    sources = Sources(model, ["post", nail], [])
    worst, best = (case.model for case in cases_of(sources, APPROACHES["DA3"][0]))
    assert [each.members[0].unit_weight for each in (worst, best)] == pytest.approx([2.7, 2])
    friction, in_clay, in_sand = (each.law for each in worst.member_interfaces)
    assert (friction.adhesion, in_clay.axial, in_sand.axial) == pytest.approx((10, 50, 56))
    assert worst.members[1].criterion.tension == 110
    for factors, tension in (({"section": 1.1}, 100), ({"permanent": 1.25, "slope": 1.1}, 88)):
        case = cases_of(sources, la.PartialFactors("own", **factors))[0]
        assert case.model.members[1].criterion.tension == pytest.approx(tension)
    with pytest.raises(la.ModelError, match="'nail', which is always a structure"):
        Sources(model, [], [nail])


def test_design_approach_2_refuses_a_member_in_the_ground():
    with pytest.raises(la.ModelError, match="thrust on 'grid'"):
        la.check_design(pull_out(30)[0], "DA2")


def test_an_envelope_has_the_loads_on_a_member():
    """The moment at the foot is 2 a + b, and the post is strong enough above it within these limits."""
    model, _, member = post()
    model.load("a", la.Force(member.at(y=2), (1, 0)))
    model.load("b", la.Force(member.at(y=1), (1, 0)))
    domain = la.envelope(model, gap=0.05, within={"a": (0, 9), "b": (0, 20)}, **coarse(model))
    assert (domain.check(a=3, b=5), domain.check(a=3, b=7)) == ("safe", "unsafe")


def test_a_sweep_follows_the_member():
    table = la.sweep(lambda strength: pull_out(strength)[0], strength=[30, 50], gap=0.02, order=1)
    for row, exact in zip(table.rows, (3, 4), strict=True):
        assert 0.98 * exact <= row["lower"] <= exact <= row["upper"] <= 1.02 * exact


@pytest.mark.parametrize("study", [la.slip_surface, la.norton_hoff])
def test_a_study_that_cannot_take_a_member_names_it(study):
    with pytest.raises(la.ModelError, match="'grid'"):
        study(pull_out(30)[0])


def test_two_models_in_a_file_differ_by_a_member(tmp_path):
    (path := tmp_path / "two.py").write_text(
        "import lamodel as la\n"
        "def build(strength=1):\n"
        "    model = la.Model('Two')\n"
        "    model.body('soil', la.rectangle((0, 0), (2, 2)), la.Tresca(1))\n"
        "    model.body('tie', la.line((0, 1), (1, 1)), la.Tie(strength))\n"
        "    return model\n"
        "model = build(2)\n"
    )
    with pytest.raises(la.ModelError, match="both `build` and a `model`"):
        la.load(path)
