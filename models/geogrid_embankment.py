"""Half of an embankment 4 m high on soft clay, with a geogrid under it.

In metres and kilonewtons. The geogrid takes the thrust of the fill, and holds the top of the clay back as it
is squeezed out. With a strength of 0 it is as if there were none.
"""

import lamodel as la


def build(strength: float = 150.0, su: float = 15.0) -> la.Model:
    """`strength` is for each metre of the geogrid's width."""
    model = la.Model("Embankment on a geogrid", "plane_strain")
    layers = [
        la.Layer("fill", la.MohrCoulomb(2, 34), unit_weight=20),
        la.Layer("clay", la.Tresca(su), unit_weight=16, top=0),
    ]
    ground = model.ground([(0, 4), (6, 4), (16, 0), (30, 0)], -5, layers, sides=("symmetry", "roller"))
    geogrid = model.body("geogrid", la.line((0, 0), (16, 0)), la.Tie(strength))
    model.interface(ground["fill"], geogrid, la.Friction(28))
    model.interface(ground["clay"], geogrid, la.Bonded())
    model.permanent(la.Gravity())
    return model
