"""A field that is damaged in any one condition proves nothing."""

from dataclasses import replace

import numpy as np
import pytest

import lamodel as la
from lamodel.families.solid.certificate import kinematic as solid_kinematic
from lamodel.families.solid.certificate import static as solid_static
from lamodel.families.solid.certificate.gap import local_gap
from lamodel.families.solid.discrete.faces import ATTACHED, FREE, GROUND
from lamodel.families.solid.discrete.problem import SolidProblem
from tests.builders.solids import footing


def model(c=1.0, adhesion=0.3, weight=1.0, setting="plane_strain"):
    return footing(la.Tresca(c), la.Friction(adhesion=adhesion), 2, 1, setting=setting, weight=weight)


@pytest.fixture(scope="module", params=["plane_strain", "axisymmetric"])
def result(request):
    made = model(setting=request.param)
    return la.solve(made, mesh=la.mesh(made, 60))


def elsewhere(field, **changes):
    problem = field.problem
    return replace(field, problem=SolidProblem(model(setting=problem.model.setting, **changes), problem.mesh))


def test_sound_fields_pass(result):
    assert solid_static.certify(result.static.field).bound() == result.lower
    assert solid_kinematic.certify(result.kinematic.field).bound() == result.upper


def test_the_local_gaps_add_up_to_the_gap(result):
    certificate = result.kinematic.certificate
    power = certificate.powers[2] / result.static.field.problem.simplices.measure
    total = local_gap(result.static.field, result.kinematic.field).sum()
    assert total == pytest.approx((result.upper - result.lower) * power, rel=0.02)


@pytest.mark.parametrize(
    ("changes", "condition"),
    [({"weight": 1.001}, "equilibrium"), ({"c": 0.9999}, "criterion"), ({"adhesion": 0.0}, "interfaces")],
)
def test_a_stress_field_fails_in_another_model(result, changes, condition):
    certificate = solid_static.certify(elsewhere(result.static.field, **changes))
    assert (certificate.failures, certificate.bound()) == ([condition], None)


def test_a_load_factor_claimed_too_high(result):
    field = result.static.field
    assert solid_static.certify(replace(field, factor=field.factor * 1.00001)).failures == ["platens"]


@pytest.mark.parametrize("condition", ["continuity", "boundary", "zone"])
def test_a_pressure_added_in_one_place(result, condition):
    field, faces = result.static.field, result.static.field.problem.faces
    free = faces.finite & ~faces.inner & (faces.support == FREE) & ~faces.on_axis
    cell = {"continuity": faces.cells[faces.inner][0, 0], "boundary": faces.cells[free][0, 0], "zone": -1}
    coefficients = field.coefficients.copy()
    coefficients[cell[condition], :, :2] -= 1e-4
    failures = solid_static.certify(replace(field, coefficients=coefficients)).failures
    assert condition.replace("zone", "continuity") in failures


def test_not_a_number_proves_nothing(result):
    stress, mechanism = result.static.field, result.kinematic.field
    assert not solid_static.certify(replace(stress, coefficients=stress.coefficients * np.nan)).ok
    assert not solid_kinematic.certify(replace(mechanism, cells=mechanism.cells * np.nan)).ok


def test_a_mechanism_that_changes_volume(result):
    field = result.kinematic.field
    failures = solid_kinematic.certify(replace(field, cells=field.cells * (1, 1.001))).failures
    assert {"flow rule", "jumps"} <= set(failures)


def test_a_mechanism_that_moves_the_ground_or_leaves_the_platen(result):
    field, problem = result.kinematic.field, result.kinematic.field.problem
    face_velocities = field.face_velocities.copy()
    face_velocities[problem.faces.support[problem.contacts] == GROUND, 1] += 1e-3
    assert "supports" in solid_kinematic.certify(replace(field, face_velocities=face_velocities)).failures
    assert solid_kinematic.certify(replace(field, nodes=field.nodes * 1.001)).failures == ["supports"]


def test_a_platen_that_sinks_into_the_ground(result):
    field, problem = result.kinematic.field, result.kinematic.field.problem
    face_velocities = field.face_velocities.copy()
    face_velocities[problem.faces.support[problem.contacts] == ATTACHED, 1] *= 1.001
    damaged = replace(field, face_velocities=face_velocities, nodes=field.nodes * 1.001)
    assert solid_kinematic.certify(damaged).failures == ["interfaces"]


def test_a_mechanism_pays_for_the_true_strength(result):
    stronger = solid_kinematic.certify(elsewhere(result.kinematic.field, c=2.0, adhesion=0.6))
    assert stronger.value == pytest.approx(2 * result.kinematic.certificate.value, rel=1e-6)


def test_a_field_just_outside_is_scaled_back_in():
    made = model(weight=0)
    field = la.solve(made, mesh=la.mesh(made, 60)).static.field
    outside = replace(field, factor=field.factor * 1.01, coefficients=field.coefficients * 1.01)
    assert "criterion" in solid_static.certify(outside).failures
    assert solid_static.scale_to_yield(outside).factor == pytest.approx(field.factor, rel=1e-5)
