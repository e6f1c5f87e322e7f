"""What is wrong with a frame or a shell is said in words."""

import pytest

import lamodel as la
from tests.builders.members import beam

STEEL = la.BeamSection(1)
WALL = la.ShellSection(0.01, 1)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: la.ShellSection(0, 1), "thickness"),
        (lambda: la.ShellSection(1, 1, "trseca"), "Did you mean 'tresca'"),
        (lambda: la.ShellSection(1, 1, poisson=0.6), "Poisson"),
        (lambda: la.BeamSection(-1), "plastic moment"),
        (lambda: la.BeamSection(1, axial=0), "squash load"),
    ],
)
def test_sections(make, words):
    with pytest.raises(la.ModelError, match=words):
        make()


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda m, b: m.body("next", la.line((1.0001, 0), (2, 0)), STEEL), "misses the member"),
        (lambda m, b: m.body("post", la.line((0.5, -1), (0.5, -1e-5)), STEEL), r"Move it to \(0.5, 0\)"),
        (lambda m, b: m.body("twin", la.line((0.5, 0), (2, 0)), STEEL), "overlap"),
        (lambda m, b: m.body("loose", la.line((0, 1), (1, 1)), STEEL), "already a mechanism: 'loose'"),
        (lambda m, b: m.hinge(b.at(x=0.5)), r"already a mechanism: 'beam' can move at \(1, 0\)"),
        (lambda m, b: m.pin(b.at(x=3)), "selects nothing"),
        (lambda m, b: m.pin(b.at(y=0)), "needs a point"),
        (lambda m, b: m.permanent(la.Pressure(b.at(x=0.5), 1)), "use a Force"),
        (lambda m, b: m.permanent(la.Moment(b, 1)), "acts at points"),
        (lambda m, b: m.permanent(la.Force(b, (0, 1), at=(0.5, 1))), "is not on"),
        (lambda m, b: (m.hinge(b.at(x=1)), m.permanent(la.Moment(b.at(x=1), 1))), "nothing resists"),
    ],
)
def test_frames(spoil, words):
    model, span = beam(1)
    model.fix(span.at(x=0))
    model.load("P", la.Force(span.at(x=1), (0, -1)))
    spoil(model, span)
    with pytest.raises(la.ModelError, match=words):
        la.solve(model)


def test_three_hinges_in_a_line_are_a_mechanism():
    model, span = beam(2)
    model.pin(span.at(x=0) | span.at(x=2))
    model.hinge(span.at(x=1))
    model.load("P", la.Force(span.at(x=1), (0, -1)))
    with pytest.raises(la.ModelError, match=r"can move at \(1, 0\)"):
        la.solve(model)


@pytest.mark.parametrize(
    ("shape", "action", "words"),
    [
        (la.line((-1, 0), (1, 0)), lambda wall: la.Pressure(wall, 1), "crosses the axis"),
        (la.line((0, 0), (0, 1)), lambda wall: la.Pressure(wall, 1), "along the axis"),
        (la.line((0, 0), (1, 0)), lambda wall: la.Pressure(wall, 1), "axial force of -3.14159"),
        (la.line((0, 0), (1, 0)), lambda wall: la.Force(wall.at(x=0), (1, 0)), "only an axial Force"),
    ],
)
def test_shells(shape, action, words):
    model = la.Model("Shell", "shell")
    model.load("p", action(model.body("wall", shape, WALL)))
    with pytest.raises(la.ModelError, match=words):
        la.solve(model)


def test_a_thick_shell_is_solved_with_a_warning():
    with pytest.warns(UserWarning, match="too thick"):
        result = la.solve(la.load("ring_load", thickness=0.3))
    assert result.status == "converged"
    assert any("too thick" in note for note in result.notes)


def test_a_mesh_of_another_frame():
    with pytest.raises(la.ModelError, match="does not fit"):
        la.solve(la.load("portal"), mesh=la.mesh(la.load("portal", span=9), elements=8))
