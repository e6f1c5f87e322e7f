import numpy as np
import pytest

import lamodel as la
from lamodel.meshing.generators.generate import generate
from lamodel.meshing.refine import refine
from lamodel.meshing.unbounded.extension import extend
from tests.meshing import cases
from tests.meshing.cases import CLAY


def bodies_found(mesh, zones, points):
    """The body of each point, or -1, by cells and zones together; no point may lie in two of them."""
    ones = np.ones((len(mesh.local), 1))
    lifted = np.block([[mesh.points, ones], [zones.directions, 0 * zones.directions[:, :1]]])
    inverse = np.linalg.inv(lifted[np.vstack([mesh.cells, zones.cells])])
    inside = (np.c_[points, np.ones(len(points))] @ inverse > 0).all(axis=-1)
    assert inside.sum(axis=0).max() == 1
    body = np.r_[mesh.body, mesh.body[zones.parent_cell]]
    return np.where(inside.any(axis=0), body[inside.argmax(axis=0)], -1)


def ground(points, far):
    """A body of these corners, unbounded along the sides that start at the corners numbered `far`."""
    model = la.Model("Ground", "plane_strain")
    soil = model.body("soil", la.polygon(points), CLAY)
    for side in far:
        model.unbounded(soil.along(points[side], points[(side + 1) % len(points)]))
    return model


def hillside():
    return ground([(0, 0), (10, 0), (10, 8), (0, 3)], [3, 0, 1])


def stepped():
    return ground([(0, -2), (4, -2), (5, -4), (9, -4), (9, 0), (0, 0)], [5, 0, 1, 2, 3])


def bowl():
    model = la.Model("Half disc", "plane_strain")
    soil = model.body("soil", la.polygon([la.arc((-2, 0), (2, 0), (0, 0))]), CLAY)
    model.unbounded(soil.around((0, 0), 2))
    return model


def layers(dip):
    model = la.Model("Layers", "plane_strain")
    upper = la.polygon([(0, 0), (0, -1), (5, -1 - dip), (5, 0)])
    for name, shape in (("top", upper), ("base", la.rectangle((0, -4), (5, 0)) - upper)):
        body = model.body(name, shape, CLAY)
        model.symmetry(body.at(x=0))
        model.unbounded(body.at(x=5))
    model.unbounded(body.at(y=-4))
    return model


def seam_bodies(x, y):
    surface = np.interp(x, [43, 67.5], [27.75, 40])
    return np.select([(y < 20) | (y > surface), y < 26.5, y < 27], [-1, 0, 1], 2)


def slope_bodies(x, y, z):
    outside = (x > 30) | (y < 0) | (z > np.interp(x, [10, 20, 30], [4, 10, 11]))
    return np.select([outside, z < 3], [-1, 0], 1)


GROUNDS = {
    "quarter plane": (cases.footing, lambda x, y: ((x > 0) & (y < 0)) - 1),
    "hillside": (hillside, lambda x, y: (y < 3 + x / 2) - 1),
    "stepped base": (stepped, lambda x, y: (y < 0) - 1),
    "half disc": (bowl, lambda x, y: (y < 0) - 1),
    "layers on a fixed base": (cases.seam, seam_bodies),
    "dipping layer": (lambda: layers(1), lambda x, y: np.where((x < 0) | (y > 0), -1, y < -1 - x / 5)),
    "whole plane": (
        cases.tunnel,
        lambda x, y: np.select([np.hypot(x, y) < 1, np.hypot(x, y) < 1.1], [-1, 1]),
    ),
    "octant": (cases.square_footing, lambda x, y, z: ((x > 0) & (y > 0) & (z < 0)) - 1),
    "slope in space": (cases.wet_slope, slope_bodies),
}


@pytest.mark.parametrize("name", GROUNDS)
def test_cells_and_zones_cover_the_endless_ground_exactly_once(name):
    build, expected = GROUNDS[name]
    model, rng = build(), np.random.default_rng(1)
    mesh = generate(model, 120)
    mesh = refine(mesh, rng.random(len(mesh)) < 0.3)
    reach = mesh.outline.size * 10 ** rng.uniform(-0.3, 3, (1000, 1))
    points = mesh.outline.origin + reach * rng.normal(size=(1000, mesh.dimension))
    assert np.array_equal(bodies_found(mesh, extend(model, mesh), points), expected(*points.T))


def test_endless_facets_continue_the_surface_the_symmetry_line_and_the_interface():
    model = layers(0)
    mesh = generate(model)
    zones = extend(model, mesh)
    found = {
        (
            *mesh.points[vertex].round(9),
            *zones.directions[ideal - len(mesh.local)],
            *mesh.outline.bodies[piece],
        )
        for (vertex, ideal), piece in zip(zones.facets, zones.source, strict=True)
    }
    assert found == {(5, 0, 1, 0, 0, -1), (5, -1, 1, 0, 0, 1), (0, -4, 0, -1, 1, -1)}


def test_a_bounded_model_has_no_zones():
    assert extend(cases.cut(), generate(cases.cut())).cells.shape == (0, 3)


def half_of_the_base():
    model = ground([(0, -3), (6, -3), (6, 0), (0, 0)], [1])
    model.unbounded(model.bodies[0].at(x=(3, 6), y=-3))
    return model


def water_beyond():
    model = cases.footing()
    model.water([(0, -1), (20, -2)])
    return model


def toward_the_axis():
    model = la.Model("Ring", "axisymmetric")
    model.unbounded(model.body("soil", la.rectangle((1, 0), (2, 1)), CLAY).at(x=1))
    return model


def hole():
    model = la.Model("Hole", "plane_strain")
    soil = model.body("soil", la.rectangle((-2, -2), (2, 2)) - la.circle((0, 0), 1), CLAY)
    model.unbounded(soil.around((0, 0), 1))
    return model


def part_of_a_face():
    model = la.Model("Box", "3d")
    model.unbounded(model.body("soil", la.box((0, 0, 0), (2, 2, 2)), CLAY).at(x=2, z=(0, 1)))
    return model


@pytest.mark.parametrize(
    ("build", "words"),
    [
        (lambda: layers(-0.5), "would meet or cross"),
        (lambda: ground([(0, 0), (6, 0), (6, 2), (0, 3)], [1]), "would meet or cross"),
        (
            lambda: ground(
                [(0, 0), (5, 0), (5, 3), (4, 3), (4, 1), (1, 1), (1, 2), (2, 2), (2, 3), (0, 3)], [7]
            ),
            "run into",
        ),
        (half_of_the_base, "must end at an outer corner"),
        (water_beyond, "water line would bend"),
        (toward_the_axis, "cross the axis"),
        (hole, "hole"),
        (part_of_a_face, "whole face"),
    ],
)
def test_ground_that_cannot_go_on_for_ever_is_refused(build, words):
    model = build()
    with pytest.raises(la.ModelError, match=words):
        extend(model, generate(model))
