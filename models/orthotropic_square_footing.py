"""A smooth square footing on endless orthotropic von Mises ground, in three dimensions.

`k1` is the strength in horizontal compression over that in vertical compression. The load factor is the mean
pressure over k. For k1 = 0.6, 1 and 1.8, Pastor (1983) has the lower bounds 4.99, 4.56 and 4.23 and the upper
bounds 8.69, 5.71 and 5.71.
"""

import math

import lamodel as la


def build(k1: float = 0.6, extent: float = 1.5, depth: float = 1.0) -> la.Model:
    """A quarter of a footing of width 1, with the ground drawn out to `extent` and down to `depth`."""
    if 3 * k1**2 + k1 <= 1 or k1 <= 0:
        raise la.ModelError(f"These strengths describe a material only for k1 above 0.435, not {k1:g}.")
    beta = math.sqrt((3 * k1**2 + k1 - 1) / 3) / k1
    strength = la.Orthotropic(la.VonMises(math.sqrt(3)), alpha=1, beta=beta, gamma=1 / k1, axis=(0, 0, 1))
    model = la.Model("Square footing on orthotropic ground", "3d")
    soil = model.body("soil", la.box((0, 0, -depth), (extent, extent, 0)), strength)
    footing = model.rigid("footing", soil.at(x=(0, 0.5), y=(0, 0.5), z=0), moves="z")
    model.interface(soil, footing, la.Smooth())
    model.symmetry(soil.at(x=0) | soil.at(y=0))
    model.unbounded(soil.at(x=extent) | soil.at(y=extent) | soil.at(z=-depth))
    model.load("V", la.Force(footing, (0, 0, -0.25)))
    return model
