"""What the families of frames and of shells share."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np

from lamodel.certificate.members import certify_forces, certify_motion, local_gap, recession, utilisation
from lamodel.discrete.members.problem import Forces, Motion, Problem
from lamodel.formulations.members.kinematic import kinematic
from lamodel.formulations.members.static import static
from lamodel.formulations.members.statics import statics_of
from lamodel.studies.families import Family


def blended(forces: Forces) -> Forces:
    """The forces moved just inside the sections, toward gentle ones that carry the permanent loads alone."""
    used = utilisation(forces)
    over = used > 1
    if not over.any() or not np.isfinite(used).all():
        return forces
    statics, permanent = statics_of(forces.problem), np.array([1.0, 0.0])
    rest = statics.coefficients(statics.gentlest(permanent), permanent)
    base = utilisation(replace(forces, factor=0.0, coefficients=rest, layers=0 * forces.layers))
    if base.max() > 0.99:
        return forces
    share = float(((1 - base[over]) / (used - base)[over]).min())
    coefficients = rest + share * (forces.coefficients - rest)
    return Forces(forces.problem, share * forces.factor, coefficients, share * forces.layers)


family = partial(
    Family,
    problem=Problem.of,
    stress=Forces,
    mechanism=Motion,
    static=static,
    kinematic=kinematic,
    certify_stress=certify_forces,
    certify_mechanism=certify_motion,
    recession=recession,
    least_factor=Problem.least_factor,
    local_gap=local_gap,
    mend=blended,
)
"""A `Family` that lacks only its refinement, its memory and its notes."""
