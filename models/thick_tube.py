"""A thick tube under internal pressure, seen in its cross-section or along its axis.

With no axial strain the limit pressure is 2 k ln(outer / inner), where k is the strength in shear.
"""

import math

import lamodel as la


def build(k: float = 1.0, inner: float = 1.0, outer: float = 2.0, view: str = "section") -> la.Model:
    """A quarter of the "section" in plane strain, or with "meridian" a length of the wall in axisymmetry."""
    steel = la.VonMises(k * math.sqrt(3))
    if view == "section":
        model = la.Model("Thick tube", "plane_strain")
        ring = la.circle((0, 0), outer) - la.circle((0, 0), inner)
        wall = model.body("wall", ring & la.rectangle((0, 0), (2 * outer, 2 * outer)), steel)
        model.symmetry(wall.at(x=0) | wall.at(y=0))
        bore = wall.around((0, 0), inner)
    elif view == "meridian":
        model = la.Model("Thick tube", "axisymmetric")
        wall = model.body("wall", la.rectangle((inner, 0), (outer, outer - inner)), steel)
        model.symmetry(wall.at(y=0) | wall.at(y=outer - inner))
        bore = wall.at(x=inner)
    else:
        raise la.ModelError(f"The view must be 'section' or 'meridian', not {view!r}.")
    model.load("p", la.Pressure(bore, 1))
    return model
