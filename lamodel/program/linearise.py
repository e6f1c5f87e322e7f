"""A conic programme as a linear one, on the safe side of its bound.

Inside the cones, every stress field found is admissible. Outside them, the dual cones shrink instead, so
every mechanism found is admissible.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from lamodel.cones import NONNEGATIVE, ZERO
from lamodel.errors import SolverError, check_choice, check_integer
from lamodel.limits import MOST_FACETS
from lamodel.program.builder import NOISE, Rows
from lamodel.program.form import Answer, Reduction, StandardForm, selection, widened
from lamodel.program.polyhedra import SCHEMES, polyhedron
from lamodel.program.program import Program

LINEAR = frozenset({"zero", "nonnegative"})
LINEARISABLE = LINEAR | {"second_order", "semidefinite"}


@dataclass(frozen=True, eq=False)
class LinearInverse:
    """Takes answers back from rows that are `mixing` times the old ones, plus new variables."""

    size: int
    mixing: sparse.csr_array

    def __call__(self, answer: Answer) -> Answer:
        return replace(answer, x=answer.x[: self.size], z=self.mixing.T @ answer.z)


def linear_form(form: StandardForm, facets: int, inside: bool, scheme: str = "auto") -> Reduction:
    """`form` with a polyhedron for each curved cone."""
    facets = check_integer(facets, "The number of facets", least=3, most=MOST_FACETS)
    check_choice(scheme, "The scheme", SCHEMES)
    height = len(form.offset)
    wider, groups, mixings, variables = form, [], [], {}
    for block, span in form.spans():
        if block.cone.kind not in LINEARISABLE:
            raise SolverError(
                f"The {block.cone.kind} cones of {block.name!r} cannot be linearised. "
                "Use the solver 'clarabel'."
            )
        picked = selection(np.arange(span.start, span.stop), height)
        if block.cone.kind in LINEAR:
            groups.append(Rows(block.name, block.cone, form.matrix[span], form.offset[span]))
            mixings.append(picked)
            continue
        shape = polyhedron(block.cone, facets, inside, scheme)
        start = wider.size
        wider = wider.with_variables(
            np.repeat(form.row_regions[span][:: block.cone.size, 0], shape.auxiliaries)
        )
        added = np.arange(start, wider.size)
        if shape.auxiliaries:
            variables[f"{block.name}_{scheme}_{start}"] = added.reshape(block.count, -1)
        each = sparse.eye_array(block.count)
        for cone, name in ((ZERO, f"{block.name}_sum"), (NONNEGATIVE, block.name)):
            listed = [rows for kind, rows in zip(shape.cones, shape.matrices, strict=True) if kind == cone]
            if not listed:
                continue
            table = np.vstack(listed)
            table[np.abs(table) < NOISE] = 0
            mixing = sparse.kron(each, table[:, : block.cone.size], format="csr") @ picked
            lifting = sparse.kron(each, table[:, block.cone.size :], format="csr") @ selection(
                added, wider.size
            )
            matrix = widened(mixing @ form.matrix, wider.size) + lifting
            matrix.data[np.abs(matrix.data) < NOISE] = 0
            matrix.eliminate_zeros()
            groups.append(Rows(name, cone, matrix, mixing @ form.offset))
            mixings.append(mixing)
    linear = wider.take(np.zeros(height, dtype=bool)).with_rows(groups)
    mixing = sparse.vstack([sparse.csr_array((0, height)), *mixings], format="csr")
    return Reduction(linear, LinearInverse(form.size, mixing), variables)


def linearise(program: Program, facets: int = 24, scheme: str = "auto") -> Program:
    """The programme as a pure LP: inside the criterion for a lower bound, and outside it for an upper.

    `scheme` says how a polygon is written: "facets", "vertices" or "lifted" give the same one, "auto" takes
    whichever is quicker, and "separable" puts a broken line of `facets` pieces for each square in the
    criterion.
    """
    parsed = Program.required(program, "la.linearise").read()
    reduction = linear_form(parsed.form, facets, program.side == "lower", scheme)
    variables = {**program.variables, **parsed.variables, **reduction.variables}
    return program.derive(reduction.form, variables, (parsed.invert, reduction.invert), parsed.unit)
