"""Slabs of unit size and unit strength under a unit pressure, and their twins."""

import math

import lamodel as la

CIRCLES = {
    ("johansen", "pin"): 6,
    ("johansen", "fix"): 12,
    ("tresca", "pin"): 6,
    ("tresca", "fix"): 11.2588,
    ("mises", "pin"): 6.5164,
    ("mises", "fix"): 12.5521,
}
"""The exact p R^2 / M, by locus and support."""


def rectangle(support="pin", section=None, size=(1, 1), shape=None):
    """The model and its body, with no load."""
    model, (width, depth) = la.Model("Slab", "plate"), size
    slab = model.body("slab", shape or la.rectangle((0, 0), size), section or la.PlateSection(1))
    if support:
        getattr(model, support)(slab.at(x=0) | slab.at(x=width) | slab.at(y=0) | slab.at(y=depth))
    return model, slab


def pressed(*arguments, **options):
    model, slab = rectangle(*arguments, **options)
    model.load("p", la.Pressure(slab, 1))
    return model


def eighth(support, section):
    """Of the unit square, between a diagonal and a middle line."""
    model, corners = la.Model("Eighth of a square", "plate"), [(0, 0), (0.5, 0), (0.5, 0.5)]
    slab = model.body("slab", la.polygon(corners), section)
    getattr(model, support)(slab.at(y=0))
    model.symmetry(slab.along(*corners[1:], corners[0]))
    model.load("p", la.Pressure(slab, 1))
    return model


def disc(locus, support, degrees=None):
    """A whole disc, or a sector of one between two mirrors."""
    model, shape = la.Model("Disc", "plate"), la.circle((0, 0), 1)
    if degrees:
        far = 2 * math.cos(math.radians(degrees)), 2 * math.sin(math.radians(degrees))
        shape &= la.polygon([(0, 0), (2, 0), far])
    slab = model.body("slab", shape, la.PlateSection(1, locus))
    getattr(model, support)(slab.around((0, 0), 1))
    if degrees:
        model.symmetry(slab.along((2, 0), (0, 0), far))
    model.load("p", la.Pressure(slab, 1))
    return model


def disc_as_shell(locus, support):
    model = la.Model("Disc", "shell")
    plate = model.body("plate", la.line((0, 0), (1, 0)), la.ShellSection(0.01, 4e4, f"sandwich_{locus}"))
    getattr(model, support)(plate.at(x=1))
    model.load("p", la.Pressure(plate, 1))
    return model


def twin(stretch):
    """A slab with a hole, a column and mixed edges, stretched along y with its bars. All carry alike."""
    shape = la.rectangle((0, 0), (2, stretch)) - la.rectangle((0.5, 0.4 * stretch), (0.9, 0.7 * stretch))
    section = la.PlateSection((1, stretch**2), hogging=(1.5, 1.5 * stretch**2))
    model, slab = rectangle(None, section, shape=shape)
    model.fix(slab.at(x=0))
    model.pin(slab.at(y=0) | slab.at(x=2, y=stretch))
    model.load("p", la.Pressure(slab, 1))
    return model
