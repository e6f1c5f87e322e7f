"""Water on members in the ground: a wall holds it back, and ties and rows let it through."""

import math

import numpy as np
import pytest
from scipy.special import ellipk

import lamodel as la
from lamodel.families.solid.discrete.problem import SolidProblem

ROCK = la.Tresca(2e3)
MOMENT, WATER = 90.0, 10.0
BEAM = la.BeamSection(MOMENT)


def coarse(model, elements=12):
    return la.mesh(model, elements=elements, fans=False)


def bracket(model, elements=12):
    """Of the factor on all the loads and all the water, on one coarse mesh."""
    model = model.all_variable()
    return la.solve(model, mesh=coarse(model, elements), order=1)


def holds(result, exact, within=0.02):
    assert result.lower <= exact * (1 + 1e-6) and result.upper >= exact * (1 - 1e-6)
    assert result.upper - result.lower <= within * exact


def bending(high, low=0.0):
    """The factor on still water, of these depths on the two sides, that bends a cantilever."""
    return MOMENT / (WATER * (high**3 - low**3) / 6)


def bed(permeability=None):
    """Strong, level ground in two halves, which meet at x = 0."""
    model = la.Model("Cofferdam")
    left = model.body("left", la.rectangle((-4, -4), (0, 0)), ROCK, 20, permeability=permeability)
    right = model.body("right", la.rectangle((0, -4), (4, 0)), ROCK, 20, permeability=permeability)
    model.fix(left.at(y=-4) | right.at(y=-4))
    model.roller(left.at(x=-4) | right.at(x=4))
    model.permanent(la.Gravity())
    return model, left, right


def cantilever(model, p, q, name="wall"):
    """A wall that is clamped at the bed, for a coarse mesh of the ground would not hold it so."""
    wall = model.body(name, la.line(p, q), BEAM)
    model.fix(wall.at(y=0))
    return wall


def step(left, right, x=0):
    return [(x, left), (x, right)]


def test_water_alone_bends_a_cantilever():
    model, *_ = bed()
    cantilever(model, (0, -2), (0, 5))
    model.water(step(3.1, 0), WATER)
    result = la.safety_factor(model, gap=0.01, mesh=coarse(model), order=1)
    holds(result, bending(3.1), 0.011)
    assert any("'wall' takes the difference" in note and "y = 3.1 " in note for note in result.notes)


@pytest.mark.parametrize("source", ["line", "lines for each body", "grids", "seepage"])
def test_a_wall_above_the_bed_takes_the_difference_of_two_levels(source):
    model, left, right = bed(1 if source == "seepage" else None)
    cantilever(model, (0, 5), (0, -2))
    if source == "line":
        model.water(step(1.7, 3.1), WATER)
    elif source == "seepage":
        heads = la.Head(left.at(y=0), 1.7), la.Head(right.at(y=0), 3.1)
        model.seepage(*heads, unit_weight=WATER, tolerance=0.1)
    elif source == "grids":  # whose water has the default unit weight
        for body, level in ((left, 1.7), (right, 3.1)):
            model.pore_pressure(body, grid=[(x, y, 9.81 * (level - y)) for x in (-4, 4) for y in (-4, 0)])
    else:
        model.water([(0, 1.7)], WATER, bodies=left)
        model.water([(0, 3.1)], WATER, bodies=right)
    holds(bracket(model), bending(3.1, 1.7) * (WATER / 9.81 if source == "grids" else 1))


@pytest.mark.parametrize("drawn", [1, -1])
def test_the_water_pushes_a_wall_toward_its_dry_side(drawn):
    """The thrust of the water helps a force at the head, and its lever is a third of its depth."""
    model, *_ = bed()
    wall = cantilever(model, *[(0, -2), (0, 5)][::drawn])
    model.water(step(3, 0), WATER)
    model.load("H", la.Force(wall.at(y=5), (1, 0)))
    holds(la.solve(model, mesh=coarse(model), order=1), (MOMENT - WATER * 3**3 / 6) / 5)


def test_a_wall_may_lean_and_be_of_several_members():
    model, *_ = bed()
    model.body("toe", la.line((-0.5, -2), (0, 0)), la.BeamSection(10 * MOMENT))
    model.body("stem", la.line((0.25, 1), (0, 0)), BEAM)
    model.body("head", la.line((0.25, 1), (1.25, 5)), BEAM)
    model.water(step(3, 0), WATER)
    holds(bracket(model), bending(3) / (1 + 0.25**2))


def test_an_overtopped_wall_takes_the_water_that_is_on_it_and_the_result_says_so():
    model, *_ = bed()
    cantilever(model, (0, -2), (0, 2))
    model.water(step(3, 0), WATER)
    result = bracket(model)
    holds(result, MOMENT / (WATER * (3 * 2**2 / 2 - 2**3 / 3)))
    assert any("Nothing takes its thrust above" in note for note in result.notes)


