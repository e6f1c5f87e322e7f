"""Domains of safe loads against exact curves and polygons."""

import json
import math

import numpy as np
import pytest
import shapely
from click.testing import CliRunner
from matplotlib.figure import Figure
from scipy.spatial import ConvexHull

import lamodel as la
from lamodel.cli import main
from lamodel.engine.search import SearchSetup
from lamodel.meshing.refine import refine
from lamodel.studies.envelope.paths import PathSolver

# Sway, 4 H = 4 M; the beam, 4 V = 4 M; and the two combined, 4 H + 4 V = 6 M.
PORTAL = shapely.box(-1, -1, 1, 1) & shapely.Polygon([(1.5, 0), (0, 1.5), (-1.5, 0), (0, -1.5)])


def between(domain, exact):
    inner, outer = shapely.Polygon(domain.inner), shapely.Polygon(domain.outer)
    assert inner.exterior.is_ccw and outer.exterior.is_ccw
    exact = exact & shapely.box(*domain.window.ravel())
    return exact.buffer(1e-7).contains(inner) and outer.buffer(1e-7).contains(exact)


def green():
    h = np.sin(np.linspace(-math.pi / 2, math.pi / 2, 4001))
    v = 1 + math.pi - np.arcsin(np.abs(h)) + np.sqrt(1 - h**2)
    return shapely.Polygon([*zip(h, v, strict=True), *zip(-h, -v, strict=True)])


def halved(mesh):
    return refine(mesh, np.arange(len(mesh)))


def block(criterion, permanent=0.0):
    model = la.Model("Block")
    body = model.body("block", la.rectangle((0, 0), (1, 1)), criterion)
    model.roller(body.at(x=0) | body.at(y=0))
    model.load("p", la.Pressure(body.at(x=1), 1))
    model.load("q", la.Pressure(body.at(y=1), 1))
    if permanent:
        model.permanent(la.Pressure(body.at(y=1), permanent))
    return model


def coarse(model, *loads, **options):
    return la.envelope(model, *loads, mesh=la.mesh(model, 8), **options)


@pytest.fixture(scope="module")
def portal():
    return la.envelope(la.load("portal", vertical=1), "H", "V")


def test_a_portal_is_the_polygon_of_its_mechanisms(portal):
    assert (portal.status, portal.open, len(portal.inner), len(portal.outer)) == ("converged", False, 8, 8)
    assert between(portal, PORTAL)
    assert shapely.Polygon(portal.outer).area - shapely.Polygon(portal.inner).area < 1e-4


def test_greens_curve_lies_between():
    domain = la.envelope(la.load("footing_vhm", turns=False), "H", "V", gap=0.07)
    assert domain.gap <= 0.07
    assert between(domain, green())
    assert shapely.Polygon(domain.outer * (2 - 0.07) / (2 + 0.07)).within(
        shapely.Polygon(domain.inner).buffer(1e-3)
    )
    middle = (domain.outer[:, 1].max() + domain.inner[:, 1].max()) / 2
    assert domain.check(H=0, V=middle) == "undecided"


def test_combinations_and_partial_factors(portal):
    assert [portal.check(H=0.7, V=0.7), portal.check((0.8, 0.8)), portal.check({"V": -1.01, "H": 0})] == [
        "safe",
        "unsafe",
        "unsafe",
    ]
    design = portal.factored(H=1.5)
    assert between(design, shapely.transform(PORTAL, lambda points: points / (1.5, 1)))
    assert [design.check(H=0.66, V=0), design.check(H=0.67, V=0)] == ["safe", "unsafe"]


def test_a_domain_that_is_open_and_leaves_out_the_origin():
    domain = coarse(block(la.Tresca(1), permanent=5), "p", "q")
    assert (domain.status, domain.open, domain.check(p=0, q=0)) == ("converged", True, "unsafe")
    assert between(domain, shapely.Polygon([(-997, -1000), (-993, -1000), (1007, 1000), (1003, 1000)]))
    assert [domain.check(p=p, q=0) for p in (2.99, 3.1, 6.9, 7.01)] == ["unsafe", "safe", "safe", "unsafe"]


