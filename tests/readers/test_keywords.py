"""Abaqus input files as people type them, and names that stand for two things in any format."""

import h5py
import numpy as np
import pytest

import lamodel as la
from tests.builders.mesh_files import compression, gmsh, med, square

NODES = "1,0,0\n2,1,0\n3,2,0\n4,3,0\n5,0,1\n6,1,1\n7,2,1\n8,3,1\n"
QUADS = "1,1,2,6,5\n2,2,3,7,6\n3,3,4,8,7\n"
MESH = f"*Node\n{NODES}*Element, type=CPE4\n{QUADS}"


@pytest.fixture
def read(tmp_path):
    def saved(text):
        (tmp_path / "a.inp").write_text(text)
        return la.read_mesh(tmp_path / "a.inp")

    return saved


def edges(file, name):
    """The middles of a group's edges."""
    return sorted(map(tuple, file.points[file.faces[file.group(name)]].mean(axis=1).tolist()))


TOP = [(0.5, 1), (1.5, 1), (2.5, 1)]


@pytest.mark.parametrize(
    "text",
    [
        f"{MESH}*Elset, elset=Fill, gen\n1,3\n*Nset, nset=Lid, GENERAT\n5,8,1",
        f"*NOD\n{NODES}*ELEM, TY=CPE4, ELS=Fill\n{QUADS}*NSE, NS=Lid\n5,6,7,8",
        f"* Node\n{NODES}*Element, type = CPE 4, el set = Fill\n{QUADS}*N set, nset=Lid\n5,6,7,8",
        f"*Node\n{NODES}*Element,\n type=CPE4,\n** why\n elset=Fill\n{QUADS}*Nset, nset=Lid,\n generate\n5,8",
        f"*Node,\n{NODES}*Element, type=CPE4, elset=A,\n{QUADS}*Elset, elset=Fill,\nA\n"
        "*Nset, nset=Lid\n5,6,7,8",
        f"*Part,name=P\n{MESH}*EndPart\n*Assem\n*Inst,name=I,part=P\n*ENDINSTANCE\n"
        "*Elset,elset=Fill,inst=I,gen\n1,3\n*Surf,name=Lid,type=ELEM\nFill,S3\n*End  Assem",
        f"{MESH}*Elset,elset=Fill\n1,2,3\n*Surface,name=a\n1,S3\n*Surface,name=b\n2,S3\n3,S3\n"
        "*Surface,name=Lid,combine=UNION\na,b\n*Step\n*NodeOutput\nU\n*Element Output\nS\n"
        "*El Print\n*EndStep",
        f"{MESH}*Elset,elset=Fill\n1,2,3\n*Element,type=T2D2,elset=Skin\n4,5,6\n5,6,7\n6,7,8\n"
        "*Nset,nset=Lid,elset=Skin",
        f"{MESH}*Element,type=B21,elset=Lid\n4,5,6,1\n5,6,7,1\n6,7,8,1\n*Element,type=MASS,elset=M\n9,1\n"
        "*Elset,elset=Fill\n1,2,3,M",
    ],
)
def test_keywords_in_any_spelling(read, text):
    file = read(text)
    assert len(file["Fill"].chosen) == len(file.cells) == 6
    assert edges(file, "Lid") == TOP


def test_files_included_in_short_and_without_a_last_line_end(read, tmp_path):
    (tmp_path / "nodes.txt").write_text(NODES.strip())
    (tmp_path / "some.txt").write_text(QUADS[:10].strip())
    file = read(f"*Node,\n inp=nodes.txt\n*Element,type=CPE4\n*Incl, INP=some.txt\n{QUADS[10:]}")
    assert len(file.cells) == 6


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (f"{MESH}*Elset, elset=A, genrate\n1,3,1", "'genrate'"),
        (f"{MESH}*Nset, nset=A, in=P\n1", "'in'"),
        (f"{MESH}*El, elset=A\n1", "more than one keyword"),
        (f"{MESH}*Elset elset=A\n1", "needs a comma"),
        (f"{MESH}*Elset, elset=A, generate\n3,1", "first, last, step"),
        (f"{MESH}*Elset, elset=A, generate\n1,2,1,3", "first, last, step"),
        (f"{MESH}*Nset, nset=A, elset=B", "'B', which no .Elset"),
        (f"{MESH}*Nset, nset=A, instance=B\n1", "no instance"),
        (f"{MESH}*Surface, name=A\n1, S5", "face 5"),
        (f"{MESH}*Elge\n1,2", "Elgen"),
        (f"*Node\n{NODES}*Element,type=CPE3\n{QUADS}4,1,2,6,5", "element 1 does not have 3 nodes"),
        (f"*Node\n{NODES}*Element,type=B21\n1,1,2", "beams"),
        (f"*Node\n{NODES}*Element,type=T2D2\n1,1,2", "trusses"),
    ],
)
def test_what_cannot_be_read_is_named(read, text, cause):
    with pytest.raises(la.ModelError, match=cause) as refusal:
        read(text)
    assert "Gmsh" not in str(refusal.value)


def test_a_node_set_from_an_element_set(read):
    file = read(f"{MESH}*Elset, elset=End\n3\n*Nset, nset=Round, elset=End")
    assert edges(file, "Round") == [(2, 0.5), (2.5, 0), (2.5, 1), (3, 0.5)]


