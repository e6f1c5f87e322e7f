"""What the certificate lets pass, it charges; and the conditions at hinges, patches and bare free edges."""

import math
from dataclasses import replace

import numpy as np
import pytest

import lamodel as la
from lamodel import bernstein
from lamodel.families.plate.certifier import PlateCertifier
from lamodel.fields import scale_field
from tests.builders import slabs

certify, EPSILON = PlateCertifier().certify, np.finfo(float).eps


def fields(model, elements=8):
    return la.solve(model, mesh=la.mesh(model, elements, fans=False)).fields()


def judged_by(field, model):
    return replace(field, problem=PlateCertifier().problem(model, field.problem.mesh, None))


def moved(mechanism, chosen):
    return certify(replace(mechanism, coefficients=mechanism.coefficients + 1e-4 * chosen))


def cantilever(hogging=1.0, held=0.0, start=-10.0):
    """Of length 20 and width 1, with a load along its tip. It carries a twentieth of `hogging`."""
    shape = la.rectangle((start, -0.5), (start + 20, 0.5))
    model, slab = slabs.rectangle(None, la.PlateSection(1, hogging=hogging), shape=shape)
    model.fix(slab.at(x=start))
    model.load("q", la.Pressure(slab.at(x=start + 20), 1))
    if held:
        model.permanent(la.Pressure(slab.at(x=start + 20), held))
    return model


def two_bodies(second, moment=1.0):
    """A unit square that is clamped on its left, and another body that is clamped at x = 2."""
    model, left = slabs.rectangle(None)
    right = model.body("right", second, la.PlateSection(moment))
    model.fix(left.at(x=0) | right.at(x=2))
    model.load("p", la.Pressure(left, 1), la.Pressure(right, moment))
    return model, left


@pytest.fixture(scope="module")
def strip():
    return fields(cantilever())


@pytest.fixture(scope="module")
def square():
    return fields(slabs.pressed("fix"), 16)


def test_a_hinge_takes_no_moment():
    model, left = two_bodies(la.rectangle((1, 0), (2, 1)))
    moments, hinged = fields(model)[0], model.copy()
    hinged.hinge(left.at(x=1))
    assert certify(judged_by(moments, hinged)).failures == ["normal moment"]


def test_a_strong_body_hides_no_error_in_a_weak_one():
    moments = fields(two_bodies(la.rectangle((1.5, 0), (2, 1)), 1e5)[0])[0]
    weak = (moments.problem.mesh.body == 0)[:, None, None]
    damaged = replace(moments, coefficients=moments.coefficients * (1 - 1e-4 * weak))
    assert certify(moments).ok and "equilibrium" in certify(damaged).failures


def test_a_stray_force_acts_on_the_longest_lever(strip):
    assert certify(replace(strip[0], factor=strip[0].factor + 1e-6), tolerance=1).overstress > 19e-6


def test_no_moments_carry_no_load(strip):
    assert certify(replace(scale_field(strip[0], 0), factor=1e-6), tolerance=math.inf).bound() <= 0


def test_an_excess_that_holds_permanent_loads_is_lost_in_full():
    found = certify(judged_by(fields(cantilever(held=0.049))[0], cantilever(0.9999, 0.049)), tolerance=1)
    assert found.bound() <= 0.9999 / 20 - 0.049 < found.value


def test_rounding_is_charged_where_no_residual_shows(strip):
    balanced = judged_by(replace(scale_field(strip[0], 0), factor=1.0), cantilever(held=-1.0))
    assert not any(certify(balanced).residuals.values()) and certify(balanced).bound() < 1
    found = certify(strip[1])
    assert not any(found.residuals.values())
    assert found.doubts[0] > EPSILON * found.powers[0] and found.doubts[2] > EPSILON * found.powers[2]


def test_the_rounding_of_far_coordinates_is_charged_on_both_sides():
    """At 1e9 the width of 1 is known to about 1e-7."""
    for found in map(certify, fields(cantilever(start=1e9))):
        assert found.slack > 1e-7 * found.value


def test_chords_are_charged_on_both_sides_and_on_permanent_loads():
    model = slabs.disc("johansen", "pin", degrees=10)
    moments, mechanism = fields(model, 24)
    assert certify(moments).bound() <= 6 < moments.factor
    lost = 1 - mechanism.problem.grid.area.sum() / math.radians(5)  # the share of the sector's area
    assert certify(mechanism).slack > 1.5 * lost * 6 > 0  # by which a regular polygon differs from its circle
    model.permanent(la.Pressure(model.bodies[0], 5.9))
    found = certify(judged_by(replace(moments, factor=moments.factor - 5.9), model))
    assert found.bound() <= 0.1 < found.value


