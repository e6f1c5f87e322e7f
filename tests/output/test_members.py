"""What results say and show of members, against statics and closed forms."""

import csv
import math
from functools import cache

import numpy as np
import pytest
from matplotlib.figure import Figure

import lamodel as la
from lamodel.families.solid.moving_mass import moving_mass
from lamodel.families.solid.remarks import remedy
from lamodel.families.solid.wall_forces import wall_forces
from lamodel.output.describe import model_tables
from lamodel.output.plots import kinds_of
from lamodel.output.write import write_all


def solved(model, elements=30, **options):
    return la.solve(model, mesh=la.mesh(model, elements=elements), **options)


def legend(figure):
    return [text.get_text() for text in figure.axes[0].get_legend().get_texts()]


def integral(rows, column):
    return np.trapezoid([row[column] for row in rows], [row.distance for row in rows])


def wall_model(ends=((0, 0), (0, 2))):
    """A smooth wall with Mp = 12 holds clay with c = 10: it takes a pressure of 6, and q = 2 c + 6."""
    model = la.Model("Wall")
    clay = model.body("clay", la.rectangle((0, 0), (8, 2)), la.Tresca(10))
    model.roller(clay.at(y=0) | clay.at(x=8))
    wall = model.body("wall", la.line(*ends), la.BeamSection(12))
    model.interface(clay, wall, la.Smooth())
    model.fix(wall.at(y=0))
    model.load("q", la.Pressure(clay.at(y=2), 1))
    return model


@cache
def pulled(strength):
    """A sheet 4 long in the ground, with an adhesion of 5 on each face, and 1 more in the air."""
    model = la.Model("Pull")
    clay = model.body("clay", la.rectangle((0, -1), (4, 1)), la.Tresca(200))
    model.fix(clay.at(y=-1))
    model.roller(clay.at(x=0) | clay.at(x=4))
    model.permanent(la.Pressure(clay.at(y=1), 10))
    grid = model.body("grid", la.line((-1, 0), (4, 0)), la.Tie(strength))
    model.interface(clay, grid, la.Friction(0, adhesion=5))
    model.load("P", la.Force(grid.at(x=-1), (-1, 0)))
    return solved(model, order=1)


@cache
def propped_block():
    """Clay with c = 10 pushes a block 3 high against a row of props, under a platen with a hanger."""
    model = la.Model("Block")
    clay = model.body("clay", la.rectangle((0, 0), (4, 3)), la.Tresca(10))
    block = model.body("block", la.rectangle((-1, 0), (0, 3)), la.Rigid())
    model.roller(clay.at(y=0) | clay.at(x=4) | block.at(y=0))
    prop = model.body("prop", la.line((-5, 1.5), (-1, 1.5)), la.Tie(0, compression=60), spacing=2)
    model.pin(prop.at(x=-5))
    cap = model.rigid("cap", clay.at(y=3), moves="y")
    model.interface(clay, block, la.Smooth())
    model.interface(clay, cap, la.Smooth())
    hanger = model.body("hanger", la.line((2, 3), (2, 6)), la.Tie(40))
    model.pin(hanger.at(y=6))
    model.load("P", la.Force(cap, (0, -1)))
    return solved(model, order=1)


def test_a_frames_table_holds_the_peak_inside_a_span():
    """A propped cantilever of span 1 fails at w = 6 + 4 sqrt(2), with a hinge sqrt(2) - 1 from the prop."""
    model = la.Model("Beam", "frame")
    beam = model.body("beam", la.line((0, 0), (1, 0)), la.BeamSection(1))
    model.fix(beam.at(x=0))
    model.pin(beam.at(x=1))
    model.load("w", la.Traction(beam, (0, -1)))
    result = la.solve(model, gap=1e-4)
    table, w = result.forces("beam"), result.lower
    assert table.columns == ["distance", "axial", "shear", "moment"]
    x, moment = np.array(table["distance"]), np.array(table["moment"])
    assert (np.diff(x) > 0).all() and (x[0], x[-1]) == (0, 1)
    assert moment == pytest.approx(w * x * (1 - x) / 2 - (1 - x), abs=1e-3)
    assert table["shear"] == pytest.approx(w * (0.5 - x) + 1, abs=1e-3)
    assert x[moment.argmax()] == pytest.approx(0.5 - moment[0] / w, abs=1e-4)
    assert result.member_table()[0].mechanism == "plastic hinge at (0, 0) and at (0.59, 0)"


