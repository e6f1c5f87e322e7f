"""VTU files in each of the ways that VTK writes them, and the groups that their arrays stand for."""

import base64
import lzma
import zlib

import lz4.block
import meshio
import numpy as np
import pytest

import lamodel as la
from tests.builders.mesh_files import square, vtu

STRIP = np.array([(x, y, 0.0) for x in range(4) for y in range(2)])
QUADS = [(9, [2 * k, 2 * k + 2, 2 * k + 3, 2 * k + 1]) for k in range(3)]
PACKERS = {
    "ZLib": zlib.compress,
    "LZMA": lzma.compress,
    "LZ4": lambda data: lz4.block.compress(data, store_size=False),
}


def grid(path, *pieces, form="ascii", packer=None, word="<u4"):
    """A file of pieces (points, cells, cell arrays), laid out as VTK's description of the format says."""
    appended = bytearray()

    def array(name, values, width=1):
        values, tag = np.asarray(values), "DataArray"
        kind = {"f": "Float64", "i": "Int64", "U": "String"}[values.dtype.kind]
        if kind == "String":
            values, tag = np.frombuffer("".join(f"{v}\0" for v in values).encode(), "i1"), "Array"
        start = f'<{tag} type="{kind}" Name="{name}" NumberOfComponents="{width}" format='
        if form == "ascii":
            return f'{start}"ascii">{" ".join(map(str, values.ravel()))}</{tag}>'
        data = values.astype(values.dtype.newbyteorder(word[0])).tobytes()
        parts = [np.array([len(data)], word).tobytes() + data]
        if packer:
            blocks = [PACKERS[packer](data[k : k + 32]) for k in range(0, len(data), 32)]
            heading = np.array([len(blocks), 32, len(data) % 32, *map(len, blocks)], word)
            parts = [heading.tobytes(), b"".join(blocks)]
        stored = b"".join(parts if form == "raw" else map(base64.b64encode, parts))
        if form == "binary":
            return f'{start}"binary">{stored.decode()}</{tag}>'
        appended.extend(stored)
        return f'{start}"appended" offset="{len(appended) - len(stored)}"/>'

    text = f'<VTKFile type="UnstructuredGrid" header_type="UInt{8 * int(word[2])}" '
    text += f'byte_order="{"Big" if word[0] == ">" else "Little"}Endian"'
    text += f' compressor="vtk{packer}DataCompressor"' * bool(packer) + "><UnstructuredGrid>"
    for points, cells, data in pieces:
        types, nodes = zip(*cells, strict=True)
        text += f'<Piece NumberOfPoints="{len(points)}" NumberOfCells="{len(cells)}">'
        text += f"<CellData>{''.join(array(*entry) for entry in data.items())}</CellData>"
        text += f"<Points>{array('Points', points, 3)}</Points><Cells>{array('types', types)}"
        text += array("connectivity", np.hstack(nodes)) + array("offsets", np.cumsum(list(map(len, nodes))))
        text += "</Cells></Piece>"
    tail = f'<AppendedData encoding="{form}">\n_'.encode() + appended + b"\n</AppendedData>"
    path.write_bytes(text.encode() + b"</UnstructuredGrid>" + tail * bool(appended) + b"</VTKFile>")
    return la.read_mesh(path)


def size(shape):
    """Its area or volume."""
    corners = shape.file.points[shape.file.cells[shape.chosen]]
    return np.abs(np.linalg.det(corners[:, 1:] - corners[:, :1])).sum() / (2 if shape.dimension == 2 else 6)


@pytest.mark.parametrize("form", ["ascii", "binary", "base64", "raw"])
@pytest.mark.parametrize("packer", [None, *PACKERS])
@pytest.mark.parametrize("word", ["<u4", ">u8"])
def test_every_encoding_with_names_and_numbers(tmp_path, form, packer, word):
    data = {"soil": ["grès", "soft clay", "soft clay"], "zone": [4, 4, 7]}
    file = grid(tmp_path / "a.vtu", (STRIP, QUADS, data), form=form, packer=packer, word=word)
    assert file["soft clay"].bounds == file["soil=soft clay"].bounds == ((1, 0), (3, 1))
    assert file["grès"].bounds == ((0, 0), (1, 1))
    assert file["zone=4"].bounds == ((0, 0), (2, 1))


