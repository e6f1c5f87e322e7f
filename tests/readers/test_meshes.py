"""Mesh files: every format, the ways that people save them, and the ways that they break."""

import meshio
import numpy as np
import pytest

import lamodel as la
from tests.builders.mesh_files import WRITERS, abaqus, compression, cube, gmsh, measure, square


def contents(file):
    """All that was read, in a form that compares."""
    groups = {name.casefold(): (file.regions | file.faces)[name].tolist() for name in file.groups}
    return (
        file.points.tolist(),
        file.cells.tolist(),
        {name: groups[name] for name in groups if name.isalpha()},
    )


@pytest.mark.parametrize("name", WRITERS)
@pytest.mark.parametrize("mesh", [square(2), square(2, "quad"), cube(2), cube(1, "wedge")])
def test_every_format_gives_the_same_mesh(tmp_path, name, mesh):
    file = la.read_mesh(WRITERS[name](tmp_path / name, *mesh))
    assert contents(file) == contents(la.read_mesh(gmsh(tmp_path / "plain.msh", *mesh)))
    model = compression(file.all, "top")
    laid = la.mesh(model, elements=1)
    assert laid.volumes.sum() == pytest.approx(1)
    assert measure(laid, model.loads["p"][0].place) == pytest.approx(1)


@pytest.mark.parametrize("version", ["gmsh22", "gmsh"])
@pytest.mark.parametrize("binary", [False, True])
def test_gmsh_files_of_another_writer(tmp_path, version, binary):
    points, blocks = square(2)
    cells = np.vstack([nodes for cell, nodes, _ in blocks if cell == "triangle"])
    meshio.write(tmp_path / "a.msh", meshio.Mesh(points, [("triangle", cells)]), version, binary=binary)
    assert (
        contents(la.read_mesh(tmp_path / "a.msh"))[:2]
        == contents(la.read_mesh(gmsh(tmp_path / "b", *square(2))))[:2]
    )


@pytest.mark.parametrize(
    ("mesh", "criterion", "exact"), [(square(2, "quad"), la.Tresca(3), 6), (cube(), la.VonMises(5), 5)]
)
def test_uniaxial_compression(tmp_path, mesh, criterion, exact):
    result = la.solve(compression(la.read_mesh(gmsh(tmp_path / "a.msh", *mesh)).all, "top", criterion))
    assert exact * (1 - 1e-4) <= result.lower <= exact <= result.upper <= exact * (1 + 1e-4)


def test_numbering_orientation_unused_nodes_and_second_order_change_nothing(tmp_path):
    points, blocks = square(2)
    plain = contents(la.read_mesh(gmsh(tmp_path / "plain.msh", points, blocks)))
    changed = []
    for cell, nodes, name in blocks:
        if cell == "triangle":
            nodes = np.where(np.arange(len(nodes))[:, None] % 2, nodes[:, ::-1], nodes)
            middles = (points[nodes] + points[np.roll(nodes, -1, axis=1)]).reshape(-1, 3) / 2
            nodes = np.hstack([nodes, len(points) + np.arange(len(middles)).reshape(-1, 3)])
            cell, points = "triangle6", np.vstack([points, middles, [[9, 9, 9]]])
        changed.append((cell, nodes, name))
    order = np.random.default_rng(0).permutation(len(points))
    shuffled = [(cell, np.argsort(order)[nodes], name) for cell, nodes, name in changed]
    assert contents(la.read_mesh(gmsh(tmp_path / "other.msh", points[order], shuffled))) == plain


def test_an_element_listed_for_two_groups_is_one_cell(tmp_path):
    points, blocks = square(2)
    again = [(cell, nodes, "whole") for cell, nodes, _ in blocks[2:]]
    file = la.read_mesh(gmsh(tmp_path / "a.msh", points, blocks + again, "2.2"))
    assert len(file.cells) == len(file["whole"].chosen) == len((file["west"] | file["east"]).chosen) == 8
    assert (file.all - file["west"]).bounds == file["east"].bounds == ((0.5, 0), (1, 1))


