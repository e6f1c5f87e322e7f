"""The published results that published.py reproduces.

A figure in quotes is as printed, and so stands for anything that rounds to it. A number is a closed form.
"""

import math
from dataclasses import dataclass, field

PRANDTL = 2 + math.pi
ANGLES = (0, 15, 30, 45, 60, 75, 90)
K1 = (0.6, 0.8, 1.0, 1.2, 1.4, 1.6, 1.8)


@dataclass(frozen=True)
class Case:
    """A shipped model, and what is known of its load factor over `unit`."""

    label: str
    model: str
    parameters: dict = field(default_factory=dict)
    low: str | None = None
    high: str | None = None
    exact: str | float | None = None
    solve: dict = field(default_factory=dict)  # options of la.solve; the gap is 1% unless given
    held: dict = field(default_factory=dict)  # loads kept at these values while the others grow
    unit: float = 1.0


@dataclass(frozen=True)
class Section:
    title: str
    text: str
    cases: list[Case]


def pairs(keys, lows, highs):
    return zip(keys, lows.split(), highs.split(), strict=True)


def bearing(phi):
    slope = math.tan(math.radians(phi))
    return (math.exp(math.pi * slope) * math.tan(math.radians(45 + phi / 2)) ** 2 - 1) / slope


def inclined(theta):
    """Pastor's equation 28, for alpha = 0.9899 and gamma = 1.9799."""
    return PRANDTL * (
        math.sin(math.radians(theta)) ** 2 / 1.9799 + math.cos(math.radians(theta)) ** 2 / 0.9899
    )


def footings(interface, lows, highs, exact):
    return [
        Case(
            f"theta = {theta}",
            "orthotropic_footing",
            {"theta": theta, "interface": interface},
            low,
            high,
            inclined(theta) if theta in exact else None,
        )
        for theta, low, high in pairs(ANGLES, lows, highs)
    ]


def material(k1):
    return {"alpha": 1, "beta": math.sqrt((3 * k1**2 + k1 - 1) / 3) / k1, "gamma": 1 / k1}


def over_k1(label, lows, highs):
    smooth = {"theta": 0, "interface": "smooth"}
    return [
        Case(f"K1 = {k1}{label}", "orthotropic_footing", smooth | material(k1), low, high, unit=PRANDTL)
        for k1, low, high in pairs(K1, lows, highs)
    ]


STEEL = {"beta": 0.8603, "gamma": 0.908}
FINE = {"gap": 0.001}


def specimens(criterion, lows, highs):
    return [
        Case(
            f"{criterion.title()}, theta = {theta}",
            "off_axis_specimen",
            STEEL | {"theta": theta, "criterion": criterion},
            low,
            high,
            solve=FINE,
        )
        for theta, low, high in pairs(ANGLES, lows, highs)
    ]


def gripped(label, parameters, lows, highs, exact=None):
    ways = [(criterion, grips) for criterion in ("mises", "tresca") for grips in ("pinned", "clamped")]
    return [
        Case(
            f"{label}, {criterion.title()}, {grips}",
            "off_axis_specimen",
            parameters | {"theta": 30, "criterion": criterion, "grips": grips},
            low,
            high,
            exact if grips == "pinned" else None,
            solve=FINE,
        )
        for (criterion, grips), low, high in pairs(ways, lows, highs)
    ]


def both(label, model, mises, tresca, **options):
    return [
        Case(f"{label}, {name.title()}", model, {"criterion": name}, *bounds, **options)
        for name, bounds in (("mises", mises), ("tresca", tresca))
    ]


def solid(gap):
    return {"gap": gap, "time_limit": 600}