def test_pixels_strips_polygons_and_chains_keep_their_own_values(tmp_path):
    cells = [(6, [2, 3, 4, 5]), (0, []), (4, [1, 3, 5]), (7, [4, 6, 7, 5]), (8, [0, 2, 1, 3]), (2, [0, 1])]
    cells = [(code, np.array(nodes, int)) for code, nodes in cells]
    file = grid(tmp_path / "a.vtu", (STRIP, cells, {"id": [1, 9, 5, 2, 0, 6]}))
    assert [(file[k].bounds[0][0], size(file[k])) for k in range(3)] == [(0, 1), (1, 1), (2, 1)]
    assert (len(file.faces["5"]), len(file.faces["6"])) == (2, 1)


def test_voxels(tmp_path):
    points = np.array([(x, y, z) for z in (0, 3.0) for y in (0, 2) for x in (0, 1)])
    assert size(grid(tmp_path / "a.vtu", (points, [(11, range(8))], {})).all) == pytest.approx(6)


def test_pieces_are_joined_without_their_hidden_and_ghost_cells(tmp_path):
    first = (STRIP, QUADS, {"vtkGhostType": [0, 1, 32], "zone": [1, 2, 2]})
    second = (STRIP[:4] + np.array([1, 0, 0]), QUADS[:1], {"vtkGhostType": [0], "zone": [2]})
    file = grid(tmp_path / "a.vtu", first, second)
    assert (len(file.points), size(file.all), file["zone=2"].bounds) == (6, 2, ((1, 0), (2, 1)))


@pytest.mark.parametrize("name", ["Weak", "is-weak", "is_weak", "Set-1", "a-b-c"])
def test_a_flag_is_the_cells_where_it_is_one(tmp_path, name):
    assert size(grid(tmp_path / "a.vtu", (STRIP, QUADS, {name: [0, 1, 0]}))[name]) == 1
    assert size(grid(tmp_path / "a.vtu", (STRIP, QUADS, {name: [1.0, 1.0, 1.0]}))[name]) == 3
    with pytest.raises(la.ModelError, match="empty"):
        grid(tmp_path / "a.vtu", (STRIP, QUADS, {name: [0, 0, 0]}))[name]


@pytest.mark.parametrize(
    "names",
    [("Set-1", "Set-2"), ("a_b", "c"), ("a-b_c", "d"), ("2", "1"), ("Set-1", "7"), ("Set-1",), ("A",)],
)
def test_sets_that_meshio_saved_keep_their_names(tmp_path, names):
    points, blocks = square(2)
    cells = [block[:2] for block in blocks[2:]]
    sets = {name: [np.arange(4 * (k == 0)), np.arange(4 * (k == 1))] for k, name in enumerate(names)}
    meshio.vtu.write(tmp_path / "a.vtu", meshio.Mesh(points, cells, cell_sets=sets))
    file = la.read_mesh(tmp_path / "a.vtu")
    assert [file[name].bounds for name in names] == [((0, 0), (0.5, 1)), ((0.5, 0), (1, 1))][: len(names)]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ({"A": [0, -1, 0]}, "'A=0', 'A=-1'"),
        ({"soil": ["A", "B", "B"], "stage": ["B", "A", "A"]}, "'soil=A', 'stage=A'"),
        ({"A": [1, 2]}, "damaged"),
    ],
)
def test_an_array_in_doubt_spoils_only_its_own_group(tmp_path, data, cause):
    file = grid(tmp_path / "a.vtu", (STRIP, QUADS, data))
    assert size(file.all) == 3
    with pytest.raises(la.ModelError, match=cause):
        file["A"]


@pytest.mark.parametrize(
    ("cell", "cause"),
    [((42, range(8)), "polyhedron"), ((7, range(5)), "polygon of 5"), ((9, range(3)), "3 of")],
)
def test_a_cell_that_is_not_read_is_named(tmp_path, cell, cause):
    with pytest.raises(la.ModelError, match=cause):
        grid(tmp_path / "a.vtu", (STRIP, [cell], {}))


def test_another_kind_of_data_set_is_named(tmp_path):
    path = vtu(tmp_path / "a.vtu", *square(2))
    path.write_text(path.read_text().replace("UnstructuredGrid", "PolyData"))
    with pytest.raises(la.ModelError, match="PolyData"):
        la.read_mesh(path)
