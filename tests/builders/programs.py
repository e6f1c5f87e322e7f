"""Small drafts whose optima are known in closed form."""

import numpy as np

from lamodel.cones import ZERO, Cone
from lamodel.program.builder import LOAD_FACTOR, ProgramBuilder
from lamodel.program.program import assemble

RADII = np.array([3.0, 2.0, 4.0, 5.0])


def chain(size=2, bound="lower", unit=10.0, sense="max", direction=None):
    """Four cells in three regions pass one vector along, each within its ball. The weakest holds 2 units."""
    direction = np.cos(1.0 + np.arange(size)) if direction is None else np.asarray(direction, dtype=float)
    direction = direction / np.linalg.norm(direction)
    builder = ProgramBuilder()
    force = builder.add_variables("force", np.arange(4), size)
    loaded = [(force[0, :, None], 1.0), (LOAD_FACTOR, -direction[:, None])]
    builder.add_rows("load", ZERO, loaded, np.zeros(size))
    builder.add_rows(
        "joint", ZERO, [(force[1:, :, None], 1.0), (force[:-1, :, None], -1.0)], np.zeros((3, size))
    )
    offset = np.column_stack([RADII, np.zeros((4, size))])
    builder.add_rows(
        "ball", Cone("second_order", size + 1), [(force[:, None, :], np.eye(size + 1)[:, 1:])], offset
    )
    return assemble(builder, bound=bound, region=[0, 0, 1, 2], names=["a", "b", "c"], unit=unit, sense=sense)


def single(cone, slope, offset, bound="lower"):
    """The largest factor for which `factor * slope + offset` lies in the cone."""
    builder = ProgramBuilder()
    entries = builder.add_variables("entries", np.zeros(1, dtype=int), cone.size)[0, :, None]
    tied = [(entries, -1.0), (LOAD_FACTOR, np.array(slope, dtype=float)[:, None])]
    builder.add_rows("tie", ZERO, tied, np.array(offset, dtype=float))
    builder.add_rows("cone", cone, [(entries, 1.0)], np.zeros(cone.size))
    return assemble(builder, bound=bound, region=[0], names=["all"])


def stationarity(program, solution):
    """The largest entry of c + A^T z."""
    residual = sum(group.matrix.T @ solution.duals[group.name] for group in program.builder.rows)
    residual[0] += 1 if program.sense == "max" else -1
    return np.abs(residual).max()