def test_a_beam_that_may_be_a_roof_or_a_strut_is_refused():
    model, *_ = bed()
    cantilever(model, (0, -2), (0, 2))
    model.body("roof", la.line((0, 2), (3, 2)), BEAM)
    model.water(step(3, 0), WATER)
    with pytest.raises(la.ModelError, match="wall 'wall' on one side, where the beam 'roof'"):
        bracket(model)


def test_a_strut_under_water_takes_none():
    """A weak strut that ends on the step of the line would bend at once."""
    model, *_ = bed()
    cantilever(model, (0, -2), (0, 5))
    model.body("strut", la.line((0, 1), (-3, 1)), la.BeamSection(0.01))
    model.body("raker", la.line((0, 0), (-3, 0.5)), la.BeamSection(0.01))
    model.water(step(3, 0), WATER)
    holds(bracket(model), bending(3))


def test_a_row_of_piles_lets_the_water_through():
    model, left, right = bed()
    pile = cantilever(model, (0, -2), (0, 5), "pile")
    for body in (left, right):
        model.interface(body, pile, la.Embedded(1e3, 1e5))
    model.water(step(3, 0), WATER)
    model.load("H", la.Force(pile.at(y=5), (1, 0)))
    holds(la.solve(model, mesh=coarse(model), order=1), MOMENT / 5)


def quay(permeability=None, top=4):
    """A smooth wall, clamped at the bed, on the face of strong ground that is 4 high."""
    model = la.Model("Quay")
    front = model.body("front", la.rectangle((-4, -2), (0, 0)), ROCK, permeability=permeability)
    back = model.body("back", la.rectangle((0, -2), (4, 4)), ROCK, 20, permeability=permeability)
    model.fix(front.at(y=-2) | back.at(y=-2))
    wall = model.body("wall", la.line((0, -2), (0, top)), BEAM)
    model.interface(back, wall, la.Smooth())
    model.fix(wall.at(y=0))
    model.permanent(la.Gravity())
    return model, front, back


@pytest.mark.parametrize("source", ["line", "lines for each body", "seepage"])
def test_a_quay_wall_takes_the_pore_water_less_the_open_water(source):
    model, front, back = quay(1 if source == "seepage" else None)
    if source == "line":
        model.water(step(1.7, 3.1), WATER)
    elif source == "seepage":  # the wall reaches the base, so each water is still
        heads = la.Head(front.at(y=0), 1.7), la.Head(back.at(x=4), 3.1)
        model.seepage(*heads, unit_weight=WATER)
    else:
        model.water([(0, 1.7)], WATER, bodies=front)
        model.water([(0, 3.1)], WATER, bodies=back)
    holds(bracket(model, 30), bending(3.1, 1.7), 0.05)


def test_a_wall_takes_the_pore_pressure_of_ru():
    model, _, back = quay()
    model.pore_pressure(back, ru=0.25)
    holds(bracket(model, 30), MOMENT / (0.25 * 20 * 4**3 / 6), 0.05)


def test_still_water_on_both_sides_leaves_the_buoyant_weight():
    def excavation(weight, level):
        model = la.Model("Excavation")
        silt = la.Layer("silt", la.MohrCoulomb(5, 25), unit_weight=weight)
        ground = model.ground([(-6, 0), (0, 0), (0, 3), (8, 3)], base=-5, layers=[silt])
        wall = model.body("wall", la.line((0, 4), (0, -2.5)), BEAM)
        model.interface(ground, wall, la.Friction(15))
        model.permanent(la.Gravity())
        model.load("q", la.Pressure(ground.surface(x=(0, 8)), 1))
        if level:
            model.water([(0, level)], WATER)
        return model

    mesh = la.mesh(excavation(20, 3.5), elements=60)
    wet, dry = (la.solve(excavation(*data), mesh=mesh, order=1) for data in ((20, 3.5), (10, None)))
    assert 0 < dry.lower < dry.upper < math.inf
    assert (wet.lower, wet.upper) == pytest.approx((dry.lower, dry.upper), rel=1e-4)
    assert any("open water on the side away from the ground" in note for note in wet.notes)


def test_a_geogrid_pulls_out_under_the_effective_stress():
    """Between smooth sides, each face of the grid has the whole effective weight of the ground above."""
    model = la.Model("Pull-out")
    box = model.body("box", la.rectangle((0, -1), (4, 2)), ROCK, unit_weight=20)
    model.fix(box.at(y=-1))
    model.roller(box.at(x=0) | box.at(x=4))
    grid = model.body("grid", la.line((-1, 0), (4, 0)), la.Tie(1e3))
    model.interface(box, grid, la.Friction(25))
    model.permanent(la.Gravity())
    model.water([(0, 1.5)], WATER)
    model.load("P", la.Force(grid.at(x=-1), (-1, 0)))
    exact = 2 * 4 * (20 * 2 - WATER * 1.5) * math.tan(math.radians(25))
    holds(la.solve(model, mesh=coarse(model), order=1), exact)


