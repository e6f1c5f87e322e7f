"""A wall of sand 6 m high, held by geogrids behind a facing panel, with a surcharge on it.

In metres and kilonewtons; the load factor is the surcharge in kPa. A geogrid may break or pull out, and the
reinforced block may slide or fail its foundation.
"""

import lamodel as la


def build(grids: int = 6, strength: float = 40.0, length: float = 4.5) -> la.Model:
    """`strength` is that of each geogrid, for each metre of its width."""
    model = la.Model("Reinforced wall", "plane_strain")
    layers = [
        la.Layer("fill", la.MohrCoulomb(0, 34), unit_weight=19),
        la.Layer("foundation", la.MohrCoulomb(20, 28), unit_weight=19, top=0),
    ]
    ground = model.ground([(-8, 0), (0, 0), (0, 6), (16, 6)], base=-5, layers=layers)
    facing = model.body("facing", la.line((0, 6), (0, 0)), la.BeamSection(30))
    model.interface(ground, facing, la.Friction(22))
    for number in range(1, grids + 1):
        level = 6 * (number - 0.5) / grids
        grid = model.body(f"geogrid {number}", la.line((0, level), (length, level)), la.Tie(strength))
        model.interface(ground, grid, la.Friction(28))
    model.permanent(la.Gravity())
    model.load("surcharge", la.Pressure(ground.surface(x=(0, 16)), 1))
    return model
