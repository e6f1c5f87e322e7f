"""Whole-number variables, which HiGHS alone takes."""

import pyomo.core as pyo
import pytest

import lamodel as la


def in_steps(step):
    """The portal, whose collapse factor is 0.6, with a factor that is a whole number of steps."""
    program = la.compile(la.load("portal"), "lower")
    program.pyomo.steps = pyo.Var(domain=pyo.NonNegativeIntegers)
    program.pyomo.stepped = pyo.Constraint(expr=program.pyomo.load_factor == step * program.pyomo.steps)
    return program


def test_highs_keeps_a_variable_whole():
    solution = la.HiGHS().solve(program := in_steps(0.25))
    assert solution.value == pytest.approx(0.5) == solution.history[-1]["dual"]
    assert program.pyomo.steps.value == pytest.approx(2)
    assert program.context.certified(solution.x, solution.duals) == pytest.approx(0.5)


@pytest.mark.parametrize(
    ("take", "words"),
    [
        (la.Clarabel().solve, "steps is not continuous"),
        (la.dualise, "steps is not continuous"),
        (la.HiGHS(scheme="kelley").solve, "whole numbers"),
    ],
)
def test_all_else_refuses_it(take, words):
    with pytest.raises(la.SolverError, match=words):
        take(in_steps(0.25))
