"""Shells for the elastic tests, and how two results for one are compared."""

import math

import numpy as np

import lamodel as la

E, NU, YIELD = 2e5, 0.3, 250.0
LOCI = ("sandwich_mises", "sandwich_tresca", "limited_interaction", "mises", "tresca")
NAMES = ("radial", "axial", "rotation", "n_meridian", "n_hoop", "m_meridian", "m_hoop", "shear")
FAMILIES = ((0, 1), (2,), (3, 4), (5, 6), (7,))


def steel(thickness, locus="sandwich_mises"):
    return la.ShellSection(thickness, YIELD, locus, young=E, poisson=NU)


def rigidity(thickness):
    return E * thickness**3 / (12 * (1 - NU**2))


def shell(shape, thickness=0.01, locus="sandwich_mises", unit_weight=0):
    """A model of one member, and that member."""
    model = la.Model("Shell", "shell")
    return model, model.body("wall", shape, steel(thickness, locus), unit_weight)


def vessel(head_thickness=0.01):
    """Half a cylinder of radius 1 with hemispherical heads, under a unit pressure."""
    model, wall = shell(la.line((1, -2), (1, 0)))
    head = model.body("head", la.arc((1, 0), (0, 1), centre=(0, 0)), steel(head_thickness))
    model.symmetry(wall.at(y=-2))
    model.load("p", la.Pressure(wall, 1), la.Pressure(head, 1))
    return model


def random_shell(seed, flip=False, scale=1.0):
    """A wall with a random roof, perhaps a branch, and every kind of action. `flip` draws it backward."""
    rng = np.random.default_rng(seed)
    model, sense = la.Model(f"Random shell {seed}", "shell"), -1 if flip else 1

    def member(name, p, q, centre=None):
        p, q = (scale * np.array(end, dtype=float) for end in (p, q)[::sense])
        shape = la.line(p, q) if centre is None else la.arc(p, q, centre=scale * np.array(centre))
        section = steel(scale * 10 ** rng.uniform(-2.3, -1.5), LOCI[seed % 5])
        return model.body(name, shape, section, unit_weight=rng.uniform(0, 2) / scale)

    height, foot, angle = rng.uniform(0.3, 2), rng.choice([1, 1, 0.7, 1.3]), rng.uniform(0.4, 1.3)
    wall = member("wall", (foot, -height), (1, 0))
    sin, cos, hole = math.sin(angle), math.cos(angle), rng.choice([0, 0.3])
    radius, low = 1 / sin, -cos / sin
    roofs = [
        [((1, 0), (hole, low + math.sqrt(radius**2 - hole**2)), (0, low))],
        [((1, 0), (hole, cos))],
        [((1, 0), (hole, 0))],
        [((1, 0), (0.7, 0.3), (0.7, 0)), ((0.7, 0.3), (hole, 0.3))],
    ]
    roof = [member(f"roof {i}", *shape) for i, shape in enumerate(roofs[seed % 4])]
    if rng.random() < 0.5:
        member("ring", ((foot + 1) / 2, -height / 2), ((foot + 1) / 2 + 0.2, -height / 2))
    base, eaves = wall.at(y=-scale * height), wall.at(y=0)
    [model.fix, model.pin, model.roller][rng.integers(3)](base)
    push, lift, twist, pressure = rng.uniform(-1, 1, 4)
    model.permanent(la.Gravity(), la.Hydrostatic(wall, -0.3 * height * scale, 0.05 * sense / scale))
    model.load("p", *(la.Pressure(body, sense * pressure) for body in (wall, *roof)))
    model.load(
        "ring", la.Force(eaves, (push * scale**2, lift * scale**2)), la.Moment(eaves, twist * scale**3 / 50)
    )
    model.load(
        "wind", la.Traction(wall, (0.2, -0.1)), la.Pressure(wall, la.Linear(0, (0, sense / 4 / scale)))
    )
    return model


def along(result, model, count=24):
    """(points, 8) the state at points inside each member."""
    fractions = (np.arange(count) + 0.5) / count
    states = [result.at(body.shape.points(fractions), body.name) for body in model.bodies]
    return np.vstack([np.transpose([getattr(state, name) for name in NAMES]) for state in states])


def difference(a, b):
    """The largest difference, as a share of the largest value of its kind."""
    return max(np.abs(a - b)[:, kind].max() / np.abs(b[:, kind]).max() for kind in FAMILIES)
