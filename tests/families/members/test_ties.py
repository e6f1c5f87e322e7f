"""Trusses, stays and tied portals against statics by hand; and members with no ground as a frame."""

import math
from dataclasses import replace

import numpy as np
import pytest
from click.testing import CliRunner
from matplotlib.figure import Figure

import lamodel as la
from lamodel.cli import main
from lamodel.families.members.certificate import certify_forces, certify_motion

BAR, STRUT = la.Tie(10, compression=10), la.Tie(0, compression=10)


def fan(sections, load, setting="frame", **options):
    """Three bars from a ceiling to one joint: at 45 degrees, upright, and at 45 degrees."""
    model = la.Model("Three bars", setting)
    for x, section in zip((-1, 0, 1), sections, strict=True):
        bar = model.body(f"bar {x}", la.line((x, 1), (0, 0)), section, **options)
        model.pin(bar.at(y=1))
    model.load("P", la.Force(bar.at(y=0), load))
    return model


def pratt(bays, diagonal=BAR, crossed=False):
    """Square bays on a pin and a roller, with a load at the middle. Each chord is one member."""
    model, strong = la.Model("Pratt truss", "frame"), la.Tie(100, 100)
    lower = model.body("lower", la.line((0, 0), (bays, 0)), strong)
    model.body("upper", la.line((0, 1), (bays, 1)), strong)
    for i in range(bays + 1):
        model.body(f"post {i}", la.line((i, 0), (i, 1)), strong)
    for i in range(bays):
        for top in (0, 1) if crossed else (int(i < bays / 2),):
            model.body(f"diagonal {i} {top}", la.line((i, top), (i + 1, 1 - top)), diagonal)
    model.pin(lower.at(x=0))
    model.roller(lower.at(x=bays))
    model.load("P", la.Force(lower.at(x=bays / 2), (0, -1)))
    return model


def stayed(tension, setting="frame"):
    """A beam of span 4 under a uniform load, on a pin and on a stay that slopes at 3 in 4."""
    model = la.Model("Stayed beam", setting)
    beam = model.body("beam", la.line((0, 0), (4, 0)), la.BeamSection(12))
    stay = model.body("stay", la.line((4, 0), (0, 3)), la.Tie(tension))
    model.pin(beam.at(x=0) | stay.at(x=0))
    model.load("w", la.Traction(beam, (0, -1)))
    return model


def tied_portal(tension):
    """Two rafters of span 8 and rise 2, whose tie gives a thrust: P * 8 / 4 = M + 2 T."""
    model = la.Model("Tied rafters", "frame")
    left = model.body("left", la.line((0, 0), (4, 2)), la.BeamSection(6))
    right = model.body("right", la.line((4, 2), (8, 0)), la.BeamSection(6))
    model.body("tie", la.line((0, 0), (8, 0)), la.Tie(tension))
    model.pin(left.at(x=0))
    model.roller(right.at(x=8))
    model.load("P", la.Force(left.at(x=4), (0, -1)))
    return model


def hanger():
    model = la.Model("Hanger", "frame")
    rod = model.body("rod", la.line((0, 0), (0, -3)), la.Tie(10), unit_weight=2)
    model.pin(rod.at(y=0))
    model.permanent(la.Gravity())
    model.load("P", la.Force(rod.at(y=-3), (0, -1)))
    return model


def shallow(rise, sections=(STRUT, STRUT), load=(0, -1)):
    model = la.Model("Shallow", "frame")
    bars = [model.body(f"bar {x}", la.line((x, 0), (0, rise)), sections[x > 0]) for x in (-1, 1)]
    model.pin(bars[0].at(x=-1) | bars[1].at(x=1))
    model.load("P", la.Force(bars[0].at(x=0), load))
    return model


ROOT = math.sqrt(2)
EXACT = {
    "three bars": (lambda: fan([BAR] * 3, (0, -1)), 10 * (1 + ROOT)),
    "three bars, sideways": (lambda: fan([BAR] * 3, (1, 0)), 10 * ROOT),
    "weaker in compression": (lambda: fan([la.Tie(1000, 2)] * 3, (0, 1)), 2 * (1 + ROOT)),
    "two cables and a strut": (lambda: fan([la.Tie(10), BAR, la.Tie(10)], (1, 0)), 10 / ROOT),
    "a cable that stays slack": (lambda: fan([la.Tie(10)] * 3, (1, -1)), 10 / ROOT),
    "a bar of no strength": (lambda: fan([BAR, la.Tie(0), BAR], (0, -1)), 10 * ROOT),
    "a very strong bar": (lambda: fan([BAR, la.Tie(1e7, 1e7), BAR], (1, 0)), 10 * ROOT),
    "Pratt": (lambda: pratt(4, la.Tie(10)), 10 * ROOT),
    "Pratt, by its chords": (lambda: pratt(40), 10),
    "crossed cables": (lambda: pratt(4, la.Tie(10), crossed=True), 10 * ROOT),
    "crossed bars": (lambda: pratt(4, crossed=True), 20 * ROOT),
    "the stay breaks": (lambda: stayed(10), 3),
    "the beam hinges": (lambda: stayed(100), 6),
    "tied rafters": (lambda: tied_portal(5), 8),
    "untied rafters": (lambda: tied_portal(0), 3),
    "heavy hanger": (hanger, 4),
    "shallow struts": (lambda: shallow(0.01), 0.2 / math.hypot(1, 0.01)),
}


@pytest.mark.parametrize("name", EXACT)
def test_bounds_enclose_statics_by_hand(name):
    build, exact = EXACT[name]
    result = la.solve(build(), gap=1e-4)
    assert result.status == "converged"
    assert result.lower <= exact <= result.upper


