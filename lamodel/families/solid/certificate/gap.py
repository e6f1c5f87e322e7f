"""Where the gap between a solid's two bounds lies. By virtual work,

(upper - lower) P1 = sum over cells of (pi - sigma : strain_rate) + sum over faces of (pi - t . jump).
"""

from __future__ import annotations

import numpy as np

from lamodel import bernstein
from lamodel.arrays import Array
from lamodel.families.solid.certificate.attachments import check_of
from lamodel.families.solid.certificate.kinematic import Dissipation, by_cell, dissipations
from lamodel.families.solid.certificate.operators import strain_rate, traction
from lamodel.families.solid.discrete.fields import Mechanism, StressField


def local_gap(stress: StressField | None, mechanism: Mechanism) -> Array:
    """(cells,) the dissipation less the power of the stresses, which is never negative."""
    parts = dissipations(mechanism)
    values = [(part, part.power - (_power(stress, mechanism, part) if stress else 0)) for part in parts]
    gaps, problem = by_cell(mechanism, values), mechanism.problem
    for attachment, nodes in problem.attachments.items():
        cells, own = check_of(problem, attachment).local_gap(stress, mechanism.nodes[nodes])
        np.add.at(gaps, cells, own[:, None] / cells.shape[1])
    return np.maximum(gaps, 0)


def _power(stress: StressField, mechanism: Mechanism, part: Dissipation) -> Array:
    """The power of the stresses in each cell or on each face of a part."""
    problem, simplices, faces = mechanism.problem, mechanism.problem.simplices, mechanism.problem.faces
    if part.faces is None:
        points, weights = bernstein.quadrature(simplices.corners, problem.stress_degree + problem.order)
        weighted = bernstein.basis(points, problem.stress_degree) @ stress.coefficients[part.cells]
        rate = strain_rate(mechanism, part.cells, points).reshape(len(part.cells), -1, 9)
        density = (weighted * (rate @ problem.state.basis.reshape(-1, 9).T)).sum(axis=2)
        density /= simplices.velocity_factor(simplices.cells[part.cells], points) ** 2
        return simplices.volume[part.cells] * (density @ weights)
    vertices, degree = faces.vertices[part.faces], problem.velocity_degree
    points, weights = bernstein.quadrature(simplices.dimension, problem.stress_degree + degree)
    jump = bernstein.basis(points, degree) @ part.jump
    jump /= simplices.velocity_factor(vertices, points)[..., None]
    exerted = traction(stress, part.faces, 0, points)
    if part.condition == "jumps":  # a layer lies beneath the load on its face
        side = (faces.cells[part.faces, 0] != part.cells).astype(int)
        applied = np.tensordot([1, stress.factor], problem.loads.traction[:, part.faces, side], axes=1)
        width = simplices.width_at(part.cells, vertices, points)
        exerted += (width * (1 - 2 * side[:, None]))[..., None] * (points @ applied)
    return faces.area[part.faces] * ((exerted * jump).sum(axis=2) @ weights)
