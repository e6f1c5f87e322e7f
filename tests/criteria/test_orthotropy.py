"""Orthotropy, against the closed forms and the correspondences in part 2 of Pastor's thesis."""

import math
from dataclasses import replace

import numpy as np
import pytest

import lamodel as la
from tests.criteria.cases import bracket, footing

FACTORS = [(1, 2, 4), (1, 0.5, 4), (1, 3, 4), (1.3, 0.7, 1.3), (1.3, 1.9, 1.3), (2, 1, 0.6)]


def parts(alpha, beta, gamma, angle):
    cos, sin = math.cos(math.radians(angle)), math.sin(math.radians(angle))
    along, across = alpha * cos**2, gamma * sin**2
    return along + across, math.hypot(along - across, 2 * beta * sin * cos), (sin * cos) ** 2


def mises_strength(alpha, beta, gamma, angle):
    """Equation 18 of chapter 1, as 3.2.1 prints it, for a yield stress of 5."""
    s, _, mixed = parts(alpha, beta, gamma, angle)
    return 5 / math.sqrt(s**2 + 3 * (beta**2 - alpha * gamma) * mixed)


def coulomb_strength(phi):
    """Equations 19 and 20, for a cohesion of 5."""
    cos, sin = math.cos(math.radians(phi)), math.sin(math.radians(phi))

    def strength(alpha, beta, gamma, angle):
        s, t, _ = parts(alpha, beta, gamma, angle)
        return 20 * cos / ((1 - sin) * (s + t)) if beta**2 <= alpha * gamma else 10 * cos / (t - s * sin)

    return strength


BASES = [
    (la.VonMises(5), mises_strength),
    (la.Tresca(5), coulomb_strength(0)),
    (la.MohrCoulomb(5, 25), coulomb_strength(25)),
]


@pytest.mark.parametrize("factors", FACTORS)
@pytest.mark.parametrize(("base", "strength"), BASES)
def test_the_strength_at_an_angle_and_the_factors_from_three_strengths(base, strength, factors):
    material = la.Orthotropic(base, *factors, axis=(3, 1))
    for angle in (0, 20, 45, 90, 110):
        assert material.compressive_strength(angle) == pytest.approx(strength(*factors, angle), rel=1e-10)
    fitted = la.Orthotropic.from_strengths(base, *(strength(*factors, a) for a in (0, 45, 90)), axis=(3, 1))
    assert (fitted.alpha, fitted.beta, fitted.gamma) == pytest.approx(factors, rel=1e-8)
    assert fitted.axis == material.axis


def test_the_fit_to_the_directional_cohesion_is_that_of_the_thesis():
    for k1, beta in ((0.6, 0.793), (1.8, 1.040)):
        fitted = la.Orthotropic.from_strengths(la.VonMises(2), 2, 2, 2 * k1)
        assert (fitted.alpha, fitted.beta, fitted.gamma) == pytest.approx((1, beta, 1 / k1), abs=5e-4)


@pytest.mark.parametrize("base", [la.MohrCoulomb(5, 20, tension=0.5), la.DruckerPrager(c=5, phi=30)])
def test_other_bases_are_fitted_too(base):
    fitted = la.Orthotropic.from_strengths(base, 30, 14, 20)
    assert [fitted.compressive_strength(a) for a in (0, 45, 90)] == pytest.approx([30, 14, 20], rel=1e-8)


@pytest.mark.parametrize(
    ("base", "strengths", "words"),
    [
        (la.Tresca(1), (2, 4.5, 2), "at most 4 at 45"),
        (la.MohrCoulomb(0, 30), (2, 2, 2), "no finite strength"),
        (la.MohrCoulomb(1, 30, tension=0), (2, 1, 2), "cannot be as weak"),
        (la.Tresca(1), (2, -1, 2), "more than 0"),
        (la.Rigid(), (2, 2, 2), "that yields"),
    ],
)
def test_strengths_that_cannot_be_fitted_are_refused(base, strengths, words):
    with pytest.raises(la.ModelError, match=words):
        la.Orthotropic.from_strengths(base, *strengths)


def test_an_inclined_axis_is_refused_in_axisymmetry():
    with pytest.raises(la.ModelError, match="axis of revolution"):
        footing(la.Orthotropic(la.Tresca(1), 1, 2, 3, axis=(1, 1)), "axisymmetric")


@pytest.mark.parametrize("setting", ["plane_strain", "plane_stress", "axisymmetric"])
@pytest.mark.parametrize("base", [la.VonMises(1), la.MohrCoulomb(1, 15)])
def test_factors_of_one_give_the_isotropic_bounds(base, setting):
    axis = (0, 1) if setting == "axisymmetric" else (1, 2)
    ones = footing(la.Orthotropic(base, 1, 1, 1, axis=axis), setting)
    assert bracket(ones) == pytest.approx(bracket(footing(base, setting)), rel=1e-4)


