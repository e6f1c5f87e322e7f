"""Each method against the undivided solve of the same programme."""

import csv

import numpy as np
import pytest

import lamodel as la
from tests.decomposition.cases import compiled, cut, meshed, shortfall

ROUNDING = 2e-6
"""The undivided solver's own tolerance."""


@pytest.mark.parametrize("bound", ["lower", "upper"])
@pytest.mark.parametrize("name", ["cut", "footing", "slope"])
@pytest.mark.parametrize(("method", "within"), [(la.DantzigWolfe(), 1e-3), (la.ADMM(), 2e-3)], ids=str)
def test_the_certified_bound_is_near_the_undivided_optimum(method, within, name, bound):
    program = compiled(name, bound)
    solution = method.solve(program)
    assert solution.status == "optimal"
    assert -ROUNDING < shortfall(program, solution) < within


@pytest.mark.parametrize("bound", ["lower", "upper"])
@pytest.mark.parametrize(
    ("name", "elements"), [pytest.param("cut", 12, marks=pytest.mark.long), ("slope", 30)]
)
def test_nested_masters_reach_the_optimum(name, elements, bound):
    program = compiled(name, bound, 4, elements)
    solution = la.DantzigWolfe(nested=True).solve(program)
    assert solution.status == "optimal"
    assert -ROUNDING < shortfall(program, solution) < 1e-3


def test_the_master_meets_its_links_by_itself_and_drops_stale_columns():
    program = compiled("cut", "lower")
    last = la.DantzigWolfe(patience=10, tolerance=1e-9, rounds=50).solve(program).history[50]
    assert last["master"] == pytest.approx(la.Clarabel().solve(program).value, rel=5e-3)
    assert last["columns"] < 60  # of the hundred proposed


def test_a_linear_solver_can_price():
    program = compiled("cut", "lower", elements=12)
    solution = la.DantzigWolfe(solver=la.HiGHS(facets=24, method="simplex"), rounds=25).solve(program)
    assert -ROUNDING < shortfall(program, solution) < 0.02  # the polygon alone may cost 0.9%


@pytest.mark.parametrize("bound", ["lower", "upper"])
@pytest.mark.parametrize("method", [la.DantzigWolfe(), la.ADMM(), la.Overlap()], ids=str)
def test_a_constraint_added_in_pyomo_changes_the_answer(method, bound):
    program = compiled("cut", bound)
    program.pyomo.load_factor.setub(2.0)
    assert method.solve(program).value == pytest.approx(2.0, rel=2e-3)


def test_an_inequality_between_regions_is_a_link():
    import pyomo.environ as pyo

    program = compiled("cut", "lower")
    free = la.Clarabel().solve(program).value
    stresses = [v for block in program.pyomo.region.values() for v in block.stress.values()]
    program.pyomo.budget = pyo.Constraint(expr=sum(stresses) >= 0.3 * sum(v.value for v in stresses))
    held = la.Clarabel().solve(program).value
    assert held < 0.98 * free
    assert la.ADMM().solve(program).value == pytest.approx(held, rel=3e-3)


@pytest.mark.parametrize("derived", [la.dualise, lambda program: la.linearise(program, facets=6)])
@pytest.mark.parametrize("regions", [1, 2])
def test_a_derived_programme_is_solved_too(derived, regions):
    program = derived(compiled("cut", "lower", regions, elements=12))
    assert la.ADMM().solve(program).value == pytest.approx(la.Clarabel().solve(program).value, rel=2e-3)


@pytest.mark.parametrize("solver", ["admm", "dantzig-wolfe", "overlap"])
def test_a_frame_is_bracketed_by_name(solver):
    model = la.load("portal")
    whole = la.solve(model)
    result = la.solve(model, mesh=whole.mesh, regions=2, solver=solver)
    assert (result.lower, result.upper) == pytest.approx((whole.lower, whole.upper), rel=2e-3)


