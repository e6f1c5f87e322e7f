"""Cylindrical tank in courses of different thickness, as in Bousshine."""

import math

import lamodel as la

RADIUS, THICKNESS = 1.0, 0.01


def build(
    alpha: float = 4.0,
    courses: tuple[float, ...] = (1.0, 0.5),
    base: str = "clamped",
    top: str = "free",
    pressure: str = "hydrostatic",
    locus: str = "sandwich_mises",
) -> la.Model:
    """The load factor is P = p R / (sigma e1) at the base, and the height is L = alpha sqrt(R e1) / 2.

    courses: the thicknesses over e1 of courses of equal length, from the base up.
    base, top: "clamped", "simple" or "free". Both slide along the axis, so there is no axial force.
    pressure: "hydrostatic", "uniform", or "trapezoidal", which falls to half at the top.
    """
    at_top = {"hydrostatic": 0.0, "trapezoidal": 0.5, "uniform": 1.0}
    if pressure not in at_top:
        raise la.ModelError(f"The pressure is one of {list(at_top)}, not {pressure!r}.")
    model = la.Model("Stepped tank", "shell")
    ratios = list(courses) if hasattr(courses, "__len__") else [courses]
    height = alpha * math.sqrt(RADIUS * THICKNESS) / 2
    levels = [height * i / len(ratios) for i in range(len(ratios) + 1)]
    walls = [
        model.body(
            f"course {i + 1}",
            la.line((RADIUS, levels[i]), (RADIUS, levels[i + 1])),
            la.ShellSection(ratio * THICKNESS, yield_stress=1.0, locus=locus),
        )
        for i, ratio in enumerate(ratios)
    ]
    for edge, kind in ((walls[0].at(y=0), base), (walls[-1].at(y=height), top)):
        if kind not in ("clamped", "simple", "free"):
            raise la.ModelError(f"An edge is 'clamped', 'simple' or 'free', not {kind!r}.")
        if kind != "free":
            model.roller(edge, normal=(1, 0), turns=kind == "simple")
    unit = THICKNESS / RADIUS
    profile = la.Linear(unit, (0, unit * (at_top[pressure] - 1) / height))
    model.load("P", *(la.Pressure(wall, profile) for wall in walls))
    return model
