"""Pressure vessel with a torispherical head."""

import math

import lamodel as la


def build(
    diameter: float = 2.0,
    thickness: float = 0.01,
    crown: float = 1.0,
    knuckle: float = 0.1,
    yield_stress: float = 250.0,
    locus: str = "sandwich_mises",
) -> la.Model:
    """The load factor is the pressure, in MPa. `crown` and `knuckle` are radii over the diameter."""
    if not 0 < knuckle < 0.5 < crown:
        raise la.ModelError("A torispherical head needs 0 < knuckle < 0.5 < crown.")
    model = la.Model("Vessel with a torispherical head", "shell")
    radius, large, small = diameter / 2, crown * diameter, knuckle * diameter
    angle = math.asin((radius - small) / (large - small))  # from the axis to where the two arcs meet
    centre = -(large - small) * math.cos(angle)
    meeting = (large * math.sin(angle), centre + large * math.cos(angle))
    steel = la.ShellSection(thickness, yield_stress, locus, young=200e3, poisson=0.3)
    parts = [
        model.body("barrel", la.line((radius, -radius), (radius, 0)), steel),
        model.body("knuckle", la.arc((radius, 0), meeting, centre=(radius - small, 0)), steel),
        model.body("crown", la.arc(meeting, (0, centre + large), centre=(0, centre)), steel),
    ]
    model.symmetry(parts[0].at(y=-radius))
    model.load("p", *(la.Pressure(part, 1.0) for part in parts))
    return model
