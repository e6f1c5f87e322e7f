"""A von Mises tube under internal pressure, with no axial strain: the axisymmetric case of SSNV124.

Code_Aster's test has the limit pressure 2 yield_stress ln(outer / inner) / sqrt 3, or 12.685682.
"""

import lamodel as la


def build(yield_stress: float = 10.0, inner: float = 1.0, outer: float = 3.0) -> la.Model:
    """A length of the wall, between two smooth rigid planes."""
    model = la.Model("SSNV124 tube", "axisymmetric")
    wall = model.body("wall", la.rectangle((inner, 0), (outer, inner)), la.VonMises(yield_stress))
    model.roller(wall.at(y=0) | wall.at(y=inner))
    model.load("p", la.Pressure(wall.at(x=inner), 1))
    return model
