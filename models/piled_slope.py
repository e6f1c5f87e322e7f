"""A slope 10 m high, held by a row of piles that are built into the rock under it.

In metres and kilonewtons. It is the slope of Cai and Ugai (2000), whose elements in 3D give a factor of
safety of 1.13 bare, and 1.36 with elastic piles three diameters apart (second-hand). The ground flows between
the piles at the force of Ito and Matsui (1975), whose formula is quoted from memory.
"""

import math

import lamodel as la

C, PHI, WEIGHT, HEAD = 10.0, 20.0, 20.0, (17.5, 5.0)


def squeezing_force(spacing: float, diameter: float) -> la.Linear:
    """On each metre of one pile, when the ground is squeezed through the openings."""
    phi, opening = math.radians(PHI), spacing - diameter
    root, tan = math.tan(math.pi / 4 + phi / 2), math.tan(phi)
    power = root * tan + root**2 - 1
    throat = spacing * (spacing / opening) ** power
    growth = math.exp(diameter / opening * root**2 * tan * math.tan(math.pi / 8 + phi / 4))
    cohesive = (throat - spacing) * (2 * tan + 2 * root + 1 / root) / power + 2 * opening / root
    cohesive += throat * (growth - 2 * root * tan - 1) / (root**2 * tan)
    return la.Linear(C * cohesive, gradient=(0, -WEIGHT * (throat * growth - opening) / root**2), origin=HEAD)


def build(spacing: float = 2.4, moment: float = 20000.0, diameter: float = 0.8) -> la.Model:
    """`moment` is the plastic moment of one pile. The default is too great to be reached."""
    model = la.Model("Piled slope", "plane_strain")
    soil = la.Layer("soil", la.MohrCoulomb(C, PHI), unit_weight=WEIGHT)
    ground = model.ground([(0, 0), (10, 0), (25, 10), (35, 10)], base=-10, layers=[soil])
    piles = model.body("piles", la.line(HEAD, (HEAD[0], -10)), la.BeamSection(moment), spacing=spacing)
    model.interface(ground, piles, la.Embedded(C * math.pi * diameter, squeezing_force(spacing, diameter)))
    model.fix(piles.at(y=-10))
    model.permanent(la.Gravity())
    return model
