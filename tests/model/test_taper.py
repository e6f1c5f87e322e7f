"""A pressure that falls to zero outside its place."""

import math

import numpy as np
import pytest

import lamodel as la
from lamodel.families.checks.covering import check_covers
from lamodel.families.solid.discrete.problem import SolidProblem
from lamodel.families.solid.reflection import mirror_pieces
from tests.builders.mesh_files import gmsh, square

LEVEL = [(0, 0), (0, -4), (10, -4), (10, 0)]


def ground(points=LEVEL, setting="plane_strain", criterion=None, far="roller", **options):
    model = la.Model("Ground", setting)
    soil = model.body("soil", la.polygon(points), criterion or la.Tresca(10), **options)
    model.fix(soil.at(y=-4))
    model.roller(soil.at(x=0))
    getattr(model, far)(soil.at(x=10))
    return model, soil


def tractions(model, mesh=None):
    """The ends (faces, 2, 2) of the loaded faces of the mesh, and the variable traction at each."""
    mesh = mesh or la.mesh(model, elements=40)
    problem = SolidProblem(model, mesh)
    traction = problem.loads.traction[1, :, 0]
    assert not traction[~problem.faces.finite].any()
    loaded = traction.any(axis=(1, 2))
    return mesh.points[problem.faces.vertices[loaded]], traction[loaded]


def force(model, mesh=None):
    ends, traction = tractions(model, mesh)
    return np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1) @ traction.mean(axis=1)


@pytest.mark.parametrize(
    ("spans", "p", "taper", "total"),
    [
        ([(4, 6)], 3, 1.5, 3 * (2 + 1.5)),
        ([(4, 6)], -3, 1.5, -3 * (2 + 1.5)),
        ([(1, 6)], 3, 2, 3 * (5 + 1 + 0.75)),  # cut off by the roller
        ([(0, 6)], 3, 4, 3 * (6 + 2)),  # it ends just at the roller
        ([(3, 4), (5, 6)], 1, 2, 2 + 2 + 0.875),  # the greater holds
        ([(3, 4), (5, 6)], 1, 0.8, 2 + 0.8 + (1 + 0.375) / 2),
        ([(3, 4), (5, 6)], 1, 0.5, 2 + 1),
        ([(4, 6)], la.Linear(0, (1, 0)), 1, 10 + 2 + 3),
        ([(2, 3), (4, 5)], la.Linear(0, (1, 0)), 2, 7 + 2 + 5 + 3 + 1 / 7),  # they cross at x = 3 + 2/7
    ],
)
def test_the_total_load(spans, p, taper, total):
    model, soil = ground()
    first, *others = (soil.at(x=span, y=0) for span in spans)
    model.load("q", la.Pressure(first | others[0] if others else first, p, taper))
    assert force(model) == pytest.approx([0, -total], abs=1e-12)


def test_the_far_end_has_a_fan_and_no_traction_at_all_in_survey_coordinates():
    model, shift = la.Model("Survey"), np.array([512345.678, 4123456.789])
    soil = model.body("soil", la.polygon(LEVEL + shift), la.MohrCoulomb(0, 30))
    model.load("q", la.Pressure(soil.at(x=shift[0] + (4.1, 5.3), y=shift[1]), 7.7, taper=0.7))
    mesh = la.mesh(model, elements=200)
    ends, traction = tractions(model, mesh)
    assert sorted(ends[~traction.any(axis=2), 0] - shift[0]) == pytest.approx([3.4, 6])
    fans = mesh.points[mesh.fans[:, 0], 0] - shift[0]
    assert sorted(fans[(fans > 1) & (fans < 9)]) == pytest.approx([3.4, 6])


@pytest.mark.parametrize(("angle", "share"), [(30, 1), (60, 1), (61, 0), (90, 0), (-45, 1), (-90, 0)])
def test_it_goes_over_a_crest_and_not_down_a_face_or_up_a_wall(angle, share):
    run, drop = 3 * math.cos(math.radians(angle)), 3 * math.sin(math.radians(angle))
    model, soil = ground([*LEVEL[:3], (10, -drop), (5 + run, -drop), (5, 0)])
    model.load("q", la.Pressure(soil.at(x=(0, 4), y=0), 1, taper=2))
    assert force(model) == pytest.approx([-share * drop / 12, -4.75 - share * run / 12], abs=1e-12)


def test_bends_add_up():
    model, soil = ground([*LEVEL[:3], (10, -3), (6, -3), (5.8, -0.6), (5, 0)])
    model.load("q", la.Pressure(soil.at(y=0), 1, taper=2))
    assert force(model) == pytest.approx([-0.75 * 0.6, -5 - 0.75 * 0.8])


def test_it_crosses_onto_another_body_and_stops_at_a_platen():
    model = la.Model("Two")
    left = model.body("left", la.rectangle((0, -1), (4, 0)), la.Tresca(1))
    right = model.body("right", la.rectangle((4, -1), (8, 0)), la.Tresca(1))
    model.rigid("footing", right.at(x=(5, 5.5), y=0))
    model.load("q", la.Pressure(left.at(y=0), 1, taper=2))
    assert force(model) == pytest.approx([0, -4.75])


@pytest.mark.parametrize("taper", [0.5, 3])
def test_on_an_arc_it_is_measured_along_the_arc_as_far_as_sixty_degrees(taper):
    model = la.Model("Hump")
    hump = model.body(
        "hump", la.polygon([(-1, 0), (2, 0), la.arc((2, 0), (0, 2), (0, 0)), (-1, 2)]), la.Tresca(1)
    )
    model.load("q", la.Pressure(hump.at(y=2), 1, taper))
    mesh = la.mesh(model, elements=300)
    check_covers(model, mesh)
    ends, traction = tractions(model, mesh)
    gone = 2 * np.arctan2(ends[..., 0], ends[..., 1]).clip(0)
    assert gone.max() == pytest.approx(min(taper, 2 * math.pi / 3))
    assert np.linalg.norm(traction, axis=2) == pytest.approx(1 - gone / taper, abs=1e-9)


