import networkx
import numpy as np
import pytest

import lamodel as la
from lamodel.meshing.partition import adjacency, regions_of, staggered_regions
from tests.decomposition.cases import compiled, cut, meshed, refined


def connected(mesh, region):
    graph = networkx.from_scipy_sparse_array(adjacency(mesh))
    return all(networkx.is_connected(graph.subgraph(np.flatnonzero(region == k))) for k in set(region))


def border(mesh, region):
    first, second = adjacency(mesh).nonzero()
    return {(a, b) for a, b in zip(first, second, strict=True) if a < b and region[a] != region[b]}


def test_a_bisection_of_ten_thousand_triangles_is_short_and_even():
    model, mesh = meshed("cut", 10_000)
    region, _ = regions_of(model, mesh, 2)
    assert len(border(mesh, region)) <= 100
    assert np.bincount(region).max() <= 1.05 * len(mesh) / 2


@pytest.mark.parametrize(("name", "elements"), [("footing", 300), ("slope", 300)])
@pytest.mark.parametrize("count", [3, 8])
def test_regions_are_connected_balanced_and_the_same_each_time(name, elements, count):
    model, mesh = meshed(name, elements)
    region, names = regions_of(model, mesh, count)
    assert names == tuple(range(count))
    assert connected(mesh, region)
    assert np.bincount(region).max() <= 1.05 * len(mesh) / count + 1
    assert np.array_equal(region, regions_of(model, mesh, count)[0])


def test_regions_nest():
    model, mesh = meshed("slope", 300)
    assert np.array_equal(regions_of(model, mesh, 8)[0] // 4, regions_of(model, mesh, 2)[0])


def test_tetrahedra_and_segments_are_split_too():
    block = la.Model("Block", "3d")
    body = block.body("body", la.box((0, 0, 0), (2, 1, 1)), la.VonMises(1))
    block.fix(body.at(z=0))
    block.load("p", la.Pressure(body.at(z=1), 1))
    for model in (block, la.load("portal")):
        mesh = la.mesh(model, elements=60)
        region, _ = regions_of(model, mesh, 3)
        assert set(region) == {0, 1, 2}
        assert connected(mesh, region)


def test_every_cell_can_be_a_region():
    model, mesh = meshed("cut")
    assert sorted(regions_of(model, mesh, len(mesh))[0]) == list(range(len(mesh)))


def test_no_face_is_on_a_border_in_every_position():
    model, mesh = meshed("cut", 300)
    positions = [regions_of(model, mesh, 4)[0]]
    for _ in range(2):
        positions.append(staggered_regions(mesh, positions, 4))
    assert not set.intersection(*(border(mesh, region) for region in positions))


def test_labels_follow_their_cells_through_refinement():
    model, mesh = meshed("cut")
    labels = np.where(mesh.points[mesh.cells].mean(axis=1)[:, 0] < 0.5, "west", "east")
    finer = refined(mesh, 4)
    region, names = regions_of(model, finer, labels)
    assert names == ("east", "west")
    assert finer.volumes[region == 1].sum() == pytest.approx(mesh.volumes[labels == "west"].sum())


@pytest.mark.parametrize(
    ("regions", "words"),
    [
        (lambda n: n + 1, "regions cannot be made of"),
        (lambda n: 0, "1 or more"),
        (lambda n: 2.5, "whole number"),
        (lambda n: [0] * (n - 1), "labels, and the mesh has"),
        (lambda n: [0] * (n - 1) + [2], "Region 1 is empty"),
        (lambda n: [0] * (n - 1) + ["a"], "label"),
    ],
)
def test_bad_regions_are_refused(regions, words):
    mesh = meshed("cut")[1]
    with pytest.raises(la.ModelError, match=words):
        la.compile(cut(), "lower", mesh=mesh, regions=regions(len(mesh)))


@pytest.mark.parametrize("bound", ["lower", "upper"])
def test_the_undivided_optimum_does_not_depend_on_the_regions(bound):
    values = [la.Clarabel().solve(compiled("footing", bound, count)).value for count in (1, 2, 7)]
    assert values == pytest.approx([values[0]] * 3, rel=1e-6)


def test_the_report_counts_the_rows_of_the_pyomo_blocks():
    program = compiled("cut", "lower", 2)
    table = la.region_table(program)
    mesh = program.context.problem.mesh
    assert sum(table["cells"]) == len(mesh)
    assert table["linking_rows"] == [4 * len(border(mesh, program.region))] * 2  # two tractions at two ends
    assert len(program.pyomo.link[0, 1].continuity) == table[0].linking_rows
    assert [len(la.plot(program, kind).axes) for kind in ("regions", "pattern")] == [1, 1]
