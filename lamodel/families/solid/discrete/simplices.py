"""The geometry of a solid's cells and extension elements, in coordinates of order one."""

from __future__ import annotations

import math

import numpy as np

from lamodel import bernstein
from lamodel.arrays import Array, padded
from lamodel.meshing.mesh import ExtensionElements, Mesh
from lamodel.model.model import Model


class Simplices:
    """The mesh's cells, then its extension elements. Lengths are in units of the model's size.

    The stress times the *width* is a polynomial in each simplex. The width is measured out of the plane: the
    thickness in plane stress, the radius in axisymmetry, and otherwise 1. The velocity is a polynomial too;
    in axisymmetry, once it is multiplied by the radius, which keeps incompressible flow from locking.

    A *position* is homogeneous: (1, x, y, z) in the model's coordinates, or 0 and a direction at infinity.
    """

    def __init__(self, model: Model, mesh: Mesh, extension: ExtensionElements) -> None:
        self.outline = outline = mesh.outline
        self.dimension = mesh.dimension
        self.corners, self.finite = self.dimension + 1, len(mesh)
        self.cells = np.vstack([mesh.cells, extension.cells])
        self.owner = np.concatenate([np.arange(len(mesh)), extension.parent_cell])  # a cell of the mesh
        self.body = mesh.body[self.owner]
        finite = np.vstack([mesh.local, extension.points]) / outline.size
        self.points = np.vstack([finite, extension.directions])
        self.weight = np.repeat([1.0, 0.0], [len(finite), len(extension.directions)])  # 0 at infinity
        placed = outline.size * self.points + np.outer(self.weight, outline.origin)
        self.positions = np.column_stack([self.weight, padded(placed)])

        self.thickness = np.array([body.thickness for body in model.bodies])[self.body]
        self.radius: Array | None = None
        self.measure = outline.size ** (self.dimension - 1)  # a force, over a stress on a unit of scaled area
        if model.setting.revolved:
            self.radius = np.where(placed[:, 0] > outline.tolerance, placed[:, 0] / outline.size, 0)
            self.measure *= math.tau * outline.size

        weights = self.weight[self.cells][..., None]
        middle = (self.points[self.cells] * weights).sum(axis=1) / weights.sum(axis=1)
        lifted = np.concatenate([weights, self.points[self.cells] - weights * middle[:, None]], axis=2)
        self.gradients = np.linalg.inv(lifted)[:, 1:].transpose(0, 2, 1)  # of the barycentric coordinates
        self.volume = np.abs(np.linalg.det(lifted)) / math.factorial(self.dimension)
        self.height = 1 / np.linalg.norm(self.gradients, axis=2).max(axis=1)  # the least
        self.width = self.thickness * (1 if self.radius is None else self.radius[self.cells].max(axis=1))
        self.section = self.dimension * self.volume / self.height * self.width  # about the largest face
        # How much coarser the coordinates are rounded than the model's size is.
        self.remoteness = 1 + float(np.abs(outline.origin).max()) / outline.size

    def times_width(self, values: Array, degree: int, target: int, cells: Array, vertices: Array) -> Array:
        """Polynomials times the width, at degree `target`, on simplices or faces with these vertices."""
        values = (values.T * self.thickness[cells]).T
        if self.radius is not None:
            values, degree = bernstein.times_linear(values, self.radius[vertices], degree), degree + 1
        return bernstein.elevate(values, self.weight[vertices], degree, target)

    def width_at(self, cells: Array, vertices: Array, barycentric: Array) -> Array:
        """(cells, points): the width at the same barycentric points (points, corners) of each."""
        return self.thickness[cells, None] * self.velocity_factor(vertices, barycentric)

    def mean_width(self, cells: Array, vertices: Array) -> Array:
        """(cells,) the mean of the width over simplices or faces with these vertices."""
        return self.width_at(cells, vertices, bernstein.lattice(vertices.shape[1], 0))[:, 0]

    def velocity_factor(self, vertices: Array, barycentric: Array) -> Array:
        """(n, points): what the velocity is multiplied by to be a polynomial: the radius, or 1."""
        return (self.weight if self.radius is None else self.radius)[vertices] @ barycentric.T

    def lumped_weights(self, cells: Array, vertices: Array, degree: int) -> tuple[Array, Array]:
        """Each basis function's mean times the thickness (n, coefficients), and its centre (..., 4)."""
        centres = bernstein.centroids(vertices.shape[1], degree)
        means = np.full(len(centres), 1 / len(centres))
        return np.outer(self.thickness[cells], means), centres @ self.positions[vertices]

    def rate_weights(self, cells: Array, degree: int) -> tuple[Array, Array]:
        """The same for the strain rate. In axisymmetry the polynomial is the rate times r^2, so
        each basis function is divided by the radius. One whose mean is then infinite is given 0."""
        vertices = self.cells[cells]
        if self.radius is None:
            return self.lumped_weights(cells, vertices, degree)
        # Each barycentric coordinate times a basis function is a multiple of one of the next degree.
        parts = bernstein.reciprocal_means(self.radius[vertices], degree + 1)[:, bernstein.raised(3, degree)]
        parts *= (bernstein.indices(3, degree) + 1) / (degree + 1)
        finite = np.isfinite(parts).all(axis=2)
        parts[~finite] = 1
        means = parts.sum(axis=2)
        return means * finite, (parts / means[..., None]) @ self.positions[vertices]

    def on_axis(self, vertices: Array, degree: int) -> Array:
        """(n, coefficients): which coefficients of simplices or faces lie on the axis of revolution."""
        radius = np.ones(vertices.shape) if self.radius is None else self.radius[vertices]
        return radius @ bernstein.indices(vertices.shape[1], degree).T == 0
