"""Layered ground from its profile lines."""

import math
import pickle
from itertools import pairwise

import numpy as np
import pytest

import lamodel as la
from lamodel.families.checks.covering import check_covers
from lamodel.families.solid.checks.meaning import check_meaning
from lamodel.families.solid.discrete.problem import SolidProblem
from lamodel.meshing.generators.generate import generate, outline_of
from lamodel.meshing.locate import locate
from lamodel.model.validation import touching
from lamodel.output.describe import model_tables
from tests.builders.sections import ground_of, layer_at, random_section

SLOPE = [(0, 5), (30, 5), (50, 15), (80, 15)]
CLAY = la.Tresca(40)


def section(surface=SLOPE, *tops, base=0, setting="plane_strain", **options):
    model = la.Model("Section", setting)
    layers = [la.Layer(name, CLAY, top) for name, top in zip("abcd", [None, *tops], strict=False)]
    return model, model.ground(surface, base, layers, **options)


def areas(model):
    mesh = generate(model, fans=False)
    check_covers(model, mesh)
    check_meaning(model, mesh)
    return np.bincount(mesh.body, mesh.volumes)


def length(model, place):
    model = model.copy()
    model.permanent(la.Pressure(place, 1))
    check_meaning(model)
    outline = outline_of(model)
    return np.linalg.norm(np.diff(outline.corners[place.pieces(outline)], axis=1), axis=2).sum()


@pytest.mark.parametrize("seed", range(8))
def test_each_point_is_in_the_last_layer_whose_top_is_above_it(seed):
    shift = (512345.678, 4123.45) if seed % 5 == 0 else (0, 0)
    lines = random_section(seed, shift)
    points = np.random.default_rng(0).uniform((0, -4), (40, 16), (2000, 2)) + shift
    expected = layer_at(points, *lines)
    if 0 not in expected:
        with pytest.raises(la.ModelError, match="'0' is empty"):
            ground_of(*lines)
        return
    mesh = generate(ground_of(*lines)[0], fans=False)
    cells = locate(mesh, points)[0]
    assert np.array_equal(np.where(cells < 0, -1, mesh.body[cells]), expected)


@pytest.mark.parametrize(
    ("tops", "options", "expected"),
    [
        ([3, 1], {}, [560, 160, 80]),
        ([10], {}, [175, 625]),  # it crops out on the face
        ([[(20, 2), (30, 4), (40, 2)], [(20, 2), (30, 1), (40, 2)]], {}, [620, 30, 150]),  # a lens
        ([[(0, 3.01), (80, 2.99)], 3], {}, [559.8, 0.2, 240]),  # a wedge of 1 in 4,000
        ([3.001, 3], {}, [559.92, 0.08, 240]),  # a seam of a millimetre
        ([[(40, 4), (40, 2)], [(40, 3), (40, 1)]], {}, [560, 80, 160]),  # a fault parts the middle layer
        ([3], {"base": [(0, 0), (80, -4)]}, [560, 400]),
        ([3], {"without": la.rectangle((10, 2), (12, 6))}, [556, 238]),
    ],
)
def test_the_areas_of_the_layers(tops, options, expected):
    assert areas(section(SLOPE, *tops, **options)[0]) == pytest.approx(expected)


def test_a_top_that_follows_the_face_to_three_decimals_leaves_no_hairline():
    model, ground = section(
        [(0, 5), (30, 5), (60, 15), (80, 15)], [(0, 5), (30, 5), (40, 8.333), (80, 8.333)]
    )
    assert ground["a"].shape.bounds[0][0] == 40
    assert areas(model)[0] == pytest.approx(30 * 20 / 3, rel=1e-4)


def test_places_cross_the_layers_and_keep_off_the_faces_between_them():
    model, ground = section([(0, 5), (30, 5), (30, 9), (38, 15), (80, 15)][::-1], 7, 5)
    lengths = {
        ground.surface(): 86,
        ground.surface(x=(20, 34)): 19,
        ground.surface(x=(30, 34)): 5,  # not the step at its end
        ground.surface(x=(-math.inf, 30)): 30,
        ground.surface(x=30): 4,
        ground.left: 5,
        ground.right: 15,
        ground.at(y=5): 30,
        ground["b"].at(y=5): 50,
        ground.along((20, 5), (30, 5), (30, 8)) | ground.at(y=15): 55,
    }
    assert [length(model, place) for place in lengths] == pytest.approx(list(lengths.values()))
    assert repr(ground.surface(x=(20, 34)) | ground.base) == "ground.surface(x=(20, 34)) | ground.base"
    assert [body.name for body in ground] == ["a", "b", "c"] and len(ground) == 3 and "b" in ground


def test_an_opening_takes_its_share_of_a_place_and_has_places_of_its_own():
    model, ground = section(SLOPE, 10, without=la.circle((65, 9), 2) | la.rectangle((-1, -1), (10, 6)))
    assert length(model, ground.surface(x=(0, 30))) == pytest.approx(20)
    assert length(model, ground.around((65, 9), 2)) == pytest.approx(4 * math.pi, rel=1e-3)
    assert [str(support.place) for support in model.supports] == ["ground.base", "ground.right"]


