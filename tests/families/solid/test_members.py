"""Members in the ground, against closed forms and against twins that must give the same answer."""

import math

import numpy as np
import pytest

import lamodel as la
from tests.builders import reinforced
from tests.builders.exact_members import member_case
from tests.builders.reinforced import anchored_wall
from tests.builders.solids import assert_holds, coarse


def overlap(first, second):
    return first.lower <= second.upper and second.lower <= first.upper


@pytest.mark.parametrize(
    "problem",
    [
        reinforced.pull_out(),
        reinforced.pull_out(strength=20),
        reinforced.pile(),
        reinforced.pile(moment=5, spacing=2, ground=la.Rigid()),
        reinforced.clamped_wall(),
    ],
    ids=["pulls out", "breaks", "short pile", "long pile", "clamped wall"],
)
def test_a_closed_form_lies_in_a_bracket_of_one_percent(problem):
    model, exact = problem
    assert_holds(la.solve(model, gap=0.01), exact, 0.01)


@pytest.mark.parametrize("seed", range(12))
def test_the_bracket_holds_the_exact_answer_in_any_disguise(seed):
    made = member_case(seed, most=1e5)
    result = made.solve(0.05, max_elements=250)
    assert result.lower <= made.exact <= result.upper, (made.disguises, result)
    assert result.gap <= 0.05, (made.disguises, result)


def cut_with(section=None, law=None, ends=((0, 0.5), (0.8, 0.3))):
    model = la.load("vertical_cut")
    if section:
        member = model.body("member", la.line(*ends), section)
        if law:
            model.interface(model.bodies[0], member, law)
    return model


@pytest.mark.parametrize(
    ("section", "law"),
    [(la.Tie(0), None), (la.Tie(0), la.Embedded(1, 1)), (la.BeamSection(1e-12, 1e-12), None)],
)
def test_a_member_of_no_strength_changes_nothing(section, law):
    mesh = la.mesh(cut_with(section, law), 40, fans=False)
    bare, held = (la.solve(model, mesh=mesh) for model in (cut_with(), cut_with(section, law)))
    assert held.lower == pytest.approx(bare.lower, rel=1e-4)
    assert bare.lower <= held.upper <= 1.01 * bare.upper


def test_a_tie_outside_the_mechanism_changes_nothing():
    model = cut_with(la.Tie(100), ends=((0.6, 0.05), (0.95, 0.3)))
    mesh = la.mesh(model, 60, fans=False)
    assert la.solve(model, mesh=mesh).upper == pytest.approx(la.solve(cut_with(), mesh=mesh).upper, rel=1e-5)


def test_a_very_strong_wall_is_a_thin_rigid_body():
    def pushed(thickness):
        model, half = la.Model("Wall"), thickness / 2
        shape, ground = la.rectangle((-half, -1), (half or 1, 0.5)), la.rectangle((-3, -2), (3, 0))
        clay = model.body("clay", ground - shape if thickness else ground, la.Tresca(1))
        strong = (shape, la.Rigid()) if thickness else (la.line((0, 0.5), (0, -1)), la.BeamSection(1e12))
        wall = model.body("wall", *strong)
        model.interface(clay, wall, la.Friction(0, adhesion=0.5))
        model.fix(clay.at(y=-2) | clay.at(x=-3) | clay.at(x=3))
        model.load("H", la.Force(wall, (1, 0), at=(0, 0.5)))
        return la.solve(model, gap=0.06)

    sheet, body = pushed(0), pushed(0.01)
    assert overlap(sheet, body)
    assert max(sheet.gap, body.gap) <= 0.06


def test_a_beam_that_stands_clear_of_the_ground_finds_its_hinge():
    """A propped cantilever under an even load collapses at (6 + 4 sqrt 2) Mp / L^2."""
    model = la.Model("Beside the ground")
    clay = model.body("clay", la.rectangle((0, -1), (1, 0)), la.Tresca(1))
    model.fix(clay.at(y=-1))
    beam = model.body("beam", la.line((0, 1), (3, 1)), la.BeamSection(2))
    model.fix(beam.at(x=0))
    model.roller(beam.at(x=3))
    model.load("w", la.Pressure(beam, 1))
    assert_holds(la.solve(model, gap=1e-4), (6 + 4 * math.sqrt(2)) * 2 / 9, 1e-4)


