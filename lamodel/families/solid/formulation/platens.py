"""A platen in the two programmes. With R(x) its rigid modes, A its allowed motions and F its loads:

static       A' (F0 + lambda F1 - integral of R' t) = 0,    t the traction that it exerts
kinematic    u = R A q on its faces,                        q its freedoms
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy import sparse

from lamodel import bernstein
from lamodel.arrays import Array
from lamodel.families.solid.discrete.platens import MeshedPlaten
from lamodel.families.solid.discrete.problem import SolidProblem
from lamodel.families.solid.formulation.operators import balance
from lamodel.program.builder import ProgramBuilder, Term


class PlatenFormulation:
    def __init__(self, problem: SolidProblem, platen: MeshedPlaten) -> None:
        self.problem, self.platen = problem, platen

    def add_equilibrium(
        self, builder: ProgramBuilder, traction: Array, anchored: Array
    ) -> Callable[[Array], dict[str, Array]]:
        problem, platen, dimension = self.problem, self.platen, self.problem.mesh.dimension
        basis = platen.allowed / np.linalg.norm(platen.allowed.T * platen.levers, axis=1)
        modes, frames = platen.modes(np.eye(dimension)) @ basis, problem.faces.frames(platen.faces)
        areas = problem.faces.area[platen.faces] * problem.simplices.width[platen.cells] / platen.area
        mass = bernstein.mass(dimension, problem.stress_degree, 1)
        work = np.einsum("f,av,fti,fvim->mfat", areas, mass, frames, modes).reshape(-1, traction.size)
        loads = platen.loads[:, 0] @ basis / platen.area
        own, moved = platen.holds(problem.anchors)
        pulled = (moved @ basis).reshape(anchored[own].size, basis.shape[1]).T / platen.area
        terms: list[Term] = [(traction.ravel(), -work), (anchored[own].ravel(), -pulled)]
        balance(builder, problem, f"platen_{platen.platen.index}", terms, loads)
        return lambda _: {}

    def freedoms(self) -> tuple[sparse.csr_array, sparse.csr_array]:
        allowed, modes = self.platen.allowed, self.platen.mode_coefficients(self.problem.velocity_degree)
        return sparse.csr_array(modes.reshape(-1, 6) @ allowed), sparse.csr_array(allowed)

    def add_internal_forces(self, builder: ProgramBuilder) -> sparse.csr_array:
        return sparse.csr_array((self.platen.allowed.shape[1], builder.size))  # it is rigid
