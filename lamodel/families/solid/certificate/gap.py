"""Where the gap between a solid's two bounds lies."""

from __future__ import annotations

import numpy as np

from lamodel import bernstein
from lamodel.arrays import Array
from lamodel.families.solid.certificate.kinematic import by_cell, dissipations, strain_rate
from lamodel.families.solid.certificate.static import contact
from lamodel.families.solid.discrete.fields import Mechanism, StressField


def local_gap(stress: StressField | None, mechanism: Mechanism) -> Array:
    """(cells,) the dissipation less the power of the stresses, which is never negative.

    The sum is the difference of the two bounds, times the power of the variable loads.
    """
    problem, simplices = mechanism.problem, mechanism.problem.simplices
    values = []
    for part in dissipations(mechanism):
        if stress is None:
            power = np.zeros(len(part.cells))
        elif part.faces is None:
            points, weights = bernstein.quadrature(simplices.corners, problem.stress_degree + problem.order)
            weighted = bernstein.basis(points, problem.stress_degree) @ stress.coefficients[part.cells]
            rate = strain_rate(mechanism, part.cells, points).reshape(len(part.cells), -1, 9)
            density = (weighted * (rate @ problem.state.basis.reshape(-1, 9).T)).sum(axis=2)
            density /= simplices.velocity_factor(simplices.cells[part.cells], points) ** 2
            power = simplices.volume[part.cells] * (density @ weights)
        else:
            points, weights = bernstein.quadrature(
                simplices.dimension, problem.stress_degree + problem.velocity_degree
            )
            jump = bernstein.basis(points, problem.velocity_degree) @ part.jump
            jump /= simplices.velocity_factor(problem.faces.vertices[part.faces], points)[..., None]
            traction = contact(stress, part.faces, 0, points)
            if part.condition == "jumps":  # a layer lies beneath the load on its face
                side = (problem.faces.cells[part.faces, 0] != part.cells).astype(int)
                applied = np.tensordot(
                    [1, stress.factor], problem.loads.traction[:, part.faces, side], axes=1
                )
                width = simplices.width_at(part.cells, problem.faces.vertices[part.faces], points)
                traction += (width * (1 - 2 * side[:, None]))[..., None] * (points @ applied)
            power = problem.faces.area[part.faces] * ((traction * jump).sum(axis=2) @ weights)
        values.append((part, part.power - power))
    return np.maximum(by_cell(mechanism, values), 0)
