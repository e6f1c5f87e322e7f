"""The lightest frame of two storeys from a catalogue of sections, under three load cases.

In metres and kilonewtons; the cost is the mass of steel in kilograms. The catalogue is illustrative: each
section has a plastic moment and a mass for each metre, in about the proportions of rolled I-sections.
"""

import lamodel as la

SECTIONS = {
    "I 200": (60, 22),
    "I 240": (100, 31),
    "I 270": (135, 36),
    "I 300": (175, 42),
    "I 330": (220, 49),
    "I 360": (280, 57),
    "I 400": (360, 66),
}


def build(span: float = 7.0, height: float = 3.5, wind: float = 30.0) -> la.Model:
    """Each storey has one section for its columns and one for its beams. There are two bays."""
    model = la.Model("Lightest frame", "frame")
    moments, masses = ({name: row[column] for name, row in SECTIONS.items()} for column in (0, 1))
    mass, beams, gusts = [], [], []
    for storey, name in enumerate(("lower", "upper")):
        column, beam = (model.variable(f"{name} {kind}", choices=moments) for kind in ("columns", "beams"))
        top = (storey + 1) * height
        for line in range(3):
            shape = la.line((line * span, top - height), (line * span, top))
            post = model.body(f"{name} column {line + 1}", shape, la.BeamSection(column))
            if storey == 0:
                model.fix(post.at(y=0))
            if line == 0:
                gusts.append(la.Force(post.at(y=top), (wind, 0)))
        for bay in range(2):
            shape = la.line((bay * span, top), ((bay + 1) * span, top))
            beams.append(model.body(f"{name} beam {bay + 1}", shape, la.BeamSection(beam)))
        mass += [3 * height * column.matching(masses), 2 * span * beam.matching(masses)]
    model.load("dead", *(la.Traction(beam, (0, -18)) for beam in beams))
    model.load("imposed", *(la.Traction(beam, (0, -15)) for beam in beams[:2]))
    model.load("wind", *gusts)
    cases = {
        "floors": {"dead": 1.35, "imposed": 1.5},
        "floors and wind": {"dead": 1.35, "imposed": 1.5, "wind": 0.9},
        "storm": {"dead": 1.35, "imposed": 1.05, "wind": 1.5},
    }
    model.minimise(sum(mass[1:], mass[0]), cases)
    return model
