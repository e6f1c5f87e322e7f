"""The forces and moments of members, sampled for a VTU file."""

from __future__ import annotations

import numpy as np

from lamodel.families.base import CORNER_OFFSET, Samples
from lamodel.families.members.discrete.problem import Forces
from lamodel.meshing.generators import members
from lamodel.meshing.mesh import Mesh

PARTS = 8
"""The straight lines that stand for one cell of a frame or a shell."""


def samples(mesh: Mesh, forces: Forces | None) -> Samples:
    fractions = (np.arange(PARTS)[:, None] + [0, 1]).ravel() / PARTS
    traced = (
        members.trace(mesh, at)[0].ravel()
        for at in (fractions, fractions.clip(CORNER_OFFSET, 1 - CORNER_OFFSET))
    )
    points, probes = (np.column_stack([z.real, z.imag]) + mesh.outline.origin for z in traced)
    values = dict(zip(forces.names, forces.at(probes).T, strict=True)) if forces else {}
    return Samples(points, probes, values, {"body": mesh.body.repeat(PARTS)})
