"""A slope of limited width between two rock abutments, in three dimensions.

Height, cohesion and unit weight are 1, so the load factor is the stability number gamma H / c. The abutments
hold the ends of the slide, so it exceeds the plane-strain value, and falls toward it as the width grows.
"""

import math

import lamodel as la


def build(angle: float = 60.0, width: float = 2.0, phi: float = 15.0) -> la.Model:
    """Half of the slope, on a firm base. Its face rises at `angle` degrees."""
    crest = 1 / math.tan(math.radians(angle))
    back = crest + 1
    section = la.polygon([(0, 0), (back, 0), (back, 1), (crest, 1)])
    model = la.Model("Slope between abutments", "3d")
    shape = la.extrude(section, width / 2, along="y")
    soil = model.body("soil", shape, la.MohrCoulomb(c=1, phi=phi), unit_weight=1)
    model.symmetry(soil.at(y=0))
    model.fix(soil.at(z=0) | soil.at(x=back) | soil.at(y=width / 2))
    model.load("weight", la.Gravity())
    return model
