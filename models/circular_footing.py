"""A rigid circular footing on endless weightless ground.

The load factor is the mean pressure. On Tresca ground it is 5.69 c if the footing is smooth and 6.05 c if it
is rough: classical values, quoted at second hand.
"""

import math

import lamodel as la


def build(c: float = 1.0, phi: float = 0.0, rough: bool = False) -> la.Model:
    """A footing of diameter 1, with the ground drawn far enough to hold the mechanism."""
    model = la.Model("Circular footing", "axisymmetric")
    reach = math.tan(math.radians(45 + phi / 2)) * math.exp(math.pi / 2 * math.tan(math.radians(phi)))
    edge, base = 0.5 + 1.5 * reach, -0.5 - reach
    soil = model.body("soil", la.rectangle((0, base), (edge, 0)), la.MohrCoulomb(c=c, phi=phi))
    footing = model.rigid("footing", soil.at(x=(0, 0.5), y=0))
    model.interface(soil, footing, la.Bonded() if rough else la.Smooth())
    model.unbounded(soil.at(x=edge) | soil.at(y=base))
    model.load("V", la.Force(footing, (0, -math.pi / 4)))
    return model
