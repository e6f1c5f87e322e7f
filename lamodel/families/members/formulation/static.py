"""The static programme of a frame or a shell: equilibrium at joints, and the section on coefficients.

    maximise    λ
    subject to  Σ (F, C) at each joint + f0 + λ f1 = 0           on every freedom that is not held
                (N, M, N_hoop, M_hoop) in the section's domain   on every Bernstein coefficient

F and C are the force and the couple of a section. Equilibrium along a cell is built in: see `statics`.
The ends of a tie are pinned and no load acts across it, so equilibrium leaves it no moment and no shear.
"""

from __future__ import annotations

import numpy as np
from scipy import sparse

from lamodel.arrays import Array
from lamodel.families.formulation import Formulation
from lamodel.families.members.discrete import series
from lamodel.families.members.discrete.problem import Forces, MemberProblem
from lamodel.families.members.formulation.rows import (
    add_equalities,
    add_no_strength,
    add_section_rows,
    layers_for,
    section_groups,
)
from lamodel.families.members.formulation.statics import statics_of
from lamodel.program.builder import LOAD_FACTOR, ProgramBuilder


def static(problem: MemberProblem) -> Formulation:
    """The greatest factor that forces within the sections can carry."""
    statics, count, layers = statics_of(problem), len(problem.mesh), layers_for(problem.mesh)
    unit, load_scale = statics.unit, statics.load_scale[:, None]
    builder = ProgramBuilder()
    state = builder.add_variables("state", np.arange(count), statics.shape[1])
    own, loads = statics.equations[:, :-2], statics.equations[:, -2:].toarray()
    shrunk = own @ sparse.diags_array(np.repeat(load_scale, statics.shape[1]))
    restored = abs(own).sum(axis=1) / abs(shrunk).sum(axis=1)
    matrix = sparse.diags_array(restored) @ sparse.hstack([sparse.csr_array(unit * loads[:, 1:]), shrunk])
    add_equalities(builder, "equilibrium", matrix, loads[:, 0] * restored)
    add_no_strength(builder, "tie", state[problem.chain.capacities[:, 0] == 0, 0])

    columns = np.column_stack([state, np.full(count, LOAD_FACTOR)])
    walls = []
    for section, degree, cells in section_groups(problem, problem.section_degrees):
        terms, kept = statics.resultants(degree, cells)
        terms, owners = terms[kept], cells[np.nonzero(kept)[0]]
        variable = np.concatenate(
            [terms[..., :-2] * load_scale[owners, None], unit * terms[..., -1:]], axis=-1
        )
        name, domain = f"{section.kind}_{degree}", section.domain(layers, True)
        extra = add_section_rows(builder, name, domain, owners, columns[owners], variable, terms[..., -2])
        if section.layered:
            walls.append((degree, cells, kept, extra))

    def field(x: Array, _: dict[str, Array]) -> Forces:
        multiples = np.array([1.0, unit * x[LOAD_FACTOR]])
        stresses = np.zeros((count, problem.degree + 1, 2 * layers * bool(walls)))
        for degree, cells, kept, extra in walls:
            inner = np.zeros((*kept.shape, 2 * layers))
            inner[kept] = x[extra] * problem.chain.weights(degree)[cells][kept][:, None]
            stresses[cells] = series.recast(degree, problem.degree) @ inner
        coefficients = statics.coefficients(statics.nearest(load_scale * x[state], multiples), multiples)
        coefficients[problem.chain.ties, :, 1:] = 0  # rounding alone
        through = stresses.reshape(count, problem.degree + 1, stresses.shape[-1] // 2, 2)
        return Forces(problem, float(multiples[1]), coefficients, through)

    return Formulation(builder, unit, field)
