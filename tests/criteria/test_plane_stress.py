"""Every criterion in plane stress, against the closed form of its strength under a uniform stress."""

import math

import numpy as np
import pytest

import lamodel as la
from tests.criteria.cases import bracket, uniform

STRESSES = [(1, 0, 0), (0, -1, 0), (0, 0, 1), (1, 0.6, 0.2), (-1, -0.7, 0.3), (0.4, -1, 0.3)]
SIN, COS = math.sin(math.radians(25)), math.cos(math.radians(25))


def extremes(xx, yy, xy):
    values = np.linalg.eigvalsh([[xx, xy, 0], [xy, yy, 0], [0, 0, 0]])
    return values[-1], values[0]


def equivalent(xx, yy, xy):
    return math.sqrt(xx**2 - xx * yy + yy**2 + 3 * xy**2)


def coulomb(*stress):
    largest, least = extremes(*stress)
    return (largest * (1 + SIN) - least * (1 - SIN)) / (4 * COS)


GAUGES = {
    "Tresca": (la.Tresca(2), lambda *s: np.ptp(extremes(*s)) / 4),
    "von Mises": (la.VonMises(2), lambda *s: equivalent(*s) / 2),
    "Coulomb": (la.MohrCoulomb(2, 25), coulomb),
    "cut-off": (la.MohrCoulomb(2, 25, tension=0.8), lambda *s: max(coulomb(*s), extremes(*s)[0] / 0.8)),
    "Drucker-Prager": (
        la.DruckerPrager(alpha=0.15, k=2),
        lambda xx, yy, xy: (equivalent(xx, yy, xy) / math.sqrt(3) + 0.15 * (xx + yy)) / 2,
    ),
    "open Drucker-Prager": (
        la.DruckerPrager(alpha=0.3, k=2),
        lambda xx, yy, xy: (equivalent(xx, yy, xy) / math.sqrt(3) + 0.3 * (xx + yy)) / 2,
    ),
    "orthotropic": (
        la.Orthotropic(la.MohrCoulomb(2, 25), 1.2, 0.7, 2, axis=(1, 0)),
        lambda xx, yy, xy: coulomb(1.2 * xx, 2 * yy, 0.7 * xy),
    ),
}


@pytest.mark.parametrize("name", GAUGES)
def test_a_uniform_stress_is_carried_up_to_the_criterion(name):
    criterion, gauge = GAUGES[name]
    for stress in STRESSES:
        lower, upper = bracket(uniform(criterion, stress), 4)
        assert lower <= 1 / gauge(*stress) <= upper < lower * (1 + 1e-4), stress


def test_the_thinner_of_two_bodies_yields():
    model = la.Model("Stepped strip", "plane_stress")
    thick = model.body("thick", la.rectangle((0, 0), (3, 1)), la.VonMises(2), thickness=0.5)
    thin = model.body("thin", la.rectangle((3, 0), (6, 1)), la.VonMises(3), thickness=0.2)
    model.roller(thick.at(x=0))
    model.load("F", la.Force(model.rigid("grip", thin.at(x=6), moves="x"), (1, 0)))
    lower, upper = bracket(model)
    assert lower <= 3 * 0.2 <= upper < 1.02 * lower


def test_the_plate_with_a_hole():
    result = la.solve(la.load("plate_with_hole"), gap=0.03)
    assert result.status == "converged"
    assert result.lower <= 0.8 <= result.upper
