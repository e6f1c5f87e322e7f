"""An edit to the Pyomo model is obeyed or refused by name, under every solver; and Pyomo's habits work."""

import math
import pickle
from copy import deepcopy

import pyomo.environ as pyo
import pytest

import lamodel as la
from lamodel.errors import SolverError
from lamodel.solvers.registry import solver_from
from tests.builders.programs import chain
from tests.builders.punches import compiled
from tests.program.test_program import EDITS, add_quadratic, aligned, curve_objective

DIRECT = ["clarabel", "schur", "highs(facets=24)", "ipopt"]
DECOMPOSITIONS = ["admm", "dantzig-wolfe", "overlap"]
OTHER = aligned()


def force(m, axis=0):
    return m.region["b"].force[2, axis]


def constrain(rule):
    return lambda m: m.add_component("extra", pyo.Constraint(expr=rule(m)))


def aim(rule):
    return lambda m: m.objective.set_value(rule(m))


def weaken_ball(m):
    row = m.region["a"].ball[1]
    norm, radius = row.expr.args
    row.set_value(norm <= 0.25 * radius)


def box(m):
    for variable in m.component_data_objects(pyo.Var):
        variable.bounds = (-1e9, 1e9)


def change_parameter(m):
    m.most = pyo.Param(initialize=3, mutable=True)
    m.load_factor.setub(2 * m.most)
    m.most = 4


def add_block(m):
    m.more = pyo.Block()
    m.more.slack = pyo.Var(domain=pyo.NonNegativeReals)
    m.more.cap = pyo.Constraint(expr=m.load_factor + m.more.slack == 6)


# The chain carries 20, and its force is a tenth of the load factor.
MORE = [
    (weaken_ball, 5),
    (change_parameter, 8),
    (add_block, 6),
    (constrain(lambda m: abs(10 * force(m) - 1) <= 6), 7),
    (constrain(lambda m: 2 * pyo.sqrt(force(m) ** 2 + force(m, 1) ** 2) + abs(force(m)) <= 3), 10),
    (aim(lambda m: 3 * m.load_factor), 60),
    (aim(lambda m: m.load_factor + 10), 30),
    (aim(lambda m: 4 - m.load_factor), 24),
    (aim(lambda m: m.load_factor - 3 * abs(m.load_factor - 12)), 12),
    (lambda m: m.load_factor.setub(1e10), 20),
    (lambda m: m.load_factor.setub(1e20), 20),
    (lambda m: m.load_factor.setlb(-1e12), 20),
    (constrain(lambda m: m.load_factor**2 <= 1e24), 20),
]


def name_of(value):
    return getattr(value, "__name__", None)


@pytest.mark.parametrize("name", DIRECT)
@pytest.mark.parametrize(("edit", "expected"), [*MORE, (box, 20)], ids=name_of)
def test_a_back_end_obeys(name, edit, expected):
    program = aligned()
    edit(program.pyomo)
    solution = solver_from(name).solve(program)
    assert (solution.status, solution.value) == ("optimal", pytest.approx(expected, rel=1e-5))


def every_edit_by_every_method():
    """The two slow methods read a programme as the others do, so most of their turns are long tests."""
    edits = [case for case in EDITS + MORE if case[0] is not curve_objective]
    for number, (edit, expected) in enumerate(edits):
        for side, bound in enumerate(("lower", "upper")):
            for name in (*DECOMPOSITIONS, "appsi_highs"):
                every = {"admm": 4, "dantzig-wolfe": 8}.get(name, 1)
                marks = [pytest.mark.long] * bool((number + 3 * side) % every)
                yield pytest.param(name, bound, edit, expected, marks=marks)


@pytest.mark.parametrize(("name", "bound", "edit", "expected"), list(every_edit_by_every_method()))
def test_a_decomposition_or_a_solver_of_pyomos_obeys(name, bound, edit, expected):
    program = chain(bound=bound, direction=(1, 0))
    edit(program.pyomo)
    solution = solver_from(name).solve(program)
    within = 1 / math.cos(math.pi / 24) - 1 if name == "appsi_highs" else 3e-3
    assert solution.value == pytest.approx(expected, rel=within)
    # A fixed factor leaves no mechanism and no prices, so the master's relative residuals need not settle.
    unsettled = (name, bound, program.pyomo.load_factor.fixed) == ("dantzig-wolfe", "upper", True)
    assert solution.status in (("optimal", "stopped") if unsettled else ("optimal",))


@pytest.mark.parametrize("bound", ["lower", "upper"])
@pytest.mark.parametrize("name", DECOMPOSITIONS)
def test_a_decomposition_refuses_a_quadratic_objective_and_finds_no_impossible_point(name, bound):
    program = chain(bound=bound)
    program.pyomo.load_factor.setlb(25)
    assert solver_from(name).solve(program).status == "infeasible"
    curve_objective(program.pyomo)
    with pytest.raises(SolverError, match="quadratic objective"):
        solver_from(name).solve(program)


@pytest.mark.parametrize("name", DIRECT)
@pytest.mark.parametrize("limit", [1e5, 1e10, 1e20])
def test_a_far_limit_that_is_reached_is_the_optimum(name, limit):
    program = aligned()
    for block in program.pyomo.region.values():
        block.ball.deactivate()
    program.pyomo.load_factor.setub(limit)
    assert solver_from(name).solve(program).value == pytest.approx(limit, rel=1e-5)


def test_a_far_limit_that_a_decomposition_cannot_check_is_refused():
    program = chain(bound="upper")
    box(program.pyomo)
    with pytest.raises(SolverError, match="cannot tell"):
        la.ADMM().solve(program)