def test_a_linear_solver_takes_cables():
    result = la.solve(pratt(4, la.Tie(10), crossed=True), gap=1e-4, solver="highs")
    assert result.status == "converged"
    assert result.lower <= 10 * ROOT <= result.upper


@pytest.mark.parametrize("section", [la.Tie(10), la.Tie(0)])
def test_cables_cannot_push(section):
    assert la.solve(fan([section] * 3, (0, 1))).status == "unstable"


def test_a_tie_is_one_cell_and_carries_axial_force_alone():
    model = stayed(10)
    result = la.solve(model, mesh=la.mesh(model, elements=20))
    assert (result.mesh.body == 1).sum() == 1
    assert result.stress([(2, 1.5)])[0] == pytest.approx([10, 0, 0], abs=1e-6)


def test_the_certificate_rejects_forces_that_a_tie_cannot_carry():
    forces = la.solve(fan([BAR] * 3, (1, 0))).fields()[0]  # one bar pushes with 10
    for weaker in (la.Tie(10), la.Tie(1e9, 9.99), la.Tie(0)):
        problem = la.solve(fan([BAR, BAR, weaker], (1, 0))).fields()[1].problem
        assert certify_forces(replace(forces, problem=problem)).failures == ["criterion"]
    bent = forces.coefficients + np.array([0, 1e-3, 0])
    assert "criterion" in certify_forces(replace(forces, coefficients=bent)).failures


def test_the_margin_covers_a_residual_that_a_shallow_truss_magnifies():
    """The strong bar takes 0.005 more than the weak one, which leaves only 5e-7 unbalanced across them."""
    model, cosine = shallow(1e-4, (BAR, la.Tie(20, 20)), (1, 0)), 1 / math.hypot(1, 1e-4)
    forces = la.solve(model).fields()[0]
    coefficients = np.zeros_like(forces.coefficients)
    coefficients[:, :, 0] = [[10], [-10.005]]
    found = certify_forces(replace(forces, factor=20.005 * cosine, coefficients=coefficients))
    assert found.ok and found.bound() <= 20 * cosine


def test_a_mechanism_is_charged_for_the_way_that_each_tie_yields():
    motion = la.solve(fan([la.Tie(10, 2)] * 3, (0, -1))).fields()[1]
    back = replace(motion, coefficients=-motion.coefficients, freedoms=-motion.freedoms)
    assert certify_motion(motion).bound() == pytest.approx(10 * (1 + ROOT))
    assert certify_motion(back).bound("min") <= -2 * (1 + ROOT)


def test_what_a_truss_refuses():
    heavy = fan([BAR] * 3, (0, -1), unit_weight=1)
    heavy.permanent(la.Gravity())
    with pytest.raises(la.ModelError, match="'bar -1' has a weight or a load across it"):
        la.mesh(heavy)
    unbraced = pratt(2)
    del unbraced.bodies[-1]
    with pytest.raises(la.ModelError, match=r"already a mechanism.*or a diagonal"):
        la.mesh(unbraced)
    with pytest.raises(la.ModelError, match="is for the setting 'shell'"):
        la.solve_elastic(pratt(2))


def test_members_with_no_ground_give_the_answer_of_the_frame(tmp_path):
    frame, alone = la.solve(stayed(100)), la.solve(stayed(100, "plane_strain"))
    assert (alone.lower, alone.upper) == (frame.lower, frame.upper)
    assert la.verify(la.write(alone, tmp_path / "a.lamodel")).ok
    model = fan([BAR] * 3, (0, -1), "plane_strain", spacing=2)
    exact = 5 * (1 + ROOT)
    assert la.solve(model, mesh=la.mesh(model)).lower == pytest.approx(exact)
    assert la.compare(model, ["clarabel"], bounds="lower")[0].lower == pytest.approx(exact)
    assert la.Clarabel().solve(la.compile(model, "upper")).status == "optimal"
    assert la.plot(model, figure=Figure()).axes[0].get_title() == "Three bars (frame)"
    assert model.setting == "plane_strain"


def test_members_with_no_ground_in_the_studies():
    model = fan([BAR] * 3, (0, -10), "plane_strain", spacing=2)
    assert la.check_design(model, [la.PartialFactors("ULS", variable=1.5)])[0].verdict == "fails"
    model.unreduced(model.members[1])  # 5 + 5 sqrt(2) / F = 10
    result = la.safety_factor(model)
    assert result.status == "converged" and result.lower <= ROOT <= result.upper
    model.load("H", la.Force(model.members[0].at(y=0), (1, 0)))
    domain = la.envelope(model, "P", "H")
    assert (domain.check(P=0, H=7), domain.check(P=0, H=7.2)) == ("safe", "unsafe")
    table = la.sweep(lambda tension: stayed(tension, "plane_strain"), tension=[10], workers=1)
    assert table[0].lower == pytest.approx(3)
    model.water([(-1, 1), (1, 1)])
    with pytest.raises(la.ModelError, match="has water, but only members and no ground"):
        la.solve(model)


def test_the_command_checks_members_with_no_ground(tmp_path):
    path = tmp_path / "beam.py"
    path.write_text(
        "import lamodel as la\n"
        "def build():\n"
        "    model = la.Model('Beam')\n"
        "    beam = model.body('beam', la.line((0, 0), (2, 0)), la.BeamSection(4))\n"
        "    model.fix(beam.at(x=0))\n"
        "    model.load('P', la.Force(beam.at(x=2), (0, -1)))\n"
        "    return model\n"
    )
    done = CliRunner().invoke(main, ["check", str(path), "--out", str(tmp_path / "beam.svg")])
    assert done.exit_code == 0 and "is valid" in done.output and "BeamSection" in done.output
