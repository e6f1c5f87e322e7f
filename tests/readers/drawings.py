"""Outlines to draw, and the areas of the shapes that are read."""

import math

import lamodel as la

BOX = [(0, 0), (10, 0), (10, 5), (0, 5)]


def box(left, bottom, right, top):
    return [(left, bottom), (right, bottom), (right, top), (left, top)]


def meshed(*shapes):
    model = la.Model("Drawn")
    bodies = [model.body(str(index), shape, la.Tresca(1)) for index, shape in enumerate(shapes)]
    model.load("p", la.Pressure(bodies[0].at(x=(-math.inf, math.inf)), 1))
    return la.mesh(model, elements=30), bodies


def area(shape):
    return meshed(shape)[0].volumes.sum()
