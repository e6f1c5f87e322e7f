"""Models whose strengths are variables."""

import lamodel as la


def portal(push=1.0, weight=1.0, force=1.0, length=1.0, **limits):
    """Fixed, of height 1 and span 2. The least weight is 4/3 for the loads (1, 1), and 10/3 for (2, 3)."""
    model = la.Model("Portal", "frame")
    column, girder = model.variable("column", **limits), model.variable("beam", **limits)
    left = model.body("left", la.line((0, 0), (0, length)), la.BeamSection(column))
    beam = model.body("beam", la.line((0, length), (2 * length, length)), la.BeamSection(girder))
    right = model.body("right", la.line((2 * length, length), (2 * length, 0)), la.BeamSection(column))
    model.fix(left.at(y=0) | right.at(y=0))
    model.load("H", la.Force(left.at(y=length), (push * force, 0)))
    model.load("V", la.Force(beam.at(x=length), (0, -weight * force)))
    model.minimise(2 * length * (column + girder))
    return model


def portal_factor(column, beam, push, weight):
    """The collapse factor of `portal`, from its three mechanisms. A corner hinges in the weaker member."""
    corner = min(column, beam)
    sway, span = 2 * column + 2 * corner, 2 * beam + 2 * corner
    return min(sway / push, span / weight, (2 * column + 2 * beam + 2 * corner) / (push + weight))


def stepped_beam(steps):
    """Fixed at both ends, of unit span and load, with a moment of its own in each of its equal parts."""
    model = la.Model("Stepped beam", "frame")
    moments = [model.variable(f"m{i}") for i in range(steps)]
    parts = [
        model.body(f"part {i}", la.line((i / steps, 0), ((i + 1) / steps, 0)), la.BeamSection(moment))
        for i, moment in enumerate(moments)
    ]
    model.fix(parts[0].at(x=0) | parts[-1].at(x=1))
    model.load("w", *(la.Traction(part, (0, -1)) for part in parts))
    model.minimise(sum(moments) / steps)
    return model


def block(criterion, pressure=10.0, setting="plane_strain", **limits):
    """A unit square in simple compression. `criterion` makes its strength from the variable "c"."""
    model = la.Model("Block", setting)
    body = model.body("block", la.rectangle((0, 0), (1, 1)), criterion(model.variable("c", **limits)))
    model.roller(body.at(x=0) | body.at(y=0))
    model.load("p", la.Pressure(body.at(y=1), pressure))
    return model


def storeys(floors=5, bays=3):
    """A frame with four variables a floor: its outer and inner columns, and its outer and inner beams."""
    model, cost, floor_loads, wind = la.Model("Storeys", "frame"), 0, [], []
    for floor in range(floors):
        low, high = 3.5 * floor, 3.5 * (floor + 1)
        columns, beams = ([model.variable(f"{kind} {floor} {k}", low=5) for k in (0, 1)] for kind in "cb")
        for k in range(bays + 1):
            own = columns[0 < k < bays]
            column = model.body(f"c {floor} {k}", la.line((6 * k, low), (6 * k, high)), la.BeamSection(own))
            cost += 3.5 * own
            wind += [la.Force(column.at(y=high), (25, 0))] * (k == 0)
            if not floor:
                model.fix(column.at(y=0))
        for k in range(bays):
            own = beams[0 < k < bays - 1]
            beam = model.body(
                f"b {floor} {k}", la.line((6 * k, high), (6 * k + 6, high)), la.BeamSection(own)
            )
            cost += 6 * own
            floor_loads.append(la.Traction(beam, (0, -30)))
    model.load("floors", *floor_loads)
    model.load("wind", *wind)
    model.minimise(cost)
    return model


def zoned_slab(across=5, along=2, both_ways=False, **limits):
    """A quarter of a slab that is clamped on its short sides, with bottom and top bars in each zone."""
    model, cost, zones = la.Model("Slab", "plate"), 0, {}
    for i in range(across):
        for j in range(along):
            names = ("bx", "by", "tx", "ty") if both_ways else ("b", "t")
            bars = [model.variable(f"{name}{i}{j}", **limits) for name in names]
            bottom, top = (bars[:2], bars[2:]) if both_ways else bars
            shape = la.rectangle((3 * i / across, 2 * j / along), (3 * (i + 1) / across, 2 * (j + 1) / along))
            zones[i, j] = model.body(f"zone {i} {j}", shape, la.PlateSection(bottom, hogging=top))
            cost += sum(bars) * 6 / (across * along)
    for j in range(along):
        model.fix(zones[0, j].at(x=0))
        model.symmetry(zones[across - 1, j].at(x=3))
    for i in range(across):
        model.pin(zones[i, 0].at(y=0))
        model.symmetry(zones[i, along - 1].at(y=2))
    model.load("p", *(la.Pressure(zone, 10) for zone in zones.values()))
    model.minimise(cost)
    return model


def layered_cut(layers=20):
    """A vertical cut 5 high, with a cohesion of its own in each layer."""
    model, cost, bodies = la.Model("Layered cut"), 0, []
    for k in range(layers):
        cohesion = model.variable(f"c{k}")
        shape = la.rectangle((0, 5 * k / layers), (8, 5 * (k + 1) / layers))
        bodies.append(model.body(f"layer {k}", shape, la.Tresca(cohesion), unit_weight=18))
        model.fix(bodies[-1].at(x=8))
        cost += cohesion / layers
    model.fix(bodies[0].at(y=0))
    model.load("weight", la.Gravity())
    model.minimise(cost)
    return model
