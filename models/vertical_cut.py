"""A vertical cut in cohesive soil, brought down by its own weight.

Height, cohesion and unit weight are 1, so the load factor is the stability number gamma H / c. For phi = 0
in unbounded ground the best published bracket is 3.7752 to 3.7776 (Kammoun, Pastor, Smaoui and Pastor, 2010).
"""

import lamodel as la


def build(phi: float = 0.0, unbounded: bool = False, c: float = 1.0, height: float = 1.0) -> la.Model:
    """A square block fixed at its base and back, or with `unbounded` a step in endless ground."""
    model = la.Model("Vertical cut", "plane_strain")
    strength = la.MohrCoulomb(c=c, phi=phi)
    if unbounded:
        front, back, base = -1.5 * height, 2.5 * height, -1.5 * height
        outline = [(front, base), (back, base), (back, height), (0, height), (0, 0), (front, 0)]
        soil = model.body("soil", la.polygon(outline), strength, unit_weight=1)
        model.unbounded(soil.at(x=front) | soil.at(x=back) | soil.at(y=base))
    else:
        soil = model.body("soil", la.rectangle((0, 0), (height, height)), strength, unit_weight=1)
        model.fix(soil.at(y=0) | soil.at(x=height))
    model.load("weight", la.Gravity())
    return model
