"""Models on a user's own mesh."""

import math
import pickle

import numpy as np
import pytest

import lamodel as la
from lamodel.families.checks.covering import check_covers
from lamodel.meshing.generators.generate import generate
from tests.builders.mesh_files import compression, cube, gmsh, measure, square


@pytest.fixture
def read(tmp_path):
    return lambda points, blocks: la.read_mesh(gmsh(tmp_path / "a.msh", points, blocks))


def test_a_footing_that_ends_between_nodes_reaches_prandtl(read):
    model = la.Model("Footing")
    soil = model.body("soil", read(*square(4, "quad", (2.0, 1.0))).all, la.Tresca(1))
    model.symmetry(soil.at(x=0))
    model.unbounded(soil.at(x=2) | soil.named("base"))
    model.load("q", la.Pressure(soil.at(x=(0, 0.41), y=1), 1))
    result = la.solve(pickle.loads(pickle.dumps(model)), gap=0.05)
    assert result.status == "converged"
    assert result.lower <= 2 + math.pi <= result.upper
    first = la.mesh(model, elements=1)
    assert first.points[first.fans[:, 0]].tolist() == [pytest.approx([0.41, 1])]
    assert (first.cells == first.fans[0, 0]).sum() >= 9
    assert len(la.mesh(model, elements=600)) == pytest.approx(600, rel=0.2)


@pytest.mark.parametrize("end", [0.3, 0.25, 0.250001, 0.24])
def test_places_end_exactly_and_leave_no_sliver(read, end):
    model = la.Model("Ends")
    block = model.body("block", read(*square(4)).all, la.Tresca(1))
    places = {block.at(x=(0, end), y=1): end, block.along((0, 0.9), (0, 0), (end, 0)): 0.9 + end}
    model.load("p", *(la.Pressure(place, 1) for place in places), la.Hydrostatic(block.at(x=1), end, 1))
    mesh = la.mesh(model, elements=1)
    assert [measure(mesh, place) for place in places] == pytest.approx(list(places.values()), abs=1e-12)
    assert measure(mesh, block.at(x=1, y=(0, end))) == pytest.approx(end)
    assert mesh.volumes.sum() == pytest.approx(1)
    assert generate(model, fans=False).volumes.min() > 1 / 32 / 20


def test_a_ring_saved_to_six_digits_is_selected_whole_even_where_it_is_cut(read):
    points, blocks = square(8)
    radius, angle = 1 + points[:, 0], points[:, 1]
    model = la.Model("Sector")
    saved = np.round(np.column_stack([radius * np.cos(angle), radius * np.sin(angle), points[:, 2]]), 6)
    ring = model.body("ring", read(saved, blocks).all, la.Tresca(1))
    inner, end = ring.around((0, 0), 1), ring.along((0, 0), (3 * math.cos(1), 3 * math.sin(1)))
    model.load("p", la.Hydrostatic(inner, 0.43, 1), la.Pressure(end, 1))
    mesh = la.mesh(model, elements=1)
    assert (measure(mesh, inner), measure(mesh, end)) == pytest.approx((16 * math.sin(1 / 16), 1), rel=1e-5)


def test_a_node_that_ends_a_group_is_not_moved(read):
    points, blocks = square(4)
    blocks[1] = ("line", blocks[1][1][:1], "top")
    model = compression(read(points, blocks).all, "top")
    model.load("q", la.Pressure(model.bodies[0].at(x=(0.26, 1), y=1), 1))
    assert measure(la.mesh(model, elements=1), model.bodies[0].named("top")) == pytest.approx(0.25)


def test_patches_and_water_in_space(read):
    model = la.Model("Patches", "3d")
    block = model.body("block", read(*cube(2)).all, la.Tresca(1))
    patch, corner = block.at(x=(0.1, 0.52), y=(0, 0.3), z=1), block.along((1, 0, 0), (1, 0.7, 0), (1, 0, 0.4))
    model.load("p", la.Pressure(patch, 1), la.Pressure(corner, 1))
    model.water([(0, 0.8), (0.6, 0.49), (1, 0.45)])
    mesh = la.mesh(model, elements=1)
    assert (measure(mesh, patch), measure(mesh, corner)) == pytest.approx((0.42 * 0.3, 0.7 * 0.4 / 2))
    wet = model.water_line.head(mesh.points[mesh.cells].mean(axis=1)) > 0
    assert mesh.volumes[wet].sum() == pytest.approx(0.6 * (0.8 + 0.49) / 2 + 0.4 * (0.49 + 0.45) / 2)
    check_covers(model, mesh)


