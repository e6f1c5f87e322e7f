"""The certificate rejects a field that is damaged in each condition that members bring."""

from dataclasses import replace

import numpy as np
import pytest

import lamodel as la
from lamodel.families.solid.certificate import kinematic, static
from lamodel.families.solid.discrete.problem import SolidProblem
from tests.builders import reinforced
from tests.builders.solids import coarse


def fields(model):
    result = coarse(model, 24)
    assert static.certify(result.static.field).ok
    assert kinematic.certify(result.kinematic.field).ok
    return result.static.field, result.kinematic.field


def judged_by(field, model):
    return replace(field, problem=SolidProblem(model, field.problem.mesh))


def tied(holder):
    """A tie holds back a block or a platen."""
    model = la.Model("Tied")
    clay = model.body("clay", la.rectangle((-1, -1), (2, 0)), la.Tresca(50))
    model.fix(clay.at(y=-1))
    if holder == "platens":
        slider = model.rigid("slider", clay.at(x=(0, 1), y=0))
    else:
        slider = model.body("slider", la.rectangle((0, 0), (1, 1)), la.Rigid())
    model.interface(clay, slider, la.Friction(0, adhesion=1, separates=False))
    model.pin(model.body("tie", la.line((0, 0), (-1, 1)), la.Tie(2)).at(y=1))
    model.load("H", la.Force(slider, (1, 0), at=(0.5, 0)))
    return model


@pytest.fixture(scope="module")
def wall():
    return fields(reinforced.clamped_wall()[0])


@pytest.fixture(scope="module")
def sheet():
    return fields(reinforced.pull_out()[0])


@pytest.fixture(scope="module")
def pile():
    return fields(reinforced.pile()[0])


@pytest.mark.parametrize(
    ("quantity", "coefficients", "failure"),
    [(0, 1, "members"), (1, 2, "members"), (2, 1, "members"), (0, slice(None), "joints")],
)
def test_forces_out_of_equilibrium(wall, quantity, coefficients, failure):
    forces = wall[0].members.copy()
    forces[-1, coefficients, quantity] += 1e-3
    assert static.certify(replace(wall[0], members=forces)).failures == [failure]


def test_forces_that_are_not_numbers(wall):
    assert not static.certify(replace(wall[0], members=wall[0].members * np.nan)).ok


def test_a_tie_that_bends(sheet):
    forces = sheet[0].members.copy()
    forces[..., 1] += 1e-3
    assert "criterion" in static.certify(replace(sheet[0], members=forces)).failures


def test_a_field_that_needs_more_strength_than_there_is(wall, sheet, pile):
    weaker = [
        (wall, reinforced.clamped_wall(moment=11.99), "criterion"),
        (sheet, reinforced.pull_out(strength=37.2), "criterion"),
        (sheet, reinforced.pull_out(friction=24.9), "interfaces"),
        (pile, reinforced.pile(lateral=9.99), "interfaces"),
        (pile, reinforced.pile(spacing=1.001), "interfaces"),
    ]
    for (stress, _), (model, _), failure in weaker:
        assert static.certify(judged_by(stress, model)).failures == [failure]


def test_an_excess_that_passes_is_taken_off_the_bound(sheet):
    strength = sheet[0].factor * (1 - 1e-9)
    found = static.certify(judged_by(sheet[0], reinforced.pull_out(strength=strength)[0]))
    assert found.ok
    assert found.bound() <= strength


@pytest.mark.parametrize("holder", ["platens", "rigid bodies"])
def test_an_anchor_that_does_not_hold(holder):
    stress, mechanism = fields(tied(holder))
    assert stress.factor == pytest.approx(1 + 2**0.5)
    pulled = replace(stress, anchor_forces=stress.anchor_forces * 1.001)
    assert set(static.certify(pulled).failures) == {holder, "joints"}
    nodes = mechanism.nodes.copy()
    nodes[len(mechanism.platens) :] *= 0.99
    assert kinematic.certify(replace(mechanism, nodes=nodes)).failures == ["supports"]


@pytest.mark.parametrize("damage", ["shears", "stretches", "parts", "leaves its support", "leaves its seam"])
def test_a_mechanism_that_does_not_hold_together(pile, wall, damage):
    """The pile's law lets it slip any way, so only its own conditions can catch it."""
    mechanism = (wall if damage == "leaves its support" else pile)[1]
    members, nodes = mechanism.problem.members, mechanism.nodes.copy()
    if damage == "shears":
        nodes[members.along[0], 5] += 0.01
    elif damage == "stretches":
        nodes[members.along[0, 1], 1] += 0.01
    elif damage == "parts":
        nodes[members.along[0], 0] += 0.01
    elif damage == "leaves its support":
        nodes[members.joints[0], 5] += 0.01
    else:
        nodes[members.seams[0], 0] += 0.01
    assert kinematic.certify(replace(mechanism, nodes=nodes)).failures == ["supports"]


def test_a_sheet_that_leaves_its_faces(sheet):
    assert "supports" in kinematic.certify(replace(sheet[1], nodes=sheet[1].nodes * 1.01)).failures


def test_a_mechanism_pays_for_each_strength(wall, pile):
    """By the closed forms, whose hinge or slip these mechanisms have."""
    stronger = kinematic.certify(judged_by(wall[1], reinforced.clamped_wall(moment=24)[0]))
    assert stronger.bound() >= reinforced.clamped_wall(moment=24)[1]
    doubled = kinematic.certify(judged_by(pile[1], reinforced.pile(lateral=20)[0]))
    assert doubled.bound() == pytest.approx(2 * kinematic.certify(pile[1]).bound(), rel=1e-4)


def test_a_rigid_body_puts_no_force_on_a_beam_at_a_point():
    """A heavy block on a beam could otherwise stand on its two corners, and the spread of them pull."""
    model = la.Model("Block on a beam")
    block = model.body("block", la.rectangle((1, 0), (3, 1)), la.Rigid())
    beam = model.body("beam", la.line((0, 0), (4, 0)), la.BeamSection(1))
    model.interface(block, beam, la.Friction(30))
    model.pin(beam.at(x=0))
    model.roller(beam.at(x=4))
    model.load("W", la.Force(block, (0, -1)))
    result = coarse(model, 24)
    assert result.lower <= 2 <= result.upper
    contacts = result.static.field.contacts.copy()
    contacts[:, -2:], contacts[:, :-2] = contacts[:, :-2].mean(axis=1, keepdims=True) / 2, 0
    assert not static.certify(replace(result.static.field, contacts=contacts)).ok
