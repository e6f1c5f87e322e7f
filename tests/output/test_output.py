"""Pictures, files, the report and the notebook's display."""

import csv
import json
import subprocess
import sys
from html.parser import HTMLParser

import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.quiver import Quiver

import lamodel as la
from lamodel.output.plots import kinds_of
from lamodel.plotting import surfaces
from lamodel.plotting.canvas import Canvas
from lamodel.table import Table

NAME = "<script>$\\frac{$"


def squeezed(setting):
    """A unit block on rollers, pressed on its top."""
    model = la.Model(NAME, setting)
    shape = la.box((0, 0, 0), (1, 1, 1)) if setting == "3d" else la.rectangle((0, 0), (1, 1))
    block, up = model.body(NAME, shape, la.VonMises(2)), "z" if setting == "3d" else "y"
    model.roller(block.at(**{up: 0}))
    if setting != "axisymmetric":
        model.symmetry(block.at(x=0) | block.at(y=0) if setting == "3d" else block.at(x=0))
    model.load(NAME, la.Pressure(block.at(**{up: 1}), 1))
    return model


@pytest.fixture(scope="module")
def results():
    models = {setting: squeezed(setting) for setting in ("plane_stress", "axisymmetric", "3d")}
    return {name: la.solve(model, mesh=la.mesh(model, elements=12)) for name, model in models.items()}


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.sources, self.text = set(), [], ""
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.sources += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


def arrows(figure):
    return [part for axes in figure.axes for part in axes.collections if isinstance(part, Quiver)]


@pytest.mark.parametrize("setting", ["axisymmetric", "3d"])
def test_the_report_holds_every_picture_and_keeps_names_as_text(results, setting, tmp_path):
    result = results[setting]
    page = Page(la.write(result, tmp_path / "report.html").read_text(encoding="utf-8"))
    assert [source[:22] for source in page.sources] == ["data:image/png;base64,"] * len(kinds_of(result))
    assert "script" not in page.tags
    expected = [NAME, result.bracket().replace("<=", "≤"), "VonMises(yield_stress=2)", "associated flow"]
    assert all(words in page.text for words in (*expected, *result.static.certificate.residuals))


def test_the_report_of_a_study_has_its_model_and_its_own_assumptions(tmp_path):
    answer = la.solve_elastic(la.load("elastic_tank"))
    page = Page(la.write(answer, tmp_path / "report.html").read_text(encoding="utf-8"))
    assert len(page.sources) == 2 and "ShellSection(thickness=14" in page.text
    assert "linearly elastic" in page.text and "associated flow" not in page.text


def test_the_arrows_follow_the_load_and_the_velocities(results):
    result = results["plane_stress"]
    load, motion = arrows(la.plot(result, figure=Figure()))
    assert np.allclose(load.Y + load.V, 1) and (load.V < 0).all() and np.allclose(load.U, 0)
    velocity = result.velocity(np.column_stack([motion.X + motion.U / 2, motion.Y + motion.V / 2]))
    assert np.allclose(np.arctan2(motion.V, motion.U), np.arctan2(velocity[:, 1], velocity[:, 0]), atol=1e-6)


def test_the_stress_plot_gives_the_uniaxial_strength(results):
    legend = la.plot(results["plane_stress"], "stress", figure=Figure()).axes[0].get_legend()
    assert [text.get_text() for text in legend.texts] == ["compression, to 2"]


def test_a_slip_surface_goes_over_the_mechanism():
    model = la.load("vertical_cut")
    slip, result = la.slip_surface(model), la.solve(model, mesh=la.mesh(model, elements=20), order=1)
    drawn = la.plot(result, slip=slip, colour="shear", figure=Figure()).axes[0].lines[0]
    assert np.array_equal(drawn.get_xydata(), slip.line)


@pytest.mark.parametrize("level", [0, 0.37, 0.5, 1])
def test_a_cut_through_the_unit_cube_has_unit_area(results, level):
    corners = surfaces.cut(results["3d"].mesh, 1, level).corners
    areas = np.linalg.norm(np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]), axis=1) / 2
    assert areas.sum() == pytest.approx(1) and np.allclose(corners[..., 1], level, atol=1e-5)


def test_the_far_side_of_a_body_is_out_of_sight(results):
    mesh = results["3d"].mesh
    canvas = Canvas.seen_from(Figure().add_subplot(), (40, 25), mesh)
    assert canvas.in_sight(np.array([[0.4, 0.5, 1], [0.4, 0.5, 0]]), mesh).tolist() == [True, False]


@pytest.mark.parametrize(("suffix", "start"), [("PNG", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")])
def test_a_picture_takes_the_format_of_its_suffix(results, tmp_path, suffix, start):
    path = la.write(results["plane_stress"], tmp_path / f"stress.{suffix}", kind="stress", dpi=40)
    assert path.read_bytes().startswith(start)


def test_json_and_csv_keep_every_digit(results, tmp_path):
    result = results["plane_stress"]
    assert json.loads(la.write(result, tmp_path / "a.json").read_text())["lower"] == result.lower
    rows = list(csv.DictReader(la.write(result, tmp_path / "a.csv").read_text().splitlines()))
    assert float(rows[-1]["upper"]) == result.upper


@pytest.mark.parametrize(
    ("name", "options", "words"),
    [
        ("a.docx", {}, "suffix"),
        ("a.png", {"kind": "stres"}, "Did you mean 'stress'"),
        ("a.png", {"color": "shear"}, "Did you mean 'colour'"),
        ("a.png", {"cut": ("y", 5)}, "misses the model"),
        ("a.json", {"kind": "stress"}, "option"),
    ],
)
def test_a_refused_write_leaves_the_earlier_file(results, tmp_path, name, options, words):
    (tmp_path / name).write_text("earlier")
    with pytest.raises(la.ModelError, match=words):
        la.write(results["3d"], tmp_path / name, **options)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]


def test_a_run_that_dies_while_writing_leaves_the_earlier_file(tmp_path):
    (tmp_path / "a.json").write_text("earlier")
    code = "import os, lamodel.atomic as a\n"
    code += "with a.atomic_write('a.json') as d: d.write_text('half'); os._exit(9)"
    assert subprocess.run([sys.executable, "-c", code], cwd=tmp_path).returncode == 9
    assert (tmp_path / "a.json").read_text() == "earlier"


def test_a_notebook_shows_a_picture_and_a_table(results):
    for thing in (results["plane_stress"], results["plane_stress"].model):
        page = Page(thing._repr_html_())
        assert {"img", "table"} <= page.tags and NAME in page.text
    assert "no body" in la.Model("Unfinished")._repr_html_()
    assert "0.333334" in Table([{"upper": 1 / 3}])._repr_html_()