def test_distorted_hexahedra_in_any_numbering_conform(tmp_path):
    points, blocks = cube(3)
    random = np.random.default_rng(1)
    inner = ((points > 0) & (points < 1)).all(axis=1)
    points[inner] += random.uniform(-0.13, 0.13, (inner.sum(), 3))
    turn = np.linalg.qr(random.normal(size=(3, 3)))[0]
    model = la.Model("Turned", "3d")
    block = model.body(
        "block", la.read_mesh(gmsh(tmp_path / "a.msh", points @ turn, blocks)).all, la.Tresca(1)
    )
    model.load("p", la.Pressure(block.named("top"), 1))
    mesh = la.mesh(model, elements=1)
    assert mesh.volumes.sum() == pytest.approx(1)
    assert measure(mesh, block.named("block")) == pytest.approx(6)


def test_a_dart_is_split_across_its_inner_diagonal(tmp_path):
    points = np.array([[0, 0, 0], [2, 1, 0], [4, 0, 0], [2, 9, 0.0]])
    file = la.read_mesh(gmsh(tmp_path / "a.msh", points, [("quad", np.array([[0, 1, 2, 3]]), "dart")]))
    a, b, c = file.points[file.cells].transpose(1, 0, 2)
    assert np.abs(np.linalg.det(np.stack([b - a, c - a], axis=1))).sum() / 2 == pytest.approx(16)


@pytest.mark.parametrize("write", [gmsh, abaqus])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
@pytest.mark.parametrize("end", ["\r\n", "\r", " \n\n"])
def test_text_as_people_save_it(tmp_path, write, encoding, end):
    points, blocks = square(2)
    blocks[2] = (*blocks[2][:2], "Argile grisée")
    path = write(tmp_path / ("a.msh" if write is gmsh else "A.INP"), points, blocks)
    plain = contents(la.read_mesh(path))
    path.write_bytes(path.read_text("utf-8").replace("\n", end).encode(encoding))
    file = la.read_mesh(path)
    assert contents(file) == plain
    assert file["ARGILE  grise\u0301e "].bounds == ((0, 0), (0.5, 1))


ASSEMBLY = """*Part, name=Brick
*Node
1, 0., 0.
2, 1.0D0, 0.
3, 1., 1.
4, , 1.
*ELEMENT, TYPE=cpe4r
7, 1, 2,
 3, 4
*Elset, elset=Mass, generate
7, 7, 1
*End Part
*Assembly, name=A
*Instance, name=Low, part=Brick
*End Instance
*Instance, name=High, part=BRICK
1., 1., 0.
1., 1., 0., 1., 1., 1., 90.
*End Instance
*Nset, nset=Base, instance=Low
1, 2
*Elset, elset=_lid, internal, instance=High
7,
*Include, input=lid.inc
*End Assembly
"""


def test_abaqus_instances_surfaces_and_includes(tmp_path):
    (tmp_path / "lid.inc").write_text("*Surface, type=ELEMENT, name=Lid\n_lid, S2\n")
    (tmp_path / "a.inp").write_text(ASSEMBLY)
    file = la.read_mesh(tmp_path / "a.inp")
    assert np.allclose(file["High.Mass"].bounds, [(0, 1), (1, 2)])
    assert np.allclose(file.points[file.faces["Lid"]][..., 1], 2)
    result = la.solve(compression(file["mass"], "lid"))  # the two instances are joined where they touch
    assert result.lower == pytest.approx(2, rel=1e-4)


def test_a_node_set_takes_whole_faces_only(tmp_path):
    points, blocks = cube()
    chosen = np.flatnonzero((points[:, 2] == 1) | (points[:, 0] == 1))
    file = la.read_mesh(abaqus(tmp_path / "a.inp", points, [("quad", chosen, "two"), blocks[1]]))
    assert len(file.faces["two"]) == 4


