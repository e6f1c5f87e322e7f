"""Portal frame, pushed at the eaves and loaded at midspan."""

import lamodel as la


def build(
    height: float = 4.0, span: float = 8.0, moment: float = 1.0, vertical: float = 1.5, pinned: bool = False
) -> la.Model:
    """The load factor is the force H at the eaves; midspan takes `vertical` times H. By default H = 0.6."""
    model = la.Model("Portal frame", "frame")
    section = la.BeamSection(moment)
    left = model.body("left", la.line((0, 0), (0, height)), section)
    beam = model.body("beam", la.line((0, height), (span, height)), section)
    right = model.body("right", la.line((span, height), (span, 0)), section)
    (model.pin if pinned else model.fix)(left.at(y=0) | right.at(y=0))
    model.load("H", la.Force(left.at(y=height), (1, 0)))
    model.load("V", la.Force(beam.at(x=span / 2), (0, -vertical)))
    return model
