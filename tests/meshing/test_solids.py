"""Brackets in three dimensions, against closed forms and against the plane settings."""

import math

import pytest

import lamodel as la
from lamodel.meshing.generators.generate import generate
from tests.meshing import cases


def test_the_ssnv124_cube():
    result = la.solve(la.load("ssnv124_cube"), gap=0.001)
    assert result.lower <= 10 / math.sqrt(0.52) <= result.upper
    assert result.gap <= 0.001


def test_a_quarter_of_a_tube_brackets_the_axisymmetric_value():
    model = cases.quarter_tube()
    result = la.solve(model, mesh=la.mesh(model, 450))
    assert result.lower <= 20 / math.sqrt(3) * math.log(3) <= result.upper
    assert result.gap <= 0.05


def test_a_slice_between_planes_of_symmetry_overlaps_plane_strain():
    soil = la.MohrCoulomb(c=1, phi=30)
    model = la.Model("Slice of a cut", "3d")
    block = model.body("soil", la.box((0, 0, 0), (1, 0.25, 1)), soil, unit_weight=1)
    model.fix(block.at(z=0) | block.at(x=1))
    model.symmetry(block.at(y=0) | block.at(y=0.25))
    model.load("weight", la.Gravity())
    solid, plane = la.solve(model, gap=0.25), la.solve(la.load("vertical_cut", phi=30), gap=0.03)
    assert solid.lower <= plane.upper and plane.lower <= solid.upper
    assert solid.gap <= 0.25


@pytest.mark.parametrize(
    ("name", "criterion", "lower", "upper"),
    [("square_plate", "mises", 2.49, 3.22), ("square_plate", "tresca", 2.494, 3.33)],
)
def test_the_first_mesh_of_the_square_plate_is_inside_pastors_bracket(name, criterion, lower, upper):
    model = la.load(name, criterion=criterion)
    result = la.solve(model, mesh=generate(model))
    assert lower < result.lower < result.upper < upper


def test_a_thick_tube_in_the_plane_is_not_held_back_by_its_chords():
    model = la.Model("Tube", "plane_strain")
    ring = (la.circle((0, 0), 3) - la.circle((0, 0), 1)) & la.rectangle((0, 0), (3, 3))
    tube = model.body("tube", ring, la.VonMises(10))
    model.symmetry(tube.at(x=0) | tube.at(y=0))
    model.load("p", la.Pressure(tube.around((0, 0), 1), 1))
    result = la.solve(model, gap=0.02, max_elements=500)
    assert result.lower <= 20 / math.sqrt(3) * math.log(3) <= result.upper
    assert result.gap <= 0.02