@pytest.mark.parametrize("name", [name for name in WRITERS if name != "flat.inp"])
def test_a_truncated_file_is_refused(tmp_path, name):
    path = WRITERS[name](tmp_path / name, *square(2))
    whole = path.read_bytes()
    for length in range(20, len(whole) - 12, len(whole) // 23):
        path.write_bytes(whole[:length])
        with pytest.raises(la.ModelError, match="truncated"):
            la.read_mesh(path)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (ASSEMBLY[: ASSEMBLY.index("*Elset")], "truncated"),
        ("*Node\n1,0,0\n2,1,0\n3,0,1\n*Element, type=CPE3\n1,1,2", "truncated"),
        ("*Node\n1,0,0\n2,1,0\n*Element, type=CPE3\n1,1,2,3", "node 3"),
        ("*Node\n1,0,0\n2,1,0\n3,2,0\n*Element, type=CPE3\n1,1,2,3", "flat"),
        ("*Node\n1,0,0\n2,1,0\n3,0,1\n4,1,1\n*Element, type=CPE4\n1,1,2,3,4", "twisted"),
        ("*Node\n1,0,0\n2,1,O.5\n3,0,1", "'O.5'"),
        ("*Node\n1,0,0\n2,1,nan\n3,0,1\n*Element, type=CPE3\n1,1,2,3", "finite"),
        ("*Node\n1,0,0,0\n2,1,0,1\n3,0,1,0\n*Element, type=S3\n1,1,2,3", "surface in space"),
        ("*Node\n1,0,0\n*Element, type=COH2D4\n1,1,1,1,1", "COH2D4"),
        ("*Node\n1,0,0\n*Nset, nset=a, generate\n1, 99999999999", "limit"),
        ("*Include, input=bad.inp", "includes itself"),
        ("$MeshFormat\n4 0 8\n$EndMeshFormat\n$Nodes\n$EndNodes\n$Elements\n$EndElements\n", "4.1 or 2.2"),
        (
            "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n9999999999\n$EndNodes\n$Elements\n$EndElements",
            "limit",
        ),
        ("", "empty"),
    ],
)
def test_a_broken_file_is_refused_for_its_cause(tmp_path, text, cause):
    (tmp_path / "bad.inp").write_text(text)
    with pytest.raises(la.ModelError, match=cause) as refusal:
        la.read_mesh(tmp_path / "bad.inp")
    assert "bad.inp" in str(refusal.value)


@pytest.mark.parametrize("read", [la.read_mesh, la.read_dxf, la.read_points, la.read_result])
def test_a_missing_foreign_or_huge_file_is_refused(tmp_path, read):
    with pytest.raises(la.ModelError, match="no file"):
        read(tmp_path / "a")
    (tmp_path / "a").write_bytes(np.random.default_rng(0).bytes(500))
    with pytest.raises(la.ModelError, match=r"is (not|in no)"):
        read(tmp_path / "a")
    with (tmp_path / "a").open("wb") as sparse:
        sparse.truncate(2**31 + 1)
    with pytest.raises(la.ModelError, match="too large"):
        read(tmp_path / "a")


def test_groups_that_cannot_serve_are_refused_with_those_that_can(tmp_path):
    file = la.read_mesh(gmsh(tmp_path / "a.msh", *square(2), declared=[(2, "Bulk")]))
    with pytest.raises(la.ModelError, match=r"no group named 'clay'.*'west', 'east'"):
        file["clay"]
    with pytest.raises(la.ModelError, match=r"'Bulk'.* empty.*'west'"):
        file["bulk"]
    with pytest.raises(la.ModelError, match=r"body.named\('top'\)"):
        file["top"]
    with pytest.raises(la.ModelError, match=r"no group named 'lid'.*'top'"):
        compression(file.all, "lid")


def test_a_relative_path_may_start_beside_the_model_file(tmp_path):
    gmsh(tmp_path / "beside.msh", *square(2))
    (tmp_path / "model.py").write_text(
        "import lamodel as la\nmodel = la.Model('a')\n"
        "model.body('b', la.read_mesh('beside.msh').all, la.Tresca(1))"
    )
    assert la.load(tmp_path / "model.py").bodies[0].shape.bounds == ((0, 0), (1, 1))
