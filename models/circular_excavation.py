"""An unsupported circular excavation in endless clay, brought down by the clay's weight.

The load factor is the unit weight times the depth over the strength in shear. For a radius equal to the
depth, Pastor (1983) brackets it by 3.07 and 5.24 for von Mises, and by 3.464 and 5.55 for Tresca.
"""

import math

import lamodel as la


def build(criterion: str = "tresca", radius: float = 1.0) -> la.Model:
    """A pit of depth 1. `criterion` is "mises" or "tresca"."""
    strengths = {"mises": la.VonMises(math.sqrt(3)), "tresca": la.Tresca(1)}
    if criterion not in strengths:
        raise la.ModelError(f"The criterion must be 'mises' or 'tresca', not {criterion!r}.")
    model = la.Model("Circular excavation", "axisymmetric")
    edge, base = radius + 3, -2.5
    outline = [(0, base), (edge, base), (edge, 1), (radius, 1), (radius, 0), (0, 0)]
    clay = model.body("clay", la.polygon(outline), strengths[criterion], unit_weight=1)
    model.unbounded(clay.at(x=edge) | clay.at(y=base))
    model.load("weight", la.Gravity())
    return model
