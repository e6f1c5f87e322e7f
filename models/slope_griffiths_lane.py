"""The first slope of Griffiths and Lane, dry or under still water, for its factor of safety.

In feet and pounds. Limit equilibrium gives about 1.37 dry, and 1.85 with the water at the crest (quoted
second-hand). The submerged slope is exactly the dry one of buoyant weight, 62.6.
"""

import lamodel as la


def build(
    water_level: float = 0.0, c: float = 312.5, phi: float = 20.0, unit_weight: float = 125.0
) -> la.Model:
    """The water stands at one level in the slope and against it; the toe is at 0 and the crest at 50."""
    model = la.Model("Griffiths and Lane 1", "plane_strain")
    outline = la.polygon([(0, 0), (160, 0), (60, 50), (0, 50)])
    soil = model.body("soil", outline, la.MohrCoulomb(c, phi), unit_weight)
    model.fix(soil.at(y=0))
    model.roller(soil.at(x=0))
    if water_level > 0:
        model.water([(0, water_level), (160, water_level)], unit_weight=62.4)
    model.permanent(la.Gravity())
    return model
