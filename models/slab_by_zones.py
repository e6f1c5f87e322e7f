"""The least reinforcement of a clamped slab, with its own bottom and top bars in each zone.

In metres and kilonewtons. A quarter is drawn, in an edge strip and a middle strip each way. The cost is the
integral of the plastic moments over that quarter, to which the volume of steel is about proportional.
"""

import lamodel as la


def build(length: float = 8.0, width: float = 6.0, pressure: float = 15.0, least: float = 5.0) -> la.Model:
    """`least` is the moment of the lightest bottom mesh. Top bars may be left out."""
    model = la.Model("Slab of least steel", "plate")
    xs, ys = (0, width / 4, length / 2), (0, width / 4, width / 2)
    names = {(0, 0): "corner", (1, 0): "long side", (0, 1): "short side", (1, 1): "middle"}
    zones, steel = {}, []
    for (i, j), name in names.items():
        bottom, top = model.variable(f"{name} bottom", low=least), model.variable(f"{name} top")
        shape = la.rectangle((xs[i], ys[j]), (xs[i + 1], ys[j + 1]))
        zones[i, j] = model.body(name, shape, la.PlateSection(bottom, hogging=top))
        steel.append((xs[i + 1] - xs[i]) * (ys[j + 1] - ys[j]) * (bottom + top))
    for k in (0, 1):
        model.fix(zones[0, k].at(x=0) | zones[k, 0].at(y=0))
        model.symmetry(zones[1, k].at(x=xs[2]) | zones[k, 1].at(y=ys[2]))
    model.load("p", *(la.Pressure(zone, pressure) for zone in zones.values()))
    model.minimise(sum(steel[1:], steel[0]))
    return model
