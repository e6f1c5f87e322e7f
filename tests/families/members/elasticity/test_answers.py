"""First yield, notices, refusals, and the command."""

import json
import math
import pickle

import pytest
from click.testing import CliRunner
from pytest import approx

import lamodel as la
from lamodel.cli import main
from tests.builders.elastic_shells import NU, YIELD, random_shell, shell, steel, vessel


def pipe(locus="sandwich_mises", held=0.0, pull=0.0):
    """An open cylinder of radius 1 under a variable pressure, and a permanent pressure and axial force."""
    model, wall = shell(la.line((1, 0), (1, 1)), locus=locus)
    model.roller(wall.at(y=0))
    model.permanent(la.Pressure(wall, held), la.Force(wall.at(y=1), (0, 2 * math.pi * pull)))
    model.load("p", la.Pressure(wall, 1))
    return model


@pytest.mark.parametrize("method", ["elements", "edge_forces", "membrane"])
@pytest.mark.parametrize(
    ("locus", "hoop"), [("tresca", 0.6), ("limited_interaction", 0.6), ("mises", 0.88**0.5 - 0.2)]
)
def test_first_yield_holds_the_permanent_loads_and_follows_the_locus(method, locus, hoop):
    strength = YIELD * 0.01
    result = la.solve_elastic(pipe(locus, held=0.5, pull=-0.4 * strength), method)
    assert result.first_yield == approx(hoop * strength - 0.5)
    assert result.at((1, 0.5), factor=result.first_yield).equivalent == approx(YIELD)
    assert result.at((1, 0.5)).n_hoop == approx(1.5)


def test_first_yield_of_a_clamped_plate_is_on_a_face_at_its_edge():
    model, plate = shell(la.line((0, 0), (1, 0)))
    model.fix(plate.at(x=1))
    model.load("q", la.Pressure(plate, 1))
    assert la.solve_elastic(model).first_yield == approx(8 * YIELD * 1e-4 / 6 / math.sqrt(1 - NU + NU**2))


def test_first_yield_is_found_between_the_samples():
    result = la.solve_elastic(vessel())
    peak = result.at([(1, -i / 4000) for i in range(1600)]).equivalent.max()
    assert result.first_yield == approx(YIELD / peak, rel=1e-6)


def test_permanent_loads_alone():
    overloaded = la.solve_elastic(pipe(held=3))
    assert overloaded.first_yield == 0
    assert "permanent loads alone" in str(overloaded)
    model, wall = shell(la.line((1, 0), (1, 1)))
    model.permanent(la.Pressure(wall, 1))
    result = la.solve_elastic(model)
    assert (result.first_yield, result.at((1, 0.3)).n_hoop) == (math.inf, approx(1))


@pytest.mark.parametrize("seed", range(10))
def test_first_yield_never_exceeds_the_upper_bound(seed):
    model = random_shell(seed)
    assert 0 < la.solve_elastic(model).first_yield <= la.solve(model, gap=0.1).upper


def test_the_plastic_reserve_is_printed_beside_the_bracket():
    model, plate = shell(la.line((0, 0), (1, 0)), locus="sandwich_tresca")
    model.roller(plate.at(x=1))
    model.load("q", la.Pressure(plate, 1))
    # Collapse at 6 M, first yield at 16 / (3 + poisson) times 2 M / 3.
    assert "collapse takes at least 1.85 times that" in str(la.solve(model, gap=0.002))


def test_each_method_says_where_it_is_out_of_range():
    (note,) = la.solve_elastic(vessel(), "membrane").notes
    assert "out of its range near (1, 0)," in note
    assert la.solve_elastic(pipe(), "membrane").notes == []
    (note,) = la.solve_elastic(random_shell(1), "edge_forces").notes
    assert "'roof 0' (a cone)" in note
    with pytest.raises(la.ModelError, match="Membrane theory does not hold for 'roof 0'"):
        la.solve_elastic(random_shell(2), "membrane")
    comparison = la.compare_elastic(random_shell(2))
    assert list(comparison.results) == ["elements", "edge_forces"]
    assert "Membrane theory does not hold" in str(comparison)


def test_a_thick_wall_gets_a_warning():
    model, wall = shell(la.line((1, 0), (1, 1)), 0.3)
    model.load("p", la.Pressure(wall, 1))
    with pytest.warns(UserWarning, match="too thick"):
        assert "too thick" in la.solve_elastic(model).notes[0]


def loaded(section, action=lambda wall: la.Pressure(wall, 1)):
    model = la.Model("Pipe", "shell")
    model.load("p", action(model.body("wall", la.line((1, 0), (1, 1)), section)))
    return model


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: la.solve_elastic(loaded(la.ShellSection(0.01, 1))), "'wall' has no young and no poisson"),
        (lambda: la.solve_elastic(loaded(la.ShellSection(0.01, 1, young=1))), "has no poisson"),
        (lambda: la.solve_elastic(loaded(steel(0.01), lambda w: la.Traction(w, (0, 1)))), "along the axis"),
        (lambda: la.solve_elastic(shell(la.line((1, 0), (1, 1)))[0]), "has no load"),
        (lambda: la.solve_elastic(la.load("vertical_cut")), "for the setting 'shell'"),
        (lambda: la.solve_elastic(pipe(), "element"), "Did you mean 'elements'"),
        (lambda: la.solve_elastic(pipe(), fineness=1e6), "at most 100"),
        (lambda: la.solve_elastic(pipe()).at((0.5, 0.5)), r"not on the meridian.*\(1, 0.5\)"),
        (lambda: la.solve_elastic(pipe()).at(3), "2 numbers"),
        (lambda: la.solve_elastic(pipe()).at((1, 0), member="roof"), "one of 'wall'"),
    ],
)
def test_bad_input_is_explained(call, words):
    with pytest.raises(la.ModelError, match=words):
        call()


def test_a_result_pickles():
    result = la.solve_elastic(random_shell(0), "edge_forces")
    assert pickle.loads(pickle.dumps(result)).at((1, 0)) == result.at((1, 0))


def test_the_plot_has_a_line_for_each_method():
    from matplotlib.figure import Figure

    figure = la.plot(la.compare_elastic(vessel()), figure=Figure(layout="constrained"), quantities="n_hoop")
    assert [text.get_text() for text in figure.legends[0].texts] == ["elements", "edge forces", "membrane"]
    assert [line.get_ydata()[0] for line in figure.axes[1].lines[1:4]] == approx([1, 1, 1], rel=1e-4)


def test_the_command(tmp_path):
    run = CliRunner().invoke(main, ["elastic", "elastic_tank", "--json", "--out", str(tmp_path)])
    assert run.exit_code == 0, run.output
    answer = json.loads(run.stdout)
    assert list(answer["methods"]) == ["elements", "edge_forces", "membrane"]
    assert answer["extremes"]["m_meridian"] == approx(-13961, rel=1e-4)
    assert {"elastic.png", "result.csv"} <= {path.name for path in tmp_path.iterdir()}
    assert CliRunner().invoke(main, ["elastic", "vertical_cut"]).exit_code == 2
