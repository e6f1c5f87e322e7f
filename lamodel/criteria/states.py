"""States of stress: which components are unknown, and the symbolic tensor that a criterion is written on."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from lamodel.arrays import Array
from lamodel.cones import Affine

COMPONENT_NAMES = (("xx", "xy", "xz"), ("xy", "yy", "yz"), ("xz", "yz", "zz"))


@dataclass(frozen=True)
class StressState:
    """The components of stress that enter equilibrium. In axisymmetry zz is the hoop stress."""

    components: tuple[str, ...]
    free_stress: bool = False  # zz takes whatever value suits the criterion, and its strain rate is zero
    free_rate: bool = False  # zz is zero, and its strain rate takes whatever value dissipates least

    @property
    def basis(self) -> Array:
        """(components, 3, 3): the tensor of each unit component."""
        return np.array([np.array(COMPONENT_NAMES) == name for name in self.components], dtype=float)

    def tensors(self, values: Array) -> Array:
        """The tensors (..., 3, 3) of components (..., components)."""
        return np.tensordot(values, self.basis, axes=1)

    def values(self, tensors: Array) -> Array:
        """The components (..., components) of tensors (..., 3, 3)."""
        return np.tensordot(tensors, self.basis, axes=([-2, -1], [1, 2])) / self.basis.sum(axis=(1, 2))

    def symbols(self) -> Stress:
        named = (*self.components, "zz") if self.free_stress else self.components
        matrix = tuple(tuple(Affine({name: name in named}) for name in row) for row in COMPONENT_NAMES)
        return Stress(matrix, self.free_stress)


PLANE_STRAIN = StressState(("xx", "yy", "xy"), free_stress=True)
PLANE_STRESS = StressState(("xx", "yy", "xy"), free_rate=True)
AXISYMMETRIC = StressState(("xx", "yy", "xy", "zz"))
SPATIAL = StressState(("xx", "yy", "zz", "yz", "xz", "xy"))


@dataclass(frozen=True)
class Stress:
    """The stress at a point as symbols, tension positive. `Criterion.cones` is given one.

    Parameters
    ----------
    matrix : tuple of tuple of Affine
        The symmetric 3 x 3 tensor.
    plane_strain : bool, default False
        Whether the setting is plane strain. `zz` is then free: a criterion may bound it or leave it out.

    Attributes
    ----------
    xx, yy, zz, xy, yz, xz : Affine
        The components. In axisymmetry `zz` is the hoop stress, and in plane stress it is zero.
    """

    matrix: tuple[tuple[Affine, ...], ...]
    plane_strain: bool = False
    _names: Iterator[int] = field(default_factory=itertools.count, repr=False)

    xx = property(lambda self: self.matrix[0][0])
    yy = property(lambda self: self.matrix[1][1])
    zz = property(lambda self: self.matrix[2][2])
    xy = property(lambda self: self.matrix[0][1])
    xz = property(lambda self: self.matrix[0][2])
    yz = property(lambda self: self.matrix[1][2])

    @property
    def planar(self) -> bool:
        """Whether z is a principal direction."""
        return not (self.xz.terms or self.yz.terms)

    @property
    def position(self) -> tuple[Affine, ...]:
        """The symbols of the point's x, y and z, for a strength that varies linearly."""
        return tuple(Affine({name: 1}) for name in "xyz")

    def auxiliary(self) -> Affine:
        """A new free variable, for a criterion that is the projection of a larger convex set.

        Returns
        -------
        Affine
        """
        return Affine({f"auxiliary_{next(self._names)}": 1})

    def transformed(self, tensor: Array) -> Stress:
        """The stress `tensor : self`.

        Parameters
        ----------
        tensor : ndarray, shape (3, 3, 3, 3)
            A linear map of stresses.

        Returns
        -------
        Stress
        """
        pairs = list(itertools.product(range(3), repeat=2))

        def entry(weights: Array) -> Affine:
            return sum((self.matrix[k][m] * weights[k, m] for k, m in pairs), Affine())

        return replace(self, matrix=tuple(tuple(entry(weights) for weights in row) for row in tensor))