def test_a_shells_table_has_its_hoop_force():
    model = la.Model("Tube", "shell")
    tube = model.body("tube", la.line((2, 0), (2, 1)), la.ShellSection(0.01, 100))
    model.roller(tube.at(y=0), normal=(0, 1))
    model.load("p", la.Pressure(tube, 1))
    result = la.solve(model)
    assert np.mean(result.forces(tube)["hoop_force"]) == pytest.approx(2 * result.lower, rel=0.02)


@pytest.mark.parametrize("way", [1, -1])
def test_a_wall_has_the_forces_and_the_pressure_of_a_cantilever_whichever_way_it_is_drawn(way):
    result = solved(wall_model(((0, 0), (0, 2))[::way]))
    foot, head = (result.forces("wall")[end] for end in (0, -1)[::way])
    assert (foot.moment, foot.shear, head.moment) == pytest.approx((12 * way, -12, 0), abs=0.02)
    pressures = result.earth_pressure("wall")
    assert set(pressures["face"]) == {"right"} and integral(pressures, "pressure") == pytest.approx(
        12, abs=0.02
    )
    assert result.member_table()[0].mechanism == "plastic hinge at (0, 0)"
    (thrust,) = wall_forces(result.static.field)
    assert (thrust.on, thrust.side) == ("wall", "right") and thrust.force == pytest.approx((-12, 0), abs=0.02)
    assert "'wall'" in remedy(result.static.field.problem, result.static.field.problem.members.beside[2, 0])


def test_a_factor_of_safety_gives_the_forces_under_the_loads_as_written(tmp_path):
    """q = 13 is carried while (2 c + Mp / 2) / F >= 13, so F = 2, and the moment at the foot is Mp / F."""
    model = wall_model()
    result = la.safety_factor(model.combination({"q": 13}), gap=0.02)
    saved = la.read_result(la.write(result, tmp_path / "wall.lamodel"))
    table = saved.forces(model.members[0])
    assert table[0].moment == pytest.approx(6, rel=0.03) and "strength divided by" in table.title
    assert table.rows == result.forces("wall").rows
    assert saved.member_table()[0].utilisation == pytest.approx(1, abs=0.03)


def test_a_sheet_pulls_out_or_breaks():
    result = pulled(100)
    table = result.forces("grid")
    expected = np.minimum(40, 10 * (5 - np.array(table["distance"])))
    assert table["axial"] == pytest.approx(expected, abs=0.01) and not any(table["moment"])
    (row,) = result.member_table()
    assert row.mechanism == "pulls out from (0, 0) to (4, 0)" and row.utilisation == pytest.approx(0.4)
    for face in ("top", "underside"):
        rows = [each for each in result.earth_pressure("grid") if each.face == face]
        assert [each.shear for each in rows] == pytest.approx([5] * len(rows), abs=0.01)
    assert pulled(30).member_table()[0].mechanism.startswith("breaks at (-0.")


def test_ground_at_rest_is_not_read_as_a_mechanism():
    result = pulled(100)
    mass = moving_mass(result.kinematic.field)
    assert (
        not mass.lines
        and not result.marks
        and "Soil would crack" not in str(result)
        and "one safe set" in str(result)
    )
    assert {"pulls out", "at rest"} <= set(legend(la.plot(result, figure=Figure())))


def test_a_short_pile_has_the_limiting_pressure_on_each_side_of_its_pivot():
    """The pivot is at L / sqrt(2), and the greatest moment is H^2 / (2 pu), where the shear is zero."""
    model = la.Model("Pile")
    clay = model.body("clay", la.rectangle((-5, -6), (5, 0)), la.Tresca(200))
    model.fix(clay.at(y=-6))
    pile = model.body("pile", la.line((0, 0), (0, -4)), la.BeamSection(1000), spacing=2)
    model.interface(clay, pile, la.Embedded(10, 20))
    model.load("H", la.Force(pile.at(y=0), (1, 0)))
    result = solved(model)
    rows = result.earth_pressure(pile)
    assert (rows[0].face, rows[0].pressure, rows[-1].pressure) == (
        "net",
        *map(pytest.approx, (-10, 10), (1e-3,) * 2),
    )
    assert max(map(abs, result.forces(pile)["moment"])) == pytest.approx(result.lower**2 / 20, rel=1e-3)
    assert result.member_table()[0].mechanism.startswith("ground flows past from (0, 0)")


