from dataclasses import dataclass, field

import numpy as np
import pytest

import lamodel as la
from lamodel.meshing.refine import bisect, edge_keys, split_slight_bends
from lamodel.solvers.base import Solver
from tests.decomposition.cases import meshed, refined


@dataclass(frozen=True)
class Measuring(Solver):
    """Clarabel, noting the equalities of each form that it is given."""

    sizes: list = field(default_factory=list)
    name = "measuring"

    def run(self, form, deadline):
        self.sizes.append(form.rows_of("zero").sum())
        return la.Clarabel().for_bound("lower").run(form, deadline)


def ring():
    model = la.Model("Thick tube", "axisymmetric")
    wall = model.body("wall", la.rectangle((1, 0), (2, 1)), la.VonMises(1))
    model.symmetry(wall.at(y=0))
    model.load("p", la.Pressure(wall.at(x=1, y=(0, 0.5)), 1))
    return model, la.mesh(model, 12, fans=False)


def block():
    model = la.Model("Block", "3d")
    body = model.body("body", la.box((0, 0, 0), (1, 1, 1)), la.VonMises(1), unit_weight=1)
    model.fix(body.at(x=0))
    model.load("weight", la.Gravity())
    return model, la.mesh(model, 12, fans=False)


@pytest.mark.parametrize("bound", ["lower", "upper"])
@pytest.mark.parametrize("case", [lambda: meshed("slope"), ring, block], ids=["slope", "ring", "block"])
def test_a_field_carried_to_a_refined_mesh_is_the_same_field(case, bound):
    model, mesh = case()
    coarse = la.solve(model, mesh=mesh, order=1)
    old = (coarse.static if bound == "lower" else coarse.kinematic).field
    context = la.compile(model, bound, mesh=refined(mesh, 3), order=1).context
    x, duals, doubtful = context.formulation.start(old)
    assert not doubtful.any()
    if bound == "lower":
        assert context.certified(x, duals) == pytest.approx(coarse.lower, rel=1e-6)
    else:  # smaller cells overestimate the same dissipation less
        assert 0.99 * coarse.upper < context.certified(x, duals) < coarse.upper * (1 + 1e-6)


SHORT = pytest.mark.xfail(strict=True, reason="under a footing the stresses go only a quarter of the way")


@pytest.mark.parametrize(
    ("name", "bound", "share"),
    [
        ("cut", "lower", 0.7),
        ("slope", "lower", 0.65),
        pytest.param("footing", "lower", 0.5, marks=SHORT),
        ("footing", "lower", 0.2),  # so that its side and its steadiness are still held
        ("cut", "upper", 0.95),
        ("footing", "upper", 0.9),
        ("slope", "upper", 0.75),
    ],
)
def test_every_sweep_is_a_bound_and_none_is_worse(name, bound, share):
    model, mesh = meshed(name)
    coarse, inner = la.solve(model, mesh=mesh, order=1), Measuring()
    program = la.compile(model, bound, mesh=refined(mesh, 4), order=1, regions=3)
    solution = la.Overlap(initial=coarse, rounds=4, solver=inner).solve(program)
    start, optimum = getattr(coarse, bound), la.Clarabel().solve(program).value
    gone = (np.array([line[bound] for line in solution.history]) - start) / (optimum - start)
    assert (np.diff(gone) >= 0).all()
    assert share < gone[-1] < 1 + 1e-4
    form = program.read().form
    assert max(inner.sizes) < 0.75 * (form.rows_of("zero").sum() if bound == "lower" else form.size)


def test_it_serves_an_adaptive_run():
    model, mesh = meshed("cut")
    result = la.solve(model, gap=0.1, mesh=mesh, order=1, solver="overlap(positions=2, regions=2)")
    assert result.status == "converged"
    first = result.history[0]
    assert first.lower < result.lower < 3.7776 < result.upper < first.upper
    assert la.verify(result).ok


def test_a_field_is_mended_where_refinement_moved_a_curved_boundary():
    model = la.Model("Plate with a hole", "plane_stress")
    sheet = model.body("sheet", la.rectangle((0, 0), (5, 5)) - la.circle((0, 0), 1), la.VonMises(1))
    model.symmetry(sheet.at(x=0) | sheet.at(y=0))
    model.load("pull", la.Pressure(sheet.at(x=5), -1))
    mesh = la.solve(model, gap=0.1, order=1).mesh
    finer = split_slight_bends(bisect(mesh, np.unique(edge_keys(mesh.cells))))
    assert finer.moved
    for bound in ("lower", "upper"):
        program = la.compile(model, bound, mesh=finer, order=1)
        solution = la.Overlap(rounds=2).solve(program)
        assert solution.message == "overlap reached its limit after 2 iterations"
        assert solution.history[-1][bound] == pytest.approx(la.Clarabel().solve(program).value, rel=0.03)


def test_a_start_on_an_unrelated_mesh_is_refused():
    model, mesh = meshed("cut")
    with pytest.raises(la.ModelError, match="refined from"):
        la.solve(model, mesh=meshed("cut", 60)[1], solver=la.Overlap(initial=la.solve(model, mesh=mesh)))
