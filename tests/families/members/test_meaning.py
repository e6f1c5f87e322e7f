"""The frame or the shell that is solved is the one that was written."""

import math

import pytest

import lamodel as la

BEAM = la.BeamSection(1)
STEEL = la.ShellSection(0.01, 1, young=1e3, poisson=0.3)


def gable(apex=None, normal=None, weight=0):
    """Two rafters, clamped at their feet; or the left one, mirrored at the apex (3, 4)."""
    model = la.Model("Gable", "frame")
    rafters = [model.body("left", la.line((0, 0), (3, 4)), BEAM, unit_weight=weight)]
    if apex:
        model.symmetry(rafters[0].at(**apex), normal)
    else:
        rafters.append(model.body("right", la.line((3, 4), (6, 0)), BEAM))
    for rafter in rafters:
        model.fix(rafter.at(y=0))
    model.load("w", *(la.Traction(rafter, (0, -1)) for rafter in rafters))
    return model, rafters[0]


@pytest.mark.parametrize(
    ("apex", "normal"), [(None, None), ({"x": 3}, None), ({"x": 3, "y": 4}, None), ({"y": 4}, (1, 0))]
)
def test_half_a_gable_carries_what_the_whole_does(apex, normal):
    """Each rafter is a clamped beam 5 long under 3/5 of the load."""
    result = la.solve(gable(apex, normal)[0], gap=1e-3)
    assert result.lower <= 16 / 25 / 0.6 <= result.upper and result.gap <= 1e-3
    assert any("is upright" in note for note in result.notes) == (bool(apex) and not normal)


def test_a_mirror_whose_direction_is_a_guess_is_refused():
    with pytest.raises(la.ModelError, match=r"mirror at \(3, 4\) would be a guess.*normal=\(1, 0\)"):
        la.solve(gable({"y": 4})[0])
    model, rafter = gable()
    model.symmetry(rafter.at(x=1.5))
    with pytest.raises(la.ModelError, match="does not end there"):
        la.solve(model)


def test_an_eighth_of_a_square_ring_has_an_oblique_mirror():
    """Each side, 2 long, is a clamped beam."""
    model = la.Model("Culvert", "frame")
    side = model.body("side", la.line((0, 1), (1, 1)), BEAM)
    model.symmetry(side.at(x=0))
    model.symmetry(side.at(x=1), normal=(1, -1))
    model.load("p", la.Pressure(side, 1))
    result = la.solve(model, gap=1e-3)
    assert result.lower <= 4 <= result.upper and result.gap <= 1e-3


def test_a_quarter_of_a_diamond_is_mirrored_in_the_lines_that_it_names():
    model = la.Model("Diamond", "frame")
    side = model.body("side", la.line((0, 1), (1, 0)), BEAM)
    model.symmetry(side.at(x=0))
    model.symmetry(side.at(y=0))
    model.load("p", la.Pressure(side, 1))
    result = la.solve(model, gap=1e-3)
    assert result.lower <= 8 <= result.upper and result.gap <= 1e-3


@pytest.mark.parametrize(
    ("words", "action"),
    [
        ("Seismic.*not symmetric", lambda rafter: la.Seismic(0.1)),
        (r"Force acts on the point \(3, 4\).*cancel", lambda rafter: la.Force(rafter.at(x=3), (1, -1))),
        ("Force acts on the point", lambda rafter: la.Force(rafter, (1, 0), at=(3, 4))),
        ("Moment acts on the point", lambda rafter: la.Moment(rafter.at(x=3), 1)),
        ("selects nothing", lambda rafter: la.Pressure(rafter.along((0, 0), (1.5, 2), (3, 4.1)), 1)),
    ],
)
def test_what_a_frame_would_drop_is_refused(words, action):
    model, rafter = gable({"x": 3}, weight=0.1)
    model.permanent(la.Gravity(), action(rafter))
    with pytest.raises(la.ModelError, match=words):
        la.solve(model)


@pytest.mark.parametrize("study", [la.solve, la.solve_elastic, la.safety_factor])
@pytest.mark.parametrize(
    ("words", "action"),
    [
        ("Gravity.*not symmetric", lambda wall: la.Gravity()),
        ("Hydrostatic.*not symmetric", lambda wall: la.Hydrostatic(wall, 1, 1)),
        ("Force.*cancel", lambda wall: la.Force(wall.at(y=0), (1, 1))),
        ("Moment.*cancel", lambda wall: la.Moment(wall.at(y=0), 1)),
    ],
)
def test_what_a_shell_cannot_mirror_is_refused(study, words, action):
    model = la.Model("Tube", "shell")
    wall = model.body("wall", la.line((1, 0), (1, 1)), STEEL, unit_weight=int("Gravity" in words))
    model.symmetry(wall.at(y=0))
    model.load("P", action(wall))
    with pytest.raises(la.ModelError, match=words):
        study(model)


def test_a_plate_is_not_mirrored_at_its_rim():
    model = la.Model("Plate", "shell")
    plate = model.body("plate", la.line((0, 0), (1, 0)), STEEL)
    model.symmetry(plate.at(x=1))
    model.load("p", la.Pressure(plate, 1))
    with pytest.raises(la.ModelError, match="level plane with the wall on one side"):
        la.solve(model)


def test_a_member_has_no_saturated_weight():
    model = la.Model("Beam", "frame")
    model.body("beam", la.line((0, 0), (1, 0)), BEAM, saturated_weight=1)
    model.permanent(la.Gravity())
    with pytest.raises(la.ModelError, match="'beam' has a saturated weight"):
        la.mesh(model)


@pytest.mark.parametrize(("down", "said"), [(3, True), (1.97, False), (0.5, False)])
def test_a_cantilever_that_its_variable_load_holds_up_is_not_safe_as_written(down, said):
    """Its safe factors are `down` - 1 to `down` + 1."""
    model = la.Model("Cantilever", "frame")
    beam = model.body("beam", la.line((0, 0), (1, 0)), BEAM)
    model.fix(beam.at(x=0))
    model.permanent(la.Force(beam.at(x=1), (0, -down)))
    model.load("up", la.Force(beam.at(x=1), (0, 1)))
    result = la.solve(model)
    assert result.lower == pytest.approx(down + 1, rel=1e-4)
    assert [note.startswith("The loads as written cause collapse") for note in result.notes] == [True] * said


@pytest.mark.parametrize(("thickness", "said"), [(1 / 30, True), (1 / 1000, False)])
def test_the_edge_force_method_says_when_it_is_out_of_range(thickness, said):
    model, turn = la.Model("Band", "shell"), math.radians(10)
    section = la.ShellSection(thickness, 1, young=1e3, poisson=0.3)
    band = model.body(
        "band", la.arc((1, 0), (math.cos(turn), math.sin(turn)), (0, 0)), section, unit_weight=1
    )
    model.fix(band.at(y=0))
    model.load("weight", la.Gravity())
    tables, elements = la.solve_elastic(model, "edge_forces"), la.solve_elastic(model)
    assert (abs(tables.extremes()["radial"] / elements.extremes()["radial"] - 1) > 0.02) == said
    assert any("out of its range on 'band'" in note for note in tables.notes) == said
