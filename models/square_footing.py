"""A rough square footing on a layer of clay over rock, in three dimensions.

The load factor is the mean pressure over the strength in shear. For a layer half as deep as the footing is
wide, Pastor (1983) gives at least 4.68 for von Mises and 5 for Tresca.
"""

import math

import lamodel as la


def build(criterion: str = "mises", depth: float = 0.5, extent: float = 1.5) -> la.Model:
    """A quarter of a footing of width 1; the layer is drawn out to `extent` and has no end beyond it."""
    strengths = {"mises": la.VonMises(math.sqrt(3)), "tresca": la.Tresca(1)}
    if criterion not in strengths:
        raise la.ModelError(f"The criterion must be 'mises' or 'tresca', not {criterion!r}.")
    model = la.Model("Square footing on a layer", "3d")
    clay = model.body("clay", la.box((0, 0, -depth), (extent, extent, 0)), strengths[criterion])
    footing = model.rigid("footing", clay.at(x=(0, 0.5), y=(0, 0.5), z=0), moves="z")
    model.symmetry(clay.at(x=0) | clay.at(y=0))
    model.fix(clay.at(z=-depth))
    model.unbounded(clay.at(x=extent) | clay.at(y=extent))
    model.load("V", la.Force(footing, (0, 0, -0.25)))
    return model
