"""The master programme on cuts whose optimum is known, and Benders against the undivided solve."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import sparse

import lamodel as la
from lamodel.cones import NONNEGATIVE, ZERO
from lamodel.decomposition.block_angular import BlockAngularForm
from lamodel.decomposition.induced import induced_equalities
from lamodel.decomposition.master_problem import MasterProblem
from lamodel.decomposition.subproblem import solve_region
from lamodel.program.builder import Rows
from lamodel.program.form import SHARED, StandardForm
from lamodel.solvers.deadline import Deadline
from tests.builders.programs import chain
from tests.decomposition.cases import compiled, shortfall
from tests.decomposition.test_methods import ROUNDING
from tests.program.test_program import EDITS, curve_objective


def suppliers():
    """Two regions supply 5 together: the first up to 3 at a price of 1, and the second up to 9 at 2."""
    limits = Rows(
        "limits", NONNEGATIVE, sparse.csr_array([[1.0, 0], [-1, 0], [0, 1], [0, -1]]), np.r_[0, 3, 0, 9.0]
    )
    demand = Rows("demand", ZERO, sparse.csr_array([[1.0, 1]]), np.array([-5.0]))
    form = StandardForm.of(np.array([1.0, 2]), [limits, demand], np.array([0, 1]))
    return BlockAngularForm(form, np.array([0, 0, 1, 1, SHARED]))


def priced():
    master = la.BendersMaster(suppliers())
    master.add(la.Cut(0, [1], 0), la.Cut(1, [2], 0))
    return master


def flat(found):
    return np.concatenate(found.values)


@pytest.mark.parametrize("solver", [None, "highs"])
def test_frozen_borders_and_both_kinds_of_cut_reach_the_optimum(solver):
    split = suppliers()
    master, values = la.BendersMaster(split), [[2.5], [2.5]]
    for _ in range(4):
        for k, own in enumerate(values):
            master.add(solve_region(split.region(k), la.Request.frozen(k, own), la.Clarabel(), Deadline()))
        found = master.solve([[2.5], [2.5]], radius=2, solver=solver)
        values = found.values
    assert any(cut.feasibility for cut in master.cuts)
    master.add(la.Cut(0, [1], -3, feasibility=True))  # a ray's cut need not touch the region
    found = master.solve(solver=solver)
    assert [*flat(found), found.cost, *found.prices] == pytest.approx([3, 2, 7, -2], abs=1e-4)


@pytest.mark.parametrize(
    ("options", "first"),
    [({"penalty": 2}, 2.75), ({"radius": [0.4]}, 2.9), ({"penalty": 1, "level": 6.0}, 4)],
    ids=["proximal", "trust region", "level"],
)
def test_each_stabilisation_takes_its_step(options, first):
    master = priced()
    found = master.solve([[2.5], [2.5]], **options)
    assert [*flat(found), *found.costs] == pytest.approx([first, 5 - first, first, 10 - 2 * first], abs=1e-5)
    assert [cut.weight for cut in master.cuts] == pytest.approx([1, 1], abs=1e-5)


def test_a_master_with_no_optimum_says_so():
    master = priced()
    assert master.solve().status == "unbounded"
    master.add(la.Cut(0, [1], -1, feasibility=True), la.Cut(1, [1], -1, feasibility=True))
    found = master.solve()
    assert (found.status, found.solved, np.isnan(flat(found)).all()) == ("infeasible", False, True)


def test_with_no_cuts_the_centre_is_projected_on_the_links():
    found = la.BendersMaster(suppliers()).solve([[1], [0]], penalty=1)
    assert (flat(found), found.cost) == (pytest.approx([3, 2], abs=1e-6), -np.inf)


def test_a_master_starts_with_the_balance_of_each_region():
    program = compiled("slope", "lower", regions=4)
    split = MasterProblem(program.read().form, "lower", program).split()
    feasible, count = split.values(la.Clarabel().solve(program).x), 0
    wild = [np.random.default_rng(k).normal(own) for k, own in enumerate(feasible)]
    found, plain = (la.BendersMaster(split, induced).solve(wild, penalty=1) for induced in (True, False))
    assert flat(plain) == pytest.approx(np.concatenate(split.agreed(wild)), abs=1e-6)
    for k in range(len(split)):
        matrix, constants = induced_equalities(split.region(k))
        count += len(constants)
        for values in (feasible, found.values):
            assert matrix @ values[k] + constants == pytest.approx(np.zeros(len(constants)), abs=1e-6)
    assert count > 0
    assert flat(found) != pytest.approx(flat(plain), abs=1e-3)


def test_only_cuts_that_stay_slack_are_dropped():
    master = priced()
    master.add(la.Cut(0, [1], -3, feasibility=True), la.Cut(0, [1], -8, feasibility=True), la.Cut(1, [0], -1))
    for left in (5, 3):
        master.solve()
        master.drop(1)
        assert len(master.cuts) == left
    assert master.solve().cost == pytest.approx(7, abs=1e-5)


@pytest.mark.parametrize(
    ("use", "words"),
    [
        (lambda master: la.BendersMaster(2), "coordinator.split"),
        (lambda master: master.add([la.Cut(0, [1], 0)]), r"add\(\*replies\)"),
        (lambda master: master.add(la.Cut(2, [1], 0)), "numbered 0 to 1"),
        (lambda master: master.add(la.Cut(0, [1, 2], 0)), "1 finite numbers for region 0"),
        (lambda master: master.add(la.Cut(0, [1], np.nan)), "intercept"),
        (lambda master: master.add(la.Reply(la.Request(1), "failed", [0], 0, 0, 0)), "region 1 .* no cut"),
        (lambda master: master.solve([[1]]), "each of the 2 regions"),
        (lambda master: master.solve(penalty=-1), "penalty must be 0 or more"),
        (lambda master: master.solve(radius=[1, 1]), "each of the 1 links"),
        (lambda master: master.solve(level=1), "needs a penalty"),
        (lambda master: la.Benders(patience=-1), "patience"),
        (lambda master: la.Benders(penalty=0), "penalty"),
    ],
)
def test_a_mistake_is_named(use, words):
    with pytest.raises(la.ModelError, match=words):
        use(priced())


@pytest.mark.parametrize("bound", ["lower", "upper"])
@pytest.mark.parametrize("name", ["cut", "footing", "slope"])
def test_the_certified_bound_is_near_the_undivided_optimum(name, bound):
    program = compiled(name, bound, elements=12 if name == "cut" else 30)
    solution = la.Benders().solve(program)
    assert solution.status == "optimal"
    assert -ROUNDING < shortfall(program, solution) < 1e-3
    assert solution.history[-1][bound] == pytest.approx(solution.value, rel=1e-5)
    last = [line for line in solution.history if "master" in line][-1]
    assert last["master"] == pytest.approx(solution.value, rel=2e-3)
    assert 2 <= last["cuts"] <= 2 * (last["iteration"] + 1)


def test_workers_and_a_checkpoint_change_no_digit(tmp_path):
    program = compiled("cut", "lower", elements=12)
    alone = la.Benders(rounds=8).solve(program)
    with ThreadPoolExecutor(1) as thread:
        la.Benders(rounds=4, executor=thread, checkpoint=tmp_path).solve(program)
    resumed = la.Benders(rounds=8, checkpoint=tmp_path).solve(program)
    assert (resumed.status, resumed.value) == ("stopped", alone.value)
    assert [line.get("master") for line in resumed.history] == [line.get("master") for line in alone.history]


@pytest.mark.parametrize("bound", ["lower", "upper"])
@pytest.mark.parametrize(("edit", "expected"), [EDITS[k] for k in (1, 5, 10)])
def test_an_edit_is_obeyed(edit, expected, bound):
    program = chain(bound=bound, direction=(1, 0))
    edit(program.pyomo)
    solution = la.Benders().solve(program)
    assert (solution.status, solution.value) == ("optimal", pytest.approx(expected, rel=1e-3))


def test_an_impossible_edit_is_told_and_a_quadratic_objective_is_refused():
    program = chain(bound="upper")
    program.pyomo.load_factor.setlb(25)
    assert la.Benders().solve(program).status == "infeasible"
    curve_objective(program.pyomo)
    with pytest.raises(la.SolverError, match="quadratic objective"):
        la.Benders().solve(program)


def test_a_linear_solver_can_make_the_cuts():
    program = compiled("cut", "lower", elements=12)
    solution = la.Benders(solver=la.HiGHS(facets=24, method="simplex"), rounds=12).solve(program)
    assert -ROUNDING < shortfall(program, solution) < 0.02  # the polygon alone may cost 0.9%
