"""The solid that is solved is the one that was written: nothing is dropped or guessed in silence."""

import math

import numpy as np
import pytest

import lamodel as la
from lamodel.model.imported import MeshFile

CLAY = la.Tresca(1)


def check(model):
    return la.mesh(model, elements=20, fans=False)


def half_block(setting="plane_strain", criterion=CLAY, weight=0):
    """A unit block on a fixed base, mirrored at x = 0."""
    model = la.Model("Half", setting)
    shape = la.box((0, 0, 0), (1, 1, 1)) if setting == "3d" else la.rectangle((0, 0), (1, 1))
    block = model.body("block", shape, criterion, unit_weight=weight)
    up = "z" if setting == "3d" else "y"
    model.symmetry(block.at(x=0))
    model.fix(block.at(**{up: 0}))
    if weight:
        model.permanent(la.Gravity())
    return model, block, block.at(**{up: 1})


STUDIES = {
    "solve": la.solve,
    "mesh": la.mesh,
    "compile": lambda model: la.compile(model, "lower"),
    "safety_factor": la.safety_factor,
    "envelope": la.envelope,
    "slip_surface": la.slip_surface,
    "norton_hoff": la.norton_hoff,
    "compare": la.compare,
}


@pytest.mark.parametrize("study", STUDIES)
def test_every_study_refuses_a_mirrored_earthquake(study):
    model, _, top = half_block(criterion=la.VonMises(5), weight=1)
    model.load("kh", la.Seismic(1))
    model.load("q", la.Pressure(top, 1))
    with pytest.raises(la.ModelError, match=r"Seismic.*block.at\(x=0\).*Draw the whole"):
        STUDIES[study](model)


def test_a_sweep_gives_the_refusal_in_its_row():
    def build(kh):
        model = half_block(weight=1)[0]
        model.permanent(la.Seismic(kh))
        return model

    still, shaken = la.sweep(build, kh=[0, 0.1], gap=0.5)
    assert still["status"] == "converged" and "not symmetric" in shaken["message"]


@pytest.mark.parametrize("setting", ["plane_strain", "plane_stress", "axisymmetric", "3d"])
@pytest.mark.parametrize("fault", ["Gravity", "Hydrostatic", "Pore pressure"])
def test_what_grows_with_depth_has_no_level_mirror(setting, fault):
    model, block, top = half_block(setting, weight=int(fault == "Gravity"))
    model.symmetry(top)
    model.load(
        "p", la.Hydrostatic(block.at(x=1), 2, 1) if fault == "Hydrostatic" else la.Pressure(block.at(x=1), 1)
    )
    if fault == "Pore pressure":
        model.water([(0, 2)])
    with pytest.raises(la.ModelError, match=f"{fault}.*model.roller"):
        check(model)


@pytest.mark.parametrize("rigid", ["platen", "body", "body on a body"])
@pytest.mark.parametrize(
    ("setting", "kind", "value", "cancelled"),
    [
        ("plane_strain", la.Force, (0.1, -1), True),
        ("plane_stress", la.Moment, 1, True),
        ("plane_strain", la.Force, (0, -1), False),
        ("3d", la.Force, (1, 0, -1), True),
        ("3d", la.Force, (0, 1, -1), False),
        ("3d", la.Moment, (0, 1, 0), True),
        ("3d", la.Moment, (0, 0, 1), True),
        ("3d", la.Moment, (1, 0, 0), False),
    ],
)
def test_a_mirror_cancels_a_force_across_it_and_a_moment_in_it(rigid, setting, kind, value, cancelled):
    model, _, top = half_block(setting)

    def slab(name, left, low):
        flat = la.rectangle((left, low), (1, low + 1))
        return model.body(name, la.extrude(flat, 1, along="y") if setting == "3d" else flat, la.Rigid())

    if rigid == "platen":
        target = model.rigid("cap", top)
    else:
        target = slab("cap", 0, 1)
        model.symmetry(target.at(x=0))
        target = slab("post", 0.5, 2) if rigid == "body on a body" else target
    model.load("P", kind(target, value))
    if cancelled:
        with pytest.raises(la.ModelError, match=f"{kind.__name__} acts on '{target.name}'.*cancel"):
            check(model)
    else:
        assert len(check(model))


