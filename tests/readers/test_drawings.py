"""CAD drawings."""

import math

import numpy as np
import pytest

import lamodel as la
from tests.builders.mesh_files import compression, measure
from tests.readers.drawings import BOX, area, meshed


def test_lines_in_any_order_with_small_gaps_make_the_square_that_was_meant(sheet):
    for a, b in [
        ((10, 5), (10, 0.001)),
        ((0, 0), (0, 5)),
        ((0.0007, 0), (10.0005, 0)),
        ((10, 5), (0.0004, 5.0004)),
    ]:
        sheet.add_line(a, b)
    sheet.add_line((0, 0), (0, 5))
    sheet.add_line((-1, 2), (11, 2))  # a centre line
    sheet.add_text("clay").set_placement((1, 1))
    sheet.add_hatch().paths.add_polyline_path([(1, 1), (2, 1), (2, 2)])
    shape = sheet.read()[0]
    assert sorted(side.start for side in shape.sides) == sorted(BOX)
    assert la.solve(compression(shape)).lower == pytest.approx(2, rel=1e-4)


@pytest.mark.parametrize("form", ["asc", "bin"])
def test_bulges_holes_and_an_island_keep_their_arcs(sheet, form):
    sheet.add_lwpolyline([(0, 0, 0), (10, 0, 1), (10, 6, 0), (0, 6, 0)], format="xyb", close=True)
    sheet.add_circle((4, 3), 2)
    sheet.add_polyline2d([(3.5, 2.5), (4.5, 2.5), (4.5, 3.5), (3.5, 3.5)], close=True)
    mesh, (body,) = meshed(sheet.read(form)["0"])
    assert mesh.volumes.sum() == pytest.approx(60 + 4.5 * math.pi - 4 * math.pi + 1, rel=1e-4)
    assert measure(mesh, body.around((4, 3), 2)) == pytest.approx(4 * math.pi, rel=1e-3)
    assert measure(mesh, body.around((10, 3), 3)) == pytest.approx(3 * math.pi, rel=1e-3)


def test_mirrored_arcs_and_blocks_lie_where_they_are_seen(sheet):
    mirrored = {"extrusion": (0, 0, -1)}
    sheet.add_arc((-2, 0), 1, 0, 180, dxfattribs=mirrored)
    sheet.add_lwpolyline(
        [(-1, 0, 0), (-1, -1, -1), (-3, -1, 0), (-3, 0, 0)], format="xyb", dxfattribs=mirrored
    )
    sheet.doc.blocks.new("tile").add_lwpolyline(BOX, close=True)
    sheet.add_blockref("tile", (1, 1), dxfattribs={"layer": "Tiles", "rotation": 90, "xscale": 2})
    drawing = sheet.read()
    assert np.allclose(drawing["0"].bounds, [(1, -2), (3, 1)])
    assert np.allclose(drawing["tiles"].bounds, [(-4, 1), (1, 21)])


def test_an_ellipse_becomes_chords(sheet):
    sheet.add_ellipse((0, 0), (3, 0), 0.5)
    assert area(sheet.read()["0"]) == pytest.approx(4.5 * math.pi, rel=2e-3)


def test_t_junctions_within_a_layer(sheet):
    sheet.add_lwpolyline(BOX, close=True)
    sheet.add_line((3, 0.001), (3, 5.001))
    sheet.add_lwpolyline([(2, 4.999), (2, 7), (6, 7), (6, 5.001)])
    assert area(sheet.read()["0"]) == pytest.approx(58)


def test_layers_that_nearly_meet_on_a_slope_are_bonded(sheet):
    far = np.array([512000, 4300000])
    sheet.add_lwpolyline(
        far + np.array([(0, 0), (9, 0), (9, 4), (0, 1)]), close=True, dxfattribs={"layer": "rock"}
    )
    fill = [(1, 1.333), (8, 3.667), (8, 5), (1, 5)]
    sheet.add_lwpolyline(far + np.array(fill), close=True, dxfattribs={"layer": "fill"})
    drawing = sheet.read()
    mesh, (_, top) = meshed(drawing["rock"], drawing["fill"])
    shared = mesh.outline.corners[mesh.outline.bodies[:, 1] >= 0]
    assert np.linalg.norm(np.diff(shared, axis=1), axis=2).sum() == pytest.approx(7 * math.sqrt(10) / 3)
    assert measure(mesh, top.at(x=far[0] + 1)) == pytest.approx(5 - 4 / 3)


def test_an_open_line_is_chained_from_the_left(sheet):
    sheet.add_lwpolyline([(9, 2), (6, 1), (4, 1)], dxfattribs={"layer": "Nappe phréatique"})
    sheet.add_line((0, 0), (4.0001, 1), dxfattribs={"layer": "NAPPE PHRÉATIQUE"})
    drawing = sheet.read()
    assert drawing.line("nappe phréatique") == [(0, 0), (4, 1), (6, 1), (9, 2)]
    with pytest.raises(la.ModelError, match=r"does not close.*\.line\("):
        drawing["nappe phréatique"]


def test_a_gap_is_reported_with_its_place_and_size(sheet):
    sheet.add_lwpolyline([*BOX, (0, 0.25)])
    with pytest.raises(la.ModelError, match=r"gap of 0.25 between \(0, 0\) and \(0, 0.25\)"):
        sheet.read()["0"]
    assert area(sheet.read(gap=0.3)["0"]) == pytest.approx(50)


def test_what_is_unclear_is_refused(sheet):
    for layer in ("crossed", "holed"):
        sheet.add_lwpolyline(BOX, close=True, dxfattribs={"layer": layer})
    sheet.add_circle((10, 2), 1, dxfattribs={"layer": "crossed"})
    sheet.add_arc((5, 2), 1, 0, 350, dxfattribs={"layer": "holed"})
    sheet.add_text("note", dxfattribs={"layer": "notes"})
    drawing = sheet.read()
    causes = {"crossed": "cross at", "holed": "gap of 0.17", "notes": "empty", "sand": "'crossed', 'holed'"}
    for layer, cause in causes.items():
        with pytest.raises(la.ModelError, match=cause):
            drawing[layer]
    with pytest.raises(la.ModelError, match="not one open line"):
        drawing.line("holed")


def test_a_drawing_as_people_save_it(sheet, tmp_path):
    sheet.add_lwpolyline([(0, 0), (2.5, 0), (0, 1.5)], close=True, dxfattribs={"layer": "Argile grisée"})
    plain, path = sheet.read()["Argile grisée"], tmp_path / "a.dxf"
    text = path.read_text("utf-8")
    for encoding in ("utf-8-sig", "utf-16", "cp1252"):
        path.write_bytes(text.replace("\n", "\r\n").encode(encoding))
        assert la.read_dxf(path)["argile grisée"] == plain
    path.write_text(text.replace("é", "\\U+00E9").replace("\n2.5\n", "\n2,5\n"))
    assert la.read_dxf(path)["argile grisée"] == plain
    path.write_text(text[: text.index("OBJECTS")])
    with pytest.raises(la.ModelError, match="truncated"):
        la.read_dxf(path)
