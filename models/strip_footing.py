"""A rigid strip footing on level ground: Prandtl's problem.

The footing is 1 wide, and the load factor is its mean pressure. On weightless soil that is exactly
c Nc + q Nq, with Nq = exp(pi tan phi) tan^2(45 + phi / 2) and Nc = (Nq - 1) / tan phi, or 2 + pi for phi = 0.
With c = 0, unit_weight = 2 and rough = true, it is N-gamma.
"""

import math

import lamodel as la


def build(
    c: float = 1.0, phi: float = 0.0, surcharge: float = 0.0, unit_weight: float = 0.0, rough: bool = False
) -> la.Model:
    """Half of the footing, on ground that goes on for ever beyond a box that holds the mechanism."""
    model = la.Model("Strip footing", "plane_strain")
    strength = la.MohrCoulomb(c=c, phi=phi)
    reach = math.tan(math.radians(45 + phi / 2)) * math.exp(math.pi / 2 * math.tan(math.radians(phi)))
    width, depth = math.ceil(2 * reach), round(0.5 + reach, 1)
    soil = model.body("soil", la.rectangle((0, -depth), (width, 0)), strength, unit_weight)
    footing = model.rigid("footing", soil.at(x=(0, 0.5), y=0))
    model.interface(soil, footing, la.Bonded() if rough else la.Smooth())
    model.symmetry(soil.at(x=0))
    model.unbounded(soil.at(x=width) | soil.at(y=-depth))
    if unit_weight:
        model.permanent(la.Gravity())
    if surcharge:
        model.permanent(la.Pressure(soil.at(x=(0.5, width), y=0), surcharge))
    model.load("V", la.Force(footing, (0, -0.5)))
    return model