def test_a_root_of_any_sum_of_squares_is_a_cone():
    program = aligned()
    f = force(program.pyomo)
    program.pyomo.extra = pyo.Constraint(expr=(f * f - 2 * f + 1.16) ** 0.5 <= 0.5)  # (f - 1)^2 + 0.4^2
    assert la.Clarabel().solve(program).value == pytest.approx(13, rel=1e-5)


def unset_parameter(m):
    m.most = pyo.Param(mutable=True)
    m.extra = pyo.Constraint(expr=m.load_factor <= m.most)


def fix_outside(m):
    m.load_factor.fix(5)
    m.load_factor.setub(3)


@pytest.mark.parametrize("name", [*DIRECT, *DECOMPOSITIONS, "appsi_highs"])
@pytest.mark.parametrize(
    ("edit", "words"),
    [
        (constrain(lambda m: abs(m.load_factor) >= 1), "extra is not convex"),
        (constrain(lambda m: pyo.sqrt(m.load_factor) <= 1), "extra is not convex"),
        (constrain(lambda m: m.load_factor <= force(OTHER.pyomo)), "force.* is not part of this"),
        (lambda m: setattr(force(m), "domain", pyo.Binary), "force.* is not continuous"),
        (unset_parameter, "extra cannot be evaluated"),
        (fix_outside, "load_factor is fixed at 5, outside"),
    ],
)
def test_what_cannot_be_obeyed_is_named(name, edit, words):
    program = aligned()
    edit(program.pyomo)
    with pytest.raises(SolverError, match=words):
        solver_from(name).solve(program)


@pytest.mark.parametrize("name", DECOMPOSITIONS)
def test_values_that_a_decomposition_did_not_find_are_not_loaded(name):
    program = chain(bound="upper")
    m = program.pyomo
    la.Clarabel().solve(program)
    solver_from(name).solve(program)
    assert (m.load_factor.value, force(m).value) == (pytest.approx(20, rel=2e-3), None)
    m.y = pyo.Var(bounds=(1, 5))
    m.objective.expr = m.load_factor - m.y
    assert solver_from(name).solve(program).value == pytest.approx(19, rel=2e-3)
    assert (m.load_factor.value, m.y.value) == (None, None)


def with_suffixes(program):
    program.pyomo.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    program.pyomo.rc = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    return program.pyomo


@pytest.mark.parametrize("name", DIRECT)
def test_a_dual_is_the_slope_of_the_optimum_against_the_limit(name):
    program, solver = aligned(), solver_from(name)
    m = with_suffixes(program)
    solver.solve(program)
    assert [m.dual[row] for row in m.region["a"].ball.values()] == pytest.approx([0, 10], abs=1e-3)
    assert m.dual[m.scaling] == pytest.approx(1, abs=1e-4)
    m.half = pyo.Constraint(expr=2 * m.load_factor <= 4)
    solver.solve(program)
    assert m.dual[m.half] == pytest.approx(0.5, abs=1e-4)
    m.half.deactivate()
    m.load_factor.setub(3)
    solver.solve(program)
    assert (m.half in m.dual, m.rc[m.load_factor]) == (False, pytest.approx(1, abs=1e-4))
    m.load_factor.setub(None)
    add_quadratic(m)  # the optimum is 10 sqrt(2.25)
    solver.solve(program)
    assert m.dual[m.cap] == pytest.approx(5 / 1.5, rel=1e-3)


@pytest.mark.parametrize("sense", ["max", "min"])
def test_the_duals_have_the_signs_of_pyomos_own_solvers(sense):
    program = la.linearise(chain(sense=sense), 7)
    m = with_suffixes(program)
    m.tie = pyo.Var()
    m.extra = pyo.Constraint(expr=m.tie == 3)
    m.objective.expr += 2 * m.tie
    pyo.SolverFactory("appsi_highs").solve(m)
    rows = [m.extra, m.scaling, *m.region["a"].load.values()]
    theirs = [m.dual[row] for row in rows]
    la.Clarabel().solve(program)
    assert [m.dual[row] for row in rows] == pytest.approx(theirs, abs=1e-4)


@pytest.mark.parametrize("copy", [lambda program: pickle.loads(pickle.dumps(program)), deepcopy])
@pytest.mark.parametrize("case", ["coulomb", "portal"])
@pytest.mark.parametrize("bound", ["lower", "upper"])
def test_a_copy_of_a_compiled_programme_keeps_its_edits_and_its_certificate(case, bound, copy):
    program = la.compile(la.load(case), bound) if case == "portal" else compiled(case, bound, regions=2)
    free = la.Clarabel().solve(program).value
    program.pyomo.cap = pyo.Constraint(expr=program.pyomo.load_factor <= free / 2)
    twin = copy(program)
    assert la.Clarabel().solve(twin).value == pytest.approx(free / 2, rel=1e-5)
    twin.pyomo.cap.deactivate()
    solution = la.Clarabel().solve(twin)
    assert twin.context.proof(solution.x, solution.duals).certificate.value == pytest.approx(free, rel=1e-4)
    assert program.pyomo.cap.active


def test_halving_every_yield_row_halves_the_load():
    program = compiled("tresca", "lower", regions=1)
    free = la.Clarabel().solve(program).value
    for row in program.pyomo.component_data_objects(pyo.Constraint):
        if not row.equality:
            stress, strength = row.expr.args
            row.set_value(stress <= strength / 2)
    assert la.Clarabel().solve(program).value == pytest.approx(free / 2, rel=1e-5)
