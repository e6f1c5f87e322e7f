"""A plate laid on its mesh."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from lamodel.arrays import Array
from lamodel.certificate.bounds import ROUND_OFF
from lamodel.criteria.plates import PlateSection
from lamodel.errors import ModelError, check_integer
from lamodel.families.plate.discrete.curves import allowances
from lamodel.families.plate.discrete.grid import Grid
from lamodel.families.plate.discrete.loads import Loads
from lamodel.families.plate.discrete.supports import Sides, Supports
from lamodel.meshing.mesh import Mesh
from lamodel.model.model import Model

DEFAULT_ORDER, HIGHEST_ORDER = 2, 5

LOAD_PER_MOMENT = 20.0
"""About the whole load that a panel carries, over its plastic moment. It sets the programmes' units."""


def checked_order(order: int | None) -> int:
    """The order asked for, or the default."""
    if order is not None and check_integer(order, "The order") > HIGHEST_ORDER:
        raise ModelError(f"The order can be 1 to {HIGHEST_ORDER}, not {order}. Refine the mesh instead.")
    return DEFAULT_ORDER if order is None else int(order)


class PlateProblem:
    """At order p the deflection has degree p + 2 and the moments degree p.

    The moments have at least the degree that balances a pressure: 2, or 3 if one is `Linear`.
    """

    def __init__(self, model: Model, mesh: Mesh, order: int | None) -> None:
        self.model, self.mesh, self.order = model, mesh, checked_order(order)
        self.grid = Grid(mesh)
        self.supports = Supports(model, self.grid)
        self.sides = Sides(self.grid, self.supports)
        self.loads = Loads(model, self.grid, self.supports)
        self.cells = np.flatnonzero(~self.supports.held_cells)  # those that can bend
        self.moment_degree = max(self.order, 3 if self.loads.sloping else 2)
        self.deflection_degree = self.order + 2

        self.strengths = np.array([body.criterion.capacities.max() for body in model.bodies])
        ranked = np.argsort(self.strengths)
        areas = np.cumsum(np.bincount(mesh.body, self.grid.area)[ranked])
        self.scale = float(self.strengths[ranked[np.searchsorted(areas, areas[-1] / 2)]])  # a moment of 1
        self.unit = LOAD_PER_MOMENT * self.scale / self.loads.sizes[1] if self.loads.sizes[1] else 1.0

    def rescale(self, factor: float, closely: bool = False) -> bool:
        """Move the units to those of this load factor, if they are far from it; say whether they were."""
        ratio = float(self.loads.sizes @ (1, abs(factor))) / (LOAD_PER_MOMENT * self.scale)
        if factor and ratio and not 1e-2 < ratio <= (2 if closely else 100):
            self.scale, self.unit = self.scale * ratio, self.unit * ratio
            return True
        return False

    def least_factor(self) -> float:
        """The load factor at which the variable loads, on the longest lever, bend the weakest section."""
        return (
            float(self.strengths.min() / self.leverage / self.loads.sizes[1]) if self.loads.sizes[1] else 1.0
        )

    def sections(self, cells: Array) -> Iterator[tuple[int, PlateSection, Array]]:
        """Each body's index and section, and where its cells occur among `cells`."""
        bodies = self.mesh.body[cells]
        for body in self.model.bodies:
            if len(chosen := np.flatnonzero(bodies == body.index)):
                yield body.index, body.criterion, chosen

    @cached_property
    def leverage(self) -> float:
        """The greatest moment that a unit force could need: the plate's size over its narrowest feature."""
        import shapely

        outline = self.mesh.outline
        narrowest = shapely.minimum_clearance(shapely.multilinestrings(outline.corners))
        return float(outline.size / max(narrowest, outline.tolerance))

    @property
    def misdrawn(self) -> float:
        """The share of the strength that the rounding of far-off coordinates could be worth."""
        outline = self.mesh.outline
        return ROUND_OFF * self.leverage * float(np.abs(outline.origin).max()) / outline.size

    @cached_property
    def allowances(self) -> Array:
        """(2, sides) each one's part in the share of the strength that each bound allows for chords."""
        return allowances(self.grid, self.supports, self.sides)
