"""A sheet pile in sand, tied back by a row of grouted anchors, with a surcharge behind it.

In metres and kilonewtons; the load factor is the surcharge in kPa. Each anchor has a free length, which
passes no force to the ground, and a grouted one.
"""

import lamodel as la


def build(moment: float = 250.0, strength: float = 400.0, bond: float = 60.0, phi: float = 32.0) -> la.Model:
    """`moment` is for each metre of wall. `strength`, and `bond` on each metre, are of one anchor."""
    model = la.Model("Anchored sheet pile", "plane_strain")
    sand = la.Layer("sand", la.MohrCoulomb(0, phi), unit_weight=18)
    ground = model.ground([(-15, 0), (0, 0), (0, 6), (25, 6)], base=-10, layers=[sand])
    wall = model.body("wall", la.line((0, 6), (0, -4)), la.BeamSection(moment))
    model.interface(ground, wall, la.Friction(20))
    tendon = model.body("tendon", la.line((0, 4.5), (8, 2.5)), la.Tie(strength), spacing=2.5)
    grout = model.body("grout", la.line((8, 2.5), (14, 1)), la.Tie(strength), spacing=2.5)
    model.interface(ground, tendon, la.Embedded(axial=0))
    model.interface(ground, grout, la.Embedded(axial=bond))
    model.permanent(la.Gravity())
    model.load("surcharge", la.Pressure(ground.surface(x=(0, 25)), 1))
    return model
