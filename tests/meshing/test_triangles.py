import math
import pickle

import numpy as np
import pytest

import lamodel as la
from lamodel.meshing.generators.generate import check_fit, generate, outline_of
from lamodel.meshing.locate import locate
from lamodel.meshing.refine import edge_keys, refine
from tests.meshing import cases
from tests.meshing.cases import CLAY, assert_conforming


def model_of(*shapes, setting="plane_strain"):
    model = la.Model("Shapes", setting)
    for index, shape in enumerate(shapes):
        model.body(f"body {index}", shape, CLAY)
    return model


def star_polygon(rng, centre=(0, 0)):
    count = rng.integers(4, 12)
    angles = (np.arange(count) + rng.uniform(0, 0.9, count)) * math.tau / count
    return centre + rng.uniform(0.3, 1, count)[:, None] * np.c_[np.cos(angles), np.sin(angles)]


def rays_at(mesh, vertex):
    return int((mesh.cells == vertex).sum())


@pytest.mark.parametrize("build", cases.PLANE)
def test_meshes_conform_and_no_triangle_has_two_sides_on_a_boundary(build):
    model = build()
    mesh = generate(model)
    assert_conforming(mesh)
    bodies = mesh.outline.bodies[mesh.source]
    bounding = edge_keys(mesh.facets[bodies[:, 0] != bodies[:, 1]])
    assert np.isin(edge_keys(mesh.cells), bounding).sum(axis=1).max() == 1
    check_fit(model, pickle.loads(pickle.dumps(mesh)))


@pytest.mark.parametrize("build", [cases.footing, cases.cut, cases.seam, cases.plate])
@pytest.mark.parametrize(("elements", "fans"), [(100, True), (1000, True), (400, False)])
def test_the_count_is_near_what_was_asked(build, elements, fans):
    mesh = generate(build(), elements, fans=fans)
    assert_conforming(mesh)
    assert len(mesh) == pytest.approx(elements, rel=0.15)


@pytest.mark.parametrize("seed", range(12))
def test_booleans_of_random_polygons_have_the_areas_that_shapely_finds(seed):
    import shapely

    rng = np.random.default_rng(seed)
    points = [star_polygon(rng, centre) for centre in ((0, 0), (0.4, 0.1), (0.2, -0.6))]
    areas = []
    for make in (shapely.Polygon, la.polygon):
        a, b, c = map(make, points)
        areas.append([a - b, a & b, (b | c) - a])
    mesh = generate(model_of(*areas[1]), 300)
    assert_conforming(mesh)
    assert np.bincount(mesh.body, mesh.volumes) == pytest.approx([shape.area for shape in areas[0]], rel=1e-9)


def test_arcs_bound_the_areas_of_circle_geometry():
    lens = la.circle((0, 0), 1) & la.circle((1, 0), 1)
    half_disc = la.polygon([la.arc((5, 0), (3, 0), centre=(4, 0))])
    mesh = generate(model_of(lens, half_disc))
    exact = [2 * math.pi / 3 - math.sqrt(3) / 2, math.pi / 2]
    chords = np.array([4 * math.pi / 3, math.pi]) * math.radians(5) ** 2 / 12  # the most that they cut off
    lost = exact - np.bincount(mesh.body, mesh.volumes)
    assert ((lost > 0) & (lost <= chords)).all()
    assert mesh.points[mesh.cells[mesh.body == 1], 1].min() == pytest.approx(0, abs=1e-12)


def test_a_ring_thinner_than_the_sag_of_its_chords():
    mesh = generate(model_of(la.circle((0, 0), 1) - la.circle((0.0001, 0.0001), 0.9995)), 400)
    assert_conforming(mesh)


@pytest.mark.parametrize(("scale", "shift"), [(1000, (0, 0)), (1e-3, (0, 0)), (1, (654321.1, 1234567.8))])
def test_units_and_survey_coordinates_change_nothing(scale, shift):
    plain, other = generate(cases.footing()), generate(cases.footing(scale=scale, shift=shift))
    for _ in range(3):
        assert np.array_equal(plain.cells, other.cells)
        assert other.local / scale == pytest.approx(plain.local, abs=1e-7)
        plain, other = (refine(mesh, np.arange(0, len(mesh), 3)) for mesh in (plain, other))


def test_fans_stand_where_stress_is_singular_and_nowhere_else():
    mesh = generate(cases.footing())
    assert mesh.points[mesh.fans[:, 0]] == pytest.approx(np.array([[0.5, 0]]))
    assert rays_at(mesh, mesh.fans[0, 0]) >= 12
    notched = generate(model_of(la.rectangle((0, 0), (2, 2)) - la.rectangle((1, 1), (2, 2))))
    assert notched.points[notched.fans[:, 0]] == pytest.approx(np.array([[1, 1]]))
    assert len(generate(cases.footing(), 100, fans=False).fans) == 0


def test_a_narrow_footing_gets_small_cells_in_a_small_mesh():
    mesh = generate(cases.narrow())
    cell, _ = locate(mesh, [(0.005, -0.001)])
    assert mesh.volumes[cell[0]] < 0.01**2
    assert len(mesh) < 300


def test_no_cell_crosses_the_water_line_or_a_level():
    model = cases.seam()
    model.permanent(la.Hydrostatic(model.bodies[2].along((43, 27.75), (67.5, 40)), 33.3, 10))
    mesh = generate(model)
    head = model.water_line.head(mesh.points[mesh.cells])
    assert ((head.min(axis=1) > -1e-9) | (head.max(axis=1) < 1e-9)).all()
    at_middles = model.water_line.head(mesh.points[mesh.cells].mean(axis=1))
    assert head.mean(axis=1).clip(0) == pytest.approx(at_middles.clip(0))
    assert np.linalg.norm(mesh.points - (54.1, 33.3), axis=1).min() < 1e-9


