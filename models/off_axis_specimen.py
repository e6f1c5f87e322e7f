"""A strip of rolled steel pulled at an angle to its axis of orthotropy, in plane stress.

The load factor is the mean stress. Between pinned grips the stress is uniform, so the factor is the
material's strength at that angle: 20.926 for the defaults. Pastor (1983) has the real steel at
beta = 0.8603 and gamma = 0.908.
"""

import math

import lamodel as la


def build(
    theta: float = 30.0,
    criterion: str = "mises",
    grips: str = "pinned",
    beta: float = 2.0,
    gamma: float = 4.0,
    r0: float = 36.62,
    length: float = 32.0,
) -> la.Model:
    """The gauge length, 8 wide and 1.1 thick, with the strength `r0` along its axis of orthotropy.

    The criterion is "mises" or "tresca", and the grips are "pinned" or "clamped".
    """
    bases = {"mises": la.VonMises(r0), "tresca": la.Tresca(r0 / 2)}
    if criterion not in bases or grips not in ("pinned", "clamped"):
        raise la.ModelError(
            f"Choose 'mises' or 'tresca', and 'pinned' or 'clamped', not {criterion!r} and {grips!r}."
        )
    width, thickness = 8.0, 1.1
    axis = (math.cos(math.radians(theta)), math.sin(math.radians(theta)))
    steel = la.Orthotropic(bases[criterion], 1, beta, gamma, axis=axis)
    model = la.Model("Off-axis tensile specimen", "plane_stress")
    strip = model.body("strip", la.rectangle((0, 0), (length, width)), steel, thickness=thickness)
    turns = " rotation" if grips == "pinned" else ""
    held = model.rigid("held grip", strip.at(x=0))
    pulled = model.rigid("pulled grip", strip.at(x=length), moves="x" + turns)
    (model.pin if turns else model.fix)(held)
    model.load("F", la.Force(pulled, (width * thickness, 0)))
    return model