@pytest.fixture(scope="module")
def thrust():
    """The least thrust on a wall that holds sand: the result by ADMM, its last iteration, and the optimum."""
    model, seen = la.load("active_thrust"), []
    settings = {"mesh": la.mesh(model, 30, fans=False), "order": 1, "regions": 2, "sense": "min"}
    result = la.solve(model, solver=la.ADMM(rounds=50, callback=seen.append), **settings)
    last = [line for line in seen if "upper" in line][-1]
    return result, last, la.Clarabel().solve(la.compile(model, "lower", **settings)).value


def test_the_least_factor_is_bounded_from_the_right_side(thrust):
    result, last, optimum = thrust
    assert "lower" not in last
    assert optimum * (1 - ROUNDING) < last["upper"]
    assert optimum * (1 - ROUNDING) < result.upper < optimum * 1.002


def test_the_history_in_sand_comes_as_near_as_the_result(thrust):
    _, last, optimum = thrust
    assert last["upper"] < optimum * 1.002


@pytest.mark.parametrize("method", [la.DantzigWolfe, la.ADMM])
def test_reaching_the_iteration_limit_is_said_and_leaves_a_bound(method):
    program = compiled("cut", "upper")
    solution = method(rounds=20, tolerance=1e-5).solve(program)
    assert (solution.status, solution.iterations) == ("stopped", 20)
    assert "reached its limit after 20 iterations" in solution.message
    assert -ROUNDING < shortfall(program, solution) < 0.02


def test_a_programme_with_no_optimum_is_told():
    model = la.Model("Confined", "plane_strain")
    body = model.body("clay", la.rectangle((0, 0), (1, 1)), la.Tresca(1))
    model.fix(body.at(y=0) | body.at(x=0) | body.at(x=1))
    model.load("p", la.Pressure(body.at(y=1), 1))
    mesh = la.mesh(model, 12, fans=False)
    for solver in ("admm", "overlap"):
        assert la.solve(model, mesh=mesh, order=1, regions=2, solver=solver).status == "no_collapse"


def test_only_certified_values_are_recorded_as_bounds(tmp_path):
    program, seen = compiled("cut", "lower"), []
    optimum = la.Clarabel().solve(program).value
    stop = la.ADMM(callback=lambda line: seen.append(line) or line["iteration"] == 8)
    runs = {"stopped": stop.solve(program), "master": la.DantzigWolfe(rounds=20).solve(program)}
    assert runs["stopped"].status == "stopped"
    assert [line["iteration"] for line in seen[:9]] == list(range(9))
    with la.write(la.history_table(runs), tmp_path / "rounds.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert max(float(row["estimate"]) for row in rows if row["estimate"]) > optimum
    assert 0 < max(float(row["lower"]) for row in rows if row["lower"]) <= optimum * (1 + ROUNDING)
    assert np.isfinite([float(row["master_seconds"]) + float(row["region_seconds"]) for row in rows]).all()
    legend = [text.get_text() for text in la.plot(runs, reference=optimum).axes[0].get_legend().get_texts()]
    assert legend == ["stopped", "master", "certified bound", "estimate: no bound"]
    for against in ("iterations", "rounds", "seconds"):
        assert la.plot(runs, against=against).axes[1].get_xlabel() == against


def test_a_time_limit_ends_the_run():
    model, mesh = meshed("cut")
    assert la.solve(model, mesh=mesh, solver="admm(tolerance=1e-12)", time_limit=0.2).status == "stopped"


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: la.ADMM(rounds=0), "rounds"),
        (lambda: la.ADMM(penalty=-1), "penalty"),
        (lambda: la.ADMM(solver="simplex"), "solver"),
        (lambda: la.DantzigWolfe(smoothing=1), "smoothing"),
        (lambda: la.Overlap(workers=2, scheduler="tcp://127.0.0.1:1"), "only one"),
        (lambda: la.Overlap(initial=3), "result"),
        (lambda: la.ADMM().solve(cut()), "la.compile"),
        (lambda: la.history_table([1]), "solver.solve"),
    ],
)
def test_bad_options_are_refused(make, words):
    with pytest.raises(la.ModelError, match=words):
        make()
