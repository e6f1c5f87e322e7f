"""A reply's multipliers, ray and direction, against finite differences and other solves."""

from dataclasses import dataclass, replace
from functools import cache
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import sparse

import lamodel as la
from lamodel.cones import NONNEGATIVE, Cone
from lamodel.decomposition.block_angular import Region
from lamodel.decomposition.master_problem import MasterProblem
from lamodel.decomposition.subproblem import solve_region
from lamodel.program.builder import Rows
from lamodel.program.form import StandardForm
from lamodel.solvers.deadline import Deadline
from tests.decomposition.cases import compiled

EXACT = la.Clarabel(tolerance=1e-10, careful=True)


def solved(region, request, solver=EXACT):
    return solve_region(region, request, solver, Deadline())


def ball():
    """Within the unit ball about (0, 0, 2), minimise x[2]. The cost of y = x[:2] is 2 - sqrt(1 - y.y)."""
    rows = Rows(
        "ball", Cone("second_order", 4), sparse.csr_array(np.eye(4, 3, -1)), np.array([1, 0, 0, -2.0])
    )
    return Region(StandardForm.of(np.array([0, 0, 1.0]), [rows]), sparse.csr_array(np.eye(2, 3)))


def wedge():
    """Minimise x[1] >= 2 |x[0]|, with the border value x[0]."""
    rows = Rows("wedge", NONNEGATIVE, sparse.csr_array([[2.0, 1], [-2, 1]]), np.zeros(2))
    return Region(StandardForm.of(np.array([0, 1.0]), [rows]), sparse.csr_array(np.eye(1, 2)))


@cache
def region_of_cut(bound):
    program = compiled("cut", bound, elements=12)
    return MasterProblem(program.read().form, bound, program).split().region(0)


REQUESTS = {
    "frozen": la.Request.frozen(0, [0.3, -0.4]),
    "limited": la.Request(0, low=[0.3, -np.inf], high=[0.5, -0.4]),
    "penalised": la.Request(0, penalty=[2, 5], centre=[1, -0.5]),
    "priced": la.Request(0, prices=[0.5, -1]),
    "mixed": la.Request(0, prices=[1, 0.3], penalty=2, centre=-0.4, low=[0.2, -1], high=[0.2, np.inf]),
}


@pytest.mark.parametrize("kind", REQUESTS)
@pytest.mark.parametrize(
    ("solver", "within"),
    [(EXACT, 1e-4), (la.Clarabel(), 5e-3), (la.Ipopt(), 1e-3), (la.HiGHS(facets=512), 0.02)],
    ids=["exact", "clarabel", "ipopt", "highs"],
)
def test_the_multipliers_are_the_slope_of_the_cost(kind, solver, within):
    reply = solved(ball(), REQUESTS[kind], solver)
    y, steps = reply.values, 1e-3 * np.eye(2)
    costs = [[solved(ball(), la.Request.frozen(0, y + sign * h)).cost for h in steps] for sign in (1, -1)]
    assert np.subtract(*costs) / 2e-3 == pytest.approx(y / np.sqrt(1 - y @ y), abs=1e-4)
    assert reply.multipliers == pytest.approx(np.subtract(*costs) / 2e-3, abs=within)
    assert reply.intercept + reply.multipliers @ y == pytest.approx(reply.cost, abs=1e-5)
    assert (reply.ray, reply.direction) == (None, None)


@pytest.mark.parametrize("bound", ["lower", "upper"])
def test_in_a_real_region_they_are_the_slope_and_their_cut_is_under_every_other_cost(bound):
    region = region_of_cut(bound)
    centres = np.random.default_rng(0).normal(size=(4, region.border.shape[0]))

    def elastic(centre):
        reply = solved(region, la.Request(0, penalty=0.5, centre=centre))
        return reply, reply.cost + 0.25 * np.sum((reply.values - centre) ** 2)

    ahead, behind = (elastic(centres[0] + h * centres[1])[1] for h in (1e-3, -1e-3))
    first, *others = (elastic(centre)[0] for centre in centres)
    assert first.multipliers @ centres[1] == pytest.approx((ahead - behind) / 2e-3, rel=1e-3)
    assert all(first.intercept + first.multipliers @ other.values < other.cost for other in others)


