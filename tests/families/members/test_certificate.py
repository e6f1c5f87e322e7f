"""The certificate of members refuses spoilt fields, and the sections agree with their own cones."""

from dataclasses import replace

import numpy as np
import pytest

import lamodel as la
from lamodel.criteria import support_function as witness
from lamodel.families.members.certificate import certify_forces, certify_motion, local_gap
from tests.builders.members import LOCI, random_frame, random_shell


@pytest.fixture(scope="module", params=["frame", "shell", "layered"])
def result(request):
    model = {
        "frame": lambda: random_frame(0),
        "shell": lambda: random_shell(2),
        "layered": lambda: la.load("stepped_tank", locus="mises"),
    }[request.param]()
    return la.solve(model, mesh=la.mesh(model, elements=12))


def test_a_larger_factor_is_refused(result):
    forces = result.static.field
    assert certify_forces(forces).ok
    assert "equilibrium" in certify_forces(replace(forces, factor=forces.factor * 1.0001)).failures
    larger = replace(forces, factor=forces.factor * 1.001, coefficients=forces.coefficients * 1.001)
    assert "criterion" in certify_forces(larger).failures


def test_a_jump_in_the_moment_is_refused(result):
    forces = result.static.field
    coefficients = forces.coefficients.copy()
    coefficients[3, :, 1] += 1e-4 * np.abs(coefficients[..., 1]).max()
    assert "joints" in certify_forces(replace(forces, coefficients=coefficients)).failures


def test_a_torn_mechanism_is_refused(result):
    motion = result.kinematic.field
    assert certify_motion(motion).ok
    coefficients = motion.coefficients.copy()
    coefficients[3, :, :2] += 1e-4 * np.abs(coefficients[..., :2]).max() * np.array([1, 0.3])
    assert "compatibility" in certify_motion(replace(motion, coefficients=coefficients)).failures


def test_fields_of_no_numbers_are_refused(result):
    for proof, certify in ((result.static, certify_forces), (result.kinematic, certify_motion)):
        assert not certify(replace(proof.field, coefficients=proof.field.coefficients * np.nan)).ok


def test_the_local_gaps_add_up_to_the_gap(result):
    """Virtual power: it ties the equations of equilibrium to those of compatibility."""
    gaps = local_gap(result.static.field, result.kinematic.field)
    power = result.kinematic.certificate.powers[2] / result.static.field.problem.chain.ring
    assert gaps.min() >= -1e-8 * power * result.upper
    assert gaps.sum() / power == pytest.approx(result.upper - result.lower, abs=1e-7 * result.upper)


SECTIONS = [la.BeamSection(1, 1), la.BeamSection(1, 1, "linear"), *(la.ShellSection(1, 1, x) for x in LOCI)]


@pytest.mark.parametrize("section", SECTIONS, ids=lambda section: section.kind)
def test_dissipation_lies_between_the_inner_and_the_outer_cones(section):
    rates = np.random.default_rng(0).normal(size=(20, len(section.capacities)))
    sites = np.tile([1.0, 0, 0, 0], (20, 1))
    inner, outer = (witness.support(section.domain(16, side), rates, sites)[0] for side in (True, False))
    exact = section.dissipation(rates)
    assert (inner <= exact + 1e-5).all() and (exact <= outer + 1e-5).all()
    assert outer == pytest.approx(inner, rel=0.01)


def test_a_solid_wall_has_the_parabola_of_a_rectangle():
    """Tresca with no hoop strain is a beam of rectangular section."""
    rates = np.random.default_rng(1).normal(size=(50, 2))
    wall = la.ShellSection(1, 1, "tresca").dissipation(np.pad(rates, ((0, 0), (0, 2))))
    assert wall == pytest.approx(la.BeamSection(1, 1).dissipation(rates), rel=1e-5)
