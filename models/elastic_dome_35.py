"""A clamped spherical dome of 35 degrees under outside pressure, for `lamodel elastic`.

Example 3 of Djebloun and Ait-Belkacem (1991), in centimetres and kilograms. At the edge, thin-shell theory
gives a force of 36.40, a moment of 37.55 and a stress of 37.17. The yield stress is ours.
"""

import math

import lamodel as la


def build(angle: float = 35.0, thickness: float = 3.0, yield_stress: float = 250.0) -> la.Model:
    """`angle` runs from the pole to the clamped edge. The sphere's centre is the origin."""
    model = la.Model("Dome of 35 degrees", "shell")
    radius, turn = 90.0, math.radians(angle)
    edge = (radius * math.sin(turn), radius * math.cos(turn))
    section = la.ShellSection(thickness, yield_stress, young=1e7, poisson=0.1667)
    dome = model.body("dome", la.arc((0, radius), edge, centre=(0, 0)), section)
    model.fix(dome.at(y=edge[1]))
    model.load("pressure", la.Pressure(dome, 1))  # drawn from the pole down, so it pushes inward
    return model
