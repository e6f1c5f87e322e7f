"""The kinematic programme of a von Mises solid, with Norton-Hoff's viscous law in place of the criterion.

Each point at which the programme bounds a stress by the criterion becomes a dashpot: its deviator over its
strength is `|rate|^(m - 2) rate`. A jump in velocity is the shear of a thin layer with the same law.
Interfaces keep their own laws.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from lamodel.arrays import Array
from lamodel.cones import ZERO
from lamodel.families.solid.discrete.problem import SolidProblem
from lamodel.program.builder import LOAD_FACTOR, ProgramBuilder, Rows
from lamodel.program.form import StandardForm, selection

LAYER_THICKNESS = 3e-5
"""At m = 2, the volume of the layer on a face over that of the cell beside it."""


@dataclass(frozen=True, eq=False)
class Dashpots:
    """Points whose deviators have the same number of components."""

    name: str  # of the group of rows that held the criterion
    selection: sparse.csr_array  # takes those rows to each point's deviator over its strength
    deviator: sparse.csr_array  # takes the variables there
    capacity: Array  # (points,) volume times strength, a layer being counted as thick as its cell
    layer: bool

    def thickness(self, m: float) -> float:
        """A layer slips in a smooth flow by about its thickness times m - 1, so it thickens as m nears 1."""
        return min(LAYER_THICKNESS / (m - 1), 1.0) if self.layer else 1.0

    def stresses(self, x: Array) -> Array:
        """(points, components)."""
        return (self.deviator @ x).reshape(len(self.capacity), -1)


def viscous(problem: SolidProblem, builder: ProgramBuilder) -> tuple[StandardForm, list[Dashpots]]:
    """What is left of a kinematic programme without its criteria, and the dashpots that replace them."""
    kept, dashpots, volumes = {group.name: group for group in builder.rows}, [], _volumes(problem, builder)
    for name in builder.variables:
        if name.startswith(("stress_", "slip_")):
            criterion = [g for g in kept.values() if g.name.startswith(f"{name}_strength") and g.cone != ZERO]
            if criterion:
                dashpots.append(_dashpots(criterion[0], volumes, name.startswith("slip_")))
            for group in criterion:
                del kept[group.name]
    cost = -np.eye(1, builder.size, LOAD_FACTOR)[0]
    form = StandardForm.of(cost, kept.values(), weight=float(builder.size), dense_fill=builder.dense_fill)
    return form, dashpots


def _volumes(problem: SolidProblem, builder: ProgramBuilder) -> Array:
    """The volume that each variable's point stands for, a layer being counted as thick as its cell."""
    simplices, volumes, owners = problem.simplices, np.zeros(builder.size), builder.cells
    for name, columns in builder.variables.items():
        if name.startswith("stress_"):
            cells = owners[columns[:, 0, 0]]
            shares, positions = simplices.rate_weights(cells, problem.rate_degree)
            if simplices.radius is not None:  # the shares are those of the rate times the radius squared
                shares = shares * (positions[..., 1] / problem.mesh.outline.size) ** 2
            volumes[columns] = (simplices.volume[cells, None] * shares)[..., None]
        elif name.startswith("slip_"):
            volumes[columns] = (simplices.volume * simplices.width)[owners[columns]] / columns.shape[1]
    return volumes


def _dashpots(group: Rows, volumes: Array, layer: bool) -> Dashpots:
    """A group is cones (strength, deviator), or rows strength - deviator if that is one number."""
    size = group.cone.size
    rows = np.arange(len(group.offset)).reshape(-1, size)
    strength, rows = group.offset[rows[:, 0]], rows[:, min(1, size - 1) :]
    strength = np.maximum(strength, 1e-6 * strength.max())  # one that rises with depth may start from zero
    volume = volumes[group.matrix.indices[group.matrix.indptr[rows[:, 0]]]]
    picked = selection(rows.ravel(), len(group.offset), 1 / strength.repeat(rows.shape[1]))
    return Dashpots(group.name, picked, picked @ group.matrix, volume * strength, layer)
