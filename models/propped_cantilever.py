"""Propped cantilever, with a load at midspan or spread along it."""

import lamodel as la


def build(span: float = 2.0, moment: float = 1.0, uniform: bool = False) -> la.Model:
    """The load factor is the whole load: 6 moment / span at midspan, or 11.657 moment / span if uniform."""
    model = la.Model("Propped cantilever", "frame")
    beam = model.body("beam", la.line((0, 0), (span, 0)), la.BeamSection(moment))
    model.fix(beam.at(x=0))
    model.roller(beam.at(x=span))
    model.load("P", la.Force(beam if uniform else beam.at(x=span / 2), (0, -1)))
    return model