@pytest.mark.parametrize("setting", ["plane_strain", "plane_stress", "axisymmetric"])
def test_the_bounds_are_those_of_a_twin_of_linear_pressures(setting, tmp_path):
    (model, soil), (twin, same) = ground(setting=setting), ground(setting=setting)
    model.load("q", la.Pressure(soil.at(x=(3, 5), y=0), 6, taper=2))
    ramps = {(1, 3): la.Linear(0, (3, 0), (1, 0)), (3, 5): 6, (5, 7): la.Linear(0, (-3, 0), (7, 0))}
    twin.load("q", *(la.Pressure(same.at(x=span, y=0), p) for span, p in ramps.items()))
    mesh = la.mesh(model, elements=30)
    ours, theirs = (la.solve(each, mesh=mesh, order=1) for each in (model, twin))
    assert (ours.lower, ours.upper) == pytest.approx((theirs.lower, theirs.upper), rel=1e-5)
    la.write(ours, tmp_path / "a.lamodel")
    assert la.read_result(tmp_path / "a.lamodel").model.loads["q"][0].taper == 2
    assert la.verify(tmp_path / "a.lamodel").ok
    if setting == "plane_strain":
        assert la.slip_surface(model).upper == pytest.approx(la.slip_surface(twin).upper, rel=1e-4)
        assert "taper=2" in la.as_html(model)


def test_an_imported_mesh_is_cut_where_a_taper_ends(tmp_path):
    model = la.Model("Imported")
    block = model.body("block", la.read_mesh(gmsh(tmp_path / "a.msh", *square(4))).all, la.Tresca(1))
    model.load("q", la.Pressure(block.at(x=(0.3, 0.4), y=1) | block.at(x=(0.6, 0.63), y=1), 1, taper=0.13))
    check_covers(model, mesh := la.mesh(model, elements=1))
    assert force(model, mesh) == pytest.approx([0, -(0.13 + 0.13 + 0.2 - 0.01 / 0.13)], abs=1e-12)


def test_unbounded_ground_must_be_drawn_past_the_taper():
    model, soil = ground(far="unbounded")
    endless, beyond = model.copy(), model.copy()
    model.load("q", la.Pressure(soil.at(x=(0, 8), y=0), 1, taper=2))
    assert force(model) == pytest.approx([0, -9])
    endless.load("q", la.Pressure(soil.at(x=(5, 10), y=0), 1, taper=2))
    assert la.mesh(endless).points[:, 0].tolist().count(3) >= 1
    beyond.load("q", la.Pressure(soil.at(x=(0, 8), y=0), 1, taper=2.5))
    with pytest.raises(la.ModelError, match=r"taper of 2.5 from \(8, 0\) runs past the region that is drawn"):
        la.mesh(beyond)


def test_a_symmetric_taper_keeps_the_mirror_and_another_does_not():
    for right, mirrored in ((1.3, True), (0.7, False)):
        model, soil = ground()
        model.load("a", la.Pressure(soil.at(x=(2, 3), y=0), 1, 1.3))
        model.load("b", la.Pressure(soil.at(x=(7, 8), y=0), 1, right))
        assert (mirror_pieces(model, la.mesh(model, elements=20).outline) is not None) == mirrored


def test_a_mesh_without_the_end_of_the_taper_is_refused():
    (model, soil), (other, same) = ground(), ground()
    model.load("q", la.Pressure(soil.at(x=(0, 2), y=0), 1, taper=1))
    other.load("q", la.Pressure(same.at(x=(0, 2), y=0), 1, taper=1.5))
    result = la.solve(other, mesh=la.mesh(other, elements=12), order=1)
    with pytest.raises(la.ModelError, match="no vertices where the taper beside"):
        la.solve(model, mesh=result.mesh)
    result.model = model
    assert "no vertices where the taper" in la.verify(result).failures[0]


@pytest.mark.parametrize("taper", [-1, math.nan, math.inf, "1", None, (1, 2), True])
def test_a_bad_taper_is_named(taper):
    with pytest.raises(la.ModelError, match="The taper of a Pressure"):
        la.Pressure(ground()[1].at(y=0), 1, taper)


def test_a_taper_that_cannot_be_laid_is_refused_by_name():
    solid, frame, (stacked, soil), (short, same) = (
        la.Model("a", "3d"),
        la.Model("b", "frame"),
        ground(),
        ground(),
    )
    solid.load("q", la.Pressure(solid.body("a", la.box((0, 0, 0), (1, 1, 1)), la.Tresca(1)).at(z=1), 1, 1))
    frame.load("q", la.Pressure(frame.body("a", la.line((0, 0), (1, 0)), la.BeamSection(1)), 1, 1))
    stacked.body("cap", la.rectangle((1, 0), (2, 1)), la.Tresca(1))
    stacked.load("q", la.Pressure(soil.at(x=(0, 3), y=0), 1, 1))
    short.load("q", la.Pressure(same.at(x=(0, 3), y=0), 1, 1e-7))
    faults = {solid: "not in '3d'", frame: "not in 'frame'", stacked: "face between", short: "too short"}
    for model, fault in faults.items():
        with pytest.raises(la.ModelError, match=f"(?=.*taper).*{fault}"):
            la.solve(model)