def layer(depth, section=BEAM, law=None):
    """A sheet pile in a long layer that is 10 thick, under a drop in head of 1."""
    model = la.Model("Sheet pile")
    sand = model.body("sand", la.rectangle((-50, -10), (50, 0)), la.MohrCoulomb(0, 30), permeability=1)
    pile = model.body("pile", la.line((0, 3), (0, -depth)), section)
    if law:
        model.interface(sand, pile, law)
    model.seepage(la.Head(sand.at(x=(-50, 0), y=0), 2), la.Head(sand.at(x=(0, 50), y=0), 1))
    return model


def test_the_discharge_under_a_sheet_pile_is_the_conformal_one():
    flow = la.solve_seepage(layer(7.5))
    m = math.sin(math.pi * 0.75 / 2) ** 2
    assert flow.discharge == pytest.approx(ellipk(1 - m) / (2 * ellipk(m)), rel=0.005)
    assert flow.head([(-1e-3, -1), (1e-3, -1)]).sum() == pytest.approx(3, abs=0.01)
    assert "wall" in [line.get_label() for line in la.plot(flow).axes[0].lines]


@pytest.mark.parametrize(("section", "law"), [(la.Tie(10), None), (BEAM, la.Embedded(1, 1))])
def test_ties_and_rows_stop_no_seepage(section, law):
    with pytest.raises(la.ModelError, match="The head jumps"):
        la.solve_seepage(layer(5, section, law))


def test_a_wall_that_is_added_later_changes_the_water():
    model, left, right = bed(1)
    model.seepage(la.Head(left.at(x=-4), 3), la.Head(right.at(x=4), 1), unit_weight=WATER, tolerance=0.1)
    point, body = np.array([[-1, -1.0]]), np.array([0])
    assert model.pore_water().pressure(point, body) == pytest.approx(WATER * 3.25, rel=1e-3)
    model.body("wall", la.line((0, -4), (0, 0)), BEAM)
    assert model.pore_water().pressure(point, body) == pytest.approx(WATER * 4, rel=1e-3)


def test_a_wall_keeps_a_pond_out_of_a_pit_and_the_file_holds_that_water(tmp_path, monkeypatch):
    model = la.Model("Pit")
    rock = model.body("rock", la.rectangle((-6, -4), (6, 0)), ROCK, 20, permeability=1)
    model.fix(rock.at(y=-4))
    for name, x in (("west", -2), ("east", 2)):
        cantilever(model, (x, -4), (x, 5), name)
    model.permanent(la.Gravity())
    model.seepage(la.Head(rock.at(x=(-6, -2), y=0) | rock.at(x=(2, 6), y=0), 3), unit_weight=WATER)
    holds(result := bracket(model), bending(3))
    la.write(result, tmp_path / "pit.lamodel")
    monkeypatch.setattr("lamodel.groundwater.compute.compute", None)
    assert la.verify(tmp_path / "pit.lamodel").ok


@pytest.mark.parametrize("flooded", [False, True])
def test_a_lining_floats_unless_the_tunnel_is_flooded(flooded):
    model = la.Model("Tunnel")
    clay = la.Layer("clay", la.Tresca(40), unit_weight=19)
    ground = model.ground(
        [(0, 0), (9, 0)], -15, [clay], ("symmetry", "roller"), without=la.circle((0, -9), 3)
    )
    model.body("lining", la.arc((0, -12), (0, -6), (0, -9)), BEAM)
    model.permanent(la.Gravity())
    model.water([(0, -2)], WATER, bodies=None if flooded else ground)
    members = SolidProblem(model, la.mesh(model, elements=40)).members
    exact = 0 if flooded else WATER * complex(-7 * 6, math.pi * 3**2 / 2)
    assert members.frame.loads.resultants()[0].sum() == pytest.approx(exact, rel=1e-3, abs=1e-9)


@pytest.mark.parametrize("line", [step(3, 0, x=0.05), [(-0.01, 3), (0.01, 0)]])
def test_a_line_that_drops_beside_a_wall_is_refused(line):
    model, *_ = bed()
    cantilever(model, (0, -2), (0, 5))
    model.water(line, WATER)
    with pytest.raises(la.ModelError, match=r"beside the wall 'wall'.*x = 0\b"):
        bracket(model)


def test_conditions_that_a_wall_cannot_take_are_refused():
    model, front, back = quay(1)
    head = la.Head(back.at(x=4), 3)
    with pytest.raises(la.ModelError, match="is on a member"):
        model.seepage(la.Head(model.members[0].at(y=(0, 3)), 3))
    drained, curved = model.copy(), model.copy()
    drained.seepage(head, la.SeepageFace(back.at(x=0, y=(0, 4))))
    with pytest.raises(la.ModelError, match="along the wall 'wall', which is watertight"):
        la.solve_seepage(drained)
    curved.body("arch", la.arc((1, 1), (3, 1), (2, 0)), BEAM)
    curved.seepage(head, la.Head(front.at(y=0), 1))
    with pytest.raises(la.ModelError, match="'arch' is an arc"):
        la.solve_seepage(curved)