@pytest.mark.parametrize(
    ("surface", "options", "kinds"),
    [
        (SLOPE, {"sides": ("symmetry", "fixed")}, ["fix", "symmetry", "fix"]),
        (SLOPE, {"sides": "unbounded"}, ["fix", "unbounded", "unbounded"]),
        (SLOPE, {"sides": "unbounded", "setting": "axisymmetric"}, ["fix", "unbounded"]),
        ([(0, 0), (0, 5), (9, 5)], {}, ["fix", "roller"]),  # a vertical cut has no left side
        ([(0, 0), (5, 0), (9, 5), (12, 0)], {}, ["fix"]),
    ],
)
def test_the_supports(surface, options, kinds):
    model, _ = section(surface, 3, **options)
    assert [support.kind for support in model.supports] == kinds
    problem = SolidProblem(model, generate(model, fans=False))
    assert bool(len(problem.extension.cells)) == ("unbounded" in kinds)


@pytest.mark.parametrize("setting", ["plane_strain", "axisymmetric"])
def test_a_section_and_its_twin_from_polygons_have_one_bracket(setting, tmp_path):
    model, twin, crust = la.Model("Section", setting), la.Model("Twin", setting), la.MohrCoulomb(15, 25)
    layers = [la.Layer("crust", crust, unit_weight=19), la.Layer("clay", CLAY, [(0, 2), (12, 5)], 17)]
    ground = model.ground([(0, 7), (4, 7), (8, 4), (10, 2.5), (12, 2.5)], 0, layers)
    model.load("q", la.Pressure(ground.surface(x=(0, 4)), 1))
    a = twin.body("crust", la.polygon([(0, 2), (8, 4), (4, 7), (0, 7)]), crust, 19)
    b = twin.body("clay", la.polygon([(0, 0), (12, 0), (12, 2.5), (10, 2.5), (8, 4), (0, 2)]), CLAY, 17)
    twin.fix(b.at(y=0))
    twin.roller(a.at(x=0) | b.at(x=0) | b.at(x=12))
    twin.load("q", la.Pressure(a.at(y=7), 1))
    for each in (model, twin):
        each.permanent(la.Gravity())
    mesh = la.mesh(twin, elements=40)  # which is refused if the two differ in a body or a place
    ours, theirs = (la.solve(each, mesh=mesh, order=1) for each in (pickle.loads(pickle.dumps(model)), twin))
    assert (ours.lower, ours.upper) == pytest.approx((theirs.lower, theirs.upper), rel=1e-5)
    assert 0 < ours.lower < ours.upper < math.inf
    la.write(ours, tmp_path / "a.lamodel")
    assert la.verify(tmp_path / "a.lamodel").ok


def test_an_interface_reaches_each_layer_that_touches_and_a_layers_own_law_overrides_it():
    shape = la.rectangle((60, 8), (61, 15))
    for order in (1, -1):
        model, ground = section(SLOPE, 12, 9, 3, without=shape)
        wall = model.body("wall", shape, la.Rigid())
        for side, law in [(ground, la.Friction(20)), (ground["b"], la.Smooth())][::order]:
            model.interface(wall, side, law)
        check_meaning(model)
        outline = outline_of(model)
        laws = {each.b.name: each.law for each in model.interfaces if touching(each, outline).any()}
        assert laws == {"a": la.Friction(20), "b": la.Smooth(), "c": la.Friction(20)}
        with pytest.raises(la.ModelError, match="already have an interface"):
            model.interface(ground, wall, la.Smooth())
    model.interface(ground, model.body("far", la.rectangle((0, 20), (1, 21)), CLAY), la.Smooth())
    with pytest.raises(la.ModelError, match="'ground' and 'far' do not touch"):
        check_meaning(model)


def test_a_smooth_footing_on_two_equal_layers_of_endless_clay_is_prandtls():
    model, ground = section([(0, 0), (4, 0)], -0.5, base=-2, sides=("symmetry", "unbounded"))
    footing = model.rigid("footing", ground.surface(x=(0, 1)))
    model.interface(ground, footing, la.Smooth())
    model.load("V", la.Force(footing, (0, -40)))
    result = la.solve(model, mesh=la.mesh(model, elements=60))
    assert 4.5 < result.lower <= 2 + math.pi <= result.upper < 5.6


