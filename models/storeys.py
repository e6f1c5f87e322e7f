"""Frame of several storeys and bays, under floor loads and wind."""

import lamodel as la


def build(
    storeys: int = 4, bays: int = 3, height: float = 3.5, span: float = 6.0, wind: float = 40.0
) -> la.Model:
    """In kN and m. Each floor carries 15 kN/m for good, and the factor multiplies 10 kN/m more and the wind.

    Columns grow stronger toward the ground, and their plastic moment falls with their axial force.
    """
    model = la.Model(f"Frame of {storeys} storeys and {bays} bays", "frame")
    beams, gusts = [], []
    for storey in range(1, storeys + 1):
        top, above = storey * height, storeys - storey + 1
        section = la.BeamSection(moment=120 + 30 * above, axial=1200 + 500 * above)
        for line in range(bays + 1):
            shape = la.line((line * span, top - height), (line * span, top))
            column = model.body(f"column {storey}.{line}", shape, section)
            if storey == 1:
                model.fix(column.at(y=0))
            if line == 0:
                gusts.append(la.Force(column.at(y=top), (wind, 0)))
        for bay in range(1, bays + 1):
            shape = la.line(((bay - 1) * span, top), (bay * span, top))
            beams.append(model.body(f"beam {storey}.{bay}", shape, la.BeamSection(moment=160)))
    model.permanent(*(la.Traction(beam, (0, -15)) for beam in beams))
    model.load("floors", *(la.Traction(beam, (0, -10)) for beam in beams))
    model.load("wind", *gusts)
    return model
