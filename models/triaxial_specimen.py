"""A squat cylinder crushed between two bonded platens.

The load factor is the mean pressure over the strength in shear. For a radius of twice the height,
Pastor (1983) brackets it by 2.365 and 2.802 for von Mises, and by 2.596 and 3.11 for Tresca.
"""

import math

import lamodel as la


def build(criterion: str = "mises", radius: float = 2.0, height: float = 1.0) -> la.Model:
    """The upper half of the cylinder. `criterion` is "mises" or "tresca"."""
    strengths = {"mises": la.VonMises(math.sqrt(3)), "tresca": la.Tresca(1)}
    if criterion not in strengths:
        raise la.ModelError(f"The criterion must be 'mises' or 'tresca', not {criterion!r}.")
    model = la.Model("Triaxial specimen", "axisymmetric")
    specimen = model.body("specimen", la.rectangle((0, 0), (radius, height / 2)), strengths[criterion])
    platen = model.rigid("platen", specimen.at(y=height / 2))
    model.symmetry(specimen.at(y=0))
    model.load("F", la.Force(platen, (0, -math.pi * radius**2)))
    return model
