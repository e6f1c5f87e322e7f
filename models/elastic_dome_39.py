"""A clamped spherical dome of 39 degrees under outside pressure, for `lamodel elastic`.

Example 2 of Djebloun and Ait-Belkacem (1991), in inches and pounds. At the edge, thin-shell theory
gives a force of 6,561, a moment of 5,103 and a stress of 8,277. The yield stress is ours.
"""

import math

import lamodel as la


def build(angle: float = 39.0, thickness: float = 2.36, yield_stress: float = 30000.0) -> la.Model:
    """`angle` runs from the pole to the clamped edge. The sphere's centre is the origin."""
    model = la.Model("Dome of 39 degrees", "shell")
    radius, turn = 56.3, math.radians(angle)
    edge = (radius * math.sin(turn), radius * math.cos(turn))
    section = la.ShellSection(thickness, yield_stress, young=1e7, poisson=0.2)
    dome = model.body("dome", la.arc((0, radius), edge, centre=(0, 0)), section)
    model.fix(dome.at(y=edge[1]))
    model.load("pressure", la.Pressure(dome, 284))  # drawn from the pole down, so it pushes inward
    return model