def test_an_earthquake_along_a_mirror_and_a_wall_clear_of_it_are_symmetric():
    model = la.Model("Along", "3d")
    block = model.body("block", la.box((0, 0, 0), (1, 1, 1)), CLAY, unit_weight=1)
    model.symmetry(block.at(y=0))
    model.permanent(la.Gravity(), la.Seismic(0.1, 0.1))
    plane, half, _ = half_block()
    plane.load("P", la.Force(plane.rigid("wall", half.at(x=1, y=(0.5, 1))), (-1, 0)))
    assert len(check(model)) and len(check(plane))


def test_a_mirror_is_flat_and_bears_no_pressure_and_cuts_no_oblique_bedding():
    model, block, _ = half_block()
    model.load("p", la.Pressure(block.at(x=0), 1))
    with pytest.raises(la.ModelError, match=r"Pressure acts on .* cancel"):
        check(model)
    with pytest.raises(la.ModelError, match="oblique to the mirror"):
        check(half_block(criterion=la.Orthotropic(CLAY, 1, 2, 3, axis=(1, 1)))[0])
    model = la.Model("Disc", "plane_strain")
    model.symmetry(model.body("disc", la.circle((0, 0), 1), CLAY).around((0, 0), 1))
    with pytest.raises(la.ModelError, match="a mirror is flat"):
        check(model)


def stacked(upper, setting="plane_strain", unit=1):
    model = la.Model("Stack", setting)
    for name, corners in (("base", [(1, 0), (8, 0), (8, 1), (1, 2)]), ("cap", upper)):
        shape = la.polygon([(unit * x, unit * y) for x, y in corners])
        model.body(name, la.extrude(shape, 3 * unit, along="y") if setting == "3d" else shape, CLAY)
    return model


@pytest.mark.parametrize("setting", ["plane_strain", "axisymmetric", "3d"])
@pytest.mark.parametrize("unit", [1e-3, 1e3])
@pytest.mark.parametrize(
    "underside",
    [
        [(1, 2), (6, 1.286)],
        [(1, 2), (4.5, 1.5), (6, 1.29)],
        [(1, 2.001), (6, 1.001 + 2 / 7)],
        [(1, 2), (4.5, 1.501), (8, 1)],
    ],
)
def test_bodies_that_miss_by_a_hair_are_refused(setting, unit, underside):
    with pytest.raises(la.ModelError, match=r"'base' and 'cap' miss each other by .* hairline gap"):
        check(stacked([*underside, (6, 3), (1, 3)], setting, unit))


def test_a_union_that_fails_to_close_and_a_lining_that_misses_its_hole_are_refused():
    model = la.Model("Union", "plane_strain")
    model.body("wall", la.rectangle((0, 0), (3, 1 / 3)) | la.rectangle((0, 0.3334), (2, 1)), CLAY)
    with pytest.raises(la.ModelError, match=r"Two parts of 'wall' miss each other by 6.7e-05"):
        check(model)
    model = la.Model("Tunnel", "plane_strain")
    model.body("rock", la.rectangle((-3, -3), (3, 3)) - la.circle((0, 0), 1.001), CLAY)
    model.body("lining", la.circle((0, 0), 1) - la.circle((0, 0), 0.8), CLAY)
    with pytest.raises(la.ModelError, match="'rock' and 'lining' miss each other"):
        check(model)


