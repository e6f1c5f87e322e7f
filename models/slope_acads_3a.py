"""A slope over a thin weak seam, problem 3(a) of the ACADS survey, for its factor of safety.

In metres and kilonewtons. Limit equilibrium gives about 1.26 (quoted second-hand), on a surface that runs
along the seam. No single rotating block comes near it.
"""

import lamodel as la


def build(seam_phi: float = 10.0, water_level: float = 26.5) -> la.Model:
    """The seam has no cohesion. By default the water stands at its base."""
    model = la.Model("ACADS 3(a)", "plane_strain")
    outline = la.polygon([(20, 20), (84, 20), (84, 40), (67.5, 40), (43, 27.75), (20, 27.75)])
    band = la.rectangle((20, 26.5), (84, 27))
    soil = model.body("soil", outline - band, la.MohrCoulomb(28.5, 20), unit_weight=18.84)
    seam = model.body("seam", band, la.MohrCoulomb(0, seam_phi), unit_weight=18.84)
    model.fix(soil.at(y=20))
    model.roller(soil.at(x=20) | soil.at(x=84) | seam.at(x=20) | seam.at(x=84))
    model.water([(20, water_level), (84, water_level)])
    model.permanent(la.Gravity())
    return model
