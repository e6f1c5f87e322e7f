"""The back ends and their formulations on the programmes of real models."""

from functools import cache

import numpy as np
import pyomo.environ as pyo
import pytest

import lamodel as la
from lamodel.errors import SolverError
from tests.builders.punches import compiled, meshed

BOUNDS = pytest.mark.parametrize("bound", ["lower", "upper"])


@cache
def conic(case, bound):
    return la.Clarabel(tolerance=1e-9, careful=True).solve(compiled(case, bound)).value


def losses(solver, case, bound):
    """How far the raw optimum and the certified bound lie on the safe side of the conic optimum."""
    model, mesh = meshed(case)
    (row,) = la.compare(model, solver, mesh=mesh, order=1, bounds=bound, exact=conic(case, bound))
    assert row[bound] is not None, row.message
    return (np.array([row.optimum, row[bound]]) / conic(case, bound) - 1) * (1 if bound == "upper" else -1)


@BOUNDS
@pytest.mark.parametrize("case", ["tresca", "coulomb", "axisymmetric", "3d"])
def test_ipopt_agrees_with_clarabel_and_its_field_is_certified(case, bound):
    assert np.abs(losses(la.Ipopt(), case, bound)).max() < 1e-5


@BOUNDS
@pytest.mark.parametrize("case", ["tresca", "coulomb", "axisymmetric"])
def test_primal_and_dual_agree(case, bound):
    program = compiled(case, bound, regions=2)
    dual = la.dualise(program)
    solution = la.Clarabel().solve(dual)
    assert solution.value == pytest.approx(la.Clarabel().solve(program).value, rel=1e-6)
    certificate = dual.context.proof(solution.x, solution.duals).certificate
    assert certificate.ok
    assert certificate.value == pytest.approx(solution.value, rel=1e-6)
    linear = la.linearise(program, 12)
    values = [la.HiGHS(dual=False).solve(each).value for each in (linear, la.dualise(linear))]
    assert values[0] == pytest.approx(values[1], rel=1e-6)


@BOUNDS
@pytest.mark.parametrize("scheme", ["facets", "vertices", "lifted", "separable", "kelley"])
@pytest.mark.parametrize("case", ["tresca", "coulomb", pytest.param("axisymmetric", marks=pytest.mark.long)])
def test_every_linearisation_is_on_its_safe_side_and_closes_in(case, scheme, bound):
    coarse, middle, fine = (losses(la.HiGHS(n, scheme=scheme), case, bound) for n in (6, 12, 48))
    assert min(*coarse, *middle, *fine) > -1e-6
    assert coarse[0] > middle[0] > fine[0]
    assert fine.max() < min(0.01, coarse[0] / 10)


@BOUNDS
@pytest.mark.parametrize("case", ["3d", "3d tresca"])
def test_highs_stays_on_the_safe_side_in_three_dimensions(case, bound):
    found = losses(la.HiGHS(), case, bound)
    assert found.min() > -1e-6
    assert found.max() < 0.02


@BOUNDS
def test_the_methods_of_highs_agree(bound):
    simplex, *interior = (
        losses(la.HiGHS(48, method=m), "coulomb", bound)[0] for m in ("simplex", "ipx", "hipo")
    )
    assert interior == pytest.approx([simplex] * 2, abs=1e-6)


def test_ipopt_refuses_tresca_in_three_dimensions():
    model, mesh = meshed("3d tresca")
    with pytest.raises(SolverError, match=r"semidefinite.*'clarabel'"):
        la.solve(model, mesh=mesh, solver="ipopt")


@BOUNDS
def test_pyomos_own_highs_gives_the_same_value_on_the_linearisation(bound):
    program = compiled("coulomb", bound, regions=3)
    model = la.linearise(program).pyomo
    pyo.SolverFactory("highs").solve(model)
    assert pyo.value(model.load_factor) == pytest.approx(la.HiGHS(facets=24).solve(program).value, rel=1e-6)


def weaken(model):
    stresses = (v for v in model.region[0].component_data_objects(pyo.Var) if v.value < -0.5)
    model.weaker = pyo.ConstraintList()
    for stress in stresses:
        model.weaker.add(stress >= -0.5)


def unload(model):
    min(model.region[0].component_data_objects(pyo.Var), key=lambda variable: variable.value).fix(0)


@pytest.mark.parametrize("edit", [weaken, unload])
def test_an_edit_to_the_stresses_lowers_the_answer_alike_under_all_three(edit):
    program = compiled("tresca", "lower", regions=1)
    free = la.Clarabel().solve(program).value
    edit(program.pyomo)
    exact, smooth, linear = (s.solve(program).value for s in (la.Clarabel(), la.Ipopt(), la.HiGHS(256)))
    assert 0 < exact < 0.99 * free
    assert smooth == pytest.approx(exact, rel=1e-5)
    assert exact * (1 - 1e-3) < linear < exact * (1 + 1e-6)


@pytest.mark.parametrize("solver", ["highs", "ipopt"])
def test_a_solve_by_name_brackets_prandtls_load(solver):
    result = la.solve(la.load("strip_footing", phi=0), gap=0.05, order=1, solver=solver)
    assert result.status == "converged"
    assert result.lower <= 2 + np.pi <= result.upper
