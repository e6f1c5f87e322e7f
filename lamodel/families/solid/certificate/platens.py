"""The check of a platen. With R(x) its rigid modes, A its allowed motions and F its loads:

stress field    A A' (F0 + lambda F1 - integral of R' (s n - w t)) = 0
mechanism       u = R q on its faces,    q = A A' q
"""

from __future__ import annotations

import numpy as np

from lamodel import bernstein
from lamodel.arrays import Array
from lamodel.families.solid.certificate.margin import Residual
from lamodel.families.solid.certificate.operators import traction
from lamodel.families.solid.discrete.fields import StressField
from lamodel.families.solid.discrete.platens import MeshedPlaten
from lamodel.families.solid.discrete.problem import SolidProblem


class PlatenCheck:
    def __init__(self, problem: SolidProblem, platen: MeshedPlaten) -> None:
        self.problem, self.platen = problem, platen

    def residuals(self, field: StressField) -> list[Residual]:
        problem, platen = self.problem, self.platen
        points, weights = bernstein.quadrature(problem.mesh.dimension, problem.stress_degree + 1)
        areas, exerted = problem.faces.area[platen.faces], traction(field, platen.faces, 0, points)
        pushed = np.einsum("f,p,fpi,fpim->m", areas, weights, exerted, platen.modes(points))
        own, modes = platen.holds(problem.anchors)
        pushed += np.einsum("nk,nkm->m", field.anchor_loads[own], modes)
        left = platen.project([1, field.factor] @ platen.loads[:, 0] - pushed)
        error = np.abs(left / platen.levers).max(keepdims=True) / platen.area
        return [Residual(platen.kind, platen.cells[None], error, np.array([platen.area]))]

    def capacities(self) -> Array:
        return np.empty(0)

    def face_velocities(self, motion: Array) -> Array:
        return self.platen.mode_coefficients(self.problem.velocity_degree) @ motion[0]

    def dissipation(self, motion: Array) -> tuple[float, float]:
        return 0.0, float(np.linalg.norm(motion[0] - self.platen.project(motion[0])))

    def local_gap(self, field: StressField | None, motion: Array) -> tuple[Array, Array]:
        return self.platen.cells[None], np.zeros(1)
