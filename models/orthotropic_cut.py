"""A vertical cut in endless orthotropic ground whose axis is vertical.

The load factor is the unit weight times the height over k. With beta^2 = alpha gamma it is that of isotropic
ground over alpha. For the defaults Pastor (1983) brackets it by 3.709 and 3.938.
"""

import lamodel as la


def build(alpha: float = 1.0, beta: float = 0.793, gamma: float = 1.667, phi: float = 0.0) -> la.Model:
    """A step of height 1 in Tresca or Coulomb ground, with k = 1."""
    model = la.Model("Vertical cut in orthotropic ground", "plane_strain")
    strength = la.Orthotropic(la.MohrCoulomb(c=1, phi=phi), alpha, beta, gamma)
    outline = [(-1.5, -1.5), (2.5, -1.5), (2.5, 1), (0, 1), (0, 0), (-1.5, 0)]
    soil = model.body("soil", la.polygon(outline), strength, unit_weight=1)
    model.unbounded(soil.at(x=-1.5) | soil.at(x=2.5) | soil.at(y=-1.5))
    model.load("weight", la.Gravity())
    return model
