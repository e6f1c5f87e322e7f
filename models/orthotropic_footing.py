"""A rigid strip footing pushed straight down into weightless orthotropic Tresca ground.

The load factor is the mean pressure over k. With beta^2 = alpha gamma and a bonded footing it is exactly
(2 + pi) (sin^2 theta / gamma + cos^2 theta / alpha), by Pastor (1983), whose material the defaults describe.
"""

import math

import lamodel as la


def build(
    theta: float = 30.0,
    interface: str = "bonded",
    alpha: float = 0.9899,
    beta: float = 1.4,
    gamma: float = 1.9799,
) -> la.Model:
    """A footing of width 1 on endless ground whose axis is `theta` degrees off vertical.

    The interface is "bonded", "rough" (no tension, and a shear of at most k) or "smooth".
    """
    laws = {"bonded": la.Bonded(), "rough": la.Friction(adhesion=1), "smooth": la.Smooth()}
    if interface not in laws:
        raise la.ModelError(f"The interface must be 'bonded', 'rough' or 'smooth', not {interface!r}.")
    axis = (math.sin(math.radians(theta)), math.cos(math.radians(theta)))
    strength = la.Orthotropic(la.Tresca(1), alpha, beta, gamma, axis=axis)
    model = la.Model("Strip footing on orthotropic ground", "plane_strain")
    left, edge = (0, 0) if theta % 90 == 0 else (-2.2, -0.5)  # half is enough if the ground is symmetric
    soil = model.body("soil", la.rectangle((left, -1.2), (2.2, 0)), strength)
    footing = model.rigid("footing", soil.at(x=(edge, 0.5), y=0), moves="y")
    model.interface(soil, footing, laws[interface])
    model.unbounded(soil.at(x=2.2) | soil.at(y=-1.2))
    (model.unbounded if left else model.symmetry)(soil.at(x=left))
    model.load("V", la.Force(footing, (0, edge - 0.5)))
    return model
