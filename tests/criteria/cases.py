"""Small models for the tests of criteria."""

import numpy as np

import lamodel as la


def bracket(model, elements=30, **options):
    result = la.solve(model, mesh=la.mesh(model, elements), order=1, **options)
    assert result.status == "converged", result.message
    return result.lower, result.upper


def footing(criterion, setting="plane_strain", unbounded=False, side="symmetry"):
    model = la.Model("Footing", setting)
    soil = model.body("soil", la.rectangle((0, -1.5), (2.5, 0)), criterion)
    getattr(model, side)(soil.at(x=0))
    (model.unbounded if unbounded else model.fix)(soil.at(x=2.5) | soil.at(y=-1.5))
    model.load("q", la.Pressure(soil.at(x=(0, 0.5), y=0), 1))
    return model


def uniform(criterion, stress, setting="plane_stress"):
    """A square whose sides carry the tractions of the stress (xx, yy, xy)."""
    xx, yy, xy = stress
    model = la.Model("Square", setting)
    square = model.body("square", la.rectangle((0, 0), (1, 1)), criterion)
    sides = [({"x": 1}, (xx, xy)), ({"x": 0}, (-xx, -xy)), ({"y": 1}, (xy, yy)), ({"y": 0}, (-xy, -yy))]
    model.load("stress", *(la.Traction(square.at(**side), push) for side, push in sides if np.any(push)))
    return model
