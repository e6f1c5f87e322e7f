"""A slab with every solver, study, input and output. The simply supported square carries 24."""

import ezdxf
import meshio
import pytest
from matplotlib.figure import Figure

import lamodel as la
from lamodel.output.plots import kinds_of
from tests.builders import mesh_files, slabs


@pytest.fixture(scope="module")
def square():
    model = slabs.eighth("pin", la.PlateSection(1))
    return model, la.mesh(model, 4, fans=False)


@pytest.mark.parametrize(
    ("solver", "gap"), [("highs", 0.05), ("ipopt", 1e-3), ("schur", 1e-3), ("admm", 0.02)]
)
def test_each_solver_brackets_a_slab(square, solver, gap):
    result = la.solve(square[0], mesh=square[1], solver=solver, regions=2)
    assert result.lower <= 24 <= result.upper
    assert result.gap < gap
    assert result.solver.startswith(solver)


def test_the_factor_of_safety_divides_the_moments_that_are_not_unreduced():
    model, slab = slabs.rectangle(None, la.PlateSection((2, 1), hogging=(1, 1)), size=(2, 1))
    model.fix(slab.at(x=0))
    model.permanent(la.Pressure(slab, 0.25))
    model.unreduced(la.rectangle((-1, -1), (0.5, 2)))
    result = la.safety_factor(model, mesh=la.mesh(model, 16))
    assert result.lower <= 1 / (0.25 * 1.5**2 / 2) <= result.upper
    assert result.status == "converged"
    assert la.verify(result).ok


def test_the_envelope_of_two_loads_on_a_cantilever():
    model, slab = slabs.rectangle(None, la.PlateSection(2, hogging=1))
    model.fix(slab.at(x=0))
    model.load("p", la.Pressure(slab, 1))
    model.load("q", la.Pressure(slab.at(x=1), 1))
    within = {"p": (0, None), "q": (0, None)}
    found = la.envelope(model, "p", "q", gap=0.05, within=within, mesh=la.mesh(model, 8))
    assert found.check({"p": 0.9, "q": 0.45}) == "safe"  # p / 2 + q <= 1
    assert found.check({"p": 1.1, "q": 0.55}) == "unsafe"


def test_a_comparison_and_a_sweep(square):
    rows = la.compare(square[0], ["clarabel"], square[1]).rows
    assert [rows[0]["lower"], rows[1]["upper"]] == pytest.approx([24, 24], rel=1e-4)
    (row,) = la.sweep("clamped_slab", clamped=[False]).rows
    assert row["lower"] <= 24 <= row["upper"]


def test_a_design_check_under_partial_factors():
    model = la.Model("Span", "plate")
    slab = model.body("slab", la.rectangle((0, 0), (4, 1)), la.PlateSection(30), unit_weight=5)
    model.pin(slab.at(x=0) | slab.at(x=4))
    model.permanent(la.Gravity())
    model.load("q", la.Pressure(slab, 4))  # 1.35 x 5 + 1.5 x 4 = 12.75, and the span carries 15
    factors = [la.PartialFactors("ULS", permanent=1.35, variable=1.5, section=each) for each in (1, 1.4)]
    assert [la.check_design(model, each, 0.05, order=1).verdict for each in factors] == ["passes", "fails"]


def test_pictures_report_and_files(tmp_path):
    model, slab = slabs.rectangle(None, size=(2, 1))
    model.fix(slab.at(x=0))
    model.pin(slab.within(la.rectangle((1.8, 0), (2, 0.2))) | slab.at(x=2, y=1))
    model.load("p", la.Pressure(slab.within(la.rectangle((0.5, 0), (1, 1))), 2), la.Pressure(slab.at(y=1), 3))
    result = la.solve(model, mesh=la.mesh(model, 30, fans=False))
    assert kinds_of(result) == ["mechanism", "deflection", "stress", "mesh", "model", "history"]
    legend = la.plot(result, "model", figure=Figure(), units="kN,m").axes[0].get_legend()
    assert {"load p: 2 kPa", "load p: 3 kN/m", "column", "clamped"} <= {t.get_text() for t in legend.texts}
    for name in ("slab.html", "slab.vtu", "slab.lamodel"):
        la.write(result, tmp_path / name)
    assert "punching" in (tmp_path / "slab.html").read_text("utf-8")
    data = meshio.read(tmp_path / "slab.vtu").point_data
    assert data["utilisation"].max() == pytest.approx(1, abs=1e-3)
    assert data["deflection"] == pytest.approx(-data["velocity"][:, 2])
    report = la.verify(tmp_path / "slab.lamodel")
    assert (report.ok, report.lower, report.upper) == (
        True,
        pytest.approx(result.lower),
        pytest.approx(result.upper),
    )


@pytest.mark.parametrize("load", ["group", "polygon", "point"])
def test_a_cantilever_from_a_mesh_file(tmp_path, load):
    mesh_files.gmsh(tmp_path / "slab.msh", *mesh_files.square(2))
    file = la.read_mesh(tmp_path / "slab.msh")
    model, slab = slabs.rectangle(None, la.PlateSection(9, hogging=(9, 1)), shape=file.all)
    model.fix(slab.named("base"))
    place, lever = {
        "group": (slab.within(file["east"]), 0.5),
        "polygon": (slab.within(la.rectangle((0.2, 0.6), (0.7, 0.8))), 0.7),
        "point": (slab.at(x=0.4, y=0.8), 0.8),
    }[load]
    model.load("P", la.Force(place, (0, 0, -1)))
    result = la.solve(model, mesh=la.mesh(model, None))
    assert 0.95 / lever < result.lower <= 1 / lever <= result.upper < 1.001 / lever
    la.write(result, tmp_path / "slab.lamodel")
    assert la.verify(tmp_path / "slab.lamodel").ok
    with pytest.raises(la.ModelError, match="along an arc"):
        slab.within(la.circle((0.5, 0.5), 0.1))


def test_a_balcony_with_a_hole_from_a_drawing(tmp_path):
    document = ezdxf.new()
    for layer, (x0, y0, x1, y1) in [
        ("slab", (0, 0, 3, 1)),
        ("slab", (2, 0.3, 2.5, 0.7)),
        ("wall", (0, 0, 1, 1)),
    ]:
        corners = [(x0, y0), (x1, y0), (x1, y1), (x0, y1)]
        document.modelspace().add_lwpolyline(corners, close=True, dxfattribs={"layer": layer})
    document.saveas(tmp_path / "plan.dxf")
    plan = la.read_dxf(tmp_path / "plan.dxf")
    model, slab = slabs.rectangle(None, shape=plan["slab"])
    model.fix(slab.within(plan["wall"]))
    model.load("p", la.Pressure(slab, 1))
    result, exact = la.solve(model, mesh=la.mesh(model, 60, fans=False)), 1 / (2 - 0.2 * 1.25)
    assert 0.99 * exact < result.lower <= exact <= result.upper < 1.01 * exact
