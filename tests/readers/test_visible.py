"""A drawing is read as it is seen, and what cannot be read spoils only its own layer."""

import math

import ezdxf
import numpy as np
import pytest
from ezdxf.xclip import XClip

import lamodel as la
from tests.readers.drawings import BOX, area, box

SOIL = {"layer": "Soil"}
TUNNEL = 50 - 72 * math.sin(math.radians(5)) / 2  # less a unit circle in chords of 5 degrees


def block(sheet, name, *outlines, **attributes):
    found = sheet.doc.blocks.new(name)
    for outline in outlines:
        found.add_lwpolyline(outline, close=True, dxfattribs=attributes)
    return found


def lines(sheet, points, past=0.0):
    """An outline as lines that each run `past` their corners."""
    for a, b in zip(np.array(points, float), np.roll(points, -1, axis=0), strict=True):
        way = (b - a) / np.linalg.norm(b - a)
        sheet.add_line(a - past * way, b + past * way)


def test_invisible_entities_and_blocks_are_left_out(sheet):
    sheet.add_lwpolyline(BOX, close=True)
    sheet.add_circle((5, 2), 1, dxfattribs={"invisible": 1})
    block(sheet, "hole", box(1, 1, 2, 2))
    block(sheet, "outer", box(7, 1, 9, 2)).add_blockref("hole", (0, 0), dxfattribs={"invisible": 1})
    sheet.add_blockref("outer", (0, 0))
    sheet.add_blockref("hole", (0, 2), dxfattribs={"invisible": 1})
    sheet.add_circle((0, 0), 1, dxfattribs={"invisible": 1, "layer": "Unseen"})
    sheet.doc.paperspace().add_circle((3, 3), 0.5)
    assert area(sheet.read()["0"]) == pytest.approx(48)
    with pytest.raises(la.ModelError, match="invisible"):
        sheet.read()["Unseen"]


@pytest.mark.parametrize(("state", "left"), [("freeze", 50), ("off", 49)])
def test_a_frozen_layer_hides_its_blocks_and_one_that_is_off_does_not(sheet, state, left):
    getattr(sheet.doc.layers.add("Old"), state)()
    sheet.add_lwpolyline(BOX, close=True, dxfattribs=SOIL)
    block(sheet, "hole", box(1, 1, 2, 2), **SOIL).add_lwpolyline(box(0, 0, 3, 1), close=True)
    sheet.add_blockref("hole", (0, 0), dxfattribs={"layer": "Old"})
    assert area(sheet.read()["Soil"]) == pytest.approx(left)
    assert area(sheet.read()["Old"]) == pytest.approx(3)  # asked for by name


@pytest.mark.parametrize("nested", [False, True])
def test_a_clipped_block_gives_what_is_inside_its_boundary(sheet, nested):
    block(sheet, "two", BOX, box(10, 0, 30, 5))
    holder = block(sheet, "holder") if nested else sheet
    clip = XClip(holder.add_blockref("two", (3, 4), dxfattribs={"rotation": 30, "xscale": 2}))
    if nested:
        sheet.add_blockref("holder", (50, 0), dxfattribs={"rotation": 45, "yscale": -1})
    clip.set_block_clipping_path([(-1, -1), (10, 6)])
    assert area(sheet.read()["0"]) == pytest.approx(100)
    clip.set_block_clipping_path([(-1, -1), (6, 6)])
    with pytest.raises(la.ModelError, match="clipped block cuts"):
        sheet.read()["0"]
    clip.disable_clipping()
    assert area(sheet.read()["0"]) == pytest.approx(300)


def test_blocks_that_stretch_mirror_and_repeat(sheet):
    block(sheet, "disc").add_circle((0, 0), 1)
    block(sheet, "half").add_lwpolyline([(0, 0, 1), (2, 0, 0)], format="xyb", close=True)
    sheet.add_blockref("disc", (0, 0), dxfattribs={"xscale": 3, "layer": "oval"})
    sheet.add_blockref("half", (0, 0), dxfattribs={"yscale": -1, "layer": "cap"})
    sheet.add_blockref("disc", (0, 0), dxfattribs={"layer": "row"}).grid((1, 3), (1, 4))
    drawing = sheet.read()
    assert area(drawing["oval"]) == pytest.approx(3 * math.pi, rel=1e-3)
    assert np.allclose(drawing["cap"].bounds, [(0, 0), (2, 1)])
    assert np.allclose(drawing["row"].bounds, [(-1, -1), (9, 1)])


