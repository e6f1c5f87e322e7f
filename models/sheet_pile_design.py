"""The least moment and anchor force of a sheet pile in sand, under a surcharge.

In metres and kilonewtons. The moment is for each metre of wall, and the force is that of one anchor. A dearer
anchor makes the wall take more, so the two prices set the balance.
"""

import lamodel as la


def build(
    embedment: float = 3.0, phi: float = 32.0, surcharge: float = 10.0, anchor_price: float = 0.3
) -> la.Model:
    """The cost is the moment plus `anchor_price` times the force of an anchor."""
    model = la.Model("Sheet pile of least cost", "plane_strain")
    moment, force = model.variable("moment"), model.variable("anchor")
    sand = la.Layer("sand", la.MohrCoulomb(0, phi), unit_weight=18)
    ground = model.ground([(-10, 0), (0, 0), (0, 6), (18, 6)], base=-7, layers=[sand])
    wall = model.body("wall", la.line((0, 6), (0, -embedment)), la.BeamSection(moment))
    model.interface(ground, wall, la.Friction(20))
    tendon = model.body("tendon", la.line((0, 4.5), (8, 2.5)), la.Tie(force), spacing=2.5)
    grout = model.body("grout", la.line((8, 2.5), (14, 1)), la.Tie(force), spacing=2.5)
    model.interface(ground, tendon, la.Embedded(axial=0))
    model.interface(ground, grout, la.Embedded(axial=60))
    model.permanent(la.Gravity())
    model.load("surcharge", la.Pressure(ground.surface(x=(0, 18)), surcharge))
    model.minimise(moment + anchor_price * force)
    return model