@pytest.mark.parametrize(
    "shapes",
    [
        [la.rectangle((0, 0), (4, 1)), la.polygon([(0, 1), (1, 1), (4, 1.2), (4, 2), (0, 2)])],
        [la.rectangle((0, 0), (4, 1)), la.rectangle((0, 1.05), (4, 2))],
        [la.rectangle((0, 0), (4, 2)) - la.rectangle((0, 1), (2, 1.002))],
        [la.rectangle((0, 0), (4, 0.003)), la.rectangle((0, 0.003), (4, 0.006))],
        [la.rectangle((-2, -1), (2, 0)), la.circle((0, 0.99), 1) - la.rectangle((-2, -1), (2, 0))],
    ],
    ids=["wedge", "clear gap", "slit", "thin layers", "roller"],
)
def test_gaps_that_are_meant_are_kept(shapes):
    model = la.Model("Meant", "plane_strain")
    for index, shape in enumerate(shapes):
        model.body(f"body {index}", shape, CLAY)
    assert len(check(model))


def bench(place, setting="plane_strain", top=2):
    model = la.Model("Bench", setting)
    shape = la.polygon([(0, 0), (7, 0), (7, 1), (5, 1), (3, 2), (2, 2), (0, top)])
    body = model.body("bench", la.extrude(shape, 2, along="y") if setting == "3d" else shape, CLAY)
    model.load("p", la.Pressure(place(body), 1))
    return model


@pytest.mark.parametrize(
    ("words", "model"),
    [
        (r"\(5, 1\) to \(3, 2.2\) selects nothing", bench(lambda b: b.along((7, 1), (5, 1), (3, 2.2)))),
        (r"\(7, 1\) to \(5, 1.01\) misses", bench(lambda b: b.along((7, 0), (7, 1), (5, 1.01)))),
        (r"\(5, 1\) to \(2, 2\) selects nothing", bench(lambda b: b.along((7, 1), (5, 1), (2, 2), (0, 2)))),
        (r"at\(y=3\) selects nothing", bench(lambda b: b.at(y=2) | b.at(y=3))),
        (r"misses by only 0.001, at \(0, 2.001\)", bench(lambda b: b.at(y=2), top=2.001)),
        ("misses by only 0.001", bench(lambda b: b.along((3, 2), (0, 2)), top=2.001)),
        ("misses by only 0.001", bench(lambda b: b.at(z=2), "3d", top=2.001)),
    ],
)
def test_no_part_of_a_place_is_dropped(words, model):
    with pytest.raises(la.ModelError, match=words):
        check(model)


def test_one_broken_line_may_serve_several_bodies():
    model, surface = la.Model("Layers", "plane_strain"), [(0, 1), (2, 1), (3, 0)]
    left = model.body("left", la.rectangle((0, 0), (2, 1)), CLAY)
    right = model.body("right", la.polygon([(2, 0), (3, 0), (2, 1)]), CLAY)
    model.load("p", la.Pressure(left.along(*surface), 1), la.Pressure(right.along(*surface), 1))
    assert len(check(model))


def test_a_step_of_the_water_line_may_not_just_miss_a_face():
    model, _, _ = half_block()
    model.water([(1.0001, 0), (1.0001, 1)])
    with pytest.raises(la.ModelError, match=r"steps at x = 1.0001, and misses the face of 'block'"):
        check(model)


def test_arguments_that_nothing_would_read_are_refused():
    model = half_block(weight=1)[0]
    model.permanent(la.Gravity())
    with pytest.raises(la.ModelError, match=r"Gravity\(\) is listed twice"):
        check(model)
    with pytest.raises(la.ModelError, match="nothing to match"):
        check(half_block(criterion=la.DruckerPrager(alpha=0.1, k=1, match="compression"))[0])
    with pytest.raises(la.ModelError, match="'c' is given twice"):
        la.sweep(lambda c: model, [{"c": 1}], c=[2, 3])