@pytest.mark.parametrize("corners", [box(3, 1, 6, 3), [(3, 1), (7, 1), (4, 4)], box(12, 1, 15, 3)])
@pytest.mark.parametrize(
    ("past", "cause"), [(-0.3, "gap of"), (-0.01, "gap of"), (0.01, "overshoots by 0.01 ")]
)
def test_an_outline_that_misses_every_corner_is_not_passed_over(sheet, corners, past, cause):
    sheet.add_lwpolyline(BOX, close=True)
    lines(sheet, corners, past)
    with pytest.raises(la.ModelError, match=cause):
        sheet.read()["0"]


@pytest.mark.parametrize("past", [-0.01, 0.01])
def test_a_wider_gap_closes_such_a_hole(sheet, past):
    sheet.add_lwpolyline(BOX, close=True)
    lines(sheet, box(3, 1, 6, 3), past)
    assert area(sheet.read(gap=0.02)["0"]) == pytest.approx(44)


def test_a_hole_with_long_overshoots_is_refused(sheet):
    sheet.add_lwpolyline(BOX, close=True)
    lines(sheet, box(4, 2, 5, 3), 1.5)
    with pytest.raises(la.ModelError, match=r"overshoots by 1\.5"):
        sheet.read()["0"]


def test_centre_lines_and_loose_hatching_are_still_passed_over(sheet):
    sheet.add_lwpolyline(BOX, close=True)
    sheet.add_circle((5, 2.5), 1)
    sheet.add_line((-1, 2.5), (11, 2.5))
    sheet.add_line((5, -1), (5, 6))
    for k in range(6):
        sheet.add_line((1 + 0.1 * k, 0.5), (2 + 0.1 * k, 1.5))
    assert area(sheet.read()["0"]) == pytest.approx(TUNNEL, rel=1e-4)


@pytest.mark.parametrize("loose", [False, True])
def test_a_closed_hole_stays_one_where_strata_end_on_it(sheet, loose):
    lines(sheet, BOX) if loose else sheet.add_lwpolyline(BOX, close=True)
    sheet.add_lwpolyline(box(3, 1, 7, 4), close=True)
    sheet.add_lwpolyline(box(4, 2, 5, 3), close=True)  # an island
    for a, b in (((0, 2), (3, 2)), ((7, 3), (10, 3)), ((5, 0), (5, 1))):
        sheet.add_line(a, b)
    assert area(sheet.read()["0"]) == pytest.approx(50 - 12 + 1)


def test_a_tunnel_between_two_strata(sheet):
    sheet.add_lwpolyline(BOX, close=True)
    sheet.add_circle((4, 2), 1)
    sheet.add_line((4, 0), (4, 1))
    sheet.add_line((4, 3), (4, 5))
    assert area(sheet.read()["0"]) == pytest.approx(TUNNEL, rel=1e-4)


def test_an_inner_face_of_loose_lines_is_asked_about(sheet):
    sheet.add_lwpolyline(BOX, close=True)
    lines(sheet, box(3, 1, 7, 4))
    sheet.add_line((0, 2), (3, 2))
    sheet.add_line((7, 3), (10, 3))
    drawing = sheet.read()
    with pytest.raises(la.ModelError, match=r"hole or a part.*holes=\[\(5, 2.5\)\]"):
        drawing["0"]
    assert area(drawing.shape("0", holes=[(5, 2.5)])) == pytest.approx(38)
    assert area(drawing.shape("0", holes=[])) == pytest.approx(50)
    for holes, cause in (([(50, 2)], "inside no outline"), ((5, 2), "2 numbers"), (5, "list of points")):
        with pytest.raises(la.ModelError, match=cause):
            drawing.shape("0", holes=holes)


@pytest.mark.parametrize("filled", [False, True])
def test_closed_outlines_round_a_space_leave_it_empty(sheet, filled):
    for i, j in np.ndindex(3, 3):
        if filled or (i, j) != (1, 1):
            sheet.add_lwpolyline(box(i, j, i + 1, j + 1), close=True)
    assert area(sheet.read()["0"]) == pytest.approx(8 + filled)