def test_the_block_that_needs_its_variable_load_gives_both_ends():
    model = block(la.Tresca(1), permanent=5).combination({"p": 1})
    least, most = (la.solve(model, sense=sense, mesh=la.mesh(model, 8)) for sense in ("min", "max"))
    assert (least.lower, least.upper, most.lower, most.upper) == pytest.approx((3, 3, 7, 7), rel=1e-4)


def test_sand_gives_rankines_cone():
    domain = coarse(block(la.MohrCoulomb(0, 30)), "p", "q", within={"q": (1, 10), "p": (None, 50)})
    assert domain.status == "converged"
    assert between(domain, shapely.Polygon([(1 / 3, 1), (3, 1), (30, 10), (10 / 3, 10)]))
    assert domain.check(p=100, q=1) == "unsafe"


def test_three_loads_and_a_held_one():
    model = la.Model("Cantilever", "frame")
    beam = model.body("beam", la.line((0, 0), (2, 0)), la.BeamSection(1, axial=None))
    model.fix(beam.at(x=0))
    model.load("tip", la.Force(beam.at(x=2), (0, 1)))
    model.load("middle", la.Force(beam.at(x=1), (0, 1)))
    model.load("couple", la.Moment(beam.at(x=2), 1))
    # The moments at the tip, the middle and the root are each at most 1: a parallelepiped of volume 8.
    moments = np.array([(0, 0, 1), (1, 0, 1), (2, 1, 1)])
    domain = la.envelope(model, gap=0.001)
    assert np.abs(domain.inner @ moments.T).max() <= 1 + 1e-9
    assert [ConvexHull(side).volume for side in (domain.inner, domain.outer)] == pytest.approx(
        [8, 8], rel=4e-3
    )
    assert len(la.plot(domain, figure=Figure()).axes) == 4

    section = la.envelope(model, "tip", "middle", held={"couple": 0.5}, gap=0.001)
    assert between(section, shapely.Polygon([(-1.5, 1.5), (0.5, -2.5), (0.5, -0.5), (-1.5, 3.5)]))
    assert la.envelope(model, "tip", "middle", held={"couple": 2}).status == "overloaded"


def test_a_load_that_nothing_resists_makes_it_flat():
    model = la.Model("Smooth platen")
    body = model.body("block", la.rectangle((0, 0), (1, 1)), la.Tresca(1))
    platen = model.rigid("platen", body.at(y=1))
    model.interface(body, platen, la.Smooth())
    model.fix(body.at(y=0))
    model.load("H", la.Force(platen, (1, 0)))
    model.load("V", la.Force(platen, (0, -1)))
    domain = coarse(model)
    assert (domain.status, domain.check(H=0.01, V=0)) == ("unstable", "unsafe")


def test_a_cone_from_the_origin():
    domain = coarse(block(la.MohrCoulomb(0, 30)))
    assert (domain.open, len(domain.notes)) == (True, 1)
    assert between(domain, shapely.Polygon([(0, 0), (300, 100), (100, 300)]))


def test_pastors_slope_ends_at_prandtls_wedge():
    domain = la.envelope(la.load("slope_domain"), within={"weight": (0, None), "p": (0, None)}, gap=0.1)
    assert domain.inner[:, 1].max() <= 2 + 2 * math.radians(15) <= domain.outer[:, 1].max()
    assert domain.gap <= 0.1 and domain.outer.min() >= 0


@pytest.mark.parametrize(
    ("loads", "options", "words"),
    [
        (("H",), {}, "two or three"),
        (("H", "H"), {}, "different"),
        (("H", "W"), {}, "'H', 'V'"),
        ((), {"within": {"H": (2, 1)}}, "least, greatest"),
        ((), {"held": {"H": 1}}, "held"),
    ],
)
def test_bad_input(loads, options, words):
    with pytest.raises(la.ModelError, match=words):
        la.envelope(la.load("portal"), *loads, **options)


