"""A von Mises cube pressed unequally on two faces: the 3D case of Code_Aster's test SSNV124.

The stress is uniform, so the limit load is the yield stress over sqrt(3 share^2 - 3 share + 1): 13.867505.
"""

import lamodel as la


def build(yield_stress: float = 10.0, share: float = 0.8) -> la.Model:
    """An eighth of the cube, with pressures `share` and 1 - `share` on two faces and the third free."""
    model = la.Model("SSNV124 cube", "3d")
    cube = model.body("cube", la.box((0, 0, 0), (1, 1, 1)), la.VonMises(yield_stress))
    model.symmetry(cube.at(x=0) | cube.at(y=0) | cube.at(z=0))
    model.load("p", la.Pressure(cube.at(x=1), 1 - share), la.Pressure(cube.at(y=1), share))
    return model
