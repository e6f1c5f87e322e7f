"""A plate's moments, utilisation, deflection and dissipation, sampled for a VTU file."""

from __future__ import annotations

import numpy as np

from lamodel.arrays import Array
from lamodel.families.base import CORNER_OFFSET, Samples
from lamodel.families.plate.certificate.calculus import TENSOR
from lamodel.families.plate.certificate.gap import by_cell
from lamodel.families.plate.certificate.kinematic import dissipation
from lamodel.families.plate.discrete.fields import Deflection, Moments
from lamodel.meshing.faces import oriented_cells
from lamodel.meshing.locate import locate
from lamodel.meshing.mesh import Mesh


def samples(mesh: Mesh, stress: Moments | None, mechanism: Deflection | None) -> Samples:
    corners = mesh.points[oriented_cells(mesh)]
    middles = corners.mean(axis=1)
    probes = (corners + CORNER_OFFSET * (middles[:, None] - corners)).reshape(-1, 2)
    at_points: dict[str, Array] = {}
    of_cells = {"body": mesh.body}
    if stress:
        cells, weights = locate(stress.problem.mesh, probes)
        components = stress.sample(cells, weights)
        least, greatest = np.linalg.eigvalsh(components[:, TENSOR]).T
        found = dict(zip(("moment_xx", "moment_yy", "moment_xy"), components.T, strict=True))
        found |= {"moment_greatest": greatest, "moment_least": least}
        found["utilisation"] = stress.utilisation(cells, weights)
        at_points = {name: np.where(cells < 0, np.nan, values) for name, values in found.items()}
    if mechanism:
        own, power = mechanism.problem.mesh, by_cell(mechanism.problem, *dissipation(mechanism))
        at_points["deflection"] = -mechanism.at(probes)[:, 2]
        cells, density = locate(own, middles)[0], power / own.volumes / (power.sum() or 1)
        of_cells["dissipation"] = np.where(cells < 0, np.nan, density[cells])
    return Samples(corners.reshape(-1, 2), probes, at_points, of_cells)
