"""Edits to the programme of a real model, and options far from their defaults."""

from dataclasses import dataclass
from types import SimpleNamespace

import pyomo.environ as pyo
import pytest
from scipy import sparse

import lamodel as la
from lamodel.decomposition import warm_start
from tests.decomposition.cases import compiled, meshed, refined, shortfall


def sweepable(bound):
    model, mesh = meshed("cut", 12)
    return la.compile(model, bound, mesh=refined(mesh, 3), order=1, regions=2)


def minimise(m):
    m.objective.sense = pyo.minimize


def reward_shear(m):
    stress = m.region[0].stress
    m.objective.expr = m.load_factor - sum(stress[key] for key in stress if key[-1] == 2)


@pytest.mark.parametrize("small", [True, False])
@pytest.mark.parametrize("edit", [minimise, reward_shear])
def test_overlap_follows_an_edited_objective_and_names_who_did_the_work(edit, small, monkeypatch):
    monkeypatch.setattr(warm_start.WarmStart, "_small", property(lambda self: small))
    program = sweepable("lower")
    edit(program.pyomo)
    solution = la.Overlap().solve(program)
    assert solution.value == pytest.approx(la.Clarabel().solve(program).value, rel=2e-3)
    assert solution.fallback.solver == ("clarabel" if small else "admm")
    assert "sweeps cannot follow the edits" in solution.message


@pytest.mark.parametrize("small", [True, False])
@pytest.mark.parametrize("bound", ["lower", "upper"])
def test_overlap_finds_no_load_beyond_the_optimum(bound, small, monkeypatch):
    monkeypatch.setattr(warm_start.WarmStart, "_small", property(lambda self: small))
    program = sweepable(bound)
    program.pyomo.beyond = pyo.Constraint(expr=program.pyomo.load_factor >= 9)
    assert la.Overlap().solve(program).status == "infeasible"


@pytest.mark.parametrize("penalty", [1e-8, 1e7])
def test_a_wild_first_penalty_is_not_taken_for_divergence(penalty):
    program = compiled("cut", "lower", elements=12)
    solution = la.ADMM(penalty=penalty).solve(program)
    assert (solution.status, shortfall(program, solution)) == ("optimal", pytest.approx(0, abs=2e-3))


@pytest.mark.parametrize("bound", ["lower", "upper"])
@pytest.mark.parametrize("change", [lambda old: old + 10, lambda old: 3 * old], ids=["constant", "factor"])
def test_a_checkpoint_does_not_survive_an_edit(change, bound, tmp_path):
    program, method = compiled("cut", bound, elements=12), la.ADMM(checkpoint=tmp_path)
    before = method.solve(program).value
    program.pyomo.objective.expr = change(program.pyomo.load_factor)
    assert method.solve(program).value == pytest.approx(change(before), rel=2e-3)
    assert program.pyomo.load_factor.value == pytest.approx(before, rel=2e-3)


def keeping(kept):
    @dataclass(frozen=True, kw_only=True)
    class Keeping(la.Decomposition):
        name = "keeping"

        def start(self, coordinator):
            return SimpleNamespace(kept=kept)

        def step(self, coordinator, state):
            state.kept = 2 * state.kept
            return {"estimate": state.kept.sum()}

    return Keeping


def test_a_checkpoint_keeps_a_sparse_matrix(tmp_path):
    program, method, seen = compiled("cut", "lower", elements=12), keeping(sparse.eye_array(2).tocsr()), []
    method(rounds=2, checkpoint=tmp_path).solve(program)
    method(rounds=3, checkpoint=tmp_path, callback=seen.append).solve(program)
    assert [(line["iteration"], line["estimate"]) for line in seen] == [(3, 16)]


@pytest.mark.parametrize("kept", [lambda: 0, la.Tresca(1)], ids=["function", "object"])
def test_a_state_that_could_not_be_read_again_is_refused_at_the_first_save(kept, tmp_path):
    with pytest.raises(la.ModelError, match="cannot go in a checkpoint"):
        keeping(kept)(checkpoint=tmp_path).solve(compiled("cut", "lower", elements=12))
    assert not list(tmp_path.iterdir())
