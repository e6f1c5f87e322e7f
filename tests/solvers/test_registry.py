"""A solver of one's own, by name."""

import json
import pickle
from copy import deepcopy
from dataclasses import dataclass

import pytest
from click.testing import CliRunner

import lamodel as la
from lamodel.cli import main
from lamodel.solvers import registered
from lamodel.solvers.registry import solver_from

MODEL_FILE = """
from dataclasses import dataclass
import lamodel as la

@dataclass(frozen=True)
class Mine(la.Solver):
    complaint: str = ""

    def run(self, form, deadline):
        if self.complaint:
            raise la.SolverError(self.complaint)
        return la.Clarabel().run(form, deadline)

la.register_solver("mine", Mine)

def build(moment=1.0):
    return la.load("portal", moment=moment)
"""


@pytest.fixture(autouse=True)
def forgotten():
    before = dict(registered.REGISTERED)
    yield
    registered.REGISTERED.clear()
    registered.REGISTERED.update(before)


@pytest.fixture
def file(tmp_path):
    (tmp_path / "frame.py").write_text(MODEL_FILE)
    return str(tmp_path / "frame.py")


@dataclass(frozen=True)
class Own(la.Solver):
    tolerance: float = 1e-6
    name = "own"

    def run(self, form, deadline):
        return la.Clarabel(tolerance=self.tolerance).run(form, deadline)


def test_a_registered_name_serves_wherever_a_solver_is_taken():
    la.register_solver("Own", Own)
    model = la.load("portal")
    assert solver_from("own:tolerance=1e-7") == solver_from("OWN(tolerance=1e-7)") == Own(1e-7)
    result = la.solve(model, solver="own")
    assert (result.solver, result.lower) == ("own", pytest.approx(0.6, rel=1e-4))
    assert la.compare(model, "own(tolerance=1e-07)", bounds="lower")["formulation"] == [
        "own(tolerance=1e-07)"
    ]
    assert la.sweep("portal", moment=[2], solver="own")["lower"] == pytest.approx([1.2], rel=1e-4)
    assert solver_from("benders:solver=own").solver == solver_from(la.ADMM(solver="own")).solver == Own()
    assert pickle.loads(pickle.dumps(Own(0.1))) == deepcopy(Own(0.1)) == Own(0.1)
    with pytest.raises(la.ModelError, match="Did you mean 'own'"):
        solver_from("owns")


@pytest.mark.parametrize(
    ("name", "cls", "words"),
    [
        (Own, "own", "name must be a letter"),
        ("my solver", Own, "name must be a letter"),
        ("a:b", Own, "name must be a letter"),
        ("HiGHS", Own, "built in"),
        ("decompositions", Own, "built in"),
        ("taken", la.Ipopt, "already registered, for Own"),
        ("new", Own(), "not an instance"),
        ("new", dict, "subclass of la.Solver"),
        ("new", la.Solver, "must define run"),
        ("new", la.Decomposition, "must define start and step"),
    ],
)
def test_a_bad_registration_is_refused(name, cls, words):
    la.register_solver("taken", Own)
    with pytest.raises(la.ModelError, match=words):
        la.register_solver(name, cls)


def test_options_are_held_to_the_arguments_of_the_class():
    class Plain(la.Solver):
        run = Own.run

    class Keyed(Plain):
        def __init__(self, key, **more):
            self.given = key, more

    la.register_solver("plain", Plain)
    la.register_solver("keyed", Keyed)
    assert (str(solver_from("plain")), str(solver_from("keyed:key=1"))) == ("plain", "keyed")
    assert solver_from("keyed:key=1,fast").given == (1, {"fast": True})
    for text, words in [("plain:x=1", "has no options"), ("keyed", "missing a required argument: 'key'")]:
        with pytest.raises(la.ModelError, match=words):
            solver_from(text)


def test_a_model_file_registers_for_the_command_line_each_time_it_is_run(file):
    run = CliRunner().invoke(main, ["solve", file, "--solver", "mine", "--json"])
    assert json.loads(run.stdout)["lower"] == pytest.approx(0.6, rel=1e-4)
    run = CliRunner().invoke(main, ["compare", file, "mine:complaint=unlicensed", "--json"])
    assert "unlicensed" in json.loads(run.stdout)[0]["message"]


def test_workers_find_the_solver_of_a_model_file(file):
    table = la.sweep(file, moment=[2], solver="mine", workers=2)
    assert table["lower"] == pytest.approx([1.2], rel=1e-4)
    program = la.compile(la.load(file), "lower", regions=1)
    with pytest.raises(la.SolverError, match="heard"):
        la.Benders(solver="mine:complaint=heard", regions=1, workers=2).solve(program)


def test_a_class_that_a_worker_cannot_find_is_named():
    class Local(Own):
        pass

    la.register_solver("local", Local)
    [row] = la.sweep("portal", moment=[1], solver="local", workers=2)
    assert row.status == "failed"
    assert "cannot find the class of the solver 'local'" in row.message
