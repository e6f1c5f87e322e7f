"""A clamped hemisphere with a moment round its opening, for `lamodel elastic`.

Example 4 of Djebloun and Ait-Belkacem (1991), in centimetres and kilograms. Thin-shell theory gives a radial
displacement of 1.589e-5 at the opening. The yield stress is ours.
"""

import math

import lamodel as la


def build(opening: float = 30.0, thickness: float = 1.0, yield_stress: float = 2400.0) -> la.Model:
    """`opening` is the angle from the axis to the rim. The load factor is the moment on a unit of it."""
    model = la.Model("Open dome, moment at the rim", "shell")
    rim = (100 * math.sin(math.radians(opening)), 100 * math.cos(math.radians(opening)))
    section = la.ShellSection(thickness, yield_stress, young=1e7, poisson=0.33)
    dome = model.body("dome", la.arc(rim, (100, 0), centre=(0, 0)), section)
    model.fix(dome.at(y=0))
    model.load("moment", la.Moment(dome.at(y=rim[1]), 2 * math.pi * rim[0]))  # the total round the ring
    return model
