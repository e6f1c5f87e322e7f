"""Long cylinder under a ring load."""

import math

import lamodel as la


def build(locus: str = "sandwich_mises", radius: float = 1.0, thickness: float = 0.01) -> la.Model:
    """The load factor is the force on a unit of circumference, over sigma t sqrt(t / R)."""
    model = la.Model("Ring load", "shell")
    reach = 4 * math.sqrt(radius * thickness)
    section = la.ShellSection(thickness, yield_stress=1.0, locus=locus)
    wall = model.body("wall", la.line((radius, -reach), (radius, reach)), section)
    model.roller(wall.at(y=-reach))
    line_load = thickness * math.sqrt(thickness / radius)
    model.load("P", la.Force(wall.at(y=0), (2 * math.pi * radius * line_load, 0)))
    return model
