"""A family that the package does not have: pin-jointed plane trusses, with one force in each bar."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

import lamodel as la
from lamodel.certificate.bounds import kinematic_certificate, static_certificate
from lamodel.certificate.covering import check_cells
from lamodel.cones import NONNEGATIVE, ZERO
from lamodel.criteria.base import Section
from lamodel.families.base import Plot
from lamodel.families.formulation import Formulation
from lamodel.program.builder import ProgramBuilder


@dataclass(frozen=True)
class Bar(Section):
    strength: float
    setting = "truss"


class Truss:
    """`equilibrium @ forces = loads[0] + factor * loads[1]`, on the joints that are not held."""

    def __init__(self, model, mesh):
        self.model, self.mesh, self.order = model, mesh, 0
        self.ends = np.array([(body.shape.start, body.shape.end) for body in model.bodies], dtype=float)
        held = [part.selector.low for support in model.supports for part in support.place.parts]
        free = [joint for joint in np.unique(self.ends.reshape(-1, 2), axis=0) if tuple(joint) not in held]
        along = self.ends[:, 1] - self.ends[:, 0]
        along /= np.linalg.norm(along, axis=1, keepdims=True)
        signs = np.array([(self.ends == joint).all(axis=2) @ [-1, 1] for joint in free])
        self.equilibrium = (signs[:, None] * along.T).reshape(-1, len(along))
        self.loads = sum(
            np.outer(
                multiples,
                np.outer((np.array(free) == force.target.parts[0].selector.low).all(1), force.vector),
            )
            for force, multiples in model.actions()
        )
        self.strengths = np.array([body.criterion.strength for body in model.bodies])


@dataclass(frozen=True, eq=False)
class BarForces:
    problem: Truss
    factor: float
    forces: np.ndarray

    def at(self, points):
        middles = self.problem.ends.mean(axis=1)
        return self.forces[np.linalg.norm(points[:, None] - middles, axis=2).argmin(axis=1)]


@dataclass(frozen=True, eq=False)
class JointMotion:
    problem: Truss
    velocities: np.ndarray


def draw(result, figure):
    axes, stress = figure.subplots(), result.static.field
    for ends, force in zip(stress.problem.ends, stress.forces, strict=True):
        axes.plot(*ends.T, linewidth=abs(force))


class TrussFamily(la.Family):
    stress, mechanism = BarForces, JointMotion
    records = {"Bar": Bar}  # noqa: RUF012

    def problem(self, model, mesh, order):
        return Truss(model, mesh)

    def check_mesh(self, model, mesh):
        check_cells(model, mesh, 2)

    def certify_stress(self, stress, tolerance):
        truss = stress.problem
        left = np.abs(truss.equilibrium @ stress.forces - [1, stress.factor] @ truss.loads).sum()
        excess = max((np.abs(stress.forces) / truss.strengths).max() - 1, 0)
        residuals = {"equilibrium": left / truss.strengths.min(), "criterion": excess}
        return static_certificate(stress.factor, residuals, 1e-12 + sum(residuals.values()), 0, tolerance)

    def certify_mechanism(self, mechanism, tolerance):
        truss = mechanism.problem
        dissipated = truss.strengths @ np.abs(mechanism.velocities @ truss.equilibrium)
        powers = np.r_[dissipated, truss.loads @ mechanism.velocities]
        return kinematic_certificate(powers, 1e-12 * np.abs(powers), {"compatibility": 0.0}, 1, tolerance)

    def static(self, truss):
        return Formulation(self._programme(truss), 1.0, lambda x, _: BarForces(truss, float(x[0]), x[1:]))

    def kinematic(self, truss):
        return Formulation(self._programme(truss), 1.0, lambda _, z: JointMotion(truss, z["equilibrium"]))

    def _programme(self, truss):
        builder = ProgramBuilder()
        forces = builder.add_variables("force", np.unique(truss.mesh.body, return_index=True)[1], 1)
        matrix = sparse.csr_array(np.column_stack([truss.loads[1], -truss.equilibrium]))
        builder.add_matrix("equilibrium", ZERO, -matrix, -truss.loads[0])
        limits = np.column_stack([truss.strengths] * 2)
        builder.add_rows("strength", NONNEGATIVE, [(forces[:, None], np.array([[1.0], [-1.0]]))], limits)
        return builder

    def local_gap(self, stress, mechanism):
        return np.zeros(len(mechanism.problem.mesh))

    def refine(self, mesh, marked, stress, mechanism):
        return mesh

    def plots(self, subject):
        return {"forces": Plot(draw, "static")} if subject == "result" else {}
