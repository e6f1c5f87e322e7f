"""The Pyomo model is the programme: its layout, and what an edit does under each solver."""

import math
import pickle

import numpy as np
import pyomo.environ as pyo
import pytest

import lamodel as la
from lamodel.cones import ZERO, Cone
from lamodel.errors import SolverError
from lamodel.program.builder import ProgramBuilder
from lamodel.program.components import LazyConstraint, LazyVar
from lamodel.program.program import assemble
from tests.builders.programs import chain, single

# The load is along a vertex of the polygons, so that HiGHS is exact too.
SOLVERS = pytest.mark.parametrize("solver", [la.Clarabel(), la.HiGHS(facets=24), la.Ipopt()], ids=str)


def aligned():
    return chain(direction=(1, 0))


def test_rows_lie_in_their_region_or_on_the_link_between_two():
    program = aligned()
    model = program.pyomo
    assert list(model.link) == [("a", "b"), ("b", "c")]
    assert model.link["b", "a"] is model.link["a", "b"]
    assert [list(model.region[name].ball) for name in "abc"] == [[0, 1], [2], [3]]
    assert list(model.region["a"].joint) == [0, 1]
    assert list(model.link["b", "c"].joint) == [4, 5]
    assert list(model.region["b"].force) == [(2, 0), (2, 1)]
    assert sorted(program.graph.edges) == [("a", "b"), ("b", "c")]
    assert program.graph.edges["a", "b"]["block"] is model.link["a", "b"]


def test_a_row_across_three_regions_lies_on_the_model():
    builder = ProgramBuilder()
    share = builder.add_variables("share", np.arange(3))
    builder.add_rows("total", ZERO, [(share[None, :], 1.0), (0, -1.0)], np.zeros(1))
    builder.add_rows("share", Cone("nonnegative"), [(share[:, None], -1.0)], np.array([1.0, 2.0, 3.0]))
    program = assemble(builder, bound="lower", region=[0, 1, 2], names="abc")
    assert len(program.pyomo.total) == 1
    assert not len(program.pyomo.link)
    assert la.Clarabel().solve(program).value == pytest.approx(6, rel=1e-5)


def test_solving_opens_no_component_and_values_are_there_when_one_is_opened():
    program = aligned()
    la.Clarabel().solve(program)
    lazy = [c for c in program.pyomo.component_objects() if isinstance(c, LazyVar | LazyConstraint)]
    assert len(lazy) == 10
    assert not any(component.opened for component in lazy)
    assert pyo.value(program.pyomo.load_factor) == pytest.approx(20, rel=1e-5)
    assert pyo.value(program.pyomo.region["c"].force[3, 0]) == pytest.approx(2, rel=1e-5)


@pytest.mark.parametrize(
    "program",
    [
        chain(3),
        single(Cone("semidefinite", 6), [0, 1.4, 0, 0.3, 0.2, 0], [1, 0, 4, 0, 0, 2]),
        single(Cone("power", 3, 0.25), [0, 0, 1], [16, 1, 0]),
    ],
)
def test_the_pyomo_expressions_are_the_cones(program):
    la.Clarabel(tolerance=1e-9).solve(program)
    rows = program.pyomo.component_data_objects(pyo.Constraint)
    slacks = [(row.equality, row.slack()) for row in rows]
    assert min(slack for _, slack in slacks) > -1e-6
    assert min(slack for equality, slack in slacks if not equality) < 1e-6


@pytest.mark.parametrize("opened", [False, True])
def test_a_programme_survives_pickling_and_cloning(opened):
    program = la.dualise(la.linearise(aligned()))
    if opened:
        list(program.pyomo.component_data_objects(pyo.Constraint))
    copy = pickle.loads(pickle.dumps(program))
    assert la.Clarabel().solve(copy).x[0] == pytest.approx(2, rel=1e-5)
    program = aligned()
    original, program.pyomo = program.pyomo, program.pyomo.clone()
    program.pyomo.region["a"].ball[1].deactivate()
    assert la.Clarabel().solve(program).value == pytest.approx(30, rel=1e-5)
    assert original.region["a"].ball[1].active


def add_constraint(m):
    m.cap = pyo.Constraint(expr=m.region["b"].force[2, 0] + m.load_factor <= 11)