def block(criterion, matrix, traction, setting):
    """A trapezium with a loaded top, fixed at its base, mapped by a matrix."""
    corners = (np.array([(0, 0), (1.3, 0), (1.3, 1), (0.2, 1)]) @ np.transpose(matrix)).tolist()
    model = la.Model("Block", setting)
    body = model.body("block", la.polygon(corners), criterion)
    model.fix(body.along(*corners[:2]))
    model.load("t", la.Traction(body.along(*corners[2:]), tuple(traction)))
    return model


def on_mapped_mesh(model, mesh, matrix):
    """The bounds on the image of a mesh, so that two problems are discretised alike."""
    own = la.mesh(model, 10)
    local = (mesh.local + mesh.outline.origin) @ np.transpose(matrix) - own.outline.origin
    middles = own.outline.corners.mean(axis=1)
    images = (mesh.outline.corners.mean(axis=1) + mesh.outline.origin) @ np.transpose(matrix)
    piece = np.linalg.norm(images[:, None] - own.outline.origin - middles, axis=2).argmin(axis=1)
    image = replace(mesh, outline=own.outline, local=local, source=piece[mesh.source])
    result = la.solve(model, mesh=image, order=1)
    return result.lower, result.upper


@pytest.mark.parametrize("setting", ["plane_strain", "plane_stress"])
@pytest.mark.parametrize("base", [la.VonMises(1), la.MohrCoulomb(1, 20)])
def test_the_stretched_twin_and_the_turned_model_have_the_same_bounds(base, setting):
    alpha, gamma, traction = 0.8, 2.5, np.array([0.6, -1.0])
    twin = block(base, np.eye(2), traction, setting)
    mesh = la.mesh(twin, 30)
    expected = on_mapped_mesh(twin, mesh, np.eye(2))
    assert expected[0] < 0.999 * expected[1]  # the field is not a uniform one
    # Lengths grow by sqrt(gamma) along the axis and by sqrt(alpha) across it; stresses shrink by the factors.
    stretch, beta = np.diag([alpha**0.5, gamma**0.5]), math.sqrt(alpha * gamma)
    for angle in (0, 0.7):
        turn = np.array([[math.cos(angle), -math.sin(angle)], [math.sin(angle), math.cos(angle)]])
        material = la.Orthotropic(base, alpha, beta, gamma, axis=tuple(turn[:, 1]))
        model = block(material, turn @ stretch, turn @ (traction / (beta, alpha)), setting)
        assert on_mapped_mesh(model, mesh, turn @ stretch) == pytest.approx(expected, rel=1e-4)


def test_turning_changes_nothing_when_there_is_no_twin():
    traction, turn = np.array([0.2, -1.0]), np.array([[0.6, -0.8], [0.8, 0.6]])
    upright = block(la.Orthotropic(la.Tresca(1), 1, 0.7, 1.6, (1, 3)), np.eye(2), traction, "plane_strain")
    material = la.Orthotropic(la.Tresca(1), 1, 0.7, 1.6, tuple(turn @ (1, 3)))
    mesh = la.mesh(upright, 30)
    turned = on_mapped_mesh(block(material, turn, turn @ traction, "plane_strain"), mesh, turn)
    assert turned == pytest.approx(on_mapped_mesh(upright, mesh, np.eye(2)), rel=1e-4)


def test_the_bonded_footing_holds_equation_28():
    result = la.solve(la.load("orthotropic_footing", theta=60), gap=0.05)
    assert result.status == "converged"
    assert result.lower <= (2 + math.pi) * (0.75 / 1.9799 + 0.25 / 0.9899) <= result.upper


def test_a_shallow_mechanism_under_a_smooth_footing_is_found():
    """Crushing a thin layer under the footing gives 2.887, and refining that layer never improves on it."""
    result = la.solve(la.load("orthotropic_footing", theta=30, interface="smooth"), gap=0.03)
    assert result.status == "converged"
    assert 2.719 < result.lower < result.upper < 2.88


@pytest.mark.parametrize("criterion", ["mises", "tresca"])
def test_the_pinned_specimen_has_the_strength_of_its_material(criterion):
    lower, upper = bracket(la.load("off_axis_specimen", criterion=criterion), 60)
    assert lower <= 36.62 / 1.75 <= upper < 1.01 * lower


def test_every_solver_takes_an_orthotropic_model():
    model = footing(la.Orthotropic(la.MohrCoulomb(1, 10), 1, 0.8, 1.2, axis=(1, 2)), side="roller")
    lower, upper = bracket(model)
    assert bracket(model, solver="ipopt") == pytest.approx((lower, upper), rel=1e-4)
    inner, outer = bracket(model, solver=la.HiGHS(facets=48))
    assert 0.99 * lower < inner <= lower < upper <= outer < 1.01 * upper
