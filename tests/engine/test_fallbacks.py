"""A result says when another solver did the work."""

import pytest

import lamodel as la
from lamodel.program.form import Answer
from lamodel.solvers.base import Solver
from tests.builders.punches import meshed


class Gloomy(Solver):
    name = "gloomy"

    def run(self, form, deadline):
        return Answer.without_point("infeasible", form)


def fallbacks(result):
    return [note for note in result.notes if note.startswith("Fall-back")]


def test_a_second_opinion_from_clarabel_is_reported():
    model, mesh = meshed("tresca")
    direct, result = (la.solve(model, mesh=mesh, order=1, solver=s) for s in (la.Clarabel(), Gloomy()))
    assert (result.lower, result.upper) == pytest.approx((direct.lower, direct.upper), rel=1e-6)
    assert (direct.solver, fallbacks(direct)) == ("clarabel", [])
    assert result.solver == "gloomy, then clarabel"
    assert len(fallbacks(result)) == 2
    assert all("gloomy called it infeasible" in note and note in str(result) for note in fallbacks(result))


def test_overlap_says_that_it_solved_a_small_mesh_whole():
    model, mesh = meshed("tresca")
    result = la.solve(model, mesh=mesh, order=1, solver="overlap")
    assert result.solver == "overlap, then clarabel"
    assert ["solved whole" in note for note in fallbacks(result)] == [True, True]


def test_a_factor_of_safety_reports_it_too():
    model, mesh = meshed("coulomb")
    result = la.safety_factor(model, gap=0.9, mesh=mesh, order=1, solver="overlap")
    assert any("solved whole" in note for note in fallbacks(result))