def test_a_mechanism_pays_in_its_cells_and_on_its_lines(square):
    assert certify(square[1]).bound() >= 42.851


def test_a_plate_that_drops_off_its_supports_is_charged(square):
    found = certify(replace(square[1], coefficients=1 + 0 * square[1].coefficients), tolerance=math.inf)
    assert found.doubts[0] > 42.851 * found.powers[2] and found.doubts[2] > found.powers[2]


def test_a_step_between_two_vertices_fails(square):
    mechanism, middles = square[1], bernstein.indices(3, 4) == (2, 2, 0)
    grid, chosen = mechanism.problem.grid, np.zeros(square[1].coefficients.shape)
    for outer, failure in ((False, "compatibility"), (True, "supports")):
        chosen[:] = 0
        chosen[np.flatnonzero(grid.outer[grid.edge_of[:, 2]] == outer)[0]] = middles.all(axis=1)
        assert moved(mechanism, chosen).failures == [failure]


def test_a_column_that_sinks_inside_its_rim_fails():
    model, slab = slabs.rectangle(None)
    model.fix(slab.within(la.rectangle((0, 0), (0.5, 1))))
    model.load("p", la.Pressure(slab, 1))
    mechanism = fields(model)[1]
    inside = np.outer(mechanism.problem.supports.held_cells, bernstein.indices(3, 4).all(axis=1))
    assert moved(mechanism, inside).failures == ["supports"]


def test_each_of_two_plates_stays_on_the_column_where_they_touch():
    model, left = two_bodies(la.rectangle((1, 1), (2, 2)))
    with pytest.raises(la.ModelError, match=r"touch only at \(1, 1\)"):
        la.mesh(model, 8)
    model.pin(left.at(x=1, y=1))
    mechanism = fields(model)[1]
    mesh = mechanism.problem.mesh
    there = (mesh.points[mesh.cells] == 1).all(axis=2) @ (bernstein.indices(3, 4) == 4).T
    for body in (0, 1):
        assert not moved(mechanism, there * (mesh.body == body)[:, None]).ok


def three_sides(turn, section, pressure):
    """Simply supported, of 1.5 by 1, with a long edge free."""
    corners = [(z.real, z.imag) for z in np.exp(1j * turn) * np.array([1j, 0, 1.5, 1.5 + 1j])]
    model, slab = slabs.rectangle(None, section, shape=la.polygon(corners))
    model.pin(slab.along(*corners))
    model.load("p", la.Pressure(slab, pressure))
    return model


@pytest.mark.parametrize(
    ("section", "pressure"),
    [(la.PlateSection(1, hogging=0), 1), (la.PlateSection(0, hogging=1), la.Linear(-1, (0, 0)))],
)
def test_a_free_edge_with_a_bare_face_leans_on_the_slab(section, pressure, tmp_path):
    """Spanning alone it would carry 8 / 1.5^2 = 3.56."""
    model = three_sides(0.4, section, pressure)
    result = la.solve(model, mesh=la.mesh(model, 40))
    assert 4 < result.lower <= result.upper
    la.write(result, tmp_path / "slab.lamodel")
    assert la.verify(tmp_path / "slab.lamodel").ok

    moments, cells = result.static.field, len(result.mesh)
    weights = np.random.default_rng(0).dirichlet((0.3, 0.3, 0.3), 300 * cells)
    assert section.excess(moments.sample(np.arange(cells).repeat(300), weights)).max() < 1e-7
    assert certify(replace(moments, fringe=0 * moments.fringe)).failures == ["criterion"]
    assert certify(replace(moments, fringe=np.nan * moments.fringe)).failures == ["finite"]


def test_only_a_semidefinite_part_of_the_reserve_may_be_set_aside(strip):
    bare = judged_by(strip[0], cantilever(hogging=0.999))
    fringe = bare.problem.fringe
    borrowed = np.zeros((len(fringe.cells), 2, fringe.terms))
    borrowed[..., :3] = -0.002  # strength along the edge, which is not there
    assert len(fringe.cells) == len(bare.problem.mesh)
    assert certify(replace(bare, fringe=borrowed)).residuals["criterion"] > 0.99e-3
