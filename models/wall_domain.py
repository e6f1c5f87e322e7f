"""A retaining wall bonded to its soil, with two load parameters: the weight of the soil and that of the wall.

The problem is that of Pastor (1983, part 1, 3.1.3), with proportions of our own. Height and cohesion are 1,
so the load "soil" is gamma H / c and "wall" is W / (c H). A heavier wall holds more soil, until it sinks.
To draw the domain: lamodel envelope wall_domain soil wall --within soil=0: --within wall=0:
"""

import lamodel as la


def build(phi: float = 10.0, base: float = 0.5) -> la.Model:
    """A rectangular wall, `base` wide, on the soil that it retains."""
    model = la.Model("Retaining wall", "plane_strain")
    front, back, bottom = -base - 2, 2, -1
    outline = la.polygon([(front, bottom), (back, bottom), (back, 1), (0, 1), (0, 0), (front, 0)])
    soil = model.body("soil", outline, la.MohrCoulomb(1, phi), unit_weight=1)
    wall = model.body("wall", la.rectangle((-base, 0), (0, 1)), la.Rigid())
    model.fix(soil.at(y=bottom) | soil.at(x=front) | soil.at(x=back))
    model.load("soil", la.Gravity())
    model.load("wall", la.Force(wall, (0, -1)))
    return model
