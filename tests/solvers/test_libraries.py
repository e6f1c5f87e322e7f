"""Each library's own options, statuses and errors, and the memory that it must give back."""

import gc
import math
import weakref
from types import SimpleNamespace

import numpy as np
import pytest

import lamodel as la
from lamodel.errors import SolverError
from lamodel.solvers import clarabel, highs, ipopt
from lamodel.solvers.deadline import Deadline
from lamodel.solvers.registry import solver_from
from tests.builders.programs import chain
from tests.builders.punches import compiled
from tests.program.test_program import aligned


@pytest.mark.parametrize(
    "solver",
    [
        la.Clarabel(tolerance=np.float64(1e-7), options={"max_iter": 50.0, "time_limit": np.int64(100)}),
        la.HiGHS(24, options={"ipm_iteration_limit": 50.0, "time_limit": np.int64(100)}),
        la.Ipopt(tolerance=np.float64(1e-7), options={"max_iter": 90.0, "max_cpu_time": np.int64(100)}),
        la.Ipopt(options={"hessian_constant": False}),
    ],
    ids=str,
)
def test_an_option_may_be_any_kind_of_number(solver, capfd):
    solution = solver.solve(aligned())
    assert (solution.status, solution.value) == ("optimal", pytest.approx(20, rel=1e-5))
    assert capfd.readouterr().out == ""


@pytest.mark.parametrize(
    "solver",
    [
        la.Clarabel(options={"time_limit": 1e-9}),
        la.HiGHS(options={"time_limit": 1e-9}),
        la.Ipopt(options={"max_cpu_time": 1e-9}),
        la.Ipopt(options={"max_wall_time": 1e-9}),
    ],
    ids=str,
)
def test_a_librarys_own_time_limit_is_a_stop(solver):
    assert solver.solve(compiled("tresca", "lower")).status == "stopped"


def test_the_statuses_are_the_libraries_own():
    import clarabel as native
    import highspy

    assert set(clarabel._STATUS) <= set(dir(native.SolverStatus))
    assert set(highs._STATUS) <= set(highspy.HighsModelStatus.__members__)
    assert [code for code, status in ipopt._STATUS.items() if status == "optimal"] == [0]


def test_highs_takes_another_number_of_threads_in_each_solve():
    values = [la.HiGHS(24, options={"threads": n}).solve(aligned()).value for n in (2, 1)]
    assert values == pytest.approx([20, 20], rel=1e-5)


@pytest.mark.parametrize("method", ["interior", "hipo", "ipx", "simplex"])
def test_every_method_of_highs_takes_an_objective_that_is_curved_in_some_variables(method):
    program = aligned()
    m = program.pyomo
    m.objective.expr = m.load_factor - 5 * m.region["b"].force[2, 0] ** 2  # 10 f - 5 f^2
    solution = la.HiGHS(24, method=method).solve(program)
    assert (solution.status, solution.value) == ("optimal", pytest.approx(5, rel=1e-5))
    assert (solution.fallback is not None) == (method in ("ipx", "simplex"))


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: la.Clarabel(options={"direct_solve_method": "abacus"}).solve(chain()), "abacus"),
        (lambda: la.Clarabel(options={"max_iter": 2.5}).solve(chain()), "max_iter = 2.5"),
        (lambda: la.HiGHS(options={"presolve": [1]}).solve(chain()), "refuses the option presolve"),
        (lambda: la.Ipopt(options={"max_iter": "many"}).solve(chain()), "refuses the option max_iter"),
        (lambda: la.Ipopt(options="max_iter=3"), "must be a dictionary"),
        (lambda: solver_from("clarabel(careful=never)"), "careful must be True or False"),
        (lambda: la.PyomoSolver(3), "name of a solver"),
        (lambda: la.Clarabel().solve(chain(), cancel=True), "threading.Event"),
        (lambda: la.Clarabel().solve(chain(), time_limit=-1), "time limit"),
    ],
)
def test_a_bad_option_is_named(call, words):
    with pytest.raises(la.ModelError, match=words):
        call()


def answering(monkeypatch, solve):
    interface = SimpleNamespace(solve=solve)
    monkeypatch.setattr(la.PyomoSolver, "_interface", lambda self: interface)
    return la.PyomoSolver("mock")


def test_an_error_of_a_pyomo_interface_is_a_solver_error(monkeypatch):
    def solve(model, **options):
        raise NotImplementedError("get_duals")

    with pytest.raises(SolverError, match=r"'mock' failed.*get_duals.*'highs'"):
        answering(monkeypatch, solve).solve(chain())


@pytest.mark.parametrize(("word", "status"), [("maxTimeLimit", "stopped"), ("licensingProblems", "failed")])
def test_a_pyomo_interface_that_found_no_point_gives_no_value(word, status, monkeypatch):
    results = SimpleNamespace(solver=SimpleNamespace(termination_condition=word))
    program = chain()
    solution = answering(monkeypatch, lambda model, **options: results).solve(program)
    assert (solution.status, program.pyomo.load_factor.value) == (status, None)
    assert math.isnan(solution.value)


@pytest.mark.parametrize("name", ["clarabel", "ipopt"])
def test_a_solve_leaves_no_factorisation_behind(name):
    """The library's object holds the factors, and its callback holds the deadline."""
    deadline = Deadline()
    solver_from(name).run(chain().read().form, deadline)
    held = weakref.ref(deadline)
    del deadline
    gc.collect()
    assert held() is None
