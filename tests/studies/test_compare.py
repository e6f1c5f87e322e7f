"""Formulations side by side."""

import json
from dataclasses import dataclass

import pytest
from click.testing import CliRunner
from matplotlib.figure import Figure

import lamodel as la
from lamodel.cli import main
from lamodel.solvers.base import Solver
from lamodel.solvers.registry import DECOMPOSITIONS
from tests.builders.punches import meshed


@dataclass(frozen=True)
class Faulty(Solver):
    fault: type = RuntimeError
    name = "faulty"

    def run(self, form, deadline):
        raise self.fault("no licence")


class Boastful(Solver):
    """Reports a load factor that its field does not carry."""

    name = "boastful"

    def run(self, form, deadline):
        answer = la.Clarabel().run(form, deadline)
        answer.x[0] *= 1.5
        return answer


def weighted(case):
    """With a permanent load, a field cannot be scaled back inside the criterion."""
    model = meshed(case)[0].copy()
    model.permanent(*model.loads["q"])
    return model, meshed(case)[1]


def test_a_boast_is_cut_back_to_what_its_field_carries():
    model, mesh = meshed("tresca")
    boast, true = la.compare(model, [Boastful(), "clarabel"], mesh=mesh, order=1, bounds="lower")
    assert boast.lower < true.lower < boast.optimum


def test_each_row_holds_the_bound_that_a_solve_gives():
    model, mesh = meshed("coulomb")
    table = la.compare(model, ["clarabel", la.HiGHS(8)], mesh=mesh, order=[1, 2])
    assert table["formulation"] == ["clarabel"] * 4 + ["highs(facets=8)"] * 4
    assert table["order"] == [1, 1, 2, 2] * 2
    result = la.solve(model, mesh=mesh, order=1)
    assert (table[0].lower, table[1].upper) == pytest.approx((result.lower, result.upper), rel=1e-5)
    assert table[4].lower < table[0].lower < table[2].lower < table[3].upper < table[1].upper < table[5].upper
    assert table[4].error == pytest.approx(1 - table[4].lower / table[2].lower, abs=1e-5)
    assert table[4].nonzeros > table[0].nonzeros
    assert all(row.iterations > 0 and row.variables > 0 and row.solve_seconds > 0 for row in table)
    assert sum(len(axes.lines) for axes in la.plot(table, figure=Figure(layout="constrained")).axes) == 8


def test_a_decomposition_is_a_row_like_any_other():
    model, mesh = meshed("tresca")
    table = la.compare(model, ["clarabel", "admm"], mesh=mesh, order=1, regions=2)
    static, kinematic, split_static, split_kinematic = table
    assert 0.95 * static.lower < split_static.lower < static.lower * (1 + 1e-5)
    assert 1.05 * kinematic.upper > split_kinematic.upper > kinematic.upper * (1 - 1e-5)


def test_one_word_sets_every_decomposition_beside_the_undivided_solve():
    arguments = [
        "compare",
        "vertical_cut",
        "decompositions:tolerance=0.01",
        "--elements",
        "8",
        "--order",
        "1",
    ]
    run = CliRunner().invoke(main, [*arguments, "--regions", "2", "--bound", "upper", "--json"])
    whole, *rows = json.loads(run.stdout)
    assert (whole["formulation"], whole["time_ratio"]) == ("clarabel", 1)
    assert [row["formulation"] for row in rows] == [f"{name}(tolerance=0.01)" for name in DECOMPOSITIONS]
    for row in rows:
        assert row["error"] == pytest.approx(row["upper"] / whole["upper"] - 1, abs=1e-5)
        assert row["error"] < 0.02
        assert row["time_ratio"] == pytest.approx(row["solve_seconds"] / whole["solve_seconds"], rel=0.01)


def test_a_failure_gets_a_row_and_the_rest_go_on():
    model, mesh = weighted("3d tresca")
    solvers = {"a": "ipopt", "b": Faulty(), "c": la.PyomoSolver("absent"), "d": Boastful(), "e": "clarabel"}
    table = la.compare(model, solvers, mesh=mesh, order=1, bounds="lower")
    assert table["status"] == ["failed", "failed", "failed", "rejected", "optimal"]
    assert table["lower"][:4] == [None] * 4
    for row, words in zip(
        table, ["semidefinite", "no licence", "cannot find", "failed the check", ""], strict=True
    ):
        assert words in row.message
    assert table.ok


def test_a_rejected_field_is_sought_again_by_the_safer_solver():
    class Hasty(Boastful):
        def safer(self):
            return la.Clarabel()

    model, mesh = weighted("tresca")
    again, direct = la.compare(model, [Hasty(), "clarabel"], mesh=mesh, order=1, bounds="lower")
    assert again.lower == pytest.approx(direct.lower, rel=1e-6)
    assert again.iterations > direct.iterations
    assert "Solved again by clarabel" in again.message


def test_running_out_of_time_gets_a_row():
    model, mesh = meshed("tresca")
    table = la.compare(model, "highs", mesh=mesh, bounds="upper", time_limit=1e-6)
    assert (table[0].status, table[0].upper) == ("stopped", None)
    assert "Out of time" in table[0].message
    assert not table.ok
    assert la.plot(table, figure=Figure(layout="constrained")).legends


def test_ctrl_c_keeps_the_finished_rows():
    model, mesh = meshed("tresca")
    table = la.compare(model, ["clarabel", Faulty(KeyboardInterrupt), "ipopt"], mesh=mesh, order=1)
    assert (len(table), table.status) == (2, "stopped")


def test_for_the_least_factor_the_stress_field_gives_the_upper_bound():
    model = la.load("active_thrust")
    static, kinematic = la.compare(model, "clarabel", mesh=la.mesh(model, 40), order=1, sense="min")
    assert static.lower is None
    assert kinematic.lower < static.upper


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"solvers": ["clarabel", "higs"]}, "Did you mean 'highs'"),
        ({"solvers": {"all": "decompositions"}}, "is a group"),
        ({"solvers": "decompositions:facets=8"}, "An option of the solver"),
        ({"solvers": []}, "at least one solver"),
        ({"bounds": "both"}, "The bound"),
        ({"order": [1, 0]}, "order"),
        ({"time_limit": -1}, "time limit"),
    ],
)
def test_a_mistake_is_refused_before_any_solve(options, words):
    model, mesh = meshed("tresca")
    with pytest.raises(la.ModelError, match=words):
        la.compare(model, mesh=mesh, **options)


def test_the_command_lists_solvers_with_their_options():
    solvers = ["--solvers", "clarabel,highs:facets=8,method=simplex,pyomo(solver=absent,dual)"]
    arguments = ["compare", "vertical_cut", *solvers, "--elements", "20", "--order", "1", "--bound", "lower"]
    run = CliRunner().invoke(main, [*arguments, "--json"])
    assert run.exit_code == 0, run.output
    rows = json.loads(run.stdout)
    assert [row["status"] for row in rows] == ["optimal", "optimal", "failed"]
    assert rows[1]["formulation"] == "highs(facets=8, method=simplex)"
    assert rows[1]["lower"] < rows[0]["lower"] < 3.7765
