"""A von Mises block pressed on two sides, in plane strain: the plane case of Code_Aster's test SSNV124.

The stress is uniform. With the side pressure permanent the limit load is
(2 yield_stress / sqrt 3 + 1 - share) / share, or 14.683757; with both pressures multiplied it is
2 yield_stress / (sqrt 3 (2 share - 1)).
"""

import lamodel as la


def build(yield_stress: float = 10.0, share: float = 0.8, permanent: bool = True) -> la.Model:
    """A quarter of the block, with the pressure `share` on its top and 1 - `share` on its side."""
    model = la.Model("SSNV124 block", "plane_strain")
    block = model.body("block", la.rectangle((0, 0), (1, 4)), la.VonMises(yield_stress))
    model.symmetry(block.at(x=0) | block.at(y=0))
    model.load("top", la.Pressure(block.at(y=4), share))
    side = la.Pressure(block.at(x=1), 1 - share)
    if permanent:
        model.permanent(side)
    else:
        model.load("side", side)
    return model
