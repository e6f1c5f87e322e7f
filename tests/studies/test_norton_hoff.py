"""The Norton-Hoff sequence, against the closed forms in section 3 of Code_Aster's account of it."""

import json
import math

import pytest
from click.testing import CliRunner

import lamodel as la
from lamodel.cli import main

SHEAR = 10 / math.sqrt(3)
EXPONENTS = [2, 1.1, 1.01]


def run(model, elements=20, exponents=EXPONENTS, **options):
    return la.norton_hoff(model, exponents, la.mesh(model, elements), **options)


def cut(strength=1.0, size=1.0, surcharge=0.0):
    model = la.Model("Cut")
    soil = model.body("soil", la.rectangle((0, 0), (size, size)), la.VonMises(strength), strength / size)
    model.fix(soil.at(y=0) | soil.at(x=size))
    model.load("weight", la.Gravity())
    if surcharge:
        model.permanent(la.Pressure(soil.at(y=size), surcharge * strength))
    return model


def footing(setting, law, criterion):
    model = la.Model("Footing", setting)
    soil = model.body("soil", la.rectangle((0, -1), (2, 0)), criterion)
    platen = model.rigid("footing", soil.at(x=(0, 0.5), y=0))
    model.interface(soil, platen, law)
    model.symmetry(soil.at(x=0))
    model.fix(soil.at(x=2) | soil.at(y=-1))
    model.load("V", la.Force(platen, (0, -1)))
    return model


@pytest.mark.parametrize(
    ("model", "limit"),
    [
        (la.load("ssnv124_block", permanent=False), 2 * SHEAR / 0.6),
        (la.load("ssnv124_cube"), 10 / math.sqrt(3 * 0.8**2 - 3 * 0.8 + 1)),
    ],
)
def test_a_uniform_flow_gives_the_limit_load_and_estimates_it_over_m(model, limit):
    for row, m in zip(run(model, 6), EXPONENTS, strict=True):
        assert row.m == m
        assert limit <= row.upper < limit * (1 + 1e-4)
        assert row.estimate == pytest.approx(limit / m, rel=1e-4)


def test_a_permanent_load_enters_the_bound_and_leaves_no_estimate():
    limit = (2 * SHEAR + 0.2) / 0.8
    for row in run(la.load("ssnv124_block")):
        assert limit <= row.upper < limit * (1 + 1e-4)
        assert row.estimate is None


def test_the_tube():
    limit = 2 * SHEAR * math.log(2)
    for row in run(la.load("ssnv124_tube", outer=2), 150):
        m = row.m
        assert limit <= row.upper < limit * (1 + 1e-4)
        # The stress peaks on the bore and is sampled a little inside it, which matters less as m nears 1.
        estimate = SHEAR * (1 - 2 ** (2 - 2 * m)) / (m * (m - 1))
        assert row.estimate == pytest.approx(estimate, rel=0.04 * (m - 1))


@pytest.mark.parametrize(
    "model",
    [
        cut(surcharge=0.3),
        footing("plane_strain", la.Smooth(), la.VonMises(1)),
        footing("plane_strain", la.Bonded(), la.VonMises(la.Linear(0, (0, -1)))),
        footing("plane_strain", la.Friction(10), la.Orthotropic(la.VonMises(1), 1, 1.2, 1.5)),
        footing("plane_stress", la.Bonded(), la.VonMises(1)),
        footing("axisymmetric", la.Bonded(), la.VonMises(1)),
    ],
)
def test_the_bounds_fall_to_the_direct_one_on_the_same_mesh(model):
    mesh = la.mesh(model, 50)
    direct = la.Clarabel().solve(la.compile(model, "upper", mesh=mesh)).value
    sequence = la.norton_hoff(model, mesh=mesh)
    assert sequence["upper"] == sorted(sequence["upper"], reverse=True)
    assert sequence[0].upper > 1.02 * direct
    assert direct * (1 - 1e-5) < sequence[-1].upper < direct * 1.002
    verified = la.verify(sequence.results[-1])
    assert verified.ok
    assert verified.upper == pytest.approx(sequence[-1].upper)


def test_an_exponent_starts_from_the_last():
    first, again = run(cut(), 40, [1.02, 1.02])
    assert again.steps < first.steps
    assert again.upper == pytest.approx(first.upper, rel=1e-4)


def test_units_change_nothing():
    plain, scaled = (run(cut(strength, size, 0.3), order=1) for strength, size in ((1, 1), (2e8, 1e-3)))
    assert scaled["upper"] == pytest.approx(plain["upper"], rel=1e-4)


@pytest.mark.parametrize(
    ("model", "exponents", "words"),
    [
        (cut(), [1.0], "above 1"),
        (cut(), [2.5], "at most 2"),
        (cut(), [], "Give exponents"),
        (cut(), ["1.1"], "finite number"),
        (la.load("ssnv124_block", yield_stress=0), [1.1], "above zero"),
        (la.load("vertical_cut", phi=20), [1.1], "'soil' is MohrCoulomb"),
        (la.load("portal"), [1.1], "for solids"),
    ],
)
def test_what_it_cannot_treat_is_refused(model, exponents, words):
    with pytest.raises(la.ModelError, match=words):
        la.norton_hoff(model, exponents)


@pytest.mark.parametrize(("held", "words"), [(True, "no collapse load"), (False, "Check the supports")])
def test_a_model_with_no_collapse_load_gets_a_sentence(held, words):
    model = la.Model("Block")
    block = model.body("block", la.rectangle((0, 0), (1, 1)), la.VonMises(1))
    model.roller(block.at(x=0) | block.at(x=1) | block.at(y=0) if held else block.at(x=0))
    model.load("p", la.Pressure(block.at(y=1), 1))
    with pytest.raises(la.ModelError, match=words):
        run(model)


def test_the_command(tmp_path):
    words = ["norton-hoff", "ssnv124_block", "--set", "permanent=false", "--elements", "10", "--exponents"]
    done = CliRunner().invoke(main, [*words, "1.5,1.1", "--json", "--out", str(tmp_path)])
    assert done.exit_code == 0, done.output
    estimates = [row["estimate"] for row in json.loads(done.stdout)]
    assert estimates == pytest.approx([2 * SHEAR / 0.6 / m for m in (1.5, 1.1)], rel=1e-4)
    assert (tmp_path / "sequence.png").exists()
    assert CliRunner().invoke(main, [*words, "one"]).exit_code == 2