def test_a_prop_that_ends_in_a_mirror_is_joined_to_its_image():
    """With the prop crushed, the clamped wall takes its moment about the foot as well."""
    model, exact = reinforced.clamped_wall(moment=12, c=10, height=2)
    floor = model.body("floor", la.rectangle((-3, -1), (-1, 0)), la.Tresca(1))
    model.fix(floor.at(y=-1))
    model.symmetry(floor.at(x=-3))
    model.body("prop", la.line((-3, 2), (0, 2)), la.Tie(0, compression=6), spacing=2)
    assert_holds(la.solve(model, gap=0.01), exact + 2 * (6 / 2) * 2 / 2**2, 0.01)


def test_an_anchor_that_is_typed_a_little_out_of_line_holds():
    """Its bond gives 2 on each of 3 units of length, for each 1.5 out of the plane."""
    model = la.Model("Anchor")
    clay = model.body("clay", la.rectangle((0, -3), (8, 0)), la.Tresca(50))
    model.fix(clay.at(y=-3))
    tendon = model.body("tendon", la.line((-1, -1), (3, -1.02)), la.Tie(100), spacing=1.5)
    grout = model.body("grout", la.line((3, -1.02), (6, -1)), la.Tie(100), spacing=1.5)
    model.interface(clay, tendon, la.Embedded(0))
    model.interface(clay, grout, la.Embedded(2))
    model.load("P", la.Force(tendon.at(x=-1), (-1, 0)))
    assert_holds(coarse(model, 30), 4, 1e-5)


def test_a_resistance_that_grows_with_depth():
    """Broms's short pile in sand: with pu = k z it turns at the depth L / 2^(1/3)."""
    model = la.Model("Pile in sand")
    rock = model.body("ground", la.rectangle((-2, -4), (2, 0)), la.Rigid())
    model.fix(rock.at(y=-4))
    pile = model.body("pile", la.line((0, 0), (0, -3)), la.BeamSection(1e4))
    model.interface(rock, pile, la.Embedded(0, la.Linear(0, gradient=(0, -5))))
    model.load("H", la.Force(pile.at(y=0), (1, 0)))
    assert_holds(la.solve(model, gap=0.01), 5 * 3**2 * (2 ** (-2 / 3) - 0.5), 0.01)


def test_a_ring_is_crushed_by_the_pressure_that_soft_ground_passes_on():
    """A thick tube of clay round a lining: p = N / a + 2 c ln(b / a). Chords stand for the arcs."""
    model, quarter = la.Model("Lined tube"), la.rectangle((0, 0), (3, 3))
    clay = model.body("clay", (la.circle((0, 0), 2) - la.circle((0, 0), 1)) & quarter, la.Tresca(1))
    model.symmetry(clay.at(x=0) | clay.at(y=0))
    model.body("lining", la.arc((1, 0), (0, 1), (0, 0)), la.BeamSection(moment=1, axial=3))
    model.load("p", la.Pressure(clay.around((0, 0), 2), 1))
    result = la.solve(model, gap=0.01)
    assert (result.lower, result.upper) == pytest.approx((3 + 2 * math.log(2),) * 2, rel=0.01)


@pytest.mark.parametrize("active", [False, True])
def test_a_factor_of_safety_divides_a_tie_unless_it_is_unreduced(active):
    """A block on an adhesion of 6 is pulled by 10, and tied back by 7."""
    model = la.Model("Tied block")
    block = model.body("block", la.rectangle((0, 0), (2, 1)), la.Rigid())
    model.fix(bed := model.rigid("bed", block.at(y=0)))
    model.interface(block, bed, la.Friction(0, adhesion=3, separates=False))
    tie = model.body("tie", la.line((0, 0.5), (-1, 0.5)), la.Tie(7))
    model.pin(tie.at(x=-1))
    model.permanent(la.Force(block, (10, 0)))
    if active:
        model.unreduced(tie)
    result = la.safety_factor(model, gap=0.005)
    assert_holds(result, 6 / (10 - 7) if active else (6 + 7) / 10, 0.005)
    assert la.verify(result).ok