def test_after_a_change_of_objective_the_cut_touches_the_new_one():
    def curved(form):
        return replace(form, quadratic=sparse.diags_array([4.0, 0, 0]).tocsr())

    reply = solved(ball(), la.Request.frozen(0, [0.6, 0], curved))
    assert reply.multipliers == pytest.approx([0.75 + 4 * 0.6, 0], abs=1e-4)
    assert reply.intercept + reply.multipliers @ reply.values == pytest.approx(1.2 + 2 * 0.36, abs=1e-5)


@pytest.mark.parametrize("solver", [EXACT, la.Clarabel(dual=True), la.HiGHS(facets=16)], ids=str)
@pytest.mark.parametrize(
    ("low", "high"), [([0.9, -0.9], [0.9, -0.9]), ([0.9, -5], [5, -0.9])], ids=["frozen", "limited"]
)
def test_a_ray_parts_the_region_from_what_was_asked(solver, low, high):
    reply = solved(ball(), la.Request(0, prices=1, low=low, high=high), solver)
    assert (reply.status, reply.multipliers) == ("infeasible", None)
    nearest = np.where(reply.ray > 0, low, high)
    assert np.linalg.norm(reply.ray) <= reply.ray_limit + 1e-7 < reply.ray @ nearest
    assert max(*np.abs(reply.ray), abs(reply.ray_limit)) == 1


def test_a_polygon_that_alone_is_infeasible_gives_no_ray():
    reply = solved(ball(), la.Request.frozen(0, [0.6, 0.79]), la.HiGHS(facets=4))
    assert (reply.status, reply.ray) == ("infeasible", None)


def test_the_ray_of_a_real_region_holds_for_border_values_that_it_can_take():
    region = region_of_cut("lower")
    asked = 10 * np.random.default_rng(1).normal(size=region.border.shape[0])
    reply = solved(region, la.Request.frozen(0, asked))
    taken = [solved(region, la.Request(0, penalty=1, centre=centre)).values for centre in (asked, reply.ray)]
    assert max(reply.ray @ y for y in taken) - 1e-7 <= reply.ray_limit < reply.ray @ asked


@pytest.mark.parametrize("solver", [EXACT, la.HiGHS()], ids=str)
def test_a_direction_lowers_the_priced_cost_without_end(solver):
    reply = solved(wedge(), la.Request(0, prices=3), solver)
    assert (reply.status, reply.multipliers, reply.ray) == ("unbounded", None, None)
    assert reply.direction_cost + 3 * reply.direction[0] < 0
    assert reply.direction_cost >= 2 * abs(reply.direction[0]) - 1e-7


@dataclass(frozen=True, kw_only=True)
class Asking(la.Decomposition):
    """Asks once for each kind of reply, and then reports what its state holds."""

    name = "asking"

    def start(self, coordinator):
        wild = np.random.default_rng(2).normal(size=len(coordinator.split.links[0]))
        requests = [
            la.Request(0, penalty=1, centre=wild),
            la.Request(0, low=1, high=-(wild**2)),
            la.Request(0, wild),
        ]
        return SimpleNamespace(replies=coordinator.solve(requests))

    def step(self, coordinator, state):
        held, refused, free = state.replies
        numbers = [held.intercept, refused.ray_limit, free.direction_cost]
        return {"numbers": [*numbers, *held.multipliers, *refused.ray, *free.direction]}


def test_they_come_back_from_workers_and_from_a_checkpoint(tmp_path):
    program, seen = compiled("slope", "upper"), []
    here = Asking(rounds=1).solve(program).history[-1]["numbers"]
    Asking(rounds=1, workers=2, checkpoint=tmp_path).solve(program)
    Asking(rounds=2, checkpoint=tmp_path, callback=seen.append).solve(program)
    assert [(line["iteration"], line["numbers"]) for line in seen] == [(2, here)]
