"""The stress field and the mechanism of a solid."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from lamodel import bernstein
from lamodel.arrays import Array
from lamodel.families.solid.discrete.block_stress import with_block_stresses
from lamodel.families.solid.discrete.problem import SolidProblem
from lamodel.meshing.locate import locate

AXIS_OFFSET = 1e-9
"""On the axis a field is read this share of its cell away, where the radius that divides it is not zero."""


def _values(problem: SolidProblem, coefficients: Array, cells: Array, points: Array, degree: int) -> Array:
    """The polynomials at one barycentric point of each cell; in axisymmetry, over the radius."""
    simplices, radius = problem.simplices, np.ones(len(cells))
    if simplices.radius is not None:
        points = points + AXIS_OFFSET * (1 / simplices.corners - points)
        radius = (simplices.radius[simplices.cells[cells]] * points).sum(axis=1)
    values = np.einsum("pa,pak->pk", bernstein.basis(points, degree), coefficients[cells])
    return values / radius[:, None]


@dataclass(frozen=True, eq=False)
class StressField:
    """Effective stresses that carry the permanent loads and `factor` times the variable ones.

    Attributes
    ----------
    coefficients : array (simplices, Bernstein coefficients, components)
        Of the width times the stress. They are zero in a rigid body.
    contacts : array (hard contacts, coefficients + corners, dimension)
        What the first side of each of `problem.blocks.hard` takes: the coefficients of the width times a
        traction, and then a force at each corner, for each unit of the face's area. A field of release 0.1.0
        has no such array, and has stresses in its rigid bodies instead.
    members : array (cells of the members, coefficients, 3)
        Of the axial force, the moment and the shear in the members in the ground, as in a frame.
    anchor_forces : array (anchors, 3)
        The force and the couple on a member's end from the rigid body or the platen that it is joined to.
    """

    problem: SolidProblem
    factor: float
    coefficients: Array
    contacts: Array = field(default_factory=lambda: np.empty(0))
    members: Array = field(default_factory=lambda: np.empty(0))
    anchor_forces: Array = field(default_factory=lambda: np.empty((0, 3)))

    @property
    def anchor_loads(self) -> Array:
        """(anchors, 3) `anchor_forces` in the units of `SolidLoads`."""
        return self.anchor_forces.reshape(-1, 3) / self.problem.mesh.outline.size ** np.array([1, 1, 2])

    @property
    def by_resultants(self) -> bool:
        """Whether `contacts` holds the rigid bodies, and not stresses inside them."""
        return self.contacts.ndim == 3

    @cached_property
    def _filled(self) -> Array:
        return with_block_stresses(
            self.problem, self.factor, self.coefficients, self.contacts, self.anchor_loads
        )

    def sample(self, cells: Array, barycentric: Array) -> Array:
        """(points, 3, 3): the effective stress at one point (points, corners) of each of these cells."""
        problem = self.problem
        inside_block = self.by_resultants and problem.blocks.rigid[cells].any()
        coefficients = self._filled if inside_block else self.coefficients
        values = _values(problem, coefficients, cells, barycentric, problem.stress_degree)
        return problem.state.tensors(values / problem.simplices.thickness[cells, None])

    def utilisation(self, cells: Array, barycentric: Array) -> Array:
        """(points,) how near each stress is to yield: 0 for a pressure alone, 1 on the criterion."""
        problem, stress = self.problem, np.zeros((len(cells), 3, 3))
        yields = ~problem.blocks.rigid[cells]
        stress[yields] = self.sample(cells[yields], barycentric[yields])
        corners = problem.simplices.positions[problem.simplices.cells[cells]]
        positions = np.einsum("pc,pck->pk", barycentric, corners)
        acting = np.diag([1.0, 1.0, problem.state.components.count("zz")])
        pressure = np.minimum(np.trace(stress, axis1=1, axis2=2) / acting.trace(), 0)[:, None, None] * acting
        result = np.zeros(len(cells))
        for body, criterion, chosen in problem.materials(problem.simplices.body[cells]):
            if not problem.rigid[body]:
                origin, hydrostatic, left = (
                    -criterion.excess(each[chosen], positions[chosen], problem.state)
                    for each in (0 * stress, pressure, stress)
                )
                result[chosen] = 1 - left / np.maximum(np.maximum(origin, hydrostatic), 1e-9 * problem.scale)
        return np.clip(result, 0, 1)

    def at(self, points: ArrayLike) -> Array:
        """The total stress at points, with tension positive.

        Parameters
        ----------
        points : array_like, (points, dimension)
            In the model's coordinates.

        Returns
        -------
        array, (points, 2, 2) in the plane settings and otherwise (points, 3, 3)
            In the model's unit of stress; NaN outside it. In axisymmetry the hoop stress is last.
        """
        problem, points = self.problem, np.asarray(points, float).reshape(-1, self.problem.mesh.dimension)
        cells, barycentric = locate(problem.mesh, points)
        stress = np.full((len(cells), 3, 3), np.nan)
        stress[cells >= 0] = self.sample(cells[cells >= 0], barycentric[cells >= 0])
        if water := problem.loads.water:
            stress -= water.at(cells, points)[:, None, None] * np.eye(3)
        return stress if "zz" in problem.state.components else stress[:, :2, :2]


@dataclass(frozen=True, eq=False)
class Mechanism:
    """Velocities, which may jump across any face. Their scale is arbitrary.

    In axisymmetry the coefficients are those of the scaled radius times the velocity.

    Attributes
    ----------
    cells : array (cells, coefficients, dimension)
        The Bernstein coefficients in each cell.
    face_velocities : array (contacts, 2, coefficients, dimension)
        Those on both sides of each of `problem.contacts`.
    nodes : array (nodes, 6)
        The motion of each node of an attachment, with lengths in units of the model's size.
    """

    problem: SolidProblem
    cells: Array
    face_velocities: Array = field(metadata={"tag": "skins"})
    nodes: Array = field(metadata={"tag": "platens"})

    skins = property(lambda self: self.face_velocities, doc="An older name of `face_velocities`.")
    platens = property(lambda self: self.nodes[: len(self.problem.model.platens)], doc="The platens' nodes.")

    def sample(self, cells: Array, barycentric: Array) -> Array:
        """(points, dimension): the velocity at one point (points, corners) of each of these cells."""
        return _values(self.problem, self.cells, cells, barycentric, self.problem.velocity_degree)

    def at(self, points: ArrayLike) -> Array:
        """The velocity at points.

        Parameters
        ----------
        points : array_like, (points, dimension)
            In the model's coordinates.

        Returns
        -------
        array, (points, dimension)
            To an arbitrary scale; NaN outside the model.
        """
        cells, barycentric = locate(self.problem.mesh, np.asarray(points))
        return np.where(cells[:, None] >= 0, self.sample(cells, barycentric), np.nan)
