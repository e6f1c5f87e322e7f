"""A gravity retaining wall on its soil, with a surcharge on the fill behind it.

In metres and kilonewtons; the load factor is the surcharge in kPa. The wall may slide, overturn or fail its
foundation, and the analysis finds which.
"""

import lamodel as la


def build(height: float = 4.0, base: float = 2.4, phi: float = 32.0, delta: float = 22.0) -> la.Model:
    """`base` is the wall's width, `phi` the fill's angle of friction and `delta` that of the wall's faces."""
    model = la.Model("Gravity wall", "plane_strain")
    front, back, bottom = -base - height, 2.25 * height, -0.75 * height
    section = la.polygon([(-base, 0), (0, 0), (0, height), (-base / 3, height)])
    wall = model.body("wall", section, la.Rigid(), unit_weight=24)
    fill = model.body("fill", la.rectangle((0, 0), (back, height)), la.MohrCoulomb(2, phi), unit_weight=18)
    ground = model.body(
        "ground", la.rectangle((front, bottom), (back, 0)), la.MohrCoulomb(15, 28), unit_weight=19
    )
    model.interface(wall, fill, la.Friction(phi=delta))
    model.interface(wall, ground, la.Friction(phi=delta, adhesion=10))
    model.fix(ground.at(y=bottom))
    model.roller(ground.at(x=front) | ground.at(x=back) | fill.at(x=back))
    model.permanent(la.Gravity())
    model.load("surcharge", la.Pressure(fill.at(x=(0, 1.5 * height), y=height), 1))
    return model
