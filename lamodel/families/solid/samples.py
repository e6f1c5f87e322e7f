"""A solid's stress, utilisation and dissipation, sampled for a VTU file."""

from __future__ import annotations

import numpy as np

from lamodel.arrays import Array, as_points, padded
from lamodel.families.base import CORNER_OFFSET, Samples
from lamodel.families.members.discrete.chain import Chain
from lamodel.families.members.samples import PARTS
from lamodel.families.solid.certificate.kinematic import dissipation
from lamodel.families.solid.discrete.fields import Mechanism, StressField
from lamodel.families.solid.member_motion import member_motion
from lamodel.families.solid.member_tables import member_forces
from lamodel.meshing.faces import oriented_cells
from lamodel.meshing.locate import locate
from lamodel.meshing.mesh import Mesh

_SYMMETRIC = ([0, 1, 2, 0, 1, 0], [0, 1, 2, 1, 2, 2])  # VTK's order: xx, yy, zz, xy, yz, xz


def samples(mesh: Mesh, stress: StressField | None, mechanism: Mechanism | None) -> Samples:
    corners = mesh.points[oriented_cells(mesh)]
    middles = corners.mean(axis=1)
    probes = (corners + CORNER_OFFSET * (middles[:, None] - corners)).reshape(-1, mesh.dimension)
    at_points, of_cells = {}, {"body": mesh.body}
    if stress:
        cells, weights = locate(stress.problem.mesh, probes)
        at_points["stress"] = padded(stress.at(probes))[:, *_SYMMETRIC]
        at_points["utilisation"] = np.full(len(cells), np.nan)
        at_points["utilisation"][cells >= 0] = stress.utilisation(cells[cells >= 0], weights[cells >= 0])
        if water := stress.problem.loads.water:
            at_points["pore_pressure"] = water.at(cells, probes)
    if mechanism:
        own, power = mechanism.problem.mesh, dissipation(mechanism)
        cells, density = locate(own, middles)[0], power / own.volumes / (power.sum() or 1)
        of_cells["dissipation"] = np.where(cells < 0, np.nan, density[cells])
    lines = _members(mesh, stress, mechanism)
    return Samples(corners.reshape(-1, mesh.dimension), probes, at_points, of_cells, lines)


def _members(mesh: Mesh, stress: StressField | None, mechanism: Mechanism | None) -> Samples | None:
    """The members in the ground, on the cells of whichever field has this mesh."""
    laid = [each.problem.members for each in (stress, mechanism) if each and each.problem.mesh is mesh]
    if not laid or laid[0] is None:
        return None
    chain, fractions = laid[0].chain, (np.arange(PARTS)[:, None] + [0, 1]).ravel() / PARTS
    inside = fractions.clip(CORNER_OFFSET, 1 - CORNER_OFFSET)
    points, probes = (as_points(chain.trace(at)[0].ravel()) for at in (fractions, inside))
    values = {}
    if stress:
        forces = member_forces(stress)
        cells, at = _same_places(chain, inside, forces.problem.chain)
        values = dict(zip(forces.names, forces.along(at, cells)[:, 0].T, strict=True))
        values["utilisation"] = forces.usage(np.linspace(0, 1, 33))[
            cells, (32 * at[:, 0]).round().astype(int)
        ]
    if mechanism:
        motion = member_motion(mechanism)
        cells, at = _same_places(chain, inside, motion.problem.chain)
        values["velocity"] = padded(motion.along(at, cells)[:, 0, :2])
    return Samples(points, probes, values, {"member": chain.mesh.body.repeat(PARTS)})


def _same_places(chain: Chain, fractions: Array, other: Chain) -> tuple[Array, Array]:
    """The cells (n,) and fractions (n, 1) in another mesh of the members, of these points of each cell."""

    def spans(own: Chain) -> tuple[Array, Array]:
        """Along all the members end to end, each of length 1."""
        shares = own.lengths / np.bincount(own.mesh.body, own.lengths)[own.mesh.body]
        return np.cumsum(shares) - shares, shares

    (starts, shares), (theirs, widths) = spans(chain), spans(other)
    sought = (starts[:, None] + shares[:, None] * fractions).ravel()
    cells = np.maximum(np.searchsorted(theirs, sought) - 1, 0)
    return cells, ((sought - theirs[cells]) / widths[cells]).clip(0, 1)[:, None]