def test_a_plate_lies_along_the_face_or_else_square_to_its_member():
    model = la.Model("Plates")
    clay = model.body("clay", la.polygon([(0, 0), (9, 0), (9, 4), (3, 4)]), la.Tresca(1))
    nail = model.body("nail", la.line((1.5, 2), (6, 2)), la.Tie(10), spacing=2)
    model.interface(clay, nail, la.Embedded(0))
    head, deadman = model.bearing_plate(nail, 1), model.bearing_plate(nail, 1, end="end")
    assert np.sort(head.shape.points([0, 1]), axis=0) == pytest.approx(np.array([(1.2, 1.6), (1.8, 2.4)]))
    assert np.sort(deadman.shape.points([0, 1]), axis=0) == pytest.approx(np.array([(6, 1.5), (6, 2.5)]))
    assert [head.name, deadman.name] == ["nail plate", "nail plate 2"]
    with pytest.raises(la.ModelError, match="takes a member"):
        model.bearing_plate(clay, 1)


def test_a_plate_bears_as_a_strip_footing_does():
    """A tendon that is pulled through a block of clay draws its plate in at (2 + pi) c."""
    model = la.Model("Plate")
    clay = model.body("clay", la.rectangle((0, -2), (2, 2)), la.Tresca(1))
    model.fix(clay.at(y=-2) | clay.at(y=2) | clay.at(x=2))
    tendon = model.body("tendon", la.line((0, 0), (3, 0)), la.Tie(100))
    model.interface(clay, tendon, la.Embedded(0))
    model.bearing_plate(tendon, width=1)
    model.load("P", la.Force(tendon.at(x=3), (1, 0)))
    assert_holds(la.solve(model, gap=0.05), 2 + math.pi, 0.05)


@pytest.fixture(scope="module")
def wall():
    mesh = la.mesh(anchored_wall(), 40, fans=False)
    return la.solve(anchored_wall(), mesh=mesh, order=1, solver="clarabel")


@pytest.mark.parametrize(("solver", "within"), [("highs", 0.01), ("ipopt", 1e-3), ("schur", 1e-4)])
def test_every_solver_agrees_on_an_anchored_wall(wall, solver, within):
    result = la.solve(anchored_wall(), mesh=wall.mesh, order=1, solver=solver)
    assert (result.lower, result.upper) == pytest.approx((wall.lower, wall.upper), rel=within)
    assert not any("Fall-back" in note for note in result.notes)


@pytest.mark.parametrize("bound", ["lower", "upper"])
def test_regions_may_part_along_the_wall(wall, bound):
    behind = wall.mesh.points[wall.mesh.cells, 0].mean(axis=1) > 0
    program = la.compile(anchored_wall(), bound, wall.mesh, order=1, regions=behind.astype(int))
    assert la.Schur().solve(program).value == pytest.approx(getattr(wall, bound), rel=1e-4)


def test_a_file_holds_the_members_and_verifies(wall, tmp_path):
    la.write(wall, tmp_path / "wall.lamodel")
    assert la.verify(tmp_path / "wall.lamodel").ok
    again = la.read_result(tmp_path / "wall.lamodel")
    assert [member.spacing for member in again.model.members] == [1, 2, 2]
    assert np.array_equal(again.static.field.members, wall.static.field.members)


def test_a_mesh_that_does_not_follow_a_member_is_refused():
    with pytest.raises(la.ModelError, match=r"does not follow.*member"):
        la.solve(cut_with(la.Tie(1)), mesh=la.mesh(cut_with(), 20))
    loaded = cut_with(la.BeamSection(1))
    mesh = la.mesh(loaded, 20)
    loaded.load("P", la.Force(loaded.members[0].at(x=0.123), (0, -1)))
    with pytest.raises(la.ModelError, match="no vertex at a joint"):
        la.solve(loaded, mesh=mesh)