def test_each_face_of_a_wall_has_its_own_water():
    """A clamped wall with water to y = 2 on its right, and to y = 1 on its left."""
    model = la.Model("Cut-off")
    clay = model.body("clay", la.rectangle((-3, 0), (3, 2)), la.Tresca(50), unit_weight=20)
    model.fix(clay.at(y=0))
    wall = model.body("wall", la.line((0, 2), (0, 0)), la.BeamSection(100))
    model.fix(wall.at(y=0))
    model.water([(-3, 1), (0, 1), (0, 2), (3, 2)], unit_weight=10)
    model.permanent(la.Gravity())
    model.load("H", la.Force(wall.at(y=2), (1, 0)))
    result = solved(model, order=1)
    table, net = result.earth_pressure(wall), 0
    for face, level, sign in (("left", 1, 1), ("right", 2, -1)):
        rows = [row for row in table if row.face == face]
        assert [row.water for row in rows] == pytest.approx([10 * max(level - row.y, 0) for row in rows])
        net += sign * (integral(rows, "pressure") + integral(rows, "water"))
    shear = result.forces(wall)["shear"]
    assert shear[-1] - shear[0] == pytest.approx(net, rel=1e-3)  # the wall is drawn down, so +x is its left


@pytest.mark.parametrize("way", [1, -1])
def test_open_water_presses_on_a_wall_above_the_ground(way):
    """It is 2 deep on the right, over the bed at y = 2: a thrust of 20, a third of the way up."""
    model = la.Model("Cofferdam")
    clay = model.body("clay", la.rectangle((-3, 0), (3, 2)), la.Tresca(50), unit_weight=20)
    model.fix(clay.at(y=0))
    wall = model.body("wall", la.line(*((0, 5), (0, 0))[::way]), la.BeamSection(100))
    model.water([(-3, 2), (0, 2), (0, 4), (3, 4)], unit_weight=10)
    model.permanent(la.Gravity())
    model.load("H", la.Force(wall.at(y=5), (-1, 0)))
    result = solved(model, order=1)
    rows = [row for row in result.earth_pressure(wall) if row.face == "right"]
    assert [row.water for row in rows] == pytest.approx([10 * (4 - row.y) for row in rows])
    assert integral(rows, "water") == pytest.approx(80)
    (thrust,) = (each for each in wall_forces(result.static.field) if each.source == "water above the ground")
    assert (thrust.side, *thrust.force, thrust.point[1]) == ("right", *map(pytest.approx, (-20, 0, 8 / 3)))


def test_a_slip_line_crosses_geogrids_unbroken_and_their_weight_moves():
    model = la.Model("Cut")
    model.ground([(-3, 0), (0, 0), (0, 4), (9, 4)], -2, [la.Layer("clay", la.Tresca(20), unit_weight=20)])
    for level in (1.5, 3):
        model.body(f"grid {level}", la.line((0, level), (9, level)), la.Tie(2), unit_weight=0.1)
    model.load("weight", la.Gravity())
    result = solved(model, 120, order=1)
    mass = moving_mass(result.kinematic.field)
    (line,) = mass.lines
    assert [(kind, round(end[1])) for kind, end in line.ends] == [("entry", 4), ("exit", 0)]
    assert mass.members == pytest.approx([0.9, 0.9])
    assert all("breaks" in words for words in result.member_table()["mechanism"])


def test_an_anchored_end_acts_on_its_block_and_its_platen():
    """The clay is squeezed across at 30 / 3, and down at 2 c more: P = 30 * 4 + 40."""
    result = propped_block()
    assert result.lower == pytest.approx(160, rel=1e-4)
    found = {(each.on, each.source): each.force for each in wall_forces(result.static.field)}
    assert found["block", "prop"] == pytest.approx((30, 0), abs=0.01)
    assert found["block", "clay"] == pytest.approx((-30, 0), abs=0.01)
    assert found["cap", "hanger"] == pytest.approx((0, 40), abs=0.01)
    levels = (np.arange(300) + 0.5) / 100
    beside = result.stress(np.column_stack([np.full(300, -1e-3), levels]))[:, 0, 0]
    assert 3 * beside.mean() == pytest.approx(-30, rel=0.02)
    assert "'prop' pinned to 'block' at (-1, 1.5); 'hanger' pinned to 'cap' at (2, 3)" in str(result)
    assert "crushes at (-3, 1.5)" in str(result) and result.summary()["members"][1]["axial"] == 40


