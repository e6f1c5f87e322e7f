"""Half of a lined circular tunnel in clay, with a surcharge on the surface.

In metres and kilonewtons; the load factor is the surcharge in kPa. The lining is a beam on the boundary of
the opening, which ends on the mirror. It fails by hinges, or by crushing.
"""

import lamodel as la


def build(cover: float = 6.0, moment: float = 60.0, squash: float = 1200.0, su: float = 40.0) -> la.Model:
    """The radius is 3. `moment` and `squash` are the lining's plastic moment and axial strength."""
    model = la.Model("Lined tunnel", "plane_strain")
    centre, clay = (0, -cover - 3), la.Layer("clay", la.Tresca(su), unit_weight=19)
    sides, opening = ("symmetry", "roller"), la.circle(centre, 3)
    ground = model.ground([(0, 0), (30, 0)], -cover - 16, [clay], sides, without=opening)
    model.body("lining", la.arc((0, -cover - 6), (0, -cover), centre), la.BeamSection(moment, squash))
    model.permanent(la.Gravity())
    model.load("surcharge", la.Pressure(ground.surface(x=(0, 6)), 1))
    return model