@pytest.mark.parametrize(
    "stray",
    [
        [(7e4, 3e4), (7e4, 3.1e4)],
        [(-1e7, 0), (-1e7, 1)],
        [(-4e4, 2.2), (4e4, 2.2)],
        [(3, 2), (5e4, 4e4)],
    ],
)
def test_a_far_line_does_not_blunt_the_details(sheet, stray):
    sheet.add_lwpolyline([*BOX[:3], (6.2, 5), (6.2, 4.9), (6, 4.9), (6, 5), BOX[3]], close=True)
    sheet.add_lwpolyline(box(1, 1, 1.2, 1.1), close=True)
    sheet.add_line(*stray)
    assert area(sheet.read()["0"]) == pytest.approx(49.96, abs=1e-9)


def test_a_far_line_does_not_close_a_wide_gap(sheet):
    sheet.add_lwpolyline([*BOX, (0, 0.25)])
    sheet.add_line((9e4, 0), (9e4, 10))
    with pytest.raises(la.ModelError, match=r"gap of 0\.25.* up to 0\.002"):
        sheet.read()["0"]


def test_a_section_in_x_and_z(sheet):
    front = {"extrusion": (0, -1, 0), "layer": "Soil"}
    sheet.add_lwpolyline([(0, 0, 0), (10, 0, 1), (10, 6, 0), (0, 6, 0)], "xyb", close=True, dxfattribs=front)
    sheet.add_circle((4, 3), 1, dxfattribs=front)
    sheet.add_polyline3d([(0, 7, 5), (4, 7, 4), (13, 7, 1)], dxfattribs={"layer": "Falling"})
    sheet.add_line((0, 0, 2), (13, 0, 2), dxfattribs={"layer": "Level"})
    sheet.add_polyline3d([(2, 0, 5), (2, 4, 4), (2, 9, 1)], dxfattribs={"layer": "Side"})
    drawing = sheet.read()
    assert np.allclose(drawing["Soil"].bounds, [(0, 0), (13, 6)])
    assert area(drawing["Soil"]) == pytest.approx(60 + 3.5 * math.pi, rel=1e-3)
    assert drawing.line("Falling") == [(0, 5), (4, 4), (13, 1)]
    assert drawing.line("Level") == [(0, 2), (13, 2)]
    assert drawing.line("Side") == [(0, 5), (4, 4), (9, 1)]


@pytest.mark.parametrize("points", [[(0, 0, 2), (9, 0, 2)], [(0, 0, 5), (3, 4, 4), (6, 8, 1)]])
def test_a_line_whose_plane_is_open_is_asked_about(sheet, points):
    sheet.add_polyline3d(points)
    with pytest.raises(la.ModelError, match='plane="xz"'):
        sheet.read().line("0")
    assert sheet.read(plane="xz").line("0") == [(x, z) for x, _, z in points]
    assert sheet.read(plane="xy").line("0") == [(x, y) for x, y, _ in points]


def test_careless_elevations_leave_a_plan_a_plan(sheet):
    sheet.add_polyline3d([(0, 0, 0), (10, 0, 0.3), (10, 5, 0), (0, 5, 1)], close=True)
    sheet.add_circle((5, 2, 300), 1)
    sheet.add_line((0, 0, 4), (10, 0, 4), dxfattribs={"layer": "Level"})
    assert area(sheet.read()["0"]) == pytest.approx(TUNNEL, rel=1e-4)
    assert sheet.read().line("Level") == [(0, 0), (10, 0)]


def typed(path, *entities):
    """A file of entities alone, as small programs write it."""
    tags = f"0 SECTION 2 ENTITIES {' '.join(entities)} 0 ENDSEC 0 EOF"
    path.write_text("\n".join(tags.split()).replace("~", ""))
    return la.read_dxf(path)


TRIANGLE = "90 3 70 1 10 0 20 0 10 8 20 0 10 8 20 3"


@pytest.mark.parametrize(
    "entity",
    [
        f"0 LWPOLYLINE 100 AcDbEntity 8 A 100 AcDbPolyline {TRIANGLE}",
        f"0 LWPOLYLINE 8 A {TRIANGLE}",
        "0 POLYLINE 5 ~ 8 A 66 1 70 1 0 VERTEX 5 ~ 10 0 20 0 0 VERTEX 10 8 20 0 0 VERTEX 10 8 20 3 0 SEQEND",
        "0 POLYLINE 8 A 70 1 0 VERTEX 10 0 20 0 0 VERTEX 10 8 20 0 0 VERTEX 10 8 20 3",
        "0 LINE 5 1 8 A 10 0 11 8 20 0 21 0 0 LINE 5 1 8 A 10 8 20 0 11 8 21 3 "
        "0 LINE 5 0 8 A 10 8 20 3 11 0 21 0",
    ],
)
def test_a_file_with_no_header_and_poor_handles(tmp_path, entity):
    assert area(typed(tmp_path / "a.dxf", entity)["A"]) == pytest.approx(12)


