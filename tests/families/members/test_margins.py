"""With the limit on residuals lifted, a field that cheats must still give a true bound: the margin alone."""

import math
from dataclasses import replace

import numpy as np
import pytest

import lamodel as la
from lamodel.families.members.certificate import certify_forces, certify_motion, recession
from lamodel.fields import scale_field
from tests.builders.members import beam, plate

LIFTED = math.inf
ERROR = 1e-5


def cantilever(held=0.0, squeeze=0.0, varying=0.0):
    """Of unit length and strength. It carries 1 at its tip, of which `held` is permanent."""
    model, arm = beam()
    model.fix(arm.at(x=0))
    if held or squeeze:
        model.permanent(la.Force(arm.at(x=1), (-squeeze, -held)))
    model.load("P", la.Force(arm.at(x=1), (-varying, -1)))
    return la.solve(model, mesh=la.mesh(model, 2))


@pytest.mark.parametrize("held", [0, 0.9])
def test_a_load_that_the_forces_do_not_carry(held):
    forces, exact = cantilever(held).static.field, 1 - held
    assert 0.99 * exact < certify_forces(replace(forces, factor=exact + ERROR), LIFTED).bound() <= exact


def test_what_is_unbalanced_overstresses_the_section():
    forces = cantilever().static.field
    assert certify_forces(replace(forces, factor=forces.factor + ERROR), LIFTED).overstress >= 0.99 * ERROR


@pytest.mark.parametrize("held", [0, 0.9])
def test_moments_beyond_the_strength(held):
    forces, exact = cantilever(held).static.field, 1 - held
    times = (1 + ERROR) / (forces.factor + held)
    beyond = replace(scale_field(forces, times), factor=exact + ERROR)
    assert 0.99 * exact < certify_forces(beyond, LIFTED).bound() <= exact


def test_members_far_from_the_origin_have_a_wider_margin():
    model = la.Model("Far", "frame")
    arm = model.body("arm", la.line((1e6, 0), (1e6 + 1, 0)), la.BeamSection(1))
    model.fix(arm.at(x=1e6))
    model.load("P", la.Force(arm.at(x=1e6 + 1), (0, -1)))
    result = la.solve(model, mesh=la.mesh(model, 2))
    assert 1e-10 < certify_forces(result.static.field).slack < 1e-7
    assert 1e-10 < certify_motion(result.kinematic.field).slack < 1e-7


@pytest.mark.parametrize("force", ["squeeze", "varying"])
def test_an_axial_force_gains_nothing_from_a_member_that_shortens(force):
    motion = cantilever(**{force: 1e3}).kinematic.field
    drop = np.abs(motion.coefficients[..., 1]).max()
    sliding = motion.problem.restraints.vertices.T @ np.tile([1.0, 0, 0], len(motion.problem.mesh.points))
    shorter = replace(motion, freedoms=motion.freedoms - 1e-7 * drop * sliding)
    certificate = certify_motion(shorter, LIFTED)
    assert certificate.value < 1 <= certificate.bound() < 1.01
    assert certify_motion(shorter).failures == ["flow rule"]


def test_a_member_gains_nothing_by_shearing_off():
    motion = cantilever().kinematic.field
    drop = np.abs(motion.coefficients[..., 1]).max()
    sinking = motion.problem.restraints.vertices.T @ np.tile([0, 1.0, 0], len(motion.problem.mesh.points))
    torn = replace(motion, freedoms=motion.freedoms - ERROR * drop * sinking)
    certificate = certify_motion(torn, LIFTED)
    assert certificate.value < 1 <= certificate.bound() < 1.01
    assert min(certificate.doubts[0] / certificate.powers[0], certificate.doubts[2] / drop) > ERROR / 2


def test_a_moment_at_a_pole_is_refused():
    model = plate("sandwich_tresca", "pin")
    forces = la.solve(model, mesh=la.mesh(model, 4)).static.field
    coefficients = forces.coefficients.copy()
    cell, end = np.argwhere(forces.problem.chain.poles)[0]
    coefficients[cell, -end, 1] += 1e-4 * np.abs(coefficients[..., 1]).max()
    assert "poles" in certify_forces(replace(forces, coefficients=coefficients)).failures


def test_a_ray_must_be_in_equilibrium_and_bend_nothing():
    model, strut = beam()
    model.fix(strut.at(x=0))
    model.load("P", la.Force(strut.at(x=1), (-1, 0)))
    result = la.solve(model)
    assert result.status == "no_collapse"
    assert recession(result.ray) < 1e-13
    assert recession(replace(result.ray, factor=result.ray.factor * (1 + 1e-9))) > 1e-10
    assert recession(cantilever().static.field) > 0.1
