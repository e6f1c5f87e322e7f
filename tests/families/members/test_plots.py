"""The pictures of frames and shells show what the result holds."""

import numpy as np
import pytest
from matplotlib.figure import Figure

import lamodel as la
from lamodel.output.plots import kinds_of
from tests.builders.members import plate, random_frame


def marked(figure, label):
    return next(line for line in figure.axes[0].lines if line.get_label() == label).get_xydata()


@pytest.mark.parametrize("model", [random_frame(2), la.load("stepped_tank"), plate("sandwich_tresca", "fix")])
def test_every_kind_is_drawn(model):
    result = la.solve(model)
    for thing in (model, result.mesh, result):
        for kind in kinds_of(thing):
            figure = la.plot(thing, kind, figure=Figure(layout="compressed"))
            assert figure.axes[0].has_data()


def test_the_portal_has_the_hinges_of_the_combined_mechanism():
    result = la.solve(la.load("portal"))
    hinges = marked(la.plot(result, figure=Figure(), scale=1e-6), "plastic hinge")
    assert np.unique(hinges.round(3), axis=0).tolist() == [[0, 0], [4, 4], [8, 0], [8, 4]]


def test_the_profile_draws_the_ellipse_of_a_wall_with_no_axial_force():
    figure = la.plot(la.solve(la.load("stepped_tank")), "profile", figure=Figure(layout="compressed"))
    m, n = figure.axes[0].patches[0].get_xy().T
    assert n**2 + 0.75 * m**2 == pytest.approx(1, abs=2e-3)
