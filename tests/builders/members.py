"""Frames and shells for the tests."""

import math
from itertools import pairwise

import numpy as np

import lamodel as la

LOCI = ("sandwich_mises", "sandwich_tresca", "limited_interaction", "mises", "tresca")


def beam(length=1.0, section=None, **options):
    """A model of one level beam from the origin, with no support or load."""
    model = la.Model("Beam", "frame")
    return model, model.body("beam", la.line((0, 0), (length, 0)), section or la.BeamSection(1), **options)


def plate(locus, edge, radius=2.0, thickness=0.05):
    """The load factor is p R^2 / M."""
    model = la.Model("Plate", "shell")
    disc = model.body("disc", la.line((0, 0), (radius, 0)), la.ShellSection(thickness, 300, locus))
    getattr(model, edge)(disc.at(x=radius))
    model.load("p", la.Pressure(disc, 300 * thickness**2 / 4 / radius**2))
    return model


def sphere(locus, radius=3.0, thickness=0.02):
    """Closed and unsupported. The load factor is p R / (sigma t)."""
    model = la.Model("Sphere", "shell")
    shape = la.arc((0, -radius), (0, radius), centre=(0, 0))
    wall = model.body("wall", shape, la.ShellSection(thickness, 250, locus))
    model.load("p", la.Pressure(wall, 250 * thickness / radius))
    return model


def random_shell(seed, loci=LOCI[:3]):
    """A chain of cones and arcs, closed at the pole or open, with loads of every kind."""
    rng = np.random.default_rng(seed)
    size, strength = 10 ** rng.uniform(-1, 3), 10 ** rng.uniform(0, 8)
    count, locus = rng.integers(1, 4), str(rng.choice(loci))
    radii = [1.0, *rng.uniform(0.5, 1.3, count - 1), rng.choice([0, 0.4, 1])]
    points = size * np.column_stack([radii, np.cumsum([0, *rng.uniform(0.15, 0.7, count)])])
    model, walls = la.Model(f"Shell {seed}", "shell"), []
    thickness = size * 10 ** rng.uniform(-3, -1.8)
    for i in range(count):
        p, q = points[i : i + 2]
        centre = (p + q) / 2 + rng.uniform(0.8, 2) * np.array([p[1] - q[1], q[0] - p[0]])
        shape = la.arc(p, q, centre) if rng.random() < 0.5 else la.line(p, q)
        section = la.ShellSection(thickness * rng.uniform(0.6, 1.5), strength, locus)
        walls.append(model.body(f"wall {i}", shape, section, unit_weight=2e-3 * strength / size))
    rng.choice([model.fix, model.pin, model.roller])(walls[0].at(y=0))
    pressure, top = strength * thickness / size, points[-1, 1]
    choices = [
        [la.Pressure(wall, pressure) for wall in walls],
        [la.Hydrostatic(wall, 0.8 * top, pressure / size) for wall in walls],
        [la.Force(walls[-1].at(y=top, x=points[-1, 0]), (0, -pressure * size**2))],
        [la.Force(walls[0].at(y=points[1, 1] / 2), (pressure * size**2, 0))],
    ]
    weight = [la.Gravity()]
    if rng.random() < 0.5:
        model.permanent(weight.pop())
    model.load("load", *choices[rng.integers(4)], *weight)
    return model


def random_frame(seed, scale=1.0, angle=0.0, shift=0.0):
    """Bays under pitched, level or arched roofs. `scale`, `angle` and `shift` leave its load factor alone."""
    rng = np.random.default_rng(seed)
    turn = complex(math.cos(angle), math.sin(angle))

    def vector(x, y):
        return ((complex(x, y) * turn).real, (complex(x, y) * turn).imag)

    def point(x, y):
        return tuple(scale * value + shift for value in vector(x, y))

    def member(shape):
        axial = rng.choice([None, rng.uniform(5, 40)])
        section = la.BeamSection(scale * rng.uniform(1, 3), axial, str(rng.choice(["parabolic", "linear"])))
        return model.body(f"member {len(model.bodies)}", shape, section)

    model = la.Model(f"Frame {seed}", "frame")
    lines, height = np.cumsum([0, *rng.uniform(3, 7, rng.integers(1, 4))]), rng.uniform(2, 5)
    columns = [member(la.line(point(x, 0), point(x, height))) for x in lines]
    model.fix(columns[0].at(*point(0, 0)))
    for column, x in zip(columns[1:], lines[1:], strict=True):
        rng.choice([model.fix, model.pin])(column.at(*point(x, 0)))
    roofs = []
    for left, right in pairwise(lines):
        p, q, middle = point(left, height), point(right, height), (left + right) / 2
        ridge = point(middle, height + 1)
        shapes = [[la.line(p, q)], [la.line(p, ridge), la.line(ridge, q)], [la.arc(p, q, point(middle, -1))]]
        roofs += [member(shape) for shape in shapes[rng.integers(3)]]
        if rng.random() < 0.3:
            model.hinge(roofs[-1].at(*q))
    model.permanent(*(la.Traction(roof, vector(0, -0.1 / scale)) for roof in roofs))
    model.load("snow", *(la.Pressure(roof, rng.uniform(-0.3, 1) / scale) for roof in roofs))
    model.load("wind", la.Traction(columns[0], vector(rng.uniform(0, 0.5) / scale, 0)))
    return model
