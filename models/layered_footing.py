"""A rough strip footing on a crust of stiff clay over soft clay.

In metres and kilopascals; the load factor is the footing's mean pressure. With equal strengths it is exactly
(2 + pi) c, and otherwise it lies between that value for the two clays.
"""

import lamodel as la


def build(c_top: float = 60.0, c_bottom: float = 20.0, crust: float = 1.5, width: float = 2.0) -> la.Model:
    """Half of the footing, with firm ground four widths under the crust."""
    model = la.Model("Footing on two layers", "plane_strain")
    far, base = 6 * width + crust, -4 * width - crust
    top = model.body("crust", la.rectangle((0, -crust), (far, 0)), la.Tresca(c_top), unit_weight=19)
    bottom = model.body(
        "soft clay", la.rectangle((0, base), (far, -crust)), la.Tresca(c_bottom), unit_weight=17
    )
    footing = model.rigid("footing", top.at(x=(0, width / 2), y=0))
    model.symmetry(top.at(x=0) | bottom.at(x=0))
    model.fix(top.at(x=far) | bottom.at(x=far) | bottom.at(y=base))
    model.permanent(la.Gravity())
    model.load("V", la.Force(footing, (0, -width / 2)))
    return model