def test_a_bare_name_is_the_assemblys_and_the_parts_keeps_its_prefix(read):
    file = read(
        f"*Part,name=P\n{MESH}*Nset,nset=S,generate\n1,8\n*Elset,elset=S\n1,2\n*End Part\n*Assembly\n"
        "*Instance,name=I,part=P\n*End Instance\n*Nset,nset=S,instance=I\n5,6,7,8\n*End Assembly"
    )
    assert edges(file, "S") == TOP
    assert len(file["I.S"].chosen) == 4
    result = la.solve(compression(file.all, "S"))
    assert 2 - 1e-4 <= result.lower <= 2 <= result.upper <= 2 + 1e-4


def test_one_name_in_two_parts_is_asked_about(read):
    parts = "".join(f"*Part,name={p}\n{MESH}*Elset,elset=S\n{n}\n*End Part\n" for p, n in ("P1", "Q3"))
    file = read(
        f"{parts}*Assembly\n*Instance,name=A,part=P\n*End Instance\n*Instance,name=B,part=Q\n0,1\n"
        "*End Instance\n*End Assembly"
    )
    with pytest.raises(la.ModelError, match=r"'A\.S', 'B\.S'"):
        file["S"]
    assert file["B.S"].bounds == ((2, 1), (3, 2))


def test_a_set_named_as_its_instance_is_the_set(read):
    file = read(
        f"*Part,name=P\n{MESH}*Elset,elset=Clay\n1\n*End Part\n*Assembly\n*Instance,name=Clay,part=P\n"
        "*End Instance\n*End Assembly"
    )
    assert len(file["Clay"].chosen) == 2


@pytest.mark.parametrize(
    ("sets", "cause"),
    [
        ("*Nset,nset=S\n1,2\n*Surface,name=S\n1,S3", r"'S \(faces\)', 'S \(nodes\)'"),
        ("*Nset,nset=S\n1,2\n*Nset,nset=T\n5,6\n*Surface,name=S,type=NODE\nT", "Rename"),
        ("*Surface,name=a\n1,S3\n*Surface,name=S,combine=DIFFERENCE\na,a", "cut from other surfaces"),
        ("*Surface,name=S,type=SEGMENTS\nSTART,0,0", "segments"),
        ("*Nset,nset=S\n1", "no face"),
    ],
)
def test_a_group_that_cannot_serve_says_why(read, sets, cause):
    file = read(MESH + sets)
    assert len(file.cells) == 6
    with pytest.raises(la.ModelError, match=cause):
        compression(file.all, "S")


def test_a_surface_and_a_node_set_that_agree_share_their_name(read):
    assert edges(read(f"{MESH}*Nset,nset=S\n5,6\n*Surface,name=S\n1,S3"), "S") == TOP[:1]


def test_a_gmsh_group_named_as_anothers_number_stays_apart(tmp_path):
    points, blocks = square(2)
    path = gmsh(tmp_path / "a.msh", points, blocks)
    path.write_text(path.read_text().replace('2 3 "west"', '2 3 "4"').replace('2 4 "east"\n', ""))
    file = la.read_mesh(path)
    assert file["4"].bounds == ((0, 0), (0.5, 1))
    assert file["4 (unnamed)"].bounds == ((0.5, 0), (1, 1))


def test_gmsh_names_in_two_sections_or_damaged(tmp_path):
    path = gmsh(tmp_path / "a.msh", *square(2))
    text = path.read_text()
    path.write_text(text.replace("2 4 ", "$EndPhysicalNames\n$PhysicalNames\n1\n2 4 ", 1))
    assert sorted(la.read_mesh(path).groups) == ["base", "east", "top", "west"]
    path.write_text(text.replace('2 4 "east"', '4 "east"'))
    with pytest.raises(la.ModelError, match="PhysicalNames"):
        la.read_mesh(path)


@pytest.mark.parametrize("write", [gmsh, med])
def test_a_mesh_of_lines_is_called_that(tmp_path, write):
    points, blocks = square(2)
    with pytest.raises(la.ModelError, match="only line elements") as refusal:
        la.read_mesh(write(tmp_path / "a", points, blocks[:2]))
    assert ("physical group" in str(refusal.value)) == (write is gmsh)


@pytest.mark.parametrize(("key", "cause"), [("REP", "polar"), ("TYP", "structured grid")])
def test_med_meshes_of_another_sort(tmp_path, key, cause):
    path = med(tmp_path / "a.med", *square(2))
    with h5py.File(path, "r+") as root:
        next(iter(root["ENS_MAA"].values())).attrs[key] = np.int64(1)
    with pytest.raises(la.ModelError, match=cause):
        la.read_mesh(path)


@pytest.mark.parametrize(
    ("text", "cause"),
    [("# vtk DataFile Version 3.0\n", "legacy"), ("$NOD\n1\n", "format 1"), ('(0 "grid")\n', "Fluent")],
)
def test_a_neighbouring_format_is_named(tmp_path, text, cause):
    (tmp_path / "a.msh").write_text(text)
    with pytest.raises(la.ModelError, match=cause):
        la.read_mesh(tmp_path / "a.msh")
