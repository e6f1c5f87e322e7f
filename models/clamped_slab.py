"""A square slab under a uniform pressure, clamped or simply supported on its four edges.

The load factor is the pressure times the square of the side, over the plastic moment. With Johansen's locus
and equal top and bottom bars it is 42.851 clamped (Fox, 1974), and 24 simply supported.
"""

import lamodel as la


def build(locus: str = "johansen", clamped: bool = True, side: float = 1.0, moment: float = 1.0) -> la.Model:
    """The whole square. `locus` is "johansen", "mises" or "tresca"."""
    model = la.Model("Clamped square slab" if clamped else "Simply supported square slab", "plate")
    slab = model.body("slab", la.rectangle((0, 0), (side, side)), la.PlateSection(moment, locus))
    edges = slab.at(x=0) | slab.at(x=side) | slab.at(y=0) | slab.at(y=side)
    (model.fix if clamped else model.pin)(edges)
    model.load("p", la.Pressure(slab, moment / side**2))
    return model
