"""The next meshes of a design. Each load case has its own, and only those that govern are refined."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

from lamodel.engine.adapt import next_mesh
from lamodel.engine.pace import Pace
from lamodel.engine.rounds import Options, Outcome, Round
from lamodel.engine.search import LimitReached
from lamodel.engine.solve import LEAST_GROWTH, MEMORY_LIMIT
from lamodel.families.proofs import recertify
from lamodel.meshing.mesh import Mesh
from lamodel.result import Proof
from lamodel.studies.sizing.cases import Question
from lamodel.studies.sizing.programme import Part
from lamodel.studies.sizing.upper import Candidate, carried

LEAST_REFINED_PRICE = 0.01
"""A case is left as it is if it has less of the greatest price than this, in both programmes."""


def paired(
    design: Candidate,
    mechanisms: Mapping[str, Proof],
    stresses: Mapping[str, Part],
    motions: Mapping[str, Part],
) -> dict[str, Round]:
    """The two fields of each case that holds either programme back, with the strengths of one design.

    What the mechanism then dissipates beyond the power of the stresses is the gap on the cost, cell by cell.
    """
    rounds, sides = {}, [(own, max(part.price for part in own.values())) for own in (stresses, motions)]
    for case, proof in design.proofs.items():
        if carried(proof) >= 1 and all(own[case].price < LEAST_REFINED_PRICE * most for own, most in sides):
            continue
        problem, kinematic = proof.field.problem, Outcome()
        static = Outcome(proof=proof if proof.certificate.ok else None, activity=stresses[case].activity())
        if case in mechanisms and (moved := recertify(mechanisms[case].field, problem)).certificate.ok:
            kinematic = Outcome(proof=moved, activity=motions[case].activity())
        rounds[case] = Round(problem, static, kinematic)
    return rounds


def finer_meshes(
    question: Question, meshes: Mapping[str, Mesh], rounds: Mapping[str, Round], pace: Pace, options: Options
) -> dict[str, Mesh]:
    """The meshes with those of `rounds` refined, unless that passes a limit."""
    growth = pace.growth()
    if growth < LEAST_GROWTH and pace.affordable() <= growth:
        raise LimitReached("a finer mesh would not be solved within the time limit")
    finer = {case: replace(mesh, moved=False) if mesh.moved else mesh for case, mesh in meshes.items()}
    for case, done in rounds.items():
        finer[case] = options.in_time(done.problem.mesh, partial(next_mesh, done, max(growth, LEAST_GROWTH)))
    cells = sum(map(len, finer.values()))
    if cells > pace.max_elements:
        raise LimitReached(f"the limit of {pace.max_elements:,} elements was reached")
    if cells == sum(map(len, meshes.values())):
        raise LimitReached("the mesh can be refined no further")
    if sum(options.gigabytes(question.cases[case], mesh) for case, mesh in finer.items()) > MEMORY_LIMIT:
        raise LimitReached(f"a finer mesh would need more than {MEMORY_LIMIT:g} GB")
    return finer
