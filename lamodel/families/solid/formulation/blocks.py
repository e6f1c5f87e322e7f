"""Rigid blocks in the two programmes. With R(x) a block's rigid modes and c the traction on its contacts:

static       integral of R' w b + integral of R' (w t + c) = 0
kinematic    u = R q in its cells,    q its freedoms

On a hard contact c is the resultant of a traction within the law and of a force at each corner. Those forces
lie in the law's recession cone, for they are what is left of a traction as its area vanishes.
"""

from __future__ import annotations

import numpy as np

from lamodel import bernstein
from lamodel.arrays import Array
from lamodel.cones import ZERO
from lamodel.families.solid.discrete.blocks import hinge_tractions
from lamodel.families.solid.discrete.problem import SolidProblem
from lamodel.program.builder import LOAD_FACTOR, Entries, ProgramBuilder, Term


def add_equilibrium(builder: ProgramBuilder, problem: SolidProblem, traction: Array, anchored: Array) -> None:
    """`traction` has the columns (contacts, coefficients, dimension) of c on the first side, in its frame,
    and `anchored` those of the anchors' forces."""
    blocks, faces, dimension = problem.blocks, problem.faces, problem.mesh.dimension
    rows = np.arange(blocks.count * blocks.freedoms).reshape(-1, blocks.freedoms)
    entries, mass = Entries(), bernstein.mass(dimension, problem.stress_degree, 1)
    for side, sign in enumerate((1, -1)):
        own = blocks.sides[blocks.contacts, side] >= 0
        chosen = blocks.contacts[own]
        block = blocks.sides[chosen, side]
        modes = blocks.modes(block, faces.vertices[chosen], np.eye(dimension))
        areas = faces.area[chosen] * problem.simplices.width[faces.cells[chosen, 0]] / blocks.areas[block]
        work = np.einsum("f,av,fti,fvim->fatm", sign * areas, mass, faces.frames(chosen), modes)
        entries.add(rows[block, None, None], traction[own, ..., None], work)
    own, block, modes = blocks.holds(problem.anchors)
    entries.add(rows[block, None], anchored[own, :, None], -modes / blocks.areas[block, None, None])
    permanent, variable = blocks.resultants(problem.loads) / blocks.areas[:, None] / problem.scale
    entries.add(rows, LOAD_FACTOR, problem.unit * variable)
    builder.add_matrix("blocks", ZERO, entries.take((rows.size, builder.size)), permanent.ravel())


def add_hinges(builder: ProgramBuilder, cells: Array, traction: Array, degree: int) -> tuple[Array, Array]:
    """Split the tractions on hard contacts: the columns of the spread part, and of the corners' forces."""
    count, dimension = traction.shape[1:]
    spread = builder.add_variables("spread_traction", cells, count, dimension)
    hinges = builder.add_variables("hinge_force", cells, dimension, dimension)
    gathered = (
        hinges.transpose(0, 2, 1)[:, None],
        hinge_tractions(bernstein.lattice(dimension, degree))[:, None],
    )
    terms: list[Term] = [(traction[..., None], -1.0), (spread[..., None], 1.0), gathered]
    builder.add_rows("hinges", ZERO, terms, np.zeros(traction.shape))
    return spread, hinges


def motions(problem: SolidProblem) -> tuple[Array, Array]:
    """For the cells of the blocks: their velocities (cells, coefficients, dimension, freedoms) in a unit of
    each freedom, and the numbers (cells, freedoms) of those freedoms."""
    blocks, simplices = problem.blocks, problem.simplices
    block, vertices = blocks.of_cell[blocks.cells], simplices.cells[blocks.cells]
    lattice = bernstein.lattice(simplices.corners, problem.velocity_degree)
    velocity = (
        blocks.modes(block, vertices, lattice) * simplices.velocity_factor(vertices, lattice)[..., None, None]
    )
    return velocity, block[:, None] * blocks.freedoms + np.arange(blocks.freedoms)


def anchor_motions(problem: SolidProblem) -> tuple[Array, Array, Array]:
    """The anchors in rigid cells, the coefficients at a cell's corners, and what a unit of the velocity at
    each corner does to each anchor (anchors, 3, corners, 2)."""
    anchors, simplices = problem.anchors, problem.simplices
    own = np.flatnonzero(anchors.faces < 0)
    gradients, first = simplices.gradients[anchors.cells[own]], simplices.cells[anchors.cells[own], 0]
    weights = np.eye(3)[0] + np.einsum("nvd,nd->nv", gradients, anchors.points[own] - simplices.points[first])
    moved = weights[:, None, :, None] * np.eye(2)[:, None]
    turned = gradients[:, None, :, ::-1] * (-0.5, 0.5) * anchors.passes[own, 2, None, None, None]
    degree = problem.velocity_degree
    return own, bernstein.position(degree * np.eye(3, dtype=int), degree), np.hstack([moved, turned])
