"""What the two programmes of members share: rows of sections and of joints, and least-squares solves."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np
from scipy import sparse
from scipy.sparse import linalg

from lamodel.arrays import Array
from lamodel.cones import ZERO, ConicSet
from lamodel.criteria.sections import BeamSection, ShellSection
from lamodel.criteria.ties import Tie
from lamodel.families.members.discrete.problem import MemberProblem
from lamodel.meshing.mesh import Mesh
from lamodel.program.builder import ProgramBuilder


def layers_for(mesh: Mesh) -> int:
    """The layers of a solid wall. Their error falls as their square, so each refinement adds some."""
    depth = 0
    while mesh.parent is not None:
        mesh, depth = mesh.parent, depth + 1
    return 2 * round(min(8 * 1.25**depth, 64))


def section_groups(
    problem: MemberProblem, degrees: Array
) -> Iterator[tuple[BeamSection | Tie | ShellSection, int, Array]]:
    """A section of each kind with each degree, and the cells that have both."""
    for section, cells in problem.chain.kinds():
        for degree in np.unique(degrees[cells]).tolist():
            yield section, degree, cells[degrees[cells] == degree]


def add_section_rows(
    builder: ProgramBuilder,
    name: str,
    domain: ConicSet,
    cells: Array,
    columns: Array,
    terms: Array,
    offset: Array,
) -> Array:
    """Hold `terms` (points, components, n) on `columns` (points, n), plus `offset`, in a domain.

    It returns the columns (points, auxiliaries) of the domain's own variables.
    """
    extra = builder.add_variables(f"{name}_layers", cells, domain.auxiliaries)
    for cone in dict.fromkeys(domain.cones):
        alike = [i for i, other in enumerate(domain.cones) if other == cone]
        own, auxiliary = np.hsplit(np.vstack([domain.matrices[i] for i in alike]), [domain.components])
        constant = offset @ own.T + np.concatenate([domain.constants[i][:, 0] for i in alike])
        used = np.flatnonzero(own.any(axis=1))
        rows = np.arange(constant.size).reshape(constant.shape)[:, used]
        matrix = assemble_blocks(rows, columns, own[used] @ terms, (constant.size, builder.size))
        if extra.size:
            beside = sparse.kron(sparse.eye_array(len(cells)), sparse.coo_array(auxiliary))
            matrix += sparse.hstack([sparse.coo_array((constant.size, extra[0, 0])), beside])
        builder.add_matrix(f"{name}_{cone.kind}", cone, matrix, constant.ravel())
    return extra


def add_no_strength(builder: ProgramBuilder, name: str, columns: Array) -> None:
    """Hold at zero these axial forces, of ties that have no strength."""
    if len(columns):
        matrix = sparse.eye_array(builder.size, format="csr")[columns]
        builder.add_matrix(f"{name}_none", ZERO, matrix, np.zeros(len(columns)))


def assemble_blocks(rows: Array, columns: Array, blocks: Array, shape: tuple[int, int]) -> sparse.csr_array:
    """The sum of dense blocks (n, a, b) placed on rows (n, a) and columns (n, b)."""
    row, column, value = np.broadcast_arrays(rows[:, :, None], columns[:, None], blocks)
    kept = value != 0
    return sparse.csr_array((value[kept], (row[kept], column[kept])), shape=shape)


def add_equalities(builder: ProgramBuilder, name: str, matrix: sparse.sparray, offset: Array) -> None:
    """Add equalities so that none joins more than two cells, and each lies in a region or on a link.

    Where more cells meet, each passes its part of the sum to the first, as a variable of that one.
    """
    entries = sparse.coo_array(matrix)
    row, column, value = entries.row.astype(int), entries.col.astype(int), entries.data
    owner = builder.cells[column]
    base = owner.max(initial=0) + 1
    parts = np.unique((row * base + owner)[owner >= 0])
    part_row, first = parts // base, np.searchsorted(parts, parts // base * base)
    passing = (np.bincount(part_row)[part_row] > 2) & (first != np.arange(len(parts)))
    passed = builder.add_variables(f"{name}_passed", parts[first[passing]] % base)
    moved = (owner >= 0) & np.isin(row * base + owner, parts[passing])
    row[moved] = len(offset) + np.searchsorted(parts[passing], (row * base + owner)[moved])
    rows = np.r_[row, part_row[passing], len(offset) + np.arange(len(passed))]
    values = np.r_[value, np.ones(len(passed)), -np.ones(len(passed))]
    shape = (len(offset) + len(passed), builder.size)
    whole = sparse.csr_array((values, (rows, np.r_[column, passed, passed])), shape=shape)
    builder.add_matrix(name, ZERO, whole, np.pad(offset, (0, len(passed))))


def constrained_least_squares(
    metric: sparse.sparray, matrix: sparse.sparray
) -> Callable[[Array, Array], Array]:
    """From `slope` and `target`, the x with `matrix @ x = target` and the least `x' metric x / 2 + slope' x`.

    The equations may repeat one another.
    """
    count, size = matrix.shape
    norms = np.sqrt(sparse.csr_array(matrix).power(2).sum(axis=1))
    norms[norms == 0] = 1
    scaled = sparse.diags_array(1 / norms) @ matrix
    system = sparse.block_array([[metric, scaled.T], [scaled, None]], format="csc") if count else metric
    shift = sparse.diags_array(np.r_[np.zeros(size), np.full(count, 1e-13)])
    factor = linalg.splu(sparse.csc_array(system - shift))

    def solve(slope: Array, target: Array) -> Array:
        wanted, found = np.r_[-slope, target / norms], np.zeros(size + count)
        for _ in range(3):
            found += factor.solve(wanted - system @ found)
        return found[:size]

    return solve