@pytest.mark.parametrize(
    ("shapes", "words"),
    [
        ([la.rectangle((0, 0), (2, 2)), la.rectangle((1, 1), (3, 3))], "'body 0' and 'body 1' overlap"),
        ([la.rectangle((0, 0), (4, 4)), la.circle((2, 2), 1)], "overlap"),
        ([la.rectangle((0, 0), (1, 1))] * 2, "overlap"),
        ([la.polygon([(0, 0), (2, 2), (2, 0), (0, 2)])], r"crosses or touches itself at \(1, 1\)"),
        ([la.polygon([(0, 0), (1, 1), (2, 2)])], "empty"),
        ([la.circle((0, 0), 1) - la.circle((0, 0), 2)], "empty"),
        ([la.circle((0, 0), 1) & la.circle((5, 0), 1)], "empty"),
    ],
)
def test_unsound_geometry_is_refused_at_its_line(shapes, words):
    with pytest.raises(la.ModelError, match=words) as refusal:
        outline_of(model_of(*shapes))
    assert "test_triangles.py" in refusal.value.where


def test_a_body_across_the_axis_is_refused():
    with pytest.raises(la.ModelError, match="crosses the axis"):
        outline_of(model_of(la.rectangle((-0.1, 0), (1, 1)), setting="axisymmetric"))


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: la.rectangle((0, 0), (1, 0)), "opposite corners"),
        (lambda: la.polygon([(0, 0), (1, 1), (0, 0)]), "three different points"),
        (lambda: la.polygon([(0, 0), (1, math.nan), (0, 1)]), "finite"),
        (lambda: la.circle((0, 0), -1), "more than 0"),
        (lambda: la.arc((1, 0), (0, 2), (0, 0)), "equally far"),
        (lambda: la.line((1, 1), (1, 1)), "two different ends"),
        (lambda: la.box((0, 0, 0), (1, 1, 1)) - la.circle((0, 0), 1), "extrude"),
        (lambda: la.extrude(la.box((0, 0, 0), (1, 1, 1)), 1), "plane shape"),
    ],
)
def test_bad_shapes_are_refused(make, words):
    with pytest.raises(la.ModelError, match=words):
        make()


def test_a_mesh_fits_other_loads_but_not_other_shapes_or_places():
    mesh = refine(generate(cases.footing()), [0, 1, 2])
    check_fit(cases.footing(unbounded=False).weakened(2), mesh)
    with pytest.raises(la.ModelError, match=r"no vertices where soil.at\(x=\(0, 0.51\), y=0\) ends"):
        check_fit(cases.footing(width=0.51), mesh)
    for other in (cases.footing(scale=1.001), cases.footing(shift=(0.01, 0)), cases.seam()):
        with pytest.raises(la.ModelError, match="other shapes"):
            check_fit(other, mesh)


@pytest.mark.parametrize("build", [cases.footing, cases.seam])
def test_refinement_is_nested_and_conforming(build):
    mesh, rng = generate(build()), np.random.default_rng(0)
    for _ in range(4):
        marked = rng.random(len(mesh)) < 0.2
        mesh = refine(mesh, marked)
        assert_conforming(mesh)
        assert not mesh.moved
        assert np.bincount(mesh.parent_cell)[marked].min() >= 2
        assert np.bincount(mesh.parent_cell, mesh.volumes) == pytest.approx(mesh.parent.volumes)
        assert np.array_equal(locate(mesh.parent, mesh.points[mesh.cells].mean(axis=1))[0], mesh.parent_cell)


def test_refining_a_fan_adds_rays_and_also_shortens_them():
    mesh = first = generate(cases.footing())
    vertex = mesh.fans[0, 0]
    for _ in range(7):
        mesh = refine(mesh, (mesh.cells == vertex).any(axis=1))
    assert rays_at(mesh, vertex) >= 6 * rays_at(first, vertex)
    areas = [m.volumes[(m.cells == vertex).any(axis=1)].sum() for m in (first, mesh)]
    assert areas[1] < areas[0] / 3


def test_refinement_moves_new_vertices_onto_arcs():
    mesh = generate(cases.plate())
    for _ in range(4):
        mesh = refine(mesh, np.linalg.norm(mesh.points[mesh.cells], axis=-1).min(axis=1) < 1.001)
        assert_conforming(mesh)
    on_hole = mesh.facets[mesh.outline.curve[mesh.source] >= 0]
    assert np.linalg.norm(mesh.points[on_hole], axis=-1) == pytest.approx(1, abs=1e-12)
    assert len(on_hole) > 30
    assert mesh.moved or mesh.parent.moved


def test_points_are_located_on_edges_and_arcs_and_not_outside():
    mesh = generate(model_of(la.circle((3, 4), 1)))
    angles = np.linspace(0, 6, 50)
    points = (3, 4) + np.c_[np.cos(angles), np.sin(angles)] * np.linspace(0, 0.99, 50)[:, None]
    cell, weights = locate(mesh, points)
    assert np.einsum("pc,pcd->pd", weights, mesh.points[mesh.cells[cell]]) == pytest.approx(points)
    assert (locate(mesh, (3, 4) + np.c_[np.cos(angles), np.sin(angles)])[0] >= 0).all()
    assert (locate(mesh, mesh.points)[0] >= 0).all()
    assert (locate(mesh, [(4.01, 4), (math.nan, 0)])[0] == -1).all()
