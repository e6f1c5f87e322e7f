"""Models with no collapse load to bracket, and runs that stop short."""

import math
import threading

import pytest

import lamodel as la
from lamodel.engine.rounds import Options
from lamodel.solvers.base import Solver
from tests.builders.solids import block, coarse, cut, footing, prandtl


@pytest.mark.parametrize("solver", ["clarabel", "highs", "ipopt"])
def test_a_pressure_all_round_never_causes_collapse(solver):
    result = coarse(block(la.Tresca(1), side=1), solver=solver)
    assert (result.status, result.upper) == ("no_collapse", math.inf)
    assert "never" in result.message


@pytest.mark.parametrize("solver", ["clarabel", "highs", "ipopt"])
def test_permanent_loads_that_no_factor_carries(solver):
    result = coarse(block(la.Tresca(1), side=1, held=5), solver=solver)
    assert result.status == "overloaded"
    assert "permanent loads" in result.message


def test_a_cut_that_is_too_high_is_overloaded_whatever_pushes_on_its_crest():
    model = la.Model("Cut", "plane_strain")
    soil = model.body("soil", la.rectangle((0, 0), (1, 1)), la.Tresca(1), unit_weight=4.5)
    model.fix(soil.at(y=0) | soil.at(x=1))
    model.permanent(la.Gravity())
    model.load("q", la.Pressure(soil.at(y=1), 1))
    assert la.solve(model).status == "overloaded"


def test_a_body_that_nothing_holds():
    model = la.Model("Adrift", "plane_strain")
    body = model.body("body", la.rectangle((0, 0), (1, 1)), la.Tresca(1))
    model.load("p", la.Pressure(body.at(y=1), 1))
    result = la.solve(model)
    assert result.status == "unstable"
    assert "nothing holds" in result.message
    assert result.lower == 0 <= result.upper < 1e-6


def test_sand_carries_nothing_unconfined():
    assert la.solve(block(la.MohrCoulomb(0, 30))).status == "unstable"


def endless_slope(criterion):
    model = la.Model("Hillside", "plane_strain")
    soil = model.body("soil", la.polygon([(0, -2), (4, -2), (4, 1), (0, 0)]), criterion, unit_weight=1)
    model.unbounded(soil.at(x=0) | soil.at(x=4) | soil.at(y=-2))
    model.load("weight", la.Gravity())
    return la.solve(model)


def test_heavy_tresca_ground_cannot_slope_for_ever():
    result = endless_slope(la.Tresca(1))
    assert result.lower == 0
    assert "slopes without end" in " ".join(result.notes)


def test_coulomb_ground_flatter_than_phi_can():
    assert endless_slope(la.MohrCoulomb(1, 20)).status == "no_collapse"


def test_a_region_too_small_still_brackets_and_says_which_side():
    result = la.solve(footing(la.Tresca(1), width=0.9, depth=2), max_elements=400)
    assert result.status == "stopped"
    assert result.lower <= prandtl(0) <= result.upper
    assert "too small on the right side" in " ".join(result.notes)


def test_a_size_limit_keeps_the_bracket():
    result = la.solve(cut(), gap=1e-4, max_elements=200)
    assert (result.status, result.elements <= 200) == ("stopped", True)
    assert result.lower < 3.7752 < 3.7776 < result.upper < 4


def test_a_memory_limit_refuses_at_once():
    with pytest.raises(la.ModelError, match=r"GB.*decompose"):
        la.solve(cut(), memory_limit=1e-4)


def test_a_time_limit_too_short_for_anything_claims_nothing():
    result = la.solve(cut(), time_limit=1e-3)
    assert result.status == "stopped"
    assert result.lower <= 3.7752 < 3.7776 <= result.upper


def test_ctrl_c_returns_the_best_bracket():
    def interrupt(row):
        if row["round"] == 2:
            raise KeyboardInterrupt

    result = la.solve(cut(), gap=1e-4, progress=interrupt)
    assert (result.status, len(result.history)) == ("stopped", 2)
    assert (result.lower, result.upper) == (result.history[-1].lower, result.history[-1].upper)


def test_a_solver_that_fails_late_returns_the_best_bracket():
    class Tiring(Solver):
        name, solves = "tiring", 0

        def run(self, form, deadline):
            self.solves += 1
            if self.solves > 2:
                raise MemoryError
            return la.Clarabel().run(form, deadline)

    result = la.solve(cut(), gap=1e-4, solver=Tiring())
    assert result.status == "stopped"
    assert 3.5 < result.lower < result.upper < 4


@pytest.mark.parametrize(("law", "warned"), [(la.Friction(adhesion=0.4), True), (la.Bonded(), False)])
def test_a_sliding_curved_contact_is_said_to_interlock(law, warned):
    model = la.Model("Shaft", "plane_strain")
    clay = model.body("clay", la.circle((0, 0), 2) - la.circle((0, 0), 1), la.Tresca(1))
    shaft = model.rigid("shaft", clay.around((0, 0), 1))
    model.interface(clay, shaft, law)
    model.fix(clay.around((0, 0), 2))
    model.load("T", la.Moment(shaft, 1))
    assert ("interlock" in " ".join(la.solve(model, gap=0.5, order=1).notes)) == warned


def test_a_rigid_block_slides_on_a_rigid_base_in_space():
    model = la.Model("Block", "3d")
    block = model.body("block", la.box((0, 0, 0), (1, 1, 1)), la.Rigid(), unit_weight=10)
    base = model.body("base", la.box((-1, -1, -1), (2, 2, 0)), la.Rigid())
    model.interface(block, base, la.Friction(20))
    model.fix(base.at(z=-1))
    model.permanent(la.Gravity())
    model.load("H", la.Pressure(block.at(x=0), 1))
    result = la.solve(model)
    assert result.status == "converged"
    assert result.lower <= 10 * math.tan(math.radians(20)) <= result.upper


def test_a_slender_arm_that_carries_little_is_not_called_unstable():
    model = la.Model("Arm", "plane_stress")
    arm = model.body("arm", la.rectangle((0, 0), (1200, 1)), la.Tresca(0.5))
    model.fix(arm.at(x=0))
    model.load("p", la.Pressure(arm.at(y=1), 1))
    result = la.solve(model, mesh=la.mesh(model, 100, fans=False), order=1)
    assert result.lower <= 1 / 4 / (1200**2 / 2) <= result.upper
    assert result.status != "unstable"


def test_a_load_of_nothing_leaves_no_factor_of_safety_to_find():
    assert la.safety_factor(block(la.Tresca(1), top=0)).status == "no_collapse"


def test_near_the_memory_limit_the_bounds_are_solved_in_turn():
    model, threads = la.load("vertical_cut"), set()

    class Watched(la.Clarabel):
        def run(self, form, deadline):
            threads.add(threading.current_thread())
            return super().run(form, deadline)

    mesh = la.mesh(model, 40)
    both = Options(Watched()).gigabytes(model, mesh)
    assert la.solve(model, mesh=mesh, solver=Watched(), memory_limit=0.9 * both).status == "converged"
    assert threads == {threading.current_thread()}
