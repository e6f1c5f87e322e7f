"""A frame or a shell laid on a mesh, and the two fields that bound its collapse load."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lamodel.arrays import Array
from lamodel.criteria.loci import COMPONENTS
from lamodel.errors import ModelError, check_integer
from lamodel.families.members.discrete import series
from lamodel.families.members.discrete.chain import ALL, Chain
from lamodel.families.members.discrete.loads import MemberLoads
from lamodel.families.members.discrete.restraints import Restraints
from lamodel.meshing.generators.members import locate
from lamodel.meshing.mesh import Mesh
from lamodel.model.model import Model

HIGHEST_ORDER = 6
"""The highest order. Beyond it, rounding error grows in the coefficients on arcs."""

LOADED_SECTION_DEGREE = 4
"""The least degree of the coefficients that are held within the section, in a loaded cell of a frame.

Those of degree n lie off a parabola by at most 1 / (n - 1) of what its own middle one does.
"""


@dataclass(frozen=True, eq=False)
class MemberProblem:
    """`order` is the degree of the rotation rate in a cell, and of a shell's hoop force."""

    model: Model
    mesh: Mesh
    order: int
    chain: Chain
    loads: MemberLoads
    restraints: Restraints

    @staticmethod
    def of(model: Model, mesh: Mesh, order: int | None = None) -> MemberProblem:
        """Lay a model on a mesh, refusing what is wrong with it."""
        order = 1 + model.setting.revolved if order is None else check_integer(order, "The order")
        if order > HIGHEST_ORDER:
            raise ModelError(
                f"The order of a member is at most {HIGHEST_ORDER}, not {order}. Refine the mesh."
            )
        chain = Chain(model, mesh)
        problem = MemberProblem(model, mesh, order, chain, MemberLoads.on(chain), Restraints.on(chain))
        problem.restraints.check(problem.loads)
        return problem

    def least_factor(self) -> float:
        """The load factor at which the variable loads, all together, would about bend the weakest cell."""
        return float(self.chain.bending[:, 0].min() / self.loads.sizes[1]) if self.loads.sizes[1] else 1.0

    @cached_property
    def degrees(self) -> Array:
        """(cells,) the degree of the forces and moments: exact on a line, and to rounding error on an arc."""
        loads = self.loads
        if self.chain.revolved:
            straight: Array = np.full(len(self.mesh), max(4, self.order + 2))
        else:
            loaded = loads.traction.any(axis=0) | loads.pressure.any(axis=(0, 2))
            straight = np.asarray(1 + loaded + loads.pressure[..., 1:].any(axis=(0, 2)))
        return np.where(self.chain.turns != 0, max(10, self.order + 7), straight)

    @cached_property
    def section_degrees(self) -> Array:
        """(cells,) the degree at which the forces' coefficients are held within the section."""
        return np.where(self.degrees > 1, np.maximum(self.degrees, LOADED_SECTION_DEGREE), self.degrees)

    @property
    def degree(self) -> int:
        """The degree in which fields are kept."""
        return max(int(self.degrees.max()), self.order + 1)


@dataclass(frozen=True, eq=False)
class Forces:
    """Forces and moments that carry `factor` times the variable loads.

    Tension is positive, and so is a moment that stretches the face to the right of the way that the member
    is drawn. The shear is what the part ahead exerts toward that side.
    """

    problem: MemberProblem
    factor: float
    coefficients: Array  # (cells, degree + 1, len(names)) of each quantity times the width
    layers: Array  # (cells, degree + 1, layers, 2) of the width times stresses in a solid wall, over yield

    @property
    def names(self) -> tuple[str, ...]:
        """The quantities, in the order of the columns."""
        return (*(COMPONENTS if self.problem.chain.revolved else ("axial", "moment")), "shear")

    def along(self, fractions: Array, cells: Array | slice = ALL) -> Array:
        """(cells, n, quantities) at fractions (n,) or (cells, n). At a pole they are the limits."""
        return self._basis(fractions, cells) @ self.coefficients[cells]

    def usage(self, fractions: Array) -> Array:
        """(cells, n) how much of its section is used at each of those fractions: 1 at yield."""
        chain, used = self.problem.chain, np.zeros((len(self.coefficients), len(fractions)))
        values = self.along(fractions)
        values -= chain.forbidden(values)
        for section, cells in chain.kinds():
            resultants = chain.over_capacities(values[cells, :, :-1], cells)
            layers = np.einsum("cna,calk->cnlk", self._basis(fractions, cells), self.layers[cells])
            used[cells] = section.gauge(resultants, layers)
        return used

    def _basis(self, fractions: Array, cells: Array | slice) -> Array:
        """The basis functions over the width."""
        chain = self.problem.chain
        margin = 1e-6 * chain.poles[cells]
        fractions = np.clip(fractions, margin[:, :1], 1 - margin[:, 1:])
        return series.basis(fractions, self.problem.degree) / chain.widths(fractions, cells)[..., None]

    def at(self, points: Array) -> Array:
        """(n, quantities) at points on the members; NaN at others."""
        cells, fractions = locate(self.problem.mesh, points)
        return np.where(cells[:, None] < 0, np.nan, self.along(fractions[:, None], cells)[:, 0])


@dataclass(frozen=True, eq=False)
class Motion:
    """A mechanism. Each end of a cell may turn and slide along its tangent against what it is attached to."""

    problem: MemberProblem
    coefficients: Array  # (cells, degree + 1, 3) of the velocities along x and y, and the rate of turning
    freedoms: Array  # the rate of each freedom of the restraints

    def along(self, fractions: Array, cells: Array | slice = ALL) -> Array:
        """(cells, n, 3) at fractions (n,) or (cells, n)."""
        return series.basis(fractions, self.problem.degree) @ self.coefficients[cells]

    def at(self, points: Array) -> Array:
        """(n, 2) the velocities at points on the members; NaN at others."""
        cells, fractions = locate(self.problem.mesh, points)
        return np.where(cells[:, None] < 0, np.nan, self.along(fractions[:, None], cells)[:, 0, :2])

    def jumps(self) -> Array:
        """(cells, 2, 3) at each end, going forward: the stretch, the turn, and the slip across the member."""
        attached = (self.problem.restraints.ends @ self.freedoms).reshape(-1, 2, 3)
        jump = (attached - self.coefficients[:, [0, -1]]) * [[-1], [1]]
        slide = jump[..., :2] @ [1, 1j] / self.problem.chain.trace(series.ENDS)[1]
        return np.stack([slide.real, jump[..., 2], -slide.imag], axis=-1)
