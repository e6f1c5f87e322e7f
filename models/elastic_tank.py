"""A cylindrical tank, clamped at its base and full of water, for `lamodel elastic`.

Example 1 of Djebloun and Ait-Belkacem (1991), in inches and pounds. Thin-shell theory gives a moment of
13,961 and a shear of 563.6 at the base, and a largest radial displacement of 2.811e-6. The yield stress
is ours.
"""

import lamodel as la


def build(
    radius: float = 360.0, height: float = 312.0, thickness: float = 14.0, yield_stress: float = 3000.0
) -> la.Model:
    """The load factor multiplies the weight of the water."""
    model = la.Model("Clamped tank", "shell")
    section = la.ShellSection(thickness, yield_stress, young=2.24978e10, poisson=0.25)
    wall = model.body("wall", la.line((radius, 0), (radius, height)), section)
    model.fix(wall.at(y=0))
    model.load("water", la.Hydrostatic(wall, level=height, unit_weight=0.03613))
    return model
