"""A solid's actions on the mesh. An array's first index is 0 for permanent and 1 for variable loads."""

from __future__ import annotations

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from lamodel.arrays import Array, least_of
from lamodel.criteria.linear import coefficients
from lamodel.errors import ModelError
from lamodel.families.solid.discrete.attachments import Attachment
from lamodel.families.solid.discrete.faces import BONDED, GROUND, Faces
from lamodel.families.solid.discrete.rigid import resultant, rigid_modes
from lamodel.families.solid.discrete.simplices import Simplices
from lamodel.families.solid.discrete.tapers import add_tapers
from lamodel.families.solid.discrete.water import MeshedWater
from lamodel.meshing.unbounded.endless_water import continued
from lamodel.model.actions import Action, Force, Gravity, Hydrostatic, Pressure, Seismic, Traction
from lamodel.model.model import Model
from lamodel.model.parts import Body
from lamodel.model.places import Place


class SolidLoads:
    """Loads as stresses: a body force is per unit of scaled length, a resultant per unit of scaled area.

    Stresses are effective. Pore pressure then acts as a body force and, where it jumps, as a pressure;
    water on the ground acts as nothing.
    """

    def __init__(self, model: Model, simplices: Simplices, faces: Faces, attached: list[Attachment]) -> None:
        self._simplices, self._faces, self._attached = simplices, faces, attached
        dimension, outline = simplices.dimension, simplices.outline
        self.body = np.zeros((2, len(simplices.cells), dimension))
        self.traction = np.zeros((2, len(faces), 2, dimension, dimension))  # by face, side and vertex
        self.loaded = np.zeros(len(faces), dtype=bool)  # whether an action names the face, at any factor
        pores = continued(model, outline)
        self.water = water = MeshedWater(pores, simplices, faces) if pores else None
        wet = water.wet if water else np.zeros(len(simplices.cells), dtype=bool)
        unit_weight = np.array([body.unit_weight for body in model.bodies], float)[simplices.body]
        for body in (body for body in model.bodies if body.saturated_weight is not None):
            unit_weight[wet & (simplices.body == body.index)] = body.saturated_weight
        for action, multiples in model.actions():
            target = action.on
            for attachment in attached:
                attachment.add_action(action, multiples)
            if isinstance(action, Gravity | Seismic):
                force = np.outer(unit_weight, action.acceleration(dimension)) * outline.size
                self.body += np.multiply.outer(multiples, force)
            elif isinstance(target, Place):
                chosen, side = np.nonzero(faces.sides(target))
                self.loaded[chosen] = True
                traction = self._traction(action, chosen, side)
                self.traction[:, chosen, side] += np.multiply.outer(multiples, traction)
            elif isinstance(target, Body):
                cells = np.flatnonzero(simplices.body[: simplices.finite] == target.index)
                self._check_whole(action, target)
                self.body[:, cells] += np.multiply.outer(multiples, self._spread(action, cells))
        add_tapers(model, simplices, faces, self.traction, self.loaded)
        fixed = (faces.support == GROUND) & (faces.law == BONDED)
        self.traction[:, faces.far | fixed] = 0
        if water:
            case, jumps = int(water.variable), water.jumps.copy()
            for attachment in attached:
                attachment.add_pressure(case, jumps[attachment.faces, 1])
            jumps[~faces.inner, 1] = 0
            traction = (jumps * np.array([[-1], [1]]))[..., None] * faces.normal[:, None, None]
            self.body[case] -= outline.size * water.gradient
            self.traction[case, faces.inner | ~fixed] += traction[faces.inner | ~fixed]
            self.loaded |= traction.any(axis=(1, 2, 3))
        self.nodal = np.hstack([np.empty((2, 0, 6)), *(attachment.loads for attachment in attached)])
        intensities = [self._intensities(case) for case in (0, 1)]
        self.intensity = np.array([found.max() for found in intensities])  # of the most intense load
        self.least = np.array([least_of(found) for found in intensities])

    def level(self, factor: float) -> float:
        """A stress typical of all the loads at this load factor."""
        return float(self.intensity @ (1, abs(factor)))

    def least_level(self, factor: float) -> float:
        """The intensity of the weakest load at this load factor; 0 if there is none."""
        return float(min((value for value in self.least * (1, abs(factor)) if value), default=0))

    def totals(self) -> Array:
        """(2,) the sum of the magnitudes of the forces on the region that is drawn."""
        simplices, faces = self._simplices, self._faces
        cells, drawn = slice(simplices.finite), faces.finite
        total = np.linalg.norm(self.body[:, cells], axis=2) @ (simplices.volume * simplices.width)[cells]
        tractions = np.linalg.norm(self.traction[:, drawn], axis=4).mean(axis=3)
        total += (tractions * simplices.width[faces.cells[drawn]]).sum(axis=2) @ faces.area[drawn]
        return total + [sum(each.force(case) for each in self._attached) for case in (0, 1)]

    def _intensities(self, case: int) -> Array:
        """As stresses: each body's mean body force and greatest traction, and each attachment's load."""
        simplices, faces = self._simplices, self._faces
        volume = np.minimum(simplices.volume, 1)
        force: Array = np.bincount(simplices.body, np.abs(self.body[case]).max(axis=1) * volume)
        traction = np.zeros(len(force))
        np.maximum.at(traction, faces.bodies, np.abs(self.traction[case]).max(axis=(2, 3)))
        force = force / np.maximum(np.bincount(simplices.body, volume), np.finfo(float).tiny)
        return np.r_[force, traction, [each.force(case) / each.area for each in self._attached]]

    def _traction(self, action: Action, chosen: Array, side: Array) -> Array:
        """(faces, vertices, dimension): the traction at each vertex; at infinity, its rate of growth."""
        simplices, faces = self._simplices, self._faces
        vertices = faces.vertices[chosen]
        positions = simplices.positions[vertices]
        if isinstance(action, Traction):
            return positions[..., :1] * action.vector
        if isinstance(action, Force):
            if not faces.finite[chosen].all():
                raise ModelError(
                    f"A Force cannot be spread on {action.on}, which reaches an unbounded face and so has no "
                    "end. Use a Pressure or a Traction, or a shorter place.",
                    action.where,
                )
            area = faces.area[chosen] @ simplices.mean_width(faces.cells[chosen, side], vertices)
            return positions[..., :1] * action.vector / (area * simplices.measure)
        if isinstance(action, Hydrostatic):
            depth = action.level * positions[..., 0] - positions[..., simplices.dimension]
            depth[np.abs(depth) <= simplices.outline.tolerance] = 0
            if ((depth.min(axis=1) < 0) & (depth.max(axis=1) > 0)).any():
                raise ModelError(
                    f"The level of this Hydrostatic load meets {action.on} beyond the region that is drawn. "
                    "Draw the ground past that point.",
                    action.where,
                )
            pressure = action.unit_weight * np.maximum(depth, 0)
        else:
            assert isinstance(action, Pressure)
            pressure = positions @ coefficients(action.p)
        inward = faces.normal[chosen] * (2 * side - 1)[:, None]
        return pressure[..., None] * inward[:, None]

    def _check_whole(self, action: Action, body: Body) -> None:
        """Parts that share no face move apart, and nothing says how they would share a resultant."""
        owners = self._simplices.body
        pairs = np.vstack([self._faces.cells[self._faces.inner], self._faces.welded])
        first, second = pairs[(owners[pairs] == body.index).all(axis=1)].T
        graph = sparse.coo_array((np.ones(len(first)), (first, second)), shape=(len(owners),) * 2)
        parts = len(np.unique(connected_components(graph, directed=False)[1][owners == body.index]))
        if parts > 1:
            raise ModelError(
                f"This {type(action).__name__} acts on {body.name!r}, which is in {parts} separate parts. "
                "Join them, make each a body, or tie their faces with one platen: model.rigid(name, a | b).",
                action.where,
            )

    def _spread(self, action: Action, cells: Array) -> Array:
        """(cells, dimension): body forces on a rigid body that have the action's resultant."""
        simplices = self._simplices
        mass = simplices.volume[cells] * simplices.mean_width(cells, simplices.cells[cells])
        middles = simplices.points[simplices.cells[cells]].mean(axis=1)
        centre = np.average(middles, axis=0, weights=mass)
        wanted, modes = resultant(action, centre, simplices), rigid_modes(middles - centre)
        if simplices.radius is not None:
            return np.tile(wanted[:2] / mass.sum(), (len(cells), 1))
        inertia = np.einsum("c,cik,cil->kl", mass, modes, modes)
        motion = np.linalg.lstsq(inertia, wanted, rcond=1e-14)[0]
        if np.abs(inertia @ motion - wanted).max() > 1e-10 * np.abs(wanted).max():
            message = f"{action.on} has too few cells to take a moment. Use a finer mesh."
            raise ModelError(message, action.where)
        return modes @ motion