def test_two_wet_materials_agree_with_the_same_model_drawn(read):
    def bracket(west, east):
        model = la.Model("Wet cut")
        weak = model.body("weak", west, la.MohrCoulomb(5, 20), unit_weight=18)
        firm = model.body("firm", east, la.MohrCoulomb(8, 25), unit_weight=20)
        model.interface(weak, firm, la.Friction(15, 3))
        model.fix(weak.at(y=0) | firm.at(y=0) | firm.at(x=2))
        model.water([(0, 0.1), (0.7, 0.51), (2, 0.8)])
        model.permanent(la.Gravity())
        model.load("q", la.Pressure(weak.at(y=1), 1))
        result = la.solve(model, gap=0.05)
        assert la.verify(result).ok
        return result.lower, result.upper

    file = read(*square(4, size=(2.0, 1.0)))
    lower, upper = zip(
        bracket(file["west"], file["east"]),
        bracket(la.rectangle((0, 0), (1, 1)), la.rectangle((1, 0), (2, 1))),
        strict=True,
    )
    assert max(lower) <= min(upper)
    assert max(upper) <= 1.1 * min(lower)  # each is within 5%, and they overlap


def stacked(read, n, shift):
    """A square on a square, each with its own nodes."""
    (low, below), (high, above) = square(2), square(n)
    blocks = [(c, nodes, "lower") for c, nodes, _ in below[2:]]
    blocks += [(c, nodes + len(low), "upper") for c, nodes, _ in above[2:]]
    return read(np.vstack([low, high + np.array([*shift, 0])]), blocks)


def test_matching_parts_are_joined(read):
    assert la.solve(compression(stacked(read, 2, (0, 1)).all)).lower == pytest.approx(2, rel=1e-4)


@pytest.mark.parametrize(
    ("n", "shift"), [(4, (0, 1)), (3, (0, 1)), (2, (0.1, 1)), (2, (0.1, 0.7)), (2, (0, 1.00001))]
)
def test_parts_that_touch_and_do_not_match_are_refused(read, n, shift):
    file = stacked(read, n, shift)
    with pytest.raises(la.ModelError, match="do not match"):
        la.solve(compression(file.all))
    model = compression(file["lower"])
    model.body("lid", file["upper"], la.Tresca(1))
    with pytest.raises(la.ModelError, match="'block' and 'lid' do not match"):
        la.solve(model)


def test_a_crack_stays_open(read):
    points, blocks = square(4)
    lips = np.flatnonzero((points[:, 0] == 0.5) & (points[:, 1] > 0.5))
    twin = np.arange(len(points))
    twin[lips] = len(points) + np.arange(len(lips))
    file = read(np.vstack([points, points[lips]]), [blocks[2], ("triangle", twin[blocks[3][1]], "east")])
    model = la.Model("Cracked")
    plate = model.body("plate", file.all, la.Tresca(1))
    model.roller(plate.at(x=0) | plate.at(y=0))
    model.load("pull", la.Force(model.rigid("grip", plate.at(x=1), moves="x"), (1, 0)))
    result = la.solve(model, gap=1e-4)
    assert 1 - 1e-4 <= result.lower <= 1 <= result.upper <= 1 + 1e-4  # 2c on the half that is left
    assert la.verify(result).ok


def test_overlapping_groups_and_drawn_neighbours_are_refused(read):
    file = read(*square(2))
    for shape, cause in ((file["west"], "overlap"), (la.rectangle((1, 0), (2, 1)), "meshed together")):
        model = compression(file.all)
        model.body("other", shape, la.Tresca(1))
        with pytest.raises(la.ModelError, match=cause):
            la.solve(model)
    for a, b in ((file.all, la.circle((0, 0), 1)), (la.circle((0, 0), 1), file.all)):
        with pytest.raises(la.ModelError, match="combine"):
            a - b