@pytest.mark.parametrize(
    ("entity", "cause"),
    [
        ("0 SPLINE 8 B 71 3 10 0 20 0 10 1 20 1", "SPLINE that cannot be read"),
        ("0 LINE 8 B 10 0 20 0 11 oops 21 1", "'oops'"),
        ("0 LINE 8 B 10 0 20 0 11 nan 21 1", "'nan'"),
        ("0 LINE 8 B 10 0 20 0 11 1e200 21 1", "finite"),
        ("0 LINE 8 B 10 0 20 0", "lacks a coordinate"),
        ("0 CIRCLE 8 B 10 0 40 1", "lacks a coordinate"),
        ("0 LWPOLYLINE 8 B 90 4 70 1 10 0 20 0 10 1 20 0 10 1 20 1", "3 of its 4 vertices"),
        ("0 POLYLINE 8 B 0 VERTEX 10 0 20 0 0 VERTEX 10 x 20 1 0 SEQEND", "damaged POLYLINE"),
        ("0 INSERT 8 B 2 Lost 10 0 20 0", "'Lost' is not in the file"),
        ("0 REGION 8 B 70 1", "REGION"),
        ("0 3DFACE 8 B", "3DFACE"),
    ],
)
def test_damage_spoils_its_own_layer_only(tmp_path, entity, cause):
    sound = [f"0 LWPOLYLINE 8 {layer} {TRIANGLE}" for layer in "AB"]
    drawing = typed(tmp_path / "a.dxf", entity, "0 TEXT 8 A 10 oops", *sound)
    assert area(drawing["A"]) == pytest.approx(12)
    with pytest.raises(la.ModelError, match=f"'B'.*{cause}"):
        drawing["B"]


def test_a_damaged_or_endless_block_spoils_the_layers_that_it_draws_on(sheet, tmp_path):
    sheet.add_lwpolyline(BOX, close=True, dxfattribs=SOIL)
    sheet.add_lwpolyline(BOX, close=True)
    block(sheet, "hole", box(1, 1, 2, 2), **SOIL)
    sheet.add_blockref("hole", (0.625, 0), dxfattribs={"layer": "Other"})
    block(sheet, "loop").add_blockref("loop", (1, 0))
    sheet.add_blockref("loop", (0, 0), dxfattribs={"layer": "Loop"})
    with pytest.raises(la.ModelError, match="contains itself"):
        sheet.read()["Loop"]
    path = tmp_path / "a.dxf"
    path.write_text(path.read_text().replace("\n0.625\n", "\n0.6z5\n"))
    assert area(la.read_dxf(path)["0"]) == pytest.approx(50)
    with pytest.raises(la.ModelError, match="damaged INSERT"):
        la.read_dxf(path)["Soil"]


@pytest.mark.parametrize("version", ["R12", "R2000", "R2018"])
@pytest.mark.parametrize("form", ["asc", "bin"])
def test_every_version_keeps_layers_blocks_and_spaces(tmp_path, version, form):
    document = ezdxf.new(version)
    document.layers.add("Old").freeze()
    document.modelspace().add_polyline2d(BOX, close=True, dxfattribs={"layer": "Grès"})
    document.blocks.new("hole", (1, 1)).add_polyline2d(
        box(1, 1, 2, 3), close=True, dxfattribs={"layer": "Grès"}
    )
    document.modelspace().add_blockref("hole", (7, 1)).add_attrib("TAG", "text")
    document.modelspace().add_blockref("hole", (4, 1), dxfattribs={"layer": "Old"})
    document.paperspace().add_circle((2, 2), 1, dxfattribs={"layer": "Grès"})
    document.saveas(tmp_path / "a.dxf", fmt=form)
    assert area(la.read_dxf(tmp_path / "a.dxf")["Grès"]) == pytest.approx(48)


def test_a_lost_line_is_reported_with_its_number(tmp_path):
    with pytest.raises(la.ModelError, match=r"line 9 has '0\.5' where a group code"):
        typed(tmp_path / "a.dxf", "0 CIRCLE 8 10 0.5 20 0 40 1 ~")
