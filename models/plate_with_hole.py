"""A square von Mises plate with a central hole, pulled on two opposite edges, in plane stress.

The load factor is the traction over the yield stress. For a hole a fifth as wide as the plate, it is 0.8.
"""

import lamodel as la


def build(hole: float = 0.2, across: float = 0.0) -> la.Model:
    """A quarter of the plate. `hole` is diameter over side; `across` is the pull on the other two edges."""
    model = la.Model("Plate with a hole", "plane_stress")
    plate = model.body("plate", la.rectangle((0, 0), (1, 1)) - la.circle((0, 0), hole), la.VonMises(1))
    model.symmetry(plate.at(x=0) | plate.at(y=0))
    model.load("pull", la.Traction(plate.at(x=1), (1, 0)))
    if across:
        model.load("pull across", la.Traction(plate.at(y=1), (0, across)))
    return model