SECTIONS = {
    "classical": Section(
        "Classical plane problems",
        "The exact values are closed forms, except N-gamma, which is Martin's (2005), and the plate's. "
        "Those two are quoted at second hand. The strip footings stand on unbounded ground.",
        [
            Case("Nc, phi = 0", "strip_footing", exact=PRANDTL),
            Case("Nc, phi = 20", "strip_footing", {"phi": 20}, exact=bearing(20)),
            Case("Nc, phi = 30", "strip_footing", {"phi": 30}, exact=bearing(30)),
            Case(
                "N-gamma, rough, phi = 30",
                "strip_footing",
                {"c": 0, "phi": 30, "unit_weight": 2, "rough": True},
                exact="14.75",
                solve={"gap": 0.05},
            ),
            Case(
                "Green's footing, V at H = 0.5",
                "footing_vhm",
                {"turns": False},
                exact=1 + math.pi - math.asin(0.5) + math.sqrt(0.75),
                held={"H": 0.5},
            ),
            Case(
                "Prandtl's wedge, face at 45 degrees",
                "loaded_slope",
                {"c": 1, "phi": 0, "unit_weight": 0, "setback": 0},
                exact=2 + math.pi / 2,
            ),
            Case("Rankine's active thrust", "active_thrust", exact=18 * 25 / 2 / 3),
            Case("Rankine's passive thrust", "passive_thrust", exact=18 * 25 / 2 * 3),
            Case("SSNV124 block", "ssnv124_block", exact=(20 / math.sqrt(3) + 0.2) / 0.8, solve=FINE),
            Case("Plate with a hole (faceted)", "plate_with_hole", exact=0.8),
        ],
    ),
    "cut": Section(
        "The vertical cut in unbounded ground",
        "Unit weight times height over c. The first row is that of Kammoun, Pastor, Smaoui and Pastor "
        "(2010), at second hand; the others are table 3.1 of Pastor (1983).",
        [
            Case(
                "phi = 0, best", "vertical_cut", {"unbounded": True}, "3.7752", "3.7776", solve={"gap": 0.005}
            ),
            *(
                Case(f"phi = {phi}", "vertical_cut", {"phi": phi, "unbounded": True}, low, high)
                for phi, low, high in pairs(
                    range(0, 30, 5),
                    "3.608 3.977 4.347 4.744 5.144 5.558",
                    "3.831 4.190 4.585 5.018 5.509 6.061",
                )
            ),
        ],
    ),
    "bonded": Section(
        "Bonded footing on orthotropic ground",
        "Part 2, 3.2.1. Mean pressure over k, for alpha, beta, gamma = 0.9899, 1.4, 1.9799 and an axis theta "
        "off vertical. The ground is unbounded, and the footing moves straight down.",
        footings(
            "bonded",
            "5.051 4.882 4.419 3.788 3.157 2.695 2.523",
            "5.194 5.02 4.545 3.896 3.246 2.771 2.597",
            exact=ANGLES,
        ),
    ),
    "rough": Section(
        "Rough footing on orthotropic ground",
        "The same, with a contact that carries no tension and a shear of at most k.",
        footings(
            "rough",
            "5.051 4.882 4.312 3.536 3.078 2.659 2.523",
            "5.194 5.02 4.545 3.74 3.27 2.771 2.597",
            exact=(0, 15, 75, 90),
        ),
    ),
    "smooth": Section(
        "Smooth footing on orthotropic ground",
        "The same, with a contact that carries no tension and no shear.",
        footings(
            "smooth",
            "5.051 3.819 2.719 2.095 1.949 2.108 2.525",
            "5.39 4.11 2.88 2.14 2.06 2.31 2.67",
            exact=(0, 90),
        ),
    ),
    "k1": Section(
        "Smooth footing, over K1",
        "Part 2, 3.2.1. Mean pressure over (2 + pi) k. The axis is vertical, and K1 is the strength in "
        "horizontal compression over that in vertical: alpha = 1, gamma = 1 / K1, and "
        "beta^2 = (3 K1^2 + K1 - 1) / (3 K1^2). Pastor gives bounds by finite elements and analytic "
        "ones, so each solve is compared twice.",
        over_k1("", "1.15 1.02 0.97 0.94 0.92 0.90 0.89", "1.25 1.09 1.02 0.98 0.97 0.95 0.94")
        + over_k1(", analytic", "1.00 1.00 1.00 0.89 0.82 0.76 0.72", "1.63 1.18 1.00 1.00 1.00 1.00 1.00"),
    ),
    "orthotropic-cut": Section(
        "The vertical cut in orthotropic ground",
        "Part 2, 3.2.2. Unit weight times height over k, in unbounded Tresca ground with the materials of "
        "the last table. In the last two rows beta^2 = alpha gamma, so the isotropic figures hold.",
        [
            *(
                Case(f"K1 = {k1}", "orthotropic_cut", material(k1), low, high)
                for k1, low, high in pairs(
                    K1,
                    "3.709 3.643 3.577 3.488 3.413 3.336 3.263",
                    "3.938 3.881 3.831 3.785 3.741 3.698 3.659",
                )
            ),
            *(
                Case(
                    f"K1 = 0.6, stretched, phi = {phi}",
                    "orthotropic_cut",
                    {"beta": 0.6**-0.5, "gamma": 1 / 0.6, "phi": phi},
                    low,
                    high,
                )
                for phi, low, high in pairs((0, 15), "3.635 4.744", "3.831 5.018")
            ),
        ],
    ),
    "steel": Section(
        "The steel specimen",
        "Part 2, 4.1.3. Mean stress in kgf/mm2, between pinned grips, for alpha, beta, gamma = 1, 0.8603, "
        "0.908 and R0 = 36.62. The specimen here is a rectangle four times as long as wide, with no fillets.",
        specimens(
            "mises", "36.30 37.41 38.82 40.54 40.97 40.82 39.98", "37.07 38.45 40.04 41.95 42.42 41.84 41.02"
        )
        + specimens(
            "tresca", "36.23 37.24 38.72 40.32 40.83 40.29 39.55", "36.62 37.30 38.99 40.46 40.94 40.70 40.33"
        ),
    ),
    "grips": Section(
        "The specimen's grips",
        "The same at theta = 30, for the steel and for a material with alpha, beta, gamma = 1, 2, 4.",
        gripped("Steel", STEEL, "39.42 39.42 38.72 38.72", "40.04 39.95 38.99 39.01")
        + gripped("1, 2, 4", {}, "20.83 20.83 20.83 20.83", "21.13 21.42 20.93 21.04", 36.62 / 1.75),
    ),
    "axisymmetric": Section(
        "Axisymmetric problems",
        "Loads are divided by the strength in shear, except the tube's. The brackets are from part 1, 3.2.3 "
        "and 3.3.4; the footing's values are quoted at second hand. The footing and the excavation are in "
        "unbounded ground.",
        [
            Case("SSNV124 tube", "ssnv124_tube", exact=20 / math.sqrt(3) * math.log(3), solve=FINE),
            Case("Circular footing, smooth", "circular_footing", exact="5.69"),
            Case("Circular footing, rough", "circular_footing", {"rough": True}, exact="6.05"),
            *both("Triaxial specimen, R = 2 H", "triaxial_specimen", ("2.365", "2.802"), ("2.596", "3.11")),
            *both("Excavation, R = H", "circular_excavation", ("3.07", "5.24"), ("3.464", "5.55")),
        ],
    ),
    "3d": Section(
        "Three dimensions",
        "Mean pressure over the strength in shear, except for the cube. Part 1, 3.3.4, and part 2, 4.2.3.",
        [
            Case("SSNV124 cube", "ssnv124_cube", exact=10 / math.sqrt(0.52), solve=FINE),
            *both("Square plate", "square_plate", ("2.49", "3.22"), ("2.494", "3.33"), solve=solid(0.06)),
            *both("Rough footing on a layer", "square_footing", ("4.68",), ("5.00",), solve=solid(0.1)),
            *(
                Case(
                    f"Smooth footing, orthotropic, K1 = {k1}",
                    "orthotropic_square_footing",
                    {"k1": k1},
                    low,
                    high,
                    solve=solid(0.1),
                )
                for k1, low, high in pairs((0.6, 1.0, 1.8), "4.99 4.56 4.23", "8.69 5.71 5.71")
            ),
        ],
    ),
}
