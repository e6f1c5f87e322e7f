"""A square plate crushed between two bonded platens, in three dimensions.

The load factor is the mean pressure over the strength in shear. For a half-side of twice the thickness,
Pastor (1983) brackets it by 2.49 and 3.22 for von Mises, and by 2.494 and 3.33 for Tresca.
"""

import math

import lamodel as la


def build(criterion: str = "mises", half_side: float = 2.0, thickness: float = 1.0) -> la.Model:
    """An eighth of the plate, between its three planes of symmetry. `criterion` is "mises" or "tresca"."""
    strengths = {"mises": la.VonMises(math.sqrt(3)), "tresca": la.Tresca(1)}
    if criterion not in strengths:
        raise la.ModelError(f"The criterion must be 'mises' or 'tresca', not {criterion!r}.")
    model = la.Model("Square plate", "3d")
    plate = model.body(
        "plate", la.box((0, 0, 0), (half_side, half_side, thickness / 2)), strengths[criterion]
    )
    platen = model.rigid("platen", plate.at(z=thickness / 2), moves="z")
    model.symmetry(plate.at(x=0) | plate.at(y=0) | plate.at(z=0))
    model.load("F", la.Force(platen, (0, 0, -(half_side**2))))
    return model