def add_range(m):
    m.limit = pyo.Param(initialize=0.7, mutable=True)
    m.region["c"].cap = pyo.Constraint(expr=(-1, m.region["c"].force[3, 0], m.limit))


def add_variable(m):
    m.region["b"].tie = pyo.Var(bounds=(0, 6))
    m.cap = pyo.Constraint(expr=m.load_factor == 2 * m.region["b"].tie + 1)


def add_indexed(m):
    force = m.region["c"].force
    m.cap = pyo.Constraint(force.index_set(), rule=lambda _, cell, axis: force[cell, axis] <= 0.9)


def add_quadratic(m):
    m.cap = pyo.Constraint(expr=m.region["b"].force[2, 0] ** 2 + m.region["b"].force[2, 1] ** 2 <= 2.25)


def rewrite_row(m):
    m.region["a"].joint[0].set_value(m.region["a"].force[0, 0] == 1.25 * m.region["a"].force[1, 0])


def minimise(m):
    m.objective.sense = pyo.minimize


def replace_objective(m):
    m.objective.deactivate()
    m.other = pyo.Objective(expr=7 - 3 * m.region["c"].force[3, 0])


def curve_objective(m):
    m.objective.expr = m.load_factor - m.load_factor**2 / 20


def free_first_cell(m):
    m.region["a"].ball.deactivate()


EDITS = [
    (add_constraint, 10),
    (add_range, 7),
    (add_variable, 13),
    (add_indexed, 9),
    (add_quadratic, 15),
    (rewrite_row, 25),
    (minimise, -20),
    (replace_objective, 1),
    (curve_objective, 5),
    (free_first_cell, 40),
    (lambda m: m.load_factor.fix(4), 4),
    (lambda m: m.load_factor.setub(17), 17),
    (lambda m: m.region["c"].force[3, 0].fix(0.5), 5),
    (lambda m: m.region["c"].force.setub(1.2), 12),
    (lambda m: m.region["a"].ball[1].deactivate(), 30),
    (lambda m: m.region["a"].del_component("ball"), 40),
    (lambda m: (free_first_cell(m), m.region["b"].deactivate()), 50),
    (lambda m: (m.region["c"].force.setub(1.2), m.link["b", "c"].deactivate()), 20),
]


@SOLVERS
@pytest.mark.parametrize(("edit", "expected"), EDITS)
def test_an_edit_changes_the_answer_alike_under_every_solver(solver, edit, expected):
    program = aligned()
    edit(program.pyomo)
    solution = solver.solve(program)
    assert solution.status == "optimal"
    assert solution.value == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("derive", [la.linearise, la.dualise])
@pytest.mark.parametrize(("edit", "expected"), [case for case in EDITS if case[0] is not curve_objective])
def test_an_edit_is_carried_into_a_derived_programme(derive, edit, expected):
    program = aligned()
    edit(program.pyomo)
    assert la.Clarabel().solve(derive(program)).value == pytest.approx(expected, rel=1e-5)


@SOLVERS
def test_undoing_an_edit_restores_the_answer(solver):
    program = aligned()
    program.pyomo.load_factor.fix(25)
    solution = solver.solve(program)
    assert (solution.status, solution.value) == ("infeasible", -math.inf)
    program.pyomo.load_factor.unfix()
    assert solver.solve(program).value == pytest.approx(20, rel=1e-5)


@pytest.mark.parametrize(
    ("component", "words"),
    [
        (lambda m: pyo.Constraint(expr=pyo.sin(m.load_factor) <= 0), "extra is neither linear nor quadratic"),
        (lambda m: pyo.Constraint(expr=m.load_factor**2 >= 1), "extra is not convex"),
        (lambda m: pyo.Constraint(expr=math.nan * m.load_factor <= 1), "not a finite number"),
        (lambda m: pyo.Objective(expr=m.load_factor), "one active objective"),
        (lambda m: pyo.SOSConstraint(var=m.region["b"].force, sos=1), "extra is a SOSConstraint"),
    ],
)
def test_what_is_not_convex_is_refused_by_name(component, words):
    program = aligned()
    program.pyomo.extra = component(program.pyomo)
    with pytest.raises(SolverError, match=words):
        la.Clarabel().solve(program)


def test_an_integer_variable_is_refused():
    program = aligned()
    program.pyomo.load_factor.domain = pyo.Integers
    with pytest.raises(SolverError, match="load_factor is not continuous"):
        la.HiGHS().solve(program)
