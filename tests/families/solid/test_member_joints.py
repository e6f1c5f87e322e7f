"""Members on and in rigid bodies, plates on curved faces, and notes that depend on the mechanism."""

import math
from dataclasses import replace

import numpy as np
import pytest

import lamodel as la

STRONG, FREE = la.Tresca(200), la.Embedded(0)


def brackets(model, exact):
    result = la.solve(model, gap=0.01)
    assert exact * 0.99 <= result.lower <= exact <= result.upper <= exact * 1.01
    return result


def rock():
    model = la.Model("Rock")
    clay = model.body("clay", la.rectangle((-4, 0), (0, 4)), STRONG)
    block = model.body("rock", la.rectangle((0, 0), (8, 4)), la.Rigid())
    model.fix(block.at(y=0))
    return model, clay, block


def anchor_in_rock(joint, drop=0):
    model, clay, block = rock()
    tendon = model.body("tendon", la.line((-5, 2), (joint, 2)), la.Tie(100))
    grout = model.body("grout", la.line((joint, 2), (joint + 4, 2 - drop)), la.Tie(100))
    for body in (clay, block) if joint else (clay,):
        model.interface(body, tendon, FREE)
    model.interface(block, grout, la.Embedded(5))
    model.load("P", la.Force(tendon.at(x=-5), (-1, 0)))
    return model


@pytest.mark.parametrize("joint", [0, 2])
def test_an_anchor_pulls_out_of_rigid_rock_at_its_bond(joint):
    brackets(anchor_in_rock(joint), 4 * 5)


def test_rigid_rock_does_not_hold_the_kink_of_such_an_anchor():
    with pytest.raises(la.ModelError, match="meet at a kink"):
        la.solve(anchor_in_rock(2, drop=1))


@pytest.mark.parametrize("other", [((8, 4), (9, 4)), ((6, 4), (6, 5))], ids=["in line", "a post"])
def test_a_member_that_ends_on_a_sliding_beam_does_not_pin_it(other):
    model, _, block = rock()
    beam = model.body("beam", la.line((4, 4), (8, 4)), la.BeamSection(100))
    model.interface(block, beam, la.Friction(0, adhesion=2))
    model.body("other", la.line(*other), la.BeamSection(100))
    model.load("P", la.Force(beam.at(x=4), (1, 0)))
    brackets(model, 4 * 2)


def test_a_grid_that_slides_on_rock_is_joined_to_the_block_that_it_ends_on():
    model, _, base = rock()
    block = model.body("block", la.rectangle((1, 4), (2, 5)), la.Rigid())
    grid = model.body("grid", la.line((2, 4), (7, 4)), la.Tie(100))
    model.interface(base, block, la.Smooth(separates=False))
    model.interface(base, grid, la.Friction(0, adhesion=2))
    model.load("P", la.Force(block, (-1, 0)))
    brackets(model, 5 * 2)


@pytest.mark.parametrize(("law", "exact"), [(la.Bonded(), 6 * 5), (la.Embedded(8), 8)])
def test_a_nail_right_through_a_facing_block_leaves_it_whole(law, exact):
    model = la.Model("Facing")
    clay = model.body("clay", la.rectangle((1, 0), (10, 4)), STRONG)
    block = model.body("block", la.rectangle((0, 0), (1, 4)), la.Rigid())
    nail = model.body("nail", la.line((0, 2), (7, 2)), la.Tie(50))
    for a, b, each in ((clay, block, la.Smooth()), (clay, nail, la.Embedded(5)), (block, nail, law)):
        model.interface(a, b, each)
    model.roller(block.at(y=0))
    model.fix(clay.at(y=0))
    model.load("P", la.Force(block, (-1, 0)))
    brackets(model, exact)


def pile(section):
    model = la.Model("Pile")
    ground = model.ground([(-5, 0), (5, 0)], base=-8, layers=[la.Layer("clay", STRONG, unit_weight=1)])
    member = model.body("pile", la.line((0, 1), (0, -5)), section)
    model.interface(ground, member, la.Embedded(5, 20))
    model.permanent(la.Gravity())
    model.load("P", la.Force(member.at(y=1), (0, 1)))
    return model


def test_ground_at_rest_is_not_said_to_reach_its_sides_or_to_crack():
    notes = brackets(pile(la.BeamSection(100)), 25).notes
    assert not [note for note in notes if "runs into" in note or "carries tension" in note]


def test_verify_reports_damaged_forces_of_members():
    result = brackets(pile(la.BeamSection(100)), 25)
    forces = result.static.field.members
    for damaged in (forces[:-1], forces.ravel(), forces[..., :1], np.nan * forces, -forces, np.empty(0)):
        proof = replace(result.static, field=replace(result.static.field, members=damaged))
        assert la.verify(replace(result, static=proof)).failures


def tunnel(cohesion):
    model = la.Model("Tunnel")
    clay = model.body("clay", la.rectangle((-3, -3), (3, 3)) - la.circle((0, 0), 1), la.Tresca(cohesion))
    model.fix(clay.at(y=-3))
    return model, clay


@pytest.mark.parametrize("bearing", [0, 1, math.pi / 2, 4])
def test_a_plate_follows_a_curved_face(bearing):
    model, clay = tunnel(10)
    way = np.array([math.cos(bearing), math.sin(bearing)])
    bolt = model.body("bolt", la.line(tuple(way), tuple(2.5 * way)), la.Tie(100))
    model.interface(clay, bolt, la.Embedded(30))
    plate = model.bearing_plate(bolt, 0.4).shape
    assert plate.length == pytest.approx(0.4)
    assert plate.points(0.5) == pytest.approx(way)
    assert np.linalg.norm(plate.points([0, 1]), axis=1) == pytest.approx(1)
    with pytest.raises(la.ModelError, match="half way round"):
        model.bearing_plate(bolt, 4)


def test_a_plate_needs_the_ground_first():
    model = la.Model("Nail")
    with pytest.raises(la.ModelError, match="Add the ground first"):
        model.bearing_plate(model.body("nail", la.line((0, 0), (5, -1)), la.Tie(100)), 1)


def pressed_ring(moment):
    model = tunnel(1)[0]
    ends = [(-1, 0), (1, 0)]
    for name, (p, q) in {"invert": ends, "crown": ends[::-1]}.items():
        model.load(name, la.Pressure(model.body(name, la.arc(p, q, (0, 0)), la.BeamSection(moment, 100)), 1))
    return model


def test_a_thin_lining_starts_with_short_chords():
    mesh = la.mesh(pressed_ring(1), None)
    chords = mesh.local[mesh.facets[mesh.outline.curve[mesh.source] >= 0]]
    assert 100 * np.linalg.norm(chords[:, 1] - chords[:, 0], axis=1).max() ** 2 / 16 <= 0.01


def test_an_arc_that_its_chords_bend_is_noted():
    """A chord of 5 degrees rises by 0.00095 radii, and half of that times the thrust is 1/7 of the moment."""
    model = pressed_ring(0.3)
    result = la.solve(model, mesh=la.mesh(model, 100), order=1)
    assert result.upper < 100  # at which the true ring is crushed, even with no ground
    assert any("taken as chords, which its axial force bends by up to 1" in note for note in result.notes)