def test_lines_come_from_a_survey_and_a_drawing_and_keywords_reach_the_body(tmp_path):
    (tmp_path / "a.csv").write_text("x,y\n" + "".join(f"{x},{y}\n" for x, y in SLOPE[::-1]))
    lines = [
        f"0\nLINE\n8\ntop\n10\n{a}\n20\n{b}\n11\n{c}\n21\n{d}\n"
        for (a, b), (c, d) in pairwise([(0, 3), (40, 3), (80, 6)])
    ]
    (tmp_path / "a.dxf").write_text(f"0\nSECTION\n2\nENTITIES\n{''.join(lines)}0\nENDSEC\n0\nEOF\n")
    model, top = la.Model("Read"), la.read_dxf(tmp_path / "a.dxf").line("top")
    layers = [la.Layer("a", CLAY), la.Layer("b", CLAY, top=top, unit_weight=18, saturated_weight=20)]
    ground = model.ground(la.read_points(tmp_path / "a.csv"), 0, layers)
    assert areas(model) == pytest.approx([500, 300])
    assert (ground["b"].unit_weight, ground["b"].saturated_weight) == (18, 20)


def grounded(*layers):
    return la.Model("Bad").ground(SLOPE, 0, layers)


@pytest.mark.parametrize(
    ("make", "fault"),
    [
        (lambda: section([(0, 5), (30, 5), (20, 9), (80, 9)]), r"surface .* doubles back between \(30, 5\)"),
        (lambda: section([(0, 5), (9, 5), (9, 9), (9, 7), (20, 7)]), "doubles back"),
        (lambda: section(SLOPE, [(0, 3), (50, 3), (40, 2)]), "top of the layer 'b' doubles back"),
        (lambda: section(SLOPE, -1), "'b' is empty: its top is nowhere above the base"),
        (lambda: section(SLOPE, 2, 3), "'b' is empty: the top of 'c' cuts off all of it"),
        (lambda: section(SLOPE, 20), "'a' is empty: the top of 'b'"),
        (lambda: section(SLOPE, 14, without=la.rectangle((40, 14), (90, 20))), "'a' is empty: `without`"),
        (lambda: section(SLOPE, None), "'b' needs a `top`"),
        (lambda: section(SLOPE, "3"), "must be a level or a list"),
        (lambda: section(SLOPE, math.nan), "must be a level or a list"),
        (lambda: section(SLOPE, [(0, 3), (5, math.nan)]), "A point of the top of the layer 'b'"),
        (lambda: section(SLOPE, []), "has no points"),
        (lambda: section(5), "takes a list of"),
        (lambda: section([(0, 5)]), "from one side to the other"),
        (lambda: section(base=6), "base of the ground is above its surface at x = 0"),
        (lambda: section([(0, 0), (9, 0)]), "The ground is empty"),
        (lambda: section(sides="rollers"), "Did you mean 'roller'"),
        (lambda: section(sides=["roller"]), "or a pair"),
        (lambda: section(without=[(0, 0), (1, 1)]), "`without` takes a drawn plane shape"),
        (lambda: section(setting="3d"), "not '3d'"),
        (lambda: section([(-1, 5), (9, 5)], setting="axisymmetric"), "across the axis"),
        (lambda: grounded(), "takes a list of layers"),
        (lambda: grounded(CLAY), "takes a list of layers"),
        (lambda: grounded(la.Layer("a", CLAY, top=10)), "No layer reaches the surface"),
        (lambda: grounded(la.Layer("a", CLAY, weight=1)), "keyword of the layer 'a'.*'unit_weight'"),
        (lambda: grounded(la.Layer("a", 40)), "'a' needs a criterion"),
        (lambda: section()[1]["clay"], "must be one of 'a'"),
        (lambda: section()[1].surface(x=(90, 95)), "runs from x = 0 to 80"),
        (lambda: section()[1].surface(x=40), "no vertical face there"),
        (lambda: section([(0, 0), (9, 5)])[1].left, "no left side"),
        (
            lambda: length((made := section(SLOPE, 3))[0], made[1].at(y=3)),
            r"ground.at\(y=3\) selects nothing",
        ),
    ],
)
def test_bad_input_is_named(make, fault):
    with pytest.raises(la.ModelError, match=fault):
        make()


def test_a_refused_ground_leaves_the_model_as_it_was():
    model = la.Model("Twice")
    with pytest.raises(la.ModelError, match="'a' is taken"):
        model.ground(SLOPE, 0, [la.Layer("a", CLAY), la.Layer("a", CLAY, top=3)])
    assert model.bodies == model.supports == []


@pytest.mark.parametrize(
    ("shape", "extent"),
    [
        (la.polygon([(0, 0), (9, 0), (0, 9)]) - la.rectangle((-1, -1), (20, 4)), "x 0 to 5, y 4 to 9"),
        (la.circle((0, 0), 5) & la.polygon([(-4, 3), (3, 4), (0, 40)]) - la.circle((9, 9), 1), "y 3 to 5"),
        (la.box((0, 0, 0), (2, 2, 2)) - la.box((0, 0, 1), (2, 2, 3)), "x 0 to 2, y 0 to 2, z 0 to 1"),
    ],
)
def test_the_extent_of_a_body_is_that_of_what_is_left(shape, extent):
    model = la.Model("Cut", "3d" if shape.dimension == 3 else "plane_strain")
    model.body("a", shape, CLAY)
    assert model_tables(model)[0].rows[0]["extent"].endswith(extent)
