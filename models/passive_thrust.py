"""The greatest thrust with which level ground resists a wall that is pushed into it.

In metres and kilonewtons; the load factor is the horizontal thrust. On a smooth wall it is exactly Rankine's
Kp gamma H^2 / 2 + 2 c H sqrt(Kp), with Kp = tan^2(45 + phi / 2): 675 with the defaults.
"""

import lamodel as la


def build(c: float = 0.0, phi: float = 30.0, delta: float = 0.0, height: float = 5.0) -> la.Model:
    """Soil of unit weight 18 against a wall that slides without turning. `delta` is the wall's friction."""
    model = la.Model("Passive thrust", "plane_strain")
    far, base = 3.5 * height, -height / 2
    soil = model.body("soil", la.rectangle((0, base), (far, height)), la.MohrCoulomb(c, phi), unit_weight=18)
    wall = model.rigid("wall", soil.at(x=0, y=(0, height)), moves="x")
    model.interface(soil, wall, la.Friction(phi=delta))
    model.roller(soil.at(x=0, y=(base, 0)) | soil.at(x=far))
    model.fix(soil.at(y=base))
    model.permanent(la.Gravity())
    model.load("P", la.Force(wall, (1, 0)))
    return model
