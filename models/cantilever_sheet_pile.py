"""A cantilever sheet pile that retains 4 m of dry sand.

In metres and kilonewtons. The factor of safety divides the strength of the sand, the friction on the wall and
the wall's plastic moment. A short wall turns about a point near its toe, and a weak one forms a hinge.
"""

import lamodel as la


def build(embedment: float = 4.5, moment: float = 300.0, phi: float = 32.0, delta: float = 20.0) -> la.Model:
    """`moment` is for each metre of wall, and `delta` is the angle of friction on its faces."""
    model = la.Model("Cantilever sheet pile", "plane_strain")
    sand = la.Layer("sand", la.MohrCoulomb(0, phi), unit_weight=18)
    ground = model.ground([(-14, 0), (0, 0), (0, 4), (14, 4)], base=-embedment - 4, layers=[sand])
    wall = model.body("wall", la.line((0, 4), (0, -embedment)), la.BeamSection(moment))
    model.interface(ground, wall, la.Friction(delta))
    model.permanent(la.Gravity())
    return model
