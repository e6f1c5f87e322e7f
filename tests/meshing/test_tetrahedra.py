import math

import numpy as np
import pytest

import lamodel as la
from lamodel.meshing.generators.generate import check_fit, generate, outline_of
from lamodel.meshing.locate import locate
from lamodel.meshing.refine import refine
from tests.meshing import cases
from tests.meshing.cases import CLAY, assert_conforming


def area(mesh, place):
    a, b, c = mesh.local[mesh.facets[place.pieces(mesh.outline)[mesh.source]]].transpose(1, 0, 2)
    return np.linalg.norm(np.cross(b - a, c - a), axis=1).sum() / 2


@pytest.mark.parametrize(
    ("build", "volumes", "loaded", "faceting"),
    [
        (cases.square_footing, [9.375], [0.25], 0),
        (cases.wet_slope, [12 * 90, 12 * 125], [], 0),
        (cases.quarter_tube, [math.pi], [math.pi / 4], 0.01),
        (cases.pile, [2.5 * math.pi / 16, 36 - math.pi / 8], [math.pi / 16], 0.01),
        (cases.shaft_and_adit, [64 - math.pi / 4 - 1.28 * math.pi], [1, 0.5], 0.01),
    ],
)
def test_solids_have_their_volumes_and_places_their_areas(build, volumes, loaded, faceting):
    model = build()
    mesh = generate(model)
    check_fit(model, mesh)
    for each in (mesh, refine(mesh, np.arange(0, len(mesh), 10))):
        assert_conforming(each)
        assert np.bincount(each.body, each.volumes) == pytest.approx(volumes, rel=faceting + 1e-9)
        areas = [area(each, actions[0].on) for actions in model.loads.values() if actions[0].on]
        assert areas == pytest.approx(loaded, rel=faceting + 1e-9)
        if model.water_line:
            head = model.water_line.head(each.points[each.cells])
            assert ((head.min(axis=1) > -1e-9) | (head.max(axis=1) < 1e-9)).all()


@pytest.mark.parametrize("elements", [300, 1500])
def test_the_count_is_near_what_was_asked(elements):
    assert len(generate(cases.square_footing(), elements)) == pytest.approx(elements, rel=0.15)


def test_the_edges_of_a_footing_have_fans_that_refinement_fills():
    mesh = generate(cases.square_footing())
    counts = []
    for _ in range(4):
        ends = mesh.points[mesh.fans]
        assert ends[..., :2].max(axis=-1) == pytest.approx(0.5)
        assert np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1).sum() == pytest.approx(1)
        around = np.array([np.isin(mesh.cells, fan).sum(axis=1) == 2 for fan in mesh.fans])
        counts.append(around.sum(axis=1).min())
        mesh = refine(mesh, around.any(axis=0))
    assert counts[0] >= 4
    assert counts[-1] > counts[0]


def test_points_are_located():
    mesh = generate(cases.square_footing())
    points = np.random.default_rng(0).uniform((0, 0, -1.5), (2.5, 2.5, 0), (200, 3))
    cell, weights = locate(mesh, points)
    assert np.einsum("pc,pcd->pd", weights, mesh.points[mesh.cells[cell]]) == pytest.approx(points)


@pytest.mark.parametrize(
    ("second", "words"),
    [
        (la.box((1, 1, 1), (3, 3, 3)), "overlap"),
        (la.extrude(la.circle((1, 1), 0.5), 3, along="y") | la.extrude(la.circle((5, 5), 1), 1), "overlap"),
        (la.box((3, 0, 0), (4, 1, 1)) - la.box((2, -1, -1), (5, 2, 2)), "empty"),
        (la.extrude(la.polygon([(3, 0), (5, 2), (5, 0), (3, 2)]), 1), "crosses or touches itself"),
    ],
)
def test_unsound_solids_are_refused(second, words):
    model = la.Model("Solids", "3d")
    model.body("first", la.box((0, 0, 0), (2, 2, 2)), CLAY)
    model.body("second", second, CLAY)
    with pytest.raises(la.ModelError, match=words):
        outline_of(model)


def test_a_mesh_without_the_edges_of_a_place_does_not_fit():
    model = cases.square_footing()
    mesh = generate(model)
    model.permanent(la.Pressure(model.bodies[0].at(x=(1.03, 2.5), z=0), 1))
    with pytest.raises(la.ModelError, match="no vertices"):
        check_fit(model, mesh)


@pytest.mark.parametrize(("scale", "shift"), [(1000, 0), (1, 1234567.8)])
def test_units_and_survey_coordinates_change_nothing(scale, shift):
    def meshed(scale, shift):
        low, edge, high = (shift + scale * value for value in (0, 0.5, 2.3))
        model = la.Model("Block", "3d")
        block = model.body("block", la.box((low, low, low), (high, high, edge)), CLAY)
        model.fix(block.at(z=low))
        model.load("q", la.Pressure(block.at(x=(low, edge), y=(low, edge), z=edge), 1))
        return generate(model)

    plain, other = meshed(1, 0), meshed(scale, shift)
    assert np.array_equal(plain.cells, other.cells)
    assert other.local / scale == pytest.approx(plain.local, abs=1e-7)