def test_a_half_circle_that_rounding_would_turn_over_is_refused():
    assert la.arc((1, 0), (-1, 0.0005), (0, 0)).sweep > 0
    with pytest.raises(la.ModelError, match="half circle but for rounding"):
        la.arc((1, 0), (-1, -0.0005), (0, 0))


@pytest.mark.parametrize("given", ["", "2"])
def test_a_file_may_not_hold_two_different_models(given, tmp_path):
    path = tmp_path / "both.py"
    path.write_text(
        "import lamodel as la\n"
        "def build(c=1):\n"
        "    made = la.Model('Both')\n"
        "    made.body('b', la.rectangle((0, 0), (1, 1)), la.Tresca(c))\n"
        "    return made\n"
        f"model = build({given})\n"
    )
    if given:
        with pytest.raises(la.ModelError, match="both `build` and a `model`"):
            la.load(path)
    else:
        assert la.load(path).bodies[0].criterion.c == 1


def notes(model):
    return " ".join(la.solve(model, mesh=la.mesh(model, elements=40), order=1).notes)


IDLE = {
    "Seismic acts on nothing": lambda m, b: m.permanent(la.Seismic(0, 0.1)),
    "its level is below its place": lambda m, b: m.permanent(la.Hydrostatic(b.at(x=1), -1, 1)),
    "already presses on": lambda m, b: (
        m.water([(0, 1)], 0.1),
        m.permanent(la.Hydrostatic(b.at(x=1), 1, 0.1)),
    ),
    "cannot move in y": lambda m, b: m.permanent(la.Force(m.rigid("w", b.at(x=1), moves="x"), (-0.1, 1))),
    "saturated weight of 'more' is not used": lambda m, b: (
        m.body("more", la.rectangle((1, 0), (2, 1)), CLAY, 0.1, saturated_weight=0.2),
        m.permanent(la.Gravity()),
    ),
    "'more' touches no other": lambda m, b: m.body("more", la.rectangle((2, 0), (3, 1)), CLAY),
    "'w' is bonded to 'more'": lambda m, b: m.interface(
        b,
        m.rigid("w", b.at(x=1, y=(0.5, 1)) | m.body("more", la.rectangle((1, 0), (2, 0.5)), CLAY).at(y=0.5)),
        la.Smooth(),
    ),
    "removes nothing": lambda m, b: m.body("more", la.rectangle((1, 0), (2, 1)) - la.circle((5, 5), 1), CLAY),
}


@pytest.mark.parametrize("words", [*IDLE, None])
def test_an_input_with_no_effect_is_noted(words):
    model, block, top = half_block()
    model.load("q", la.Pressure(top, 1))
    if words is None:
        assert not notes(model)
    else:
        IDLE[words](model, block)
        assert words in notes(model)


def test_a_support_on_the_axis_is_noted():
    model = la.Model("Cylinder", "axisymmetric")
    block = model.body("block", la.rectangle((0, 0), (1, 1)), CLAY)
    model.fix(block.at(x=0))
    model.roller(block.at(y=0))
    model.load("q", la.Pressure(block.at(y=1), 1))
    assert "the axis has no area" in notes(model)


def test_a_group_that_goes_on_into_another_body_is_noted():
    points = np.array([(0, 0), (1, 0), (2, 0), (0, 1), (1, 1), (2, 1)], float)
    cells = np.array([(0, 1, 4), (0, 4, 3), (1, 2, 5), (1, 5, 4)])
    regions = {"sand": np.array([0, 1]), "clay": np.array([2, 3])}
    file = MeshFile("two", points, cells, regions, {"base": np.array([(0, 1), (1, 2)])})
    model = la.Model("Two", "plane_strain")
    sand, _ = (model.body(name, file[name], CLAY) for name in regions)
    model.fix(sand.named("base"))
    model.load("q", la.Pressure(sand.at(y=1), 1))
    assert "The group 'base' goes on into 'clay'" in notes(model)


