"""A steep cut 8 m high in silt, with four rows of nails whose heads bear on plates.

In metres and kilonewtons. The ground takes no force at a point, so a nail with no plate holds the face only
by its bond. With `plates=0` there are none.
"""

import math

import lamodel as la


def build(length: float = 6.0, bond: float = 15.0, plates: float = 0.5) -> la.Model:
    """`bond` is on each metre of one nail. `plates` is the area of one plate over the nails' spacing."""
    model = la.Model("Nailed cut", "plane_strain")
    silt = la.Layer("silt", la.MohrCoulomb(10, 28), unit_weight=19)
    ground = model.ground([(-8, 0), (0, 0), (2, 8), (20, 8)], base=-4, layers=[silt])
    dip = math.radians(15)
    for number, level in enumerate((7, 5, 3, 1), start=1):
        head = (level / 4, level)
        tip = (head[0] + length * math.cos(dip), level - length * math.sin(dip))
        nail = model.body(f"nail {number}", la.line(head, tip), la.Tie(160), spacing=1.5)
        model.interface(ground, nail, la.Embedded(axial=bond))
        if plates:
            model.bearing_plate(nail, width=plates)
    model.permanent(la.Gravity())
    return model
