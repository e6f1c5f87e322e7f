"""Variables: their arithmetic, where they may stand, and all that is refused."""

import math
from dataclasses import dataclass

import numpy as np
import pytest

import lamodel as la
from tests.builders.designs import block, portal

V = la.Model("Other").variable("v")


def test_variables_add_and_multiply_by_numbers():
    model = la.Model("Block")
    a, b = model.variable("a"), model.variable("b", low=1, high=4)
    total = sum([np.float64(2) * a, b / 4, 7 - b]) - (-1)
    assert repr(total) == "2*a - 0.75*b + 8"
    model.body("clay", la.rectangle((0, 0), (1, 1)), la.MohrCoulomb(la.Linear(total, (0, -a)), 20, tension=b))
    made = model.with_values({"a": 3, "b": 2})
    assert made.bodies[0].criterion == la.MohrCoulomb(la.Linear(12.5, (0, -3)), 20, tension=2)
    assert not made.variables and list(model.variables) == ["a", "b"]


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: la.MohrCoulomb(1, V), "friction angle phi of MohrCoulomb cannot be a variable"),
        (lambda: la.Friction(V), "friction angle phi of Friction cannot be a variable"),
        (lambda: la.ShellSection(V, 250), "thickness of a ShellSection cannot be a variable"),
        (lambda: la.HoekBrown(V, 50, 10), "sigma_ci of HoekBrown cannot be a variable"),
        (lambda: la.rectangle((0, 0), (V, 1)), "cannot be a variable"),
        (lambda: la.line((0, 0), (2 * V, 1)), "cannot be a variable"),
        (lambda: la.Linear(1, (0, 1), (0, V)), "origin of a Linear field cannot be a variable"),
        (lambda: la.Pressure(portal().bodies[0], V), "cannot be a variable"),
        (lambda: la.Pressure(portal().bodies[0], la.Linear(V, (0, 1))), "cannot be a variable"),
        (lambda: la.Force(portal().bodies[0].at(y=0), (V, 0)), "cannot be a variable"),
        (lambda: la.Model("m").body("b", la.circle((0, 0), 1), la.Tresca(1), V), "unit weight of 'b' cannot"),
        (lambda: la.BeamSection(V, axial=100), "non-convex"),
        (lambda: la.BeamSection(V + 1, axial=10 * V), "non-convex"),
        (lambda: la.Tresca(5 - V), "can fall to -inf"),
        (lambda: V * V, "must be linear"),
        (lambda: V**2, "must be linear"),
        (lambda: 1 / V, "must be linear"),
        (lambda: max(V, 1), "must be linear"),
        (lambda: math.sqrt(V), "must be linear"),
        (lambda: V.matching([1]), "for a variable with choices"),
        (lambda: portal(choices=[1, 2]).variables["beam"].matching([1]), "each of its 2 choices"),
        (lambda: portal().variable("beam"), "already a variable"),
        (lambda: portal(low=2, high=1), "upper limit of the variable 'column' must be 2 or more"),
        (lambda: portal(choices=[]), "must be a list of numbers"),
        (lambda: portal(choices=[1, 1]), "hold 1 twice"),
        (lambda: portal(choices=[1, 2], low=3), "None of the choices"),
        (lambda: portal().with_values({"column": 1}), "needs a value for the variable 'beam'"),
        (lambda: la.design(portal(), lambda a, b: a * b), "must be linear"),
        (lambda: la.design(portal(), "column * beam"), "must be linear"),
        (lambda: la.design(portal(), "sqrt(beam)"), "not linear"),
        (lambda: la.design(portal(), "colum"), "Did you mean 'column'"),
        (lambda: la.design(portal(), "column"), "'beam' costs nothing and has no upper limit"),
        (lambda: la.design(portal(), "column - beam"), "'beam' lowers the cost"),
        (lambda: la.design(portal(), portal().cost + V), "'v' belongs to another model"),
        (lambda: la.design(block(lambda c: la.Tresca(3))), "'c' stands for no strength"),
        (lambda: la.design(la.load("portal")), "has no variable"),
        (lambda: la.design(portal(), cases={"H": 1}), "A load case is"),
        (lambda: la.design(portal(), cases=["W"]), "The name of a load"),
        (lambda: la.design(portal(), factor=0), "no load to carry"),
        (lambda: la.design(portal(), solver="admm"), "'admm' cannot take a design"),
        (lambda: la.design(portal(choices=[1]), solver="clarabel"), "mixed-integer programme"),
        (lambda: la.design(portal(1e-3, 0, choices=[0, 1])), "narrow them"),
    ],
)
def test_what_is_refused(make, words):
    with pytest.raises(la.ModelError, match=words):
        make()


@pytest.mark.parametrize(
    "study",
    [
        la.solve,
        la.safety_factor,
        la.compare,
        la.slip_surface,
        la.norton_hoff,
        lambda model: la.compile(model, "lower"),
        lambda model: la.envelope(model, "p", "p"),
        lambda model: la.check_design(model, "DA1"),
    ],
)
def test_no_other_study_takes_a_variable(study):
    with pytest.raises(la.ModelError, match=r"has the variable 'c', and only la\.design"):
        study(block(la.VonMises))


@dataclass(frozen=True)
class Undeclared(la.Criterion):
    limit: float

    def cones(self, stress):
        return [la.second_order(self.limit, stress.xx - stress.yy, 2 * stress.xy)]


class Squared(Undeclared):
    variable_fields = ("limit",)

    def cones(self, stress):
        return [la.second_order(self.limit**2, stress.xx - stress.yy, 2 * stress.xy)]


class Frictional(Undeclared):
    variable_fields = ("limit",)

    def cones(self, stress):
        return [la.second_order(9 - self.limit * (stress.xx + stress.yy), stress.xx - stress.yy, stress.xy)]


@pytest.mark.parametrize(
    ("kind", "words"),
    [(Undeclared, "variable_fields"), (Squared, "not linear in 'c'"), (Frictional, "not linear in 'c'")],
)
def test_a_criterion_of_ones_own_must_be_linear_in_its_variable(kind, words):
    with pytest.raises(la.ModelError, match=words):
        la.design(model := block(kind, high=0.5), mesh=la.mesh(model, 8))
