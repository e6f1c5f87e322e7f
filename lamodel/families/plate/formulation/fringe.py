"""Johansen's locus beside a free edge that a face has no bars across. See `discrete/fringe.py`."""

from __future__ import annotations

import numpy as np

from lamodel import bernstein
from lamodel.arrays import Array
from lamodel.cones import NONNEGATIVE, ZERO, Cone
from lamodel.families.plate.discrete.problem import PlateProblem
from lamodel.families.plate.formulation.operators import between
from lamodel.program.builder import ProgramBuilder

CONE = Cone("second_order", 3)

SEMIDEFINITE = np.array([[0.5, 0.5, 0], [0.5, -0.5, 0], [0, 0, 1]])
"""Takes the components xx, yy and xy of a semidefinite tensor into that cone."""

ALONG = 1e-12
"""Bars run along an edge if the square of their angle to it is below this."""


def bare_faces(problem: PlateProblem) -> Array:
    """(cells of the fringe, 2) whether the bottom, and the top, has no bars across the edge."""
    fringe = problem.fringe
    bare = np.zeros((len(fringe.cells), 2), bool)
    for _, section, chosen in problem.sections(fringe.cells):
        if section.capacities.any(axis=0).all():  # with bars one way only, nothing can twist
            bare[chosen] = fringe.normal[chosen] ** 2 @ (section.capacities > 0).T < ALONG
    return bare


def add_fringe(builder: ProgramBuilder, problem: PlateProblem, moments: Array, bare: Array) -> Array:
    """Limit the moments of each cell with a bare face, and return the columns of `Moments.fringe`, or -1."""
    if not bare.any():
        return np.zeros(0, int)
    fringe = problem.fringe
    columns = np.full((*bare.shape, fringe.terms), -1)
    columns[bare] = builder.add_variables("fringe", fringe.cells[np.nonzero(bare)[0]], fringe.terms)
    cones = fringe.cones()
    offset = np.zeros((bare.sum(), len(cones), 3))
    builder.add_rows("fringe_semidefinite", CONE, [(columns[bare][:, None, None], cones)], offset)

    n, t, aside = fringe.normal, fringe.normal[:, ::-1] * (1, -1), fringe.moments()
    capacities = np.array([body.criterion.capacities for body in problem.model.bodies]) / problem.scale
    limits = np.pad(capacities[problem.mesh.body[fringe.cells]], ((0, 0), (0, 0), (0, 1)))
    for face, (name, sign) in enumerate((("sagging", 1), ("hogging", -1))):
        flat = _flat(problem, bare[:, face])
        groups = {
            "": (CONE, bare.any(axis=1, keepdims=True) & ~flat, np.tile(SEMIDEFINITE, (len(n), 1, 1))),
            "_bending": (NONNEGATIVE, flat, np.stack([between(n, n), between(t, t)], axis=1)),
            "_twisting": (ZERO, flat, between(n, t)[:, None]),
        }
        for suffix, (cone, chosen, takes) in groups.items():  # the entries that each takes of the reserve
            own, at = np.nonzero(chosen)
            terms = [
                (moments[fringe.cells[own], at, None], -sign * takes[own]),
                (columns[own, face, None], -takes[own] @ aside[own, at] * bare[own, face, None, None]),
            ]
            offset = np.einsum("cek,ck->ce", takes[own], limits[own, face])
            builder.add_rows(f"fringe_{name}{suffix}", cone, terms, offset)
    return columns


def _flat(problem: PlateProblem, bare: Array) -> Array:
    """(cells of the fringe, coefficients) those where equilibrium leaves one face no reserve across the edge.

    They can have no twisting moment either. A cone would say so too, but would leave a solver no interior.
    """
    fringe, sides, loads, mesh = problem.fringe, problem.sides, problem.loads, problem.mesh
    powers, degree = bernstein.indices(3, fringe.degree), fringe.degree
    idle = fringe.free[~loads.line[:, sides.edge[fringe.free]].any(axis=(0, 2))]
    rows = degree - powers.T[sides.corners[fringe.side]].sum(axis=1)  # counted from the side
    flat = (rows <= np.isin(fringe.side, idle)[:, None]) & (sides.cell[fringe.side] == fringe.cells)[:, None]

    # The same holds round a vertex in the midst of a straight free edge, where nothing acts.
    normals, ends = np.zeros((len(mesh.local), 2)), sides.ends[idle]
    np.add.at(normals, ends, sides.normal[idle, None])
    plain = (
        ((normals**2).sum(axis=1) > 4 - ALONG) & ~problem.supports.held_vertices & ~loads.point.any(axis=0)
    )
    plain[np.delete(mesh.cells, fringe.cells[bare], axis=0)] = False
    corners = mesh.cells[fringe.cells]
    facing = np.einsum("ckd,cd->ck", normals[corners], fringe.normal) > 2 - ALONG
    flat |= (plain[corners] & facing) @ (powers >= degree - 1).T
    return np.asarray(flat & bare[:, None])