def test_notes_tell_of_ties_put_in_line_of_chords_and_of_mirrors():
    model = la.Model("Tunnel")
    clay = model.body("clay", la.rectangle((0, -6), (6, 0)) - la.circle((0, -3), 1), la.Tresca(10))
    model.symmetry(clay.at(x=0))
    model.fix(clay.at(y=-6) | clay.at(x=6))
    model.body("lining", la.arc((0, -4), (0, -2), (0, -3)), la.BeamSection(1, axial=10))
    model.body("a", la.line((2, -1), (3, -1.01)), la.Tie(1))
    model.body("b", la.line((3, -1.01), (4, -1)), la.Tie(1))
    model.load("q", la.Pressure(clay.at(y=0), 1))
    result = solved(model, 60, order=1)
    notes = " ".join(result.notes)
    assert "that of 'a' and 'b' at (3, -1.01), by 0.01." in notes and "straight chords" in notes
    assert "to its image: 'lining' at (0, -4), 'lining' at (0, -2)" in notes
    table = result.forces("lining")
    assert table[-1].distance == pytest.approx(math.pi)
    assert (table[0].shear, table[-1].shear) == pytest.approx((0, 0), abs=1e-4)  # none crosses a mirror
    assert set(result.earth_pressure("lining")["face"]) == {"outside"}


def test_pictures_hold_the_members_in_the_air_and_mark_how_they_fail():
    result = propped_block()
    assert "earth_pressure" not in kinds_of(result)
    for kind in ("model", "mesh", "mechanism", "velocity", "stress"):
        figure = la.plot(result, kind, figure=Figure(), units=("kN", "m"))
        assert figure.axes[0].get_xlim()[0] <= -5 and figure.axes[0].get_ylim()[1] >= 6
        if kind in ("mechanism", "velocity"):
            assert {"breaks", "crushes"} <= set(legend(figure))
        elif kind == "model":
            assert "prop: compression = 60 kN, every 2 m" in legend(figure)
    diagram = la.plot(result, "forces", figure=Figure())
    assert {text.get_text() for text in diagram.axes[0].texts} == {"-30", "40"}
    assert "one safe set of many" in diagram.get_supxlabel().replace("\n", " ")
    (graph,) = la.plot(result, "forces", figure=Figure(), member="prop").axes
    assert graph.lines[0].get_ydata() == pytest.approx(-30, rel=1e-4)


def test_the_files_of_a_solve_have_the_members(tmp_path, monkeypatch):
    import meshio

    for module in ("write", "report"):
        monkeypatch.setattr(
            f"lamodel.output.{module}.kinds_of", lambda _: ["forces", "earth_pressure", "model"]
        )
    result = solved(wall_model())
    names = {path.name for path in write_all(result, tmp_path, units="kN,m")}
    assert {"members.csv", "forces.csv", "earth_pressure.csv", "forces.png", "earth_pressure.png"} <= names
    with (tmp_path / "forces.csv").open() as stream:
        assert float(next(csv.DictReader(stream))["moment"]) == pytest.approx(12, rel=1e-3)
    page = (tmp_path / "report.html").read_text()
    assert (
        "plastic hinge at (0, 0)" in page and "moment (kN·m/m)" in page and "BeamSection(moment=12)" in page
    )
    grid = meshio.read(tmp_path / "result.vtu")
    on_wall = grid.cells_dict["line"].ravel()
    assert grid.point_data["moment"][on_wall].max() == pytest.approx(12, rel=1e-3)
    sway, height = grid.point_data["velocity"][on_wall, 0], grid.points[on_wall, 1]
    assert sway == pytest.approx(sway.min() * height / 2, abs=-0.01 * sway.min())


def test_a_models_tables_list_its_members_with_their_laws_and_supports():
    model = la.load("piled_slope")
    model.unreduced(model.members[0])
    tables = {table.title: table for table in model_tables(model)}
    (row,) = tables["Members"]
    assert (row.spacing, row["in the ground"], row["in a factor of safety"]) == (2.4, "row", "full strength")
    assert (
        tables["Interfaces"][0].law.startswith("Embedded")
        and "piles.at(y=-10)" in tables["Supports"]["place"]
    )


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda result: result.forces("prob"), "Did you mean 'prop'"),
        (lambda result: result.forces("clay"), "is a solid"),
        (lambda result: result.forces([1]), "must be one of"),
        (lambda result: result.earth_pressure("prop"), "No ground bears on 'prop'"),
        (lambda result: la.plot(result, "forces", figure=Figure(), member="x"), "must be one of"),
    ],
)
def test_what_is_not_a_member_is_refused(ask, message):
    with pytest.raises(la.ModelError, match=message):
        ask(propped_block())
