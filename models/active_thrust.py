"""The least thrust with which a wall holds up level ground.

In metres and kilonewtons; the load factor is the horizontal thrust. On a smooth wall it is exactly Rankine's
Ka (gamma H^2 / 2 + q H), with Ka = tan^2(45 - phi / 2): 75 with the defaults.
"""

import lamodel as la

sense = "min"


def build(phi: float = 30.0, delta: float = 0.0, height: float = 5.0, surcharge: float = 0.0) -> la.Model:
    """Sand of unit weight 18 behind a wall that slides without turning. `delta` is the wall's friction."""
    model = la.Model("Active thrust", "plane_strain")
    far = 1.6 * height
    sand = model.body("sand", la.rectangle((0, 0), (far, height)), la.MohrCoulomb(0, phi), unit_weight=18)
    wall = model.rigid("wall", sand.at(x=0), moves="x")
    model.interface(sand, wall, la.Friction(phi=delta))
    model.fix(sand.at(y=0))
    model.roller(sand.at(x=far))
    model.permanent(la.Gravity(), la.Pressure(sand.at(y=height), surcharge))
    model.load("P", la.Force(wall, (1, 0)))
    return model
