"""Steps that never look at the clock are ended or left behind. benchmarks/time_limits.py times them."""

import math
import os
import subprocess
import sys
import threading
from dataclasses import dataclass

import pytest

import lamodel as la
from lamodel.engine import rounds
from lamodel.errors import SolverError
from lamodel.solvers import base, isolation
from lamodel.solvers.base import Solver
from lamodel.solvers.deadline import Deadline, Overdue
from lamodel.solvers.registry import solver_from
from tests.builders.programs import chain
from tests.builders.punches import meshed


@dataclass(frozen=True)
class Deaf(Solver):
    """Never ends, or ends its process."""

    code: int | None = None
    name = "deaf"

    def run(self, form, deadline):
        if self.code is not None:
            os._exit(self.code)
        threading.Event().wait()


@pytest.mark.parametrize("name", ["clarabel", "highs", "ipopt"])
def test_a_large_solve_with_a_limit_runs_in_another_process_to_the_same_digits(name, monkeypatch):
    solver = solver_from(name)
    here = solver.solve(chain())
    monkeypatch.setattr(base, "longest_step", lambda form: 1e9)
    monkeypatch.setattr(type(solver), "run", None)
    apart = solver.solve(chain(), time_limit=600)
    assert (apart.status, apart.value, apart.iterations) == ("optimal", here.value, here.iterations)


def test_an_error_in_that_process_reaches_the_caller():
    with pytest.raises(SolverError, match="refuses the setting speed"):
        isolation.run_in_subprocess(la.Clarabel(options={"speed": 1}), chain().read().form, Deadline(600))


def test_the_death_of_that_process_is_an_error():
    with pytest.raises(SolverError, match="ended with the code 9"):
        isolation.run_in_subprocess(Deaf(9), chain().read().form, Deadline(600))


def test_a_solver_that_never_looks_at_the_clock_is_ended():
    answer = isolation.run_in_subprocess(Deaf(), chain().read().form, Deadline(0.1))
    assert (answer.status, answer.lacks) == ("stopped", "both")


@pytest.mark.parametrize("name", ["clarabel", "highs", "ipopt", "appsi_highs", "admm", "overlap"])
def test_a_solve_that_is_stopped_before_it_has_a_point_invents_none(name):
    program = chain()
    solution = solver_from(name).solve(program, time_limit=0)
    assert (solution.status, program.pyomo.load_factor.value) == ("stopped", None)
    assert math.isnan(solution.value)


def test_a_step_gives_its_result_or_its_error_or_is_left_behind():
    assert Deadline(600).within(lambda: 7) == 7
    with pytest.raises(ZeroDivisionError):
        Deadline(600).within(lambda: 1 / 0)
    cancel, release = threading.Event(), threading.Event()
    with pytest.raises(Overdue):
        Deadline(cancel=cancel).within(lambda: cancel.set() or release.wait())
    release.set()


LEAVING = """
import threading
from lamodel.solvers.deadline import Overdue, Deadline

cancel = threading.Event()

def endless():
    try:
        while True:
            cancel.set()
    finally:
        print("ended")

try:
    Deadline(cancel=cancel).within(endless)
except Overdue:
    print("left")
"""


def test_a_step_that_was_left_behind_ends_before_python_does():
    run = subprocess.run([sys.executable, "-c", LEAVING], capture_output=True, text=True, check=True)
    assert (run.stdout.split(), run.stderr) == (["left", "ended"], "")


@pytest.mark.parametrize("study", [la.solve, la.safety_factor])
def test_a_study_leaves_behind_a_programme_that_is_not_built_in_time(study, monkeypatch):
    release = threading.Event()

    def endless(*arguments, **options):
        release.wait()
        raise MemoryError

    monkeypatch.setattr(rounds, "SLOW_STEP_CELLS", {False: 0, True: 0})
    monkeypatch.setattr(rounds, "program_of", endless)
    model, mesh = meshed("coulomb")
    try:
        result = study(model, mesh=mesh, time_limit=0.3)
    finally:
        release.set()
    assert result.status == "stopped"
    assert "time" in result.message
