"""The certificate rejects a field that is damaged in any one condition, and charges what it lets pass."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.linalg import null_space

import lamodel as la
from lamodel.families.plate.certificate.gap import powers
from lamodel.families.plate.certifier import PlateCertifier
from lamodel.families.plate.formulation.static import static
from lamodel.fields import scale_field
from tests.builders import slabs

certify = PlateCertifier().certify


@pytest.fixture(scope="module")
def result():
    model, slab = slabs.rectangle(None, la.PlateSection((1, 2), hogging=(1.5, 0.5)))
    model.fix(slab.at(x=0))
    model.pin(slab.at(x=1, y=1))
    model.permanent(la.Pressure(slab.at(x=1), 0.2))
    model.load("p", la.Pressure(slab, la.Linear(1, (1, -0.5))), la.Force(slab.at(x=1, y=0), (0, 0, -0.1)))
    return la.solve(model, mesh=la.mesh(model, 10, fans=False))


def test_the_two_fields_obey_virtual_work(result):
    _, permanent, variable = result.kinematic.certificate.powers
    inside = sum(part.sum() for part in powers(*result.fields()))
    assert inside == pytest.approx(permanent + result.static.field.factor * variable, rel=1e-10)


@pytest.mark.parametrize(
    ("rows", "condition"),
    [
        ("equilibrium", "equilibrium"),
        ("normal_moment", "normal moment"),
        ("shear", "shear"),
        ("corner_force", "corner forces"),
    ],
)
def test_moments_that_break_one_equation_fail_that_condition_alone(result, rows, condition):
    moments = result.static.field
    made = static(moments.problem)
    equations = {g.name: g.matrix.toarray()[:, 1:] for g in made.builder.rows if g.cone.kind == "zero"}
    own, others = equations.pop(rows), null_space(np.vstack(list(equations.values())))
    for target in np.eye(len(own))[:: max(len(own) // 12, 1)]:
        change = others @ np.linalg.lstsq(own @ others, 1e-5 * target)[0]
        damaged = replace(
            moments, coefficients=moments.coefficients + made.field(np.r_[0, change], {}).coefficients
        )
        assert set(certify(damaged).failures) - {"criterion"} == {condition}


@pytest.mark.parametrize("locus", ["johansen", "mises", "tresca"])
def test_moments_beyond_the_section_fail_and_a_slight_excess_is_charged(locus):
    model = slabs.pressed("pin", la.PlateSection(1, locus))
    moments = la.solve(model, mesh=la.mesh(model, 16)).static.field
    assert certify(scale_field(moments, 1.001)).failures == ["criterion"]
    assert certify(scale_field(moments, 1.001), tolerance=0.01).bound() <= 1.000001 * moments.factor


def test_an_unbalanced_load_is_charged():
    moments = la.solve(model := slabs.pressed(), mesh=la.mesh(model, 16)).static.field
    assert certify(replace(moments, factor=24.0001), tolerance=1e-3).bound() <= 24


def test_top_steel_that_is_not_there_counts_by_its_root():
    model = slabs.pressed("pin", la.PlateSection(1, hogging=1e-4))
    moments = la.solve(model, mesh=(mesh := la.mesh(model, 16))).static.field
    bare = PlateCertifier().problem(slabs.pressed("pin", la.PlateSection(1, hogging=0)), mesh, None)
    assert certify(replace(moments, problem=bare)).failures == ["criterion"]
    assert certify(replace(moments, problem=bare), tolerance=1e-3).overstress > 0.01


def test_a_damaged_mechanism_fails(result):
    mechanism = result.kinematic.field
    problem, values = mechanism.problem, mechanism.coefficients
    torn = values.copy()
    torn[np.flatnonzero(~problem.supports.held_vertices[problem.mesh.cells].any(axis=1))[0]] += 1e-4
    assert certify(replace(mechanism, coefficients=torn)).failures == ["compatibility"]
    assert certify(replace(mechanism, coefficients=values + 1e-4)).failures == ["supports"]
    sunk = certify(replace(mechanism, coefficients=values + 1e-6), tolerance=1)
    assert sunk.value < result.upper <= sunk.bound()
    off_column = values.copy()
    off_column[:, [0, -5, -1]] += 1e-4 * (problem.mesh.points[problem.mesh.cells] == 1).all(axis=2)
    assert certify(replace(mechanism, coefficients=off_column)).failures == ["supports"]


def test_a_field_of_no_numbers_fails(result):
    for field in result.fields():
        assert certify(scale_field(field, np.nan)).failures == ["finite"]


@pytest.mark.parametrize(
    "section",
    [
        la.PlateSection((1, 2), hogging=(0.5, 3)),
        la.PlateSection((1, 0), hogging=(0, 2)),
        la.PlateSection(2, "mises"),
        la.PlateSection(2, "tresca"),
    ],
)
def test_the_closed_forms_of_a_section_agree_with_its_cones(section):
    domain, rng = section.domain(), np.random.default_rng(0)
    moments, rates = rng.uniform(-3, 3, (200_000, 3)), rng.normal(size=(12, 3))
    parts = zip(domain.cones, domain.matrices, domain.constants, strict=True)
    inside = np.all([cone.excess(moments @ a.T + b[:, 0]) <= 0 for cone, a, b in parts], axis=0)
    assert np.array_equal(inside, section.excess(moments).max(axis=1) <= 0)
    short = section.dissipation(rates) - (moments[inside] @ (rates * (1, 1, 2)).T).max(axis=0)
    assert (short >= 0).all()
    assert (short < 0.25 * np.linalg.norm(rates, axis=1)).all()
    fold = np.array([0.36, 0.64, 0.48])
    assert section.hinge_moments(np.array([0.6, 0.8])) == pytest.approx(
        section.dissipation(np.array([fold, -fold]))
    )
