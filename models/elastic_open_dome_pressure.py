"""A clamped hemisphere with an opening, under outside pressure, for `lamodel elastic`.

Example 5 of Djebloun and Ait-Belkacem (1991), in centimetres and kilograms. Thin-shell theory gives a force
of 37.50 and a moment of 15.37 at the base, and a radial displacement of 5.00e-4 at the opening. The yield
stress is ours.
"""

import math

import lamodel as la


def build(opening: float = 30.0, thickness: float = 1.0, yield_stress: float = 2400.0) -> la.Model:
    """`opening` is the angle from the axis to the rim. The load factor is the pressure."""
    model = la.Model("Open dome under pressure", "shell")
    rim = (100 * math.sin(math.radians(opening)), 100 * math.cos(math.radians(opening)))
    section = la.ShellSection(thickness, yield_stress, young=1e7, poisson=0.33)
    dome = model.body("dome", la.arc(rim, (100, 0), centre=(0, 0)), section)
    model.fix(dome.at(y=0))
    model.load("pressure", la.Pressure(dome, 1))  # drawn from the rim down, so it pushes inward
    return model
