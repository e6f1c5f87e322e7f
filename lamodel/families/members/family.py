"""What the families of frames and of shells share."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from lamodel.arrays import Array
from lamodel.families.base import Family, Plot, Samples, Subject
from lamodel.families.formulation import Formulation
from lamodel.families.members import tables
from lamodel.families.members.certificate import (
    local_gap,
    utilisation,
)
from lamodel.families.members.certifier import MemberCertifier
from lamodel.families.members.discrete.problem import Forces, MemberProblem, Motion
from lamodel.families.members.formulation.kinematic import kinematic
from lamodel.families.members.formulation.static import static
from lamodel.families.members.formulation.statics import statics_of
from lamodel.families.members.samples import samples
from lamodel.families.members.yielding import speeds, yielding
from lamodel.meshing.mesh import Mesh
from lamodel.model.model import Model
from lamodel.model.parts import Body
from lamodel.table import Table


class MemberFamily(MemberCertifier, Family[MemberProblem, Forces, Motion]):
    """It lacks only its refinement."""

    def static(self, problem: MemberProblem) -> Formulation:
        return static(problem)

    def kinematic(self, problem: MemberProblem) -> Formulation:
        return kinematic(problem)

    def local_gap(self, stress: Forces | None, mechanism: Motion) -> Array:
        return local_gap(stress, mechanism)

    def scale_to_yield(self, stress: Forces) -> Forces:
        """The forces moved just inside the sections, toward gentle ones under the permanent loads alone."""
        used = utilisation(stress)
        over = used > 1
        if not over.any() or not np.isfinite(used).all():
            return stress
        statics, permanent = statics_of(stress.problem), np.array([1.0, 0.0])
        rest = statics.coefficients(statics.least_squares_states(permanent), permanent)
        base = utilisation(replace(stress, factor=0.0, coefficients=rest, layers=0 * stress.layers))
        if base.max() > 0.99:
            return stress
        share = float(((1 - base[over]) / (used - base)[over]).min())
        coefficients = rest + share * (stress.coefficients - rest)
        return Forces(stress.problem, share * stress.factor, coefficients, share * stress.layers)

    def members(self, model: Model) -> list[Body]:
        return model.bodies

    def forces(self, stress: Forces, member: Body) -> Table:
        return tables.force_table(tables.cleaned(stress), member)

    def member_table(self, stress: Forces | None, mechanism: Motion | None) -> Table:
        """A shell yields round its hoops too, so its mechanism is left to the picture."""
        if (field := stress or mechanism) is None:
            return Table([])
        words, chain = None, field.problem.chain
        if mechanism and not chain.revolved:
            speed = float(speeds(mechanism).max())
            words = tables.failure_words(mechanism, yielding(mechanism, speed), speed, chain.layout.size)
        return tables.member_table(chain.model.bodies, stress and tables.cleaned(stress), words)

    def samples(self, mesh: Mesh, stress: Forces | None, mechanism: Motion | None) -> Samples:
        return samples(mesh, stress)

    def plots(self, subject: Subject) -> Mapping[str, Plot]:
        from lamodel.families.members.plots import diagrams, structure  # and so matplotlib

        found = {
            "mechanism": Plot(structure.draw_mechanism, "kinematic"),
            "stress": Plot(diagrams.draw_moments, "static"),
            "mesh": Plot(structure.draw_mesh),
            "model": Plot(structure.draw_model),
        }
        return found if subject == "result" else {subject: found[subject]}