def test_bad_questions(portal):
    with pytest.raises(la.ModelError, match="value for 'V'"):
        portal.check(H=1)
    with pytest.raises(la.ModelError, match="more than 0"):
        portal.factored(V=0)


def test_the_command(tmp_path):
    arguments = ["envelope", "portal", "H", "V", "--factor", "H=2", "--check", "H=0.6,V=0", "--json", "-q"]
    done = CliRunner().invoke(main, [*arguments, "--out", str(tmp_path)])
    answer = json.loads(done.stdout)
    assert done.exit_code == 0
    assert np.max(answer["outer"], axis=0) == pytest.approx((0.5, 1 / 1.5), rel=1e-4)
    assert "H=0.6,V=0 is unsafe." in answer["notes"]
    assert (tmp_path / "result.csv").read_text().startswith("side,H,V\n")
    assert (tmp_path / "envelope.png").exists()


def arm(axial=10):
    """It carries |down| + (pull / axial)^2 <= 1."""
    model = la.Model("Arm", "frame")
    body = model.body("arm", la.line((0, 0), (1, 0)), la.BeamSection(1, axial))
    model.fix(body.at(x=0))
    model.load("down", la.Force(body.at(x=1), (0, -1)))
    model.load("pull", la.Force(body.at(x=1), (1, 0)))
    return model


@pytest.mark.parametrize("far", [1e2, 1e6, 1e15])
def test_a_range_far_wider_than_the_domain_changes_nothing(far):
    found = la.envelope(arm(), within={"down": (0, far)})
    assert (found.status, found.open) == ("converged", False)
    assert 0 <= found.gap <= 0.02
    assert 1 <= (np.abs(found.outer[:, 0]) + (found.outer[:, 1] / 10) ** 2).max() < 1.05
    assert [found.check(down=0.9, pull=pull) for pull in (1, 9)] == ["safe", "unsafe"]


def test_a_far_limit_is_reached_where_the_domain_goes_so_far():
    found = la.envelope(arm(None), within={"pull": (0, 1e5)})
    assert found.status == "converged"
    assert found.check(down=0.9, pull=0.99e5) == "safe"


def test_a_range_too_narrow_to_draw_is_refused():
    with pytest.raises(la.ModelError, match=r"'down' is too narrow.*held"):
        la.envelope(arm(), within={"down": (0.4, 0.40001)})


def test_bounds_that_are_solved_apart_still_enclose_greens_curve(monkeypatch):
    monkeypatch.setattr(PathSolver, "coarser", lambda self, mesh: self.setup.mesh)
    bounds, solve_bound = [], PathSolver.solve_bound
    monkeypatch.setattr(
        PathSolver, "solve_bound", lambda *given: bounds.append(given[-1]) or solve_bound(*given)
    )
    domain = la.envelope(la.load("footing_vhm", turns=False), "H", "V", gap=0.08)
    assert domain.gap <= 0.08 and between(domain, green())
    assert bounds[:2] == ["lower", "upper"]


def test_a_partial_path_is_completed_to_what_a_whole_round_proves():
    setup = SearchSetup.of(arm(), 0.02, None, None, None, None, None)
    solver, line = PathSolver(setup, ("down", "pull"), {}), (np.zeros(2), np.array([0.75, 5.0]))
    half = solver.solve_bound(*line, setup.mesh, 200, "upper")[0]
    assert half.partial and half.point is None
    whole = solver.complete(half, 200, "lower")[0]
    assert not whole.partial and whole.point == pytest.approx((0.75, 5), rel=1e-4)
    assert whole.side == pytest.approx(solver.solve(*line, setup.mesh, 200)[0].side)


def test_no_bound_is_solved_on_a_mesh_from_before_the_first():
    model = la.load("footing_vhm", turns=False)
    first = halved(halved(la.mesh(model, 40)))
    setup = SearchSetup.of(model, 0.02, None, None, first, None, None)
    solver = PathSolver(setup, ("H", "V"), {})
    assert solver.coarser(setup.mesh) is None
    assert len(solver.coarser(halved(halved(setup.mesh)))) >= len(first)
