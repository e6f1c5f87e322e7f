"""A strip footing bonded to clay, under a vertical load V, a horizontal load H and a moment M.

Width and cohesion are 1. A footing that cannot turn carries exactly |V| = 1 + pi - asin|H| + sqrt(1 - H^2),
for |H| up to 1 (Green). To draw that: lamodel envelope footing_vhm H V --set turns=false
"""

import lamodel as la


def build(turns: bool = True) -> la.Model:
    """Without `turns` the footing only translates, and there is no load M."""
    model = la.Model("Footing under V, H and M", "plane_strain")
    soil = model.body("soil", la.rectangle((-2.5, -1.25), (2.5, 0)), la.Tresca(1))
    footing = model.rigid("footing", soil.at(x=(-0.5, 0.5), y=0), moves=None if turns else "xy")
    model.fix(soil.at(y=-1.25) | soil.at(x=-2.5) | soil.at(x=2.5))
    model.load("V", la.Force(footing, (0, -1)))
    model.load("H", la.Force(footing, (1, 0)))
    if turns:
        model.load("M", la.Moment(footing, 1))
    return model
