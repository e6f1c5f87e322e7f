"""A flat slab of three bays by two on twelve square columns, with an opening for a stair.

In kN and m. The slab's weight and its finishes are permanent, and the load factor multiplies the imposed
load. Punching at the columns is not checked.
"""

import lamodel as la


def build(
    bay: float = 6.0,
    column: float = 0.4,
    sagging: float = 45.0,
    hogging: float = 70.0,
    weight: float = 7.5,
    imposed: float = 5.0,
) -> la.Model:
    """The moments are in kNm/m and the loads in kPa. The edge columns are flush with the slab's edge."""
    model, half = la.Model("Flat slab", "plate"), column / 2
    floor = la.rectangle((-half, -half), (3 * bay + half, 2 * bay + half))
    stair = la.rectangle((1.25 * bay, 1.25 * bay), (1.75 * bay, 1.65 * bay))
    slab = model.body("slab", floor - stair, la.PlateSection(sagging, hogging=hogging), unit_weight=weight)
    for x in (0, bay, 2 * bay, 3 * bay):
        for y in (0, bay, 2 * bay):
            model.fix(slab.within(la.rectangle((x - half, y - half), (x + half, y + half))))
    model.permanent(la.Gravity())
    model.load("imposed", la.Pressure(slab, imposed))
    return model