@pytest.mark.parametrize("x", [0, 0.3])
def test_a_force_off_the_mirror_is_said_to_be_one_of_a_pair(x):
    model, _, top = half_block()
    model.load("P", la.Force(model.rigid("cap", top), (0, -1), at=(x, 1)))
    assert ("mirrored pair" in notes(model)) == bool(x)


@pytest.mark.parametrize(
    ("criterion", "pull", "said"),
    [
        (la.MohrCoulomb(1, 20), 1, True),
        (la.DruckerPrager(1, 20), 1, True),
        (la.MohrCoulomb(1, 20), -1, False),
        (la.MohrCoulomb(1, 20, tension=0.5), 1, False),
        (la.VonMises(1), 1, False),
        (CLAY, 1, False),
    ],
)
def test_tension_in_soil_is_noted(criterion, pull, said):
    model = la.Model("Bar", "plane_strain")
    bar = model.body("bar", la.rectangle((0, 0), (1, 2)), criterion)
    model.roller(bar.at(y=0) | bar.at(x=0))
    model.load("t", la.Traction(bar.at(y=2), (0, pull)))
    assert ("'bar' carries tension" in notes(model)) == said


def test_a_vertical_cut_in_clay_stands_on_tension_and_a_footing_does_not():
    assert "carries tension" in notes(la.load("vertical_cut"))
    assert "carries tension" not in notes(la.load("strip_footing"))


@pytest.mark.parametrize(("pressure", "collapses"), [(5, True), (2.95, False), (1, False)])
def test_a_specimen_that_needs_its_confinement_is_not_safe_as_written(pressure, collapses):
    """It is safe while the two pressures differ by at most 2 c."""
    model = la.Model("Specimen", "plane_strain")
    block = model.body("block", la.rectangle((0, 0), (1, 1)), CLAY)
    model.roller(block.at(y=0) | block.at(x=0))
    model.permanent(la.Pressure(block.at(y=1), pressure))
    model.load("side", la.Pressure(block.at(x=1), 1))
    said = notes(model)
    assert ("as written cause collapse" in said) == ("as written" in said) == collapses
    assert ("as written" in la.sweep(lambda n: model, n=[1])[0]["message"]) == collapses


@pytest.mark.parametrize(
    ("setting", "pull", "exact"),
    [
        ("plane_strain", 10, 0.2 * math.sqrt(3)),
        ("plane_strain", 2.5, math.sqrt(0.12 + 0.04)),
        ("plane_stress", 10, None),
    ],
)
def test_drucker_prager_has_a_factor_of_safety_however_wide_its_cone_opens(setting, pull, exact):
    """A bar. In plane strain (p / 2) (sqrt(F^2 - 3 alpha^2) + 3 alpha) = k, until the root vanishes."""
    model = la.Model("Bar", setting)
    bar = model.body(
        "bar", la.rectangle((0, 0), (1, 1)), la.DruckerPrager(alpha=0.2, k=1 + 1.5 * (exact is None))
    )
    model.roller(bar.at(y=0) | bar.at(x=0))
    model.permanent(la.Traction(bar.at(y=1), (0, pull)))
    exact = exact or (2.5 / pull - 0.2) * math.sqrt(3)
    result = la.safety_factor(model, mesh=la.mesh(model, elements=8))
    assert result.lower <= exact <= result.upper and result.status == "converged" and la.verify(result).ok


def test_a_result_whose_model_is_refused_still_opens(tmp_path, monkeypatch):
    model, _, _ = half_block(weight=1)
    model.load("kh", la.Seismic(1))
    with monkeypatch.context() as patch:
        patch.setattr("lamodel.families.solid.certifier.SolidCertifier.check_meaning", lambda *_: None)
        written = la.solve(model, mesh=check(model))
    path = la.write(written, tmp_path / "half.lamodel")
    assert la.read_result(path).lower == written.lower
    assert "not symmetric" in " ".join(la.verify(path).failures)
