"""Half of an excavation 8 m deep and 12 m wide in soft clay, between walls with two levels of props.

In metres and kilonewtons. The props end on the centre line, where they are joined to their mirror images.
The factor of safety is against heave of the base, hinges in the wall and crushing of the props together.
"""

import lamodel as la


def build(su: float = 35.0, embedment: float = 5.0, moment: float = 700.0, prop: float = 1800.0) -> la.Model:
    """`moment` is for each metre of wall. `prop` is the buckling load of one prop; they stand 4 m apart."""
    model = la.Model("Propped excavation", "plane_strain")
    layers = [
        la.Layer("fill", la.MohrCoulomb(5, 30), unit_weight=19),
        la.Layer("clay", la.Tresca(su), unit_weight=18, top=-2),
    ]
    surface = [(0, -8), (6, -8), (6, 0), (36, 0)]
    ground = model.ground(surface, base=-20, layers=layers, sides=("symmetry", "roller"))
    wall = model.body("wall", la.line((6, 0), (6, -8 - embedment)), la.BeamSection(moment))
    model.interface(ground["fill"], wall, la.Friction(20))
    model.interface(ground["clay"], wall, la.Friction(0, adhesion=su / 2))
    for name, level in (("upper prop", -1.5), ("lower prop", -5.5)):
        model.body(name, la.line((0, level), (6, level)), la.Tie(0, compression=prop), spacing=4)
    model.permanent(la.Gravity(), la.Pressure(ground.surface(x=(6, 36)), 10))
    return model
